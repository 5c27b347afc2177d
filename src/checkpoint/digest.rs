//! The digest of many pages.

use std::fmt;

use super::encoding;
use super::record::PageRecord;

/// A sum of the hashes of page results, so that their order does not matter.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Digest([u128; 2]);

impl Digest {
    pub fn add(&mut self, record: &PageRecord) {
        let hash = encoding::hash_of_result(record);
        let (halves, _) = hash.as_bytes().as_chunks();
        for (sum, half) in self.0.iter_mut().zip(halves) {
            *sum = sum.wrapping_add(u128::from_le_bytes(*half));
        }
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let hash = blake3::hash(self.0.map(u128::to_le_bytes).as_flattened());
        f.write_str(&hash.to_hex()[..32])
    }
}
