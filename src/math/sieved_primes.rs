//! Whether a number is prime, for a caller that asks of millions. Small numbers are looked up in a sieve of
//! Eratosthenes, which is made a segment at a time, as they are asked for.

use std::sync::OnceLock;

use super::modular::{is_prime, primes_up_to};

/// A segment takes as long to make as a few thousand tests.
const SEGMENT: u64 = 1 << 16;
/// All take 2 MiB. More would leave the cache.
const SEGMENTS: usize = 256;

type Bits = [u64; SEGMENT as usize / 64];

fn sieved(start: u64) -> Box<Bits> {
    let (mut bits, end) = (Box::new([u64::MAX; _]), start + SEGMENT);
    let mut strike = |number: u64| bits[(number - start) as usize / 64] &= !(1 << (number % 64));
    (start..2).for_each(&mut strike);
    for prime in primes_up_to(end.isqrt()) {
        let first = start.next_multiple_of(prime).max(prime * prime);
        (first..end).step_by(prime as usize).for_each(&mut strike);
    }
    bits
}

pub fn is_prime_among_many(number: u64) -> bool {
    static KNOWN: [OnceLock<Box<Bits>>; SEGMENTS] = [const { OnceLock::new() }; _];
    let Some(segment) = KNOWN.get((number / SEGMENT) as usize) else {
        return is_prime(number);
    };
    let place = number % SEGMENT;
    segment.get_or_init(|| sieved(number - place))[place as usize / 64] >> (place % 64) & 1 == 1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sieve_agrees_with_the_test() {
        let end = SEGMENT * SEGMENTS as u64;
        for number in (0..3 * SEGMENT).chain(end - SEGMENT..end + 1000) {
            assert_eq!(is_prime_among_many(number), is_prime(number), "{number}");
        }
    }
}
