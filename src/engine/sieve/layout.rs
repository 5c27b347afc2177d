//! Forecasts the cost of each case, and so sizes the pages.
//!
//! A **strip** is the part of a case with u in one range. `propose` chooses each case's width of
//! strips and its weight, which the checkpoint stores; `pages` turns them into rectangles.

use serde::{Deserialize, Serialize};

use super::case::{Rectangle, SieveCase};
use super::classes::Scale;
use super::family::Family;
use super::generate::MOST_POSITIONS;
use super::strikes::{StrikingPrimes, depth_for};
use super::tables::Strategy;
use crate::engine::Proposal;
use crate::engine::shared::paging::MOST_PAGES;
use crate::engine::sieve::clean::Clean;
use crate::plan::Tuning;

/// The widest strip. The generator keeps one bit for each odd u of it, 8 MiB in all, and the
/// kernels need offsets below 2³⁰.
pub const MOST_U_LENGTH: u64 = 1 << 27;
/// The most v in a batch. The generator keeps 8 bytes for each clean one.
pub const MOST_V_LENGTH: u64 = 1 << 23;
/// A page has this many candidates for each listed value. More spread the cost of building the rows
/// more widely, but make a page longer and take more memory.
const CANDIDATES_PER_VALUE: f64 = 8.0;
/// In a page. With fewer, setting up and saving the page would weigh too much.
const LEAST_CANDIDATES: f64 = 2e6;
/// In a page. It limits the work that a crash loses, and the buckets to 4 bytes times this.
const MOST_CANDIDATES: f64 = 2e8;
/// The share of all values of the listed variable that a typical rectangle has to list.
const LISTED_SHARE: f64 = 0.65;
/// Setting up a case. This and the costs below are in nanoseconds. They decide how evenly the pages
/// share the work, and whether `auto` takes the sieve, but never what is found.
const CASE_COST: f64 = 2e6;
/// Sieving one position of a line.
const POSITION_COST: f64 = 0.8;
/// Starting a line, which finds the first strike of every prime. It matters where lines are short.
const LINE_COST: f64 = 2.5e4;
/// Each strip sets up its clean numbers and strikes, at this cost for each position of a line.
const SET_UP_COST: f64 = 200.0;
/// Sieving the clean numbers, for each integer up to the limit.
const CLEAN_NUMBER_COST: f64 = 15.0;
/// Weights are integers, so that page borders are exact. A larger factor rounds cheap cases less,
/// but dear ones reach the largest weight, 2³² − 1, sooner.
const WEIGHT_OF_NANOSECOND: f64 = 1e6;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SieveCaseDefinition {
    pub scale: Scale,
    /// Whether 5 divides y, and w.
    pub fives: [bool; 2],
    /// The width of each strip, in u.
    pub strip: u64,
    /// The forecast cost of a unit of area in the plane of (u, v), times `WEIGHT_OF_NANOSECOND`.
    pub weight: u64,
}

/// `pages` says how these make up the pages.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SieveDefinition {
    pub cases: Vec<SieveCaseDefinition>,
}

/// Estimates how many candidates a region has.
pub struct Forecaster<'a> {
    family: &'a Family,
    primes: &'a StrikingPrimes,
    clean: &'a Clean,
}

/// A number above every u and v, up to which the clean numbers are needed.
pub fn number_limit(cases: &[SieveCase]) -> u64 {
    let ends = cases
        .iter()
        .flat_map(|case| [case.u_range(1).end, case.v_end(&(0..u64::MAX))]);
    ends.max().unwrap_or(1)
}

pub fn striking_primes(family: &Family, cases: &[SieveCase]) -> StrikingPrimes {
    let positions = cases
        .iter()
        .map(|case| case.u_range(1).end / case.step() + 1);
    StrikingPrimes::new(
        family,
        depth_for(positions.max().unwrap_or(1).min(MOST_POSITIONS)),
    )
}

/// What one case is expected to hold.
#[derive(Debug, Clone, Copy)]
pub struct Forecast {
    /// Candidates for each unit of area in the plane of (u, v).
    pub density: f64,
    pub candidates: f64,
    positions: f64,
    area: f64,
}

impl Forecast {
    /// About how many candidates a rectangle has, judged by the range of u in its middle.
    pub fn candidates_in(self, case: &SieveCase, rectangle: &Rectangle) -> f64 {
        let all_u = case.u_range(rectangle.v.start.midpoint(rectangle.v.end));
        let width = all_u
            .end
            .min(rectangle.u.end)
            .saturating_sub(all_u.start.max(rectangle.u.start));
        self.density * width as f64 * (rectangle.v.end - rectangle.v.start) as f64
    }

    /// The candidates in the average strip of this length.
    fn in_strip(self, case: &SieveCase, strip: u64) -> f64 {
        self.candidates / case.u_range(1).end.div_ceil(strip) as f64
    }
}

impl<'a> Forecaster<'a> {
    pub fn new(family: &'a Family, primes: &'a StrikingPrimes, clean: &'a Clean) -> Forecaster<'a> {
        Forecaster {
            family,
            primes,
            clean,
        }
    }

    /// The share of all numbers near the middle of a range that is clean, by residue modulo 16.
    fn clean_shares(&self, end: u64) -> [f64; 16] {
        let sample = end / 3..end.min(end / 3 + 8192);
        let mut shares = [0.0; 16];
        let weight = 1.0 / (sample.end - sample.start) as f64;
        self.clean
            .for_each(sample, |number| shares[number as usize % 16] += weight);
        shares
    }

    /// The width that cuts a case into equal strips, each at most about `most` wide.
    fn strip_length(case: &SieveCase, most: u64) -> u64 {
        let (end, step) = (case.u_range(1).end, case.step());
        let strips = end.div_ceil(most.min(MOST_U_LENGTH) / step * step);
        end.div_ceil(strips).next_multiple_of(step)
    }

    /// The width of a case's strips. A square rectangle has the narrowest range of left sides, and
    /// so the shortest list. But a strip is at least one full line wide, since short lines are slow
    /// to sieve.
    fn strip(case: &SieveCase, forecast: Forecast, in_page: f64) -> u64 {
        let side = (in_page / forecast.candidates / 2.0).sqrt() * case.u_range(1).end as f64;
        let line = MOST_POSITIONS * case.step();
        let lines = ((side / line as f64).round() as u64).max(1);
        Forecaster::strip_length(case, line.saturating_mul(lines))
    }

    /// About how many positions a line has.
    fn line_positions(case: &SieveCase) -> u64 {
        Forecaster::strip_length(case, MOST_POSITIONS * case.step()) / case.step()
    }

    pub fn forecast(&self, case: &SieveCase) -> Forecast {
        let ends @ [u_end, v_end] = [case.u_range(1).end, case.v_end(&(0..u64::MAX))];
        let [u_shares, v_shares] = ends.map(|end| self.clean_shares(end));
        let classes = || {
            (0..16)
                .flat_map(|v| (0..16).map(move |u| (u, v)))
                .filter(|&(u, v)| case.two.allowed[v] >> u & 1 == 1)
        };
        // Few clean numbers are multiples of 5, so u and v each fall in a class prime to 5 about
        // 5/4 as often as `share` assumes: 1.56 ≈ (5/4)². The higher moduli get no such correction.
        let five = case.five.share() * if case.five.modulus == 5 { 1.56 } else { 1.0 };
        let left = self.primes.share_left(Forecaster::line_positions(case));
        let density = five
            * left
            * classes()
                .map(|(u, v)| u_shares[u] * v_shares[v])
                .sum::<f64>();
        let area = u_end as f64 * v_end as f64
            / if case.scale.f == case.scale.e {
                4.0
            } else {
                2.0
            };
        Forecast {
            density,
            candidates: density * area,
            area,
            positions: area * five * classes().map(|(_, v)| v_shares[v] / 16.0).sum::<f64>(),
        }
    }

    /// The way to probe a case with strips of this length, when a page has this many candidates.
    pub fn strategy(
        &self,
        case: &SieveCase,
        forecast: Forecast,
        strip: u64,
        in_page: f64,
    ) -> Strategy {
        let (bucketing, length) = Strategy::best_bucketing(self.family, case);
        let in_rectangle = in_page.min(forecast.in_strip(case, strip));
        Strategy::new(
            self.family,
            case,
            bucketing,
            in_rectangle,
            LISTED_SHARE * length,
        )
    }
}

pub fn propose(family: &Family, tuning: &Tuning) -> Proposal {
    let cases = SieveCase::all(family);
    let limit = number_limit(&cases);
    let (primes, clean) = (
        striking_primes(family, &cases),
        Clean::new(family.quartic(), limit),
    );
    let forecaster = Forecaster::new(family, &primes, &clean);
    let (mut definitions, mut total, mut pages) = (Vec::new(), 0.0, 0.0);
    for case in &cases {
        let forecast = forecaster.forecast(case);
        let wanted = CANDIDATES_PER_VALUE * LISTED_SHARE * Strategy::best_bucketing(family, case).1;
        let in_page = wanted.clamp(LEAST_CANDIDATES, MOST_CANDIDATES);
        let strip = Forecaster::strip(case, forecast, in_page);
        let cost = forecast.candidates * forecaster.strategy(case, forecast, strip, in_page).cost
            + forecast.positions * POSITION_COST
            + (case.u_range(1).end / case.step()) as f64 * SET_UP_COST
            + forecast.positions / Forecaster::line_positions(case) as f64 * LINE_COST
            + CASE_COST;
        total += cost;
        pages += forecast.candidates / in_page;
        definitions.push(SieveCaseDefinition {
            scale: case.scale,
            fives: case.five.divides,
            strip,
            weight: ((cost / forecast.area * WEIGHT_OF_NANOSECOND) as u64)
                .clamp(1, u32::MAX.into()),
        });
    }
    let pages = (pages.ceil() as u64)
        .max(tuning.min_pages.unwrap_or(1))
        .clamp(1, MOST_PAGES);
    Proposal::new(
        &SieveDefinition { cases: definitions },
        tuning.page_prime.unwrap_or(pages),
        total + CLEAN_NUMBER_COST * limit as f64,
    )
}
