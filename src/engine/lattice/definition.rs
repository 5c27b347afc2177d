//! The stored definition of the pages.
//!
//! A lattice has one disc for each prime. Their places are the digits of its number, the first prime's the highest, and
//! the numbers are cut into equal pages. So a solution's page follows from its residues alone.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::basis::PRIME_LIMIT;
use super::curve::Curve;
use super::discs::Discs;
use super::line::Line;
use crate::Result;
use crate::engine::shared::paging::foreign_layout;
use crate::equation::Tuple;
use crate::math::{is_prime, share_of};
use crate::problem::Search;

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Definition {
    /// Of the forms, without their repeated factors.
    pub degrees: Vec<u32>,
    /// Each with its number of discs. The first has one of each orbit.
    pub primes: Vec<(u64, u64)>,
    /// Two points of each line that has no discs. The few points that are needed of those belong to page 0.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub spared: Vec<[Tuple; 2]>,
}

impl Definition {
    pub fn curve(&self, search: &Search) -> Result<Curve> {
        let mut curve = Curve::stored(search, &self.degrees)?;
        let line = |pair: &[Tuple; 2]| Line::through(pair.clone()).filter(|_| curve.has_line(pair));
        let spared: Option<Vec<Line>> = self.spared.iter().map(line).collect();
        curve.spared = spared.ok_or_else(|| foreign_layout("it has other lines"))?;
        Ok(curve)
    }

    pub fn lattices(&self) -> u128 {
        (self.primes.iter()).fold(1, |count, &(_, discs)| count.saturating_mul(discs.into()))
    }

    pub fn lattices_of(&self, page: u64, pages: u64) -> Range<u128> {
        share_of(&(0..self.lattices()), page, pages)
    }

    /// The discs of each prime, found afresh.
    pub fn levels(&self, curve: &Curve) -> Result<Vec<Discs>> {
        let level = |(place, &(prime, count)): (usize, &(u64, u64))| {
            let is_new = self.primes[..place]
                .iter()
                .all(|earlier| earlier.0 != prime);
            let discs = (prime < PRIME_LIMIT && is_prime(prime) && is_new)
                .then(|| Discs::new(curve, prime))?;
            let discs = if place == 0 {
                discs.up_to_symmetry(curve)
            } else {
                discs
            };
            (discs.all.len() as u64 == count).then_some(discs)
        };
        let levels: Option<Vec<Discs>> = self.primes.iter().enumerate().map(level).collect();
        (levels.filter(|levels| !levels.is_empty() && self.lattices() <= u64::MAX.into()))
            .ok_or_else(|| foreign_layout("it has other discs"))
    }
}
