//! The audit of sliced lists, by plain code in exact arithmetic.

use std::cmp::Ordering;

use num_bigint::BigInt;

use super::half::{chain_of, constant_of, is_ordered, order_of, slice_of};
use super::lists::{ALL_HALVES, Lists};
use crate::congruence::SideId::Probed;
use crate::congruence::{HALVES, HalfId, IdPair, LocalTable, ModularForm, SIDES, SideId};
use crate::engine::audit::{Audit, Dice};
use crate::engine::hash::cells::strides;
use crate::engine::hash::list::fingerprint;
use crate::engine::hash::planting::{Planting, bucket_of};
use crate::math::big_residue;

/// In each list, so many of its own tuples are looked up, so many that begin like those, and so many others.
const TUPLES_LOOKED_UP: usize = 4;
/// Values that are tried for a part. A long chain leaves few, and then some draws find none.
const MOST_STEPS: usize = 1 << 12;

type Place = (SideId, HalfId);

/// A tuple that some stretch of a slice must hold.
pub struct Expected {
    place: Place,
    bucket: u32,
    values: Vec<i128>,
    fingerprint: u32,
}

impl Lists<'_> {
    /// The value of a half on its side.
    fn on_side(&self, (side, half): Place, values: impl Iterator<Item = i128>) -> BigInt {
        self.sum((side, half), values) * if side == Probed { -1 } else { 1 }
            + constant_of(self.terms, side, half)
    }

    /// The digit that the link gives a sum of the parts of a half; `None` if it is in another slice.
    fn digit_of(&self, (side, half): Place, sum: &BigInt) -> Option<u64> {
        let Some((link, slices)) = self.case.link_of(side) else {
            return Some(0);
        };
        let key = link.key(
            half,
            big_residue(sum, link.modulus),
            self.terms.reduced.search.equation().constant(),
        );
        let keys = link.keys(self.slices[side][half]?, slices);
        keys.contains(&key).then(|| (key - keys.start) / link.step)
    }

    /// The bucket in which the list must have these values, if it must. They are in the slice, and in order.
    fn bucket_for(&self, (side, half): Place, values: &[i128]) -> Option<u32> {
        let (parts, sum) = (
            &self.case.halves[side][half],
            self.sum((side, half), values.iter().copied()),
        );
        let digit = self.digit_of((side, half), &sum)?;
        let ((least, most), constant) = (
            self.terms.room_for(parts),
            self.terms.reduced.search.equation().constant(),
        );
        let fits = least <= sum
            && sum <= most
            && big_residue(&(sum + constant), chain_of(self.terms, self.case, parts)) == 0;
        let value = self.on_side((side, half), values.iter().copied());
        let class = |local: &LocalTable| {
            let is_divided = values
                .iter()
                .all(|value| value % i128::from(local.modulus.prime) == 0);
            let code = local
                .modulus
                .code(big_residue(&value, local.modulus.value), is_divided);
            local.sides[side].codes[half].binary_search(&code).ok()
        };
        let classes = self
            .locals
            .iter()
            .map(class)
            .collect::<Option<Vec<usize>>>()
            .filter(|_| fits)?;
        let stride = strides(&self.locals, side, half)[self.locals.len()];
        Some(bucket_of(&self.locals, side, half, classes.into_iter()) + (digit * stride) as u32)
    }

    /// Goes on from `values` by trying those of each further part in turn, from a random one on.
    fn draw(
        &self,
        (side, half): Place,
        mut values: Vec<i128>,
        dice: &mut Dice,
    ) -> Option<Vec<i128>> {
        let (terms, case, parts) = (self.terms, self.case, &self.case.halves[side][half]);
        let chain = chain_of(terms, case, parts);
        for (place, &part) in parts.iter().enumerate().skip(values.len()) {
            let (mut low, mut high) = terms.range(part);
            for (&earlier, &value) in parts.iter().zip(&values) {
                match order_of(terms, case, earlier, part) {
                    Ordering::Less => low = low.max(value),
                    Ordering::Greater => high = high.min(value),
                    Ordering::Equal => {}
                }
            }
            let so_far = self.sum((side, half), values.iter().copied())
                + terms.reduced.search.equation().constant();
            let (needed, form) = (
                big_residue(&-so_far, chain),
                ModularForm::new(&terms.summands[part].form.terms, chain),
            );
            let on_side = self.on_side((side, half), values.iter().copied());
            let coarse = Vec::from_iter(self.locals[case.moduli.len()..].iter().map(|local| {
                let q = local.modulus.value;
                (
                    local,
                    big_residue(&on_side, q),
                    ModularForm::new(&terms.summands[part].form.terms, q),
                )
            }));
            let is_in_round = |value: i128| {
                coarse.iter().all(|(local, before, form)| {
                    let (q, own) = (local.modulus.value, form.evaluate(&[value]));
                    let sum = before + if side == Probed { q - own } else { own };
                    local.sides[side].codes[half].contains(&local.modulus.code(sum % q, false))
                })
            };
            let fits = |&value: &i128| {
                (place > 0
                    || case.link_of(side).is_some()
                    || Some(slice_of(value, case.slices[side][half])) == self.slices[side][half])
                    && terms.takes(part, case.signatures[part], value)
                    && (place + 1 < parts.len()
                        || form.evaluate(&[value]) == needed
                            && is_in_round(value)
                            && self
                                .digit_of(
                                    (side, half),
                                    &self.sum((side, half), values.iter().copied().chain([value])),
                                )
                                .is_some())
            };
            let value = (dice.within((low, high))..=high)
                .take(MOST_STEPS)
                .find(fits)?;
            values.push(value);
        }
        Some(values)
    }

    /// Draws tuples that the slices must hold, some from the box and some from the lists at hand.
    pub fn draw_expected(&self, dice: &mut Dice, audit: &mut Audit) -> Vec<Expected> {
        let mut expected = Vec::new();
        for place @ (side, half) in ALL_HALVES {
            let (list, length) = (&self.lists[side][half], self.case.halves[side][half].len());
            // This much can be checked of an empty list too.
            audit.check(
                list.starts.is_sorted() && list.starts.last() == Some(&(list.len() as u32)),
                "the buckets of a list do not cover it",
            );
            for kept in [0, length.saturating_sub(1), length].repeat(TUPLES_LOOKED_UP) {
                let own = dice
                    .choose(&list.ids[..list.len()])
                    .map(|&id| self.values(place, id.into()).take(kept));
                if let Some(values) = self.draw(place, own.into_iter().flatten().collect(), dice)
                    && let Some(bucket) = self.bucket_for(place, &values)
                {
                    let fingerprint = fingerprint(&self.on_side(place, values.iter().copied()));
                    expected.push(Expected {
                        place,
                        bucket,
                        values,
                        fingerprint,
                    });
                }
            }
        }
        expected
    }

    /// Whether the tuple is in its bucket, with the right fingerprint.
    pub fn holds(&self, tuple: &Expected) -> bool {
        let list = &self.lists[tuple.place.0][tuple.place.1];
        list.bucket(tuple.bucket)
            .map(|place| place as usize)
            .any(|place| {
                list.fingerprints[place] == tuple.fingerprint
                    && self
                        .values(tuple.place, list.id(place))
                        .eq(tuple.values.iter().copied())
            })
    }

    /// `None` if no tuple was found on some side of the cell.
    pub fn plant(&self, cell: u64, dice: &mut Dice, audit: &mut Audit) -> Option<Planting> {
        let of_side = |side: SideId, ids: IdPair| {
            HALVES
                .map(|half| self.on_side((side, half), self.values((side, half), ids[half])))
                .into_iter()
                .sum()
        };
        let values = |ids: [IdPair; 2]| SIDES.map(|side| of_side(side, ids[side]));
        let is_searched = |side: SideId, ids: IdPair| {
            let [inner, outer] = HALVES.map(|half| self.values((side, half), ids[half]).next());
            !is_ordered(self.terms, self.case, side) || inner <= outer
        };
        let firsts = [[0; 2], *dice.choose(&self.linked_buckets)?];
        let pick = |(side, half): Place, bucket: u32, dice: &mut Dice| {
            self.lists[side][half].choose(firsts[side][half] + bucket, dice)
        };
        let planting = Planting::draw(
            (&self.locals, cell),
            (false, &pick),
            &is_searched,
            &values,
            dice,
        )?;
        let [stored, probed] = values(planting.id_pairs());
        audit.plant(self.tuple(planting.id_pairs()), stored - probed);
        Some(planting)
    }
}
