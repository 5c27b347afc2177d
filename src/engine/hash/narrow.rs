//! Whittles two sets of fingerprints down to those they share, by filtering each with the other.

use crate::simd::{Filter, Kernel};

/// Below this many values, sorting is cheaper than another round.
const FEW: usize = 24;

/// A fingerprint with its position in the stream that it came from.
#[derive(Debug, Default)]
pub struct Marked {
    pub values: Vec<u32>,
    pub positions: Vec<u32>,
}

impl Marked {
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
}

/// The words of a filter that lets about 2% of strangers pass, or fewer where that is cheap.
pub fn words_for(values: usize) -> usize {
    (values / 2).max((4 * values).min(4096))
}

impl Narrower {
    pub fn new(kernel: Kernel) -> Narrower {
        Narrower {
            kernel,
            filter: Filter::new(),
            indices: Vec::new(),
        }
    }

    /// Lists in `indices` every one of `values` that is among `members`, and a few more.
    fn select(&mut self, members: &[u32], values: &[u32], round: u32) {
        self.filter.reset(words_for(members.len()), round);
        self.kernel.insert(&mut self.filter, members);
        self.indices.clear();
        self.kernel.select(&self.filter, values, &mut self.indices);
    }

    /// Leaves in `kept` and `probed` all values that `stored` and `probed` share, and a few more.
    pub fn across(&mut self, stored: &[u32], kept: &mut Marked, probed: &mut Marked) {
        kept.clear();
        self.select(&probed.values, stored, 1);
        kept.take(stored, 0, &self.indices);
        let (mut filtering, mut filtered) = (kept, probed);
        for round in 2.. {
            let before = filtered.len();
            self.select(&filtering.values, &filtered.values, round);
            filtered.keep(&self.indices);
            if filtering.len() + filtered.len() <= FEW || 2 * filtered.len() >= before {
                break;
            }
            (filtering, filtered) = (filtered, filtering);
        }
    }

    /// Leaves in `kept` all values that occur more than once in `stored`, and a few more.
    pub fn within(&mut self, stored: &[u32], kept: &mut Marked, repeats: &mut Marked) {
        self.select_repeated(stored, repeats, 0);
        kept.clear();
        kept.take(stored, 0, &self.indices);
        for round in (2..).step_by(2) {
            let before = kept.len();
            if before <= FEW {
                break;
            }
            self.select_repeated(&kept.values, repeats, round);
            kept.keep(&self.indices);
            if 2 * kept.len() >= before {
                break;
            }
        }
    }

    fn select_repeated(&mut self, values: &[u32], repeats: &mut Marked, round: u32) {
        self.filter.reset(words_for(values.len()), round);
        self.indices.clear();
        (self.kernel).insert_and_select(&mut self.filter, values, &mut self.indices);
        repeats.clear();
        repeats.take(values, 0, &self.indices);
        self.select(&repeats.values, values, round + 1);
    }
}
