//! One case of a search, written as inner + outer = inner + outer.

use std::cmp::Ordering;

use num_bigint::BigInt;
use serde::{Deserialize, Serialize};

use super::index::SideId::{Probed, Stored};
use super::index::{SIDES, SideId};
use super::summand::{Divisibility, Summand};
use super::{Half, Trimmed};
use crate::equation::{SignedPermutation, Tuple};

/// For each part, whether one prime divides all its variables.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pattern {
    pub prime: u64,
    pub divisible: Vec<bool>,
}

/// A tuple of one side: the ids of its inner and its outer half.
pub type IdPair = [u64; 2];

/// What defines a case. It is stored in checkpoints.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Split {
    pub pattern: Option<Pattern>,
    /// The parts of the inner and the outer half of the stored side, then of the probed side.
    pub halves: [[Vec<usize>; 2]; 2],
    /// The side that holds its parts negated, and the negated constant: 0 for the stored side, 1
    /// for the probed. For f + g + c = 0 the sides are f and −g − c.
    pub negated_side: usize,
}

#[derive(Debug, Clone)]
pub struct Side {
    pub inner: Half,
    pub outer: Half,
    /// The first summands of the halves are twins, as in x⁴ + y⁴, so only tuples whose first inner
    /// coordinate is at most the first outer one are needed.
    pub ordered: bool,
}

#[derive(Debug, Clone)]
pub struct Shape {
    pub split: Split,
    pub sides: [Side; 2],
    /// The sides are the same form, and swapping them is a symmetry, as in x⁴ + y⁴ = z⁴ + w⁴.
    pub mirrored: bool,
}

impl Pattern {
    pub fn of_part(pattern: Option<&Pattern>, part: usize) -> Option<Divisibility> {
        pattern.map(|pattern| Divisibility {
            prime: pattern.prime,
            divides_all: pattern.divisible[part],
        })
    }
}

impl Split {
    pub fn negated(&self) -> SideId {
        SIDES[self.negated_side]
    }

    pub fn swap_sides(&mut self) {
        self.halves.swap(0, 1);
        self.negated_side = 1 - self.negated_side;
    }

    /// Whether it places each of `parts` parts exactly once.
    pub fn fits(&self, parts: usize) -> bool {
        let mut placed: Vec<usize> = self.halves.iter().flatten().flatten().copied().collect();
        placed.sort_unstable();
        let pattern_fits = |pattern: &Pattern| pattern.divisible.len() == parts;
        placed.into_iter().eq(0..parts)
            && self.negated_side < 2
            && self.pattern.as_ref().is_none_or(pattern_fits)
    }
}

impl Side {
    fn new(trimmed: &Trimmed, split: &Split, side: SideId) -> Side {
        let negated = side == split.negated();
        let [inner, outer] = split.halves[side].each_ref().map(|parts| {
            Vec::from_iter(parts.iter().map(|&part| {
                let divisibility = Pattern::of_part(split.pattern.as_ref(), part);
                Summand::new(trimmed, part, negated, divisibility)
            }))
        });
        let ordered =
            (inner.first().zip(outer.first())).is_some_and(|(a, b)| are_twins(trimmed, a, b));
        // For twins a ≤ b ≤ c ≤ d the inner half is (b, a) and the outer (c, d). So coordinates
        // fall within the inner half and rise within the outer, and `ordered` asks for b ≤ c.
        let half = |summands: Vec<Summand>, direction: Ordering, constant: BigInt| {
            let mut orders = vec![Ordering::Equal];
            orders.extend(summands.windows(2).map(|pair| {
                if are_twins(trimmed, &pair[0], &pair[1]) {
                    direction
                } else {
                    Ordering::Equal
                }
            }));
            Half::new(summands, &orders, constant)
        };
        let constant = trimmed.search.equation().constant() * -i32::from(negated);
        Side {
            inner: half(inner, Ordering::Less, BigInt::ZERO),
            outer: half(outer, Ordering::Greater, constant),
            ordered,
        }
    }

    pub fn halves(&self) -> [&Half; 2] {
        [&self.inner, &self.outer]
    }

    pub fn summands(&self) -> impl Iterator<Item = &Summand> {
        self.inner.summands.iter().chain(&self.outer.summands)
    }

    /// About the share of all pairs of an inner and an outer tuple that `ordered` leaves: with i
    /// twins in the inner half and o in the outer, i!·o!/(i + o)!.
    pub fn ordered_share(&self) -> f64 {
        if !self.ordered {
            return 1.0;
        }
        let [inner, outer] = self.halves().map(|half| {
            let is_twin = |summand: &&Summand| summand.form == half.summands[0].form;
            half.summands.iter().take_while(is_twin).count()
        });
        (1..=inner).map(|i| i as f64 / (outer + i) as f64).product()
    }

    /// About the number of tuples, before any congruence.
    pub fn tuples(&self) -> f64 {
        self.inner.tuples() * self.outer.tuples() * self.ordered_share()
    }
}

impl Shape {
    pub fn new(trimmed: &Trimmed, split: Split) -> Shape {
        let sides = SIDES.map(|side| Side::new(trimmed, &split, side));
        let mirrored = sides[Stored].inner.is_like(&sides[Probed].inner)
            && sides[Stored].outer.is_like(&sides[Probed].outer)
            && sides[Stored].ordered == sides[Probed].ordered
            && swapping_is_symmetry(
                trimmed,
                sides[Stored].summands().zip(sides[Probed].summands()),
            );
        Shape {
            split,
            sides,
            mirrored,
        }
    }

    pub fn halves(&self) -> impl Iterator<Item = &Half> {
        self.sides.iter().flat_map(Side::halves)
    }

    /// The tuple of the equation that has these ids in the inner and outer half of each side.
    pub fn tuple(&self, ids: [IdPair; 2], variables: usize) -> Tuple {
        let mut tuple = vec![0; variables];
        for (half, &id) in self.halves().zip(ids.as_flattened()) {
            half.place(id, &mut tuple);
        }
        tuple
    }
}

/// Whether two summands of a side are **twins**: the same form in one variable each, such that
/// swapping the variables is a symmetry of the search.
pub fn are_twins(trimmed: &Trimmed, a: &Summand, b: &Summand) -> bool {
    a.variables.len() == 1 && a.form == b.form && swapping_is_symmetry(trimmed, [(a, b)])
}

fn swapping_is_symmetry<'a>(
    trimmed: &Trimmed,
    pairs: impl IntoIterator<Item = (&'a Summand, &'a Summand)>,
) -> bool {
    let mut map = SignedPermutation::identity(trimmed.ranges.len());
    for (a, b) in pairs {
        for (&x, &y) in a.variables.iter().zip(&b.variables) {
            map.source.swap(x, y);
            map.negated[x] = a.flipped != b.flipped;
            map.negated[y] = a.flipped != b.flipped;
        }
    }
    trimmed.search.is_symmetry(&map)
}
