//! phi, sigma and tau on a range, by a sieve: each prime power corrects the values at its multiples.

use crate::equation::Function;
use crate::math::primes_up_to;

/// Up to here, sigma fits 63 bits.
pub const MOST_ARGUMENT: u64 = 1 << 56;

/// Its values from `low` to `high`, which are from 1 to `MOST_ARGUMENT`.
pub fn sieved(function: Function, low: u64, high: u64) -> Vec<u64> {
    let at_power = |p: u64, power: u64, exponent: u64| match function {
        Function::Phi => power - power / p,
        Function::Sigma => power + (power - 1) / (p - 1),
        _ => exponent + 1,
    };
    let length = (high - low + 1) as usize;
    let (mut values, mut factored) = (vec![1; length], vec![1; length]);
    for p in primes_up_to(high.isqrt()) {
        for n in (low.next_multiple_of(p)..=high).step_by(p as usize) {
            let (mut power, mut exponent, place) = (p, 1, (n - low) as usize);
            while (n / power).is_multiple_of(p) {
                (power, exponent) = (power * p, exponent + 1);
            }
            values[place] *= at_power(p, power, exponent);
            factored[place] *= power;
        }
    }
    // What is left is a prime.
    for ((value, factored), n) in values
        .iter_mut()
        .zip(factored)
        .zip(low..)
        .filter(|own| own.0.1 < own.1)
    {
        *value *= at_power(n / factored, n / factored, 1);
    }
    values
}
