//! The cost of a case under a set of moduli.
//!
//! The costs steer the choice of the moduli, the page count, the choice of the engine and the size of a gathered
//! piece. None of this changes a page that is already defined, so every constant here may change freely.

use super::list::{BUCKET_BYTES, ENTRY_BYTES};
use crate::congruence::HalfId::{Inner, Outer};
use crate::congruence::SideId::{Probed, Stored};
use crate::congruence::{HALVES, Half, HalfId, LocalTable, SIDES, SideId};
use crate::engine::cost::Cost;
use crate::simd::LANES;

/// For each stored value: inserting it, and its part in narrowing.
const STORE: Cost = Cost::nanos(1.6);
/// For each probed value: one look-up in the filter.
const PROBE: Cost = Cost::nanos(0.78);
/// For each vector of sums. A bucket of length n takes about n/8 + 1/2 of them.
const VECTOR: Cost = Cost::nanos(0.65);
/// For each block: finding its two buckets, if the lists are in the cache.
const BLOCK: Cost = Cost::nanos(18.0);
/// The same, if the lists are larger than `CACHED_LIST_BYTES`.
const UNCACHED_BLOCK: Cost = Cost::nanos(39.0);
/// For each cell: listing its blocks and clearing its filters. It keeps cells from being tiny.
const CELL: Cost = Cost::nanos(3200.0);
/// For each entry of a list: making it, once.
const ENTRY: Cost = Cost::nanos(26.0);
/// For each bucket of a list: counting and placing it, once.
const BUCKET: Cost = Cost::nanos(13.0);
/// For each tuple of a half in several variables, listed or not: going past it.
const SCANNED_TUPLE: Cost = Cost::nanos(3.9);
/// For each such tuple in the first period of a modulus on its line: working out its class.
const SCANNED_CLASS: Cost = Cost::nanos(100.0);

/// For each half of a gathered piece: setting out, and clearing its buffers.
const PIECE_HALF: Cost = Cost::nanos(73.0);
/// For each tuple of kinds that has the fixed classes: looking whether any values have those kinds.
const KIND_TUPLE: Cost = Cost::nanos(6.5);
/// For each entry of a piece: gathering it, and its fingerprint.
const PIECE_ENTRY: Cost = Cost::nanos(16.0);
/// For each entry of a piece and each free modulus: looking up its class.
const FREE_CLASS: Cost = Cost::nanos(3.9);
/// For each bucket of a piece: counting and placing it.
const PIECE_BUCKET: Cost = Cost::nanos(2.6);
/// For each block of a piece: finding its two buckets, which are in the cache.
const PIECE_BLOCK: Cost = Cost::nanos(5.2);

/// Stored values whose filter just fits the first-level cache. A higher number makes for larger
/// cells and blocks, and more cache misses.
const CACHED_VALUES: f64 = 12e3;
/// With k times `CACHED_VALUES` in a cell, each value costs k to this power times as much.
const CACHE_MISS_EXPONENT: f64 = 0.2;
/// With this many stored values, fingerprints that agree by chance and further passes double the cost of
/// a value. With a share s of them the surcharge is s, but at least `EARLY_CROWDING`·√s.
const CROWDED_VALUES: f64 = 8e6;
const EARLY_CROWDING: f64 = 0.8;
/// A cell with this many probed values is charged double. A cell is never divided, so it should be
/// short beside a page.
const LONG_CELL: f64 = 5e7;
/// The lists of a side are taken to stay in the last-level cache up to this size.
const CACHED_LIST_BYTES: f64 = 8e6;
/// The number of a cell must fit in 64 bits, and that of a bucket in 32.
const MOST_CELLS: f64 = 1e18;
const MOST_BUCKETS: f64 = 1e9;

/// Buckets take memory even when empty. A list may always have 2¹⁶, else one for each entry up to 8·10⁶, and
/// beyond that one for 8 entries.
fn most_buckets(entries: f64) -> f64 {
    (entries.min(8e6).max(entries / 8.0)).clamp(65536.0, MOST_BUCKETS)
}

/// Going through all tuples of a half in several variables, to list some of them.
pub fn scan_cost(half: &Half, moduli: &[u64]) -> f64 {
    let line = half.tuples().powf(1.0 / half.width() as f64);
    let classes = moduli.iter().map(|&q| (q as f64 / line).min(1.0));
    half.tuples() * (SCANNED_TUPLE.get() + SCANNED_CLASS.get() * classes.sum::<f64>())
}

/// What it takes to gather one half of the average piece.
pub struct PieceHalf {
    pub kind_tuples: f64,
    pub entries: f64,
    pub buckets: f64,
}

/// Gathering one piece, and finding its blocks.
pub fn piece_cost(halves: [PieceHalf; 2], free_moduli: usize, blocks: f64) -> f64 {
    let [inner, outer] = halves.map(|half| {
        PIECE_HALF.get()
            + KIND_TUPLE.get() * half.kind_tuples
            + (PIECE_ENTRY.get() + FREE_CLASS.get() * free_moduli as f64) * half.entries
            + PIECE_BUCKET.get() * half.buckets
    });
    inner + outer + PIECE_BLOCK.get() * blocks
}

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
    fn entries(&self, effect: &Effect, side: SideId, half: HalfId) -> f64 {
        self.lengths[side][half] * effect.listed[side][half]
    }

    pub fn list_bytes(&self, effect: &Effect, side: SideId) -> f64 {
        let of_half = |half: HalfId| {
            self.entries(effect, side, half) * ENTRY_BYTES
                + effect.buckets[side][half] * BUCKET_BYTES
        };
        of_half(Inner) + of_half(Outer)
    }

    fn bucket_lengths(&self, effect: &Effect, side: SideId) -> [f64; 2] {
        HALVES.map(|half| self.entries(effect, side, half) / effect.buckets[side][half].max(1.0))
    }

    /// Vectors lie along the inner half, so that one should have the longer buckets.
    pub fn should_swap_halves(&self, effect: &Effect, side: SideId) -> bool {
        let [inner, outer] = self.bucket_lengths(effect, side);
        outer > inner
    }

    /// In nanoseconds; infinite if the moduli make too many buckets or cells.
    pub fn cost(&self, effect: &Effect) -> f64 {
        if effect.cells >= MOST_CELLS {
            return f64::INFINITY;
        }
        let in_cell = SIDES.map(|side| self.tuples[side] * effect.cell_shares[side]);
        let is_swapped = self.sides.len() == 2 && in_cell[Probed] < in_cell[Stored];
        let stored = if is_swapped { Probed } else { Stored };
        let crowding = in_cell[stored] / CROWDED_VALUES;
        let slowdown = ((in_cell[stored] / CACHED_VALUES).max(1.0)).powf(CACHE_MISS_EXPONENT)
            * (1.0
                + crowding.max(crowding.sqrt() * EARLY_CROWDING)
                + in_cell[stored.other()] / LONG_CELL);
        let mut cost = effect.cells * CELL.get();
        for &side in &self.sides {
            let per_value = if side == stored { STORE } else { PROBE };
            let [inner, outer] = self.bucket_lengths(effect, side);
            let vectors = 1.0 / LANES as f64 + 0.5 / inner.max(outer).max(1.0);
            let values = self.tuples[side] * effect.shares[side];
            cost += values * (per_value.get() * slowdown + VECTOR.get() * vectors);
            let lists = match self.gathers {
                true => self.gathering_cost(effect, side),
                false => self.listing_cost(effect, side),
            };
            cost += lists.unwrap_or(f64::INFINITY);
        }
        cost
    }

    /// Making the lists of a side and finding their blocks; `None` if they have too many buckets.
    fn listing_cost(&self, effect: &Effect, side: SideId) -> Option<f64> {
        let entries = HALVES.map(|half| self.entries(effect, side, half));
        let [inner, outer] = effect.buckets[side];
        let is_cached = self.list_bytes(effect, side) < CACHED_LIST_BYTES;
        let cost = effect.blocks[side] * if is_cached { BLOCK } else { UNCACHED_BLOCK }.get()
            + (entries[Inner] + entries[Outer]) * ENTRY.get()
            + (inner + outer) * BUCKET.get();
        (inner <= most_buckets(entries[Inner]) && outer <= most_buckets(entries[Outer]))
            .then_some(cost)
    }

    /// The same for gathering, as if every modulus were fixed, so that each block is a piece.
    fn gathering_cost(&self, effect: &Effect, side: SideId) -> Option<f64> {
        let buckets = effect.buckets[side];
        let halves = HALVES.map(|half| {
            let share = effect.listed[side][half] / buckets[half].max(1.0);
            PieceHalf {
                kind_tuples: effect.kinds[side][half] * share,
                entries: self.lengths[side][half] * share,
                buckets: 1.0,
            }
        });
        let cost = effect.blocks[side] * piece_cost(halves, 0, 1.0);
        (buckets[Inner].max(buckets[Outer]) <= MOST_BUCKETS).then_some(cost)
    }
}
