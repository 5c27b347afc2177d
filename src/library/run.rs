//! The results of a search.

use std::path::Path;

use super::Limits;
use crate::{Result, run};

/// The results of a search, finished or not.
#[derive(Debug, Clone)]
pub struct Run(pub(super) run::RunState);

impl Run {
    /// Reads the run in `directory` without changing it, even while another process works on it.
    pub fn open(directory: impl AsRef<Path>) -> Result<Run> {
        run::RunState::open(directory.as_ref()).map(Run)
    }

    /// Like [`Plan::run`](crate::Plan::run), but from the checkpoint alone.
    pub fn resume(directory: impl AsRef<Path>, limits: &Limits) -> Result<Run> {
        run::resume(
            directory.as_ref(),
            &limits.settings(),
            &mut limits.observer(),
        )
        .map(Run)
    }

    /// The names of the variables, in the order of the values in a solution.
    pub fn variables(&self) -> &[String] {
        self.0.search.equation().variables()
    }

    /// The solutions so far, by rising height (largest absolute value).
    pub fn solutions(&self) -> impl Iterator<Item = Vec<i128>> {
        self.0.solutions().map(|solution| solution.into_owned())
    }

    /// Whether the whole box has been searched.
    pub fn is_complete(&self) -> bool {
        self.0.is_complete()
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
        self.0.digest.to_string()
    }

    /// One sentence of what a finished search has established.
    pub fn claim(&self) -> Option<String> {
        self.0.claim()
    }
}
