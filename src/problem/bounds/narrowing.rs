//! The box that engines have to search: the one asked for, cut down by the conditions and the equations.

use num_bigint::BigInt;

use super::conditions::{Ends, Ranges, by_conditions};
use super::implied::{LIMIT, implied_ranges, is_open};
use super::region::{interval_of, outer_ends};
use crate::Result;
use crate::equation::{Condition, Term};
use crate::math::Interval;
use crate::problem::instance::Instance;
use crate::problem::symmetry::group::Group;

/// A box with a member of every orbit that is reported, up to `height` in the variables that are
/// not free. `None` if there is no such orbit.
pub fn searched_box(instance: &Instance, height: Option<&BigInt>) -> Result<Option<Vec<Interval>>> {
    let Some(exact) = instance.asked.up_to(height) else {
        return Ok(None);
    };
    // A round that leaps is solved as a curve, in less time than its implied ranges would take.
    let is_leap = height.is_some_and(|height| *height > LIMIT.into());
    let outer = exact.iter().map(outer_ends).collect();
    let ranges =
        match is_leap && exact.len() == 2 && exact.iter().all(|range| range.reach().is_some()) {
            true => by_conditions(outer, &instance.conditions),
            false => narrowed(instance, outer)?,
        };
    Ok(ranges.and_then(|ranges| {
        let both = ranges.iter().map(interval_of).zip(&exact);
        both.map(|(narrow, exact)| narrow.intersection(exact))
            .collect()
    }))
}

/// The box as it is asked, for a conic or a form equal to a constant, if it is too large for all engines but `fibre`.
/// That solves such a curve in less time than the narrowing takes.
pub fn box_of_plain_curve(instance: &Instance, height: Option<&BigInt>) -> Option<Vec<Interval>> {
    let [equation] = instance.system.equations() else {
        return None;
    };
    let degrees = equation.terms().iter().map(Term::degree);
    let top = degrees.clone().max()?;
    let is_plain = top <= 2 || degrees.clone().all(|degree| degree == top || degree == 0);
    (is_plain && equation.variables().len() == 2).then_some(())?;
    let region = instance.asked.up_to(height)?;
    let is_large = |v: usize| !instance.is_free(v) && is_open(&outer_ends(&region[v]));
    (is_large(0) || is_large(1)).then_some(region)
}

fn narrowed(instance: &Instance, ranges: Ranges) -> Result<Option<Ranges>> {
    let (system, group) = (&instance.system, &instance.group);
    if instance.conditions.is_empty() {
        return Ok(
            implied_ranges(system, &ranges).and_then(|ranges| shrunk_to_symmetry(ranges, group))
        );
    }
    let conditions = instance.conditions.iter();
    let conditions = Vec::from_iter(conditions.map(Condition::without_strict_orders));
    let narrow = by_conditions(ranges, &conditions)
        .and_then(|ranges| implied_ranges(system, &ranges))
        .and_then(|ranges| by_conditions(ranges, &conditions));
    let narrow = match narrow {
        Some(narrow) if !narrow.iter().any(is_open) => narrow,
        open_or_empty => return Ok(open_or_empty),
    };
    // With x > 5, x and y can no longer trade places, which costs a factor 2 to save five values.
    let wide = widened_to_symmetry(narrow.clone(), group);
    let work = |ranges: &Ranges, symmetries: u64| {
        let length = |variable: usize| (ranges[variable].1 - ranges[variable].0 + 1) as f64;
        instance.bounded_variables().map(length).product::<f64>() / symmetries as f64
    };
    let is_better = wide != narrow
        && work(&wide, group.order()) < work(&narrow, Group::new(system, &narrow)?.order());
    Ok(Some(if is_better { wide } else { narrow }))
}

/// Replaces each range by `merge` of it and its images, until the group keeps the box.
fn made_symmetric(mut ranges: Ranges, group: &Group, merge: fn(Ends, Ends) -> Ends) -> Ranges {
    loop {
        let before = ranges.clone();
        for map in group.generators() {
            for place in 0..ranges.len() {
                let (low, high) = ranges[map.source[place]];
                let image = if map.negated[place] {
                    (-high, -low)
                } else {
                    (low, high)
                };
                ranges[place] = merge(ranges[place], image);
            }
        }
        if ranges == before {
            return ranges;
        }
    }
}

/// The largest box inside `ranges` that the group keeps; `None` if it is empty. It holds the
/// same solutions, since the group permutes them.
fn shrunk_to_symmetry(ranges: Ranges, group: &Group) -> Option<Ranges> {
    let ranges = made_symmetric(ranges, group, |a, b| (a.0.max(b.0), a.1.min(b.1)));
    ranges
        .iter()
        .all(|(low, high)| low <= high)
        .then_some(ranges)
}

/// The least box around `ranges` that the group keeps.
pub fn widened_to_symmetry(ranges: Ranges, group: &Group) -> Ranges {
    made_symmetric(ranges, group, |a, b| (a.0.min(b.0), a.1.max(b.1)))
}
