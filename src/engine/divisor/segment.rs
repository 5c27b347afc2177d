//! Factors neighbouring sizes by a sieve, and strikes those that cannot have a solution.

use std::ops::Range;

use super::table::{LAST_TABLED, RootTable};
use crate::engine::Stage;
use crate::math::{is_prime, powers_up_to};
use crate::simd::places_where;

/// For each size of a segment, at most.
pub const BYTES_FOR_A_SIZE: u64 = 24;
/// So many prime factors of a size are kept, each in so many bits.
pub const KEPT_PRIMES: usize = 3;
const PRIME_BITS: u32 = LAST_TABLED.ilog2() + 1;

/// Sizes that are factored at once: as few as fit the cache, but enough to pay for going through the primes.
pub fn segment_length(last_prime: u64) -> u64 {
    (last_prime / 4).clamp(1 << 14, 1 << 18)
}

/// The part of a size that the sieve has found.
#[derive(Clone, Copy)]
pub struct Smooth {
    pub product: u64,
    /// Its largest prime factors, with the largest in the lowest bits.
    primes: u64,
}

impl Smooth {
    #[inline(always)]
    fn push(&mut self, prime: u64) {
        self.product *= prime;
        self.primes = self.primes << PRIME_BITS | prime;
    }

    /// The largest prime factor for the rank 0, and so on below `KEPT_PRIMES`; or 0 if there are no more. A
    /// multiple factor has several ranks.
    #[inline(always)]
    pub fn prime(self, rank: usize) -> u64 {
        self.primes >> (PRIME_BITS * rank as u32) & ((1 << PRIME_BITS) - 1)
    }
}

/// The sizes of one segment of the sieve, with their small primes.
#[derive(Default)]
pub struct Factored {
    start: u64,
    /// Every prime up to this has been looked for.
    last_prime: u64,
    /// For each size, one bit for each use of its roots. A struck size has none.
    wanted: Vec<u8>,
    smooth: Vec<Smooth>,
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
        let one = Smooth {
            product: 1,
            primes: 0,
        };
        self.smooth.clear();
        self.smooth.resize(length, one);
        let (wanted, smooth) = (&mut self.wanted[..length], &mut self.smooth[..length]);
        for tabled in (table.primes.iter()).take_while(|tabled| tabled.prime <= self.last_prime) {
            for power in powers_up_to(tabled.prime, last) {
                let first = (start.next_multiple_of(power) - start) as usize;
                if first >= length {
                    break;
                }
                let places = (first..length).step_by(power as usize);
                if tabled.rootless == Some(power) || Stage::Factoring.is_broken() {
                    places.for_each(|place| wanted[place] = 0);
                    break;
                }
                places.for_each(|place| smooth[place].push(tabled.prime));
            }
        }
    }

    /// Replaces `places` by those of the sizes that have not been struck.
    #[inline(always)]
    pub fn list_unstruck(&self, places: &mut Vec<u32>) {
        places_where(&self.wanted, |wanted| wanted != 0, places);
    }

    #[inline]
    pub fn size_at(&self, place: u32) -> u64 {
        self.start + u64::from(place)
    }

    #[inline]
    pub fn wanted_for(&self, size: u64) -> u8 {
        self.wanted[(size - self.start) as usize]
    }

    /// For a size that is not struck.
    #[inline]
    pub fn smooth_part(&self, size: u64) -> Smooth {
        self.smooth[(size - self.start) as usize]
    }

    /// For what that leaves of a size. It needs no test below the square of the primes that were looked for.
    #[inline]
    pub fn is_one_or_prime(&self, rest: u64) -> bool {
        rest < (self.last_prime + 1).pow(2) || is_prime(rest)
    }
}
