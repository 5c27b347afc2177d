//! Algorithm H: the hash value and the control value are residues modulo two primes.

use super::matcher::Matcher;
use super::table::ControlTable;
use crate::math::next_prime;

/// The hash value picks a slot, and the control value is what the slot holds. This is the largest
/// prime of 31 bits: false hits are as rare as they can be, and no residue is the table's mark for
/// a free slot. Checksums sum values modulo a multiple of it, so it may not change.
const CONTROL_PRIME: u64 = (1 << 31) - 1;

pub struct H {
    table: ControlTable,
    hash_prime: u64,
}

impl H {
    fn hash_prime(table_bits: u32) -> u64 {
        next_prime(1 << table_bits)
    }

    /// Values must be known modulo both primes.
    pub fn value_modulus(table_bits: u32) -> u64 {
        H::hash_prime(table_bits) * CONTROL_PRIME
    }

    pub fn new(table_bits: u32) -> H {
        let hash_prime = H::hash_prime(table_bits);
        H {
            table: ControlTable::new(hash_prime as usize),
            hash_prime,
        }
    }

    fn hash_and_control(&self, value: u64) -> (usize, u32) {
        (
            (value % self.hash_prime) as usize,
            (value % CONTROL_PRIME) as u32,
        )
    }
}

impl Matcher for H {
    fn clear(&mut self) {
        self.table.clear();
    }

    fn store(&mut self, values: &[u64]) {
        for &value in values {
            let (hash, control) = self.hash_and_control(value);
            self.table.insert(hash, control);
        }
    }

    fn probe(&mut self, values: &[u64], hits: &mut Vec<u64>) {
        for &value in values {
            let (hash, control) = self.hash_and_control(value);
            if self.table.contains(hash, control) {
                hits.push(value);
            }
        }
    }
}
