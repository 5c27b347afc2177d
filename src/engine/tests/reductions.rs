//! Each reduction against a brute force, whatever it costs, and the choice among them.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use crate::Error;
use crate::engine::registry::{borders, build, lay_out_reduced};
use crate::engine::testing::{layout_for, plan, ranges_text, resources, run_layout, search_of};
use crate::engine::{Layout, Tally};
use crate::plan::Plan;
use crate::problem::{EngineChoice, Goal, Integers, Reduction, Search};
use crate::simd::Kernel;

const NAMES: [char; 4] = ['w', 'x', 'y', 'z'];

/// One side of an equation, and its value at `point`.
fn random_side(rng: &mut Rng, point: &[i128], is_homogeneous: bool) -> (String, i128) {
    let count = point.len();
    let powers = |variable: usize, exponent: usize| vec![variable; exponent];
    let mut monomials: Vec<Vec<usize>> = match rng.u8(..if is_homogeneous { 3 } else { 7 }) {
        0 | 1 => (0..count).map(|v| powers(v, 1)).collect(),
        2 => (0..count).map(|v| powers(v, 2)).collect(),
        3 => (0..count).map(|v| powers(v, rng.usize(1..4))).collect(),
        4 => (0..2)
            .map(|_| vec![rng.usize(..count), rng.usize(..count)])
            .collect(),
        5 => vec![(0..count).collect(), powers(0, rng.usize(1..4))],
        _ => (1..count).map(|v| vec![v, rng.usize(1..count)]).collect(),
    };
    if !is_homogeneous && rng.u8(..4) == 0 {
        monomials.push(vec![0]);
    }
    let most = [0, 1, 3, 7][rng.usize(..4)];
    let (mut terms, mut value) = (Vec::new(), 0);
    for monomial in monomials {
        let coefficient = if most == 0 { 1 } else { rng.i128(-most..=most) };
        let factors = String::from_iter(monomial.iter().map(|&v| format!("*{}", NAMES[v])));
        terms.push(format!("({coefficient}){factors}"));
        value += coefficient * monomial.iter().map(|&v| point[v]).product::<i128>();
    }
    (terms.join(" + "), value)
}

/// Most have a solution.
fn random_plan(rng: &mut Rng) -> String {
    let count = rng.usize(2..=4);
    let (reach, kind) = ([30, 8, 4][count - 2], rng.u8(..4));
    let ranges = Vec::from_iter((0..count).map(|_| match kind {
        0 | 1 => (-reach, reach),
        2 => (1, 2 * reach),
        _ => (rng.i128(-reach..=1), rng.i128(1..=2 * reach)),
    }));
    let point = Vec::from_iter(ranges.iter().map(|&(low, high)| rng.i128(low..=high)));
    let is_homogeneous = rng.u8(..5) == 0;
    let mut equations = Vec::new();
    for _ in 0..rng.usize(1..=count.min(3)) {
        let (side, value) = random_side(rng, &point, is_homogeneous);
        let value = if is_homogeneous {
            0
        } else {
            value + i128::from(rng.u8(..12) == 0)
        };
        equations.push(format!("{side} = {value}"));
        if rng.u8(..12) == 0 {
            equations.push(format!("2*({side}) = {}", 2 * value + rng.i128(0..2)));
        }
    }
    let mut conditions = Vec::new();
    for _ in 0..[0, 0, 1, 2][rng.usize(..4)] {
        let [a, b] = [(); 2].map(|()| NAMES[rng.usize(..count)]);
        let (side, value) = random_side(rng, &point, false);
        conditions.push(match rng.u8(..8) {
            0 => format!("{a} <= {b}"),
            1 => "w < x".into(),
            2 => format!("({side})/2 = {value}/2"),
            3 => format!("{side} >= {value}"),
            4 => format!("prime({a})"),
            5 => format!("gcd({a}, {b}) = 1"),
            6 => format!("{a} != 2 or {b} > 0"),
            _ => format!("({a} + 2*{b}) % 3 = 1"),
        });
    }
    let keys = [
        ["", "", "count = true\n", "limit = 3\n"][rng.usize(..4)],
        ["", "expand = true\n"][rng.usize(..2)],
        ["", "trivial = true\n", "trivial = false\n"][rng.usize(..3)],
        ["", "primitive = false\n"][rng.usize(..2)],
    ];
    format!(
        "equation = {:?}\nwhere = {conditions:?}\n{}[ranges]\n{}",
        equations.join("; "),
        keys.concat(),
        ranges_text(&NAMES, &ranges)
    )
}

fn brute_force(search: &Search) -> BTreeSet<Integers<'static>> {
    let whole = Search::for_checking(search.instance().clone());
    let mut tuple = Vec::from_iter(whole.ranges().iter().map(|range| range.0));
    let mut found = BTreeSet::new();
    loop {
        found.extend(whole.answer(&tuple[..].into()));
        let Some(place) = (0..tuple.len()).find(|&v| tuple[v] < whole.ranges()[v].1) else {
            return found;
        };
        tuple[place] += 1;
        (0..place).for_each(|v| tuple[v] = whole.ranges()[v].0);
    }
}

fn run(search: &Search, layout: &Layout) -> Tally {
    run_layout(search, layout, Kernel::available()[0])
}

fn assert_agrees(
    search: &Search,
    tally: Tally,
    expected: &BTreeSet<Integers<'static>>,
    about: &str,
) {
    let found = Vec::from_iter(tally.solutions.into_iter().map(|own| own.values));
    let (instance, expected) = (search.instance(), Vec::from_iter(expected.iter().cloned()));
    match search.goal() {
        Goal::List => assert_eq!(found, expected, "{about}"),
        Goal::First => assert_eq!(
            instance.first_rows(found),
            instance.first_rows(expected),
            "{about}"
        ),
        Goal::Count => {
            let rows = expected
                .iter()
                .map(|own| u128::from(instance.listed_count(own)));
            assert_eq!(found, [], "{about}");
            assert_eq!(tally.counted.values().sum::<u128>(), rows.sum(), "{about}");
        }
    }
}

#[test]
fn no_reduction_loses_a_solution() {
    let rounds = std::env::var("DIOSEARCH_FUZZ_ROUNDS").map_or(2500, |own| own.parse().unwrap());
    let mut met = BTreeMap::<&str, u64>::new();
    for seed in 0..rounds {
        let text = random_plan(&mut Rng::with_seed(seed));
        let Ok(plan) = Plan::parse(&text) else {
            continue;
        };
        let search = &plan.question.search_at(0, None).unwrap();
        let expected = brute_force(search);
        for reduction in search.reductions() {
            let others = [
                EngineChoice::Hash,
                EngineChoice::Divisor,
                EngineChoice::Fibre,
            ];
            for &engine in [EngineChoice::Root]
                .iter()
                .chain(others.get(seed as usize % 6))
            {
                if let Some(layout) = lay_out_reduced(search, reduction.clone(), engine) {
                    let about = format!("seed {seed}\n{text}{}", layout.definition);
                    assert_agrees(search, run(search, &layout), &expected, &about);
                    let kinds = ["narrowed", "change", "divisors", "t1", "asked", "positive"];
                    for kind in kinds
                        .into_iter()
                        .filter(|kind| layout.definition.contains(&format!("\"{kind}\"")))
                    {
                        *met.entry(kind).or_default() += u64::from(!expected.is_empty());
                    }
                }
            }
        }
    }
    assert!(
        met.len() == 6 && met.values().all(|&count| count > rounds / 400),
        "{met:?}"
    );
}

#[test]
fn hidden_variables_lose_no_solution() {
    let mut with_solutions = 0;
    for seed in 0..120 {
        let rng = &mut Rng::with_seed(seed);
        let mut condition = || {
            let value = format!(
                "({})*x^2 + ({})*y^{} + ({})",
                rng.i8(-2..3),
                rng.i8(1..3),
                rng.u8(1..4),
                rng.i8(-9..9)
            );
            match rng.u8(..4) {
                0 => format!("square({value})"),
                1 => format!("cube({value})"),
                2 => format!("4096 | 512*({value})"),
                _ => format!("abs({value}) <= 3"),
            }
        };
        let conditions = Vec::from_iter((0..1 + seed % 2).map(|_| condition()));
        let text = format!(
            "equation = {conditions:?}\nbound = 12\ncount = {}",
            seed % 3 == 0
        );
        let search = &plan(&text).question.search_at(0, None).unwrap();
        let expected = brute_force(search);
        for reduction in search.reductions() {
            let engine = [EngineChoice::Root, EngineChoice::Fibre][seed as usize / 2 % 2];
            let layout = lay_out_reduced(search, reduction, engine).unwrap();
            assert_agrees(search, run(search, &layout), &expected, &text);
            with_solutions +=
                u32::from(layout.definition.contains("hidden") && !expected.is_empty());
        }
    }
    assert!(with_solutions > 40, "{with_solutions}");
}

/// The search that is gone through, and the solutions.
fn solved(text: &str) -> (Search, Vec<Vec<i128>>) {
    let plan = plan(text);
    let (search, layout) = (plan.question.search(), layout_for(&plan).unwrap());
    let solutions = run(search, &layout).solutions.into_iter();
    let solutions = solutions.map(|own| own.values.clamped().into()).collect();
    (layout.searched(search).unwrap().0, solutions)
}

#[test]
fn elimination_makes_an_open_search_finite_for_any_engine() {
    for (equation, solutions) in [
        ("x + y = 10; x - y = 2", vec![vec![6, 4]]),
        ("6x + 10y = 2; 15x + 4y = 26", vec![vec![2, -1]]),
        ("x + y = 1; x - y = 2", vec![]),
        ("x^2 - 2y^2 = 1; y^3 = x + 5", vec![vec![3, 2]]),
        ("x^2 - 2y^2 = 1; x*y^2 = x^2 + y + 1", vec![vec![3, 2]]),
    ] {
        let (_, found) = solved(&format!("equation = '{equation}'\nengine = 'root'"));
        assert_eq!(found, solutions, "{equation}");
    }
}

#[test]
fn substitution_leaves_sparse_equations_in_a_small_box() {
    let search = search_of(
        "equation = 'x+y=a^2; x-y=b^2; x+z=c^2; x-z=d^2; y+z=e^2; y-z=f^2'\nbound = 1000000\n\
         domain = 'positive'\nwhere = ['x > y > z']",
    );
    let mut changed = search
        .reductions()
        .into_iter()
        .filter_map(|own| search.rewritten(&own));
    let changed = changed.find(Search::is_changed).unwrap();
    assert_eq!(changed.system().variables(), ["a", "b", "c", "d", "e", "f"]);
    assert!(changed.ranges().iter().all(|range| range.1 <= 1414));
    let terms = changed
        .system()
        .equations()
        .iter()
        .map(|own| own.terms().len());
    assert_eq!(Vec::from_iter(terms), [3, 3, 3]);
}

#[test]
fn a_condition_serves_as_an_equation() {
    let (searched, found) = solved(
        "equation = 'a^2 + b^2 = c^2'\nwhere = ['a + b + c = 1000', '0 < a < b < c']\n\
         bound = 1000000\nengine = 'root'",
    );
    assert!(searched.ranges().iter().all(|range| range.1 < 1000));
    assert_eq!(found, [[200, 375, 425]]);
}

#[test]
fn a_reduced_basis_gives_a_small_box() {
    let search = search_of("equation = '1000003x + 2718281y + 3141593z = 1'\nbound = 1000000");
    let changed = search.rewritten(&search.reductions()[0]).unwrap();
    // There are about 4·10¹²/3141593 solutions.
    let tuples: i128 = changed
        .ranges()
        .iter()
        .map(|(low, high)| high - low + 1)
        .product();
    assert!((1_000_000..5_000_000).contains(&tuples), "{tuples}");
}

#[test]
fn a_primitive_solution_need_not_be_so_in_the_new_variables() {
    let search =
        search_of("equation = 'x*y^2 = x*z*w'\nbound = 6\nprimitive = true\nwhere = ['x = 1']");
    let changed = search.rewritten(&search.reductions()[0]).unwrap();
    assert!(search.admits(&[1, 2, 2, 2]) && changed.admits(&[2, 2, 2]));
}

#[test]
fn multiples_may_stand_on_a_change() {
    let search = search_of("equation = 'x + y = z; x*y = 2*w^2'\nbound = 12\nprimitive = false");
    let change = &search.reductions()[0];
    let primitive = search
        .rewritten(change)
        .unwrap()
        .rewritten(&Reduction::Multiples)
        .unwrap();
    let layout = lay_out_reduced(&search, change.clone(), EngineChoice::Root).unwrap();
    let (_, pages) = layout.searched(&search).unwrap();
    let layout = pages
        .with_reduction(Reduction::Multiples)
        .with_reduction(change.clone());
    assert!(layout.searched(&search).unwrap().0.primitive() && primitive.is_changed());
    let expected = brute_force(&search);
    assert_agrees(&search, run(&search, &layout), &expected, "");
}

#[test]
fn a_damaged_reduction_is_refused() {
    let search =
        search_of("equation = 'x + y + z = 9; x*y*z = 24'\nbound = 30\nwhere = ['prime(z)']");
    let layout =
        lay_out_reduced(&search, search.reductions().remove(0), EngineChoice::Root).unwrap();
    for (sound, damaged) in [
        (r#""change""#, r#""other""#),
        (r#""variables":["#, r#""variables":["v","#),
        (r#""equations":[["#, r#""equations":[[[1,[0,0,0,1]],"#),
        (r#""equations":[["#, r#""equations":[[[1,[200]],"#),
        (r#""ranges":["#, r#""ranges":[[1,0],"#),
        (r#""divisors":["#, r#""divisors":[[7,1],"#),
        (r#""asked":0"#, r#""asked":1"#),
        (r#""lift":["#, r#""lift":[[[],1],"#),
        (r#"]],1]]}"#, r#"]],0]]}"#),
    ] {
        assert!(layout.definition.contains(sound), "{sound}");
        let layout = Layout {
            definition: layout.definition.replacen(sound, damaged, 1),
            ..layout.clone()
        };
        let built = build(&search, &layout, resources(Kernel::available()[0]));
        assert!(matches!(built, Err(Error::Integrity(_))), "{damaged}");
        assert!(matches!(
            borders(&search, &layout),
            Err(Error::Integrity(_))
        ));
    }
}
