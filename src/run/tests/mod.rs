mod altered;
mod borders;
mod defaults;
mod evidence;
mod faults;
mod large;
mod model;
mod planning;
mod questions;
mod rationals;
mod retuning;
mod rounds;
mod sabotage;
mod shards;
mod spilling;
mod tables;

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::settings::Engines;
use super::*;
use crate::checkpoint::{Directory, Lock, Shard, Store, holds_run};
use crate::engine::Layout;
use crate::pipeline::Stop;
use crate::pipeline::toy::{self, Quirk, Toy};
use crate::plan::Plan;
use crate::{Error, Result};

const PYTHAGORAS: &str = "equation = 'x^2+y^2 = z^2'\nbound = 17\ndomain = 'positive'\n";

fn parsed(text: &str) -> Plan {
    Plan::parse(text).unwrap()
}

fn plan(more: &str) -> Plan {
    parsed(&format!("{PYTHAGORAS}{more}"))
}

/// Settings whose engine is the toy, with a quirk.
macro_rules! quirky {
    ($quirk:expr) => {
        Settings {
            threads: Some(2),
            engines: Engines {
                lay_out: toy::lay_out,
                borders: |_, layout| Ok(layout.pages),
                build: |question, layout, resources| {
                    let toy = Toy::new(question.search(), layout.pages, resources.threads, $quirk);
                    Ok(Box::new(toy))
                },
            },
            ..Settings::default()
        }
    };
}
use quirky;

fn sound() -> Settings {
    quirky!(Quirk::None)
}

fn at_most(pages: u64) -> Settings {
    Settings {
        max_pages: Some(pages),
        ..sound()
    }
}

/// A later release, whose checksums differ.
fn revised() -> Settings {
    let mut settings = sound();
    settings.engines.build = |question, layout, _| {
        let mut toy = Toy::new(question.search(), layout.pages, 1, Quirk::None);
        toy.revision = 2;
        Ok(Box::new(toy))
    };
    settings
}

fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn layout_of(plan: &Plan, settings: &Settings, is_shard: bool) -> Layout {
    settings.lay_out(plan, is_shard).unwrap().unwrap().0
}

fn solve_with(plan: &Plan, settings: &Settings) -> Result<RunState> {
    solve(plan, settings, &mut |_| {})
}

fn quietly(text: &str, settings: &Settings) -> Result<RunState> {
    solve_with(&Plan::parse(text)?, settings)
}

fn solved(text: &str) -> Result<RunState> {
    quietly(text, &Settings::default())
}

fn resume_in(directory: &Path, settings: &Settings) -> Result<RunState> {
    resume(directory, settings, &mut |_| {})
}

fn merge_into(shards: &[PathBuf], out: &Path) -> Result<Combined> {
    merge(shards, out, &mut |_| {})
}

fn verify_all(directory: &Path, settings: &Settings) -> Result<verify::Verified> {
    verify(directory, Recompute::All, settings, &mut |_| {})
}

/// The pages that a full verification recomputes, and those among them of another revision.
fn recomputed(directory: &Path, settings: &Settings) -> Result<(u64, u64)> {
    let verified = verify_all(directory, settings)?;
    Ok((verified.recomputed, verified.other_revision))
}

fn rows_of(run: &RunState) -> Vec<Vec<i128>> {
    run.solutions().map(|row| row.into_owned()).collect()
}

fn run_shard(directory: &Path, plan: &Plan, shard: Shard, settings: &Settings) -> Result<RunState> {
    run(plan, directory, shard, settings, &mut |_| {})
}

fn run_in(directory: &Path, plan: &Plan, settings: &Settings) -> Result<RunState> {
    run_shard(directory, plan, Shard::WHOLE, settings)
}

/// A run that has taken so many steps, each of one value or one search.
fn after_steps(plan: &Plan, shard: Shard, steps: usize) -> RunState {
    let settings = Settings::default();
    let layout = layout_of(plan, &settings, false);
    let mut run = RunState::from_plan(plan, layout, shard).unwrap();
    for _ in 0..steps {
        let at_once = settings.stop.with_time_limit(Duration::ZERO);
        run.plan_until(at_once, &settings).unwrap().unwrap();
    }
    run
}

fn store_in(directory: &Path, run: &RunState) {
    let directory = Directory::create(directory).unwrap();
    let lock = Lock::acquire(&directory, &|| false).unwrap();
    Store::create(&lock, &run.header, &run.notes).unwrap();
}

/// The solutions, and the claim, which holds the digest.
fn result_of(run: &RunState) -> (Vec<Vec<i128>>, String) {
    (rows_of(run), run.claim().unwrap())
}

fn undisturbed() -> (Vec<Vec<i128>>, String) {
    result_of(&solve_with(&plan(""), &sound()).unwrap())
}

#[track_caller]
fn assert_fails<T>(result: Result<T>, exit_code: u8, words: &str) {
    let error = result.err().expect("a failure");
    assert!(
        error.exit_code() == exit_code && error.to_string().contains(words),
        "{error:?}"
    );
}

#[test]
fn each_orbit_is_announced_once_and_listed_by_height() {
    let mut announced = 0;
    let count = &mut |event: Event<'_>| announced += u32::from(matches!(event, Event::Found(..)));
    let run = solve(&plan(""), &sound(), count).unwrap();
    let (solutions, claim) = result_of(&run);
    assert_eq!(solutions, [[3, 4, 5], [5, 12, 13], [8, 15, 17]]);
    assert_eq!((announced, run.count_check()), (3, CountCheck::Matched));
    let digest = run.digest();
    for words in [
        "exactly 3 primitive solutions",
        "<= 17",
        "primitive",
        "Lemma of revision 1",
        &digest,
    ] {
        assert!(claim.contains(words), "{claim}");
    }
}

#[test]
fn orbits_are_expanded_only_for_output() {
    let signed = PYTHAGORAS.replace("domain = 'positive'", "expand = true");
    let run = solve_with(&parsed(&signed), &sound()).unwrap();
    let heights: Vec<_> = run.solutions().map(|solution| solution[2].abs()).collect();
    assert_eq!(heights, [[5; 16], [13; 16], [17; 16]].concat());
    assert_eq!(
        (run.solution_count(), run.representatives.len()),
        (48u8.into(), 3)
    );
}

#[test]
fn a_page_limit_is_exact_and_restarts_change_nothing() {
    let scratch = tempfile::tempdir().unwrap();
    let directory = scratch.path();
    assert_fails(run_in(directory, &plan(""), &at_most(0)), 75, "0 of 10");
    for (threads, done) in [(1, 3), (8, 6), (2, 9)] {
        let mut settings = at_most(3);
        settings.threads = Some(threads);
        settings.engines.lay_out = |_, _, _| panic!("a run keeps its layout");
        assert_fails(resume_in(directory, &settings), 75, "page limit");
        let run = RunState::open(directory).unwrap();
        assert_eq!((run.done.len(), run.claim()), (done, None));
    }
    let finished = run_in(directory, &plan(""), &at_most(1)).unwrap();
    assert_eq!(result_of(&finished), undisturbed());

    let mut no_engine = sound();
    no_engine.engines.build = |_, _, _| panic!("a finished run needs no engine");
    let again = run_in(directory, &plan(""), &no_engine).unwrap();
    assert_eq!(result_of(&again), undisturbed());
}

#[test]
fn a_trillion_pages_start_and_resume() {
    let scratch = tempfile::tempdir().unwrap();
    let mut huge = plan("");
    huge.tuning.min_pages = Some(10u64.pow(12));
    for done in ["5 of 1,000,000,000,000", "10 of 1,000,000,000,000"] {
        assert_fails(run_in(scratch.path(), &huge, &at_most(5)), 75, done);
    }
}

#[test]
fn another_search_is_refused_by_name() {
    let scratch = tempfile::tempdir().unwrap();
    let directory = scratch.path();
    assert_fails(run_in(directory, &plan(""), &at_most(2)), 75, "");
    for (from, to, named) in [
        ("17", "18", "bound: 17 versus 18"),
        ("z^2", "2z^2", "equation"),
        ("bound", "primitive = false\nbound", "primitive"),
    ] {
        let other = parsed(&PYTHAGORAS.replace(from, to));
        assert_fails(run_in(directory, &other, &sound()), 3, named);
    }
    let shard = Shard { index: 1, count: 2 };
    assert_fails(run_shard(directory, &plan(""), shard, &sound()), 3, "shard");
    let retuned = plan("[run]\nthreads = 3\nmemory = '64MiB'\n[tuning]\nmin_pages = 99");
    let finished = run_in(directory, &retuned, &sound()).unwrap();
    assert_eq!(result_of(&finished), undisturbed());
}

#[test]
fn resume_remembers_the_plans_run_table() {
    let scratch = tempfile::tempdir().unwrap();
    let mut settings = at_most(1);
    settings.threads = None;
    assert_fails(
        run_in(scratch.path(), &plan("[run]\nthreads = 7"), &settings),
        75,
        "",
    );
    settings.max_pages = None;
    let run = resume_in(scratch.path(), &settings).unwrap();
    assert_eq!(run.notes.workers, 7);
}

#[test]
fn a_time_limit_during_set_up_warns_and_leaves_a_run_to_resume() {
    let scratch = tempfile::tempdir().unwrap();
    let mut settings = sound();
    settings.stop = Stop::new(Default::default(), Some(Duration::from_millis(300)));
    settings.engines.build = |_, _, _| {
        loop {
            std::thread::park();
        }
    };
    let mut warned = false;
    let observer = &mut |event: Event<'_>| warned |= matches!(event, Event::Warning(_));
    let stopped = run(&plan(""), scratch.path(), Shard::WHOLE, &settings, observer);
    assert_fails(stopped, 75, "time limit");
    assert!(warned && holds_run(scratch.path()));
    let finished = run_in(scratch.path(), &plan(""), &sound()).unwrap();
    assert_eq!(result_of(&finished), undisturbed());
}

#[test]
fn a_refused_start_leaves_no_run_behind() {
    let scratch = tempfile::tempdir().unwrap();
    let mut settings = sound();
    settings.engines.build = |_, _, _| Err(Error::Usage("needs more memory".into()));
    assert_fails(
        run_in(scratch.path(), &plan(""), &settings),
        2,
        "more memory",
    );
    assert!(!holds_run(scratch.path()));
}

#[test]
fn an_obstruction_is_reported_and_not_searched() {
    let mut obstructed = plan("");
    obstructed.tuning.min_pages = Some(0);
    let run = solve_with(&obstructed, &quirky!(Quirk::PanicsInNewBatch)).unwrap();
    let claim = run.claim().unwrap();
    assert!(
        claim.contains("no primitive solution") && claim.contains("modulo 9"),
        "{claim}"
    );
}

#[test]
fn an_orbit_that_outgrows_memory_is_refused() {
    let text = "equation = 'a^2+b^2+c^2+d^2+e^2 = 30'\nbound = 4\nexpand = true";
    let mut settings = sound();
    settings.memory = Some(300_000);
    let mut wide = parsed(text);
    wide.tuning.min_pages = Some(50_000);
    assert_fails(solve_with(&wide, &settings), 2, "expands to");
}

#[test]
fn numbers_read_well() {
    use words::*;
    assert_eq!(
        [0u64, 999, 1000, 1234567].map(grouped),
        ["0", "999", "1,000", "1,234,567"]
    );
    assert_eq!([percent(9999, 10_000), percent(0, 0)], ["99.9%", "100.0%"]);
    assert_eq!(
        [0.5, 119.0, 7200.0, 1e9].map(duration),
        ["0.50 s", "119 s", "2.0 h", "31.7 years"]
    );
    assert_eq!(ranges([3..4, 7..10]), "3, 7-9");
    assert!(ranges((0..u64::MAX).map(|n| n..n + 1)).ends_with("11, …"));
}
