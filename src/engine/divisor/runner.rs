//! Searches the divisors other than 0. In plain form:
//!
//! ```text
//! for each divisor d:
//!     for each root r of h modulo d:
//!         for z in r, r + d, r + 2d, …, within the region:
//!             if the rows let z pass: solve for t
//! ```

use std::ops::Range;

use super::listed::{Listed, SizeClass};
use super::listing::{KnownRoots, RootLister};
use super::region::{DivisorRange, Region, size_ranges};
use super::rows::Rows;
use super::scope::{Stretch, intersection};
use super::segment::segment_length;
use super::short::ShortProgressions;
use crate::engine::audit::scramble;
use crate::engine::rows::found::Found;
use crate::engine::rows::solver::Solver;
use crate::engine::{Control, Halt, Stage};
use crate::math::residue;
use crate::simd::Kernel;

/// Points of one progression between two looks at the stop flag: some tens of milliseconds.
const MOST_POINTS_AT_ONCE: u128 = 1 << 32;

/// A progression of up to so many points is cut into short ones. A longer one is sieved in blocks.
const MOST_SHORT_POINTS: i128 = 512;

/// Long enough for vectors.
const PERIODS_AT_ONCE: usize = 16;

/// The checksum covers the roots modulo d if u is 1 modulo this, whether or not the search needs them: what it
/// needs depends on the region and on the costs. More divisors would take more time. A change needs a new revision.
const SUMMED_STEP: u64 = 127;
/// The bit of `Factored::wanted` for those. The two below it are for the two signs.
const FOR_CHECKSUM: u8 = 4;

/// What all workers read.
pub struct SharedTables {
    pub region: Region,
    /// Of all pages.
    pub sizes: Range<u64>,
    /// As in the definition.
    pub summed: Range<u64>,
    pub roots: KnownRoots,
    pub rows: Rows,
    /// For t, in the equation in u, t and z.
    pub solver: Solver,
}

pub struct Runner<'a> {
    tables: &'a SharedTables,
    kernel: Kernel,
    control: &'a Control<'a>,
    found: Found<'a>,
    /// A sum over the roots modulo a sample of the divisors.
    pub checksum: u64,
}

impl<'a> Runner<'a> {
    pub fn new(
        tables: &'a SharedTables,
        kernel: Kernel,
        control: &'a Control,
        found: Found<'a>,
    ) -> Self {
        Runner {
            tables,
            kernel,
            control,
            found,
            checksum: 0,
        }
    }

    /// Returns the number of sizes that it went through.
    pub fn search(
        &mut self,
        sizes: Range<u64>,
        window: Stretch,
        lister: &mut RootLister,
    ) -> Result<u64, Halt> {
        let (tables, mut count) = (self.tables, 0);
        let shift = u64::from(Stage::Paging.is_broken());
        let length = segment_length(tables.roots.table.last_prime);
        for mut sizes in size_ranges(sizes.start + shift..sizes.end + shift, &tables.sizes) {
            self.control.check()?;
            count += sizes.end - sizes.start;
            let ranges = tables.region.divisor_ranges(&sizes, window);
            if ranges.is_empty() {
                sizes = self.summed_among(&sizes);
            }
            for start in sizes.clone().step_by(length as usize) {
                self.search_segment(start..sizes.end.min(start + length), &ranges, lister)?;
            }
        }
        Ok(count)
    }

    fn summed_among(&self, sizes: &Range<u64>) -> Range<u64> {
        sizes.start.max(self.tables.summed.start)..sizes.end.min(self.tables.summed.end)
    }

    fn search_segment(
        &mut self,
        sizes: Range<u64>,
        ranges: &[DivisorRange],
        lister: &mut RootLister,
    ) -> Result<(), Halt> {
        let wanted = lister.segment.reset(&sizes, 0);
        for (number, range) in ranges.iter().enumerate() {
            self.mark_admitted(range.sign, 1 << number, &sizes, wanted);
        }
        let (scope, summed) = (&self.tables.region.scope, self.summed_among(&sizes));
        let of_signs = [1, -1].map(|sign| scope.u_range_of(sign, &summed));
        for (low, high) in of_signs.into_iter().flatten() {
            let first = low + i128::from(residue(1 - low, SUMMED_STEP));
            for u in (first..=high).step_by(SUMMED_STEP as usize) {
                let size = scope.factor.divisor_at(u).unsigned_abs() as u64;
                wanted[(size - sizes.start) as usize] |= FOR_CHECKSUM;
            }
        }
        let mut shorts = ShortProgressions::default();
        lister.list(&self.tables.roots, self.kernel, &mut |wanted, listed| {
            self.control.check()?;
            if wanted & FOR_CHECKSUM != 0 {
                listed
                    .classes()
                    .for_each(|entry| self.add_to_checksum(entry));
            }
            // d and −d share their roots.
            for (_, range) in (0..).zip(ranges).filter(|(bit, _)| wanted >> bit & 1 == 1) {
                for &stretch in &range.stretches {
                    self.search_stretch(listed, sizes.start, range, stretch, &mut shorts)?;
                }
            }
            Ok(())
        })
    }

    fn add_to_checksum(&mut self, entry: SizeClass) {
        let (count, sum) = entry.count_and_sum();
        let summand = (scramble(entry.size) | 1).wrapping_mul(sum.wrapping_add(count));
        self.checksum = self.checksum.wrapping_add(summand);
    }

    /// Sets `bit` for each size whose divisor of this sign leaves some z modulo each modulus.
    fn mark_admitted(&self, sign: i128, bit: u8, sizes: &Range<u64>, wanted: &mut [u8]) {
        let (scope, factor) = (&self.tables.region.scope, &self.tables.region.scope.factor);
        let Some((low, high)) = scope.u_range_of(sign, sizes) else {
            return;
        };
        // The size rises by the scale with each step of u, away from d = 0.
        let (inner, outer) = if sign > 0 { (low, high) } else { (high, low) };
        let first = (factor.divisor_at(inner).unsigned_abs() as u64 - sizes.start) as usize;
        let mut bits = vec![bit; outer.abs_diff(inner) as usize + 1];
        for (modulus, keys) in &self.tables.rows.admitted {
            let is_admitted =
                |steps: i128| keys[residue(inner + sign * steps, (*modulus).into()) as usize];
            let period = (0..i128::from(*modulus)).map(|steps| bit * u8::from(is_admitted(steps)));
            let masks = Vec::from_iter(period).repeat(PERIODS_AT_ONCE);
            for chunk in bits.chunks_mut(masks.len()) {
                chunk.iter_mut().zip(&masks).for_each(|(bit, m)| *bit &= m);
            }
        }
        let add = |(wanted, bit): (&mut u8, u8)| *wanted |= bit;
        match factor.scale as usize {
            // Without a step, the loop is vectorised.
            1 => wanted[first..].iter_mut().zip(bits).for_each(add),
            scale => wanted[first..]
                .iter_mut()
                .step_by(scale)
                .zip(bits)
                .for_each(add),
        }
    }

    fn search_stretch(
        &mut self,
        listed: &Listed,
        least_size: u64,
        range: &DivisorRange,
        stretch: Stretch,
        shorts: &mut ShortProgressions,
    ) -> Result<(), Halt> {
        let (factor, rows) = (&self.tables.region.scope.factor, &self.tables.rows);
        let most_points = (stretch.1 - stretch.0) / i128::from(least_size) + 1;
        if most_points > MOST_SHORT_POINTS || !ShortProgressions::serve(range, stretch) {
            return (listed.classes())
                .try_for_each(|entry| self.search_class(entry, range, stretch));
        }
        for first in (0..most_points as u64).step_by(64) {
            self.kernel.vectorised(
                #[inline(always)]
                || {
                    shorts.reset(listed, factor, range, stretch, first);
                    shorts.filter(rows);
                },
            );
            for (u, z, mut points) in shorts.iter() {
                while points != 0 {
                    let steps = i128::from(points.trailing_zeros());
                    self.solve(u, z + factor.divisor_at(u) * steps)?;
                    points &= points - 1;
                }
            }
        }
        (listed.others.iter()).try_for_each(|&entry| self.search_class(entry, range, stretch))
    }

    fn search_class(
        &mut self,
        SizeClass { size, class }: SizeClass,
        range: &DivisorRange,
        (low, high): Stretch,
    ) -> Result<(), Halt> {
        let (start, step) = (range.start_in((low, high)), range.sign * i128::from(size));
        let u = self.tables.region.scope.factor.u_range((step, step)).0;
        let least = residue(
            range.sign * (i128::from(class.residue) - start),
            class.modulus,
        );
        // A class of multiple roots has several progressions.
        for offset in (least..size)
            .step_by(class.modulus as usize)
            .map(i128::from)
            .take_while(|&offset| offset <= high - low)
        {
            let count = (high - low - offset) as u128 / u128::from(size) + 1;
            self.sieve(u, start + range.sign * offset, step, count)?;
        }
        Ok(())
    }

    /// A progression of any length.
    fn sieve(&mut self, u: i128, mut first: i128, step: i128, mut count: u128) -> Result<(), Halt> {
        let rows = &self.tables.rows;
        while count > 0 {
            self.control.check()?;
            let length = count.min(MOST_POINTS_AT_ONCE) as u64;
            self.kernel.vectorised(
                #[inline(always)]
                || {
                    let (starts, phases) = rows.select(u, first);
                    let mut survivor = |k: u64| self.solve(u, first + step * i128::from(k));
                    rows.periods
                        .sieve(&rows.bytes, &starts, phases, length, &mut survivor)
                },
            )?;
            first += step * i128::from(length);
            count -= u128::from(length);
        }
        Ok(())
    }

    #[inline(never)]
    fn solve(&mut self, u: i128, z: i128) -> Result<(), Halt> {
        self.control.check()?;
        let (scope, mut values) = (&self.tables.region.scope, Vec::new());
        let mut tuple = [z; 3];
        tuple[scope.factor.pair[0]] = u;
        self.tables.solver.solve(&tuple, &mut values);
        for mut stretch in values {
            if stretch.0 < stretch.1 {
                // Every t is a root.
                stretch = scope
                    .t_range((u, u))
                    .and_then(|t| intersection(t, stretch))
                    .unwrap_or((1, 0));
            }
            self.offer_each(tuple, stretch)?;
        }
        Ok(())
    }

    /// `tuple` has u and z.
    pub fn offer_each(&mut self, mut tuple: [i128; 3], (low, high): Stretch) -> Result<(), Halt> {
        let scope = &self.tables.region.scope;
        for t in low..=high {
            self.control.check()?;
            tuple[scope.factor.pair[1]] = t;
            let restored = scope.factor.restore(tuple);
            if scope.holds(&restored) {
                (self.found)(&restored)?;
            }
        }
        Ok(())
    }
}
