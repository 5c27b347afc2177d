//! A run whose solutions go through temporary files, against one that holds them all.

use super::*;
use crate::engine::Resources;

/// Leaves each page 256 solutions, and each sort 64 KiB.
fn cramped() -> Settings {
    Settings {
        memory: Some(1 << 17),
        engines: Engines {
            build: |question, layout, resources| {
                let memory = 1 << 30;
                crate::sweep::build(
                    question,
                    layout,
                    Resources {
                        memory,
                        ..resources
                    },
                )
            },
            lay_out: |question, tuning, _| crate::sweep::lay_out(question, tuning, 1 << 30),
            ..Settings::default().engines
        },
        ..Settings::default()
    }
}

#[test]
fn little_memory_changes_neither_the_rows_nor_the_claim() {
    // A sweep names its engine, which `auto` would choose by the memory.
    for text in [
        "equation = 'x + 2y = 3z + 1'\nbound = 60",
        "equation = 'x + y = z'\nbound = 90\nall = true\n[tuning]\nmin_pages = 7",
        "equation = 'x + y = z'\nbound = 40\nall = true\nsort = 'x/y'",
        "equation = 'x + 2y = z + k'\nbound = 30\nfor = { k = [1, 4] }\nengine = 'fibre'",
        "equation = 'x + 2y = 3z + 1'\nbound = 60\nlimit = 700\nengine = 'fibre'",
        "equation = 'x + y = z'\nbound = 70\nall = true\nlimit = 500\nsort = 'x*y - z'\nengine = 'fibre'",
        "equation = 'x + 2y = 3z + 1'\nlimit = 900\nengine = 'fibre'",
        "equation = 'y = 10^50 x + z'\n[ranges]\nx = [-30, 30]\nz = [-30, 30]",
        "equation = 'x + 2y = 3z + 1'\nbound = 14\ndomain = 'rationals'",
    ] {
        let plan = parsed(text);
        let [roomy, cramped] = [Settings::default(), cramped()].map(|settings| {
            let run = solve_with(&plan, &settings).unwrap();
            let rows = Vec::from_iter(run.rows().map(|row| Vec::from_iter(row.texts())));
            assert_eq!(run.solution_count(), rows.len().into(), "{text}");
            (rows, run.page_digest, run.claim().unwrap())
        });
        assert!(roomy.0.len() >= 500 && roomy == cramped, "{text}");
    }
}

#[test]
fn a_limit_lists_what_the_plain_version_does() {
    for rule in [
        "",
        "all = true",
        "all = true\nsort = 'x/(y + 1)'",
        "sort = 'z - x'",
    ] {
        let text = format!("equation = 'x + y = z'\nbound = 60\nlimit = 300\n{rule}");
        let run = solve_with(&parsed(&text), &cramped()).unwrap();
        let found = Vec::from_iter(run.representatives.iter().map(|found| found.values));
        let expected = run.question.search().instance().first_rows(found);
        assert!(run.rows().map(|row| row.integers).eq(expected), "{rule}");
    }
}
