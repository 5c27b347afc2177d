//! Nested loops over a box, in which each range is narrowed anew for each prefix.
//!
//! Interval arithmetic can only show that a tail of a range has no solution, so nothing is lost.

use std::ops::Range;

use crate::engine::Stage;
use crate::equation::{Condition, Formula, MAX_VARIABLES};
use crate::math::{Span, without_tails};

/// The ends of a range that is gone through are at most this in size.
pub const MOST_VALUE: i64 = 1 << 62;

pub type Values = [i128; MAX_VARIABLES];
pub type Spans = [Span; MAX_VARIABLES];

/// What every solution meets.
#[derive(Debug, Clone, Default)]
pub struct Demands {
    /// Each is 0.
    pub formulas: Vec<Formula>,
    pub conditions: Vec<Condition>,
}

impl Demands {
    /// Those that have the variable.
    fn on(&self, variable: usize) -> Demands {
        let has = |bits: u32| bits >> variable & 1 == 1;
        Demands {
            formulas: Vec::from_iter(
                self.formulas
                    .iter()
                    .filter(|own| has(own.variables()))
                    .cloned(),
            ),
            conditions: Vec::from_iter(
                self.conditions
                    .iter()
                    .filter(|own| has(own.variables()))
                    .cloned(),
            ),
        }
    }

    fn may_hold(&self, spans: &Spans) -> bool {
        self.conditions.iter().all(|own| own.may_hold(spans))
            && self.formulas.iter().all(|own| own.span(spans).holds_zero())
            && !Stage::Region.is_broken()
    }

    /// Cuts the tails off a range; `None` if nothing is left. An end beyond `MOST_VALUE` stands for that of the span.
    fn narrowed(
        &self,
        spans: &mut Spans,
        variable: usize,
        (low, high): (i128, i128),
    ) -> Option<(i128, i128)> {
        let (whole, most) = (spans[variable], i128::from(MOST_VALUE));
        let mut may_hold = |low: i128, high: i128| {
            let part = Span::between(low, high);
            spans[variable] = Span {
                low: if low < -most { whole.low } else { part.low },
                high: if high > most { whole.high } else { part.high },
            };
            self.may_hold(spans)
        };
        let kept = may_hold(low, high).then(|| without_tails((low, high), may_hold));
        spans[variable] = whole;
        kept
    }

    /// A part of the box with all its solutions; `None` if there are none.
    pub fn narrowed_box(
        &self,
        mut spans: Spans,
        mut ranges: Vec<(i128, i128)>,
    ) -> Option<(Spans, Vec<(i128, i128)>)> {
        let most = i128::from(MOST_VALUE);
        // Each pass hands an end on by one variable at least.
        for _ in 0..=ranges.len() {
            let before = ranges.clone();
            for (variable, range) in ranges.iter_mut().enumerate() {
                let clamped = (range.0.max(-most - 1), range.1.min(most + 1));
                if clamped.0 <= most && clamped.1 >= -most {
                    let (low, high) = self.on(variable).narrowed(&mut spans, variable, clamped)?;
                    if low.abs() <= most {
                        (range.0, spans[variable].low) = (low, Span::between(low, low).low);
                    }
                    if high.abs() <= most {
                        (range.1, spans[variable].high) = (high, Span::between(high, high).high);
                    }
                }
            }
            if ranges == before {
                break;
            }
        }
        self.may_hold(&spans).then_some((spans, ranges))
    }
}

struct Level {
    variable: usize,
    range: (i128, i128),
    /// The tuples of the later levels.
    below: u128,
    narrowing: Demands,
    /// The conditions whose last variable this is.
    decided: Vec<Condition>,
}

/// The tuples of the box are numbered, the last variable changing fastest.
pub struct Loops {
    levels: Vec<Level>,
    spans: Spans,
}

/// Gets the values of the outer variables, and a range of the innermost one.
pub type Visit<'a, E> = &'a mut dyn FnMut(&Values, (i128, i128)) -> Result<(), E>;

impl Loops {
    /// Over these variables and ranges, the outermost first, which have fewer than 2¹²⁷ tuples. `spans` has all variables.
    pub fn new(ranges: &[(usize, (i64, i64))], spans: Spans, demands: &Demands) -> Loops {
        let length = |&(_, (low, high)): &(usize, (i64, i64))| u128::from(high.abs_diff(low)) + 1;
        let mut known = 0;
        let levels = ranges
            .iter()
            .enumerate()
            .map(|(place, &(variable, (low, high)))| {
                known |= 1 << variable;
                let narrowing = demands.on(variable);
                let decided = narrowing
                    .conditions
                    .iter()
                    .filter(|own| own.variables() & !known == 0);
                Level {
                    variable,
                    range: (low.into(), high.into()),
                    below: ranges[place + 1..].iter().map(length).product(),
                    decided: decided.cloned().collect(),
                    narrowing,
                }
            });
        Loops {
            levels: levels.collect(),
            spans,
        }
    }

    pub fn tuples(&self) -> u128 {
        (self.levels.first()).map_or(1, |own| (own.range.1 - own.range.0 + 1) as u128 * own.below)
    }

    /// The tuple with this number, and 0 for the other variables.
    pub fn tuple(&self, mut number: u128) -> Values {
        let mut values = [0; MAX_VARIABLES];
        for level in &self.levels {
            values[level.variable] = level.range.0 + (number / level.below) as i128;
            number %= level.below;
        }
        values
    }

    /// Visits what is left of the tuples with these numbers, of which there is at least one. Conditions on the innermost
    /// variable only narrow its range. An empty range is visited now and then, so that the visitor can stop.
    pub fn for_each_line<E>(&self, numbers: Range<u128>, visit: Visit<'_, E>) -> Result<(), E> {
        self.descend(
            &self.levels,
            numbers,
            &mut [0; MAX_VARIABLES],
            self.spans,
            visit,
        )
    }

    fn descend<E>(
        &self,
        levels: &[Level],
        numbers: Range<u128>,
        values: &mut Values,
        mut spans: Spans,
        visit: Visit<'_, E>,
    ) -> Result<(), E> {
        let Some((level, later)) = levels.split_first() else {
            return visit(values, (0, 0));
        };
        let [low, high] =
            [numbers.start, numbers.end - 1].map(|own| level.range.0 + (own / level.below) as i128);
        let low = low + i128::from(Stage::Paging.is_broken()) * (high - low + 1);
        let narrow = (low <= high).then(|| {
            level
                .narrowing
                .narrowed(&mut spans, level.variable, (low, high))
        });
        let (low, high) = narrow.flatten().unwrap_or((1, 0));
        if later.is_empty() || low > high {
            return visit(values, (low, high));
        }
        for value in low..=high {
            (values[level.variable], spans[level.variable]) = (value, Span::between(value, value));
            let first = (value - level.range.0) as u128 * level.below;
            match level.decided.iter().all(|own| own.holds(values)) {
                true => {
                    let own =
                        numbers.start.saturating_sub(first)..level.below.min(numbers.end - first);
                    self.descend(later, own, values, spans, visit)?
                }
                false => visit(values, (1, 0))?,
            }
        }
        Ok(())
    }
}
