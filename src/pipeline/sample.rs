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
use crate::engine::{Control, Counts, Engine, Halt};

/// The sum over the batches that were run.
#[derive(Debug, Clone, Copy, Default)]
pub struct Sample {
    /// Each batch counts with its share of its page.
    pub pages: f64,
    pub cpu: Duration,
    pub counts: Counts,
    /// A solution that recurs in several batches is counted in each.
    pub solutions: u64,
}

/// Every number below `count` once, in an order whose every beginning is evenly spread: steps of
/// the golden ratio around a circle, starting at `start`.
pub fn spread(count: u64, start: u64) -> impl Iterator<Item = u64> + Send + 'static {
    let golden = (count as f64 * 0.618_033_988_749_895) as u64;
    let step = (golden..count).find(|step| step.gcd(&count) == 1);
    let step = u128::from(step.unwrap_or(1));
    (0..count).map(move |i| ((u128::from(start) + u128::from(i) * step) % u128::from(count)) as u64)
}

/// Runs batches on all lanes for `budget`. Goes on until over `least_pages` are done, unless
/// `stop` fires.
pub fn sample(
    engine: &Arc<dyn Engine>,
    pages: u64,
    room: Room,
    (budget, least_pages): (Duration, f64),
    stop: &Stop,
) -> Result<Sample> {
    let started = Instant::now();
    let sampler = Arc::new(Sampler {
        engine: Arc::clone(engine),
        pages: Mutex::new(Box::new(spread(pages, pages / 2))),
        room,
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
    while stop.reason().is_none() && (total.pages <= least_pages || started.elapsed() < budget) {
        match batches.recv_timeout(TICK) {
            Ok(batch) => total.add(batch?),
            Err(RecvTimeoutError::Timeout) => {}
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
    }
}

struct Sampler {
    engine: Arc<dyn Engine>,
    pages: Mutex<Box<dyn Iterator<Item = u64> + Send>>,
    room: Room,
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
                let (outcome, cpu) = timed(|| {
                    buffer.generate(page, index, &control)?;
                    buffer.fill_and_probe(&control)
                });
                let tally = match outcome {
                    Ok(tally) => tally,
                    Err(Halt::Stopped) => return Ok(()),
                    Err(Halt::TooManySolutions) => return Err(self.room.exhausted()),
                };
                let batch = Sample {
                    pages: self.engine.share(page, index),
                    cpu,
                    counts: tally.counts,
                    solutions: tally.solutions.len() as u64,
                };
                if results.send(Ok(batch)).is_err() || self.halt.load(Ordering::Relaxed) {
                    return Ok(());
                }
            }
        }
        Ok(())
    }
}
