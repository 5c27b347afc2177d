//! The one way by which an engine hands over a solution.

use crate::engine::audit::stage::Stage;
use crate::engine::{Control, Halt, Tally};
use crate::problem::{Goal, Search, Solution};

/// Checks a tuple exactly, and keeps its representative if it is a solution to report. For `first`, it
/// keeps only the best so far.
pub fn offer(
    search: &Search,
    tuple: &[i128],
    tally: &mut Tally,
    control: &Control,
) -> Result<(), Halt> {
    if !is_heard(search, tuple, tally, control)? {
        return Ok(());
    }
    search.for_each_answer(&tuple.into(), &mut |answer| {
        control.check()?;
        match (answer, tally.solutions.last_mut()) {
            (None, _) => {}
            (Some(values), Some(last)) if last.values == values => {}
            (Some(values), Some(best)) if search.goal() == Goal::First => {
                if search
                    .instance()
                    .cmp_for_first(&values, &best.values)
                    .is_lt()
                {
                    best.values = values;
                }
            }
            (Some(values), _) => tally.solutions.push(Solution {
                search: None,
                values,
            }),
        }
        tally.keep_within(control)
    })
}

/// Like `offer`, for an engine that offers no solution twice. For `count` it keeps nothing: the whole
/// orbit is counted at the one member for which `is_first_of_orbit` holds, of all that the engine offers.
#[inline]
pub fn offer_once(
    search: &Search,
    tuple: &[i128],
    tally: &mut Tally,
    control: &Control,
    is_first_of_orbit: impl FnOnce() -> bool,
) -> Result<(), Halt> {
    if search.goal() != Goal::Count || search.is_rewritten() {
        return offer(search, tuple, tally, control);
    }
    if is_heard(search, tuple, tally, control)? && search.admits(tuple) && is_first_of_orbit() {
        let count = search.instance().listed_count(&tuple.into());
        if count > 0 {
            *tally.counted.entry(0).or_default() += u128::from(count);
        }
    }
    Ok(())
}

#[inline]
fn is_heard(
    search: &Search,
    tuple: &[i128],
    tally: &mut Tally,
    control: &Control,
) -> Result<bool, Halt> {
    control.check()?;
    if Stage::Offering.is_broken() {
        return Ok(false);
    }
    tally.audit.notice(search.equation(), tuple);
    Ok(true)
}
