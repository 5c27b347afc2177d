//! Runs a page of a table.

use std::sync::Arc;

use super::audit::check_rows;
use super::cells::Pass;
use super::definition::windows;
use super::judge::Judge;
use super::walk::Walk;
use crate::Result;
use crate::engine::audit::scramble;
use crate::engine::shared::memory::footprint_within;
use crate::engine::{
    AuditScope, Batch, Control, Counts, Demand, Engine, Explanation, Footprint, Halt, Layout,
    Resources, Stage, Tally,
};
use crate::problem::table::{Fold, Nest, Packing, Table, Window};
use crate::problem::{Integers, Question, Solution};

pub const AUDIT: AuditScope = AuditScope {
    summary: "checked some of its lines in exact arithmetic, and looked in its rows for solutions that were found in a plain way",
    stages: &[
        Stage::Values,
        Stage::Region,
        Stage::Storing,
        Stage::Offering,
    ],
};

/// The keys under which a page states its totals.
#[derive(Clone, Copy)]
pub enum Total {
    /// The sum of the counts.
    Solutions = 0,
    /// The values that have a solution.
    Solved = 1,
    Unsolved = 2,
}

struct TableEngine {
    question: Arc<Question>,
    windows: Vec<Window>,
    fold: Fold,
    walk: Walk,
    /// For the audit.
    plain: Walk,
    footprint: Footprint,
}

pub fn build(
    question: &Arc<Question>,
    table: &Table,
    layout: &Layout,
    resources: Resources,
) -> Result<Box<dyn Engine>> {
    let (windows, (fold, nest)) = (windows(table, layout)?, question.loops()?);
    let walk = Walk::new(table, nest, resources.memory / 2);
    let values = windows
        .iter()
        .map(|own| own.1 - own.0 + 1)
        .max()
        .unwrap_or(0) as u64;
    // Of a cell, and of a row. A tuple is held in both.
    let (cell, row) = match table.packing {
        Packing::Missing => (2, 2),
        Packing::Counts => (13, 18),
        Packing::Tuple(variables) => (9, 96 + 32 * variables as u64),
    };
    let each = cell * table.scale as u64 + row;
    let demand = Demand::fixed(walk.bytes, values * each);
    Ok(Box::new(TableEngine {
        footprint: footprint_within(resources, demand)?,
        plain: Walk::new(table, Nest::new(table, &Fold::default())?, 0),
        question: Arc::clone(question),
        windows,
        fold,
        walk,
    }))
}

impl TableEngine {
    fn table(&self) -> &Table {
        self.question.table().expect("the question is a table")
    }

    fn add_rows(
        &self,
        window: Window,
        is_special: bool,
        tally: &mut Tally,
        control: &Control,
    ) -> Result<(), Halt> {
        let (table, spec) = (self.table(), self.question.spec());
        let pass = Pass {
            table,
            walk: &self.walk,
            judge: Judge::new(
                &self.question,
                &self.walk,
                &self.fold,
                is_special.then_some(window.0),
            )?,
            window,
            control,
            audit: &mut tally.audit,
        };
        let (mut totals, mut packed) = ([0; 3], Vec::new());
        let rows = &mut |n: i64, is_solved: bool, rest: Option<&[i128]>| {
            let key = if is_solved {
                Total::Solved
            } else {
                Total::Unsolved
            };
            totals[key as usize] += 1;
            if let Some(rest) = rest.filter(|_| !Stage::Offering.is_broken()) {
                totals[Total::Solutions as usize] += if spec.count { rest[0] as u128 } else { 0 };
                table.packing.push(&mut packed, n.into(), rest);
            }
        };
        match table.packing {
            Packing::Counts => pass.count(rows),
            Packing::Missing => pass.missing(rows),
            Packing::Tuple(_) => pass.first(rows),
        }?;
        for (key, total) in (0..).zip(totals) {
            *tally.counted.entry(key).or_default() += total;
        }
        let stretches = &table.parameter.stretches;
        // The last value of each stretch, with its number among all.
        let numbered = stretches.iter().scan(0, |before, &(low, high)| {
            *before += high - low + 1;
            Some((high, *before - 1))
        });
        let mut numbered = numbered.peekable();
        for values in packed {
            let n = values[0] as i64;
            while numbered.next_if(|last| last.0 < n).is_some() {}
            let hash = values
                .iter()
                .fold(0, |hash, &value| scramble(hash ^ value as u64));
            tally.checksum = tally.checksum.wrapping_add(hash);
            tally.solutions.push(Solution {
                search: numbered.peek().map(|last| (last.1 - (last.0 - n)) as u32),
                values: Integers::Small(values.into()),
            });
        }
        let shared = stretches
            .iter()
            .map(|own| own.1.min(window.1) - own.0.max(window.0) + 1);
        tally.counts.probed += shared.map(|values| values.max(0) as u128).sum::<u128>();
        Ok(())
    }
}

impl Engine for TableEngine {
    fn revision(&self, _page: u64) -> u32 {
        1
    }

    fn new_batch(&self) -> Box<dyn Batch + '_> {
        Box::new(self)
    }

    fn footprint(&self) -> Footprint {
        self.footprint
    }

    fn expected_counts(&self) -> Result<Counts> {
        Ok(Counts {
            stored: 0,
            probed: self.table().parameter.count(),
        })
    }

    fn explanation(&self) -> Explanation {
        let name = &self.table().parameter.name;
        Explanation {
            reason: format!(
                "{name} stands alone, so one pass through the tuples serves all its values"
            ),
            paging: format!(
                "a page is a window of values of {name}, with all tuples that give one of them"
            ),
            ..Explanation::default()
        }
    }
}

impl Batch for &TableEngine {
    fn fill_and_probe(&mut self, page: u64, _index: u64, control: &Control) -> Result<Tally, Halt> {
        let (table, (low, high), mut tally) =
            (self.table(), self.windows[page as usize], Tally::default());
        let special = table
            .special
            .filter(|&n| (low..=high).contains(&n) && table.has(n));
        let pieces = match special {
            Some(n) => vec![(low, n - 1), (n, n), (n + 1, high)],
            None => vec![(low, high)],
        };
        for piece in pieces.into_iter().filter(|piece| piece.0 <= piece.1) {
            self.add_rows(piece, Some(piece.0) == special, &mut tally, control)?;
        }
        check_rows(&self.question, table, &self.plain, (low, high), &mut tally)?;
        let (spec, total) = (self.question.spec(), |key: Total| {
            tally.counted[&(key as u64)]
        });
        let due = u128::from(!spec.missing) * total(Total::Solved)
            + u128::from(spec.missing || spec.count) * total(Total::Unsolved);
        let stored = tally.solutions.iter().filter_map(|own| own.values.small());
        let rows = stored.flat_map(|own| table.packing.rows(own)).count();
        tally.audit.check(rows as u128 == due, "a row was lost");
        Ok(tally)
    }
}
