//! Plans the searches of a sweep, a round at a time, and packs the small ones into pages.

use std::collections::{HashMap, HashSet};

use super::cost;
use super::definition::{InnerLayout, Round, SweepDefinition, Task};
use super::engine::{SMALL_SEARCH_BYTES, memory_for_engines};
use super::rounds::{PastRound, Planned, next_height, planned_round};
use crate::congruence::{Lemma, Trimmed};
use crate::crew::leave_if_dismissed;
use crate::engine::registry::{Chosen, borders, choose};
use crate::engine::shared::density::cost_of_solutions;
use crate::engine::shared::memory::too_little_memory;
use crate::engine::{Counts, Demand, Method, Resources, SHARD_MEMORY};
use crate::plan::Tuning;
use crate::problem::quantity::MAX_SMALL_BOUND;
use crate::problem::{EngineChoice, FIRST_HEIGHT, Numeral, Question, Search};
use crate::{Error, Result};

/// What the layouts of a sweep depend on, besides its question.
#[derive(Debug, Clone)]
pub struct Planning {
    pub tuning: Tuning,
    pub resources: Resources,
    pub is_shard: bool,
}

impl Planning {
    fn plan(
        &self,
        search: Search,
        height: Option<Numeral>,
        engine: EngineChoice,
        tuning: &Tuning,
    ) -> Result<Planned> {
        let chosen = self.choose(&search, engine, tuning)?;
        let cost = match chosen.layout.pages {
            0 => 0.0,
            _ if chosen.layout.engine == EngineChoice::Fibre => chosen.cost,
            _ => chosen.cost + cost_of_solutions(&chosen.layout.searched(&search)?.0),
        };
        Ok(Planned {
            height,
            search,
            chosen,
            cost,
        })
    }

    /// The layout of one search. One that cannot be built is refused now, and not when its turn comes.
    fn choose(&self, search: &Search, engine: EngineChoice, tuning: &Tuning) -> Result<Chosen> {
        let mut resources = self.resources;
        resources.memory = memory_for_engines(resources.memory);
        let fitted = match self.is_shard {
            true => memory_for_engines(SHARD_MEMORY),
            false => resources.memory,
        };
        let choice = choose(search, engine, tuning, fitted, true)?;
        let demand = Demand {
            shared: choice.least_memory,
            worker: 0,
            least_worker: 0,
        };
        match choice.least_memory > resources.memory {
            true => Err(too_little_memory(resources, demand)),
            false => Ok(choice),
        }
    }
}

impl SweepDefinition {
    /// With nothing planned yet.
    pub fn new(question: &Question) -> SweepDefinition {
        SweepDefinition {
            decisions: question.decisions().cloned(),
            ..SweepDefinition::default()
        }
    }

    /// Begins a round of these searches, each with its height.
    fn with_round(
        self,
        searches: impl Iterator<Item = (usize, Option<Numeral>)>,
    ) -> SweepDefinition {
        let round = Some(Round {
            searches: searches.collect(),
            planned: 0,
        });
        SweepDefinition { round, ..self }
    }

    /// Plans one more search, and goes on until the round is planned or it `must_pause`. Where it pauses makes no
    /// difference to the pages.
    pub fn planned_until(
        mut self,
        question: &Question,
        planning: &Planning,
        must_pause: &dyn Fn() -> bool,
    ) -> Result<SweepDefinition> {
        // Shards cannot tell each other of a solution, so they search the whole box.
        if planning.is_shard && question.spec().grows() && question.is_unbounded() {
            return Err(Error::Usage("shards cannot tell each other that the first solution is found, so they need a bound; give one".into()));
        }
        self.decisions = question.decisions().cloned();
        if self.tasks.is_empty() && self.round.is_none() && question.is_decided() {
            let height =
                (question.spec().grows() && !planning.is_shard).then(|| Numeral::new(FIRST_HEIGHT));
            self = self
                .with_round((0..question.values().len()).map(|number| (number, height.clone())));
        }
        let Some(mut round) = self.round.take() else {
            return Ok(self);
        };
        let (searches, min_pages) = (round.searches.len() as u64, planning.tuning.min_pages);
        let tuning = Tuning {
            min_pages: min_pages.map(|pages| pages.div_ceil(searches.max(1))),
            ..planning.tuning.clone()
        };
        let mut known: HashMap<InnerLayout, usize> =
            self.layouts.iter().cloned().zip(0..).collect();
        let with_root = self.searches_with_root();
        while let Some((number, height)) = round.searches.get(round.planned).cloned() {
            leave_if_dismissed();
            // Release 0.2.0 let `root` stand in for a named engine, which may not serve the further rounds.
            let engine = match question.spec().engine {
                named if named == EngineChoice::Root || !with_root.contains(&number) => named,
                _ => EngineChoice::Auto,
            };
            let Planned {
                height,
                search,
                chosen,
                cost: whole_cost,
            } = planned_round(question, height, |height| {
                let search = question.search_at(number, height.as_ref())?;
                (planning.plan(search, height, engine, &tuning))
                    .map_err(|error| question.error_at(number, error))
            })?;
            let Chosen {
                layout,
                cost,
                least_memory,
            } = chosen;
            let (searched, _) = layout.searched(&search)?;
            for lemma in Lemma::statements(Trimmed::lemma_of(&searched).as_ref()) {
                if !self.lemmas.contains(&lemma) {
                    self.lemmas.push(lemma);
                }
            }
            let inner = InnerLayout {
                borders: (layout.pages > 1)
                    .then(|| borders(&search, &layout))
                    .transpose()?,
                has_small_tables: layout.pages > 1
                    && cost < cost::SMALL_SEARCH.get()
                    && least_memory < SMALL_SEARCH_BYTES / 2,
                engine: layout.engine,
                pages: layout.pages,
                definition: layout.definition,
            };
            let layout = *known.entry(inner).or_insert_with_key(|inner| {
                self.layouts.push(inner.clone());
                self.layouts.len() - 1
            });
            let cost = (whole_cost / 1e3) as u64;
            self.tasks.push(Task {
                number,
                height,
                layout,
                cost,
            });
            round.planned += 1;
            if must_pause() {
                break;
            }
        }
        let has_room = self.bundle(searches, min_pages);
        if round.planned < round.searches.len() {
            self.bundles
                .truncate(self.bundles.len() - usize::from(has_room));
            self.round = Some(round);
        }
        Ok(self)
    }

    /// For an estimate: as many of `searches` as it plans before it `must_pause`.
    pub fn sample(
        question: &Question,
        planning: &Planning,
        searches: impl Iterator<Item = (usize, Option<Numeral>)>,
        must_pause: &dyn Fn() -> bool,
    ) -> Result<SweepDefinition> {
        let sweep = SweepDefinition::new(question).with_round(searches);
        let mut sweep = sweep.planned_until(question, planning, must_pause)?;
        sweep.tasks.sort_by_key(|task| task.number);
        sweep.bundles.clear();
        sweep.bundle(question.values().len() as u64, planning.tuning.min_pages);
        Ok(sweep)
    }

    fn searches_with_root(&self) -> HashSet<usize> {
        let is_root = Vec::from_iter(self.methods().map(|method| method == Method::Root));
        let tasks = self.tasks.iter().filter(|task| is_root[task.layout]);
        tasks.map(|task| task.number).collect()
    }

    /// Packs the tasks that are in no bundle into new ones, and says whether the last has room for more.
    fn bundle(&mut self, searches: u64, min_pages: Option<u64>) -> bool {
        let most_tasks = (searches / min_pages.unwrap_or(1)).max(1) as usize;
        let (mut has_room, mut cost) = (false, 0.0);
        for task in self.bundles.iter().sum()..self.tasks.len() {
            let is_small = self.layout_of(task).pages <= 1;
            if !(is_small && has_room) {
                self.bundles.push(0);
                cost = 0.0;
            }
            let length = self.bundles.last_mut().expect("a bundle is open");
            *length += 1;
            cost += self.tasks[task].cost as f64 * 1e3 + cost::TASK.get();
            has_room = is_small && cost < cost::BUNDLE.get() && *length < most_tasks;
        }
        has_room
    }

    /// Knows what the first `tasks` tasks add up to.
    pub fn counted(&self, tasks: usize, counts: Counts) -> SweepDefinition {
        SweepDefinition {
            finished_tasks: tasks,
            finished_counts: (counts.stored, counts.probed),
            ..self.clone()
        }
    }

    /// Begins one more round, for the searches with these numbers. The rounds so far went through `counts`.
    pub fn grown(&self, question: &Question, numbers: &[usize], counts: Counts) -> SweepDefinition {
        let (mut rounds, methods) = (
            vec![Vec::new(); question.values().len()],
            Vec::from_iter(self.methods()),
        );
        for (_, task) in self.whole_tasks() {
            rounds[task.number].extend(
                task.height
                    .as_ref()
                    .map(|height| past_round(task, height, methods[task.layout])),
            );
        }
        let is_alone = numbers.len() == 1 && question.spec().most_rows() == 1;
        let height =
            |number: usize| next_height(&rounds[number], question.variables().len(), is_alone);
        let searches = numbers.iter().map(|&number| (number, height(number)));
        self.counted(self.tasks.len(), counts).with_round(searches)
    }

    /// Whether a round to `height` costs less than the last `pages` of the latest round, which has one task.
    pub fn is_worth_giving_up(&self, question: &Question, height: &Numeral, pages: u64) -> bool {
        let compared = || {
            let last = self.tasks.last()?;
            let own = self
                .whole_tasks()
                .filter(|(place, task)| task.number == last.number && *place < self.finished_tasks);
            let (_, finished) = own.last()?;
            // A round that follows one given up has a height, unless the whole box was as cheap. It stays, then.
            let reach = question.reach().filter(|_| self.given_up.is_empty());
            let (reached, aim) = (
                finished.height.as_ref()?,
                last.height.as_ref().or(reach.as_ref())?,
            );
            let [before, now] = [(finished, reached), (last, aim)].map(|(task, height)| {
                past_round(
                    task,
                    height,
                    Method::of(&self.layouts[task.layout].layout()),
                )
            });
            let rest = now.cost * pages as f64 / self.layouts[last.layout].pages as f64;
            let has_begun = pages < self.layouts[last.layout].pages;
            Some(has_begun && height < aim && before.cost_between(&now, height)? < rest)
        };
        compared() == Some(true)
    }

    /// Ends the latest round, which has one task, after the first `pages` of the sweep. Those went through `counts`.
    /// Then begins one to this lower height.
    pub fn given_up_for(&self, height: Numeral, pages: u64, counts: Counts) -> SweepDefinition {
        let (mut sweep, task) = (self.counted(self.tasks.len(), counts), self.tasks.len() - 1);
        let before = self.pages() - self.layout_of(task).pages;
        sweep.given_up.insert(task, pages - before);
        sweep.with_round([(self.tasks[task].number, Some(height))].into_iter())
    }
}

fn past_round<'a>(task: &Task, height: &'a Numeral, method: Method) -> PastRound<'a> {
    PastRound {
        height,
        cost: task.cost.max(1) as f64 * 1e3,
        method,
    }
}

/// A height at which a question without a bound takes about a minute.
pub fn height_to_estimate(question: &Question, planning: &Planning) -> Numeral {
    let is_cheap = |height: &Numeral| {
        let planned = question.search_at(0, Some(height)).and_then(|search| {
            planning.plan(search, None, question.spec().engine, &planning.tuning)
        });
        planned.is_ok_and(|planned| {
            planned.cost * (question.values().len() as f64) < cost::ESTIMATED_SEARCH.get()
        })
    };
    let heights = (1..=MAX_SMALL_BOUND.ilog2()).map(|bits| Numeral::new(1u64 << bits));
    (heights.take_while(is_cheap).last()).unwrap_or(Numeral::new(FIRST_HEIGHT))
}
