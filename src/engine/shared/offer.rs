//! The one way by which an engine hands over a solution.

use super::stage::Stage;
use crate::engine::{Control, Halt, Tally};
use crate::plan::Search;

/// Checks a tuple exactly, and keeps its representative if it is a solution to report.
pub fn offer(
    search: &Search,
    tuple: &[i128],
    tally: &mut Tally,
    control: &Control,
) -> Result<(), Halt> {
    control.check()?;
    if Stage::Offering.is_broken() {
        return Ok(());
    }
    tally.audit.notice(search.equation(), tuple);
    let Some(solution) = search.accept(tuple) else {
        return Ok(());
    };
    let solutions = &mut tally.solutions;
    if solutions.last() != Some(&solution) {
        solutions.push(solution);
    }
    if solutions.len() > control.max_solutions {
        solutions.sort_unstable();
        solutions.dedup();
        // Giving up at half keeps the sorting rare.
        if solutions.len() > control.max_solutions / 2 {
            return Err(Halt::TooManySolutions);
        }
    }
    Ok(())
}
