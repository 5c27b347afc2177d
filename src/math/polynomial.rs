//! Integer polynomials in one variable, inverted exactly by bisection on monotone pieces.

use num_bigint::BigInt;
use num_traits::{ToPrimitive, Zero};

use super::roots::{first_where, monotone_pieces, value_at};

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
            None => value_at(&self.coefficients, x),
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

    /// Rising, disjoint ranges that cover `range`, on the integers of each of which the polynomial is monotone.
    pub fn monotone_pieces(&self, range: (i128, i128)) -> Vec<(i128, i128)> {
        let mut pieces = monotone_pieces(&self.coefficients, range);
        // Those are also cut where a derivative turns, as x³ is at 0. Fewer pieces need fewer preimages.
        pieces.dedup_by(|later, kept| {
            let values = [kept.0, kept.1, later.0, later.1].map(|x| self.evaluate(x));
            let joins = values.is_sorted() || values.iter().rev().is_sorted();
            kept.1 = if joins { later.1 } else { kept.1 };
            joins
        });
        pieces
    }

    /// The integers of a monotone piece at which `least <= p(x) <= most`.
    pub fn preimage(
        &self,
        piece: (i128, i128),
        least: &BigInt,
        most: &BigInt,
    ) -> Option<(i128, i128)> {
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
