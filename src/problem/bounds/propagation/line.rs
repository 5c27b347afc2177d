//! A linear inequality, exactly.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Signed;

use crate::math::{CONSTANT, End, Interval, Multivariate};

/// The constant plus the terms is not negative.
#[derive(Debug, Clone)]
pub struct Line {
    /// Each variable with its coefficient.
    terms: Vec<(usize, BigInt)>,
    constant: BigInt,
    /// One bit for each.
    pub variables: u32,
}

impl Line {
    /// `sign` times the polynomial is not negative. `None` unless it is linear.
    pub fn new(polynomial: &Multivariate, sign: i8) -> Option<Line> {
        (polynomial.degree() <= 1).then_some(())?;
        let terms = polynomial.0.iter();
        let terms = terms
            .filter_map(|(exponents, c)| Some((exponents.iter().position(|&e| e == 1)?, c * sign)));
        Some(Line {
            terms: terms.collect(),
            constant: polynomial
                .0
                .get(&CONSTANT)
                .map_or(BigInt::ZERO, |c| c * sign),
            variables: polynomial.variable_bits(),
        })
    }

    /// Two variables of which it shows the first to be at most the second.
    pub(super) fn order(&self) -> Option<(usize, usize)> {
        let [(first, a), (second, b)] = &self.terms[..] else {
            return None;
        };
        let pair = if a.is_negative() {
            (*first, *second)
        } else {
            (*second, *first)
        };
        (*a == -b && !self.constant.is_positive()).then_some(pair)
    }

    /// The left side at `start + t·step` is the first plus t times the second.
    pub fn along(&self, start: &[BigInt], step: &[BigInt]) -> (BigInt, BigInt) {
        let at = |point: &[BigInt]| {
            self.terms
                .iter()
                .map(|(v, c)| c * &point[*v])
                .sum::<BigInt>()
        };
        (at(start) + &self.constant, at(step))
    }

    /// Each term must make up for what the others lack at their greatest. Says whether a range has changed.
    pub(super) fn narrow(&self, ranges: &mut [Interval]) -> Option<bool> {
        let greatest = |range: &Interval, c: &BigInt| {
            let end = if c.is_positive() {
                &range.high
            } else {
                &range.low
            };
            end.finite().map(|end| end * c)
        };
        let (mut most, mut open_terms) = (self.constant.clone(), 0);
        for (variable, c) in &self.terms {
            match greatest(&ranges[*variable], c) {
                Some(own) => most += own,
                None => open_terms += 1,
            }
        }
        if open_terms == 0 && most.is_negative() {
            return None;
        }
        let mut has_changed = false;
        for (variable, c) in &self.terms {
            let range = &mut ranges[*variable];
            let others = match (open_terms, greatest(range, c)) {
                (0, Some(own)) => &most - own,
                (1, None) => most.clone(),
                _ => continue,
            };
            let quotient = if c.bits() == 1 {
                others
            } else {
                others.div_floor(&c.abs())
            };
            if c.is_positive() {
                let low = End::At(-quotient);
                if low > range.low {
                    (range.low, has_changed) = (low, true);
                }
            } else {
                let high = End::At(quotient);
                if high < range.high {
                    (range.high, has_changed) = (high, true);
                }
            }
        }
        Some(has_changed)
    }
}
