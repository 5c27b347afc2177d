//! Narrows a box by equations and conditions together, at any size and on open ranges. docs/methods/fibres.md has the proof.
//!
//! A `line` is handled exactly. For the rest, a tail of a range is supposed, pushed through the orders such as x ≤ y,
//! and cut off if the `sizes` of the terms then cannot balance, or a condition cannot hold.

mod line;
mod sizes;
#[cfg(test)]
mod tests;

use num_bigint::BigInt;
use num_traits::FromPrimitive;

use self::line::Line;
use self::sizes::{Orders, Spans, Sum};
use crate::equation::{Condition, MAX_VARIABLES, System};
use crate::math::{End, Interval, Multivariate, Span};

/// An open tail is tried from here on. Its square is still a floating-point number.
const FAR: f64 = 1e150;

/// The conditions of a search, prepared for narrowing many boxes.
#[derive(Debug, Clone, Default)]
pub struct Narrower {
    lines: Vec<Line>,
    /// All inequalities that say more than a range or an order.
    sums: Vec<Sum>,
    /// The conditions that are no inequalities, each with its variables.
    others: Vec<(u32, Condition)>,
    orders: Orders,
}

/// A box within `region` that has every tuple which solves the system and meets the conditions; `None` if there is none.
pub fn propagated(
    system: &System,
    conditions: &[Condition],
    mut region: Vec<Interval>,
) -> Option<Vec<Interval>> {
    let narrower = Narrower::new(conditions);
    let equations = system.equations().iter();
    let equations = Vec::from_iter(equations.map(|e| Multivariate::from_terms(e.terms())));
    let narrow = |region: &mut [Interval]| {
        let mut equations = equations.clone();
        for (variable, range) in region.iter().enumerate() {
            if let Some(value) = range.low.finite().filter(|_| range.low == range.high) {
                equations
                    .iter_mut()
                    .for_each(|e| *e = e.with_value(variable, value));
            }
        }
        narrower.by_lines(&equations, region, u32::MAX)?;
        narrower.by_sizes(&equations, region, u32::MAX)
    };
    for _ in 0..=region.len() {
        let before = region.clone();
        narrow(&mut region)?;
        // Sizes cannot tell that 1/x + 1/y = 1/6 fails at x = 6, as 1/y comes as near to 0 as it likes.
        let is_open = region.iter().any(|range| range.reach().is_none());
        for variable in (0..region.len()).filter(|_| is_open) {
            let (range, mut at_end) = (region[variable].clone(), region.clone());
            if let Some((low, high)) = range.ends() {
                at_end[variable] = Interval::point(low.clone());
                if narrow(&mut at_end).is_none() {
                    region[variable] =
                        Interval::at_most(high).intersection(&Interval::at_least(low + 1))?;
                }
            }
        }
        if region == before {
            break;
        }
    }
    Some(region)
}

impl Narrower {
    pub fn new(conditions: &[Condition]) -> Narrower {
        let mut narrower = Narrower::default();
        for condition in conditions {
            let Some(inequalities) = condition.inequalities() else {
                narrower
                    .others
                    .push((condition.variables(), condition.clone()));
                continue;
            };
            for inequality in &inequalities {
                let line = Line::new(inequality, 1);
                match line.as_ref().and_then(Line::order) {
                    Some((lower, upper)) => narrower.orders.add(lower, upper),
                    None if line
                        .as_ref()
                        .is_some_and(|line| line.variables.count_ones() < 2) => {}
                    None => narrower.sums.push(Sum::new(inequality, false)),
                }
                narrower.lines.extend(line);
            }
        }
        narrower
    }

    /// The linear conditions.
    pub fn lines(&self) -> &[Line] {
        &self.lines
    }

    /// How many variables the conditions say to be at least as large as this one.
    pub fn variables_above(&self, variable: usize) -> u32 {
        self.orders.above(variable).count_ones()
    }

    /// Narrows by the linear equations, and by the linear conditions that have one of `variables`.
    pub fn by_lines(
        &self,
        equations: &[Multivariate],
        ranges: &mut [Interval],
        variables: u32,
    ) -> Option<()> {
        let both_ways = |equation| {
            [1, -1]
                .into_iter()
                .filter_map(move |sign| Line::new(equation, sign))
        };
        let of_equations = Vec::from_iter(equations.iter().flat_map(both_ways));
        // In x < y < z each pass hands an end on by one variable at least.
        for _ in 0..ranges.len().max(1).min(variables.count_ones() as usize) {
            let mut has_changed = false;
            let of_conditions = self
                .lines
                .iter()
                .filter(|line| line.variables & variables != 0);
            for line in of_conditions.chain(&of_equations) {
                has_changed |= line.narrow(ranges)?;
            }
            if !has_changed {
                break;
            }
        }
        Some(())
    }

    /// Cuts the tails off the ranges of `variables`.
    pub fn by_sizes(
        &self,
        equations: &[Multivariate],
        ranges: &mut [Interval],
        variables: u32,
    ) -> Option<()> {
        let (count, mut spans) = (ranges.len(), spans_of(ranges));
        let of_equations = Vec::from_iter(equations.iter().map(|e| Sum::new(e, true)));
        let is_false = |sum: &Sum| sum.variables == 0 && self.rules_out(sum, &spans[..count]);
        if of_equations.iter().any(is_false) {
            return None;
        }
        for variable in (0..count).filter(|variable| variables >> variable & 1 == 1) {
            let before = spans[variable];
            let concerned =
                1 << variable | self.orders.above(variable) | self.orders.below(variable);
            for sum in
                (of_equations.iter().chain(&self.sums)).filter(|sum| sum.variables & concerned != 0)
            {
                for divisor in sum.divisors() {
                    self.cut(&mut spans, variable, |spans| {
                        sum.is_unbalanced(divisor, &spans[..count], &self.orders)
                    })?;
                }
            }
            for (_, condition) in self
                .others
                .iter()
                .filter(|(own, _)| own >> variable & 1 == 1)
            {
                self.cut(&mut spans, variable, |spans| !condition.may_hold(spans))?;
            }
            if spans[variable] != before {
                let end = |end: f64, open: End| BigInt::from_f64(end).map_or(open, End::At);
                let Span { low, high } = spans[variable];
                let kept = Interval::new(end(low, End::MinusInfinity), end(high, End::Infinity));
                ranges[variable] = ranges[variable].intersection(&kept)?;
            }
        }
        Some(())
    }

    /// True only if the box has no solution that meets the conditions.
    pub fn is_empty(&self, equations: &[Multivariate], ranges: &mut [Interval]) -> bool {
        self.by_lines(equations, ranges, u32::MAX).is_none() || {
            let spans = &spans_of(ranges)[..ranges.len()];
            equations
                .iter()
                .any(|e| self.rules_out(&Sum::new(e, true), spans))
                || self.sums.iter().any(|sum| self.rules_out(sum, spans))
                || self
                    .others
                    .iter()
                    .any(|(_, condition)| !condition.may_hold(spans))
        }
    }

    fn rules_out(&self, sum: &Sum, spans: &[Span]) -> bool {
        sum.divisors()
            .any(|divisor| sum.is_unbalanced(divisor, spans, &self.orders))
    }

    /// Cuts off both tails of a variable as far as `is_empty` says so.
    fn cut(
        &self,
        spans: &mut Spans,
        variable: usize,
        is_empty: impl Fn(&Spans) -> bool,
    ) -> Option<()> {
        for (is_upper, dragged) in [
            (true, self.orders.above(variable)),
            (false, self.orders.below(variable)),
        ] {
            // The lower tail is the upper one of the negated variables.
            let facing = |span: Span| if is_upper { span } else { span.negated() };
            let is_empty_from = |start: f64| {
                let mut tail = *spans;
                for other in bits_in(dragged | 1 << variable) {
                    let span = facing(tail[other]);
                    tail[other] = facing(Span::new(span.low.max(start), span.high));
                }
                is_empty(&tail)
            };
            let span = facing(spans[variable]);
            let far = span.high.min(FAR).max(span.low);
            if is_empty_from(far) {
                (!is_empty_from(span.low)).then_some(())?;
                let start = first_where(span.low.max(-FAR).min(far), far, is_empty_from);
                let last = Span::new(start, start).plus(Span::ONE.negated()).high;
                spans[variable] = facing(Span::new(span.low, last.min(span.high)));
            }
        }
        Some(())
    }
}

/// The places of the bits that are set.
pub fn bits_in(mut bits: u32) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let place = (bits != 0).then_some(bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        place
    })
}

fn spans_of(ranges: &[Interval]) -> Spans {
    let around = |end: &End| end.finite().map_or(Span::ANY, Span::around);
    let mut spans = [Span::ZERO; MAX_VARIABLES];
    for (span, range) in spans.iter_mut().zip(ranges) {
        *span = Span::new(around(&range.low).low, around(&range.high).high);
    }
    spans
}

/// An integer at which `holds` does, as it does at `high`, and as near to `low` as bisection finds it.
fn first_where(mut low: f64, mut high: f64, holds: impl Fn(f64) -> bool) -> f64 {
    loop {
        let middle = match () {
            _ if low < 0.0 && 0.0 < high => 0.0,
            _ if low >= 0.0 && high > 4.0 * low + 4.0 => ((low + 1.0) * high).sqrt().floor(),
            _ if high <= 0.0 && low < 4.0 * high - 4.0 => -((high - 1.0) * low).sqrt().floor(),
            _ => low.midpoint(high).floor(),
        };
        match () {
            _ if middle <= low || middle >= high => return high,
            _ if holds(middle) => high = middle,
            _ => low = middle,
        }
    }
}
