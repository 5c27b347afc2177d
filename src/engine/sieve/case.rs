//! A case of the sieve: one scale and one pattern at 5, with its pairs (u, v) cut into tiles.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use super::classes::{FiveAdic, Scale, TwoAdic};
use super::family::Family;
use crate::arith::{equal_part, inverse_mod, pow_mod, residue};
use crate::engine::Stage;

#[derive(Debug, Clone)]
pub struct Case {
    pub scale: Scale,
    pub two: TwoAdic,
    pub five: Arc<FiveAdic>,
    /// U + |V| is at most this.
    reach: u64,
}

/// A rectangle of pairs (u, v). Its u start at a multiple of the case's step.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Tile {
    pub u: Range<u64>,
    pub v: Range<u64>,
}

impl Tile {
    pub fn area(&self) -> f64 {
        (self.u.end - self.u.start) as f64 * (self.v.end - self.v.start) as f64
    }

    /// One of so many equal ranges of v.
    pub fn slice(&self, index: u64, slices: u64) -> Tile {
        Tile {
            u: self.u.clone(),
            v: equal_part(&self.v, index, slices),
        }
    }
}

impl Case {
    /// Together they hold every primitive solution with x⁴ ≠ z⁴, up to signs and twins.
    pub fn all(family: &Family) -> Vec<Case> {
        let fives: Vec<Arc<FiveAdic>> = FiveAdic::all(family).into_iter().map(Arc::new).collect();
        let mut cases = Vec::new();
        for scale in Scale::all(family) {
            let twos = [false, true].map(|ordered| TwoAdic::new(family, scale, ordered));
            cases.extend(fives.iter().filter_map(|five| {
                let can_trade =
                    family.right[0] == family.right[1] && five.divides[0] == five.divides[1];
                Some(Case {
                    scale,
                    two: twos[usize::from(can_trade)].clone()?,
                    five: five.clone(),
                    reach: scale.reach(family),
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
            cases.push(Case {
                scale,
                two: nothing,
                five: fives[0].clone(),
                reach: 2,
            });
        }
        cases
    }

    /// Along a line, u moves by this much.
    pub fn step(&self) -> u64 {
        self.two.modulus * self.five.modulus
    }

    /// What is sure to divide y (0) or w (1).
    pub fn divisor(&self, which: usize) -> u64 {
        (if self.five.divides[which] { 5 } else { 1 }) << self.two.least_twos[which]
    }

    /// The u that go with v. With equal powers of 2, U and V can trade places, so u ≥ v.
    pub fn u_range(&self, v: u64) -> Range<u64> {
        let least = if self.scale.f == self.scale.e { v } else { 1 };
        least..(self.reach.saturating_sub(v << self.scale.e) >> self.scale.f) + 1
    }

    /// One more than the largest v that goes with some u of a range.
    pub fn v_end(&self, u: &Range<u64>) -> u64 {
        let end = (self.reach.saturating_sub(u.start.max(1) << self.scale.f) >> self.scale.e) + 1;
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
        let lift = inverse_mod(fives % twos, twos);
        (0..twos)
            .filter(move |odd| set >> odd & 1 == 1)
            .flat_map(move |odd| {
                sums.iter().map(move |&sum| {
                    let low = u64::from(sum) * unscale % fives;
                    low + fives * (odd.wrapping_sub(low).wrapping_mul(lift) % twos)
                })
            })
    }

    /// The k for which `origin + step·k` lies in `u` and goes with v.
    pub fn cells(&self, origin: u64, v: u64, u: &Range<u64>) -> Range<u64> {
        let own = self.u_range(v);
        let cell = |end: u64| end.saturating_sub(origin).div_ceil(self.step());
        let first = cell(own.start.max(u.start));
        first..cell(own.end.min(u.end)).max(first)
    }

    /// The multipliers T for which y (0) or w (1) = T·divisor may solve the equation in a tile.
    /// It ends in an odd number.
    pub fn multipliers(&self, family: &Family, which: usize, tile: &Tile) -> RangeInclusive<u64> {
        let (u_low, v_low) = (tile.u.start | 1, tile.v.start | 1);
        let u_high = tile.u.end.min(self.u_range(v_low).end) | 1;
        let corner = |u: u64, v: u64| family.left_side(self.scale.sum(u), self.scale.difference(v));
        let most = BigInt::from(self.reach / 2).pow(4) * family.a;
        let left = [
            corner(u_low, v_low),
            corner(u_high, tile.v.end | 1).clamp(-&most, most),
        ];
        let other = BigInt::from(family.bounds[3 - which]).pow(4) * family.right[1 - which];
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
                .min(family.bounds[2 + which])
                / self.divisor(which)
        };
        let last = if Stage::Paging.is_broken() { 0 } else { 3 };
        multiplier(&powers[0])..=multiplier(&powers[last]) | 1
    }
}
