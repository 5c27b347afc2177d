//! The integer points of lines.

use super::Sink;
use super::int::{Int, ZERO};
use super::window::Window;
use crate::math::{Interval, Unsolved};

/// The points `start + t·step`. The step is primitive.
#[derive(Debug, Clone)]
pub struct Line {
    pub(super) start: [Int; 2],
    pub(super) step: [Int; 2],
}

impl Line {
    /// ax + by + c = 0. `None` if it has no integer point, or if a = b = 0.
    pub(super) fn of(a: &Int, b: &Int, c: &Int) -> Option<Line> {
        let common = Some(a.gcd(b)).filter(|common| !common.is_zero())?;
        let common = if b.sign() < 0 { -common } else { common };
        let (c, a, b) = (c.exact_quotient(&common)?, a / &common, b / &common);
        let start = if b.is_zero() {
            [-c * &a, ZERO]
        } else {
            let x = -&c * a.inverse(&b) % &b;
            let y = -(&a * &x + c) / &b;
            [x, y]
        };
        let step = [b, -a];
        Some(Line { start, step })
    }

    /// The determinant of the step and a vector.
    fn across(&self, [x, y]: [&Int; 2]) -> Int {
        &self.step[0] * y - &self.step[1] * x
    }

    /// Zero on the line, and linear.
    fn offset(&self, point: [&Int; 2]) -> Int {
        self.across(point) - self.across(self.start.each_ref())
    }

    fn steps(&self, windows: &[Window; 2]) -> Window {
        let [x, y] = [0, 1].map(|axis| windows[axis].steps(&self.start[axis], &self.step[axis]));
        x.and(y)
    }

    /// About how many points are in the ranges; `None` if infinitely many.
    pub fn count(&self, ranges: [&Interval; 2]) -> Option<f64> {
        let steps = self.steps(&ranges.map(Window::of));
        steps.ends().map(|_| steps.length())
    }

    fn hand_over(&self, first: &Int, last: &Int, sink: &mut dyn Sink) -> Result<(), Unsolved> {
        if first > last {
            return Ok(());
        }
        let start = [0, 1].map(|axis| (&self.start[axis] + first * &self.step[axis]).big());
        let step = self.step.each_ref().map(Int::big);
        sink.progression(start, step.each_ref(), (last - first + 1).magnitude())
    }
}

/// Hands over the union of the lines, each point once. They may repeat.
pub fn solve_lines(
    lines: &[Line],
    ranges: [&Interval; 2],
    sink: &mut dyn Sink,
) -> Result<(), Unsolved> {
    'lines: for (index, line) in lines.iter().enumerate() {
        let steps = line.steps(&Window::wanted(ranges, sink));
        let (first, last) = steps.ends().ok_or(Unsolved::Unbounded)?;
        let mut crossings = Vec::new();
        for earlier in &lines[..index] {
            let offset = earlier.offset(line.start.each_ref());
            match earlier.across(line.step.each_ref()) {
                slope if !slope.is_zero() => crossings.extend(offset.exact_quotient(&-slope)),
                _ if offset.is_zero() => continue 'lines,
                _ => {}
            }
        }
        crossings.retain(|crossing| steps.contains(crossing));
        crossings.sort();
        let mut first = first.clone();
        for crossing in crossings {
            line.hand_over(&first, &(&crossing - 1), sink)?;
            first = crossing + 1;
        }
        line.hand_over(&first, last, sink)?;
    }
    Ok(())
}
