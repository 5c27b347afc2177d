//! The tuples of a half, presorted into buckets by class.

use std::ops::Range;

use crate::arith::residue;
use crate::congruence::{Digit, Half, ModularForm, REJECT};
use crate::simd::{FINGERPRINT_PRIME, LANES, huge_vec};

const PRIME: u64 = FINGERPRINT_PRIME as u64;
/// A fingerprint is the value times this, so that even small values use all its bits.
const MIXER: u64 = 1_327_217_885;
pub const ENTRY_BYTES: f64 = 8.0;
pub const BUCKET_BYTES: f64 = 4.0;

pub struct List {
    /// Bucket b holds the entries `starts[b]..starts[b + 1]`, by rising id.
    pub starts: Vec<u32>,
    /// Both end in `LANES` spare entries.
    pub fingerprints: Vec<u32>,
    pub ids: Vec<u32>,
    /// Some fingerprint is zero.
    pub has_zero: bool,
}

impl List {
    /// `digits` give each tuple a bucket below `buckets`, or reject it.
    pub fn new(half: &Half, digits: &[Digit], buckets: usize) -> List {
        // Counted two places on, so that filling moves each start to where it belongs.
        let mut starts: Vec<u32> = huge_vec(buckets + 2);
        half.scan(digits, |run| {
            for &key in run.keys.iter().filter(|&&key| key < REJECT) {
                starts[key as usize + 2] += 1;
            }
        });
        for bucket in 2..starts.len() {
            starts[bucket] += starts[bucket - 1];
        }
        let len = starts[buckets + 1] as usize;
        let mut fingerprints = huge_vec(len + LANES);
        let mut ids = huge_vec(len + LANES);

        let form = ModularForm::new(&half.terms, PRIME);
        let mut coefficients = Vec::new();
        half.scan(digits, |run| {
            form.coefficients_in(half.width().saturating_sub(1), run.first, &mut coefficients);
            coefficients
                .iter_mut()
                .for_each(|c| *c = *c * MIXER % PRIME);
            let first = residue(run.first.last().copied().unwrap_or(0), PRIME);
            for (step, &key) in (0..).zip(run.keys).filter(|&(_, &key)| key < REJECT) {
                let x = first + u64::from(step);
                let value = (coefficients.iter().rev()).fold(0, |sum, c| (sum * x + c) % PRIME);
                let next = &mut starts[key as usize + 1];
                fingerprints[*next as usize] = value as u32;
                ids[*next as usize] = run.first_id + step;
                *next += 1;
            }
        });
        starts.pop();
        List {
            has_zero: fingerprints[..len].contains(&0),
            starts,
            fingerprints,
            ids,
        }
    }

    #[inline]
    pub fn bucket(&self, bucket: u32) -> Range<u32> {
        self.starts[bucket as usize]..self.starts[bucket as usize + 1]
    }
}
