//! The engine contract: with any one stage broken, a run ends in exit 3 and not in a claim.

use std::collections::BTreeSet;

use super::altered::{Alteration, with_altered};
use super::*;
use crate::engine::{self, Stage};
use crate::problem::EngineChoice;
use crate::simd::Kernel;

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
            &[Stage::Narrowing],
        ),
        ("equation = 'x^3 + y^3 + z^3 = 33'\nbound = 1e5\nengine = 'divisor'\n[tuning]\nmin_pages = 5".into(), &[]),
    ("equation = 'x^4 + 3y^4 = z^4 + 7w^4'\nbound = 2e4\nengine = 'divisor'\n[tuning]\nmin_pages = 9".into(), &[]),
        ("equation = 'x^2 + y^2 + z^2 = 10^6 + 3'\nengine = 'fibre'\n[tuning]\nmin_pages = 3".into(), &[Stage::Roots]),
        ("equation = 'y^3 + y = x^4 + 7'\nbound = 1e3\nengine = 'fibre'\n[tuning]\nmin_pages = 3".into(), &[Stage::Factoring]),
        ("equation = 'x*y*z*(x^3 + y^3 + z^3) = 1340*10^6'\nbound = 1e4\nengine = 'fibre'\n[tuning]\nmin_pages = 3".into(), &[Stage::Listing]),
        ("equation = 'x^3 + 2y^3 + 5z^3 = 8xyz'\nbound = 1e5\nengine = 'lattice'\n[tuning]\nmin_pages = 3".into(), &[]),
        ("equation = '3^n + 5 = y^2'\n[ranges]\nn = [0, 500]\ny = 'any'".into(), &[Stage::Probing, Stage::Values]),
        ("equation = 'a*2^a + 11 = b*3^b'\nbound = 900\ndomain = 'positive'".into(), &[Stage::ModularRoots, Stage::Roots]),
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
    let result = with_altered(Alteration::Broken(stage), |mut settings| {
        settings.max_pages = max_pages;
        quietly(text, &settings)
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
    let mut engines = BTreeSet::from(["auto", "table"]);
    for (text, unused) in searches() {
        let plan = parsed(&text);
        assert!(solved(&text).unwrap().claim().is_some());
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

#[test]
#[ignore = "slow; scripts/check/all runs it"]
fn every_broken_stage_of_a_table_fails_the_audit() {
    for goal in ["count", "first", "missing"] {
        let text = format!("equation = 'n = x^2+2y^2+3z^2'\n{goal} = true\nfor.n = '1..3000'");
        assert!(solved(&text).unwrap().question.spec().table);
        for &stage in crate::table::AUDIT.stages {
            assert_is_caught(stage, &text, None);
        }
    }
}

/// Only large searches probe the thin branch on its own.
#[test]
#[ignore = "slow; scripts/check/all runs it"]
fn broken_digits_fail_the_audit_of_the_first_page() {
    assert_is_caught(
        Stage::Digits,
        "equation = 'x^4+y^4+z^4 = t^4'\nbound = 6e7",
        Some(1),
    );
}

/// Only large searches have more moduli than rows.
#[test]
#[ignore = "slow; scripts/check/all runs it"]
fn broken_checks_fail_the_audit_of_the_first_page() {
    assert_is_caught(
        Stage::Narrowing,
        "equation = 'a^4+b^4+c^4+d^4 = (a+b+c+d)^4'\nbound = 2000\nengine = 'root'\n[tuning]\nmin_pages = 200",
        Some(1),
    );
}

#[test]
fn an_engine_without_an_audit_finishes_no_page() {
    let unaudited = solve_with(&plan(""), &quirky!(Quirk::Unaudited));
    assert_fails(unaudited, 3, "the engine checked nothing");
}

#[test]
#[ignore = "slow; scripts/check/all runs it"]
fn a_kernel_that_loses_rare_hits_is_caught_by_the_other() {
    if Kernel::detect() == Kernel::PORTABLE {
        return eprintln!("skipped: this CPU has only one kernel");
    }
    let scratch = tempfile::tempdir().unwrap();
    let plan = parsed(&format!("{SWINNERTON_DYER}bound = 3e6"));
    with_altered(Alteration::Broken(Stage::RareHit), |mut settings| {
        run_in(scratch.path(), &plan, &settings).unwrap();
        let check = |settings: &Settings| verify_all(scratch.path(), settings);
        assert!(check(&settings).is_ok());
        settings.kernel = Kernel::PORTABLE;
        assert_fails(check(&settings), 3, "recomputing gives");
    });
}
