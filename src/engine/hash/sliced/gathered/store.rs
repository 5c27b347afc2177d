//! A set of fingerprints: a hash table with linear probing, behind a Bloom filter that stays in the last-level cache.
//!
//! The filter of whole lists goes by 31 bits, which are too few to choose a word among millions and four bits of it.

use crate::engine::Stage;
use crate::simd::{Kernel, huge_vec, places_where, prefetch};

/// With these about 1% of other values pass the filter. With more, it leaves the cache sooner.
const FILTER_BITS: usize = 12;
/// A filter of a few values costs nothing more with these, and lets hardly any other pass.
const LEAST_WORDS: usize = 256;
/// Two slots, and those bits.
pub const VALUE_BYTES: u64 = 18;
/// Words and slots are asked for this many values ahead.
const LOOKAHEAD: usize = 48;
/// No fingerprint has this bit, so a slot with it is not empty.
const TAKEN: u64 = 1 << 63;

pub struct Store {
    kernel: Kernel,
    words: Vec<u64>,
    slots: Vec<u64>,
    /// So many more slots may be taken.
    room: usize,
    /// For each value of a chunk, the number of its word and its bits there.
    places: Vec<u32>,
    masks: Vec<u64>,
    found: Vec<u32>,
}

/// The place of a value among `count`. It goes by the middle bits, as the highest choose a pass and the lowest the
/// bits of a word.
#[inline(always)]
fn place(value: u64, count: usize) -> usize {
    ((u64::from((value >> 24) as u32) * u64::from(count as u32)) >> 32) as usize
}

/// The slot that holds a value, or the empty one that would.
#[inline(always)]
fn slot_of(slots: &[u64], value: u64) -> usize {
    let mut slot = place(value, slots.len());
    while slots[slot] != 0 && slots[slot] != value | TAKEN {
        slot = if slot + 1 < slots.len() { slot + 1 } else { 0 };
    }
    slot
}

fn fill_with_zeros(vector: &mut Vec<u64>, length: usize) {
    if vector.capacity() < length {
        // The old one goes first, to save memory.
        *vector = Vec::new();
        *vector = huge_vec(length);
    } else {
        vector.clear();
        vector.resize(length, 0);
    }
}

impl Store {
    pub fn new(kernel: Kernel) -> Store {
        Store {
            kernel,
            words: Vec::new(),
            slots: Vec::new(),
            room: 0,
            places: Vec::new(),
            masks: Vec::new(),
            found: Vec::new(),
        }
    }

    /// Empties it. It then has room for half as many again as are expected.
    pub fn reset(&mut self, expected: usize) {
        fill_with_zeros(&mut self.slots, 2 * (expected + 1));
        fill_with_zeros(&mut self.words, expected * FILTER_BITS / 64 + LEAST_WORDS);
        self.room = self.slots.len() * 3 / 4;
    }

    pub fn has_overflowed(&self) -> bool {
        self.room == 0
    }

    fn find_words(&mut self, values: &[u64]) {
        self.places.resize(values.len() + LOOKAHEAD, 0);
        self.masks.resize(values.len(), 0);
        let (places, masks, count) = (&mut self.places[..], &mut self.masks[..], self.words.len());
        self.kernel.vectorised(
            #[inline(always)]
            move || {
                for ((word, mask), &value) in places.iter_mut().zip(masks).zip(values) {
                    let bit = |shift: u32| 1 << (value >> shift & 63);
                    *word = place(value, count) as u32;
                    *mask = bit(0) | bit(6) | bit(12) | bit(18);
                }
            },
        );
    }

    /// It stops when it has overflowed.
    pub fn insert(&mut self, values: &[u64]) {
        if Stage::Storing.is_broken() {
            return;
        }
        self.find_words(values);
        let (words, slots) = (&mut self.words[..], &mut self.slots[..]);
        let ask = |slots: &[u64], value: u64| prefetch(slots, place(value, slots.len()));
        (values.iter().take(LOOKAHEAD)).for_each(|&value| ask(slots, value));
        for (index, &value) in values.iter().enumerate() {
            if self.room == 0 {
                return;
            }
            if let Some(&later) = values.get(index + LOOKAHEAD) {
                ask(slots, later);
                prefetch(words, self.places[index + LOOKAHEAD] as usize);
            }
            words[self.places[index] as usize] |= self.masks[index];
            let old = std::mem::replace(&mut slots[slot_of(slots, value)], value | TAKEN);
            self.room -= usize::from(old == 0);
        }
    }

    /// Notes the indices of the values that pass the filter.
    fn filter(&mut self) {
        let (words, places) = (&self.words[..], &self.places[..]);
        (places[..LOOKAHEAD].iter()).for_each(|&word| prefetch(words, word as usize));
        let values = self.masks.iter_mut().zip(places).zip(&places[LOOKAHEAD..]);
        for ((mask, &word), &later) in values {
            prefetch(words, later as usize);
            *mask &= !words[word as usize];
        }
        self.kernel.vectorised(
            #[inline(always)]
            || places_where(&self.masks, |lacking| lacking == 0, &mut self.found),
        );
    }

    /// The indices of the values that it holds.
    pub fn find(&mut self, values: &[u64]) -> &[u32] {
        self.find_words(values);
        self.filter();
        if Stage::Probing.is_broken() || Stage::Narrowing.is_broken() {
            return &[];
        }
        let slots = &self.slots[..];
        for &index in &self.found {
            prefetch(slots, place(values[index as usize], slots.len()));
        }
        (self.found).retain(|&index| slots[slot_of(slots, values[index as usize])] != 0);
        &self.found
    }
}
