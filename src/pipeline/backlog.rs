//! Makes the workers wait for a slow disk, rather than fill the memory with finished pages.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// How often a waiting worker looks for a halt; well within the time that it has to answer one.
const HALT_PAUSE: Duration = Duration::from_millis(20);

/// The size of the solutions in pages that are finished and not yet saved.
#[derive(Default)]
pub struct Backlog {
    bytes: Mutex<u64>,
    shrunk: Condvar,
}

impl Backlog {
    fn bytes(&self) -> MutexGuard<'_, u64> {
        self.bytes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn add(&self, bytes: usize) {
        *self.bytes() += bytes as u64;
    }

    pub fn remove(&self, bytes: usize) {
        *self.bytes() -= bytes as u64;
        self.shrunk.notify_all();
    }

    /// Returns once at most `limit` bytes wait, or `halt` is set.
    pub fn wait_until_within(&self, limit: u64, halt: &AtomicBool) {
        let mut bytes = self.bytes();
        while *bytes > limit && !halt.load(Ordering::Relaxed) {
            let woken = self.shrunk.wait_timeout(bytes, HALT_PAUSE);
            bytes = woken.unwrap_or_else(PoisonError::into_inner).0;
        }
    }
}
