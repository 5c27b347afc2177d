//! The cost of a search, range by range, and the bands that give all pages about the same.

use std::ops::Range;

use super::binomial::Binomial;
use super::cost;
use super::definition::{Band, DivisorDefinition};
use super::listing::KnownRoots;
use super::region::{Region, size_ranges};
use super::scope::{Scope, Stretch};
use super::table::LAST_TABLED;
use super::zero::ZeroLines;
use crate::engine::rows::solver::Solver;
use crate::equation::Equation;
use crate::problem::Search;
use crate::simd::Kernel;

/// The share of the points that the rows let through, unless t is linear.
const SURVIVING: f64 = 1e-4;

/// The sizes on which the number of roots is sampled.
const SAMPLED_SIZES: Range<u64> = 129..257;
/// A band ends where the cost of a size changes by this factor. Less gives more even pages, but more bands.
const MOST_CONTRAST: f64 = 1.5;

/// A range of sizes, with its cost.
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

/// What a large size with roots costs more. Near 2^(40·(1 + b)), roughly the share b² has two primes beyond the sieve's.
fn surcharge(size: u64) -> f64 {
    let beyond = (size as f64).log2() / f64::from(2 * LAST_TABLED.ilog2()) - 1.0;
    match beyond > 0.0 {
        true => cost::PRIME_TEST.get() + beyond * beyond * cost::FACTORED_ALONE.get(),
        false => 0.0,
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
            ..=1 => solver.cost() + cost::OFFER.get(),
            _ => cost::POINT.get() + SURVIVING * solver.cost(),
        };
        let roots_cost = match (Binomial::of(&dividend), dividend.len() - 1) {
            (Some(_), _) => cost::BINOMIAL_ROOTS.get(),
            (None, ..=2) => cost::QUADRATIC_ROOTS.get(),
            (None, degree) => cost::GENERAL_ROOTS.get() * (degree * degree) as f64,
        };
        let zero_cost = cost::OFFER.get() * ZeroLines::new(search, &scope, &dividend).points();
        let root_totals = KnownRoots::new(dividend, SAMPLED_SIZES.end, 1..1)
            .root_totals(Kernel::PORTABLE, SAMPLED_SIZES);
        let counts = Vec::from_iter(root_totals.iter().map(|entry| entry.0));
        let mean = |sum: u64| (sum + 1) as f64 / counts.len() as f64;
        let roots = mean(counts.iter().sum());
        let with_roots = mean(counts.iter().map(|&count| count.min(1)).sum());

        let (region, mut points) = (
            Region::new(scope, search.equation(), &changed, point_cost),
            0.0,
        );
        let with_cost = |sizes: Range<u64>| {
            let (ranges, mut cost) = (region.divisor_ranges(&sizes, region.scope.z_range()), 0.0);
            for range in &ranges {
                let classes = (range.u.1 - range.u.0 + 1) as f64 * roots;
                let lengths = range
                    .stretches
                    .iter()
                    .map(|(low, high)| (high - low + 1) as f64);
                let own =
                    classes * lengths.sum::<f64>() / sizes.start.midpoint(sizes.end - 1) as f64;
                points += own;
                cost += own * point_cost
                    + classes * cost::PROGRESSION.get() * range.stretches.len() as f64;
            }
            if !ranges.is_empty() {
                let size_cost =
                    cost::SIZE.get() + with_roots * (roots_cost + surcharge(sizes.start));
                cost += (sizes.end - sizes.start) as f64 * size_cost;
            }
            let busy = hull(ranges.into_iter().flat_map(|range| range.stretches));
            Costed { sizes, cost, busy }
        };
        let costed = Vec::from_iter(size_ranges(sizes.clone(), &sizes).map(with_cost));
        Forecast {
            cost: cost::SETUP.get()
                + zero_cost
                + costed.iter().map(|range| range.cost).sum::<f64>(),
            scope: region.scope,
            costed,
            points,
        }
    }

    pub fn into_definition(self, pages: u64) -> DivisorDefinition {
        let whole: f64 = self.costed.iter().map(|range| range.cost).sum();
        let page_cost = whole.max(1.0) / pages as f64;
        let busy = self.costed.iter().filter(|range| range.busy.is_some());
        let busy_sizes = busy.map(|range| range.sizes.end - range.sizes.start).sum();
        let summed = (self.costed.split(|range| range.busy.is_none()))
            .filter_map(|busy| Some(busy.first()?.sizes.start..busy.last()?.sizes.end))
            .max_by_key(|sizes| sizes.end - sizes.start)
            .unwrap_or_default();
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
            summed,
            bands,
        }
    }
}
