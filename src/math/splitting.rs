//! A proper factor of a composite number beyond 64 bits: num-prime's rho method, and then Lenstra's elliptic curves.
//!
//! Rho alone takes minutes for two primes of 19 digits. The crates that have elliptic curves cannot be stopped, start
//! threads of their own, or are under the LGPL.

use num_bigint::BigUint;
use num_integer::Integer;
use num_modular::{Montgomery, Reducer};
use num_prime::factor::pollard_rho;
use num_traits::One;

use super::modular::primes_up_to;

/// Enough for most primes of up to six digits, which a curve would tend to find all at once.
const RHO_STEPS: usize = 1024;

/// The integers modulo an odd number. The factor of Montgomery's form is a unit, so it changes no gcd.
pub trait Ring {
    type Number: Integer + Clone;
    fn modulus(&self) -> Self::Number;
    fn element(&self, small: u64) -> Self::Number;
    /// Pollard's method, with x → x² + `constant`.
    fn rho(&self, constant: u64) -> Option<Self::Number>;
    fn plus(&self, a: &Self::Number, b: &Self::Number) -> Self::Number;
    fn minus(&self, a: &Self::Number, b: &Self::Number) -> Self::Number;
    fn times(&self, a: &Self::Number, b: &Self::Number) -> Self::Number;
}

impl Ring for Montgomery<u128> {
    type Number = u128;
    fn rho(&self, constant: u64) -> Option<u128> {
        pollard_rho(&Ring::modulus(self), 2, constant.into(), RHO_STEPS).0
    }
    fn modulus(&self) -> u128 {
        Reducer::modulus(self)
    }
    fn element(&self, small: u64) -> u128 {
        self.transform(small.into())
    }
    #[inline(always)]
    fn plus(&self, a: &u128, b: &u128) -> u128 {
        self.add(a, b)
    }
    #[inline(always)]
    fn minus(&self, a: &u128, b: &u128) -> u128 {
        self.sub(a, b)
    }
    #[inline(always)]
    fn times(&self, a: &u128, b: &u128) -> u128 {
        self.mul(a, b)
    }
}

impl Ring for BigUint {
    type Number = BigUint;
    fn rho(&self, constant: u64) -> Option<BigUint> {
        pollard_rho(self, 2u8.into(), constant.into(), RHO_STEPS).0
    }
    fn modulus(&self) -> BigUint {
        self.clone()
    }
    fn element(&self, small: u64) -> BigUint {
        small % self
    }
    fn plus(&self, a: &BigUint, b: &BigUint) -> BigUint {
        let sum = a + b;
        if sum < *self { sum } else { sum - self }
    }
    fn minus(&self, a: &BigUint, b: &BigUint) -> BigUint {
        if a < b { self - b + a } else { a - b }
    }
    fn times(&self, a: &BigUint, b: &BigUint) -> BigUint {
        a * b % self
    }
}

/// It is told of about so many multiplications, and may end the work with an error.
pub type Spend<'a, E> = &'a mut dyn FnMut(u64) -> Result<(), E>;

fn proper_factor<R: Ring>(ring: &R, multiple: &R::Number) -> Option<R::Number> {
    Some(multiple.gcd(&ring.modulus())).filter(|gcd| !gcd.is_one() && *gcd != ring.modulus())
}

/// It goes on until it has a factor or `spend` fails. The number is not a prime power.
pub fn split<R: Ring, E>(ring: &R, spend: Spend<E>) -> Result<R::Number, E> {
    for attempt in 0.. {
        // The bound starts again from time to time, as too high a one finds all primes at once.
        let round = attempt % 200;
        if round % 50 == 0 {
            spend(3 * RHO_STEPS as u64)?;
            if let Some(factor) = ring.rho(3 + attempt) {
                return Ok(factor);
            }
        }
        if let Some(factor) = Curve::new(ring, 6 + attempt).factor(150 + 60 * round, spend)? {
            return Ok(factor);
        }
    }
    unreachable!("the attempts have no end")
}

/// The x of a point, as a numerator and a denominator.
type Point<R> = [<R as Ring>::Number; 2];

/// By² = x³ + Ax² + x, in Suyama's family, whose orders are multiples of 12.
struct Curve<'a, R: Ring> {
    ring: &'a R,
    /// (A + 2)/4, as a fraction.
    shape: [R::Number; 2],
    start: Point<R>,
}

impl<'a, R: Ring> Curve<'a, R> {
    fn new(ring: &'a R, seed: u64) -> Self {
        let (u, v) = (seed * seed - 5, 4 * seed);
        let product = |factors: &[u64]| {
            (factors.iter()).fold(ring.element(1), |all, &k| {
                ring.times(&all, &ring.element(k))
            })
        };
        Curve {
            ring,
            shape: [
                ring.minus(
                    &ring.element(0),
                    &product(&[u - v, u - v, u - v, 3 * u + v]),
                ),
                product(&[16, u, u, u, v]),
            ],
            start: [product(&[u, u, u]), product(&[v, v, v])],
        }
    }

    fn doubled(&self, [x, z]: &Point<R>) -> Point<R> {
        let ring = self.ring;
        let [sum, difference] = [ring.plus(x, z), ring.minus(x, z)].map(|k| ring.times(&k, &k));
        let (cross, scaled) = (
            ring.minus(&sum, &difference),
            ring.times(&difference, &self.shape[1]),
        );
        let last = ring.plus(&scaled, &ring.times(&cross, &self.shape[0]));
        [ring.times(&sum, &scaled), ring.times(&cross, &last)]
    }

    fn sum(&self, [x, z]: &Point<R>, [u, w]: &Point<R>, difference: &Point<R>) -> Point<R> {
        let ring = self.ring;
        let a = ring.times(&ring.minus(x, z), &ring.plus(u, w));
        let b = ring.times(&ring.plus(x, z), &ring.minus(u, w));
        let [top, bottom] = [ring.plus(&a, &b), ring.minus(&a, &b)].map(|k| ring.times(&k, &k));
        [
            ring.times(&top, &difference[1]),
            ring.times(&bottom, &difference[0]),
        ]
    }

    /// Montgomery's ladder.
    fn multiple(&self, point: &Point<R>, k: u64) -> Point<R> {
        let (mut low, mut high) = (point.clone(), self.doubled(point));
        for bit in (0..k.ilog2()).rev() {
            let middle = self.sum(&low, &high, point);
            (low, high) = match k >> bit & 1 {
                0 => (self.doubled(&low), middle),
                _ => (middle, self.doubled(&high)),
            };
        }
        low
    }

    /// It finds p if the order modulo p has prime powers up to `bound`, and one more prime up to 40 times that.
    fn factor<E>(&self, bound: u64, spend: Spend<E>) -> Result<Option<R::Number>, E> {
        const STRIDE: u64 = 210;
        let (ring, mut point) = (self.ring, self.start.clone());
        for prime in primes_up_to(bound) {
            spend(12 * u64::from(bound.ilog2()))?;
            point = self.multiple(&point, prime.pow(bound.ilog(prime)));
        }
        if let Some(factor) = proper_factor(ring, &point[1]) {
            return Ok(Some(factor));
        }
        // The last prime is 210i ± j, and then the multiples by 210i and by j have the same x.
        let offsets = (1..STRIDE / 2).filter(|j| j.gcd(&STRIDE) == 1);
        let near = Vec::from_iter(offsets.map(|j| self.multiple(&point, j)));
        let stride = self.multiple(&point, STRIDE);
        let (mut far, mut next) = (stride.clone(), self.doubled(&stride));
        let mut product = ring.element(1);
        for _ in 0..40 * bound / STRIDE {
            spend(3 * near.len() as u64 + 6)?;
            for [x, z] in &near {
                let cross = ring.minus(&ring.times(x, &far[1]), &ring.times(z, &far[0]));
                product = ring.times(&product, &cross);
            }
            (next, far) = (self.sum(&next, &stride, &far), next);
        }
        Ok(proper_factor(ring, &product))
    }
}
