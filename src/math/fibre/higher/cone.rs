//! Vincent's walk along the real roots of a form without rational roots. docs/methods/thue.md proves that it meets every
//! point at which the form is ±1.

use num_bigint::{BigInt, Sign};
use num_traits::Zero;

use super::algebra::{big, on_basis};
use crate::math::Unsolved;
use crate::math::fibre::int::Int;

/// After so many equal steps, doubling them is quicker than adding.
const STEPS_BEFORE_JUMP: u32 = 24;

/// The points s·u + t·v with s, t ≥ 1.
#[derive(Clone)]
pub struct Cone {
    pub u: [BigInt; 2],
    pub v: [BigInt; 2],
    /// The form at u + j·v, as a polynomial in j.
    pub coefficients: Vec<BigInt>,
}

/// It sees each cone, and is told whether u is met for the first time. It says whether the cone is still wanted.
pub type Look<'a> = &'a mut dyn FnMut(&Cone, bool) -> Result<bool, Unsolved>;

impl Cone {
    /// With the form divided by `divisor`.
    pub fn new(form: &[Int], u: &[Int; 2], v: &[Int; 2], divisor: &Int) -> Cone {
        Cone {
            u: u.each_ref().map(Int::big),
            v: v.each_ref().map(Int::big),
            coefficients: big(&super::algebra::divided(&on_basis(form, v, u), divisor)),
        }
    }

    /// The number of real roots in the cone is this, less an even number.
    pub fn sign_changes(&self) -> usize {
        let mut signs =
            (self.coefficients.iter().map(BigInt::sign)).filter(|&sign| sign != Sign::NoSign);
        let mut last = signs.next();
        signs
            .filter(|&sign| last.replace(sign) != Some(sign))
            .count()
    }

    fn swap(&mut self) {
        std::mem::swap(&mut self.u, &mut self.v);
        self.coefficients.reverse();
    }

    /// u becomes u + 2^`doublings`·v.
    fn advance(&mut self, doublings: u64) {
        let add = |sum: &mut BigInt, term: &BigInt| match doublings {
            0 => *sum += term,
            _ => *sum += term << doublings,
        };
        self.u.iter_mut().zip(&self.v).for_each(|(u, v)| add(u, v));
        for lowest in 1..self.coefficients.len() {
            for place in (lowest..self.coefficients.len()).rev() {
                let (lower, higher) = self.coefficients.split_at_mut(place);
                add(&mut lower[place - 1], &higher[0]);
            }
        }
    }

    /// Advances as far as no change of sign is lost. What it passes has no value ±1. It says whether to go on.
    fn jump(&mut self, look: Look) -> Result<bool, Unsolved> {
        let (changes, mut doublings, mut is_rising) = (self.sign_changes(), 4, true);
        while doublings > 1 {
            let mut further = self.clone();
            further.advance(doublings);
            let is_safe = further.sign_changes() == changes;
            if is_safe {
                *self = further;
            }
            if !look(self, is_safe)? {
                return Ok(false);
            }
            is_rising &= is_safe;
            doublings = if is_rising {
                doublings + 1
            } else {
                doublings - 1
            };
        }
        Ok(true)
    }

    /// Splits it at u + v, and so on, until each part has one sign or is not wanted. The first u counts as new.
    pub fn walk(self, look: Look) -> Result<(), Unsolved> {
        let (mut pending, mut middle) = (vec![(self, true)], BigInt::ZERO);
        while let Some((mut cone, mut is_new)) = pending.pop() {
            let mut equal_steps = 0;
            while look(&cone, is_new)? {
                if equal_steps == STEPS_BEFORE_JUMP
                    && cone.sign_changes() > 0
                    && !cone.jump(look)?
                {
                    break;
                }
                match cone.sign_changes() {
                    0 => break,
                    // Only the half with the root keeps the change of sign.
                    1 => {
                        middle.set_zero();
                        cone.coefficients.iter().for_each(|c| middle += c);
                        if middle.sign() != cone.coefficients[0].sign() {
                            cone.swap();
                            equal_steps = 0;
                        }
                    }
                    _ => {
                        let mut other = cone.clone();
                        other.swap();
                        other.advance(0);
                        pending.extend((other.sign_changes() > 0).then_some((other, false)));
                    }
                }
                cone.advance(0);
                (is_new, equal_steps) = (true, equal_steps % STEPS_BEFORE_JUMP + 1);
            }
        }
        Ok(())
    }
}
