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
//! and sorts nothing. docs/forms.md has the proofs.
//!
//! | file | job |
//! |---|---|
//! | `form`, `inequalities`, `coset` | The arithmetic of forms, linear limits and lattices. |
//! | `frame` | Finds d and t; what the symmetries save; the lines of trivial solutions. |
//! | `lattices`, `special` | The lattices of a divisor, and what the primes up to 13 add. |
//! | `outline`, `columns` | The region of (y, w) as a polygon, and in the coordinates of a lattice. |
//! | `primes`, `rows` | The congruences, and which of them a lattice is sieved by. |
//! | `plane` | Sieves one lattice. |
//! | `scope` | The tables of a frame, and the lattices of one d. |
//! | `solutions` | Solves for t, and puts back images and multiples; the divisor 0. |
//! | `definition`, `forecast` | The pages, and the cost by which they are cut. |
//! | `engine`, `audit` | Runs a page, and audits it. |

mod audit;
mod columns;
mod coset;
mod definition;
mod engine;
mod forecast;
mod form;
mod frame;
mod inequalities;
mod lattices;
mod outline;
mod plane;
mod primes;
mod rows;
mod scope;
mod solutions;
mod special;
#[cfg(test)]
mod tests;

use num_traits::Signed;
use serde::{Deserialize, Serialize};

use self::definition::FormsDefinition;
use self::engine::{FormsEngine, REVISION};
use self::forecast::{SETUP_COST, SLOWDOWN, Stratum};
use self::frame::{Choice, Frame, Preference, group_of, short_roots};
use self::scope::Scope;
use self::solutions::Reporter;
use crate::congruence::Reduced;
use crate::engine::shared::borders::{Borders, sampled_pages};
use crate::engine::shared::paging::{foreign_layout, pages_for};
use crate::engine::{AuditScope, Engine, Layout, Planner, Proposal, Resources, Stage};
use crate::math::rational_roots;
use crate::plan::Tuning;
use crate::problem::{EngineChoice, Goal, Search};
use crate::{Error, Result};

const AUDIT: AuditScope = AuditScope {
    summary: "found a known point in the lattices of its divisor, had the sieve meet a point that plain code \
              picked if there was one, and solved a planted value",
    stages: &[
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

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Keyed {
    forms: FormsDefinition,
}

fn read(reduced: &Reduced, layout: &Layout) -> Result<(FormsDefinition, Vec<Frame>)> {
    let definition = layout.read::<Keyed>()?.forms;
    let is_served = Choice::all(&reduced.search).contains(&definition.choice);
    match is_served
        .then(|| definition.choice.frames(reduced, &group_of(reduced)))
        .flatten()
    {
        Some(frames) if definition.fits(frames[0].last_divisor, layout.pages) => {
            Ok((definition, frames))
        }
        _ => Err(foreign_layout("its divisors do not fit the equation")),
    }
}

pub struct FormsPlanner;

impl Planner for FormsPlanner {
    fn refusal(&self, search: &Search) -> Option<String> {
        // It keeps what it counts, and below degree 4 that can outgrow any memory.
        let is_rich = search
            .equation()
            .terms()
            .iter()
            .any(|term| term.degree() < 4);
        let is_left_to_hash =
            is_rich && search.goal() == Goal::Count && search.engine() == EngineChoice::Auto;
        (is_left_to_hash || Choice::all(search).is_empty())
            .then(|| "it does not serve this search".into())
    }

    fn least_cost(&self) -> f64 {
        SETUP_COST
    }

    fn propose(&self, reduced: &Reduced, tuning: &Tuning) -> Result<Proposal> {
        let (group, all) = (group_of(reduced), Choice::all(&reduced.search));
        // A divisor that the group maps to an earlier one would give the same search again.
        let is_same = |a: &Choice, b: &Choice| {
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
        let framed = new.filter_map(|(_, choice)| Some((*choice, choice.frames(reduced, &group)?)));
        let useful = framed.filter(|(choice, frames)| {
            choice.preference == Preference::Largest || !frames[0].mirrors.is_empty()
        });
        let cost_of = |strata: &[Stratum]| strata.iter().map(|stratum| stratum.cost).sum::<f64>();
        let priced = useful.map(|(choice, frames)| {
            let scopes = Vec::from_iter(frames.into_iter().map(Scope::new));
            (forecast::strata(&scopes, 1, 12), choice, scopes)
        });
        let too_large = "the divisor engine serves four variables only while they and the linear factor are below 2^36; lower the bound";
        let (mut strata, choice, scopes) = priced
            .min_by(|a, b| cost_of(&a.0).total_cmp(&cost_of(&b.0)))
            .ok_or_else(|| Error::Usage(too_large.into()))?;
        // Even pages need a finer forecast. It takes under a thousandth of the search, and half a second at most.
        if cost_of(&strata) > 3e10 {
            strata = forecast::strata(&scopes, 4, (cost_of(&strata) / 3e9).min(100.0) as u64);
        }
        let cost = SLOWDOWN * cost_of(&strata);
        let pages = tuning
            .page_prime
            .unwrap_or(pages_for(&reduced.search, cost, tuning.min_pages));
        Ok(Proposal::new(
            &Keyed {
                forms: FormsDefinition {
                    choice,
                    bands: forecast::bands(&strata, pages),
                },
            },
            pages,
            cost + SETUP_COST,
        ))
    }

    fn least_memory(&self, reduced: &Reduced, layout: &Layout) -> Result<u64> {
        Ok(engine::demand_of(&read(reduced, layout)?.1).least())
    }

    fn note_borders(&self, search: &Search, layout: &Layout, borders: &mut Borders) -> Result<()> {
        let (definition, frames) = read(&Reduced::new(search), layout)?;
        // Page 0 of release 0.2.0 lacks the lines of g that are not short, so such a run must not go on.
        let (right, [most_y, most_w]) = (&frames[0].right.0, frames[0].right_bounds);
        let are_trivial = frames[0].is_homogeneous()
            && search.left_out().subsums
            && search.equation().parts().len() == 4;
        if !are_trivial {
            let short = short_roots(right);
            for root in rational_roots(right)
                .iter()
                .filter(|root| !short.contains(root))
            {
                if root.numer().abs() <= most_y.into() && *root.denom() <= most_w.into() {
                    borders.note([root]);
                }
            }
        }
        for frame in frames {
            borders.note(
                frame
                    .variables
                    .iter()
                    .chain(&frame.mirrors)
                    .flatten()
                    .chain(&frame.bounds),
            );
            borders.note(
                frame
                    .right_limits
                    .0
                    .iter()
                    .flat_map(|(linear, most)| linear.iter().chain([most])),
            );
        }
        // The pages that take turns share out the lines as this revision makes them.
        borders.note([REVISION]);
        for page in sampled_pages(layout.pages).map(|page| definition.page(page)) {
            borders.note([
                page.divisors.start,
                page.divisors.end,
                page.turn,
                page.turns,
            ]);
        }
        Ok(())
    }

    fn build(
        &self,
        search: &Search,
        layout: &Layout,
        resources: Resources,
    ) -> Result<Box<dyn Engine>> {
        let reduced = Reduced::new(search);
        let (definition, frames) = read(&reduced, layout)?;
        Ok(Box::new(FormsEngine::new(
            definition,
            frames,
            Reporter::new(search, &group_of(&reduced)),
            resources,
        )?))
    }

    fn audit_scope(&self) -> &'static AuditScope {
        &AUDIT
    }
}
