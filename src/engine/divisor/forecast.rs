//! The cost of a search, strip by strip, and the bands that give all pages about the same.

use std::ops::Range;

use super::definition::{Band, DivisorDefinition};
use super::listing::KnownRoots;
use super::many_primes::Binomial;
use super::region::{Region, strips};
use super::scope::{Scope, Stretch};
use super::table::LAST_TABLED;
use super::zero::ZeroLines;
use crate::engine::shared::solver::Solver;
use crate::equation::Equation;
use crate::problem::Search;
use crate::simd::Kernel;

// In nanoseconds, on a Zen 5 with AVX-512.
/// Planning, tables and an audit.
pub const SETUP_COST: f64 = 2e6;
/// Factoring one size.
const SIZE_COST: f64 = 12.0;
/// The roots modulo one size that has some, with those in vain for others: for h = a·zˡ + b, for another
/// quadratic, and otherwise for each unit of the square of its degree.
const BINOMIAL_ROOTS_COST: f64 = 120.0;
const QUADRATIC_ROOTS_COST: f64 = 500.0;
const GENERAL_ROOTS_COST: f64 = 300.0;
const PROGRESSION_COST: f64 = 30.0;
const POINT_COST: f64 = 0.02;
const OFFER_COST: f64 = 150.0;
/// The share of the points that the rows let through, unless t is linear.
const SURVIVING: f64 = 1e-4;

/// The sizes on which the number of roots is sampled.
const SAMPLED_SIZES: Range<u64> = 129..257;
/// A band ends where the cost of a size changes by this factor. Less gives more even pages, but more bands.
const MOST_CONTRAST: f64 = 1.5;

/// A strip, or several.
struct Costed {
    sizes: Range<u64>,
    cost: f64,
    /// From the least to the greatest z of its region.
    busy: Option<Stretch>,
}

impl Costed {
    fn density(&self) -> f64 {
        self.cost / (self.sizes.end - self.sizes.start) as f64
    }

    fn append(&mut self, next: &Costed) {
        self.sizes.end = next.sizes.end;
        self.cost += next.cost;
        self.busy = hull(self.busy.into_iter().chain(next.busy));
    }
}

/// For a size with roots: vectors take only primes below 2³¹, and the sieve factors only sizes up to the square
/// of its last prime.
fn surcharge(size: u64) -> f64 {
    match size {
        _ if size > LAST_TABLED * LAST_TABLED => 40_000.0,
        _ if size >> 31 > 0 => 1000.0,
        _ => 0.0,
    }
}

fn hull(stretches: impl Iterator<Item = Stretch>) -> Option<Stretch> {
    stretches.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

pub struct Forecast {
    scope: Scope,
    costed: Vec<Costed>,
    points: f64,
    /// Of the whole search, in nanoseconds.
    pub cost: f64,
}

/// The solver for t. `changed` is the equation in u, t and z.
pub fn solver(scope: &Scope, changed: &Equation) -> Solver {
    let ([u, t], mut ranges) = (scope.factor.pair, scope.ranges.clone());
    ranges[u] = scope.u_range();
    ranges[t] = scope.t_range(ranges[u]).unwrap_or_default();
    Solver::new(changed, t, &ranges)
}

impl Forecast {
    pub fn new(search: &Search, scope: Scope, sizes: Range<u64>) -> Forecast {
        let changed = scope.factor.change(search.equation());
        let (dividend, solver) = (scope.factor.dividend(&changed), solver(&scope, &changed));
        let point_cost = match solver.degree() {
            ..=1 => solver.cost() + OFFER_COST,
            _ => POINT_COST + SURVIVING * solver.cost(),
        };
        let roots_cost = match (Binomial::of(&dividend), dividend.len() - 1) {
            (Some(_), _) => BINOMIAL_ROOTS_COST,
            (None, ..=2) => QUADRATIC_ROOTS_COST,
            (None, degree) => GENERAL_ROOTS_COST * (degree * degree) as f64,
        };
        let zero_cost = OFFER_COST * ZeroLines::new(search, &scope, &dividend).points();
        let census = KnownRoots::new(dividend, SAMPLED_SIZES.end, 1..1)
            .census(Kernel::PORTABLE, SAMPLED_SIZES);
        let counts = Vec::from_iter(census.iter().map(|entry| entry.0));
        let mean = |sum: u64| (sum + 1) as f64 / counts.len() as f64;
        let (roots, with_roots) = (
            mean(counts.iter().sum()),
            mean(counts.iter().map(|&count| count.min(1)).sum()),
        );

        let (region, mut points) = (Region::new(scope, search.equation(), &changed), 0.0);
        let strip_cost = |strip: Range<u64>| {
            let wings = region.wings(&strip, region.scope.z_range());
            let mut cost = 0.0;
            for wing in &wings {
                let divisors = (wing.u.1 - wing.u.0 + 1) as f64;
                let length: f64 = wing
                    .stretches
                    .iter()
                    .map(|(low, high)| (high - low + 1) as f64)
                    .sum();
                let own = divisors * roots * length / strip.start.midpoint(strip.end - 1) as f64;
                points += own;
                cost += own * point_cost
                    + divisors * roots * PROGRESSION_COST * wing.stretches.len() as f64;
            }
            if !wings.is_empty() {
                cost += (strip.end - strip.start) as f64
                    * (SIZE_COST + with_roots * (roots_cost + surcharge(strip.start)));
            }
            Costed {
                sizes: strip,
                cost,
                busy: hull(wings.into_iter().flat_map(|wing| wing.stretches)),
            }
        };
        let costed = Vec::from_iter(strips(sizes.clone(), &sizes).map(strip_cost));
        Forecast {
            cost: SETUP_COST + zero_cost + costed.iter().map(|strip| strip.cost).sum::<f64>(),
            scope: region.scope,
            costed,
            points,
        }
    }

    pub fn into_definition(self, pages: u64) -> DivisorDefinition {
        let page_cost = self
            .costed
            .iter()
            .map(|strip| strip.cost)
            .sum::<f64>()
            .max(1.0)
            / pages as f64;
        let busy = self.costed.iter().filter(|strip| strip.busy.is_some());
        let busy_sizes = busy.map(|strip| strip.sizes.end - strip.sizes.start).sum();
        let (mut bands, mut given, mut spent) = (Vec::new(), 0, 0.0);
        let mut costed = self.costed.into_iter().peekable();
        while let Some(mut open) = costed.next() {
            let mut first_density = open.density();
            while let Some(next) = costed.peek() {
                let is_alike = next.density() <= MOST_CONTRAST * first_density
                    && first_density <= MOST_CONTRAST * next.density();
                let is_short = open.cost + next.cost < page_cost;
                if !is_alike && !is_short && given + 1 < pages {
                    break;
                }
                open.append(next);
                if is_short {
                    first_density = open.density();
                }
                costed.next();
            }
            spent += open.cost;
            let total = match costed.peek() {
                Some(_) => ((spent / page_cost).round() as u64).clamp(given + 1, pages - 1),
                None => pages,
            };
            let busy = open
                .busy
                .filter(|_| total - given > open.sizes.end - open.sizes.start);
            bands.push(Band {
                end: open.sizes.end,
                pages: total - given,
                busy,
            });
            given = total;
        }
        DivisorDefinition {
            factor: self.scope.factor,
            point_bits: (self.points as u128).max(1).ilog2() as u8,
            busy_sizes,
            bands,
        }
    }
}
