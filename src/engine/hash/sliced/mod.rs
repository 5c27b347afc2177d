//! The `hash` engine for five to eight variables, where a half has too many tuples to be listed whole.
//!
//! It joins the same cells and blocks, but cuts each long list into **slices** and makes one at a time. It
//! also splits into cases at several primes at once. In a⁶ + b⁶ + c⁶ + d⁶ + e⁶ = f⁶, each of 2, 3 and 7 divides
//! all terms on the left but one, which gives five cases. If 7 divides all but a, then 7⁶ divides f⁶ − a⁶, and the
//! half (f, a) is listed with just those pairs: that congruence is its **chain**.
//!
//! It is fast because all these savings multiply, and none costs anything for each pair. Going through one side
//! again for each slice of the other costs little as long as it is the far smaller one.
//!
//! | file | job |
//! |---|---|
//! | `terms` | The parts, the cases, and the chains. |
//! | `definition` | The cases, slices and pages, as a checkpoint stores them. |
//! | `arrangement`, `planning` | Choose those: roughly, and then by the cost model. |
//! | `half`, `member`, `group` | What a slice of a half holds, and making it. |
//! | `link` | A chain across two halves. |
//! | `rounds` | Slices by residue, where both sides need slices. |
//! | `lists` | The slices that a worker holds. |
//! | `audit` | Looks into those, and plants a tuple. |
//! | `room` | How much of a slice fits in memory. |
//! | `engine` | Runs a page. |

mod arrangement;
mod audit;
mod definition;
mod engine;
mod group;
mod half;
mod link;
mod lists;
mod member;
mod planning;
mod room;
mod rounds;
mod terms;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use self::definition::{SlicedCase, SlicedDefinition};
use self::engine::SlicedEngine;
use self::link::MOST_LINK;
use self::lists::ALL_HALVES;
use self::terms::Terms;
use super::moduli::{MOST_MODULI, MOST_POWER};
use crate::congruence::SideId::Probed;
use crate::congruence::{LocalTable, Reduced, Split};
use crate::engine::shared::borders::{Borders, sampled_pages};
use crate::engine::shared::paging::{foreign_layout, pages_for};
use crate::engine::{AuditScope, Engine, Layout, Planner, Proposal, Resources};
use crate::plan::Tuning;
use crate::problem::Search;
use crate::{Error, Result};

/// With fewer parts, each list has one variable. With more, there are too many ways to arrange them.
const PARTS: std::ops::RangeInclusive<usize> = 5..=8;
/// A worker holds some 70 bytes for each value of each variable.
const MOST_VALUES: i128 = 1 << 23;
/// In nanoseconds: about what planning takes.
const PLANNING_COST: f64 = 1e9;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Keyed {
    slices: SlicedDefinition,
}

fn has_simple_parts(search: &Search) -> bool {
    search.equation().parts().len() == search.ranges().len()
        && search
            .equation()
            .parts()
            .iter()
            .all(|part| !part.terms.is_empty())
}

fn has_short_ranges(reduced: &Reduced) -> bool {
    reduced
        .ranges
        .iter()
        .all(|&(low, high)| high - low < MOST_VALUES && high.max(-low) < i64::MAX.into())
}

fn read(
    search: &Search,
    layout: &Layout,
) -> Result<(Terms, SlicedDefinition, Vec<Vec<LocalTable>>)> {
    let (definition, reduced, parts) = (
        layout.read::<Keyed>()?.slices,
        Reduced::new(search),
        search.ranges().len(),
    );
    let fits = |case: &SlicedCase| {
        Split {
            pattern: None,
            halves: case.halves.clone(),
            negated_side: 0,
        }
        .fits(parts)
            && case.signatures.len() == parts
            && ALL_HALVES.iter().all(|&(side, half)| {
                case.slices[side][half] == 1
                    || case.slices[side][half] > 1 && !case.halves[side][half].is_empty()
            })
            && case.moduli.len() + case.coarse_primes().len() <= MOST_MODULI
            && case.coarse_primes().iter().all(|&prime| {
                prime <= MOST_POWER as u64
                    && crate::math::is_prime(prime)
                    && !definition.primes.contains(&prime)
            })
            && case
                .moduli
                .iter()
                .all(|&modulus| (2..=MOST_POWER as u64).contains(&modulus))
    };
    let is_sound = has_simple_parts(search)
        && has_short_ranges(&reduced)
        && definition.primes.len() <= 8
        && definition
            .primes
            .iter()
            .all(|&prime| crate::math::is_prime(prime))
        && definition.weights.len() == definition.cases.len()
        && !definition.weights.contains(&0)
        && definition.cases.iter().all(fits)
        && definition.length().is_some();
    if !is_sound {
        return Err(foreign_layout("its cases do not fit the equation"));
    }
    let terms = Terms::new(reduced, definition.primes.clone());
    let is_linked_soundly = |case: &SlicedCase| {
        let (halves, slices) = (&case.halves[Probed], case.slices[Probed]);
        case.link.is_none_or(|link| {
            (1..=MOST_LINK).contains(&link.modulus)
                && (1..=link.modulus).contains(&link.step)
                && half::chain_of(&terms, case, &halves.concat()).is_multiple_of(link.modulus)
                && halves.iter().all(|parts| !parts.is_empty())
                && slices[0] <= MOST_LINK
                && slices[1] == 1
        })
    };
    if !definition.cases.iter().all(is_linked_soundly) {
        return Err(foreign_layout("its links do not follow from the equation"));
    }
    let locals = Vec::from_iter(definition.cases.iter().map(|case| case.locals(&terms)));
    let is_counted_alike =
        |(case, locals): (&SlicedCase, &Vec<LocalTable>)| case.clone().counted(locals) == *case;
    match definition.cases.iter().zip(&locals).all(is_counted_alike) {
        true => Ok((terms, definition, locals)),
        false => Err(foreign_layout("its cells are numbered differently")),
    }
}

pub struct SlicedPlanner;

impl Planner for SlicedPlanner {
    fn refusal(&self, search: &Search) -> Option<String> {
        (!(PARTS.contains(&search.ranges().len()) && has_simple_parts(search)))
            .then(|| "slices need five to eight parts in one variable each".into())
    }

    fn least_cost(&self) -> f64 {
        PLANNING_COST
    }

    fn propose(&self, reduced: &Reduced, tuning: &Tuning) -> Result<Proposal> {
        let planned = has_short_ranges(reduced)
            .then(|| Terms::with_cases(reduced, &arrangement::rough_cost_of_cases))
            .and_then(|(terms, cases)| {
                planning::plan(&terms, &cases).filter(|(slices, _)| {
                    (slices.cases.iter()).all(|case| case.can_number_buckets(&terms))
                })
            });
        let (slices, cost) = planned.ok_or_else(|| {
            Error::Usage("the ranges are too long for slices; lower the bound".into())
        })?;
        let pages = tuning
            .page_prime
            .unwrap_or(pages_for(&reduced.search, cost, tuning.min_pages));
        Ok(Proposal::new(
            &Keyed { slices },
            pages,
            cost + PLANNING_COST,
        ))
    }

    fn least_memory(&self, reduced: &Reduced, layout: &Layout) -> Result<u64> {
        let (terms, definition, locals) = read(&reduced.search, layout)?;
        Ok(engine::least_memory(&terms, &definition, &locals))
    }

    fn note_borders(&self, search: &Search, layout: &Layout, borders: &mut Borders) -> Result<()> {
        let (terms, definition, locals) = read(search, layout)?;
        borders.note_ranges(&terms.reduced.ranges);
        borders.note(&terms.kinds);
        borders.note(terms.summands.iter().map(|summand| summand.flipped));
        borders.note(
            (-2..30)
                .map(|value| (half::slice_of(value, 1000), terms.signature(value)))
                .flat_map(|(slice, signature)| [slice, signature.into()]),
        );
        locals
            .iter()
            .flatten()
            .for_each(|local| borders.note(&local.residues));
        for page in sampled_pages(layout.pages) {
            for ((case, locals), units) in definition
                .cases
                .iter()
                .zip(&locals)
                .zip(definition.units_of_page(page, layout.pages))
                .filter(|(_, units)| !units.is_empty())
            {
                let (round, slices, cell) = case.unit(units.start);
                for local in rounds::tables_of(&locals[case.moduli.len()..], round) {
                    borders.note(local.sides[Probed].codes.iter().flatten());
                }
                borders.note(slices.as_flattened().iter().chain([&cell]));
                borders.note([units.end]);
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
        Ok(Box::new(SlicedEngine::new(
            read(search, layout)?,
            layout.pages,
            resources,
        )?))
    }

    fn audit_scope(&self) -> &'static AuditScope {
        &super::AUDIT
    }
}
