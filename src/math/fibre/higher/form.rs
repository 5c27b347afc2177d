//! Curves F(X, Y) = m, for a form F in X = ax + b and Y = cy + d.

use num_bigint::BigInt;

use super::algebra::*;
use super::thue::Thue;
use super::{Coefficients, Part, for_each_signed_divisor};
use crate::math::fibre::int::{Int, ONE, ZERO};
use crate::math::fibre::window::{Window, offer};
use crate::math::fibre::{Effort, Fibre, Line, Sink};
use crate::math::{Factorer, Interval, Unsolved, rational_roots};

/// X and Y as polynomials of degree 1 in x and in y, with positive slopes.
#[derive(Clone)]
pub struct Shift([[Int; 2]; 2]);

impl Shift {
    /// F(x + α, y + β) − m is just what Euler's rule (x + α)·Pₓ + (y + β)·Pᵧ − n·P = constant holds for. Its terms of degree
    /// n − 1 give α and β, unless F is a power of a linear form.
    fn of(curve: &Coefficients) -> Option<Shift> {
        let n = curve.degree;
        let rule = |i: usize, j: usize| {
            let [along_x, along_y] = curve.slopes(i, j);
            [along_x, along_y, curve.at(i, j) * (n - i - j) as i128]
        };
        let [a, b, c] = (0..n)
            .map(|i| rule(i, n - 1 - i))
            .find(|[a, b, _]| !a.is_zero() || !b.is_zero())?;
        let [d, e, f] = (0..n)
            .map(|i| rule(i, n - 1 - i))
            .find(|[d, e, _]| &a * e != &b * d)?;
        let (below, above) = (&a * &e - &b * &d, [&c * &e - &b * &f, &a * &f - &c * &d]);
        let holds = |[x, y, rest]: [Int; 3]| x * &above[0] + y * &above[1] == rest * &below;
        let is_form = (1..n)
            .rev()
            .all(|degree| (0..=degree).all(|i| holds(rule(i, degree - i))));
        is_form.then(|| {
            Shift(above.each_ref().map(|above| {
                let common = above.gcd(&below) * below.sign();
                [above / &common, &below / &common]
            }))
        })
    }

    /// Those of X and Y, from those of x and y.
    pub fn windows(&self, windows: [Window; 2]) -> [Window; 2] {
        [0, 1].map(|axis| {
            let moved = |end: &Option<Int>| end.as_ref().map(|end| value(&self.0[axis], end));
            Window {
                low: moved(&windows[axis].low),
                high: moved(&windows[axis].high),
            }
        })
    }

    fn undone(&self, point: [Int; 2]) -> Option<[Int; 2]> {
        let [x, y] =
            [0, 1].map(|axis| (&point[axis] - &self.0[axis][0]).exact_quotient(&self.0[axis][1]));
        Some([x?, y?])
    }

    /// Hands over the x and y of this X and Y, if they are integers in the ranges.
    pub fn offer(
        &self,
        point: [Int; 2],
        ranges: [&Interval; 2],
        sink: &mut dyn Sink,
    ) -> Result<(), Unsolved> {
        (self.undone(point)).map_or(Ok(()), |[x, y]| {
            offer([&x, &y], &ranges.map(Window::of), sink)
        })
    }

    /// The terms of F(X, Y) − m in x and y, for a quadratic form.
    fn conic(&self, form: &[Int], value: &Int) -> Vec<([u8; 2], BigInt)> {
        let ([[x, a], [y, c]], [yy, xy, xx]) = (&self.0, [0, 1, 2].map(|i| &form[i]));
        let terms = [
            ([2, 0], xx * a * a),
            ([1, 1], xy * a * c),
            ([0, 2], yy * c * c),
            ([1, 0], (xx * x * 2 + xy * y) * a),
            ([0, 1], (yy * y * 2 + xy * x) * c),
            ([0, 0], (xx * x + xy * y) * x + yy * y * y - value),
        ];
        let used = terms.into_iter().filter(|(_, c)| !c.is_zero());
        used.map(|(powers, c)| (powers, c.big())).collect()
    }
}

/// The primitive points at which the form is 0, one of each opposite pair.
fn zeros(form: &[Int]) -> Vec<[Int; 2]> {
    let finite = rational_roots(&big(&trimmed(form.to_vec()))).into_iter();
    let finite = finite.map(|root| [root.numer().into(), root.denom().into()]);
    finite
        .chain(leading(form).is_zero().then_some([ONE, ZERO]))
        .collect()
}

/// For a curve that is no polynomial in one linear form.
pub(super) fn recognise(curve: &Coefficients) -> Option<Vec<Part>> {
    let (shift, n) = (Shift::of(curve)?, curve.degree);
    let [[x, a], [y, c]] = &shift.0;
    let top = |i: usize| curve.at(i, n - i) * a.pow((n - i) as u32) * c.pow(i as u32);
    let form = Vec::from_iter((0..=n).map(top));
    let at_origin = on_basis(&form, &[ZERO, ZERO], &[x.clone(), y.clone()]).swap_remove(0);
    let common = content(&form) * leading(&trimmed(form.clone())).sign();
    let Some(value) = (at_origin - curve.at(0, 0) * (a * c).pow(n as u32)).exact_quotient(&common)
    else {
        return Some(Vec::new());
    };
    let form = divided(&form, &common);
    let zeros = zeros(&form);
    if value.is_zero() {
        let lines = zeros
            .iter()
            .filter_map(|[p, q]| Line::of(&(q * a), &-(p * c), &(q * x - p * y)));
        return Some(match zeros.is_empty() {
            true => Vec::from_iter(shift.undone([ZERO, ZERO]).map(Part::Point)),
            false => vec![Part::Lines(lines.collect())],
        });
    }
    if let Some(zero) = zeros.into_iter().next() {
        return Some(vec![Part::LinearFactor(LinearFactor::new(
            &form, zero, value, shift,
        ))]);
    }
    let [repeated, ..] = bezout(&form, &derivative(&form));
    let radical = exact_quotient(&form, &primitive(&repeated)).expect("a gcd divides");
    let exponent = n / (radical.len() - 1);
    let (form, values) =
        match (0..exponent).fold(vec![ONE], |power, _| product(&power, &radical)) == form {
            true => {
                let equation = [vec![-value], vec![ZERO; exponent - 1], vec![ONE]].concat();
                (radical.clone(), roots_in(&equation, &Window::default()))
            }
            false => (form, vec![value]),
        };
    let part = |value: Int| match form.len() {
        3 => {
            Fibre::recognise(&shift.conic(&form, &value)).map(|conic| Part::Conic(Box::new(conic)))
        }
        _ => Some(Part::Thue(Thue {
            form: form.clone(),
            radical: radical.clone(),
            value,
            shift: shift.clone(),
        })),
    };
    values.into_iter().map(part).collect()
}

/// Uᵉ·G(U, V) = m ≠ 0, where (X, Y) = U·`across` + V·`along`. For each U whose power divides m, V is a root.
pub struct LinearFactor {
    /// G, by rising powers of V.
    cofactor: Vec<Int>,
    exponent: u32,
    across: [Int; 2],
    along: [Int; 2],
    value: Int,
    shift: Shift,
}

impl LinearFactor {
    fn new(form: &[Int], along: [Int; 2], value: Int, shift: Shift) -> LinearFactor {
        let [p, q] = &along;
        let across = match q.is_zero() {
            true => [ZERO, ONE],
            false => [(p * (-p).inverse(q) + 1) / q, (-p).inverse(q)],
        };
        let cofactor = trimmed(on_basis(form, &along, &across));
        let exponent = (form.len() - cofactor.len()) as u32;
        LinearFactor {
            cofactor,
            exponent,
            across,
            along,
            value,
            shift,
        }
    }

    pub fn effort(&self) -> Effort {
        let bits = self.value.bits();
        Effort {
            nanos: super::divisors_nanos(bits, self.cofactor.len() - 1),
            factored_bits: bits,
            points: 1.0,
        }
    }

    pub fn solve(
        &self,
        ranges: [&Interval; 2],
        factorer: &mut Factorer,
        sink: &mut dyn Sink,
    ) -> Result<(), Unsolved> {
        let windows = self.shift.windows(Window::wanted(ranges, sink));
        let mut factors = factorer.factors(&self.value.magnitude())?;
        factors
            .iter_mut()
            .for_each(|(_, exponent)| *exponent /= self.exponent);
        let heights = height(&windows[0]).zip(height(&windows[1]));
        let most = heights.map(|(x, y)| x * self.along[1].abs() + y * self.along[0].abs());
        for_each_signed_divisor(&factors, most, factorer, |u| {
            let start = self.across.each_ref().map(|c| c * &u);
            let [x, y] = [0, 1].map(|axis| windows[axis].steps(&start[axis], &self.along[axis]));
            let (mut equation, mut power) = (self.cofactor.clone(), ONE);
            for c in equation.iter_mut().rev() {
                (*c, power) = (&*c * &power, power * &u);
            }
            equation[0] = &equation[0] - &self.value / u.pow(self.exponent);
            roots_in(&equation, &x.and(y)).iter().try_for_each(|v| {
                (self.shift).offer(
                    [0, 1].map(|axis| &start[axis] + v * &self.along[axis]),
                    ranges,
                    sink,
                )
            })
        })
    }
}
