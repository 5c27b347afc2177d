//! The tables that all batches share, and the cutting of a page into batches that fit a worker.

use std::ops::RangeInclusive;

use super::buckets::Buckets;
use super::case::{Rectangle, SieveCase};
use super::cost::{MOST_KEYS, MOST_SORTED};
use super::family::Family;
use super::layout::{self, Forecast, Forecaster, MOST_U_LENGTH, MOST_V_LENGTH, SieveDefinition};
use super::pages::Pages;
use super::strikes::StrikingPrimes;
use super::tables::Strategy;
use super::task::BufferLimits;
use crate::Result;
use crate::engine::shared::memory::workers_within;
use crate::engine::shared::paging::foreign_layout;
use crate::engine::sieve::clean::Clean;
use crate::engine::{Demand, Resources};
use crate::problem::Search;
use crate::simd::Kernel;

pub const REVISION: u32 = 2;

/// A rectangle has one candidate in so many audited, which costs about half a percent. Auditing
/// more would catch a rare fault sooner, at a cost in proportion.
const CANDIDATES_PER_AUDITED: f64 = 1e6;
/// The fewest audited candidates in the richest rectangle that a page has of each pattern at 5 (the
/// patterns are probed in different ways), and the most in any rectangle.
const AUDITED: RangeInclusive<usize> = 3..=64;
/// Beyond this the clean numbers are sieved anew for each rectangle, so that start-up stays short.
const MOST_TABLE_BYTES: u64 = 128 << 20;
/// The candidates that the smallest worker holds. Fewer would save little: the buckets' fixed slack
/// is far larger already.
const LEAST_CAPACITY: u64 = 1 << 16;
/// Without the table of clean numbers.
const LEAST_SHARED_BYTES: u64 = 4 << 20;
/// Indices into the buckets have 32 bits, and must cover the buckets' slack too.
const MOST_CAPACITY: u64 = 1 << 30;
/// Each slice of a rectangle builds the buckets' lists again. For the paper's equation to 10⁸,
/// about three slices cost a fifth more than one, and the smallest workers many times as much.
const MOST_CHEAP_SLICES: u64 = 3;
/// Forecasts of a rectangle's candidates are good to about this factor. A larger margin takes
/// memory; with a smaller one, more rectangles need a second slice.
const FORECAST_MARGIN: f64 = 1.3;

pub struct PlannedCase {
    pub case: SieveCase,
    pub strategy: Strategy,
    pub forecast: Forecast,
}

pub struct SlicedRectangle<'a> {
    pub planned: &'a PlannedCase,
    pub rectangle: Rectangle,
    /// The number of slices in which it fits a worker.
    pub slices: u64,
    /// Of its page.
    pub share: f64,
}

pub struct SieveEngine {
    pub search: Search,
    pub family: Family,
    pub clean: Clean,
    pub primes: StrikingPrimes,
    /// The odd primes that the audit divides by.
    pub trial_divisors: Vec<u32>,
    pub cases: Vec<PlannedCase>,
    pub pages: Pages,
    pub kernel: Kernel,
    pub buffer_limits: BufferLimits,
    /// The candidates that a worker holds.
    pub capacity: usize,
    pub demand: Demand,
    pub workers: usize,
    pub memory_bytes: u64,
}

/// The cases of the family, if they are those of the definition.
pub fn cases_of(family: &Family, definition: &SieveDefinition) -> Result<Vec<SieveCase>> {
    let cases = SieveCase::all(family);
    let is_same = cases.len() == definition.cases.len()
        && cases.iter().zip(&definition.cases).all(|(case, stored)| {
            (case.scale, case.five.divides) == (stored.scale, stored.fives)
                && stored.strip.is_multiple_of(case.step())
                && (1..=MOST_U_LENGTH).contains(&stored.strip)
                && (1..=u32::MAX.into()).contains(&stored.weight)
        });
    match is_same {
        true => Ok(cases),
        false => Err(foreign_layout("its cases are different")),
    }
}

impl SieveEngine {
    pub fn new(
        search: &Search,
        family: Family,
        definition: &SieveDefinition,
        pages: u64,
        resources: Resources,
    ) -> Result<SieveEngine> {
        let cases = cases_of(&family, definition)?;
        let limit = layout::number_limit(&cases);
        let (primes, mut clean) = (
            layout::striking_primes(&family, &cases),
            Clean::new(family.quartic(), limit),
        );
        let forecaster = Forecaster::new(&family, &primes, &clean);
        let pages = Pages::new(
            pages,
            cases
                .iter()
                .cloned()
                .zip(definition.cases.clone())
                .collect(),
        );
        let mut largest = 0;
        let planned = Vec::from_iter(cases.into_iter().enumerate().map(|(number, case)| {
            let forecast = forecaster.forecast(&case);
            let in_page = forecast.density * pages.area_of_page(number);
            largest = largest.max((in_page.min(forecast.candidates) * FORECAST_MARGIN) as u64);
            PlannedCase {
                strategy: forecaster.strategy(
                    &case,
                    forecast,
                    definition.cases[number].strip,
                    in_page,
                ),
                case,
                forecast,
            }
        }));

        let spare = (resources.memory)
            .saturating_sub(LEAST_SHARED_BYTES + worker_bytes(LEAST_CAPACITY, limit));
        let has_table = Clean::table_bytes(limit) <= MOST_TABLE_BYTES.min(spare / 4);
        let shared_bytes = LEAST_SHARED_BYTES
            + if has_table {
                Clean::table_bytes(limit)
            } else {
                0
            };
        let mut capacity = largest.clamp(LEAST_CAPACITY, MOST_CAPACITY);
        let demand = Demand {
            shared: shared_bytes,
            worker: worker_bytes((capacity / MOST_CHEAP_SLICES).max(LEAST_CAPACITY), limit),
            least_worker: worker_bytes(LEAST_CAPACITY, limit),
        };
        let workers = workers_within(resources, demand)?;
        let per_worker = (resources.memory - shared_bytes) / workers as u64;
        while capacity > LEAST_CAPACITY && worker_bytes(capacity, limit) > per_worker {
            capacity -= capacity / 16;
        }
        if has_table {
            clean = Clean::with_table(family.quartic(), limit, workers);
        }
        let divisors = num_prime::nt_funcs::primes(primes.depth.max(limit.isqrt()) + 2);
        Ok(SieveEngine {
            search: search.clone(),
            trial_divisors: divisors[1..].iter().map(|&prime| prime as u32).collect(),
            family,
            clean,
            primes,
            cases: planned,
            pages,
            kernel: resources.kernel,
            buffer_limits: BufferLimits::USUAL,
            capacity: capacity as usize,
            demand,
            workers,
            memory_bytes: shared_bytes + workers as u64 * worker_bytes(capacity, limit),
        })
    }

    pub fn rectangles_of(&self, page: u64) -> impl Iterator<Item = SlicedRectangle<'_>> {
        self.pages
            .rectangles(page)
            .into_iter()
            .map(|(number, rectangle, share)| {
                let (planned, height) = (&self.cases[number], rectangle.v.end - rectangle.v.start);
                let area = rectangle.area().min(self.pages.area_of_page(number));
                let slices = (planned.forecast.density * area / self.capacity as f64).ceil() as u64;
                SlicedRectangle {
                    planned,
                    rectangle,
                    slices: slices.max(height.div_ceil(MOST_V_LENGTH)).min(height),
                    share,
                }
            })
    }

    /// How many candidates of a rectangle of this page are audited.
    pub fn audited_in(&self, page: u64, case: &SieveCase, rectangle: &Rectangle) -> usize {
        let candidates = |sliced: &SlicedRectangle| {
            sliced
                .planned
                .forecast
                .candidates_in(&sliced.planned.case, &sliced.rectangle)
        };
        let is_alike =
            |sliced: &SlicedRectangle| sliced.planned.case.five.divides == case.five.divides;
        let mut rectangles = Vec::from_iter(self.rectangles_of(page).filter(is_alike));
        rectangles.sort_by(|a, b| candidates(b).total_cmp(&candidates(a)));
        let is_own = |sliced: &SlicedRectangle| {
            std::ptr::eq(&sliced.planned.case, case) && sliced.rectangle == *rectangle
        };
        rectangles.iter().position(is_own).map_or(0, |rank| {
            let least = if rank == 0 { *AUDITED.start() } else { 0 };
            ((candidates(&rectangles[rank]) / CANDIDATES_PER_AUDITED) as usize)
                .clamp(least, *AUDITED.end())
        })
    }

    /// The case, the rectangle and the part of it that make up a batch.
    pub fn slice(&self, page: u64, mut index: u64) -> (&PlannedCase, Rectangle, Rectangle) {
        for SlicedRectangle {
            planned,
            rectangle,
            slices,
            ..
        } in self.rectangles_of(page)
        {
            if index < slices {
                let slice = rectangle.slice(index, slices);
                return (planned, rectangle, slice);
            }
            index -= slices;
        }
        // A page with no rectangle still checks itself.
        let nothing = Rectangle { u: 0..2, v: 0..0 };
        (&self.cases[0], nothing.clone(), nothing)
    }
}

/// The buckets; the sorted candidates; and the clean numbers, lines, keys and list of a rectangle.
fn worker_bytes(capacity: u64, limit: u64) -> u64 {
    let sorted = 48 * capacity.min(MOST_SORTED as u64);
    let of_rectangle =
        (limit.saturating_mul(8) + (4 << 20)).min(MOST_U_LENGTH / 4 + 100 * MOST_KEYS);
    Buckets::bytes(capacity as usize) + sorted + of_rectangle
}

pub fn least_memory(family: &Family, definition: &SieveDefinition) -> Result<u64> {
    let limit = layout::number_limit(&cases_of(family, definition)?);
    Ok(LEAST_SHARED_BYTES + worker_bytes(LEAST_CAPACITY, limit))
}
