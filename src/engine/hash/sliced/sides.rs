//! The way back from the ids of four halves to a tuple.

use num_bigint::BigInt;

use super::definition::{ALL_HALVES, SlicedCase};
use super::diagonal::Diagonal;
use super::half::SlicedHalf;
use crate::congruence::{HALVES, IdPair, SideId};
use crate::engine::audit::plain_sides::Sides;
use crate::equation::Tuple;
use crate::problem::Search;

pub struct CaseSides<'a, F> {
    pub diagonal: &'a Diagonal,
    pub case: &'a SlicedCase,
    /// The value that the tuple of a half with some id has at some place.
    pub value_at: F,
}

impl<F: Fn(SlicedHalf, u64, usize) -> i128> Sides for CaseSides<'_, F> {
    fn is_mirrored(&self) -> bool {
        false
    }

    fn parts(&self, side: SideId, id_pair: IdPair) -> Vec<BigInt> {
        let mut parts = Vec::new();
        for half in HALVES {
            let own = SlicedHalf::new(self.diagonal, self.case, side, half);
            let value = |place: usize| (self.value_at)(own, id_pair[half], place);
            parts.extend(own.on_side(&Vec::from_iter((0..own.parts.len()).map(value))));
        }
        parts
    }

    fn tuple(&self, id_pairs: [IdPair; 2]) -> Tuple {
        let mut tuple = vec![0; self.diagonal.len()];
        for (side, half) in ALL_HALVES {
            let own = SlicedHalf::new(self.diagonal, self.case, side, half);
            for (place, &part) in own.parts.iter().enumerate() {
                let value = (self.value_at)(own, id_pairs[side][half], place);
                tuple[self.diagonal.variable(part)] = self.diagonal.flip(part, value);
            }
        }
        tuple
    }

    /// Twins in different halves are met in both orders.
    fn skips(&self, tuple: &[i128]) -> bool {
        !self.diagonal.trimmed.search.equation().is_solution(tuple)
            || !self.diagonal.is_in_order(tuple)
    }

    fn is_first_of_orbit(&self, search: &Search, solution: &[i128]) -> bool {
        let is_offered = |member: &[i128]| self.diagonal.is_in_order(member);
        !search.has_earlier_member(solution, &self.diagonal.trimmed.ranges, &is_offered)
    }
}
