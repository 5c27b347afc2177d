//! Fills the cells of a window, and makes rows of them.

use std::cell::Cell;

use super::judge::Judge;
use super::runs::Run;
use super::walk::{Break, Walk};
use crate::Error;
use crate::engine::audit::Audit;
use crate::engine::{Control, Halt, Stage};
use crate::problem::table::{Fold, Table, Values, Window};

/// So many tuples are looked at, one by one, between two looks at the stop flag.
const TUPLES_BETWEEN_CHECKS: u32 = 1 << 12;

pub struct Pass<'a> {
    pub table: &'a Table,
    pub walk: &'a Walk,
    pub judge: Judge<'a>,
    pub window: Window,
    pub control: &'a Control<'a>,
    pub audit: &'a mut Audit,
}

/// Is given each wanted n, whether it has a solution, and the rest of its row, if it has one.
pub type Rows<'a> = &'a mut dyn FnMut(i64, bool, Option<&[i128]>);

impl Pass<'_> {
    /// For each cell, whether it is that of a value of the table.
    fn wanted(&self) -> Vec<bool> {
        let mut wanted = vec![false; self.walk.cells(self.window)];
        for (n, cell) in self.values() {
            wanted[cell] = self.table.has(n);
        }
        wanted
    }

    /// Each with its cell.
    fn values(&self) -> impl Iterator<Item = (i64, usize)> + use<> {
        (self.window.0..=self.window.1).zip((0..).step_by(self.table.scale as usize))
    }

    /// Completes a tuple of a run.
    fn completer(&self) -> impl Fn(&mut Values, i64, usize) + use<> {
        let (variable, n, first, scale) = (
            self.walk.x,
            self.table.variables(),
            self.window.0,
            self.table.scale,
        );
        move |values, x, cell| {
            let offset = if scale == 1 {
                cell as i64
            } else {
                cell as i64 / scale
            };
            (values[variable], values[n]) = (x.into(), (first + offset).into());
        }
    }

    pub fn count(mut self, rows: Rows<'_>) -> Result<(), Halt> {
        let (wanted, complete, x) = (self.wanted(), self.completer(), self.walk.x);
        let (mut counts, mut total) = (Counts::new(wanted.len()), 0u128);
        let window = Cell::new(self.window);
        let (weights, judge) = (self.judge.plain_weights(), &mut self.judge);
        match weights {
            Some(fold) if judge.admits_all() => {
                self.walk
                    .for_each_run(&window, self.control, self.audit, |values, run| {
                        total += add_run(&mut counts, &fold, x, values, run);
                        Ok(())
                    })
            }
            _ => self
                .walk
                .for_each_run(&window, self.control, self.audit, |values, run| {
                    one_by_one(run, self.control, |x, cell| {
                        complete(values, x, cell);
                        if wanted[cell] && judge.admits(values) {
                            let weight = (weights.as_ref()).map_or_else(
                                || judge.orbit_count(values),
                                |own| own.weight(values),
                            );
                            counts.wide[cell] = counts.wide[cell].wrapping_add(weight);
                            total += u128::from(weight);
                        }
                    })
                }),
        }?;
        counts.carry();
        let counts = counts.wide;
        let sum: u128 = counts.iter().map(|&count| u128::from(count)).sum();
        if sum != total && sum as u64 == total as u64 {
            return Err(Error::Usage(
                "a count of this table exceeds 2^64; count orbits, without `all`".into(),
            )
            .into());
        }
        self.audit.check(
            sum == total,
            "the counts do not add up to the lengths of the runs",
        );
        for (n, cell) in self.values().filter(|own| wanted[own.1]) {
            rows(n, counts[cell] > 0, Some(&[counts[cell].into()]));
        }
        Ok(())
    }

    pub fn missing(self, rows: Rows<'_>) -> Result<(), Halt> {
        let (wanted, complete) = (self.wanted(), self.completer());
        let (mut open, values) = (wanted.clone(), self.values());
        let mut left = open.iter().filter(|&&is_open| is_open).count();
        let (window, scale) = (Cell::new(self.window), self.table.scale);
        let admits_all = self.judge.admits_all();
        self.walk
            .for_each_run(&window, self.control, self.audit, |values, run| {
                let (open, mut met) = (&mut open[..], 0);
                match admits_all {
                    _ if Stage::Storing.is_broken() => {}
                    true => {
                        run.for_each(|_, cell| met += usize::from(std::mem::take(&mut open[cell])))
                    }
                    false => one_by_one(run, self.control, |x, cell| {
                        if open[cell] {
                            complete(values, x, cell);
                            open[cell] = !self.judge.admits(values);
                            met += usize::from(!open[cell]);
                        }
                    })?,
                }
                left -= met;
                if left == 0 {
                    return Err(Break::Done);
                } else if met > 0 {
                    // The values without a solution are often the least, whose tuples are few.
                    let (low, high) = window.get();
                    let is_open = |n: &i64| open[((n - self.window.0) * scale) as usize];
                    let mut ends = low..=high;
                    let low = ends.find(is_open).unwrap_or(low);
                    window.set((low, ends.rfind(is_open).unwrap_or(low)));
                }
                Ok(())
            })?;
        for (n, cell) in values.filter(|own| wanted[own.1]) {
            rows(n, !open[cell], open[cell].then_some(&[]));
        }
        Ok(())
    }

    pub fn first(mut self, rows: Rows<'_>) -> Result<(), Halt> {
        const NONE: i64 = i64::MAX;
        let (wanted, complete, count) = (self.wanted(), self.completer(), self.table.variables());
        let (values, first, judge) = (self.values(), self.window.0, &mut self.judge);
        let (ranking, variable) = (judge.ranking(), self.walk.x);
        // No height beats that of a cell which is not wanted.
        let mut heights = Vec::from_iter(
            wanted
                .iter()
                .map(|&is_wanted| if is_wanted { NONE } else { -1 }),
        );
        let mut tuples = vec![0; (self.window.1 - first + 1) as usize * count];
        let window = Cell::new(self.window);
        let is_ranked = i64::from(ranking.contains(&variable));
        self.walk
            .for_each_run(&window, self.control, self.audit, |values, run| {
                let outer = ranking.iter().filter(|&&v| v != variable);
                let outer = outer.map(|&v| values[v].abs() as i64).max().unwrap_or(0);
                one_by_one(run, self.control, |x, cell| {
                    let height = outer.max(x.abs() * is_ranked);
                    if height > heights[cell] || Stage::Storing.is_broken() {
                        return;
                    }
                    complete(values, x, cell);
                    let (n, new) = (values[count] as i64, &values[..count]);
                    let old = &mut tuples[(n - first) as usize * count..][..count];
                    if judge.admits(values)
                        && (height < heights[cell] || judge.precedes(n, new, old))
                    {
                        heights[cell] = height;
                        old.copy_from_slice(new);
                    }
                })
            })?;
        for ((n, cell), tuple) in values
            .zip(tuples.chunks(count))
            .filter(|own| wanted[own.0.1])
        {
            let row = (heights[cell] != NONE)
                .then(|| judge.first_row(n, tuple))
                .flatten();
            rows(n, row.is_some(), row.as_ref().and_then(|row| row.small()));
        }
        Ok(())
    }
}

/// For work on each tuple that may take long.
#[inline(always)]
fn one_by_one(
    run: Run<'_>,
    control: &Control,
    mut visit: impl FnMut(i64, usize),
) -> Result<(), Break> {
    if run.length() <= TUPLES_BETWEEN_CHECKS as usize {
        run.for_each(visit);
        return Ok(());
    }
    (0..run.length()).try_for_each(|place| {
        let (x, cell) = run.at(place);
        visit(x, cell);
        control.check().map_err(Break::Halt)
    })
}

/// Each count is the sum of two numbers. Most additions go to those of 32 bits, twice as many of which fit into the cache.
struct Counts {
    narrow: Vec<u32>,
    wide: Vec<u64>,
    /// The sum of `narrow`.
    held: u64,
}

impl Counts {
    /// With greater weights, `carry` would be needed too often.
    const MOST_NARROW_WEIGHT: u64 = 1 << 10;

    fn new(cells: usize) -> Counts {
        Counts {
            narrow: vec![0; cells],
            wide: vec![0; cells],
            held: 0,
        }
    }

    #[inline]
    fn add(&mut self, run: Run<'_>, weight: u64) {
        let sum = weight.saturating_mul(run.length() as u64);
        if weight > Counts::MOST_NARROW_WEIGHT || sum > u32::MAX.into() {
            let wide = &mut self.wide[..];
            return run.for_each(|_, cell| wide[cell] = wide[cell].wrapping_add(weight));
        } else if self.held + sum > u32::MAX.into() {
            self.carry();
        }
        self.held += sum;
        let narrow = &mut self.narrow[..];
        run.for_each(|_, cell| narrow[cell] += weight as u32);
    }

    fn carry(&mut self) {
        for (wide, narrow) in self.wide.iter_mut().zip(&mut self.narrow) {
            *wide = wide.wrapping_add(std::mem::take(narrow).into());
        }
        self.held = 0;
    }
}

/// Adds the weight of each tuple of a run to its count, and returns their sum.
#[inline]
fn add_run(
    counts: &mut Counts,
    fold: &Fold,
    variable: usize,
    values: &mut Values,
    run: Run<'_>,
) -> u128 {
    let is_folded = !(fold.signs.is_empty() && fold.classes.is_empty());
    let mut weight_at = |x: i128| {
        values[variable] = x;
        if is_folded { fold.weight(values) } else { 1 }
    };
    let (weight, length) = (weight_at(i128::MAX), run.length());
    if !Stage::Storing.is_broken() {
        counts.add(run, weight);
    }
    let mut total = u128::from(weight) * length as u128;
    // Only at an end of its range can x be 0 with a free sign, or equal to a variable of its class.
    for place in [0, length - 1]
        .into_iter()
        .take(length * usize::from(is_folded))
    {
        let (x, cell) = run.at(place);
        let excess = weight - weight_at(x.into());
        if excess > 0 {
            counts.wide[cell] = counts.wide[cell].wrapping_sub(excess);
        }
        total -= u128::from(excess);
    }
    total
}
