//! Conditions that are equations with a hidden variable: `square(E)` is E = t² with t ≥ 0, `m | E` is E = m·t, and
//! `|E| < c` is E = t with |t| < c. As equations, they can be sieved or solved.

use num_bigint::BigInt;
use num_traits::One;

use super::confining::{MOST_SYMMETRIES, confined};
use super::quotient::Quotient;
use super::stored::{Bounds, Change, Requirement, Terms};
use crate::equation::{Condition, Formula, Function, MAX_EQUATIONS, Relation, System};
use crate::math::{CONSTANT, End, Interval, MAX_VARIABLES, Multivariate};
use crate::problem::Numeral;
use crate::problem::instance::Instance;

/// The sieves fold a congruence with a smaller modulus into their rows.
const LEAST_MODULUS: i64 = 1 << 12;

/// The condition as E = factor·tᵏ, with the range of t. Each tuple that meets it has just one t.
struct Hidden<'a> {
    formula: &'a Formula,
    factor: BigInt,
    exponent: u8,
    range: Interval,
}

fn hidden(condition: &Condition) -> Option<Hidden<'_>> {
    let any = Interval::new(End::MinusInfinity, End::Infinity);
    let (formula, factor, exponent, range) = match condition {
        Condition::Square(formula) => (formula, 1.into(), 2, Interval::at_least(0)),
        Condition::Cube(formula) => (formula, 1.into(), 3, any),
        Condition::Multiple(formula, modulus) if modulus.variables() == 0 => {
            let modulus = modulus
                .integer(&[])
                .filter(|own| *own >= LEAST_MODULUS.into())?;
            (formula, modulus, 1, any)
        }
        Condition::Compare(
            Formula::Call(Function::Abs, inner),
            Relation::Less | Relation::AtMost,
            Formula::Small(most @ 0..),
        ) => (&inner[0], 1.into(), 1, Interval::between(-most, *most)),
        _ => return None,
    };
    Some(Hidden {
        formula,
        factor,
        exponent,
        range,
    })
}

/// The question with one more variable and equation for each such condition on a polynomial; `None` if it has none.
pub fn with_hidden_variables(asked: &Instance, mut region: Vec<Interval>) -> Option<Change> {
    let (count, mut names) = (region.len(), asked.system.variables().to_vec());
    let own = asked
        .system
        .equations()
        .iter()
        .filter(|own| !own.terms().is_empty());
    let mut equations = Vec::from_iter(own.map(|own| Multivariate::from_terms(own.terms())));
    let (lift, mut conditions) = (Quotient::variables(count), Vec::new());
    for (place, condition) in asked.conditions.iter().enumerate() {
        let has_room = names.len() < MAX_VARIABLES && equations.len() < MAX_EQUATIONS;
        let found = hidden(condition)
            .filter(|_| has_room)
            .and_then(|own| Some((Quotient::of(own.formula, &lift)?, own)));
        // A linear form in a range is narrowed as it is.
        let is_new = |(quotient, own): &(Quotient, Hidden)| {
            quotient.denominator.is_one()
                && quotient.numerator.degree() > u32::from(own.range.reach().is_some())
        };
        let Some((Quotient { mut numerator, .. }, own)) = found.filter(is_new) else {
            conditions.push(Requirement::Asked(place));
            continue;
        };
        let mut power = CONSTANT;
        power[names.len()] = own.exponent;
        numerator.0.insert(power, -own.factor);
        names.push(format!("the hidden variable {}", names.len() - count + 1));
        equations.push(numerator);
        region.push(own.range);
    }
    (names.len() > count).then_some(())?;
    let kept = conditions
        .iter()
        .map(|own| own.read(names.len(), &asked.conditions, &lift));
    let region = confined(
        &System::of(&names, &equations),
        &kept.collect::<Option<Vec<_>>>()?,
        region,
    )?;
    let change = Change {
        variables: names,
        equations: equations.iter().map(Terms::new).collect(),
        bounds: Bounds::new(&region, Vec::new()),
        conditions,
        primitive: false,
        lift: lift
            .iter()
            .map(|own| (Terms::new(&own.numerator), Numeral::new(1)))
            .collect(),
    };
    (change.rewrite(asked)?.instance.group.order() <= MOST_SYMMETRIES).then_some(change)
}
