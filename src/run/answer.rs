//! The result of a run as it is presented: its rows, in order.

use std::borrow::Cow;
use std::sync::Arc;

use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::RunState;
use super::default_memory::default_memory;
use super::state::LEAST_SHARE;
use crate::checkpoint::Shard;
use crate::problem::parameters::{Value, widened};
use crate::problem::{Goal, Instance, Integers, Number, Numeral, as_fractions};
use crate::spill::{Listing, first_rows, sorted};
use crate::sweep::SweepDefinition;

/// The parameters, the variables or the count, and the shown columns.
pub struct OutputRow<'a> {
    /// All but the shown columns, unless one of them may be a fraction; then none.
    pub integers: Integers<'a>,
    /// The other columns; `None` where a formula is undefined.
    pub fractions: Vec<Option<BigRational>>,
}

impl<'a> OutputRow<'a> {
    /// If the tuple `is_rational`, it ends with its denominator.
    fn new(
        parameters: &[Value],
        tuple: Integers<'a>,
        is_rational: bool,
        shown: Vec<Option<BigRational>>,
    ) -> OutputRow<'a> {
        if !is_rational && parameters.iter().all(Value::is_integer) {
            let integers = match parameters {
                [] => tuple,
                _ => tuple.after(parameters.iter().map(Value::to_integer)),
            };
            return OutputRow {
                integers,
                fractions: shown,
            };
        }
        let values = match is_rational {
            true => as_fractions(&tuple),
            false => tuple
                .iter()
                .map(|value| BigInt::from(value).into())
                .collect(),
        };
        let values = parameters.iter().copied().map(widened).chain(values);
        OutputRow {
            integers: Integers::from(&[]),
            fractions: values.map(Some).chain(shown).collect(),
        }
    }

    /// Every column in decimal, a fraction like `3/2`, and an undefined value as `None`.
    pub fn texts(&self) -> impl Iterator<Item = Option<String>> {
        let fractions =
            (self.fractions.iter()).map(|value| value.as_ref().map(BigRational::to_string));
        let integers = self.integers.iter().map(|value| Some(value.to_string()));
        integers.chain(fractions)
    }

    /// Those of the fractions that are among the first `columns`.
    fn fractions_before(&self, columns: usize) -> impl Iterator<Item = &BigRational> {
        let count = columns.saturating_sub(self.integers.iter().len());
        self.fractions[..count].iter().flatten()
    }
}

/// The tuples to list for the representatives of one search. Sorting them may take `bytes`.
fn listed<'a>(instance: &Arc<Instance>, found: Listing<'a>, bytes: u64) -> Listing<'a> {
    if instance.rules.goal == Goal::First {
        return first_rows(instance, found, bytes);
    }
    listed_without_limit(instance, found, bytes)
}

fn listed_without_limit<'a>(
    instance: &Arc<Instance>,
    found: Listing<'a>,
    bytes: u64,
) -> Listing<'a> {
    let own = Arc::clone(instance);
    let members: Listing<'a> = match own.rules.expand {
        true => Box::new(found.flat_map(move |tuple| own.listed(&tuple))),
        false => found,
    };
    match instance.sort.clone() {
        Some(formula) => sorted(members, move |tuple| tuple.value_of(&formula), bytes),
        None => members,
    }
}

impl RunState {
    /// For each search, how many solutions are listed or counted.
    pub fn totals(&self) -> Vec<BigUint> {
        let spec = self.question.spec();
        if self.question.is_single() && !spec.expand {
            return vec![self.representatives.len().into()];
        }
        let count_rows = || {
            let mut counts = vec![0; self.question.values().len()];
            for (number, found) in self.by_search() {
                counts[number] = self.rows_of(number, found);
            }
            counts
        };
        let kept = |&rows: &u128| {
            BigUint::from(if spec.first {
                rows.min(spec.most_rows().into())
            } else {
                rows
            })
        };
        let mut totals = Vec::from_iter(self.row_counts.get_or_init(count_rows).iter().map(kept));
        for (&key, &count) in &self.counted {
            if let Some(total) = totals.get_mut(key as u32 as usize) {
                *total += BigUint::from(count) << (64 * (key >> 32));
            }
        }
        totals
    }

    /// The number of rows for these representatives, before any limit.
    fn rows_of<'a>(&self, number: usize, found: impl Iterator<Item = Integers<'a>>) -> u128 {
        let (spec, mut found) = (self.question.spec(), found.peekable());
        if !spec.expand || spec.first && spec.limit.is_none() || found.peek().is_none() {
            return found.count() as u128;
        }
        self.question.instance_at(number).map_or(0, |instance| {
            found
                .map(|tuple| u128::from(instance.listed_count(&tuple)))
                .sum()
        })
    }

    /// How many solutions are listed or counted in all.
    pub fn solution_count(&self) -> BigUint {
        (self.tabulated_count()).unwrap_or_else(|| self.totals().into_iter().sum())
    }

    /// For each search that has a solution: its number, its instance, and its tuples in order. See `by_search`.
    pub(super) fn listings(&self) -> impl Iterator<Item = (usize, Arc<Instance>, Listing<'_>)> {
        self.listings_by(listed)
    }

    /// The same as if the question had no limit, as far as its tuples were kept.
    pub(super) fn listings_without_limit(
        &self,
    ) -> impl Iterator<Item = (usize, Arc<Instance>, Listing<'_>)> {
        self.listings_by(listed_without_limit)
    }

    fn listings_by<'a>(
        &'a self,
        list: fn(&Arc<Instance>, Listing<'a>, u64) -> Listing<'a>,
    ) -> impl Iterator<Item = (usize, Arc<Instance>, Listing<'a>)> {
        self.by_search().filter_map(move |(number, found)| {
            let instance = self.question.instance_at(number)?;
            let tuples = list(&instance, found, self.bytes_to_sort());
            Some((number, instance, tuples))
        })
    }

    /// Of a tuple of the search with this number.
    pub(super) fn row(
        &self,
        number: usize,
        instance: &Instance,
        tuple: Integers<'static>,
    ) -> OutputRow<'static> {
        let shown = Vec::from_iter(instance.shown.iter().map(|f| tuple.value_of(f)));
        let parameters = &self.question.values()[number];
        OutputRow::new(parameters, tuple, instance.fractions.is_some(), shown)
    }

    /// By the values of the parameters, then by the sort key, then by height.
    pub fn rows(&self) -> Box<dyn Iterator<Item = OutputRow<'static>> + '_> {
        if let Some(rows) = self.tabulated_rows() {
            return rows;
        }
        let values = self.question.values();
        if self.question.goal() == Goal::Count {
            let row = |(total, values): (BigUint, &Vec<Value>)| {
                OutputRow::new(
                    values,
                    Integers::from_iter([total.into()]),
                    false,
                    Vec::new(),
                )
            };
            return Box::new(self.totals().into_iter().zip(values).map(row));
        }
        Box::new(self.listings().flat_map(move |(number, instance, tuples)| {
            tuples.map(move |tuple| self.row(number, &instance, tuple))
        }))
    }

    /// A run that is only read does not know what `--memory` it had, and so takes little.
    fn bytes_to_sort(&self) -> u64 {
        (self.memory).map_or_else(|| default_memory() / LEAST_SHARE, |memory| memory / 4)
    }

    /// The integer columns of `rows`.
    pub fn solutions(&self) -> impl Iterator<Item = Cow<'_, [i128]>> {
        let columns = self.question.integer_columns().len();
        self.rows().map(move |row| {
            let small =
                |value: &BigRational| value.numer().to_i128().filter(|_| value.is_integer());
            let rest: Option<Vec<i128>> = row.fractions_before(columns).map(small).collect();
            match (row.integers, rest) {
                (Integers::Small(values), Some(rest)) if rest.is_empty() => values,
                (Integers::Small(_), Some(rest)) => rest.into(),
                _ => panic!(
                    "a solution exceeds 128 bits or is a fraction; `Run::rows` has it in decimal"
                ),
            }
        })
    }

    fn growing_sweep(&self) -> Option<&SweepDefinition> {
        (self.sweep.as_deref()).filter(|_| self.question.spec().grows())
    }

    /// The searches of `first` that have to go on to a greater height.
    pub(super) fn open_searches(&self) -> Vec<usize> {
        let Some(sweep) = self.growing_sweep() else {
            return Vec::new();
        };
        let (growing, instance) = (
            sweep.growing(&self.question),
            self.question.search().instance(),
        );
        let mut heights = vec![None; self.question.values().len()];
        for &(number, height) in &growing {
            heights[number] = Some(height);
        }
        for (number, found) in self.by_search() {
            let is_settled = |height: &mut &Numeral| {
                let is_reached =
                    |tuple: &Integers<'_>| BigInt::from(instance.bounded_height(tuple)) <= height.0;
                self.rows_of(number, found.filter(is_reached))
                    >= self.question.spec().most_rows().into()
            };
            heights[number].take_if(is_settled);
        }
        let numbers = growing.into_iter().map(|(number, _)| number);
        numbers
            .filter(|&number| heights[number].is_some())
            .collect()
    }

    /// The height of the rows that `first` has found, if they are enough, and a round to that height costs less than
    /// the rest of this one.
    pub(super) fn height_to_give_up_for(&self) -> Option<Numeral> {
        let sweep = self
            .growing_sweep()
            .filter(|_| self.header.shard == Shard::WHOLE && self.pages_left() > 0)?;
        let task = sweep.lone_task()?;
        if self.solution_count() < self.question.spec().most_rows().into() {
            return None;
        }
        let (_, instance, tuples) = self.listings().find(|listing| listing.0 == task.number)?;
        let heights = tuples.map(|tuple| BigInt::from(instance.bounded_height(&tuple)));
        let (rows, height) = heights.fold((0, BigInt::ZERO), |(rows, most), own| {
            (rows + 1, own.max(most))
        });
        Some(Numeral(height)).filter(|height| {
            rows >= self.question.spec().most_rows()
                && sweep.is_worth_giving_up(&self.question, height, self.pages_left())
        })
    }

    /// The height that the boxes of `first` have reached, unless its last round is known to have begun.
    pub(super) fn growing_height(&self) -> Option<u64> {
        let sweep = self.growing_sweep()?;
        let round = &sweep.tasks[sweep.finished_tasks..];
        let height = round.iter().filter_map(|task| task.height.as_ref()).max()?;
        (self.pages_left() > 0 || !self.open_searches().is_empty())
            .then(|| u64::try_from(&height.0).unwrap_or(u64::MAX))
    }

    /// The rounds of `first` depend on how it is sharded, so its digest covers only the answer.
    pub fn digest(&self) -> String {
        if self.question.goal() != Goal::First {
            return self.page_digest.to_string();
        }
        let mut hasher = blake3::Hasher::new();
        for row in self.rows() {
            for value in row.integers.iter() {
                match value {
                    Number::Small(value) => hasher.update(&value.to_le_bytes()),
                    Number::Large(value) => hasher.update(format!("({value})").as_bytes()),
                };
            }
            for value in row.fractions_before(self.question.integer_columns().len()) {
                hasher.update(format!("({value})").as_bytes());
            }
        }
        hasher.finalize().to_hex()[..32].into()
    }
}
