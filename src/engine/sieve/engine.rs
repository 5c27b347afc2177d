//! The tables that all batches share, and the cutting of a page into batches that fit a worker.

use std::ops::RangeInclusive;

use super::buckets::CandidateBuckets;
use super::case::{Rectangle, SieveCase};
use super::clean::Clean;
use super::cost::{MOST_KEYS, MOST_SORTED, ProbeFigures};
use super::family::Family;
use super::input::BufferLimits;
use super::layout::{self, CaseForecast, MOST_U_LENGTH, MOST_V_LENGTH};
use super::pages::{Pages, SieveDefinition};
use super::strategy::{ProbeChooser, ProbeStrategy};
use super::strikes::StrikingPrimes;
use crate::Result;
use crate::engine::shared::memory::workers_within;
use crate::engine::shared::paging::foreign_layout;
use crate::engine::{Demand, Footprint, Layout, Resources};
use crate::problem::Search;
use crate::simd::Kernel;

/// Of the checksum, which sums the candidates of each line and all survivors.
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
/// Each batch of a rectangle builds the buckets' lists again. For the paper's equation to 10⁸,
/// about three batches cost a fifth more than one, and the smallest workers many times as much.
const MOST_CHEAP_BATCHES: u64 = 3;
/// Forecasts of a rectangle's candidates are good to about this factor. A larger margin takes
/// memory; with a smaller one, more rectangles need a second batch.
const FORECAST_MARGIN: f64 = 1.3;

pub struct PreparedCase {
    pub case: SieveCase,
    pub strategy: ProbeStrategy,
    pub forecast: CaseForecast,
}

pub struct PageRectangle<'a> {
    pub prepared: &'a PreparedCase,
    pub rectangle: Rectangle,
    /// The number of equal ranges of v that each fit a worker.
    pub batches: u64,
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
    pub cases: Vec<PreparedCase>,
    pub pages: Pages,
    pub kernel: Kernel,
    pub buffer_limits: BufferLimits,
    /// The candidates that a worker holds.
    pub capacity: usize,
    pub footprint: Footprint,
}

/// The cases of the family, if they are those of the definition.
pub fn cases_of(family: &Family, definition: &SieveDefinition) -> Result<Vec<SieveCase>> {
    let cases = SieveCase::all(family);
    let is_same = cases.len() == definition.cases.len()
        && cases.iter().zip(&definition.cases).all(|(case, stored)| {
            (case.scale, case.five.divides) == (stored.scale, stored.fives)
                && stored.width.is_multiple_of(case.step())
                && (1..=MOST_U_LENGTH).contains(&stored.width)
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
        layout: &Layout,
        resources: Resources,
    ) -> Result<SieveEngine> {
        let definition = &layout.read()?;
        let cases = cases_of(&family, definition)?;
        let limit = layout::number_limit(&cases);
        let primes = layout::striking_primes(&family, &cases);
        let mut clean = Clean::new(&family, limit);
        let pages = Pages::new(layout.pages, &cases, definition);
        let (mut prepared, mut largest) = (Vec::new(), 0);
        for (number, (case, stored)) in cases.into_iter().zip(&definition.cases).enumerate() {
            let forecast = CaseForecast::new(&case, &primes, &clean);
            let in_page = forecast.density * pages.area_of_page(number);
            largest = largest.max((in_page.min(forecast.candidates) * FORECAST_MARGIN) as u64);
            let choice = stored.probe.clone().unwrap_or_else(|| {
                let candidates = forecast.in_rectangle(&case, stored.width, in_page);
                let chooser = ProbeChooser::new(&case);
                chooser.cheapest(&ProbeFigures::RELEASE_0_2_0, candidates).0
            });
            prepared.push(PreparedCase {
                strategy: ProbeStrategy::new(&case, &choice)?,
                case,
                forecast,
            });
        }

        let spare = (resources.memory)
            .saturating_sub(LEAST_SHARED_BYTES + worker_bytes(LEAST_CAPACITY, limit));
        let has_table = Clean::table_bytes(limit) <= MOST_TABLE_BYTES.min(spare / 4);
        let shared_bytes = LEAST_SHARED_BYTES + u64::from(has_table) * Clean::table_bytes(limit);
        let mut capacity = largest.clamp(LEAST_CAPACITY, MOST_CAPACITY);
        let demand = Demand {
            shared: shared_bytes,
            worker: worker_bytes((capacity / MOST_CHEAP_BATCHES).max(LEAST_CAPACITY), limit),
            least_worker: worker_bytes(LEAST_CAPACITY, limit),
        };
        let workers = workers_within(resources, demand)?;
        let per_worker = (resources.memory - shared_bytes) / workers as u64;
        while capacity > LEAST_CAPACITY && worker_bytes(capacity, limit) > per_worker {
            capacity -= capacity / 16;
        }
        if has_table {
            clean = Clean::with_table(&family, limit, workers);
        }
        let divisors = num_prime::nt_funcs::primes(primes.depth.max(limit.isqrt()) + 2);
        Ok(SieveEngine {
            search: search.clone(),
            trial_divisors: divisors[1..].iter().map(|&prime| prime as u32).collect(),
            family,
            clean,
            primes,
            cases: prepared,
            pages,
            kernel: resources.kernel,
            buffer_limits: BufferLimits::USUAL,
            capacity: capacity as usize,
            footprint: Footprint {
                workers,
                bytes: shared_bytes + workers as u64 * worker_bytes(capacity, limit),
                demand: Some(demand),
            },
        })
    }

    pub fn rectangles_of(&self, page: u64) -> impl Iterator<Item = PageRectangle<'_>> {
        let rectangles = self.pages.rectangles(page).into_iter();
        rectangles.map(|(number, rectangle, share)| {
            let (prepared, height) = (&self.cases[number], rectangle.v.end - rectangle.v.start);
            let area = rectangle.area().min(self.pages.area_of_page(number));
            let fitting = (prepared.forecast.density * area / self.capacity as f64).ceil() as u64;
            PageRectangle {
                prepared,
                rectangle,
                batches: fitting.max(height.div_ceil(MOST_V_LENGTH)).min(height),
                share,
            }
        })
    }

    /// How many candidates of a rectangle of this page are audited.
    pub fn audited_in(&self, page: u64, case: &SieveCase, rectangle: &Rectangle) -> usize {
        let candidates = |one: &PageRectangle| {
            (one.prepared.forecast).candidates_in(&one.prepared.case, &one.rectangle)
        };
        let is_alike = |one: &PageRectangle| one.prepared.case.five.divides == case.five.divides;
        let mut rectangles = Vec::from_iter(self.rectangles_of(page).filter(is_alike));
        rectangles.sort_by(|a, b| candidates(b).total_cmp(&candidates(a)));
        let is_own = |one: &PageRectangle| {
            std::ptr::eq(&one.prepared.case, case) && one.rectangle == *rectangle
        };
        rectangles.iter().position(is_own).map_or(0, |rank| {
            let least = if rank == 0 { *AUDITED.start() } else { 0 };
            ((candidates(&rectangles[rank]) / CANDIDATES_PER_AUDITED) as usize)
                .clamp(least, *AUDITED.end())
        })
    }

    /// The case, the rectangle and the portion of it that make up a batch.
    pub fn portion(&self, page: u64, mut index: u64) -> (&PreparedCase, Rectangle, Rectangle) {
        for one in self.rectangles_of(page) {
            if index < one.batches {
                let portion = one.rectangle.portion(index, one.batches);
                return (one.prepared, one.rectangle, portion);
            }
            index -= one.batches;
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
    CandidateBuckets::bytes(capacity as usize) + sorted + of_rectangle
}

pub fn least_memory(family: &Family, definition: &SieveDefinition) -> Result<u64> {
    let limit = layout::number_limit(&cases_of(family, definition)?);
    Ok(LEAST_SHARED_BYTES + worker_bytes(LEAST_CAPACITY, limit))
}
