//! Numbers the cells of a case, and lists the blocks of one by the Chinese remainder theorem.

use crate::congruence::Local;

/// An inner and an outer bucket, or a summand of them.
pub type Buckets = [u32; 2];

/// What one modulus contributes to the cells with one of its residues.
struct Slot {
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

#[derive(Debug, Clone, Default)]
pub struct Cell {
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

    pub fn cell(&self, mut number: u64) -> Cell {
        let slots = Vec::from_iter(self.digits.iter().map(|slots| {
            let slot = &slots[(number % slots.len() as u64) as usize];
            number /= slots.len() as u64;
            slot
        }));
        let share = |side: usize| slots.iter().map(|slot| slot.shares[side]).product::<f64>();
        Cell {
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
