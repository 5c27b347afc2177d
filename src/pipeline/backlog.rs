//! Makes the workers wait for a slow disk, rather than fill the memory with finished pages.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// How often a waiting worker looks for a halt; well within the time that it has to answer one.
const HALT_PAUSE: Duration = Duration::from_millis(20);

/// The number of solutions in pages that are finished and not yet saved.
#[derive(Default)]
pub struct Backlog {
    solutions: Mutex<u64>,
    shrunk: Condvar,
}

impl Backlog {
    fn solutions(&self) -> MutexGuard<'_, u64> {
        self.solutions
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    pub fn add(&self, solutions: usize) {
        *self.solutions() += solutions as u64;
    }

    pub fn remove(&self, solutions: usize) {
        *self.solutions() -= solutions as u64;
        self.shrunk.notify_all();
    }

    /// Returns once at most `limit` solutions wait, or `halt` is set.
    pub fn wait_until_within(&self, limit: u64, halt: &AtomicBool) {
        let mut solutions = self.solutions();
        while *solutions > limit && !halt.load(Ordering::Relaxed) {
            let woken = self.shrunk.wait_timeout(solutions, HALT_PAUSE);
            solutions = woken.unwrap_or_else(PoisonError::into_inner).0;
        }
    }
}
