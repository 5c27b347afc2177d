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

use super::half::{SlicedHalf, slice_of};
use super::link::Link;
use super::part::{SortedValue, Sum, ValuesOfPart, coarse_number, periods_of};
use crate::congruence::{Digit, LocalTable, REJECT};
use crate::engine::hash::cells::{bucket_count, digits};
use crate::engine::hash::list::{List, PRIME, fingerprint};
use crate::engine::hash::moduli::MOST_MODULI;
use crate::engine::{Control, Halt, Stage};
use crate::math::{big_residue, counts_to_cursors};
use crate::simd::{LANES, prefetch};

/// Rounding moves a sum by less than 10⁻¹³ of the sizes of all terms. This leaves far more room. It decides which
/// useless tuples are listed, so a change needs a new revision.
const SIZE_MARGIN: f64 = 1e-9;
/// Entries are placed in their buckets with this many prefetches under way.
const LOOKAHEAD: usize = 16;

pub struct SliceMaker<'a> {
    pub own: SlicedHalf<'a>,
    /// That of `own`, which is slow to work out.
    chain: u64,
    parts: Vec<ValuesOfPart>,
    /// The sum of no part.
    start: Sum,
    /// The least and the greatest sum that is listed.
    sizes: (f64, f64),
    /// For each modulus, the number of its codes.
    periods: [u16; MOST_MODULI],
    /// Where the coarse primes stand among the moduli.
    coarse: Range<usize>,
    /// These three are of one coarse pair. `target` has its codes, if there is just one for each coarse prime.
    digits: Vec<Digit>,
    target: Option<[u16; MOST_MODULI]>,
    buckets: usize,
    most_entries: usize,
}

/// As much of a slice as a worker holds at once. It begins at the `start`-th value of the first part, and ends with
/// the value that brings it to the most entries.
#[derive(Default)]
pub struct Portion {
    pub slice: u64,
    pub start: usize,
    /// Where the next starts, if there is one.
    pub next: Option<usize>,
    /// For each id of its list, the value of each part less the low end of its range.
    pub offsets: Vec<i32>,
}

impl<'a> SliceMaker<'a> {
    /// It makes nothing before `set_tables`.
    pub fn new(own: SlicedHalf<'a>, locals: &[LocalTable], most_entries: usize) -> SliceMaker<'a> {
        let (constant, of_equation) = (own.constant(), own.diagonal.constant());
        let code = |local: &LocalTable| {
            (local.modulus).code(big_residue(&constant, local.modulus.value), true) as u16
        };
        let (least, most) = own.diagonal.cancellable_sums(own.parts);
        let [least, most] = [least, most].map(|sum| sum.to_f64().unwrap_or(f64::NAN));
        let margin = SIZE_MARGIN * own.diagonal.magnitude();
        SliceMaker {
            own,
            chain: own.chain(),
            parts: Vec::from_iter((0..own.parts.len()).map(|i| ValuesOfPart::new(own, locals, i))),
            start: Sum {
                codes: std::array::from_fn(|k| locals.get(k).map_or(0, code)),
                fingerprint: fingerprint(&constant),
                residue: big_residue(of_equation, own.chain()),
                key: (own.link).map_or(0, |link| link.key(own.half, 0, of_equation) as u32),
                size: 0.0,
            },
            sizes: (least - margin, most + margin),
            periods: periods_of(locals),
            coarse: own.case.moduli.len()..locals.len(),
            digits: Vec::new(),
            target: None,
            buckets: 0,
            most_entries,
        }
    }

    /// Takes the tables of a coarse pair. Returns whether its lists differ from those of the last.
    pub fn set_tables(&mut self, locals: &[LocalTable]) -> bool {
        let SlicedHalf { side, half, .. } = self.own;
        let old = std::mem::replace(&mut self.digits, digits(locals, side, half));
        let codes = |k: usize| &locals[k].sides[side].codes[half];
        let first = |k: usize| locals.get(k).and_then(|_| codes(k).first().copied());
        self.target = (self.coarse.clone().all(|k| codes(k).len() == 1))
            .then(|| std::array::from_fn(|k| first(k).unwrap_or(0) as u16));
        self.buckets = bucket_count(locals, side, half) as usize;
        (old.iter().map(|digit| &digit.weights)).ne(self.digits.iter().map(|digit| &digit.weights))
    }

    #[inline(always)]
    fn add(&self, a: &Sum, b: &Sum) -> Sum {
        let mut codes = [0; MOST_MODULI];
        // As in `PrimePower::join`.
        for (k, code) in codes.iter_mut().enumerate() {
            let sum = (a.codes[k] & !1) + (b.codes[k] & !1);
            *code = sum.min(sum.wrapping_sub(self.periods[k])) | a.codes[k] & b.codes[k] & 1;
        }
        let (fingerprint, residue) = (a.fingerprint + b.fingerprint, a.residue + b.residue);
        Sum {
            codes,
            fingerprint: fingerprint.min(fingerprint.wrapping_sub(PRIME as u32)),
            residue: residue.min(residue.wrapping_sub(self.chain)),
            key: (a.key + b.key).min(
                (a.key + b.key).wrapping_sub(self.own.link.map_or(1, |link| link.modulus as u32)),
            ),
            size: a.size + b.size,
        }
    }

    pub fn make(
        &self,
        slice: u64,
        start: usize,
        control: &Control,
    ) -> Result<(List, Portion), Halt> {
        let own = self.own;
        let mut made = Made {
            portion: Portion {
                slice,
                start,
                ..Portion::default()
            },
            keys: own.link.map_or(0..1, |link| link.keys(slice, own.slices)),
            low: (own.parts.first()).map_or(0, |&part| own.diagonal.range(part).0),
            firsts_met: 0,
            control,
            chosen: Vec::new(),
            entries: Vec::new(),
        };
        match self.parts.is_empty() {
            true => self.keep(&self.start, &mut made),
            false => self.extend(&self.start, &mut made)?,
        }
        if Stage::Listing.is_broken() {
            made.entries.truncate(made.entries.len() / 2);
        }
        Ok((self.sort(&made), made.portion))
    }

    /// Puts the entries into their buckets. The id of each is its place in the order in which they were made.
    fn sort(&self, made: &Made) -> List {
        let own = self.own;
        let mut starts = vec![0; 1 + self.buckets * own.case.digits(own.side) as usize];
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
        let mut leads = Vec::new();
        if own.case.is_ordered(own.diagonal, own.side) {
            let first = |id: u32| made.portion.offsets.get(id as usize * self.parts.len());
            leads = Vec::from_iter(ids.iter().map(|&id| first(id).map_or(0, |&x| x as u32)));
        }
        List {
            has_zero: fingerprints[..length].contains(&0),
            starts,
            fingerprints,
            ids,
            leads,
            long_ids: Vec::new(),
        }
    }

    /// Goes through the values of the next part.
    fn extend(&self, sum: &Sum, made: &mut Made) -> Result<(), Halt> {
        made.control.check()?;
        let part = &self.parts[made.chosen.len()];
        if made.chosen.len() + 1 < self.parts.len() {
            return self.extend_by(0, sum, made);
        }
        if let Some(target) = &self.target {
            let lacking = |k: usize| (target[k] + self.periods[k] - sum.codes[k]) % self.periods[k];
            let coarse = coarse_number(&self.coarse, &self.periods, lacking);
            return self.extend_by(coarse, sum, made);
        }
        for &(coarse, index) in &part.coarse_samples {
            let codes = self.add(sum, &part.values[index as usize].1).codes;
            let is_admissible = |k: usize| self.digits[k].weights[usize::from(codes[k])] < REJECT;
            if self.coarse.clone().all(is_admissible) {
                self.extend_by(coarse, sum, made)?;
            }
        }
        Ok(())
    }

    /// The same for the values with one `coarse`.
    fn extend_by(&self, coarse: u64, sum: &Sum, made: &mut Made) -> Result<(), Halt> {
        let depth = made.chosen.len();
        let part = &self.parts[depth];
        let twins = |order: Ordering| {
            let earlier = part.orders.iter().zip(&made.chosen);
            earlier.filter_map(move |(&own, &value)| (own == order).then_some(value))
        };
        let least = twins(Ordering::Less).max().unwrap_or(0);
        let most = twins(Ordering::Greater).min().unwrap_or(i32::MAX);
        let needed = (self.chain - sum.residue) % part.chain;
        // The keys of the last part that bring the sum into the slice may wrap around.
        let link = self.own.link.filter(|_| depth + 1 == self.parts.len());
        let ranges = link.map_or([0..1, 0..0], |Link { modulus, .. }| {
            let start = (made.keys.start + modulus - u64::from(sum.key)) % modulus;
            let end = start + made.keys.end - made.keys.start;
            [start..end, 0..end.saturating_sub(modulus)]
        });
        made.chosen.push(0);
        for keys in ranges.into_iter().filter(|keys| !keys.is_empty()) {
            let is_before = |value: &SortedValue| {
                (value.residue, value.coarse, u64::from(value.key)) < (needed, coarse, keys.start)
                    || link.is_none()
                        && (value.residue, value.coarse) == (needed, coarse)
                        && part.values[value.index as usize].0 < least
            };
            let fitting = part.sorted[part.sorted.partition_point(is_before)..].iter();
            for value in fitting.take_while(|value| {
                (value.residue, value.coarse) == (needed, coarse) && u64::from(value.key) < keys.end
            }) {
                let (offset, own) = &part.values[value.index as usize];
                if *offset > most && link.is_none() {
                    break;
                }
                let is_in_slice = depth > 0
                    || self.own.link.is_some()
                    || slice_of(made.low + i128::from(*offset), self.own.slices)
                        == made.portion.slice;
                if is_in_slice
                    && (least..=most).contains(offset)
                    && (depth > 0 || made.takes_next_first(self.most_entries))
                {
                    made.chosen[depth] = *offset;
                    match depth + 1 < self.parts.len() {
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
        if sum.size < self.sizes.0 || sum.size > self.sizes.1 {
            return;
        }
        let codes = self.digits.iter().zip(sum.codes);
        let bucket: u64 = (codes.map(|(digit, code)| digit.weights[usize::from(code)])).sum();
        if bucket < REJECT {
            let digit = self.own.link.map_or(0, |link| {
                (sum.key - made.keys.start as u32) / link.step as u32
            });
            made.entries
                .push([bucket as u32 + digit * self.buckets as u32, sum.fingerprint]);
            made.chosen
                .iter()
                .for_each(|&offset| made.portion.offsets.push(offset));
        }
    }
}

/// A portion in the making.
struct Made<'a> {
    portion: Portion,
    /// Those of the slice, if there is a link.
    keys: Range<u64>,
    /// The low end of the range of the first part, and how many of its values have been met.
    low: i128,
    firsts_met: usize,
    control: &'a Control<'a>,
    chosen: Vec<i32>,
    /// Each with its bucket and its fingerprint.
    entries: Vec<[u32; 2]>,
}

impl Made<'_> {
    fn takes_next_first(&mut self, most_entries: usize) -> bool {
        let number = self.firsts_met;
        self.firsts_met += 1;
        if self.entries.len() >= most_entries {
            self.portion.next.get_or_insert(number);
        }
        number >= self.portion.start && self.portion.next.is_none()
    }
}
