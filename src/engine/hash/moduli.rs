//! Chooses the moduli of a case: enough for a cell to fit the cache, few enough for large blocks.
//!
//! Each further modulus makes cells smaller, which speeds up the filter, and may rule tuples out.
//! But it also makes buckets shorter, so that vectors are part empty and there are more blocks to
//! look up. A cost model weighs these, and a local search finds a cheap set of moduli.
//!
//! The costs are nanoseconds on a fast core. They steer this choice, the page count and the choice
//! of the engine, and never what is found. A run keeps the choice that it began with.

use std::cell::RefCell;
use std::collections::HashMap;

use super::case::listed_sides;
use super::definition::HashCaseDefinition;
use super::list::{BUCKET_BYTES, ENTRY_BYTES};
use crate::arith::{powers_up_to, primes_up_to};
use crate::congruence::HalfId::{Inner, Outer};
use crate::congruence::SideId::{Probed, Stored};
use crate::congruence::{HALVES, HalfId, LocalTable, Reduced, SIDES, Shape, SideId, Split, Tuned};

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
/// About the most that a worker stores at once. Each further so many take another pass.
const HELD_VALUES: f64 = 1e6;
/// A cell with this many probed values is charged double. A cell is never divided, so it should be
/// short beside a page.
const LONG_CELL: f64 = 5e7;
/// With k times `CACHED_VALUES` in a cell, each value costs k to this power times as much.
const CACHE_MISS_EXPONENT: f64 = 0.2;
/// The lists of a side are taken to stay in the last-level cache up to this size.
const CACHED_LIST_BYTES: f64 = 8e6;
/// The share of the cost that is left when only the residues from 0 to q/2 are searched.
const HALVED_COST: f64 = 0.52;

/// The number of a cell must fit in 64 bits.
const MOST_CELLS: f64 = 1e18;
/// The largest prime that is tried. More candidates may give a cheaper search, but each takes up to
/// q² steps to examine, for every split of every case.
const MOST_PRIME: f64 = 250.0;
/// The largest prime power that is tried, 5⁵, for the same reason.
const MOST_POWER: f64 = 3125.0;
/// The next power of a prime is not tried if a half might have more classes than this modulo it:
/// the pairs of classes, and so the blocks, grow with the square.
const MOST_CLASSES: f64 = 256.0;
/// Larger primes are tried only to the first power; their squares exceed `MOST_CLASSES`.
const LAST_PRIME_WITH_POWERS: u64 = 13;
/// Bounds the local search, and keeps a sum of weights from overflowing (see `REJECT`).
const MOST_MODULI: usize = 16;
/// The local search begins from this many sets. More escape more local minima, and take longer.
const STARTS: usize = 3;

/// What a set of moduli does to a case. Every field is a product over the moduli.
#[derive(Debug, Clone, Copy)]
struct Effect {
    cells: f64,
    /// For each side: the share of its tuples, and the number of its blocks.
    shares: [f64; 2],
    blocks: [f64; 2],
    /// The share of each side's tuples in the cell of a typical tuple.
    cell_shares: [f64; 2],
    /// For each list: the share of its tuples, and the number of its buckets.
    listed: [[f64; 2]; 2],
    buckets: [[f64; 2]; 2],
}

#[derive(Debug, Clone, Copy)]
struct Candidate {
    modulus: u64,
    prime: u64,
    effect: Effect,
}

impl Effect {
    const NONE: Effect = Effect {
        cells: 1.0,
        shares: [1.0; 2],
        blocks: [1.0; 2],
        cell_shares: [1.0; 2],
        listed: [[1.0; 2]; 2],
        buckets: [[1.0; 2]; 2],
    };

    fn of(local: &LocalTable) -> Effect {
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
        }
    }

    fn times(self, other: &Effect) -> Effect {
        let both = |a: [f64; 2], b: [f64; 2]| [a[0] * b[0], a[1] * b[1]];
        Effect {
            cells: self.cells * other.cells,
            shares: both(self.shares, other.shares),
            blocks: both(self.blocks, other.blocks),
            cell_shares: both(self.cell_shares, other.cell_shares),
            listed: SIDES.map(|side| both(self.listed[side], other.listed[side])),
            buckets: SIDES.map(|side| both(self.buckets[side], other.buckets[side])),
        }
    }
}

struct CostModel {
    sides: Vec<SideId>,
    tuples: [f64; 2],
    /// The tuples of each half of each side, before any congruence.
    lengths: [[f64; 2]; 2],
}

impl CostModel {
    fn list_bytes(&self, effect: &Effect, side: SideId) -> f64 {
        let of_half = |half: HalfId| {
            self.lengths[side][half] * effect.listed[side][half] * ENTRY_BYTES
                + effect.buckets[side][half] * BUCKET_BYTES
        };
        of_half(Inner) + of_half(Outer)
    }

    fn bucket_lengths(&self, effect: &Effect, side: SideId) -> [f64; 2] {
        HALVES.map(|half| {
            self.lengths[side][half] * effect.listed[side][half]
                / effect.buckets[side][half].max(1.0)
        })
    }

    /// In nanoseconds; infinite if the moduli make too many buckets or cells.
    fn cost(&self, effect: &Effect) -> f64 {
        let in_cell = SIDES.map(|side| self.tuples[side] * effect.cell_shares[side]);
        let stored_side = if self.sides.len() == 2 && in_cell[Probed] < in_cell[Stored] {
            Probed
        } else {
            Stored
        };
        let stored = in_cell[stored_side];
        let slowdown = (stored / CACHED_VALUES).max(1.0).powf(CACHE_MISS_EXPONENT)
            * (1.0 + stored / HELD_VALUES + in_cell[stored_side.other()] / LONG_CELL);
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
            let cached = self.list_bytes(effect, side) < CACHED_LIST_BYTES;
            cost += values
                * (per_value * slowdown + VECTOR_COST * (1.0 / 8.0 + 0.5 / longest_bucket))
                + effect.blocks[side]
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

fn combined(chosen: &[Candidate]) -> Effect {
    (chosen.iter()).fold(Effect::NONE, |product, c| product.times(&c.effect))
}

pub struct PlannedCase {
    pub definition: HashCaseDefinition,
    pub list_bytes: f64,
}

/// The cheapest moduli for a case with this shape, and the best order of its sides and halves.
pub fn tune(reduced: &Reduced, mut shape: Shape, cache: &EffectCache) -> Tuned<PlannedCase> {
    let model = CostModel {
        sides: listed_sides(&shape).collect(),
        tuples: shape.sides.each_ref().map(|side| side.tuples()),
        lengths: (shape.sides.each_ref()).map(|side| side.halves().map(|half| half.tuples())),
    };
    let mut chosen = descend(&model, &candidates(reduced, &shape, &model, cache));
    // Moduli with many blocks to a cell go first: the blocks of a cell then lie close together.
    let blocks_per_cell = |c: &Candidate| {
        c.effect.blocks[Stored].max(c.effect.blocks[Probed]) / c.effect.cells.max(1.0)
    };
    chosen.sort_by(|a, b| blocks_per_cell(b).total_cmp(&blocks_per_cell(a)));
    let effect = combined(&chosen);
    let mut cost = model.cost(&effect);
    let list_bytes: f64 = model
        .sides
        .iter()
        .map(|&side| model.list_bytes(&effect, side))
        .sum();
    // It cannot be listed, so any other split wins. The cost stays finite, so that the least bad
    // split can be reported.
    if !shape.halves().all(|half| half.has_ids()) {
        cost *= 1e9;
    }
    for side in SIDES {
        // Vectors lie along the inner half, so that one should have the longer buckets.
        let [inner, outer] = model.bucket_lengths(&effect, side);
        if outer > inner {
            shape.split.halves[side].swap(0, 1);
        }
    }
    if model.tuples[Probed] * effect.shares[Probed] < model.tuples[Stored] * effect.shares[Stored] {
        shape.split.swap_sides();
    }

    // Negating a solution negates the common value, so half its residues suffice.
    let moduli: Vec<u64> = chosen.iter().map(|c| c.modulus).collect();
    let halved = moduli.iter().copied().max().filter(|_| reduced.is_odd());
    if halved.is_some() {
        cost *= HALVED_COST;
    }
    let definition = HashCaseDefinition::new(reduced, shape.split, moduli, halved);
    Tuned {
        cost,
        case: PlannedCase {
            definition,
            list_bytes,
        },
    }
}

/// Effects already worked out. A case's pattern matters only modulo powers of its own prime, so
/// cases share the effects of all other moduli.
#[derive(Default)]
pub struct EffectCache(RefCell<HashMap<(Split, u64), Effect>>);

impl EffectCache {
    fn effect(&self, reduced: &Reduced, shape: &Shape, modulus: u64) -> Effect {
        let mut split = shape.split.clone();
        split
            .pattern
            .take_if(|pattern| !modulus.is_multiple_of(pattern.prime));
        let compute = || Effect::of(&LocalTable::new(shape, reduced.modulus(modulus)));
        *self
            .0
            .borrow_mut()
            .entry((split, modulus))
            .or_insert_with(compute)
    }
}

/// The prime powers worth a look. The limits grow with the number of tuples W, as W^0.22 for primes
/// and W^0.33 for powers, so that planning stays short beside the search.
fn candidates(
    reduced: &Reduced,
    shape: &Shape,
    model: &CostModel,
    cache: &EffectCache,
) -> Vec<Candidate> {
    let work = model.tuples[Stored] + model.tuples[Probed];
    let most_prime = work.powf(0.22).min(MOST_PRIME) as u64;
    let most_power = work.powf(0.33).min(MOST_POWER) as u64;
    let mut candidates = Vec::new();
    for prime in primes_up_to(most_prime) {
        for modulus in powers_up_to(prime, reduced.power_limit(prime, most_power)) {
            let effect = cache.effect(reduced, shape, modulus);
            candidates.push(Candidate {
                modulus,
                prime,
                effect,
            });
            let classes = effect
                .buckets
                .iter()
                .flatten()
                .fold(1.0, |most, &n| n.max(most));
            if classes * prime as f64 > MOST_CLASSES || prime > LAST_PRIME_WITH_POWERS {
                break;
            }
        }
    }
    candidates
}

/// Adds, drops or trades one modulus at a time while that lowers the cost by more than 0.1%.
fn descend(model: &CostModel, candidates: &[Candidate]) -> Vec<Candidate> {
    let improve = |mut chosen: Vec<Candidate>| loop {
        let mut best = (model.cost(&combined(&chosen)) * 0.999, None);
        for dropped in 0..=chosen.len() {
            for added in candidates.iter().map(Some).chain([None]) {
                let keeps = |&(place, c): &(usize, &Candidate)| {
                    place != dropped && added.is_none_or(|added| added.prime != c.prime)
                };
                let kept = chosen.iter().enumerate().filter(keeps).map(|(_, c)| c);
                let trial: Vec<Candidate> = kept.chain(added).copied().collect();
                let cost = model.cost(&combined(&trial));
                if cost < best.0 && trial.len() <= MOST_MODULI {
                    best = (cost, Some(trial));
                }
            }
        }
        match best.1 {
            Some(better) => chosen = better,
            None => return chosen,
        }
    };
    let cost = |chosen: &Vec<Candidate>| model.cost(&combined(chosen));
    let best = starts(model, candidates)
        .into_iter()
        .map(improve)
        .min_by(|a, b| cost(a).total_cmp(&cost(b)));
    best.unwrap_or_default()
}

/// Single steps get stuck in local minima, so the descent starts from the best few of these sets:
/// any powers of 2, 3 and 5, with the first so many of the other primes that have the least
/// `block_exponent`.
fn starts(model: &CostModel, candidates: &[Candidate]) -> Vec<Vec<Candidate>> {
    let mut bases = vec![Vec::new()];
    for prime in [2, 3, 5] {
        let powers = candidates.iter().filter(|c| c.prime == prime);
        let extended =
            powers.flat_map(|&c| bases.iter().map(move |base| [base, &[c][..]].concat()));
        bases.extend(Vec::from_iter(extended));
    }
    let mut others = Vec::from_iter(
        candidates
            .iter()
            .copied()
            .filter(|c| c.prime > 5 && c.modulus == c.prime),
    );
    others.sort_by(|a, b| a.block_exponent().total_cmp(&b.block_exponent()));
    others.truncate(MOST_MODULI / 2);
    others.sort_by_key(|c| c.prime);

    let mut ranked = Vec::new();
    for base in bases {
        let mut effect = combined(&base);
        let mut best = (model.cost(&effect), 0);
        for (count, other) in (1..).zip(&others) {
            effect = effect.times(&other.effect);
            best = std::cmp::min_by(best, (model.cost(&effect), count), |a, b| {
                a.0.total_cmp(&b.0)
            });
        }
        ranked.push((best.0, [&base, &others[..best.1]].concat()));
    }
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    ranked
        .into_iter()
        .take(STARTS)
        .map(|start| start.1)
        .collect()
}

impl Candidate {
    /// If the modulus makes cells s times smaller, it makes sᵉ times as many blocks; this is e. It
    /// is 2 for a form that takes all residues, and less for one that takes few, such as x⁴ modulo
    /// 13.
    fn block_exponent(&self) -> f64 {
        let blocks = self.effect.blocks[Stored].max(self.effect.blocks[Probed]);
        let shrinking = 1.0 / self.effect.cell_shares[Stored].max(self.effect.cell_shares[Probed]);
        blocks.ln() / shrinking.ln()
    }
}
