//! Whittles two sets of fingerprints down to those they share, by filtering each with the other.

use crate::engine::Stage;
use crate::simd::{Filter, Kernel};

/// Below this many values, sorting is cheaper than another round.
const FEW: usize = 24;

/// A fingerprint with its position in the stream that it came from.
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

    /// Writes (value, position) pairs, rising.
    pub fn sort_into(&self, sorted: &mut Vec<(u32, u32)>) {
        sorted.clear();
        sorted.extend(
            self.values
                .iter()
                .copied()
                .zip(self.positions.iter().copied()),
        );
        sorted.sort_unstable();
    }
}

pub struct Narrower {
    kernel: Kernel,
    filter: Filter,
    indices: Vec<u32>,
    /// Values mixed anew, so that a later round lets other strangers pass.
    mixed: [Vec<u32>; 2],
    repeats: Vec<u32>,
}

/// The words of a filter that lets about 1% of strangers pass, or fewer where that is cheap.
pub fn words_for(values: usize) -> usize {
    (values * 2 / 5).max((4 * values).min(4096))
}

/// A one-to-one map of the numbers below 2³¹ that depends on the round.
fn mix(values: &[u32], round: u32, mixed: &mut Vec<u32>) {
    let factor = 0x9e37_79b1_u32.wrapping_pow(round);
    mixed.clear();
    mixed.extend(
        values
            .iter()
            .map(|value| (value ^ value >> 15).wrapping_mul(factor) & !(1 << 31)),
    );
}

impl Narrower {
    pub fn new(kernel: Kernel) -> Narrower {
        Narrower {
            kernel,
            filter: Filter::new(),
            indices: Vec::new(),
            mixed: Default::default(),
            repeats: Vec::new(),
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
        self.filter.reset(words_for(values.len()));
        self.indices.clear();
        (self.kernel).insert_and_select(&mut self.filter, values, &mut self.indices);
        if Stage::Storing.is_broken() || Stage::Probing.is_broken() {
            self.indices.clear();
        }
        let mut repeats = std::mem::take(&mut self.repeats);
        repeats.clear();
        repeats.extend(self.indices.iter().map(|&index| values[index as usize]));
        self.select(&repeats, values);
        self.repeats = repeats;
    }

    /// Leaves in `kept` and `probed` all values that `stored` and `probed` share, and a few more.
    pub fn across(&mut self, stored: &[u32], kept: &mut Survivors, probed: &mut Survivors) {
        kept.clear();
        self.select(&probed.values, stored);
        kept.take(stored, 0, &self.indices);
        let (mut filtering, mut filtered) = (kept, probed);
        let [mut members, mut tested] = std::mem::take(&mut self.mixed);
        for round in 1.. {
            let before = filtered.len();
            mix(&filtering.values, round, &mut members);
            mix(&filtered.values, round, &mut tested);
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
    pub fn within(&mut self, stored: &[u32], kept: &mut Survivors) {
        self.select_repeated(stored);
        kept.clear();
        kept.take(stored, 0, &self.indices);
        let mut mixed = std::mem::take(&mut self.mixed[0]);
        for round in 1.. {
            let before = kept.len();
            if before <= FEW {
                break;
            }
            mix(&kept.values, round, &mut mixed);
            self.select_repeated(&mixed);
            kept.keep(&self.indices);
            if 2 * kept.len() >= before {
                break;
            }
        }
        self.mixed[0] = mixed;
    }
}
