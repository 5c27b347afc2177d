//! The stored definition of sliced pages.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::coarse;
use super::diagonal::{Diagonal, DividingPrimes};
use super::link::{Link, MOST_LINK};
use crate::congruence::HalfId::{Inner, Outer};
use crate::congruence::SideId::{Probed, Stored};
use crate::congruence::{
    HALVES, HalfId, LocalTable, Pattern, SIDES, Shape, SideId, Split, Trimmed,
};
use crate::engine::hash::cells::{bucket_count, cell_count};
use crate::engine::hash::moduli::{MOST_MODULI, MOST_POWER};
use crate::math::{is_prime, least_prime_factor, share_of};

/// One item for the inner and the outer half of each side.
pub type PerHalf<T> = [[T; 2]; 2];

pub const ALL_HALVES: [(SideId, HalfId); 4] = [
    (Stored, Inner),
    (Stored, Outer),
    (Probed, Inner),
    (Probed, Outer),
];

pub fn per_half<T>(item: impl Fn(SideId, HalfId) -> T) -> PerHalf<T> {
    SIDES.map(|side| HALVES.map(|half| item(side, half)))
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SlicedCase {
    pub signatures: Vec<DividingPrimes>,
    /// The parts of each half, in the order of their loops. Those of the probed side are negated.
    pub halves: PerHalf<Vec<usize>>,
    pub slices: PerHalf<u64>,
    /// With one, the outer half of the probed side has no slices of its own, but those of the inner.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub link: Option<Link>,
    /// Powers of distinct primes, and the number of their cells.
    pub moduli: Vec<u64>,
    pub cells: u64,
    /// Further primes, none of which makes cases, and the number of their pairs.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub coarse: Option<(Vec<u64>, u64)>,
    /// As the planner expected: the entries of a slice of each half, and the values of each side of a cell.
    pub entries: PerHalf<u64>,
    pub cell_values: [u64; 2],
    /// With one, there are no slices. The entries are those of the largest class, and the values those of a unit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gathering: Option<Gathering>,
}

/// With these, the length of a cell and the number of its pieces fit 64 bits. They may not fall.
const MOST_GATHERED_MODULI: usize = 7;
const MOST_GATHERED_PRODUCT: u64 = 1 << 40;

/// Of a case whose halves are gathered for each cell. Its units are equal shares of its cells.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Gathering {
    /// For a half whose pairs are listed once, the modulus that they fit; else 1.
    pub chains: PerHalf<u64>,
    /// For each modulus, the length of each admissible residue.
    pub lengths: Vec<Vec<u8>>,
    pub units: u64,
    /// As the planner expected: the entries of all columns, and the stored values of a typical cell.
    pub listed: u64,
    pub stored: u64,
}

impl Gathering {
    pub fn may_have(moduli: &[u64]) -> bool {
        let product = (moduli.iter()).fold(1u64, |product, &q| product.saturating_mul(q));
        moduli.len() <= MOST_GATHERED_MODULI && product <= MOST_GATHERED_PRODUCT
    }

    /// Whether it suits its case, and the chains follow from the equation.
    pub fn fits(&self, diagonal: &Diagonal, case: &SlicedCase, locals: &[LocalTable]) -> bool {
        let is_sound = |(side, half): (SideId, HalfId)| {
            let (parts, chain) = (&case.halves[side][half], self.chains[side][half]);
            (parts.len() == 2 || parts.len() < 2 && chain == 1)
                && diagonal
                    .chain(&case.signatures, parts)
                    .is_multiple_of(chain)
        };
        ALL_HALVES.into_iter().all(is_sound)
            && (case.slices, &case.coarse) == ([[1; 2]; 2], &None)
            && Gathering::may_have(&case.moduli)
            && (self.lengths.iter().map(Vec::len)).eq(locals.iter().map(|own| own.residues.len()))
            && self.lengths.iter().all(|lengths| !lengths.contains(&0))
    }
}

/// A **unit** is one cell with one slice of each half, for one coarse pair. The units of all cases are laid end to
/// end, each as long as its weight, and cut into equal pages. Their order and this cut may never change.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SlicedDefinition {
    pub primes: Vec<u64>,
    pub cases: Vec<SlicedCase>,
    /// For each case, the length of a unit: about its cost in microseconds, and at least 1.
    pub weights: Vec<u64>,
}

/// The key tells `Method::of` that the lists are sliced.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct KeyedSlices {
    pub slices: SlicedDefinition,
}

impl SlicedCase {
    /// With whole lists and no modulus.
    pub fn new(signatures: Vec<DividingPrimes>, halves: PerHalf<Vec<usize>>) -> SlicedCase {
        SlicedCase {
            signatures,
            halves,
            slices: [[1; 2]; 2],
            ..SlicedCase::default()
        }
    }

    fn split(&self, pattern: Option<Pattern>) -> Split {
        Split {
            pattern,
            halves: self.halves.clone(),
            negated_side: Probed as usize,
        }
    }

    /// The sides as the prime of one modulus sees them.
    pub fn shape(&self, diagonal: &Diagonal, modulus: u64) -> Shape {
        let prime = least_prime_factor(modulus);
        let divides = |&signature: &DividingPrimes| diagonal.divides(prime, signature);
        let divisible = self.signatures.iter().map(divides).collect();
        let pattern =
            Some(Pattern { prime, divisible }).filter(|_| diagonal.primes.contains(&prime));
        Shape::new(&diagonal.trimmed, self.split(pattern))
    }

    /// Whether only the pairs of a staircase are needed: the first inner part is at most the first outer one.
    pub fn is_ordered(&self, diagonal: &Diagonal, side: SideId) -> bool {
        let [inner, outer] = self.halves[side].each_ref().map(|parts| parts.first());
        (inner.zip(outer)).is_some_and(|(&a, &b)| diagonal.order(&self.signatures, a, b).is_lt())
    }

    pub fn coarse_primes(&self) -> &[u64] {
        self.coarse.as_ref().map_or(&[], |coarse| &coarse.0)
    }

    pub fn coarse_pairs(&self) -> u64 {
        self.coarse.as_ref().map_or(1, |coarse| coarse.1)
    }

    /// It takes no note of divisible tuples, so that a class is a residue.
    pub fn coarse_local(&self, diagonal: &Diagonal, prime: u64) -> LocalTable {
        let mut modulus = diagonal.trimmed.modulus(prime);
        modulus.primitive = false;
        LocalTable::new(&self.shape(diagonal, prime), modulus)
    }

    /// Those of the moduli, and then those of the coarse primes.
    pub fn locals(&self, diagonal: &Diagonal) -> Vec<LocalTable> {
        let fine =
            |&q: &u64| LocalTable::new(&self.shape(diagonal, q), diagonal.trimmed.modulus(q));
        let coarse = (self.coarse_primes().iter()).map(|&prime| self.coarse_local(diagonal, prime));
        self.moduli.iter().map(fine).chain(coarse).collect()
    }

    /// Sets the numbers of its cells and coarse pairs.
    pub fn counted(mut self, locals: &[LocalTable]) -> SlicedCase {
        let (fine, coarse) = locals.split_at(self.moduli.len());
        self.cells = cell_count(fine);
        self.coarse = self.coarse.map(|own| (own.0, coarse::count(coarse)));
        self
    }

    pub fn link_of(&self, side: SideId) -> Option<Link> {
        self.link.filter(|_| side == Probed)
    }

    /// How many slices each half of a side has.
    pub fn slices_of(&self, side: SideId) -> [u64; 2] {
        let slices = self.slices[side];
        self.link_of(side).map_or(slices, |_| [slices[Inner]; 2])
    }

    /// By how much the link multiplies the buckets of a side.
    pub fn digits(&self, side: SideId) -> u64 {
        (self.link_of(side)).map_or(1, |link| link.digits(self.slices[side][Inner]))
    }

    /// The number of a bucket has 32 bits. The cost model sees to that, but not for the digits that a link adds.
    pub fn can_number_buckets(&self, diagonal: &Diagonal) -> bool {
        let most = u64::from(u32::MAX) / self.digits(Probed);
        self.link
            .filter(|_| self.gathering.is_none())
            .is_none_or(|_| {
                let fine = &self.locals(diagonal)[..self.moduli.len()];
                (HALVES.into_iter()).all(|half| bucket_count(fine, Probed, half) < most)
            })
    }

    fn fits(&self, parts: usize, primes: &[u64]) -> bool {
        let is_sliceable = |(side, half): (SideId, HalfId)| match self.slices[side][half] {
            slices @ ..2 => slices == 1,
            _ => !self.halves[side][half].is_empty(),
        };
        let is_small = |modulus: &u64| (2..=MOST_POWER as u64).contains(modulus);
        let is_coarse =
            |prime: &u64| is_small(prime) && is_prime(*prime) && !primes.contains(prime);
        self.split(None).fits(parts)
            && self.signatures.len() == parts
            && ALL_HALVES.into_iter().all(is_sliceable)
            && self.moduli.len() + self.coarse_primes().len() <= MOST_MODULI
            && self.coarse_primes().iter().all(is_coarse)
            && self.moduli.iter().all(is_small)
    }

    pub fn is_linked_soundly(&self, diagonal: &Diagonal) -> bool {
        let (halves, slices) = (&self.halves[Probed], self.slices[Probed]);
        self.link.is_none_or(|link| {
            (1..=MOST_LINK).contains(&link.modulus)
                && (1..=link.modulus).contains(&link.step)
                && (diagonal.chain(&self.signatures, &halves.concat())).is_multiple_of(link.modulus)
                && halves.iter().all(|parts| !parts.is_empty())
                && slices[Inner] <= MOST_LINK
                && slices[Outer] == 1
        })
    }

    pub fn units(&self) -> u128 {
        if let Some(gathering) = &self.gathering {
            return gathering.units.into();
        }
        (self.slices.as_flattened().iter()).fold(
            u128::from(self.cells) * u128::from(self.coarse_pairs()),
            |units: u128, &slices| units.saturating_mul(slices.into()),
        )
    }

    /// The coarse pair, the slices and the cell of a unit, without gathering. The cell changes fastest.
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
        let cell = number % u128::from(self.cells);
        (rest as u64, slices, cell as u64)
    }
}

impl SlicedDefinition {
    /// Whether all its numbers are within the limits of this search, so that its tables can be made.
    pub fn fits(&self, trimmed: &Trimmed) -> bool {
        self.primes.len() <= DividingPrimes::BITS as usize
            && self.primes.iter().all(|&prime| is_prime(prime))
            && self.weights.len() == self.cases.len()
            && !self.weights.contains(&0)
            && (self.cases.iter()).all(|case| case.fits(trimmed.ranges.len(), &self.primes))
            && self.length().is_some()
    }

    /// The length of all units; `None` if that is beyond 128 bits.
    pub fn length(&self) -> Option<u128> {
        let mut length = 0u128;
        for (case, &weight) in self.cases.iter().zip(&self.weights) {
            length = length.checked_add(case.units().checked_mul(weight.into())?)?;
        }
        (length < u128::MAX).then_some(length)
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
