//! Proves finite ranges for the variables whose range has an open end.
//!
//! Each part must cancel the others, which confines its value to a target. A tail of a
//! variable's range is cut off if interval arithmetic shows that the part misses the target there.

use num_bigint::BigInt;

use super::conditions::{Ends, Ranges};
use super::definite::radial_polynomial;
use super::region::{interval_of, outer_ends};
use crate::equation::{Equation, Part, System};
use crate::math::{End, Interval};

/// No implied range reaches beyond this.
pub const LIMIT: i128 = 10i128.pow(36);

/// Stands for an infinite end of a range.
pub const UNBOUNDED: i128 = i128::MAX;

/// Whether either end is infinite.
pub fn is_open(&(low, high): &(i128, i128)) -> bool {
    low == -UNBOUNDED || high == UNBOUNDED
}

/// So many other variables of a part are split by sign, each into three pieces.
const MAX_SPLITS: usize = 3;

/// Narrows the infinite ranges, to finite ones where it can, and loses no solution; `None` if there is none.
pub fn implied_ranges(system: &System, asked: &[Ends]) -> Option<Ranges> {
    let free = Vec::from_iter(asked.iter().map(is_open));
    let mut ranges = Vec::from_iter(asked.iter().map(interval_of));
    // One variable's range may rest on another's, so a chain of them needs a pass for each.
    for _ in free.iter().filter(|&&free| free) {
        let before = ranges.clone();
        for equation in system.equations() {
            ranges = confined_by(equation, ranges, &free)?;
        }
        if ranges == before {
            break;
        }
    }
    Some(ranges.iter().map(outer_ends).collect())
}

/// Confines each part in turn to the values that the others can cancel.
fn confined_by(
    equation: &Equation,
    mut ranges: Vec<Interval>,
    free: &[bool],
) -> Option<Vec<Interval>> {
    let parts = equation.parts();
    let values = Vec::from_iter(parts.iter().map(|part| enclose(part, &ranges, free)));
    for (index, part) in parts.iter().enumerate() {
        let others = values
            .iter()
            .enumerate()
            .filter(|(other, _)| *other != index);
        let constant = Interval::point(equation.constant().clone());
        let target = others
            .fold(constant, |sum, (_, value)| sum.plus(value))
            .negated();
        if !part.terms.is_empty() {
            ranges = confine(part, &ranges, free, &target)?;
        } else if parts.iter().all(|part| part.terms.is_empty())
            && *equation.constant() != BigInt::ZERO
        {
            return None;
        }
    }
    Some(ranges)
}

/// The values of a part. Term by term, y^2 - 5y seems to have no least value; but it is
/// positive outside a finite range, and bounded inside.
fn enclose(part: &Part, ranges: &[Interval], free: &[bool]) -> Interval {
    let mut values = part.enclose(ranges);
    let within = |target| confine(part, ranges, free, &target).map(|inside| part.enclose(&inside));
    if values.low == End::MinusInfinity {
        values.low = within(Interval::at_most(0)).map_or(End::at(0), |v| v.low.min(End::at(0)));
    }
    if values.high == End::Infinity {
        values.high = within(Interval::at_least(0)).map_or(End::at(0), |v| v.high.max(End::at(0)));
    }
    values
}

/// A smaller box with every point at which the part lies in `target`; `None` if there is none.
fn confine(
    part: &Part,
    ranges: &[Interval],
    free: &[bool],
    target: &Interval,
) -> Option<Vec<Interval>> {
    let mut ranges = ranges.to_vec();
    if let Some(radial) = radial_polynomial(part, &ranges) {
        let target = target.times(&Interval::point(radial.scale));
        let reaches = |radius: i128| {
            radius <= 0
                || horner(&radial.coefficients, &Interval::at_least(radius))
                    .intersection(&target)
                    .is_some()
        };
        if let Some(radius) = last_where(reaches) {
            for variable in radial.variables {
                ranges[variable] =
                    ranges[variable].intersection(&Interval::between(-radius, radius))?;
            }
        }
    }
    for &variable in part.variables.iter().filter(|&&variable| free[variable]) {
        let boxes = split_by_signs(part, &ranges, variable).into_iter();
        let polynomials = Vec::from_iter(boxes.map(|one| coefficients(part, &one, variable)));
        let possible = |tail: Interval| {
            let pieces = tail
                .intersection(&ranges[variable])
                .map_or(Vec::new(), |tail| by_sign(&tail));
            pieces.iter().any(|piece| {
                let mut values = polynomials.iter().map(|one| horner(one, piece));
                values.any(|values| values.intersection(target).is_some())
            })
        };
        let high = last_where(|start| possible(Interval::at_least(start)));
        let low = last_where(|start| possible(Interval::at_most(-start)));
        let kept = Interval::new(
            low.map_or(End::MinusInfinity, |low| End::at(-low)),
            high.map_or(End::Infinity, End::at),
        );
        ranges[variable] = ranges[variable].intersection(&kept)?;
    }
    Some(ranges)
}

/// A number in ±`LIMIT` whose successor fails `holds`, as low as bisection finds it.
fn last_where(holds: impl Fn(i128) -> bool) -> Option<i128> {
    let (mut low, mut fails) = (-LIMIT, LIMIT + 1);
    if holds(fails) {
        return None;
    }
    while fails - low > 1 {
        let middle = low.midpoint(fails);
        if holds(middle) {
            low = middle
        } else {
            fails = middle
        }
    }
    Some(low)
}

/// The negative, zero and positive pieces of a range.
fn by_sign(range: &Interval) -> Vec<Interval> {
    let signs = [
        Interval::at_most(-1),
        Interval::between(0, 0),
        Interval::at_least(1),
    ];
    signs
        .iter()
        .filter_map(|sign| sign.intersection(range))
        .collect()
}

/// Boxes that cover `ranges`. In x*y, the factor x is then either 0 or at least 1 in size.
fn split_by_signs(part: &Part, ranges: &[Interval], variable: usize) -> Vec<Vec<Interval>> {
    let others = part.variables.iter().filter(|&&other| other != variable);
    let mut boxes = vec![ranges.to_vec()];
    for &other in others
        .filter(|&&other| by_sign(&ranges[other]).len() > 1)
        .take(MAX_SPLITS)
    {
        let split = |ranges: &Vec<Interval>| {
            let with = |piece| [&ranges[..other], &[piece], &ranges[other + 1..]].concat();
            by_sign(&ranges[other])
                .into_iter()
                .map(with)
                .collect::<Vec<_>>()
        };
        boxes = boxes.iter().flat_map(split).collect();
    }
    boxes
}

/// The part as a polynomial in one variable, from the constant up.
fn coefficients(part: &Part, ranges: &[Interval], variable: usize) -> Vec<Interval> {
    let mut ranges = ranges.to_vec();
    ranges[variable] = Interval::between(1, 1);
    let mut coefficients = Vec::new();
    for term in &part.terms {
        let power = term.exponents[variable] as usize;
        coefficients.resize(
            coefficients.len().max(power + 1),
            Interval::point(BigInt::ZERO),
        );
        coefficients[power] = coefficients[power].plus(&term.enclose(&ranges));
    }
    coefficients
}

/// Horner's rule lets the leading term outgrow the others even on an infinite interval.
fn horner(coefficients: &[Interval], values: &Interval) -> Interval {
    let zero = Interval::point(BigInt::ZERO);
    coefficients
        .iter()
        .rev()
        .fold(zero, |sum, coefficient| sum.times(values).plus(coefficient))
}
