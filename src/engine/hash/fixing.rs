//! Chooses the moduli whose classes a gathered piece **fixes**. The others are **free**: the piece has their every class.
//!
//! With all moduli fixed, a piece is one block. Then most combinations of kinds may have no value, and the search for
//! the few tuples costs more than they do. With too many free, a piece has many tuples that no block of the cell needs.
//! The choice changes no tally.

use super::kinds::Kinds;
use crate::congruence::{HALVES, HalfId, LocalTable, Side, SideId};

/// A variable may have this many combinations of kinds, or four for each value if that is more.
const LEAST_COMBINATIONS_ALLOWED: f64 = 65536.0;

/// In nanoseconds on Zen 4, for each: half of a piece, tuple of combinations, entry, entry and free modulus,
/// bucket, and block.
const HALF_COST: f64 = 200.0;
const STEP_COST: f64 = 2.5;
const ENTRY_COST: f64 = 20.0;
const CLASS_COST: f64 = 3.0;
const BUCKET_COST: f64 = 2.0;
const BLOCK_COST: f64 = 4.0;

pub fn most_combinations(values: f64) -> f64 {
    // The number of a combination has 32 bits.
    (4.0 * values).clamp(LEAST_COMBINATIONS_ALLOWED, u32::MAX.into())
}

/// The kinds of each variable of a half, for each modulus.
pub type KindsOfHalf = Vec<Vec<Kinds>>;

/// For each modulus, whether it is fixed: the cheapest of all choices.
pub fn choose(
    side: &Side,
    (locals, side_id): (&[LocalTable], SideId),
    kinds: &[KindsOfHalf; 2],
) -> Vec<bool> {
    let lengths = side
        .halves()
        .map(|half| Vec::from_iter(half.ranges().map(|(low, high)| (high - low + 1) as f64)));
    let tuples = side.halves().map(|half| half.tuples());
    let cost = |choice: u32| {
        let product = |is_fixed: bool, factor: &dyn Fn(usize) -> f64| {
            (0..locals.len())
                .filter(|m| (choice >> m & 1 == 1) == is_fixed)
                .map(factor)
                .product::<f64>()
        };
        let blocks = |m: usize| {
            locals[m].sides[side_id].pairs as f64 / locals[m].residues.len().max(1) as f64
        };
        let of_half = |half: HalfId| {
            let classes = |m: usize| locals[m].sides[side_id].codes[half].len().max(1) as f64;
            let share = product(true, &|m| {
                locals[m].sides[side_id].listed[half] / classes(m)
            });
            let mut steps = share;
            for (v, &length) in lengths[half].iter().enumerate() {
                let combinations = product(true, &|m| kinds[half][m][v].samples.len() as f64);
                if combinations > most_combinations(length) {
                    return f64::INFINITY;
                }
                steps *= combinations;
            }
            let free = (locals.len() as u32 - choice.count_ones()) as f64;
            HALF_COST
                + STEP_COST * steps
                + (ENTRY_COST + CLASS_COST * free) * tuples[half] * share
                + BUCKET_COST * product(false, &classes)
        };
        product(true, &blocks)
            * (HALVES.map(of_half).iter().sum::<f64>() + BLOCK_COST * product(false, &blocks))
    };
    let costs = (0..1 << locals.len()).map(|choice| (cost(choice), choice));
    let finite = costs.filter(|(cost, _)| cost.is_finite());
    let best = finite
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map_or(0, |best| best.1);
    (0..locals.len()).map(|m| best >> m & 1 == 1).collect()
}
