//! Lists the roots of h modulo all sizes of a segment.
//!
//! Most sizes are m·p, where p is their largest prime and the **cofactor** m is small. The roots modulo m
//! come from a table, and those modulo p are found for a thousand sizes at once. Each step is a loop of
//! its own over all of them, because the branches of one size at a time cannot be predicted. The few other
//! sizes are left to `classes`.

use std::ops::Range;

use num_bigint::BigInt;

use super::classes::JoinedRoots;
use super::cofactors::Cofactors;
use super::many_primes::{Binomial, ManyPrimes, invert, places_where};
use super::segment::Factored;
use super::table::RootTable;
use crate::engine::{Halt, Stage};
use crate::math::{ResidueClass, mul_mod};
use crate::simd::{Kernel, prefetch};

/// Sizes, and classes, that go through a step together. They stay in the first-level cache.
const AT_ONCE: usize = 512;

/// What is known of the roots of h before a page begins.
pub struct KnownRoots {
    pub table: RootTable,
    pub cofactors: Cofactors,
    binomial: Option<Binomial>,
}

impl KnownRoots {
    /// For sizes up to about `most`. Larger ones only take longer.
    pub fn new(dividend: Vec<BigInt>, most: u64, cofactors: Range<u64>) -> KnownRoots {
        let table = RootTable::new(dividend, most);
        KnownRoots {
            cofactors: Cofactors::new(&table, cofactors),
            binomial: Binomial::of(&table.dividend),
            table,
        }
    }

    /// For each of a few sizes, how many residues are roots, and their sum modulo 2⁶⁴.
    pub fn root_totals(&self, kernel: Kernel, sizes: Range<u64>) -> Vec<(u64, u64)> {
        let (mut lister, mut root_totals) = (
            RootLister::default(),
            vec![(0, 0u64); sizes.clone().count()],
        );
        lister.segment.reset(&sizes, 1);
        let _ = lister.list(self, kernel, &mut |listed| {
            for entry in listed {
                let (count, sum) = entry.count_and_sum();
                let total = &mut root_totals[(entry.size - sizes.start) as usize];
                *total = (total.0 + count, total.1.wrapping_add(sum));
            }
            Ok(())
        });
        root_totals
    }
}

/// Roots modulo a size. The modulus of the class divides the size, and its residue is below the size.
#[derive(Debug, Clone, Copy)]
pub struct SizeClass {
    pub size: u64,
    pub class: ResidueClass,
    /// Its entry of `Factored::wanted`.
    pub wanted: u8,
}

impl SizeClass {
    /// Of its members below the size, modulo 2⁶⁴. So the totals are the same however the roots fall into classes.
    pub fn count_and_sum(&self) -> (u64, u64) {
        let ResidueClass { residue, modulus } = self.class;
        let (count, twice_mean) = (
            self.size / modulus,
            2 * (residue % modulus) + self.size - modulus,
        );
        (
            count,
            (u128::from(count) * u128::from(twice_mean) / 2) as u64,
        )
    }
}

pub type OnClasses<'a> = &'a mut dyn FnMut(&[SizeClass]) -> Result<(), Halt>;

#[derive(Default)]
pub struct RootLister {
    /// The caller resets it, and says which sizes are wanted.
    pub segment: Factored,
    unstruck: Vec<u64>,
    of_primes: ManyPrimes,
    joined: JoinedRoots,
    listed: Vec<SizeClass>,
}

fn flush_if_full(listed: &mut Vec<SizeClass>, visit: OnClasses) -> Result<(), Halt> {
    if listed.len() >= AT_ONCE {
        visit(listed)?;
        listed.clear();
    }
    Ok(())
}

impl RootLister {
    /// Passes on disjoint classes that hold just the roots, a few hundred at a time.
    pub fn list(
        &mut self,
        known: &KnownRoots,
        kernel: Kernel,
        visit: OnClasses,
    ) -> Result<(), Halt> {
        let RootLister {
            segment,
            unstruck,
            of_primes,
            joined,
            listed,
        } = self;
        segment.factor(&known.table);
        segment.list_unstruck(unstruck);
        listed.clear();
        let (mut splits, mut primes, mut others) = (Vec::new(), Vec::new(), Vec::new());
        let mut factors = Vec::new();
        for sizes in unstruck.chunks(AT_ONCE) {
            splits.clear();
            primes.clear();
            // The look-ups of the second loop miss the cache, and overlap only if it is short.
            factors.clear();
            factors.extend(sizes.iter().map(|&size| {
                let prime = segment
                    .largest_prime(&known.table, size)
                    .filter(|&prime| prime > 2);
                prime.map(|prime| (size / prime, prime))
            }));
            for (&size, &factors) in sizes.iter().zip(&factors) {
                let (cofactor, prime) = factors.unwrap_or_default();
                match known.cofactors.roots_of(cofactor) {
                    Some(roots) => {
                        prefetch(roots, 0);
                        splits.push((cofactor, roots));
                        primes.push(prime);
                    }
                    None => others.push(size),
                }
            }
            of_primes.find(&known.table, known.binomial.as_ref(), kernel, &primes);
            let places = places_where(primes.len(), |place| of_primes.has_roots(place));
            let moduli = Vec::from_iter(places.iter().map(|&place| primes[place]));
            let mut inverses =
                Vec::from_iter(places.iter().map(|&place| splits[place].0 % primes[place]));
            invert(kernel, &mut inverses, &moduli);

            for (place, inverse) in places.into_iter().zip(inverses) {
                let ((cofactor, of_cofactor), prime) = (splits[place], primes[place]);
                let size = cofactor * prime;
                // The inverse is 0 if p divides m too.
                let Some(of_prime) = of_primes.roots(place).filter(|_| inverse != 0) else {
                    others.push(size);
                    continue;
                };
                let wanted = segment.wanted_for(size);
                for first in of_cofactor.iter().map(|&root| u64::from(root)) {
                    // first + m·k is `second` modulo p if k = (second − first)/m.
                    let lag = prime - first % prime + u64::from(Stage::Combining.is_broken());
                    listed.extend(of_prime.iter().map(|second| {
                        let residue = first + cofactor * mul_mod(second + lag, inverse, prime);
                        let class = ResidueClass {
                            residue,
                            modulus: size,
                        };
                        SizeClass {
                            size,
                            class,
                            wanted,
                        }
                    }));
                }
                flush_if_full(listed, visit)?;
            }
            for size in others.drain(..) {
                if joined.find(&known.table, segment, size) {
                    joined.for_each_class(|class| {
                        listed.push(SizeClass {
                            size,
                            class,
                            wanted: segment.wanted_for(size),
                        });
                        flush_if_full(listed, visit)
                    })?;
                }
            }
        }
        visit(listed)
    }
}
