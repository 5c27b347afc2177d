//! The sieve as its definition reads: trial division and exact arithmetic, one pair at a time.
//!
//! The audit compares the real pass with this. It takes the choices of a case as given (the classes
//! at 2 and 5, the moduli, the largest prime that strikes), but uses no table and no code of the
//! fast stages. It is several thousand times slower than they are.

use std::ops::Range;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive};

use super::case::SieveCase;
use super::right_variable::RightVariable::{self, W, Y};
use super::strategy::ProbeStrategy;
use super::tables::ResidueTable;
use crate::math::{big_residue, mul_mod, pow_mod, residue};

/// Beyond this prime, b·y⁴ + c·w⁴ misses no residue.
const LAST_PRIME_WITH_GAPS: u64 = 41;
/// In the extra-five branch, the unlisted term is a multiple of 5⁸.
const EXTRA_FIVE_MODULUS: u64 = 390_625;
/// s⁴ modulo a bucket's power of 2 or 5 depends only on s modulo 16 or 5.
const PARTNER_PERIOD: u64 = 80;
/// A made-up T stays below 2⁵⁰, where floating point holds it exactly: it is found in at most 2¹⁴
/// steps of at most 2³⁶.
const MOST_STRIDE: u64 = 1 << 36;
const MOST_STEPS: u64 = 1 << 14;

/// Decides which pairs (u, v) of a case are candidates.
pub struct PlainCandidates<'a> {
    pub case: &'a SieveCase,
    /// The odd primes up to `depth` and up to the root of any u or v.
    pub primes: &'a [u32],
    pub depth: u64,
}

impl PlainCandidates<'_> {
    /// x + z and x − z.
    pub fn sum_and_difference(&self, u: u64, v: u64) -> (i128, i128) {
        let scale = self.case.scale;
        let difference = i128::from(scale.sign) * (i128::from(v) << scale.e);
        (i128::from(u) << scale.f, difference)
    }

    /// |x| and |z|.
    pub fn x_and_z(&self, u: u64, v: u64) -> [u64; 2] {
        let (sum, difference) = self.sum_and_difference(u, v);
        [sum + difference, sum - difference].map(|twice| (twice.abs() / 2) as u64)
    }

    /// N = a(x⁴ − z⁴).
    pub fn left_side(&self, u: u64, v: u64) -> BigInt {
        let [x, z] = self.x_and_z(u, v).map(|root| BigInt::from(root).pow(4));
        (x - z) * self.case.family.a
    }

    /// The u for which the larger of |x| and |z| is within its bound.
    pub fn u_range(&self, v: u64) -> Range<u64> {
        let scale = self.case.scale;
        let bound = self.case.family.bounds[usize::from(scale.sign < 0)];
        let most = (2 * bound).saturating_sub(v << scale.e) >> scale.f;
        (if scale.f == scale.e { v } else { 1 })..most + 1
    }

    /// A period of u, and the residues modulo it that the classes at 2 and 5 allow with v.
    pub fn classes(&self, v: u64) -> (u64, Vec<u64>) {
        let (two, five) = (&self.case.two, &self.case.five);
        let difference = residue(self.sum_and_difference(0, v).1, five.modulus);
        let sums = &five.allowed[difference as usize];
        let is_allowed = |&u: &u64| {
            two.allowed[v as usize % 16] >> (u % 16) & 1 == 1
                && sums.contains(&(((u << self.case.scale.f) % five.modulus) as u16))
        };
        let period = 16 * five.modulus;
        let odd = (1..period).step_by(2);
        (period, odd.filter(is_allowed).collect())
    }

    /// By Euler's criterion: −c/b is a fourth power exactly if −c·b³ is.
    fn is_bad(&self, prime: u64) -> bool {
        let family = &self.case.family;
        let [a, b, c] = [family.a, family.right[Y], family.right[W]].map(i128::from);
        let exponent = (prime - 1) / 4.gcd(&(prime - 1));
        residue(a * b * c, prime) != 0
            && pow_mod(residue(-c * b.pow(3), prime), exponent, prime) != 1
    }

    pub fn is_clean(&self, odd: u64) -> bool {
        let mut rest = odd;
        for prime in self.primes.iter().map(|&prime| u64::from(prime)) {
            if prime * prime > rest {
                break;
            }
            let mut exponent = 0;
            while rest.is_multiple_of(prime) {
                (rest, exponent) = (rest / prime, exponent + 1);
            }
            if exponent % 4 != 0 && self.is_bad(prime) {
                return false;
            }
        }
        rest == 1 || !self.is_bad(rest)
    }

    /// For a clean v, and a u in one of its classes.
    pub fn is_candidate(&self, u: u64, v: u64) -> bool {
        if !self.is_clean(u) {
            return false;
        }
        let (sum, difference) = self.sum_and_difference(u, v);
        let squares = (sum * sum + difference * difference) as u128;
        let last_with_fourth_power = squares.isqrt().isqrt() as u64;
        let mut is_struck = false;
        for prime in self.primes.iter().map(|&prime| u64::from(prime)) {
            if prime > self.depth || is_struck && prime > last_with_fourth_power {
                break;
            }
            let strikes = prime > 5 && prime % 4 == 1 && squares.is_multiple_of(prime.into());
            if strikes && self.is_bad(prime) {
                // The fast stage puts such a pair back, whatever else has struck it.
                if squares.is_multiple_of(u128::from(prime).pow(4)) {
                    return true;
                }
                is_struck = true;
            }
        }
        !is_struck && !self.falls_in_a_gap(&self.left_side(u, v))
    }

    /// Whether N is no value of the right side modulo some small prime.
    fn falls_in_a_gap(&self, left: &BigInt) -> bool {
        let odd = (3..=LAST_PRIME_WITH_GAPS).step_by(2);
        let mut primes = odd.filter(|&n| n != 5 && (3..n).all(|divisor| n % divisor != 0));
        primes.any(|prime| {
            let [b, c] = self.case.family.right.map(|k| residue(k.into(), prime));
            let left = big_residue(left, prime);
            !(0..prime).any(|y| (0..prime).any(|w| (b * y.pow(4) + c * w.pow(4)) % prime == left))
        })
    }
}

/// The equation modulo one small number.
struct SmallCongruence {
    modulus: u64,
    /// The listed term, for each residue of T.
    own: Vec<u64>,
    /// For each residue, whether the other term can have it.
    is_other: Vec<bool>,
}

impl SmallCongruence {
    /// For each residue of T, whether it goes with this left side.
    fn passing(&self, left: &BigInt) -> Vec<bool> {
        let left = big_residue(left, self.modulus) + self.modulus;
        let passes = |own: &u64| self.is_other[((left - own) % self.modulus) as usize];
        self.own.iter().map(passes).collect()
    }
}

/// Decides which T survive with a candidate. The listed variable is T times its sure divisor.
pub struct PlainProbe<'a> {
    case: &'a SieveCase,
    strategy: &'a ProbeStrategy,
    key_tables: Vec<SmallCongruence>,
    rows: Vec<SmallCongruence>,
    /// The listed term modulo the buckets' prime power, for one period of T.
    own: Vec<u64>,
    /// The values of the other term modulo that power.
    others: Vec<u64>,
}

/// What a T must meet to survive with one candidate.
pub struct CandidateConditions<'a> {
    probe: &'a PlainProbe<'a>,
    key_tables: Vec<Vec<bool>>,
    rows: Vec<Vec<bool>>,
    /// The residues of T that the candidate's bucket allows, each with whether it is in the
    /// extra-five branch.
    classes: Vec<(u64, bool)>,
    extra_five_left: u64,
}

/// Like `SieveCase::term`, which the fast stages use.
fn term(case: &SieveCase, which: RightVariable, multiplier: u64, modulus: u64) -> u64 {
    let root = mul_mod(multiplier, case.divisor(which), modulus);
    let square = mul_mod(root, root, modulus);
    let coefficient = residue(case.family.right[which].into(), modulus);
    mul_mod(coefficient, mul_mod(square, square, modulus), modulus)
}

impl<'a> PlainProbe<'a> {
    pub fn new(case: &'a SieveCase, strategy: &'a ProbeStrategy) -> PlainProbe<'a> {
        let (bucketing, listed) = (&strategy.bucketing, strategy.bucketing.listed);
        let terms = |which: RightVariable, period: u64, modulus: u64| {
            Vec::from_iter((0..period).map(|t| term(case, which, t, modulus)))
        };
        // The probe makes no use of a modulus that shares a factor with a.
        let congruences = |tables: &[ResidueTable]| {
            let moduli = tables.iter().map(|table| table.modulus);
            let used = moduli.filter(|&m| case.family.a.gcd(&(m as i64)) == 1);
            Vec::from_iter(used.map(|modulus| {
                let mut is_other = vec![false; modulus as usize];
                for other in terms(listed.other(), modulus, modulus) {
                    is_other[other as usize] = true;
                }
                SmallCongruence {
                    modulus,
                    own: terms(listed, modulus, modulus),
                    is_other,
                }
            }))
        };
        let mut others = terms(listed.other(), PARTNER_PERIOD, bucketing.modulus());
        others.sort_unstable();
        others.dedup();
        PlainProbe {
            case,
            strategy,
            key_tables: congruences(&strategy.key_tables),
            rows: congruences(&strategy.rows),
            own: terms(listed, bucketing.period(), bucketing.modulus()),
            others,
        }
    }

    pub fn conditions(&'a self, left: &BigInt) -> CandidateConditions<'a> {
        let bucketing = &self.strategy.bucketing;
        let mut classes = Vec::new();
        for &other in &self.others {
            let wanted = big_residue(&(left - other), bucketing.modulus());
            let roots = (0..).zip(&self.own).filter(|&(_, &own)| own == wanted);
            let roots = roots.filter(|(t, _)| t % 2 == 1 || !bucketing.is_odd);
            classes.extend(roots.map(|(t, _)| (t, self.strategy.splits_extra_five && other == 0)));
        }
        CandidateConditions {
            probe: self,
            key_tables: self.key_tables.iter().map(|c| c.passing(left)).collect(),
            rows: self.rows.iter().map(|c| c.passing(left)).collect(),
            classes,
            extra_five_left: big_residue(left, EXTRA_FIVE_MODULUS),
        }
    }

    /// The T for which the listed variable is within its bound, and the other one can be too.
    pub fn needed(&self, left: &BigInt) -> Range<u64> {
        let (family, listed) = (&self.case.family, self.strategy.bucketing.listed);
        let most_other =
            BigInt::from(family.right_bound(listed.other())).pow(4) * family.right[listed.other()];
        let mut ends = [left.clone(), left - most_other].map(|own| own / family.right[listed]);
        ends.sort();
        if ends[1].is_negative() {
            return 0..0;
        }
        let [low, high] = ends.map(|power| {
            let root = power.max(BigInt::ZERO).nth_root(4);
            root.to_u64().unwrap_or(u64::MAX)
        });
        let divisor = self.case.divisor(listed);
        low.div_ceil(divisor)..high.min(family.right_bound(listed)) / divisor + 1
    }

    /// N and the listed term, both over the other coefficient, rounded only at the end.
    pub fn terms(&self, left: &BigInt, multiplier: u64) -> [f64; 2] {
        let (right, listed) = (self.case.family.right, self.strategy.bucketing.listed);
        let own = (BigInt::from(multiplier) * self.case.divisor(listed)).pow(4) * right[listed];
        [left, &own].map(|term| term.to_f64().unwrap_or(f64::NAN) / right[listed.other()] as f64)
    }
}

impl CandidateConditions<'_> {
    /// Whether the buckets' prime power alone rules the candidate out.
    pub fn is_hopeless(&self) -> bool {
        self.classes.is_empty()
    }

    pub fn fits_extra_five_branch(&self, t: u64) -> bool {
        let (case, listed) = (self.probe.case, self.probe.strategy.bucketing.listed);
        term(case, listed, t, EXTRA_FIVE_MODULUS) == self.extra_five_left
    }

    /// For a T in one of the classes.
    fn survives(&self, t: u64, is_extra_five: bool) -> bool {
        let passes = |tables: &[Vec<bool>]| tables.iter().all(|p| p[t as usize % p.len()]);
        passes(&self.rows)
            && if is_extra_five {
                self.fits_extra_five_branch(t)
            } else {
                passes(&self.key_tables)
            }
    }

    /// Tries every T of the classes in turn.
    pub fn survivors(&self, window: Range<u64>) -> Vec<u64> {
        let period = self.probe.strategy.bucketing.period();
        let mut survivors = Vec::new();
        for &(class, is_extra_five) in &self.classes {
            let first = window.start + (class + period - window.start % period) % period;
            let values = (first..window.end).step_by(period as usize);
            survivors.extend(values.filter(|&t| self.survives(t, is_extra_five)));
        }
        survivors
    }

    /// Makes up a T above `floor` that survives, in the class of this number.
    ///
    /// Once T passes some moduli, steps of their product keep that and can mend the next.
    pub fn made_up_survivor(&self, floor: u64, number: u64) -> Option<u64> {
        let period = self.probe.strategy.bucketing.period();
        let (class, is_extra_five) =
            self.classes[number.checked_rem(self.classes.len() as u64)? as usize];
        let (mut t, mut stride) = (class + (floor / period + 1) * period, period);
        let steps = |t: u64, stride: u64, count: u64| (0..count).map(move |step| t + step * stride);
        if is_extra_five {
            t = steps(t, stride, EXTRA_FIVE_MODULUS.div_ceil(period) * 2)
                .find(|&t| self.fits_extra_five_branch(t))?;
            stride = stride.lcm(&EXTRA_FIVE_MODULUS);
        }
        for passing in self
            .rows
            .iter()
            .chain(self.key_tables.iter().filter(|_| !is_extra_five))
        {
            let modulus = passing.len() as u64;
            if stride * modulus <= MOST_STRIDE {
                t = steps(t, stride, modulus).find(|t| passing[(t % modulus) as usize])?;
                stride *= modulus;
            }
        }
        steps(t, stride, MOST_STEPS - 1).find(|&t| self.survives(t, is_extra_five))
    }
}
