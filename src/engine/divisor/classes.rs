//! The roots of h modulo any one size, joined from those modulo its prime powers by the Chinese remainder
//! theorem.

use super::segment::{Factored, KEPT_PRIMES};
use super::table::{RootBuffers, RootTable};
use crate::engine::Stage;
use crate::math::{ResidueClass, idempotent, mul_mod};

/// A number below 2⁶² has no more distinct prime factors.
const MOST_PRIMES: usize = 15;

/// The roots of h modulo one size.
#[derive(Default)]
pub struct JoinedRoots {
    size: u64,
    /// Each prime power of the size, with the end of its classes in `summands`.
    powers: Vec<(u64, usize)>,
    /// A class modulo one prime power, by the residue that is 0 modulo the others.
    summands: Vec<ResidueClass>,
    buffers: RootBuffers,
}

impl JoinedRoots {
    /// For a size of the segment that is not struck. Returns whether there is any root.
    #[inline]
    pub fn find(&mut self, table: &RootTable, segment: &Factored, size: u64) -> bool {
        self.size = size;
        self.powers.clear();
        self.summands.clear();
        let smooth = segment.smooth_part(size);
        let (rest, mut left) = (size / smooth.product, smooth.product);
        // What the kept primes leave has only smaller ones, which are soon found by trying.
        let kept = (0..KEPT_PRIMES).filter_map(|rank| table.tabled(smooth.prime(rank)));
        for tabled in kept.chain(&table.primes) {
            if left == 1 {
                break;
            }
            let (mut power, mut exponent) = (1, 0);
            while left.is_multiple_of(tabled.prime) {
                (left, power, exponent) = (left / tabled.prime, power * tabled.prime, exponent + 1);
            }
            if exponent == 0 {
                continue;
            }
            match table.classes_of(tabled, exponent) {
                Some(classes) => self.summands.extend(classes),
                None => {
                    table.find_classes(tabled.prime, power, &mut self.summands, &mut self.buffers)
                }
            }
            self.powers.push((power, self.summands.len()));
        }
        if !segment.is_one_or_prime(rest) {
            for (prime, exponent) in num_prime::nt_funcs::factorize64(rest) {
                self.add_power(table, prime, prime.pow(exponent as u32));
            }
        } else if rest > 1 {
            self.add_power(table, rest, rest);
        }
        let mut start = 0;
        let has_roots =
            (self.powers.iter()).all(|&(_, end)| std::mem::replace(&mut start, end) < end);
        if has_roots {
            self.make_summands();
        }
        has_roots
    }

    #[inline]
    fn add_power(&mut self, table: &RootTable, prime: u64, power: u64) {
        table.find_classes(prime, power, &mut self.summands, &mut self.buffers);
        self.powers.push((power, self.summands.len()));
    }

    /// Multiplies each residue by its idempotent, which is 1 modulo its prime power and 0 modulo the others.
    /// They add up to 1, which gives that of the last prime without an inversion.
    #[inline]
    fn make_summands(&mut self) {
        let (size, mut start, mut remaining) = (self.size, 0, 1u64);
        for &(power, end) in &self.powers {
            let own = match end == self.summands.len() {
                true => remaining,
                false => idempotent(power, size),
            };
            let rest = remaining.wrapping_sub(own);
            remaining = rest.min(rest.wrapping_add(size));
            let factor = own + u64::from(Stage::Combining.is_broken());
            for class in &mut self.summands[start..end] {
                class.residue = mul_mod(class.residue, factor, size);
            }
            start = end;
        }
    }

    /// Visits disjoint classes that hold just the roots. Each has a modulus that divides the size, and a
    /// residue below the size. They can be very many, so they are not listed.
    #[inline(always)]
    pub fn for_each_class<E>(
        &self,
        mut visit: impl FnMut(ResidueClass) -> Result<(), E>,
    ) -> Result<(), E> {
        let count = self.powers.len();
        let start_of = |level: usize| level.checked_sub(1).map_or(0, |below| self.powers[below].1);
        // An odometer: level i has chosen the summand `chosen[i]`, and `sums[i]` joins those before it.
        let all = ResidueClass {
            residue: 0,
            modulus: 1,
        };
        let (mut chosen, mut sums, mut changed) = ([0; MOST_PRIMES], [all; MOST_PRIMES + 1], 0);
        loop {
            for level in changed..count {
                if level > changed {
                    chosen[level] = start_of(level);
                }
                let summand = self.summands[chosen[level]];
                let sum = sums[level].residue + summand.residue;
                sums[level + 1] = ResidueClass {
                    residue: sum.min(sum.wrapping_sub(self.size)),
                    modulus: sums[level].modulus * summand.modulus,
                };
            }
            visit(sums[count])?;
            let Some(level) = (0..count).rfind(|&level| chosen[level] + 1 < self.powers[level].1)
            else {
                return Ok(());
            };
            (chosen[level], changed) = (chosen[level] + 1, level);
        }
    }

    /// How many residues modulo the size are roots.
    pub fn count(&self) -> u64 {
        let mut start = 0;
        let of_power = |&(power, end): &(u64, usize)| {
            let classes = &self.summands[std::mem::replace(&mut start, end)..end];
            classes
                .iter()
                .map(|class| power / class.modulus)
                .sum::<u64>()
        };
        self.powers.iter().map(of_power).product()
    }
}
