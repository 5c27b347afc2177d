//! The cost of a search, from a sample of its divisors, and the bands that it gives.

use super::definition::Band;
use super::outline::Outline;
use super::plane::Plane;
use super::rows::Strategy;
use super::scope::Scope;
use crate::crew::leave_if_dismissed;
use crate::engine::audit::Dice;
use crate::simd::Kernel;

/// In nanoseconds: the special primes and the tables of the others, for planning and again for the search.
pub const SETUP_COST: f64 = 1e9;
/// Whole searches took so many times what the costs of their steps add up to.
pub const SLOWDOWN: f64 = 1.5;
/// In a sample, a lattice counts with at most so many times the points of one with index d. Denser ones are too
/// rare to be sampled: x − z = 2³⁰ has one.
const MOST_DENSITY: f64 = 30.0;
/// In nanoseconds: for each divisor; more for one that has a lattice; and for a lattice beside its sieve, with
/// each edge of the outline.
const DIVISOR_COST: f64 = 100.0;
const ROWS_COST: f64 = 12000.0;
const LATTICE_COST: f64 = 4000.0;
const EDGE_COST: f64 = 30.0;
/// As few as one divisor in a thousand may have a lattice.
const DRAWS_FOR_A_HIT: u64 = 2000;
/// A few lattices cost a hundred times the others, so a range with few would make uneven pages. But each page of
/// a range looks at all of them, in 60 µs each. A range has a lattice for each so many nanoseconds of a page, which
/// is 2%; and at least 64.
const PAGE_COST_FOR_A_LATTICE: f64 = 3e6;

/// Divisors up to `end`, with their cost in nanoseconds and their lattices.
#[derive(Default)]
pub struct Stratum {
    end: u64,
    pub cost: f64,
    lattices: f64,
    /// If only some divisors were drawn: the cost of sieving within the outline, and the points of one lattice of index d for each d.
    sampled: [f64; 2],
}

/// Cuts the divisors into strata that each end 1/`fineness` above the last, and draws from each until `hits`
/// divisors had a lattice.
pub fn strata(scopes: &[Scope], fineness: u64, hits: u64) -> Vec<Stratum> {
    let mut strata = drawn_strata(scopes, fineness, hits);
    // A rare lattice can outweigh a whole sample, so neighbours pool their cost for a point.
    let (sampled, reach) = (
        Vec::from_iter(strata.iter().map(|stratum| stratum.sampled)),
        3 * fineness as usize,
    );
    for (place, stratum) in strata
        .iter_mut()
        .enumerate()
        .filter(|(_, stratum)| stratum.sampled[1] > 0.0)
    {
        let near = sampled[place.saturating_sub(reach)..]
            .iter()
            .take(2 * reach + 1)
            .filter(|near| near[1] > 0.0);
        let [cost, points] = near.fold([0.0; 2], |sum, near| [sum[0] + near[0], sum[1] + near[1]]);
        stratum.cost += stratum.sampled[1] * cost / points - stratum.sampled[0];
    }
    strata
}

fn drawn_strata(scopes: &[Scope], fineness: u64, hits: u64) -> Vec<Stratum> {
    let (last, mut plane, mut strata) = (
        scopes[0].frame.last_divisor,
        Plane::new(Kernel::PORTABLE),
        Vec::new(),
    );
    let mut start = 1;
    while start <= last || strata.is_empty() {
        leave_if_dismissed();
        let end = (start + 1 + (start / fineness).min(last / (4 * fineness))).min(last + 1);
        let mut stratum = Stratum {
            end,
            cost: DIVISOR_COST * (end - start) as f64,
            ..Stratum::default()
        };
        for scope in scopes.iter().filter(|_| end > start) {
            let (mut dice, mut buffer, mut outline) = (Dice::new(start), Vec::new(), None);
            let (mut cost, mut sieving, mut lattices, mut draws, mut left) =
                (0.0, 0.0, 0.0, 0, hits);
            // Neighbours have all residues in their true shares.
            let (width, first) = (end - start, dice.below(end - start));
            while left > 0 && draws < width.min(hits * DRAWS_FOR_A_HIT) {
                let (d, before) = (start + (first + draws) % width, lattices);
                _ = scope.for_each_coset(d, &mut buffer, &mut |coset, rows| {
                    let outline = outline.get_or_insert_with(|| {
                        Outline::new(
                            &scope.frame,
                            (start.midpoint(end - 1), start.midpoint(end - 1)),
                        )
                    });
                    cost += LATTICE_COST + EDGE_COST * outline.edges.len() as f64;
                    if let Some(lattice) = plane.prepare((&scope.frame, outline), (d, coset), rows)
                    {
                        let Strategy {
                            cost: own, inside, ..
                        } = lattice.strategy;
                        let is_sampled = width > hits * MOST_DENSITY as u64;
                        let weight = if is_sampled {
                            (coset.index() * MOST_DENSITY / d as f64).min(1.0)
                        } else {
                            1.0
                        };
                        // Only the work inside the outline grows as its area does.
                        sieving += weight * own * inside;
                        cost += weight * own * (1.0 - inside);
                    }
                    lattices += 1.0;
                    Ok(())
                });
                if lattices > before {
                    (cost, left) = (cost + ROWS_COST, left - 1);
                }
                draws += 1;
            }
            stratum.cost += (cost + sieving) * width as f64 / draws as f64;
            if let Some(outline) = outline.filter(|_| draws < width) {
                stratum.sampled[0] += sieving * width as f64 / draws as f64;
                stratum.sampled[1] += outline.area * width as f64 / start.midpoint(end) as f64;
            }
            stratum.lattices += lattices * width as f64 / draws as f64;
        }
        strata.push(stratum);
        start = end;
    }
    strata
}

/// Gives each stratum its share of the pages. One that gets none joins the next.
pub fn bands(strata: &[Stratum], pages: u64) -> Vec<Band> {
    let total: f64 = strata.iter().map(|stratum| stratum.cost).sum();
    let (mut bands, mut cost, mut lattices, mut given) = (Vec::<Band>::new(), 0.0, 0.0, 0);
    for (place, stratum) in strata.iter().enumerate() {
        (cost, lattices) = (cost + stratum.cost, lattices + stratum.lattices);
        let due = if place + 1 == strata.len() {
            pages
        } else {
            ((cost / total * pages as f64) as u64).min(pages - 1)
        };
        if due > given {
            let ranges = ((lattices / (total / pages as f64 / PAGE_COST_FOR_A_LATTICE).max(64.0))
                as u64)
                .clamp(1, due - given);
            bands.push(Band {
                end: stratum.end,
                ranges,
                pages: due - given,
            });
            (given, lattices) = (due, 0.0);
        }
    }
    bands
}
