//! The values that one coordinate, or the parameter of a progression, may take.

use super::Sink;
use super::int::Int;
use crate::math::{Interval, Unsolved};

/// An [`Interval`] in [`Int`]s, which may be empty. A missing end is infinite.
#[derive(Debug, Clone, Default)]
pub struct Window {
    pub low: Option<Int>,
    pub high: Option<Int>,
}

impl Window {
    pub fn of(range: &Interval) -> Window {
        Window {
            low: range.low.finite().map(Int::from),
            high: range.high.finite().map(Int::from),
        }
    }

    /// The part of the ranges that the sink still wants.
    pub fn wanted(ranges: [&Interval; 2], sink: &dyn Sink) -> [Window; 2] {
        let reach = sink.reach();
        [0, 1].map(|axis| match reach[axis].map(Int::from) {
            Some(most) => Window::of(ranges[axis]).and(Window::between(-&most, most)),
            None => Window::of(ranges[axis]),
        })
    }

    pub fn between(low: Int, high: Int) -> Window {
        Window {
            low: Some(low),
            high: Some(high),
        }
    }

    pub fn empty() -> Window {
        Window::between(Int::Small(1), Int::Small(0))
    }

    pub fn ends(&self) -> Option<(&Int, &Int)> {
        self.low.as_ref().zip(self.high.as_ref())
    }

    pub fn is_empty(&self) -> bool {
        self.ends().is_some_and(|(low, high)| low > high)
    }

    pub fn contains(&self, value: &Int) -> bool {
        self.low.as_ref().is_none_or(|low| low <= value)
            && self.high.as_ref().is_none_or(|high| value <= high)
    }

    /// The end towards which a number of this sign points.
    pub fn end(&self, sign: i128) -> Option<&Int> {
        if sign < 0 { &self.low } else { &self.high }.as_ref()
    }

    /// About how many it holds; 10³⁰⁰ at most.
    pub fn length(&self) -> f64 {
        (self.ends()).map_or(1e300, |(low, high)| (high - low + 1).float().max(0.0))
    }

    pub fn and(self, other: Window) -> Window {
        Window {
            low: self.low.max(other.low),
            high: self.high.into_iter().chain(other.high).min(),
        }
    }

    /// The least window that holds `scale·v + shift` for all its v.
    pub fn image(&self, scale: &Int, shift: &Int) -> Window {
        let moved = |sign| self.end(sign).map(|end| end * scale + shift);
        match scale.sign() {
            0 => Window::between(shift.clone(), shift.clone()),
            sign => Window {
                low: moved(-sign),
                high: moved(sign),
            },
        }
    }

    pub fn plus(self, other: Window) -> Window {
        Window {
            low: self.low.zip(other.low).map(|(a, b)| a + b),
            high: self.high.zip(other.high).map(|(a, b)| a + b),
        }
    }

    pub fn at_least(low: Int) -> Window {
        Window {
            low: Some(low),
            high: None,
        }
    }

    /// The t for which it holds `start + t·step`.
    pub fn steps(&self, start: &Int, step: &Int) -> Window {
        match step.sign() {
            0 if self.contains(start) => Window::default(),
            0 => Window::empty(),
            sign => Window {
                low: self.end(-sign).map(|end| (end - start).quotient_up(step)),
                high: self.end(sign).map(|end| (end - start) / step),
            },
        }
    }
}

/// Hands over a point, if it is in the windows.
pub fn offer(point: [&Int; 2], windows: &[Window; 2], sink: &mut dyn Sink) -> Result<(), Unsolved> {
    match windows[0].contains(point[0]) && windows[1].contains(point[1]) {
        true => sink.point([&point[0].big(), &point[1].big()]),
        false => Ok(()),
    }
}
