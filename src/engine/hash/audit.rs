//! The audit of a case: a look into each half, and a planted tuple.

use super::case::{Halves, HashCase, listed_sides};
use super::cells::{BucketPair, bucket_of};
use super::list::{List, fingerprint};
use super::planting::Planting;
use crate::congruence::HalfId::{Inner, Outer};
use crate::congruence::{HALVES, HalfId, SideId};
use crate::engine::audit::plain_sides::{PlainSide, Sides};
use crate::engine::audit::{Audit, Dice};

pub const LACKING: &str = "a list lacks a tuple, or has a wrong value for it";
/// No further bucket of a half is gathered for a look once so many tuples have been, which take a millisecond.
const MOST_GATHERED: usize = 100_000;

fn plain_side(case: &HashCase, side: SideId) -> PlainSide<'_> {
    PlainSide {
        shape: &case.shape,
        locals: &case.locals,
        side,
    }
}

/// Visits the lists that hold a bucket, each with its number in them, until `visit` returns false.
fn visit_bucket(
    case: &HashCase,
    side: SideId,
    half: HalfId,
    bucket: u32,
    mut visit: impl FnMut(&List, u32) -> bool,
) {
    match &case.halves {
        Halves::Listed(lists) => _ = visit(&lists[side as usize][half], bucket),
        Halves::Gathered(sides) => sides[side as usize].visit_bucket(half, bucket, visit),
    }
}

/// Checks that tuples drawn from the box are in their buckets, with the right fingerprints.
pub fn check_halves(case: &HashCase, dice: &mut Dice, audit: &mut Audit) {
    for (side, half) in listed_sides(&case.shape).flat_map(|side| HALVES.map(|half| (side, half))) {
        let plain = plain_side(case, side);
        let mut tuples = plain.draw_listed(half, dice);
        // Drawing can miss all tuples of a sparse half, so one more is checked that needs no luck.
        match &case.halves {
            Halves::Listed(lists) => {
                let list = &lists[side as usize][half];
                if let Some(&id) = dice.choose(&list.ids[..list.len()]) {
                    let own = plain.listed(half, id.into());
                    audit.check(
                        own.is_some(),
                        "a list holds a tuple that a congruence rules out",
                    );
                    tuples.extend(own);
                }
            }
            Halves::Gathered(sides) => {
                let own = case.shape.sides[side].halves()[half];
                let id = own.draw(|end| dice.below(end));
                let print = sides[side as usize].fingerprint(half, id);
                audit.check(print == fingerprint(&own.value(id)), LACKING);
            }
        }
        let mut gathered = 0;
        for tuple in tuples {
            let (bucket, mut print) = (bucket_of(&case.locals, side, half, &tuple.classes), None);
            visit_bucket(case, side, half, bucket, |list, bucket| {
                gathered += list.long_ids.len();
                print = (list.find(bucket, tuple.id)).map(|place| list.fingerprints[place]);
                print.is_none()
            });
            audit.check(print == Some(fingerprint(&tuple.value)), LACKING);
            if gathered > MOST_GATHERED {
                break;
            }
        }
    }
}

pub fn draw_planting(
    case: &HashCase,
    sides: &dyn Sides,
    cell: u64,
    dice: &mut Dice,
) -> Option<Planting> {
    let pick = |side: SideId, buckets: BucketPair, dice: &mut Dice| {
        let mut choose = |half: HalfId| {
            let mut id = None;
            visit_bucket(case, side, half, buckets[half], |list, bucket| {
                id = list.choose(bucket, dice);
                id.is_none()
            });
            id
        };
        Some([choose(Inner)?, choose(Outer)?])
            .filter(|&ids| plain_side(case, side).is_searched(ids))
    };
    Planting::draw(sides, &case.locals, cell, &pick, dice)
}
