//! The hash table of H, H64 and H64B: 31-bit control values, open addressing, linear probing.

use crate::simd::huge_vec;

const FREE: u32 = u32::MAX;

/// The caller keeps at least one slot free.
pub struct ControlTable {
    slots: Vec<u32>,
}

impl ControlTable {
    pub fn new(slots: usize) -> ControlTable {
        ControlTable {
            slots: huge_vec(slots),
        }
    }

    pub fn clear(&mut self) {
        self.slots.fill(FREE);
    }

    /// The first slot from `hash` on that is free or holds `control`.
    #[inline]
    fn find(&self, hash: usize, control: u32) -> usize {
        let mut slot = hash;
        while self.slots[slot] != FREE && self.slots[slot] != control {
            slot = if slot + 1 == self.slots.len() {
                0
            } else {
                slot + 1
            };
        }
        slot
    }

    /// A repeated value takes one slot, so it cannot pile up.
    #[inline]
    pub fn insert(&mut self, hash: usize, control: u32) {
        let slot = self.find(hash, control);
        self.slots[slot] = control;
    }

    #[inline]
    pub fn contains(&self, hash: usize, control: u32) -> bool {
        self.slots[self.find(hash, control)] != FREE
    }
}
