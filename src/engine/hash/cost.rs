//! The cost of a case under a set of moduli.
//!
//! The costs are nanoseconds on a fast core. They steer the choice of the moduli, the page count and the
//! choice of the engine, and never what is found. A run keeps the choice that it began with.

use super::list::{BUCKET_BYTES, ENTRY_BYTES};
use crate::congruence::HalfId::{Inner, Outer};
use crate::congruence::SideId::{Probed, Stored};
use crate::congruence::{HALVES, HalfId, LocalTable, SIDES, SideId};

/// For each stored value: inserting it, and its part in narrowing.
const STORE_COST: f64 = 1.2;
/// For each probed value: one look-up in the filter.
const PROBE_COST: f64 = 0.6;
/// For each vector of sums. A bucket of length n takes about n/8 + 1/2 of them.
const VECTOR_COST: f64 = 0.5;
/// For each block: finding its two buckets, if the lists are in the cache.
const BLOCK_COST: f64 = 14.0;
/// The same, if the lists are larger than `CACHED_LIST_BYTES`.
const UNCACHED_BLOCK_COST: f64 = 30.0;
/// For each cell: listing its blocks and clearing its filters. It keeps cells from being tiny.
const CELL_COST: f64 = 2500.0;
/// For each entry of a list: making it, once.
const ENTRY_COST: f64 = 20.0;
/// For each bucket of a list: counting and placing it, once.
const BUCKET_COST: f64 = 10.0;
/// Stored values whose filter just fits the first-level cache. A higher number makes for larger
/// cells and blocks, and more cache misses.
const CACHED_VALUES: f64 = 12e3;
/// With this many stored values, fingerprints that agree by chance and further passes double the cost of
/// a value. Well below that, the surcharge goes as the square root.
const CROWDED_VALUES: f64 = 8e6;
/// Where halves are gathered: for each bucket, for each tuple of kinds, and for each entry.
const GATHER_COSTS: [f64; 3] = [60.0, 5.0, 12.0];
/// A cell with this many probed values is charged double. A cell is never divided, so it should be
/// short beside a page.
const LONG_CELL: f64 = 5e7;
/// With k times `CACHED_VALUES` in a cell, each value costs k to this power times as much.
const CACHE_MISS_EXPONENT: f64 = 0.2;
/// The lists of a side are taken to stay in the last-level cache up to this size.
const CACHED_LIST_BYTES: f64 = 8e6;
/// The number of a cell must fit in 64 bits.
const MOST_CELLS: f64 = 1e18;

/// What a set of moduli does to a case. Every field is a product over the moduli.
#[derive(Debug, Clone, Copy)]
pub struct Effect {
    pub cells: f64,
    /// For each side: the share of its tuples, and the number of its blocks.
    pub shares: [f64; 2],
    pub blocks: [f64; 2],
    /// The share of each side's tuples in the cell of a typical tuple.
    pub cell_shares: [f64; 2],
    /// For each list: the share of its tuples, and the number of its buckets.
    pub listed: [[f64; 2]; 2],
    pub buckets: [[f64; 2]; 2],
    /// For each half, if they are gathered: its tuples of kinds.
    pub kinds: [[f64; 2]; 2],
}

impl Effect {
    pub const NONE: Effect = Effect {
        cells: 1.0,
        shares: [1.0; 2],
        blocks: [1.0; 2],
        cell_shares: [1.0; 2],
        listed: [[1.0; 2]; 2],
        buckets: [[1.0; 2]; 2],
        kinds: [[1.0; 2]; 2],
    };

    pub fn of(local: &LocalTable) -> Effect {
        let sides = local.sides.each_ref();
        // Weighted by the geometric mean of the sides, since the smaller side of a cell is stored.
        let weight = |&r: &u64| (sides[Stored].share_at(r) * sides[Probed].share_at(r)).sqrt();
        let total: f64 = local.residues.iter().map(weight).sum();
        Effect {
            cells: local.residues.len() as f64,
            shares: sides.map(|side| side.share()),
            blocks: sides.map(|side| side.pairs as f64),
            cell_shares: sides.map(|side| {
                let weighted = local.residues.iter().map(|r| weight(r) * side.share_at(*r));
                weighted.sum::<f64>() / total.max(f64::MIN_POSITIVE)
            }),
            listed: sides.map(|side| side.listed),
            buckets: sides.map(|side| side.codes.each_ref().map(|codes| codes.len() as f64)),
            ..Effect::NONE
        }
    }

    pub fn times(self, other: &Effect) -> Effect {
        let both = |a: [f64; 2], b: [f64; 2]| [a[0] * b[0], a[1] * b[1]];
        Effect {
            cells: self.cells * other.cells,
            shares: both(self.shares, other.shares),
            blocks: both(self.blocks, other.blocks),
            cell_shares: both(self.cell_shares, other.cell_shares),
            listed: SIDES.map(|side| both(self.listed[side], other.listed[side])),
            buckets: SIDES.map(|side| both(self.buckets[side], other.buckets[side])),
            kinds: SIDES.map(|side| both(self.kinds[side], other.kinds[side])),
        }
    }
}

pub struct CostModel {
    pub sides: Vec<SideId>,
    pub tuples: [f64; 2],
    /// The tuples of each half of each side, before any congruence.
    pub lengths: [[f64; 2]; 2],
    /// What holds before any modulus is chosen.
    pub base: Effect,
    pub gathers: bool,
}

impl CostModel {
    pub fn list_bytes(&self, effect: &Effect, side: SideId) -> f64 {
        let of_half = |half: HalfId| {
            self.lengths[side][half] * effect.listed[side][half] * ENTRY_BYTES
                + effect.buckets[side][half] * BUCKET_BYTES
        };
        of_half(Inner) + of_half(Outer)
    }

    pub fn bucket_lengths(&self, effect: &Effect, side: SideId) -> [f64; 2] {
        HALVES.map(|half| {
            self.lengths[side][half] * effect.listed[side][half]
                / effect.buckets[side][half].max(1.0)
        })
    }

    /// In nanoseconds; infinite if the moduli make too many buckets or cells.
    pub fn cost(&self, effect: &Effect) -> f64 {
        let in_cell = SIDES.map(|side| self.tuples[side] * effect.cell_shares[side]);
        let stored_side = if self.sides.len() == 2 && in_cell[Probed] < in_cell[Stored] {
            Probed
        } else {
            Stored
        };
        let stored = in_cell[stored_side];
        let slowdown = (stored / CACHED_VALUES).max(1.0).powf(CACHE_MISS_EXPONENT)
            * (1.0
                + (stored / CROWDED_VALUES).max((stored / CROWDED_VALUES).sqrt() * 0.8)
                + in_cell[stored_side.other()] / LONG_CELL);
        let mut cost = effect.cells * CELL_COST;
        for &side in &self.sides {
            let values = self.tuples[side] * effect.shares[side];
            let per_value = if side == stored_side {
                STORE_COST
            } else {
                PROBE_COST
            };
            let entries = HALVES.map(|half| self.lengths[side][half] * effect.listed[side][half]);
            let buckets = effect.buckets[side];
            let longest_bucket = self
                .bucket_lengths(effect, side)
                .into_iter()
                .fold(1.0, f64::max);
            cost +=
                values * (per_value * slowdown + VECTOR_COST * (1.0 / 8.0 + 0.5 / longest_bucket));
            if self.gathers {
                let [for_bucket, for_kinds, for_entry] = GATHER_COSTS;
                for half in HALVES {
                    let work = for_kinds * effect.kinds[side][half] * effect.listed[side][half]
                        + for_entry * entries[half];
                    cost += effect.blocks[side] * (for_bucket + work / buckets[half].max(1.0));
                }
                // The number of a bucket has 32 bits.
                if buckets[Inner].max(buckets[Outer]) > 1e9 {
                    return f64::INFINITY;
                }
                continue;
            }
            let cached = self.list_bytes(effect, side) < CACHED_LIST_BYTES;
            cost += effect.blocks[side]
                * if cached {
                    BLOCK_COST
                } else {
                    UNCACHED_BLOCK_COST
                }
                + (entries[Inner] + entries[Outer]) * ENTRY_COST
                + (buckets[Inner] + buckets[Outer]) * BUCKET_COST;
            // Buckets take memory even when empty. A list may always have 2¹⁶, else one for each
            // entry up to 8·10⁶, beyond that one for 8 entries, and never more than 10⁹, since
            // their numbers have 32 bits.
            if HALVES.into_iter().any(|half| {
                buckets[half]
                    > entries[half]
                        .min(8e6)
                        .max(entries[half] / 8.0)
                        .clamp(65536.0, 1e9)
            }) {
                return f64::INFINITY;
            }
        }
        if effect.cells < MOST_CELLS {
            cost
        } else {
            f64::INFINITY
        }
    }
}
