//! The box that engines have to search: the one asked for, cut down by the conditions and the equations.

use super::conditions::{Ends, Ranges, by_conditions};
use super::implied::finite_ranges;
use crate::Result;
use crate::equation::Condition;
use crate::problem::instance::Instance;
use crate::problem::symmetry::group::Group;

/// A finite box with a member of every orbit that is reported, up to `height` in the variables that are
/// not free. `None` if there is no such orbit.
pub fn searched_box(instance: &Instance, height: Option<i128>) -> Result<Option<Ranges>> {
    let mut ranges = instance.asked.clone();
    for (variable, (low, high)) in ranges.iter_mut().enumerate() {
        if let Some(height) = height.filter(|_| !instance.is_free(variable)) {
            (*low, *high) = ((*low).max(-height), (*high).min(height));
        }
    }
    if ranges.iter().any(|(low, high)| low > high) {
        return Ok(None);
    }
    let (system, group) = (&instance.system, &instance.group);
    if instance.conditions.is_empty() {
        return Ok(
            finite_ranges(system, &ranges)?.and_then(|ranges| shrunk_to_symmetry(ranges, group))
        );
    }
    let conditions = instance.conditions.iter();
    let conditions = Vec::from_iter(conditions.map(Condition::without_strict_orders));
    let Some(ranges) = by_conditions(ranges, &conditions) else {
        return Ok(None);
    };
    let Some(narrow) =
        finite_ranges(system, &ranges)?.and_then(|ranges| by_conditions(ranges, &conditions))
    else {
        return Ok(None);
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
fn widened_to_symmetry(ranges: Ranges, group: &Group) -> Ranges {
    made_symmetric(ranges, group, |a, b| (a.0.min(b.0), a.1.max(b.1)))
}
