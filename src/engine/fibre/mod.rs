//! Fixes the variables one by one, and solves for the last two by number theory.

use crate::congruence::Trimmed;
use crate::engine::shared::borders::Borders;
use crate::engine::{AuditScope, Engine, Layout, Planner, Proposal, Resources};
use crate::plan::Tuning;
use crate::problem::Search;
use crate::{Error, Result};

pub const AUDIT: AuditScope = AuditScope {
    summary: "",
    stages: &[],
};

pub struct FibrePlanner;

impl Planner for FibrePlanner {
    fn refusal(&self, _: &Search) -> Option<String> {
        None
    }

    fn propose(&self, _: &Trimmed, _: &Tuning) -> Result<Proposal> {
        Err(Error::Unbounded("the fibre engine is being written".into()))
    }

    fn note_borders(&self, _: &Search, _: &Layout, _: &mut Borders) -> Result<()> {
        unimplemented!()
    }

    fn build(&self, _: &Search, _: &Layout, _: Resources) -> Result<Box<dyn Engine>> {
        unimplemented!()
    }
}
