//! The paper's other way to confirm a hit: factor the value, and read off its representations by
//! a quadratic form. It shares nothing with the engines, so the tests use it as a second opinion.

use std::collections::BTreeSet;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

/// All (x, y), both positive, with x⁴ + d·y⁴ = value.
pub fn quartic_representations(d: u32, value: u128) -> BTreeSet<[u128; 2]> {
    let factors = Vec::from_iter(num_prime::nt_funcs::factorize128(value));
    // A common divisor g of x² and y² divides the value squared; try each.
    let mut quotients = vec![(1u128, Vec::new())];
    for &(prime, exponent) in &factors {
        let divided = |(g, rest): &(u128, Vec<(u128, usize)>), half: usize| {
            (
                g * prime.pow(half as u32),
                [rest, &[(prime, exponent - 2 * half)][..]].concat(),
            )
        };
        let all =
            (0..=exponent / 2).flat_map(|half| quotients.iter().map(move |q| divided(q, half)));
        quotients = all.collect();
    }
    let root =
        |square: u128| Some(square.isqrt()).filter(|&root| root > 0 && root * root == square);
    let mut found = BTreeSet::new();
    for (g, factors) in quotients {
        for [a, b] in coprime_representations(d, &factors) {
            found.extend(root(g * a).zip(root(g * b)).map(<[u128; 2]>::from));
        }
    }
    found
}

/// The coprime (a, b) with a² + d·b² = m, by Cornacchia's algorithm.
fn coprime_representations(d: u32, factors: &[(u128, usize)]) -> Vec<[u128; 2]> {
    let (mut modulus, mut roots) = (BigInt::one(), vec![BigInt::zero()]);
    for &(prime, exponent) in factors {
        let power = BigInt::from(prime).pow(exponent as u32);
        let lift = modulus.extended_gcd(&power).x * &modulus;
        modulus *= &power;
        let joined = |new: BigInt| {
            Vec::from_iter(
                roots
                    .iter()
                    .map(|old| (old + (&new - old) * &lift).mod_floor(&modulus)),
            )
        };
        roots = square_roots(-BigInt::from(d), prime, exponent)
            .into_iter()
            .flat_map(joined)
            .collect();
    }
    let m = u128::try_from(&modulus).expect("it divides the value");
    let mut found = Vec::new();
    for root in roots {
        let (mut larger, mut a) = (m, u128::try_from(root).expect("it is a residue"));
        while a > m.isqrt() {
            (larger, a) = (a, larger % a);
        }
        let b = ((m - a * a) / u128::from(d)).isqrt();
        if a * a + u128::from(d) * b * b == m {
            found.push([a, b]);
            found.extend((d == 1).then_some([b, a]));
        }
    }
    found
}

/// All square roots of a small `target` modulo a prime power.
fn square_roots(target: BigInt, prime: u128, exponent: usize) -> Vec<BigInt> {
    let p = BigInt::from(prime);
    let (mut roots, mut power) = (vec![BigInt::zero()], BigInt::one());
    for _ in 0..exponent {
        let next = &power * &p;
        let lifts = |root: &BigInt| -> Vec<BigInt> {
            if prime < 100 {
                return (0..prime).map(|digit| root + &power * digit).collect();
            }
            if power.is_one() {
                let root = cipolla(&target, &p);
                return vec![&p - &root, root];
            }
            let step = (root * root - &target) * (2u32 * root).extended_gcd(&p).x;
            vec![(root - step).mod_floor(&next)]
        };
        let is_root = |root: &BigInt| (root * root - &target).is_multiple_of(&next);
        roots = roots.iter().flat_map(lifts).filter(is_root).collect();
        power = next;
    }
    roots
}

/// A square root of `target` modulo an odd prime, if it has one.
fn cipolla(target: &BigInt, p: &BigInt) -> BigInt {
    let is_non_square = |n: &BigInt| n.mod_floor(p).modpow(&(p / 2), p) == p - 1;
    let a = (1u32..)
        .find(|&a| is_non_square(&(a * a - target)))
        .expect("half are");
    let square = a * a - target;
    let times = |x: &[BigInt; 2], y: &[BigInt; 2]| {
        [
            &x[0] * &y[0] + &x[1] * &y[1] * &square,
            &x[0] * &y[1] + &x[1] * &y[0],
        ]
        .map(|n| n.mod_floor(p))
    };
    let (base, exponent) = ([a.into(), BigInt::one()], (p + 1u32) / 2u32);
    let mut power = [BigInt::one(), BigInt::zero()];
    for bit in (0..exponent.bits()).rev() {
        power = times(&power, &power);
        if exponent.bit(bit) {
            power = times(&power, &base);
        }
    }
    power[0].clone()
}
