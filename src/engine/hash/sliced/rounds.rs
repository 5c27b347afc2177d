//! Slices by residue, for a case in which both sides are too long for one list each.
//!
//! With K slices of the probed side by a hash, the stored side would be gone through K times. Instead a few
//! **coarse** primes cut the case into **rounds**. A round fixes the residues of both probed halves modulo each, and
//! so that of the common value. The stored side then needs only its tuples with that residue.

use crate::congruence::LocalTable;
use crate::congruence::SideId::{Probed, Stored};
use crate::engine::hash::cost::Effect;

/// Those of the coarse primes with these tables.
pub fn count(coarse: &[LocalTable]) -> u64 {
    coarse
        .iter()
        .map(|local| local.sides[Probed].pairs as u64)
        .fold(1, u64::saturating_mul)
}

/// The tables of the coarse primes in one round. Rounds go by the common value, and those with the same value
/// are neighbours, so that they can share the lists of the stored side.
pub fn tables_of(coarse: &[LocalTable], mut round: u64) -> Vec<LocalTable> {
    // The rounds that share the residues chosen so far and one choice of everything at the later primes.
    let mut sharing = 1;
    let mut choices = Vec::new();
    for (place, local) in coarse.iter().enumerate() {
        let mut pairs = Vec::from_iter(local.pairs(Probed));
        pairs.sort_unstable();
        let for_a_pair = sharing * count(&coarse[place + 1..]);
        let residue = pairs[(round / for_a_pair) as usize].0;
        round -= pairs.partition_point(|pair| pair.0 < residue) as u64 * for_a_pair;
        pairs.retain(|pair| pair.0 == residue);
        sharing *= pairs.len() as u64;
        choices.push(pairs);
    }
    let narrowed = |(local, pairs): (&LocalTable, Vec<(u64, [usize; 2])>)| {
        let (residue, classes) = pairs[(round % pairs.len() as u64) as usize];
        round /= pairs.len() as u64;
        local.narrowed(residue, classes)
    };
    coarse.iter().zip(choices).map(narrowed).collect()
}

/// What a coarse prime does to the average round.
pub fn effect_of(local: &LocalTable) -> Effect {
    let pairs = Vec::from_iter(local.pairs(Probed));
    let mut sum = Effect {
        shares: [0.0; 2],
        blocks: [0.0; 2],
        listed: [[0.0; 2]; 2],
        buckets: [[0.0; 2]; 2],
        ..Effect::NONE
    };
    for &residue in &local.residues {
        let same = Vec::from_iter(pairs.iter().filter(|pair| pair.0 == residue));
        let (one, weight) = (
            Effect::of(&local.narrowed(residue, same[0].1)),
            same.len() as f64 / pairs.len() as f64,
        );
        let add = |sum: &mut [f64; 2], one: [f64; 2]| {
            sum.iter_mut()
                .zip(one)
                .for_each(|(sum, one)| *sum += weight * one)
        };
        add(&mut sum.shares, one.shares);
        add(&mut sum.blocks, one.blocks);
        for side in [Stored, Probed] {
            add(&mut sum.listed[side], one.listed[side]);
            add(&mut sum.buckets[side], one.buckets[side]);
        }
    }
    Effect {
        cell_shares: sum.shares,
        ..sum
    }
}
