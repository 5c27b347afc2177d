//! Goes through the tuples whose f lies in a window, a run at a time.

use std::cell::Cell;

use num_traits::ToPrimitive;

use super::runs::{List, MOST_SUMMAND, Run, of_polynomial};
use crate::engine::audit::Audit;
use crate::engine::{Control, Halt, Stage};
use crate::equation::{Condition, Formula, MAX_VARIABLES};
use crate::problem::table::{Monomial, Nest, Ranges, Summand, Table, Values, Window};

/// A range is not halved any further to rule out its values.
const SHORT_RANGE: i64 = 4;
/// A list of the innermost variable takes a few seconds at this length.
const LONGEST_LIST: u64 = 1 << 27;

/// Why a walk has ended early.
pub enum Break {
    /// The visitor has seen enough.
    Done,
    Halt(Halt),
}

/// How the runs of the innermost variable x are found.
enum Inner {
    /// f is a polynomial in x, of this degree.
    Polynomial(usize),
    /// No summand has x and another variable.
    Listed(List),
    /// By halving its range, and evaluating f at what is left.
    Plain,
}

pub struct Walk {
    pub nest: Nest,
    f: Formula,
    scale: i64,
    /// The innermost variable.
    pub x: usize,
    inner: Inner,
    /// Those summands that are not in a list.
    monomials: Vec<Monomial>,
    others: Vec<Formula>,
    /// For each outer loop, the conditions that its variable completes.
    decided: Vec<Vec<Condition>>,
    /// The conditions that a tuple of a run has yet to meet.
    pub undecided: Vec<Condition>,
    /// Those that a list has seen to.
    listed: Vec<Condition>,
    pub bytes: u64,
}

fn has(formula: &Formula, variable: usize) -> bool {
    formula.variables() >> variable & 1 == 1
}

impl Walk {
    /// A list may take `memory` bytes.
    pub fn new(table: &Table, nest: Nest, memory: u64) -> Walk {
        let (&x, outer) = nest.variables.split_last().expect("a table has a variable");
        let (mut undecided, mut known, mut decided) = (nest.conditions.clone(), 0, Vec::new());
        for &v in outer {
            known |= 1 << v;
            decided.push(
                undecided
                    .extract_if(.., |own| own.variables() & !known == 0)
                    .collect(),
            );
        }
        let with_x = Vec::from_iter(table.summands.iter().filter(|own| has(&own.formula, x)));
        let power_of_x = |own: &&Summand| Some(own.monomial?.exponents[x] as usize);
        let degree = with_x
            .iter()
            .try_fold(0, |degree, own| Some(power_of_x(own)?.max(degree)));
        let size = |own: Monomial| {
            let reach = |v: usize| nest.ranges[v].1.max(-nest.ranges[v].0).max(1) as f64;
            let powers = (0..MAX_VARIABLES).map(|v| reach(v).powi(own.exponents[v] as i32));
            (own.coefficient as f64).abs() * powers.product::<f64>()
        };
        let sizes = table
            .summands
            .iter()
            .filter_map(|own| own.monomial)
            .map(size);
        let fits = sizes.sum::<f64>() < 2.0 * MOST_SUMMAND as f64;

        let on_x = Vec::from_iter(
            undecided
                .iter()
                .filter(|own| own.variables() == 1 << x)
                .cloned(),
        );
        let length = (nest.ranges[x].1 - nest.ranges[x].0 + 1) as u64;
        let wants_list = fits
            && with_x.iter().all(|own| own.formula.variables() == 1 << x)
            && (degree.is_none_or(|degree| degree > 1) || !on_x.is_empty())
            && length <= LONGEST_LIST.min(memory / List::BYTES);
        let sum = Formula::Sum(
            with_x
                .iter()
                .map(|own| (false, own.formula.clone()))
                .collect(),
        );
        let list = wants_list
            .then(|| List::new(&sum, &on_x, nest.ranges[x]))
            .flatten();
        let is_listed = list.is_some();
        let listed = if is_listed { on_x } else { Vec::new() };
        undecided.retain(|own| !listed.contains(own));
        let rest = || (table.summands.iter()).filter(|own| !(is_listed && has(&own.formula, x)));
        Walk {
            f: table.f.clone(),
            scale: table.scale,
            x,
            inner: match (list, degree.filter(|_| fits)) {
                (Some(list), _) => Inner::Listed(list),
                (None, Some(degree)) => Inner::Polynomial(degree),
                (None, None) => Inner::Plain,
            },
            monomials: rest().filter_map(|own| own.monomial).collect(),
            others: rest()
                .filter(|own| own.monomial.is_none())
                .map(|own| own.formula.clone())
                .collect(),
            decided,
            undecided,
            listed,
            bytes: u64::from(is_listed) * length * List::BYTES,
            nest,
        }
    }

    /// A window has a cell for each number from c times its first n to c times its last.
    pub fn cells(&self, window: Window) -> usize {
        ((window.1 - window.0) * self.scale + 1) as usize
    }

    /// Gives `visit` each run, with the values of the outer variables. Some lines are checked for the `audit`.
    ///
    /// The visitor may narrow the window, which shortens the loops. The cells stay those of the whole window.
    pub fn for_each_run(
        &self,
        window: &Cell<Window>,
        control: &Control,
        audit: &mut Audit,
        visit: impl FnMut(&mut Values, Run<'_>) -> Result<(), Break>,
    ) -> Result<(), Halt> {
        let mut walker = Walker {
            walk: self,
            window: window.get(),
            narrowed: window,
            control,
            audit,
            visit,
            values: [0; MAX_VARIABLES],
            lines: 0,
            terms: Vec::new(),
            coefficients: match self.inner {
                Inner::Polynomial(degree) => vec![0; degree + 1],
                _ => vec![0],
            },
        };
        match walker.descend(0, self.nest.ranges) {
            Err(Break::Halt(halt)) => Err(halt),
            _ => Ok(()),
        }
    }

    /// The cell of a tuple, in exact arithmetic; `None` if it has none.
    fn cell_of(&self, values: &Values, window: Window) -> Option<i64> {
        let value = (self.f.small_value(values)).or_else(|| self.f.integer(values)?.to_i128())?;
        let cell = value.checked_sub((window.0 * self.scale).into())?;
        (0..self.cells(window) as i128)
            .contains(&cell)
            .then_some(cell as i64)
    }

    /// Visits the tuples of a line one by one. It needs nothing but the spans and the values of f.
    pub fn plain_line<E>(
        &self,
        mut ranges: Ranges,
        window: Window,
        visit: &mut impl FnMut(Option<Run<'_>>) -> Result<(), E>,
    ) -> Result<(), E> {
        let (low, high) = self.nest.ordered(&ranges, self.x);
        if !self.nest.may_hit(ranges, window) {
            return Ok(());
        } else if high - low >= SHORT_RANGE {
            let middle = low.midpoint(high);
            return [(low, middle), (middle + 1, high)]
                .into_iter()
                .try_for_each(|half| {
                    ranges[self.x] = half;
                    self.plain_line(ranges, window, visit)
                });
        }
        let mut values = ranges.map(|range| range.0.into());
        (low..=high).try_for_each(|x| {
            values[self.x] = x.into();
            let cell = self.cell_of(&values, window);
            let cell = cell.filter(|_| self.listed.iter().all(|own| own.holds(&values)));
            // A miss is visited too, so that the visitor can stop.
            visit(cell.map(|cell| Run::single(x, cell)))
        })
    }
}

/// `coefficient`·yᵃ·xᵇ, where y is the variable of the last outer loop.
struct Term {
    coefficient: i64,
    of_y: u32,
    of_x: usize,
}

struct Walker<'a, V> {
    walk: &'a Walk,
    window: Window,
    narrowed: &'a Cell<Window>,
    control: &'a Control<'a>,
    audit: &'a mut Audit,
    visit: V,
    values: Values,
    lines: u64,
    /// The monomials at the values of all other variables.
    terms: Vec<Term>,
    coefficients: Vec<i64>,
}

impl<V: FnMut(&mut Values, Run<'_>) -> Result<(), Break>> Walker<'_, V> {
    fn descend(&mut self, level: usize, mut ranges: Ranges) -> Result<(), Break> {
        let walk = self.walk;
        let v = walk.nest.variables[level];
        let (low, high) = walk.nest.narrowed(ranges, v, self.narrowed.get());
        let is_last = level + 1 >= walk.decided.len();
        if low > high {
            return Ok(());
        } else if is_last && !matches!(walk.inner, Inner::Plain) {
            self.substitute(&walk.nest.variables[..level], v);
        }
        if v == walk.x {
            return self.line(&ranges, 0);
        }
        for value in low..=high {
            self.control.check().map_err(Break::Halt)?;
            (self.values[v], ranges[v]) = (value.into(), (value, value));
            match walk.decided[level]
                .iter()
                .all(|own| own.holds(&self.values))
            {
                true if is_last => self.line(&ranges, value)?,
                true => self.descend(level + 1, ranges)?,
                false => {}
            }
        }
        Ok(())
    }

    fn substitute(&mut self, outer: &[usize], y: usize) {
        let x = self.walk.x;
        self.terms.clear();
        for own in &self.walk.monomials {
            let powers = outer
                .iter()
                .map(|&v| (self.values[v] as i64).pow(own.exponents[v]));
            let coefficient = own.coefficient * powers.product::<i64>();
            let (of_y, of_x) = (
                if y == x { 0 } else { own.exponents[y] },
                own.exponents[x] as usize,
            );
            match self
                .terms
                .iter_mut()
                .find(|term| (term.of_y, term.of_x) == (of_y, of_x))
            {
                Some(term) => term.coefficient += coefficient,
                None => self.terms.push(Term {
                    coefficient,
                    of_y,
                    of_x,
                }),
            }
        }
    }

    /// Makes the cell a polynomial in x, if the numbers are small enough.
    #[inline]
    fn prepare(&mut self, y: i64) -> Option<()> {
        let walk = self.walk;
        (!matches!(walk.inner, Inner::Plain)).then_some(())?;
        let add = |sum: i128, own: &Formula| sum.checked_add(own.small_value(&self.values)?);
        let others = walk.others.iter().try_fold(0, add);
        let others = others.filter(|sum| (-MOST_SUMMAND..=MOST_SUMMAND).contains(sum))?;
        self.coefficients.fill(0);
        self.coefficients[0] =
            others as i64 - self.window.0 * walk.scale + i64::from(Stage::Values.is_broken());
        for term in &self.terms {
            self.coefficients[term.of_x] += term.coefficient * y.pow(term.of_y);
        }
        Some(())
    }

    #[inline]
    fn line(&mut self, ranges: &Ranges, y: i64) -> Result<(), Break> {
        let (walk, window) = (self.walk, self.window);
        if self.prepare(y).is_none() {
            return walk.plain_line(*ranges, window, &mut |run| {
                self.control.check().map_err(Break::Halt)?;
                run.map_or(Ok(()), |run| (self.visit)(&mut self.values, run))
            });
        }
        self.lines += 1;
        let is_audited = self.lines.is_power_of_two();
        let (low, high) = walk.nest.ordered(ranges, walk.x);
        let (range, mut ends) = (
            (low + i64::from(Stage::Region.is_broken()), high),
            Vec::new(),
        );
        let mut visit = |run: Run<'_>| {
            self.control.check().map_err(Break::Halt)?;
            if is_audited {
                ends.push([run.at(0), run.at(run.length() - 1)]);
            }
            (self.visit)(&mut self.values, run)
        };
        let narrowed = self.narrowed.get();
        let cells = (
            (narrowed.0 - window.0) * walk.scale,
            (narrowed.1 - window.0) * walk.scale + 1,
        );
        match &walk.inner {
            Inner::Listed(list) => list.runs(self.coefficients[0], range, cells, &mut visit)?,
            _ => of_polynomial(&self.coefficients, range, cells, &mut visit)?,
        }
        if is_audited {
            self.check_line(*ranges, narrowed, &ends);
        }
        Ok(())
    }

    /// Each run must begin and end with the right cell, and the plain way must find nothing between the runs.
    #[cold]
    fn check_line(&mut self, mut ranges: Ranges, narrowed: Window, ends: &[[(i64, usize); 2]]) {
        let (walk, mut values) = (self.walk, self.values);
        for &(x, cell) in ends.as_flattened() {
            values[walk.x] = x.into();
            let is_right = walk.cell_of(&values, self.window) == Some(cell as i64);
            self.audit
                .check(is_right, "a tuple was added to the wrong value");
        }
        let (low, high) = ranges[walk.x];
        let starts = [low].into_iter().chain(ends.iter().map(|run| run[1].0 + 1));
        for gap in starts.zip(ends.iter().map(|run| run[0].0 - 1).chain([high])) {
            ranges[walk.x] = gap;
            let found =
                walk.plain_line(ranges, narrowed, &mut |run| run.map_or(Ok(()), |_| Err(())));
            self.audit
                .check(found.is_ok(), "a line has left out a tuple");
        }
    }
}
