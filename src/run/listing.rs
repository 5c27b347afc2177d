//! What `solve` does with a question that has no bound and no proof: it lists solutions by rising height, for a while.

use std::time::Duration;

use num_bigint::BigInt;

use super::advance::advance;
use super::start::new_run;
use super::words::{shortened, spelt};
use super::{Event, Observer, RunState, Settings};
use crate::checkpoint::Shard;
use crate::pipeline::StopReason;
use crate::plan::Plan;
use crate::problem::Numeral;
use crate::{Error, Result};

/// For each value of the parameters.
const MOST_ROWS: u64 = 100;
const DEFAULT_TIME: Duration = Duration::from_secs(10);

/// For each search, the height up to which its rounds are finished; `None` if it was searched whole.
pub(super) type Reached = Vec<Option<BigInt>>;

pub(super) fn list_by_height(
    plan: &Plan,
    settings: &Settings,
    observer: Observer<'_>,
) -> Result<RunState> {
    let plan = plan.with_limit(MOST_ROWS)?;
    let timed = Settings {
        stop: settings.stop.or_time_limit(DEFAULT_TIME),
        returns_unfinished: false,
        ..settings.clone()
    };
    let mut run = new_run((&plan, Shard::WHOLE), &timed)?;
    // The time limit is the usual end, and the rows are printed in any case.
    let outcome = advance(&mut run, None, &timed, &mut |event| match event {
        Event::CannotSave(_) => {}
        other => observer(other),
    });
    let reached = run.heights_reached(outcome.is_ok());
    let is_interrupted = settings.stop.reason() == Some(StopReason::Requested);
    match (outcome, &reached) {
        (Ok(()), _) => {}
        (Err(Error::Unfinished(_)), Some(_)) if !is_interrupted => {}
        (Err(Error::Unfinished(_)), _) if settings.returns_unfinished => {}
        (Err(refusal), Some(_)) if refusal.is_refusal() => {
            observer(Event::Remark(format!("the list ends early: {refusal}")))
        }
        (Err(error), _) => return Err(error),
    }
    run.listed_up_to = reached;
    run.row_counts.take();
    if let Some(height) = run.complete_height() {
        observer(Event::Warning(format!(
            "the list is complete up to height {}, and larger solutions may exist; `--limit` or `--bound` says how far to go",
            shortened(&spelt(&height))
        )));
    }
    Ok(run)
}

impl RunState {
    /// `None` before the first round is finished.
    pub(super) fn heights_reached(&self, is_finished: bool) -> Option<Reached> {
        let sweep = self.sweep.as_ref()?;
        let tasks = if is_finished {
            sweep.tasks.len()
        } else {
            sweep.finished_tasks
        };
        let mut reached = vec![None; self.question.values().len()];
        for (place, task) in sweep.whole_tasks().take_while(|&(place, _)| place < tasks) {
            // An obstruction holds at every height.
            let height = (task.height.as_ref()).filter(|_| sweep.layout_of(place).pages > 0);
            reached[task.number] = Some(height.map(|height| height.0.clone()));
        }
        reached.into_iter().collect()
    }

    /// For a list by rising height that may lack larger solutions, the height up to which it has all.
    pub fn complete_height(&self) -> Option<Numeral> {
        let mut heights = self.listed_up_to.clone()?;
        for (number, instance, tuples) in self.listings() {
            // The limit may have cut off a row that is as high as the last.
            if let Some(last) = tuples.skip(MOST_ROWS as usize - 1).last() {
                heights[number] = Some(BigInt::from(instance.bounded_height(&last)) - 1);
            }
        }
        heights.into_iter().flatten().min().map(Numeral)
    }
}
