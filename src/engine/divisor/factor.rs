//! Finds the linear factor of one side, and writes the equation in coordinates that fit it.
//!
//! Let the equation be G(x, y) + H(z) = 0. If G has the constant value g on a line L = 0, then L divides
//! G − g. So d = L(x, y) divides h(z) = H(z) + g, once the denominator of g is cleared: by Gauss's lemma
//! the other factor has integer coefficients, as those of L are coprime.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};
use serde::{Deserialize, Serialize};

use crate::equation::{Equation, Term};
use crate::math::rational_roots;

/// The **divisor** d = `scale`·u − `offset`, where u = a·x + b·y.
///
/// x³ + y³ has d = x + y, and x² + x − y² has d = 2(x − y) + 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Factor {
    /// x and y. In the new coordinates, u has the place of x, and t that of y.
    pub pair: [usize; 2],
    /// z, the variable of the other side.
    pub confined: usize,
    /// a and b, which are coprime.
    pub direction: [i32; 2],
    /// Positive, and prime to the offset.
    pub scale: i32,
    pub offset: i64,
}

/// The terms as a polynomial in one variable, whatever their other variables are.
pub fn coefficients_in<'a>(
    terms: impl IntoIterator<Item = &'a Term>,
    variable: usize,
) -> Vec<BigInt> {
    let mut coefficients = vec![BigInt::ZERO];
    for term in terms {
        let degree = term.exponents[variable] as usize;
        coefficients.resize(coefficients.len().max(degree + 1), BigInt::ZERO);
        coefficients[degree] += &term.coefficient;
    }
    coefficients
}

fn value_at(coefficients: &[BigInt], x: &BigRational) -> BigRational {
    (coefficients.iter().rev()).fold(BigRational::zero(), |sum, c| sum * x + c)
}

impl Factor {
    /// Every factor that the engine can use.
    pub fn all(equation: &Equation) -> Vec<Factor> {
        let mut factors = Vec::new();
        let parts = equation.parts().iter();
        for part in parts.filter(|part| equation.variables().len() == 3 && !part.terms.is_empty()) {
            let &[confined] = &part.variables[..] else {
                continue;
            };
            let pair = [[1, 2], [0, 2], [0, 1]][confined];
            for direction in directions(equation, pair, confined) {
                let through_origin = Factor {
                    pair,
                    confined,
                    direction,
                    scale: 1,
                    offset: 0,
                };
                factors.extend(through_origin.parallels(equation));
            }
        }
        factors
    }

    /// The lines u = e on which G is constant: there the coefficient of each power of t vanishes.
    fn parallels(self, equation: &Equation) -> Vec<Factor> {
        let ([u, t], changed) = (self.pair, self.change(equation));
        let degree = changed.terms().iter().map(|term| term.exponents[t]).max();
        let of_power = |power: u32| {
            let terms = changed.terms().iter();
            coefficients_in(terms.filter(|term| term.exponents[t] == power), u)
        };
        let coefficients = Vec::from_iter((1..=degree.unwrap_or(0)).map(of_power));
        let Some(highest) = coefficients.last() else {
            return vec![self];
        };
        let is_constant = |e: &BigRational| coefficients.iter().all(|c| value_at(c, e).is_zero());
        let factor = |e: BigRational| {
            Some(Factor {
                scale: e.denom().to_i32()?,
                offset: e.numer().to_i64()?,
                ..self
            })
        };
        rational_roots(highest)
            .into_iter()
            .filter(is_constant)
            .filter_map(factor)
            .collect()
    }

    /// x and y as combinations of u and t. The determinant is 1, so integers go to integers both ways.
    /// Another basis would move the borders of pages.
    pub fn basis(&self) -> [[i128; 2]; 2] {
        let [a, b] = self.direction.map(i128::from);
        let bezout = a.extended_gcd(&b);
        [[bezout.x, -b], [bezout.y, a]]
    }

    /// The equation in u, t and z.
    pub fn change(&self, equation: &Equation) -> Equation {
        equation.with_pair_replaced(self.pair, self.basis())
    }

    /// From u, t and z back to x, y and z.
    pub fn restore(&self, mut tuple: [i128; 3]) -> [i128; 3] {
        let [u, t] = self.pair.map(|place| tuple[place]);
        for (place, row) in self.pair.into_iter().zip(self.basis()) {
            tuple[place] = row[0] * u + row[1] * t;
        }
        tuple
    }

    pub fn divisor_at(&self, u: i128) -> i128 {
        i128::from(self.scale) * u - i128::from(self.offset)
    }

    /// The least and the greatest u whose divisor lies in a range. The first is greater if there is none.
    pub fn u_range(&self, (low, high): (i128, i128)) -> (i128, i128) {
        let (scale, offset) = (i128::from(self.scale), i128::from(self.offset));
        match scale {
            1 => (low + offset, high + offset),
            _ => (
                -(-low - offset).div_euclid(scale),
                (high + offset).div_euclid(scale),
            ),
        }
    }

    /// h, which the divisor divides at every solution; `changed` is the equation in u, t and z.
    pub fn dividend(&self, changed: &Equation) -> Vec<BigInt> {
        let ([u, t], z, terms) = (self.pair, self.confined, changed.terms());
        let is_in_u = |term: &&Term| term.exponents[t] + term.exponents[z] == 0;
        let in_u = coefficients_in(terms.iter().filter(is_in_u), u);
        let at_zero_divisor = BigRational::new(self.offset.into(), self.scale.into());
        let constant = value_at(&in_u, &at_zero_divisor);
        let mut dividend = coefficients_in(terms.iter().filter(|term| term.exponents[z] > 0), z);
        dividend.iter_mut().for_each(|c| *c *= constant.denom());
        dividend[0] = constant.numer().clone();
        dividend
    }

    /// Such as `2x - 2y + 1`.
    pub fn describe(&self, names: &[String]) -> String {
        let coefficients = self
            .direction
            .map(|c| i128::from(c) * i128::from(self.scale));
        let names = self.pair.map(|variable| names[variable].as_str());
        let terms = coefficients
            .into_iter()
            .zip(names)
            .chain([(-i128::from(self.offset), "")]);
        linear_text(terms)
    }
}

/// A sum of coefficients with their names.
pub fn linear_text<'a>(terms: impl Iterator<Item = (i128, &'a str)>) -> String {
    let text = String::from_iter(terms.filter(|term| term.0 != 0).map(|(coefficient, name)| {
        let sign = if coefficient < 0 { '-' } else { '+' };
        match coefficient.abs() {
            1 if !name.is_empty() => format!(" {sign} {name}"),
            size => format!(" {sign} {size}{name}"),
        }
    }));
    text.trim_start_matches(" + ").trim_start().into()
}

/// The linear factors a·x + b·y of the terms of G of highest degree. A factor of G − g begins with one.
fn directions(equation: &Equation, [x, _]: [usize; 2], confined: usize) -> Vec<[i32; 2]> {
    let terms = equation.terms().iter();
    let terms = terms.filter(|term| term.exponents[confined] == 0);
    let Some(degree @ 1..) = terms.clone().map(Term::degree).max() else {
        return Vec::new();
    };
    let top = coefficients_in(terms.filter(|term| term.degree() == degree), x);
    let direction =
        |ratio: BigRational| Some([ratio.denom().to_i32()?, (-ratio.numer()).to_i32()?]);
    let mut directions = Vec::from_iter(rational_roots(&top).into_iter().filter_map(direction));
    directions.extend((top.len() <= degree as usize).then_some([0, 1]));
    directions
}
