//! A number, taken apart as far as that goes without factoring.

use super::int::{Int, ONE};
use crate::math::{Factorer, Unsolved};

/// Each prime, rising, with its exponent.
pub type Primes = Vec<(Int, u32)>;

/// The absolute value of the number is the product of the parts, to the power.
pub struct ToFactor {
    parts: [Int; 2],
    power: u32,
}

impl ToFactor {
    /// The number is not 0, and is likely to share a large factor with `relative`.
    pub fn new(number: &Int, relative: &Int) -> ToFactor {
        let number = number.abs();
        let (number, power) = number.exact_sqrt().map_or((number, 1), |root| (root, 2));
        let shared = match number.word() {
            Some(_) => ONE,
            None => number.gcd(relative),
        };
        ToFactor {
            parts: [number / &shared, shared],
            power,
        }
    }

    pub fn bits(&self) -> u64 {
        self.parts[0].bits().max(self.parts[1].bits())
    }

    /// About how many divisors such a number has on average: ln n for n, and 0.3·ln² n for n².
    pub fn divisors(&self) -> f64 {
        let logarithm = 0.7 * (self.parts[0].bits() + self.parts[1].bits() - 2) as f64;
        1.0 + logarithm * (1.0 + 0.3 * logarithm * f64::from(self.power - 1))
    }

    pub fn primes(&self, factorer: &mut Factorer) -> Result<Primes, Unsolved> {
        let mut primes = Primes::new();
        for part in self.parts.iter().filter(|&part| *part != 1) {
            let factors = factorer.factors(&part.magnitude())?;
            primes.extend(factors.iter().map(|(p, e)| (p.into(), e * self.power)));
        }
        primes.sort();
        primes.dedup_by(|later, earlier| {
            let is_same = later.0 == earlier.0;
            earlier.1 += if is_same { later.1 } else { 0 };
            is_same
        });
        Ok(primes)
    }
}
