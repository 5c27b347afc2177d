//! The loops of a table: which variable stands where, and how far each goes once the outer ones have their values.
//!
//! A piece of a range is cut off only if interval arithmetic shows that f misses the window there, or a condition fails.

use super::fold::Fold;
use super::form::Table;
use crate::Result;
use crate::equation::{Condition, Formula, MAX_VARIABLES, Relation};
use crate::math::{Span, without_tails};
use crate::problem::texts::usage;

/// The variables, and then n.
pub type Values = [i128; MAX_VARIABLES];
pub type Ranges = [(i64, i64); MAX_VARIABLES];
/// The least and the greatest of some values of n.
pub type Window = (i64, i64);

/// An end of this size stands for an infinite one.
const FAR: i64 = 1 << 61;
/// The paths through the loops from which their length is estimated.
const PATHS: u32 = 48;

/// `lower + gap <= upper`.
#[derive(Debug, Clone, Copy)]
struct Order {
    lower: usize,
    upper: usize,
    gap: i64,
}

#[derive(Debug)]
pub struct Nest {
    f: Formula,
    scale: i64,
    /// The outermost first.
    pub variables: Vec<usize>,
    pub ranges: Ranges,
    orders: Vec<Order>,
    /// Those that the ranges and the orders do not settle.
    pub conditions: Vec<Condition>,
}

/// About how much the loops go through.
#[derive(Debug, Clone, Copy, Default)]
pub struct Work {
    /// The times that the innermost loop begins.
    pub lines: f64,
    pub tuples: f64,
}

impl Work {
    /// What it takes to begin a line, in tuples.
    pub const LINE: f64 = 40.0;

    /// About, as a tuple takes 1 ns.
    pub fn nanos(self) -> f64 {
        self.lines * Work::LINE + self.tuples
    }
}

impl Nest {
    pub fn new(table: &Table, fold: &Fold) -> Result<Nest> {
        let count = table.variables();
        let mut nest = Nest {
            f: table.f.clone(),
            scale: table.scale,
            variables: Vec::from_iter(0..count),
            ranges: [(0, 0); MAX_VARIABLES],
            orders: Vec::new(),
            conditions: Vec::new(),
        };
        let near = |end: i128| end.clamp((-FAR).into(), FAR.into()) as i64;
        for (range, &(low, high)) in nest.ranges.iter_mut().zip(&table.ranges) {
            *range = (near(low), near(high));
        }
        table.conditions.iter().for_each(|own| nest.require(own));
        for &v in &fold.signs {
            nest.ranges[v].0 = nest.ranges[v].0.max(0);
        }
        for pair in fold.classes.iter().flat_map(|class| class.windows(2)) {
            nest.orders.push(Order {
                lower: pair[0],
                upper: pair[1],
                gap: 0,
            });
        }
        let stretches = &table.parameter.stretches;
        let all = (stretches[0].0, stretches[stretches.len() - 1].1);
        // Each round hands an end on by one variable at least.
        for v in (0..count).cycle().take(count * (count + 1)) {
            nest.ranges[v] = nest.narrowed(nest.ranges, v, all);
            if nest.ranges[v].0 > nest.ranges[v].1 {
                nest.ranges = [(1, 0); MAX_VARIABLES];
                break;
            }
        }
        let ranges = nest.ranges;
        if ranges.iter().any(|&(low, high)| low <= -FAR || high >= FAR) {
            return usage(
                "it needs a bound, as the values of the parameter do not confine each variable",
            );
        }
        // A value that is too large to form must not pass for an undefined one.
        if ranges[0].0 <= ranges[0].1 {
            let spans = ranges.map(|(low, high)| Span::between(low.into(), high.into()));
            table.f.check_size(&spans, 64.0)?;
        }
        nest.variables.sort_by_key(|&v| ranges[v].1 - ranges[v].0);
        Ok(nest)
    }

    fn require(&mut self, condition: &Condition) {
        use Formula::{Small, Variable};
        let Condition::Compare(left, relation @ (Relation::Less | Relation::AtMost), right) =
            condition
        else {
            return self.conditions.push(condition.clone());
        };
        let (gap, n) = (i64::from(*relation == Relation::Less), self.variables.len());
        let is_near = |end: i64| (1 - FAR..FAR).contains(&end);
        match (left, right) {
            (&Variable(lower), &Variable(upper)) if lower.max(upper) < n && lower != upper => {
                self.orders.push(Order { lower, upper, gap })
            }
            (&Small(low), &Variable(v)) if is_near(low) => {
                self.ranges[v].0 = self.ranges[v].0.max(low + gap)
            }
            (&Variable(v), &Small(high)) if is_near(high) => {
                self.ranges[v].1 = self.ranges[v].1.min(high - gap)
            }
            _ => self.conditions.push(condition.clone()),
        }
    }

    /// Whether the loops keep one of the two at most as large as the other.
    pub fn are_ordered(&self, a: usize, b: usize) -> bool {
        let above = |v: usize| {
            let orders = self
                .orders
                .iter()
                .cycle()
                .take(self.orders.len() * self.variables.len());
            orders.fold(1u32 << v, |set, own| {
                set | (set >> own.lower & 1) << own.upper
            })
        };
        (above(a) >> b | above(b) >> a) & 1 == 1
    }

    /// The range of a variable, as far as the orders with its neighbours allow.
    #[inline]
    pub fn ordered(&self, ranges: &Ranges, variable: usize) -> (i64, i64) {
        let (mut low, mut high) = ranges[variable];
        for &Order { lower, upper, gap } in &self.orders {
            if upper == variable && ranges[lower].0 > -FAR {
                low = low.max(ranges[lower].0 + gap);
            } else if lower == variable && ranges[upper].1 < FAR {
                high = high.min(ranges[upper].1 - gap);
            }
        }
        (low, high)
    }

    /// False only if no tuple of the box meets the conditions, and has its n in the window.
    pub fn may_hit(&self, mut ranges: Ranges, window: Window) -> bool {
        let mut spans = [Span::ZERO; MAX_VARIABLES];
        for &v in &self.variables {
            let (low, high) = self.ordered(&ranges, v);
            if low > high {
                return false;
            }
            ranges[v] = (low, high);
            spans[v] = Span::between(
                if low <= -FAR { -i128::MAX } else { low.into() },
                if high >= FAR { i128::MAX } else { high.into() },
            );
        }
        spans[self.variables.len()] = Span::between(window.0.into(), window.1.into());
        let wanted = Span::between(
            (window.0 * self.scale).into(),
            (window.1 * self.scale).into(),
        );
        let span = self.f.span(&spans);
        span.low <= wanted.high
            && wanted.low <= span.high
            && self.conditions.iter().all(|own| own.may_hold(&spans))
    }

    /// The range of a variable without the tails that cannot hit the window. It may be empty.
    pub fn narrowed(&self, mut ranges: Ranges, variable: usize, window: Window) -> (i64, i64) {
        let (low, high) = self.ordered(&ranges, variable);
        let mut may_hit = |low: i64, high: i64| {
            ranges[variable] = (low, high);
            self.may_hit(ranges, window)
        };
        if !may_hit(low, high) {
            return (1, 0);
        }
        without_tails((low, high), may_hit)
    }

    /// Follows one path through the outer loops; `choose` takes a value from a range. It returns the ranges at the
    /// innermost loop, and the product of the lengths on the way.
    pub fn path(
        &self,
        window: Window,
        mut choose: impl FnMut((i64, i64)) -> i64,
    ) -> Option<(Ranges, f64)> {
        let (mut ranges, mut lines) = (self.ranges, 1.0);
        for &v in self.variables.split_last()?.1 {
            let (low, high) =
                Some(self.narrowed(ranges, v, window)).filter(|own| own.0 <= own.1)?;
            let value = choose((low, high));
            (ranges[v], lines) = ((value, value), lines * (high - low + 1) as f64);
        }
        Some((ranges, lines))
    }

    /// Knuth's estimate of the size of a tree, from some of its paths. It is the same on every machine.
    pub fn work(&self, window: Window) -> Work {
        let (mut work, inner) = (Work::default(), self.variables[self.variables.len() - 1]);
        for path in 0..PATHS {
            let mut steps = [2.0f64, 3.0, 5.0, 7.0, 11.0, 13.0, 17.0, 19.0, 23.0, 29.0].into_iter();
            let spread = |(low, high): (i64, i64)| {
                let share = ((f64::from(path) + 0.5) * steps.next().unwrap_or(1.0).sqrt()).fract();
                (low + (share * (high - low + 1) as f64) as i64).min(high)
            };
            let Some((mut ranges, lines)) = self.path(window, spread) else {
                continue;
            };
            let (low, high) = ranges[inner];
            work.lines += lines / f64::from(PATHS);
            for half in [(low, high.min(-1)), (low.max(0), high)] {
                ranges[inner] = half;
                let (low, high) = self.narrowed(ranges, inner, window);
                work.tuples += lines * (high - low + 1).max(0) as f64 / f64::from(PATHS);
            }
        }
        work
    }
}
