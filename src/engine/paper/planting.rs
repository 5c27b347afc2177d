//! The audit of the paper's engines: a look into each list, and a planted tuple.
//!
//! Plain code picks a stored tuple A and a probed tuple B of the page. When the real pass reads B,
//! it also probes A's value, as if B had that. The hit goes through the post-processing, and A with B
//! must be offered as a solution.

use super::pairs::{OuterTuple, PaperCase};
use super::sorted::shortened;
use crate::congruence::SideId::{Probed, Stored};
use crate::congruence::{HALVES, IdPair, SIDES, SideId};
use crate::engine::audit::plain_sides::{self, PlainSide};
use crate::engine::audit::{Audit, Dice};
use crate::math::big_residue;
use crate::problem::Search;

/// Pairs that are tried before a side is taken to be empty. The paper's congruences leave one
/// listed pair in a few hundred.
const MOST_PAIRS_TRIED: usize = 4096;

/// One side of the planted tuple: its A or its B.
#[derive(Clone, Copy)]
pub struct PlantedPair {
    pub id_pair: IdPair,
    pub outer: OuterTuple,
    pub value: u64,
}

fn plain_side(case: &PaperCase, side: SideId) -> PlainSide<'_> {
    PlainSide {
        shape: &case.shape,
        locals: &case.locals,
        side,
    }
}

/// Checks that tuples drawn from the box are listed under their residue, with the right value.
pub fn check_lists(case: &PaperCase, dice: &mut Dice, audit: &mut Audit) {
    for (side, half) in SIDES
        .into_iter()
        .flat_map(|side| HALVES.map(|half| (side, half)))
    {
        let (plain, list) = (plain_side(case, side), &case.lists[side][half]);
        let mut tuples = plain.draw_listed(half, dice);
        // Drawing can miss all tuples of a sparse list, so one of its own is looked up too.
        if let Some(record) = dice.choose(list.records()) {
            let own = plain.listed(half, record.id.into());
            audit.check(
                own.is_some(),
                "a list holds a tuple that a congruence rules out",
            );
            tuples.extend(own);
        }
        for tuple in tuples {
            let value = shortened(&tuple.value, case.value_modulus);
            let records = list.with_residue(big_residue(&tuple.value, case.page_prime));
            let found = records
                .iter()
                .find(|record| u64::from(record.id) == tuple.id);
            audit.check(
                found.is_some_and(|record| record.value == value),
                "a list lacks a tuple, or has a wrong value for it",
            );
        }
    }
}

fn draw(
    case: &PaperCase,
    side: SideId,
    page: u64,
    dice: &mut Dice,
) -> Option<(IdPair, OuterTuple)> {
    let [inner, outer] = &case.lists[side];
    (0..MOST_PAIRS_TRIED).find_map(|_| {
        let residue = dice.below(case.page_prime);
        let id = dice.choose(outer.with_residue(residue))?.id;
        let partners = inner.with_residue((page + case.page_prime - residue) % case.page_prime);
        let id_pair = [dice.choose(partners)?.id, id].map(u64::from);
        (plain_side(case, side).is_searched(id_pair))
            .then_some((id_pair, OuterTuple { residue, id }))
    })
}

/// The stored and the probed side; `None` if no tuple was found on some side of the page.
pub fn plant(
    search: &Search,
    case: &PaperCase,
    page: u64,
    dice: &mut Dice,
    audit: &mut Audit,
) -> Option<[PlantedPair; 2]> {
    let drawn = [
        draw(case, Stored, page, dice)?,
        draw(case, Probed, page, dice)?,
    ];
    let values = plain_sides::plant(
        search,
        &case.shape,
        drawn.map(|(id_pair, _)| id_pair),
        audit,
    );
    Some(SIDES.map(|side| PlantedPair {
        id_pair: drawn[side].0,
        outer: drawn[side].1,
        value: shortened(&values[side], case.value_modulus),
    }))
}
