//! Measures an engine on pages and batches spread evenly over the search.

use std::collections::{HashMap, VecDeque};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crossbeam_channel::{RecvTimeoutError, Sender};
use num_integer::Integer;

use super::Allowance;
use super::stop::{HaltOnDrop, Stop, TICK};
use super::threads::{cannot_spawn, catch_panic, process_cpu_time, timed};
use crate::Result;
use crate::checkpoint::PageSolutions;
use crate::engine::{Batch, Control, Counts, Engine, Halt};

/// A thousand CPU-years, or a year on a thousand cores. Whether a search takes half or twice that
/// changes no decision, so nobody should wait for a better sample.
const OUT_OF_REACH_SECONDS: f64 = 1000.0 * 365.25 * 86400.0;

/// When a sample is large enough.
#[derive(Debug, Clone, Copy)]
pub struct Budget {
    pub least_time: Duration,
    /// The sample goes on until it has more, unless the search proves out of reach. With 0, it
    /// waits for one batch even then.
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
    /// How many different pages the batches came from.
    pub pages_visited: u64,
    /// CPU seconds for the cheapest and for the dearest of these pages, each scaled up to a whole
    /// page. `None` with fewer than two.
    pub page_seconds: Option<(f64, f64)>,
    /// While no batch has finished: the CPU seconds spent so far, divided by the share of a page
    /// that the running batches have. A page costs more than this.
    pub least_page_seconds: f64,
}

/// Every number below `count` once, in an order whose every beginning is evenly spread: steps of
/// the golden ratio around a circle, starting at `start`.
pub fn spread(count: u64, start: u64) -> impl Iterator<Item = u64> + Send + 'static {
    let golden = (count as f64 * 0.618_033_988_749_895) as u64;
    let step = (golden..count).find(|step| step.gcd(&count) == 1);
    let step = u128::from(step.unwrap_or(1));
    (0..count).map(move |i| ((u128::from(start) + u128::from(i) * step) % u128::from(count)) as u64)
}

fn page_order(pages: u64) -> impl Iterator<Item = u64> + Send + 'static {
    spread(pages, pages / 2)
}

fn batch_order(engine: &dyn Engine, page: u64) -> impl Iterator<Item = u64> + use<> {
    spread(engine.batches(page), page)
}

/// How many pages the first batches of all workers amount to.
fn share_of_first_batches(engine: &dyn Engine, pages: u64) -> f64 {
    let share = |page| Some(engine.share(page, batch_order(engine, page).next()?));
    page_order(pages)
        .take(engine.footprint().workers)
        .filter_map(share)
        .sum()
}

/// Runs batches on all workers until the budget is met or `stop` fires. `sink` gets the solutions of each.
pub fn sample(
    engine: &Arc<dyn Engine>,
    pages: u64,
    allowance: Allowance,
    budget: Budget,
    stop: &Stop,
    mut sink: impl FnMut(PageSolutions),
) -> Result<Sample> {
    let (started, cpu_before) = (Instant::now(), process_cpu_time());
    let sampler = Arc::new(Sampler {
        engine: Arc::clone(engine),
        agenda: Mutex::new(Agenda {
            unvisited: Box::new(page_order(pages)),
            postponed: VecDeque::new(),
        }),
        allowance,
        rehearses: budget.rehearses,
        halt: AtomicBool::new(false),
    });
    let _halt_on_return = HaltOnDrop(&sampler.halt);
    let workers = engine.footprint().workers;
    let (sender, batches) = crossbeam_channel::bounded(workers);
    for _ in 0..workers {
        let (sampler, sender) = (Arc::clone(&sampler), sender.clone());
        let worker = move || {
            if let Err(error) = catch_panic(|| sampler.run_worker(&sender)) {
                let _ = sender.send(Err(error));
            }
        };
        crate::crew::spawn("sample", worker).map_err(cannot_spawn)?;
    }
    drop(sender);

    let first_share = share_of_first_batches(&**engine, pages);
    let mut total = Sample::default();
    let mut by_page: HashMap<u64, Sample> = HashMap::new();
    while stop.reason().is_none() && !budget.is_met(&total, pages, started.elapsed()) {
        match batches.recv_timeout(TICK) {
            Ok(result) => {
                let (page, batch, solutions) = result?;
                sink(solutions);
                total.add(batch);
                by_page.entry(page).or_default().add(batch);
            }
            Err(RecvTimeoutError::Timeout) if by_page.is_empty() && first_share > 0.0 => {
                let spent = process_cpu_time() - cpu_before;
                total.least_page_seconds = spent.as_secs_f64() / first_share;
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) if total.has_rehearsals => break,
            Err(RecvTimeoutError::Disconnected) => {
                // Every page was run, whatever rounding made of the shares.
                total.pages = pages as f64;
                break;
            }
        }
    }
    total.pages_visited = by_page.len() as u64;
    total.page_seconds = extreme_page_seconds(by_page.values());
    Ok(total)
}

fn extreme_page_seconds<'a>(pages: impl Iterator<Item = &'a Sample>) -> Option<(f64, f64)> {
    let mut seconds: Vec<f64> = pages.filter_map(Sample::seconds_per_page).collect();
    seconds.sort_by(f64::total_cmp);
    match seconds[..] {
        [least, .., most] => Some((least, most)),
        _ => None,
    }
}

impl Budget {
    fn is_met(&self, sample: &Sample, pages: u64, elapsed: Duration) -> bool {
        let is_settled = self.least_pages > 0.0 && sample.is_out_of_reach(pages);
        elapsed >= self.least_time && (sample.pages > self.least_pages || is_settled)
    }
}

impl Sample {
    /// Whether a search of `pages` such pages is beyond any computer that its user could get.
    pub fn is_out_of_reach(&self, pages: u64) -> bool {
        let seconds = self.seconds_per_page().unwrap_or(self.least_page_seconds);
        seconds * pages as f64 > OUT_OF_REACH_SECONDS
    }

    fn seconds_per_page(&self) -> Option<f64> {
        (self.pages > 0.0).then(|| self.cpu.as_secs_f64() / self.pages)
    }

    fn add(&mut self, other: Sample) {
        self.pages += other.pages;
        self.cpu += other.cpu;
        self.counts.stored += other.counts.stored;
        self.counts.probed += other.counts.probed;
        self.solutions += other.solutions;
        self.has_rehearsals |= other.has_rehearsals;
    }
}

/// A page, and those of its batches that have not been run.
type PageVisit = (u64, Box<dyn Iterator<Item = u64> + Send>);

/// A page with rehearsed batches is so long that the whole sample could go into it, and pages
/// differ in cost. So after a rehearsal, the rest of the page waits until all others had a turn.
struct Agenda {
    unvisited: Box<dyn Iterator<Item = u64> + Send>,
    postponed: VecDeque<PageVisit>,
}

struct Sampler {
    engine: Arc<dyn Engine>,
    agenda: Mutex<Agenda>,
    allowance: Allowance,
    rehearses: bool,
    halt: AtomicBool,
}

impl Sampler {
    fn agenda(&self) -> MutexGuard<'_, Agenda> {
        self.agenda.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn next_visit(&self) -> Option<PageVisit> {
        let unvisited = self.agenda().unvisited.next();
        match unvisited {
            Some(page) => Some((page, Box::new(batch_order(&*self.engine, page)))),
            None => self.agenda().postponed.pop_front(),
        }
    }

    /// Sends each batch with the number of its page, and its solutions.
    fn run_worker(&self, results: &Sender<Result<(u64, Sample, PageSolutions)>>) -> Result<()> {
        let mut buffer = self.engine.new_batch();
        let workers = self.engine.footprint().workers;
        let control = Control {
            stop: &self.halt,
            max_solutions: self.allowance.share_for_batch(workers),
        };
        while let Some((page, mut batches)) = self.next_visit() {
            while let Some(index) = batches.next() {
                let (outcome, cpu) = timed(|| self.run_batch(&mut *buffer, page, index, &control));
                let (batch, solutions) = match outcome {
                    Ok((batch, solutions)) => (Sample { cpu, ..batch }, solutions),
                    Err(Halt::Stopped) => return Ok(()),
                    Err(Halt::Failed(error)) => return Err(error),
                };
                if results.send(Ok((page, batch, solutions))).is_err()
                    || self.halt.load(Ordering::Relaxed)
                {
                    return Ok(());
                }
                if batch.has_rehearsals {
                    self.agenda().postponed.push_back((page, batches));
                    break;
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
    ) -> Result<(Sample, PageSolutions), Halt> {
        let share = self.engine.share(page, index);
        if self.rehearses
            && let Some(rehearsal) = buffer.rehearse(page, index, control)?
        {
            let sample = Sample {
                pages: share * rehearsal.share,
                counts: rehearsal.counts,
                has_rehearsals: true,
                ..Sample::default()
            };
            return Ok((sample, PageSolutions::default()));
        }
        buffer.generate(page, index, control)?;
        let mut tally = buffer.fill_and_probe(page, index, control)?;
        let sample = Sample {
            pages: share,
            counts: tally.counts,
            solutions: tally.solutions_offered() as u64
                + tally.counted.values().sum::<u128>() as u64,
            ..Sample::default()
        };
        // A run sorts and packs them too.
        Ok((sample, PageSolutions::from_tally(&mut tally)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn measured(pages: f64, seconds: u64) -> Sample {
        Sample {
            pages,
            cpu: Duration::from_secs(seconds),
            ..Sample::default()
        }
    }

    #[test]
    fn only_a_search_out_of_reach_gets_by_with_a_small_sample() {
        let least_time = Duration::from_secs(3);
        let budget = Budget {
            least_time,
            least_pages: 6.0,
            rehearses: true,
        };
        // At 30 s a page, 10^9 pages take 951 years.
        let sample = measured(0.1, 3);
        assert!(!budget.is_met(&sample, 1_000_000_000, least_time));
        assert!(budget.is_met(&sample, 1_100_000_000, least_time));
        assert!(!budget.is_met(&sample, 1_100_000_000, least_time / 2));
        assert!(!budget.is_met(&Sample::default(), u64::MAX, least_time));
        assert!(budget.is_met(&measured(7.0, 3), 100, least_time));

        let unfinished = Sample {
            least_page_seconds: 30.0,
            ..Sample::default()
        };
        assert!(budget.is_met(&unfinished, 1_100_000_000, least_time));
        let one_batch = Budget {
            least_pages: 0.0,
            ..budget
        };
        assert!(!one_batch.is_met(&unfinished, 1_100_000_000, least_time));
    }

    #[test]
    fn part_of_a_page_is_scaled_before_it_is_compared() {
        let pages = [measured(1.0, 5), measured(0.25, 2), measured(1.0, 3)];
        assert_eq!(extreme_page_seconds(pages.iter()), Some((3.0, 8.0)));
        assert_eq!(extreme_page_seconds(pages[..1].iter()), None);
    }
}
