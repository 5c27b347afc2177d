//! The audit of a case: a look into each half, and a planted tuple.

use super::case::{Halves, HashCase, listed_sides};
use super::gathered::GatheredSide;
use super::list::{List, fingerprint};
use super::planting::{Planting, bucket_of};
use crate::congruence::{HALVES, HalfId, IdPair, SideId};

use crate::engine::audit::plain_sides::{self, PlainSide};
use crate::engine::audit::{Audit, Dice};
use crate::problem::Search;

const LACKING: &str = "a list lacks a tuple, or has a wrong value for it";
/// No further bucket of a half is gathered for a look once so many tuples have been, which take a millisecond.
const MOST_GATHERED: usize = 100_000;

fn plain_side(case: &HashCase, side: SideId) -> PlainSide<'_> {
    PlainSide {
        shape: &case.shape,
        locals: &case.locals,
        side,
    }
}

/// Checks that tuples drawn from the box are in their buckets, with the right fingerprints.
pub fn check_halves(case: &HashCase, dice: &mut Dice, audit: &mut Audit) {
    for (side, half) in listed_sides(&case.shape).flat_map(|side| HALVES.map(|half| (side, half))) {
        let plain = plain_side(case, side);
        match &case.halves {
            Halves::Listed(lists) => {
                check_list(plain, half, &lists[side as usize][half], dice, audit)
            }
            Halves::Gathered(all) => check_gathered(plain, half, &all[side as usize], dice, audit),
        }
    }
}

fn check_list(plain: PlainSide, half: HalfId, list: &List, dice: &mut Dice, audit: &mut Audit) {
    let mut tuples = plain.draw_listed(half, dice);
    // Drawing can miss all tuples of a sparse list, so one of its own is looked up too.
    if let Some(&id) = dice.choose(&list.ids[..list.len()]) {
        let own = plain.listed(half, id.into());
        audit.check(
            own.is_some(),
            "a list holds a tuple that a congruence rules out",
        );
        tuples.extend(own);
    }
    for tuple in tuples {
        let bucket = list.bucket(bucket_of(
            plain.locals,
            plain.side,
            half,
            tuple.classes.into_iter(),
        ));
        let bucket = bucket.start as usize..bucket.end as usize;
        let found = list.ids[bucket.clone()].binary_search(&(tuple.id as u32));
        let print = found.map(|place| list.fingerprints[bucket.start + place]);
        audit.check(print == Ok(fingerprint(&tuple.value)), LACKING);
    }
}

fn check_gathered(
    plain: PlainSide,
    half: HalfId,
    side: &GatheredSide,
    dice: &mut Dice,
    audit: &mut Audit,
) {
    let own = plain.shape.sides[plain.side].halves()[half];
    let id = own.draw(|end| dice.below(end));
    audit.check(
        side.fingerprint(half, id) == fingerprint(&own.value(id)),
        LACKING,
    );
    let mut gathered = 0;
    for tuple in plain.draw_listed(half, dice) {
        let bucket = bucket_of(plain.locals, plain.side, half, tuple.classes.into_iter());
        let mut print = None;
        side.visit_bucket(half, bucket, |list, bucket| {
            gathered += list.len();
            let place = list
                .bucket(bucket)
                .find(|&place| list.id(place as usize) == tuple.id);
            print = place.map(|place| list.fingerprints[place as usize]);
            print.is_none()
        });
        audit.check(print == Some(fingerprint(&tuple.value)), LACKING);
        if gathered > MOST_GATHERED {
            break;
        }
    }
}

/// `None` if no tuple was found on some side of the cell.
pub fn plant(
    search: &Search,
    case: &HashCase,
    cell: u64,
    dice: &mut Dice,
    audit: &mut Audit,
) -> Option<Planting> {
    let pick = |(side, half): (SideId, HalfId), bucket: u32, dice: &mut Dice| match &case.halves {
        Halves::Listed(lists) => lists[side as usize][half].choose(bucket, dice),
        Halves::Gathered(sides) => {
            let mut id = None;
            sides[side as usize].visit_bucket(half, bucket, |list, bucket| {
                id = list.choose(bucket, dice);
                id.is_none()
            });
            id
        }
    };
    let is_searched = |side: SideId, id_pair: IdPair| plain_side(case, side).is_searched(id_pair);
    let values = |id_pairs: [IdPair; 2]| plain_sides::values(&case.shape, id_pairs);
    let planting = Planting::draw(
        (&case.locals, cell),
        (case.shape.mirrored, &pick),
        &is_searched,
        &values,
        dice,
    )?;
    plain_sides::plant(search, &case.shape, planting.id_pairs(), audit);
    Some(planting)
}
