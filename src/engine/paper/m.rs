//! Algorithm M: write both sides into arrays, sort them, and merge.

use super::matcher::Matcher;

/// Two arrays of 8-byte values, each with as many entries as the other algorithms' table has slots.
pub const BYTES_PER_SLOT: u64 = 16;

pub struct M {
    stored: Vec<u64>,
    probed: Vec<u64>,
    capacity: usize,
}

impl M {
    pub fn new(table_bits: u32) -> M {
        let capacity = 1 << table_bits;
        M {
            stored: Vec::with_capacity(capacity),
            probed: Vec::with_capacity(capacity),
            capacity,
        }
    }
}

impl Matcher for M {
    fn clear(&mut self) {
        self.stored.clear();
        self.probed.clear();
    }

    fn store(&mut self, values: &[u64]) {
        self.stored.extend(values);
    }

    fn finish_storing(&mut self) {
        self.stored.sort_unstable();
    }

    fn probe(&mut self, values: &[u64], hits: &mut Vec<u64>) {
        if self.probed.len() + values.len() > self.capacity {
            self.finish_probing(hits);
        }
        self.probed.extend(values);
    }

    fn finish_probing(&mut self, hits: &mut Vec<u64>) {
        self.probed.sort_unstable();
        let (mut i, mut j) = (0, 0);
        while let (Some(&stored), Some(&probed)) = (self.stored.get(i), self.probed.get(j)) {
            if stored == probed {
                hits.push(probed);
            }
            i += usize::from(stored < probed);
            j += usize::from(stored >= probed);
        }
        self.probed.clear();
    }
}
