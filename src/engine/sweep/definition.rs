//! The stored definition of the pages of a sweep.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::Result;
use crate::engine::shared::paging::foreign_layout;
use crate::engine::{Counts, Layout};
use crate::plan::{EngineChoice, Question};

/// The layout of one search. Small searches of a sweep often share one.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct InnerLayout {
    pub engine: EngineChoice,
    pub pages: u64,
    pub definition: String,
    /// The hash of its borders, if it has more than one page.
    pub borders: Option<u64>,
}

/// One search of the sweep, as far as one height. It is stored as a list, since there may be very many.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "StoredTask", into = "StoredTask")]
pub struct Task {
    /// Of the values of the parameters.
    pub number: usize,
    /// `None` for the whole box.
    pub height: Option<u64>,
    /// An index into `layouts`.
    pub layout: usize,
    /// By the engine's model, in microseconds.
    pub cost: u64,
}

type StoredTask = (usize, Option<u64>, usize, u64);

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
    /// The tasks of the finished rounds, and the tuples that they stored and probed.
    pub finished_tasks: usize,
    pub finished_counts: (u128, u128),
    /// Those that any task may rest on.
    pub lemmas: Vec<String>,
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
        let is_known = |task: &Task| {
            task.layout < sweep.layouts.len()
                && is_searched
                    .get_mut(task.number)
                    .map(|flag| *flag = true)
                    .is_some()
        };
        let fits = sweep.tasks.iter().all(is_known)
            && !is_searched.contains(&false)
            && !sweep.bundles.contains(&0)
            && sweep
                .bundles
                .iter()
                .try_fold(0usize, |sum, &length| sum.checked_add(length))
                == Some(sweep.tasks.len())
            && sweep.finished_tasks <= sweep.tasks.len()
            && sweep.pages() == layout.pages
            && sweep.bundles().all(|bundle| {
                bundle.tasks.len() == 1
                    || bundle
                        .tasks
                        .clone()
                        .all(|task| sweep.layout_of(task).pages <= 1)
            });
        if fits {
            Ok(sweep)
        } else {
            Err(foreign_layout("its searches are not those of the sweep"))
        }
    }

    pub fn layout_of(&self, task: usize) -> &InnerLayout {
        &self.layouts[self.tasks[task].layout]
    }

    pub fn bundles(&self) -> impl Iterator<Item = Bundle> {
        self.bundles
            .iter()
            .scan((0, 0u64), |(task, page), &length| {
                let pages = if length == 1 {
                    self.layout_of(*task).pages.max(1)
                } else {
                    1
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
        Counts {
            stored: self.finished_counts.0,
            probed: self.finished_counts.1,
        }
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

    /// The searches that could go on to a greater height, each with the height that it has reached.
    /// An obstruction holds at every height.
    pub fn growing(&self, question: &Question) -> Vec<(usize, u64)> {
        let mut reached = vec![None; question.values().len()];
        for (place, task) in self.tasks.iter().enumerate() {
            reached[task.number] = task.height.filter(|_| self.layout_of(place).pages > 0);
        }
        reached
            .into_iter()
            .enumerate()
            .filter_map(|(number, height)| Some((number, height?)))
            .collect()
    }
}
