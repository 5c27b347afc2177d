//! The parts of the equation, and the cases into which several primes split it at once.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use crate::congruence::{Summand, Trimmed, are_twins, patterns};
use crate::math::primes_up_to;
use crate::problem::Search;

/// The primes that are tried for cases.
const LAST_PRIME: u64 = 13;
/// A prime must bring the cost down to this share, since each case needs lists of its own.
const WORTHWHILE: f64 = 0.9;
/// Each case is planned on its own, in some tens of milliseconds.
const MOST_CASES: usize = 64;
/// A worker holds some 70 bytes for each value of each variable. Stored layouts are checked against this, so it may
/// not fall.
const MOST_VALUES: i128 = 1 << 23;
/// Two residues modulo a chain must add up within 64 bits. Chains shape the lists, so a change needs a new revision.
const MOST_CHAIN: u64 = 1 << 62;

/// The **signature** of a part: a bit for each prime of the cases, set if that divides its variable. The first prime
/// has the highest bit.
pub type DividingPrimes = u8;

/// Whether each part has one variable.
pub fn is_diagonal(search: &Search) -> bool {
    let parts = search.equation().parts();
    parts.len() == search.ranges().len() && parts.iter().all(|part| !part.terms.is_empty())
}

pub fn has_short_ranges(trimmed: &Trimmed) -> bool {
    let mut ranges = trimmed.ranges.iter();
    ranges.all(|&(low, high)| high - low < MOST_VALUES && high.max(-low) < i64::MAX.into())
}

/// An equation whose parts have one variable each. A value is that of the summand's own variable, which may be flipped.
#[derive(Debug, Clone)]
pub struct Diagonal {
    pub trimmed: Trimmed,
    pub summands: Vec<Summand>,
    /// For each part, the first that is its twin, or itself.
    pub first_twins: Vec<usize>,
    pub primes: Vec<u64>,
}

impl Diagonal {
    pub fn new(trimmed: Trimmed, primes: Vec<u64>) -> Diagonal {
        let summands = Vec::from_iter(
            (0..trimmed.parts().len()).map(|part| Summand::new(&trimmed, part, false, None)),
        );
        let first_twin = |part: usize| {
            let is_twin = |&other: &usize| are_twins(&trimmed, &summands[other], &summands[part]);
            (0..part).find(is_twin).unwrap_or(part)
        };
        Diagonal {
            first_twins: (0..summands.len()).map(first_twin).collect(),
            summands,
            trimmed,
            primes,
        }
    }

    /// Chooses the primes, the most telling first. Returns the signatures of the parts in each case.
    pub fn with_cases(
        trimmed: &Trimmed,
        cost: &dyn Fn(&Diagonal, &[Vec<DividingPrimes>]) -> f64,
    ) -> (Diagonal, Vec<Vec<DividingPrimes>>) {
        let mut diagonal = Diagonal::new(trimmed.clone(), Vec::new());
        let mut ranked = Vec::from_iter(
            primes_up_to(LAST_PRIME).filter_map(|prime| diagonal.possible_patterns(prime)),
        );
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut cases = vec![vec![0; diagonal.len()]];
        let mut least = cost(&diagonal, &cases);
        for (_, prime, patterns) in ranked {
            let mut finer = Vec::new();
            for (case, bits) in cases
                .iter()
                .flat_map(|case| patterns.iter().map(move |bits| (case, bits)))
            {
                let refined = |part: usize| case[part] << 1 | (bits >> part & 1) as u8;
                if diagonal.twins().all(|(a, b)| refined(a) >= refined(b)) {
                    finer.push(Vec::from_iter((0..case.len()).map(refined)));
                }
            }
            diagonal.primes.push(prime);
            let is_few = (1..=MOST_CASES).contains(&finer.len());
            match is_few.then(|| cost(&diagonal, &finer)) {
                Some(lower) if lower <= WORTHWHILE * least => (cases, least) = (finer, lower),
                _ => _ = diagonal.primes.pop(),
            }
        }
        (diagonal, cases)
    }

    /// The share of the tuples that a prime leaves; the prime; and each set of parts that it can divide.
    fn possible_patterns(&self, prime: u64) -> Option<(f64, u64, Vec<usize>)> {
        let count = self.len();
        // `patterns` has one of those that differ by swapping twins.
        let up_to_twins = |is_divided: &dyn Fn(usize) -> bool| {
            let divided = (0..count).filter(|&part| is_divided(part));
            let mut firsts = Vec::from_iter(divided.map(|part| self.first_twins[part]));
            firsts.sort_unstable();
            firsts
        };
        let patterns = patterns(&self.trimmed, prime)?;
        let sorted = Vec::from_iter(
            patterns
                .iter()
                .map(|p| up_to_twins(&|part| p.divisible[part])),
        );
        let mut all = Vec::from_iter(0..1usize << count);
        all.retain(|bits| sorted.contains(&up_to_twins(&|part| bits >> part & 1 == 1)));
        let share = |bits: &usize| {
            ((prime - 1) as f64).powi(count as i32 - bits.count_ones() as i32)
                / (prime as f64).powi(count as i32)
        };
        Some((all.iter().map(share).sum(), prime, all))
    }

    pub fn len(&self) -> usize {
        self.summands.len()
    }

    pub fn constant(&self) -> &BigInt {
        self.trimmed.search.equation().constant()
    }

    pub fn variable(&self, part: usize) -> usize {
        self.summands[part].variables[0]
    }

    /// The variables of these parts, in words.
    pub fn names(&self, parts: &[usize]) -> String {
        let all = self.trimmed.search.system().variables();
        let names = Vec::from_iter(parts.iter().map(|&part| &*all[self.variable(part)]));
        if names.is_empty() {
            "none".into()
        } else {
            names.join(", ")
        }
    }

    fn twins(&self) -> impl Iterator<Item = (usize, usize)> {
        let pairs = (0..self.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        pairs.filter(|&(a, b)| self.first_twins[a] == self.first_twins[b])
    }

    /// Whether two parts can trade places within a case: they are twins with the same signature.
    pub fn are_alike(&self, case: &[DividingPrimes], a: usize, b: usize) -> bool {
        (self.first_twins[a], case[a]) == (self.first_twins[b], case[b])
    }

    /// How the value of one part must compare with that of another, if they are alike: at most (`Less`) or at least
    /// (`Greater`). `Equal` if they are not.
    pub fn order(&self, case: &[DividingPrimes], a: usize, b: usize) -> Ordering {
        match self.are_alike(case, a, b) {
            true => a.cmp(&b),
            false => Ordering::Equal,
        }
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

    pub fn signature(&self, value: i128) -> DividingPrimes {
        (self.primes.iter()).fold(0, |bits, &prime| {
            bits << 1 | u8::from(value as i64 % prime as i64 == 0)
        })
    }

    pub fn divides(&self, prime: u64, signature: DividingPrimes) -> bool {
        (self.primes.iter().rev().position(|&own| own == prime))
            .is_some_and(|bit| signature >> bit & 1 == 1)
    }

    /// The share of all numbers that one of the primes leaves to a part with this signature.
    pub fn share(&self, prime: u64, signature: DividingPrimes) -> f64 {
        match self.divides(prime, signature) {
            true => 1.0 / prime as f64,
            false => (prime - 1) as f64 / prime as f64,
        }
    }

    /// Whether a part with this signature takes the value.
    pub fn takes(&self, part: usize, signature: DividingPrimes, value: i128) -> bool {
        let filter = self.summands[part].filters[0].as_ref();
        self.signature(value) == signature && filter.is_none_or(|f| f.keeps(self.flip(part, value)))
    }

    /// Whether twins go by falling signature, and then by rising value. Each orbit has such a tuple.
    pub fn is_in_order(&self, tuple: &[i128]) -> bool {
        let rank = |part: usize| {
            let value = self.flip(part, tuple[self.variable(part)]);
            (!self.signature(value), value)
        };
        self.twins().all(|(a, b)| rank(a) <= rank(b))
    }

    /// For each prime, a power that divides all parts but those `inside`. So these, with the constant, add up to a
    /// multiple of it.
    pub fn chain_powers(&self, case: &[DividingPrimes], inside: &[usize]) -> Vec<u64> {
        let mut most = MOST_CHAIN;
        let power = |&prime: &u64| {
            let depth = |part: usize| {
                let exponents = self.summands[part]
                    .form
                    .terms
                    .iter()
                    .map(|t| t.exponents[0]);
                exponents.min().unwrap_or(0) * u32::from(self.divides(prime, case[part]))
            };
            let outside = (0..case.len()).filter(|part| !inside.contains(part));
            let power = prime.pow(outside.map(depth).min().unwrap_or(0).min(most.ilog(prime)));
            most /= power;
            power
        };
        self.primes.iter().map(power).collect()
    }

    /// The product of those powers.
    pub fn chain(&self, case: &[DividingPrimes], inside: &[usize]) -> u64 {
        self.chain_powers(case, inside).iter().product()
    }

    /// The least and the greatest sum of these parts that the others can cancel.
    pub fn cancellable_sums(&self, parts: &[usize]) -> (BigInt, BigInt) {
        let mut sums = (-self.constant(), -self.constant());
        for other in (0..self.len()).filter(|part| !parts.contains(part)) {
            let (least, most) = self.trimmed.parts()[other].value_range(&self.trimmed.ranges);
            sums = (sums.0 - most, sums.1 - least);
        }
        sums
    }

    /// No term of the equation is larger in the box.
    pub fn magnitude(&self) -> f64 {
        let ranges = self.trimmed.ranges.iter();
        let corner = Vec::from_iter(ranges.map(|&(low, high)| high.max(-low)));
        let terms = self.trimmed.search.equation().terms().iter();
        let sizes = terms.map(|term| term.evaluate(&corner).magnitude().to_f64());
        sizes.map(|size| size.unwrap_or(f64::INFINITY)).sum()
    }
}
