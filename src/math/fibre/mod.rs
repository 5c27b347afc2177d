//! The integer points of those curves F(x, y) = 0 that need no search.

mod int;
mod line;
mod window;

use num_bigint::{BigInt, BigUint};

use super::{Factorer, Interval, Unsolved};
pub use line::{Line, solve_lines};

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
pub struct Fibre;

impl Fibre {
    /// It is quick, and factors no integer. `None` if the curve has to be searched.
    pub fn recognise(_terms: &Terms) -> Option<Fibre> {
        None
    }

    /// Such as `an ellipse`.
    pub fn kind(&self) -> &'static str {
        unimplemented!()
    }

    pub fn effort(&self, _ranges: [&Interval; 2]) -> Effort {
        unimplemented!()
    }

    /// Why the points in the ranges are finitely many, such as `an ellipse is bounded`; `None` if `solve` would say
    /// `Unbounded`. It factors only if the kind alone does not tell.
    pub fn why_finite(
        &self,
        _ranges: [&Interval; 2],
        _factorer: &mut Factorer,
    ) -> Result<Option<&'static str>, Unsolved> {
        unimplemented!()
    }

    /// Hands over all points in the ranges and no others, or fails.
    pub fn solve(
        &self,
        _ranges: [&Interval; 2],
        _factorer: &mut Factorer,
        _sink: &mut dyn Sink,
    ) -> Result<(), Unsolved> {
        unimplemented!()
    }
}
