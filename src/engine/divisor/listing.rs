//! Lists the roots of h modulo all sizes of a segment.
//!
//! Most sizes are m·p, where p is their largest prime and the **cofactor** m is small. The roots modulo m
//! come from a table, and one step leads from there to the size. If m is beyond the table, its own largest
//! prime gives another step. Each stage is a loop of its own over a thousand sizes, because the branches of
//! one size at a time cannot be predicted. The few other sizes are left to `classes`.

use std::hint::select_unpredictable;
use std::ops::Range;

use num_bigint::BigInt;

use super::binomial::Binomial;
use super::classes::JoinedRoots;
use super::cofactors::Cofactors;
use super::segment::{Factored, KEPT_PRIMES};
use super::steps::{BLOCK, IRREGULAR, RootBlocks, Steps, places_where};
use super::table::RootTable;
use crate::engine::Halt;
use crate::math::ResidueClass;
use crate::simd::{Kernel, MOST_DOUBLE, prefetch};

/// Sizes that go through a stage together. Fewer leave more vectors half empty; more leave the caches.
const SIZES_AT_ONCE: usize = 1024;
/// The same for the roots that are passed on.
const ROOTS_AT_ONCE: usize = 768;
/// An entry of `Factored::wanted` is below this.
const USES: usize = 8;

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
        let _ = lister.list(self, kernel, &mut |_, listed| {
            for entry in listed.classes() {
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

/// Some roots of h.
#[derive(Default)]
pub struct Listed {
    /// Single roots, each with its size. Those are below `MOST_DOUBLE`.
    pub roots: Vec<f64>,
    pub sizes: Vec<f64>,
    /// Classes of multiple roots, and the roots modulo larger sizes.
    pub others: Vec<SizeClass>,
}

/// Gets roots modulo sizes that have this entry of `Factored::wanted`.
pub type OnListed<'a> = &'a mut dyn FnMut(u8, &Listed) -> Result<(), Halt>;

impl Listed {
    pub fn classes(&self) -> impl Iterator<Item = SizeClass> {
        let singles = self.sizes.iter().zip(&self.roots).map(|(&size, &root)| {
            let (size, residue) = (size as i64 as u64, root as i64 as u64);
            let class = ResidueClass {
                residue,
                modulus: size,
            };
            SizeClass { size, class }
        });
        singles.chain(self.others.iter().copied())
    }

    fn push(&mut self, size: u64, class: ResidueClass) {
        if class.modulus == size && size < MOST_DOUBLE {
            self.sizes.push(size as f64);
            self.roots.push(class.residue as f64);
        } else {
            self.others.push(SizeClass { size, class });
        }
    }

    #[inline(always)]
    fn flush_from(&mut self, least: usize, wanted: u8, visit: OnListed) -> Result<(), Halt> {
        if self.roots.len() + self.others.len() >= least {
            visit(wanted, self)?;
            self.clear();
        }
        Ok(())
    }

    fn clear(&mut self) {
        self.roots.clear();
        self.sizes.clear();
        self.others.clear();
    }
}

/// The way to the roots modulo a size: from those modulo a listed cofactor, by some steps.
struct Route<'a> {
    size: u64,
    cofactor: u64,
    of_cofactor: RootBlocks<'a>,
    /// They are taken from the last to the first.
    steps: Range<usize>,
}

#[derive(Default)]
pub struct RootLister {
    /// The caller resets it, and says which sizes are wanted.
    pub segment: Factored,
    unstruck: Vec<u32>,
    steps: Steps,
    /// The sizes that have no route.
    others: Vec<u64>,
    joined: JoinedRoots,
    /// The roots before and after a step that is not the last.
    between: [Vec<f64>; 2],
    listed: [Listed; USES],
}

impl RootLister {
    /// Passes on disjoint classes that hold just the roots, a few hundred at a time.
    pub fn list(
        &mut self,
        known: &KnownRoots,
        kernel: Kernel,
        visit: OnListed,
    ) -> Result<(), Halt> {
        self.segment.factor(&known.table);
        self.segment.list_unstruck(&mut self.unstruck);
        self.listed.iter_mut().for_each(Listed::clear);
        let mut routes = Vec::new();
        for first in (0..self.unstruck.len()).step_by(SIZES_AT_ONCE) {
            self.find_routes(&known.cofactors, first, &mut routes);
            self.steps.prepare(known.table.dividend.len() - 1);
            match &known.binomial {
                Some(binomial) => binomial.solve(kernel, &mut self.steps),
                None => self.steps.solve(&known.table, kernel),
            }
            kernel.vectorised(
                #[inline(always)]
                || self.follow(&routes, visit),
            )?;
            self.list_others(&known.table, visit)?;
        }
        let mut lists = (0..).zip(&mut self.listed);
        lists.try_for_each(|(wanted, listed)| listed.flush_from(1, wanted, visit))
    }

    /// For the unstruck sizes from number `first` on. It also lists their steps.
    #[inline(never)]
    fn find_routes<'a>(&mut self, table: &'a Cofactors, first: usize, routes: &mut Vec<Route<'a>>) {
        let (segment, steps) = (&self.segment, &mut self.steps);
        routes.clear();
        steps.primes.clear();
        steps.cofactors.clear();
        self.others.clear();
        let double = |number: u64| number as i64 as f64;
        for &place in self.unstruck[first..].iter().take(SIZES_AT_ONCE) {
            let size = segment.size_at(place);
            let smooth = segment.smooth_part(size);
            let (rest, start) = (size / smooth.product, steps.primes.len());
            let mut prime = select_unpredictable(rest > 1, rest, smooth.prime(0));
            let (mut cofactor, mut rank) = (size, usize::from(rest == 1));
            if size < MOST_DOUBLE && segment.proves_prime(rest) {
                while prime > 2 {
                    cofactor /= prime;
                    steps.primes.push(double(prime));
                    steps.cofactors.push(double(cofactor));
                    if cofactor < table.end() || rank == KEPT_PRIMES {
                        break;
                    }
                    (prime, rank) = (smooth.prime(rank), rank + 1);
                }
            }
            routes.push(Route {
                size,
                cofactor,
                of_cofactor: RootBlocks::default(),
                steps: start..steps.primes.len(),
            });
        }
        // These look-ups miss the cache, and overlap only in a short loop.
        routes.retain_mut(|route| {
            let roots = table.roots_of(route.cofactor);
            let Some(roots) = roots.filter(|_| !route.steps.is_empty()) else {
                self.others.push(route.size);
                return false;
            };
            prefetch(roots.blocks, 0);
            route.of_cofactor = roots;
            true
        });
    }

    #[inline(always)]
    fn follow(&mut self, routes: &[Route], visit: OnListed) -> Result<(), Halt> {
        let (steps, [before, after]) = (&self.steps, &mut self.between);
        let has_roots = |place: usize| steps.counts[routes[place].steps.start] > 0;
        for place in places_where(routes.len(), has_roots) {
            let (route, mut roots) = (&routes[place], routes[place].of_cofactor);
            let counts = &steps.counts[route.steps.clone()];
            let growth = counts
                .iter()
                .map(|&count| usize::from(count))
                .product::<usize>();
            // `classes` also takes sizes with very many roots, as it needs no list of them.
            if growth >= IRREGULAR.into() {
                self.others.push(route.size);
                continue;
            }
            for step in route.steps.clone().skip(1).rev() {
                after.clear();
                steps.take(step, roots, after);
                std::mem::swap(before, after);
                let count = before.len();
                before.extend([0.0; BLOCK]);
                roots = RootBlocks::new(before, count);
            }
            let wanted = self.segment.wanted_for(route.size);
            let listed = &mut self.listed[usize::from(wanted)];
            steps.take(route.steps.start, roots, &mut listed.roots);
            while listed.sizes.len() < listed.roots.len() {
                listed.sizes.extend([route.size as i64 as f64; 3 * BLOCK]);
            }
            listed.sizes.truncate(listed.roots.len());
            listed.flush_from(ROOTS_AT_ONCE, wanted, visit)?;
        }
        Ok(())
    }

    fn list_others(&mut self, table: &RootTable, visit: OnListed) -> Result<(), Halt> {
        for &size in &self.others {
            let wanted = self.segment.wanted_for(size);
            let listed = &mut self.listed[usize::from(wanted)];
            if self.joined.find(table, &self.segment, size) {
                self.joined.for_each_class(|class| {
                    listed.push(size, class);
                    listed.flush_from(ROOTS_AT_ONCE, wanted, visit)
                })?;
            }
        }
        Ok(())
    }
}
