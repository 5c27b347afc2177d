//! The distinct solutions of a run, by search and height. Those that do not fit in memory are in temporary files.

use std::hash::BuildHasher;
use std::sync::OnceLock;

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::error::OutOfMemory;
use crate::problem::{Question, Solution};
use crate::spill::{Sorter, key, put_by_height, take_by_height};

/// For a solution's place in `places`, at its emptiest and while it grows.
const PLACE_BYTES: u64 = 16;

#[derive(Debug, Clone)]
pub struct SolutionSet {
    is_sweep: bool,
    /// The number of variables of a rational question, and otherwise 0.
    fractions: usize,
    most_bytes: u64,
    sorter: Sorter,
    /// Of the keys that the sorter holds in memory.
    places: HashTable<u32>,
    hasher: DefaultHashBuilder,
    /// The key that is being made.
    key: Vec<u8>,
    taken: usize,
    distinct: OnceLock<usize>,
}

impl SolutionSet {
    pub fn new(question: &Question, most_bytes: u64) -> SolutionSet {
        SolutionSet {
            is_sweep: !question.is_single(),
            fractions: usize::from(question.is_rational()) * question.variables().len(),
            most_bytes,
            sorter: Sorter::default(),
            places: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
            key: Vec::new(),
            taken: 0,
            distinct: OnceLock::new(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.taken == 0
    }

    /// It may have to go through all of them.
    pub fn len(&self) -> usize {
        match self.sorter.has_spilled() {
            true => *(self.distinct).get_or_init(|| self.sorter.merge().map(|_| ()).count()),
            false => self.taken,
        }
    }

    /// Like `len` but at once: a solution that recurs after it has left memory counts again.
    pub fn taken(&self) -> usize {
        self.taken
    }

    pub fn keep_within(&mut self, most_bytes: u64) {
        self.most_bytes = most_bytes;
        if self.make_room() {
            self.sorter.shrink();
            self.places = HashTable::new();
        }
    }

    /// Says whether the solutions had to leave memory.
    fn make_room(&mut self) -> bool {
        let for_places = PLACE_BYTES * self.places.len() as u64;
        (self.sorter).keep_within(self.most_bytes.saturating_sub(for_places))
    }

    /// Says whether `solution` is none of those in memory.
    pub fn insert(&mut self, question: &Question, solution: &Solution<'_>) -> bool {
        if self.make_room() {
            self.places.clear();
        }
        self.key.clear();
        if self.is_sweep {
            key::put_small(&mut self.key, solution.search_number() as i128);
        }
        put_by_height(
            &mut self.key,
            question.search().instance(),
            &solution.values,
        );
        let hash = self.hasher.hash_one(&self.key[..]);
        let is_same = |&place: &u32| self.sorter.held_key(place) == self.key;
        if self.places.find(hash, is_same).is_some() {
            return false;
        }
        let hash_at = |&place: &u32| self.hasher.hash_one(self.sorter.held_key(place));
        if self.places.try_reserve(1, hash_at).is_err() {
            OutOfMemory::unwind(2 * self.places.allocation_size());
        }
        (self.places).insert_unique(hash, self.sorter.held() as u32, hash_at);
        self.sorter.push(&self.key);
        self.taken += 1;
        self.distinct.take();
        true
    }

    /// By the number of the search, then by height, then lexicographically.
    pub fn iter(&self) -> impl Iterator<Item = Solution<'static>> + use<> {
        let (is_sweep, fractions) = (self.is_sweep, self.fractions);
        self.sorter.merge().map(move |mut bytes| Solution {
            search: is_sweep.then(|| key::take_small(&mut bytes) as u32),
            values: take_by_height(bytes, fractions),
        })
    }

    /// One of `wanted` that is not here, found in one pass.
    pub fn first_lacking(
        &self,
        question: &Question,
        wanted: impl Iterator<Item = Solution<'static>>,
    ) -> Option<Solution<'static>> {
        let mut sorted = SolutionSet::new(question, self.most_bytes);
        wanted.for_each(|solution| _ = sorted.insert(question, &solution));
        let mut present = self.iter();
        sorted
            .iter()
            .find(|one| !present.any(|other| other == *one))
    }

    /// Resident bytes, with what sorting them will need.
    pub fn bytes(&self) -> u64 {
        self.sorter.bytes() + PLACE_BYTES * self.places.len() as u64
    }
}
