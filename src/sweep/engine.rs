//! Runs a page of a sweep on the engines of its tasks.

use std::sync::{Arc, OnceLock};

use super::definition::{Bundle, SweepDefinition, Task};
use super::pool::{Built, Pool};
use crate::Result;
use crate::crew::leave_if_dismissed;
use crate::engine::registry::{borders, build};
use crate::engine::shared::paging::foreign_layout;
use crate::engine::{
    Batch, Control, Counts, Engine, Explanation, Footprint, Halt, Resources, Tally,
};
use crate::problem::{Goal, Question};

/// What a search of one page, or with small tables, is given at most, if the sweep has no larger one. The rest of the memory
/// is then left to the solutions.
pub const SMALL_SEARCH_BYTES: u64 = 100 << 20;

/// An engine's advice on memory adds a fifth, so following it leaves the engine enough.
pub fn memory_for_engines(memory: u64) -> u64 {
    memory / 6 * 5
}

/// The revision of a page is this plus those of its searches. Release 0.2.0 gave all pages one number, below this.
const FIRST_REVISION: u32 = 100;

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
    revision: u32,
}

impl SweepEngine {
    pub fn new(
        question: Arc<Question>,
        definition: SweepDefinition,
        resources: Resources,
    ) -> SweepEngine {
        let mut memory = memory_for_engines(resources.memory);
        if definition
            .layouts
            .iter()
            .all(|layout| layout.pages <= 1 || layout.has_small_tables)
        {
            memory = memory.min(SMALL_SEARCH_BYTES * resources.threads as u64);
        }
        let resources = Resources {
            memory,
            ..resources
        };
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
        let (Task { number, height, .. }, inner) =
            (self.definition.tasks[task], self.definition.layout_of(task));
        let (search, layout) = (self.question.search_at(number, height)?, inner.layout());
        if inner.borders.is_some() && inner.borders != Some(borders(&search, &layout)?) {
            return Err(foreign_layout("it would cut the pages at other borders"));
        }
        let engine = build(&search, &layout, resources)
            .map_err(|error| self.question.error_at(number, error))?;
        if self.built[task].get().is_none() {
            let _ = self.built[task].set(BuiltTask {
                expected: engine.expected_counts()?,
                revision: engine.revision(0),
            });
        }
        Ok(Built { search, engine })
    }

    /// How many of the first tasks it has counted, and their sum. It builds those that ran in another process.
    fn count(&self, must_pause: &dyn Fn() -> bool) -> Result<(usize, Counts)> {
        self.pool.drop_idle();
        let mut total = self.definition.finished_counts();
        for task in self.definition.finished_tasks..self.built.len() {
            leave_if_dismissed();
            let is_new =
                self.definition.layout_of(task).pages > 0 && self.built[task].get().is_none();
            if is_new {
                self.build_task(
                    task,
                    Resources {
                        threads: 1,
                        ..self.resources
                    },
                )?;
            }
            total += self.built[task]
                .get()
                .map(|built| built.expected)
                .unwrap_or_default();
            if is_new && must_pause() {
                return Ok((task + 1, total));
            }
        }
        Ok((self.built.len(), total))
    }

    /// Each solution is preceded by the number of its search.
    fn run_task(
        &self,
        task: usize,
        page: u64,
        control: &Control,
    ) -> std::result::Result<Tally, Halt> {
        let (pages, mut tally) = (self.definition.layout_of(task).pages, Tally::default());
        if pages == 0 {
            return Ok(tally);
        }
        let lease = self.pool.lease(task, pages, control, &|resources| {
            self.build_task(task, resources)
        })?;
        let Built { search, engine } = lease.built();
        let mut batch = engine.new_batch();
        for index in 0..engine.batches(page) {
            batch.generate(page, index, control)?;
            tally.add(batch.fill_and_probe(page, index, control)?);
            if search.goal() == Goal::First {
                let best = tally
                    .solutions
                    .drain(..)
                    .min_by_key(|solution| search.instance().rank(solution));
                tally.solutions.extend(best);
            }
            tally.keep_within(control)?;
        }
        // Each task answers for its own audit, which another's must not cover up.
        if let Some(fault) = tally.fault() {
            tally.audit.check(false, fault);
        }
        let number = self.definition.tasks[task].number;
        tally
            .solutions
            .iter_mut()
            .for_each(|solution| solution.insert(0, number as i128));
        tally.counted = tally
            .counted
            .into_values()
            .map(|count| (number as u64, count))
            .collect();
        Ok(tally)
    }
}

impl Engine for SweepEngine {
    fn revision(&self, page: u64) -> u32 {
        let tasks = self
            .bundle_of(page)
            .into_iter()
            .flat_map(|bundle| bundle.tasks.clone());
        let revisions = tasks.filter_map(|task| Some(self.built[task].get()?.revision));
        revisions.fold(FIRST_REVISION, u32::wrapping_add)
    }

    fn batches(&self, _page: u64) -> u64 {
        1
    }

    fn new_batch(&self) -> Box<dyn Batch + '_> {
        Box::new(SweepBatch { engine: self })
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
        let mut engines = Vec::from_iter(
            self.definition
                .layouts
                .iter()
                .map(|layout| layout.engine.name()),
        );
        engines.sort_unstable();
        engines.dedup();
        let engines = engines.join(" or ");
        Explanation {
            reason: match (
                self.definition
                    .tasks
                    .iter()
                    .any(|task| task.height.is_some()),
                self.question.values().len(),
            ) {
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

struct SweepBatch<'a> {
    engine: &'a SweepEngine,
}

impl Batch for SweepBatch<'_> {
    fn fill_and_probe(
        &mut self,
        page: u64,
        _index: u64,
        control: &Control,
    ) -> std::result::Result<Tally, Halt> {
        let bundle = self
            .engine
            .bundle_of(page)
            .expect("the page is one of the sweep");
        let mut tally = Tally::default();
        for task in bundle.tasks.clone() {
            tally.add(
                self.engine
                    .run_task(task, page - bundle.pages.start, control)?,
            );
            tally.keep_within(control)?;
        }
        Ok(tally)
    }
}
