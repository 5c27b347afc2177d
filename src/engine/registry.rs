//! The choice among the methods, and the way into the one that a layout has.

use super::Method;
use super::contract::{AuditScope, Engine, Layout, Proposal, Resources};
use super::cost::Cost;
use super::obstructed::Obstructed;
use super::shared::borders::Borders;
use crate::congruence::{Trimmed, find_obstruction};
use crate::plan::Tuning;
use crate::problem::{EngineChoice, Search};
use crate::{Error, Result};

/// About what it takes to look for an obstruction and to plan a small search for `hash`.
const PLANNING_COST: Cost = Cost::nanos(3.2e6);

/// An engine that needs k times the memory is charged k times this factor, and `WAIT` more. So one that fits is
/// taken, unless it is so much slower that the user had better be told to raise `memory`.
const MISFIT_FACTOR: f64 = 10.0;
/// Ten minutes of a user's patience, on any CPU.
const WAIT: Cost = Cost::nanos(6e11);

/// The methods that a plan with this `engine` may get, each with the name that its run would have.
fn candidates(engine: EngineChoice) -> Vec<(EngineChoice, Method)> {
    let named = |method: Method| Some((method.name_under(engine)?, method));
    Method::ALL.into_iter().filter_map(named).collect()
}

/// A layout, and what the models expect of it.
pub struct Chosen {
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
fn serving(search: &Search, engine: EngineChoice) -> Result<Vec<(EngineChoice, Method)>> {
    use EngineChoice::{Auto, Fibre, Root};
    if !search.is_small() || search.ranges().is_empty() {
        let is_open = search.region().iter().any(|range| range.reach().is_none());
        let cause = format!(
            "the {engine} engine needs variables with finite ranges up to 10^36; give a smaller bound, or use `engine = \"auto\"`"
        );
        return match engine {
            Auto | Fibre => Ok(candidates(Fibre)),
            _ if is_open => Err(Error::Unbounded(cause)),
            _ => Err(Error::Usage(cause)),
        };
    }
    let parts = search.equation().parts();
    if search.ranges().len() < 2 || parts.iter().any(|part| part.terms.is_empty()) {
        return match engine {
            Auto => Ok([Root, Fibre].map(candidates).concat()),
            Root | Fibre => Ok(candidates(engine)),
            _ => Err(Error::Usage(format!(
                "the {} engine needs two or more variables, each in some term; use `engine = \"auto\"`",
                engine.name()
            ))),
        };
    }
    let (mut candidates, mut refusals) = (candidates(engine), Vec::new());
    candidates.retain(|(_, method)| {
        let refusal = method.planner().refusal(search);
        refusal.map(|refusal| refusals.push(refusal)).is_none()
    });
    match candidates.is_empty() {
        true => Err(Error::Usage(refusals.swap_remove(0))),
        false => Ok(candidates),
    }
}

/// Chooses the cheapest planner of `engine` that serves the search and fits into `memory`, and cuts the pages.
/// Deterministic. For `one_of_many`, `auto` gives a tiny search to `root` or `fibre` at once.
pub fn choose(
    search: &Search,
    engine: EngineChoice,
    tuning: &Tuning,
    memory: u64,
    one_of_many: bool,
) -> Result<Chosen> {
    let (candidates, trimmed) = (serving(search, engine)?, Trimmed::new(search));
    let ask = |engine: EngineChoice, method: Method| {
        let (planner, reduction) = (method.planner(), method.reduction_for(search));
        let rewritten = reduction.map(|_| Trimmed::new(&search.rewritten(reduction)));
        let trimmed = rewritten.as_ref().unwrap_or(&trimmed);
        let proposal = planner.propose(trimmed, tuning)?;
        let (cost, layout) = (proposal.cost, proposal.named(engine));
        let least_memory = planner.least_memory(trimmed, &layout)?;
        Ok(Chosen {
            layout: reduction.into_iter().fold(layout, Layout::with_reduction),
            cost,
            least_memory,
        })
    };
    if one_of_many {
        let quick = [Method::Root, Method::Fibre].into_iter();
        let quick = quick.filter_map(|method| candidates.iter().find(|own| own.1 == method));
        for &(name, method) in
            quick.filter(|own| engine == EngineChoice::Auto || own.1 == Method::Fibre)
        {
            if let Ok(choice) = ask(name, method)
                && choice.cost < PLANNING_COST.get()
                && choice.least_memory <= memory
            {
                return Ok(choice);
            }
        }
    }
    if let Some(modulus) = find_obstruction(&trimmed) {
        return Ok(Chosen {
            layout: Proposal::new(&Obstructed { modulus }, 0, 0.0).named(candidates[0].0),
            cost: 0.0,
            least_memory: 0,
        });
    }
    let charge = |choice: &Chosen| match choice.least_memory as f64 / memory as f64 {
        ..=1.0 => choice.cost,
        excess => choice.cost * excess * MISFIT_FACTOR + WAIT.get(),
    };
    let mut best: Option<Result<Chosen>> = None;
    for (engine, method) in candidates {
        let cost_to_beat = match &best {
            Some(Ok(choice)) => charge(choice),
            _ => f64::INFINITY,
        };
        if method.planner().least_cost() >= cost_to_beat {
            continue;
        }
        match ask(engine, method) {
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
    let (search, layout) = &layout.searched(search);
    match layout.pages {
        0 => Ok(Box::new(layout.read::<Obstructed>()?)),
        _ => Method::of(layout)
            .planner()
            .build(search, layout, resources),
    }
}

/// A hash of where this build cuts the pages of `layout`. It needs none of the tables.
pub fn borders(search: &Search, layout: &Layout) -> Result<u64> {
    let mut borders = Borders::default();
    borders.note([layout.pages]);
    if layout.pages > 0 {
        let (search, layout) = &layout.searched(search);
        Method::of(layout)
            .planner()
            .note_borders(search, layout, &mut borders)?;
    }
    Ok(borders.hash())
}

/// What the audit of each page of `layout` does.
pub fn audit_scope(layout: &Layout) -> &'static AuditScope {
    Method::of(layout).audit_scope()
}
