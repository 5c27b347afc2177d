//! The engines, and the choice between them.

mod contract;

pub use contract::*;

use crate::plan::{Search, Tuning};
use crate::{Error, Result};

/// Chooses the engine and cuts the search into pages. Deterministic.
pub fn lay_out(_search: &Search, _tuning: &Tuning) -> Result<Layout> {
    Err(Error::Failure("no engine is built in".into()))
}

/// Builds the tables of the engine that `layout` names, or says how much memory they need.
pub fn build(_search: &Search, _layout: &Layout, _resources: Resources) -> Result<Box<dyn Engine>> {
    Err(Error::Failure("no engine is built in".into()))
}
