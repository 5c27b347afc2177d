//! Orbits and rules against a listing of all signed permutations.

use fastrand::Rng;
use num_bigint::BigInt;
use num_integer::Integer;

use super::{plan_of, search, tuples_in};
use crate::equation::{SignedPermutation, Tuple};
use crate::problem::Search;
use crate::problem::symmetry::group::Group;

/// Shapes of parts in one, two and three variables.
const SHAPES: [&[&str]; 3] = [
    &["A", "A^2", "A^3", "A^2+A", "A^3-A"],
    &[
        "A*B",
        "A^2+A*B+B^2",
        "A^2*B",
        "A^2*B-A*B^2",
        "A^3*B-A*B^3",
        "A*B+A-B",
    ],
    &[
        "A*B*C",
        "A^2*B+B^2*C+C^2*A",
        "A*B+B*C-C*A",
        "(A-B)*(B-C)*(C-A)",
        "A*B+B*C",
    ],
];

/// Repeats shapes and ranges, so that most searches have symmetries.
fn random_search(rng: &mut Rng) -> Search {
    let count = rng.usize(2..=5);
    let mut names = vec!["p", "q", "r", "s", "t"];
    names.truncate(count);
    let favourite = rng.usize(..30);
    let (mut parts, mut rest) = (Vec::new(), &names[..]);
    while !rest.is_empty() {
        let size = rng.usize(1..=rest.len().min(count - 1).min(3));
        let choice = if rng.u8(..4) == 0 {
            rng.usize(..30)
        } else {
            favourite
        };
        let mut shape = SHAPES[size - 1][choice % SHAPES[size - 1].len()].to_string();
        for (mark, name) in ["A", "B", "C"].iter().zip(rest) {
            shape = shape.replace(mark, name);
        }
        parts.push(format!("{}*({shape})", [1, -1, 1, -1, 2][rng.usize(..5)]));
        rest = &rest[size..];
    }
    // Vanishing terms at the front shuffle the order of the variables.
    rng.shuffle(&mut names);
    let text = format!(
        "0*{} + {} = {}",
        names.join("*"),
        parts.join(" + "),
        [0, 0, 0, 2][rng.usize(..4)]
    );
    let keys = [
        ("equation", &text[..]),
        ("bound", "2"),
        (
            "domain",
            ["integers", "integers", "nonnegative"][rng.usize(..3)],
        ),
        ("primitive", ["yes", "no"][usize::from(rng.bool())]),
        ("trivial", ["no", "yes"][usize::from(rng.bool())]),
    ];
    let ranges = Vec::from_iter(names[..[0, 0, 1, 2][rng.usize(..4)]].iter().map(|name| {
        format!(
            "{name}={}",
            ["0..2", "-2..0", "-1..1", "0..0"][rng.usize(..4)]
        )
    }));
    let plan = plan_of(&keys, &Vec::from_iter(ranges.iter().map(String::as_str)));
    plan.unwrap().question.search().clone()
}

fn all_signed_permutations(count: usize) -> Vec<SignedPermutation> {
    let mut maps = vec![SignedPermutation {
        source: Vec::new(),
        negated: Vec::new(),
    }];
    for _ in 0..count {
        let mut longer = Vec::new();
        for map in &maps {
            for variable in (0..count).filter(|variable| !map.source.contains(variable)) {
                longer.extend([false, true].map(|negated| SignedPermutation {
                    source: [&map.source[..], &[variable]].concat(),
                    negated: [&map.negated[..], &[negated]].concat(),
                }));
            }
        }
        maps = longer;
    }
    maps
}

/// Judges by the values at large random points, not by the terms.
fn naive_group(search: &Search, rng: &mut Rng) -> Vec<SignedPermutation> {
    let count = search.ranges().len();
    let point: Tuple = (0..count).map(|_| rng.i64(..).into()).collect();
    let expected = search.equation().value(&point);
    let (lows, highs): (Tuple, Tuple) = search.ranges().iter().copied().unzip();
    let keeps = |map: &SignedPermutation| {
        let corners = map.apply(&lows).into_iter().zip(map.apply(&highs));
        corners
            .map(|(a, b)| (a.min(b), a.max(b)))
            .eq(search.ranges().iter().copied())
            && search.equation().value(&map.apply(&point)).magnitude() == expected.magnitude()
    };
    let judged = all_signed_permutations(count).into_iter().filter(|map| {
        assert_eq!(
            search.is_symmetry(map),
            keeps(map),
            "{:?} {map:?}",
            search.equation()
        );
        search.is_symmetry(map)
    });
    judged.collect()
}

fn is_reported(search: &Search, tuple: &[i128]) -> bool {
    let equation = search.equation();
    let parts = equation.parts().iter().map(|part| part.evaluate(tuple));
    let values: Vec<_> = parts
        .chain([equation.constant().clone()])
        .filter(|v| *v != BigInt::ZERO)
        .collect();
    let subsum = |set: usize| {
        (0..values.len())
            .filter(|i| set >> i & 1 == 1)
            .map(|i| &values[i])
            .sum::<BigInt>()
    };
    let sparse = tuple.len() >= 3 && tuple.iter().filter(|&&x| x != 0).count() <= 2;
    let trivial = || {
        (sparse && equation.homogeneous_degree().is_some())
            || (1..(1 << values.len()) - 1).any(|set| subsum(set) == BigInt::ZERO)
    };
    values.iter().sum::<BigInt>() == BigInt::ZERO
        && (!search.left_out().subsums || !trivial())
        && (!search.primitive() || tuple.iter().fold(0, |divisor, x| x.gcd(&divisor)) == 1)
}

#[test]
fn random_searches_agree_with_the_naive_listing() {
    let mut rng = Rng::with_seed(2);
    let (mut reported, mut symmetric) = (0, 0);
    for _ in 0..1000 {
        let search = random_search(&mut rng);
        let maps = naive_group(&search, &mut rng);
        let context = format!("{:?} on {:?}", search.equation().terms(), search.ranges());
        let group = &search.instance().group;
        assert_eq!(group.order(), maps.len() as u64, "{context}");
        symmetric += usize::from(maps.len() > 2);
        let mut tuples = tuples_in(search.ranges());
        rng.shuffle(&mut tuples);
        for tuple in tuples.iter().take(100) {
            let mut orbit: Vec<Tuple> = maps.iter().map(|map| map.apply(tuple)).collect();
            orbit.sort();
            orbit.dedup();
            let rank = |tuple: &&Tuple| {
                let entries: Vec<_> = tuple.iter().map(|&x| (x < 0, x.abs())).collect();
                (tuple.iter().filter(|&&x| x < 0).count(), entries)
            };
            let expected = orbit
                .iter()
                .min_by_key(rank)
                .filter(|_| is_reported(&search, tuple));
            let context = format!("{context} at {tuple:?}");
            assert_eq!(search.accept(tuple).as_ref(), expected, "{context}");
            assert_eq!(group.orbit_size(tuple), orbit.len() as u64, "{context}");
            assert_eq!(group.orbit(tuple), orbit, "{context}");
            reported += usize::from(expected.is_some());
        }
    }
    assert!(reported > 1000 && symmetric > 50, "{reported} {symmetric}");
}

#[test]
fn representatives_are_the_published_forms() {
    for (equation, published) in [
        (
            "x^4+2y^4=z^4+4w^4",
            &[1484801, 1203120, 1169407, 1157520][..],
        ),
        ("x^4+y^4+z^4=t^4", &[95800, 217519, 414560, 422481]),
        ("a^5+b^5+c^5+d^5=e^5", &[27, 84, 110, 133, 144]),
        ("x^3+y^3=z^3+w^3", &[1, 12, 9, 10]),
        ("a^5+b^5+c^5+d^5=e^5+f^5", &[4, 10, 20, 28, 3, 29]),
    ] {
        let search = search(equation, 2_500_000, &[]);
        for image in search.instance().group.orbit(published) {
            assert_eq!(search.accept(&image).as_deref(), Some(published));
        }
    }
}

#[test]
fn the_box_and_the_length_are_checked() {
    let search = search("x^2+y^2=z^2", 12, &[]);
    assert_eq!(search.accept(&[4, -3, 5]), Some(vec![3, 4, 5]));
    assert_eq!(search.accept(&[5, 12, 13]), None);
    assert_eq!(search.accept(&[3, 4]), None);
    assert!(!search.is_symmetry(&SignedPermutation {
        source: vec![0, 0, 7],
        negated: vec![false; 3]
    }));
}

#[test]
fn huge_groups_are_handled_by_their_structure() {
    let factorial = |n: u64| (1..=n).product::<u64>();
    let mut rng = Rng::with_seed(3);
    for (equation, order) in [
        (
            "a^2+b^2+c^2+d^2+e^2+f^2+g^2+h^2+i^2+j^2+k^2+l^2=99",
            factorial(12) << 12,
        ),
        (
            "a^3+b^3+c^3+d^3+e^3+f^3=g^3+h^3+i^3+j^3+k^3+l^3",
            2 * factorial(12),
        ),
        ("ab+cd+ef=gh+ij+kl", (2 * factorial(6)) << 12),
        ("a*b*c*d*e*f*g*h*i*j*k=l^3", factorial(11) << 11),
        ("(a+b+c+d+e+f+g+h+i+j+k)^4=l^2", 4 * factorial(11)),
        ("ab+bc+cd+de+ef+fg+gh+hi+ij+jk+ka=l^2", 22 * 2 * 2),
    ] {
        let search = search(equation, 9, &[]);
        assert_eq!(search.instance().group.order(), order, "{equation}");
        let group = Group::new(search.system(), search.ranges()).unwrap();
        let generators: Vec<_> = group.generators().collect();
        for size in [1, 2, 9] {
            let tuple: Tuple = (0..12).map(|_| rng.i128(-size..=size)).collect();
            let image = (0..40).fold(tuple.clone(), |image, _| {
                generators[rng.usize(..generators.len())].apply(&image)
            });
            assert_eq!(
                group.representative(&image),
                group.representative(&tuple),
                "{equation}"
            );
        }
    }
    let squares = search("a^2+b^2+c^2+d^2+e^2+f^2+g^2+h^2+i^2+j^2+k^2+l^2=30", 9, &[]);
    assert_eq!(
        squares
            .instance()
            .group
            .orbit_size(&[1, 2, 1, 2, 1, 2, 1, 2, 1, 2, 1, 2]),
        924 << 12
    );
}
