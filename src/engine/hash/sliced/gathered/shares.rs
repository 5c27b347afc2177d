//! From units to shares of cells. This decides which page holds a tuple, and so may never change.
//!
//! Cells differ much in cost. So each residue has a length, and a cell is as long as the product of those of its
//! residues. The cells are laid end to end, with the first modulus changing slowest, and cut into equal units.

use std::ops::Range;

use super::side::{pairs_by_residue, shuffled};
use crate::congruence::LocalTable;
use crate::congruence::SideId::Probed;
use crate::engine::hash::sliced::definition::Gathering;
use crate::engine::shared::borders::Borders;
use crate::math::share_of;

/// A share of one cell.
pub struct CellShare {
    /// For each modulus, the number of its residue among the admissible ones.
    pub cell: Vec<usize>,
    positions: Range<u64>,
    length: u64,
}

impl CellShare {
    /// Its part of the pieces of the cell's probed side, which has so many.
    pub fn pieces(&self, count: u64) -> Range<u64> {
        let border =
            |at: u64| (u128::from(at) * u128::from(count) / u128::from(self.length)) as u64;
        border(self.positions.start)..border(self.positions.end)
    }
}

fn total(lengths: &[Vec<u8>]) -> u128 {
    let sum = |own: &Vec<u8>| own.iter().map(|&length| u128::from(length)).sum::<u128>();
    lengths.iter().map(sum).product()
}

/// The share that begins at a position, and is at most so long.
fn share_at(lengths: &[Vec<u8>], mut position: u128, most: u128) -> CellShare {
    let (mut cell, mut length) = (Vec::new(), 1);
    for (k, own) in lengths.iter().enumerate() {
        let (scale, mut residue) = (length * total(&lengths[k + 1..]), 0);
        while let Some(rest) = position.checked_sub(scale * u128::from(own[residue])) {
            (position, residue) = (rest, residue + 1);
        }
        length *= u128::from(own[residue]);
        cell.push(residue);
    }
    CellShare {
        cell,
        positions: position as u64..length.min(position + most) as u64,
        length: length as u64,
    }
}

pub fn cell_shares(gathering: &Gathering, units: Range<u128>) -> impl Iterator<Item = CellShare> {
    let whole = 0..total(&gathering.lengths);
    let share = |unit: u128| share_of(&whole, unit as u64, gathering.units);
    let (mut position, end) = (share(units.start).start, share(units.end - 1).end);
    std::iter::from_fn(move || {
        let own =
            (position < end).then(|| share_at(&gathering.lengths, position, end - position))?;
        position += u128::from(own.positions.end - own.positions.start);
        Some(own)
    })
}

/// Where some units begin, and the order of the pieces there. What is noted may never change.
pub fn note_borders(
    gathering: &Gathering,
    locals: &[LocalTable],
    units: Range<u128>,
    borders: &mut Borders,
) {
    borders.note([units.end]);
    let Some(own) = cell_shares(gathering, units).next() else {
        return;
    };
    let mut count = 1;
    for (local, &residue) in locals.iter().zip(&own.cell) {
        let pairs = &pairs_by_residue(local, Probed)[residue];
        borders.note(pairs.as_flattened().iter().chain([&residue]));
        count *= pairs.len() as u64;
    }
    let pieces = own.pieces(count);
    borders.note([pieces.start, pieces.end, shuffled(pieces.start, count)]);
}
