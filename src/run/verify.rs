//! Checks a run against its files, its equation and a second computation.

use std::hash::{BuildHasher, RandomState};
use std::path::Path;
use std::sync::Arc;

use super::advance::{expected_counts, why_stopped};
use super::state::read_existing;
use super::words::{counted, describe};
use super::{Progress, RunState, Settings};
use crate::checkpoint::{Contents, Directory, PageIndex, PageRecord, PageSet};
use crate::engine::{Counts, Method};
use crate::pipeline::{self, StopReason, abandonable};
use crate::problem::{Question, Search, Solution};
use crate::{Error, Result};

/// The faults that are named in full.
const FAULTS_SHOWN: usize = 10;

/// Which finished pages to compute again.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Recompute<'a> {
    /// This many, evenly spread from a random start, so that each call checks others.
    Sample(u64),
    /// These, counted from 0.
    Pages(&'a [u64]),
    /// Every one. The conditions on parameters are decided again too.
    All,
}

/// A run that has passed.
pub struct Verified {
    pub run: RunState,
    pub recomputed: u64,
    /// Of those, the pages of another engine revision, whose checksums cannot be compared.
    pub other_revision: u64,
}

/// Changes no file. `progress` hears how many of how many pages are recomputed.
pub fn verify(
    directory: &Path,
    recompute: Recompute,
    settings: &Settings,
    progress: &mut dyn FnMut(Progress),
) -> Result<Verified> {
    let contents = read_existing(&Directory::open(directory)?)?;
    let run = RunState::within(&contents, settings.memory)?;
    let mut faults = run.damage.clone();
    faults.extend(false_solutions(&contents, &run)?);
    let chosen = choose(&contents, run.done.len(), recompute)?;
    let mut verified = Verified {
        run,
        recomputed: 0,
        other_revision: 0,
    };
    if recompute == Recompute::All {
        faults.extend(verified.false_decisions(settings)?);
    }
    if faults.is_empty() && recompute != Recompute::Sample(0) {
        faults = verified.recompute(&contents, &chosen, settings, progress)?;
    }
    faults.extend(verified.run.require_sound().err().map(|e| e.to_string()));
    if faults.is_empty() {
        return Ok(verified);
    }
    if faults.len() > FAULTS_SHOWN {
        faults.splice(FAULTS_SHOWN.., ["and more".into()]);
    }
    Err(Error::Integrity(format!(
        "{} fails verification:\n  {}",
        directory.display(),
        faults.join("\n  ")
    )))
}

/// One more than `FAULTS_SHOWN` at most.
fn false_solutions(contents: &Contents, run: &RunState) -> Result<Vec<String>> {
    let mut faults = Vec::new();
    let mut last: Option<(usize, Option<Search>)> = None;
    let mut is_true = |solution: &Solution<'_>| {
        if let Some(table) = run.question.table() {
            return table.may_store(&solution.values);
        }
        let number = solution.search_number();
        last.take_if(|(last, _)| *last != number);
        let as_asked = || run.question.instance_at(number).map(Search::for_checking);
        let search = last.get_or_insert_with(|| (number, as_asked())).1.as_ref();
        search.is_some_and(|search| {
            search.answer(&solution.values).as_ref() == Some(&solution.values)
        })
    };
    contents.for_each_record(|record| {
        let wrong = (record.solutions.iter())
            .filter(|solution| !is_true(solution))
            .map(|solution| {
                let (page, solution) = (record.page, describe(&solution, &run.question));
                format!("page {page} lists {solution}, which is no solution of this search")
            });
        faults.extend(wrong.take(FAULTS_SHOWN + 1 - faults.len()));
        Ok(())
    })?;
    Ok(faults)
}

fn choose(contents: &Contents, done: u64, recompute: Recompute) -> Result<PageIndex> {
    let wanted = match recompute {
        Recompute::Sample(count) => count.min(done),
        Recompute::All => done,
        Recompute::Pages(pages) => return choose_exactly(contents, pages),
    };
    let start = RandomState::new().hash_one(()) % done.max(1);
    let mut positions = PageSet::default();
    for position in pipeline::spread(done, start).take(wanted as usize) {
        positions.insert(position);
    }
    let mut position = 0;
    contents.index(|_| {
        position += 1;
        positions.contains(position - 1)
    })
}

fn choose_exactly(contents: &Contents, pages: &[u64]) -> Result<PageIndex> {
    let chosen = contents.index(|page| pages.contains(&page))?;
    match (pages.iter()).find(|&&page| chosen.pages().all(|found| found != page)) {
        Some(page) => Err(Error::Usage(format!(
            "the run has no finished page {page}; pages count from 0, and `status` says how many are done"
        ))),
        None => Ok(chosen),
    }
}

impl Verified {
    /// Tries the values of the parameters against their conditions again.
    fn false_decisions(&self, settings: &Settings) -> Result<Option<String>> {
        let question = Arc::clone(&self.run.question);
        if question.decisions().is_none() || !question.is_decided() {
            return Ok(None);
        }
        let is_same = abandonable(&settings.stop, move || {
            let fresh = Arc::new(Question::from_spec(question.spec())?).decided_until(&|| false)?;
            Ok(fresh.values() == question.values())
        })?;
        let is_same = is_same.map_err(|reason| self.unfinished(reason))?;
        Ok((!is_same)
            .then(|| "its values of the parameters are not those that meet the conditions".into()))
    }

    /// Returns the differences.
    fn recompute(
        &mut self,
        contents: &Contents,
        chosen: &PageIndex,
        settings: &Settings,
        progress: &mut dyn FnMut(Progress),
    ) -> Result<Vec<String>> {
        let settings = settings.or(None, self.run.notes.memory);
        let layout = self.run.layout()?;
        let borders = settings.borders(&self.run.question, &layout)?;
        let borders = borders.map_err(|reason| self.unfinished(reason))?;
        let origin = self.run.own_origin(borders)?;
        let layout = match &self.run.sweep {
            // What the run has counted is counted afresh, but for the earlier rounds of `first`.
            Some(sweep) if !self.run.question.spec().grows() => {
                sweep.counted(0, Counts::default()).to_layout()
            }
            _ => layout,
        };
        let built = settings.build(&self.run.question, &layout)?;
        let engine = built.map_err(|reason| self.unfinished(reason))?;
        let allowance = settings.allowance(&self.run.question, &*engine);
        let pages: Vec<u64> = chosen.pages().collect();
        let (mut faults, mut page_seconds) = (Vec::new(), 0.0);
        let method = self.run.method();
        let compare = |records: &mut [PageRecord]| {
            for fresh in records {
                fresh.origin = Some(Arc::clone(&origin));
                let saved = contents.look_up(chosen, fresh.page)?;
                faults.extend(self.compare(&saved.expect("the page was chosen"), fresh, method));
                page_seconds += fresh.cpu_millis as f64 / 1000.0;
            }
            progress(Progress {
                done: self.recomputed,
                total: chosen.pages().len() as u64,
                page_seconds,
                workers: engine.footprint().workers as u64,
                growing_height: None,
            });
            Ok(())
        };
        let stopped = pipeline::process(
            &engine,
            pages.into_iter(),
            allowance,
            &settings.stop,
            compare,
        )?;
        if let Some(reason) = stopped.filter(|_| faults.is_empty()) {
            return Err(self.unfinished(reason));
        }
        if faults.is_empty()
            && self.run.is_planned()
            && self.run.done.len() == self.run.header.pages
        {
            // The stored expectation is no evidence against tampering, so count afresh.
            let counted = expected_counts(engine, &settings)?;
            self.run.require_sound()?;
            self.run.notes.expected = Some(counted.map_err(|reason| self.unfinished(reason))?);
        }
        Ok(faults)
    }

    fn compare(
        &mut self,
        saved: &PageRecord,
        fresh: &PageRecord,
        method: Method,
    ) -> Option<String> {
        self.recomputed += 1;
        let page = saved.page;
        let same_revision = saved.revision == fresh.revision;
        self.other_revision += u64::from(!same_revision);
        let mut unsaved = lacking(fresh.solutions.iter(), saved.solutions.iter());
        let missed = match same_revision {
            true => unsaved.next(),
            // An early revision may meet an orbit on another of its pages.
            false => (self.run.representatives).first_lacking(&self.run.question, unsaved),
        };
        if let Some(missed) = missed {
            let missed = describe(&missed, &self.run.question);
            return Some(format!("page {page} lacks the solution {missed}"));
        }
        let has_other_solutions = same_revision && saved.solutions != fresh.solutions;
        (has_other_solutions || !saved.has_sums_of(fresh, method)).then(|| {
            let (saved, fresh) = (summary(saved), summary(fresh));
            format!("page {page} was saved with {saved}, but recomputing gives {fresh}")
        })
    }

    fn unfinished(&self, reason: StopReason) -> Error {
        let (why, pages) = (why_stopped(reason), counted(self.recomputed, "page"));
        Error::Unfinished(format!("{why} after {pages}, with no fault so far"))
    }
}

/// Those of `wanted` that are not among `present`. Both are sorted.
fn lacking<T: Ord>(
    wanted: impl Iterator<Item = T>,
    present: impl Iterator<Item = T>,
) -> impl Iterator<Item = T> {
    let mut present = present.peekable();
    wanted.filter(move |one| {
        while present.next_if(|other| other < one).is_some() {}
        present.peek() != Some(one)
    })
}

fn summary(record: &PageRecord) -> String {
    format!(
        "{}, {} stored, {} probed and checksum {:016x}",
        counted(record.solutions.len() as u64, "solution"),
        record.stored,
        record.probed,
        record.checksum
    )
}
