//! Forecasts the cost of each case, and so sizes the pages.

use serde::{Deserialize, Serialize};

use super::case::{Case, Tile};
use super::classes::Scale;
use super::family::Family;
use super::generate::MOST_CELLS;
use super::strikes::{StrikingPrimes, depth_for};
use super::tables::Strategy;
use crate::engine::Proposal;
use crate::engine::shared::clean::Clean;
use crate::engine::shared::paging::MOST_PAGES;
use crate::plan::Tuning;

/// Limits on a batch's sides, which bound the tables that the generator makes for it.
pub const MOST_LENGTHS: [u64; 2] = [1 << 27, 1 << 23];
/// A page has this many candidates for each listed value, to pay for building the rows.
const CANDIDATES_PER_VALUE: f64 = 8.0;
const LEAST_CANDIDATES: f64 = 2e6;
const MOST_CANDIDATES: f64 = 2e8;
/// The share of its whole list that the real range of a typical tile leaves.
const LISTED_SHARE: f64 = 0.65;
/// In nanoseconds.
const CASE_COST: f64 = 2e6;
const CELL_COST: f64 = 0.8;
/// For each line's worth of cells; it matters where lines are short.
const LINE_COST: f64 = 2.5e4;
/// Each strip sets up its clean numbers and strikes, at this cost for each cell of a line.
const SET_UP_COST: f64 = 200.0;
const CLEAN_NUMBER_COST: f64 = 15.0;
/// The weight of an area that costs one nanosecond.
const WEIGHT_OF_NANOSECOND: f64 = 1e6;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CaseDefinition {
    pub scale: Scale,
    /// Whether 5 divides y, and w.
    pub fives: [bool; 2],
    /// The length in u of a strip.
    pub strip: u64,
    /// Of a unit of area in the plane of (u, v).
    pub weight: u64,
}

/// `pages` says how these make up the pages.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Definition {
    pub cases: Vec<CaseDefinition>,
}

/// Estimates how many candidates a region has.
pub struct Census<'a> {
    family: &'a Family,
    primes: &'a StrikingPrimes,
    clean: &'a Clean,
}

pub fn number_limit(cases: &[Case]) -> u64 {
    let ends = cases
        .iter()
        .flat_map(|case| [case.u_range(1).end, case.v_end(&(0..u64::MAX))]);
    ends.max().unwrap_or(1)
}

pub fn striking_primes(family: &Family, cases: &[Case]) -> StrikingPrimes {
    let cells = cases
        .iter()
        .map(|case| case.u_range(1).end / case.step() + 1);
    StrikingPrimes::new(family, depth_for(cells.max().unwrap_or(1).min(MOST_CELLS)))
}

/// What one case is expected to hold.
#[derive(Debug, Clone, Copy)]
pub struct Forecast {
    /// Candidates for each unit of area in the plane of (u, v).
    pub density: f64,
    pub candidates: f64,
    cells: f64,
    area: f64,
}

impl Forecast {
    /// About how many candidates a tile has, judged by the row in its middle.
    pub fn candidates_in(self, case: &Case, tile: &Tile) -> f64 {
        let row = case.u_range(tile.v.start.midpoint(tile.v.end));
        let width = row
            .end
            .min(tile.u.end)
            .saturating_sub(row.start.max(tile.u.start));
        self.density * width as f64 * (tile.v.end - tile.v.start) as f64
    }

    /// The candidates in the average strip of this length.
    fn in_strip(self, case: &Case, strip: u64) -> f64 {
        self.candidates / case.u_range(1).end.div_ceil(strip) as f64
    }
}

impl<'a> Census<'a> {
    pub fn new(family: &'a Family, primes: &'a StrikingPrimes, clean: &'a Clean) -> Census<'a> {
        Census {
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

    /// Of equal strips that are at most about this long.
    fn strip_length(case: &Case, most: u64) -> u64 {
        let (end, step) = (case.u_range(1).end, case.step());
        let strips = end.div_ceil(most.min(MOST_LENGTHS[0]) / step * step);
        end.div_ceil(strips).next_multiple_of(step)
    }

    /// A square tile has the narrowest range of left sides, and so the shortest list. But a strip
    /// has room for a whole line, since short lines are slow to sieve.
    fn strip(case: &Case, forecast: Forecast, in_page: f64) -> u64 {
        let side = (in_page / forecast.candidates / 2.0).sqrt() * case.u_range(1).end as f64;
        let line = MOST_CELLS * case.step();
        let lines = ((side / line as f64).round() as u64).max(1);
        Census::strip_length(case, line.saturating_mul(lines))
    }

    /// About how many cells a line has.
    fn line_cells(case: &Case) -> u64 {
        Census::strip_length(case, MOST_CELLS * case.step()) / case.step()
    }

    pub fn forecast(&self, case: &Case) -> Forecast {
        let ends = [case.u_range(1).end, case.v_end(&(0..u64::MAX))];
        let [u_shares, v_shares] = ends.map(|end| self.clean_shares(end));
        let classes = || {
            (0..16)
                .flat_map(|v| (0..16).map(move |u| (u, v)))
                .filter(|&(u, v)| case.two.allowed[v] >> u & 1 == 1)
        };
        // Unless the case says otherwise, 5 divides few clean numbers, which favours the rest.
        let five = case.five.share() * if case.five.modulus == 5 { 1.56 } else { 1.0 };
        let left = self.primes.share_left(Census::line_cells(case));
        let density = five
            * left
            * classes()
                .map(|(u, v)| u_shares[u] * v_shares[v])
                .sum::<f64>();
        let area = ends[0] as f64 * ends[1] as f64
            / if case.scale.f == case.scale.e {
                4.0
            } else {
                2.0
            };
        Forecast {
            density,
            candidates: density * area,
            area,
            cells: area * five * classes().map(|(_, v)| v_shares[v] / 16.0).sum::<f64>(),
        }
    }

    /// The way to probe a case with strips of this length, when a page has this many candidates.
    pub fn strategy(&self, case: &Case, forecast: Forecast, strip: u64, in_page: f64) -> Strategy {
        let (anchor, length) = Strategy::best_anchor(self.family, case);
        let in_tile = in_page.min(forecast.in_strip(case, strip));
        Strategy::new(self.family, case, anchor, in_tile, LISTED_SHARE * length)
    }
}

pub fn propose(family: &Family, tuning: &Tuning) -> Proposal {
    let cases = Case::all(family);
    let limit = number_limit(&cases);
    let (primes, clean) = (
        striking_primes(family, &cases),
        Clean::new(family.quartic(), limit),
    );
    let census = Census::new(family, &primes, &clean);
    let (mut definitions, mut total, mut pages) = (Vec::new(), 0.0, 0.0);
    for case in &cases {
        let forecast = census.forecast(case);
        let wanted = CANDIDATES_PER_VALUE * LISTED_SHARE * Strategy::best_anchor(family, case).1;
        let in_page = wanted.clamp(LEAST_CANDIDATES, MOST_CANDIDATES);
        let strip = Census::strip(case, forecast, in_page);
        let cost = forecast.candidates * census.strategy(case, forecast, strip, in_page).cost
            + forecast.cells * CELL_COST
            + (case.u_range(1).end / case.step()) as f64 * SET_UP_COST
            + forecast.cells / Census::line_cells(case) as f64 * LINE_COST
            + CASE_COST;
        total += cost;
        pages += forecast.candidates / in_page;
        definitions.push(CaseDefinition {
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
        &Definition { cases: definitions },
        tuning.page_prime.unwrap_or(pages),
        total + CLEAN_NUMBER_COST * limit as f64,
    )
}
