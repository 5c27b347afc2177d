//! An expression in a condition, a shown column or a sort key. Its value is an exact fraction.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Pow, Signed, ToPrimitive, Zero};

use super::limits::{MAX_DEGREE, MAX_VALUE_BITS};
use super::text::fault::{Parsed, fault};
use super::text::syntax::{Expr, Function, Node};
use crate::math::Span;

#[derive(Debug, Clone, PartialEq)]
pub enum Formula {
    Small(i64),
    Large(BigRational),
    Variable(usize),
    /// Each summand, with `true` if it is subtracted.
    Sum(Vec<(bool, Formula)>),
    /// Each factor, with `true` if it divides.
    Product(Vec<(bool, Formula)>),
    Power(Box<Formula>, Box<Formula>),
    Binomial(Box<Formula>, Box<Formula>),
    Call(Function, Vec<Formula>),
}

/// What the names in a text stand for.
#[derive(Clone, Copy, Default)]
pub struct Bindings<'a> {
    pub variables: &'a [String],
    /// Parameters with their values, and shown columns.
    pub defined: &'a [(String, Formula)],
}

impl Bindings<'_> {
    pub(super) fn look_up(&self, name: &str, at: usize) -> Parsed<Formula> {
        if let Some(index) = self.variables.iter().position(|known| known == name) {
            return Ok(Formula::Variable(index));
        }
        if let Some((_, formula)) = self.defined.iter().find(|(known, _)| known == name) {
            return Ok(formula.clone());
        }
        let known = self
            .variables
            .iter()
            .chain(self.defined.iter().map(|(name, _)| name));
        let known = Vec::from_iter(known.map(String::as_str)).join(", ");
        fault(
            at,
            format!(
                "`{name}` is not in the equation; use {known}, or make it a parameter with --for"
            ),
        )
    }
}

impl Formula {
    pub(super) fn new(expr: &Expr, bindings: Bindings) -> Parsed<Formula> {
        let new = |expr: &Expr| Formula::new(expr, bindings);
        let marked = |items: &[(bool, Expr)]| -> Parsed<_> {
            items
                .iter()
                .map(|(mark, item)| Ok((*mark, new(item)?)))
                .collect()
        };
        let formula = match &expr.node {
            Node::Number { digits, scale } => {
                let digits = BigRational::from(digits.parse::<BigInt>().unwrap_or_default());
                return Ok(Formula::constant(
                    digits * BigRational::from(BigInt::from(10)).pow(*scale),
                ));
            }
            Node::Variable { name, .. } => return bindings.look_up(name, expr.at),
            Node::Brackets(inner) => return new(inner),
            Node::Sum(items) => Formula::Sum(marked(items)?),
            Node::Product(items) => Formula::Product(marked(items)?),
            Node::Power(base, exponent) => Formula::Power(new(base)?.into(), new(exponent)?.into()),
            Node::Binomial(top, bottom) => Formula::Binomial(new(top)?.into(), new(bottom)?.into()),
            Node::Call(function, arguments) => {
                Formula::Call(*function, arguments.iter().map(new).collect::<Parsed<_>>()?)
            }
        };
        let is_folded = formula
            .operands()
            .all(|operand| matches!(operand, Formula::Small(_) | Formula::Large(_)));
        let value = is_folded.then(|| formula.value(&[])).flatten();
        Ok(value.map_or(formula, Formula::constant))
    }

    pub fn constant(value: BigRational) -> Formula {
        let small = value.is_integer().then(|| value.numer().to_i64()).flatten();
        small.map_or(Formula::Large(value), Formula::Small)
    }

    pub(super) fn operands(&self) -> Box<dyn Iterator<Item = &Formula> + '_> {
        match self {
            Formula::Small(_) | Formula::Large(_) | Formula::Variable(_) => {
                Box::new([].into_iter())
            }
            Formula::Sum(items) | Formula::Product(items) => {
                Box::new(items.iter().map(|item| &item.1))
            }
            Formula::Power(first, second) | Formula::Binomial(first, second) => {
                Box::new([&**first, &**second].into_iter())
            }
            Formula::Call(_, arguments) => Box::new(arguments.iter()),
        }
    }

    /// One bit for each variable that occurs.
    pub fn variables(&self) -> u32 {
        match self {
            Formula::Variable(index) => 1 << index,
            _ => self
                .operands()
                .fold(0, |bits, operand| bits | operand.variables()),
        }
    }

    /// The value, if it and every step to it is an integer of 128 bits. That is the common case.
    #[inline]
    pub fn small_value(&self, tuple: &[i128]) -> Option<i128> {
        match self {
            Formula::Small(value) => Some((*value).into()),
            Formula::Variable(index) => Some(tuple[*index]),
            _ => self.small_compound(tuple),
        }
    }

    fn small_compound(&self, tuple: &[i128]) -> Option<i128> {
        match self {
            Formula::Sum(items) => items.iter().try_fold(0i128, |sum, (subtracted, item)| {
                let item = item.small_value(tuple)?;
                if *subtracted {
                    sum.checked_sub(item)
                } else {
                    sum.checked_add(item)
                }
            }),
            Formula::Product(items) => items.iter().try_fold(1i128, |product, (divides, item)| {
                let item = item.small_value(tuple)?;
                match divides {
                    true => (product.checked_rem(item)? == 0).then(|| product / item),
                    false => product.checked_mul(item),
                }
            }),
            Formula::Power(base, exponent) => (base.small_value(tuple)?)
                .checked_pow(exponent.small_value(tuple)?.try_into().ok()?),
            Formula::Call(function, arguments) => {
                let mut values = arguments
                    .iter()
                    .map(|a| a.small_value(tuple).filter(|&v| v != i128::MIN));
                let mut first = values.next()??;
                if function.is_even() {
                    first = first.abs();
                }
                values.try_fold(first, |a, b| match function {
                    Function::Mod => a.checked_rem_euclid(b?),
                    Function::Gcd => Some(a.gcd(&b?)),
                    Function::Min => Some(a.min(b?)),
                    Function::Max | Function::Abs => Some(a.max(b?)),
                })
            }
            _ => None,
        }
    }

    /// `None` where it is undefined: a division by zero, a gcd of fractions, a power beyond the limit.
    pub fn value(&self, tuple: &[i128]) -> Option<BigRational> {
        if let Some(small) = self.small_value(tuple) {
            return Some(BigInt::from(small).into());
        }
        let value = match self {
            Formula::Small(_) | Formula::Variable(_) => None,
            Formula::Large(value) => Some(value.clone()),
            Formula::Sum(items) => {
                let mut sum = BigRational::zero();
                for (subtracted, item) in items {
                    let item = item.value(tuple)?;
                    sum += if *subtracted { -item } else { item };
                }
                Some(sum)
            }
            Formula::Product(items) => {
                let mut product = BigRational::one();
                for (divides, item) in items {
                    product = within_limit(match (divides, item.value(tuple)?) {
                        (true, zero) if zero.is_zero() => return None,
                        (true, item) => product / item,
                        (false, item) => product * item,
                    })?;
                }
                Some(product)
            }
            Formula::Power(base, exponent) => power(base.value(tuple)?, exponent.integer(tuple)?),
            Formula::Binomial(top, bottom) => {
                let (top, count) = (top.value(tuple)?, bottom.integer(tuple)?.to_u32()?);
                (0..count.min(MAX_VALUE_BITS as u32 + 1)).try_fold(
                    BigRational::one(),
                    |product, step| {
                        let factor = (&top - BigInt::from(step)) / BigInt::from(step + 1);
                        within_limit(product * factor).filter(|_| u64::from(step) < MAX_VALUE_BITS)
                    },
                )
            }
            Formula::Call(function, arguments) => {
                let mut values = arguments.iter().map(|argument| argument.value(tuple));
                let mut first = values.next()??;
                if function.is_even() {
                    first = first.abs();
                }
                values.try_fold(first, |a, b| {
                    let b = b?;
                    match function {
                        Function::Mod => {
                            (!b.is_zero()).then(|| &a - (&a / b.abs()).floor() * b.abs())
                        }
                        Function::Gcd => (a.is_integer() && b.is_integer())
                            .then(|| a.numer().gcd(b.numer()).into()),
                        Function::Min => Some(a.min(b)),
                        Function::Max | Function::Abs => Some(a.max(b)),
                    }
                })
            }
        };
        within_limit(value?)
    }

    pub fn integer(&self, tuple: &[i128]) -> Option<BigInt> {
        self.value(tuple)
            .filter(BigRational::is_integer)
            .map(|value| value.to_integer())
    }

    /// Holds every value that it has in a box.
    pub fn span(&self, spans: &[Span]) -> Span {
        match self {
            Formula::Small(value) => Span::between((*value).into(), (*value).into()),
            Formula::Large(value) => Span::new(
                Span::around(value.floor().numer()).low,
                Span::around(value.ceil().numer()).high,
            ),
            Formula::Variable(index) => spans[*index],
            Formula::Sum(items) => items.iter().fold(Span::ZERO, |sum, (subtracted, item)| {
                let item = item.span(spans);
                sum.plus(if *subtracted { item.negated() } else { item })
            }),
            Formula::Product(items) => items.iter().fold(Span::ONE, |product, (divides, item)| {
                let item = item.span(spans);
                if *divides {
                    product.over(item)
                } else {
                    product.times(item)
                }
            }),
            Formula::Power(base, exponent) => match **exponent {
                Formula::Small(exponent) if (0..=MAX_DEGREE.into()).contains(&exponent) => {
                    base.span(spans).pow(exponent as u32)
                }
                _ => Span::ANY,
            },
            Formula::Binomial(..) => Span::ANY,
            Formula::Call(function, arguments) => {
                let mut all = arguments.iter().map(|argument| argument.span(spans));
                let mut first = all.next().unwrap_or(Span::ANY);
                if function.is_even() {
                    first = first.abs();
                }
                all.fold(first, |a, b| match function {
                    Function::Mod => Span::new(0.0, b.abs().high),
                    Function::Gcd => Span::new(0.0, a.high.max(b.abs().high)),
                    Function::Min => Span::new(a.low.min(b.low), a.high.min(b.high)),
                    Function::Max | Function::Abs => {
                        Span::new(a.low.max(b.low), a.high.max(b.high))
                    }
                })
            }
        }
    }
}

fn bits(value: &BigRational) -> u64 {
    value.numer().bits().max(value.denom().bits())
}

fn within_limit(value: BigRational) -> Option<BigRational> {
    (bits(&value) <= MAX_VALUE_BITS).then_some(value)
}

fn power(base: BigRational, exponent: BigInt) -> Option<BigRational> {
    if base.is_zero() && exponent.is_negative() {
        return None;
    }
    // The powers of 0, 1 and −1 depend only on whether the exponent is zero, odd or even.
    let exponent = match bits(&base) {
        ..=1 if !exponent.is_zero() => 2 - i32::from(exponent.is_odd()),
        _ => exponent.to_i32()?,
    };
    ((bits(&base) - 1) * u64::from(exponent.unsigned_abs()) <= MAX_VALUE_BITS)
        .then(|| Pow::pow(base, exponent))
}
