//! Forecasts the candidates and the cost of each case, and so proposes the definition that `pages` reads.
//!
//! The sizes of pages only shape new runs. `CaseForecast::new` and `in_rectangle` also choose the probe of runs
//! that store none, so they may not change.

use super::case::{Rectangle, SieveCase};
use super::clean::Clean;
use super::cost::{self, LISTED_SHARE, ProbeFigures};
use super::family::Family;
use super::generate::MOST_POSITIONS;
use super::pages::{Pages, SieveCaseDefinition, SieveDefinition};
use super::strategy::ProbeChooser;
use super::strikes::{StrikingPrimes, depth_for};
use crate::engine::Proposal;
use crate::engine::shared::paging::MOST_PAGES;
use crate::plan::Tuning;

/// The widest trapezoid. The generator keeps one bit for each odd u of it, 8 MiB in all, and the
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
/// The numbers from which the share of clean ones is forecast.
const CLEAN_SAMPLE: u64 = 8192;
/// Weights are integers, so that page borders are exact. A larger factor rounds cheap cases less,
/// but dear ones reach the largest weight, 2³² − 1, sooner.
const WEIGHT_OF_NANOSECOND: f64 = 1e6;

/// A number above every u and v, up to which the clean numbers are needed.
pub fn number_limit(cases: &[SieveCase]) -> u64 {
    let ends = cases
        .iter()
        .flat_map(|case| [case.u_range(1).end, case.v_end(&(0..u64::MAX))]);
    ends.max().unwrap_or(1)
}

pub fn striking_primes(family: &Family, cases: &[SieveCase]) -> StrikingPrimes {
    let positions = |case: &SieveCase| case.u_range(1).end / case.step() + 1;
    let most = cases.iter().map(positions).max().unwrap_or(1);
    StrikingPrimes::new(family, depth_for(most.min(MOST_POSITIONS)))
}

/// What one case is expected to hold.
#[derive(Debug, Clone, Copy)]
pub struct CaseForecast {
    /// Candidates for each unit of area in the plane of (u, v).
    pub density: f64,
    pub candidates: f64,
    positions: f64,
    area: f64,
}

impl CaseForecast {
    pub fn new(case: &SieveCase, primes: &StrikingPrimes, clean: &Clean) -> CaseForecast {
        let ends @ [u_end, v_end] = [case.u_range(1).end, case.v_end(&(0..u64::MAX))];
        let [u_shares, v_shares] = ends.map(|end| clean_shares(clean, end));
        let classes = || {
            (0..16)
                .flat_map(|v| (0..16).map(move |u| (u, v)))
                .filter(|&(u, v)| case.two.allowed[v] >> u & 1 == 1)
        };
        // Few clean numbers are multiples of 5, so u and v each fall in a class prime to 5 about
        // 5/4 as often as `share` assumes: 1.56 ≈ (5/4)². The higher moduli get no such correction.
        let five = case.five.share() * if case.five.modulus == 5 { 1.56 } else { 1.0 };
        let left = primes.share_left(line_positions(case));
        let clean_pairs: f64 = classes().map(|(u, v)| u_shares[u] * v_shares[v]).sum();
        let density = five * left * clean_pairs;
        // A triangle, of which only the half with u ≥ v counts if f = e.
        let is_halved = case.scale.f == case.scale.e;
        let area = u_end as f64 * v_end as f64 / if is_halved { 4.0 } else { 2.0 };
        CaseForecast {
            density,
            candidates: density * area,
            area,
            positions: area * five * classes().map(|(_, v)| v_shares[v] / 16.0).sum::<f64>(),
        }
    }

    /// About how many candidates a rectangle has, judged by the range of u in its middle.
    pub fn candidates_in(self, case: &SieveCase, rectangle: &Rectangle) -> f64 {
        let all_u = case.u_range(rectangle.v.start.midpoint(rectangle.v.end));
        let width = all_u
            .end
            .min(rectangle.u.end)
            .saturating_sub(all_u.start.max(rectangle.u.start));
        self.density * width as f64 * (rectangle.v.end - rectangle.v.start) as f64
    }

    /// The candidates of a typical rectangle: those of a page, or of the average trapezoid if it has fewer.
    pub fn in_rectangle(self, case: &SieveCase, width: u64, in_page: f64) -> f64 {
        in_page.min(self.candidates / case.u_range(1).end.div_ceil(width) as f64)
    }

    /// The width of a case's trapezoids. A square rectangle has the narrowest range of left sides, and
    /// so the shortest list. But a trapezoid is at least one full line wide, since short lines are slow
    /// to sieve.
    fn width(self, case: &SieveCase, in_page: f64) -> u64 {
        // The case is a triangle, so half of a square.
        let side = (in_page / self.candidates / 2.0).sqrt() * case.u_range(1).end as f64;
        let line = MOST_POSITIONS * case.step();
        let lines = ((side / line as f64).round() as u64).max(1);
        equal_width(case, line.saturating_mul(lines))
    }
}

/// The share of all numbers that is clean, by residue modulo 16, in a sample from a third of the way to `end`.
fn clean_shares(clean: &Clean, end: u64) -> [f64; 16] {
    let sample = end / 3..end.min(end / 3 + CLEAN_SAMPLE);
    let mut shares = [0.0; 16];
    let weight = 1.0 / (sample.end - sample.start) as f64;
    clean.for_each(sample, |number| shares[number as usize % 16] += weight);
    shares
}

/// The width that cuts a case into equal trapezoids, each at most about `most` wide.
fn equal_width(case: &SieveCase, most: u64) -> u64 {
    let (end, step) = (case.u_range(1).end, case.step());
    let count = end.div_ceil(most.min(MOST_U_LENGTH) / step * step);
    end.div_ceil(count).next_multiple_of(step)
}

/// About how many positions a line has.
fn line_positions(case: &SieveCase) -> u64 {
    equal_width(case, MOST_POSITIONS * case.step()) / case.step()
}

pub fn propose(family: &Family, tuning: &Tuning) -> Proposal {
    let cases = SieveCase::all(family);
    let limit = number_limit(&cases);
    let (primes, clean) = (striking_primes(family, &cases), Clean::new(family, limit));
    let figures = ProbeFigures::for_new_runs();
    let mut definition = SieveDefinition { cases: Vec::new() };
    let (mut choosers, mut total, mut pages) = (Vec::new(), 0.0, 0.0);
    for case in &cases {
        let forecast = CaseForecast::new(case, &primes, &clean);
        let chooser = ProbeChooser::new(case);
        let wanted = CANDIDATES_PER_VALUE * LISTED_SHARE * chooser.whole_length;
        let in_page = wanted.clamp(LEAST_CANDIDATES, MOST_CANDIDATES);
        let width = forecast.width(case, in_page);
        let (_, probing) = chooser.cheapest(&figures, forecast.in_rectangle(case, width, in_page));
        let cost = forecast.candidates * probing
            + forecast.positions * cost::POSITION.get()
            + (case.u_range(1).end / case.step()) as f64 * cost::SET_UP.get()
            + forecast.positions / line_positions(case) as f64 * cost::LINE.get()
            + cost::CASE.get();
        total += cost;
        pages += forecast.candidates / in_page;
        let weight = (cost / forecast.area * WEIGHT_OF_NANOSECOND) as u64;
        definition.cases.push(SieveCaseDefinition {
            scale: case.scale,
            fives: case.five.divides,
            width,
            weight: weight.clamp(1, u32::MAX.into()),
            probe: None,
        });
        choosers.push((forecast, chooser));
    }
    let least = (pages.ceil() as u64).max(tuning.min_pages.unwrap_or(1));
    let count = tuning.page_prime.unwrap_or(least.clamp(1, MOST_PAGES));
    // Pages of equal weight need not have the candidates that each case wanted, so the choice is made last.
    let pages = Pages::new(count, &cases, &definition);
    for (number, (forecast, chooser)) in choosers.iter().enumerate() {
        let stored = &mut definition.cases[number];
        let in_page = forecast.density * pages.area_of_page(number);
        let candidates = forecast.in_rectangle(&cases[number], stored.width, in_page);
        stored.probe = Some(chooser.cheapest(&figures, candidates).0);
    }
    total += cost::CLEAN_NUMBER.get() * limit as f64;
    Proposal::new(&definition, count, total)
}
