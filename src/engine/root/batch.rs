//! Goes through the lines of a batch, and audits one batch of each page.

use std::ops::Range;

use super::definition::{RootDefinition, Scope};
use super::lines::Lines;
use super::program::{Program, Runner, Spans, Values};
use super::rows::RowCache;
use crate::engine::audit::{Dice, scramble};
use crate::engine::shared::offer::{offer, offer_once};
use crate::engine::{Batch, Control, Halt, Stage, Tally};
use crate::equation::Equation;
use crate::math::{Span, share_of};
use crate::problem::Search;
use crate::simd::Kernel;

/// Lines share one cut of the region until they cost this many of its tests. A cut takes about 30, so
/// fewer would waste time, and more would cut a slanting border in coarser steps.
const TESTS_IN_A_STRIP: f64 = 1000.0;
/// On each side of the planted point, the audit searches as many as take this long, in nanoseconds.
const AUDITED_COST: f64 = 1e4;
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
    pub workers: usize,
}

pub struct RootBatch<'a> {
    engine: &'a RootEngine,
    words: Range<u128>,
    /// For the one batch of a page that is audited.
    dice: Option<Dice>,
    caches: Vec<RowCache>,
}

fn new_caches(program: &Program) -> Vec<RowCache> {
    (0..program.scans()).map(|_| RowCache::default()).collect()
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
        let fixed = program
            .outer
            .iter()
            .fold(0, |bits, variable| bits | 1 << variable);
        for strip in lines.strips(words) {
            let start =
                strip.first[program.first.along] + i128::from(Stage::Paging.is_broken()) * 64;
            let range = (
                start + strip.points.start as i128,
                start + strip.points.end as i128 - 1,
            );
            self.search_strip(
                strip.first,
                strip.lines,
                range,
                program.spans(&strip.first, fixed),
                caches,
            )?;
            points += strip.lines * (strip.points.end - strip.points.start);
        }
        Ok(points)
    }

    fn search_strip(
        &mut self,
        mut line: Values,
        lines: u128,
        range: (i128, i128),
        mut spans: Spans,
        caches: &mut [RowCache],
    ) -> Result<(), Halt> {
        self.control.check()?;
        let (program, scan) = (self.program, &self.program.first);
        // Without an outer variable, there is one line, and the extra variable stands in.
        let across = program
            .outer
            .first()
            .copied()
            .unwrap_or(program.scope.ranges.len() - 1);
        spans[across] = Span::between(line[across], line[across] + lines as i128 - 1);
        spans[scan.along] = Span::between(range.0, range.1);
        let cost = lines as f64 * scan.cost((range.1 - range.0 + 1) as f64);
        if lines > 1 && cost > TESTS_IN_A_STRIP * scan.region.cost() {
            if scan.region.may_hold(&spans) {
                self.search_strip(line, lines / 2, range, spans, caches)?;
                line[across] += (lines / 2) as i128;
                self.search_strip(line, lines - lines / 2, range, spans, caches)?;
            }
            return Ok(());
        }
        let stretches = scan.stretches(&mut spans, range, lines as f64);
        for _ in (0..lines).take_while(|_| !stretches.is_empty()) {
            if program
                .on_lines
                .iter()
                .all(|condition| condition.holds(&line))
            {
                self.scan((scan, &program.later), caches, &line, &stretches)?;
            }
            line[across] += 1;
        }
        Ok(())
    }
}

impl<'a> RootBatch<'a> {
    pub fn new(engine: &'a RootEngine) -> RootBatch<'a> {
        RootBatch {
            engine,
            words: 0..0,
            dice: None,
            caches: new_caches(&engine.program),
        }
    }

    /// A word of the batch, and a tuple that lies in it.
    fn draw(&self, dice: &mut Dice) -> (u128, Vec<i128>) {
        let (program, lines) = (&self.engine.program, &self.engine.lines);
        let word = dice.within((self.words.start as i128, self.words.end as i128 - 1)) as u128;
        let (start, first) = (
            lines.start(word / lines.words),
            64 * (word % lines.words) as i128,
        );
        let value = |(variable, &(low, high)): (usize, &(i128, i128))| match variable {
            _ if program.outer.contains(&variable) => start[variable],
            _ if variable == program.first.along => {
                dice.within((low + first, high.min(low + first + 63)))
            }
            _ => dice.within((low, high)),
        };
        (
            word,
            program.scope.ranges.iter().enumerate().map(value).collect(),
        )
    }

    /// Shifts the constant of each equation so that a chosen tuple is a solution, and searches for it.
    fn audit(&self, mut dice: Dice, tally: &mut Tally, control: &Control) -> Result<(), Halt> {
        let RootEngine {
            search,
            program,
            lines,
            definition,
            ..
        } = self.engine;
        let drawn = (0..MOST_DRAWS)
            .map(|_| self.draw(&mut dice))
            .find(|(_, tuple)| program.scope.holds(tuple));
        let conditions = if drawn.is_some() {
            program.scope.conditions.clone()
        } else {
            Vec::new()
        };
        let (word, mut planted) = drawn.unwrap_or_else(|| self.draw(&mut dice));
        let near = |(variable, &(low, high)): (usize, &(i128, i128))| match program
            .outer
            .contains(&variable)
            || variable == definition.along
        {
            true => (low, high),
            false => (
                low.max(planted[variable] - AUDITED_REACH),
                high.min(planted[variable] + AUDITED_REACH),
            ),
        };
        let scope = Scope {
            ranges: program.scope.ranges.iter().enumerate().map(near).collect(),
            conditions,
        };
        planted.pop();
        let equations: Vec<Equation> = search
            .system()
            .equations()
            .iter()
            .map(|equation| equation.through(&planted))
            .collect();
        let shifted = Program::new(definition, &equations, scope, Some(program));

        // It may be a true solution, which the real pass must not meet twice.
        let (mut own, mut caches) = (Tally::default(), new_caches(&shifted));
        let reach = (AUDITED_COST / 64.0 / program.first.sieve.moduli.point_cost) as u128;
        let (before, after) = (word % lines.words, lines.words - 1 - word % lines.words);
        // It lies at the end of one stretch and at the start of the other, so both borders are tried.
        for words in [
            word - reach.min(before)..word + 1,
            word..word + 1 + reach.min(after),
        ] {
            own.audit
                .plant(planted.clone(), search.equation().value(&planted));
            let mut found = |tuple: &[i128]| match tuple == planted {
                true => offer(search, tuple, &mut own, control),
                false => Ok(()),
            };
            let mut runner = Runner {
                program: &shifted,
                kernel: self.engine.kernel,
                control,
                found: &mut found,
                checksum: 0,
            };
            runner.search_words(lines, words, &mut caches)?;
            tally.audit.add(std::mem::take(&mut own.audit));
        }
        Ok(())
    }
}

impl Batch for RootBatch<'_> {
    fn generate(&mut self, page: u64, index: u64, control: &Control) -> Result<(), Halt> {
        let RootEngine {
            lines,
            pages,
            batches,
            ..
        } = self.engine;
        let of_page = lines.words_of_page(page, *pages);
        self.words = share_of(&of_page, index, *batches);
        let with_words = (of_page.end - of_page.start).clamp(1, (*batches).into()) as u64;
        self.dice = (index == scramble(page) % with_words && !self.words.is_empty())
            .then(|| Dice::new(page));
        control.check()
    }

    fn fill_and_probe(
        &mut self,
        _page: u64,
        _index: u64,
        control: &Control,
    ) -> Result<Tally, Halt> {
        let (
            RootEngine {
                search,
                program,
                lines,
                kernel,
                ..
            },
            mut tally,
        ) = (self.engine, Tally::default());
        if let Some(dice) = self.dice.take() {
            self.audit(dice, &mut tally, control)?;
        }
        let scope = &program.scope;
        let mut found = |tuple: &[i128]| {
            let is_first =
                || !search.has_earlier_member(tuple, &scope.ranges, &|member| scope.holds(member));
            offer_once(search, tuple, &mut tally, control, is_first)
        };
        let mut runner = Runner {
            program,
            kernel: *kernel,
            control,
            found: &mut found,
            checksum: 0,
        };
        let points = runner.search_words(lines, self.words.clone(), &mut self.caches)?;
        (tally.checksum, tally.counts.probed) = (runner.checksum, points);
        Ok(tally)
    }
}
