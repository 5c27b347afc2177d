//! A producer thread and a fill-and-probe thread that pass one batch buffer back and forth.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use crossbeam_channel::{Receiver, Sender, bounded};

use super::Allowance;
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
    pub schedule: Arc<Schedule>,
    pub allowance: Arc<Allowance>,
    pub load: Workload,
    pub backlog: Backlog,
    pub halt: AtomicBool,
    /// Set, with `halt`, when the solutions in progress have outgrown the allowance.
    pub is_crowded: AtomicBool,
}

/// How much work may be under way at once.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Workload {
    pub workers: usize,
    /// No batch begins while more solutions than this wait for the writer.
    pub backlog: u64,
}

impl Workload {
    /// Half the workers and no backlog. `None` for one worker with no backlog: each of its pages has
    /// all the allowance that the saved solutions leave, so no other load would fit either.
    pub fn lighter(self) -> Option<Workload> {
        let lighter = Workload {
            workers: (self.workers / 2).max(1),
            backlog: 0,
        };
        (lighter != self).then_some(lighter)
    }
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
                .wait_until_within(self.load.backlog, &self.halt);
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
            if !self.allowance.claim(tally.solutions.len()) {
                return self.end_early(Halt::TooManySolutions, batch.page);
            }
            let cpu = batch.cpu + cpu;
            if let Some(page) = self.schedule.finish_batch(batch.page, tally, cpu) {
                let found = page.solutions_found();
                let record = self
                    .schedule
                    .judge(page, self.engine.revision(batch.page))?;
                let kept = record.as_ref().map_or(0, |record| record.solutions.len());
                self.allowance.release(found - kept);
                self.backlog.add(kept);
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
            max_solutions: self.allowance.share_for_batch(self.load.workers),
        }
    }

    fn end_early(&self, halt: Halt, page: u64) -> Result<()> {
        match halt {
            Halt::TooManySolutions => {
                self.is_crowded.store(true, Ordering::Relaxed);
                self.halt.store(true, Ordering::Relaxed);
                Ok(())
            }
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
