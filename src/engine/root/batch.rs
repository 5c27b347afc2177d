//! Goes through the lines of a batch, and audits one batch of each page.

use std::ops::Range;

use super::cost;
use super::definition::{RootDefinition, bits_of};
use super::lines::Lines;
use super::program::{Program, Runner, Spans, Values};
use super::rows::RowCache;
use crate::engine::audit::{Audit, Dice, scramble};
use crate::engine::rows::found::{Found, audit_of, tally_of};
use crate::engine::shared::offer::offer_integers;
use crate::engine::{Batch, Control, Footprint, Halt, Stage, Tally};
use crate::math::{Interval, Span, share_of, without_tails};
use crate::problem::Search;
use crate::simd::Kernel;

/// Lines share one cut of the region until they cost this many of its tests. A cut takes about 30, so
/// fewer would waste time, and more would cut a slanting border in coarser steps.
const TESTS_FOR_A_CUT: f64 = 1000.0;
/// Fewer lines are quicker to try one by one against the conditions than to cut off by bisection.
const LEAST_LINES_TO_BISECT: u128 = 32;
/// Tuples that are drawn to find one that meets the conditions.
const MOST_DRAWS: usize = 32;
/// Under a shifted constant any number of tuples may solve the equation. So the audit looks only this far
/// from the planted value of a variable that is not paged.
const AUDITED_REACH: i128 = 2;

pub struct RootEngine {
    pub search: Search,
    pub definition: RootDefinition,
    pub program: Program,
    pub lines: Lines,
    pub pages: u64,
    pub batches: u64,
    pub kernel: Kernel,
    pub footprint: Footprint,
}

pub struct RootBatch<'a> {
    pub engine: &'a RootEngine,
    pub caches: Vec<RowCache>,
}

impl Runner<'_> {
    /// Returns the number of points in these words.
    fn search_words(
        &mut self,
        lines: &Lines,
        words: Range<u128>,
        caches: &mut [RowCache],
    ) -> Result<u128, Halt> {
        let (program, mut points) = (self.program, 0);
        for near in lines.neighbours(words) {
            let shift = i128::from(Stage::Paging.is_broken()) * 64;
            let start = near.first[program.first.along] + shift;
            let range = (
                start + near.points.start as i128,
                start + near.points.end as i128 - 1,
            );
            let spans = program.spans(&near.first, bits_of(&program.outer));
            self.search_neighbours(near.first, near.lines, range, spans, caches)?;
            points += near.lines * (near.points.end - near.points.start);
        }
        Ok(points)
    }

    fn search_neighbours(
        &mut self,
        mut line: Values,
        lines: u128,
        range: (i128, i128),
        mut spans: Spans,
        caches: &mut [RowCache],
    ) -> Result<(), Halt> {
        self.control.check()?;
        let (program, step) = (self.program, &self.program.first);
        // Without an outer variable, there is one line, and the extra variable stands in.
        let extra = program.scope.ranges.len() - 1;
        let across = program.outer.first().copied().unwrap_or(extra);
        spans[across] = Span::between(line[across], line[across] + lines as i128 - 1);
        spans[step.along] = Span::between(range.0, range.1);
        let cost = lines as f64 * step.cost((range.1 - range.0 + 1) as f64);
        if lines > 1 && cost > TESTS_FOR_A_CUT * step.region.cost() {
            if step.region.may_hold(&spans) {
                self.search_neighbours(line, lines / 2, range, spans, caches)?;
                line[across] += (lines / 2) as i128;
                self.search_neighbours(line, lines - lines / 2, range, spans, caches)?;
            }
            return Ok(());
        }
        let stretches = step.stretches(&mut spans, range, lines as f64);
        let mut values = (line[across], line[across] + lines as i128 - 1);
        // With a < b, half of the lines are ruled out, and they lie side by side.
        if lines >= LEAST_LINES_TO_BISECT {
            values = without_tails(values, |low, high| {
                spans[across] = Span::between(low, high);
                program.on_lines.iter().all(|c| c.may_hold(&spans))
            });
        }
        for value in (values.0..=values.1).take_while(|_| !stretches.is_empty()) {
            line[across] = value;
            if program.on_lines.iter().all(|c| c.holds(&line)) {
                self.sieve(step, &program.later, caches, &line, &stretches)?;
            }
        }
        Ok(())
    }
}

impl RootEngine {
    fn runner<'a>(
        &self,
        program: &'a Program,
        control: &'a Control,
        found: Found<'a>,
    ) -> Runner<'a> {
        Runner {
            program,
            kernel: self.kernel,
            control,
            found,
            large_solutions: Vec::new(),
        }
    }

    /// One of the words, and a tuple that lies in it.
    fn draw(&self, words: &Range<u128>, dice: &mut Dice) -> (u128, Vec<i128>) {
        let (program, lines) = (&self.program, &self.lines);
        let word = dice.within((words.start as i128, words.end as i128 - 1)) as u128;
        let start = lines.start(word / lines.words);
        let first = 64 * (word % lines.words) as i128;
        let value = |(variable, &(low, high)): (usize, &(i128, i128))| match variable {
            _ if program.outer.contains(&variable) => start[variable],
            _ if variable == program.first.along => {
                dice.within((low + first, high.min(low + first + 63)))
            }
            _ => dice.within((low, high)),
        };
        let ranges = program.scope.ranges.iter().enumerate();
        (word, ranges.map(value).collect())
    }

    /// Shifts the constant of each equation so that a tuple of these words is a solution, and searches for it.
    fn audit(&self, words: &Range<u128>, mut dice: Dice, control: &Control) -> Result<Audit, Halt> {
        let (program, lines, mut scope) = (&self.program, &self.lines, self.program.scope.clone());
        let drawn = (0..MOST_DRAWS)
            .map(|_| self.draw(words, &mut dice))
            .find(|(_, tuple)| scope.holds(tuple));
        if drawn.is_none() {
            scope.conditions.clear();
        }
        let (word, mut planted) = drawn.unwrap_or_else(|| self.draw(words, &mut dice));
        for (variable, (low, high)) in scope.ranges.iter_mut().enumerate() {
            if !program.outer.contains(&variable) && variable != program.first.along {
                *low = (*low).max(planted[variable] - AUDITED_REACH);
                *high = (*high).min(planted[variable] + AUDITED_REACH);
            }
        }
        if let Some((variable, range)) = &mut scope.large {
            *range = Interval::between(scope.ranges[*variable].0, scope.ranges[*variable].1);
        }
        planted.pop();
        let equations = self.search.system().equations().iter();
        let equations = Vec::from_iter(equations.map(|equation| equation.through(&planted)));
        let shifted = Program::new(&self.definition, &equations, scope, Some(program));

        let (mut audit, mut caches) = (Audit::default(), shifted.new_caches());
        let reach = (cost::AUDIT.get() / 64.0 / program.first.sieve.moduli.point_cost) as u128;
        let (before, after) = (word % lines.words, lines.words - 1 - word % lines.words);
        // It lies at the end of one stretch and at the start of the other, so both borders are tried.
        for words in [
            word - reach.min(before)..word + 1,
            word..word + 1 + reach.min(after),
        ] {
            audit.add(audit_of(&self.search, &planted, control, |found| {
                let mut runner = self.runner(&shifted, control, found);
                runner.search_words(lines, words, &mut caches).map(drop)
            })?);
        }
        Ok(audit)
    }
}

impl Batch for RootBatch<'_> {
    fn fill_and_probe(&mut self, page: u64, index: u64, control: &Control) -> Result<Tally, Halt> {
        let (engine, scope, mut points) = (self.engine, &self.engine.program.scope, 0);
        let of_page = engine.lines.words_of_page(page, engine.pages);
        let words = share_of(&of_page, index, engine.batches);
        // One of the batches that have any words is audited.
        let with_words = (of_page.end - of_page.start).clamp(1, engine.batches.into()) as u64;
        let audit = match index == scramble(page) % with_words && !words.is_empty() {
            true => engine.audit(&words, Dice::new(page), control)?,
            false => Audit::default(),
        };
        let (holds, mut large_solutions) = (|tuple: &[i128]| scope.holds(tuple), Vec::new());
        let mut tally = tally_of(&engine.search, &scope.ranges, holds, control, |found| {
            let mut runner = engine.runner(&engine.program, control, found);
            points = runner.search_words(&engine.lines, words, &mut self.caches)?;
            large_solutions = runner.large_solutions;
            Ok(())
        })?;
        // An orbit lies on one side of 10³⁶, so those that are kept here are counted nowhere else.
        for solution in &large_solutions {
            offer_integers(&engine.search, solution, &mut tally, control)?;
        }
        (tally.audit, tally.counts.probed) = (audit, points);
        Ok(tally)
    }
}
