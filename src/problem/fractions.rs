//! The points of a rational question, held as integers: the numerators, and last their least common denominator.
//!
//! So (1/2, −5/4) is (2, −5, 4). A symmetry moves and negates the numerators as it does the fractions, and orbits,
//! pages and checkpoints need nothing new.

use std::sync::Arc;

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed};

use super::bounds::region::Region;
use super::integers::Integers;
use super::rules::LeftOut;
use crate::equation::{Condition, Part, PartValues, System};

/// A rational question as it was asked.
#[derive(Debug)]
pub struct Fractions {
    pub system: System,
    pub conditions: Vec<Condition>,
    pub region: Arc<Region>,
    pub left_out: LeftOut,
    /// Those of the system.
    pub parts: Vec<Part>,
}

fn split(tuple: &Integers<'_>) -> (Vec<BigInt>, BigInt) {
    let mut numerators = Vec::from_iter(tuple.iter().map(BigInt::from));
    let denominator = numerators.pop().expect("it ends with the denominator");
    (numerators, denominator)
}

pub fn over_common_denominator(point: &[BigRational]) -> Integers<'static> {
    let common = (point.iter()).fold(BigInt::one(), |common, value| common.lcm(value.denom()));
    let numerators = (point.iter()).map(|value| value.numer() * (&common / value.denom()));
    numerators.chain([common.clone()]).collect()
}

/// The point that a tuple stands for. Only a damaged one has the denominator 0.
pub fn as_fractions(tuple: &Integers<'_>) -> Vec<BigRational> {
    let (numerators, denominator) = split(tuple);
    let fraction = |numerator| BigRational::new(numerator, denominator.clone().max(BigInt::one()));
    numerators.into_iter().map(fraction).collect()
}

impl Fractions {
    /// max(|p₁|, …, |pₖ|, q) for the variables under the bound, over their own least common denominator q.
    fn common_height(&self, numerators: &[BigInt], denominator: &BigInt) -> BigInt {
        let variables = (0..numerators.len()).filter(|&v| self.region.is_under_bound(v));
        let values = variables.map(|v| &numerators[v]);
        let common = (values.clone()).fold(denominator.clone(), |gcd, value| gcd.gcd(value));
        values.map(BigInt::abs).fold(denominator.clone(), Ord::max) / common.max(BigInt::one())
    }

    /// An integer with a finite range of its own counts with its size.
    pub fn height(&self, tuple: &Integers<'_>) -> BigUint {
        let (region, (numerators, denominator)) = (&self.region, split(tuple));
        let apart =
            (0..numerators.len()).filter(|&v| !region.is_free(v) && !region.is_under_bound(v));
        let sizes = apart.map(|v| numerators[v].abs() / denominator.clone().max(BigInt::one()));
        let height = sizes.fold(self.common_height(&numerators, &denominator), Ord::max);
        height.into_parts().1
    }

    /// Whether a solution lies in the box, and the rules admit it.
    pub fn admits(&self, tuple: &Integers<'_>) -> bool {
        let (region, (numerators, denominator)) = (&self.region, split(tuple));
        let is_trivial = || {
            let mut parts = PartValues::over(&self.system, &self.parts, &numerators, &denominator);
            self.left_out.has(&numerators, &mut parts)
        };
        (numerators.iter().enumerate()).all(|(v, value)| region.holds(v, value, &denominator))
            && (region.rationals.bound.as_ref())
                .is_none_or(|bound| self.common_height(&numerators, &denominator) <= *bound)
            && !(self.left_out.has_any() && is_trivial())
    }
}
