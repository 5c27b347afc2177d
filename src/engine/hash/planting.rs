//! A planted tuple on its way through the join.
//!
//! Plain code picks a tuple A of one side and a tuple B of the other, both in a cell that is about
//! to be searched. When the real pass has written B's fingerprint, a copy follows it, shifted by the
//! exact difference of their values. So A and B agree like a solution, and must be offered as one.

use super::cells::{BucketPair, bucket_of};
use super::list::fingerprint;
use super::tiles::{SideLists, Tile};
use crate::congruence::SideId::{Probed, Stored};
use crate::congruence::{HALVES, IdPair, LocalTable, SIDES, SideId};
use crate::engine::audit::Dice;
use crate::engine::audit::plain_sides::Sides;

/// Cells that are tried for a tuple to plant. Few are empty, except in the smallest searches.
pub const MOST_CELLS_TRIED: usize = 8;
/// Blocks that are tried before a side of a cell is taken to be empty. More would plant a tuple
/// more often in sparse cells, and cost more in empty ones.
const MOST_BLOCKS_TRIED: usize = 256;

/// Chooses a tuple of a block; `None` if there is none, or the search leaves out the one that it chose.
pub type Pick<'a> = &'a dyn Fn(SideId, BucketPair, &mut Dice) -> Option<IdPair>;

/// Draws a block of one side of a cell, one modulus at a time, and then a tuple of it.
fn draw_member(
    locals: &[LocalTable],
    cell: u64,
    side: SideId,
    pick: Pick,
    dice: &mut Dice,
) -> Option<IdPair> {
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
        let classes = HALVES.map(|half| Vec::from_iter(block.iter().map(|pair| pair[half])));
        let buckets = HALVES.map(|half| bucket_of(locals, side, half, &classes[half]));
        pick(side, buckets, dice)
    })
}

/// Each array has the two **members** of the planted tuple: its A and its B.
pub struct Planting {
    /// The side in whose lists it is. In a mirrored case that is `Stored` for both.
    listed_in: [SideId; 2],
    id_pairs: [IdPair; 2],
    fingerprints: [u32; 2],
    /// The member that is among the values stored now.
    stored: Option<SideId>,
}

impl Planting {
    /// `None` if no tuple was found on some side of the cell. The caller tells the audit.
    pub fn draw(
        sides: &dyn Sides,
        locals: &[LocalTable],
        cell: u64,
        pick: Pick,
        dice: &mut Dice,
    ) -> Option<Planting> {
        let listed_in = [Stored, if sides.is_mirrored() { Stored } else { Probed }];
        let mut draw = |member: SideId| draw_member(locals, cell, listed_in[member], pick, dice);
        let mut id_pairs = [draw(Stored)?, draw(Probed)?];
        if sides.is_mirrored() {
            // A mirrored case pairs the smaller entry first.
            id_pairs.sort_unstable();
        }
        let fingerprints = sides.values(id_pairs).each_ref().map(fingerprint);
        // Members with equal values would be a solution, which the real pass must not meet twice.
        (fingerprints[Stored] != fingerprints[Probed]).then_some(Planting {
            listed_in,
            id_pairs,
            fingerprints,
            stored: None,
        })
    }

    pub fn id_pairs(&self) -> [IdPair; 2] {
        self.id_pairs
    }

    /// The stored values make way for those of the next pass.
    pub fn forget_stored(&mut self) {
        self.stored = None;
    }

    /// Looks for the members among the values of a tile, which are stored or probed by their `role`. If one is there
    /// and the other is stored, it returns the offset of the one and the value of its shifted copy.
    #[cold]
    pub fn follow(
        &mut self,
        source: SideLists,
        tile: Tile,
        values: &[u32],
        role: SideId,
    ) -> Option<(usize, u32)> {
        for member in SIDES {
            let (print, id_pair) = (self.fingerprints[member], self.id_pairs[member]);
            if self.listed_in[member] != source.side || !values.contains(&print) {
                continue;
            }
            let is_member = |&i: &usize| values[i] == print && source.id_pair(tile, i) == id_pair;
            let Some(offset) = (0..values.len()).find(is_member) else {
                continue;
            };
            if self.stored == Some(member.other()) {
                return Some((offset, self.fingerprints[member.other()]));
            } else if role == Stored {
                self.stored = Some(member);
            }
        }
        None
    }
}
