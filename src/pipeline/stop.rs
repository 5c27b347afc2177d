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

    pub fn without_deadline(&self) -> Stop {
        Stop::new(Arc::clone(&self.flag), None)
    }

    /// The same flag, and a clock that starts now.
    pub fn with_time_limit(&self, limit: Duration) -> Stop {
        Stop::new(Arc::clone(&self.flag), Some(limit))
    }

    /// With this limit from now, unless it has one.
    pub fn or_time_limit(&self, limit: Duration) -> Stop {
        match self.deadline {
            Some(_) => self.clone(),
            None => self.with_time_limit(limit),
        }
    }

    /// The same flag, and a deadline after this share of the time that is left, or after `most`.
    pub fn sooner(&self, share: f64, most: Duration) -> Stop {
        let left = self
            .deadline
            .map(|at| at.saturating_duration_since(Instant::now()));
        self.with_time_limit(left.map_or(most, |left| left.mul_f64(share).min(most)))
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

/// How often a waiting thread looks for a reason to stop. Results wake it at once.
pub const TICK: Duration = Duration::from_millis(50);

/// Tells the workers to halt, however their caller returns.
pub struct HaltOnDrop<'a>(pub &'a AtomicBool);

impl Drop for HaltOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}
