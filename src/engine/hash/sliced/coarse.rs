//! Slices by residue, for a case in which both sides are too long for one list each.
//!
//! With K slices of the probed side by a hash, the stored side would be gone through K times. Instead the probed side
//! is cut by its residues modulo a few **coarse** primes. A **coarse pair** is one residue of its inner and one of its
//! outer half, modulo their product. That fixes the residue of the common value, and the stored side needs only its
//! tuples with that residue.

use crate::congruence::SideId::Probed;
use crate::congruence::{LocalTable, SIDES};
use crate::engine::hash::cost::Effect;

/// The coarse pairs of the primes with these tables.
pub fn count(coarse: &[LocalTable]) -> u64 {
    let pairs = coarse.iter().map(|local| local.sides[Probed].pairs as u64);
    pairs.fold(1, u64::saturating_mul)
}

/// The tables of a case for the coarse pair with this number: the first `fine` as they are, and the others cut down.
/// Pairs with the same sum are neighbours, so that they can share the lists of the stored side. Their order decides
/// which page holds a tuple, and so may never change.
pub fn tables_of(locals: &[LocalTable], fine: usize, mut number: u64) -> Vec<LocalTable> {
    let (fine, coarse) = locals.split_at(fine);
    // How many pairs have the sums chosen so far, for each choice at the later primes.
    let mut sharing = 1;
    let mut choices = Vec::new();
    for (place, local) in coarse.iter().enumerate() {
        let mut pairs = Vec::from_iter(local.pairs(Probed));
        pairs.sort_unstable();
        let for_a_pair = sharing * count(&coarse[place + 1..]);
        let residue = pairs[(number / for_a_pair) as usize].0;
        number -= pairs.partition_point(|pair| pair.0 < residue) as u64 * for_a_pair;
        pairs.retain(|pair| pair.0 == residue);
        sharing *= pairs.len() as u64;
        choices.push(pairs);
    }
    let narrowed = |(local, pairs): (&LocalTable, Vec<(u64, [usize; 2])>)| {
        let (residue, classes) = pairs[(number % pairs.len() as u64) as usize];
        number /= pairs.len() as u64;
        local.narrowed(residue, classes)
    };
    let coarse = coarse.iter().zip(choices).map(narrowed);
    fine.iter().cloned().chain(coarse).collect()
}

/// Coarse primes, with the number of their pairs and their effect on the average one.
pub struct Coarse {
    pub primes: Vec<u64>,
    pub pairs: f64,
    pub effect: Effect,
}

impl Coarse {
    pub const NONE: Coarse = Coarse {
        primes: Vec::new(),
        pairs: 1.0,
        effect: Effect::NONE,
    };

    /// The one prime with this table.
    pub fn of(local: &LocalTable) -> Coarse {
        let pairs = Vec::from_iter(local.pairs(Probed));
        // For each sum: the share of the pairs that have it, and the effect of one of them.
        let of_sums = Vec::from_iter(local.residues.iter().map(|&residue| {
            let same = Vec::from_iter(pairs.iter().filter(|pair| pair.0 == residue));
            let weight = same.len() as f64 / pairs.len() as f64;
            (weight, Effect::of(&local.narrowed(residue, same[0].1)))
        }));
        let mean = |field: &dyn Fn(&Effect) -> [f64; 2]| {
            [0, 1].map(|i| of_sums.iter().map(|(w, one)| w * field(one)[i]).sum())
        };
        Coarse {
            primes: vec![local.modulus.value],
            pairs: pairs.len() as f64,
            effect: Effect {
                shares: mean(&|one| one.shares),
                cell_shares: mean(&|one| one.shares),
                blocks: mean(&|one| one.blocks),
                listed: SIDES.map(|side| mean(&|one| one.listed[side])),
                buckets: SIDES.map(|side| mean(&|one| one.buckets[side])),
                ..Effect::NONE
            },
        }
    }

    pub fn times(&self, other: &Coarse) -> Coarse {
        Coarse {
            primes: [&self.primes[..], &other.primes].concat(),
            pairs: self.pairs * other.pairs,
            effect: self.effect.times(&other.effect),
        }
    }
}
