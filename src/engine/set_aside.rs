//! The solutions of a page in progress that have left memory, so that a page may have any number.

use std::sync::Arc;

use crate::problem::{Instance, Integers, Solution};
use crate::spill::{Merge, Pile, Sorted, Sorter, first_orbits, key, put_by_height, take_by_height};

/// About what a solution takes while a batch holds it. It turns a number of them into bytes.
const SOLUTION_BYTES: usize = 128;

#[derive(Debug, Clone, Default)]
pub struct SetAside {
    pile: Pile,
    /// With repetitions, as if they were still in their list.
    pub count: usize,
    /// How many that list may hold.
    most_held: usize,
    /// With a limit that has been reached, the last solution within it.
    pub last_within_limit: Option<Integers<'static>>,
}

impl PartialEq for SetAside {
    fn eq(&self, other: &SetAside) -> bool {
        let keys = |own: &SetAside| Merge::of(own.pile.lists()).map(<[u8]>::to_vec);
        keys(self).eq(keys(other))
    }
}

impl Eq for SetAside {}

fn put_solution(out: &mut Vec<u8>, solution: &Solution<'_>) {
    out.clear();
    key::put_small(out, solution.search.map_or(-1, i128::from));
    key::put_tuple(out, &solution.values);
}

fn solution_in(mut bytes: &[u8]) -> Solution<'static> {
    Solution {
        search: key::take_small(&mut bytes).try_into().ok(),
        values: key::tuple_in(bytes),
    }
}

fn list_of(sorted: impl Iterator<Item = Solution<'static>>) -> Sorted {
    let mut out = Vec::new();
    Sorted::new(0, |put| {
        for solution in sorted {
            put_solution(&mut out, &solution);
            put(&out);
        }
    })
}

/// Whether `held` takes more room than `most` small solutions, going by its last.
pub(super) fn exceeds(held: &[Solution<'_>], most: usize) -> bool {
    let digits = match held.last().map(|last| &last.values) {
        Some(Integers::Large(values)) => values.iter().map(|v| v.bits() as usize / 8).sum(),
        _ => 0,
    };
    held.len() * (1 + digits / SOLUTION_BYTES) > most && held.len() > 1
}

impl SetAside {
    pub fn is_empty(&self) -> bool {
        self.pile.is_empty()
    }

    /// Takes all of `held` but the last, by which `offer` knows a repetition.
    pub(super) fn take_from(&mut self, held: &mut Vec<Solution<'static>>, most_held: usize) {
        let last = held.pop();
        (self.count, self.most_held) = (self.count + held.len(), most_held);
        held.sort_unstable();
        self.pile.push(list_of(held.drain(..)));
        held.extend(last);
    }

    pub(super) fn add(&mut self, other: SetAside) {
        self.pile.append(other.pile);
        self.count += other.count;
        self.most_held = self.most_held.max(other.most_held);
    }

    /// These and `held`, which is sorted, in lexicographic order and each once.
    pub(super) fn with<'a>(
        mut self,
        held: impl Iterator<Item = Solution<'static>> + 'a,
    ) -> Box<dyn Iterator<Item = Solution<'static>> + 'a> {
        if self.is_empty() {
            return Box::new(held);
        }
        self.pile.push(list_of(held));
        Box::new(Merge::of(self.pile.lists()).map(solution_in))
    }

    pub(super) fn give_to_search(&mut self, search: Option<u32>) {
        if !self.is_empty() {
            let all = Merge::of(std::mem::take(&mut self.pile).lists()).map(solution_in);
            (self.pile).push(list_of(all.map(|own| Solution { search, ..own })));
        }
    }

    /// Does for these and `held` what `Instance::keep_first` does for a list. They are of one search.
    pub(super) fn keep_first(&mut self, held: &mut Vec<Solution<'static>>, of: &Arc<Instance>) {
        let (most_held, mut out) = (self.most_held, Vec::new());
        let bytes = (most_held * SOLUTION_BYTES / 2) as u64;
        let (mut by_height, mut fractions) = (Sorter::default(), 0);
        held.sort_unstable();
        for Solution { values, .. } in std::mem::take(self).with(held.drain(..)) {
            out.clear();
            put_by_height(&mut out, of, &values);
            fractions = (of.fractions.as_ref()).map_or(0, |_| values.iter().len() - 1);
            by_height.keep_within(bytes);
            by_height.push(&out);
        }
        let found = (by_height.merge()).map(move |key| take_by_height(key, fractions));
        drop(by_height);
        for values in first_orbits(of, Box::new(found), bytes) {
            held.push(Solution {
                search: None,
                values,
            });
            if exceeds(held, most_held) {
                self.take_from(held, most_held);
            }
        }
    }
}
