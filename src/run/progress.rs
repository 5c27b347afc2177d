//! How far a search or a verification has come.

use std::fmt;

use super::words::{counted, grouped, percent};

#[derive(Debug, Clone, Copy)]
pub struct Progress {
    pub done: u64,
    pub total: u64,
    /// The CPU time of the pages that are done.
    pub page_seconds: f64,
    pub workers: u64,
    /// While `first` may go on to larger boxes, the height of the largest so far, or `u64::MAX`. `total` grows with it.
    pub growing_height: Option<u64>,
}

fn height_in_words(height: u64) -> String {
    match height {
        u64::MAX => "beyond 10^19".into(),
        _ => grouped(height),
    }
}

impl Progress {
    /// The pages that are done, and all pages; `None` while nobody knows how many there will be.
    pub fn share(&self) -> Option<(u64, u64)> {
        (self.growing_height.is_none()).then_some((self.done, self.total))
    }

    /// Follows `stopped`, as in `with 7 of 40 pages done (17.5%)`.
    pub(super) fn describe_stop(&self) -> String {
        let Progress { done, total, .. } = *self;
        let pages = counted(done, "page");
        match self.growing_height {
            Some(height) => format!(
                "in the box of height {}, with {pages} done",
                height_in_words(height)
            ),
            None if done == total => format!("before the final check, with {pages} done"),
            None => format!(
                "with {} of {} pages done ({})",
                grouped(done),
                grouped(total),
                percent(done, total)
            ),
        }
    }
}

impl fmt::Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Progress { done, total, .. } = *self;
        match self.growing_height {
            Some(height) => write!(
                f,
                "{}, now in the box of height {}",
                counted(done, "page"),
                height_in_words(height)
            ),
            None => write!(
                f,
                "{}, {} of {}",
                percent(done, total),
                grouped(done),
                counted(total, "page")
            ),
        }
    }
}
