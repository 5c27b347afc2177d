//! Prime factors and divisors of integers of any size.

use num_bigint::BigUint;
use num_integer::Integer;
use num_modular::{Montgomery, Reducer};
use num_traits::{CheckedMul, One, ToPrimitive, Zero};

use super::large_prime::is_large_prime;
use super::modular::{is_prime, primes_up_to};
use super::splitting::split;

/// Trial division of a number of up to 128 bits ends here, and that of a longer one at the second.
const TRIAL_LIMITS: [u64; 2] = [1 << 11, 1 << 16];
/// What the parts beyond 128 bits of one number may take together. It is counted in steps, not read from a clock.
const LARGE_PARTS_NANOS: u64 = 1_200_000_000;
/// The test of a longer prime would hold up a stop.
const LONGEST_PRIME_BITS: u64 = 5000;

/// Each prime, rising, with its exponent.
pub type Factors = Vec<(BigUint, u32)>;

/// Why there is no answer.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Unsolved {
    Stopped,
    /// This part of the number is beyond the limit.
    BeyondFactoring(BigUint),
    /// The ranges are open, and the points in them are not known to be finitely many.
    Unbounded,
}

/// One for each thread.
pub struct Factorer<'a> {
    must_stop: &'a dyn Fn() -> bool,
    expected: Vec<BigUint>,
}

impl<'a> Factorer<'a> {
    pub fn new(must_stop: &'a dyn Fn() -> bool) -> Factorer<'a> {
        Factorer {
            must_stop,
            expected: Vec::new(),
        }
    }

    /// For any long loop.
    pub fn check_stop(&self) -> Result<(), Unsolved> {
        crate::crew::leave_if_dismissed();
        if (self.must_stop)() {
            Err(Unsolved::Stopped)
        } else {
            Ok(())
        }
    }

    /// Primes that are divided out first. They never change the factors, but can bring a number within the limit.
    pub fn expected_primes(&mut self) -> &mut Vec<BigUint> {
        &mut self.expected
    }

    /// For a positive number. It succeeds below 2¹²⁸, and beyond if a fixed number of steps leaves only primes, powers
    /// and parts below that.
    pub fn factors(&mut self, number: &BigUint) -> Result<Factors, Unsolved> {
        assert!(!number.is_zero(), "0 has no prime factors");
        let (mut rest, mut factors) = (number.clone(), Factors::with_capacity(8));
        for prime in &self.expected {
            divide_out(&mut rest, prime, &mut factors);
        }
        match rest.to_u64() {
            Some(small) => factor_small(small, 1, &mut factors),
            None => self.factor_large(rest, &mut factors)?,
        }
        factors.sort_unstable();
        factors.dedup_by(|later, first| {
            let is_same = later.0 == first.0;
            first.1 += if is_same { later.1 } else { 0 };
            is_same
        });
        let is_right = match number.to_u64() {
            Some(small) => small_product(&factors) == Some(small),
            None => *number == factors.iter().map(|(p, e)| p.pow(*e)).product(),
        };
        assert!(is_right, "the factors of {number} do not multiply back");
        Ok(factors)
    }

    fn factor_large(&self, mut rest: BigUint, factors: &mut Factors) -> Result<(), Unsolved> {
        for prime in primes_up_to(TRIAL_LIMITS[usize::from(rest.bits() > 128)]) {
            if rest.bits() <= 64 {
                break;
            } else if rest.bits() > LONGEST_PRIME_BITS {
                self.check_stop()?;
            }
            divide_out(&mut rest, &prime.into(), factors);
        }
        let (mut parts, mut nanos_left) = (vec![(rest, 1)], LARGE_PARTS_NANOS);
        while let Some((part, exponent)) = parts.pop() {
            let beyond = || Unsolved::BeyondFactoring(part.clone());
            if let Some(small) = part.to_u64() {
                factor_small(small, exponent, factors);
            } else if let Some((root, degree)) = self.as_power(&part)? {
                parts.push((root, exponent * degree));
            } else if part.bits() > LONGEST_PRIME_BITS {
                return Err(beyond());
            } else if is_large_prime(&part.clone().into()) {
                factors.push((part, exponent));
            } else {
                let factor = if let Some(wide) = part.to_u128() {
                    let ring = <Montgomery<u128> as Reducer<u128>>::new(&wide);
                    split(&ring, &mut |_| self.check_stop())?.into()
                } else {
                    let words = part.bits().div_ceil(64);
                    let mut spend = |products: u64| {
                        let nanos = products * (130 + 20 * words + 2 * words * words);
                        nanos_left = nanos_left.checked_sub(nanos).ok_or_else(beyond)?;
                        self.check_stop()
                    };
                    // The test that found it composite.
                    spend(part.bits())?;
                    split(&part, &mut spend)?
                };
                parts.extend([(&part / &factor, exponent), (factor, exponent)]);
            }
        }
        Ok(())
    }

    /// A root and its degree, for a number without a prime below the first trial limit.
    fn as_power(&self, number: &BigUint) -> Result<Option<(BigUint, u32)>, Unsolved> {
        for degree in primes_up_to(number.bits() / u64::from(TRIAL_LIMITS[0].ilog2()) + 1) {
            self.check_stop()?;
            // Modulo a prime q = kd + 1, the k-th power of a d-th power is 0 or 1. That spares nearly all roots.
            let mut tests = (1..)
                .map(|k| (k, k * degree + 1))
                .filter(|&(_, q)| is_prime(q))
                .take(4);
            if tests.all(|(k, q)| (number % q).modpow(&k.into(), &q.into()).bits() <= 1) {
                let root = number.nth_root(degree as u32);
                if root.pow(degree as u32) == *number {
                    return Ok(Some((root, degree as u32)));
                }
            }
        }
        Ok(None)
    }
}

fn divide_out(rest: &mut BigUint, prime: &BigUint, factors: &mut Factors) {
    let mut exponent = 0;
    if let (Some(mut small), Some(prime)) = (rest.to_u64(), prime.to_u64()) {
        while small.is_multiple_of(prime) {
            (small, exponent) = (small / prime, exponent + 1);
        }
        *rest = small.into();
    } else {
        while Integer::is_multiple_of(rest, prime) {
            *rest /= prime;
            exponent += 1;
        }
    }
    factors.extend((exponent > 0).then(|| (prime.clone(), exponent)));
}

/// Appends the primes of `number` to the power `exponent`.
fn factor_small(number: u64, exponent: u32, factors: &mut Factors) {
    if number > 1 {
        let found = machine_factor::factorize(number);
        let powers = found.factors.into_iter().zip(found.powers).take(found.len);
        factors.extend(powers.map(|(prime, power)| (prime.into(), u32::from(power) * exponent)));
    }
}

fn small_product(factors: &[(BigUint, u32)]) -> Option<u64> {
    (factors.iter()).try_fold(1u64, |all, (p, e)| {
        all.checked_mul(p.to_u64()?.checked_pow(*e)?)
    })
}

/// About what factoring a random number of so many bits takes, or giving up on it.
pub fn factoring_nanos(bits: u64) -> f64 {
    /// For 0, 16, 32, … bits. Measured up to 160; beyond that, it rises to the cost of giving up.
    const NANOS: [f64; 13] = [
        60.0, 200.0, 1.2e3, 7e3, 4e4, 3e5, 6e5, 2e6, 1e7, 4e7, 1e8, 2e8, 1e9,
    ];
    let at = |place: u64| NANOS[place.min(12) as usize];
    at(bits / 16) + (at(bits / 16 + 1) - at(bits / 16)) * (bits % 16).pow(2) as f64 / 256.0
}

/// The positive divisors, up to `most` if that is given, in any order.
pub fn for_each_divisor<E>(
    factors: &[(BigUint, u32)],
    most: Option<&BigUint>,
    visit: &mut dyn FnMut(&BigUint) -> Result<(), E>,
) -> Result<(), E> {
    match most
        .and_then(BigUint::to_u64)
        .or_else(|| small_product(factors))
    {
        Some(0) => Ok(()),
        Some(most) => {
            let small = Vec::from_iter(factors.iter().filter_map(|(p, e)| Some((p.to_u64()?, *e))));
            multiples(&1, &small, Some(&most), &mut |&d: &u64| visit(&d.into()))
        }
        None => multiples(&BigUint::one(), factors, most, &mut |d| visit(d)),
    }
}

/// `divisor` times each divisor of the product of `factors`.
fn multiples<T: CheckedMul + Ord + Clone, E>(
    divisor: &T,
    factors: &[(T, u32)],
    most: Option<&T>,
    visit: &mut impl FnMut(&T) -> Result<(), E>,
) -> Result<(), E> {
    visit(divisor)?;
    for (place, (prime, exponent)) in factors.iter().enumerate() {
        let mut multiple = divisor.clone();
        for _ in 0..*exponent {
            match multiple.checked_mul(prime) {
                Some(next) if most.is_none_or(|most| next <= *most) => multiple = next,
                _ => break,
            }
            multiples(&multiple, &factors[..place], most, visit)?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::next_prime;

    fn mersenne(exponent: u32) -> BigUint {
        (BigUint::one() << exponent) - 1u8
    }

    #[test]
    fn products_of_known_primes_come_apart() {
        let mut random = fastrand::Rng::with_seed(1);
        for round in 0..400 {
            let mut planted = std::collections::BTreeMap::new();
            for _ in 0..random.u32(0..5) {
                let bits = random.u32(1..if round % 8 == 0 { 36 } else { 20 });
                let prime = BigUint::from(next_prime(random.u64(..1 << bits)));
                *planted.entry(prime).or_insert(0) += random.u32(1..3);
            }
            planted.extend(
                (round % 50 == 0)
                    .then(|| (mersenne(521), 6))
                    .filter(|_| planted.len() < 2),
            );
            let number = planted.iter().map(|(p, e)| p.pow(*e)).product();
            let mut factorer = Factorer::new(&|| false);
            (factorer.expected_primes())
                .extend([3u8, 3, 7].map(BigUint::from).into_iter().take(round % 4));
            assert_eq!(factorer.factors(&number), Ok(Vec::from_iter(planted)));
        }
    }

    #[test]
    fn small_numbers_and_powers_of_primes_come_apart() {
        let powers =
            primes_up_to(3000).flat_map(|prime| crate::math::powers_up_to(prime, u64::MAX / 3000));
        for number in (1..20_000).chain(powers.flat_map(|power| [power, power * 2999])) {
            // `factors` multiplies them back.
            let factors = Factorer::new(&|| false).factors(&number.into()).unwrap();
            assert!(
                factors
                    .iter()
                    .all(|(prime, _)| is_prime(prime.to_u64().unwrap())),
                "{number}"
            );
        }
    }

    #[test]
    fn a_hard_number_is_stopped_or_refused_unless_a_prime_is_expected() {
        let hard = mersenne(1279) * mersenne(2203);
        assert_eq!(
            Factorer::new(&|| true).factors(&hard),
            Err(Unsolved::Stopped)
        );
        let mut factorer = Factorer::new(&|| false);
        assert_eq!(
            factorer.factors(&hard),
            Err(Unsolved::BeyondFactoring(hard.clone()))
        );
        factorer.expected_primes().push(mersenne(2203));
        assert_eq!(factorer.factors(&hard).map(|factors| factors.len()), Ok(2));
    }

    #[test]
    fn each_divisor_up_to_the_limit_comes_once() {
        let divisors = |number: &BigUint, most: Option<BigUint>| {
            let (factors, mut all) = (
                Factorer::new(&|| false).factors(number).unwrap(),
                Vec::new(),
            );
            let mut keep = |d: &BigUint| -> Result<(), ()> {
                all.push(d.clone());
                Ok(())
            };
            for_each_divisor(&factors, most.as_ref(), &mut keep).unwrap();
            all.sort();
            all
        };
        for (number, most) in (1..400u32).map(|n| (n, n * 7 % 90)) {
            let plain = (1..=most).filter(|d| number % d == 0).map(BigUint::from);
            assert_eq!(
                divisors(&number.into(), Some(most.into())),
                Vec::from_iter(plain)
            );
        }
        let large = mersenne(89) * 12u8;
        let counts =
            [None, Some(mersenne(89)), Some(5u8.into())].map(|most| divisors(&large, most).len());
        assert_eq!(counts, [12, 7, 4]);
    }
}
