//! Numbers the cells of a case, and lists the blocks of one by the Chinese remainder theorem.
//!
//! A cell picks one admissible residue for each modulus, and its number has those picks as digits
//! in mixed radix. For each modulus, a few pairs of an inner and an outer class add up to the
//! residue. A block picks one such pair for each modulus, and the number of each of its buckets is
//! Σ class · stride.
//!
//! The numbering of the cells decides which page holds a tuple, and so may never change.

use std::ops::Range;

use crate::congruence::{Digit, HALVES, HalfId, LocalTable, SIDES, SideId};
use crate::engine::Stage;

/// The numbers of an inner and an outer bucket, or the terms that some of the moduli add to them.
pub type BucketPair = [u32; 2];

/// What one modulus contributes to the cells with one of its residues.
struct ResidueBlocks {
    residue: u64,
    pairs: [Vec<BucketPair>; 2],
    shares: [f64; 2],
}

pub struct Cells {
    /// For each modulus, what each of its admissible residues contributes. The first modulus is the
    /// lowest digit of the number of a cell.
    by_modulus: Vec<Vec<ResidueBlocks>>,
    tuples: [f64; 2],
    pub count: u64,
}

/// The blocks of one side of a cell: each sum of an element of `near` and one of `far` is a block.
/// `near` covers the first moduli and `far` the rest, so that n blocks take about 2√n elements.
#[derive(Debug, Clone, Default)]
pub struct Blocks {
    pub near: Vec<BucketPair>,
    pub far: Vec<BucketPair>,
}

#[derive(Debug, Clone)]
pub struct Cell {
    pub number: u64,
    pub sides: [Blocks; 2],
    /// About how many values each side has.
    pub sizes: [f64; 2],
}

/// The weight of each modulus's class in the number of a bucket, and last the number of buckets.
pub fn strides(locals: &[LocalTable], side: SideId, half: HalfId) -> Vec<u64> {
    let mut strides = vec![1u64];
    for local in locals {
        let classes = local.sides[side].codes[half].len() as u64;
        strides.push(strides[strides.len() - 1].saturating_mul(classes));
    }
    strides
}

pub fn bucket_count(locals: &[LocalTable], side: SideId, half: HalfId) -> u64 {
    strides(locals, side, half)[locals.len()]
}

/// The bucket of the tuples that have these classes, one for each modulus.
pub fn bucket_of(locals: &[LocalTable], side: SideId, half: HalfId, classes: &[usize]) -> u32 {
    let weighted = classes.iter().zip(strides(locals, side, half));
    weighted
        .map(|(&class, stride)| class as u64 * stride)
        .sum::<u64>() as u32
}

/// The same for the fast code: the weights that these give to the codes of a tuple add up to its bucket.
pub fn digits(locals: &[LocalTable], side: SideId, half: HalfId) -> Vec<Digit> {
    let digit = |(local, stride): (&LocalTable, u64)| local.digit(side, half, stride);
    Vec::from_iter(locals.iter().zip(strides(locals, side, half)).map(digit))
}

/// The product of one number for each modulus.
pub fn product_over(locals: &[LocalTable], factor: impl Fn(&LocalTable) -> f64) -> f64 {
    locals.iter().map(factor).product()
}

pub fn cell_count(locals: &[LocalTable]) -> u64 {
    let counts = locals.iter().map(|local| local.residues.len() as u64);
    counts.fold(1, u64::saturating_mul)
}

impl Cells {
    pub fn new(locals: &[LocalTable], tuples: [f64; 2]) -> Cells {
        let factors = |(place, local): (usize, &LocalTable)| {
            let mut factors = Vec::from_iter(local.residues.iter().map(|&residue| ResidueBlocks {
                residue,
                pairs: Default::default(),
                shares: local.sides.each_ref().map(|side| side.share_at(residue)),
            }));
            for side in SIDES {
                let strides = HALVES.map(|half| strides(locals, side, half)[place]);
                for (residue, classes) in local.pairs(side) {
                    let index = local.residues.partition_point(|&r| r < residue);
                    factors[index].pairs[side]
                        .push(HALVES.map(|half| (classes[half] as u64 * strides[half]) as u32));
                }
            }
            factors
        };
        Cells {
            by_modulus: locals.iter().enumerate().map(factors).collect(),
            tuples,
            count: cell_count(locals),
        }
    }

    /// Page r of P holds the cells r, r + P, r + 2P, …. These are the ones at `places` in that
    /// sequence.
    pub fn of_page(&self, page: u64, pages: u64, places: Range<u64>) -> impl Iterator<Item = u64> {
        let numbers = places.map(move |place| place.saturating_mul(pages).saturating_add(page));
        numbers.take_while(move |&number| number < self.count)
    }

    fn factors(&self, mut number: u64) -> impl Iterator<Item = &ResidueBlocks> {
        self.by_modulus.iter().map(move |factors| {
            let factor = &factors[(number % factors.len() as u64) as usize];
            number /= factors.len() as u64;
            factor
        })
    }

    /// Of the common value in a cell, one for each modulus.
    pub fn residues(&self, number: u64) -> impl Iterator<Item = u64> {
        self.factors(number).map(|factor| factor.residue)
    }

    /// For each modulus, what it may add to the numbers of a block's buckets on one side of a cell.
    pub fn pairs(&self, number: u64, side: SideId) -> impl Iterator<Item = &[BucketPair]> {
        let factors = self.factors(number + u64::from(Stage::Paging.is_broken()));
        factors.map(move |factor| factor.pairs[side].as_slice())
    }

    pub fn cell(&self, number: u64) -> Cell {
        let shares = |side: SideId| self.factors(number).map(move |factor| factor.shares[side]);
        Cell {
            number,
            sides: SIDES.map(|side| Blocks::new(&Vec::from_iter(self.pairs(number, side)))),
            sizes: SIDES.map(|side| self.tuples[side] * shares(side).product::<f64>()),
        }
    }
}

impl Blocks {
    fn new(factors: &[&[BucketPair]]) -> Blocks {
        let total: f64 = factors.iter().map(|pairs| pairs.len() as f64).product();
        let (mut near, mut far) = (vec![[0, 0]], vec![[0, 0]]);
        for pairs in factors {
            let is_near = far.len() == 1 && (near.len() as f64) < total.sqrt();
            let sums = if is_near { &mut near } else { &mut far };
            let mut extended = Vec::with_capacity(pairs.len() * sums.len());
            for b in *pairs {
                extended.extend(sums.iter().map(|a| HALVES.map(|half| a[half] + b[half])));
            }
            *sums = extended;
        }
        Blocks { near, far }
    }
}
