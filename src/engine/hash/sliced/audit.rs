//! The audit of sliced lists, by plain code in exact arithmetic.

use std::cmp::Ordering;

use num_bigint::BigInt;

use super::definition::ALL_HALVES;
use super::half::{SlicedHalf, slice_of};
use super::lists::Lists;
use crate::congruence::HalfId::{Inner, Outer};
use crate::congruence::SideId::Probed;
use crate::congruence::{HALVES, HalfId, LocalTable, PolynomialModulo, SideId};
use crate::engine::audit::plain_sides::Sides;
use crate::engine::audit::{Audit, Dice};
use crate::engine::hash::cells::{BucketPair, bucket_count, bucket_of};
use crate::engine::hash::list::fingerprint;
use crate::engine::hash::planting::Planting;
use crate::math::big_residue;

/// In each list, so many of its own tuples are looked up, so many that begin like those, and so many others.
const TUPLES_LOOKED_UP: usize = 4;
/// Values that are tried for a part. A long chain leaves few, and then some draws find none.
const MOST_STEPS: usize = 1 << 12;

/// A tuple that some portion of a slice must hold.
pub struct RequiredTuple {
    side: SideId,
    half: HalfId,
    bucket: u32,
    values: Vec<i128>,
    fingerprint: u32,
}

/// One slice of a half, under the tables of one coarse pair.
struct PlainSlice<'a> {
    own: SlicedHalf<'a>,
    slice: u64,
    locals: &'a [LocalTable],
}

impl PlainSlice<'_> {
    /// The digit that the link gives to a tuple; `None` if it is in another slice.
    fn digit_of(&self, values: &[i128]) -> Option<u64> {
        let Some(link) = self.own.link else {
            return Some(0);
        };
        let sum = big_residue(&self.own.sum(values), link.modulus);
        let key = link.key(self.own.half, sum, self.own.diagonal.constant());
        let keys = link.keys(self.slice, self.own.slices);
        keys.contains(&key).then(|| (key - keys.start) / link.step)
    }

    /// `None` if the list need not have these values. They are in the slice, and in order.
    fn require(&self, values: Vec<i128>) -> Option<RequiredTuple> {
        let SlicedHalf {
            diagonal,
            side,
            half,
            ..
        } = self.own;
        let (least, most) = diagonal.cancellable_sums(self.own.parts);
        let (sum, value) = (self.own.sum(&values), self.own.on_side(&values).sum());
        if sum < least
            || sum > most
            || big_residue(&(sum + diagonal.constant()), self.own.chain()) != 0
        {
            return None;
        }
        let class = |local: &LocalTable| self.own.class(&values, local);
        let classes: Vec<usize> = self.locals.iter().map(class).collect::<Option<_>>()?;
        let first = self.digit_of(&values)? * bucket_count(self.locals, side, half);
        Some(RequiredTuple {
            side,
            half,
            bucket: first as u32 + bucket_of(self.locals, side, half, &classes),
            fingerprint: fingerprint(&value),
            values,
        })
    }

    /// A quick test of whether a value of the last part, after these, fits the chain and the coarse pair.
    fn completes(&self, values: &[i128]) -> impl Fn(i128) -> bool {
        let own = self.own;
        let terms = &own.diagonal.summands[own.parts[values.len()]].form.terms;
        let needed = big_residue(&-(own.sum(values) + own.diagonal.constant()), own.chain());
        let before: BigInt = own.on_side(values).sum();
        let coarse = Vec::from_iter(self.locals[own.case.moduli.len()..].iter().map(|local| {
            let q = local.modulus.value;
            (
                local,
                big_residue(&before, q),
                PolynomialModulo::new(terms, q),
            )
        }));
        let form = PolynomialModulo::new(terms, own.chain());
        move |value| {
            let fits = |(local, before, form): &(&LocalTable, u64, PolynomialModulo)| {
                let (q, last) = (local.modulus.value, form.evaluate(&[value]));
                let sum = before + if own.side == Probed { q - last } else { last };
                local.sides[own.side].codes[own.half].contains(&local.modulus.code(sum % q, false))
            };
            form.evaluate(&[value]) == needed && coarse.iter().all(fits)
        }
    }

    /// Goes on from `values` by trying those of each further part in turn, from a random one on.
    fn draw(&self, mut values: Vec<i128>, dice: &mut Dice) -> Option<RequiredTuple> {
        let (own, signatures) = (self.own, &self.own.case.signatures);
        for (place, &part) in own.parts.iter().enumerate().skip(values.len()) {
            let (mut low, mut high) = own.diagonal.range(part);
            for (&earlier, &value) in own.parts.iter().zip(&values) {
                match own.diagonal.order(signatures, earlier, part) {
                    Ordering::Less => low = low.max(value),
                    Ordering::Greater => high = high.min(value),
                    Ordering::Equal => {}
                }
            }
            let (before, is_last) = (values.clone(), place + 1 == own.parts.len());
            let completes = self.completes(&before);
            let is_linked = |value: i128| self.digit_of(&[&before[..], &[value]].concat());
            let fits = |&value: &i128| {
                (place > 0 || own.link.is_some() || slice_of(value, own.slices) == self.slice)
                    && own.diagonal.takes(part, signatures[part], value)
                    && (!is_last || completes(value) && is_linked(value).is_some())
            };
            let mut tried = (dice.within((low, high))..=high).take(MOST_STEPS);
            values.push(tried.find(fits)?);
        }
        self.require(values)
    }
}

impl Lists<'_> {
    /// Draws tuples that the slices must hold, some from the box and some from the lists at hand.
    pub fn draw_required(&self, dice: &mut Dice, audit: &mut Audit) -> Vec<RequiredTuple> {
        let mut required = Vec::new();
        for (side, half) in ALL_HALVES {
            let (list, portion) = (&self.lists[side][half], &self.portions[side][half]);
            // This much can be checked of an empty list too.
            let is_covered =
                list.starts.is_sorted() && list.starts.last() == Some(&(list.len() as u32));
            audit.check(is_covered, "the buckets of a list do not cover it");
            let plain = PlainSlice {
                own: self.half(side, half),
                slice: portion.slice,
                locals: &self.locals,
            };
            let length = plain.own.parts.len();
            for kept in [0, length.saturating_sub(1), length].repeat(TUPLES_LOOKED_UP) {
                let id = dice.choose(&list.ids[..list.len()]);
                let first = id.map(|&id| self.entry(side, half, id.into()).take(kept).collect());
                required.extend(plain.draw(first.unwrap_or_default(), dice));
            }
        }
        required
    }

    /// Whether the tuple is in its bucket, with the right fingerprint.
    pub fn holds(&self, tuple: &RequiredTuple) -> bool {
        let list = &self.lists[tuple.side][tuple.half];
        list.bucket(tuple.bucket).any(|place| {
            let values = || self.entry(tuple.side, tuple.half, list.id(place as usize));
            list.fingerprints[place as usize] == tuple.fingerprint
                && values().eq(tuple.values.iter().copied())
        })
    }

    /// `None` if no tuple was found on some side of the cell.
    pub fn plant(&self, cell: u64, dice: &mut Dice, audit: &mut Audit) -> Option<Planting> {
        let firsts = [[0; 2], *dice.choose(&self.linked_buckets)?];
        let pick = |side: SideId, buckets: BucketPair, dice: &mut Dice| {
            let mut choose = |half: HalfId| {
                self.lists[side][half].choose(firsts[side][half] + buckets[half], dice)
            };
            let ids = [choose(Inner)?, choose(Outer)?];
            let [inner, outer] = HALVES.map(|half| self.entry(side, half, ids[half]).next());
            (!self.case.is_ordered(self.diagonal, side) || inner <= outer).then_some(ids)
        };
        let sides = self.sides();
        let planting = Planting::draw(&sides, &self.locals, cell, &pick, dice)?;
        let [stored, probed] = sides.values(planting.id_pairs());
        audit.plant(sides.tuple(planting.id_pairs()), stored - probed);
        Some(planting)
    }
}
