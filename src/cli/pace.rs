//! The pages that this process can be expected to do in a second.
//!
//! Pages differ in cost. So this process only tells how fast CPU time is spent, and the cost of a
//! page is the mean of all that are done, with those of earlier processes.

use std::time::Duration;

use crate::run::Progress;

pub struct Pace {
    at_start: Progress,
    cpu_at_start: Duration,
    done: u64,
    pages_per_second: Option<f64>,
}

impl Pace {
    pub fn start(progress: Progress, process_cpu: Duration) -> Pace {
        Pace {
            at_start: progress,
            cpu_at_start: process_cpu,
            done: progress.done,
            pages_per_second: (progress.page_seconds > 0.0).then(|| {
                progress.workers.max(1) as f64 * progress.done as f64 / progress.page_seconds
            }),
        }
    }

    /// The pace changes only when a page ends, so that a long page does not slow it.
    pub fn note(&mut self, now: Progress, elapsed: Duration, process_cpu: impl Fn() -> Duration) {
        if std::mem::replace(&mut self.done, now.done) == now.done {
            return;
        }
        let finished = (now.done - self.at_start.done) as f64;
        let cpu_of_finished = now.page_seconds - self.at_start.page_seconds;
        let cpu = process_cpu().saturating_sub(self.cpu_at_start);
        // The rest of the CPU time went into the pages that the other workers hold. Without them,
        // the first pace of n workers could be n times too slow.
        let in_hand = finished * (cpu.as_secs_f64() / cpu_of_finished - 1.0);
        let other_workers = now.workers.saturating_sub(1) as f64;
        let pages = finished + in_hand.max(0.0).min(other_workers);
        let cost_against_mean = match cpu_of_finished > 0.0 {
            true => (cpu_of_finished / finished) / (now.page_seconds / now.done as f64),
            false => 1.0,
        };
        self.pages_per_second = Some(pages * cost_against_mean / elapsed.as_secs_f64());
    }

    /// Unknown before the first page of the run.
    pub fn pages_per_second(&self) -> Option<f64> {
        self.pages_per_second
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const START: Progress = Progress {
        done: 0,
        total: 1000,
        page_seconds: 0.0,
        workers: 8,
        growing_height: None,
    };

    fn pace(finished: u64, page_seconds: f64, cpu_seconds: u64) -> Option<f64> {
        pace_after(START, finished, page_seconds, cpu_seconds)
    }

    /// The pace of eight workers, 100 seconds after they began.
    fn pace_after(
        before: Progress,
        finished: u64,
        page_seconds: f64,
        cpu_seconds: u64,
    ) -> Option<f64> {
        let now = Progress {
            done: before.done + finished,
            page_seconds: before.page_seconds + page_seconds,
            ..before
        };
        let mut pace = Pace::start(before, Duration::from_secs(30));
        let cpu = || Duration::from_secs(30 + cpu_seconds);
        pace.note(now, Duration::from_secs(100), cpu);
        pace.pages_per_second()
    }

    #[test]
    fn the_first_pace_is_that_of_all_workers() {
        assert_eq!(pace(0, 0.0, 800), None);
        // Each worker has a page of its own; or all share one; or they get half of their cores.
        assert_eq!(pace(1, 100.0, 800), Some(0.08));
        assert_eq!(pace(1, 800.0, 800), Some(0.01));
        assert_eq!(pace(1, 50.0, 400), Some(0.08));
    }

    #[test]
    fn the_pages_of_earlier_processes_count() {
        let before = Progress {
            done: 100,
            page_seconds: 3200.0,
            ..START
        };
        assert_eq!(pace_after(before, 0, 0.0, 800), Some(0.25));
        // After these 400 cheap pages, the mean is 8 s.
        assert_eq!(pace_after(before, 400, 800.0, 800), Some(1.0));
    }

    #[test]
    fn cpu_time_outside_the_pages_counts_for_at_most_one_page_a_worker() {
        assert_eq!(pace(493, 100.0, 800), Some(5.0));
        assert_eq!(pace(1, 0.0, 1), Some(0.08));
        assert_eq!(pace(1, 0.0, 0), Some(0.01));
    }
}
