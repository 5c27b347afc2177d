//! The choice of the engine, the number of pages, and sweeps that are planned in steps.

use super::*;
use crate::engine::{self, Counts};
use crate::problem::EngineChoice;
use crate::sweep::SweepDefinition;

const SWEEP: &str = "equation = 'x^3 + k y^3 = z^3 + w^3'\nbound = 30\nwhere = 'prime(2^(k + 100) - 1) or k < 25'\n[for]\nk = [1, 40]";

fn with_memory(mebibytes: u64) -> Settings {
    Settings {
        memory: Some(mebibytes << 20),
        ..Settings::default()
    }
}

fn within(time: Duration) -> Settings {
    Settings {
        stop: Stop::default().with_time_limit(time),
        ..Settings::default()
    }
}

#[test]
fn the_named_engine_searches_or_refuses() {
    let settings = Settings::default();
    let curve = "equation = 'y^2 = x^3 + 17'\nbound = 1e5\n";
    assert_eq!(
        layout_of(&parsed(curve), &settings, false).engine,
        EngineChoice::Root
    );
    let named = quietly(&format!("{curve}engine = 'hash'"), &settings).unwrap();
    assert!(named.counts.stored > 0 && named.solution_count() == 7u8.into());
    for (search, words) in [
        ("equation = 'x^3 + y^3 + z^3 = 5xyz'", "separate"),
        (
            "equation = 'x^2 + k y^2 = z^3'\nfor = { k = [0, 2] }",
            "for k = 0: the hash engine",
        ),
    ] {
        assert_fails(
            quietly(&format!("{search}\nbound = 9\nengine = 'hash'"), &settings),
            2,
            words,
        );
    }
}

#[test]
fn a_stored_run_in_which_root_stood_in_goes_on_to_further_rounds() {
    let text = "equation = 'x^3 + y^3 + z^3 = 6xyz + 9000'\nbound = 40\nfirst = true\n";
    let mut old = after_steps(&parsed(text), Shard::WHOLE, 1);
    old.header.search = old.header.search.replace("\"Auto\"", "\"Hash\"");
    old.header.definition =
        (old.header.definition).replace("\"engine\":\"Root\"", "\"engine\":\"Hash\"");
    assert!(old.header.search.contains("Hash") && old.header.definition.contains("Hash"));
    let scratch = tempfile::tempdir().unwrap();
    store_in(scratch.path(), &old);
    let resumed = resume_in(scratch.path(), &Settings::default()).unwrap();
    assert_eq!(rows_of(&resumed), rows_of(&solved(text).unwrap()));
    assert!(resumed.header.pages > old.header.pages);
}

#[test]
fn auto_takes_an_engine_that_fits_and_shards_agree_on_it() {
    let curve = &parsed("equation = 'y^2 = x^3 + 17'\nbound = 1e7");
    let engine = |mebibytes, is_shard| layout_of(curve, &with_memory(mebibytes), is_shard).engine;
    assert_eq!(engine(1024, false), EngineChoice::Root);
    assert_ne!(engine(16, false), EngineChoice::Root);
    assert_eq!(
        [engine(16, true), engine(16384, true)],
        [EngineChoice::Root; 2]
    );

    // `root` needs more than this.
    let curve = quietly(
        "equation = 'y^2 = x^3 + k'\nbound = 999\nfor = { k = [16, 17] }",
        &with_memory(16),
    );
    assert_eq!(curve.unwrap().totals(), [1u8, 7].map(Into::into));
}

#[test]
fn every_planner_knows_the_memory_that_its_engine_needs() {
    for search in [
        "equation = 'x^5 + 2y^5 = 3z^5 + 4w^5'\nbound = 1e5\nengine = 'hash'",
        "equation = 'a^5 + b^5 + c^5 + d^5 = e^5'\nbound = 5000\ndomain = 'positive'",
        "equation = 'a^2 + b^2 = c^2; a^2 + d^2 = e^2'\nbound = 100\nengine = 'root'",
        "equation = 'x^3 + y^3 + z^3 = 30'\nbound = 1e5\nengine = 'divisor'",
        "equation = 'x^4 + y^4 = z^4 + w^4'\nbound = 1000\nengine = 'divisor'",
        "equation = 'x^4 + y^4 + z^4 = t^4'\nbound = 1e5\nengine = 'sieve'",
    ] {
        let plan = parsed(search);
        let own = plan.question.search();
        let choice = engine::choose(own, own.engine(), &plan.tuning, u64::MAX, false).unwrap();
        let builds = |memory| {
            let resources = engine::Resources {
                memory,
                ..Settings::default().resources()
            };
            engine::build(own, &choice.layout, resources).is_ok()
        };
        assert!(
            builds(choice.least_memory + 1) && !builds(choice.least_memory - 2),
            "{search}"
        );
    }
}

#[test]
fn a_sweep_that_cannot_fit_is_refused_before_its_first_page() {
    let plan = parsed(
        "equation = 'x + y = 10^k; x - y = 2'\nbound = 1e8\nengine = 'hash'\nfor = { k = [1, 3] }",
    );
    let mut has_started = false;
    let outcome = solve(&plan, &with_memory(64), &mut |event| {
        has_started |= matches!(event, Event::Started(_))
    });
    assert_fails(outcome, 2, "raise `memory` to");
    assert!(!has_started);
}

#[test]
fn a_page_has_no_more_solutions_than_a_minute_can_check() {
    for engine in ["auto", "hash", "root"] {
        let text =
            format!("equation = 'x + y = z'\nbound = 1e6\ncount = true\nengine = '{engine}'");
        let pages = after_steps(&parsed(&text), Shard::WHOLE, 1).header.pages;
        // There are 2.5·10¹¹ orbits, and a minute checks 10⁹ at the very most.
        assert!((2_500..1_000_000).contains(&pages), "{engine}: {pages}");
    }
}

#[test]
fn pauses_change_no_page_and_a_run_continues_from_each() {
    let (plan, settings) = (parsed(SWEEP), Settings::default());
    let whole = quietly(SWEEP, &settings).unwrap();
    assert_eq!(whole.question.values().len(), 25);
    assert!(!plan.question.is_decided() && whole.header.pages < 25);
    assert_eq!(after_steps(&plan, Shard::WHOLE, 70).header, whole.header);
    for steps in [0, 3, 41, 55] {
        let scratch = tempfile::tempdir().unwrap();
        let paused = after_steps(&plan, Shard::WHOLE, steps);
        assert!(paused.may_gain_pages() && !paused.is_complete() && paused.eta_seconds().is_none());
        store_in(scratch.path(), &paused);
        assert_eq!(
            result_of(&run_in(scratch.path(), &plan, &settings).unwrap()),
            result_of(&whole)
        );
    }
}

#[test]
fn shards_that_have_planned_more_or_less_are_merged() {
    let plan = parsed(&format!("{SWEEP}\n[tuning]\nmin_pages = 9"));
    let settings = Settings::default();
    let scratch = tempfile::tempdir().unwrap();
    let [first, second, out] = ["first", "second", "out"].map(|name| scratch.path().join(name));
    let shards = [first.clone(), second.clone()];
    store_in(&first, &after_steps(&plan, "0/2".parse().unwrap(), 2));
    store_in(&second, &after_steps(&plan, "1/2".parse().unwrap(), 55));
    for directory in [&second, &first] {
        let merged = merge_into(&shards, &out).unwrap();
        assert!(merged.run.claim().is_none() && merged.missing().is_some());
        resume_in(directory, &settings).unwrap();
    }
    merge_into(&shards, &out).unwrap();
    let whole = solve_with(&plan, &settings).unwrap();
    assert_eq!(result_of(&RunState::open(&out).unwrap()), result_of(&whole));
}

#[test]
fn a_page_of_a_sweep_has_the_revisions_of_its_own_searches() {
    for (name, first_revision) in [("hash", 1), ("root", 2)] {
        let text = format!(
            "equation = 'x^2 + k = y^3'\nbound = 30\nengine = '{name}'\nfor = {{ k = [1, 2] }}"
        );
        let run = after_steps(&parsed(&text), Shard::WHOLE, 2);
        let resources = Settings::default().resources();
        let whole = crate::sweep::build(&run.question, &run.layout().unwrap(), resources).unwrap();
        whole.expected_counts().unwrap();
        let first = run.sweep.as_ref().unwrap().layout_of(0).layout();
        let own = engine::build(run.question.search(), &first, resources).unwrap();
        assert_eq!(run.header.pages, 1);
        assert_eq!(
            whole.revision(0),
            4 + 2 * (own.revision(0) - first_revision)
        );
    }
}

#[test]
fn a_count_in_steps_has_the_same_sum() {
    let whole = solved(SWEEP).unwrap();
    let (mut sweep, mut steps) = (SweepDefinition::clone(whole.sweep.as_ref().unwrap()), 0);
    let counts: Counts = loop {
        let engine = Settings::default()
            .build(&whole.question, &sweep.to_layout())
            .unwrap()
            .unwrap();
        match engine.count_until(&|| true).unwrap() {
            Some((tasks, counts)) => (sweep, steps) = (sweep.counted(tasks, counts), steps + 1),
            None => break engine.expected_counts().unwrap(),
        }
    };
    assert!(counts == whole.counts && steps > 20);
}

#[test]
fn stored_decisions_are_trusted_by_all_but_a_full_verification() {
    let scratch = tempfile::tempdir().unwrap();
    let mut forged = after_steps(&parsed(SWEEP), Shard::WHOLE, 70);
    forged.header.search = forged.header.search.replace("k < 25", "k < 24");
    store_in(scratch.path(), &forged);
    let resumed = resume_in(scratch.path(), &Settings::default()).unwrap();
    assert_eq!(resumed.question.values(), forged.question.values());
    let verified = verify_all(scratch.path(), &Settings::default());
    assert_fails(verified, 3, "not those that meet the conditions");
}

#[test]
fn a_fault_at_a_value_that_the_conditions_rule_out_is_none() {
    let text = "equation = 'x = y + 1'\nbound = 5\nwhere = 'x^(10000*(226 - p)) > 0, prime(2^(p + 2) - 1) or p = 225'\nfor = { p = '126, 225' }";
    assert_eq!(parsed(text).question.values(), [[225.into()]]);
}

#[test]
fn an_estimate_scales_up_the_searches_that_it_has_planned() {
    let plan =
        parsed("equation = 'x^4 + k y^4 = z^4 + w^4'\nbound = 300\nfor = { k = [1, 100000] }");
    let settings = within(Duration::from_secs(2));
    let estimate = estimate(&plan, &settings, Some(Duration::ZERO)).unwrap();
    assert!(
        estimate.share_planned < 0.5 && estimate.layout.pages > 300,
        "{estimate:?}"
    );
}

#[test]
fn a_long_primality_test_ends_with_its_call() {
    // Left alone, it would take hours.
    let plan = parsed(
        "equation = 'x^2 + 7 = 8y + p'\nbound = 10\nwhere = 'prime(2^p - 1)'\nfor = { p = 216091 }",
    );
    let settings = within(Duration::from_millis(200));
    let outcome = crate::crew::with_crew(|| solve_with(&plan, &settings));
    assert_fails(outcome, 75, "0 of 1 values tried");
}

#[test]
fn a_sweep_whose_pages_are_for_its_solutions_leaves_them_the_memory() {
    let run = after_steps(
        &parsed("equation = 'x + y = z + k'\nbound = 2000\nfor = { k = [1, 2] }"),
        Shard::WHOLE,
        2,
    );
    let settings = Settings {
        threads: Some(2),
        ..with_memory(1024)
    };
    let engine = settings
        .build(&run.question, &run.layout().unwrap())
        .unwrap()
        .unwrap();
    assert!(run.header.pages > 10 && engine.footprint().bytes < 256 << 20);
}
