//! Which residues of the four halves of a case can meet modulo one prime power.

use std::collections::BTreeSet;

use super::distribution::Distribution;
use super::index::HalfId::{Inner, Outer};
use super::index::SideId::Stored;
use super::index::{HALVES, HalfId, SIDES, SideId};
use super::{Digit, PrimePower, REJECT, Shape};

/// What a local table says of one side. The codes of a half that are of any use are numbered 0, 1,
/// …, and that number is a tuple's **class**: its code is `codes[half][class]`.
#[derive(Debug, Clone)]
pub struct LocalSide {
    /// For the inner and the outer half, the codes that occur in some admissible pair.
    pub codes: [Vec<usize>; 2],
    /// The share of each half's tuples that have one of those codes.
    pub listed: [f64; 2],
    /// The share of the side's tuples with each code; zero unless the code is admissible.
    shares: Vec<f64>,
    /// The number of admissible pairs of classes.
    pub pairs: usize,
}

/// The admissible residues of one case modulo one prime power.
#[derive(Debug, Clone)]
pub struct LocalTable {
    pub modulus: PrimePower,
    /// The residues that the common value of the sides can have, rising.
    pub residues: Vec<u64>,
    pub sides: [LocalSide; 2],
}

impl LocalTable {
    pub fn new(shape: &Shape, modulus: PrimePower) -> LocalTable {
        LocalTable::restricted(shape, modulus, modulus.value)
    }

    /// The table for values whose residue is at most `highest`.
    pub fn restricted(shape: &Shape, modulus: PrimePower, highest: u64) -> LocalTable {
        let halves = (shape.sides.each_ref()).map(|s| s.halves().map(|h| h.distribution(modulus)));
        let sums = halves.each_ref().map(|[inner, outer]| inner.plus(outer));
        let sides = SIDES.map(|side| {
            let other = &sums[side.other()].shares;
            let mut shares = sums[side].shares.clone();
            for (code, share) in shares.iter_mut().enumerate() {
                // A tuple that the prime divides needs a partner that it does not divide.
                let residue = PrimePower::residue_of(code);
                let occurs = |divisible: bool| other[modulus.code(residue, divisible)] > 0.0;
                let has_partner = occurs(false) || !PrimePower::is_divisible(code) && occurs(true);
                if !has_partner || residue > highest {
                    *share = 0.0;
                }
            }
            LocalSide::new(modulus, &halves[side], shares)
        });
        let residues = (0..modulus.value).filter(|&r| sides[Stored].share_at(r) > 0.0);
        LocalTable {
            modulus,
            residues: residues.collect(),
            sides,
        }
    }

    /// The admissible (inner, outer) pairs of classes of a side, each with its residue.
    pub fn pairs(&self, side: SideId) -> impl Iterator<Item = (u64, [usize; 2])> {
        let side = &self.sides[side];
        let [inner, outer] = &side.codes;
        let classes = (0..outer.len()).flat_map(|o| (0..inner.len()).map(move |i| [i, o]));
        classes.filter_map(|[i, o]| {
            let code = self.modulus.join(inner[i], outer[o]);
            (side.shares[code] > 0.0).then_some((PrimePower::residue_of(code), [i, o]))
        })
    }

    /// The table in which the probed side has just this admissible pair of classes, and the stored side what can meet it.
    pub fn narrowed(&self, residue: u64, classes: [usize; 2]) -> LocalTable {
        let narrowed = |side: SideId| {
            let pairs = Vec::from_iter(
                self.pairs(side)
                    .filter(|pair| pair.0 == residue)
                    .map(|pair| pair.1),
            );
            let kept = if side == Stored {
                &pairs[..]
            } else {
                &[classes]
            };
            let own = &self.sides[side];
            let codes = HALVES.map(|half| {
                Vec::from_iter(BTreeSet::from_iter(
                    kept.iter().map(|pair| own.codes[half][pair[half]]),
                ))
            });
            let share = |(code, share): (usize, &f64)| {
                share * f64::from(PrimePower::residue_of(code) == residue) * kept.len() as f64
                    / pairs.len() as f64
            };
            LocalSide {
                // As if all classes were equally large.
                listed: HALVES.map(|half| {
                    own.listed[half] * codes[half].len() as f64 / own.codes[half].len() as f64
                }),
                shares: own.shares.iter().enumerate().map(share).collect(),
                pairs: kept.len(),
                codes,
            }
        };
        LocalTable {
            modulus: self.modulus,
            residues: vec![residue],
            sides: SIDES.map(narrowed),
        }
    }

    /// Whether an inner and an outer class of a side are an admissible pair.
    pub fn admits(&self, side: SideId, [inner, outer]: [usize; 2]) -> bool {
        let side = &self.sides[side];
        side.shares[self
            .modulus
            .join(side.codes[Inner][inner], side.codes[Outer][outer])]
            > 0.0
    }

    /// The digit that gives each tuple of a half the weight class · `stride`, or `REJECT` if its
    /// code is in no admissible pair.
    pub fn digit(&self, side: SideId, half: HalfId, stride: u64) -> Digit {
        let mut weights = vec![REJECT; self.modulus.codes()];
        for (class, &code) in self.sides[side].codes[half].iter().enumerate() {
            weights[code] = class as u64 * stride;
        }
        Digit {
            modulus: self.modulus,
            weights,
        }
    }
}

impl LocalSide {
    fn new(modulus: PrimePower, halves: &[Distribution; 2], shares: Vec<f64>) -> LocalSide {
        let mut used = HALVES.map(|_| vec![false; modulus.codes()]);
        let mut pairs = 0;
        let outer = halves[Outer].support();
        for (a, _) in halves[Inner].support() {
            for &(b, _) in &outer {
                if shares[modulus.join(a, b)] > 0.0 {
                    (used[Inner][a], used[Outer][b]) = (true, true);
                    pairs += 1;
                }
            }
        }
        let codes = used.map(|used| Vec::from_iter((0..used.len()).filter(|&code| used[code])));
        let listed = HALVES.map(|half| {
            codes[half]
                .iter()
                .map(|&code| halves[half].shares[code])
                .sum()
        });
        LocalSide {
            codes,
            listed,
            shares,
            pairs,
        }
    }

    /// The share of the side's tuples that is admissible.
    pub fn share(&self) -> f64 {
        self.shares.iter().sum()
    }

    /// The share of the side's tuples that is admissible and has this residue.
    pub fn share_at(&self, residue: u64) -> f64 {
        self.shares[2 * residue as usize..][..2].iter().sum()
    }
}
