//! One side of a case: its columns, the pieces of its cells, and which entries of a piece meet.

use super::classes::{Classes, column_places};
use super::column::Column;
use crate::congruence::HalfId::Inner;
use crate::congruence::{HALVES, LocalTable, SideId};
use crate::engine::Stage;
use crate::engine::hash::sliced::definition::{Gathering, SlicedCase};
use crate::engine::hash::sliced::diagonal::Diagonal;
use crate::engine::hash::sliced::half::SlicedHalf;
use crate::math::mul_mod;

/// A staircase is cut into so many steps, and about one pair in so many is out of order. It decides which useless
/// pairs go into a checksum, so a change needs a new revision.
const STEPS: u64 = 32;

/// For each modulus, a class of the inner and one of the outer half.
pub type PieceClasses = [[usize; 2]];

/// Which inner and outer entries of a piece are added.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Meeting {
    All,
    /// Those with equal digits.
    Linked,
    /// Those in which the inner digit is at most the outer.
    Ordered,
}

/// A digit is a key, scaled down and rounded. So equal keys have equal digits, and a lesser key no greater digit.
#[derive(Clone, Copy)]
pub struct Digits {
    pub count: usize,
    keys: u32,
    scale: u32,
}

impl Digits {
    fn new(keys: u64, count: u64) -> Digits {
        Digits {
            count: count as usize,
            keys: keys as u32,
            scale: ((count << 32) / keys).min(u32::MAX.into()) as u32,
        }
    }

    /// Of the sum of two keys.
    #[inline(always)]
    pub fn of(self, sum: u32) -> u32 {
        let key = sum.min(sum.wrapping_sub(self.keys));
        ((u64::from(key) * u64::from(self.scale)) >> 32) as u32
    }
}

pub struct GatheredHalf<'a> {
    pub own: SlicedHalf<'a>,
    /// That by which its pairs are listed, or 1.
    pub chain: u64,
    /// For each modulus.
    pub classes: Vec<Classes>,
    pub columns: [Column; 2],
    /// Of a portion of a class.
    pub most_entries: usize,
}

pub struct GatheredSide<'a> {
    pub halves: [GatheredHalf<'a>; 2],
    pub meeting: Meeting,
    pub digits: Digits,
    /// For each modulus and each of its admissible residues, the pairs of classes that have it.
    pairs: Vec<Vec<Vec<[usize; 2]>>>,
}

/// Pieces differ much in cost, and neighbours are alike, so a page takes every so many. The step is a prime above any
/// `count`, so each piece comes once.
pub fn shuffled(number: u64, count: u64) -> u64 {
    mul_mod(number, (1 << 61) - 1, count)
}

/// For each admissible residue, the pairs of classes that have it.
pub fn pairs_by_residue(local: &LocalTable, side: SideId) -> Vec<Vec<[usize; 2]>> {
    let mut pairs = vec![Vec::new(); local.residues.len()];
    for (residue, classes) in local.pairs(side) {
        pairs[local.residues.partition_point(|&r| r < residue)].push(classes);
    }
    pairs
}

impl<'a> GatheredSide<'a> {
    pub fn new(
        diagonal: &'a Diagonal,
        case: &'a SlicedCase,
        gathering: &Gathering,
        locals: &[LocalTable],
        side: SideId,
        most_entries: usize,
    ) -> GatheredSide<'a> {
        let halves = HALVES.map(|half| {
            let own = SlicedHalf::new(diagonal, case, side, half);
            let chain = gathering.chains[side][half];
            let places = column_places(own.parts.len(), chain);
            let classes = Vec::from_iter(locals.iter().map(|q| Classes::new(own, &places, q)));
            GatheredHalf {
                own,
                chain,
                columns: [0, 1].map(|i| Column::new(own, i, places[i].clone(), chain, &classes)),
                classes,
                most_entries,
            }
        });
        let (meeting, digits) = match case.link_of(side) {
            Some(link) => (Meeting::Linked, Digits::new(link.modulus, link.digits(1))),
            None if case.is_ordered(diagonal, side) => {
                let (low, high) = diagonal.range(case.halves[side][Inner][0]);
                let values = (high - low + 1).max(1) as u64;
                (Meeting::Ordered, Digits::new(values, STEPS))
            }
            None => (Meeting::All, Digits::new(1, 1)),
        };
        GatheredSide {
            halves,
            meeting,
            digits,
            pairs: locals.iter().map(|q| pairs_by_residue(q, side)).collect(),
        }
    }

    /// A cell is given by the number of its residue at each modulus.
    fn pairs_of(&self, cell: &[usize]) -> impl Iterator<Item = &[[usize; 2]]> {
        let shift = usize::from(Stage::Paging.is_broken());
        (self.pairs.iter().zip(cell)).map(move |(own, r)| &own[(r + shift) % own.len()][..])
    }

    pub fn pieces(&self, cell: &[usize]) -> u64 {
        self.pairs_of(cell).map(|own| own.len() as u64).product()
    }

    /// The shuffled number of a piece has its pairs as digits, the first modulus the lowest. That decides which page
    /// holds a tuple, and so may never change.
    pub fn classes_of_piece(&self, cell: &[usize], number: u64) -> Vec<[usize; 2]> {
        let mut number = shuffled(number, self.pieces(cell));
        let digit = |pairs: &[[usize; 2]]| {
            let pair = pairs[(number % pairs.len() as u64) as usize];
            number /= pairs.len() as u64;
            pair
        };
        self.pairs_of(cell).map(digit).collect()
    }
}
