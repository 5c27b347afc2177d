//! The integer points of those curves F(x, y) = 0 that need no search. docs/methods/conics.md has the proofs.
//!
//! | file | job |
//! |---|---|
//! | `conic` | Tells the kinds of degree 1 and 2 apart. |
//! | `line`, `parabola` | Progressions. |
//! | `product` | A square discriminant: the divisors of one number. |
//! | `central`, `form`, `cycle` | Ellipses and hyperbolas; reduction of quadratic forms; the walk along reduced ones. |
//! | `pell` | The hyperbolas for which half a period is enough. |
//! | `higher` | Degree 3 and more. |
//! | `congruence`, `to_factor` | Quadratic congruences; the least numbers to factor. |
//! | `int`, `window` | Integers and ranges that are quick while they are small. |

mod central;
mod congruence;
mod conic;
mod cycle;
mod form;
mod higher;
mod int;
mod line;
mod parabola;
mod pell;
mod product;
#[cfg(test)]
mod tests;
mod to_factor;
mod window;

use num_bigint::{BigInt, BigUint};

use super::{Factorer, Interval, Unsolved};
use central::Central;
use higher::Higher;
use int::Int;
pub use line::{Line, solve_lines};
use parabola::Parabola;
use product::Product;
use window::{Window, offer};

/// The terms c·xⁱ·yʲ of F, as `([i, j], c)`. No two are alike, and no c is 0.
pub type Terms = [([u8; 2], BigInt)];

/// Where the points go.
pub trait Sink {
    /// Each point comes once, in any order. An error ends the solving.
    fn point(&mut self, point: [&BigInt; 2]) -> Result<(), Unsolved>;

    /// The points `start + t·step` for 0 ≤ t < `count`, on a line. A sink may count them without a loop.
    fn progression(
        &mut self,
        start: [BigInt; 2],
        step: [&BigInt; 2],
        count: BigUint,
    ) -> Result<(), Unsolved> {
        let ([mut x, mut y], mut left) = (start, count);
        while left.bits() > 0 {
            self.point([&x, &y])?;
            (x, y, left) = (x + step[0], y + step[1], left - 1u8);
        }
        Ok(())
    }

    /// Points beyond these absolute values are no longer wanted, though they may still come. They only ever fall.
    fn reach(&self) -> [Option<&BigUint>; 2] {
        [None, None]
    }
}

/// What solving a fibre takes.
#[derive(Debug, Clone, Copy)]
pub struct Effort {
    /// Without the factoring and the sink.
    pub nanos: f64,
    /// Of the largest number that is factored.
    pub factored_bits: u64,
    /// About how many there are in the ranges.
    pub points: f64,
}

/// A curve of a kind that can be solved.
pub enum Fibre {
    Nothing,
    Point([Int; 2]),
    Lines(Vec<Line>),
    Product(Product),
    Central(Central),
    Parabola(Parabola),
    Higher(Higher),
}

impl Fibre {
    /// It is quick, and factors no integer. `None` if the curve has to be searched.
    pub fn recognise(terms: &Terms) -> Option<Fibre> {
        let degrees = terms.iter().map(|&([i, j], _)| u16::from(i) + u16::from(j));
        match degrees.max()? {
            0 => None,
            1 | 2 => Some(conic::recognise(terms)),
            _ => Higher::recognise(terms).map(Fibre::Higher),
        }
    }

    /// Such as `an ellipse`.
    pub fn kind(&self) -> &'static str {
        match self {
            Fibre::Nothing => "a curve without integer points",
            Fibre::Point(_) => "a single point",
            Fibre::Lines(lines) if lines.len() == 1 => "a line",
            Fibre::Lines(_) => "a pair of lines",
            Fibre::Product(_) => "a product of two linear factors",
            Fibre::Central(conic) if conic.is_ellipse() => "an ellipse",
            Fibre::Central(_) => "a hyperbola",
            Fibre::Parabola(_) => "a parabola",
            Fibre::Higher(curve) => curve.kind(),
        }
    }

    pub fn effort(&self, ranges: [&Interval; 2]) -> Effort {
        let unfactored = |nanos, points| Effort {
            nanos,
            factored_bits: 0,
            points,
        };
        match self {
            Fibre::Nothing => unfactored(10.0, 0.0),
            Fibre::Point(_) => unfactored(50.0, 1.0),
            Fibre::Lines(lines) => {
                let counts = lines.iter().map(|line| line.count(ranges).unwrap_or(1e300));
                unfactored(400.0 * lines.len() as f64, counts.sum())
            }
            Fibre::Product(product) => product.effort(ranges),
            Fibre::Central(conic) => conic.effort(ranges),
            Fibre::Parabola(parabola) => parabola.effort(ranges),
            Fibre::Higher(curve) => curve.effort(ranges),
        }
    }

    /// Why the points in the ranges are finitely many, such as `an ellipse is bounded`; `None` if `solve` would say
    /// `Unbounded`. It factors only if the kind alone does not tell.
    pub fn why_finite(
        &self,
        ranges: [&Interval; 2],
        factorer: &mut Factorer,
    ) -> Result<Option<&'static str>, Unsolved> {
        Ok(match self {
            Fibre::Nothing => Some("the curve has no integer point"),
            Fibre::Point(_) => Some("the curve has one rational point"),
            Fibre::Lines(lines) => (lines.iter().all(|line| line.count(ranges).is_some()))
                .then_some("a line leaves the ranges"),
            Fibre::Product(_) => Some("a number has finitely many divisors"),
            Fibre::Central(conic) => conic.why_finite(ranges, factorer)?,
            Fibre::Parabola(parabola) => parabola.why_finite(ranges, factorer)?,
            Fibre::Higher(curve) => curve.why_finite(ranges, factorer)?,
        })
    }

    /// Hands over all points in the ranges and no others, or fails.
    pub fn solve(
        &self,
        ranges: [&Interval; 2],
        factorer: &mut Factorer,
        sink: &mut dyn Sink,
    ) -> Result<(), Unsolved> {
        match self {
            Fibre::Nothing => Ok(()),
            Fibre::Point(point) => offer(point.each_ref(), &ranges.map(Window::of), sink),
            Fibre::Lines(lines) => solve_lines(lines, ranges, sink),
            Fibre::Product(product) => product.solve(ranges, factorer, sink),
            Fibre::Central(conic) => conic.solve(ranges, factorer, sink),
            Fibre::Parabola(parabola) => parabola.solve(ranges, factorer, sink),
            Fibre::Higher(curve) => curve.solve(ranges, factorer, sink),
        }
    }
}
