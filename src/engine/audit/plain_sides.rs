//! The plain code with which the engines that list two sides audit themselves.
//!
//! It works on one tuple at a time in exact arithmetic, and uses none of their lists.

use num_bigint::BigInt;

use super::{Audit, Dice};
use crate::congruence::HalfId::{Inner, Outer};
use crate::congruence::{Half, HalfId, IdPair, LocalTable, SIDES, Shape, SideId};
use crate::equation::Tuple;
use crate::math::big_residue;
use crate::problem::Search;

/// Each costs exact arithmetic in every page. With 8, a list that lacks half of its tuples passes
/// one audit with a chance of 2⁻⁸.
const TUPLES_LOOKED_UP: usize = 8;
/// Congruences may leave a list only a small share of its tuples; this bounds the cost of drawing.
const MOST_DRAWS: usize = 128;

/// What the ids of a case stand for, however its lists are made.
pub trait Sides {
    /// Whether both sides come from the same lists.
    fn is_mirrored(&self) -> bool;

    /// The exact value of each part as it stands on its side, and the constant.
    fn parts(&self, side: SideId, id_pair: IdPair) -> Vec<BigInt>;

    fn tuple(&self, id_pairs: [IdPair; 2]) -> Tuple;

    /// Whether a tuple that the join has met need not be offered.
    fn skips(&self, _tuple: &[i128]) -> bool {
        false
    }

    /// Whether no other solution that the engine offers stands for the same orbit and comes earlier.
    fn is_first_of_orbit(&self, search: &Search, solution: &[i128]) -> bool;

    fn values(&self, id_pairs: [IdPair; 2]) -> [BigInt; 2] {
        SIDES.map(|side| self.parts(side, id_pairs[side]).iter().sum())
    }
}

/// A tuple that a list must hold.
pub struct Listed {
    pub id: u64,
    pub value: BigInt,
    /// One for each modulus.
    pub classes: Vec<usize>,
}

/// One side of a case, with the congruences that it is searched under.
#[derive(Clone, Copy)]
pub struct PlainSide<'a> {
    pub shape: &'a Shape,
    pub locals: &'a [LocalTable],
    pub side: SideId,
}

impl PlainSide<'_> {
    fn half(&self, half: HalfId) -> &Half {
        self.shape.sides[self.side].halves()[half]
    }

    /// `None` if a congruence rules the tuple out.
    pub fn listed(&self, half: HalfId, id: u64) -> Option<Listed> {
        let own = self.half(half);
        let value = own.is_kept(id).then(|| own.value(id))?;
        let class = |local: &LocalTable| {
            let divisible = own.divisible_if_allowed(id, local.modulus)?;
            let code = (local.modulus).code(big_residue(&value, local.modulus.value), divisible);
            local.sides[self.side].codes[half].binary_search(&code).ok()
        };
        let classes = self.locals.iter().map(class).collect::<Option<_>>()?;
        Some(Listed { id, value, classes })
    }

    /// A few tuples that the list of a half must hold, drawn from the box.
    pub fn draw_listed(&self, half: HalfId, dice: &mut Dice) -> Vec<Listed> {
        let ids = (0..MOST_DRAWS).map(|_| self.half(half).draw(|end| dice.below(end)));
        let listed = ids.filter_map(|id| self.listed(half, id));
        listed.take(TUPLES_LOOKED_UP).collect()
    }

    /// Whether the search has to go through this pair of an inner and an outer tuple.
    pub fn is_searched(&self, [inner, outer]: IdPair) -> bool {
        let first = |half: HalfId, id: u64| self.half(half).decode(id).next();
        if self.shape.sides[self.side].ordered && first(Inner, inner) > first(Outer, outer) {
            return false;
        }
        let (Some(inner), Some(outer)) = (self.listed(Inner, inner), self.listed(Outer, outer))
        else {
            return false;
        };
        let classes = inner.classes.into_iter().zip(outer.classes);
        (self.locals.iter().zip(classes)).all(|(local, (i, o))| local.admits(self.side, [i, o]))
    }
}

/// All cases of an engine, to tell which tuples it offers.
pub struct PlainCases<'a> {
    pub cases: Vec<(&'a Shape, &'a [LocalTable])>,
    /// The box that they lie in.
    pub ranges: &'a [(i128, i128)],
    /// Whether a mirrored case offers a pair only with the smaller ids on the stored side.
    pub sorts_mirrored: bool,
}

impl PlainCases<'_> {
    fn offers(&self, (shape, locals): (&Shape, &[LocalTable]), solution: &[i128]) -> bool {
        let is_searched = |side: SideId| {
            let [inner, outer] = shape.sides[side].halves().map(|half| half.id_of(solution));
            let plain = PlainSide {
                shape,
                locals,
                side,
            };
            Some([inner?, outer?]).filter(|&id_pair| plain.is_searched(id_pair))
        };
        let [Some(stored), Some(probed)] = SIDES.map(is_searched) else {
            return false;
        };
        !(self.sorts_mirrored && shape.mirrored) || stored <= probed
    }

    /// The sides of one of the cases.
    pub fn sides<'a>(&'a self, shape: &'a Shape) -> impl Sides {
        WholeSides { all: self, shape }
    }
}

struct WholeSides<'a> {
    all: &'a PlainCases<'a>,
    shape: &'a Shape,
}

impl Sides for WholeSides<'_> {
    fn is_mirrored(&self) -> bool {
        self.shape.mirrored
    }

    fn parts(&self, side: SideId, [inner, outer]: IdPair) -> Vec<BigInt> {
        let mut parts = Vec::new();
        self.shape.sides[side].inner.push_values(inner, &mut parts);
        self.shape.sides[side].outer.push_values(outer, &mut parts);
        parts
    }

    fn tuple(&self, mut id_pairs: [IdPair; 2]) -> Tuple {
        if self.all.sorts_mirrored && self.shape.mirrored {
            id_pairs.sort_unstable();
        }
        self.shape.tuple(id_pairs, self.all.ranges.len())
    }

    /// No earlier case may offer this solution too, and no case an earlier member of its orbit.
    fn is_first_of_orbit(&self, search: &Search, solution: &[i128]) -> bool {
        let (all, cases) = (self.all, || self.all.cases.iter().copied());
        let mut earlier = cases().take_while(|case| !std::ptr::eq(case.0, self.shape));
        let is_offered = |member: &[i128]| cases().any(|case| all.offers(case, member));
        !earlier.any(|case| all.offers(case, solution))
            && !search.has_earlier_member(solution, all.ranges, &is_offered)
    }
}

/// Plants the tuple that is made of one tuple of each side, and returns the values of the two sides.
pub fn plant(
    search: &Search,
    shape: &Shape,
    id_pairs: [IdPair; 2],
    audit: &mut Audit,
) -> [BigInt; 2] {
    let values = SIDES.map(|side| {
        let (halves, [inner, outer]) = (&shape.sides[side], id_pairs[side]);
        halves.inner.value(inner) + halves.outer.value(outer)
    });
    let negated = shape.split.negated();
    let tuple = shape.tuple(id_pairs, search.ranges().len());
    audit.plant(tuple, &values[negated.other()] - &values[negated]);
    values
}
