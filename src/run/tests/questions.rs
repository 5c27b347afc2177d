//! Whole runs of random questions against a brute force. `DIOSEARCH_FUZZ_ROUNDS` lengthens them.

use super::model::{Asked, Model};
use super::*;

/// The reasons for which a random question may be refused.
const REFUSALS: [&str; 4] = ["does not separate", "engine", "cannot be", "by zero"];

fn rounds(usual: u64) -> u64 {
    std::env::var("DIOSEARCH_FUZZ_ROUNDS").map_or(usual, |rounds| rounds.parse().unwrap())
}

fn unless_refused<T>(result: Result<T>, text: &str) -> Option<T> {
    match result {
        Err(Error::Usage(cause)) if REFUSALS.iter().any(|words| cause.contains(words)) => None,
        result => Some(result.unwrap_or_else(|error| panic!("{error}\n{text}"))),
    }
}

#[test]
fn random_questions_equal_brute_force_on_every_engine() {
    let (rounds, mut with_solutions) = (rounds(800), 0);
    for seed in 0..rounds {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let model = Model::random(rng);
        let engine = [
            "auto", "auto", "root", "root", "hash", "hash", "hash", "h", "m", "h64b", "fibre",
            "fibre",
        ][rng.usize(..12)];
        let text = model.plan_text(&format!(
            "engine = '{engine}'\n[tuning]\nmin_pages = {}",
            rng.u32(1..6)
        ));
        let settings = Settings {
            threads: Some(rng.usize(1..3)),
            ..Settings::default()
        };
        let run = quietly(&text, &settings);
        if let Some(run) = unless_refused(run, &text) {
            assert!(
                rows_of(&run) == model.rows(),
                "seed {seed}\n{text}\n{:?}\nbut expected\n{:?}",
                rows_of(&run),
                model.rows()
            );
            assert!(run.claim().is_some());
            with_solutions += u64::from(run.solution_count().bits() > 0);
        }
    }
    assert!(with_solutions > rounds / 4, "{with_solutions}");
}

#[test]
fn the_default_rules_hide_no_solution() {
    let (rounds, mut with_rules) = (rounds(500), 0);
    for seed in 0..rounds {
        let model = Model::random(&mut fastrand::Rng::with_seed(seed << 32));
        let text = model.plan_with_defaults();
        let run = solved(&text);
        if let Some(run) = unless_refused(run, &text) {
            let (hidden, left_out) = model.hidden_by(&rows_of(&run));
            assert!(hidden.is_empty(), "seed {seed}\n{text}\nhides {hidden:?}");
            with_rules += u64::from(left_out > 0);
        }
    }
    assert!(with_rules > rounds / 8, "{with_rules}");
}

#[test]
fn shards_and_restarts_change_no_answer() {
    let mut kinds = Vec::new();
    for seed in 0..rounds(1500) / 25 {
        let rng = &mut fastrand::Rng::with_seed(!seed);
        let model = Model::random(rng);
        let text = model.plan_text(&format!(
            "engine = '{}'\n[tuning]\nmin_pages = 7",
            ["auto", "hash", "fibre"][rng.usize(..3)]
        ));
        let Some(whole) = unless_refused(solved(&text), &text) else {
            continue;
        };
        let plan = parsed(&text);
        let (scratch, count) = (tempfile::tempdir().unwrap(), rng.u64(1..4));
        let settings = Settings {
            max_pages: Some(rng.u64(2..6)),
            ..Settings::default()
        };
        let directories = Vec::from_iter((0..count).map(|index| {
            let directory = scratch.path().join(index.to_string());
            let shard = Shard { index, count };
            while let Err(error) = run_shard(&directory, &plan, shard, &settings) {
                assert!(matches!(error, Error::Unfinished(_)), "{error}\n{text}");
            }
            directory
        }));
        let out = scratch.path().join("merged");
        merge_into(&directories, &out).unwrap();
        let merged = RunState::open(&out).unwrap();
        assert_eq!(
            (rows_of(&merged), merged.digest()),
            (model.rows(), whole.digest()),
            "{text}"
        );
        assert!(merged.claim().is_some(), "{text}");
        verify_all(&out, &Settings::default()).unwrap_or_else(|error| panic!("{error}\n{text}"));
        kinds.push(model.asked);
    }
    assert!(
        [Asked::List, Asked::First, Asked::Count]
            .iter()
            .all(|kind| kinds.contains(kind))
    );
}
