//! Reasons to end before the work is done.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum StopReason {
    Requested,
    TimeLimit,
    PageLimit,
}

/// A flag that anyone may raise, and a deadline.
#[derive(Debug, Clone, Default)]
pub struct Stop {
    flag: Arc<AtomicBool>,
    deadline: Option<Instant>,
}

impl Stop {
    /// The clock starts now.
    pub fn new(flag: Arc<AtomicBool>, time_limit: Option<Duration>) -> Stop {
        let deadline = time_limit.and_then(|limit| Instant::now().checked_add(limit));
        Stop { flag, deadline }
    }

    pub fn reason(&self) -> Option<StopReason> {
        if self.flag.load(Ordering::Relaxed) {
            Some(StopReason::Requested)
        } else if self.deadline.is_some_and(|at| Instant::now() >= at) {
            Some(StopReason::TimeLimit)
        } else {
            None
        }
    }
}
