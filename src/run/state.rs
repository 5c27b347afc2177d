//! What is known of a run: its search, its finished pages, and their sum.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use super::Progress;
use super::default_memory::default_memory;
use super::listing::Reached;
use super::solution_set::SolutionSet;
use crate::checkpoint::{
    self, Contents, Digest, Directory, Disk, Header, Notes, Origin, PageRecord, PageSet, Shard,
};
use crate::engine::{Counts, Layout, Method, lacks_solutions};
use crate::pipeline::process_cpu_time;
use crate::plan::Plan;
use crate::problem::{Numeral, Question, Solution};
use crate::sweep::SweepDefinition;
use crate::{Error, Result};

/// Until an engine has taken its memory, the solutions get the share that it must leave them.
pub(super) const LEAST_SHARE: u64 = 32;

#[derive(Debug, Clone)]
pub struct RunState {
    pub question: Arc<Question>,
    /// `None` for a single search.
    pub(super) sweep: Option<Arc<SweepDefinition>>,
    pub header: Header,
    pub notes: Notes,
    /// The `memory` that was asked for, which holds for listing the result too.
    pub(super) memory: Option<u64>,
    /// What was wrong with the files when they were read.
    pub damage: Vec<String>,
    /// The slots, in `header.shard`, of the finished pages.
    pub done: PageSet,
    pub representatives: SolutionSet,
    /// For each search, the rows of those before any limit. To count them may take a pass over the disk.
    pub(super) row_counts: OnceLock<Vec<u128>>,
    /// For `count`: the solutions that are not among those, by the number of their search.
    pub(super) counted: BTreeMap<u64, u128>,
    pub(super) page_digest: Digest,
    pub counts: Counts,
    page_millis: u64,
    /// If this process works on the run: its CPU time when it began, and that of the run then.
    clock: Option<(Duration, u64)>,
    /// Of the finished pages.
    revisions: BTreeSet<u32>,
    /// The release that began it is known to miss solutions of this question.
    lacks_solutions: bool,
    /// Only for a list by rising height.
    pub(super) listed_up_to: Option<Reached>,
    /// The number of pages from each.
    pub(super) origins: BTreeMap<Option<Arc<Origin>>, u64>,
}

/// Whether the pages add up to a count that was made without them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CountCheck {
    Matched,
    Failed(Counts),
    /// Pages are missing, or come from a revision that counted in another way.
    NotPossible,
}

impl RunState {
    /// Reads the run in `directory` without changing it; the run may be live.
    pub fn open(directory: &Path) -> Result<RunState> {
        RunState::from_contents(&read_existing(&Directory::open(directory)?)?)
    }

    pub fn from_contents(contents: &Contents) -> Result<RunState> {
        RunState::within(contents, None)
    }

    /// Reads a run with this `memory` in place of its own.
    pub(super) fn within(contents: &Contents, memory: Option<u64>) -> Result<RunState> {
        let question = question_in(&contents.header)?;
        let mut run = RunState::new(question, contents.header.clone(), contents.notes.clone())?;
        run.keep_to(memory.or(run.memory));
        run.damage = descriptions_of_damage(contents).collect();
        contents.for_each_record(|record| {
            run.add(&record, |_, _| {});
            Ok(())
        })?;
        run.require_same_borders()?;
        Ok(run)
    }

    pub(super) fn keep_to(&mut self, memory: Option<u64>) {
        self.memory = memory;
        (self.representatives).keep_within(memory.unwrap_or_else(default_memory) / LEAST_SHARE);
    }

    pub(super) fn from_plan(plan: &Plan, layout: Layout, shard: Shard) -> Result<RunState> {
        let header = Header {
            search: to_json(&plan.question.spec()),
            tuning: to_json(&plan.tuning),
            variables: plan.question.stored_length() as u8,
            engine: layout.engine.name().into(),
            pages: layout.pages,
            definition: layout.definition,
            shard,
        };
        RunState::new(plan.question.clone(), header, Notes::default())
    }

    /// Takes on a later state of its sweep.
    pub(super) fn extend(&mut self, sweep: SweepDefinition) {
        let layout = sweep.to_layout();
        self.header.engine = layout.engine.name().into();
        (self.header.pages, self.header.definition) = (layout.pages, layout.definition);
        (self.sweep, self.notes.expected) = (Some(sweep.into()), None);
        self.row_counts.take();
    }

    pub(super) fn new(question: Arc<Question>, header: Header, notes: Notes) -> Result<RunState> {
        let memory = notes.memory.unwrap_or_else(default_memory);
        let mut run = RunState {
            representatives: SolutionSet::new(&question, memory / LEAST_SHARE),
            row_counts: OnceLock::new(),
            question,
            sweep: None,
            counted: BTreeMap::new(),
            header,
            memory: notes.memory,
            notes,
            damage: Vec::new(),
            done: PageSet::default(),
            page_digest: Digest::default(),
            counts: Counts::default(),
            page_millis: 0,
            clock: None,
            revisions: BTreeSet::new(),
            lacks_solutions: false,
            listed_up_to: None,
            origins: BTreeMap::new(),
        };
        if !run.question.is_single() && !run.question.spec().table {
            run.sweep = Some(SweepDefinition::read(&run.question, &run.layout()?)?.into());
        }
        let is_forms = |layout: &Layout| Method::of(layout) == Method::Forms;
        let is_faulty = |number: usize, height: Option<&Numeral>, layout: &Layout| {
            (run.question.search_at(number, height))
                .is_ok_and(|search| lacks_solutions(&search, layout))
        };
        run.lacks_solutions = match &run.sweep {
            None => {
                (run.layout()).is_ok_and(|layout| is_forms(&layout) && is_faulty(0, None, &layout))
            }
            Some(sweep) => {
                let layouts = sweep
                    .layouts
                    .iter()
                    .map(|inner| Some(inner.layout()).filter(is_forms));
                let layouts = Vec::from_iter(layouts);
                sweep.tasks.iter().any(|task| {
                    (layouts[task.layout].as_ref())
                        .is_some_and(|layout| is_faulty(task.number, task.height.as_ref(), layout))
                })
            }
        };
        Ok(run)
    }

    /// Takes in a page of this shard that is not yet done, and calls `on_new` for new solutions.
    pub(super) fn add(
        &mut self,
        record: &PageRecord,
        mut on_new: impl FnMut(&Question, &Solution<'_>),
    ) {
        let slot = self.header.shard.slot_of(record.page);
        assert!(slot.is_some_and(|slot| self.done.insert(slot)));
        self.page_digest.add(record);
        for &(number, count) in &record.counted {
            let total = self.counted.entry(number).or_default();
            *total = total.saturating_add(count);
        }
        self.counts += Counts {
            stored: record.stored,
            probed: record.probed,
        };
        self.page_millis = self.page_millis.saturating_add(record.cpu_millis);
        self.revisions.insert(record.revision);
        *self.origins.entry(record.origin.clone()).or_default() += 1;
        self.row_counts.take();
        for solution in record.solutions.iter() {
            if self.representatives.insert(&self.question, &solution) {
                on_new(&self.question, &solution);
            }
        }
    }

    pub(super) fn layout(&self) -> Result<Layout> {
        let name = &self.header.engine;
        let engine = name.parse().map_err(|_| {
            Error::Integrity(format!(
                "this run uses the engine {name:?}, which this diosearch lacks; use a newer one"
            ))
        })?;
        Ok(Layout {
            engine,
            pages: self.header.pages,
            definition: self.header.definition.clone(),
        })
    }

    /// What `counts` counts.
    pub fn unit(&self) -> String {
        let methods = match &self.sweep {
            None if self.question.spec().table => return "values".into(),
            Some(sweep) if !sweep.layouts.is_empty() => Vec::from_iter(sweep.methods()),
            _ => vec![self.method()],
        };
        let units = BTreeSet::from_iter(methods.into_iter().map(Method::unit));
        Vec::from_iter(units).join(" or ")
    }

    /// Of a sweep, it tells only the engine of the dearest search.
    pub(super) fn method(&self) -> Method {
        self.layout()
            .map_or(Method::Hash, |layout| Method::of(&layout))
    }

    /// The number of pages that this run, or this shard of it, has to do.
    pub fn pages_due(&self) -> u64 {
        self.header.shard.share_of(self.header.pages)
    }

    pub fn pages_left(&self) -> u64 {
        self.pages_due() - self.done.len()
    }

    /// False while a sweep has searches without pages.
    pub fn is_planned(&self) -> bool {
        self.question.is_decided() && self.sweep.as_ref().is_none_or(|sweep| sweep.is_planned())
    }

    /// Whether `pages_due` may still grow, so that a share of it says nothing.
    pub fn may_gain_pages(&self) -> bool {
        !self.is_planned() || self.growing_height().is_some()
    }

    /// Whether `resume` has nothing left to do here. For a shard, that is less than complete.
    pub fn is_finished(&self) -> bool {
        self.pages_left() == 0
            && self.is_planned()
            && self.notes.method.is_some()
            && self.notes.expected.is_some()
            && self.open_searches().is_empty()
    }

    /// Whether every page of the whole search is done, and no check has failed.
    pub fn is_complete(&self) -> bool {
        self.done.len() == self.header.pages
            && self.is_planned()
            && self.require_sound().is_ok()
            && self.complete_height().is_none()
            && self.open_searches().is_empty()
    }

    pub fn count_check(&self) -> CountCheck {
        let comparable = self.notes.expected.filter(|expected| {
            let method = self.method();
            self.done.len() == self.header.pages
                && (self.revisions.iter())
                    .all(|&used| method.counts_alike_at(used, expected.revision))
        });
        match comparable.and_then(|expected| expected.counts) {
            None => CountCheck::NotPossible,
            Some(counts) if counts == (self.counts.stored, self.counts.probed) => {
                CountCheck::Matched
            }
            Some((stored, probed)) => CountCheck::Failed(Counts { stored, probed }),
        }
    }

    /// Fails if the run is known to miss solutions, or has failed its closing count.
    pub fn require_sound(&self) -> Result<()> {
        if self.lacks_solutions {
            return Err(Error::Integrity(
                "release 0.2.0 began this run, and missed the solutions of this equation at which \
                 both sides are 0; search again in a new directory"
                    .into(),
            ));
        }
        let CountCheck::Failed(expected) = self.count_check() else {
            return Ok(());
        };
        Err(Error::Integrity(format!(
            "the pages stored {} and probed {} {}, but an independent count gives {} and {}; \
             solutions may be missing. `diosearch verify --all` looks for the faulty pages",
            self.counts.stored,
            self.counts.probed,
            self.unit(),
            expected.stored,
            expected.probed
        )))
    }

    /// All CPU time of this process after `since` belongs to the run.
    pub(super) fn start_clock(&mut self, since: Duration) {
        self.clock = Some((
            since,
            self.page_millis.saturating_add(self.notes.setup_millis),
        ));
    }

    /// Brings `cpu_seconds` up to date, if this process has worked on the run.
    pub fn book_cpu_time(&mut self) {
        if let Some((since, earlier)) = self.clock {
            let whole = earlier.saturating_add((process_cpu_time() - since).as_millis() as u64);
            self.notes.setup_millis = whole.saturating_sub(self.page_millis);
        }
    }

    /// Over all restarts.
    pub fn cpu_seconds(&self) -> f64 {
        (self.page_millis as f64 + self.notes.setup_millis as f64) / 1000.0
    }

    pub fn progress(&self) -> Progress {
        Progress {
            done: self.done.len(),
            total: self.pages_due(),
            page_seconds: self.page_millis as f64 / 1000.0,
            workers: self.notes.workers,
            growing_height: self.growing_height(),
        }
    }

    /// Time left on as many cores as were last used; unknown before the first page, and while pages may be added.
    pub fn eta_seconds(&self) -> Option<f64> {
        if self.may_gain_pages() {
            return None;
        } else if self.pages_left() == 0 {
            return Some(0.0);
        }
        let pages_left_per_worker = self.pages_left() as f64 / self.notes.workers.max(1) as f64;
        let pages_done = Some(self.done.len()).filter(|&done| done > 0)?;
        Some(pages_left_per_worker * self.page_millis as f64 / 1000.0 / pages_done as f64)
    }
}

fn to_json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("a plan is plain data")
}

pub(super) fn read_existing(disk: &dyn Disk) -> Result<Contents> {
    checkpoint::read(disk)?.ok_or_else(|| {
        Error::Usage(format!(
            "no search has begun in {}: it has neither a snapshot nor a journal. \
             `diosearch run --plan FILE` starts one",
            disk.path().display()
        ))
    })
}

pub(super) fn descriptions_of_damage(contents: &Contents) -> impl Iterator<Item = String> {
    let damage = contents.damage.iter();
    damage.map(|damage| damage.description.clone())
}

/// They are compared at the same values of the parameters, though one may have decided more than the other.
pub(super) fn differences(own: &Question, other: &Question) -> Vec<String> {
    let decisions = own
        .decisions()
        .filter(|&own| other.decisions() != Some(own));
    match decisions.map(|decisions| other.at(decisions.clone())) {
        Some(Ok(other)) => own.differences(&other),
        _ => own.differences(other),
    }
}

pub(super) fn question_in(header: &Header) -> Result<Arc<Question>> {
    let unreadable = |cause: &dyn std::fmt::Display| {
        Error::Integrity(format!(
            "the search in this checkpoint cannot be read: {cause}; \
             if a newer diosearch wrote it, use that one"
        ))
    };
    let spec = serde_json::from_str(&header.search).map_err(|cause| unreadable(&cause))?;
    let question = match SweepDefinition::decisions_in(&header.definition) {
        Some(decisions) => Question::with_decisions(&spec, decisions).map(Arc::new),
        None => Question::from_spec(&spec)
            .and_then(|question| Arc::new(question).decided_until(&|| false)),
    };
    let question = question.map_err(|cause| unreadable(&cause))?;
    if question.stored_length() != usize::from(header.variables)
        || question.is_single() == header.is_sweep()
    {
        return Err(unreadable(&"its solutions have the wrong length"));
    }
    Ok(question)
}
