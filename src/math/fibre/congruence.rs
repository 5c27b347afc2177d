//! Quadratic congruences modulo prime powers of any size.

use num_modular::ModularSymbols;

use super::int::{Int, ONE, ZERO};
use crate::math::pow_mod;

/// a, b and c of az² + bz + c.
pub type Quadratic = [Int; 3];

pub fn value([a, b, c]: &Quadratic, z: &Int) -> Int {
    (a * z + b) * z + c
}

/// All z ≡ `residue` modulo `modulus`.
#[derive(Clone)]
pub struct Class {
    pub residue: Int,
    pub modulus: Int,
}

impl Class {
    pub const ALL: Class = Class {
        residue: ZERO,
        modulus: ONE,
    };

    /// Its members `residue + modulus·z` with z in `inner`.
    fn narrowed(&self, inner: Class) -> Class {
        Class {
            residue: &self.residue + &self.modulus * inner.residue,
            modulus: &self.modulus * inner.modulus,
        }
    }

    /// The common members, for coprime moduli.
    pub fn and(&self, other: &Class) -> Class {
        let modulus = other.modulus.clone();
        let gap = (&other.residue - &self.residue) % &modulus;
        let residue = gap * self.modulus.inverse(&modulus) % &modulus;
        self.narrowed(Class { residue, modulus })
    }
}

/// The roots modulo primeᵉ, as disjoint classes. Two are always enough: z² ≡ 0 modulo 4¹⁰⁰ is z ≡ 0 modulo 2¹⁰⁰.
pub fn root_classes(quadratic: &Quadratic, prime: &Int, exponent: u32) -> [Option<Class>; 2] {
    let (mut quadratic, mut exponent, mut class) = (quadratic.clone(), exponent, Class::ALL);
    loop {
        let shared = (quadratic.iter()).fold(exponent, |most, k| k.without(prime, most).0);
        exponent -= shared;
        if exponent == 0 {
            return [Some(class), None];
        } else if shared > 0 {
            quadratic = quadratic.map(|k| k / prime.pow(shared));
        }
        let [a, b, _] = &quadratic;
        let slope = |z: &Int| a * z * 2 + b;
        let roots = roots_modulo_prime(&quadratic, prime);
        if let [Some(root), None] = &roots
            && (slope(root) % prime).is_zero()
        {
            // A double root: put z = root + prime·z′, which makes every coefficient a multiple of the prime.
            quadratic = [
                a * prime * prime,
                slope(root) * prime,
                value(&quadratic, root),
            ];
            class = class.narrowed(Class {
                residue: root.clone(),
                modulus: prime.clone(),
            });
            continue;
        }
        let modulus = prime.pow(exponent);
        return roots.map(|root| {
            let mut residue = root?;
            // Each of Newton's steps doubles the exponent.
            for _ in 0..exponent.next_power_of_two().ilog2() {
                let step =
                    value(&quadratic, &residue) % &modulus * slope(&residue).inverse(&modulus);
                residue = (residue - step) % &modulus;
            }
            let modulus = modulus.clone();
            Some(class.narrowed(Class { residue, modulus }))
        });
    }
}

/// The prime does not divide all coefficients. A double root comes once, and first.
fn roots_modulo_prime(quadratic: &Quadratic, prime: &Int) -> [Option<Int>; 2] {
    let [a, b, c] = quadratic.each_ref().map(|k| k % prime);
    if *prime == 2 {
        let is_root = |z: &Int| (value(quadratic, z) % 2).is_zero();
        let mut roots = [ZERO, ONE].into_iter().filter(is_root);
        return [roots.next(), roots.next()];
    } else if a.is_zero() {
        return [(!b.is_zero()).then(|| -c * b.inverse(prime) % prime), None];
    }
    let Some(root) = square_root(&((&b * &b - &a * c * 4) % prime), prime) else {
        return [None, None];
    };
    let inverse = (a * 2).inverse(prime);
    let solution = |root: Int| (root - &b) * &inverse % prime;
    let second = (!root.is_zero()).then(|| solution(-&root));
    [Some(solution(root)), second]
}

/// Of a least residue modulo an odd prime, by Tonelli and Shanks.
fn square_root(square: &Int, prime: &Int) -> Option<Int> {
    let power = |base: &Int, exponent: &Int| match (base.word(), exponent.word(), prime.word()) {
        (Some(base), Some(exponent), Some(prime)) => {
            Int::Small(pow_mod(base as u64, exponent as u64, prime as u64).into())
        }
        _ => base.big().modpow(&exponent.big(), &prime.big()).into(),
    };
    let is_square = |value: &Int| match (value.word(), prime.word()) {
        (Some(value), Some(prime)) => (value as u64).jacobi(&(prime as u64)) >= 0,
        _ => power(value, &(prime / 2)) <= ONE,
    };
    if square.is_zero() || !is_square(square) {
        return square.is_zero().then_some(ZERO);
    }
    let times = |a: &Int, b: &Int| a * b % prime;
    let (mut order, odd) = (prime - 1).without(&Int::Small(2), u32::MAX);
    let half = power(square, &(&odd / 2));
    // root² = square·error, and the order of the error is a power of 2 below that of the generator, 2^order.
    let mut root = times(&half, square);
    let mut error = times(&half, &root);
    if error == 1 {
        return Some(root);
    }
    let mut generator = power(&(2..).map(Int::Small).find(|z| !is_square(z))?, &odd);
    while error != 1 {
        let is_full = (2..order).fold(error.clone(), |e, _| times(&e, &e)) != 1;
        let next = times(&generator, &generator);
        if is_full {
            (root, error) = (times(&root, &generator), times(&error, &next));
        }
        (generator, order) = (next, order - 1);
    }
    Some(root)
}
