//! Takes a run as far as its settings allow, saving every page.

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant, SystemTime};

use super::planning::end_of_step;
use super::settings::Stoppable;
use super::words::counted;
use super::{RunState, Settings};
use crate::checkpoint::{Expected, PageRecord, Store};
use crate::engine::Engine;
use crate::error::caught;
use crate::pipeline::{self, Allowance, Stop, StopReason, abandonable};
use crate::problem::{Numeral, Question, Solution};
use crate::{Error, Result};

/// What a caller may want to show while it waits.
pub enum Event<'a> {
    /// Something went wrong, and the work goes on.
    Warning(String),
    /// Worth knowing, but not worth a mail.
    Remark(String),
    /// The engine is built and there is work to do.
    Started(&'a RunState),
    /// A solution that this run had not found before, or one that recurs after it has left memory.
    Found(&'a Question, &'a Solution<'a>),
    /// Comes after every checkpoint, and several times a second between them.
    Progress(&'a RunState),
    /// The disk has failed, or there is none and the search cannot go on; this is the last chance to show the run's solutions.
    CannotSave(&'a RunState),
}

pub type Observer<'a> = &'a mut dyn FnMut(Event<'_>);

/// Returns once the run, or its shard, is finished; if stopped before, with `Error::Unfinished`.
pub(super) fn advance(
    run: &mut RunState,
    store: Option<&mut Store<'_>>,
    settings: &Settings,
    observer: Observer<'_>,
) -> Result<()> {
    advance_rounds(run, store, settings, observer, Rounds::All)
}

/// Returns once one more round of a limit is finished. It saves nothing.
pub(super) fn advance_by_a_round(
    run: &mut RunState,
    settings: &Settings,
    observer: Observer<'_>,
) -> Result<()> {
    advance_rounds(run, None, settings, observer, Rounds::One)
}

#[derive(Clone, Copy, PartialEq)]
enum Rounds {
    One,
    All,
}

fn advance_rounds(
    run: &mut RunState,
    store: Option<&mut Store<'_>>,
    settings: &Settings,
    observer: Observer<'_>,
    rounds: Rounds,
) -> Result<()> {
    let done_before = run.done.len();
    run.memory = Some(settings.resources().memory);
    let mut work = Advance {
        run,
        store,
        settings,
        observer,
        done_before,
        has_started: false,
        has_saved_a_step: false,
        began: Instant::now(),
    };
    let outcome = work.go(rounds);
    // A later round of `first` can be refused, when the earlier ones have their answers.
    if matches!(&outcome, Err(EarlyEnd::Failed(error)) if error.is_refusal())
        && work.store.is_none()
        && work.run.question.spec().grows()
    {
        (work.observer)(Event::CannotSave(work.run));
    }
    match outcome {
        Ok(()) => Ok(()),
        Err(EarlyEnd::Failed(error)) => Err(error),
        Err(EarlyEnd::Stopped(reason)) => {
            // For the CPU time of the pages that were cut off.
            work.save(&[])?;
            // Otherwise a quiet job could be restarted for months and get nowhere.
            let has_advanced = work.has_saved_a_step || work.run.done.len() > done_before;
            if reason == StopReason::TimeLimit && !has_advanced {
                let warning = "no page finished within `--max-time`; a run needs more to advance";
                (work.observer)(Event::Warning(warning.into()));
            }
            if settings.returns_unfinished {
                Ok(())
            } else {
                Err(work.stopped(reason))
            }
        }
    }
}

/// Both pass through `?`, so `??` follows a step that is `Stoppable`.
enum EarlyEnd {
    Stopped(StopReason),
    Failed(Error),
}

impl From<StopReason> for EarlyEnd {
    fn from(reason: StopReason) -> EarlyEnd {
        EarlyEnd::Stopped(reason)
    }
}

impl From<Error> for EarlyEnd {
    fn from(error: Error) -> EarlyEnd {
        EarlyEnd::Failed(error)
    }
}

type Continued = Result<(), EarlyEnd>;

struct Advance<'a, 'disk> {
    run: &'a mut RunState,
    store: Option<&'a mut Store<'disk>>,
    settings: &'a Settings,
    observer: Observer<'a>,
    /// The pages that were done before this call.
    done_before: u64,
    has_started: bool,
    /// Of the planning or the counting of a sweep.
    has_saved_a_step: bool,
    began: Instant,
}

impl Advance<'_, '_> {
    /// Does all pages, and for `first` adds rounds of them until every search is settled.
    fn go(&mut self, rounds: Rounds) -> Continued {
        let halfway = self.settings.stop.sooner(0.5, Duration::MAX);
        loop {
            self.plan(&halfway)?;
            self.do_pages()?;
            if !self.run.is_planned() {
                continue;
            }
            self.run.require_sound()?;
            let open = self.run.open_searches();
            let Some(sweep) = self.run.sweep.clone().filter(|_| !open.is_empty()) else {
                return Ok(());
            };
            self.run
                .extend(sweep.grown(&self.run.question, &open, self.run.counts));
            if rounds == Rounds::One {
                return Ok(());
            }
        }
    }

    /// A sweep is planned whole before its pages, so that their number is known and a refusal comes early. But after
    /// `halfway`, the pages that there are go first.
    fn plan(&mut self, halfway: &Stop) -> Continued {
        while !self.run.is_planned() && (halfway.reason().is_none() || self.run.pages_left() == 0) {
            self.heed_stop()?;
            let pause = end_of_step(&self.settings.stop, self.began.elapsed());
            self.run.plan_until(pause, self.settings)??;
            self.save_step()?;
            // Steps get ever shorter before a time limit.
            if halfway.reason().is_none()
                && let Some(state) = self.run.describe_planning()
            {
                (self.observer)(Event::Remark(state));
            }
        }
        Ok(())
    }

    fn heed_stop(&self) -> Continued {
        (self.settings.stop.reason()).map_or(Ok(()), |reason| Err(reason.into()))
    }

    fn save_step(&mut self) -> Result<()> {
        self.has_saved_a_step = true;
        self.run.book_cpu_time();
        self.run.notes.saved_at = now();
        match &mut self.store {
            Some(store) => store.extend(&self.run.header, &self.run.notes),
            None => Ok(()),
        }
    }

    /// Finds what the pages must add up to. A sweep saves how far it has come.
    fn count(&mut self, engine: Arc<dyn Engine>) -> Continued {
        while let Some(sweep) = self.run.sweep.clone() {
            let (stop, engine) = (&self.settings.stop, Arc::clone(&engine));
            let pause = end_of_step(stop, self.began.elapsed());
            let step = move || engine.count_until(&|| pause.reason().is_some());
            let Some((tasks, counts)) = abandonable(stop, step)?? else {
                break;
            };
            self.run.extend(sweep.counted(tasks, counts));
            self.save_step()?;
            self.heed_stop()?;
        }
        self.run.notes.expected = Some(expected_counts(engine, self.settings)??);
        Ok(self.save(&[])?)
    }

    fn do_pages(&mut self) -> Continued {
        let (question, layout) = (&self.run.question, self.run.layout()?);
        // A search in memory begins and ends with this build, so its borders cannot move.
        let borders = match self.store {
            Some(_) => self.settings.borders(question, &layout)??,
            None => 0,
        };
        let origin = self.run.own_origin(borders)?;
        let engine = self.settings.build(question, &layout)??;
        let (notes, mut method) = (&mut self.run.notes, engine.explanation());
        // Lemmas that an earlier release relied on stay part of the claim.
        method.adopt_lemmas(&notes.method.take().unwrap_or_default());
        (notes.workers, notes.method) = (engine.footprint().workers as u64, Some(method));
        let allowance = self.settings.allowance(&self.run.question, &*engine);
        self.run.representatives.keep_within(allowance.for_run());
        self.save(&[])?;
        if !std::mem::replace(&mut self.has_started, true) {
            (self.observer)(Event::Started(self.run));
        }

        if self.run.pages_left() > 0 {
            if let Some(remark) = self.settings.shortage_of_memory(&*engine) {
                (self.observer)(Event::Remark(remark));
            }
            let lower_height = Arc::new(OnceLock::new());
            let consider_giving_up = |run: &RunState| {
                if lower_height.get().is_none()
                    && let Some(height) = run.height_to_give_up_for()
                {
                    _ = lower_height.set(height);
                }
            };
            consider_giving_up(self.run);
            let (pages, stop) = (
                self.pages_to_do(Arc::clone(&lower_height)),
                &self.settings.stop,
            );
            let sink = |records: &mut [PageRecord]| {
                for record in &mut *records {
                    record.origin = Some(Arc::clone(&origin));
                }
                self.take_in(records, &allowance)?;
                if records
                    .iter()
                    .any(|record| record.solutions.iter().next().is_some())
                {
                    caught(|| {
                        consider_giving_up(self.run);
                        Ok(())
                    })?;
                }
                Ok(())
            };
            let stopped = pipeline::process(&engine, pages, allowance, stop, sink)?;
            if lower_height
                .get()
                .is_some_and(|height| self.give_up_round(height))
            {
                return Ok(());
            }
            if self.run.pages_left() > 0 {
                return Err(stopped.unwrap_or(StopReason::PageLimit).into());
            }
        }
        match self.run.is_planned() {
            true => self.count(engine),
            false => Ok(()),
        }
    }

    /// Begins a round to this height in place of the rest of the latest, unless that has no rest, or gaps before it.
    fn give_up_round(&mut self, height: &Numeral) -> bool {
        let (done, run) = (self.run.done.len(), &mut *self.run);
        let has_rest = run.pages_left() > 0 && run.done.count_in(0..done) == done;
        let Some(sweep) = run.sweep.clone().filter(|_| has_rest) else {
            return false;
        };
        run.extend(sweep.given_up_for(height.clone(), done, run.counts));
        true
    }

    /// Once there is a `lower_height`, it only fills the gaps.
    fn pages_to_do(
        &self,
        lower_height: Arc<OnceLock<Numeral>>,
    ) -> impl Iterator<Item = u64> + Send + use<> {
        let shard = self.run.header.shard;
        let limit = self
            .settings
            .max_pages
            .unwrap_or(u64::MAX)
            .saturating_sub(self.run.done.len() - self.done_before);
        let gaps = self.run.done.gaps(self.run.pages_due());
        let end = self.run.done.ranges().last().map_or(0, |range| range.end);
        let is_needed = move |&slot: &u64| slot < end || lower_height.get().is_none();
        let slots = gaps
            .into_iter()
            .flatten()
            .take_while(is_needed)
            .zip(0..limit);
        slots.map(move |(slot, _)| shard.page_at(slot))
    }

    fn take_in(&mut self, records: &[PageRecord], allowance: &Allowance) -> Result<()> {
        // The orbits of a sweep are taken to be like those of its first search.
        let instance = self.run.question.search().instance();
        if instance.rules.expand
            && !self.run.question.spec().table
            && allowance.admit_orbit(instance.group.order()).is_err()
        {
            let found = records.iter().flat_map(|record| record.solutions.iter());
            let mut sizes = found.map(|it| instance.group.orbit_size(&it.values.signed_ranks()));
            sizes.try_for_each(|size| allowance.admit_orbit(size))?;
        }
        // The pages are saved even if a temporary file fails.
        let added = caught(|| {
            for record in records {
                self.run.add(record, |question, solution| {
                    (self.observer)(Event::Found(question, solution));
                });
            }
            Ok(())
        });
        if !records.is_empty() {
            self.save(records)?;
        }
        added?;
        (self.observer)(Event::Progress(self.run));
        Ok(())
    }

    fn save(&mut self, records: &[PageRecord]) -> Result<()> {
        self.run.book_cpu_time();
        let Some(store) = &mut self.store else {
            return Ok(());
        };
        self.run.notes.saved_at = now();
        let saved = match records {
            [] => store.save_notes(&self.run.notes),
            _ => store.commit(records, &self.run.notes),
        };
        if let Err(Error::Failure(_)) = saved {
            (self.observer)(Event::CannotSave(self.run));
        }
        saved
    }

    fn stopped(&self, reason: StopReason) -> Error {
        let next = match self.store {
            Some(_) => "they are saved, so run again to continue",
            None => "`solve` saves nothing, `run` does",
        };
        let how_far = match self.run.describe_planning() {
            Some(planning) => format!(
                "with {planning} and {} done",
                counted(self.run.done.len(), "page")
            ),
            None => self.run.progress().describe_stop(),
        };
        Error::Unfinished(format!("{} {how_far}; {next}", why_stopped(reason)))
    }
}

pub(super) fn why_stopped(reason: StopReason) -> &'static str {
    match reason {
        StopReason::Requested => "stopped on request",
        StopReason::TimeLimit => "stopped at the time limit",
        StopReason::PageLimit => "stopped at the page limit",
    }
}

pub(super) fn expected_counts(engine: Arc<dyn Engine>, settings: &Settings) -> Stoppable<Expected> {
    abandonable(&settings.stop, move || {
        let counts = engine.expected_counts()?;
        Ok(Expected {
            revision: engine.revision(0),
            counts: Some((counts.stored, counts.probed)),
        })
    })
}

/// Seconds since 1970.
pub(super) fn now() -> u64 {
    let since_epoch = SystemTime::UNIX_EPOCH.elapsed();
    since_epoch.map_or(0, |elapsed| elapsed.as_secs())
}
