//! What it costs to keep and to list the solutions of a search, measured on those of a sample.

use std::hint::black_box;
use std::time::Duration;

use super::RunState;
use super::solution_set::SolutionSet;
use crate::checkpoint::PageSolutions;
use crate::pipeline::{Allowance, timed};
use crate::problem::Goal;

/// About so many rows are listed for the timing.
const ROWS_TIMED: u64 = 100_000;

/// For the whole search. An orbit may recur in pages outside the sample, so they can be a few times too high.
#[derive(Debug, Clone, Copy, Default)]
pub struct SolutionCosts {
    /// Representatives, each once.
    pub kept: f64,
    pub bytes: f64,
    /// On one thread.
    pub seconds: f64,
    /// Some will go to temporary files.
    pub exceeds_memory: bool,
}

pub(super) struct SampledSolutions {
    /// It has no pages.
    run: RunState,
    allowance: Allowance,
    met: u64,
    /// Of those met, the ones that came while there was room.
    inserted: u64,
    inserting: Duration,
}

impl SampledSolutions {
    pub fn new(mut run: RunState, allowance: Allowance) -> SampledSolutions {
        run.representatives.keep_within(u64::MAX);
        SampledSolutions {
            run,
            allowance,
            met: 0,
            inserted: 0,
            inserting: Duration::ZERO,
        }
    }

    pub fn add(&mut self, solutions: &PageSolutions) {
        self.met += solutions.len() as u64;
        let (set, question) = (&mut self.run.representatives, &self.run.question);
        let insert = || {
            for found in solutions.iter() {
                if self.inserted > 0 && set.bytes() > self.allowance.for_run() / 2 {
                    break;
                }
                set.insert(question, &found);
                self.inserted += 1;
            }
        };
        self.inserting += timed(insert).1;
    }

    /// For a search of `scale` times the sample, of which this share is under way at once.
    pub fn costs(mut self, scale: f64, share_under_way: f64) -> SolutionCosts {
        let set = &self.run.representatives;
        if self.inserted == 0
            || self.run.question.goal() == Goal::First && !self.run.question.spec().table
        {
            return SolutionCosts::default();
        }
        let met = self.met as f64 * scale;
        let factor = met / self.inserted as f64;
        let (kept, kept_bytes) = (set.len() as f64 * factor, set.bytes() as f64 * factor);
        let (for_run, for_pages) = (self.allowance.for_run(), self.allowance.for_pages());
        let under_way = met * share_under_way * self.allowance.tuple_bytes() as f64;
        SolutionCosts {
            kept,
            bytes: kept_bytes.min(for_run as f64) + under_way.min(for_pages as f64),
            seconds: self.inserting.as_secs_f64() * factor + kept * self.seconds_to_list_one(),
            exceeds_memory: kept_bytes > for_run as f64,
        }
    }

    /// With its orbit, its columns and its place in the order. It is 0 if one orbit is too large to be timed.
    fn seconds_to_list_one(&mut self) -> f64 {
        let instance = self.run.question.search().instance();
        let rows = match instance.rules.expand && !self.run.question.spec().table {
            true => instance.group.order(),
            false => 1,
        };
        let mut few = SolutionSet::new(&self.run.question, u64::MAX);
        let chosen = (self.run.representatives.iter()).take((ROWS_TIMED / rows) as usize);
        chosen.for_each(|tuple| _ = few.insert(&self.run.question, &tuple));
        self.run.representatives = few;
        let list = || {
            self.run
                .rows()
                .for_each(|row| row.texts().for_each(|text| drop(black_box(text))))
        };
        timed(list).1.as_secs_f64() / self.run.representatives.len().max(1) as f64
    }
}
