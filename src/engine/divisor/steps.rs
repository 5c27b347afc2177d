//! A **step** goes from the roots of h modulo a number m to those modulo m·p, for an odd prime p.
//!
//! If r is a root modulo m and z one modulo p, then r + m·k is both for k ≡ z/m − r/m (mod p). So a step needs 1/m
//! and each z/m modulo p. They are found for many steps at once.

use super::table::{RootBuffers, RootTable};
use crate::engine::Stage;
use crate::math::mul_mod;
use crate::simd::{DoubleModulus, Kernel, ManyModuli, SIDE_BY_SIDE, doubles};

/// In place of the number of roots: p divides m, or a coefficient that matters. Such a step is not taken.
pub const IRREGULAR: u8 = u8::MAX;
/// Roots that take a step together. Most numbers have no more, so the loop over them is predicted.
pub const BLOCK: usize = 4;

/// Roots modulo one number. The last block is filled up with other numbers.
#[derive(Clone, Copy, Default)]
pub struct RootBlocks<'a> {
    pub count: usize,
    pub blocks: &'a [[f64; BLOCK]],
}

impl<'a> RootBlocks<'a> {
    #[inline(always)]
    pub fn new(padded: &'a [f64], count: usize) -> Self {
        let blocks = &padded.as_chunks().0[..count.div_ceil(BLOCK)];
        RootBlocks { count, blocks }
    }
}

/// Each m·p is below `MOST_DOUBLE`.
#[derive(Default)]
pub struct Steps {
    pub primes: Vec<f64>,
    pub cofactors: Vec<f64>,
    /// Of the roots modulo p.
    pub counts: Vec<u8>,
    /// 1/m, less than p in size.
    pub inverses: Vec<f64>,
    /// z/m for the first root of each step, then for the second, and so on.
    pub quotients: Vec<f64>,
}

impl Steps {
    /// Fills up the last vector with irregular steps, and makes room for so many roots of each step.
    pub fn prepare(&mut self, degree: usize) {
        let length = self.primes.len().next_multiple_of(SIDE_BY_SIDE);
        self.primes.resize(length, 3.0);
        self.cofactors.resize(length, 3.0);
        self.counts.resize(length, 0);
        self.inverses.resize(length, 0.0);
        self.quotients.resize(length * degree, 0.0);
    }

    /// For any h. The inverses come from Fermat's little theorem, and the roots one prime at a time.
    pub fn solve(&mut self, table: &RootTable, kernel: Kernel) {
        let (mut classes, mut buffers) = (Vec::new(), RootBuffers::default());
        let (primes, cofactors) = (self.primes.as_chunks().0, self.cofactors.as_chunks().0);
        let inverses = self.inverses.as_chunks_mut().0;
        for ((primes, cofactors), inverses) in primes.iter().zip(cofactors).zip(inverses) {
            let field = ManyModuli::<false>::new(kernel, *primes);
            let exponents = doubles(|lane| primes[lane] - 2.0);
            *inverses = field.power(&field.reduce(cofactors), &exponents);
        }
        for (place, (&prime, &inverse)) in self.primes.iter().zip(&self.inverses).enumerate() {
            let (unit, prime) = ((inverse + prime) as u64, prime as u64);
            let roots = match table.tabled(prime).and_then(|t| table.classes_of(t, 1)) {
                Some(roots) => roots,
                None => {
                    classes.clear();
                    table.find_classes(prime, prime, &mut classes, &mut buffers);
                    &classes
                }
            };
            let is_regular = inverse != 0.0 && roots.iter().all(|class| class.modulus == prime);
            self.counts[place] = match is_regular {
                true => roots.len() as u8,
                false => IRREGULAR,
            };
            let quotients = self.quotients[place..].iter_mut();
            for (quotient, class) in quotients.step_by(self.primes.len()).zip(roots) {
                *quotient = mul_mod(class.residue, unit, prime) as f64;
            }
        }
    }

    /// Appends the roots modulo m·p that go with one root modulo p, for the step in this place.
    #[inline(always)]
    pub fn take(&self, place: usize, root: usize, of_cofactor: RootBlocks, roots: &mut Vec<f64>) {
        let (cofactor, inverse) = (self.cofactors[place], self.inverses[place]);
        let prime = DoubleModulus::new(self.primes[place]);
        let shift = f64::from(Stage::Combining.is_broken());
        let quotient = self.quotients[root * self.primes.len() + place] + shift;
        let end = roots.len() + of_cofactor.count;
        for &(mut block) in of_cofactor.blocks {
            for r in &mut block {
                *r += cofactor * prime.remainder(quotient - *r * inverse);
            }
            roots.extend_from_slice(&block);
        }
        roots.truncate(end);
    }
}
