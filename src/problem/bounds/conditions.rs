//! What conditions alone leave of a box.

use super::implied::UNBOUNDED;
use crate::equation::Condition;
use crate::math::Span;
use crate::problem::quantity::MAX_SMALL_BOUND;

pub type Ends = (i128, i128);
pub type Ranges = Vec<Ends>;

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
        high.min(-MAX_SMALL_BOUND)
    } else {
        low
    };
    let mut last = if high == UNBOUNDED {
        ruled_out.max(MAX_SMALL_BOUND)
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
