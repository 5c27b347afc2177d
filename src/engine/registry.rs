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
    // In plans and runs, `hash` includes solving for a variable.
    if choice == EngineChoice::Hash {
        candidates.push((choice, &root::RootPlanner));
    }
    let variants = VARIANTS
        .iter()
        .filter(|variant| [variant.engine, EngineChoice::Auto].contains(&choice));
    candidates.extend(variants.map(|variant| (variant.engine, variant.planner)));
    candidates
}

fn planner_of(layout: &Layout) -> &'static dyn Planner {
    match VARIANTS.iter().find(|variant| (variant.is_own)(layout)) {
        Some(variant) => variant.planner,
        None if root::is_own(layout) => &root::RootPlanner,
        None => planner(layout.engine).unwrap_or(&hash::HashPlanner),
    }
}

/// Chooses the cheapest engine that serves the search, and cuts the pages. Deterministic.
pub fn lay_out(search: &Search, tuning: &Tuning) -> Result<Layout> {
    Ok(choose(search, tuning, false)?.0)
}

/// The layout with its cost in nanoseconds. For `one_of_many`, a tiny search goes to `root` at once.
pub fn choose(search: &Search, tuning: &Tuning, one_of_many: bool) -> Result<(Layout, f64)> {
    let mut candidates = candidates(search.engine());
    let refusals = Vec::from_iter(
        candidates
            .iter()
            .map(|(_, planner)| planner.refusal(search)),
    );
    if let Some(Some(first)) = refusals
        .first()
        .filter(|_| refusals.iter().all(Option::is_some))
    {
        return Err(Error::Usage(first.clone()));
    }
    let mut serves = refusals.iter().map(Option::is_none);
    candidates.retain(|_| serves.next() == Some(true));

    let reduced = Reduced::new(search);
    if one_of_many
        && search.engine() == EngineChoice::Auto
        && let Ok(proposal) = root::RootPlanner.propose(&reduced, tuning)
        && proposal.cost < PLANNING_COST
    {
        let cost = proposal.cost;
        return Ok((proposal.named(EngineChoice::Root), cost));
    }
    if let Some(modulus) = find_obstruction(&reduced) {
        return Ok((
            Proposal::new(&Obstructed { modulus }, 0, 0.0).named(candidates[0].0),
            0.0,
        ));
    }
    let mut best: Option<Result<(EngineChoice, Proposal)>> = None;
    for (engine, planner) in candidates {
        let cost_to_beat = match &best {
            Some(Ok((_, proposal))) => proposal.cost,
            _ => f64::INFINITY,
        };
        if planner.least_cost() >= cost_to_beat {
            continue;
        }
        match planner.propose(&reduced, tuning) {
            Ok(proposal) if proposal.cost < cost_to_beat || cost_to_beat.is_infinite() => {
                best = Some(Ok((engine, proposal)))
            }
            Ok(_) => {}
            Err(error) => _ = best.get_or_insert(Err(error)),
        }
    }
    let (engine, proposal) = best.expect("some engine serves the search")?;
    let cost = proposal.cost;
    Ok((proposal.named(engine), cost))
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
