//! A search that is ready to start.

use std::path::Path;

use super::{Limits, Run};
use crate::checkpoint::Shard;
use crate::crew::with_crew;
use crate::{Result, run};

/// A validated search: an equation, a box, and the rules for what counts as a solution.
#[derive(Debug, Clone)]
pub struct Plan(pub(crate) crate::plan::Plan);

impl Plan {
    /// Reads a plan from TOML text.
    pub fn parse(toml: &str) -> Result<Plan> {
        crate::plan::Plan::parse(toml).map(Plan)
    }

    /// Reads a plan file.
    pub fn load(path: impl AsRef<Path>) -> Result<Plan> {
        crate::plan::Plan::load(path.as_ref()).map(Plan)
    }

    /// Searches the whole box, saving nothing. Without a bound, a limit or a proof that the solutions are finitely
    /// many, it lists them by height for ten seconds or 100 rows; that run is not complete, and its claim names the height.
    ///
    /// Ends with [`Error::Unfinished`](crate::Error::Unfinished) if `limits` stop it first.
    pub fn solve(&self, limits: &Limits) -> Result<Run> {
        with_crew(|| run::solve(&self.0, &limits.settings(), &mut limits.observer())).map(Run)
    }

    /// Searches with a checkpoint in `directory` after every page.
    ///
    /// Safe to repeat: it continues a run that exists, and returns a finished one at once. Ends
    /// with [`Error::Unfinished`](crate::Error::Unfinished) if `limits` stop it first, or if
    /// another process is working in `directory`. With [`Limits::return_unfinished`], a run that has
    /// begun is returned when it is stopped.
    pub fn run(&self, directory: impl AsRef<Path>, limits: &Limits) -> Result<Run> {
        let (directory, settings) = (directory.as_ref(), limits.settings());
        with_crew(|| {
            run::run(
                &self.0,
                directory,
                Shard::WHOLE,
                &settings,
                &mut limits.observer(),
            )
        })
        .map(Run)
    }
}
