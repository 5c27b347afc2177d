//! Plans the searches of a sweep, a round at a time, and packs the small ones into pages.

use std::collections::HashMap;

use super::definition::{InnerLayout, SweepDefinition, Task};
use crate::congruence::{Lemma, Reduced};
use crate::crew::leave_if_dismissed;
use crate::engine::registry::{borders, choose};
use crate::engine::{Counts, Layout};
use crate::plan::{FIRST_HEIGHT, Question, Tuning};
use crate::{Error, Result};

/// In microseconds: a bundle is closed at this cost, as checkpoints then take about 1%.
const BUNDLE_COST: u64 = 100_000;
/// In microseconds: parsing a search, building its engine, and its audit.
const TASK_COST: u64 = 300;
/// Each round of `first` costs this many times the last. With a factor c, all rounds together cost from
/// c/(c − 1) to c²/(c − 1) times one search to the answer's height: at worst 4 for c = 2, and on average
/// least, 2.72, for c = e.
const ROUND_GROWTH: f64 = 2.4;
/// In microseconds. Below this a round is mostly set-up, so the height is at least doubled.
const TINY_ROUND: u64 = 1_000;
/// In nanoseconds: what `estimate` looks at if `first` has no bound.
const ESTIMATED_COST: f64 = 6e10;

impl SweepDefinition {
    /// Adds these searches, each with its height, as further pages.
    fn add_round(
        &mut self,
        question: &Question,
        tuning: &Tuning,
        searches: &[(usize, Option<u64>)],
    ) -> Result<()> {
        let wanted_pages = tuning.min_pages.unwrap_or(1);
        let tuning = Tuning {
            min_pages: tuning
                .min_pages
                .map(|pages| pages.div_ceil(searches.len() as u64)),
            ..tuning.clone()
        };
        let mut known: HashMap<InnerLayout, usize> =
            self.layouts.iter().cloned().zip(0..).collect();
        let first_task = self.tasks.len();
        for &(number, height) in searches {
            leave_if_dismissed();
            let height = height.filter(|&height| height < question.reach());
            let search = question.search_at(number, height)?;
            let (layout, cost) =
                choose(&search, &tuning, true).map_err(|error| question.error_at(number, error))?;
            let borders = (layout.pages > 1)
                .then(|| borders(&search, &layout))
                .transpose()?;
            for lemma in Lemma::statements(Reduced::lemma_of(&search).as_ref()) {
                if !self.lemmas.contains(&lemma) {
                    self.lemmas.push(lemma);
                }
            }
            let Layout {
                engine,
                pages,
                definition,
            } = layout;
            let layout = *known
                .entry(InnerLayout {
                    engine,
                    pages,
                    definition,
                    borders,
                })
                .or_insert_with_key(|inner| {
                    self.layouts.push(inner.clone());
                    self.layouts.len() - 1
                });
            self.tasks.push(Task {
                number,
                height,
                layout,
                cost: (cost / 1e3) as u64,
            });
        }
        let most_tasks = (searches.len() as u64 / wanted_pages).max(1) as usize;
        let mut open_cost = BUNDLE_COST;
        for task in first_task..self.tasks.len() {
            let is_small = self.layout_of(task).pages <= 1;
            match self.bundles.last_mut() {
                Some(length) if is_small && open_cost < BUNDLE_COST && *length < most_tasks => {
                    *length += 1
                }
                _ => {
                    self.bundles.push(1);
                    open_cost = if is_small { 0 } else { BUNDLE_COST };
                }
            }
            open_cost = open_cost
                .saturating_add(self.tasks[task].cost)
                .saturating_add(TASK_COST);
        }
        Ok(())
    }

    /// Every search of the question, as far as `height`.
    pub fn up_to(
        question: &Question,
        tuning: &Tuning,
        height: Option<u64>,
    ) -> Result<SweepDefinition> {
        let mut sweep = SweepDefinition::default();
        sweep.add_round(
            question,
            tuning,
            &Vec::from_iter((0..question.values().len()).map(|number| (number, height))),
        )?;
        Ok(sweep)
    }

    /// The first round. Shards cannot tell each other of a solution, so they search the whole box.
    pub fn start(question: &Question, tuning: &Tuning, is_shard: bool) -> Result<SweepDefinition> {
        if is_shard && question.is_unbounded() {
            return Err(Error::Usage("shards cannot tell each other that the first solution is found, so they need a bound; give one".into()));
        }
        SweepDefinition::up_to(
            question,
            tuning,
            (question.spec().grows() && !is_shard).then_some(FIRST_HEIGHT),
        )
    }

    /// With one more round, for the searches with these numbers. The rounds so far went through `counts`.
    pub fn grown(
        &self,
        question: &Question,
        tuning: &Tuning,
        numbers: &[usize],
        counts: Counts,
    ) -> Result<SweepDefinition> {
        let mut last_two = vec![[None; 2]; question.values().len()];
        for task in &self.tasks {
            last_two[task.number] = [
                last_two[task.number][1],
                task.height.map(|height| (height, task.cost.max(1))),
            ];
        }
        let searches = Vec::from_iter(
            numbers
                .iter()
                .map(|&number| (number, next_height(last_two[number]))),
        );
        let mut sweep = SweepDefinition {
            finished_tasks: self.tasks.len(),
            finished_counts: (counts.stored, counts.probed),
            ..self.clone()
        };
        sweep.add_round(question, tuning, &searches)?;
        Ok(sweep)
    }
}

/// From the height and the cost of the last two rounds, as if the cost were a power of the height.
fn next_height([earlier, last]: [Option<(u64, u64)>; 2]) -> Option<u64> {
    let (height, cost) = last?;
    let factor = match earlier {
        Some((earlier_height, earlier_cost)) if cost >= TINY_ROUND => {
            let exponent = (cost as f64 / earlier_cost as f64).ln()
                / (height as f64 / earlier_height as f64).ln();
            // In 64ths, so that the last bits of a logarithm cannot give two machines different heights.
            (64.0 * ROUND_GROWTH.powf(1.0 / exponent.clamp(1.0, 8.0))).round() as u128
        }
        _ => 128,
    };
    Some(
        (u128::from(height) * factor)
            .div_ceil(64)
            .min(u64::MAX.into()) as u64,
    )
}

/// A height at which a question without a bound takes about a minute.
pub fn height_to_estimate(question: &Question, tuning: &Tuning) -> u64 {
    let cost = |height: u64| {
        Some(
            choose(&question.search_at(0, Some(height)).ok()?, tuning, true)
                .ok()?
                .1,
        )
    };
    let heights = std::iter::successors(Some(FIRST_HEIGHT), |height| Some(2 * height))
        .take_while(|&height| height < question.reach());
    let is_cheap = |&height: &u64| {
        cost(height).is_some_and(|cost| cost * (question.values().len() as f64) < ESTIMATED_COST)
    };
    heights.take_while(is_cheap).last().unwrap_or(FIRST_HEIGHT)
}
