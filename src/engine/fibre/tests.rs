use std::collections::BTreeSet;

use fastrand::Rng;
use num_bigint::BigUint;

use super::definition::Digit;
use super::*;
use crate::Error;
use crate::engine::cost::retuned_in;
use crate::engine::testing::{plan, run_layout, with_control};
use crate::engine::{Halt, Tally};
use crate::plan::Plan;
use crate::problem::{EngineChoice, Goal, Integers, Question};
use crate::simd::Kernel;

const NAMES: [&str; 4] = ["x", "y", "z", "w"];

/// Without a reduction.
fn layout_of(plan: &Plan) -> Result<Layout> {
    let proposal = planning::propose(plan.question.search(), &plan.tuning)?;
    Ok(proposal.named(EngineChoice::Fibre))
}

fn run(text: &str) -> Tally {
    let plan = plan(text);
    let layout = layout_of(&plan).unwrap_or_else(|error| panic!("{error}\n{text}"));
    run_layout(plan.question.search(), &layout, Kernel::PORTABLE)
}

fn count_in(tally: &Tally) -> BigUint {
    (tally.counted.iter())
        .map(|(key, &count)| BigUint::from(count) << (64 * (key >> 32)))
        .sum()
}

/// An equation through `point` more often than not, in the variables `names`, each shifted by `far`.
fn random_equation(rng: &mut Rng, names: &[String], point: &[i128]) -> String {
    let (degree, is_symmetric) = (rng.choice([1, 2, 2, 2, 3, 4]).unwrap(), rng.u8(..3) == 0);
    let (is_form, is_product) = (rng.u8(..5) == 0, rng.u8(..6) == 0);
    let (mut text, mut value) = (
        String::from_iter(names.iter().map(|name| format!("0*{name} + "))),
        0,
    );
    for _ in 0..rng.usize(1..=5 - 2 * usize::from(is_symmetric)) {
        let (coefficient, own) = (
            rng.i128(-4..=4),
            if is_form { degree } else { rng.u8(1..=degree) },
        );
        let factors = Vec::from_iter(
            (0..own)
                .map(|_| rng.usize(..names.len()))
                .chain(is_product.then_some(0)),
        );
        for turn in 0..if is_symmetric { names.len() } else { 1 } {
            let turned = || factors.iter().map(|v| (v + turn) % names.len());
            text += &format!(
                "({coefficient}){} + ",
                String::from_iter(turned().map(|v| format!("*{}", names[v])))
            );
            value += coefficient * turned().map(|v| point[v]).product::<i128>();
        }
    }
    format!("{text}0 = {}", if rng.u8(..4) == 0 { 0 } else { value })
}

/// A plan, and its box.
fn random_plan(rng: &mut Rng) -> (String, Vec<(i128, i128)>) {
    let count = rng.choice([1, 2, 2, 2, 3, 3, 3, 4]).unwrap();
    let side = [0, 300, 40, 12, 6][count];
    let far = rng.choice([0, 0, 0, 0, 0, 10i128.pow(25)]).unwrap();
    let common = rng
        .choice([(-side / 2, side / 2), (0, side), (1, side)])
        .unwrap();
    let mut range = |_| match rng.u8(..6) {
        0 => (-rng.i128(0..side), rng.i128(0..side / 2)),
        _ => common,
    };
    let ranges = Vec::from_iter((0..count).map(&mut range));
    let point = Vec::from_iter(ranges.iter().map(|&(low, high)| rng.i128(low..=high)));
    let name = |name: &&str| {
        if far == 0 {
            name.to_string()
        } else {
            format!("({name} - {far})")
        }
    };
    let names = Vec::from_iter(NAMES[..count].iter().map(name));
    let mut equations = vec![random_equation(rng, &names, &point)];
    if count > 1 && rng.u8(..4) == 0 {
        let from = rng.usize(..count - 1);
        equations.push(random_equation(rng, &names[from..], &point[from..]));
    }
    let conditions = [
        "A <= B",
        "A < B, B <= C",
        "A + B + C <= 9",
        "A != B",
        "odd(A + B)",
        "odd(A), odd(B)",
        "prime(A)",
        "A*B > 3",
        "|A| <= |B|",
        "A != 0, B != 0, C != 0",
        "A + 2B = C + 1",
        "A^2 + B^2 < 200",
        "A > 2 or C < 0",
        "3 | A - 1",
    ];
    let condition = rng
        .choice(conditions)
        .filter(|_| rng.bool())
        .map_or(String::new(), |text| {
            let named = ["A", "B", "C"].iter().zip(names.iter().cycle());
            format!(
                "where = ['{}']",
                named.fold(text.to_string(), |text, (letter, name)| text
                    .replace(letter, name))
            )
        });
    let goal = rng
        .choice([
            "",
            "",
            "count = true",
            "count = true\nexpand = true",
            "limit = 3",
        ])
        .unwrap();
    let rules = rng
        .choice(["", "primitive = false\ntrivial = true", "trivial = false"])
        .unwrap();
    let ranges = Vec::from_iter(ranges.iter().map(|(low, high)| (low + far, high + far)));
    let line = |(name, (low, high)): (&&str, &(i128, i128))| format!("{name} = '{low}..{high}'\n");
    let lines = String::from_iter(NAMES.iter().zip(&ranges).map(line));
    let equations = equations.join("; ");
    (
        format!("equation = '{equations}'\n{condition}\n{goal}\n{rules}\n[ranges]\n{lines}"),
        ranges,
    )
}

/// The representatives, by trying every tuple.
fn brute_force(search: &Search, ranges: &[(i128, i128)]) -> Vec<Integers<'static>> {
    let (mut tuple, mut found) = (
        Vec::from_iter(ranges.iter().map(|range| range.0)),
        BTreeSet::new(),
    );
    loop {
        found.extend(search.answer(&tuple[..].into()));
        let Some(place) = (0..tuple.len()).find(|&v| tuple[v] < ranges[v].1) else {
            return Vec::from_iter(found);
        };
        tuple[place] += 1;
        (0..place).for_each(|v| tuple[v] = ranges[v].0);
    }
}

fn random_layout(rng: &mut Rng, count: usize) -> Layout {
    let mut definition = Definition::default();
    definition.order.extend(0..count);
    rng.shuffle(&mut definition.order);
    for variable in rng.choose_multiple(0..count, 2) {
        let (stretch, modulus) = (rng.choice([1, 1, 3, 25]).unwrap(), rng.u64(1..4));
        definition.digits.push(Digit {
            variable,
            stretch,
            modulus,
        });
    }
    Proposal::new(&definition, definition.pages(), 0.0).named(EngineChoice::Fibre)
}

#[test]
fn random_searches_agree_with_a_brute_force_under_any_pages_and_costs() {
    let (mut rng, mut with_solutions) = (Rng::with_seed(1), 0);
    for round in 0..2000 {
        let (text, ranges) = random_plan(&mut rng);
        let plan = plan(&text);
        let (search, instance) = (plan.question.search(), plan.question.search().instance());
        let mut expected = brute_force(search, &ranges);
        with_solutions += usize::from(!expected.is_empty());
        let layout = match rng.bool() {
            true => layout_of(&plan).unwrap(),
            false => random_layout(&mut rng, ranges.len()),
        };
        let tally = run_layout(search, &layout, Kernel::PORTABLE);
        assert_eq!(
            tally,
            retuned_in(round, || run_layout(search, &layout, Kernel::PORTABLE)),
            "{text}"
        );
        let mut found = Vec::from_iter(
            tally
                .solutions
                .iter()
                .map(|solution| solution.values.clone()),
        );
        if search.goal() == Goal::Count {
            let count: u64 = expected
                .drain(..)
                .map(|orbit| instance.listed_count(&orbit))
                .sum();
            assert_eq!(count_in(&tally), count.into(), "{text}\n{layout:?}");
        } else if search.goal() == Goal::First {
            instance.keep_first(&mut found, |tuple| tuple);
            instance.keep_first(&mut expected, |tuple| tuple);
        }
        assert_eq!(found, expected, "{text}\n{layout:?}");
    }
    assert!(with_solutions > 1000, "{with_solutions}");
}

#[test]
fn an_open_box_has_what_a_large_one_has() {
    for (question, bound) in [
        (
            "equation = '1/x + 1/y + 1/z + 1/w = 1'\ndomain = 'positive'",
            50,
        ),
        ("equation = '1/x + 2/y + 3/z = 1'\ndomain = 'positive'", 200),
        ("equation = '1/x + 1/y + 1/z = 5/7'", 90),
        (
            "equation = '(1+1/x)(1+1/y)(1+1/z) = 2'\nwhere = ['0 < x <= y <= z']",
            40,
        ),
        ("equation = 'x*y*z = x + y + z'\ndomain = 'positive'", 40),
        ("equation = 'x*y*z*(x + y - z) = 24'", 30),
    ] {
        let open = run(question);
        let closed = plan(&format!("{question}\nbound = {bound}\nengine = 'root'"));
        assert_eq!(
            open.solutions,
            crate::engine::testing::run_plan(&closed).solutions,
            "{question}"
        );
        assert!(!open.solutions.is_empty(), "{question}");
    }
}

#[test]
fn a_search_without_an_end_is_refused_by_the_planner_or_by_its_page() {
    for equation in [
        "x^2 - 2y^2 = 1",
        "x + y = z",
        "y^2 = x^3 + 17",
        "x^2 + y^2 + z^2 = 3x*y*z",
        "x + 0y = 1",
    ] {
        let refusal = layout_of(&plan(&format!("equation = '{equation}'")));
        assert!(matches!(refusal, Err(Error::Unbounded(_))), "{equation}");
    }
    // Only at x = 777 is every y a solution.
    let text = "equation = '(x - 777)(y^5 + x*y + 1) = 0'\nranges = { x = [1, 100000] }";
    let (plan, resources) = (
        plan(text),
        crate::engine::testing::resources(Kernel::PORTABLE),
    );
    let layout = Proposal::new(&Definition::default(), 1, 0.0).named(EngineChoice::Fibre);
    let engine = FibrePlanner
        .build(plan.question.search(), &layout, resources)
        .unwrap();
    let outcome = with_control(|control| engine.new_batch().fill_and_probe(0, 0, control));
    assert!(matches!(outcome, Err(Halt::Failed(Error::Unbounded(_)))));
    // The rounds of a list by rising height go by the planner alone.
    let mut spec = plan.question.spec().clone();
    spec.set_limit(1);
    spec.grows_without_end = true;
    let question = Question::from_spec(&spec).unwrap();
    let refusal = planning::propose(&question.search_at(0, None).unwrap(), &plan.tuning);
    assert!(matches!(refusal, Err(Error::Unbounded(_))));
}

#[test]
fn lines_are_counted_as_they_are_listed() {
    let conditions = [
        "x < 1000",
        "x != 3y, y > -40",
        "odd(x), 3 | y + 1",
        "x + 2y < 77",
        "odd(x), x > 9",
    ];
    for equation in [
        "x + y = 7",
        "x = -y",
        "3x + 5y = 7",
        "x^2 = y^2",
        "(x + y)^2 = 16",
        "0x + 0y = 0",
    ] {
        for (condition, expand) in conditions.iter().zip([true, false].iter().cycle()) {
            let bound = if equation.starts_with('0') { 150 } else { 400 };
            let text = format!(
                "equation = '{equation}'\nwhere = ['{condition}']\nbound = {bound}\nexpand = {expand}\nprimitive = false"
            );
            let instance = plan(&text).question.search().instance().clone();
            let listed: u64 = run(&text)
                .solutions
                .iter()
                .map(|one| instance.listed_count(&one.values))
                .sum();
            assert_eq!(
                count_in(&run(&format!("{text}\ncount = true"))),
                listed.into(),
                "{text}"
            );
        }
    }
    let count = count_in(&run(
        "equation = '3x + 5y = 7'\nbound = '1e100'\ncount = true\nwhere = ['odd(x)']",
    ));
    assert_eq!(count, BigUint::from(10u8).pow(99) * 2u8);
    assert_eq!(
        run("equation = '3x = 5y'\nbound = '1e100'").solutions,
        [vec![5, 3]]
    );
}

#[test]
fn large_solutions_are_counted_and_not_kept() {
    let text = "equation = 'x^2 - 4x*y + y^2 = 1'\nbound = '1e60'\nwhere = ['x != 1']";
    let (listed, counted) = (run(text), run(&format!("{text}\ncount = true")));
    assert!(
        listed
            .solutions
            .iter()
            .any(|one| one.values.small().is_none())
    );
    assert_eq!(
        (count_in(&counted), counted.solutions.len()),
        (listed.solutions.len().into(), 0)
    );
}

#[test]
fn a_dense_curve_and_a_searched_one_are_cut_into_pages() {
    for question in [
        "equation = '2x + 3y = 1'\nbound = 2e4",
        "equation = 'y^3 + y = x^4 + x'\nbound = 500",
    ] {
        let text = format!("{question}\n[tuning]\nmin_pages = 7");
        assert_eq!(layout_of(&plan(&text)).unwrap().pages, 7);
        assert_eq!(run(&text).solutions, run(question).solutions);
    }
}

#[test]
fn a_solution_at_which_a_condition_has_no_value_fails_its_page() {
    let plan = plan(
        "equation = 'y = x^5'\nwhere = ['y^90 != 2']\nranges = { x = '10^300..10^300', y = 'any' }",
    );
    let resources = crate::engine::testing::resources(Kernel::PORTABLE);
    let engine = FibrePlanner
        .build(
            plan.question.search(),
            &layout_of(&plan).unwrap(),
            resources,
        )
        .unwrap();
    let outcome = with_control(|control| engine.new_batch().fill_and_probe(0, 0, control));
    assert!(matches!(outcome, Err(Halt::Failed(Error::Usage(_)))));
}

#[test]
fn what_cannot_be_done_is_refused() {
    let refusal = |text: &str| layout_of(&plan(text)).unwrap_err().to_string();
    for equation in ["x + y = 1", "y^2 = x^3 + 17", "x^3 + y^3 + z^3 = 33"] {
        assert!(
            refusal(&format!("equation = '{equation}'\nbound = '1e100'")).contains("10^30 steps")
        );
    }
}
