//! Reduces two sets of fingerprints to those they share, by filtering each with the other.
//!
//! A Bloom filter of one set passes all shared values of the other, and about 1% of the rest: the
//! false positives. The survivors make a much smaller filter for the first set, and so on in turn.
//! The steps end when few values are left, or one removes no more than half, which means that most of
//! the rest are real matches. The caller sorts what is left.

use super::log::Placed;
use crate::engine::Stage;
use crate::simd::{BloomFilter, Kernel};

/// Below this many values, sorting is cheaper than another step.
const FEW: usize = 24;

/// Fingerprints that have passed a filter, each with its position in the output of its side.
#[derive(Debug, Default)]
pub struct Survivors {
    pub values: Vec<u32>,
    pub positions: Vec<u32>,
}

impl Survivors {
    pub fn clear(&mut self) {
        self.values.clear();
        self.positions.clear();
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// Takes `values[i]` for each index i; the first of `values` has position `first`.
    pub fn take(&mut self, values: &[u32], first: u32, indices: &[u32]) {
        self.values
            .extend(indices.iter().map(|&i| values[i as usize]));
        self.positions.extend(indices.iter().map(|&i| first + i));
    }

    fn keep(&mut self, indices: &[u32]) {
        for (place, &index) in indices.iter().enumerate() {
            self.values[place] = self.values[index as usize];
            self.positions[place] = self.positions[index as usize];
        }
        self.values.truncate(indices.len());
        self.positions.truncate(indices.len());
    }

    pub fn sort_into(&self, sorted: &mut Vec<Placed>) {
        sorted.clear();
        let placed = self.values.iter().zip(&self.positions);
        sorted.extend(placed.map(|(&value, &position)| (value, position)));
        sorted.sort_unstable();
    }
}

/// Keeps, of two sorted lists, the values that are in both.
pub fn keep_shared([first, second]: &mut [Vec<Placed>; 2]) {
    let keep = |list: &mut Vec<Placed>, others: &[Placed]| {
        let mut others = others.iter().peekable();
        list.retain(|&(value, _)| {
            while others.next_if(|other| other.0 < value).is_some() {}
            others.peek().is_some_and(|other| other.0 == value)
        });
    };
    keep(first, second);
    keep(second, first);
}

/// Keeps, of a sorted list, the values that occur more than once.
pub fn keep_repeated(list: &mut Vec<Placed>) {
    let (mut kept, mut before) = (0, None);
    for index in 0..list.len() {
        let own = list[index];
        if before.replace(own.0) == Some(own.0)
            || list.get(index + 1).is_some_and(|next| next.0 == own.0)
        {
            list[kept] = own;
            kept += 1;
        }
    }
    list.truncate(kept);
}

/// The values that passed a filter just before they were inserted: each later copy of a value, and a few more.
#[derive(Default)]
pub struct Repeats {
    pub values: Vec<u32>,
    indices: Vec<u32>,
}

impl Repeats {
    /// Makes `filter` that of `values`. Gives up, and returns false, once there are more than `most` repeats.
    pub fn fill(
        &mut self,
        kernel: Kernel,
        filter: &mut BloomFilter,
        values: &[u32],
        most: usize,
    ) -> bool {
        filter.reset(words_for(values.len()));
        self.values.clear();
        values
            .chunks(1 << 16)
            .filter(|_| !Stage::Storing.is_broken())
            .all(|values| {
                self.indices.clear();
                kernel.insert_and_select(filter, values, &mut self.indices);
                if !Stage::Probing.is_broken() {
                    self.values
                        .extend(self.indices.iter().map(|&index| values[index as usize]));
                }
                self.values.len() <= most
            })
    }
}

pub struct Narrower {
    kernel: Kernel,
    filter: BloomFilter,
    indices: Vec<u32>,
    /// Buffers for values mixed anew in each step, so that a false positive of one step is
    /// unlikely to be one in the next.
    mixed: [Vec<u32>; 2],
    repeats: Repeats,
}

/// The size of a filter: 2 words for 5 values, with which about 1% are false positives. A larger
/// filter has fewer but leaves the cache sooner, so only small ones get more: 4 words for each
/// value, up to 4096 words.
pub fn words_for(values: usize) -> usize {
    (values * 2 / 5).max((4 * values).min(4096))
}

/// A one-to-one map of the numbers below 2³¹ that depends on the step.
fn mix(values: &[u32], step: u32, mixed: &mut Vec<u32>) {
    let factor = 0x9e37_79b1_u32.wrapping_pow(step);
    mixed.clear();
    let mix = |value: &u32| (value ^ value >> 15).wrapping_mul(factor) & !(1 << 31);
    mixed.extend(values.iter().map(mix));
}

impl Narrower {
    pub fn new(kernel: Kernel) -> Narrower {
        Narrower {
            kernel,
            filter: BloomFilter::new(),
            indices: Vec::new(),
            mixed: Default::default(),
            repeats: Repeats::default(),
        }
    }

    /// Lists in `indices` every one of `values` that is among `members`, and a few more.
    fn select(&mut self, members: &[u32], values: &[u32]) {
        self.filter.reset(words_for(2 * members.len()));
        self.kernel.insert(&mut self.filter, members);
        self.indices.clear();
        self.kernel.select(&self.filter, values, &mut self.indices);
        if Stage::Narrowing.is_broken() {
            self.indices.clear();
        }
    }

    /// Lists in `indices` every one of `values` that occurs more than once, and a few more.
    fn select_repeated(&mut self, values: &[u32]) {
        let mut repeats = std::mem::take(&mut self.repeats);
        repeats.fill(self.kernel, &mut self.filter, values, usize::MAX);
        self.select(&repeats.values, values);
        self.repeats = repeats;
    }

    /// Leaves in `kept` and `probed` all values that `stored` and `probed` share, and a few more.
    pub fn across(&mut self, stored: &[u32], kept: &mut Survivors, probed: &mut Survivors) {
        kept.clear();
        self.select(&probed.values, stored);
        kept.take(stored, 0, &self.indices);
        let (mut filtering, mut filtered) = (kept, probed);
        let [mut members, mut tested] = std::mem::take(&mut self.mixed);
        for step in 1.. {
            let before = filtered.len();
            mix(&filtering.values, step, &mut members);
            mix(&filtered.values, step, &mut tested);
            self.select(&members, &tested);
            filtered.keep(&self.indices);
            if filtering.len() + filtered.len() <= FEW || 2 * filtered.len() >= before {
                break;
            }
            (filtering, filtered) = (filtered, filtering);
        }
        self.mixed = [members, tested];
    }

    /// Leaves in `kept` all values that occur more than once in `stored`, and a few more.
    pub fn within(&mut self, stored: &[u32], repeats: &Repeats, kept: &mut Survivors) {
        self.select(&repeats.values, stored);
        kept.clear();
        kept.take(stored, 0, &self.indices);
        let mut mixed = std::mem::take(&mut self.mixed[0]);
        for step in 1.. {
            let before = kept.len();
            if before <= FEW {
                break;
            }
            mix(&kept.values, step, &mut mixed);
            self.select_repeated(&mixed);
            kept.keep(&self.indices);
            if 2 * kept.len() >= before {
                break;
            }
        }
        self.mixed[0] = mixed;
    }
}
