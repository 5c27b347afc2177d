//! The cost of a search, from a sample of its divisors, and the bands that it gives.

use super::definition::Band;
use super::outline::Outline;
use super::plane::Plane;
use super::scope::Scope;
use crate::engine::shared::audit::Dice;
use crate::simd::Kernel;

/// In nanoseconds: the special primes and the tables of the others, for planning and again for the search.
pub const SETUP_COST: f64 = 3e8;
/// In nanoseconds: for each divisor; more for one that has a lattice; and for a lattice beside its sieve, with
/// each edge of the outline.
const DIVISOR_COST: f64 = 100.0;
const ROWS_COST: f64 = 12000.0;
const LATTICE_COST: f64 = 4000.0;
const EDGE_COST: f64 = 30.0;
/// As few as one divisor in a thousand may have a lattice.
const DRAWS_FOR_A_HIT: u64 = 2000;
/// A range has about so many lattices at least, since its cost would otherwise be a matter of luck.
const LEAST_LATTICES: f64 = 64.0;

/// Divisors up to `end`, with their cost in nanoseconds and their lattices.
pub struct Stratum {
    end: u64,
    pub cost: f64,
    lattices: f64,
}

/// Cuts the divisors into strata that each end 1/`fineness` above the last, and draws from each until `hits`
/// divisors had a lattice.
pub fn strata(scopes: &[Scope], fineness: u64, hits: u64) -> Vec<Stratum> {
    let (last, mut plane, mut strata) = (
        scopes[0].frame.last_divisor,
        Plane::new(Kernel::PORTABLE),
        Vec::new(),
    );
    let mut start = 1;
    while start <= last || strata.is_empty() {
        let end = (start + 1 + (start / fineness).min(last / (4 * fineness))).min(last + 1);
        let mut stratum = Stratum {
            end,
            cost: DIVISOR_COST * (end - start) as f64,
            lattices: 0.0,
        };
        for scope in scopes.iter().filter(|_| end > start) {
            let (mut dice, mut buffer, mut outline) = (Dice::new(start), Vec::new(), None);
            let (mut cost, mut lattices, mut draws, mut left) = (0.0, 0.0, 0, hits);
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
                    cost += LATTICE_COST
                        + EDGE_COST * outline.edges.len() as f64
                        + plane
                            .prepare((&scope.frame, outline), (d, coset), rows)
                            .map_or(0.0, |lattice| lattice.strategy.cost);
                    lattices += 1.0;
                    Ok(())
                });
                if lattices > before {
                    (cost, left) = (cost + ROWS_COST, left - 1);
                }
                draws += 1;
            }
            stratum.cost += cost * width as f64 / draws as f64;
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
            let ranges = ((lattices / LEAST_LATTICES) as u64).clamp(1, due - given);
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
