//! The counts and the checksum of a cell.

use crate::congruence::SIDES;
use crate::congruence::SideId::{Probed, Stored};

/// What the search of a cell went through. A change to its sums needs a new revision.
#[derive(Default, Clone, Copy)]
pub struct Searched {
    /// For each side of the case: the sum of its fingerprints modulo 2³², and its pairs.
    pub sums: [u32; 2],
    pub pairs: [u64; 2],
    /// The sum of (fingerprint | 1) over every two that agree, modulo 2³².
    pub agreeing: u32,
}

impl Searched {
    pub fn checksum(&self) -> u32 {
        self.sums[Stored]
            .wrapping_add(self.sums[Probed])
            .wrapping_add(self.agreeing)
    }

    /// Adds the search of a portion of one side with a portion of the other. A portion meets many, and counts only
    /// where it `is_new`. So the total does not depend on how the sides were cut.
    pub fn add(&mut self, other: Searched, is_new: [bool; 2]) {
        for side in SIDES.into_iter().filter(|&side| is_new[side]) {
            self.sums[side] = self.sums[side].wrapping_add(other.sums[side]);
            self.pairs[side] += other.pairs[side];
        }
        self.agreeing = self.agreeing.wrapping_add(other.agreeing);
    }
}
