//! Runs a page of a sweep on the engines of its tasks.

use std::sync::{Arc, OnceLock};

use super::definition::{Bundle, SweepDefinition, Task};
use super::pool::{Built, Pool};
use crate::Result;
use crate::crew::leave_if_dismissed;
use crate::engine::registry::{borders, build, revision_of_all};
use crate::engine::shared::paging::foreign_layout;
use crate::engine::{Batch, Control, Counts, Engine, Halt, Method, Resources, Tally};
use crate::plan::{Goal, Question};

/// What a search of one page, or with small tables, is given at most, if the sweep has no larger one. The rest of the memory
/// is then left to the solutions.
pub const SMALL_SEARCH_BYTES: u64 = 100 << 20;

/// An engine's advice on memory adds a fifth, so following it leaves the engine enough.
pub fn memory_for_engines(memory: u64) -> u64 {
    memory / 6 * 5
}

pub struct SweepEngine {
    question: Arc<Question>,
    definition: SweepDefinition,
    bundles: Vec<Bundle>,
    /// For the engines of all tasks together.
    resources: Resources,
    pool: Pool,
    /// Of each task whose engine has been built.
    expected: Vec<OnceLock<Counts>>,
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
            expected: vec![OnceLock::new(); definition.tasks.len()],
            pool: Pool::new(resources),
            question,
            definition,
            resources,
        }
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
        if self.expected[task].get().is_none() {
            let _ = self.expected[task].set(engine.expected_counts()?);
        }
        Ok(Built { search, engine })
    }

    /// How many of the first tasks it has counted, and their sum. It builds those that ran in another process.
    fn count(&self, must_pause: &dyn Fn() -> bool) -> Result<(usize, Counts)> {
        self.pool.drop_idle();
        let mut total = self.definition.finished_counts();
        for task in self.definition.finished_tasks..self.expected.len() {
            leave_if_dismissed();
            let is_new =
                self.definition.layout_of(task).pages > 0 && self.expected[task].get().is_none();
            if is_new {
                self.build_task(
                    task,
                    Resources {
                        threads: 1,
                        ..self.resources
                    },
                )?;
            }
            total += self.expected[task].get().copied().unwrap_or_default();
            if is_new && must_pause() {
                return Ok((task + 1, total));
            }
        }
        Ok((self.expected.len(), total))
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
            tally.add(batch.fill_and_probe(control)?);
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
    fn revision(&self) -> u32 {
        revision_of_all()
    }

    fn batches(&self, _page: u64) -> u64 {
        1
    }

    fn new_batch(&self) -> Box<dyn Batch + '_> {
        Box::new(SweepBatch {
            engine: self,
            page: 0,
        })
    }

    fn workers(&self) -> usize {
        self.resources.threads
    }

    fn memory_bytes(&self) -> u64 {
        self.resources.memory
    }

    fn expected_counts(&self) -> Result<Counts> {
        Ok(self.count(&|| false)?.1)
    }

    fn count_until(&self, must_pause: &dyn Fn() -> bool) -> Result<Option<(usize, Counts)>> {
        Ok(Some(self.count(must_pause)?).filter(|&(tasks, _)| tasks < self.expected.len()))
    }

    fn method(&self) -> Method {
        let mut engines = Vec::from_iter(
            self.definition
                .layouts
                .iter()
                .map(|layout| layout.engine.name()),
        );
        engines.sort_unstable();
        engines.dedup();
        let engines = engines.join(" or ");
        Method {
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
            ..Method::default()
        }
    }
}

struct SweepBatch<'a> {
    engine: &'a SweepEngine,
    page: u64,
}

impl Batch for SweepBatch<'_> {
    fn generate(
        &mut self,
        page: u64,
        _index: u64,
        control: &Control,
    ) -> std::result::Result<(), Halt> {
        self.page = page;
        control.check()
    }

    fn fill_and_probe(&mut self, control: &Control) -> std::result::Result<Tally, Halt> {
        let bundles = &self.engine.bundles;
        let bundle = &bundles[bundles.partition_point(|bundle| bundle.pages.end <= self.page)];
        let mut tally = Tally::default();
        for task in bundle.tasks.clone() {
            tally.add(
                self.engine
                    .run_task(task, self.page - bundle.pages.start, control)?,
            );
            tally.keep_within(control)?;
        }
        Ok(tally)
    }
}
