//! The tuples of a half, presorted into buckets by class.

use std::ops::Range;

use num_bigint::BigInt;

use crate::congruence::{Digit, Half, PolynomialModulo, REJECT};
use crate::engine::Stage;
use crate::engine::audit::Dice;
use crate::math::{big_residue, counts_to_cursors, residue};
use crate::simd::{FINGERPRINT_PRIME, LANES, huge_vec, prefetch};

pub const PRIME: u64 = FINGERPRINT_PRIME as u64;
/// A fingerprint is the value times this, modulo `PRIME`, so that even small values use all its
/// bits. Multiplying keeps fingerprints additive. They go into the checksums, so a change to this or
/// to the prime needs a new revision.
const MIXER: u64 = 1_327_217_885;
/// An entry of a list is a fingerprint and an id.
pub const ENTRY_BYTES: f64 = 8.0;
/// A bucket is one element of `starts`.
pub const BUCKET_BYTES: f64 = 4.0;

/// The fingerprint of a value with this residue modulo `PRIME`.
#[inline]
pub fn fingerprint_of_residue(residue: u64) -> u32 {
    (residue * MIXER % PRIME) as u32
}

/// The fingerprint of an exact value.
pub fn fingerprint(value: &BigInt) -> u32 {
    fingerprint_of_residue(big_residue(value, PRIME))
}

#[derive(Default)]
pub struct List {
    /// Bucket b holds the entries `starts[b]..starts[b + 1]`, by rising id.
    pub starts: Vec<u32>,
    /// This and `ids` end in `LANES` spare entries, so that a whole vector can be loaded from any
    /// entry.
    pub fingerprints: Vec<u32>,
    pub ids: Vec<u32>,
    /// In place of `ids`, which is then empty, for ids that may need more than 31 bits.
    pub long_ids: Vec<u64>,
    /// Where the ids do not tell it, the first variable of each entry, for a staircase. Otherwise empty.
    pub leads: Vec<u32>,
    /// Some fingerprint is zero.
    pub has_zero: bool,
}

impl List {
    /// `digits` give each tuple a bucket below `buckets`, or reject it.
    pub fn new(half: &Half, digits: &[Digit], buckets: usize) -> List {
        let mut starts: Vec<u32> = huge_vec(1 + buckets);
        let mut kept = Vec::new();
        half.scan(digits, |segment| {
            keep(segment.keys, &starts, &mut kept);
            kept.iter()
                .for_each(|&[_, bucket]| starts[bucket as usize + 1] += 1);
        });
        let len = counts_to_cursors(&mut starts[1..]);
        let mut fingerprints = huge_vec(len + LANES);
        let mut ids = huge_vec(len + LANES);

        let form = PolynomialModulo::new(&half.terms, PRIME);
        let mut coefficients = Vec::new();
        half.scan(digits, |segment| {
            form.coefficients_in(
                half.width().saturating_sub(1),
                segment.first,
                &mut coefficients,
            );
            coefficients
                .iter_mut()
                .for_each(|c| *c = *c * MIXER % PRIME);
            let first = residue(segment.first.last().copied().unwrap_or(0), PRIME);
            keep(segment.keys, &starts, &mut kept);
            for [_, place] in &mut kept {
                let next = &mut starts[*place as usize + 1];
                (*place, *next) = (*next, *next + 1);
                prefetch(&fingerprints, *place as usize);
                prefetch(&ids, *place as usize);
            }
            for &[step, place] in &kept {
                let x = first + u64::from(step) + u64::from(Stage::Values.is_broken());
                let value = (coefficients.iter().rev()).fold(0, |sum, c| (sum * x + c) % PRIME);
                fingerprints[place as usize] = value as u32;
                ids[place as usize] = segment.first_id + step;
            }
        });
        List {
            has_zero: fingerprints[..len].contains(&0),
            starts,
            fingerprints,
            ids,
            ..List::default()
        }
    }

    /// What a staircase compares.
    #[inline]
    pub fn ranks(&self) -> &[u32] {
        if self.leads.is_empty() {
            &self.ids
        } else {
            &self.leads
        }
    }

    pub fn len(&self) -> usize {
        self.fingerprints.len() - LANES
    }

    #[inline]
    pub fn id(&self, place: usize) -> u64 {
        self.ids
            .get(place)
            .map_or_else(|| self.long_ids[place], |&id| id.into())
    }

    /// The place of an id in a bucket. Long ids need not rise.
    pub fn find(&self, bucket: u32, id: u64) -> Option<usize> {
        let [start, end] = [bucket, bucket + 1].map(|b| self.starts[b as usize] as usize);
        let offset = match self.ids.get(start..end) {
            Some(ids) => ids.binary_search(&(id as u32)).ok(),
            None => self.long_ids[start..end].iter().position(|&own| own == id),
        };
        Some(start + offset?)
    }

    /// The id of some entry of a bucket.
    pub fn choose(&self, bucket: u32, dice: &mut Dice) -> Option<u64> {
        let bucket = Some(self.bucket(bucket)).filter(|bucket| !bucket.is_empty())?;
        Some(self.id(bucket.start as usize + dice.below(bucket.len() as u64) as usize))
    }

    #[inline]
    pub fn bucket(&self, bucket: u32) -> Range<u32> {
        self.starts[bucket as usize]..self.starts[bucket as usize + 1]
    }
}

/// Lists the offset and the bucket of each tuple of a segment that is not rejected. Long lists miss
/// the cache at every access, so the starts of these buckets are prefetched together.
fn keep(keys: &[u64], starts: &[u32], kept: &mut Vec<[u32; 2]>) {
    kept.clear();
    for (step, &key) in (0..).zip(keys).filter(|&(_, &key)| key < REJECT) {
        prefetch(starts, key as usize + 1);
        kept.push([step, key as u32]);
    }
    if Stage::Listing.is_broken() {
        kept.truncate(kept.len() / 2);
    }
}
