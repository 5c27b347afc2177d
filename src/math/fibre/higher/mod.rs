//! The curves of degree 3 and more that need no search. docs/methods/thue.md says why each method is complete.
//!
//! | file | job |
//! |---|---|
//! | `graph` | g(x)·y = f(x). |
//! | `form` | F(x, y) = m for a form, also after a shift; those with a linear factor. |
//! | `thue`, `cone` | The other forms: lattices, and the walk along the real roots. |
//! | `algebra`, `modulo` | Polynomials over the integers, and modulo primes. |

mod algebra;
mod cone;
mod form;
mod graph;
mod modulo;
#[cfg(test)]
mod tests;
mod thue;

use num_bigint::BigUint;

use super::int::{Int, ZERO};
use super::window::{Window, offer};
use super::{Effort, Fibre, Line, Sink, Terms, solve_lines};
use crate::math::{Factorer, Interval, Unsolved, for_each_divisor};

/// A curve, as parts that have no integer point in common.
pub struct Higher {
    kind: &'static str,
    parts: Vec<Part>,
}

enum Part {
    Point([Int; 2]),
    Lines(Vec<Line>),
    Conic(Box<Fibre>),
    Graph(graph::Graph),
    LinearFactor(form::LinearFactor),
    Thue(thue::Thue),
}

/// Those of a polynomial P(x, y).
struct Coefficients<'a> {
    terms: &'a Terms,
    degree: usize,
}

impl Coefficients<'_> {
    /// Of xⁱ·yʲ.
    fn at(&self, i: usize, j: usize) -> Int {
        let term = (self.terms.iter()).find(|(powers, _)| powers.map(usize::from) == [i, j]);
        term.map_or(ZERO, |(_, c)| c.into())
    }

    /// Of xⁱ·yʲ in the two partial derivatives.
    fn slopes(&self, i: usize, j: usize) -> [Int; 2] {
        [
            self.at(i + 1, j) * (i as i128 + 1),
            self.at(i, j + 1) * (j as i128 + 1),
        ]
    }

    /// P is a polynomial in ax + by just if b·Pₓ = a·Pᵧ. Each integer root of that polynomial is a line.
    fn parallel_lines(&self) -> Option<Vec<Line>> {
        let n = self.degree;
        let mut slopes = (0..n)
            .rev()
            .flat_map(|degree| (0..=degree).map(move |i| self.slopes(i, degree - i)));
        let [a, b] = slopes.find(|[a, b]| !a.is_zero() || !b.is_zero())?;
        let (a, b) = (&a / a.gcd(&b), &b / a.gcd(&b));
        slopes.all(|[x, y]| x * &b == y * &a).then(|| {
            let on_an_axis = |i: usize| match a.is_zero() {
                true => self.at(0, i) / b.pow(i as u32),
                false => self.at(i, 0) / a.pow(i as u32),
            };
            let roots =
                algebra::roots_in(&Vec::from_iter((0..=n).map(on_an_axis)), &Window::default());
            roots
                .iter()
                .filter_map(|root| Line::of(&a, &b, &-root))
                .collect()
        })
    }
}

impl Higher {
    /// For a total degree of 3 or more. It factors no integer. `None` if the curve has to be searched.
    pub fn recognise(terms: &Terms) -> Option<Higher> {
        let degrees = terms
            .iter()
            .map(|([i, j], _)| usize::from(*i) + usize::from(*j));
        let curve = Coefficients {
            terms,
            degree: degrees.max()?,
        };
        let degree_in = |axis: usize| terms.iter().map(|(powers, _)| powers[axis]).max();
        let (kind, parts) = if let Some(lines) = curve.parallel_lines() {
            ("parallel lines", vec![Part::Lines(lines)])
        } else if let Some(axis) = (0..2).find(|axis| degree_in(1 - axis) == Some(1)) {
            (
                "the graph of a rational function",
                graph::recognise(&curve, axis),
            )
        } else {
            let parts = form::recognise(&curve)?;
            match parts.first() {
                Some(Part::Thue(_)) => ("a Thue equation", parts),
                _ => ("a binary form equal to a constant", parts),
            }
        };
        Some(Higher { kind, parts })
    }

    pub fn kind(&self) -> &'static str {
        self.kind
    }

    pub fn effort(&self, ranges: [&Interval; 2]) -> Effort {
        let plain = |points| Effort {
            nanos: 500.0,
            factored_bits: 0,
            points,
        };
        let efforts = self.parts.iter().map(|part| match part {
            Part::Point(_) => plain(1.0),
            Part::Lines(lines) => plain(
                lines
                    .iter()
                    .map(|line| line.count(ranges).unwrap_or(1e300))
                    .sum(),
            ),
            Part::Conic(conic) => conic.effort(ranges),
            Part::Graph(graph) => graph.effort(ranges),
            Part::LinearFactor(form) => form.effort(),
            Part::Thue(thue) => thue.effort(ranges),
        });
        efforts.fold(plain(0.0), |sum, part| Effort {
            nanos: sum.nanos + part.nanos,
            factored_bits: sum.factored_bits.max(part.factored_bits),
            points: sum.points + part.points,
        })
    }

    /// As [`Fibre::why_finite`]. The reason is that of the first part.
    pub fn why_finite(
        &self,
        ranges: [&Interval; 2],
        factorer: &mut Factorer,
    ) -> Result<Option<&'static str>, Unsolved> {
        let mut why = Some("the curve has no integer point");
        for part in self.parts.iter().rev() {
            why = match part {
                Part::Point(_) => Some("the curve has one rational point"),
                Part::Lines(lines) => (lines.iter().all(|line| line.count(ranges).is_some()))
                    .then_some("no line of the curve has endless points in the ranges"),
                Part::Conic(conic) => conic.why_finite(ranges, factorer)?,
                Part::Graph(graph) => graph.why_finite(ranges, factorer)?,
                Part::LinearFactor(_) => Some("each factor of the form divides the constant"),
                Part::Thue(thue) => thue.why_finite(ranges, factorer)?,
            };
            if why.is_none() {
                break;
            }
        }
        Ok(why)
    }

    /// Hands over all points in the ranges and no others, or fails.
    pub fn solve(
        &self,
        ranges: [&Interval; 2],
        factorer: &mut Factorer,
        sink: &mut dyn Sink,
    ) -> Result<(), Unsolved> {
        self.parts.iter().try_for_each(|part| match part {
            Part::Point(point) => offer(point.each_ref(), &ranges.map(Window::of), sink),
            Part::Lines(lines) => solve_lines(lines, ranges, sink),
            Part::Conic(conic) => conic.solve(ranges, factorer, sink),
            Part::Graph(graph) => graph.solve(ranges, factorer, sink),
            Part::LinearFactor(form) => form.solve(ranges, factorer, sink),
            Part::Thue(thue) => thue.solve(ranges, factorer, sink),
        })
    }
}

fn for_each_signed_divisor(
    factors: &[(BigUint, u32)],
    most: Option<Int>,
    factorer: &Factorer,
    mut visit: impl FnMut(Int) -> Result<(), Unsolved>,
) -> Result<(), Unsolved> {
    for_each_divisor(
        factors,
        most.map(|most| most.magnitude()).as_ref(),
        &mut |divisor| {
            factorer.check_stop()?;
            visit(divisor.into())?;
            visit(-Int::from(divisor))
        },
    )
}

/// For solving an equation of this degree for each divisor. A number has about as many divisors as bits.
fn divisors_nanos(bits: u64, degree: usize) -> f64 {
    let bisections = if degree > 2 {
        30 * degree as u64 * bits
    } else {
        0
    };
    ((bits + 1) * (800 + bisections)) as f64
}
