//! A case of the sieve: one `Scale` (the powers of 2 in U and V, and the sign of V) and one pattern
//! at 5 (which of y and w are multiples of 5). Its pairs (u, v) fill a triangle, which the pages
//! cut into rectangles.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use super::classes::{FiveAdic, Scale, TwoAdic};
use super::family::Family;
use super::right_variable::RightVariable::{self, W, Y};
use crate::engine::Stage;
use crate::math::{CoprimeModuli, equal_part, mul_mod, pow_mod, residue};

#[derive(Debug, Clone)]
pub struct SieveCase {
    pub family: Arc<Family>,
    pub scale: Scale,
    pub two: TwoAdic,
    pub five: Arc<FiveAdic>,
    /// U + |V| = 2·max(|x|, |z|) is at most this.
    sum_bound: u64,
}

/// A rectangle of pairs (u, v). Its u start at a multiple of the case's step.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Rectangle {
    pub u: Range<u64>,
    pub v: Range<u64>,
}

impl Rectangle {
    pub fn area(&self) -> f64 {
        (self.u.end - self.u.start) as f64 * (self.v.end - self.v.start) as f64
    }

    /// One of so many equal ranges of v.
    pub fn portion(&self, index: u64, portions: u64) -> Rectangle {
        Rectangle {
            u: self.u.clone(),
            v: equal_part(&self.v, index, portions),
        }
    }
}

impl SieveCase {
    /// Together they hold every primitive solution with x⁴ ≠ z⁴, up to signs and twins. Their order and their
    /// classes decide which page holds a pair, so they may not change.
    pub fn all(family: &Family) -> Vec<SieveCase> {
        let fives: Vec<Arc<FiveAdic>> = FiveAdic::all(family).into_iter().map(Arc::new).collect();
        let (shared, mut cases) = (Arc::new(family.clone()), Vec::new());
        for scale in Scale::all(family) {
            let twos = [false, true].map(|ordered| TwoAdic::new(family, scale, ordered));
            cases.extend(fives.iter().filter_map(|five| {
                let can_trade =
                    family.right[Y] == family.right[W] && five.divides[Y] == five.divides[W];
                Some(SieveCase {
                    family: shared.clone(),
                    scale,
                    two: twos[usize::from(can_trade)].clone()?,
                    five: five.clone(),
                    sum_bound: scale.sum_bound(family),
                })
            }));
        }
        if cases.is_empty() {
            // A page needs some case in which to plant a value.
            let nothing = TwoAdic {
                modulus: 2,
                allowed: [0; 16],
                least_twos: [0; 2],
                is_exact: [false; 2],
            };
            let scale = Scale {
                f: 0,
                e: 0,
                sign: 1,
            };
            cases.push(SieveCase {
                family: shared,
                scale,
                two: nothing,
                five: fives[0].clone(),
                sum_bound: 2,
            });
        }
        cases
    }

    /// Along a line, u moves by this much.
    pub fn step(&self) -> u64 {
        self.two.modulus * self.five.modulus
    }

    /// The number that divides y, or w, in every solution of this case.
    pub fn divisor(&self, which: RightVariable) -> u64 {
        (if self.five.divides[which] { 5 } else { 1 }) << self.two.least_twos[which]
    }

    /// b·y⁴ or c·w⁴ modulo a number, where that variable is `multiplier` times its divisor.
    pub fn term(&self, which: RightVariable, multiplier: u64, modulus: u64) -> u64 {
        let power = pow_mod(
            mul_mod(multiplier, self.divisor(which), modulus),
            4,
            modulus,
        );
        mul_mod(
            residue(self.family.right[which].into(), modulus),
            power,
            modulus,
        )
    }

    /// The u that go with v. With equal powers of 2, U and V can trade places, so u ≥ v.
    pub fn u_range(&self, v: u64) -> Range<u64> {
        let least = if self.scale.f == self.scale.e { v } else { 1 };
        least..(self.sum_bound.saturating_sub(v << self.scale.e) >> self.scale.f) + 1
    }

    /// One more than the largest v that goes with some u of a range.
    pub fn v_end(&self, u: &Range<u64>) -> u64 {
        let end = (self
            .sum_bound
            .saturating_sub(u.start.max(1) << self.scale.f)
            >> self.scale.e)
            + 1;
        if self.scale.f == self.scale.e {
            end.min(u.end)
        } else {
            end
        }
    }

    /// The residues modulo `step` of the u that the classes allow with v.
    pub fn residues(&self, v: u64) -> impl Iterator<Item = u64> {
        let (twos, fives) = (self.two.modulus, self.five.modulus);
        let set = self.two.allowed[v as usize % 16];
        let sums = &self.five.allowed[residue(self.scale.difference(v).into(), fives) as usize];
        let unscale = pow_mod(fives.div_ceil(2), self.scale.f.into(), fives);
        let moduli = CoprimeModuli::new(fives, twos);
        let at_five = move |&sum: &u16| u64::from(sum) * unscale % fives;
        let at_two = (0..twos).filter(move |odd| set >> odd & 1 == 1);
        at_two.flat_map(move |odd| sums.iter().map(move |sum| moduli.join(at_five(sum), odd)))
    }

    /// The positions of a line that count: the k for which `origin + step·k` lies in `u` and, with
    /// v, in the box.
    pub fn positions(&self, origin: u64, v: u64, u: &Range<u64>) -> Range<u64> {
        let own = self.u_range(v);
        let position = |end: u64| end.saturating_sub(origin).div_ceil(self.step());
        let first = position(own.start.max(u.start));
        first..position(own.end.min(u.end)).max(first)
    }

    /// The multipliers T for which `which` = T·divisor may solve the equation in a rectangle. For
    /// w, they come from c·w⁴ = N − b·y⁴ with N at the lowest and highest corner and y at 0 and at
    /// its bound. The range is widened to end in an odd number, so that it holds a T to plant even
    /// where T must be odd.
    pub fn multipliers(&self, which: RightVariable, rectangle: &Rectangle) -> RangeInclusive<u64> {
        let family = &self.family;
        let (u_low, v_low) = (rectangle.u.start | 1, rectangle.v.start | 1);
        let u_high = rectangle.u.end.min(self.u_range(v_low).end) | 1;
        let corner = |u: u64, v: u64| family.left_side(self.scale.sum(u), self.scale.difference(v));
        let most = BigInt::from(self.sum_bound / 2).pow(4) * family.a;
        let left = [
            corner(u_low, v_low),
            corner(u_high, rectangle.v.end | 1).clamp(-&most, most),
        ];
        let other =
            BigInt::from(family.right_bound(which.other())).pow(4) * family.right[which.other()];
        let own = family.right[which];
        let mut powers = Vec::from_iter(left.iter().flat_map(|n| [n / own, (n - &other) / own]));
        powers.sort();
        let multiplier = |power: &BigInt| {
            let root = if power.is_positive() {
                power.nth_root(4)
            } else {
                BigInt::ZERO
            };
            root.to_u64()
                .unwrap_or(u64::MAX)
                .min(family.right_bound(which))
                / self.divisor(which)
        };
        let last = if Stage::Paging.is_broken() { 0 } else { 3 };
        multiplier(&powers[0])..=multiplier(&powers[last]) | 1
    }
}
