//! Runs and audits a page.

use std::ops::Range;

use num_bigint::BigInt;

use super::cost;
use super::definition::{Definition, Scope, volume};
use super::filters::Filters;
use super::planning::cost_of;
use super::program::Program;
use super::reals::has_roots;
use super::residues::{Tuples, UNDEFINED};
use super::solving::{Solved, Solver};
use crate::Result;
use crate::engine::audit::{Audit, Dice, scramble};
use crate::engine::shared::memory::footprint_within;
use crate::engine::shared::offer::offer_integers;
use crate::engine::{
    Batch, Control, Counts, Demand, Engine, Explanation, Footprint, Halt, Layout, Resources, Tally,
};
use crate::equation::Formula;
use crate::math::{Interval, share_of};
use crate::problem::{Integers, Search};

/// The checksum of a page covers the solutions that it reports, and nothing else.
const REVISION: u32 = 1;
/// For each stored tuple: its entry, and its share of the index.
const STORED_BYTES: f64 = 24.0;
/// The columns and the tables of the fields.
const WORKER_BYTES: u64 = 10 << 20;
/// Tuples that an audit draws to find one at which the formulas are defined.
const MOST_DRAWS: usize = 16;
/// Its values are at most this large, or those of the page, so that the formulas are quick to form.
const SMALL: i128 = 12;
/// It searches so far around a planted tuple.
const REACH: i128 = 2;

pub fn demand_of(definition: &Definition) -> Demand {
    let stored = definition
        .table
        .as_ref()
        .map_or(0.0, |table| volume(&table.ranges));
    Demand::fixed((stored * STORED_BYTES) as u64, WORKER_BYTES)
}

pub struct TermsEngine {
    search: Search,
    program: Program,
    pages: u64,
    batches: u64,
    footprint: Footprint,
}

impl Program {
    fn solve(
        &self,
        numbers: Range<u128>,
        filters: &mut Filters,
        control: &Control,
        solved: Solved,
    ) -> Result<(), Halt> {
        let mut solver = Solver {
            scope: &self.scope,
            control,
            solved: &mut |tuple| solved(tuple),
        };
        self.run(numbers, filters, control, &mut |tuple| {
            let mut tuple = Vec::from_iter(
                tuple[..self.scope.region.len()]
                    .iter()
                    .map(|&value| BigInt::from(value)),
            );
            solver.solve(&self.definition.steps, &mut tuple)
        })
    }

    /// The same around a tuple, without conditions, and with `value` of each formula taken from it.
    fn shifted(&self, tuple: &[i128], value: impl Fn(&Formula) -> Formula) -> Program {
        let (mut definition, mut scope) = (self.definition.clone(), self.scope.clone());
        let table = definition
            .table
            .iter_mut()
            .flat_map(|table| &mut table.ranges);
        for (variable, range) in definition.loops.iter_mut().chain(table) {
            *range = (tuple[*variable] as i64, tuple[*variable] as i64);
        }
        if let Some((_, range)) = definition.loops.last_mut() {
            range.0 -= REACH as i64;
        }
        scope.region = tuple
            .iter()
            .map(|value| Interval::between(value - REACH, value + REACH))
            .collect();
        scope.demands.conditions.clear();
        for formula in &mut scope.demands.formulas {
            *formula = Formula::Sum(vec![(false, formula.clone()), (true, value(formula))]);
        }
        Program::new(definition, scope)
    }
}

impl TermsEngine {
    pub fn new(search: &Search, layout: &Layout, resources: Resources) -> Result<TermsEngine> {
        let scope = Scope::new(search);
        let definition = Definition::read(layout, &scope)?;
        let page_cost = cost_of(&definition, &scope) / layout.pages as f64;
        Ok(TermsEngine {
            search: search.clone(),
            footprint: footprint_within(resources, demand_of(&definition))?,
            program: Program::new(definition, scope),
            pages: layout.pages,
            batches: ((page_cost / cost::BATCH.get()).ceil() as u64).max(1),
        })
    }

    /// Plants a small tuple, with constants from exact arithmetic, and follows it to the end.
    fn audit_near(
        &self,
        dice: &mut Dice,
        filters: &mut Filters,
        control: &Control,
        audit: &mut Audit,
    ) -> Result<(), Halt> {
        let formulas = &self.program.scope.demands.formulas;
        for draw in 0..MOST_DRAWS as i128 {
            let most = (SMALL - draw).max(2);
            let tuple = Vec::from_iter(self.search.ranges().iter().map(|_| dice.within((1, most))));
            let exact = Vec::from_iter(tuple.iter().map(|&value| BigInt::from(value)));
            let program = self.program.shifted(&tuple, |own| {
                own.value(&tuple)
                    .map_or_else(|| own.at(&exact), Formula::constant)
            });
            if !(formulas
                .iter()
                .all(|own| has_roots(own) || own.value(&tuple).is_some())
                && program
                    .scope
                    .demands
                    .formulas
                    .iter()
                    .all(|own| own.vanishes_at(&exact) == Ok(true)))
            {
                continue;
            }
            // It may be a true solution, so it gets a tally of its own.
            let mut tally = Tally::default();
            tally
                .audit
                .plant(tuple.clone(), self.search.equation().value(&tuple));
            let outcome = program.solve(
                0..program.loops.tuples(),
                filters,
                control,
                &mut |found| match found == exact {
                    true => offer_integers(&self.search, &(&tuple).into(), &mut tally, control),
                    false => Ok(()),
                },
            );
            // A neighbour may be beyond a limit.
            if !matches!(outcome, Err(Halt::Failed(_))) {
                audit.add(tally.audit);
                return outcome;
            }
        }
        Ok(())
    }

    /// Plants a tuple of the page, whose values may be too large to form, and follows it through the filters.
    fn audit_far(
        &self,
        numbers: &Range<u128>,
        dice: &mut Dice,
        filters: &mut Filters,
        control: &Control,
    ) -> Result<bool, Halt> {
        let (definition, count) = (&self.program.definition, self.search.ranges().len());
        let number = dice.within((numbers.start as i128, numbers.end as i128 - 1));
        let mut tuple = self.program.loops.tuple(number as u128)[..count].to_vec();
        for &(variable, (low, high)) in definition.stored() {
            tuple[variable] = dice.within((low.into(), high.into()));
        }
        let listed = Vec::from_iter(tuple.iter().map(|&value| value as i64));
        for &variable in definition.steps.iter().flat_map(|step| &step.variables) {
            tuple[variable] = dice.within((1, SMALL));
        }
        let exact = Vec::from_iter(tuple.iter().map(|&value| BigInt::from(value)));
        let (program, mut is_met) = (self.program.shifted(&tuple, |own| own.at(&exact)), false);
        program.run(0..program.loops.tuples(), filters, control, &mut |passed| {
            is_met |= passed.starts_with(&listed);
            Ok(())
        })?;
        // Where a formula has no value, nothing was planted.
        let alone = Tuples {
            width: count.max(1),
            values: tuple
                .iter()
                .map(|&own| own as i64)
                .chain([0])
                .take(count.max(1))
                .collect(),
        };
        let mut is_undefined = |own: &Formula| {
            filters.large[0].residues(own, &alone, false)[0] == UNDEFINED
                || own.vanishes_at(&exact) == Ok(false)
        };
        Ok(is_met || program.scope.demands.formulas.iter().any(&mut is_undefined))
    }
}

impl Engine for TermsEngine {
    fn revision(&self, _page: u64) -> u32 {
        REVISION
    }

    fn batches(&self, _page: u64) -> u64 {
        self.batches
    }

    fn new_batch(&self) -> Box<dyn Batch + '_> {
        Box::new((self, Filters::new()))
    }

    fn footprint(&self) -> Footprint {
        self.footprint
    }

    fn expected_counts(&self) -> Result<Counts> {
        let lengths = self
            .program
            .definition
            .loops
            .iter()
            .map(|&(_, (low, high))| u128::from(high.abs_diff(low)) + 1);
        Ok(Counts {
            stored: 0,
            probed: lengths.product(),
        })
    }

    fn explanation(&self) -> Explanation {
        let (definition, names) = (&self.program.definition, &self.program.scope.names);
        let clause = |variables: Vec<usize>, words: &str| {
            let names = Vec::from_iter(variables.iter().map(|&variable| names[variable].as_str()));
            if names.is_empty() {
                String::new()
            } else {
                format!(", and {words} {}", names.join(", "))
            }
        };
        let stored = clause(definition.stored().map(|own| own.0).collect(), "looks up");
        let solved = clause(
            definition
                .steps
                .iter()
                .flat_map(|step| step.variables.clone())
                .collect(),
            "solves for",
        );
        Explanation {
            reason: format!(
                "it tests the tuples modulo primes before it forms a large value{stored}{solved}"
            ),
            paging: "a page is a stretch of the tuples that are gone through".into(),
            ..Explanation::default()
        }
    }
}

impl Batch for (&TermsEngine, Filters) {
    fn fill_and_probe(&mut self, page: u64, index: u64, control: &Control) -> Result<Tally, Halt> {
        let ((engine, filters), mut tally) = (self, Tally::default());
        let of_page = share_of(&(0..engine.program.loops.tuples()), page, engine.pages);
        let numbers = share_of(&of_page, index, engine.batches);
        if numbers.is_empty() {
            return Ok(tally);
        }
        if index == 0 {
            let mut dice = Dice::new(page);
            engine.audit_near(&mut dice, filters, control, &mut tally.audit)?;
            let is_met = engine.audit_far(&numbers, &mut dice, filters, control)?;
            tally.audit.check(is_met, "a planted tuple was struck");
        }
        let (mut checksum, conditions) = (0u64, engine.search.conditions());
        engine
            .program
            .solve(numbers.clone(), filters, control, &mut |values| {
                let tuple = Integers::from_iter(values.iter().cloned());
                if !conditions.iter().all(|own| tuple.meets(own)) {
                    return Ok(());
                }
                let digits = values
                    .iter()
                    .flat_map(|value| value.iter_u64_digits().chain([value.sign() as u64]));
                checksum =
                    checksum.wrapping_add(digits.fold(1, |mixed, digit| scramble(mixed ^ digit)));
                offer_integers(&engine.search, &tuple, &mut tally, control)
            })?;
        (tally.checksum, tally.counts.probed) = (checksum, numbers.end - numbers.start);
        Ok(tally)
    }
}
