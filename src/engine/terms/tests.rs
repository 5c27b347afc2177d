//! Against plain evaluation, and against a brute force.

use std::collections::BTreeSet;

use fastrand::Rng;
use num_bigint::BigInt;

use super::definition::Definition;
use super::field::Field;
use super::residues::{Tuples, UNDEFINED, UNKNOWN, widened};
use crate::engine::testing::{expanded, layout_for, plan, run_layout, search_of};
use crate::math::{big_residue, mul_mod};
use crate::simd::Kernel;

const NAMES: [&str; 3] = ["a", "b", "c"];

fn term(rng: &mut Rng, x: &str, y: &str) -> String {
    let argument = match rng.u8(..4) {
        0 => format!("({x} + {})", rng.i8(1..4)),
        1 => format!("({x} - {y})"),
        _ => x.into(),
    };
    match rng.u8(..13) {
        0 | 1 => format!("({})^{argument}", [2, 3, -2, 5, 0, -1][rng.usize(..6)]),
        2 => format!("{y}^{argument}"),
        3 => format!("factorial({argument})"),
        4 => format!("fibonacci({argument})"),
        5 => format!("lucas({argument})"),
        6 => format!("binomial({argument}, {y})"),
        7 => format!("phi({argument})"),
        8 => format!("sigma({argument})"),
        9 => format!("tau({argument})"),
        10 => format!("2^{x}/{argument}"),
        11 => format!("{x}*2^{y}"),
        _ => format!("binomial(2*{x}, {x})"),
    }
}

#[test]
fn residues_are_those_of_the_exact_values() {
    let mut known = 0;
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let text = format!("{} - 3*{}", term(rng, "a", "b"), term(rng, "b", "a"));
        let search = search_of(&format!(
            "equation = '{text} = 1'\nvariables = ['a', 'b']\nbound = 9"
        ));
        let (formula, start) = (&search.formulas()[0], [rng.i64(-9..9), rng.i64(-9..200)]);
        let values = (0..40).flat_map(|step| {
            [
                start[0] + step / 20,
                start[1] + step % 20 * (1 + seed as i64 % 3),
            ]
        });
        let tuples = Tuples {
            width: 2,
            values: values.collect(),
        };
        let prime = [3, 211, 251, 65_537, 4_294_967_291][rng.usize(..5)];
        for (tuple, residue) in
            tuples
                .iter()
                .zip(Field::new(prime).residues(formula, &tuples, rng.bool()))
        {
            match (residue, formula.value(&widened(tuple))) {
                (UNDEFINED, value) => assert_eq!(value, None, "{text} at {tuple:?}"),
                (UNKNOWN, _) | (_, None) => {}
                (_, Some(value)) => {
                    let [above, below] =
                        [value.numer(), value.denom()].map(|own| big_residue(own, prime));
                    assert_eq!(
                        mul_mod(residue, below, prime),
                        above,
                        "{text} at {tuple:?} modulo {prime}"
                    );
                    known += 1;
                }
            }
        }
    }
    assert!(known > 4000, "{known}");
}

fn equation(rng: &mut Rng) -> String {
    let (of_a, of_b, both) = (
        term(rng, "a", "a"),
        term(rng, "b", "b"),
        term(rng, "a", "b"),
    );
    let (constant, of_c) = (rng.i8(-3..9), term(rng, "c", "c"));
    match rng.u8(..12) {
        0 => format!("{both} + {constant} = c^2"),
        1 => format!("{of_a} + {of_b} = c^{}", rng.u8(1..5)),
        2 => format!("{of_a} + {constant} = c^b"),
        3 => format!("{of_a}*c^2 + {of_b}*c = {constant}"),
        4 => format!("{both} = c^3 + {constant}*c"),
        5 => format!("{of_a} + {of_b} = {of_c}"),
        6 => format!(
            "{of_a} + {constant} = b^2 + ({})*b*c + ({})*c^2",
            rng.i8(-1..2),
            rng.i8(-2..3)
        ),
        7 => format!("{both} = binomial(c, 2) + {constant}/c"),
        8 => format!(
            "sqrt(a + {constant}) + sqrt(2*b) = {}",
            ["c", "sqrt(c)", "sqrt(18)*c"][rng.usize(..3)]
        ),
        9 => format!("{of_a} + {constant} = b^2; {of_a} - b = c"),
        10 => format!("{of_a} = {of_b}; a + b = c"),
        _ => format!("{both}*{of_c} = {constant}"),
    }
}

#[test]
fn random_questions_equal_brute_force() {
    let (mut with_solutions, mut kinds) = (0, BTreeSet::new());
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let (equation, lows) = (equation(rng), [(); 3].map(|()| rng.i128(-5..2)));
        let highs = [
            lows[0] + rng.i128(0..12),
            lows[1] + rng.i128(0..12),
            lows[2] + rng.i128(0..40),
        ];
        let ranges = String::from_iter(
            (0..3).map(|v| format!("{} = [{}, {}]\n", NAMES[v], lows[v], highs[v])),
        );
        let condition = ["a <= 99", "a < b", "odd(a + c)", "c != 1, a + b < 7"][rng.usize(..4)];
        let text = format!(
            "equation = '{equation}'\nvariables = {NAMES:?}\nwhere = '{condition}'\n[ranges]\n{ranges}[tuning]\nmin_pages = {}",
            rng.u8(1..4)
        );
        let plan = plan(&text);
        let (search, layout) = (plan.question.search(), layout_for(&plan).unwrap());
        if search.formulas().is_empty() {
            continue;
        }
        let pairs = (lows[0]..=highs[0]).flat_map(|a| (lows[1]..=highs[1]).map(move |b| (a, b)));
        let tuples = pairs.flat_map(|(a, b)| (lows[2]..=highs[2]).map(move |c| vec![a, b, c]));
        let meets = |tuple: &Vec<i128>| search.conditions().iter().all(|own| own.holds(tuple));
        let expected = BTreeSet::from_iter(tuples.filter(|tuple| {
            let exact = Vec::from_iter(tuple.iter().map(|&value| BigInt::from(value)));
            meets(tuple)
                && search.system().is_solution(tuple)
                && search
                    .formulas()
                    .iter()
                    .all(|own| own.vanishes_at(&exact).unwrap())
        }));
        let mut found = expanded(
            search,
            &run_layout(search, &layout, Kernel::PORTABLE).solutions,
        );
        found.retain(meets);
        assert_eq!(found, expected, "seed {seed}\n{text}");
        let Definition { table, steps, .. } = layout.read().unwrap();
        with_solutions += u32::from(!found.is_empty());
        kinds.extend((!found.is_empty()).then(|| {
            (
                table.is_some(),
                steps.first().map(|own| own.variables.len()),
            )
        }));
    }
    assert!(
        with_solutions > 150 && kinds.len() >= 4,
        "{with_solutions}, {kinds:?}"
    );
}

/// The solved variable has hundreds of digits, and the tuple must pass every prime.
#[test]
fn large_solutions_pass_the_filters() {
    for (equation, at) in [
        ("factorial(n)*factorial(n + 1)*7 = y^2", 342),
        ("2^n + 2^700 + 2^(2*n - 702) = y^2 + (n - 1500)", 1500),
        ("5*fibonacci(n)^2 + 4 + (n - 4000) = y^2", 4000),
        ("3^n + (n - 3500) = y^7", 3500),
        ("8^n + 2^n + (n - 900) = y^3 + y", 900),
    ] {
        let plan = plan(&format!(
            "equation = '{equation}'\nvariables = ['n', 'y']\n[ranges]\nn = [{}, {}]\ny = '0..'",
            at - 50,
            at + 50
        ));
        let tally = run_layout(
            plan.question.search(),
            &layout_for(&plan).unwrap(),
            Kernel::PORTABLE,
        );
        let found = Vec::from_iter(tally.solutions.iter().map(|own| own.values.clamped()[0]));
        assert_eq!(found, [at], "{equation}");
    }
}
