//! The distinct solutions of a run, packed so that ten million fit in the default memory.

use std::hash::BuildHasher;

use hashbrown::hash_table::Entry;
use hashbrown::{DefaultHashBuilder, HashTable};

use crate::error::OutOfMemory;

#[derive(Debug, Clone)]
pub struct SolutionSet {
    variables: usize,
    /// All tuples, one after the other.
    values: Vec<i128>,
    /// Where each tuple starts in `values`.
    starts: HashTable<usize>,
    hasher: DefaultHashBuilder,
}

impl SolutionSet {
    pub fn new(variables: usize) -> SolutionSet {
        SolutionSet {
            variables,
            values: Vec::new(),
            starts: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
        }
    }

    pub fn len(&self) -> usize {
        self.starts.len()
    }

    /// Says whether `tuple` is new.
    pub fn insert(&mut self, tuple: &[i128]) -> bool {
        // Opening a run keeps to no allowance, so the system may refuse.
        if self.values.try_reserve(self.variables).is_err() {
            OutOfMemory::unwind(size_of_val(&self.values[..]));
        }
        let tuple_at = |start: &usize| &self.values[*start..][..self.variables];
        if self
            .starts
            .try_reserve(1, |start| self.hasher.hash_one(tuple_at(start)))
            .is_err()
        {
            OutOfMemory::unwind(2 * self.starts.allocation_size());
        }
        let entry = self.starts.entry(
            self.hasher.hash_one(tuple),
            |start| tuple_at(start) == tuple,
            |start| self.hasher.hash_one(tuple_at(start)),
        );
        let Entry::Vacant(vacancy) = entry else {
            return false;
        };
        vacancy.insert(self.values.len());
        self.values.extend_from_slice(tuple);
        true
    }

    pub fn contains(&self, tuple: &[i128]) -> bool {
        let is_tuple = |start: &usize| self.values[*start..].starts_with(tuple);
        let found = self.starts.find(self.hasher.hash_one(tuple), is_tuple);
        found.is_some()
    }

    pub fn unordered(&self) -> impl Iterator<Item = &[i128]> {
        self.values.chunks_exact(self.variables)
    }

    /// Resident bytes, with the list that sorting them will need.
    pub fn bytes(&self) -> u64 {
        let order = self.len() * size_of::<&[i128]>();
        (size_of_val(&self.values[..]) + self.starts.allocation_size() + order) as u64
    }
}
