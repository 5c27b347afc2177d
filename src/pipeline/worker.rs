//! A producer thread and a fill-and-probe thread that pass one batch buffer back and forth.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use crossbeam_channel::{Receiver, Sender, bounded};

use super::backlog::Backlog;
use super::schedule::Schedule;
use super::threads::{cannot_spawn, catch_panic, timed};
use crate::Result;
use crate::checkpoint::PageRecord;
use crate::crew::Crew;
use crate::engine::{Batch, Control, Engine, Halt};

/// What all workers have in common.
pub struct Shared {
    pub engine: Arc<dyn Engine>,
    pub schedule: Schedule,
    /// In memory, for a batch and for an open page.
    pub max_solutions: usize,
    /// No batch begins while more bytes of solutions than this wait for the writer.
    pub most_waiting: u64,
    pub backlog: Backlog,
    pub halt: AtomicBool,
}

type Results = Sender<Result<PageRecord>>;
type Buffer<'a> = Box<dyn Batch + 'a>;

struct Generated<'a> {
    buffer: Buffer<'a>,
    page: u64,
    index: u64,
    cpu: Duration,
}

/// Starts a worker. When either thread ends, for any reason, its channels close and end the other.
pub fn start(shared: &Arc<Shared>, results: Results) -> Result<()> {
    let shared = Arc::clone(shared);
    crate::crew::spawn("produce", move || {
        shared.report_failure(&results, || shared.run_worker(&results))
    })
    .map_err(cannot_spawn)
}

impl Shared {
    fn run_worker(&self, results: &Results) -> Result<()> {
        thread::scope(|scope| {
            let (to_probe, generated) = bounded(1);
            let (give_back, emptied) = bounded(1);
            let crew = Crew::own();
            let probe = move || {
                crew.join();
                self.probe(&generated, &give_back, results)
            };
            thread::Builder::new()
                .name("probe".into())
                .spawn_scoped(scope, move || self.report_failure(results, probe))
                .map_err(cannot_spawn)?;
            self.produce(&emptied, &to_probe)
        })
    }

    fn produce<'a>(
        &'a self,
        emptied: &Receiver<Buffer<'a>>,
        to_probe: &Sender<Generated<'a>>,
    ) -> Result<()> {
        // The next task is taken only with the buffer in hand, so a worker whose page has just
        // failed its audit is still there to redo it.
        for mut buffer in [self.engine.new_batch()].into_iter().chain(emptied) {
            self.backlog
                .wait_until_within(self.most_waiting, &self.halt);
            if self.halt.load(Ordering::Relaxed) {
                break;
            }
            let Some((page, index)) = self.schedule.next_batch(&*self.engine) else {
                break;
            };
            let (outcome, cpu) = timed(|| buffer.generate(page, index, &self.control()));
            if let Err(halt) = outcome {
                return self.end_early(halt, page);
            }
            let batch = Generated {
                buffer,
                page,
                index,
                cpu,
            };
            if to_probe.send(batch).is_err() {
                break;
            }
        }
        Ok(())
    }

    fn probe<'a>(
        &self,
        generated: &Receiver<Generated<'a>>,
        give_back: &Sender<Buffer<'a>>,
        results: &Results,
    ) -> Result<()> {
        for mut batch in generated {
            let (outcome, cpu) = timed(|| {
                batch
                    .buffer
                    .fill_and_probe(batch.page, batch.index, &self.control())
            });
            let tally = match outcome {
                Ok(tally) => tally,
                Err(halt) => return self.end_early(halt, batch.page),
            };
            let cpu = batch.cpu + cpu;
            if let Some(page) =
                (self.schedule).finish_batch(batch.page, tally, cpu, self.max_solutions)?
            {
                let record = self
                    .schedule
                    .judge(page, self.engine.revision(batch.page))?;
                let waiting = record
                    .as_ref()
                    .map(|record| record.solutions.packed_bytes());
                self.backlog.add(waiting.unwrap_or(0));
                if record.is_some_and(|record| results.send(Ok(record)).is_err()) {
                    break;
                }
            }
            if give_back.send(batch.buffer).is_err() {
                break;
            }
        }
        Ok(())
    }

    fn control(&self) -> Control<'_> {
        Control {
            stop: &self.halt,
            max_solutions: self.max_solutions,
        }
    }

    fn end_early(&self, halt: Halt, page: u64) -> Result<()> {
        match halt {
            Halt::Failed(error) => Err(error),
            Halt::Stopped if self.halt.load(Ordering::Relaxed) => Ok(()),
            Halt::Stopped => Err(crate::Error::Failure(format!(
                "internal error: the engine gave up page {page} unasked"
            ))),
        }
    }

    fn report_failure(&self, results: &Results, stage: impl FnOnce() -> Result<()>) {
        if let Err(error) = catch_panic(stage) {
            self.halt.store(true, Ordering::Relaxed);
            // If nobody listens, the run has ended already.
            let _ = results.send(Err(error));
        }
    }
}
