//! Sorts byte strings within a given memory.

use std::sync::OnceLock;

use super::merging::{Merge, Pile, Sorted};
use crate::error::OutOfMemory;

/// Places in the buffer have 32 bits.
const MOST_BYTES: u64 = 1 << 32;
/// With less, the lists would be too short to be worth a file.
const LEAST_BYTES: u64 = 1 << 16;

/// Most comparisons need only the first bytes of a key, and so no look into the buffer.
struct Entry {
    first_bytes: u64,
    start: u32,
    end: u32,
}

#[derive(Debug, Clone, Default)]
pub struct Sorter {
    /// The latest keys, one after the other.
    buffer: Vec<u8>,
    ends: Vec<u32>,
    /// Those in order, once they have been read.
    latest: OnceLock<Sorted>,
    earlier: Pile,
}

impl Sorter {
    /// How many keys it holds in memory.
    pub fn held(&self) -> usize {
        self.ends.len()
    }

    pub fn held_key(&self, place: u32) -> &[u8] {
        let start = (place.checked_sub(1)).map_or(0, |before| self.ends[before as usize]);
        &self.buffer[start as usize..self.ends[place as usize] as usize]
    }

    pub fn has_spilled(&self) -> bool {
        !self.earlier.is_empty()
    }

    /// With what sorting them takes.
    pub fn bytes(&self) -> u64 {
        (2 * self.buffer.len() + self.held() * (size_of::<Entry>() + size_of::<u32>())) as u64
    }

    /// Moves the keys out of memory if they take more than `most_bytes`, and says whether it has.
    pub fn keep_within(&mut self, most_bytes: u64) -> bool {
        let is_full = self.bytes() > most_bytes.clamp(LEAST_BYTES, MOST_BYTES);
        if is_full {
            self.latest.take();
            self.earlier.push(self.sort_held(0));
            self.buffer.clear();
            self.ends.clear();
        }
        is_full
    }

    /// Gives back the memory of keys that have left it.
    pub fn shrink(&mut self) {
        self.buffer.shrink_to_fit();
        self.ends.shrink_to_fit();
    }

    pub fn push(&mut self, key: &[u8]) {
        if self.buffer.try_reserve(key.len()).is_err() || self.ends.try_reserve(1).is_err() {
            OutOfMemory::unwind(self.buffer.len());
        }
        self.latest.take();
        self.buffer.extend_from_slice(key);
        self.ends.push(self.buffer.len() as u32);
    }

    /// All keys so far. It writes no file, so it works on a full disk too.
    pub fn merge(&self) -> Merge {
        let latest = self.latest.get_or_init(|| self.sort_held(usize::MAX));
        Merge::of(self.earlier.lists().chain([latest]))
    }

    fn sort_held(&self, most_held: usize) -> Sorted {
        let key = |start: u32, end: u32| &self.buffer[start as usize..end as usize];
        let mut entries = Vec::new();
        if entries.try_reserve_exact(self.held()).is_err() {
            OutOfMemory::unwind(self.held() * size_of::<Entry>());
        }
        for (&start, &end) in [0].iter().chain(&self.ends).zip(&self.ends) {
            let byte = |place| key(start, end).get(place).copied().unwrap_or(0);
            entries.push(Entry {
                first_bytes: u64::from_be_bytes(std::array::from_fn(byte)),
                start,
                end,
            });
        }
        entries.sort_unstable_by(|a, b| {
            let in_full = || key(a.start, a.end).cmp(key(b.start, b.end));
            a.first_bytes.cmp(&b.first_bytes).then_with(in_full)
        });
        Sorted::new(most_held, |put| {
            (entries.iter()).for_each(|entry| put(key(entry.start, entry.end)))
        })
    }
}
