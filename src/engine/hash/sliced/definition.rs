//! The stored definition of sliced pages.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::link::Link;
use super::rounds;
use super::terms::{Signature, Terms};
use crate::congruence::HalfId::{Inner, Outer};
use crate::congruence::SideId::Probed;
use crate::congruence::{HALVES, LocalTable, Modulus, Pattern, Shape, SideId, Split};
use crate::engine::hash::cells::strides;
use crate::math::{least_prime_factor, share_of};

/// One number for the inner and the outer half of each side.
pub type PerHalf<T> = [[T; 2]; 2];

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SlicedCase {
    pub signatures: Vec<Signature>,
    /// The parts of each half, in the order of their loops. Those of the probed side are negated.
    pub halves: PerHalf<Vec<usize>>,
    pub slices: PerHalf<u64>,
    /// With one, the outer half of the probed side has no slices of its own, but those of the inner.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub link: Option<Link>,
    /// Powers of distinct primes, and the number of their cells.
    pub moduli: Vec<u64>,
    pub cells: u64,
    /// Further primes, none of which makes cases, and the number of their rounds.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub coarse: Option<(Vec<u64>, u64)>,
    /// As expected: the entries of a slice of each half, and the values of each side of a cell.
    pub entries: PerHalf<u64>,
    pub cell_values: [u64; 2],
}

/// A **unit** is one cell with one slice of each half, in one round. The units of all cases are laid end to end, each as
/// long as its expected values, and cut into equal pages.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SlicedDefinition {
    pub primes: Vec<u64>,
    pub cases: Vec<SlicedCase>,
    /// For each case, the length of a unit: about its cost in microseconds, and at least 1.
    pub weights: Vec<u64>,
}

impl SlicedCase {
    /// The sides as one prime sees them.
    pub fn shape(&self, terms: &Terms, modulus: u64) -> Shape {
        let prime = least_prime_factor(modulus);
        let divisible = self
            .signatures
            .iter()
            .map(|&signature| terms.divides(prime, signature))
            .collect();
        let pattern = terms
            .primes
            .contains(&prime)
            .then_some(Pattern { prime, divisible });
        Shape::new(
            &terms.reduced,
            Split {
                pattern,
                halves: self.halves.clone(),
                negated_side: Probed as usize,
            },
        )
    }

    pub fn coarse_primes(&self) -> &[u64] {
        self.coarse.as_ref().map_or(&[], |coarse| &coarse.0)
    }

    pub fn rounds(&self) -> u64 {
        self.coarse.as_ref().map_or(1, |coarse| coarse.1)
    }

    /// It takes no note of divisible tuples, so that a class is a residue.
    pub fn coarse_local(&self, terms: &Terms, prime: u64) -> LocalTable {
        LocalTable::new(
            &self.shape(terms, prime),
            Modulus {
                primitive: false,
                ..terms.reduced.modulus(prime)
            },
        )
    }

    /// Those of the moduli, and then those of the coarse primes.
    pub fn locals(&self, terms: &Terms) -> Vec<LocalTable> {
        let local = |&modulus: &u64| {
            LocalTable::new(&self.shape(terms, modulus), terms.reduced.modulus(modulus))
        };
        self.moduli
            .iter()
            .map(local)
            .chain(
                self.coarse_primes()
                    .iter()
                    .map(|&prime| self.coarse_local(terms, prime)),
            )
            .collect()
    }

    /// Sets the numbers of its cells and rounds.
    pub fn counted(mut self, locals: &[LocalTable]) -> SlicedCase {
        let (fine, coarse) = locals.split_at(self.moduli.len());
        self.cells = fine
            .iter()
            .map(|local| local.residues.len() as u64)
            .fold(1, u64::saturating_mul);
        self.coarse
            .iter_mut()
            .for_each(|own| own.1 = rounds::count(coarse));
        self
    }

    /// The link of a side, with the number of its slices.
    pub fn link_of(&self, side: SideId) -> Option<(Link, u64)> {
        Some((
            self.link.filter(|_| side == Probed)?,
            self.slices[Probed][Inner],
        ))
    }

    /// The number of a bucket has 32 bits. The cost model sees to that, but not for the digits that a link adds.
    pub fn can_number_buckets(&self, terms: &Terms) -> bool {
        self.link_of(Probed).is_none_or(|(link, slices)| {
            let (locals, fine) = (self.locals(terms), self.moduli.len());
            HALVES.into_iter().all(|half| {
                strides(&locals, Probed, half)[fine] < u64::from(u32::MAX) / link.digits(slices)
            })
        })
    }

    pub fn units(&self) -> u128 {
        (self.slices.as_flattened().iter()).fold(
            u128::from(self.cells) * u128::from(self.rounds()),
            |units: u128, &slices| units.saturating_mul(slices.into()),
        )
    }

    /// The round, the slices and the cell of a unit. The cell changes fastest.
    pub fn unit(&self, number: u128) -> (u64, PerHalf<u64>, u64) {
        let mut rest = number / u128::from(self.cells);
        let mut digit = |count: u64| {
            let digit = rest % u128::from(count);
            rest /= u128::from(count);
            digit as u64
        };
        let mut slices = self.slices.map(|side| side.map(&mut digit));
        if self.link.is_some() {
            slices[Probed][Outer] = slices[Probed][Inner];
        }
        (
            rest as u64,
            slices,
            (number % u128::from(self.cells)) as u64,
        )
    }
}

impl SlicedDefinition {
    /// The length of all units; `None` if that is beyond 128 bits.
    pub fn length(&self) -> Option<u128> {
        let mut lengths = self
            .cases
            .iter()
            .zip(&self.weights)
            .map(|(case, &weight)| case.units().checked_mul(weight.into()));
        lengths
            .try_fold(0u128, |sum, length| sum.checked_add(length?))
            .filter(|&length| length < u128::MAX)
    }

    /// For each case, the units that begin in a page.
    pub fn units_of_page(&self, page: u64, pages: u64) -> Vec<Range<u128>> {
        let (share, mut start) = (share_of(&(0..self.length().unwrap_or(0)), page, pages), 0);
        let units = |(case, &weight): (&SlicedCase, &u64)| {
            let before = |end: u128| {
                end.saturating_sub(start)
                    .div_ceil(weight.into())
                    .min(case.units())
            };
            let units = before(share.start)..before(share.end);
            start += case.units() * u128::from(weight);
            units
        };
        self.cases.iter().zip(&self.weights).map(units).collect()
    }
}
