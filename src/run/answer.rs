//! The result of a run as it is presented: its rows, in order.

use std::borrow::Cow;
use std::rc::Rc;
use std::sync::Arc;

use num_rational::BigRational;

use super::RunState;
use super::default_memory::default_memory;
use super::sorting::{Tuples, bytes_per_tuple, sorted};
use crate::problem::{Goal, Instance, height};

pub struct Row<'a> {
    /// The parameters, then the variables or the count.
    pub integers: Cow<'a, [i128]>,
    /// `None` where the formula is undefined.
    pub shown: Vec<Option<BigRational>>,
}

impl Row<'_> {
    /// Every column in decimal, a fraction like `3/2`, and an undefined value as `None`.
    pub fn texts(&self) -> impl Iterator<Item = Option<String>> {
        let shown = self
            .shown
            .iter()
            .map(|value| value.as_ref().map(BigRational::to_string));
        self.integers
            .iter()
            .map(|value| Some(value.to_string()))
            .chain(shown)
    }
}

/// Sorting may hold this many tuples however full the memory is, so that its passes stay few.
const LEAST_TO_SORT: u64 = 1 << 14;

/// The tuples to list for the representatives of one search, which go by rising height.
fn listed<'a>(
    instance: &Arc<Instance>,
    representatives: Vec<&'a [i128]>,
    most_to_sort: usize,
) -> Tuples<'a> {
    if instance.rules.goal == Goal::First {
        let best = representatives
            .into_iter()
            .min_by_key(|tuple| instance.rank(tuple));
        return Box::new(
            best.and_then(|best| instance.first_listed(best))
                .map(|(_, tuple)| Cow::Owned(tuple))
                .into_iter(),
        );
    }
    let Some(formula) = instance.sort.clone() else {
        return members(instance, representatives.into_iter());
    };
    let (own, shared) = (Arc::clone(instance), Rc::new(representatives));
    let tuples = move || {
        let shared = Rc::clone(&shared);
        members(&own, (0..shared.len()).map(move |place| shared[place]))
    };
    sorted(tuples, move |tuple| formula.value(tuple), most_to_sort)
}

fn members<'a>(
    instance: &Arc<Instance>,
    representatives: impl Iterator<Item = &'a [i128]> + 'a,
) -> Tuples<'a> {
    let own = Arc::clone(instance);
    match instance.rules.expand {
        true => Box::new(
            representatives
                .flat_map(move |tuple| own.listed(tuple))
                .map(Cow::Owned),
        ),
        false => Box::new(representatives.map(Cow::Borrowed)),
    }
}

impl RunState {
    /// The representatives of each search, by rising height.
    pub fn by_search(&self) -> Vec<Vec<&[i128]>> {
        let mut searches = vec![Vec::new(); self.question.values().len()];
        if self.question.is_single() {
            searches[0].extend(self.representatives.unordered());
        } else {
            // `verify` names a row whose number is no search's.
            for row in self.representatives.unordered() {
                if let Some(search) = usize::try_from(row[0])
                    .ok()
                    .and_then(|number| searches.get_mut(number))
                {
                    search.push(&row[1..]);
                }
            }
        }
        for tuples in &mut searches {
            tuples.sort_unstable_by_key(|&tuple| (height(tuple), tuple));
        }
        searches
    }

    /// For each search, how many solutions are listed or counted.
    pub fn totals(&self) -> Vec<u128> {
        let spec = self.question.spec();
        if self.question.is_single() && !spec.expand {
            return vec![self.representatives.len() as u128];
        }
        let total = |(number, tuples): (usize, Vec<&[i128]>)| {
            let kept = match (spec.first, spec.expand && !tuples.is_empty()) {
                (true, _) => tuples.len().min(1) as u128,
                (false, false) => tuples.len() as u128,
                (false, true) => (self.question.instance_at(number).iter())
                    .flat_map(|instance| {
                        tuples
                            .iter()
                            .map(|tuple| u128::from(instance.listed_count(tuple)))
                    })
                    .sum(),
            };
            kept.saturating_add(self.counted.get(&(number as u64)).copied().unwrap_or(0))
        };
        self.by_search()
            .into_iter()
            .enumerate()
            .map(total)
            .collect()
    }

    /// How many solutions are listed or counted in all.
    pub fn solution_count(&self) -> u128 {
        self.totals().into_iter().fold(0, u128::saturating_add)
    }

    /// By the values of the parameters, then by the sort key, then by height.
    pub fn rows(&self) -> Box<dyn Iterator<Item = Row<'_>> + '_> {
        let values = self.question.values();
        let after_values = move |number: usize, rest: &[i128]| {
            Cow::Owned(
                values[number]
                    .iter()
                    .map(|&value| i128::from(value))
                    .chain(rest.iter().copied())
                    .collect(),
            )
        };
        if self.question.goal() == Goal::Count {
            let row = move |(number, total): (usize, u128)| Row {
                integers: after_values(number, &[total as i128]),
                shown: Vec::new(),
            };
            return Box::new(self.totals().into_iter().enumerate().map(row));
        }
        let searches = self
            .by_search()
            .into_iter()
            .enumerate()
            .filter(|(_, tuples)| !tuples.is_empty());
        let with_instances = searches.filter_map(|(number, tuples)| {
            Some((number, self.question.instance_at(number)?, tuples))
        });
        Box::new(with_instances.flat_map(move |(number, instance, tuples)| {
            listed(&instance, tuples, self.most_to_sort()).map(move |tuple| Row {
                shown: instance
                    .shown
                    .iter()
                    .map(|formula| formula.value(&tuple))
                    .collect(),
                integers: if values[number].is_empty() {
                    tuple
                } else {
                    after_values(number, &tuple)
                },
            })
        }))
    }

    /// Sorting gets a third of what the solutions leave; the rest is for the program and the allocator's slack.
    fn most_to_sort(&self) -> usize {
        let memory = self.memory.unwrap_or_else(default_memory);
        let bytes = memory.saturating_sub(self.representatives.bytes()) / 3;
        (bytes / bytes_per_tuple(self.question.variables().len())).max(LEAST_TO_SORT) as usize
    }

    /// The integer columns of `rows`.
    pub fn solutions(&self) -> impl Iterator<Item = Cow<'_, [i128]>> {
        self.rows().map(|row| row.integers)
    }

    /// The searches of `first` that have to go on to a greater height.
    pub(super) fn open_searches(&self) -> Vec<usize> {
        let Some(sweep) = self.sweep.as_ref().filter(|_| self.question.spec().grows()) else {
            return Vec::new();
        };
        let (found, instance) = (self.by_search(), self.question.search().instance());
        let is_open = |&(number, height): &(usize, u64)| {
            found[number]
                .iter()
                .all(|tuple| instance.bounded_height(tuple) > height.into())
        };
        sweep
            .growing(&self.question)
            .into_iter()
            .filter(is_open)
            .map(|(number, _)| number)
            .collect()
    }

    /// The height that the boxes of `first` have reached, unless its last round is known to have begun.
    pub(super) fn growing_height(&self) -> Option<u64> {
        let sweep = self
            .sweep
            .as_ref()
            .filter(|_| self.question.spec().grows())?;
        let round = &sweep.tasks[sweep.finished_tasks..];
        let height = round.iter().filter_map(|task| task.height).max()?;
        (self.pages_left() > 0 || !self.open_searches().is_empty()).then_some(height)
    }

    /// The rounds of `first` depend on how it is sharded, so its digest covers only the answer.
    pub fn digest(&self) -> String {
        if self.question.goal() != Goal::First {
            return self.page_digest.to_string();
        }
        let mut hasher = blake3::Hasher::new();
        for value in self.solutions().flat_map(Cow::into_owned) {
            hasher.update(&value.to_le_bytes());
        }
        hasher.finalize().to_hex()[..32].into()
    }
}
