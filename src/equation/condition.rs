//! A condition on the variables: whether it holds at a tuple, and whether it can hold in a box.

use std::cmp::Ordering;

use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use super::exact::{Evaluator, factors};
use super::formula::Formula;
use super::limits::{MAX_FACTORED_BITS, MAX_VARIABLES};
use super::text::syntax::Function;
use crate::math::sequences::{is_perfect_power, small_factors};
use crate::math::{Span, is_large_prime, is_prime_among_many};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    Less,
    AtMost,
    Equal,
    Unequal,
}

/// `F` is an expression as it was written, or a [`Formula`].
#[derive(Debug, Clone, PartialEq)]
pub enum Condition<F = Formula> {
    Compare(F, Relation, F),
    /// The first is a multiple of the second. Congruences, `odd` and `even` come down to this.
    Multiple(F, F),
    Prime(F),
    Square(F),
    /// No square of a prime divides it, so it is not 0.
    Squarefree(F),
    Cube(F),
    /// aᵏ for an integer a and some k ≥ 2.
    Power(F),
    Not(Box<Condition<F>>),
    All(Vec<Condition<F>>),
    Any(Vec<Condition<F>>),
}

impl<F> Condition<F> {
    pub fn try_map<G, E>(&self, map: &impl Fn(&F) -> Result<G, E>) -> Result<Condition<G>, E> {
        let each = |items: &[Condition<F>]| {
            items
                .iter()
                .map(|item| item.try_map(map))
                .collect::<Result<_, E>>()
        };
        Ok(match self {
            Condition::Compare(left, relation, right) => {
                Condition::Compare(map(left)?, *relation, map(right)?)
            }
            Condition::Multiple(number, divisor) => {
                Condition::Multiple(map(number)?, map(divisor)?)
            }
            Condition::Prime(number) => Condition::Prime(map(number)?),
            Condition::Square(number) => Condition::Square(map(number)?),
            Condition::Squarefree(number) => Condition::Squarefree(map(number)?),
            Condition::Cube(number) => Condition::Cube(map(number)?),
            Condition::Power(number) => Condition::Power(map(number)?),
            Condition::Not(inner) => Condition::Not(inner.try_map(map)?.into()),
            Condition::All(items) => Condition::All(each(items)?),
            Condition::Any(items) => Condition::Any(each(items)?),
        })
    }

    /// The conditions that `and` joins at the top.
    pub fn into_conjuncts(self) -> Vec<Condition<F>> {
        match self {
            Condition::All(items) => items
                .into_iter()
                .flat_map(Condition::into_conjuncts)
                .collect(),
            other => vec![other],
        }
    }

    pub fn for_each_formula<'a>(&'a self, visit: &mut impl FnMut(&'a F)) {
        match self {
            Condition::Compare(first, _, second) | Condition::Multiple(first, second) => {
                [first, second].into_iter().for_each(visit)
            }
            Condition::Prime(number)
            | Condition::Square(number)
            | Condition::Squarefree(number)
            | Condition::Cube(number)
            | Condition::Power(number) => visit(number),
            Condition::Not(inner) => inner.for_each_formula(visit),
            Condition::All(items) | Condition::Any(items) => {
                items.iter().for_each(|item| item.for_each_formula(visit))
            }
        }
    }
}

impl Condition {
    /// One bit for each variable that occurs.
    pub fn variables(&self) -> u32 {
        let mut bits = 0;
        self.for_each_formula(&mut |formula| bits |= formula.variables());
        bits
    }

    /// A comparison or a predicate of an undefined value, such as 1/0, does not hold.
    pub fn holds(&self, tuple: &[i128]) -> bool {
        match self {
            Condition::Compare(left, relation, right) => {
                let order = match (left.small_value(tuple), right.small_value(tuple)) {
                    (Some(left), Some(right)) => Some(left.cmp(&right)),
                    _ => Evaluator::new(tuple).compare(left, right).ok(),
                };
                order.is_some_and(match relation {
                    Relation::Less => Ordering::is_lt,
                    Relation::AtMost => Ordering::is_le,
                    Relation::Equal => Ordering::is_eq,
                    Relation::Unequal => Ordering::is_ne,
                })
            }
            Condition::Multiple(number, divisor) => {
                is_multiple(number, divisor, tuple) == Some(true)
            }
            Condition::Prime(number) => match number.small_value(tuple).map(u64::try_from) {
                Some(Ok(small)) => is_prime_among_many(small),
                _ => number
                    .integer(tuple)
                    .is_some_and(|number| is_large_prime(&number)),
            },
            Condition::Square(number) => match number.small_value(tuple) {
                Some(n) => n.checked_isqrt().is_some_and(|root| root * root == n),
                None => (number.integer(tuple))
                    .is_some_and(|n| !n.is_negative() && n.sqrt().pow(2) == n),
            },
            Condition::Squarefree(number) => {
                number
                    .integer(tuple)
                    .is_some_and(|n| match n.magnitude().to_u64() {
                        Some(small) => small > 0 && small_factors(small).all(|(_, e)| e == 1),
                        None => factors(n.magnitude(), MAX_FACTORED_BITS)
                            .is_ok_and(|all| all.iter().all(|(_, e)| *e == 1)),
                    })
            }
            Condition::Cube(number) => number.integer(tuple).is_some_and(|n| n.cbrt().pow(3) == n),
            Condition::Power(number) => number.integer(tuple).is_some_and(|n| is_perfect_power(&n)),
            Condition::Not(inner) => !inner.holds(tuple),
            Condition::All(items) => items.iter().all(|item| item.holds(tuple)),
            Condition::Any(items) => items.iter().any(|item| item.holds(tuple)),
        }
    }

    /// False only if it holds nowhere in the box.
    pub fn may_hold(&self, spans: &[Span]) -> bool {
        self.may_be(true, spans)
    }

    fn may_be(&self, wanted: bool, spans: &[Span]) -> bool {
        match self {
            Condition::Not(inner) => return inner.may_be(!wanted, spans),
            // `and` is true, and `or` false, only if all its members are.
            Condition::All(items) | Condition::Any(items) => {
                let mut each = items.iter().map(|item| item.may_be(wanted, spans));
                let needs_all = matches!(self, Condition::All(_)) == wanted;
                return if needs_all {
                    each.all(|may| may)
                } else {
                    each.any(|may| may)
                };
            }
            _ => {}
        }
        let is_plain =
            |formula: &Formula| matches!(formula, Formula::Small(_) | Formula::Variable(_));
        if !matches!(self, Condition::Compare(left, _, right) if is_plain(left) && is_plain(right))
            && let Some(tuple) = self.only_tuple(spans)
        {
            return self.holds(&tuple) == wanted;
        }
        let mut may_be_defined = true;
        self.for_each_formula(&mut |formula| may_be_defined &= formula.may_be_defined(spans));
        match self {
            _ if !may_be_defined => !wanted,
            // A compound side may be undefined somewhere, where the comparison is false.
            Condition::Compare(left, _, right)
                if !(wanted || is_plain(left) && is_plain(right)) =>
            {
                true
            }
            Condition::Compare(left, relation, right) => {
                let (left, right) = (left.span(spans), right.span(spans));
                match (relation, wanted) {
                    (Relation::Less, true) => left.low < right.high,
                    (Relation::Less, false) => left.high >= right.low,
                    (Relation::AtMost, true) => left.low <= right.high,
                    (Relation::AtMost, false) => left.high > right.low,
                    (Relation::Equal, true) | (Relation::Unequal, false) => {
                        left.low <= right.high && right.low <= left.high
                    }
                    _ => left.point().is_none() || left != right,
                }
            }
            Condition::Prime(number) if wanted => number.span(spans).high >= 2.0,
            Condition::Square(number) if wanted => number.span(spans).high >= 0.0,
            _ => true,
        }
    }

    /// The values of its variables, if the box leaves each just one.
    fn only_tuple(&self, spans: &[Span]) -> Option<[i128; MAX_VARIABLES]> {
        let mut tuple = [0; MAX_VARIABLES];
        let mut is_fixed = true;
        self.for_each_formula(&mut |formula| {
            is_fixed = is_fixed && read_points(formula, spans, &mut tuple)
        });
        is_fixed.then_some(tuple)
    }

    /// The same with x ≤ y in place of x < y. Ranges that are narrowed by this stay equal where the
    /// variables can trade places, which saves more than the last value would.
    pub fn without_strict_orders(&self) -> Condition {
        match self {
            Condition::Compare(left, Relation::Less, right)
                if left.variables() != 0 && right.variables() != 0 =>
            {
                Condition::Compare(left.clone(), Relation::AtMost, right.clone())
            }
            other => other.clone(),
        }
    }

    /// The variables that it says to have gcd 1, as in gcd(p, q) = 1.
    pub fn coprime_variables(&self) -> Option<u32> {
        let (Condition::Compare(gcd, Relation::Equal, Formula::Small(1))
        | Condition::Compare(Formula::Small(1), Relation::Equal, gcd)) = self
        else {
            return None;
        };
        let Formula::Call(Function::Gcd, arguments) = gcd else {
            return None;
        };
        let are_plain = arguments
            .iter()
            .all(|argument| matches!(argument, Formula::Variable(_)));
        are_plain.then(|| gcd.variables())
    }

    /// A number by which any variable can change without changing the truth, if its form shows one.
    pub fn period(&self) -> Option<u64> {
        let lcm = |a: u64, b: Option<u64>| a.checked_mul(b? / a.gcd(&b?));
        let of_side = |side: &Formula| match side {
            Formula::Small(_) => Some(1),
            Formula::Call(Function::Mod, arguments) => period_of(&arguments[0], &arguments[1]),
            _ => None,
        };
        match self {
            Condition::Multiple(number, divisor) => period_of(number, divisor),
            Condition::Compare(left, _, right) => lcm(of_side(left)?, of_side(right)),
            Condition::Not(inner) => inner.period(),
            Condition::All(items) | Condition::Any(items) => {
                items.iter().map(Condition::period).try_fold(1, lcm)
            }
            _ => None,
        }
    }

    /// Whether its form shows that the signs of these variables, one bit each, do not matter.
    pub fn ignores_signs(&self, variables: u32) -> bool {
        let is_even = |formula: &Formula| is_even_in(formula, variables);
        match self {
            Condition::Compare(
                Formula::Variable(_),
                Relation::Equal | Relation::Unequal,
                Formula::Small(0),
            ) => true,
            Condition::Multiple(Formula::Variable(_), divisor) => is_even(divisor),
            Condition::Compare(first, _, second) | Condition::Multiple(first, second) => {
                is_even(first) && is_even(second)
            }
            Condition::Prime(number)
            | Condition::Square(number)
            | Condition::Squarefree(number)
            | Condition::Cube(number)
            | Condition::Power(number) => is_even(number),
            Condition::Not(inner) => inner.ignores_signs(variables),
            Condition::All(items) | Condition::Any(items) => {
                items.iter().all(|item| item.ignores_signs(variables))
            }
        }
    }
}

/// `None` if a value is undefined.
fn is_multiple(number: &Formula, divisor: &Formula, tuple: &[i128]) -> Option<bool> {
    if let Some(divisor) = divisor.small_value(tuple).map(i128::unsigned_abs) {
        if let Some(number) = number.small_value(tuple) {
            return Some(number.unsigned_abs().is_multiple_of(divisor));
        } else if let Ok(divisor @ 1..) = divisor.try_into()
            && let Some(residue) = number.small_residue(tuple, divisor)
        {
            return Some(residue == 0);
        }
    }
    let mut evaluator = Evaluator::new(tuple);
    let divisor = evaluator.value(divisor).ok()?;
    if let Some(modulus) = divisor.clone().integer()
        && let Some(residue) = number.large_residue(tuple, &modulus, &|part| part.integer(tuple))
    {
        return Some(residue.is_zero());
    }
    let number = evaluator.value(number).ok()?;
    Some(number.is_zero() || evaluator.tower.over(&number, &divisor)?.integer().is_some())
}

fn read_points(formula: &Formula, spans: &[Span], tuple: &mut [i128]) -> bool {
    match formula {
        Formula::Small(_) => true,
        Formula::Variable(index) => spans[*index]
            .point()
            .map(|value| tuple[*index] = value)
            .is_some(),
        _ => formula
            .operands()
            .all(|operand| read_points(operand, spans, tuple)),
    }
}

/// The remainder of a polynomial with integer coefficients has the divisor for a period.
fn period_of(number: &Formula, divisor: &Formula) -> Option<u64> {
    fn is_polynomial(formula: &Formula) -> bool {
        match formula {
            Formula::Small(_) | Formula::Variable(_) => true,
            Formula::Sum(_) => formula.operands().all(is_polynomial),
            Formula::Product(items) => items
                .iter()
                .all(|(divides, item)| !divides && is_polynomial(item)),
            Formula::Power(base, exponent) => {
                matches!(**exponent, Formula::Small(0..=100)) && is_polynomial(base)
            }
            _ => false,
        }
    }
    match divisor {
        Formula::Small(divisor @ 1..) if is_polynomial(number) => divisor.to_u64(),
        _ => None,
    }
}

pub(super) fn is_even_in(formula: &Formula, variables: u32) -> bool {
    let is_even_or_plain = |operand: &Formula| {
        matches!(operand, Formula::Variable(_)) || is_even_in(operand, variables)
    };
    match formula {
        Formula::Variable(index) => variables >> index & 1 == 0,
        Formula::Call(function, arguments) if function.is_even() => {
            arguments.iter().all(is_even_or_plain)
        }
        Formula::Power(base, exponent) if matches!(**exponent, Formula::Small(power) if power % 2 == 0) => {
            is_even_or_plain(base)
        }
        _ => formula
            .operands()
            .all(|operand| is_even_in(operand, variables)),
    }
}
