//! Lists the roots of h modulo all sizes of a segment.
//!
//! The sizes are factored, and nearly all then get their roots by `routes`. The few others are left to `classes`.

use std::ops::Range;

use num_bigint::BigInt;

use super::binomial::Binomial;
use super::classes::JoinedRoots;
use super::cofactors::Cofactors;
use super::listed::{Listed, OnListed};
use super::routes::Routes;
use super::segment::Factored;
use super::table::RootTable;
use crate::engine::Halt;
use crate::simd::Kernel;

/// Sizes that go through a stage together. Fewer leave more vectors half empty; more leave the caches.
const SIZES_AT_ONCE: usize = 1024;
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

#[derive(Default)]
pub struct RootLister {
    /// The caller resets it, and says which sizes are wanted.
    pub segment: Factored,
    unstruck: Vec<u32>,
    routes: Routes,
    joined: JoinedRoots,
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
        let RootLister {
            segment,
            unstruck,
            routes,
            joined,
            listed,
        } = self;
        segment.factor(&known.table);
        kernel.vectorised(
            #[inline(always)]
            || segment.list_unstruck(unstruck),
        );
        listed.iter_mut().for_each(Listed::clear);
        for places in unstruck.chunks(SIZES_AT_ONCE) {
            kernel.vectorised(
                #[inline(always)]
                || routes.find(segment, places, &known.cofactors),
            );
            routes.steps.prepare(known.table.dividend.len() - 1);
            match &known.binomial {
                Some(binomial) => binomial.solve(kernel, &mut routes.steps),
                None => routes.steps.solve(&known.table, kernel),
            }
            kernel.vectorised(
                #[inline(always)]
                || routes.follow(&known.cofactors, listed, visit),
            )?;
            for &number in &routes.lost {
                let size = segment.size_at(places[number as usize]);
                let wanted = segment.wanted_for(size);
                let listed = &mut listed[usize::from(wanted)];
                if joined.find(&known.table, segment, size) {
                    joined.for_each_class(|class| {
                        listed.push(size, class);
                        listed.flush_if_full(wanted, visit)
                    })?;
                }
            }
        }
        let mut lists = (0..).zip(&*listed).filter(|(_, listed)| !listed.is_empty());
        lists.try_for_each(|(wanted, listed)| visit(wanted, listed))
    }
}
