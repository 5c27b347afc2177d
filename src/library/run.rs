//! The results of a search.

use std::path::Path;

use super::Limits;
use crate::crew::with_crew;
use crate::error::caught;
use crate::{Result, run};

/// The results of a search, finished or not.
///
/// Solutions that do not fit in memory are in temporary files. If one of those fails, a method that returns no
/// `Result` panics with the cause, rather than give a part of the answer.
#[derive(Debug, Clone)]
pub struct Run(pub(crate) run::RunState);

impl Run {
    /// Reads the run in `directory` without changing it, even while another process works on it.
    pub fn open(directory: impl AsRef<Path>) -> Result<Run> {
        caught(|| run::RunState::open(directory.as_ref())).map(Run)
    }

    /// Like [`Plan::run`](crate::Plan::run), but from the checkpoint alone.
    pub fn resume(directory: impl AsRef<Path>, limits: &Limits) -> Result<Run> {
        with_crew(|| {
            run::resume(
                directory.as_ref(),
                &limits.settings(),
                &mut limits.observer(),
            )
        })
        .map(Run)
    }

    /// The names of the values in a solution: the parameters, then the variables or `count`.
    pub fn variables(&self) -> &[String] {
        self.0.question.integer_columns()
    }

    /// Like `variables`, with the shown columns.
    pub fn columns(&self) -> Vec<String> {
        self.0.question.columns()
    }

    /// Like `solutions`, with the shown columns, in decimal. A fraction is like `3/2`; an undefined value is `None`.
    pub fn rows(&self) -> impl Iterator<Item = Vec<Option<String>>> {
        each_or_panic(|| self.0.rows().map(|row| row.texts().collect()))
    }

    /// The solutions so far, by the values of the parameters, the sort key, and height (largest absolute value).
    ///
    /// # Panics
    ///
    /// At a fraction, and at a value of 2¹²⁷ or more in size. [`rows`](Run::rows) has all values.
    pub fn solutions(&self) -> impl Iterator<Item = Vec<i128>> {
        each_or_panic(|| self.0.solutions().map(|solution| solution.into_owned()))
    }

    /// Whether the whole box has been searched.
    pub fn is_complete(&self) -> bool {
        or_panic(|| self.0.is_complete())
    }

    /// The number of finished pages.
    pub fn pages_done(&self) -> u64 {
        self.0.done.len()
    }

    /// The number of pages of the whole search.
    pub fn pages_total(&self) -> u64 {
        self.0.header.pages
    }

    /// A hash of the finished pages that does not depend on threads, shards or restarts.
    pub fn digest(&self) -> String {
        or_panic(|| self.0.digest())
    }

    /// One sentence of what a finished search has established.
    pub fn claim(&self) -> Option<String> {
        or_panic(|| self.0.claim())
    }
}

/// An error that unwinds has printed no message.
fn or_panic<T>(task: impl FnOnce() -> T) -> T {
    caught(|| Ok(task())).unwrap_or_else(|error| panic!("{error}"))
}

fn each_or_panic<I: Iterator>(items: impl FnOnce() -> I) -> impl Iterator<Item = I::Item> {
    let mut items = or_panic(items);
    std::iter::from_fn(move || or_panic(|| items.next()))
}
