//! Shares out the memory that the engine leaves to the solutions. What exceeds a share goes to temporary files.
//!
//! | share | for |
//! |---|---|
//! | 1/2 | the solutions of the run |
//! | 3/8 | the pages in progress |
//! | 1/8 | the pages that wait for the writer |

use bytesize::ByteSize;

use crate::{Error, Result};

/// With fewer, a batch would spend its time on merging.
const LEAST_FOR_A_BATCH: u64 = 256;

#[derive(Debug, Clone, Copy)]
pub struct Allowance {
    memory: u64,
    capacity: u64,
    /// A tuple in a batch: its allocation, its place in a growing list, its encoding.
    tuple_bytes: u64,
}

impl Allowance {
    /// Solutions get what the engine leaves of `memory`. An engine may size its tables to fill
    /// all of it, so they always get a sixteenth.
    pub fn new(memory: u64, engine_bytes: u64, variables: usize) -> Allowance {
        let unused = memory.saturating_sub(engine_bytes);
        Allowance {
            memory,
            // The rest is for the program itself and the allocator's slack.
            capacity: (unused - unused / 4).max(memory / 16),
            tuple_bytes: 16 * variables as u64 + 128,
        }
    }

    pub fn tuple_bytes(&self) -> u64 {
        self.tuple_bytes
    }

    pub fn for_run(&self) -> u64 {
        self.capacity / 2
    }

    pub fn for_pages(&self) -> u64 {
        self.capacity / 8 * 3
    }

    /// The bytes of solutions that may wait for the writer while workers work on.
    pub(super) fn backlog_limit(&self) -> u64 {
        self.capacity / 8
    }

    /// How many solutions each of `workers` batches may hold, and as many the page to which it adds.
    pub(super) fn share_for_batch(&self, workers: usize) -> usize {
        let tuples = self.for_pages() / self.tuple_bytes / (2 * workers as u64);
        tuples.max(LEAST_FOR_A_BATCH) as usize
    }

    /// Checks that an orbit of this size can be listed when the search has ended.
    pub fn admit_orbit(&self, tuples: u64) -> Result<()> {
        if tuples.saturating_mul(self.tuple_bytes) > self.capacity {
            return Err(Error::Usage(format!(
                "one solution expands to {tuples} tuples, too many for {} of memory; \
                 raise `--memory`, or do without `expand`",
                ByteSize(self.memory)
            )));
        }
        Ok(())
    }
}
