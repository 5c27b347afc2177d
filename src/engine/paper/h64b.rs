//! Algorithm H64B: H64 behind buffers that presort values by the top bits of their hash value,
//! so that emptying a buffer touches one cache-sized part of the table.

use super::h64::H64;
use super::matcher::Matcher;
use crate::simd::huge_vec;

/// 64 unused bytes between buffers. At distances of a power of two they would all compete for the
/// same sets of the cache.
const GAP: usize = 8;

pub struct H64B {
    h64: H64,
    buffers: Vec<u64>,
    filled: Vec<usize>,
    buffer_len: usize,
    shift: u32,
}

impl H64B {
    pub fn new(h64: H64, buffers: u32, buffer_bits: u32) -> H64B {
        let buffer_len = 1 << buffer_bits;
        H64B {
            shift: h64.table_bits.saturating_sub(buffers.ilog2()),
            buffers: huge_vec(buffers as usize * (buffer_len + GAP)),
            filled: vec![0; buffers as usize],
            buffer_len,
            h64,
        }
    }

    /// The paper aborts when a buffer overflows in writing; here it is emptied, as in reading.
    fn presort(&mut self, values: &[u64], mut empty: impl FnMut(&mut H64, &[u64])) {
        for &value in values {
            let buffer = self.h64.hash(value) >> self.shift;
            let (start, filled) = (buffer * (self.buffer_len + GAP), &mut self.filled[buffer]);
            self.buffers[start + *filled] = value;
            *filled += 1;
            if *filled == self.buffer_len {
                empty(
                    &mut self.h64,
                    &self.buffers[start..][..std::mem::take(filled)],
                );
            }
        }
    }

    fn empty_all(&mut self, mut empty: impl FnMut(&mut H64, &[u64])) {
        let buffers = self.buffers.chunks(self.buffer_len + GAP);
        for (buffer, filled) in buffers.zip(&mut self.filled) {
            empty(&mut self.h64, &buffer[..std::mem::take(filled)]);
        }
    }
}

impl Matcher for H64B {
    fn clear(&mut self) {
        self.h64.clear();
        self.filled.fill(0);
    }

    fn store(&mut self, values: &[u64]) {
        self.presort(values, H64::store);
    }

    fn finish_storing(&mut self) {
        self.empty_all(H64::store);
    }

    fn probe(&mut self, values: &[u64], hits: &mut Vec<u64>) {
        self.presort(values, |h64, buffer| h64.probe(buffer, hits));
    }

    fn finish_probing(&mut self, hits: &mut Vec<u64>) {
        self.empty_all(|h64, buffer| h64.probe(buffer, hits));
    }
}
