//! The one way by which an engine hands over a solution.

use crate::engine::audit::stage::Stage;
use crate::engine::{Control, Halt, Tally};
use crate::problem::{Goal, Search};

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
    let rank = |solution: &[i128]| search.instance().rank(solution);
    search.for_each_answer(tuple, &mut |answer| {
        control.check()?;
        match (answer, tally.solutions.last_mut()) {
            (None, _) => {}
            (Some(solution), Some(last)) if *last == solution => {}
            (Some(solution), Some(best)) if search.goal() == Goal::First => {
                if rank(&solution) < rank(best) {
                    *best = solution;
                }
            }
            (Some(solution), _) => tally.solutions.push(solution),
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
        let count = search.instance().listed_count(tuple);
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
