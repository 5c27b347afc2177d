//! A planted tuple on its way through the join.
//!
//! Plain code picks a tuple A of one side and a tuple B of the other, both in a cell that is about
//! to be searched. When the real pass has written B's fingerprint, a copy follows it, shifted by the
//! exact difference of their values. So A and B agree like a solution, and must be offered as one.

use num_bigint::BigInt;

use super::cells::strides;
use super::list::fingerprint;
use super::log::TileLog;
use super::tiles::{SideLists, Tile};
use crate::congruence::HalfId::{Inner, Outer};
use crate::congruence::SideId::{Probed, Stored};
use crate::congruence::{HalfId, IdPair, LocalTable, SideId};
use crate::engine::audit::Dice;

/// Blocks that are tried before a side of a cell is taken to be empty. More would plant a tuple
/// more often in sparse cells, and cost more in empty ones.
const MOST_BLOCKS_TRIED: usize = 256;

/// Chooses a tuple of a bucket of a half, and gives its id.
pub type Pick<'a> = &'a dyn Fn((SideId, HalfId), u32, &mut Dice) -> Option<u64>;

pub fn bucket_of(
    locals: &[LocalTable],
    side: SideId,
    half: HalfId,
    classes: impl Iterator<Item = usize>,
) -> u32 {
    let weighted = classes.zip(strides(locals, side, half));
    weighted
        .map(|(class, stride)| class as u64 * stride)
        .sum::<u64>() as u32
}

/// A member of the planted tuple: its A or its B.
#[derive(Clone, Copy)]
struct PlantedSide {
    /// The side in whose lists it is. In a mirrored case that is `Stored` for both members.
    side: SideId,
    id_pair: IdPair,

    fingerprint: u32,
}

impl PlantedSide {
    /// Draws a block of the cell, one modulus at a time, and then an entry of each bucket.
    fn draw(
        (locals, cell): (&[LocalTable], u64),
        (side, pick): (SideId, Pick),
        is_searched: &dyn Fn(SideId, IdPair) -> bool,
        dice: &mut Dice,
    ) -> Option<PlantedSide> {
        let mut rest = cell;
        let pairs_in_cell = |local: &LocalTable| {
            let count = local.residues.len() as u64;
            let residue = local.residues[(rest % count) as usize];
            rest /= count;
            let pairs = local.pairs(side).filter(|pair| pair.0 == residue);
            Vec::from_iter(pairs.map(|pair| pair.1))
        };
        let choices = Vec::from_iter(locals.iter().map(pairs_in_cell));
        (0..MOST_BLOCKS_TRIED).find_map(|_| {
            let block = choices.iter().map(|pairs| dice.choose(pairs));
            let block: Vec<&[usize; 2]> = block.collect::<Option<_>>()?;
            let mut entry = |half: HalfId| {
                pick(
                    (side, half),
                    bucket_of(locals, side, half, block.iter().map(|pair| pair[half])),
                    dice,
                )
            };
            let id_pair = [entry(Inner)?, entry(Outer)?];
            is_searched(side, id_pair).then_some(PlantedSide {
                side,
                id_pair,
                fingerprint: 0,
            })
        })
    }
}

pub struct Planting {
    members: [PlantedSide; 2],
    /// The member that is among the values stored now.
    stored: Option<usize>,
}

impl Planting {
    /// Plain code gives the `values` of the two sides. `None` if no tuple was found on some side of the cell.
    /// The caller tells the audit.
    pub fn draw(
        cell: (&[LocalTable], u64),
        (mirrored, pick): (bool, Pick),
        is_searched: &dyn Fn(SideId, IdPair) -> bool,
        values: &dyn Fn([IdPair; 2]) -> [BigInt; 2],
        dice: &mut Dice,
    ) -> Option<Planting> {
        let mut members = [
            PlantedSide::draw(cell, (Stored, pick), is_searched, dice)?,
            PlantedSide::draw(
                cell,
                (if mirrored { Stored } else { Probed }, pick),
                is_searched,
                dice,
            )?,
        ];
        if mirrored {
            // A mirrored case pairs different entries, the smaller one first.
            members.sort_by_key(|member| member.id_pair);
            if members[0].id_pair == members[1].id_pair {
                return None;
            }
        }
        let id_pairs = members.map(|member| member.id_pair);
        // Members with equal values would be a solution, which the real pass must not meet twice.
        let values = values(id_pairs);
        if fingerprint(&values[Stored]) == fingerprint(&values[Probed]) {
            return None;
        }
        for (member, value) in members.iter_mut().zip(&values) {
            member.fingerprint = fingerprint(value);
        }
        Some(Planting {
            members,
            stored: None,
        })
    }

    pub fn id_pairs(&self) -> [IdPair; 2] {
        self.members.map(|member| member.id_pair)
    }

    /// The stored values make way for those of the next pass.
    pub fn forget_stored(&mut self) {
        self.stored = None;
    }

    /// Looks for the members among the `written` values of a tile. If one is there and the other
    /// is stored, it adds the shifted copy to `values` and `log`, and returns that.
    #[cold]
    pub fn follow(
        &mut self,
        (source, tile): (SideLists, Tile),
        (values, written): (&mut [u32], usize),
        is_stored: bool,
        log: &mut TileLog,
    ) -> Option<u32> {
        for (own, member) in self.members.iter().enumerate() {
            if member.side != source.side || !values[..written].contains(&member.fingerprint) {
                continue;
            }
            let is_member = |&offset: &usize| {
                values[offset] == member.fingerprint
                    && source.id_pair(tile, offset) == member.id_pair
            };
            let Some(offset) = (0..written).find(is_member) else {
                continue;
            };
            if self.stored == Some(1 - own) {
                values[written] = self.members[1 - own].fingerprint;
                log.record_copy(offset);
                return Some(values[written]);
            } else if is_stored {
                self.stored = Some(own);
            }
        }
        None
    }
}
