//! The box that engines have to search: the one asked for, cut down by the conditions and the equations.

use super::implied::{UNBOUNDED, finite_ranges};
use crate::Result;
use crate::equation::Condition;
use crate::math::Span;
use crate::problem::instance::Instance;
use crate::problem::quantity::MAX_BOUND;
use crate::problem::symmetry::group::Group;

type Ends = (i128, i128);
type Ranges = Vec<Ends>;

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
    let conditions = Vec::from_iter(
        instance
            .conditions
            .iter()
            .map(Condition::without_strict_orders),
    );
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
        let bounded = ranges
            .iter()
            .enumerate()
            .filter(|&(variable, _)| !instance.is_free(variable));
        bounded
            .map(|(_, (low, high))| (high - low + 1) as f64)
            .product::<f64>()
            / symmetries as f64
    };
    let is_better = wide != narrow
        && work(&wide, group.order()) < work(&narrow, Group::new(system, &narrow)?.order());
    Ok(Some(if is_better { wide } else { narrow }))
}

/// Cuts off the ends of each range at which the conditions cannot hold.
pub fn by_conditions(mut ranges: Ranges, conditions: &[Condition]) -> Option<Ranges> {
    let mentioned = conditions
        .iter()
        .fold(0, |bits, condition| bits | condition.variables());
    let mut spans = Vec::from_iter(ranges.iter().map(|&(low, high)| Span::between(low, high)));
    let may_hold = |spans: &[Span]| {
        // A formula whose variables have one value each is evaluated. If it is too long for that, the value stays
        // in the box, so that the search is refused.
        let fixed = (0..spans.len()).filter(|&variable| spans[variable].point().is_some());
        let fixed = fixed.fold(0, |bits, variable| bits | 1 << variable);
        (conditions.iter())
            .all(|condition| condition.may_hold(spans) || condition.may_be_too_long(spans, fixed))
    };
    // In 0 < x < y < z each pass hands the limit on by one variable at least.
    for _ in 0..ranges.len() {
        let before = ranges.clone();
        for variable in (0..ranges.len()).filter(|variable| mentioned >> variable & 1 == 1) {
            let mut may_hold_in = |low: i128, high: i128| {
                spans[variable] = Span::between(low, high);
                may_hold(&spans)
            };
            let (low, high) = ranges[variable];
            let low = least_possible(low, high, |end| may_hold_in(low, end));
            let high = -least_possible(-high, -low, |end| may_hold_in(-end, high));
            ranges[variable] = (low, high);
            may_hold_in(low, high).then_some(())?;
        }
        if ranges == before {
            break;
        }
    }
    may_hold(&spans).then_some(ranges)
}

/// A number of the range such that `is_possible_up_to` has ruled out all before it.
fn least_possible(low: i128, high: i128, mut is_possible_up_to: impl FnMut(i128) -> bool) -> i128 {
    let mut ruled_out = if low == -UNBOUNDED {
        high.min(-MAX_BOUND)
    } else {
        low
    };
    let mut last = if high == UNBOUNDED {
        ruled_out.max(MAX_BOUND)
    } else {
        high
    };
    if ruled_out == last || is_possible_up_to(ruled_out) {
        return low;
    }
    while last - ruled_out > 1 {
        let middle = ruled_out.midpoint(last);
        if is_possible_up_to(middle) {
            last = middle
        } else {
            ruled_out = middle
        }
    }
    last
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
