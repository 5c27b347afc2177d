//! The one way by which an engine hands over a solution.

use num_bigint::BigUint;

use crate::engine::audit::stage::Stage;
use crate::engine::{Control, Halt, Tally};
use crate::problem::{Goal, Integers, Search, Solution};

/// Checks a tuple exactly, and keeps its representative if it is a solution to report. With a limit, it
/// keeps little more than the best so far.
pub fn offer(
    search: &Search,
    tuple: &[i128],
    tally: &mut Tally,
    control: &Control,
) -> Result<(), Halt> {
    match is_heard(search, tuple, tally, control)? {
        true => keep(search, &tuple.into(), tally, control),
        false => Ok(()),
    }
}

/// Like `offer`, for values of any size.
pub fn offer_integers(
    search: &Search,
    tuple: &Integers<'_>,
    tally: &mut Tally,
    control: &Control,
) -> Result<(), Halt> {
    match tuple.small() {
        Some(small) => offer(search, small, tally, control),
        None if Stage::Offering.is_broken() => Ok(()),
        None => keep(search, tuple, tally, control),
    }
}

fn keep(
    search: &Search,
    tuple: &Integers<'_>,
    tally: &mut Tally,
    control: &Control,
) -> Result<(), Halt> {
    let instance = search.instance();
    search.for_each_answer(tuple, &mut |answer| {
        control.check()?;
        let found = &mut tally.solutions;
        let is_new = |values: &Integers<'_>| found.last().is_none_or(|last| last.values != *values);
        let Some(values) = answer.filter(is_new) else {
            return Ok(());
        };
        found.push(Solution {
            search: None,
            values,
        });
        if instance.rules.goal == Goal::First
            && (tally.solutions_offered()).is_multiple_of(instance.rules.most_rows)
        {
            tally.keep_first(instance);
        }
        tally.keep_within(control)
    })
}

/// Once a limit is reached by what was offered, no tuple matters whose height in the variables that are not free is
/// above this.
pub fn height_to_beat(search: &Search, tally: &Tally) -> Option<BigUint> {
    let instance = search.instance();
    let last = tally.set_aside.last_within_limit.as_ref();
    last.filter(|_| search.goal() == Goal::First && instance.sort.is_none())
        .map(|last| instance.bounded_height(last))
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
    if search.goal() != Goal::Count || !search.has_distinct_answers() {
        return offer(search, tuple, tally, control);
    }
    if is_heard(search, tuple, tally, control)? && search.admits(tuple) && is_first_of_orbit() {
        let count = search.listed_count(&tuple.into());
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
