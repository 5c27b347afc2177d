//! The rows and the claim of a table, and of a sweep that lists the values without a solution.

use num_bigint::BigUint;
use num_traits::Zero;

use super::RunState;
use super::answer::OutputRow;
use super::words::{counted, grouped};
use crate::problem::parameters::widened;
use crate::problem::table::Packing;
use crate::problem::{Goal, Integers};
use crate::table::Total;

type Rows<'a> = Box<dyn Iterator<Item = OutputRow<'static>> + 'a>;

impl RunState {
    /// Of the finished pages of a table.
    pub fn total(&self, total: Total) -> u128 {
        self.counted.get(&(total as u64)).copied().unwrap_or(0)
    }

    /// How many rows a table or `missing` has, or for `count` the sum of the counts; `None` for another question.
    pub(super) fn tabulated_count(&self) -> Option<BigUint> {
        let spec = self.question.spec();
        let total = match (spec.table, spec.missing, spec.count) {
            (false, false, _) => return None,
            (false, true, _) => return Some(self.missing_searches().len().into()),
            (true, true, _) => Total::Unsolved,
            (true, _, true) => Total::Solutions,
            (true, ..) => Total::Solved,
        };
        Some(self.total(total).into())
    }

    /// `None` unless the question is a table, or asks what is `missing`.
    pub(super) fn tabulated_rows(&self) -> Option<Rows<'_>> {
        let Some(table) = self.question.table() else {
            let row = |number: usize| {
                let values = self.question.values()[number]
                    .iter()
                    .map(|&own| Some(widened(own)));
                OutputRow {
                    integers: Integers::from(&[]),
                    fractions: values.collect(),
                }
            };
            let missing = self
                .question
                .spec()
                .missing
                .then(|| self.missing_searches())?;
            return Some(Box::new(missing.into_iter().map(row)));
        };
        let solutions = self.representatives.iter();
        let rows = solutions.flat_map(|own| table.packing.unpacked(own.values.clamped().into()));
        Some(Box::new(rows.map(|row| OutputRow {
            fractions: table.shown_in(&row),
            integers: Integers::Small(row.into()),
        })))
    }

    /// The rows of a table of counts, without the allocation that `rows` has for each.
    pub fn tabulated_counts(&self) -> Option<impl Iterator<Item = (i64, u64)>> {
        self.question
            .table()
            .filter(|own| own.packing == Packing::Counts)?;
        Some(self.representatives.iter().flat_map(|solution| {
            let own = solution.values.clamped();
            let rows = Packing::Counts.rows(&own[..]);
            Vec::from_iter(rows.map(|(n, rest)| (n as i64, own[rest.start] as u64)))
        }))
    }

    /// Until a sweep is complete, any value may yet get a solution.
    fn missing_searches(&self) -> Vec<usize> {
        if !self.is_complete() {
            return Vec::new();
        }
        let totals = self.totals();
        Vec::from_iter((0..totals.len()).filter(|&number| totals[number].is_zero()))
    }

    /// What a table or `missing` has established, up to the grounds; `None` for another question.
    pub(super) fn tabulated_finding(
        &self,
        scope: impl Fn(bool) -> String,
        order: &str,
    ) -> Option<String> {
        let (question, total) = (&self.question, self.tabulated_count()?);
        let (solved, unsolved) = match question.spec().table {
            true => (self.total(Total::Solved), self.total(Total::Unsolved)),
            false => {
                let missing = u128::try_from(&total).ok()?;
                (question.values().len() as u128 - missing, missing)
            }
        };
        let (noun, is_count) = (question.solution_noun(), question.goal() == Goal::Count);
        let scope = scope(is_count || unsolved > 0);
        let rest = match unsolved {
            0 => String::new(),
            _ => format!(", and no {noun} for {}", counted(unsolved, "value")),
        };
        Some(match (question.spec().missing, solved, unsolved) {
            (_, 0, _) => format!("has no {noun} {scope}"),
            (true, _, 0) => format!(
                "has a {noun} for each of the {} {scope}",
                counted(solved, "value")
            ),
            (true, ..) => format!(
                "has no {noun} for the {} listed {scope}, and one for each of the other {}",
                counted(unsolved, "value"),
                grouped(solved)
            ),
            _ if is_count => format!("has exactly {} in all {scope}{rest}", counted(total, &noun)),
            _ => format!(
                "has a first {noun} for {} {scope}, each as listed and none with a smaller {order}{rest}",
                counted(solved, "value")
            ),
        })
    }
}
