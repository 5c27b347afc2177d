//! Rounds of `first` that go far beyond the answer.

use super::*;
use crate::problem::Numeral;
use crate::run::advance::advance;
use crate::sweep::SweepDefinition;

const CUBES: &str = "equation = 'x^3 + y^3 + z^3 = 87'\nfirst = true";

/// Whether the run is finished after one more page.
fn do_a_page(run: &mut RunState) -> bool {
    let settings = Settings {
        threads: Some(1),
        max_pages: Some(1),
        ..Settings::default()
    };
    let outcome = advance(run, None, &settings, &mut |_| {});
    assert!(
        matches!(outcome, Ok(()) | Err(Error::Unfinished(_))),
        "{outcome:?}"
    );
    outcome.is_ok()
}

/// Its first round is done, and the second goes to 3·10⁸.
fn overshooting() -> RunState {
    let mut run = after_steps(&parsed(CUBES), Shard::WHOLE, 1);
    let first = SweepDefinition::clone(run.sweep.as_ref().unwrap());
    assert!(!do_a_page(&mut run));
    let mut second = first.grown(&run.question, &[0], run.counts);
    second.round.as_mut().unwrap().searches[0].1 = Some(Numeral::new(300_000_000u64));
    run.extend(second);
    run
}

#[test]
fn a_round_is_given_up_for_one_to_the_height_of_its_solution() {
    let mut run = overshooting();
    let mut planned = run.clone();
    let never = Settings::default();
    (planned.plan_until(never.stop.clone(), &never).unwrap()).unwrap();
    while !do_a_page(&mut run) {
        // After a crash, a journal with this header may lie beside the last snapshot.
        assert!(run.header.pages < planned.header.pages && run.header.extends(&planned.header));
        // What it would store can be read, and claims nothing yet.
        let stored = SweepDefinition::read(&run.question, &run.layout().unwrap()).unwrap();
        assert_eq!(Some(&stored), run.sweep.as_deref());
        assert!(run.claim().is_none() && run.done.len() < 5);
    }
    let sweep = run.sweep.as_ref().unwrap();
    assert_eq!(Vec::from_iter(sweep.given_up.clone()), [(1, 1)]);
    assert_eq!(sweep.tasks[2].height, Some(Numeral::new(4271u64)));
    assert_eq!(run.count_check(), CountCheck::Matched);
    let usual = solved(CUBES).unwrap();
    assert_eq!(
        (rows_of(&run), run.digest()),
        (rows_of(&usual), usual.digest())
    );
    assert!(run.is_complete() && rows_of(&run) == [[4271, -1972, -4126]]);
}

#[test]
fn few_rounds_take_less_time_to_search_than_to_plan() {
    let run = solved("equation = 'x^4 + y^4 + z^4 = t^4'\nfirst = true\nbound = 1e4").unwrap();
    let sweep = run.sweep.as_ref().unwrap();
    let is_of_hash = |&task: &usize| sweep.layout_of(task).engine.name() == "hash";
    let rounds = (0..sweep.tasks.len()).filter(is_of_hash).count();
    assert!((1..=5).contains(&rounds), "{rounds}");
}
