//! What a gathered case costs. This only shapes new layouts, and may change freely.
//!
//! Each kind of work is done a number of times that is a product: of the lengths of some lists, and of one factor
//! for each modulus. So the cost is the sum of a few such products.
//!
//! The costs are fitted to a Zen 3 on which the forecasts for slices hold too, so that the two compare fairly.

use super::classes::Classes;
use super::side::pairs_by_residue;
use crate::congruence::SideId::{Probed, Stored};
use crate::congruence::{HALVES, LocalTable, SIDES};
use crate::engine::cost::Cost;
use crate::engine::hash::sliced::definition::PerHalf;

/// For each cell: finding it, and emptying the store.
pub const CELL: Cost = Cost::nanos(3000.0);
/// For each value of the stored and of the probed side: writing it, and inserting it or looking it up.
pub const VALUE: [Cost; 2] = [Cost::nanos(33.0), Cost::nanos(3.3)];
/// What each look-up costs more for each value in the store, which pushes the filter out of the caches.
pub const CROWDING: Cost = Cost::nanos(1.05e-6);
/// For each piece, and for each digit of its link.
pub const PIECE: Cost = Cost::nanos(300.0);
pub const DIGIT: Cost = Cost::nanos(1.0);
/// For each entry of a piece: gathering it. And what it costs more if it has a digit to be sorted or looked up by.
pub const ENTRY: Cost = Cost::nanos(0.8);
pub const ENTRY_WITH_DIGIT: Cost = Cost::nanos(5.6);
/// For each entry of a first column in a block, and for each block.
pub const ROW: Cost = Cost::nanos(15.0);
pub const BLOCK: Cost = Cost::nanos(42.0);

/// With more values in the store, a worker would need too much memory.
pub const MOST_STORED: f64 = 8e6;
/// With more entries, the average class would come in many portions.
const MOST_ENTRIES: f64 = 4e5;

/// A number for each kind of work.
#[derive(Clone, Copy, Default)]
pub struct Work {
    pub cells: f64,
    pub values: [f64; 2],
    /// The pairs of a stored and a probed value of the same cell.
    pub crowding: f64,
    pub pieces: [f64; 2],
    pub entries: PerHalf<f64>,
    pub rows: PerHalf<f64>,
    pub blocks: PerHalf<f64>,
}

impl Work {
    fn numbers(&mut self) -> impl Iterator<Item = &mut f64> {
        let of_halves = [&mut self.entries, &mut self.rows, &mut self.blocks];
        ([&mut self.cells, &mut self.crowding].into_iter())
            .chain(&mut self.values)
            .chain(&mut self.pieces)
            .chain(of_halves.into_iter().flatten().flatten())
    }

    pub fn combined(mut self, mut other: Work, by: impl Fn(f64, f64) -> f64) -> Work {
        (self.numbers().zip(other.numbers())).for_each(|(a, b)| *a = by(*a, *b));
        self
    }

    pub fn times(self, other: Work) -> Work {
        self.combined(other, |a, b| a * b)
    }

    pub fn dot(self, other: Work) -> f64 {
        self.times(other).numbers().map(|term| *term).sum()
    }

    /// The factors of one modulus, for each of its admissible residues.
    pub fn of_residues(local: &LocalTable, classes: &PerHalf<Classes>) -> Vec<Work> {
        let mut works = vec![Work::default(); local.residues.len()];
        for side in SIDES {
            let of_classes = classes[side].each_ref().map(|own| {
                let rows = |class: usize| own.blocks[class].iter().map(|b| own.columns[0][b[0]].1);
                let factors = |c: usize| [own.share(c), rows(c).sum(), rows(c).len() as f64];
                Vec::from_iter((0..own.blocks.len()).map(factors))
            });
            for (work, pairs) in works.iter_mut().zip(pairs_by_residue(local, side)) {
                for pair in pairs {
                    let mut values = 1.0;
                    for half in HALVES {
                        let [share, rows, blocks] = of_classes[half][pair[half]];
                        work.entries[side][half] += share;
                        work.rows[side][half] += rows;
                        work.blocks[side][half] += blocks;
                        values *= share;
                    }
                    work.values[side] += values;
                    work.pieces[side] += 1.0;
                }
            }
        }
        for work in &mut works {
            (work.cells, work.crowding) = (1.0, work.values[Stored] * work.values[Probed]);
        }
        works
    }

    /// The values in the store while a typical one is looked up.
    pub fn stored(&self) -> f64 {
        self.crowding / self.values[Probed].max(f64::MIN_POSITIVE)
    }

    /// At least 1; more if the store or the classes are too large.
    pub fn penalty(&self) -> f64 {
        let longest = SIDES.map(|side| {
            let [inner, outer] = self.entries[side];
            inner.max(outer) / self.pieces[side].max(1.0) / MOST_ENTRIES
        });
        let excess = longest
            .into_iter()
            .fold(self.stored() / MOST_STORED, f64::max);
        excess.max(1.0).powi(2)
    }
}
