//! The three ways into a search: in memory, from a plan and a directory, from a directory alone.

use std::path::Path;
use std::time::Duration;

use super::advance::{advance, now, why_stopped};
use super::listing::list_by_height;
use super::planning::end_of_step;
use super::state::{differences, read_existing};
use super::words::{counted, grouped};
use super::{Event, Observer, RunState, Settings};
use crate::checkpoint::{self, Contents, Directory, Disk, Lock, Shard, Store};
use crate::pipeline::{StopReason, process_cpu_time};
use crate::plan::{Plan, Tuning};
use crate::{Error, Result};

/// With more solutions than this, packing the journal saves little and takes long.
const MAX_SOLUTIONS_TO_COMPACT: usize = 100_000;

/// With so many pages for each shard, their shares differ by at most a tenth.
const PAGES_FOR_AN_EVEN_SHARE: u64 = 10;

/// A plan, and the shard of it that is wanted.
pub(super) type Order<'a> = (&'a Plan, Shard);

/// Searches without saving anything.
pub fn solve(plan: &Plan, settings: &Settings, observer: Observer<'_>) -> Result<RunState> {
    let settings = settings.or(plan.run.threads, plan.run.memory);
    let whole = new_run((plan, Shard::WHOLE), &settings)
        .and_then(|mut run| advance(&mut run, None, &settings, observer).map(|()| run));
    let listed = match whole {
        Err(Error::Unbounded(_)) if plan.question.can_be_listed_by_height() => {
            list_by_height(plan, &settings, observer)
        }
        whole => whole,
    };
    match listed {
        Err(Error::Unbounded(refusal)) => match plan.with_open_ranges_as_conditions() {
            Some(plan) => solve(&plan?, &settings, observer),
            None => Err(unbounded(plan, refusal)),
        },
        listed => listed,
    }
}

/// Starts the run in `directory`, continues it, or returns it if it is finished.
pub fn run(
    plan: &Plan,
    directory: &Path,
    shard: Shard,
    settings: &Settings,
    observer: Observer<'_>,
) -> Result<RunState> {
    let directory = Directory::create(directory)?;
    let outcome = enter(&directory, Some((plan, shard)), settings, observer);
    outcome.map_err(|error| match error {
        // A run must match its plan at every start, so its open ranges cannot become conditions as in `solve`.
        Error::Unbounded(refusal) => unbounded(plan, refusal),
        error => error,
    })
}

/// Continues the run in `directory`, or returns it if it is finished.
pub fn resume(directory: &Path, settings: &Settings, observer: Observer<'_>) -> Result<RunState> {
    enter(&Directory::open(directory)?, None, settings, observer)
}

fn enter(
    directory: &Directory,
    order: Option<Order<'_>>,
    settings: &Settings,
    observer: Observer<'_>,
) -> Result<RunState> {
    // A first look without the lock: a refusal touches no file, a finished run needs no writing.
    let glimpse = match load(directory, order, settings)?.map(|(run, _)| run) {
        Some(run) if run.is_finished() && run.damage.is_empty() => {
            return run.require_sound().map(|()| run);
        }
        unfinished => unfinished,
    };
    let lock = Lock::acquire(directory, &|| settings.stop.reason().is_some());
    if let (Err(Error::Failure(_)), Some(run)) = (&lock, glimpse) {
        observer(Event::CannotSave(&run));
    }
    let lock = lock?;
    if !lock.has_flock() {
        observer(Event::Remark(format!(
            "{} is on a file system without `flock`; a heartbeat keeps a second writer out",
            directory.path().display()
        )));
    }
    work_in(&lock, order, settings, observer)
}

/// `run` or `resume`, once the lock is held.
pub(super) fn work_in(
    disk: &dyn Disk,
    order: Option<Order<'_>>,
    settings: &Settings,
    observer: Observer<'_>,
) -> Result<RunState> {
    let cpu_before = process_cpu_time();
    let (mut run, contents) = match (load(disk, order, settings)?, order) {
        (Some((mut run, contents)), _) => {
            run.start_clock(cpu_before);
            (run, Some(contents))
        }
        (None, Some(order)) => (new_run(order, settings)?, None),
        (None, None) => unreachable!("`load` insists on a run if there is no plan"),
    };
    if let Some((plan, _)) = order {
        run.notes.threads = plan.run.threads.map(|threads| threads as u64);
        run.notes.memory = plan.run.memory;
        remark_on_pages(plan, &run, observer);
    }
    let is_new = contents.is_none();
    let opened = match contents {
        Some(contents) => reopen(disk, &contents, observer),
        None => Store::create(disk, &run.header, &run.notes),
    };
    if let Err(Error::Failure(_)) = opened {
        observer(Event::CannotSave(&run));
    }
    let mut store = opened?;
    run.damage.clear();

    let threads = run.notes.threads.map(|threads| threads as usize);
    let settings = settings.or(threads, run.notes.memory);
    match advance(&mut run, Some(&mut store), &settings, observer) {
        Ok(()) if run.is_finished() && run.representatives.taken() <= MAX_SOLUTIONS_TO_COMPACT => {
            if let Err(error) = read_existing(disk).and_then(|saved| store.compact(&saved)) {
                observer(Event::Remark(format!(
                    "the journal stays unpacked: {error}"
                )));
            }
        }
        Ok(()) => {}
        Err(refusal) if refusal.is_refusal() && is_new => {
            // The plan has to change, and an empty run of the old one would stand in its way.
            store.discard();
            return Err(refusal);
        }
        Err(error) => return Err(error),
    }
    Ok(run)
}

fn remark_on_pages(plan: &Plan, run: &RunState, observer: Observer<'_>) {
    let tuning = serde_json::from_str::<Tuning>(&run.header.tuning);
    if tuning.is_ok_and(|tuning| tuning != plan.tuning) {
        let remark = "[tuning] has changed, but a run keeps the pages it started with";
        observer(Event::Remark(remark.into()));
    }
    let (pages, shards) = (run.header.pages, run.header.shard.count);
    let enough = shards.saturating_mul(PAGES_FOR_AN_EVEN_SHARE);
    if shards > 1 && run.is_planned() && (1..enough).contains(&pages) {
        observer(Event::Remark(format!(
            "with only {}, the work of {} shards may be uneven; `min_pages = {enough}` under [tuning] \
             would even it out, if set before any of them starts",
            counted(pages, "page"),
            grouped(shards)
        )));
    }
}

pub(super) fn new_run((plan, shard): Order<'_>, settings: &Settings) -> Result<RunState> {
    let cpu_before = process_cpu_time();
    let settings = settings.or(plan.run.threads, plan.run.memory);
    let (layout, _) = settings
        .lay_out(plan, shard != Shard::WHOLE)?
        .map_err(stopped_in_planning)?;
    let mut run = RunState::from_plan(plan, layout, shard)?;
    run.start_clock(cpu_before);
    // Most sweeps need only this step, and are then refused before any file is written. A stop is left to `advance`.
    let _ = run.plan_until(end_of_step(&settings.stop, Duration::ZERO), &settings)?;
    run.notes.saved_at = now();
    run.book_cpu_time();
    Ok(run)
}

/// The refusal asks for a bound or a limit, which the plan may have already.
pub(super) fn unbounded(plan: &Plan, refusal: String) -> Error {
    let (names, asked) = (plan.question.variables(), plan.question.asked());
    Error::Unbounded(
        match (0..names.len()).find(|&variable| asked.is_free(variable)) {
            None => refusal,
            Some(variable) => format!(
                "{refusal}. Neither a bound nor a limit confines a variable with an open range; \
                 in its place, write a condition such as {} >= 0",
                names[variable]
            ),
        },
    )
}

pub(super) fn stopped_in_planning(reason: StopReason) -> Error {
    let why = why_stopped(reason);
    Error::Unfinished(format!("{why} while the search was being planned"))
}

/// The run on `disk`, which must be the one ordered. Without an order, there must be one.
fn load(
    disk: &dyn Disk,
    order: Option<Order<'_>>,
    settings: &Settings,
) -> Result<Option<(RunState, Contents)>> {
    let contents = match order {
        Some(_) => checkpoint::read(disk)?,
        None => Some(read_existing(disk)?),
    };
    let Some(contents) = contents else {
        return Ok(None);
    };
    let planned = order.and_then(|(plan, _)| plan.run.memory);
    let run = RunState::within(&contents, settings.memory.or(planned))?;
    if let Some(order) = order {
        require_same(&run, order, disk.path())?;
    }
    Ok(Some((run, contents)))
}

fn require_same(run: &RunState, (plan, shard): Order<'_>, directory: &Path) -> Result<()> {
    let mut differences = differences(&run.question, &plan.question);
    if run.header.shard != shard {
        differences.push(format!("shard: {}, not {shard}", run.header.shard));
    }
    if differences.is_empty() {
        return Ok(());
    }
    let directory = directory.display();
    Err(Error::Integrity(format!(
        "{directory} holds another search than the one asked for:\n  {}\n\
         Continue that one with `diosearch resume {directory}`, or give this one its own `--dir`",
        differences.join("\n  ")
    )))
}

/// Opens the store of an existing run, and tells what had to be repaired.
pub(super) fn reopen<'a>(
    disk: &'a dyn Disk,
    contents: &Contents,
    observer: Observer<'_>,
) -> Result<Store<'a>> {
    let directory = disk.path().display();
    for damage in &contents.damage {
        let description = &damage.description;
        observer(Event::Warning(format!("{directory}: {description}")));
    }
    let (store, copies) = Store::open(disk, contents)?;
    for copy in copies {
        observer(Event::Warning(format!(
            "{directory}: the bad file is set aside as {copy}; what it lost is computed again"
        )));
    }
    Ok(store)
}
