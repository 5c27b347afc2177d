//! How long the values of a formula can get in a box.
//!
//! Evaluation gives up on a value beyond `MAX_VALUE_BITS`, or one that it cannot factor, and a condition would then
//! count as false. So a search in which that could happen is refused.

use super::condition::Condition;
use super::formula::Formula;
use super::limits::{MAX_FACTORED_BITS, MAX_FACTORIAL_STEPS, MAX_VALUE_BITS};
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

/// Why a value may be out of reach.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Excess {
    Digits,
    Factoring,
}

impl From<Excess> for crate::Error {
    fn from(excess: Excess) -> crate::Error {
        crate::Error::Usage(String::from(match excess {
            Excess::Digits => {
                "a condition or a column may have more than 100,000 digits in this box; narrow the range of its exponent, or lower the bound"
            }
            Excess::Factoring => {
                "in a condition or a column, squarefree, phi, sigma and tau take numbers up to 2^128, and this box may have larger ones; narrow the ranges of their variables"
            }
        }))
    }
}

impl Condition {
    /// Whether it may count as false in the box only because a value is out of reach, in a formula of the variables
    /// that have their bits in `variables`.
    pub fn may_be_too_long(&self, spans: &[Span], variables: u32) -> bool {
        self.check_where(spans, f64::INFINITY, variables).is_err()
    }

    /// As for a [formula](Formula::check_size).
    pub fn check_size(&self, spans: &[Span], most_bits: f64) -> Result<(), Excess> {
        self.check_where(spans, most_bits, u32::MAX)
    }

    fn check_where(&self, spans: &[Span], most_bits: f64, variables: u32) -> Result<(), Excess> {
        let is_chosen = |formula: &Formula| formula.variables() & !variables == 0;
        match self {
            Condition::Not(inner) => inner.check_where(spans, most_bits, variables),
            Condition::All(items) | Condition::Any(items) => {
                (items.iter()).try_for_each(|item| item.check_where(spans, most_bits, variables))
            }
            Condition::Multiple(number, divisor) if is_chosen(number) => {
                divisor.check_size(spans, most_bits)?;
                number.size_modulo(divisor, spans, most_bits).map(drop)
            }
            Condition::Squarefree(number) if is_chosen(number) => {
                number.require_factors(number.size(spans, most_bits)?, spans)
            }
            _ => {
                let mut formulas = Vec::new();
                self.for_each_formula(&mut |formula| formulas.push(formula));
                formulas.retain(|formula| is_chosen(formula));
                (formulas.iter()).try_for_each(|formula| formula.check_size(spans, most_bits))
            }
        }
    }
}

/// A box around the tuples at which `may_hold` does not rule something out; `None` if there are none.
fn part_where(spans: &[Span], may_hold: impl Fn(&[Span]) -> bool) -> Option<Vec<Span>> {
    let mut spans = may_hold(spans).then(|| spans.to_vec())?;
    for variable in 0..spans.len() {
        for cut in (0..64).rev().map(|bits| 2f64.powi(bits)) {
            let Span { low, high } = spans[variable];
            let mut is_ruled_out = |low: f64, high: f64| {
                spans[variable] = Span::new(low, high);
                low <= high && !may_hold(&spans)
            };
            let high = if low <= cut && is_ruled_out(cut, high) {
                cut
            } else {
                high
            };
            let low = if -cut <= high && is_ruled_out(low, -cut) {
                -cut
            } else {
                low
            };
            spans[variable] = Span::new(low, high);
        }
    }
    Some(spans)
}

impl Formula {
    /// Fails if a value on the way to its own may be out of reach. Spans end near 10³⁰⁸, so `most_bits` says how long
    /// a variable can be.
    pub fn check_size(&self, spans: &[Span], most_bits: f64) -> Result<(), Excess> {
        self.size(spans, most_bits).map(drop)
    }

    fn require_factors(&self, size: Size, spans: &[Span]) -> Result<(), Excess> {
        let bits = size.above.min(self.span(spans).abs().high.log2());
        (bits <= MAX_FACTORED_BITS as f64)
            .then_some(())
            .ok_or(Excess::Factoring)
    }

    /// Its size where it has to be formed, because no [residue](Formula::small_residue) can be taken.
    fn size_modulo(
        &self,
        modulus: &Formula,
        spans: &[Span],
        most_bits: f64,
    ) -> Result<Size, Excess> {
        self.size(spans, most_bits).or_else(|excess| {
            if !(self.has_few_remainders() && modulus.has_few_remainders()) {
                return Err(excess);
            }
            let is_integer = |part: &Formula| {
                part.size(spans, most_bits)
                    .is_ok_and(|size| size.below == 0.0 && part.roots() == 0)
            };
            let (mut parts, mut exponents) = (vec![self], Vec::new());
            let mut is_reduced = is_integer(modulus);
            while let Some(part) = parts.pop() {
                let part = part.unmarked();
                match part {
                    Formula::Sum(_) => parts.extend(part.operands()),
                    Formula::Product(items) if items.iter().all(|item| !item.0) => {
                        parts.extend(part.operands())
                    }
                    Formula::Power(base, exponent) => {
                        exponent.check_size(spans, most_bits)?;
                        parts.push(base);
                        exponents.push(exponent);
                    }
                    Formula::Call(
                        function @ (Function::Factorial | Function::Fibonacci | Function::Lucas),
                        n,
                    ) => {
                        n[0].check_size(spans, most_bits)?;
                        let steps = n[0].span(spans).high.min(modulus.span(spans).abs().high);
                        is_reduced &=
                            *function != Function::Factorial || steps <= MAX_FACTORIAL_STEPS as f64;
                    }
                    _ => is_reduced &= is_integer(part),
                }
            }
            is_reduced.then_some(()).ok_or(excess)?;
            let is_formed = |spans: &[Span]| {
                modulus.span(spans).holds_zero()
                    || exponents.iter().any(|e| e.span(spans).low < 0.0)
            };
            part_where(spans, is_formed)
                .map_or(Ok(Size::whole(1.0)), |part| self.size(&part, most_bits))
        })
    }

    fn size(&self, spans: &[Span], most_bits: f64) -> Result<Size, Excess> {
        if let Formula::Call(Function::Mod, arguments) = self {
            let number = arguments[0].size_modulo(&arguments[1], spans, most_bits)?;
            let modulus = arguments[1].size(spans, most_bits)?;
            return self.within_limit(Size::new(
                modulus.above + number.below,
                number.below + modulus.below,
            ));
        }
        let sizes = self
            .operands()
            .map(|operand| operand.size(spans, most_bits))
            .collect::<Result<Vec<Size>, _>>()?;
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
            Formula::Binomial(top, count) => {
                let count = most(count);
                let bits =
                    count * (sizes[0].plus(Size::whole(count)).larger() + Size::whole(count).above);
                match sizes[0].below == 0.0 && top.roots() == 0 {
                    true => Size::new(bits.min(most(top) + count), 0.0),
                    false => Size::new(bits, bits),
                }
            }
            Formula::Call(Function::Factorial, n) => {
                let n = n[0].span(spans).high.max(1.0);
                Size::new(n * n.log2(), 0.0)
            }
            Formula::Call(Function::Fibonacci | Function::Lucas, n) => {
                Size::new(0.695 * most(&n[0]) + 1.0, 0.0)
            }
            Formula::Call(Function::Phi | Function::Sigma | Function::Tau, n) => {
                n[0].require_factors(sizes[0], spans)?;
                // Below 2¹²⁸, sigma(n) < 16n.
                Size::new(
                    Size::whole(most(&n[0])).above.min(sizes[0].above) + 4.0,
                    0.0,
                )
            }
            Formula::Sum(_) | Formula::Call(..) => {
                sizes.into_iter().reduce(Size::plus).ok_or(Excess::Digits)?
            }
        };
        self.within_limit(size)
    }

    /// Each square root can double the digits of the fractions that make up a value.
    fn within_limit(&self, size: Size) -> Result<Size, Excess> {
        let bits = (size.larger() + 2.0) * 2f64.powi(self.roots() as i32);
        (bits < MAX_VALUE_BITS as f64)
            .then_some(size)
            .ok_or(Excess::Digits)
    }
}
