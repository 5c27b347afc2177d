//! The factor sieve for a(x⁴ − z⁴) = b·y⁴ + c·w⁴. docs/sieve.md has the method and the proofs.
//!
//! Only some primes can divide the right side, and the left side has three factors. So most pairs
//! (x, z) are sieved out (`generate`); the rest are presorted (`buckets`) and solved for y and w
//! with bit rows (`probe`).

mod anchor;
mod batch;
mod buckets;
mod case;
mod classes;
mod clean;
mod describe;
mod family;
mod generate;
mod layout;
mod probe;
mod sorted;
mod strikes;
mod survivors;
mod tables;
#[cfg(test)]
mod tests;

pub use self::family::Family;
pub use self::layout::{Definition, lay_out};

use self::buckets::Buckets;
use self::case::{Case, Tile, Tiling};
use self::clean::Clean;
use self::layout::{Census, Forecast, MOST_CELLS, MOST_LENGTHS};
use self::strikes::StrikingPrimes;
use self::tables::{MOST_KEYS, MOST_SORTED, Strategy};
use super::support::{foreign_layout, lanes_within};
use super::{Batch, Counts, Engine, Method, Resources};
use crate::Result;
use crate::plan::Search;
use crate::simd::Kernel;

/// Beyond this the clean numbers are sieved anew for each tile, so that start-up stays short.
const MOST_TABLE_BYTES: u64 = 128 << 20;
const LEAST_CAPACITY: u64 = 1 << 16;
/// Forecasts of a tile's candidates are good to about this factor.
const FORECAST_MARGIN: f64 = 1.15;

struct PlannedCase {
    case: Case,
    tiling: Tiling,
    strategy: Strategy,
    forecast: Forecast,
    /// The number of the case's first tile.
    first_tile: u64,
    /// Into how many batches a tile is cut, so that each fits a lane.
    slices: u64,
}

pub struct SieveEngine {
    search: Search,
    family: Family,
    clean: Clean,
    primes: StrikingPrimes,
    cases: Vec<PlannedCase>,
    tiles: u64,
    pages: u64,
    kernel: Kernel,
    /// The candidates that a lane holds.
    capacity: usize,
    lanes: usize,
    memory_bytes: u64,
}

impl SieveEngine {
    pub fn new(
        search: &Search,
        family: Family,
        definition: &Definition,
        pages: u64,
        resources: Resources,
    ) -> Result<SieveEngine> {
        let cases = Case::all(&family);
        let is_same = cases.len() == definition.cases.len()
            && cases.iter().zip(&definition.cases).all(|(case, stored)| {
                let [u, v] = stored.lengths;
                (case.scale, case.five.divides) == (stored.scale, stored.fives)
                    && u.is_multiple_of(case.step())
                    && (1..=MOST_LENGTHS[0].min(MOST_CELLS * case.step())).contains(&u)
                    && (1..=MOST_LENGTHS[1]).contains(&v)
            });
        if !is_same {
            return Err(foreign_layout("its cases are different"));
        }
        let limit = layout::number_limit(&cases);
        let (primes, mut clean) = (
            layout::striking_primes(&family, &cases),
            Clean::new(&family, limit),
        );
        let census = Census::new(&family, &primes, &clean);
        let (mut planned, mut tiles, mut in_tile) = (Vec::new(), 0, Vec::new());
        for (case, stored) in cases.into_iter().zip(&definition.cases) {
            let (forecast, tiling) = (census.forecast(&case), Tiling::new(&case, stored.lengths));
            let area = stored.lengths[0] as f64 * stored.lengths[1] as f64;
            in_tile.push((forecast.density * area).min(forecast.candidates) * FORECAST_MARGIN);
            let first_tile = tiles;
            tiles += tiling.count();
            planned.push(PlannedCase {
                strategy: census.strategy(&case, forecast, stored.lengths),
                case,
                tiling,
                forecast,
                first_tile,
                slices: 1,
            });
        }

        let largest = in_tile.iter().copied().fold(0.0, f64::max) as u64;
        let has_table = Clean::table_bytes(limit) <= MOST_TABLE_BYTES.min(resources.memory / 4);
        let shared_bytes = (4 << 20)
            + if has_table {
                Clean::table_bytes(limit)
            } else {
                0
            };
        let room = resources.memory.saturating_sub(shared_bytes) / resources.threads as u64;
        let mut capacity = largest.max(LEAST_CAPACITY);
        while capacity > LEAST_CAPACITY && lane_bytes(capacity, limit) > room {
            capacity -= capacity / 16;
        }
        let lanes = lanes_within(resources, shared_bytes, lane_bytes(capacity, limit))?;
        for (case, in_tile) in planned.iter_mut().zip(in_tile) {
            case.slices = (in_tile as u64).div_ceil(capacity).max(1);
        }
        if has_table {
            clean = Clean::with_table(&family, limit);
        }
        Ok(SieveEngine {
            search: search.clone(),
            family,
            clean,
            primes,
            cases: planned,
            tiles,
            pages,
            kernel: resources.kernel,
            capacity: capacity as usize,
            lanes,
            memory_bytes: shared_bytes + lanes as u64 * lane_bytes(capacity, limit),
        })
    }

    /// The tiles of a page, each with its case and the number of its slices.
    fn tiles_of(&self, page: u64) -> impl Iterator<Item = (&PlannedCase, Tile, u64)> {
        (page..self.tiles)
            .step_by(self.pages as usize)
            .map(|number| {
                let planned =
                    &self.cases[self.cases.partition_point(|case| case.first_tile <= number) - 1];
                let tile = planned
                    .tiling
                    .tile(&planned.case, number - planned.first_tile);
                let slices = planned.slices.min(tile.v.end - tile.v.start).max(1);
                (planned, tile, slices)
            })
    }

    /// The case, the tile and the part of it that make up a batch.
    fn slice(&self, page: u64, mut index: u64) -> (&PlannedCase, Tile, Tile) {
        for (planned, tile, slices) in self.tiles_of(page) {
            if index < slices {
                let border =
                    |slice: u64| tile.v.start + (tile.v.end - tile.v.start) * slice / slices;
                let v = border(index)..border(index + 1);
                return (planned, tile.clone(), Tile { v, ..tile });
            }
            index -= slices;
        }
        // A page with no tile still checks itself.
        let nothing = Tile { u: 0..2, v: 0..0 };
        (&self.cases[0], nothing.clone(), nothing)
    }
}

/// The buckets; the sorted candidates; and the clean numbers, lines, keys and list of a tile.
fn lane_bytes(capacity: u64, limit: u64) -> u64 {
    let sorted = 40 * capacity.min(MOST_SORTED as u64);
    let of_tile = (limit.saturating_mul(8) + (4 << 20)).min(MOST_LENGTHS[0] / 4 + 12 * MOST_KEYS);
    Buckets::bytes(capacity as usize) + sorted + of_tile
}

impl Engine for SieveEngine {
    fn revision(&self) -> u32 {
        1
    }

    fn batches(&self, page: u64) -> u64 {
        self.tiles_of(page)
            .map(|(_, _, slices)| slices)
            .sum::<u64>()
            .max(1)
    }

    fn new_batch(&self) -> Box<dyn Batch + '_> {
        Box::new(batch::SieveBatch::new(self))
    }

    fn lanes(&self) -> usize {
        self.lanes
    }

    fn memory_bytes(&self) -> u64 {
        self.memory_bytes
    }

    /// The cells of all lines, counted with no regard to tiles.
    fn expected_counts(&self) -> Option<Counts> {
        let mut probed = 0;
        for PlannedCase { case, .. } in &self.cases {
            let everywhere = 0..u64::MAX;
            self.clean.for_each(0..case.v_end(&everywhere), |v| {
                let lines = case
                    .residues(v)
                    .map(|origin| case.cells(origin, v, &everywhere));
                probed += lines
                    .map(|cells| u128::from(cells.end - cells.start))
                    .sum::<u128>();
            });
        }
        Some(Counts { stored: 0, probed })
    }

    fn method(&self) -> Method {
        describe::method(self)
    }
}
