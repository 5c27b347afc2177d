//! A formula as a polynomial in one or two variables, whose coefficients are formulas in the others.
//!
//! Exponents may be negative, or depend on the others: n! + 2/y − y^a has y⁰, y⁻¹ and y^a. Wherever the formula is defined,
//! so are the coefficients, and the two have one value.

use std::collections::BTreeMap;

use crate::equation::Formula;

/// A sum is raised at most to this power.
const MOST_POWER: i64 = 24;
const MOST_TERMS: usize = 200;

/// By the exponents of the two variables.
pub type Coefficients = BTreeMap<[i64; 2], Formula>;

fn constant(formula: Formula) -> Coefficients {
    BTreeMap::from([([0, 0], formula)])
}

fn add(sum: &mut Coefficients, exponents: [i64; 2], is_subtracted: bool, summand: Formula) {
    let earlier = sum.remove(&exponents).map(|own| (false, own));
    let total = match (earlier, is_subtracted, summand) {
        (None, false, summand) => summand,
        (None, true, Formula::Small(value @ 0..)) => Formula::Small(-value),
        (earlier, _, summand) => Formula::Sum(
            earlier
                .into_iter()
                .chain([(is_subtracted, summand)])
                .collect(),
        ),
    };
    sum.insert(exponents, total);
}

fn times(left: &Coefficients, right: &Coefficients) -> Option<Coefficients> {
    (left.len() * right.len() <= MOST_TERMS).then_some(())?;
    let mut product = Coefficients::new();
    for ((a, f), (b, g)) in left
        .iter()
        .flat_map(|own| right.iter().map(move |other| (own, other)))
    {
        let coefficient = match (f, g) {
            (Formula::Small(1), other) | (other, Formula::Small(1)) => other.clone(),
            _ => Formula::Product(vec![(false, f.clone()), (false, g.clone())]),
        };
        add(
            &mut product,
            [a[0].checked_add(b[0])?, a[1].checked_add(b[1])?],
            false,
            coefficient,
        );
    }
    Some(product)
}

fn raised(base: &Coefficients, exponent: i64) -> Option<Coefficients> {
    match base.first_key_value().filter(|_| base.len() == 1) {
        Some((own, coefficient)) => {
            let power = match coefficient {
                Formula::Small(1) => Formula::Small(1),
                _ => Formula::Power(coefficient.clone().into(), Formula::Small(exponent).into()),
            };
            Some(BTreeMap::from([(
                [own[0].checked_mul(exponent)?, own[1].checked_mul(exponent)?],
                power,
            )]))
        }
        None if (0..=MOST_POWER).contains(&exponent) => {
            (0..exponent).try_fold(constant(Formula::Small(1)), |power, _| times(&power, base))
        }
        None => None,
    }
}

/// Whether its form shows that its values are integers.
fn is_polynomial(formula: &Formula) -> bool {
    match formula {
        Formula::Small(_) | Formula::Variable(_) => true,
        Formula::Sum(_) => formula.operands().all(is_polynomial),
        Formula::Product(items) => items
            .iter()
            .all(|(divides, item)| !divides && is_polynomial(item)),
        _ => false,
    }
}

/// `None` if it is none. `value_of` gives an exponent that has other variables.
pub fn in_variables(
    formula: &Formula,
    variables: &[usize],
    value_of: &dyn Fn(&Formula) -> Option<i64>,
) -> Option<Coefficients> {
    let has_one = |own: &Formula| variables.iter().any(|v| own.variables() >> v & 1 == 1);
    let inner = |own: &Formula| in_variables(own, variables, value_of);
    let one = || constant(Formula::Small(1));
    match formula {
        _ if !has_one(formula) => Some(constant(formula.clone())),
        Formula::Variable(own) => {
            let exponents = [0, 1].map(|place| i64::from(variables.get(place) == Some(own)));
            Some(BTreeMap::from([(exponents, Formula::Small(1))]))
        }
        Formula::Sum(items) => {
            items
                .iter()
                .try_fold(Coefficients::new(), |mut sum, (is_subtracted, item)| {
                    inner(item)?
                        .into_iter()
                        .for_each(|(own, summand)| add(&mut sum, own, *is_subtracted, summand));
                    Some(sum)
                })
        }
        Formula::Product(items) => items.iter().try_fold(one(), |product, (divides, item)| {
            times(
                &product,
                &if *divides {
                    raised(&inner(item)?, -1)?
                } else {
                    inner(item)?
                },
            )
        }),
        Formula::Power(base, exponent) => match **exponent {
            Formula::Small(exponent) => raised(&inner(base)?, exponent),
            _ if matches!(**base, Formula::Variable(_))
                && is_polynomial(exponent)
                && !has_one(exponent) =>
            {
                raised(&inner(base)?, value_of(exponent)?)
            }
            _ => None,
        },
        Formula::Binomial(top, count) => {
            let Formula::Small(count @ 0..=MOST_POWER) = **count else {
                return None;
            };
            (0..count).try_fold(one(), |product, step| {
                let lowered =
                    Formula::Sum(vec![(false, (**top).clone()), (true, Formula::Small(step))]);
                times(
                    &product,
                    &inner(&Formula::Product(vec![
                        (false, lowered),
                        (true, Formula::Small(step + 1)),
                    ]))?,
                )
            })
        }
        _ => None,
    }
}

/// Times the monomial that makes no exponent negative.
pub fn without_poles(coefficients: Coefficients) -> Option<Coefficients> {
    let least = [0, 1].map(|place| coefficients.keys().map(|own| own[place]).fold(0, i64::min));
    let raised = |(own, coefficient): ([i64; 2], Formula)| {
        Some((
            [own[0].checked_sub(least[0])?, own[1].checked_sub(least[1])?],
            coefficient,
        ))
    };
    coefficients.into_iter().map(raised).collect()
}

/// One bit for each variable on which an exponent of these `variables` depends.
pub fn in_exponents(formula: &Formula, variables: &[usize]) -> u32 {
    let bits = std::cell::Cell::new(0);
    in_variables(formula, variables, &|exponent| {
        bits.set(bits.get() | exponent.variables());
        Some(1)
    });
    bits.get()
}
