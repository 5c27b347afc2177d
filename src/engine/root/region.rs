//! Cuts away the stretches of a line where the equation has no real root in range, or a condition fails.
//!
//! Interval arithmetic can only show that a box has no solution, never that it has one. So nothing is
//! lost, and boxes are halved only as long as that promises to pay.

use super::cost;
use crate::engine::Stage;
use crate::equation::{Condition, Equation};
use crate::math::{Nested, Span};

/// Halvings that may go by without cutting anything off. Each more doubles the cost where nothing can be.
const PATIENCE: u32 = 4;

#[derive(Debug, Clone)]
pub struct Region {
    polynomial: Nested<Span, 0>,
    conditions: Vec<Condition>,
}

impl Region {
    pub fn new(equation: &Equation, conditions: &[Condition]) -> Region {
        Region {
            polynomial: Nested::new(equation.terms(), [], Span::around),
            conditions: conditions.to_vec(),
        }
    }

    /// Of `may_hold`, in nanoseconds.
    pub fn cost(&self) -> f64 {
        cost::SPAN.get() * (1 + self.polynomial.exponents().len() + self.conditions.len()) as f64
    }

    /// False only if the box has no solution that meets the conditions.
    pub fn may_hold(&self, spans: &[Span]) -> bool {
        let times_power = |product: Span, v: usize, exponent| product.times(spans[v].pow(exponent));
        let terms = self.polynomial.substituted(times_power).map(|term| term.1);
        self.conditions.iter().all(|c| c.may_hold(spans))
            && terms.fold(Span::ZERO, Span::plus).holds_zero()
            && !Stage::Region.is_broken()
    }

    /// The stretches of `range` that are left, rising. None is halved below `least` points.
    pub fn stretches(
        &self,
        spans: &mut [Span],
        along: usize,
        range: (i128, i128),
        least: f64,
    ) -> Vec<(i128, i128)> {
        let mut stretches: Vec<(i128, i128)> = Vec::new();
        let mut may_hold = |(low, high): (i128, i128)| {
            spans[along] = Span::between(low, high);
            self.may_hold(spans)
        };
        let mut pending = Vec::from_iter(may_hold(range).then_some((range, PATIENCE)));
        while let Some(((low, high), patience)) = pending.pop() {
            if patience == 0 || ((high - low) as f64) < 2.0 * least.max(0.5) {
                match stretches.last_mut() {
                    Some(last) if last.1 + 1 == low => last.1 = high,
                    _ => stretches.push((low, high)),
                }
                continue;
            }
            let middle = low + (high - low) / 2;
            let halves =
                [(middle + 1, high), (low, middle)].map(|half| may_hold(half).then_some(half));
            // A border of the region is near, so a closer look is likely to cut off more.
            let patience = if halves.contains(&None) {
                patience.max(2)
            } else {
                patience - 1
            };
            pending.extend(halves.into_iter().flatten().map(|half| (half, patience)));
        }
        stretches
    }
}
