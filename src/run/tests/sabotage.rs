//! The engine contract: with any one stage broken, a run ends in exit 3 and not in a claim.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use super::*;
use crate::engine::{
    self, Batch, Control, Counts, Engine, Explanation, Footprint, Halt, Stage, Tally,
};
use crate::problem::EngineChoice;
use crate::simd::Kernel;

/// A real engine that does all its work with one stage broken.
struct Broken<T>(Stage, T);

impl Engine for Broken<Box<dyn Engine>> {
    fn revision(&self, page: u64) -> u32 {
        self.1.revision(page)
    }
    fn batches(&self, page: u64) -> u64 {
        self.1.batches(page)
    }
    fn new_batch(&self) -> Box<dyn Batch + '_> {
        Box::new(Broken(self.0, self.1.new_batch()))
    }
    fn footprint(&self) -> Footprint {
        self.1.footprint()
    }
    fn expected_counts(&self) -> Result<Counts> {
        self.0.broken_in(|| self.1.expected_counts())
    }
    fn explanation(&self) -> Explanation {
        self.1.explanation()
    }
}

impl Batch for Broken<Box<dyn Batch + '_>> {
    fn generate(
        &mut self,
        page: u64,
        index: u64,
        control: &Control,
    ) -> std::result::Result<(), Halt> {
        self.0.broken_in(|| self.1.generate(page, index, control))
    }

    fn fill_and_probe(
        &mut self,
        page: u64,
        index: u64,
        control: &Control,
    ) -> std::result::Result<Tally, Halt> {
        self.0
            .broken_in(|| self.1.fill_and_probe(page, index, control))
    }
}

/// Calls `work` with settings whose engines have `stage` broken.
fn with_broken<T>(stage: Stage, work: impl FnOnce(Settings) -> T) -> T {
    // A function pointer can hold no stage, so the tests take turns with a static one.
    static TURN: Mutex<()> = Mutex::new(());
    static STAGE: Mutex<Stage> = Mutex::new(Stage::Offering);
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    *STAGE.lock().unwrap() = stage;
    let mut settings = Settings {
        threads: Some(1),
        ..Settings::default()
    };
    settings.engines.build = |question, layout, resources| {
        let stage = *STAGE.lock().unwrap();
        let engine = stage.broken_in(|| crate::sweep::build(question, layout, resources))?;
        Ok(Box::new(Broken(stage, engine)))
    };
    work(settings)
}

const SWINNERTON_DYER: &str = "equation = 'x^4+2y^4 = z^4+4w^4'\n";

/// Searches that go through every stage of their engine, but for those named. No solution is
/// expected of them, so nothing but the audit can tell that a stage is broken.
fn searches() -> Vec<(String, &'static [Stage])> {
    let mut searches: Vec<(String, &[Stage])> = vec![
        // This one is cut into slices.
        ("equation = 'a^4+b^4+c^4+d^4 = e^4'\nbound = 3e4\ndomain = 'positive'\n[tuning]\nmin_pages = 9".into(), &[]),
        (
            format!("{SWINNERTON_DYER}bound = 1.5e6\nengine = 'sieve'"),
            &[Stage::Digits],
        ),
        (
            "equation = 'y^2 = x^3 + 7'\nbound = 1e6\nengine = 'root'\n[ranges]\ny = 'any'".into(),
            &[],
        ),
        ("equation = 'x^3 + y^3 + z^3 = 33'\nbound = 1e5\nengine = 'divisor'\n[tuning]\nmin_pages = 5".into(), &[]),
    ("equation = 'x^4 + 3y^4 = z^4 + 7w^4'\nbound = 2e4\nengine = 'divisor'\n[tuning]\nmin_pages = 9".into(), &[]),
];
    for engine in ["hash", "h", "h64", "m", "h64b"] {
        for equation in ["x^5+2y^5 = 3z^5+7w^5", "x^6+y^6 = z^6+w^6"] {
            let text = format!(
                "equation = '{equation}'\nbound = 700\ndomain = 'positive'\nengine = '{engine}'"
            );
            searches.push((text, &[]));
        }
    }
    searches
}

#[track_caller]
fn assert_is_caught(stage: Stage, text: &str, max_pages: Option<u64>) {
    let plan = Plan::parse(text).unwrap();
    let result = with_broken(stage, |settings| {
        solve(
            &plan,
            &Settings {
                max_pages,
                ..settings
            },
            &mut |_| {},
        )
    });
    let error = result
        .err()
        .map(|error| (error.exit_code(), error.to_string()));
    assert!(
        matches!(&error, Some((3, words)) if words.contains("failed its audit")),
        "{stage:?} in {text}: {error:?}"
    );
}

#[test]
fn every_broken_stage_of_every_engine_fails_the_audit() {
    let mut engines = BTreeSet::from(["auto"]);
    for (text, unused) in searches() {
        let plan = Plan::parse(&text).unwrap();
        assert!(
            solve(&plan, &Settings::default(), &mut |_| {})
                .unwrap()
                .claim()
                .is_some()
        );
        let layout = engine::lay_out(plan.question.search(), &plan.tuning).unwrap();
        engines.insert(layout.engine.name());
        let stages = engine::audit_scope(&layout).stages;
        assert!(
            stages.contains(&Stage::Offering),
            "the audit must reach the end of the path"
        );
        for &stage in stages.iter().filter(|stage| !unused.contains(stage)) {
            assert_is_caught(stage, &text, None);
        }
    }
    assert_eq!(
        engines,
        BTreeSet::from_iter(EngineChoice::NAMES.iter().copied())
    );
}

/// Only large searches probe the thin branch on its own.
#[test]
fn broken_digits_fail_the_audit_of_the_first_page() {
    assert_is_caught(
        Stage::Digits,
        "equation = 'x^4+y^4+z^4 = t^4'\nbound = 6e7",
        Some(1),
    );
}

#[test]
fn an_engine_without_an_audit_finishes_no_page() {
    let unaudited = solve(&plan(""), &quirky!(Quirk::Unaudited), &mut |_| {});
    assert_fails(unaudited, 3, "the engine checked nothing");
}

#[test]
fn a_kernel_that_loses_rare_hits_is_caught_by_the_other() {
    if Kernel::detect() == Kernel::PORTABLE {
        return eprintln!("skipped: this CPU has only one kernel");
    }
    let scratch = tempfile::tempdir().unwrap();
    let plan = Plan::parse(&format!("{SWINNERTON_DYER}bound = 3e6")).unwrap();
    with_broken(Stage::RareHit, |mut settings| {
        run_in(scratch.path(), &plan, &settings).unwrap();
        let check =
            |settings: &Settings| verify(scratch.path(), Recompute::All, settings, &mut |_| {});
        assert!(check(&settings).is_ok());
        settings.kernel = Kernel::PORTABLE;
        assert_fails(check(&settings), 3, "recomputing gives");
    });
}
