//! A table has the rows of a sweep of single searches, and of a brute force.

use std::sync::Arc;

use super::*;
use crate::engine::audit::Dice;
use crate::problem::{Question, SearchSpec};

fn texts(run: &RunState) -> Vec<Vec<String>> {
    let texts = |row: answer::OutputRow<'_>| row.texts().map(Option::unwrap_or_default).collect();
    run.rows().map(texts).collect()
}

fn as_sweep(text: &str) -> Plan {
    let (plan, says) = (parsed(text), |key: &str| {
        text.contains(key) || text.contains("all =")
    });
    let spec = plan.question.spec();
    // It settles the default rules for itself.
    let spec = SearchSpec {
        table: false,
        engine: Default::default(),
        primitive: spec.primitive.filter(|_| says("primitive")),
        trivial: spec.trivial.filter(|_| says("trivial")),
        ..spec.clone()
    };
    Plan {
        question: Arc::new(Question::from_spec(&spec).unwrap()),
        ..plan.clone()
    }
}

fn pick<'a>(dice: &mut Dice, items: &[&'a str]) -> &'a str {
    dice.choose(items).unwrap()
}

const SUMS: &[&str] = &[
    "x^2 + y^2",
    "x^2 + y^2 + z^2",
    "x^3 + y^3 + z^3",
    "x^2 + y^2 - z^2",
    "x^3 - y^3 + 2z^3 + 3",
    "x^2 - y^2 + z^2 - w^2",
    "x*y + y*z + z*x",
    "x^2 + x*y + y^2",
    "x*y - z*w",
    "x*y*z + x + y + z",
    "x + y",
    "3x - 5y",
    "x(x+1)/2 + y(y+1)/2",
    "x^3 + y^3 - 3x*y",
    "x^2*y + y^2*z + z^2*x",
    "y^4 - 9y^2*x - x^3*y + x",
    "x^2 - 2y^2",
    "x^3 - 20x + y^3 - 20y",
    "x^2 + y^2 + 0z",
];

const OTHER_SUMS: &[&str] = &[
    "x^2 + y^2 + 3^z",
    "2^x + 2^y",
    "2^x - 2^y + 1",
    "x! + y",
    "x*2^y - z^2",
    "x^y + z",
    "phi(x) + sigma(y)",
    "binomial(x, y) + x(x+1)/2",
    "fibonacci(x) + fibonacci(y) + z/2",
];

const CONDITIONS: &[&str] = &[
    "x <= y",
    "0 < y < x",
    "x >= y >= 0",
    "prime(x) and prime(y)",
    "odd(y)",
    "gcd(x, y) = 1",
    "x != y",
    "x + y > 2",
    "2x < n",
    "x < n",
    "gcd(y, n) = 1",
    "prime(n)",
    "n % 3 != 1",
    "x*y != 0",
];

fn random_plan(dice: &mut Dice, sums: &[&str]) -> String {
    let left = pick(dice, &["n", "n", "n", "2n + 1", "3n - 6", "-n"]);
    let conditions = Vec::from_iter((0..dice.below(3)).map(|_| pick(dice, CONDITIONS)));
    let goals = [
        "count = true",
        "count = true",
        "missing = true",
        "first = true",
        "first = true\nshow.s = 'x*n/2'",
        "first = true\nsort = 'y - x*n'",
    ];
    let rules = [
        "",
        "",
        "all = true",
        "all = true",
        "expand = true",
        "trivial = false",
        "primitive = true",
    ];
    format!(
        "equation = '{left} = {}'\nbound = {}\ndomain = '{}'\nwhere = {conditions:?}\n{}\n{}\n{}\nfor.n = '{}'\n\
         engine = 'table'\ntuning.min_pages = {}",
        pick(dice, sums),
        3 + dice.below(6),
        pick(dice, &["integers", "integers", "nonnegative", "positive"]),
        pick(dice, &goals),
        pick(dice, &rules),
        pick(dice, &["", "", "", "ranges.y = '-2..11'"]),
        pick(dice, &["-4..9", "0..12", "1, 2, 5..8, 25..29, 50"]),
        1 + dice.below(3),
    )
}

/// For each value, the number of tuples that solve the equation and meet the conditions.
fn counts_by_brute_force(sweep: &Question) -> Vec<u64> {
    let mut tuples = vec![Vec::new()];
    for &(low, high) in &sweep.asked().outer {
        let longer =
            |tuple: &Vec<i128>| Vec::from_iter((low..=high).map(|x| [&tuple[..], &[x]].concat()));
        tuples = tuples.iter().flat_map(longer).collect();
    }
    let count = |number: usize| {
        let search = crate::problem::Search::for_checking(sweep.instance_at(number).unwrap());
        let solves = |tuple: &&Vec<i128>| {
            search.answer(&tuple[..].into()).is_some()
                && search.conditions().iter().all(|own| own.holds(tuple))
        };
        tuples.iter().filter(solves).count() as u64
    };
    (0..sweep.values().len()).map(count).collect()
}

fn compare_random_tables(seed: u64, sums: &[&str], rounds: u32, with_sweep: bool) {
    let rounds = std::env::var("DIOSEARCH_FUZZ_ROUNDS").map_or(rounds, |own| own.parse().unwrap());
    let (mut dice, mut rows_seen) = (Dice::new(seed), 0);
    for _ in 0..rounds {
        let text = random_plan(&mut dice, sums);
        let plan = match Plan::parse(&text) {
            Err(error) if error.to_string().contains("more values") => continue,
            plan => plan.unwrap_or_else(|error| panic!("{text}: {error}")),
        };
        let solve = |plan: &Plan| {
            solve_with(plan, &Settings::default()).unwrap_or_else(|error| panic!("{text}: {error}"))
        };
        let (table, sweep) = (solve(&plan), as_sweep(&text));
        let (rows, spec) = (texts(&table), plan.question.spec());
        assert!(spec.table && table.claim().is_some(), "{text}");
        rows_seen += rows.len();
        if spec.expand && plan.question.variables().len() < 4 {
            let values = sweep.question.values().iter().map(|own| own[0].to_string());
            let expected = values.zip(counts_by_brute_force(&sweep.question));
            let expected = expected.filter(|own| spec.count || (own.1 == 0) == spec.missing);
            let expected = expected
                .map(|(n, count)| [n, count.to_string()][..1 + usize::from(spec.count)].to_vec());
            let found = rows
                .iter()
                .map(|row| row[..1 + usize::from(spec.count)].to_vec());
            assert_eq!(Vec::from_iter(found), Vec::from_iter(expected), "{text}");
        }
        if with_sweep {
            let sweep = solve(&sweep);
            assert_eq!(rows, texts(&sweep), "{text}");
            assert_eq!(table.solution_count(), sweep.solution_count(), "{text}");
        }
    }
    assert!(rows_seen > 3 * rounds as usize);
}

#[test]
fn random_tables_have_the_rows_of_their_sweeps() {
    compare_random_tables(1, SUMS, 150, true);
}

#[test]
fn random_tables_with_other_terms_have_the_rows_of_a_brute_force() {
    compare_random_tables(2, OTHER_SUMS, 100, false);
}

#[test]
fn the_values_confine_the_variables() {
    for (equation, more) in [
        ("n = x^2 + x*y + y^2 + 3z^2", "count = true"),
        (
            "x*y + x*z + y*z = n",
            "where = 'x >= y >= z >= 0'\nfirst = true",
        ),
        (
            "x_1^3 + 2x_2^3 + x_3^2 = 2n",
            "domain = 'nonnegative'\nmissing = true",
        ),
    ] {
        let text = format!("equation = '{equation}'\n{more}\nfor.n = '1..60'");
        let plan = parsed(&text);
        assert!(plan.question.spec().table);
        let [table, sweep] =
            [&plan, &as_sweep(&text)].map(|plan| solve_with(plan, &Settings::default()).unwrap());
        assert_eq!(texts(&table), texts(&sweep), "{equation}");
        assert!(table.claim().unwrap().contains("finite since"));
    }
}

#[test]
fn a_list_of_the_innermost_variable_changes_nothing() {
    // Too little memory for the list of 10⁵ squares.
    let text = "equation = 'n = x^2 + 7y^2'\ncount = true\nall = true\nfor.n = '1e10..10000002000'\nengine = 'table'";
    let rows = [None, Some(8 << 20)].map(|memory| {
        texts(
            &quietly(
                text,
                &Settings {
                    memory,
                    ..Settings::default()
                },
            )
            .unwrap(),
        )
    });
    assert_eq!(rows[0][0], ["10000000000", "18"]);
    assert_eq!(rows[0], rows[1]);
}

/// By Jacobi, n is a sum of four squares in 8 times as many ways as its divisors that 4 does not divide add up to.
#[test]
fn counts_whose_sum_exceeds_32_bits_are_exact() {
    let run =
        solved("equation = 'n = a^2+b^2+c^2+d^2'\ncount = true\nall = true\nfor.n = '1..30000'")
            .unwrap();
    let mut expected = Vec::from_iter((1..=30_000).map(|n| (n, 0)));
    for divisor in (1..=30_000).filter(|divisor| divisor % 4 != 0) {
        let multiples = expected.iter_mut().skip(divisor - 1).step_by(divisor);
        multiples.for_each(|own| own.1 += 8 * divisor as u64);
    }
    assert!(run.header.pages == 1 && run.solution_count() > u32::MAX.into());
    assert!(run.tabulated_counts().unwrap().eq(expected));
}

#[test]
fn shards_of_a_table_merge_resume_and_verify() {
    let scratch = tempfile::tempdir().unwrap();
    for goal in ["count", "first", "missing"] {
        let text = format!(
            "equation = 'n = x^2+y^2+z^2'\n{goal} = true\nfor.n = '0..999'\ntuning.min_pages = 7"
        );
        let (plan, settings) = (parsed(&text), Settings::default());
        let shards = [0, 1].map(|index| scratch.path().join(format!("{goal}{index}")));
        for (index, directory) in (0..).zip(&shards) {
            let stopping = Settings {
                max_pages: Some(2),
                ..Settings::default()
            };
            assert!(
                run(
                    &plan,
                    directory,
                    Shard { index, count: 2 },
                    &stopping,
                    &mut |_| {}
                )
                .is_err()
            );
            assert!(resume_in(directory, &settings).unwrap().claim().is_none());
        }
        let out = scratch.path().join(goal);
        let (merged, whole) = (
            merge_into(&shards, &out).unwrap().run,
            solved(&text).unwrap(),
        );
        assert_eq!(
            (texts(&merged), merged.claim()),
            (texts(&whole), whole.claim())
        );
        assert_eq!(merged.count_check(), CountCheck::Matched);
        assert_eq!(
            verify_all(&out, &settings).unwrap().recomputed,
            merged.header.pages
        );
    }
}

#[test]
fn a_plan_continues_a_stored_sweep() {
    let (scratch, settings) = (tempfile::tempdir().unwrap(), Settings::default());
    let text = "equation = 'n = x^2+y^2'\ncount = true\nfor.n = '1..60'";
    let plan = parsed(text);
    let stored = run_in(scratch.path(), &as_sweep(text), &settings).unwrap();
    let continued = run_in(scratch.path(), &plan, &settings).unwrap();
    assert!(plan.question.spec().table && !continued.question.spec().table);
    assert_eq!(stored.digest(), continued.digest());
}

#[test]
fn any_sweep_lists_its_missing_values() {
    let run = solved("equation = 'x^2 - d*y^2 = k'\nbound = 50\nmissing = true\nfor.d = '2, 3, 5'\nfor.k = '-1, 2'").unwrap();
    assert_eq!(texts(&run), [["3", "-1"], ["3", "2"], ["5", "2"]]);
    let claim = run.claim().unwrap();
    assert!(
        claim.contains("no solution for the 3 values listed") && claim.contains("<= 50"),
        "{claim}"
    );
}

#[test]
fn what_one_pass_cannot_serve_is_refused_with_the_reason() {
    for (text, reason) in [
        (
            "equation = 'n*x = y^2 + 1'\nbound = 9\ncount = true\nfor.n = '1..2e6'",
            "stands alone",
        ),
        (
            "equation = 'n = x^2 - y^3'\nmissing = true\nfor.n = '1..2e6'",
            "needs a bound",
        ),
        (
            "equation = 'n = x^2 + y^2'\ncount = true\nfor.n = '1..2e8'",
            "at most 10^8",
        ),
        (
            "equation = 'n = x^2 + y^2'\nfor.n = '1..2e6'",
            "`count`, `first` or `missing`",
        ),
        (
            "equation = 'x^2 + y^2 = 5'\nmissing = true",
            "there is none",
        ),
        (
            "equation = 'n = x^2'\nmissing = true\ncount = true\nfor.n = '1..9'",
            "does not go with `count`",
        ),
    ] {
        assert_fails(Plan::parse(text), 2, reason);
    }
}
