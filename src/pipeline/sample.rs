//! Measures an engine on pages and batches spread evenly over the search.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use crossbeam_channel::{RecvTimeoutError, Sender};
use num_integer::Integer;

use super::threads::{cannot_spawn, catch_panic, timed};
use super::{HaltOnDrop, Room, Stop, TICK};
use crate::Result;
use crate::engine::{Batch, Control, Counts, Engine, Halt};

/// When a sample is large enough.
#[derive(Debug, Clone, Copy)]
pub struct Budget {
    pub least_time: Duration,
    /// The sample goes on until it has more.
    pub least_pages: f64,
    /// Whether a rehearsal may stand in for a long batch.
    pub rehearses: bool,
}

/// The sum over the batches that were run.
#[derive(Debug, Clone, Copy, Default)]
pub struct Sample {
    /// Each batch counts with its share of its page.
    pub pages: f64,
    pub cpu: Duration,
    pub counts: Counts,
    /// A solution that recurs in several batches is counted in each.
    pub solutions: u64,
    pub has_rehearsals: bool,
}

/// Every number below `count` once, in an order whose every beginning is evenly spread: steps of
/// the golden ratio around a circle, starting at `start`.
pub fn spread(count: u64, start: u64) -> impl Iterator<Item = u64> + Send + 'static {
    let golden = (count as f64 * 0.618_033_988_749_895) as u64;
    let step = (golden..count).find(|step| step.gcd(&count) == 1);
    let step = u128::from(step.unwrap_or(1));
    (0..count).map(move |i| ((u128::from(start) + u128::from(i) * step) % u128::from(count)) as u64)
}

/// Runs batches on all lanes until the budget is met or `stop` fires.
pub fn sample(
    engine: &Arc<dyn Engine>,
    pages: u64,
    room: Room,
    budget: Budget,
    stop: &Stop,
) -> Result<Sample> {
    let started = Instant::now();
    let sampler = Arc::new(Sampler {
        engine: Arc::clone(engine),
        pages: Mutex::new(Box::new(spread(pages, pages / 2))),
        room,
        rehearses: budget.rehearses,
        halt: AtomicBool::new(false),
    });
    let _halt_on_return = HaltOnDrop(&sampler.halt);
    let (sender, batches) = crossbeam_channel::bounded(1024);
    for _ in 0..engine.lanes() {
        let (sampler, sender) = (Arc::clone(&sampler), sender.clone());
        let lane = move || {
            if let Err(error) = catch_panic(|| sampler.run_lane(&sender)) {
                let _ = sender.send(Err(error));
            }
        };
        thread::Builder::new().spawn(lane).map_err(cannot_spawn)?;
    }
    drop(sender);

    let mut total = Sample::default();
    while stop.reason().is_none()
        && (total.pages <= budget.least_pages || started.elapsed() < budget.least_time)
    {
        match batches.recv_timeout(TICK) {
            Ok(batch) => total.add(batch?),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) if total.has_rehearsals => break,
            Err(RecvTimeoutError::Disconnected) => {
                // Every page was run, whatever rounding made of the shares.
                total.pages = pages as f64;
                break;
            }
        }
    }
    Ok(total)
}

impl Sample {
    fn add(&mut self, other: Sample) {
        self.pages += other.pages;
        self.cpu += other.cpu;
        self.counts.stored += other.counts.stored;
        self.counts.probed += other.counts.probed;
        self.solutions += other.solutions;
        self.has_rehearsals |= other.has_rehearsals;
    }
}

struct Sampler {
    engine: Arc<dyn Engine>,
    pages: Mutex<Box<dyn Iterator<Item = u64> + Send>>,
    room: Room,
    rehearses: bool,
    halt: AtomicBool,
}

impl Sampler {
    fn next_page(&self) -> Option<u64> {
        let mut pages = self.pages.lock().unwrap_or_else(PoisonError::into_inner);
        pages.next()
    }

    fn run_lane(&self, results: &Sender<Result<Sample>>) -> Result<()> {
        let mut buffer = self.engine.new_batch();
        let control = Control {
            stop: &self.halt,
            max_solutions: self.room.share_for_batch(self.engine.lanes()),
        };
        while let Some(page) = self.next_page() {
            let batches = self.engine.batches(page);
            for index in spread(batches, page) {
                let (outcome, cpu) = timed(|| self.run_batch(&mut *buffer, page, index, &control));
                let batch = match outcome {
                    Ok(batch) => Sample { cpu, ..batch },
                    Err(Halt::Stopped) => return Ok(()),
                    Err(Halt::TooManySolutions) => return Err(self.room.exhausted()),
                };
                if results.send(Ok(batch)).is_err() || self.halt.load(Ordering::Relaxed) {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    fn run_batch(
        &self,
        buffer: &mut dyn Batch,
        page: u64,
        index: u64,
        control: &Control,
    ) -> std::result::Result<Sample, Halt> {
        let share = self.engine.share(page, index);
        if self.rehearses
            && let Some(rehearsal) = buffer.rehearse(page, index, control)?
        {
            return Ok(Sample {
                pages: share * rehearsal.share,
                counts: rehearsal.counts,
                has_rehearsals: true,
                ..Sample::default()
            });
        }
        buffer.generate(page, index, control)?;
        let tally = buffer.fill_and_probe(control)?;
        Ok(Sample {
            pages: share,
            counts: tally.counts,
            solutions: tally.solutions.len() as u64,
            ..Sample::default()
        })
    }
}
