//! The `divisor` engine for two binary forms, G(x, z) = g(y, w), where G has a linear factor d.
//!
//! For x⁴ − z⁴ = 4w⁴ − 2y⁴, fix d = x − z. It divides the right side, so y ≡ r·w (mod d) for a root r of
//! 2r⁴ ≡ 4: the point (y, w) lies in one of a few lattices of index d. One unknown t is left.
//!
//! ```text
//! for each d, and each of its lattices:
//!     for each lattice point at which g is within the range of G:
//!         if G(t, d) = g(y, w) has a root t modulo some forty small primes: solve it exactly
//! ```
//!
//! All lattices together have a constant times B² points, and bit rows take 256 of them at a time. It keeps no list
//! and sorts nothing. docs/methods/forms.md has the proofs.
//!
//! | file | job |
//! |---|---|
//! | `frame` | Finds d and t; what the symmetries save; the lines of trivial solutions. |
//! | `coset`, `lattices`, `special` | The lattices of a divisor, and what the primes up to 13 add. |
//! | `outline`, `ribbons` | The region of (y, w) as a polygon, and in the coordinates of a lattice. |
//! | `primes`, `rows` | The congruences, and which of them a lattice is sieved by. |
//! | `plane` | Sieves one lattice. |
//! | `tables` | The tables of a frame, and the lattices of one d. |
//! | `solutions` | Solves for t, and puts back images and multiples; the divisor 0. |
//! | `definition`, `forecast`, `cost` | The pages, and the costs by which they are cut. |
//! | `sharing`, `turns` | How pages share the lattices of a range of d; and how those of release 0.2.0 did. |
//! | `engine`, `audit` | Runs a page, and audits it. |

mod audit;
mod coset;
mod cost;
mod definition;
mod engine;
mod forecast;
mod frame;
mod lattices;
mod outline;
mod plane;
mod primes;
mod ribbons;
mod rows;
mod sharing;
mod solutions;
mod special;
mod tables;
#[cfg(test)]
mod tests;
mod turns;

use std::cell::LazyCell;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use self::cost::{Figures, SETUP};
use self::definition::FormsDefinition;
use self::engine::{FormsEngine, tables_of};
use self::forecast::Stratum;
use self::frame::{DivisorChoice, Frame, Preference, form_in, group_of, linear_factors};
use self::solutions::Reporter;
use crate::congruence::Trimmed;
use crate::engine::shared::borders::{Borders, sampled_pages};
use crate::engine::shared::paging::{foreign_layout, pages_for};
use crate::engine::{AuditScope, Engine, Layout, Planner, Proposal, Resources, Stage};
use crate::plan::Tuning;
use crate::problem::{EngineChoice, Goal, Search};
use crate::{Error, Result};

pub const AUDIT: AuditScope = AuditScope {
    summary: "found a known point in the lattices of its divisor, had the sieve meet a point that plain code \
              picked if there was one, and solved a planted value",
    stages: &[
        Stage::Paging,
        Stage::Factoring,
        Stage::ModularRoots,
        Stage::Combining,
        Stage::Region,
        Stage::Wheel,
        Stage::BitRows,
        Stage::Narrowing,
        Stage::Roots,
        Stage::Unfolding,
        Stage::Offering,
    ],
};

/// So many divisors with a lattice are drawn from each stratum, to choose among the divisors.
const ROUGH_HITS: u64 = 12;
/// Even pages need a finer forecast. It gets a hit for each so many nanoseconds of the search, which costs under a
/// thousandth of that. With too few it is left out, and with the most it takes half a second.
const TIME_FOR_A_HIT: f64 = 3e9;
const FINE_HITS: RangeInclusive<u64> = 10..=100;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Keyed {
    forms: FormsDefinition,
}

fn read(trimmed: &Trimmed, layout: &Layout) -> Result<(FormsDefinition, Vec<Frame>)> {
    let definition = layout.read::<Keyed>()?.forms;
    let is_served = DivisorChoice::all(&trimmed.search).contains(&definition.choice);
    match is_served
        .then(|| definition.choice.frames(trimmed, &group_of(trimmed)))
        .flatten()
    {
        Some(frames) if definition.fits(frames[0].last_divisor, layout.pages) => {
            Ok((definition, frames))
        }
        _ => Err(foreign_layout("its divisors do not fit the equation")),
    }
}

/// Whether the solutions may outgrow any memory. Below degree 4 they are too many anyway. Above, about B² lie on a
/// plane, such as x = z, y = w. That needs a linear factor of g too, or a G that is a power of d. With four separate
/// terms such planes are trivial.
fn has_many_solutions(search: &Search, choice: &DivisorChoice) -> bool {
    let (equation, [x, z, y, w]) = (search.equation(), choice.variables);
    let has_plane = form_in(equation, [y, w], 1).is_some_and(|g| !linear_factors(&g).is_empty())
        || form_in(equation, [x, z], 1).is_some_and(|left| choice.is_power_of_divisor(&left));
    let are_planes_left_out = search.left_out().subsums && equation.parts().len() == 4;
    equation.terms().iter().any(|term| term.degree() < 4) || has_plane && !are_planes_left_out
}

/// Whether release 0.2.0 made this layout, and missed solutions of this search.
pub fn lacks_solutions(search: &Search, layout: &Layout) -> bool {
    read(&Trimmed::new(search), layout).is_ok_and(|(definition, frames)| {
        !definition.by_weight && turns::has_lost_lines(search, &frames[0])
    })
}

pub struct FormsPlanner;

impl Planner for FormsPlanner {
    fn refusal(&self, search: &Search) -> Option<String> {
        // It keeps what it counts, and `hash` does not.
        let may_decline = search.goal() == Goal::Count && search.engine() == EngineChoice::Auto;
        let choice = DivisorChoice::all(search).pop();
        choice
            .is_none_or(|choice| may_decline && has_many_solutions(search, &choice))
            .then(|| "it does not serve this search".into())
    }

    fn least_cost(&self, _: &Search) -> f64 {
        SETUP.get()
    }

    fn propose(&self, trimmed: &Trimmed, tuning: &Tuning) -> Result<Proposal> {
        let (group, all) = (group_of(trimmed), DivisorChoice::all(&trimmed.search));
        // A divisor that the group maps to an earlier one would give the same search again.
        let is_same = |a: &DivisorChoice, b: &DivisorChoice| {
            a.preference == b.preference
                && group.iter().any(|map| {
                    [1, -1]
                        .iter()
                        .any(|sign| map.apply(&a.divisor()) == b.divisor().map(|c| sign * c))
                })
        };
        let new = all.iter().enumerate().filter(|&(place, choice)| {
            !all[..place].iter().any(|earlier| is_same(earlier, choice))
        });
        let framed = new.filter_map(|(_, choice)| Some((*choice, choice.frames(trimmed, &group)?)));
        let useful = framed.filter(|(choice, frames)| {
            choice.preference == Preference::Largest || !frames[0].mirrors.is_empty()
        });
        let cost_of = |strata: &[Stratum]| strata.iter().map(|stratum| stratum.cost).sum::<f64>();
        let priced = useful.map(|(choice, frames)| {
            let tables = tables_of(frames, Figures::current());
            (forecast::strata(&tables, 1, ROUGH_HITS), choice, tables)
        });
        let too_large = "the divisor engine serves four variables only while they and the linear factor are below 2^36; lower the bound";
        let (mut strata, choice, tables) = priced
            .min_by(|a, b| cost_of(&a.0).total_cmp(&cost_of(&b.0)))
            .ok_or_else(|| Error::Usage(too_large.into()))?;
        let hits = (cost_of(&strata) / TIME_FOR_A_HIT) as u64;
        if hits >= *FINE_HITS.start() {
            strata = forecast::strata(&tables, 4, hits.min(*FINE_HITS.end()));
        }
        let cost = cost_of(&strata);
        let pages = pages_for(&trimmed.search, cost, tuning);
        let forms = FormsDefinition {
            choice,
            by_weight: true,
            bands: forecast::bands(&strata, pages),
        };
        Ok(Proposal::new(&Keyed { forms }, pages, cost + SETUP.get()))
    }

    fn least_memory(&self, trimmed: &Trimmed, layout: &Layout) -> Result<u64> {
        Ok(engine::demand_of(&read(trimmed, layout)?.1).least())
    }

    fn note_borders(&self, search: &Search, layout: &Layout, borders: &mut Borders) -> Result<()> {
        let (definition, frames) = read(&Trimmed::new(search), layout)?;
        for frame in &frames {
            let forms = frame.variables.iter().chain(&frame.mirrors);
            borders.note(forms.flatten().chain(&frame.bounds));
            let limits = frame.right_limits.0.iter();
            borders.note(limits.flat_map(|(linear, most)| linear.iter().chain([most])));
        }
        if !definition.by_weight {
            borders.note([turns::REVISION]);
        }
        let tables = LazyCell::new(|| tables_of(frames, Figures::current()));
        for page in sampled_pages(layout.pages).map(|page| definition.page(page)) {
            borders.note([
                page.divisors.start,
                page.divisors.end,
                page.place,
                page.sharers,
            ]);
            if let Some(spread) = page.spread {
                tables
                    .iter()
                    .for_each(|tables| spread.note_cuts(tables, &page, borders));
            }
        }
        Ok(())
    }

    fn build(
        &self,
        search: &Search,
        layout: &Layout,
        resources: Resources,
    ) -> Result<Box<dyn Engine>> {
        let trimmed = Trimmed::new(search);
        let (definition, frames) = read(&trimmed, layout)?;
        let figures = if definition.by_weight {
            Figures::current()
        } else {
            turns::FIGURES
        };
        let reporter = Reporter::new(search, &group_of(&trimmed));
        Ok(Box::new(FormsEngine::new(
            definition, frames, figures, reporter, resources,
        )?))
    }
}
