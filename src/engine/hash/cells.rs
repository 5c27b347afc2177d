//! Numbers the cells of a case, and lists the blocks of one by the Chinese remainder theorem.

use std::ops::Range;

use crate::congruence::Local;
use crate::engine::Stage;

/// An inner and an outer bucket, or a summand of them.
pub type Buckets = [u32; 2];

/// What one modulus contributes to the cells with one of its residues.
struct Slot {
    residue: u64,
    pairs: [Vec<Buckets>; 2],
    shares: [f64; 2],
}

pub struct Cells {
    /// For each modulus, a slot for each admissible residue. The first varies fastest.
    digits: Vec<Vec<Slot>>,
    tuples: [f64; 2],
}

/// The blocks of one side of a cell: each sum of a `near` and a `far` entry is one.
#[derive(Debug, Clone, Default)]
pub struct Blocks {
    pub near: Vec<Buckets>,
    pub far: Vec<Buckets>,
}

#[derive(Debug, Clone)]
pub struct Cell {
    pub number: u64,
    pub sides: [Blocks; 2],
    /// About how many values each side has.
    pub sizes: [f64; 2],
}

/// The weight of each modulus's class in the number of a bucket, and last the number of buckets.
pub fn strides(locals: &[Local], side: usize, half: usize) -> Vec<u64> {
    let mut strides = vec![1u64];
    for local in locals {
        let classes = local.sides[side].codes[half].len() as u64;
        strides.push(strides[strides.len() - 1].saturating_mul(classes));
    }
    strides
}

impl Cells {
    pub fn new(locals: &[Local], tuples: [f64; 2]) -> Cells {
        let slots = |(place, local): (usize, &Local)| {
            let mut slots = Vec::from_iter(local.residues.iter().map(|&residue| Slot {
                residue,
                pairs: Default::default(),
                shares: local.sides.each_ref().map(|side| side.share_at(residue)),
            }));
            for side in 0..2 {
                let strides = [0, 1].map(|half| strides(locals, side, half)[place]);
                for (residue, classes) in local.pairs(side) {
                    let slot = local.residues.partition_point(|&r| r < residue);
                    slots[slot].pairs[side]
                        .push([0, 1].map(|h| (classes[h] as u64 * strides[h]) as u32));
                }
            }
            slots
        };
        Cells {
            digits: locals.iter().enumerate().map(slots).collect(),
            tuples,
        }
    }

    pub fn count(&self) -> u64 {
        self.digits.iter().map(|slots| slots.len() as u64).product()
    }

    /// The numbers of those cells of a page that have these places in it.
    pub fn of_page(&self, page: u64, pages: u64, places: Range<u64>) -> impl Iterator<Item = u64> {
        let count = self.count();
        let numbers = places.map(move |place| place.saturating_mul(pages).saturating_add(page));
        numbers.take_while(move |&number| number < count)
    }

    fn slots(&self, mut number: u64) -> impl Iterator<Item = &Slot> {
        self.digits.iter().map(move |slots| {
            let slot = &slots[(number % slots.len() as u64) as usize];
            number /= slots.len() as u64;
            slot
        })
    }

    /// Of the common value in a cell, one for each modulus.
    pub fn residues(&self, number: u64) -> impl Iterator<Item = u64> {
        self.slots(number).map(|slot| slot.residue)
    }

    pub fn cell(&self, number: u64) -> Cell {
        let slots = Vec::from_iter(self.slots(number + u64::from(Stage::Paging.is_broken())));
        let share = |side: usize| slots.iter().map(|slot| slot.shares[side]).product::<f64>();
        Cell {
            number,
            sides: [0, 1].map(|side| Blocks::new(slots.iter().map(|slot| &slot.pairs[side]))),
            sizes: [0, 1].map(|side| self.tuples[side] * share(side)),
        }
    }
}

impl Blocks {
    fn new<'a>(factors: impl Iterator<Item = &'a Vec<Buckets>> + Clone) -> Blocks {
        let total: f64 = factors.clone().map(|pairs| pairs.len() as f64).product();
        let (mut near, mut far) = (vec![[0, 0]], vec![[0, 0]]);
        for pairs in factors {
            let is_near = far.len() == 1 && (near.len() as f64) < total.sqrt();
            let sums = if is_near { &mut near } else { &mut far };
            let with =
                |b: &Buckets| Vec::from_iter(sums.iter().map(|a| [a[0] + b[0], a[1] + b[1]]));
            *sums = pairs.iter().flat_map(with).collect();
        }
        Blocks { near, far }
    }
}
