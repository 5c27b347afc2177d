//! Rational questions against a brute force over fractions.

use std::collections::BTreeSet;

use fastrand::Rng;
use num_integer::Integer;
use num_rational::Ratio;
use num_traits::Zero;

use super::*;

type Fraction = Ratio<i128>;
type Terms = Vec<(i128, Vec<i32>)>;
type Test<'a> = &'a dyn Fn(&[Fraction]) -> bool;

const NAMES: [&str; 3] = ["x", "y", "z"];

fn text_of(terms: &Terms) -> String {
    let monomial = |exponents: &[i32]| {
        String::from_iter(
            NAMES
                .iter()
                .zip(exponents)
                .map(|(v, e)| format!("*{v}^{e}")),
        )
    };
    Vec::from_iter(
        terms
            .iter()
            .map(|(c, exponents)| format!("({c}){}", monomial(exponents))),
    )
    .join(" + ")
}

fn value_of(terms: &Terms, point: &[Fraction]) -> Fraction {
    let term = |(c, exponents): &(i128, Vec<i32>)| {
        (point.iter().zip(exponents))
            .fold(Fraction::from(*c), |product, (x, &e)| product * x.pow(e))
    };
    terms.iter().map(term).sum()
}

fn height(point: &[Fraction]) -> i128 {
    let q = point.iter().fold(1, |q, x| x.denom().lcm(&q));
    point
        .iter()
        .fold(q, |most, x| most.max((x * q).numer().abs()))
}

/// All points of so many variables up to the height.
fn points(variables: usize, bound: i128) -> BTreeSet<Vec<Fraction>> {
    let over = |q: i128| {
        (0..variables).fold(vec![Vec::new()], |starts: Vec<Vec<Fraction>>, _| {
            let longer = |start: &Vec<_>| {
                Vec::from_iter(
                    (-bound..=bound).map(|p| [&start[..], &[Fraction::new(p, q)]].concat()),
                )
            };
            starts.iter().flat_map(longer).collect()
        })
    };
    (1..=bound).flat_map(over).collect()
}

fn points_of(run: &RunState) -> Vec<Vec<Fraction>> {
    let read = |text: Option<String>| text.unwrap().parse().unwrap();
    run.rows()
        .map(|row| row.texts().map(read).collect())
        .collect()
}

/// The whole list, its order, its first rows, its count, and the orbits that stand for it.
fn assert_answers(text: &str, expected: &BTreeSet<Vec<Fraction>>, bounded: usize) {
    let with = |keys: &str| {
        points_of(&solved(&format!("{keys}\n{text}")).unwrap_or_else(|e| panic!("{e}\n{text}")))
    };
    let all = with("all = true");
    assert_eq!(
        (&BTreeSet::from_iter(all.clone()), all.len()),
        (expected, expected.len()),
        "{text}"
    );
    assert!(
        all.is_sorted_by_key(|point| height(&point[..bounded])),
        "{text}"
    );
    assert_eq!(
        with("all = true\nlimit = 3"),
        all[..all.len().min(3)],
        "{text}"
    );
    assert_eq!(
        with("all = true\ncount = true"),
        [[Fraction::from(all.len() as i128)]],
        "{text}"
    );
    let sizes = |points: &[Vec<Fraction>]| {
        BTreeSet::from_iter(
            points
                .iter()
                .map(|point| BTreeSet::from_iter(point.iter().map(|&x| x.max(-x)))),
        )
    };
    assert_eq!(
        sizes(&with("primitive = false\ntrivial = true")),
        sizes(&all),
        "{text}"
    );
}

#[test]
fn bounded_variables_equal_brute_force() {
    let (plane, space, mut with_fractions) = (points(2, 7), points(3, 4), 0);
    for seed in 0..120 {
        let rng = &mut Rng::with_seed(seed);
        let (variables, bound, all) = if seed % 3 == 0 {
            (3, 4, &space)
        } else {
            (2, 7, &plane)
        };
        let known = rng.choice(Vec::from_iter(all)).unwrap();
        let equations = Vec::from_iter((0..rng.usize(1..variables)).map(|_| {
            let term = |rng: &mut Rng| {
                (
                    rng.i128(-2..3),
                    Vec::from_iter((0..variables).map(|_| rng.i32(0..3))),
                )
            };
            let mut terms: Terms = (0..3).map(|_| term(rng)).collect();
            let value = value_of(&terms, known);
            terms.iter_mut().for_each(|term| term.0 *= value.denom());
            terms.push((-value.numer(), vec![0; variables]));
            terms
        }));
        let (zero, one) = (Fraction::zero(), Fraction::from(1));
        let kinds: [(&str, Test); 6] = [
            ("domain = 'rationals'", &|_| true),
            ("domain = 'rationals'\nwhere = '0 < x < 1, x != y'", &|p| {
                zero < p[0] && p[0] < one && p[0] != p[1]
            }),
            ("domain = 'rationals'\nranges = { y = [-1, 2] }", &|p| {
                -one <= p[1] && p[1] <= one + one
            }),
            (
                "domain = 'rationals'\nwhere = '1/x < y^2 or y = 1/2'",
                &|p| !p[0].is_zero() && p[0].recip() < p[1] * p[1] || p[1] + p[1] == one,
            ),
            ("rational = 'x'", &|p| {
                p[1..].iter().all(Fraction::is_integer)
            }),
            ("rational = 'x, y'\ndomain = 'positive'", &|p| {
                p.iter().all(|x| *x > zero) && p[2..].iter().all(Fraction::is_integer)
            }),
        ];
        let (keys, admits) = kinds[rng.usize(..kinds.len())];
        let is_solution = |point: &&Vec<Fraction>| {
            admits(point) && equations.iter().all(|e| value_of(e, point).is_zero())
        };
        let expected = BTreeSet::from_iter(all.iter().filter(is_solution).cloned());
        with_fractions += u32::from(!expected.iter().flatten().all(Fraction::is_integer));
        let equations = Vec::from_iter(equations.iter().map(|terms| text_of(terms) + " = 0"));
        assert_answers(
            &format!("equation = {equations:?}\nbound = {bound}\n{keys}"),
            &expected,
            variables,
        );
    }
    assert!(with_fractions > 50, "{with_fractions}");
}

#[test]
fn a_free_variable_has_every_root() {
    let (line, mut with_fractions) = (points(1, 20), 0);
    for seed in 0..72 {
        let rng = &mut Rng::with_seed(seed);
        let (degree, square) = (rng.i32(1..8), [1, 1, 2, 12, 1009 * 4][rng.usize(..5)]);
        let mut random = |degree: i32, of_y: i32| {
            Terms::from_iter((0..=degree).map(|e| (rng.i128(-3..4), vec![e, of_y])))
        };
        // a(x)·y² + h(x)·y + f(x) = 0.
        let (mut f, h) = (random(degree, 0), random(degree / 2 - seed as i32 % 3, 1));
        let a = match seed % 4 {
            0 => vec![(1, vec![1, 2]), (-1, vec![0, 2])],
            _ => vec![(square, vec![0, 2])],
        };
        f.push((square, vec![degree, 0]));
        let (mut expected, mut is_finite) = (BTreeSet::new(), true);
        for point in &line {
            let [a, h, f] = [&a, &h, &f].map(|terms| value_of(terms, &[point[0], 1.into()]));
            let discriminant = h * h - a * f * 4;
            let root = Fraction::new(
                discriminant.numer().abs().isqrt(),
                discriminant.denom().isqrt(),
            );
            let roots = match (a.is_zero(), h.is_zero()) {
                (true, true) => Vec::new(),
                (true, false) => vec![-f / h],
                _ if root * root != discriminant => Vec::new(),
                _ => vec![(root - h) / (a * 2), (-root - h) / (a * 2)],
            };
            is_finite &= !(a.is_zero() && h.is_zero() && f.is_zero());
            expected.extend(roots.into_iter().map(|y| vec![point[0], y]));
        }
        let text = format!(
            "equation = '{} = 0'\ndomain = 'rationals'\nbound = 20\nranges = {{ y = 'any' }}",
            text_of(&[a, h, f].concat())
        );
        with_fractions += u32::from(expected.iter().any(|point| !point[0].is_integer()));
        match is_finite {
            true => assert_answers(&text, &expected, 1),
            false => assert_fails(solved(&text), 2, "do not determine y"),
        }
    }
    assert!(with_fractions > 15, "{with_fractions}");
}

#[test]
fn the_rules_speak_of_the_question_as_it_was_asked() {
    let rows = |text: &str| {
        let run = solved(&format!("domain = 'rationals'\n{text}")).unwrap();
        Vec::from_iter(
            run.rows()
                .map(|row| Vec::from_iter(row.texts().flatten()).join(" ")),
        )
    };
    assert_eq!(
        rows("equation = 'x^2 + y^2 = z^2'\nbound = 13"),
        ["3 4 5", "5 12 13"]
    );
    assert_eq!(
        rows("equation = 'x^2 + y^2 = z^2'\nbound = 5\nwhere = '0 < x, z = 1'"),
        ["3/5 4/5 1"]
    );
    assert_eq!(
        rows("equation = 'x^3 + y^3 = 6'\nbound = 1e4"),
        ["17/21 37/21"]
    );
    assert_eq!(
        rows("equation = 'x^3 + y^3 + z^3 = 1'\nbound = 6")[1],
        "1/2 2/3 5/6"
    );
    assert_eq!(rows("equation = '6x^2 + 1 = 5x'"), ["1/2", "1/3"]);
    assert_eq!(
        rows("equation = '2x = u'\nfor = { u = '1/3, -2' }"),
        ["-2 -1", "1/3 1/6"]
    );
}

#[test]
fn a_free_variable_may_pass_any_size() {
    let text = "equation = 'y^2 = x^30*(x^2 - 999999)'\ndomain = 'rationals'\nbound = 3000\nengine = 'root'";
    let xs = |text: &str| {
        let run = solved(&format!("{text}\nranges = {{ y = '0..' }}")).unwrap();
        BTreeSet::from_iter(run.rows().map(|row| row.texts().flatten().nth(1)))
    };
    let (mut low, high) = (xs(&text.replace("x^30*", "")), xs(text));
    low.insert(Some("0".into()));
    assert!(
        low == high && high.contains(&Some("1000".into())),
        "{high:?}"
    );
}
