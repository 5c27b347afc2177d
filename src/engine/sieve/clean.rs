//! Good and bad primes, and the sieve for clean numbers.
//!
//! An odd prime that does not divide abc is **bad** if −c/b is no fourth power modulo it. A number
//! is **clean** if the exponent of each bad prime in it is a multiple of 4.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};
use std::thread;

use super::family::Family;
use crate::crew::{Crew, leave_if_dismissed};
use crate::engine::Stage;
use crate::math::{SmallModulus, mul_mod, pow_mod, powers_up_to, residue};

/// The odd numbers that are sieved at once, in 8 bytes each. A longer segment leaves the
/// second-level cache; a shorter one pays more often for finding each prime's first multiple.
const SEGMENT: u64 = 1 << 15;
/// Threads take this many words of the table at a time. Smaller shares even out their work, but
/// each starts the sieve anew.
const SHARE_WORDS: usize = 1 << 12;
/// The longest table of residue classes of primes. Each call of `sieve` fills its own, so a longer one
/// would seldom be filled enough to pay.
const MOST_PERIOD: u64 = 1 << 17;

/// What a prime's residue modulo 8bc says of it.
#[derive(Clone, Copy)]
enum PrimeClass {
    Good,
    Bad,
    /// −c/b is a square, and only a power tells whether it is a fourth power.
    Mixed,
}

/// Tells bad primes from the others, by Euler's criterion.
#[derive(Clone)]
pub struct PrimeClassifier {
    /// a, b and c.
    coefficients: [i64; 3],
    /// For each residue modulo `period`, once a prime has had it. It is empty if that is too long.
    classes: Vec<Option<PrimeClass>>,
    period: SmallModulus,
}

impl PrimeClassifier {
    pub fn new(family: &Family) -> PrimeClassifier {
        let [b, c] = family.right;
        let period = (b * c).unsigned_abs().saturating_mul(8);
        let length = if period <= MOST_PERIOD { period } else { 0 };
        PrimeClassifier {
            coefficients: [family.a, b, c],
            classes: vec![None; length as usize],
            period: SmallModulus::new(length.max(1)),
        }
    }

    #[inline]
    pub fn is_bad(&mut self, prime: u64) -> bool {
        let divides = |k: i64| k.unsigned_abs() >= prime && k.unsigned_abs().is_multiple_of(prime);
        let coefficients = self.coefficients;
        if prime == 2 || coefficients.into_iter().any(divides) {
            return false;
        }
        let class = match self.classes.get_mut(self.period.remainder(prime)) {
            Some(known) => *known.get_or_insert_with(|| class_of(coefficients, prime)),
            None => class_of(coefficients, prime),
        };
        match class {
            PrimeClass::Mixed => !is_power(coefficients, 4, prime),
            _ => matches!(class, PrimeClass::Bad),
        }
    }
}

/// Whether −c/b is a square, or a fourth power, modulo a prime that is 1 modulo that degree.
fn is_power([_, b, c]: [i64; 3], degree: u64, prime: u64) -> bool {
    let [product, square] = [-b * c, b * b].map(|k| residue(k.into(), prime));
    pow_mod(mul_mod(product, square, prime), prime / degree, prime) == 1
}

/// "Clean numbers" in docs/methods/sieve.md shows that this depends only on the prime modulo 8bc.
fn class_of(coefficients @ [_, b, c]: [i64; 3], prime: u64) -> PrimeClass {
    let product = (b * c).abs();
    if !is_power(coefficients, 2, prime) {
        PrimeClass::Bad
    } else if prime % 4 == 3 {
        // Modulo such a prime, every square is a fourth power.
        PrimeClass::Good
    } else if product.isqrt().pow(2) != product {
        PrimeClass::Mixed
    } else if is_power(coefficients, 4, prime) {
        PrimeClass::Good
    } else {
        PrimeClass::Bad
    }
}

/// The clean odd numbers up to a limit, from a table if there is one, else sieved when asked for.
pub struct Clean {
    classifier: PrimeClassifier,
    /// The odd primes up to the root of the limit, and whether each is bad.
    primes: Vec<(u64, bool)>,
    /// Bit i stands for 2i + 1.
    table: Vec<u64>,
}

impl Clean {
    pub fn new(family: &Family, limit: u64) -> Clean {
        let mut classifier = PrimeClassifier::new(family);
        let primes = num_prime::nt_funcs::primes(limit.isqrt() + 2);
        let primes = Vec::from_iter(primes[1..].iter().map(|&p| (p, classifier.is_bad(p))));
        Clean {
            classifier,
            primes,
            table: Vec::new(),
        }
    }

    pub fn table_bytes(limit: u64) -> u64 {
        (limit / 128 + 1) * 8
    }

    pub fn with_table(family: &Family, limit: u64, threads: usize) -> Clean {
        let mut table = vec![0u64; Clean::table_bytes(limit) as usize / 8];
        let clean = Clean::new(family, limit);
        let helpers = threads.min(table.len().div_ceil(SHARE_WORDS)) - 1;
        let shares = Mutex::new((0u64..).zip(table.chunks_mut(SHARE_WORDS)));
        let crew = Crew::own();
        let next_share = || {
            shares
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .next()
                .filter(|_| !crew.is_dismissed())
        };
        let work = || {
            while let Some((share, words)) = next_share() {
                let start = share * 128 * SHARE_WORDS as u64;
                let end = (limit + 1).min(start + 128 * SHARE_WORDS as u64);
                clean.for_each(start..end, |number| {
                    words[(number - start) as usize / 128] |= 1 << (number / 2 % 64);
                });
            }
        };
        thread::scope(|scope| {
            for _ in 0..helpers {
                // If a thread is refused, the others take its shares.
                let _ = thread::Builder::new().spawn_scoped(scope, work);
            }
            work();
        });
        leave_if_dismissed();
        Clean { table, ..clean }
    }

    /// Visits the clean odd numbers of a range within the limit, rising.
    pub fn for_each(&self, range: Range<u64>, mut visit: impl FnMut(u64)) {
        let indices = range.start / 2..range.end / 2;
        if self.table.is_empty() {
            return self.sieve(indices, visit);
        }
        for word in indices.start / 64..indices.end.div_ceil(64) {
            let mut bits = self.table[word as usize];
            while bits != 0 {
                let index = 64 * word + u64::from(bits.trailing_zeros());
                bits &= bits - 1;
                if indices.contains(&index) {
                    visit(2 * index + 1);
                }
            }
        }
    }

    /// A segmented sieve of Eratosthenes over the numbers 2i + 1, for i in `indices`. A bad prime
    /// rules out its multiples, except where its exponent is a multiple of 4.
    fn sieve(&self, indices: Range<u64>, mut visit: impl FnMut(u64)) {
        let mut classifier = self.classifier.clone();
        // The part of each number that small primes make up; zero once it is known to be unclean.
        let mut smooth: Vec<u64> = Vec::new();
        let mut left: Vec<u32> = Vec::new();
        let segment = SEGMENT.max(4 * self.primes.len() as u64);
        for start in indices.clone().step_by(segment as usize) {
            leave_if_dismissed();
            smooth.clear();
            smooth.resize(segment.min(indices.end - start) as usize, 1);
            let len = smooth.len();
            let number = |place: usize| 2 * (start + place as u64) + 1;
            let last = number(len - 1);
            let multiples = |divisor: u64| {
                let first = (divisor / 2 + divisor - start % divisor) % divisor;
                (first as usize..len).step_by(divisor as usize)
            };
            for &(prime, is_bad) in self.primes.iter().take_while(|(p, _)| p * p <= last) {
                if !is_bad {
                    for power in powers_up_to(prime, last) {
                        multiples(power).for_each(|place| smooth[place] *= prime);
                    }
                    continue;
                }
                let mut restored = Vec::new();
                if let Some(fourth) = prime.checked_pow(4).filter(|&fourth| fourth <= last) {
                    for place in multiples(fourth) {
                        let powers = powers_up_to(fourth, last);
                        let part = powers
                            .take_while(|&power| number(place) % power == 0)
                            .last();
                        let part = part.filter(|part| number(place) / part % prime != 0);
                        restored.push((place, smooth[place] * part.unwrap_or(0)));
                    }
                }
                multiples(prime).for_each(|place| smooth[place] = 0);
                restored
                    .into_iter()
                    .for_each(|(place, part)| smooth[place] = part);
            }
            // The places that are left, with no branch.
            left.resize(len, 0);
            let mut count = 0;
            for (place, &part) in smooth.iter().enumerate() {
                left[count] = place as u32;
                count += usize::from(part != 0);
            }
            for place in left[..count].iter().map(|&place| place as usize) {
                // This is 1 or a prime. The numbers are below 2⁵³, so the quotient is exact.
                let rest =
                    (number(place) as i64 as f64 / smooth[place] as i64 as f64) as i64 as u64;
                if rest == 1 || !classifier.is_bad(rest) && !Stage::CleanNumbers.is_broken() {
                    visit(number(place));
                }
            }
        }
    }
}
