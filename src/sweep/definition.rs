//! The stored definition of the pages of a sweep.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::Result;
use crate::engine::shared::paging::foreign_layout;
use crate::engine::{Counts, Layout, Method};
use crate::problem::{Decisions, EngineChoice, Numeral, Question};

/// The layout of one search. Small searches of a sweep often share one.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct InnerLayout {
    pub engine: EngineChoice,
    pub pages: u64,
    pub definition: String,
    /// The hash of its borders, if it has more than one page.
    pub borders: Option<u64>,
    /// It has several pages, but only for its solutions or for `min_pages`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_small_tables: bool,
}

/// One search of the sweep, as far as one height. It is stored as a list, since there may be very many.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "StoredTask", into = "StoredTask")]
pub struct Task {
    /// Of the values of the parameters.
    pub number: usize,
    /// `None` for the whole box.
    pub height: Option<Numeral>,
    /// An index into `layouts`.
    pub layout: usize,
    /// By the engine's model, in microseconds.
    pub cost: u64,
}

type StoredTask = (usize, Option<Numeral>, usize, u64);

impl From<StoredTask> for Task {
    fn from((number, height, layout, cost): StoredTask) -> Task {
        Task {
            number,
            height,
            layout,
            cost,
        }
    }
}

impl From<Task> for StoredTask {
    fn from(task: Task) -> StoredTask {
        (task.number, task.height, task.layout, task.cost)
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SweepDefinition {
    pub layouts: Vec<InnerLayout>,
    pub tasks: Vec<Task>,
    /// Cuts the tasks into **bundles** of these lengths. A bundle of several tasks is one page, and a
    /// bundle of one has the pages of that task.
    pub bundles: Vec<usize>,
    /// So many of the first tasks need not be counted again, and they have these counts, stored and probed.
    pub finished_tasks: usize,
    pub finished_counts: (u128, u128),
    /// Those that any task may rest on.
    pub lemmas: Vec<String>,
    /// Those of the question. Release 0.2.0 stored none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub decisions: Option<Decisions>,
    /// The round that is being planned. Its latest tasks may be in no bundle yet.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub round: Option<Round>,
    /// Tasks that were **given up** for one to a lower height, each with the number of its first pages that remain.
    /// They prove nothing. `Header::extends` reads this key.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub given_up: BTreeMap<usize, u64>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Round {
    /// The number and the height of each.
    pub searches: Vec<(usize, Option<Numeral>)>,
    /// So many of them are tasks.
    pub planned: usize,
}

#[derive(Debug, Clone)]
pub struct Bundle {
    pub tasks: Range<usize>,
    pub pages: Range<u64>,
}

impl InnerLayout {
    pub fn layout(&self) -> Layout {
        Layout {
            engine: self.engine,
            pages: self.pages,
            definition: self.definition.clone(),
        }
    }
}

impl SweepDefinition {
    /// Refuses a definition that does not fit the question or its own pages.
    pub fn read(question: &Question, layout: &Layout) -> Result<SweepDefinition> {
        let sweep: SweepDefinition = layout.read()?;
        let mut is_searched = vec![false; question.values().len()];
        let unplanned =
            (sweep.round.iter()).flat_map(|round| round.searches.iter().skip(round.planned));
        let mut numbers =
            (sweep.tasks.iter().map(|task| task.number)).chain(unplanned.map(|search| search.0));
        let bundled =
            (sweep.bundles.iter()).try_fold(0usize, |sum, &length| sum.checked_add(length));
        let mut mark = |number: usize| is_searched.get_mut(number).map(|flag| *flag = true);
        let is_small = |task| sweep.layout_of(task).pages <= 1;
        let fits = numbers.all(|number| mark(number).is_some())
            && (sweep.tasks.iter()).all(|task| task.layout < sweep.layouts.len())
            && (sweep.tasks.is_empty() || !is_searched.contains(&false))
            && !sweep.bundles.contains(&0)
            && bundled.is_some_and(|bundled| {
                bundled == sweep.tasks.len() || bundled < sweep.tasks.len() && sweep.round.is_some()
            })
            && sweep.finished_tasks <= sweep.tasks.len()
            && sweep.given_up.iter().all(|(&task, &pages)| {
                task < sweep.finished_tasks && (1..sweep.layout_of(task).pages).contains(&pages)
            })
            && sweep.pages() == layout.pages
            && (sweep.bundles()).all(|mut b| b.tasks.len() == 1 || b.tasks.all(is_small));
        (fits.then_some(sweep))
            .ok_or_else(|| foreign_layout("its searches are not those of the sweep"))
    }

    /// Those in a stored definition, which are needed to build the question that `read` takes.
    pub fn decisions_in(definition: &str) -> Option<Decisions> {
        #[derive(Deserialize)]
        struct Key {
            decisions: Decisions,
        }
        Some(serde_json::from_str::<Key>(definition).ok()?.decisions)
    }

    /// Whether every search of the latest round has its pages.
    pub fn is_planned(&self) -> bool {
        !self.tasks.is_empty() && self.round.is_none()
    }

    /// Whether it has the pages of `other`, and any further ones are those that `other` has yet to plan.
    pub fn continues(&self, other: &SweepDefinition) -> bool {
        let decisions = self.decisions.as_ref().zip(other.decisions.as_ref());
        self.layouts.starts_with(&other.layouts)
            && self.tasks.starts_with(&other.tasks)
            && self.bundles.starts_with(&other.bundles)
            && self.given_up == other.given_up
            && decisions.is_none_or(|(own, other)| own.tried >= other.tried)
            && (!other.is_planned() || self.is_planned() && self.tasks.len() == other.tasks.len())
    }

    pub fn layout_of(&self, task: usize) -> &InnerLayout {
        &self.layouts[self.tasks[task].layout]
    }

    pub fn bundles(&self) -> impl Iterator<Item = Bundle> {
        self.bundles
            .iter()
            .scan((0, 0u64), |(task, page), &length| {
                let pages = match (length, self.given_up.get(task)) {
                    (1, Some(&pages)) => pages,
                    (1, None) => self.layout_of(*task).pages.max(1),
                    _ => 1,
                };
                let bundle = Bundle {
                    tasks: *task..*task + length,
                    pages: *page..page.saturating_add(pages),
                };
                (*task, *page) = (bundle.tasks.end, bundle.pages.end);
                Some(bundle)
            })
    }

    pub fn pages(&self) -> u64 {
        self.bundles().last().map_or(0, |bundle| bundle.pages.end)
    }

    pub fn finished_counts(&self) -> Counts {
        let (stored, probed) = self.finished_counts;
        Counts { stored, probed }
    }

    /// Of each layout.
    pub fn methods(&self) -> impl Iterator<Item = Method> {
        self.layouts.iter().map(|inner| Method::of(&inner.layout()))
    }

    /// It is named after the engine of its dearest task.
    pub fn to_layout(&self) -> Layout {
        let dearest = (0..self.tasks.len()).max_by_key(|&task| self.tasks[task].cost);
        Layout {
            engine: dearest.map_or(EngineChoice::Root, |task| self.layout_of(task).engine),
            pages: self.pages(),
            definition: serde_json::to_string(self).expect("a definition is plain data"),
        }
    }

    /// With their places, the tasks that are or will be searched whole.
    pub fn whole_tasks(&self) -> impl Iterator<Item = (usize, &Task)> {
        (self.tasks.iter().enumerate()).filter(|(place, _)| !self.given_up.contains_key(place))
    }

    /// The task of the latest round, if that has no other and is not yet counted.
    pub fn lone_task(&self) -> Option<&Task> {
        let is_alone = self.is_planned() && self.finished_tasks + 1 == self.tasks.len();
        self.tasks.last().filter(|_| is_alone)
    }

    /// The searches that could go on to a greater height, each with the height that it has reached.
    /// An obstruction holds at every height.
    pub fn growing(&self, question: &Question) -> Vec<(usize, &Numeral)> {
        let mut reached = vec![None; question.values().len()];
        for (place, task) in self.whole_tasks() {
            reached[task.number] =
                (task.height.as_ref()).filter(|_| self.layout_of(place).pages > 0);
        }
        reached
            .into_iter()
            .enumerate()
            .filter_map(|(number, height)| Some((number, height?)))
            .collect()
    }
}
