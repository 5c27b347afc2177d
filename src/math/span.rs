//! Intervals in floating point: a quick and safe answer to "can this happen anywhere in a box?".
//!
//! Sums and products of integers are exact below 2⁵³, and larger results are rounded outwards. So
//! the true value always lies in the span, and for small numbers the span is as tight as it can be.

use num_bigint::BigInt;
use num_traits::ToPrimitive;

/// Every integer below this is a floating-point number.
const EXACT: f64 = (1u64 << 53) as f64;

/// The real numbers from `low` to `high`. Both are integers or infinite.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Span {
    pub low: f64,
    pub high: f64,
}

impl Span {
    pub const ANY: Span = Span::new(f64::NEG_INFINITY, f64::INFINITY);
    pub const ZERO: Span = Span::new(0.0, 0.0);
    pub const ONE: Span = Span::new(1.0, 1.0);

    pub const fn new(low: f64, high: f64) -> Span {
        Span { low, high }
    }

    /// From two ends that may each have been rounded once.
    #[inline]
    fn rounded(low: f64, high: f64) -> Span {
        Span {
            low: if low.abs() < EXACT {
                low
            } else {
                low.next_down()
            },
            high: if high.abs() < EXACT {
                high
            } else {
                high.next_up()
            },
        }
    }

    /// The ends ±`i128::MAX` stand for infinite ones.
    #[inline]
    pub fn between(low: i128, high: i128) -> Span {
        let end = |value: i128| match i64::try_from(value) {
            Ok(small) => small as f64,
            Err(_) if value.abs() == i128::MAX => value as f64 * f64::INFINITY,
            Err(_) => value as f64,
        };
        Span::rounded(end(low), end(high))
    }

    pub fn around(value: &BigInt) -> Span {
        let near = value.to_f64().unwrap_or(f64::NAN);
        if near.is_nan() {
            Span::ANY
        } else {
            Span::rounded(near, near)
        }
    }

    /// The integer that it holds, if that is the only number in it.
    pub fn point(self) -> Option<i128> {
        (self.low == self.high && self.low.abs() < EXACT).then_some(self.low as i128)
    }

    pub fn holds_zero(self) -> bool {
        self.low <= 0.0 && 0.0 <= self.high
    }

    pub fn negated(self) -> Span {
        Span::new(-self.high, -self.low)
    }

    #[inline]
    pub fn plus(self, other: Span) -> Span {
        Span::rounded(self.low + other.low, self.high + other.high)
    }

    #[inline]
    pub fn times(self, other: Span) -> Span {
        // An infinite end is never attained, so zero times it is zero.
        let product = |a: f64, b: f64| if a == 0.0 || b == 0.0 { 0.0 } else { a * b };
        let (a, b) = (product(self.low, other.low), product(self.low, other.high));
        let (c, d) = (
            product(self.high, other.low),
            product(self.high, other.high),
        );
        Span::rounded(a.min(b).min(c).min(d), a.max(b).max(c).max(d))
    }

    pub fn over(self, divisor: Span) -> Span {
        let ends = [self.low, self.high, divisor.low, divisor.high];
        if divisor.holds_zero() || ends.iter().any(|end| end.abs() >= EXACT) {
            return Span::ANY;
        }
        // A quotient of integers below 2⁵³ is never rounded past an integer that it is not.
        let (a, b) = (self.low / divisor.low, self.low / divisor.high);
        let (c, d) = (self.high / divisor.low, self.high / divisor.high);
        Span::new(
            a.min(b).min(c).min(d).floor(),
            a.max(b).max(c).max(d).ceil(),
        )
    }

    pub fn abs(self) -> Span {
        Span::new(self.low.max(-self.high).max(0.0), self.high.max(-self.low))
    }

    pub fn pow(self, exponent: u32) -> Span {
        let base = if exponent.is_multiple_of(2) {
            self.abs()
        } else {
            self
        };
        // Powers rise with their base, so each end can be raised on its own.
        let raised = |end: f64| {
            let (least, most) = (end.abs().min(f64::MAX), end.abs());
            let times = |power: Span, _| Span::rounded(power.low * least, power.high * most);
            let size = (0..exponent).fold(Span::ONE, times);
            if end < 0.0 { size.negated() } else { size }
        };
        Span::new(raised(base.low).low, raised(base.high).high)
    }
}
