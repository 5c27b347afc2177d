//! How many values a worker holds at once, and the memory of that.

use super::log::TileLog;
use super::tiles::TILE_VALUES;
use crate::simd::LANES;

/// A buffer is this much longer than its limit: for the tile that crosses the limit, a planted copy
/// and a whole vector.
pub const SLACK: usize = TILE_VALUES + 2 * LANES;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Capacity {
    /// Stored values. A cell with k times as many takes k passes over its other side.
    pub values: usize,
    /// So many fit even in the worst case, in which every value agrees with another. The buffers for
    /// survivors go by this. A cell in which many agree is searched with this capacity.
    pub safe: usize,
}

impl Capacity {
    /// Less would save little memory, since `SLACK` is larger, and only add passes.
    pub const LEAST: Capacity = Capacity {
        values: 1 << 12,
        safe: 1 << 12,
    };
    /// Beyond this, too many fingerprints agree by chance: one value in 500 here. Such large cells pay only where
    /// the blocks of smaller ones would be tiny, as with eight variables.
    pub const MOST: Capacity = Capacity {
        values: 1 << 23,
        safe: 1 << 20,
    };
    /// A filter lets 1 to 2% of its own values pass for repeats, and a third of `safe` may be repeats.
    const MOST_VALUES_FOR_A_SAFE_ONE: usize = 8;

    /// The least that holds so many values, as far as any does.
    pub fn for_values(values: f64) -> Capacity {
        let values = (values as usize)
            .clamp(Capacity::LEAST.values, Capacity::MOST.values)
            .next_power_of_two();
        Capacity {
            values,
            safe: values.min(Capacity::MOST.safe),
        }
    }

    /// One for a k-th of the values, with the least room for the worst case. k is a power of 2.
    pub fn lean_share(self, k: usize) -> Capacity {
        let values = (self.values / k).max(Capacity::LEAST.values);
        Capacity {
            values,
            safe: (values / Capacity::MOST_VALUES_FOR_A_SAFE_ONE).max(Capacity::LEAST.safe),
        }
    }

    /// The next smaller one. Room for the worst case goes first, since few equations need it.
    pub fn shrunk(self) -> Capacity {
        if self == self.lean_share(1) {
            self.lean_share(2)
        } else {
            Capacity {
                safe: self.safe / 2,
                ..self
            }
        }
    }

    /// More values than `safe` are stored only if at most so many of them repeat.
    pub fn repeats(self) -> usize {
        self.safe / 3
    }

    /// The log of the stored side takes so many tiles. Tinier ones only cost more passes.
    pub fn stored_tiles(self) -> usize {
        (self.safe / 4).max(self.values / 12)
    }

    /// Survivors of the probed side are matched when there are so many of them, or of its tiles.
    pub fn survivors(self) -> usize {
        self.safe / 4
    }

    /// An upper bound on the memory of a join: 80 bytes for each safe value in all buffers together, 16 for each
    /// further one, and 2 MiB for the rest.
    pub fn bytes(self) -> u64 {
        (self.safe + SLACK) as u64 * 80 + (self.values - self.safe) as u64 * 16 + (2 << 20)
    }

    /// What the logs take more, if the sides come in pieces.
    pub fn bytes_for_pieces(self) -> u64 {
        ((self.stored_tiles() + self.survivors()) * TileLog::PIECE_BYTES) as u64
    }
}
