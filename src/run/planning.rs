//! Plans a sweep in steps that are short enough to be saved before a stop.

use std::sync::Arc;
use std::time::Duration;

use super::settings::Stoppable;
use super::words::grouped;
use super::{RunState, Settings};
use crate::checkpoint::Shard;
use crate::pipeline::{Stop, abandonable};

/// Saving a step rewrites the journal, so none is shorter unless a stop is near.
const SHORTEST_STEP: Duration = Duration::from_secs(1);
/// A step takes this share of the time so far, so that saving stays cheap; and at most this share of the time left.
const STEP_SHARE: f64 = 0.25;

/// When to end a step that begins now, `elapsed` after the start.
pub(super) fn end_of_step(stop: &Stop, elapsed: Duration) -> Stop {
    stop.sooner(STEP_SHARE, elapsed.mul_f64(STEP_SHARE).max(SHORTEST_STEP))
}

impl RunState {
    /// Decides conditions on the parameters, and then plans searches, until `pause`.
    pub(super) fn plan_until(&mut self, pause: Stop, settings: &Settings) -> Stoppable<()> {
        let Some(sweep) = self.sweep.as_deref().cloned() else {
            return Ok(Ok(()));
        };
        let question = Arc::clone(&self.question);
        let tuning = serde_json::from_str(&self.header.tuning).unwrap_or_default();
        let planning = settings.planning(tuning, self.header.shard != Shard::WHOLE);
        let planned = abandonable(&settings.stop, move || {
            let must_pause = || pause.reason().is_some();
            let question = question.decided_until(&must_pause)?;
            let sweep = sweep.planned_until(&question, &planning, &must_pause)?;
            Ok((sweep, question))
        })?;
        Ok(planned.map(|(sweep, question)| {
            self.question = question;
            self.extend(sweep);
        }))
    }

    /// How far the planning has come; `None` if it is done.
    pub fn describe_planning(&self) -> Option<String> {
        let sweep = self.sweep.as_ref().filter(|sweep| !sweep.is_planned())?;
        let (done, total, what) = match (&sweep.round, &sweep.decisions) {
            (Some(round), _) => (round.planned, round.searches.len(), "searches planned"),
            (None, Some(own)) => (
                own.tried,
                own.combinations,
                "values tried against the conditions",
            ),
            (None, None) => (0, self.question.values().len(), "searches planned"),
        };
        Some(format!("{} of {} {what}", grouped(done), grouped(total)))
    }
}
