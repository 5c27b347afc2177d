//! Makes the list of a half, one slice at a time. In plain form:
//!
//! ```text
//! for each value of the first part that lies in the slice:
//!     for each value of each further part, twins in their order:
//!         if the sum is a multiple of the chain, not too large, and admissible: list it
//! ```
//!
//! The first few parts have a chain too, if a prime divides all the rest. The values of each part are sorted by
//! their residue modulo the chain that it completes, so only those that fit are met: for f⁶ − a⁶ modulo 7⁶, six of 117,649.

use std::cmp::Ordering;

use std::ops::Range;

use num_traits::ToPrimitive;

use super::definition::SlicedCase;
use super::half::{chain_of, constant_of, is_ordered, slice_of};
use super::link::Link;
use super::member::{Member, Place, Sum, coarse_number, periods_of};
use super::terms::Terms;
use crate::math::{big_residue, counts_to_cursors};

use crate::congruence::{Digit, HalfId, LocalTable, REJECT, SideId};
use crate::engine::hash::cells::strides;
use crate::engine::hash::list::{List, PRIME, fingerprint};
use crate::engine::hash::moduli::MOST_MODULI;
use crate::engine::{Control, Halt, Stage};
use crate::simd::{LANES, prefetch};

/// Rounding moves a sum by less than 10⁻¹³ of the sizes of all terms. This leaves far more room.
const SIZE_MARGIN: f64 = 1e-9;
/// Entries are placed in their buckets with this many prefetches under way.
const LOOKAHEAD: usize = 16;
pub struct Group {
    members: Vec<Member>,
    chain: u64,
    /// The sum of no part.
    start: Sum,
    room: (f64, f64),
    /// For each modulus, the number of its codes.
    periods: [u16; MOST_MODULI],
    /// Where the coarse primes stand among the moduli.
    coarse: Range<usize>,
    /// These two are of the round that it is aimed at. `target` has its codes, if there is just one for each coarse prime.
    digits: Vec<Digit>,
    target: Option<[u16; MOST_MODULI]>,
    buckets: usize,
    has_leads: bool,
    link: Option<Link>,
    slices: u64,
}

/// For each id of a list, the value of each part less the low end of its range.
#[derive(Default)]
pub struct Tuples(pub Vec<i32>);

/// A stretch of a slice: it begins at the `start`-th value of the first part, and ends with the value that
/// brings it to `entries` entries. A worker whose memory does not hold a slice goes through it in such pieces.
#[derive(Clone, Copy)]
pub struct Stretch {
    pub start: usize,
    pub entries: usize,
}

impl Group {
    /// It must be aimed before it lists.
    pub fn new(
        terms: &Terms,
        case: &SlicedCase,
        locals: &[LocalTable],
        (side, half): (SideId, HalfId),
    ) -> Group {
        let (parts, coarse) = (&case.halves[side][half], case.moduli.len()..locals.len());

        let (chain, link) = (chain_of(terms, case, parts), case.link_of(side));

        let members = Vec::from_iter(
            (0..parts.len()).map(|place| Member::new(terms, case, locals, (side, half), place)),
        );
        let (constant, (least, most), margin) = (
            constant_of(terms, side, half),
            terms.room_for(parts),
            SIZE_MARGIN * terms.magnitude(),
        );
        let code = |k: usize| {
            locals.get(k).map_or(0, |local| {
                local
                    .modulus
                    .code(big_residue(&constant, local.modulus.value), true) as u16
            })
        };
        Group {
            start: Sum {
                codes: std::array::from_fn(code),
                fingerprint: fingerprint(&constant),
                residue: big_residue(terms.reduced.search.equation().constant(), chain),
                key: link.map_or(0, |(link, _)| {
                    link.key(half, 0, terms.reduced.search.equation().constant()) as u32
                }),
                size: 0.0,
            },
            room: (
                least.to_f64().unwrap_or(f64::NAN) - margin,
                most.to_f64().unwrap_or(f64::NAN) + margin,
            ),
            periods: periods_of(locals),
            coarse,
            digits: Vec::new(),
            target: None,
            buckets: 0,
            slices: link.map_or(case.slices[side][half], |link| link.1),
            link: link.map(|link| link.0),
            has_leads: is_ordered(terms, case, side),
            members,
            chain,
        }
    }

    /// Takes the tables of a round. Returns whether its lists differ from those of the last.
    pub fn aim(&mut self, locals: &[LocalTable], (side, half): (SideId, HalfId)) -> bool {
        let strides = strides(locals, side, half);
        let digits = Vec::from_iter(
            locals
                .iter()
                .zip(&strides)
                .map(|(local, &stride)| local.digit(side, half, stride)),
        );
        let differs = !digits
            .iter()
            .map(|digit| &digit.weights)
            .eq(self.digits.iter().map(|digit| &digit.weights));
        let codes = |k: usize| {
            locals
                .get(k)
                .map_or(&[][..], |local| &local.sides[side].codes[half])
        };
        self.target = self
            .coarse
            .clone()
            .all(|k| codes(k).len() == 1)
            .then(|| std::array::from_fn(|k| codes(k).first().map_or(0, |&code| code as u16)));
        (self.digits, self.buckets) = (digits, strides[locals.len()] as usize);
        differs
    }

    #[inline(always)]
    fn add(&self, a: &Sum, b: &Sum) -> Sum {
        let mut codes = [0; MOST_MODULI];
        // As in `Modulus::join`.
        for (k, code) in codes.iter_mut().enumerate() {
            let sum = (a.codes[k] & !1) + (b.codes[k] & !1);
            *code = sum.min(sum.wrapping_sub(self.periods[k])) | a.codes[k] & b.codes[k] & 1;
        }
        let (fingerprint, residue) = (a.fingerprint + b.fingerprint, a.residue + b.residue);
        Sum {
            codes,
            fingerprint: fingerprint.min(fingerprint.wrapping_sub(PRIME as u32)),
            residue: residue.min(residue.wrapping_sub(self.chain)),
            key: (a.key + b.key)
                .min((a.key + b.key).wrapping_sub(self.link.map_or(1, |link| link.modulus as u32))),
            size: a.size + b.size,
        }
    }

    /// `low` is that of the range of the first part. Also returns where the next stretch starts, if there is one.
    pub fn list(
        &self,
        (slice, low): (u64, i128),
        stretch: Stretch,
        control: &Control,
    ) -> Result<(List, Tuples, Option<usize>), Halt> {
        let mut made = Made {
            keys: self.link.map_or(0..1, |link| link.keys(slice, self.slices)),
            slice,
            low,
            stretch,
            firsts_met: 0,
            next: None,
            control,
            chosen: Vec::new(),
            entries: Vec::new(),
            tuples: Vec::new(),
        };
        match self.members.is_empty() {
            true => self.keep(&self.start, &mut made),
            false => self.extend(&self.start, &mut made)?,
        }
        if Stage::Listing.is_broken() {
            made.entries.truncate(made.entries.len() / 2);
        }
        let mut starts = vec![
            0;
            1 + self.buckets
                * self
                    .link
                    .map_or(1, |link| link.digits(self.slices) as usize)
        ];
        made.entries
            .iter()
            .for_each(|&[bucket, _]| starts[bucket as usize + 1] += 1);
        let length = counts_to_cursors(&mut starts[1..]);
        let (mut fingerprints, mut ids) = (vec![0; length + LANES], vec![0; length + LANES]);
        for (id, &[bucket, fingerprint]) in made.entries.iter().enumerate() {
            if let Some(&[later, _]) = made.entries.get(id + LOOKAHEAD) {
                prefetch(&fingerprints, starts[later as usize + 1] as usize);
                prefetch(&ids, starts[later as usize + 1] as usize);
            }
            let next = &mut starts[bucket as usize + 1];
            (fingerprints[*next as usize], ids[*next as usize]) = (fingerprint, id as u32);
            *next += 1;
        }
        let lead = |&id: &u32| {
            made.tuples
                .get(id as usize * self.members.len())
                .map_or(0, |&offset| offset as u32)
        };
        let leads = if self.has_leads {
            ids.iter().map(lead).collect()
        } else {
            Vec::new()
        };
        let has_zero = fingerprints[..length].contains(&0);
        Ok((
            List {
                starts,
                fingerprints,
                ids,
                leads,
                has_zero,
                long_ids: Vec::new(),
            },
            Tuples(made.tuples),
            made.next,
        ))
    }

    /// Goes through the values of the next member.
    fn extend(&self, sum: &Sum, made: &mut Made) -> Result<(), Halt> {
        made.control.check()?;
        let member = &self.members[made.chosen.len()];
        if made.chosen.len() + 1 < self.members.len() {
            return self.extend_by(0, sum, made);
        }
        if let Some(target) = &self.target {
            let lacking = |k: usize| (target[k] + self.periods[k] - sum.codes[k]) % self.periods[k];
            return self.extend_by(
                coarse_number(&self.coarse, &self.periods, lacking),
                sum,
                made,
            );
        }
        for &(coarse, index) in &member.coarse_samples {
            let codes = self.add(sum, &member.values[index as usize].1).codes;
            if self
                .coarse
                .clone()
                .all(|k| self.digits[k].weights[usize::from(codes[k])] < REJECT)
            {
                self.extend_by(coarse, sum, made)?;
            }
        }
        Ok(())
    }

    /// The same for the values with one `coarse`.
    fn extend_by(&self, coarse: u64, sum: &Sum, made: &mut Made) -> Result<(), Halt> {
        let depth = made.chosen.len();
        let member = &self.members[depth];
        let twins = |order: Ordering| {
            member
                .orders
                .iter()
                .zip(&made.chosen)
                .filter(move |twin| *twin.0 == order)
                .map(|twin| *twin.1)
        };
        let (least, most) = (
            twins(Ordering::Less).max().unwrap_or(0),
            twins(Ordering::Greater).min().unwrap_or(i32::MAX),
        );
        let needed = (self.chain - sum.residue) % member.chain;
        // The keys of the last member that bring the sum into the slice may wrap around.
        let link = self.link.filter(|_| depth + 1 == self.members.len());
        let ranges = link.map_or([0..1, 0..0], |Link { modulus, .. }| {
            let start = (made.keys.start + modulus - u64::from(sum.key)) % modulus;
            let end = start + made.keys.end - made.keys.start;
            [start..end, 0..end.saturating_sub(modulus)]
        });
        made.chosen.push(0);
        for keys in ranges.into_iter().filter(|keys| !keys.is_empty()) {
            let is_before = |place: &Place| {
                (place.residue, place.coarse, u64::from(place.key)) < (needed, coarse, keys.start)
                    || link.is_none()
                        && (place.residue, place.coarse) == (needed, coarse)
                        && member.values[place.index as usize].0 < least
            };
            let fitting = member.places[member.places.partition_point(is_before)..].iter();
            for place in fitting.take_while(|place| {
                (place.residue, place.coarse) == (needed, coarse) && u64::from(place.key) < keys.end
            }) {
                let (offset, own) = &member.values[place.index as usize];
                if *offset > most && link.is_none() {
                    break;
                }
                let is_in_slice = depth > 0
                    || self.link.is_some()
                    || slice_of(made.low + i128::from(*offset), self.slices) == made.slice;
                if is_in_slice
                    && (least..=most).contains(offset)
                    && (depth > 0 || made.takes_next_first())
                {
                    made.chosen[depth] = *offset;
                    match depth + 1 < self.members.len() {
                        true => self.extend(&self.add(sum, own), made)?,
                        false => self.keep(&self.add(sum, own), made),
                    }
                }
            }
        }
        made.chosen.pop();
        Ok(())
    }

    #[inline(always)]
    fn keep(&self, sum: &Sum, made: &mut Made) {
        // A size that has overflowed compares as false, and is kept.
        if sum.size < self.room.0 || sum.size > self.room.1 {
            return;
        }
        let bucket: u64 = self
            .digits
            .iter()
            .zip(sum.codes)
            .map(|(digit, code)| digit.weights[usize::from(code)])
            .sum();
        if bucket < REJECT {
            let digit = self.link.map_or(0, |link| {
                (sum.key - made.keys.start as u32) / link.step as u32
            });
            made.entries
                .push([bucket as u32 + digit * self.buckets as u32, sum.fingerprint]);
            made.chosen
                .iter()
                .for_each(|&offset| made.tuples.push(offset));
        }
    }
}

/// A slice in the making.
struct Made<'a> {
    slice: u64,
    /// Those of the slice, if there is a link.
    keys: Range<u64>,
    low: i128,
    stretch: Stretch,
    /// The values of the first part so far, and the first of them that found the stretch full.
    firsts_met: usize,
    next: Option<usize>,
    control: &'a Control<'a>,
    chosen: Vec<i32>,
    /// Each with its bucket and its fingerprint.
    entries: Vec<[u32; 2]>,
    tuples: Vec<i32>,
}

impl Made<'_> {
    fn takes_next_first(&mut self) -> bool {
        let number = self.firsts_met;
        self.firsts_met += 1;
        if self.entries.len() >= self.stretch.entries {
            self.next.get_or_insert(number);
        }
        number >= self.stretch.start && self.next.is_none()
    }
}
