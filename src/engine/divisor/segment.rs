//! Factors neighbouring sizes by a sieve, and strikes those that cannot have a solution.

use std::ops::Range;

use super::table::{RootTable, TabledPrime};
use crate::engine::Stage;
use crate::math::powers_up_to;

/// A number below 2⁶² has no more distinct prime factors.
pub const MOST_PRIMES: usize = 15;
/// For each size of a segment, at most.
pub const BYTES_FOR_A_SIZE: u64 = 4 * MOST_PRIMES as u64 + 18;

/// Sizes that are factored at once: as few as fit the cache, but enough for most primes to divide one.
pub fn segment_length(last_prime: u64) -> u64 {
    (2 * last_prime).clamp(1 << 14, 1 << 18)
}

/// The sizes of one segment of the sieve, with their small primes.
#[derive(Default)]
pub struct Factored {
    start: u64,
    /// Every prime up to this has been looked for.
    last_prime: u64,
    /// For each size, one bit for each use of its roots. A struck size has none.
    wanted: Vec<u8>,
    /// The product of the prime powers that were found.
    smooth: Vec<u64>,
    counts: Vec<u8>,
    /// Entry k·length + i is the k-th prime of size number i, as an index into `RootTable::primes`.
    primes: Vec<u32>,
}

impl Factored {
    /// Begins anew, with these bits for every size.
    pub fn reset(&mut self, sizes: &Range<u64>, wanted: u8) -> &mut [u8] {
        self.start = sizes.start;
        self.wanted.clear();
        self.wanted
            .resize((sizes.end - sizes.start) as usize, wanted);
        &mut self.wanted
    }

    /// It also strikes the multiples of each prime power modulo which h has no root.
    pub fn factor(&mut self, table: &RootTable) {
        let (start, length) = (self.start, self.wanted.len());
        let last = start + length as u64 - 1;
        self.last_prime = table.last_prime.min(last.isqrt());
        self.counts.clear();
        self.counts.resize(length, 0);
        self.smooth.clear();
        self.smooth.resize(length, 1);
        self.primes
            .resize(self.primes.len().max(MOST_PRIMES * length), 0);
        let (wanted, smooth) = (&mut self.wanted[..length], &mut self.smooth[..length]);
        let (counts, primes) = (&mut self.counts[..length], (0..).zip(&table.primes));
        for (index, tabled) in primes.take_while(|(_, tabled)| tabled.prime <= self.last_prime) {
            for power in powers_up_to(tabled.prime, last) {
                let first = (start.next_multiple_of(power) - start) as usize;
                if first >= length {
                    break;
                }
                let places = (first..length).step_by(power as usize);
                if tabled.rootless == Some(power) || Stage::Factoring.is_broken() {
                    places.for_each(|place| wanted[place] = 0);
                    break;
                } else if power > tabled.prime {
                    places.for_each(|place| smooth[place] *= tabled.prime);
                    continue;
                }
                for place in places {
                    self.primes[usize::from(counts[place]) * length + place] = index;
                    (counts[place], smooth[place]) = (counts[place] + 1, smooth[place] * power);
                }
            }
        }
    }

    /// Replaces `sizes` by those that have not been struck.
    pub fn list_unstruck(&self, sizes: &mut Vec<u64>) {
        sizes.resize(self.wanted.len(), 0);
        let mut kept = 0;
        for (size, &wanted) in (self.start..).zip(&self.wanted) {
            sizes[kept] = size;
            kept += usize::from(wanted != 0);
        }
        sizes.truncate(kept);
    }

    #[inline]
    pub fn wanted_for(&self, size: u64) -> u8 {
        self.wanted[(size - self.start) as usize]
    }

    /// Those that were looked for, rising.
    #[inline]
    pub fn primes_of<'a>(
        &'a self,
        table: &'a RootTable,
        size: u64,
    ) -> impl Iterator<Item = &'a TabledPrime> {
        let place = (size - self.start) as usize;
        (0..usize::from(self.counts[place]))
            .map(move |k| &table.primes[self.primes[k * self.counts.len() + place] as usize])
    }

    /// Whether what those primes leave of a size must be 1 or a prime.
    #[inline]
    pub fn proves_prime(&self, rest: u64) -> bool {
        rest < (self.last_prime + 1).pow(2)
    }

    /// The largest prime factor of a size that is not struck, if it is known.
    #[inline]
    pub fn largest_prime(&self, table: &RootTable, size: u64) -> Option<u64> {
        let place = (size - self.start) as usize;
        let (rest, count) = (size / self.smooth[place], usize::from(self.counts[place]));
        let index = self.primes[count.saturating_sub(1) * self.counts.len() + place];
        let found = table.primes.get(index as usize).map_or(1, |t| t.prime);
        let largest = std::hint::select_unpredictable(rest > 1, rest, found);
        (size > 1 && self.proves_prime(rest)).then_some(largest)
    }
}
