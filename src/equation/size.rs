//! How long the values of a formula can get in a box.
//!
//! Evaluation gives up on a value beyond `MAX_VALUE_BITS`, and a condition would then count as false. So a
//! search in which that could happen is refused.

use super::condition::Condition;
use super::formula::Formula;
use super::limits::MAX_VALUE_BITS;
use super::text::syntax::Function;
use crate::math::Span;

/// Upper limits on the binary logarithms of a numerator and a denominator.
#[derive(Clone, Copy)]
struct Size {
    above: f64,
    below: f64,
}

impl Size {
    fn new(above: f64, below: f64) -> Size {
        Size { above, below }
    }

    fn whole(most: f64) -> Size {
        Size::new(most.max(1.0).log2(), 0.0)
    }

    fn larger(self) -> f64 {
        self.above.max(self.below)
    }

    fn plus(self, other: Size) -> Size {
        Size::new(
            (self.above + other.below).max(other.above + self.below) + 1.0,
            self.below + other.below,
        )
    }
}

impl Condition {
    /// Whether it may count as false in the box only because a value is too long, in a formula of the variables
    /// that have their bits in `variables`.
    pub fn may_be_too_long(&self, spans: &[Span], variables: u32) -> bool {
        let mut is_too_long = false;
        self.for_each_formula(&mut |formula| {
            is_too_long |= formula.variables() & !variables == 0
                && !formula.stays_within_limit(spans, f64::INFINITY)
        });
        is_too_long
    }
}

impl Formula {
    /// Whether no value on the way to its own can be too long to evaluate. Spans end near 10³⁰⁸, so
    /// `most_bits` says how long a variable can be.
    pub fn stays_within_limit(&self, spans: &[Span], most_bits: f64) -> bool {
        self.size(spans, most_bits).is_some()
    }

    fn size(&self, spans: &[Span], most_bits: f64) -> Option<Size> {
        let sizes = self
            .operands()
            .map(|operand| operand.size(spans, most_bits))
            .collect::<Option<Vec<Size>>>()?;
        let most = |formula: &Formula| formula.span(spans).abs().high;
        let size = match self {
            Formula::Small(_) => Size::whole(most(self)),
            Formula::Variable(_) => Size::new(Size::whole(most(self)).above.min(most_bits), 0.0),
            Formula::Large(value) => {
                Size::new(value.numer().bits() as f64, value.denom().bits() as f64)
            }
            Formula::Product(items) => {
                let times = |product: Size, ((divides, _), size): (&(bool, _), Size)| match divides
                {
                    true => Size::new(product.above + size.below, product.below + size.above),
                    false => Size::new(product.above + size.above, product.below + size.below),
                };
                items.iter().zip(sizes).fold(Size::whole(1.0), times)
            }
            // Every power of 0, 1 and −1 is short.
            Formula::Power(..) if sizes[0].larger() == 0.0 => sizes[0],
            Formula::Power(_, exponent) => {
                let bits = sizes[0].larger() * most(exponent);
                let is_whole = sizes[0].below == 0.0 && exponent.span(spans).low >= 0.0;
                Size::new(bits, if is_whole { 0.0 } else { bits })
            }
            Formula::Binomial(_, count) => {
                let count = most(count);
                let bits =
                    count * (sizes[0].plus(Size::whole(count)).larger() + Size::whole(count).above);
                Size::new(bits, if sizes[0].below == 0.0 { 0.0 } else { bits })
            }
            Formula::Call(Function::Mod, _) => Size::new(
                sizes[1].above + sizes[0].below,
                sizes[0].below + sizes[1].below,
            ),
            Formula::Sum(_) | Formula::Call(..) => sizes.into_iter().reduce(Size::plus)?,
        };
        (size.larger() + 2.0 < MAX_VALUE_BITS as f64).then_some(size)
    }
}
