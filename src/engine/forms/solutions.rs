//! From a surviving point to the solutions that it stands for; and the solutions with d = 0.

use std::collections::HashSet;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;

use super::frame::{Frame, Linear, linear_factors};
use crate::engine::shared::offer::offer;
use crate::engine::{Control, Halt, Stage, Tally};
use crate::equation::SignedPermutation;
use crate::math::{cancelling_bases, integer_roots_narrowed};
use crate::problem::Search;

pub struct Reporter {
    pub search: Search,
    /// Enough of the group to reach every orbit that the search tells apart.
    maps: Vec<SignedPermutation>,
}

/// Each t in the box for which G(t, d) has this value.
pub fn solve(frame: &Frame, d: u64, value: &BigInt) -> impl Iterator<Item = i128> + use<> {
    let (mut polynomial, mut roots) = (frame.left.at_second(d.into()), Vec::new());
    polynomial[0] -= value;
    if let Some(range) = frame.t_range((d, d)).filter(|_| !Stage::Roots.is_broken()) {
        integer_roots_narrowed(&polynomial, range, &mut roots);
    }
    roots.into_iter().flat_map(|(low, high)| low..=high)
}

impl Reporter {
    pub fn new(search: &Search, group: &[SignedPermutation]) -> Reporter {
        let known = Vec::from_iter(group.iter().filter(|map| search.is_symmetry(map)));
        let (mut seen, mut maps) = (HashSet::new(), Vec::new());
        for map in [&SignedPermutation::identity(4)].into_iter().chain(group) {
            let image = map.apply(&[1, 2, 3, 4]);
            if seen.insert(image.clone()) {
                seen.extend(known.iter().map(|known| known.apply(&image)));
                maps.push(map.clone());
            }
        }
        Reporter {
            search: search.clone(),
            maps,
        }
    }

    /// The primitive solutions of axⁿ + byⁿ + czⁿ + dwⁿ = 0 with two zeros. They lie on the lines of trivial
    /// solutions, which the sieve skips, but the domain `nonnegative` asks for them.
    fn with_two_zeros(&self) -> impl Iterator<Item = [i128; 4]> {
        let term = |variable: usize| &self.search.equation().parts()[variable].terms[0];
        let pairs = (0..4).flat_map(|first| (0..first).map(move |second| [first, second]));
        let signs = pairs.flat_map(|pair| [[1, 1], [1, -1], [-1, 1], [-1, -1]].map(|s| (pair, s)));
        signs.filter_map(move |(pair, signs)| {
            let [a, b] = pair.map(term);
            let bases = cancelling_bases(&a.coefficient, &b.coefficient, a.degree())?;
            let mut tuple = [0; 4];
            for place in 0..2 {
                // A larger base is outside the box.
                tuple[pair[place]] = i128::from(bases[place].to_i64()?) * signs[place];
            }
            Some(tuple)
        })
    }

    /// Offers the images of a solution.
    pub fn report(
        &self,
        frame: &Frame,
        mut tuple: [i128; 4],
        tally: &mut Tally,
        control: &Control,
    ) -> Result<(), Halt> {
        if Stage::Unfolding.is_broken() {
            tuple.rotate_left(1);
        }
        // A multiple is lifted from its primitive solution, which is found too. One with two zeros is trivial.
        let is_unwanted = || {
            tuple.iter().fold(0, |common, c| c.gcd(&common)) > 1
                || self.search.left_out().two_nonzero
                    && tuple.iter().filter(|&&c| c == 0).count() >= 2
        };
        if frame.is_homogeneous() && is_unwanted() {
            return Ok(());
        }
        (self.maps.iter())
            .try_for_each(|map| offer(&self.search, &map.apply(&tuple), tally, control))
    }

    /// With d = 0, G is 0. So t is free, and (y, w) is 0 or lies on a rational line of g.
    pub fn report_zero_divisor(
        &self,
        frame: &Frame,
        tally: &mut Tally,
        control: &Control,
    ) -> Result<(), Halt> {
        // If all four terms are parts, those of x and z cancel, and so do those of y and w. That is trivial unless one pair is 0.
        let needs_zero =
            self.search.left_out().subsums && self.search.equation().parts().len() == 4;
        if needs_zero && frame.is_homogeneous() {
            for tuple in self.with_two_zeros() {
                self.report(frame, tuple, tally, control)?;
            }
        }
        let (low, high) = frame.t_range((0, 0)).unwrap_or((0, 0));
        let lines = linear_factors(&frame.right)
            .into_iter()
            .filter_map(|[a, b]| Some([b.to_i64()?, (-a).to_i64()?].map(i128::from)));
        let (mut report, most) = (
            |point: Linear| self.report(frame, frame.tuple(point), tally, control),
            if frame.is_homogeneous() { 1 } else { i128::MAX },
        );
        (low.max(-most)..=high.min(most)).try_for_each(|t| report([0, t, 0, 0]))?;
        for [y, w] in lines {
            let reach = [y, w]
                .iter()
                .zip(frame.right_bounds)
                .filter_map(|(c, bound)| bound.checked_div(c.abs()))
                .min()
                .unwrap_or(0);
            let (reach, ts) = if needs_zero {
                (reach.min(most), 0..=0)
            } else {
                (reach, low..=high)
            };
            for k in (-reach..=reach).filter(|&k| k != 0) {
                control.check()?;
                ts.clone().try_for_each(|t| report([0, t, k * y, k * w]))?;
            }
        }
        Ok(())
    }
}
