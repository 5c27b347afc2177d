//! The engines, and the choice between them.

mod audit;
mod barren;
mod borders;
mod confirm;
mod contract;
mod hash;
mod paper;
mod plain_sides;
mod root;
mod sieve;
mod stage;
mod support;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use self::borders::Borders;
pub use self::contract::*;
pub use self::stage::Stage;
use self::support::lists_too_long;
use crate::congruence::{Reduced, find_obstruction};
use crate::plan::{EngineChoice, Search, Tuning};
use crate::{Error, Result};

/// Lists larger than the default `memory` are worth avoiding at this many times the cost.
const LARGE_LISTS: f64 = 0.8e9;
const LARGE_LISTS_PENALTY: f64 = 10.0;

/// In nanoseconds. The sieve cannot beat a search that `hash` finishes sooner.
const SIEVE_SET_UP_COST: f64 = 5e7;

/// The two ways of the `hash` engine.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum HashDefinition {
    Cells(hash::Definition),
    Root(root::Definition),
}

/// The definition of a layout with no pages.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Obstruction {
    modulus: u64,
}

/// Chooses the engine and cuts the search into pages. Deterministic.
pub fn lay_out(search: &Search, tuning: &Tuning) -> Result<Layout> {
    let reduced = Reduced::new(search);
    let choice = search.engine();
    if choice == EngineChoice::Sieve {
        sieve_family(search)?;
    }
    if let Some(modulus) = find_obstruction(&reduced) {
        let engine = if choice == EngineChoice::Auto {
            EngineChoice::Hash
        } else {
            choice
        };
        return Ok(Layout::new(engine, 0, &Obstruction { modulus }));
    }
    let hash = || lay_out_hash(&reduced, tuning);
    let sieve = || sieve_family(search).map(|family| sieve::lay_out(&family, tuning));
    let (layout, _) = match choice {
        EngineChoice::Auto => match hash() {
            Ok(quick) if quick.1 < SIEVE_SET_UP_COST => quick,
            hash => match (hash, sieve()) {
                (Ok(hash), Ok(sieve)) if hash.1 <= sieve.1 => hash,
                (_, Ok(sieve)) => sieve,
                (hash, Err(_)) => hash?,
            },
        },
        EngineChoice::Hash => hash()?,
        EngineChoice::Sieve => sieve()?,
        _ => return paper::lay_out(search, tuning),
    };
    Ok(layout)
}

fn sieve_family(search: &Search) -> Result<sieve::Family> {
    sieve::Family::of(search).map_err(|reason| {
        Error::Usage(format!(
            "the sieve serves only a(x^4 - z^4) = b*y^4 + c*w^4, and not this search: {reason}; \
             use engine = \"auto\" or \"hash\""
        ))
    })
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
    let (reduced, pages) = (|| Reduced::new(search), layout.pages);
    Ok(match layout.engine {
        EngineChoice::Auto | EngineChoice::Hash => match layout.read()? {
            HashDefinition::Cells(cells) => {
                Box::new(hash::HashEngine::new(reduced(), &cells, pages, resources)?)
            }
            HashDefinition::Root(root) => {
                Box::new(root::RootEngine::new(reduced(), root, pages, resources)?)
            }
        },
        EngineChoice::Sieve => Box::new(sieve::SieveEngine::new(
            search,
            sieve_family(search)?,
            &layout.read()?,
            pages,
            resources,
        )?),
        algorithm => Box::new(paper::PaperEngine::new(
            search,
            algorithm,
            layout.read()?,
            resources,
        )?),
    })
}

/// A fingerprint of where this build cuts the pages of `layout`. It needs none of the tables.
pub fn borders(search: &Search, layout: &Layout) -> Result<u64> {
    let mut borders = Borders::default();
    let (reduced, pages) = (|| Reduced::new(search), layout.pages);
    borders.note([pages]);
    match layout.engine {
        _ if pages == 0 => {}
        EngineChoice::Auto | EngineChoice::Hash => match layout.read()? {
            HashDefinition::Cells(cells) => {
                hash::note_borders(&reduced(), &cells, pages, &mut borders)?
            }
            HashDefinition::Root(root) => root::note_borders(reduced(), root, pages, &mut borders)?,
        },
        EngineChoice::Sieve => {
            sieve::note_borders(&sieve_family(search)?, &layout.read()?, pages, &mut borders)?
        }
        _ => paper::note_borders(search, &layout.read()?, &mut borders)?,
    }
    Ok(borders.fingerprint())
}

/// What the audit of each page of `layout` does.
pub fn audit_scope(layout: &Layout) -> &'static AuditScope {
    match layout.engine {
        EngineChoice::Auto | EngineChoice::Hash => match layout.read() {
            Ok(HashDefinition::Root(_)) => &root::AUDIT,
            _ => &hash::AUDIT,
        },
        EngineChoice::Sieve => &sieve::AUDIT,
        EngineChoice::H | EngineChoice::H64 | EngineChoice::M | EngineChoice::H64b => &paper::AUDIT,
    }
}
