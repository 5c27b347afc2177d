//! Chooses the moduli whose classes a gathered piece **fixes**. The others are **free**: the piece has their every class.
//!
//! With all moduli fixed, a piece is one block. Then most combinations of kinds may have no value, and the search for
//! the few tuples costs more than they do. With too many free, a piece has many tuples that no block of the cell needs.
//! The choice changes no tally.

use super::kinds::Kinds;
use crate::congruence::{HALVES, HalfId, LocalTable, Side, SideId};
use crate::engine::hash::cost::{PieceHalf, piece_cost};

/// A variable may have this many combinations of kinds, or four for each value if that is more.
const LEAST_COMBINATIONS_ALLOWED: f64 = 65536.0;

pub fn most_combinations(values: f64) -> f64 {
    // The number of a combination has 32 bits.
    (4.0 * values).clamp(LEAST_COMBINATIONS_ALLOWED, u32::MAX.into())
}

/// The kinds of each variable of a half, for each modulus.
pub type KindsOfHalf = Vec<Vec<Kinds>>;

/// For each modulus, whether it is fixed: the cheapest of all choices.
pub fn choose(
    side: &Side,
    locals: &[LocalTable],
    side_id: SideId,
    kinds: &[KindsOfHalf; 2],
) -> Vec<bool> {
    let own = |m: usize| &locals[m].sides[side_id];
    let blocks = |m: usize| own(m).pairs as f64 / locals[m].residues.len().max(1) as f64;
    // Of a cell, if the moduli with a bit in `choice` are fixed; `None` if a variable has too many combinations.
    let cost = |choice: u32| {
        let product = |is_fixed: bool, factor: &dyn Fn(usize) -> f64| {
            let moduli = (0..locals.len()).filter(|m| (choice >> m & 1 == 1) == is_fixed);
            moduli.map(factor).product::<f64>()
        };
        let of_half = |half: HalfId| {
            let classes = |m: usize| own(m).codes[half].len().max(1) as f64;
            let share = product(true, &|m| own(m).listed[half] / classes(m));
            let mut kind_tuples = share;
            for (v, (low, high)) in side.halves()[half].ranges().enumerate() {
                let combinations = product(true, &|m| kinds[half][m][v].samples.len() as f64);
                if combinations > most_combinations((high - low + 1) as f64) {
                    return None;
                }
                kind_tuples *= combinations;
            }
            Some(PieceHalf {
                kind_tuples,
                entries: side.halves()[half].tuples() * share,
                buckets: product(false, &classes),
            })
        };
        let [inner, outer] = HALVES.map(of_half);
        let free = locals.len() - choice.count_ones() as usize;
        Some(product(true, &blocks) * piece_cost([inner?, outer?], free, product(false, &blocks)))
    };
    let costs = (0..1 << locals.len()).filter_map(|choice| Some((cost(choice)?, choice)));
    let (_, best) = costs.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
    (0..locals.len()).map(|m| best >> m & 1 == 1).collect()
}
