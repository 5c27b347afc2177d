//! The roots of h modulo every small number, listed in full.

use std::ops::Range;

use super::classes::JoinedRoots;
use super::segment::{Factored, segment_length};
use super::steps::{BLOCK, RootBlocks};
use super::table::RootTable;
use crate::crew::leave_if_dismissed;
use crate::simd::prefetch;

/// The table has the numbers up to this share of the largest size. So it takes a few percent of the time of a
/// search, and most sizes are one step from it.
const SIZES_FOR_A_COFACTOR: u64 = 512;
/// These bound the memory, and keep most of the table in the cache.
const MOST_COFACTORS: u64 = 1 << 17;
const MOST_ENTRIES: usize = 1 << 19;
/// A number with more roots is left out.
const MOST_ROOTS: u64 = 64;
const LEFT_OUT: u32 = u32::MAX;

#[derive(Default)]
pub struct Cofactors {
    first: u64,
    /// For each number, the start and the end of its roots; both are `LEFT_OUT` if they are not listed.
    places: Vec<[u32; 2]>,
    /// And a block to spare.
    roots: Vec<f64>,
}

impl Cofactors {
    /// The numbers that are worth listing for sizes up to `most`.
    pub fn range_for(most: u64) -> Range<u64> {
        1..2 + (most / SIZES_FOR_A_COFACTOR).min(MOST_COFACTORS)
    }

    pub fn bytes_for(most: u64) -> u64 {
        let count = Cofactors::range_for(most).end;
        8 * count + 16 * (MOST_ROOTS * count).min(MOST_ENTRIES as u64)
    }

    pub fn new(table: &RootTable, numbers: Range<u64>) -> Cofactors {
        let (mut segment, mut joined) = (Factored::default(), JoinedRoots::default());
        let length = segment_length(0);
        let (mut places, mut roots) = (Vec::with_capacity(numbers.clone().count()), Vec::new());
        for start in numbers.clone().step_by(length as usize) {
            leave_if_dismissed();
            let piece = start..numbers.end.min(start + length);
            segment.reset(&piece, 1);
            segment.factor(table);
            for number in piece {
                let first = roots.len();
                if segment.wanted_for(number) != 0 && joined.find(table, &segment, number) {
                    if joined.count() > MOST_ROOTS || first + MOST_ROOTS as usize > MOST_ENTRIES {
                        places.push([LEFT_OUT; 2]);
                        continue;
                    }
                    let Ok(()) = joined.for_each_class::<std::convert::Infallible>(|class| {
                        let members =
                            (class.residue % class.modulus..number).step_by(class.modulus as usize);
                        roots.extend(members.map(|root| root as f64));
                        Ok(())
                    });
                }
                places.push([first as u32, roots.len() as u32]);
            }
        }
        roots.extend([0.0; BLOCK]);
        Cofactors {
            first: numbers.start,
            places,
            roots,
        }
    }

    /// No number from here on is listed.
    #[inline]
    pub fn end(&self) -> u64 {
        self.first + self.places.len() as u64
    }

    #[inline(always)]
    pub fn prefetch(&self, number: u64) {
        prefetch(&self.places, number.wrapping_sub(self.first) as usize);
    }

    /// `None` if they are not listed.
    #[inline]
    pub fn roots_of(&self, number: u64) -> Option<RootBlocks<'_>> {
        let [start, end] = *self.places.get(number.wrapping_sub(self.first) as usize)?;
        let padded = self.roots.get(start as usize..)?;
        Some(RootBlocks::new(padded, (end - start) as usize))
    }
}
