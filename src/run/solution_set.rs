//! The distinct solutions of a run, packed so that ten million fit in the default memory.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use hashbrown::hash_table::Entry;
use hashbrown::{DefaultHashBuilder, HashTable};

use crate::checkpoint::Header;
use crate::error::OutOfMemory;
use crate::problem::{Integers, Solution};

#[derive(Debug, Clone)]
pub struct SolutionSet {
    /// The values that each small solution takes.
    length: usize,
    is_sweep: bool,
    /// The small solutions, one after the other. In a sweep each ends with the number of its search.
    values: Vec<i128>,
    /// Where each starts in `values`.
    starts: HashTable<usize>,
    hasher: DefaultHashBuilder,
    large: BTreeSet<Solution<'static>>,
    large_bytes: u64,
}

/// For a value of a large solution, beside its digits: its `BigInt`, and its share of the allocations.
const LARGE_VALUE_BYTES: u64 = 100;

impl SolutionSet {
    pub fn new(header: &Header) -> SolutionSet {
        SolutionSet {
            length: header.variables.into(),
            is_sweep: header.is_sweep(),
            values: Vec::new(),
            starts: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
            large: BTreeSet::new(),
            large_bytes: 0,
        }
    }

    pub fn len(&self) -> usize {
        self.starts.len() + self.large.len()
    }

    /// Says whether `solution` is new.
    pub fn insert(&mut self, solution: &Solution<'_>) -> bool {
        let tuple = match &solution.values {
            Integers::Small(tuple) => tuple,
            Integers::Large(values) => {
                let is_new = self.large.insert(Solution {
                    search: solution.search,
                    values: Integers::Large(values.clone()),
                });
                let bytes = values.iter().map(|v| v.bits() / 8 + LARGE_VALUE_BYTES);
                self.large_bytes += u64::from(is_new) * bytes.sum::<u64>();
                return is_new;
            }
        };
        // Opening a run keeps to no allowance, so the system may refuse.
        if self.values.try_reserve(self.length).is_err() {
            OutOfMemory::unwind(size_of_val(&self.values[..]));
        }
        let at = |start: &usize| unpacked(&self.values[*start..][..self.length], self.is_sweep);
        let hash_at = |start: &usize| self.hasher.hash_one(at(start));
        if self.starts.try_reserve(1, hash_at).is_err() {
            OutOfMemory::unwind(2 * self.starts.allocation_size());
        }
        let hash = self.hasher.hash_one(solution);
        let Entry::Vacant(vacancy) = self.starts.entry(hash, |s| at(s) == *solution, hash_at)
        else {
            return false;
        };
        vacancy.insert(self.values.len());
        self.values.extend_from_slice(tuple);
        self.values.extend(solution.search.map(i128::from));
        true
    }

    pub fn contains(&self, solution: &Solution<'static>) -> bool {
        let at = |start: &usize| unpacked(&self.values[*start..][..self.length], self.is_sweep);
        let hash = self.hasher.hash_one(solution);
        self.large.contains(solution) || self.starts.find(hash, |s| at(s) == *solution).is_some()
    }

    pub fn unordered(&self) -> impl Iterator<Item = Solution<'_>> {
        let small = self.values.chunks_exact(self.length);
        let small = small.map(|packed| unpacked(packed, self.is_sweep));
        small.chain(self.large.iter().cloned())
    }

    /// Resident bytes, with the list that sorting them will need.
    pub fn bytes(&self) -> u64 {
        let order = self.len() * size_of::<&[i128]>();
        (size_of_val(&self.values[..]) + self.starts.allocation_size() + order) as u64
            + self.large_bytes
    }
}

#[inline]
fn unpacked(packed: &[i128], is_sweep: bool) -> Solution<'_> {
    let (tuple, search) = packed.split_at(packed.len() - usize::from(is_sweep));
    Solution {
        search: search.first().map(|&number| number as u32),
        values: tuple.into(),
    }
}
