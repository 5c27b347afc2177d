//! An expression in a condition, a shown column, a sort key, or an equation that is no polynomial.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Pow, ToPrimitive};

use super::text::fault::{Parsed, fault};
use super::text::syntax::{Expr, Function, Node};
use crate::math::sequences::{FACTORIALS, FIBONACCI, LUCAS, small_binomial, small_factors};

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
                "`{name}` is not in the equation; use {known}, or make it a parameter with `--for`"
            ),
        )
    }
}

/// In release 0.2.0, 2ˣ and binomial coefficients narrowed no range, and x^(1/2) and binomial(n, −1) were undefined.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    Present,
    Former,
}

impl Reading {
    pub fn new(is_present: bool) -> Reading {
        if is_present {
            Reading::Present
        } else {
            Reading::Former
        }
    }
}

impl Formula {
    pub(super) fn new(expr: &Expr, bindings: Bindings) -> Parsed<Formula> {
        Formula::read(expr, bindings, Reading::Present)
    }

    pub(super) fn read(expr: &Expr, bindings: Bindings, reading: Reading) -> Parsed<Formula> {
        let new = |expr: &Expr| Formula::read(expr, bindings, reading);
        let changed = |term: Formula| match reading {
            Reading::Present => term,
            Reading::Former => Formula::Call(Function::Former, vec![term]),
        };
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
            Node::Power(base, exponent) => match (new(base)?, new(exponent)?) {
                (base, Formula::Large(half))
                    if reading == Reading::Present
                        && half == BigRational::new(1.into(), 2.into()) =>
                {
                    Formula::Call(Function::Sqrt, vec![base])
                }
                (base, exponent @ Formula::Small(0..=100)) => {
                    Formula::Power(base.into(), exponent.into())
                }
                (base, exponent) => changed(Formula::Power(base.into(), exponent.into())),
            },
            Node::Binomial(top, bottom) => {
                changed(Formula::Binomial(new(top)?.into(), new(bottom)?.into()))
            }
            Node::Call(function, arguments) => {
                Formula::Call(*function, arguments.iter().map(new).collect::<Parsed<_>>()?)
            }
        };
        let is_folded = formula
            .unmarked()
            .operands()
            .all(|operand| matches!(operand, Formula::Small(_) | Formula::Large(_)));
        let value = is_folded.then(|| formula.value(&[])).flatten();
        Ok(value.map_or(formula, Formula::constant))
    }

    /// Without the mark of the [former reading](Reading).
    pub(super) fn unmarked(&self) -> &Formula {
        match self {
            Formula::Call(Function::Former, term) => &term[0],
            other => other,
        }
    }

    pub fn constant(value: BigRational) -> Formula {
        let small = value.is_integer().then(|| value.numer().to_i64()).flatten();
        small.map_or(Formula::Large(value), Formula::Small)
    }

    pub fn operands(&self) -> Box<dyn Iterator<Item = &Formula> + '_> {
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

    /// Whether its form shows that its values are integers.
    pub fn is_integral(&self) -> bool {
        match self {
            Formula::Small(_) | Formula::Variable(_) => true,
            Formula::Large(value) => value.is_integer(),
            Formula::Product(items) if items.iter().any(|(divides, _)| *divides) => false,
            Formula::Power(_, exponent) if !matches!(**exponent, Formula::Small(0..)) => false,
            Formula::Call(Function::Sqrt, _) => false,
            _ => self.operands().all(Formula::is_integral),
        }
    }

    /// How many square roots it takes.
    pub fn roots(&self) -> usize {
        let own = usize::from(matches!(self, Formula::Call(Function::Sqrt, _)));
        own + self.operands().map(Formula::roots).sum::<usize>()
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
            Formula::Binomial(top, bottom) => {
                match (top.small_value(tuple)?, bottom.small_value(tuple)?) {
                    (n @ 0.., k) if k < 0 || k > n => Some(0),
                    (n @ 0.., k) => small_binomial(n, k),
                    (n, k @ 0..) => {
                        small_binomial(k.checked_sub(n)? - 1, k).map(|c| c * (1 - k % 2 * 2))
                    }
                    _ => None,
                }
            }
            Formula::Call(Function::Former, term) => match &term[0] {
                Formula::Binomial(_, k) if k.small_value(tuple)? < 0 => None,
                term => term.small_value(tuple),
            },
            Formula::Call(Function::Mod, arguments) => {
                let modulus = arguments[1].small_value(tuple)?;
                match arguments[0].small_value(tuple) {
                    Some(number) => number.checked_rem_euclid(modulus),
                    None if !arguments[0].has_few_remainders() => None,
                    None => {
                        let modulus = modulus.unsigned_abs().try_into().ok().filter(|&m| m > 0)?;
                        arguments[0].small_residue(tuple, modulus).map(i128::from)
                    }
                }
            }
            Formula::Call(function, arguments) => {
                let mut values = arguments
                    .iter()
                    .map(|a| a.small_value(tuple).filter(|&v| v != i128::MIN));
                let first = small_of_one(*function, values.next()??)?;
                values.try_fold(first, |a, b| match function {
                    Function::Gcd => Some(a.gcd(&b?)),
                    Function::Min => Some(a.min(b?)),
                    _ => Some(a.max(b?)),
                })
            }
            _ => None,
        }
    }
}

/// For a function of several arguments, what it makes of the first.
fn small_of_one(function: Function, n: i128) -> Option<i128> {
    let at = |table: &[i128], place: i128| table.get(usize::try_from(place).ok()?).copied();
    let signed = |size: i128| match n < 0 && function.changes_sign_at(n % 2 == 0) {
        true => -size,
        false => size,
    };
    let product = |of_power: fn(i128, u32) -> i128| {
        let factors = small_factors(u64::try_from(n).ok().filter(|&n| n > 0)?);
        Some(factors.map(|(p, e)| of_power(p.into(), e)).product())
    };
    match function {
        Function::Min | Function::Max | Function::Mod | Function::Former => Some(n),
        Function::Abs | Function::Gcd => Some(n.abs()),
        Function::Factorial => at(&FACTORIALS, n),
        Function::Fibonacci => at(&FIBONACCI, n.abs()).map(signed),
        Function::Lucas => at(&LUCAS, n.abs()).map(signed),
        Function::Phi => product(|p, e| p.pow(e - 1) * (p - 1)),
        Function::Sigma => product(|p, e| (0..e).fold(1, |sum, _| sum * p + 1)),
        Function::Tau => product(|_, e| i128::from(e) + 1),
        Function::Sqrt => n.checked_isqrt().filter(|root| root * root == n),
    }
}
