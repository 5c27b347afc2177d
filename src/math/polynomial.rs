//! Integer polynomials in one variable, inverted exactly by bisection on monotone pieces.

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};

/// An inclusive range of integers.
type Interval = (i128, i128);

#[derive(Debug, Clone)]
pub struct Polynomial {
    /// By rising degree.
    coefficients: Vec<BigInt>,
    /// The same as 128-bit integers, if they all fit, to evaluate without allocating.
    narrow: Option<Vec<i128>>,
}

impl Polynomial {
    pub fn new(coefficients: Vec<BigInt>) -> Polynomial {
        let narrow = coefficients.iter().map(BigInt::to_i128).collect();
        Polynomial {
            coefficients,
            narrow,
        }
    }

    pub fn from_terms<'a>(terms: impl IntoIterator<Item = (&'a BigInt, u32)>) -> Polynomial {
        let mut coefficients = Vec::new();
        for (coefficient, degree) in terms {
            let degree = degree as usize;
            if coefficients.len() <= degree {
                coefficients.resize(degree + 1, BigInt::zero());
            }
            coefficients[degree] += coefficient;
        }
        Polynomial::new(coefficients)
    }

    pub fn evaluate(&self, x: i128) -> BigInt {
        match self.evaluate_narrow(x) {
            Some(value) => value.into(),
            None => (self.coefficients.iter().rev()).fold(BigInt::zero(), |sum, c| sum * x + c),
        }
    }

    fn evaluate_narrow(&self, x: i128) -> Option<i128> {
        let mut falling = self.narrow.as_ref()?.iter().rev();
        falling.try_fold(0i128, |sum, &c| sum.checked_mul(x)?.checked_add(c))
    }

    fn compare(&self, x: i128, value: &BigInt) -> std::cmp::Ordering {
        match (self.evaluate_narrow(x), value.to_i128()) {
            (Some(own), Some(value)) => own.cmp(&value),
            _ => self.evaluate(x).cmp(value),
        }
    }

    /// p(x + 1) − p(x).
    fn difference(&self) -> Polynomial {
        let mut shifted = self.coefficients.clone();
        shift(&mut shifted, BigInt::clone);
        shifted.pop();
        let pairs = shifted.iter().zip(&self.coefficients);
        Polynomial::new(pairs.map(|(new, old)| new - old).collect())
    }

    /// Disjoint intervals that cover `range`, on each of which the polynomial is monotone.
    ///
    /// A piece ends where p(x + 1) − p(x) changes sign. That has a lower degree, so its own
    /// monotone pieces come by recursion, and bisection finds the one change of sign that each can
    /// hold.
    pub fn monotone_pieces(&self, (low, high): Interval) -> Vec<Interval> {
        if self.coefficients.len() <= 2 || high - low <= 1 {
            return vec![(low, high)];
        }
        let slope = self.difference();
        let falls = |x: i128| slope.evaluate(x).is_negative();
        let mut starts = vec![low];
        for (from, to) in slope.monotone_pieces((low, high - 1)) {
            let at_start = falls(from);
            if from > low && at_start != falls(from - 1) {
                starts.push(from);
            }
            let turn = first_where((from, to), |x| falls(x) != at_start);
            if turn <= to {
                starts.push(turn);
            }
        }
        starts.push(high + 1);
        starts.windows(2).map(|s| (s[0], s[1] - 1)).collect()
    }

    /// The integers of a monotone piece at which `least <= p(x) <= most`.
    pub fn preimage(&self, piece: Interval, least: &BigInt, most: &BigInt) -> Option<Interval> {
        let rises = self.evaluate(piece.0) <= self.evaluate(piece.1);
        let too_low = |x: i128| self.compare(x, least).is_lt();
        let too_high = |x: i128| self.compare(x, most).is_gt();
        let before = |x: i128| if rises { too_low(x) } else { too_high(x) };
        let after = |x: i128| if rises { too_high(x) } else { too_low(x) };
        if before(piece.1) || after(piece.0) {
            return None;
        }
        let first = first_where(piece, |x| !before(x));
        (!after(first)).then(|| (first, first_where((first, piece.1), after) - 1))
    }
}

/// Turns the coefficients of p(x) into those of p(x + c). `times` multiplies by c.
pub(super) fn shift<T: std::ops::AddAssign>(coefficients: &mut [T], times: impl Fn(&T) -> T) {
    for done in 0..coefficients.len() {
        for index in (done..coefficients.len() - 1).rev() {
            let carried = times(&coefficients[index + 1]);
            coefficients[index] += carried;
        }
    }
}

/// The first integer of the range at which a test that stays true holds, or one past its end.
fn first_where((mut low, high): Interval, holds: impl Fn(i128) -> bool) -> i128 {
    let mut end = high + 1;
    while low < end {
        let middle = low + (end - low) / 2;
        if holds(middle) {
            end = middle;
        } else {
            low = middle + 1;
        }
    }
    low
}
