//! The prime power by which candidates are put into buckets, and the variable that is listed.
//!
//! One variable on the right is **listed**: it is T times the case's divisor. If the other's term
//! has more factors p than the listed one's, the left side fixes T⁴ modulo a power of p.
//!
//! For example, if N = 4w⁴ − 2y⁴ and 5 divides y but not w, then N ≡ 4w⁴ modulo 5⁴. As (y/5)⁴ is 0
//! or 1 modulo 5, N modulo 5⁵ leaves two values of w⁴, each with four roots: 8 values of w in 3125.

use std::collections::BTreeSet;

use num_bigint::BigInt;

use super::case::SieveCase;
use super::extra_five;
use super::generate::SievedLine;
use super::right_variable::RightVariable::{self, W, Y};
use crate::engine::Stage;
use crate::math::{big_residue, mul_mod, residue};

/// More buckets give each a shorter list, but filling them keeps one cache line busy for each. This
/// admits 2¹² and 5⁵. `CandidateBuckets::SLACK` allows for this many. It may not change; see `best`.
const MOST_BUCKETS: u64 = 4096;

#[derive(Debug, Clone, Copy)]
pub struct Bucketing {
    /// The variable whose values are listed. The other one is found by a fourth root.
    pub listed: RightVariable,
    pub prime: u64,
    /// The power of the prime that divides both terms. A left side N has bucket N/unit mod buckets.
    unit: u64,
    pub buckets: u64,
    /// The other term, over `unit`, is a multiple of this divisor of `buckets`.
    other_divisor: u64,
    /// T is known to be odd.
    pub is_odd: bool,
}

/// The residues of T, modulo `Bucketing::period`, that can go with one bucket.
#[derive(Clone, Default)]
pub struct BranchResidues {
    pub main: Vec<u64>,
    /// Empty unless the extra-five branch is probed on its own.
    pub extra_five: Vec<u64>,
}

impl Bucketing {
    /// Of the four choices of the listed variable and the prime, the one that leaves a candidate the fewest
    /// values. It decides the survivors of stored runs, so it may not change.
    pub fn best(case: &SieveCase) -> Bucketing {
        let values = |own: &Bucketing| own.whole_length(case) * own.classes().0 / own.classes().1;
        let options = [(Y, 2), (W, 2), (Y, 5), (W, 5)].into_iter();
        (options.map(|(listed, prime)| Bucketing::new(case, listed, prime)))
            .min_by(|a, b| values(a).total_cmp(&values(b)))
            .expect("there are four")
    }

    /// The number of all T in the box.
    pub fn whole_length(&self, case: &SieveCase) -> f64 {
        let most = case.family.right_bound(self.listed) / case.divisor(self.listed);
        ((most >> u8::from(self.is_odd)) + 1) as f64
    }

    /// It has one bucket if the prime tells nothing.
    fn new(case: &SieveCase, listed: RightVariable, prime: u64) -> Bucketing {
        let count = |number: u64| crate::math::valuation(number, prime);
        let of_term = |which: RightVariable| {
            count(case.family.right[which].unsigned_abs()) + 4 * count(case.divisor(which))
        };
        let (own, other) = (of_term(listed), of_term(listed.other()));
        let unit = prime
            .checked_pow(own)
            .filter(|&unit| other > own && unit < 1 << 50);
        // Fourth powers of units are 1 modulo 16 and modulo 5, which tells a little more.
        let power = |exponent: u32| prime.pow(exponent.min(MOST_BUCKETS.ilog(prime)));
        let (unit, other_divisor, buckets) = match unit {
            Some(unit) => (
                unit,
                power(other - own),
                power(other - own + if prime == 2 { 4 } else { 1 }),
            ),
            None => (1, 1, 1),
        };
        Bucketing {
            listed,
            prime,
            unit,
            buckets,
            other_divisor,
            is_odd: case.two.is_exact[listed],
        }
    }

    /// About how many values of T⁴ modulo `buckets` one bucket goes with, and how many there are.
    /// Their ratio is the share of the list that a bucket needs.
    pub fn classes(&self) -> (f64, f64) {
        let roots = if self.prime == 2 { 16.0 } else { 4.0 };
        let partners = if self.buckets > self.other_divisor {
            2.0
        } else {
            1.0
        };
        let classes = (self.buckets as f64 / roots).max(1.0);
        (f64::min(partners, classes), classes)
    }

    /// Whether the other term is 5⁴ times a unit, or else a multiple of 5⁸.
    pub fn has_extra_five_branch(&self) -> bool {
        (self.unit, 5 * self.other_divisor, self.buckets)
            == (1, extra_five::BUCKETS, extra_five::BUCKETS)
    }

    /// The modulus of `residues`.
    pub fn period(&self) -> u64 {
        num_integer::lcm(self.buckets, 1 + u64::from(self.is_odd))
    }

    pub fn modulus(&self) -> u64 {
        self.unit * self.buckets
    }

    /// A left side that `unit` does not divide has no solution, so any bucket will do.
    pub fn bucket_of(&self, left: &BigInt) -> u16 {
        (big_residue(left, self.modulus()) / self.unit) as u16
    }

    /// The buckets of the positions of a line, for one period or up to its last candidate.
    pub fn line_buckets(&self, case: &SieveCase, line: &SievedLine, buckets: &mut Vec<u16>) {
        let modulus = self.modulus();
        let positions = line.positions.last().map_or(0, |&last| last as usize + 1);
        let difference = i128::from(case.scale.difference(line.v));
        let origin = line.origin + case.step() * u64::from(Stage::Buckets.is_broken());
        let mut state = [0, 1, 2, 3].map(|k| {
            let sum = i128::from(case.scale.sum(origin + k * case.step()));
            let factors = [
                case.family.a.into(),
                sum * difference,
                (sum * sum + difference * difference) / 2,
            ];
            factors.iter().fold(1, |product, &f| {
                mul_mod(product, residue(f, modulus), modulus)
            })
        });
        // The left side is a cubic in the position, so three differences carry it along the line.
        for order in 1..4 {
            for place in (order..4).rev() {
                state[place] = (state[place] + modulus - state[place - 1]) % modulus;
            }
        }
        let add = |a: u64, b: u64| (a + b).min((a + b).wrapping_sub(modulus));
        let [mut left, mut first, mut second, third] = state;
        buckets.clear();
        loop {
            // Most cases have the unit 1, and a division would be most of the work.
            buckets.push(if self.unit > 1 {
                left / self.unit
            } else {
                left
            } as u16);
            (left, first, second) = (add(left, first), add(first, second), add(second, third));
            let has_come_round = left == state[0] && first == state[1] && second == state[2];
            if has_come_round || buckets.len() >= positions {
                return;
            }
        }
    }

    /// For each bucket, the residues of the T that can go with it. With `split`, those of the
    /// extra-five branch are kept apart.
    pub fn residues(&self, case: &SieveCase, split: bool) -> Vec<BranchResidues> {
        let term = |which, multiplier| case.term(which, multiplier, self.modulus()) / self.unit;
        let others = BTreeSet::from_iter((0..self.buckets).map(|s| term(self.listed.other(), s)));
        let mut residues = vec![BranchResidues::default(); self.buckets as usize];
        for t in (0..self.period()).filter(|t| !self.is_odd || t % 2 == 1) {
            let own = term(self.listed, t);
            for &other in &others {
                let of_bucket = &mut residues[((own + other) % self.buckets) as usize];
                if split && other == 0 {
                    of_bucket.extra_five.push(t);
                } else {
                    of_bucket.main.push(t);
                }
            }
        }
        residues
    }
}
