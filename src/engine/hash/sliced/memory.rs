//! How much of its slices a worker holds, and the memory of that. None of this changes a tally.
//!
//! The `scale` of a worker is the length of its lists, in expected slices, or of its store, in typical cells.

use super::coarse;
use super::definition::{ALL_HALVES, PerHalf, SlicedCase};
use super::gathered;
use super::part::BYTES_FOR_A_VALUE;
use super::tables::SlicedTables;
use crate::Result;
use crate::congruence::LocalTable;
use crate::engine::hash::capacity::Capacity;
use crate::engine::hash::cells::bucket_count;
use crate::engine::hash::list::BUCKET_BYTES;
use crate::engine::shared::memory::workers_within;
use crate::engine::{Demand, Footprint, Resources};

/// The slices of different coarse pairs differ in length by about this factor.
const MOST_SCALE: f64 = 2.5;
/// With this, a side is gone through up to 16 times; less would only crawl.
const LEAST_SCALE: f64 = MOST_SCALE / 8.0;
/// The expected length of a very short list is rough, so it is taken to be at least this.
const SHORT_LIST: f64 = 2e4;
/// An entry has a fingerprint, an id and a lead, and while it is sorted a bucket and a second fingerprint.
const ENTRY_BYTES: u64 = 20;
/// A worker makes do with one in so many of the values that it would like to hold.
const LEAST_SHARE: usize = 16;

/// The length of each list of a case. One below an eighth of the longest is not cut, which would cost passes and
/// save little.
pub fn most_entries(case: &SlicedCase, scale: f64) -> PerHalf<usize> {
    let longest = case.entries.into_iter().flatten().fold(0, u64::max) as f64;
    let of_half = |expected: u64| {
        let negligible = (longest * scale / 8.0).min(expected as f64 * MOST_SCALE);
        ((expected as f64).max(SHORT_LIST) * scale)
            .max(negligible)
            .ceil() as usize
    };
    case.entries.map(|side| side.map(of_half))
}

impl SlicedTables {
    /// Of a worker's lists and their values, in one case.
    fn case_bytes(&self, case: &SlicedCase, locals: &[LocalTable], scale: f64) -> u64 {
        let locals = coarse::tables_of(locals, case.moduli.len(), case.coarse_pairs() / 2);
        let values = |&part: &usize| {
            let divides = |&&prime: &&u64| self.diagonal.divides(prime, case.signatures[part]);
            let step: u64 = self.diagonal.primes.iter().filter(divides).product();
            self.diagonal.summands[part].form.tuples() as u64 / step + 1
        };
        let of_halves = ALL_HALVES.map(|(side, half)| {
            let (parts, expected) = (&case.halves[side][half], case.entries[side][half]);
            // A portion ends only between two values of its first part, and so may be this much too long.
            let beyond = (expected * case.slices[side][half])
                .div_ceil(parts.first().map_or(1, values))
                .min(expected / 8);
            let entries = most_entries(case, scale)[side][half] as u64 + 2 * beyond;
            entries * (ENTRY_BYTES + (size_of::<i32>() * parts.len()) as u64)
                + BUCKET_BYTES as u64 * bucket_count(&locals, side, half) * case.digits(side)
                + BYTES_FOR_A_VALUE * parts.iter().map(values).sum::<u64>()
        });
        of_halves.iter().sum()
    }

    fn worker_bytes(&self, scale: f64, capacity: Capacity) -> u64 {
        self.bytes_with([scale; 2], capacity)
    }

    fn bytes_with(&self, [scale, gathered_scale]: [f64; 2], capacity: Capacity) -> u64 {
        let cases = self.cases().filter(|(case, _)| case.units() > 0);
        let bytes = cases.map(|(case, locals)| match &case.gathering {
            Some(gathering) => gathered::worker_bytes(case, gathering, gathered_scale),
            None => self.case_bytes(case, locals, scale) + capacity.bytes(),
        });
        bytes.max().unwrap_or(capacity.bytes())
    }

    /// The values that the smaller side of a cell has.
    fn typical_cell(&self) -> f64 {
        let sliced = self.cases().filter(|(case, _)| case.gathering.is_none());
        let sides = sliced.map(|(case, _)| case.cell_values);
        sides.fold(1, |most, [a, b]| a.min(b).max(most)) as f64
    }

    /// Cells differ in size, so it holds twice the typical one, and up to eight times while that is cheap.
    fn full_capacity(&self) -> Capacity {
        let typical = self.typical_cell();
        Capacity::for_values((Capacity::MOST.safe as f64).clamp(2.0 * typical, 8.0 * typical))
    }

    pub fn least_memory(&self) -> u64 {
        self.worker_bytes(LEAST_SCALE, self.full_capacity().lean_share(LEAST_SHARE))
    }

    /// The scales of each worker for sliced and for gathered cases, its capacity, and what all take together.
    pub fn fit(&self, resources: Resources) -> Result<([f64; 2], Capacity, Footprint)> {
        let (mut scale, mut capacity) = (MOST_SCALE, self.full_capacity());
        let least = capacity.lean_share(LEAST_SHARE);
        let enough = Capacity::for_values(capacity.values as f64 / 2.0);
        let demand = Demand {
            shared: 0,
            worker: self.worker_bytes(scale / 2.0, enough),
            least_worker: self.least_memory(),
        };
        let workers = workers_within(resources, demand)?;
        // Short lists and small buffers both cost passes, so whichever would hold more of its work shrinks first.
        // Cutting both halves of a side to k of their length leaves k² of a cell.
        while self.worker_bytes(scale, capacity) > resources.memory / workers as u64 {
            let held_by_buffers = capacity.shrunk().values as f64 / (2.0 * self.typical_cell());
            let held_by_lists = (scale / 2.0).min(1.0).powi(2);
            if scale == LEAST_SCALE || held_by_buffers >= held_by_lists && capacity != least {
                capacity = capacity.shrunk();
            } else {
                scale /= 2.0;
            }
        }
        // A worker holds one case at a time, and a gathered one often needs less.
        let mut scales = [scale, MOST_SCALE];
        while self.bytes_with(scales, capacity) > resources.memory / workers as u64 {
            scales[1] /= 2.0;
        }
        let footprint = Footprint {
            bytes: workers as u64 * self.bytes_with(scales, capacity),
            ..demand.footprint(workers)
        };
        Ok((scales, capacity, footprint))
    }
}
