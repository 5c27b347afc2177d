//! The Baillie–PSW test, which no known composite passes.

use num_bigint::{BigInt, BigUint};
use num_modular::ModularSymbols;
use num_traits::{One, Zero};

use crate::crew::leave_if_dismissed;

/// Up to this size `num_prime` takes a tenth of a second. It cannot be interrupted, and beyond it can take hours.
const QUICK_BITS: u64 = 2000;

pub fn is_large_prime(number: &BigInt) -> bool {
    let config = Some(num_prime::PrimalityTestConfig::bpsw());
    number.to_biguint().is_some_and(|n| match n.bits() {
        ..=QUICK_BITS => num_prime::nt_funcs::is_prime(&n, config).probably(),
        _ => n.bit(0) && passes_strong_test(&n) && passes_lucas_test(&n),
    })
}

/// `even` as d·2ˢ with d odd: the bits of d from the highest, and s.
fn split(even: &BigUint) -> (impl Iterator<Item = bool>, u64) {
    let twos = even.trailing_zeros().unwrap_or(0);
    ((twos..even.bits()).rev().map(|place| even.bit(place)), twos)
}

fn product(a: &BigUint, b: &BigUint, n: &BigUint) -> BigUint {
    leave_if_dismissed();
    a * b % n
}

/// With n − 1 = d·2ˢ, a prime has 2ᵈ ≡ 1, or 2^(d·2ʳ) ≡ −1 for some r < s.
fn passes_strong_test(n: &BigUint) -> bool {
    let minus_one = n - 1u8;
    let (bits, twos) = split(&minus_one);
    let power = bits.fold(BigUint::one(), |power, bit| {
        product(&power, &(&power << u8::from(bit)), n)
    });
    power.is_one()
        || std::iter::successors(Some(power), |power| Some(product(power, power, n)))
            .take(twos as usize)
            .any(|power| power == minus_one)
}

/// The extra strong test. P is the least from 3 on with (P² − 4 | n) = −1, and V(k + 1) = P·V(k) − V(k − 1) from
/// V(0) = 2 and V(1) = P. With n + 1 = d·2ˢ, a prime has V(d) ≡ ±2 and U(d) ≡ 0, or V(d·2ʳ) ≡ 0 for some r < s − 1.
fn passes_lucas_test(n: &BigUint) -> bool {
    // A square has no such P.
    if n.sqrt().pow(2) == *n {
        return false;
    }
    let mut p = BigUint::from(3u8);
    loop {
        match (&p * &p - 4u8).jacobi(n) {
            -1 => break,
            0 => return false,
            _ => p += 1u8,
        }
    }
    let (two, plus_one) = (BigUint::from(2u8), n + 1u8);
    let (bits, twos) = split(&plus_one);
    let doubled = |v: &BigUint| (product(v, v, n) + n - &two) % n;
    // From V(k) and V(k + 1) to those of 2k or 2k + 1.
    let (v, next) = bits.fold((two.clone(), p.clone()), |(v, next), bit| {
        let middle = (product(&v, &next, n) + n - &p) % n;
        if bit {
            (middle, doubled(&next))
        } else {
            (doubled(&v), middle)
        }
    });
    // (P² − 4)·U(d) = 2V(d + 1) − P·V(d).
    (v == two || v == n - &two) && product(&p, &v, n) == product(&two, &next, n)
        || std::iter::successors(Some(v), |v| Some(doubled(v)))
            .take(twos as usize - 1)
            .any(|v| v.is_zero())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::is_prime;

    #[test]
    fn each_half_passes_the_primes_and_its_own_few_composites() {
        let liars = |passes: fn(&BigUint) -> bool| {
            Vec::from_iter(
                (101..11_000u64)
                    .step_by(2)
                    .filter(|&n| passes(&n.into()) != is_prime(n)),
            )
        };
        assert_eq!(liars(passes_strong_test), [2047, 3277, 4033, 4681, 8321]);
        assert_eq!(liars(passes_lucas_test), [989, 3239, 5777, 10877]);
    }

    #[test]
    fn of_two_mersenne_numbers_that_pass_the_strong_test_only_the_prime_passes() {
        let mersenne = |exponent: u32| is_large_prime(&((BigInt::one() << exponent) - 1));
        assert!(mersenne(2203) && !mersenne(2207));
    }
}
