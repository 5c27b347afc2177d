//! Searches the divisors other than 0. In plain form:
//!
//! ```text
//! for each divisor d:
//!     for each root r of h modulo d:
//!         for z in r, r + d, r + 2d, …, within the region:
//!             if the rows let z pass: solve for t
//! ```

use std::ops::Range;

use super::listing::{KnownRoots, Lister, SizeClass};
use super::many_primes::places_where;
use super::region::{Region, Wing, strips};
use super::rows::{Rows, Short};
use super::scope::{Stretch, intersection};
use super::segment::segment_length;
use super::short::short_progressions;
use crate::engine::audit::scramble;
use crate::engine::shared::solver::Solver;
use crate::engine::{Control, Halt, Stage};
use crate::math::residue;
use crate::simd::Kernel;

/// Points of one progression between two looks at the stop flag: some tens of milliseconds.
const MOST_POINTS_AT_ONCE: u128 = 1 << 32;

/// Long enough for vectors.
const PERIODS_IN_A_PATTERN: usize = 16;

/// What all workers read.
pub struct Tables {
    pub region: Region,
    /// Of all pages.
    pub sizes: Range<u64>,
    pub roots: KnownRoots,
    pub rows: Rows,
    /// For t, in the equation in u, t and z.
    pub solver: Solver,
}

pub struct Runner<'a> {
    pub tables: &'a Tables,
    pub kernel: Kernel,
    pub control: &'a Control<'a>,
    /// Gets each solution in the scope, once.
    pub found: &'a mut dyn FnMut(&[i128]) -> Result<(), Halt>,
    /// A sum over the roots and the survivors.
    pub checksum: u64,
}

impl Runner<'_> {
    /// Returns the number of sizes that it went through.
    pub fn search(
        &mut self,
        sizes: Range<u64>,
        window: Stretch,
        lister: &mut Lister,
    ) -> Result<u64, Halt> {
        let (tables, mut count) = (self.tables, 0);
        let (shift, length) = (
            u64::from(Stage::Paging.is_broken()),
            segment_length(tables.roots.table.last_prime),
        );
        for strip in strips(sizes.start + shift..sizes.end + shift, &tables.sizes) {
            self.control.check()?;
            let wings = tables.region.wings(&strip, window);
            for start in strip
                .clone()
                .step_by(length as usize)
                .take_while(|_| !wings.is_empty())
            {
                self.search_segment(start..strip.end.min(start + length), &wings, lister)?;
            }
            count += strip.end - strip.start;
        }
        Ok(count)
    }

    fn search_segment(
        &mut self,
        sizes: Range<u64>,
        wings: &[Wing],
        lister: &mut Lister,
    ) -> Result<(), Halt> {
        let wanted = lister.segment.reset(&sizes, 0);
        for (number, wing) in wings.iter().enumerate() {
            self.mark_admitted(wing, 1 << number, &sizes, wanted);
        }
        // d and −d share their roots.
        lister.list(&self.tables.roots, self.kernel, &mut |listed| {
            self.control.check()?;
            self.checksum = listed.iter().fold(self.checksum, |sum, entry| {
                sum.wrapping_add(entry.class.residue)
            });
            for (number, wing) in wings.iter().enumerate() {
                let places =
                    places_where(listed.len(), |place| listed[place].wings >> number & 1 == 1);
                for &stretch in &wing.stretches {
                    self.search_stretch(listed, &places, wing, stretch)?;
                }
            }
            Ok(())
        })
    }

    /// Sets `bit` for each size whose u is in the wing, and leaves some z modulo each modulus.
    fn mark_admitted(&self, wing: &Wing, bit: u8, sizes: &Range<u64>, wanted: &mut [u8]) {
        let factor = &self.tables.region.scope.factor;
        let ends = [sizes.start, sizes.end - 1].map(|size| wing.sign * i128::from(size));
        let Some((low, high)) = intersection(
            factor.u_range((ends[0].min(ends[1]), ends[0].max(ends[1]))),
            wing.u,
        ) else {
            return;
        };
        // The size rises by the scale with each step of u, away from d = 0.
        let (inner, outer) = if wing.sign > 0 {
            (low, high)
        } else {
            (high, low)
        };
        let first = (factor.divisor_at(inner).unsigned_abs() as u64 - sizes.start) as usize;
        let mut bits = vec![bit; outer.abs_diff(inner) as usize + 1];
        for (modulus, keys) in &self.tables.rows.admitted {
            let is_admitted =
                |steps: i128| keys[residue(inner + wing.sign * steps, (*modulus).into()) as usize];
            let period = Vec::from_iter(
                (0..i128::from(*modulus)).map(|steps| bit * u8::from(is_admitted(steps))),
            );
            let pattern = period.repeat(PERIODS_IN_A_PATTERN);
            for chunk in bits.chunks_mut(pattern.len()) {
                chunk
                    .iter_mut()
                    .zip(&pattern)
                    .for_each(|(bit, kept)| *bit &= kept);
            }
        }
        let add = |(wings, bit): (&mut u8, u8)| *wings |= bit;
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
        listed: &[SizeClass],
        places: &[usize],
        wing: &Wing,
        (low, high): Stretch,
    ) -> Result<(), Halt> {
        let factor = &self.tables.region.scope.factor;
        let (mut shorts, others) = short_progressions(listed, places, (factor, wing), (low, high));
        // A progression starts at the end of the stretch from which d points inwards.
        let start = if wing.sign > 0 { low } else { high };
        for SizeClass { size, class, .. } in others {
            let step = wing.sign * i128::from(size);
            let (u, least) = (
                factor.u_range((step, step)).0,
                residue(
                    wing.sign * (i128::from(class.residue) - start),
                    class.modulus,
                ),
            );
            // A class of multiple roots has several progressions.
            for offset in (least..size)
                .step_by(class.modulus as usize)
                .map(i128::from)
                .take_while(|&offset| offset <= high - low)
            {
                let count = (high - low - offset) as u128 / u128::from(size) + 1;
                self.sieve(u, (start + wing.sign * offset, step), count)?;
            }
        }
        self.tables.rows.filter((wing.u.0, low), &mut shorts);
        for Short { u, z, mut points } in shorts {
            let (u, first) = (wing.u.0 + i128::from(u), low + i128::from(z));
            while points != 0 {
                self.solve(
                    u,
                    first + factor.divisor_at(u) * i128::from(points.trailing_zeros()),
                )?;
                points &= points - 1;
            }
        }
        Ok(())
    }

    /// A progression of any length.
    fn sieve(
        &mut self,
        u: i128,
        (mut first, step): (i128, i128),
        mut count: u128,
    ) -> Result<(), Halt> {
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
                        .sieve((&rows.bytes, &starts), phases, length, &mut survivor)
                },
            )?;
            (first, count) = (
                first + step * i128::from(length),
                count - u128::from(length),
            );
        }
        Ok(())
    }

    #[inline(never)]
    fn solve(&mut self, u: i128, z: i128) -> Result<(), Halt> {
        self.control.check()?;
        self.checksum = self.checksum.wrapping_add(scramble(z as u64) ^ u as u64);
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
