//! Factorials, binomial coefficients, Fibonacci and Lucas numbers, and the functions of a number's divisors.

use std::ops::Range;

use num_bigint::{BigInt, BigUint};
use num_traits::{One, Pow};

use crate::crew::leave_if_dismissed;

/// All that fit into 128 bits.
pub const FACTORIALS: [i128; 34] = {
    let (mut table, mut n) = ([1; 34], 1);
    while n < table.len() {
        table[n] = table[n - 1] * n as i128;
        n += 1;
    }
    table
};
pub const FIBONACCI: [i128; 183] = recurrence(0, 1);
pub const LUCAS: [i128; 183] = recurrence(2, 1);

const fn recurrence<const N: usize>(first: i128, second: i128) -> [i128; N] {
    let (mut table, mut n) = ([second; N], 2);
    table[0] = first;
    while n < N {
        table[n] = table[n - 1] + table[n - 2];
        n += 1;
    }
    table
}

/// By halves, so that long numbers meet long ones.
fn product(places: Range<u64>, factor: &impl Fn(u64) -> BigInt) -> BigInt {
    if places.end - places.start <= 16 {
        return places.map(factor).product();
    }
    leave_if_dismissed();
    let middle = places.start.midpoint(places.end);
    product(places.start..middle, factor) * product(middle..places.end, factor)
}

pub fn factorial(n: u64) -> BigInt {
    product(0..n, &|place| (place + 1).into())
}

/// n(n − 1)…(n − k + 1)/k!
pub fn binomial(n: &BigInt, k: u64) -> BigInt {
    product(0..k, &|place| n - place) / factorial(k)
}

/// For 0 ≤ k ≤ n; `None` if a step exceeds 128 bits, which takes at most 128 of them.
pub fn small_binomial(n: i128, k: i128) -> Option<i128> {
    (0..k.min(n - k)).try_fold(1i128, |c, step| Some(c.checked_mul(n - step)? / (step + 1)))
}

/// F(n) and F(n + 1), by F(2n) = F(n)·(2F(n + 1) − F(n)) and F(2n + 1) = F(n)² + F(n + 1)².
pub fn fibonacci_pair(n: u64) -> (BigInt, BigInt) {
    if let Some(&[own, next]) = FIBONACCI.get(n as usize..n as usize + 2) {
        return (own.into(), next.into());
    }
    let (a, b) = fibonacci_pair(n / 2);
    leave_if_dismissed();
    let (even, odd) = (&a * (&b * 2 - &a), &a * &a + &b * &b);
    match n % 2 {
        0 => (even, odd),
        _ => (odd.clone(), even + odd),
    }
}

/// The factors 2 of the base are shifted in, not multiplied.
pub fn power(base: &BigInt, exponent: u64) -> BigInt {
    let twos = base.trailing_zeros().unwrap_or(0);
    Pow::pow(base >> twos, exponent) << (twos * exponent)
}

/// Whether it is aᵏ for an integer a and some k ≥ 2. So are 0, 1, −1 and −8, but not −4.
pub fn is_perfect_power(number: &BigInt) -> bool {
    let size = number.magnitude();
    let twos = size.trailing_zeros().unwrap_or(0);
    let is_power = |degree: u64| {
        leave_if_dismissed();
        // Modulo a prime q = kd + 1, the k-th power of a d-th power is 0 or 1. That spares nearly all roots.
        let tests = (1..).map(|k| (k, k * degree + 1));
        let mut tests = tests.filter(|test| super::is_prime(test.1)).take(3);
        twos.is_multiple_of(degree)
            && tests.all(|(k, q)| super::pow_mod(super::big_residue(number, q), k, q) <= 1)
            && Pow::pow(size.nth_root(degree as u32), degree) == *size
    };
    size <= &BigUint::one()
        || super::primes_up_to(size.bits())
            .skip(usize::from(*number < BigInt::ZERO))
            .any(is_power)
}

/// Each prime of a positive number, with its exponent.
pub fn small_factors(number: u64) -> impl Iterator<Item = (u64, u32)> {
    let found = (number > 1).then(|| machine_factor::factorize(number));
    found.into_iter().flat_map(|found| {
        let powers = found.powers.into_iter().map(u32::from);
        found.factors.into_iter().zip(powers).take(found.len)
    })
}
