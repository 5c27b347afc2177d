//! The engines, and the choice between them.

mod barren;
mod confirm;
mod contract;
mod hash;
mod paper;
mod root;
mod support;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

pub use self::contract::*;
use self::support::lists_too_long;
use crate::congruence::{Reduced, find_obstruction};
use crate::plan::{EngineChoice, Search, Tuning};
use crate::{Error, Result};

/// Lists larger than the default `memory` are worth avoiding at this many times the cost.
const LARGE_LISTS: f64 = 0.8e9;
const LARGE_LISTS_PENALTY: f64 = 10.0;

/// The two ways of the `hash` engine.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum HashDefinition {
    Cells(hash::Definition),
    Root(root::Definition),
}

/// The definition of a layout with no pages.
#[derive(Debug, Serialize, Deserialize)]
struct Obstruction {
    modulus: u64,
}

/// Chooses the engine and cuts the search into pages. Deterministic.
pub fn lay_out(search: &Search, tuning: &Tuning) -> Result<Layout> {
    let reduced = Reduced::new(search);
    let choice = search.engine();
    if let Some(modulus) = find_obstruction(&reduced) {
        let engine = if choice == EngineChoice::Auto {
            EngineChoice::Hash
        } else {
            choice
        };
        return Ok(Layout::new(engine, 0, &Obstruction { modulus }));
    }
    match choice {
        EngineChoice::Auto | EngineChoice::Hash => {
            lay_out_hash(&reduced, tuning).map(|(layout, _)| layout)
        }
        EngineChoice::Sieve => Err(Error::Usage("the sieve is not built in".into())),
        _ => paper::lay_out(search, tuning),
    }
}

/// The layout with its cost in nanoseconds.
fn lay_out_hash(reduced: &Reduced, tuning: &Tuning) -> Result<(Layout, f64)> {
    let cells = hash::propose(reduced);
    let penalty = if cells.list_bytes > LARGE_LISTS {
        LARGE_LISTS_PENALTY
    } else {
        1.0
    };
    let root = root::propose(reduced).filter(|root| root.cost < cells.cost * penalty);
    let (definition, pages, cost) = match root {
        Some(root) => (
            HashDefinition::Root(root.definition),
            root.pages(tuning),
            root.cost,
        ),
        None if !cells.is_feasible => return Err(lists_too_long(cells.list_bytes)),
        None => {
            let pages = cells.pages(tuning);
            (HashDefinition::Cells(cells.definition), pages, cells.cost)
        }
    };
    Ok((Layout::new(EngineChoice::Hash, pages, &definition), cost))
}

/// Builds the tables of the engine that `layout` names, or says how much memory they need.
pub fn build(search: &Search, layout: &Layout, resources: Resources) -> Result<Box<dyn Engine>> {
    if layout.pages == 0 {
        let Obstruction { modulus } = layout.read()?;
        return Ok(Box::new(barren::Barren { modulus }));
    }
    let (reduced, pages) = (Reduced::new(search), layout.pages);
    Ok(match layout.engine {
        EngineChoice::Auto | EngineChoice::Hash => match layout.read()? {
            HashDefinition::Cells(cells) => {
                Box::new(hash::HashEngine::new(reduced, &cells, pages, resources)?)
            }
            HashDefinition::Root(root) => {
                Box::new(root::RootEngine::new(reduced, root, pages, resources)?)
            }
        },
        EngineChoice::Sieve => return Err(Error::Usage("the sieve is not built in".into())),
        algorithm => Box::new(paper::PaperEngine::new(
            search,
            algorithm,
            layout.read()?,
            resources,
        )?),
    })
}
