//! What becomes of a condition when a tuple t is replaced by g·t, for an integer g ≥ 1.
//!
//! A formula has the degree d if its value at g·t is g^d times that at t, as x² + |xy| has the degree 2.

use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::condition::{Condition, Relation};
use super::formula::Formula;
use super::text::syntax::Function;

impl Condition {
    /// Whether its form shows that it holds at t wherever it holds at g·t. So do `0 < a < b`, `odd(a)` and
    /// `a + b <= 10`, but not `a + b = 10` or `even(a)`.
    pub fn survives_division(&self) -> bool {
        self.keeps_truth(true)
    }

    /// Whether its form shows that it is the same at t and at r·t, for any fraction r > 0.
    pub fn is_homogeneous(&self) -> bool {
        fn has_gcd(formula: &Formula) -> bool {
            matches!(formula, Formula::Call(Function::Gcd, _)) || formula.operands().any(has_gcd)
        }
        match self {
            Condition::Not(inner) => inner.is_homogeneous(),
            Condition::All(items) | Condition::Any(items) => {
                items.iter().all(Condition::is_homogeneous)
            }
            Condition::Compare(left, _, right) | Condition::Multiple(left, right) => {
                common_degree([left, right].into_iter()).is_some()
                    && !has_gcd(left)
                    && !has_gcd(right)
            }
            _ => self.variables() == 0,
        }
    }

    /// Whether it surely has this truth value at t if it has it at g·t.
    fn keeps_truth(&self, truth: bool) -> bool {
        match self {
            Condition::Not(inner) => inner.keeps_truth(!truth),
            Condition::All(items) | Condition::Any(items) => {
                items.iter().all(|item| item.keeps_truth(truth))
            }
            _ if self.variables() == 0 => true,
            Condition::Compare(left, _, right) | Condition::Multiple(left, right)
                if common_degree([left, right].into_iter()).is_some() =>
            {
                true
            }
            Condition::Compare(left, relation, right) => match (constant(left), constant(right)) {
                (Some(limit), _) => keeps_comparison(right, *relation, limit, !truth, truth),
                (_, Some(limit)) => keeps_comparison(left, *relation, limit, truth, truth),
                _ => false,
            },
            // f(t) divides f(g·t). So if m does not divide the latter, it does not divide the former.
            Condition::Multiple(number, Formula::Small(modulus)) => match truth {
                true => *modulus == 2 && is_form_plus_odd(number),
                false => is_integer_form(number),
            },
            Condition::Square(number) => {
                is_integer_form(number) && degree(number).is_some_and(|degree| degree % 2 == 0)
            }
            _ => false,
        }
    }
}

/// For a comparison of `formula` with the constant `limit`. If it is an order, `is_ceiling` tells whether
/// the formula has to stay below the limit.
fn keeps_comparison(
    formula: &Formula,
    relation: Relation,
    limit: BigRational,
    is_ceiling: bool,
    truth: bool,
) -> bool {
    if let Relation::Equal | Relation::Unequal = relation {
        let is_equal = (relation == Relation::Equal) == truth;
        return match formula {
            // Each argument at t divides that at g·t.
            Formula::Call(Function::Gcd, arguments) => {
                is_equal && limit.is_one() && arguments.iter().all(is_integer_form)
            }
            Formula::Call(Function::Mod, arguments) if is_integer_form(&arguments[0]) => {
                match (is_equal, &arguments[1]) {
                    (true, Formula::Small(2)) => limit.is_one(),
                    (false, Formula::Small(_)) => limit.is_zero(),
                    _ => false,
                }
            }
            _ => false,
        };
    }
    // Division moves the value towards 0 and keeps its sign. So it stays below a limit that is not negative,
    // and an integer also stays at most −1.
    let ceiling = if is_ceiling { limit } else { -limit };
    let is_strict = (relation == Relation::Less) == truth;
    let keeps_integers = match is_strict {
        true => ceiling > -BigRational::one(),
        false => ceiling >= -BigRational::one(),
    };
    degree(formula).is_some_and(|degree| degree >= 0)
        && (!ceiling.is_negative() || keeps_integers && is_integer_form(formula))
}

fn constant(formula: &Formula) -> Option<BigRational> {
    (formula.variables() == 0).then(|| formula.value(&[]))?
}

/// 0 has every degree.
fn common_degree<'a>(formulas: impl Iterator<Item = &'a Formula>) -> Option<i64> {
    let mut degrees = formulas
        .filter(|formula| **formula != Formula::Small(0))
        .map(degree);
    let first = degrees.next().unwrap_or(Some(0))?;
    degrees.all(|other| other == Some(first)).then_some(first)
}

/// `None` if its form shows none.
fn degree(formula: &Formula) -> Option<i64> {
    match formula {
        _ if formula.variables() == 0 => Some(0),
        Formula::Variable(_) => Some(1),
        Formula::Product(items) => items.iter().try_fold(0i64, |sum, (divides, item)| {
            sum.checked_add(degree(item)?.checked_mul(if *divides { -1 } else { 1 })?)
        }),
        Formula::Power(base, exponent) => match **exponent {
            Formula::Small(exponent) => degree(base)?.checked_mul(exponent),
            _ => None,
        },
        // The gcd of fractions is undefined, and g·t may clear them.
        Formula::Call(Function::Gcd, arguments) if !arguments.iter().all(Formula::is_integral) => {
            None
        }
        Formula::Sum(_)
        | Formula::Call(
            Function::Abs
            | Function::Former
            | Function::Gcd
            | Function::Min
            | Function::Max
            | Function::Mod,
            _,
        ) => common_degree(formula.operands()),
        _ => None,
    }
}

/// Its value at t is then an integer that divides its value at g·t.
fn is_integer_form(formula: &Formula) -> bool {
    formula.is_integral() && degree(formula).is_some()
}

/// As in `odd(f)`, which says that 2 divides f − 1.
fn is_form_plus_odd(formula: &Formula) -> bool {
    matches!(formula, Formula::Sum(items) if matches!(
        &items[..],
        [(_, form), (_, Formula::Small(odd))] if odd % 2 != 0 && is_integer_form(form)
    ))
}
