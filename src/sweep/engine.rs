//! Runs a page of a sweep on the engines of its tasks.

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use super::definition::{Bundle, SweepDefinition, Task};
use super::pool::{Built, Pool};
use crate::Result;
use crate::crew::leave_if_dismissed;
use crate::engine::registry::{borders, build};
use crate::engine::shared::paging::foreign_layout;
use crate::engine::{
    Batch, Control, Counts, Engine, Explanation, Footprint, Halt, Method, Resources, Tally,
};
use crate::problem::{Goal, Question};

/// What a search of one page, or with small tables, is given at most, if the sweep has no larger one. The rest of the memory
/// is then left to the solutions.
pub const SMALL_SEARCH_BYTES: u64 = 100 << 20;

/// An engine's advice on memory adds a fifth, so following it leaves the engine enough.
pub fn memory_for_engines(memory: u64) -> u64 {
    memory / 6 * 5
}

/// Release 0.2.0 gave every page this revision. A page now adds how far those of its own searches have risen since.
const FIRST_REVISION: u32 = 4;

fn revision_in_first_sweeps(method: Method) -> u32 {
    match method {
        Method::Root | Method::Sieve | Method::Sliced | Method::Forms => 2,
        _ => 1,
    }
}

pub struct SweepEngine {
    question: Arc<Question>,
    definition: SweepDefinition,
    bundles: Vec<Bundle>,
    /// For the engines of all tasks together.
    resources: Resources,
    pool: Pool,
    /// Of each task whose engine has been built.
    built: Vec<OnceLock<BuiltTask>>,
}

#[derive(Clone, Copy)]
struct BuiltTask {
    expected: Counts,
    later_revisions: u32,
}

impl SweepEngine {
    pub fn new(
        question: Arc<Question>,
        definition: SweepDefinition,
        mut resources: Resources,
    ) -> SweepEngine {
        resources.memory = memory_for_engines(resources.memory);
        if (definition.layouts.iter()).all(|layout| layout.pages <= 1 || layout.has_small_tables) {
            resources.memory =
                (resources.memory).min(SMALL_SEARCH_BYTES * resources.threads as u64);
        }
        SweepEngine {
            bundles: definition.bundles().collect(),
            built: vec![OnceLock::new(); definition.tasks.len()],
            pool: Pool::new(resources),
            question,
            definition,
            resources,
        }
    }

    fn bundle_of(&self, page: u64) -> Option<&Bundle> {
        let bundles = &self.bundles;
        bundles.get(bundles.partition_point(|bundle| bundle.pages.end <= page))
    }

    fn build_task(&self, task: usize, resources: Resources) -> Result<Built> {
        let Task { number, height, .. } = &self.definition.tasks[task];
        let (number, height, inner) = (*number, height.as_ref(), self.definition.layout_of(task));
        let (search, layout) = (self.question.search_at(number, height)?, inner.layout());
        if inner.borders.is_some() && inner.borders != Some(borders(&search, &layout)?) {
            return Err(foreign_layout("it would cut the pages at other borders"));
        }
        let engine = build(&search, &layout, resources)
            .map_err(|error| self.question.error_at(number, error))?;
        if self.built[task].get().is_none() {
            let _ = self.built[task].set(BuiltTask {
                expected: engine.expected_counts()?,
                later_revisions: engine
                    .revision(0)
                    .saturating_sub(revision_in_first_sweeps(Method::of(&layout))),
            });
        }
        Ok(Built { search, engine })
    }

    /// How many of the first tasks it has counted, and their sum. It builds those that ran in another process.
    fn count(&self, must_pause: &dyn Fn() -> bool) -> Result<(usize, Counts)> {
        self.pool.drop_idle();
        let mut total = self.definition.finished_counts();
        let one_thread = Resources {
            threads: 1,
            ..self.resources
        };
        for task in self.definition.finished_tasks..self.built.len() {
            leave_if_dismissed();
            let built = &self.built[task];
            let is_new = self.definition.layout_of(task).pages > 0 && built.get().is_none();
            if is_new {
                self.build_task(task, one_thread)?;
            }
            total += built.get().map(|built| built.expected).unwrap_or_default();
            if is_new && must_pause() {
                return Ok((task + 1, total));
            }
        }
        Ok((self.built.len(), total))
    }

    fn run_task(&self, task: usize, page: u64, control: &Control) -> Result<Tally, Halt> {
        let (pages, mut tally) = (self.definition.layout_of(task).pages, Tally::default());
        if pages == 0 {
            return Ok(tally);
        }
        let lease = self.pool.lease(task, pages, control, &|resources| {
            self.build_task(task, resources)
        })?;
        let Built { search, engine } = lease.built();
        let (mut batch, number) = (engine.new_batch(), self.definition.tasks[task].number);
        for index in 0..engine.batches(page) {
            batch.generate(page, index, control)?;
            let outcome = batch.fill_and_probe(page, index, control);
            tally.add(outcome.map_err(|halt| match halt {
                Halt::Failed(error) => Halt::Failed(self.question.error_at(number, error)),
                other => other,
            })?);
            if search.goal() == Goal::First {
                tally.keep_first(search.instance());
            }
            tally.keep_within(control)?;
        }
        // Each task answers for its own audit, which another's must not cover up.
        if let Some(fault) = tally.fault() {
            tally.audit.check(false, fault);
        }
        tally.give_to_search(number as u32);
        let counts = tally.counted.into_iter();
        tally.counted = (counts.map(|(key, count)| (key | number as u64, count))).collect();
        Ok(tally)
    }
}

impl Engine for SweepEngine {
    fn revision(&self, page: u64) -> u32 {
        let bundle = self.bundle_of(page).into_iter();
        let tasks = bundle.flat_map(|bundle| bundle.tasks.clone());
        let revisions = tasks.filter_map(|task| Some(self.built[task].get()?.later_revisions));
        revisions.fold(FIRST_REVISION, u32::wrapping_add)
    }

    fn new_batch(&self) -> Box<dyn Batch + '_> {
        Box::new(self)
    }

    fn footprint(&self) -> Footprint {
        Footprint {
            workers: self.resources.threads,
            bytes: self.resources.memory,
            demand: None,
        }
    }

    fn expected_counts(&self) -> Result<Counts> {
        Ok(self.count(&|| false)?.1)
    }

    fn count_until(&self, must_pause: &dyn Fn() -> bool) -> Result<Option<(usize, Counts)>> {
        Ok(Some(self.count(must_pause)?).filter(|&(tasks, _)| tasks < self.built.len()))
    }

    fn explanation(&self) -> Explanation {
        let SweepDefinition { layouts, tasks, .. } = &self.definition;
        let engines = BTreeSet::from_iter(layouts.iter().map(|layout| layout.engine.name()));
        let engines = Vec::from_iter(engines).join(" or ");
        let grows = tasks.iter().any(|task| task.height.is_some());
        Explanation {
            reason: match (grows, self.question.values().len()) {
                (true, _) => format!(
                    "the box grows in rounds until it holds a solution; each round is a search by {engines}"
                ),
                (false, 1) => format!("it is one search by {engines}"),
                (false, searches) => {
                    format!("each of the {searches} values has a search of its own, by {engines}")
                }
            },
            paging: "a page is a page of a large search, or several whole small ones".into(),
            lemmas: self.definition.lemmas.clone(),
            ..Explanation::default()
        }
    }
}

impl Batch for &SweepEngine {
    fn fill_and_probe(&mut self, page: u64, _index: u64, control: &Control) -> Result<Tally, Halt> {
        let bundle = self.bundle_of(page).expect("the page is one of the sweep");
        let mut tally = Tally::default();
        for task in bundle.tasks.clone() {
            tally.add(self.run_task(task, page - bundle.pages.start, control)?);
            tally.keep_within(control)?;
        }
        Ok(tally)
    }
}
