use std::collections::BTreeSet;

use fastrand::Rng;
use num_integer::{Roots, gcd};

use super::*;
use crate::engine::testing::*;
use crate::equation::Tuple;
use crate::problem::EngineChoice;
use crate::simd::Kernel;

/// Every tuple that is reported, if the search solves for `solved`, on each kernel.
fn solved_for(search: &Search, (solved, along): (usize, usize), pages: u64) -> BTreeSet<Tuple> {
    let root = RootDefinition {
        solved,
        along,
        equation: 0,
        later: Vec::new(),
    };
    let layout = Proposal::new(&KeyedDefinition { root }, pages, 0.0).named(EngineChoice::Root);
    let mut tuples = expanded(search, &run_on_each_kernel(search, &layout).solutions);
    tuples.retain(|tuple| search.instance().meets_conditions(&tuple.into()));
    tuples
}

#[test]
fn solving_for_any_variable_equals_brute_force() {
    let mut rng = Rng::with_seed(5);
    for _ in 0..200 {
        let problem = Problem::random(&mut rng, 2e4);
        let text = problem.plan_text("");
        let search = search_of(&text);
        let count = search.ranges().len();
        let solved = rng.usize(..count);
        let along = (solved + rng.usize(1..count)) % count;
        assert!(
            solved_for(&search, (solved, along), rng.u64(1..9)) == problem.brute_force(),
            "{solved} {along}\n{text}"
        );
    }
}

#[test]
fn products_with_repeated_and_vanishing_factors_equal_brute_force() {
    type Factor = (&'static str, fn(i128, i128, i128) -> i128);
    const FACTORS: [Factor; 8] = [
        ("x", |x, _, _| x),
        ("(y - 2)", |_, y, _| y - 2),
        ("(x - z)", |x, _, z| x - z),
        ("(x*z - y)", |x, y, z| x * z - y),
        ("(x*z^2 + y*z + x)", |x, y, z| x * z * z + y * z + x),
        ("(x^2 + y^2 - z^2)", |x, y, z| x * x + y * y - z * z),
        ("(z^3 - x*y*z + 1)", |x, y, z| z * z * z - x * y * z + 1),
        ("(6z - 4y + 2)", |_, y, z| 6 * z - 4 * y + 2),
    ];
    let mut rng = Rng::with_seed(6);
    for _ in 0..120 {
        let (factors, constant) = (
            Vec::from_iter((0..rng.usize(1..5)).map(|_| FACTORS[rng.usize(..8)])),
            [0, 0, 1, 36][rng.usize(..4)],
        );
        let product = Vec::from_iter(factors.iter().map(|factor| factor.0)).join("*");
        let Ok(plan) = crate::plan::Plan::parse(&format!(
            "equation = '0xyz + {product} = {constant}'\nbound = 14\nall = true"
        )) else {
            continue;
        };
        let cube = (-14..=14)
            .flat_map(|x| (-14..=14).flat_map(move |y| (-14..=14).map(move |z| vec![x, y, z])));
        let expected = BTreeSet::from_iter(cube.filter(|t| {
            factors
                .iter()
                .map(|factor| factor.1(t[0], t[1], t[2]))
                .product::<i128>()
                == constant
        }));
        let solved = rng.usize(..3);
        let found = solved_for(
            plan.question.search(),
            (solved, (solved + rng.usize(1..3)) % 3),
            rng.u64(1..4),
        );
        assert!(found == expected, "{product} = {constant}, for {solved}");
    }
}

/// These are large enough for many rows, for the Jacobi symbol, and for the region to be cut.
#[test]
fn rational_points_of_curves_equal_a_plain_loop() {
    let (mut rng, mut points) = (Rng::with_seed(7), 0);
    for _ in 0..40 {
        let degree = [2, 4, 4, 6][rng.usize(..4)];
        let mut coefficients = Vec::from_iter((0..=degree).map(|_| rng.i128(-9..=9)));
        (coefficients[0], coefficients[degree]) = (
            rng.i128(1..4).pow(2),
            [1, -1, 2, 3, 4, 15, -7][rng.usize(..7)],
        );
        let terms = String::from_iter(
            coefficients
                .iter()
                .enumerate()
                .map(|(k, c)| format!("{c:+}*p^{k}*q^{}", degree - k)),
        );
        let text = format!(
            "equation = '0pq {terms} = t^2'\nwhere = 'gcd(p, q) = 1, t >= 0'\nall = true\n[ranges]\np = [-900, 900]\nq = [1, 300]\nt = 'any'"
        );
        let point = |(p, q): (i128, i128)| {
            let value = value_of(&coefficients, [q, p]);
            (value >= 0 && value.sqrt().pow(2) == value && gcd(p, q) == 1)
                .then(|| vec![p, q, value.sqrt()])
        };
        let expected = BTreeSet::from_iter(
            (-900..=900)
                .flat_map(|p| (1..=300).map(move |q| (p, q)))
                .filter_map(point),
        );
        assert!(
            solved_for(&search_of(&text), (2, 0), 3) == expected,
            "{text}"
        );
        points += expected.len();
    }
    assert!(points > 500);
}

/// With two fixed variables only small primes are rows, and the others check the survivors.
#[test]
fn checks_in_four_variables_lose_no_solution() {
    let mut rng = Rng::with_seed(9);
    for _ in 0..2 {
        let (k, m) = (rng.i128(2..9), rng.i128(1..5));
        let text = format!(
            "equation = 'a^3 + 2b^3 + 3c^3 + d^3 + {m}a*d^2 = {k}(abc + bcd)'\nbound = 230\nall = true\nengine = 'root'"
        );
        let (plan, range) = (plan(&text), || -230..=230i64);
        let (search, layout) = (plan.question.search(), layout_for(&plan).unwrap());
        let mut engine = RootEngine::new(search, &layout, resources(Kernel::detect())).unwrap();
        assert!(!engine.program.first.sieve.moduli.checks.is_empty());
        let tally = run_pages(&engine, layout.pages);
        let found = expanded(search, &tally.solutions);
        let (k, m, mut expected) = (k as i64, m as i64, BTreeSet::new());
        // The plain loop takes one plane of many.
        let a = rng.i64(1..20);
        for (b, c) in range().flat_map(|b| range().map(move |c| (b, c))) {
            let rest = a.pow(3) + 2 * b.pow(3) + 3 * c.pow(3) - k * a * b * c;
            let roots = range().filter(|d| ((d + m * a) * d - k * b * c) * d + rest == 0);
            expected.extend(roots.map(|d| [a, b, c, d].map(i128::from).to_vec()));
        }
        assert!(
            !expected.is_empty() && found.iter().filter(|t| t[0] == a.into()).eq(&expected),
            "{text}"
        );
        engine.program.first.sieve.moduli.checks.clear();
        assert!(run_pages(&engine, layout.pages) == tally, "{text}");
    }
}

#[test]
fn lines_that_an_order_rules_out_hold_no_solution() {
    type Order = (&'static str, fn(i128, i128) -> bool);
    let orders: [Order; 3] = [
        ("a < b", |a, b| a < b),
        ("a >= 2b + 1", |a, b| a > 2 * b),
        ("abs(a) <= b", |a, b| a.abs() <= b),
    ];
    for (condition, holds) in orders {
        let text = format!(
            "equation = 'a*b + a^3 + c^2 = d^2 + b'\nbound = 25\nall = true\nwhere = '{condition}'"
        );
        let pairs = || (-25..=25i128).flat_map(|x| (-25..=25i128).map(move |y| (x, y)));
        let solutions = pairs().filter(|&(a, b)| holds(a, b)).flat_map(|(a, b)| {
            let solves = move |&(c, d): &(i128, i128)| a * b + a.pow(3) + c * c == d * d + b;
            pairs().filter(solves).map(move |(c, d)| vec![a, b, c, d])
        });
        assert!(
            solved_for(&search_of(&text), (3, 2), 2) == solutions.collect(),
            "{condition}"
        );
    }
}

#[test]
fn auto_takes_root_for_an_ordered_cubic_in_four_variables() {
    for (k, bound) in [(5, 5000), (4, 2000), (7, 3000), (2, 9000)] {
        let text = format!(
            "equation = 'a^3+b^3+c^3+d^3 = {k}(abc+abd+acd+bcd)'\nbound = {bound}\ndomain = 'positive'"
        );
        assert_eq!(
            layout_for(&plan(&text)).unwrap().engine,
            EngineChoice::Root,
            "{text}"
        );
    }
}

/// One long line has a wheel. Its solutions are planted, far from the origin too.
#[test]
fn long_lines_find_their_planted_points() {
    let mut rng = Rng::with_seed(8);
    for round in 0..24 {
        let low = [0, -50_000_000, 10i128.pow(17)][round % 3];
        let (high, degree) = (low + 100_000_000, 2 + round as u32 % 2);
        let xs = [low, high, rng.i128(low..high), rng.i128(low..high)];
        let roots = String::from_iter(xs.iter().map(|x| format!("(x - ({x}))")));
        let text = format!(
            "equation = '{}{roots} + 3^{degree} = y^{degree}'\nall = true\n[ranges]\nx = [{low}, {high}]\ny = 'any'",
            rng.i32(2..30)
        );
        let found = solved_for(&search_of(&text), (1, 0), 2);
        assert!(xs.iter().all(|&x| found.contains(&vec![x, 3])), "{text}");
    }
}

#[test]
fn a_condition_that_is_too_long_only_outside_the_box_strikes_nothing() {
    let with = |condition: &str| {
        let text = format!(
            "equation = \"y^2 = a^3 + b\"\nbound = 20000\nwhere = \"{condition}\"\n[ranges]\na = [-1, 1]"
        );
        solved_for(&search_of(&text), (0, 1), 1)
    };
    // The row for 7 would try a = 6, which stands for −1.
    let expected = with("a != 0");
    assert!(expected.iter().any(|tuple| tuple[1] == -1));
    assert_eq!(with("((a^100)^100)^60 % 7 = 1"), expected);
}

#[test]
fn the_number_of_batches_changes_no_tally() {
    let plan = plan("equation = 'x^2 + y^2 = z^2 + 1'\nbound = 200\ncount = true\nengine = 'root'");
    let search = plan.question.search();
    let layout = layout_for(&plan).unwrap();
    let mut engine = RootEngine::new(search, &layout, resources(Kernel::detect())).unwrap();
    let tally = run_pages(&engine, layout.pages);
    engine.batches += 6;
    assert!(tally.checksum != 0 && run_pages(&engine, layout.pages) == tally);
}
