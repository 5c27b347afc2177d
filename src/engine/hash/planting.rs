//! The audit of the `hash` engine: a look into each list, and a planted tuple.
//!
//! Plain code picks a tuple A of one side and a tuple B of the other, both in a cell that is about
//! to be searched. When the real pass has written B's fingerprint, a copy follows it, shifted by the
//! exact difference of their values. So A and B agree like a solution, and must be offered as one.

use num_bigint::BigInt;

use super::case::{HashCase, listed_sides};
use super::cells::{Buckets, strides};
use super::list::fingerprint;
use super::tiles::{SideLists, Tile, TileLog};
use crate::congruence::HalfId::{Inner, Outer};
use crate::congruence::IdPair;
use crate::congruence::SideId::{Probed, Stored};
use crate::congruence::{HALVES, HalfId, LocalTable, SideId};
use crate::engine::shared::audit::{Audit, Dice};
use crate::engine::shared::plain_sides::{self, PlainSide};
use crate::plan::Search;

/// Blocks that are tried before a side of a cell is taken to be empty. More would plant a tuple
/// more often in sparse cells, and cost more in empty ones.
const MOST_BLOCKS_TRIED: usize = 256;

fn plain_side(case: &HashCase, side: SideId) -> PlainSide<'_> {
    PlainSide {
        shape: &case.shape,
        locals: &case.locals,
        side,
    }
}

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

/// Checks that tuples drawn from the box are in their buckets, with the right fingerprints.
pub fn check_lists(case: &HashCase, dice: &mut Dice, audit: &mut Audit) {
    for (side, half) in listed_sides(&case.shape).flat_map(|side| HALVES.map(|half| (side, half))) {
        let (plain, list) = (plain_side(case, side), &case.lists[side as usize][half]);
        let mut tuples = plain.draw_listed(half, dice);
        // Drawing can miss all tuples of a sparse list, so one of its own is looked up too.
        if let Some(&id) = dice.choose(&list.ids[..list.len()]) {
            let own = plain.listed(half, id);
            audit.check(
                own.is_some(),
                "a list holds a tuple that a congruence rules out",
            );
            tuples.extend(own);
        }
        for tuple in tuples {
            let bucket = list.bucket(bucket_of(
                &case.locals,
                side,
                half,
                tuple.classes.into_iter(),
            ));
            let bucket = bucket.start as usize..bucket.end as usize;
            let found = list.ids[bucket.clone()].binary_search(&tuple.id);
            let print = found.map(|place| list.fingerprints[bucket.start + place]);
            audit.check(
                print == Ok(fingerprint(&tuple.value)),
                "a list lacks a tuple, or has a wrong value for it",
            );
        }
    }
}

/// A member of the planted tuple: its A or its B.
#[derive(Clone, Copy)]
struct PlantedSide {
    /// The side in whose lists it is. In a mirrored case that is `Stored` for both members.
    side: SideId,
    id_pair: IdPair,
    /// In the inner and the outer list.
    places: [u32; 2],
    fingerprint: u32,
}

impl PlantedSide {
    /// Draws a block of the cell, one modulus at a time, and then an entry of each bucket.
    fn draw(
        (locals, cell): (&[LocalTable], u64),
        (SideLists { side, lists, .. }, first): (SideLists, Buckets),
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
            let mut place = |half: HalfId| {
                let classes = block.iter().map(|pair| pair[half]);
                let bucket =
                    lists[half].bucket(first[half] + bucket_of(locals, side, half, classes));
                (!bucket.is_empty()).then(|| bucket.start + dice.below(bucket.len() as u64) as u32)
            };
            let places = [place(Inner)?, place(Outer)?];
            let id_pair = HALVES.map(|half| lists[half].ids[places[half] as usize]);
            is_searched(side, id_pair).then_some(PlantedSide {
                side,
                id_pair,
                places,
                fingerprint: 0,
            })
        })
    }
}

/// A planted tuple on its way through one cell.
pub struct Planting {
    members: [PlantedSide; 2],
    /// The member that is among the values stored now.
    stored: Option<usize>,
}

impl Planting {
    /// `None` if no tuple was found on some side of the cell.
    pub fn new(
        search: &Search,
        case: &HashCase,
        cell: u64,
        dice: &mut Dice,
        audit: &mut Audit,
    ) -> Option<Planting> {
        let lists = SideLists::both(case);
        let is_searched =
            |side: SideId, id_pair: IdPair| plain_side(case, side).is_searched(id_pair);
        let values = |id_pairs: [IdPair; 2]| plain_sides::values(&case.shape, id_pairs);
        let planting = Planting::draw(
            (&case.locals, cell),
            (lists, [[0; 2]; 2]),
            &is_searched,
            &values,
            dice,
        )?;
        plain_sides::plant(search, &case.shape, planting.id_pairs(), audit);
        Some(planting)
    }

    /// In any lists, for which plain code gives the `values` of the two sides. Their buckets are counted
    /// from `firsts`. The caller tells the audit.
    pub fn draw(
        cell: (&[LocalTable], u64),
        (lists, firsts): ([SideLists; 2], [Buckets; 2]),
        is_searched: &dyn Fn(SideId, IdPair) -> bool,
        values: &dyn Fn([IdPair; 2]) -> [BigInt; 2],
        dice: &mut Dice,
    ) -> Option<Planting> {
        let mut members = [
            PlantedSide::draw(cell, (lists[Stored], firsts[Stored]), is_searched, dice)?,
            PlantedSide::draw(cell, (lists[Probed], firsts[Probed]), is_searched, dice)?,
        ];
        if lists[Probed].side == Stored {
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
    pub fn follow(
        &mut self,
        (source, tile): (SideLists, Tile),
        (values, written): (&mut [u32], usize),
        is_stored: bool,
        log: &mut TileLog,
    ) -> Option<u32> {
        for (own, member) in self.members.iter().enumerate() {
            if member.side != source.side || !tile.holds(member.places) {
                continue;
            }
            let offset = (0..written).find(|&offset| {
                values[offset] == member.fingerprint
                    && source.id_pair(tile, offset) == member.id_pair
            })?;
            if self.stored == Some(1 - own) {
                values[written] = self.members[1 - own].fingerprint;
                log.record_copy(tile, offset);
                return Some(values[written]);
            } else if is_stored {
                self.stored = Some(own);
            }
        }
        None
    }
}
