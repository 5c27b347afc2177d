//! Keeps the solutions of a search within its memory.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use bytesize::ByteSize;

use crate::{Error, Result};

/// The account of the bytes that solutions take, on their way to the writer and after.
#[derive(Debug)]
pub struct Allowance {
    memory: u64,
    capacity: u64,
    /// A tuple on its way: its allocation, its place in a growing list, its encoding, its copy.
    tuple_bytes: u64,
    travelling: AtomicU64,
    settled_bytes: AtomicU64,
}

impl Allowance {
    /// Solutions get what the engine leaves of `memory`. An engine may size its tables to fill
    /// all of it, so they always get a sixteenth.
    pub fn new(memory: u64, engine_bytes: u64, variables: usize) -> Allowance {
        let unused = memory.saturating_sub(engine_bytes);
        Allowance {
            memory,
            // The rest is for the program itself and the allocator's slack.
            capacity: (unused - unused / 8).max(memory / 16),
            tuple_bytes: 40 * variables as u64 + 64,
            travelling: AtomicU64::new(0),
            settled_bytes: AtomicU64::new(0),
        }
    }

    pub fn capacity(&self) -> u64 {
        self.capacity
    }

    pub fn tuple_bytes(&self) -> u64 {
        self.tuple_bytes
    }

    fn used(&self) -> u64 {
        self.travelling.load(Relaxed) * self.tuple_bytes + self.settled_bytes.load(Relaxed)
    }

    /// Notes how many bytes the writer now holds for good.
    pub fn settle(&self, bytes: u64) -> Result<()> {
        self.settled_bytes.store(bytes, Relaxed);
        if bytes > self.capacity {
            return Err(self.exhausted());
        }
        Ok(())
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

    /// Says whether they fit.
    pub(super) fn claim(&self, tuples: usize) -> bool {
        self.travelling.fetch_add(tuples as u64, Relaxed);
        self.used() <= self.capacity
    }

    /// For when no worker is at work and the writer has taken every finished page.
    pub(super) fn release_all(&self) {
        self.travelling.store(0, Relaxed);
    }

    /// How many solutions may wait for the writer while workers work on. An eighth of the allowance
    /// bridges a slow checkpoint, and leaves most of it to the pages in progress.
    pub(super) fn backlog_limit(&self) -> u64 {
        self.capacity / 8 / self.tuple_bytes
    }

    pub(super) fn release(&self, tuples: usize) {
        self.travelling.fetch_sub(tuples as u64, Relaxed);
    }

    /// How many solutions each of `workers` batches may hold.
    pub(super) fn share_for_batch(&self, workers: usize) -> usize {
        let tuples = self.capacity.saturating_sub(self.used()) / self.tuple_bytes;
        usize::try_from(tuples).unwrap_or(usize::MAX) / workers
    }

    pub(super) fn exhausted(&self) -> Error {
        Error::Usage(format!(
            "this search has too many solutions to hold in {} of memory; \
             raise `--memory`, or narrow the search by a smaller bound or ranges",
            ByteSize(self.memory)
        ))
    }
}
