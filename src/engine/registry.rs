//! The list of the engines, and the choice among them.

use super::contract::{AuditScope, Engine, Layout, Planner, Proposal, Resources};
use super::divisor::forms::FormsPlanner;
use super::hash::sliced::SlicedPlanner;
use super::obstructed::Obstructed;
use super::shared::borders::Borders;
use super::{divisor, hash, paper, root, sieve};
use crate::congruence::{Reduced, find_obstruction};
use crate::plan::{EngineChoice, Search, Tuning};
use crate::{Error, Result};

/// In nanoseconds: about what it takes to look for an obstruction and to plan a small search for `hash`.
const PLANNING_COST: f64 = 2e6;

/// An engine that needs k times the memory is charged k times this factor, and `WAIT` more. So one that fits is
/// taken, unless it is so much slower that the user had better be told to raise `memory`.
const MISFIT_FACTOR: f64 = 10.0;
/// In nanoseconds: ten minutes.
const WAIT: f64 = 6e11;

/// The match has no catch-all, so an engine that is missing here does not compile.
fn planner(engine: EngineChoice) -> Option<&'static dyn Planner> {
    Some(match engine {
        EngineChoice::Auto => return None,
        EngineChoice::Hash => &hash::HashPlanner,
        EngineChoice::Root => &root::RootPlanner,
        EngineChoice::Divisor => &divisor::DivisorPlanner,
        EngineChoice::Sieve => &sieve::SievePlanner,
        EngineChoice::H | EngineChoice::H64 | EngineChoice::M | EngineChoice::H64b => {
            &paper::PaperPlanner
        }
    })
}

/// A second way to cut the pages of an engine. A layout tells by its definition which way it has.
struct Variant {
    engine: EngineChoice,
    planner: &'static dyn Planner,
    is_own: fn(&Layout) -> bool,
}

const VARIANTS: [Variant; 2] = [
    Variant {
        engine: EngineChoice::Hash,
        planner: &SlicedPlanner,
        is_own: hash::sliced::is_own,
    },
    Variant {
        engine: EngineChoice::Divisor,
        planner: &FormsPlanner,
        is_own: divisor::forms::is_own,
    },
];

/// The engines that may do a search, each with the name that its run would have.
fn candidates(choice: EngineChoice) -> Vec<(EngineChoice, &'static dyn Planner)> {
    let named = |engine: EngineChoice| Some((engine, planner(engine)?));
    let mut candidates = match choice {
        EngineChoice::Auto => {
            let all = EngineChoice::ALL.iter().copied().filter_map(named);
            all.filter(|(_, planner)| planner.is_automatic()).collect()
        }
        _ => Vec::from_iter(named(choice)),
    };
    let variants = VARIANTS
        .iter()
        .filter(|variant| [variant.engine, EngineChoice::Auto].contains(&choice));
    candidates.extend(variants.map(|variant| (variant.engine, variant.planner)));
    candidates
}

fn planner_of(layout: &Layout) -> &'static dyn Planner {
    match VARIANTS.iter().find(|variant| (variant.is_own)(layout)) {
        Some(variant) => variant.planner,
        // Up to release 0.2.0, a layout that is named `hash` could be that of `root`.
        None if root::is_own(layout) => &root::RootPlanner,
        None => planner(layout.engine).unwrap_or(&hash::HashPlanner),
    }
}

/// A layout, and what the models expect of it.
pub struct Choice {
    pub layout: Layout,
    /// In nanoseconds, without the solutions.
    pub cost: f64,
    pub least_memory: u64,
}

/// The layout of a search whose memory is the default.
#[cfg(test)]
pub fn lay_out(search: &Search, tuning: &Tuning) -> Result<Layout> {
    Ok(choose(search, search.engine(), tuning, super::SHARD_MEMORY, false)?.layout)
}

/// The candidates that serve the search, or else the refusal of the first.
fn serving(
    search: &Search,
    engine: EngineChoice,
) -> Result<Vec<(EngineChoice, &'static dyn Planner)>> {
    // A value of a parameter can remove variables.
    let parts = search.equation().parts();
    if search.ranges().len() < 2 || parts.iter().any(|part| part.terms.is_empty()) {
        return match engine {
            EngineChoice::Auto | EngineChoice::Root => Ok(candidates(EngineChoice::Root)),
            _ => Err(Error::Usage(format!(
                "the {} engine needs two or more variables, each in some term; use `engine = \"auto\"`",
                engine.name()
            ))),
        };
    }
    let (mut candidates, mut refusals) = (candidates(engine), Vec::new());
    candidates.retain(|(_, planner)| {
        let refusal = planner.refusal(search);
        refusal.map(|refusal| refusals.push(refusal)).is_none()
    });
    match candidates.is_empty() {
        true => Err(Error::Usage(refusals.swap_remove(0))),
        false => Ok(candidates),
    }
}

/// Chooses the cheapest planner of `engine` that serves the search and fits into `memory`, and cuts the pages.
/// Deterministic. For `one_of_many`, `auto` gives a tiny search to `root` at once.
pub fn choose(
    search: &Search,
    engine: EngineChoice,
    tuning: &Tuning,
    memory: u64,
    one_of_many: bool,
) -> Result<Choice> {
    let (candidates, reduced) = (serving(search, engine)?, Reduced::new(search));
    let ask = |engine: EngineChoice, planner: &dyn Planner| {
        let proposal = planner.propose(&reduced, tuning)?;
        let (cost, layout) = (proposal.cost, proposal.named(engine));
        let least_memory = planner.least_memory(&reduced, &layout)?;
        Ok(Choice {
            layout,
            cost,
            least_memory,
        })
    };
    if one_of_many
        && engine == EngineChoice::Auto
        && let Ok(choice) = ask(EngineChoice::Root, &root::RootPlanner)
        && choice.cost < PLANNING_COST
        && choice.least_memory <= memory
    {
        return Ok(choice);
    }
    if let Some(modulus) = find_obstruction(&reduced) {
        return Ok(Choice {
            layout: Proposal::new(&Obstructed { modulus }, 0, 0.0).named(candidates[0].0),
            cost: 0.0,
            least_memory: 0,
        });
    }
    let charge = |choice: &Choice| match choice.least_memory as f64 / memory as f64 {
        ..=1.0 => choice.cost,
        excess => choice.cost * excess * MISFIT_FACTOR + WAIT,
    };
    let mut best: Option<Result<Choice>> = None;
    for (engine, planner) in candidates {
        let cost_to_beat = match &best {
            Some(Ok(choice)) => charge(choice),
            _ => f64::INFINITY,
        };
        if planner.least_cost() >= cost_to_beat {
            continue;
        }
        match ask(engine, planner) {
            Ok(choice) if charge(&choice) < cost_to_beat || cost_to_beat.is_infinite() => {
                best = Some(Ok(choice))
            }
            Ok(_) => {}
            Err(error) => _ = best.get_or_insert(Err(error)),
        }
    }
    best.expect("some engine serves the search")
}

/// Builds the tables of the engine that `layout` names, or says how much memory they need.
pub fn build(search: &Search, layout: &Layout, resources: Resources) -> Result<Box<dyn Engine>> {
    match layout.pages {
        0 => Ok(Box::new(layout.read::<Obstructed>()?)),
        _ => planner_of(layout).build(search, layout, resources),
    }
}

/// A hash of where this build cuts the pages of `layout`. It needs none of the tables.
pub fn borders(search: &Search, layout: &Layout) -> Result<u64> {
    let mut borders = Borders::default();
    borders.note([layout.pages]);
    if layout.pages > 0 {
        planner_of(layout).note_borders(search, layout, &mut borders)?;
    }
    Ok(borders.hash())
}

/// What the audit of each page of `layout` does.
pub fn audit_scope(layout: &Layout) -> &'static AuditScope {
    planner_of(layout).audit_scope()
}

/// A number that rises with the revision of any engine.
pub fn revision_of_all() -> u32 {
    let planners = EngineChoice::ALL
        .iter()
        .filter_map(|&engine| planner(engine));
    (planners.chain(VARIANTS.map(|variant| variant.planner)))
        .map(|planner| planner.revision() - 1)
        .sum()
}
