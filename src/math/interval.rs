//! Exact arithmetic on intervals of integers, whose ends may be infinite.

use num_bigint::BigInt;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum End {
    MinusInfinity,
    At(BigInt),
    Infinity,
}

const ZERO: End = End::At(BigInt::ZERO);

impl End {
    pub fn at(value: impl Into<BigInt>) -> End {
        End::At(value.into())
    }

    pub fn finite(&self) -> Option<&BigInt> {
        match self {
            End::At(value) => Some(value),
            _ => None,
        }
    }

    /// Zero times infinity is zero, since an infinite end is never attained.
    fn times(&self, other: &End) -> End {
        match (self, other) {
            (End::At(a), End::At(b)) => End::At(a * b),
            _ if *self == ZERO || *other == ZERO => ZERO,
            _ if (*self > ZERO) == (*other > ZERO) => End::Infinity,
            _ => End::MinusInfinity,
        }
    }

    /// For two lower or two upper ends.
    fn plus(&self, other: &End) -> End {
        match (self, other) {
            (End::At(a), End::At(b)) => End::At(a + b),
            (End::At(_), infinite) | (infinite, _) => infinite.clone(),
        }
    }

    /// For a positive exponent.
    fn pow(&self, exponent: u32) -> End {
        match self {
            End::At(value) => End::At(value.pow(exponent)),
            _ if exponent.is_multiple_of(2) => End::Infinity,
            _ => self.clone(),
        }
    }
}

/// The integers from `low` to `high`; never empty.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Interval {
    pub low: End,
    pub high: End,
}

impl Interval {
    pub fn new(low: End, high: End) -> Interval {
        Interval { low, high }
    }

    pub fn point(value: BigInt) -> Interval {
        Interval::between(value.clone(), value)
    }

    pub fn between<T: Into<BigInt>>(low: T, high: T) -> Interval {
        Interval::new(End::at(low), End::at(high))
    }

    pub fn at_least(low: impl Into<BigInt>) -> Interval {
        Interval::new(End::at(low), End::Infinity)
    }

    pub fn at_most(high: impl Into<BigInt>) -> Interval {
        Interval::new(End::MinusInfinity, End::at(high))
    }

    /// Both ends, if they are finite.
    pub fn ends(&self) -> Option<(BigInt, BigInt)> {
        match (&self.low, &self.high) {
            (End::At(low), End::At(high)) => Some((low.clone(), high.clone())),
            _ => None,
        }
    }

    /// The largest absolute value in it, if there is one.
    pub fn reach(&self) -> Option<BigInt> {
        Some((-self.low.finite()?).max(self.high.finite()?.clone()))
    }

    pub fn contains(&self, value: &BigInt) -> bool {
        self.low.finite().is_none_or(|low| low <= value)
            && self.high.finite().is_none_or(|high| value <= high)
    }

    pub fn intersection(&self, other: &Interval) -> Option<Interval> {
        let (low, high) = ((&self.low).max(&other.low), (&self.high).min(&other.high));
        (low <= high).then(|| Interval::new(low.clone(), high.clone()))
    }

    pub fn negated(&self) -> Interval {
        self.times(&Interval::between(-1, -1))
    }

    pub fn plus(&self, other: &Interval) -> Interval {
        Interval::new(self.low.plus(&other.low), self.high.plus(&other.high))
    }

    pub fn times(&self, other: &Interval) -> Interval {
        if self.low >= ZERO && other.low >= ZERO {
            return Interval::new(self.low.times(&other.low), self.high.times(&other.high));
        }
        let mut corners = [
            self.low.times(&other.low),
            self.low.times(&other.high),
            self.high.times(&other.low),
            self.high.times(&other.high),
        ];
        corners.sort();
        let [low, _, _, high] = corners;
        Interval { low, high }
    }

    /// For a positive exponent.
    pub fn pow(&self, exponent: u32) -> Interval {
        let mut ends = [self.low.pow(exponent), self.high.pow(exponent)];
        ends.sort();
        let [low, high] = ends;
        let passes_zero = self.low < ZERO && ZERO < self.high;
        Interval {
            low: if passes_zero { low.min(ZERO) } else { low },
            high,
        }
    }
}
