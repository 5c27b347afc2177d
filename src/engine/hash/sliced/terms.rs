//! The parts of the equation, and the cases into which several primes split it at once.

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use crate::congruence::{Reduced, Summand, are_twins, patterns};
use crate::math::primes_up_to;

/// The primes that are tried for cases.
const LAST_PRIME: u64 = 13;
/// A prime must bring the cost down to this share, since each case needs lists of its own.
const WORTHWHILE: f64 = 0.9;
/// Each case is planned on its own, in some tens of milliseconds.
const MOST_CASES: usize = 64;
/// Two residues modulo a chain must add up within 64 bits.
const MOST_CHAIN: u64 = 1 << 62;

/// For one part, a bit for each prime of the cases, set if that divides its variable. The first prime has
/// the highest bit.
pub type Signature = u8;

/// The parts, each in one variable. A value is that of the summand's own variable, which may be flipped.
#[derive(Debug, Clone)]
pub struct Terms {
    pub reduced: Reduced,
    pub summands: Vec<Summand>,
    /// For each part, the first that is its twin, or itself.
    pub kinds: Vec<usize>,
    pub primes: Vec<u64>,
}

impl Terms {
    pub fn new(reduced: Reduced, primes: Vec<u64>) -> Terms {
        let summands = Vec::from_iter(
            (0..reduced.parts().len()).map(|part| Summand::new(&reduced, part, false, None)),
        );
        let kind = |part: usize| {
            (0..part)
                .find(|&earlier| are_twins(&reduced, &summands[earlier], &summands[part]))
                .unwrap_or(part)
        };
        Terms {
            kinds: (0..summands.len()).map(kind).collect(),
            summands,
            reduced,
            primes,
        }
    }

    /// Chooses the primes, the most telling first. Returns the signatures of the parts in each case.
    pub fn with_cases(
        reduced: &Reduced,
        cost: &dyn Fn(&Terms, &[Vec<Signature>]) -> f64,
    ) -> (Terms, Vec<Vec<Signature>>) {
        let mut terms = Terms::new(reduced.clone(), Vec::new());
        let mut ranked = Vec::from_iter(
            primes_up_to(LAST_PRIME).filter_map(|prime| terms.possible_patterns(prime)),
        );
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut cases = vec![vec![0; terms.kinds.len()]];
        let mut least = cost(&terms, &cases);
        for (_, prime, patterns) in ranked {
            let refined = |case: &Vec<Signature>| {
                let with = |bits: &usize| {
                    Vec::from_iter(
                        case.iter()
                            .enumerate()
                            .map(|(part, old)| old << 1 | (bits >> part & 1) as u8),
                    )
                };
                Vec::from_iter(patterns.iter().map(with))
            };
            let finer = Vec::from_iter(
                cases
                    .iter()
                    .flat_map(refined)
                    .filter(|case| terms.twins().all(|(a, b)| case[a] >= case[b])),
            );
            terms.primes.push(prime);
            match (1..=MOST_CASES)
                .contains(&finer.len())
                .then(|| cost(&terms, &finer))
            {
                Some(lower) if lower <= WORTHWHILE * least => (cases, least) = (finer, lower),
                _ => _ = terms.primes.pop(),
            }
        }
        (terms, cases)
    }

    /// The share of the tuples that a prime leaves; the prime; and each set of parts that it can divide.
    fn possible_patterns(&self, prime: u64) -> Option<(f64, u64, Vec<usize>)> {
        let count = self.kinds.len();
        // `patterns` has one of those that differ by swapping twins.
        let kinds_of = |is_divided: &dyn Fn(usize) -> bool| {
            let mut kinds = Vec::from_iter(
                (0..count)
                    .filter(|&part| is_divided(part))
                    .map(|part| self.kinds[part]),
            );
            kinds.sort_unstable();
            kinds
        };
        let sorted = Vec::from_iter(
            patterns(&self.reduced, prime)?
                .iter()
                .map(|pattern| kinds_of(&|part| pattern.divisible[part])),
        );
        let all = Vec::from_iter(
            (0..1usize << count)
                .filter(|bits| sorted.contains(&kinds_of(&|part| bits >> part & 1 == 1))),
        );
        let share = |bits: &usize| {
            ((prime - 1) as f64).powi(count as i32 - bits.count_ones() as i32)
                / (prime as f64).powi(count as i32)
        };
        Some((all.iter().map(share).sum(), prime, all))
    }

    pub fn twins(&self) -> impl Iterator<Item = (usize, usize)> {
        let pairs = (0..self.kinds.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        pairs.filter(|&(a, b)| self.kinds[a] == self.kinds[b])
    }

    /// Whether two parts can trade places within a case: they are twins with the same signature.
    pub fn are_alike(&self, case: &[Signature], a: usize, b: usize) -> bool {
        (self.kinds[a], case[a]) == (self.kinds[b], case[b])
    }

    pub fn range(&self, part: usize) -> (i128, i128) {
        self.summands[part].form.ranges[0]
    }

    /// From a value of a part to that of its variable, and back.
    pub fn flip(&self, part: usize, value: i128) -> i128 {
        if self.summands[part].flipped {
            -value
        } else {
            value
        }
    }

    pub fn signature(&self, value: i128) -> Signature {
        (self.primes.iter()).fold(0, |bits, &prime| {
            bits << 1 | u8::from(value as i64 % prime as i64 == 0)
        })
    }

    pub fn divides(&self, prime: u64, signature: Signature) -> bool {
        (self.primes.iter().rev().position(|&own| own == prime))
            .is_some_and(|bit| signature >> bit & 1 == 1)
    }

    /// Whether a part with this signature takes the value.
    pub fn takes(&self, part: usize, signature: Signature, value: i128) -> bool {
        let filter = &self.summands[part].filters[0];
        self.signature(value) == signature
            && filter
                .as_ref()
                .is_none_or(|filter| filter.keeps(self.flip(part, value)))
    }

    /// Whether twins go by falling signature, and then by rising value. Each orbit has such a tuple.
    pub fn is_in_order(&self, tuple: &[i128]) -> bool {
        let rank = |part: usize| {
            let value = self.flip(part, tuple[self.summands[part].variables[0]]);
            (!self.signature(value), value)
        };
        self.twins().all(|(a, b)| rank(a) <= rank(b))
    }

    /// For each prime, a power that divides all parts outside the set `inside`, which has a bit for each.
    /// So those inside, with the constant, add up to a multiple of it. The product of the powers is their **chain**.
    pub fn chain_powers(&self, case: &[Signature], inside: usize) -> Vec<u64> {
        let mut room = MOST_CHAIN;
        let power = |&prime: &u64| {
            let depth = |part: usize| match self.divides(prime, case[part]) {
                true => self.summands[part]
                    .form
                    .terms
                    .iter()
                    .map(|term| term.exponents[0])
                    .min()
                    .unwrap_or(0),
                false => 0,
            };
            let least = (0..case.len())
                .filter(|part| inside >> part & 1 == 0)
                .map(depth)
                .min()
                .unwrap_or(0);
            let power = prime.pow(least.min(room.ilog(prime)));
            room /= power;
            power
        };
        self.primes.iter().map(power).collect()
    }

    /// The least and the greatest sum of these parts that the others can cancel.
    pub fn room_for(&self, parts: &[usize]) -> (BigInt, BigInt) {
        let constant = -self.reduced.search.equation().constant();
        let others = self
            .reduced
            .parts()
            .iter()
            .enumerate()
            .filter(|(part, _)| !parts.contains(part));
        others
            .map(|(_, part)| part.value_range(&self.reduced.ranges))
            .fold((constant.clone(), constant), |room, (least, most)| {
                (room.0 - most, room.1 - least)
            })
    }

    /// No term of the equation is larger in the box.
    pub fn magnitude(&self) -> f64 {
        let corner = Vec::from_iter(
            self.reduced
                .ranges
                .iter()
                .map(|&(low, high)| high.max(-low)),
        );
        let terms = self.reduced.search.equation().terms().iter();
        terms
            .map(|term| {
                term.evaluate(&corner)
                    .magnitude()
                    .to_f64()
                    .unwrap_or(f64::INFINITY)
            })
            .sum()
    }
}
