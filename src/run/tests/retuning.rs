//! Costs may be retuned in the middle of a run: what a page holds, counts and sums follows from its definition.

use super::altered::{Alteration, with_altered};
use super::*;
use crate::congruence::Trimmed;
use crate::engine::Method;
use crate::engine::cost::retuned_in;

const SEED: u64 = 1;

fn search_for(method: Method) -> &'static str {
    match method {
        Method::Hash => "equation = 'x^4 + y^4 = z^4 + w^4'\nbound = 700\nengine = 'hash'",
        Method::Root => "equation = 'y^2 = x^3 + 17'\nbound = 1e7\nranges = { y = 'any' }",
        Method::Divisor => "equation = 'x^3 + y^3 + z^3 = 29'\nbound = 1e4",
        Method::Sieve => "equation = 'x^4 + y^4 + z^4 = t^4'\nbound = 2e4",
        Method::Fibre => "equation = 'x^2 + y^2 + z^2 = 1000003'\nengine = 'fibre'",
        Method::Lattice => "equation = 'x^3 + y^3 + z^3 = 6xyz'\nbound = 2e4\nengine = 'lattice'",
        Method::Terms => "equation = 'x^2 + 7 = 2^n'\nranges = { n = [0, 2000], x = 'any' }",
        Method::Paper => "equation = 'x^3 + y^3 = z^3 + w^3'\nbound = 99\nengine = 'h64'",
        Method::Sliced => "equation = 'a^5+b^5+c^5+d^5 = e^5'\nbound = 150\ndomain = 'positive'",
        Method::Forms => "equation = 'x^4 + y^4 = z^4 + w^4'\nbound = 600",
    }
}

/// Does half of the pages of `begun` as they are, and the others under other costs.
fn assert_survives_retuning(begun: &RunState) {
    let finish = |pages_before: u64, settings: &Settings| {
        let scratch = tempfile::tempdir().unwrap();
        store_in(scratch.path(), begun);
        if pages_before > 0 {
            let some = Settings {
                max_pages: Some(pages_before),
                ..Settings::default()
            };
            assert_fails(resume_in(scratch.path(), &some), 75, "page limit");
        }
        let run = resume_in(scratch.path(), settings).unwrap();
        assert_eq!(run.count_check(), CountCheck::Matched);
        (scratch, result_of(&run))
    };
    let (pages, (_, undisturbed)) = (begun.header.pages, finish(0, &Settings::default()));
    assert!(pages > 1);
    with_altered(Alteration::Retuned(SEED), |settings| {
        let (scratch, result) = finish(pages / 2, &settings);
        assert_eq!(result, undisturbed);
        assert_eq!(recomputed(scratch.path(), &settings), Ok((pages, 0)));
    });
}

fn with_pages(search: &str) -> Plan {
    parsed(&format!("{search}\n[tuning]\nmin_pages = 6"))
}

#[test]
fn a_run_of_each_method_resumes_and_verifies_under_other_costs() {
    let mut unmoved = Vec::new();
    for method in Method::ALL {
        let plan = with_pages(search_for(method));
        let search = plan.question.search();
        let propose = || {
            method
                .planner()
                .propose(&Trimmed::new(search), &plan.tuning)
                .unwrap()
        };
        let proposal = propose();
        unmoved.extend((retuned_in(SEED, propose).cost == proposal.cost).then_some(method));
        let layout = proposal.named(method.name_under(search.engine()).unwrap());
        assert_eq!(Method::of(&layout), method);
        assert_survives_retuning(&RunState::from_plan(&plan, layout, Shard::WHOLE).unwrap());
    }
    assert_eq!(
        unmoved,
        [],
        "their models read no `Cost`, so nothing was retuned"
    );
}

#[test]
fn a_sweep_resumes_and_verifies_under_other_costs() {
    let plan = with_pages(
        "equation = 'y^2 = x^3 + k'\nbound = 1e5\nranges = { y = 'any' }\nfor = { k = [15, 17] }",
    );
    assert_survives_retuning(&after_steps(&plan, Shard::WHOLE, 3));
}
