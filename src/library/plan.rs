//! A search that is ready to start.

use std::path::Path;

use super::wording::Language;
use super::{Limits, Run};
use crate::checkpoint::Shard;
use crate::{Error, Result, run};

/// A validated search: an equation, a box, and the rules for what counts as a solution.
#[derive(Debug, Clone)]
pub struct Plan(pub(crate) crate::plan::Plan);

impl Plan {
    /// Reads a plan from TOML text.
    pub fn parse(toml: &str) -> Result<Plan> {
        Language::Rust.of(crate::plan::Plan::parse(toml).map(Plan))
    }

    /// Reads a plan file.
    pub fn load(path: impl AsRef<Path>) -> Result<Plan> {
        Language::Rust.of(crate::plan::Plan::load(path.as_ref()).map(Plan))
    }

    /// Searches the whole box, saving nothing. Without a bound, a limit or a proof that the solutions are finitely
    /// many, it lists them by height for ten seconds or 100 rows; that run is not complete, and its claim names the height.
    ///
    /// Ends with [`Error::Unfinished`] if `limits` stop it first.
    pub fn solve(&self, limits: &Limits) -> Result<Run> {
        limits.call(|settings, observer| run::solve(&self.0, settings, observer).map(Run))
    }

    /// Searches with a checkpoint in `directory` after every page.
    ///
    /// Safe to repeat: it continues a run that exists, and returns a finished one at once. Ends
    /// with [`Error::Unfinished`] if `limits` stop it first, or if
    /// another process is working in `directory`. With [`Limits::return_unfinished`], a run that has
    /// begun is returned when it is stopped.
    pub fn run(&self, directory: impl AsRef<Path>, limits: &Limits) -> Result<Run> {
        self.run_shard(0, 1, directory, limits)
    }

    /// Like [`run`](Plan::run), but only for the pages that are `index` modulo `count`. [`Run::merge`] joins the shards.
    pub fn run_shard(
        &self,
        index: u64,
        count: u64,
        directory: impl AsRef<Path>,
        limits: &Limits,
    ) -> Result<Run> {
        let shard = Shard::new(index, count).map_err(Error::Usage)?;
        limits.call(|settings, observer| {
            run::run(&self.0, directory.as_ref(), shard, settings, observer).map(Run)
        })
    }
}
