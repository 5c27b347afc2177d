//! Threads, channels and stopping.
//!
//! Work flows along workers. In each, a producer thread generates a batch and sends it over a
//! bounded channel to a thread that fills and probes, which sends the buffer back. The one buffer
//! of a worker is its permit to use a core, so a worker keeps exactly one core busy, whichever stage is
//! heavier. Finished pages go to the calling thread, which writes them; workers wait for it only when
//! the unsaved solutions take much of the memory.

mod allowance;
mod backlog;
mod sample;
mod schedule;
mod stop;
mod threads;
mod worker;

#[cfg(test)]
mod tests;
#[cfg(test)]
pub mod toy;

pub use allowance::Allowance;
pub use sample::{Budget, Sample, sample, spread};
pub use stop::{Stop, StopReason};
pub use threads::{abandonable, process_cpu_time, timed};
#[cfg(feature = "python")]
pub use threads::{cannot_spawn, catch_panic};

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crossbeam_channel::RecvTimeoutError;

use crate::Result;
use crate::checkpoint::PageRecord;
use crate::engine::Engine;
use backlog::Backlog;
use schedule::Schedule;
use stop::{HaltOnDrop, TICK};
use worker::Shared;

/// After this, workers that have not answered a request to stop are left behind.
const GRACE: Duration = Duration::from_millis(500);

/// Computes `pages` and hands each to `sink`, together with all that finished while `sink` was
/// busy. `sink` is also called with no pages several times a second.
///
/// Returns why it stopped early, or `None` if every page was handed over.
pub fn process(
    engine: &Arc<dyn Engine>,
    pages: impl Iterator<Item = u64> + Send + 'static,
    allowance: Allowance,
    stop: &Stop,
    mut sink: impl FnMut(&mut [PageRecord]) -> Result<()>,
) -> Result<Option<StopReason>> {
    if let Some(reason) = stop.reason() {
        return Ok(Some(reason));
    }
    let workers = engine.footprint().workers;
    let shared = Arc::new(Shared {
        engine: Arc::clone(engine),
        schedule: Schedule::new(pages),
        max_solutions: allowance.share_for_batch(workers),
        most_waiting: allowance.backlog_limit(),
        backlog: Backlog::default(),
        halt: AtomicBool::new(false),
    });
    let _halt_on_return = HaltOnDrop(&shared.halt);
    // Unbounded, since it is solutions that take memory, and `Backlog` bounds those.
    let (sender, results) = crossbeam_channel::unbounded();
    for _ in 0..workers {
        worker::start(&shared, sender.clone())?;
    }
    drop(sender);

    let (mut failure, mut stopped, mut halted_at) = (None, None, None);
    loop {
        let first = results.recv_timeout(TICK);
        let workers_ended = matches!(first, Err(RecvTimeoutError::Disconnected));
        let mut records = Vec::new();
        for result in first
            .into_iter()
            .chain(results.try_iter().take(results.len()))
        {
            match result {
                Ok(record) => records.push(record),
                Err(error) => failure = failure.or(Some(error)),
            }
        }
        if halted_at.is_none() && !workers_ended {
            stopped = stop.reason();
            if stopped.is_some() || failure.is_some() {
                shared.halt.store(true, Ordering::Relaxed);
                halted_at = Some(Instant::now());
            }
        }
        sink(&mut records)?;
        let saved = records
            .into_iter()
            .map(|record| record.solutions.packed_bytes())
            .sum();
        shared.backlog.remove(saved);
        if workers_ended || halted_at.is_some_and(|at| at.elapsed() > GRACE && results.is_empty()) {
            return failure.map_or(Ok(stopped), Err);
        }
    }
}
