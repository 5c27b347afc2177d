use fastrand::Rng;

use super::*;
use crate::plan::Plan;
use crate::problem::Search;

fn search(equation: &str, conditions: &str) -> Search {
    let text = format!("equation = '{equation}'\nbound = 9\nwhere = ['{conditions}']");
    let plan = Plan::parse(&text).unwrap_or_else(|error| panic!("{error}\n{text}"));
    plan.question.search().clone()
}

fn range_of_x(equation: &str, conditions: &str) -> Option<Interval> {
    let search = search(equation, conditions);
    let open = vec![Interval::new(End::MinusInfinity, End::Infinity); search.ranges().len()];
    Some(propagated(search.system(), search.conditions(), open)?.remove(0))
}

#[test]
fn the_least_variable_is_confined() {
    for (equation, conditions, low, high) in [
        ("1/x + 1/y + 1/z = 4/100", "0 < x <= y <= z", 26, 75),
        (
            "1/x+1/a+1/b+1/c+1/d+1/f+1/g = 1",
            "0<x<=a<=b<=c<=d<=f<=g",
            2,
            7,
        ),
        ("(1+1/x)(1+1/y)(1+1/z) = 2", "0 < x <= y <= z", 2, 3),
        ("x*y*z = x + y + z", "0 < x <= y <= z", 1, 1),
        (
            "x^2+y^2+z^2 = 3x*y*z",
            "0 < x <= y <= z <= 3*10^10",
            1,
            100_000,
        ),
        ("x^2+y^2+z^2 = 3*10^10", "0 < x <= y <= z", 1, 100_000),
        ("x + y = z", "0 < x <= y <= z, x + y + z <= 711", 1, 237),
        ("x + y = z", "x^2 + y^2 < 101", -10, 10),
    ] {
        assert_eq!(
            range_of_x(equation, conditions),
            Some(Interval::between(low, high)),
            "{equation}"
        );
    }
    assert_eq!(range_of_x("1/x + 1/y = 0", "x > 0, y > 0"), None);
}

#[test]
fn linear_conditions_are_exact_at_any_size() {
    let far = BigInt::from(10).pow(400);
    assert_eq!(
        range_of_x("x = y^2", "10^400 < x < 10^400 + 100"),
        Some(Interval::between(&far + 1, &far + 99))
    );
    assert_eq!(
        range_of_x("x = y^3", "|x| <= 10^400/2"),
        Some(Interval::between(-&far / 2, &far / 2))
    );
}

#[test]
fn no_solution_is_lost() {
    let (mut rng, mut kept, mut narrowed) = (Rng::with_seed(1), 0, 0);
    let conditions = [
        "x <= y <= z",
        "0 < x <= y <= z",
        "0 < z < x",
        "x + 2y <= z + 3",
        "|x - y| < 3",
        "x*y < z^2 - 4",
        "max(x, y) <= z/2",
        "x != 0",
        "y <= x, x <= y",
        "x = 2z - 1",
        "odd(x) or y > 2",
        "x < y + 2, y > 0",
    ];
    for _ in 0..600 {
        let term = |_| {
            let [i, j, k] = [(); 3].map(|()| rng.u8(..5).saturating_sub(2));
            format!(" + ({})*x^{i}*y^{j}*z^{k}", rng.i8(-4..=4))
        };
        let equation = format!(
            "0x + 0y + 0z{} = {}",
            String::from_iter((0..4).map(term)),
            rng.i8(-3..=3)
        );
        let search = search(&equation, rng.choice(conditions).unwrap());
        let ends = [(); 3]
            .map(|()| rng.choice([-6, -3, 0, 1, 1]).unwrap())
            .map(|low| (low, low + rng.i128(2..9)));
        let region = Vec::from_iter(ends.map(|(low, high)| match rng.u8(..6) {
            0 => Interval::at_most(high),
            1 | 2 => Interval::at_least(low),
            _ => Interval::between(low, high),
        }));
        let narrow = propagated(search.system(), search.conditions(), region.clone());
        narrowed += usize::from(narrow.as_ref().is_some_and(|narrow| *narrow != region));
        let [xs, ys, zs] = ends.map(|(low, high)| Vec::from_iter(low..=high));
        let pairs = Vec::from_iter(xs.iter().flat_map(|&x| ys.iter().map(move |&y| (x, y))));
        for tuple in pairs
            .iter()
            .flat_map(|&(x, y)| zs.iter().map(move |&z| [x, y, z]))
        {
            if search.system().is_solution(&tuple)
                && search.conditions().iter().all(|c| c.holds(&tuple))
            {
                let has = |narrow: &Vec<Interval>| {
                    narrow
                        .iter()
                        .zip(tuple)
                        .all(|(range, x)| range.contains(&x.into()))
                };
                assert!(
                    narrow.as_ref().is_some_and(has),
                    "{equation} at {tuple:?}: {narrow:?}"
                );
                kept += 1;
            }
        }
    }
    assert!(kept > 500 && narrowed > 100, "{kept}, {narrowed}");
}
