//! Solutions beyond 128 bits. No real engine finds one, so the toy hands over those that a reduction has lifted.

use num_bigint::BigInt;

use super::evidence::tamper;
use super::*;
use crate::engine::shared::offer::offer;
use crate::engine::{Control, Tally};
use crate::math::{End, Interval};
use crate::problem::{Integers, Question, Reduction, Region, Search, Solution};

/// For k = 38, y is small at x = ±1 and large from ±2 on.
const LINE: &str = "equation = 'y = 10^k x'\nbound = 4\nall = true\nwhere = 'x != 3 and y != -2*10^38'\n\
    show = { half = 'y/2' }\nranges = { y = 'any' }\nfor = { k = '1, 38' }";

fn big(texts: &[&str]) -> Integers<'static> {
    let value = |text: &&str| {
        let (digits, zeros) = text.split_once('e').unwrap_or((text, "0"));
        digits.parse::<BigInt>().unwrap() * BigInt::from(10).pow(zeros.parse().unwrap())
    };
    texts.iter().map(value).collect()
}

fn as_asked(question: &Question, number: usize) -> Search {
    Search::for_checking(question.instance_at(number).unwrap())
}

/// What is kept of the multiples of `tuple`.
fn lifted(search: &Search, tuple: &[i128]) -> Vec<Solution<'static>> {
    let (stop, mut tally) = (&Default::default(), Tally::default());
    let control = Control {
        stop,
        max_solutions: usize::MAX,
    };
    let search = search.rewritten(&Reduction::Multiples).unwrap();
    offer(&search, tuple, &mut tally, &control).unwrap();
    tally.solutions
}

fn finding_multiples() -> Settings {
    let mut settings = sound();
    settings.engines.borders = crate::sweep::borders;
    settings.engines.lay_out = |question, tuning, memory| {
        let (mut layout, _) = toy::lay_out(question, tuning, memory)?;
        layout.pages = 4;
        layout.definition = r#"{"layouts":[{"engine":"Hash","pages":2,"definition":"{}","borders":null}],
            "tasks":[[0,null,0,1],[1,null,0,1]],"bundles":[1,1],"finished_tasks":0,"finished_counts":[0,0],"lemmas":[]}"#.into();
        Ok((layout, None))
    };
    settings.engines.build = |question, layout, _| {
        let mut toy = Toy::new(question.search(), layout.pages, 1, Quirk::Blind);
        for (number, y) in [(0, 10), (1, 10i128.pow(38))] {
            let found = lifted(&as_asked(question, number as usize), &[y, 1]).into_iter();
            toy.given.extend(found.map(|it| Solution {
                search: Some(number),
                ..it
            }));
        }
        // An orbit may recur in other pages.
        toy.given.extend_from_within(..);
        toy.given.rotate_left(1);
        Ok(Box::new(toy))
    };
    settings
}

#[test]
fn large_solutions_are_saved_merged_verified_and_ordered() {
    let (plan, settings) = (parsed(LINE), finding_multiples());
    let scratch = tempfile::tempdir().unwrap();
    let [first, second, out] = ["0", "1", "out"].map(|name| scratch.path().join(name));
    for (index, directory) in [(0, &first), (1, &second)] {
        run_shard(directory, &plan, Shard { index, count: 2 }, &settings).unwrap();
    }
    merge_into(&[first, second], &out).unwrap();
    let check = || verify_all(&out, &settings);
    let merged = check().unwrap().run;
    let rows = Vec::from_iter(merged.rows().map(|row| row.integers).skip(7));
    let expected =
        [-1, 1, 2, -3, -4, 4].map(|x: i8| big(&["38", &format!("{x}e38"), &x.to_string()]));
    assert_eq!(rows, expected);
    assert_eq!(
        merged.claim(),
        solve_with(&plan, &settings).unwrap().claim()
    );

    // This run, as it was first stored, pins the bytes.
    let stored = in_repository("tests/large-values");
    assert_eq!(RunState::open(&stored).unwrap().digest(), merged.digest());

    // No solution, outside the box, no representative, against a condition, and of the other search.
    for (search, values) in [
        (1, ["400000000000000000000000000000000000001", "4"]),
        (1, ["5e38", "5"]),
        (1, ["-4e38", "-4"]),
        (1, ["3e38", "3"]),
        (0, ["4e38", "4"]),
    ] {
        let (search, values) = (Some(search), big(&values));
        tamper(&out, |record| {
            record.solutions = FromIterator::from_iter([Solution {
                search,
                values: values.clone(),
            }])
        });
        assert_fails(check(), 3, "which is no solution");
    }
}

#[test]
fn large_solutions_follow_the_sort_key_and_are_plotted() {
    for (keys, expected) in [
        ("sort = '1/y'", "-3e38"),
        ("sort = '-y'\nfirst = true", "4e38"),
    ] {
        let plan = parsed(&format!("{keys}\n{LINE}"));
        let run = solve_with(&plan, &finding_multiples()).unwrap();
        let mut large = run
            .rows()
            .map(|row| row.integers)
            .filter(|row| row.small().is_none());
        let y = large.next().unwrap().iter().nth(1).unwrap().to_string();
        assert_eq!(y, big(&[expected]).iter().next().unwrap().to_string());
    }
    let scratch = tempfile::tempdir().unwrap();
    run_in(scratch.path(), &plan(""), &sound()).unwrap();
    let values = big(&["3e400", "4e400", "5e400"]);
    tamper(scratch.path(), |record| {
        record.solutions.edit(|all| {
            all.push(Solution {
                search: None,
                values: values.clone(),
            })
        })
    });
    let html = crate::report::render(&combine(&[scratch.path().into()]).unwrap());
    assert!(html.contains("4 solutions up to 50,000,") && html.contains("cx=\"775.5\""));
}

/// Homogeneous equations and conditions treat 10⁴⁰·t as they treat t.
#[test]
fn a_large_tuple_has_the_rules_and_the_orbit_of_a_small_one_like_it() {
    let scaled = |tuple: &Integers<'_>| tuple.times(10i128.pow(20)).times(10i128.pow(20));
    for keys in [
        "equation = 'a^2 + b^2 = c^2 + d^2'\ntrivial = false\nexpand = true",
        "equation = 'a^2 + b^2 = c^2 + d^2'\ntrivial = true\nexpand = true\nwhere = 'a < 2b and c/d != 1'",
        "equation = 'a + b = c + d; a^3 + b^3 = c^3 + d^3'\ntrivial = false",
        "equation = 'a + b = c + d; a^2 + 2b^2 = 3c d'\ntrivial = true\nwhere = 'a < 0'",
    ] {
        let plan = parsed(&format!("{keys}\nbound = 4\nprimitive = false"));
        let mut open = crate::problem::Instance::clone(plan.question.search().instance());
        let any = Interval::new(End::MinusInfinity, End::Infinity);
        open.asked = Region::new(vec![any; open.asked.exact.len()], u32::MAX).into();
        let (search, mut answers) = (Search::for_checking(open.into()), 0);
        for number in 0..7i128.pow(4) {
            let small = Integers::from(Vec::from_iter(
                (0..4).map(|n| number / 7i128.pow(n) % 7 - 3),
            ));
            let (answer, instance) = (search.answer(&small), search.instance());
            assert_eq!(
                search.answer(&scaled(&small)),
                answer.as_ref().map(scaled),
                "{small:?}"
            );
            if let Some(answer) = answer.filter(|answer| *answer == small) {
                let members = Vec::from_iter(instance.listed(&answer).iter().map(scaled));
                assert_eq!(instance.listed(&scaled(&answer)), members);
                assert_eq!(
                    instance.listed_count(&scaled(&answer)),
                    members.len() as u64
                );
                answers += 1;
            }
        }
        assert!(answers > 0 || keys.contains("false"), "{keys}");
    }
    let line = parsed(&LINE.replace("all = true", "primitive = true"));
    assert_eq!(
        lifted(&as_asked(&line.question, 1), &[10i128.pow(38), 1]).len(),
        1
    );
}

#[test]
fn a_reduction_is_stored_and_its_lifts_must_meet_the_box_and_the_conditions() {
    let text = "equation = 'x^4 + y^4 = z^4 + w^4'\nbound = 700\nprimitive = false\ndomain = 'positive'\n\
        engine = 'divisor'\nwhere = 'x + y + z + w != 3*484'\nranges = { x = [200, 700], y = [1, 300], z = [1, 699] }";
    let plan = parsed(text);
    let search = plan.question.search();
    let layout = crate::engine::lay_out(search, &plan.tuning).unwrap();
    assert!(
        layout
            .definition
            .starts_with(r#"{"reduction":"multiples","pages":{"forms""#)
    );
    assert!(layout.searched(search).unwrap().0.primitive() && !search.primitive());
    assert_eq!(
        lifted(search, &[158, 59, 134, 133]),
        [vec![316, 118, 268, 266], vec![632, 236, 536, 532]]
    );
}
