//! Formulas with square roots, in floating point that is rounded outwards. No prime can test those.

use num_traits::ToPrimitive;

use crate::equation::{Formula, Function};

/// The real numbers between two ends.
#[derive(Debug, Clone, Copy)]
pub struct Reals(pub f64, pub f64);

const ANY: Reals = Reals(f64::NEG_INFINITY, f64::INFINITY);
const MOST_POWER: i64 = 100;

impl Reals {
    /// Around values that have been rounded once.
    fn around<const N: usize>(values: [f64; N]) -> Reals {
        let (low, high) = values
            .iter()
            .fold((values[0], values[0]), |(low, high), &own| {
                (low.min(own), high.max(own))
            });
        match values.iter().all(|own| own.is_finite()) {
            true => Reals(low.next_down(), high.next_up()),
            false => ANY,
        }
    }

    pub fn holds_zero(self) -> bool {
        self.0 <= 0.0 && 0.0 <= self.1
    }

    pub fn negated(self) -> Reals {
        Reals(-self.1, -self.0)
    }

    fn times(self, other: Reals) -> Reals {
        Reals::around([
            self.0 * other.0,
            self.0 * other.1,
            self.1 * other.0,
            self.1 * other.1,
        ])
    }

    pub fn over(self, other: Reals) -> Reals {
        match other.holds_zero() {
            true => ANY,
            false => Reals::around([
                self.0 / other.0,
                self.0 / other.1,
                self.1 / other.0,
                self.1 / other.1,
            ]),
        }
    }

    /// Holds the value of the formula; `None` only if that is undefined.
    pub fn of(formula: &Formula, tuple: &[i128]) -> Option<Reals> {
        let of = |own: &Formula| Reals::of(own, tuple);
        match formula {
            Formula::Sum(items) => {
                items
                    .iter()
                    .try_fold(Reals(0.0, 0.0), |sum, (is_subtracted, item)| {
                        let own = if *is_subtracted {
                            of(item)?.negated()
                        } else {
                            of(item)?
                        };
                        Some(Reals::around([sum.0 + own.0, sum.1 + own.1]))
                    })
            }
            Formula::Product(items) => {
                items
                    .iter()
                    .try_fold(Reals(1.0, 1.0), |product, (divides, item)| {
                        Some(if *divides {
                            product.over(of(item)?)
                        } else {
                            product.times(of(item)?)
                        })
                    })
            }
            Formula::Power(base, exponent) if has_roots(base) => {
                match exponent.small_value(tuple).map(i64::try_from) {
                    Some(Ok(count @ 0..=MOST_POWER)) => {
                        let base = of(base)?;
                        Some((0..count).fold(Reals(1.0, 1.0), |power, _| power.times(base)))
                    }
                    _ => Some(ANY),
                }
            }
            Formula::Call(Function::Sqrt, arguments) => {
                let Reals(low, high) = of(&arguments[0]).filter(|own| own.1 >= 0.0)?;
                Some(Reals::around([low.max(0.0).sqrt(), high.sqrt()]))
            }
            _ => {
                let small = formula
                    .small_value(tuple)
                    .and_then(|value| i64::try_from(value).ok());
                let value = small
                    .map(|own| own as f64)
                    .or_else(|| formula.value(tuple)?.to_f64());
                Some(value.map_or(ANY, |value| Reals::around([value])))
            }
        }
    }
}

pub fn has_roots(formula: &Formula) -> bool {
    matches!(formula, Formula::Call(Function::Sqrt, _)) || formula.operands().any(has_roots)
}
