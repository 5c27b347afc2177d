//! Which residues of the four halves of a case can meet modulo one prime power.

use num_bigint::BigInt;

use super::{Digit, REJECT, Shape};
use crate::arith::big_residue;

/// A prime power. A tuple's **code** is its value modulo it, doubled, plus one if primitivity
/// is in use and the prime divides every variable.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Modulus {
    pub value: u64,
    pub prime: u64,
    pub primitive: bool,
}

impl Modulus {
    pub fn code(self, residue: u64, divisible: bool) -> usize {
        2 * residue as usize + usize::from(divisible && self.primitive)
    }

    pub fn codes(self) -> usize {
        2 * self.value as usize
    }

    /// The code of two tuples with no variable in common, taken together.
    fn join(self, a: usize, b: usize) -> usize {
        let sum = (a & !1) + (b & !1);
        let wrapped = sum.checked_sub(self.codes()).unwrap_or(sum);
        wrapped | a & b & 1
    }
}

/// The share of all tuples that has each code. A code that can occur has a positive share.
#[derive(Debug, Clone)]
pub struct Distribution {
    modulus: Modulus,
    pub shares: Vec<f64>,
}

impl Distribution {
    pub fn empty(modulus: Modulus) -> Distribution {
        let shares = vec![0.0; modulus.codes()];
        Distribution { modulus, shares }
    }

    pub fn constant(value: &BigInt, modulus: Modulus) -> Distribution {
        let mut point = Distribution::empty(modulus);
        point.shares[modulus.code(big_residue(value, modulus.value), true)] = 1.0;
        point
    }

    /// The safe stand-in for a distribution that is too costly to find.
    pub fn everything(modulus: Modulus) -> Distribution {
        let mut all = Distribution::empty(modulus);
        for residue in 0..modulus.value {
            let share = 1.0 / modulus.value as f64;
            all.shares[modulus.code(residue, false)] += share;
            if residue.is_multiple_of(modulus.prime) {
                all.shares[modulus.code(residue, true)] += share / modulus.value as f64;
            }
        }
        all
    }

    pub fn support(&self) -> Vec<(usize, f64)> {
        let shares = self.shares.iter().copied().enumerate();
        shares.filter(|&(_, share)| share > 0.0).collect()
    }

    pub fn plus(&self, other: &Distribution) -> Distribution {
        let mut sum = Distribution::empty(self.modulus);
        let others = other.support();
        for (a, share) in self.support() {
            for &(b, other_share) in &others {
                sum.shares[self.modulus.join(a, b)] += share * other_share;
            }
        }
        sum
    }
}

/// One side's share of a local table. A **class** is an index into `codes`.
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

#[derive(Debug, Clone)]
pub struct Local {
    pub modulus: Modulus,
    /// The residues that the common value of the sides can have, rising.
    pub residues: Vec<u64>,
    pub sides: [LocalSide; 2],
}

impl Local {
    pub fn new(shape: &Shape, modulus: Modulus) -> Local {
        Local::restricted(shape, modulus, modulus.value)
    }

    /// The table for values whose residue is at most `highest`.
    pub fn restricted(shape: &Shape, modulus: Modulus, highest: u64) -> Local {
        let halves = (shape.sides.each_ref()).map(|s| s.halves().map(|h| h.distribution(modulus)));
        let sums = halves.each_ref().map(|[inner, outer]| inner.plus(outer));
        let sides = [0, 1].map(|side| {
            let other = &sums[1 - side].shares;
            let mut shares = sums[side].shares.clone();
            for (code, share) in shares.iter_mut().enumerate() {
                // A tuple that the prime divides needs a partner that it does not divide.
                let has_partner = other[code & !1] > 0.0 || code & 1 == 0 && other[code | 1] > 0.0;
                if !has_partner || code as u64 / 2 > highest {
                    *share = 0.0;
                }
            }
            LocalSide::new(modulus, &halves[side], shares)
        });
        let residues = (0..modulus.value).filter(|&r| sides[0].share_at(r) > 0.0);
        Local {
            modulus,
            residues: residues.collect(),
            sides,
        }
    }

    /// The admissible (inner, outer) pairs of classes of a side, each with its residue.
    pub fn pairs(&self, side: usize) -> impl Iterator<Item = (u64, [usize; 2])> {
        let side = &self.sides[side];
        let [inner, outer] = &side.codes;
        let classes = (0..outer.len()).flat_map(|o| (0..inner.len()).map(move |i| [i, o]));
        classes.filter_map(|[i, o]| {
            let code = self.modulus.join(inner[i], outer[o]);
            (side.shares[code] > 0.0).then_some((code as u64 / 2, [i, o]))
        })
    }

    /// Whether an inner and an outer class of a side are an admissible pair.
    pub fn admits(&self, side: usize, [inner, outer]: [usize; 2]) -> bool {
        let side = &self.sides[side];
        side.shares[self
            .modulus
            .join(side.codes[0][inner], side.codes[1][outer])]
            > 0.0
    }

    /// Gives each tuple of a half its class times `stride`.
    pub fn digit(&self, side: usize, half: usize, stride: u64) -> Digit {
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
    fn new(modulus: Modulus, halves: &[Distribution; 2], shares: Vec<f64>) -> LocalSide {
        let mut used = [0, 1].map(|_| vec![false; modulus.codes()]);
        let mut pairs = 0;
        let outer = halves[1].support();
        for (a, _) in halves[0].support() {
            for &(b, _) in &outer {
                if shares[modulus.join(a, b)] > 0.0 {
                    (used[0][a], used[1][b]) = (true, true);
                    pairs += 1;
                }
            }
        }
        let codes = used.map(|used| Vec::from_iter((0..used.len()).filter(|&code| used[code])));
        let listed = [0, 1].map(|h| codes[h].iter().map(|&code| halves[h].shares[code]).sum());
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

    pub fn share_at(&self, residue: u64) -> f64 {
        self.shares[2 * residue as usize..][..2].iter().sum()
    }
}
