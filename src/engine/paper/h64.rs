//! Algorithm H64: the hash value and the control value are disjoint bits of the value mod 2⁶⁴.

use super::matcher::Matcher;
use super::table::ControlTable;

/// The most that keeps a control value apart from the table's 32-bit mark for a free slot.
const CONTROL_BITS: u32 = 31;

pub struct H64 {
    table: ControlTable,
    pub table_bits: u32,
    skipped_bits: u32,
}

impl H64 {
    /// The lowest `constant_bits` are the same in all values, so hashing by them would leave most
    /// slots unused. They are skipped, as far as that leaves the hash value within the 64 bits.
    pub fn new(table_bits: u32, constant_bits: u32) -> H64 {
        H64 {
            table: ControlTable::new(1 << table_bits),
            table_bits,
            skipped_bits: constant_bits.min(63 - table_bits),
        }
    }

    #[inline]
    pub fn hash(&self, value: u64) -> usize {
        (value >> self.skipped_bits) as usize & ((1 << self.table_bits) - 1)
    }

    #[inline]
    fn control(&self, value: u64) -> u32 {
        (value >> (self.skipped_bits + self.table_bits)) as u32 & ((1 << CONTROL_BITS) - 1)
    }
}

impl Matcher for H64 {
    fn clear(&mut self) {
        self.table.clear();
    }

    fn store(&mut self, values: &[u64]) {
        for &value in values {
            self.table.insert(self.hash(value), self.control(value));
        }
    }

    fn probe(&mut self, values: &[u64], hits: &mut Vec<u64>) {
        for &value in values {
            if self.table.contains(self.hash(value), self.control(value)) {
                hits.push(value);
            }
        }
    }
}
