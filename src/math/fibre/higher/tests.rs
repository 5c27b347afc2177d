use std::collections::BTreeMap;

use fastrand::Rng;
use num_bigint::BigInt;
use num_traits::Zero;

use super::algebra::{exact_quotient, product};
use super::*;
use crate::math::{End, integer_roots_in};

type Curve = BTreeMap<[u8; 2], BigInt>;
type Points = Vec<[BigInt; 2]>;

fn curve(terms: &[([u8; 2], i64)]) -> Curve {
    sum(terms.iter().map(|&(powers, c)| (powers, c.into())))
}

fn sum(terms: impl IntoIterator<Item = ([u8; 2], BigInt)>) -> Curve {
    let mut all = Curve::new();
    terms
        .into_iter()
        .for_each(|(powers, c)| *all.entry(powers).or_default() += c);
    all.retain(|_, c| !c.is_zero());
    all
}

fn times(a: &Curve, b: &Curve) -> Curve {
    sum(a.iter().flat_map(|(p, c)| {
        b.iter()
            .map(move |(q, d)| ([p[0] + q[0], p[1] + q[1]], c * d))
    }))
}

fn substituted(curve: &Curve, values: [&Curve; 2]) -> Curve {
    sum(curve.iter().flat_map(|(&[i, j], c)| {
        let factors = (0..i).map(|_| values[0]).chain((0..j).map(|_| values[1]));
        factors.fold(sum([([0, 0], c.clone())]), |all, factor| {
            times(&all, factor)
        })
    }))
}

fn at(curve: &Curve, [x, y]: &[BigInt; 2]) -> BigInt {
    curve
        .iter()
        .map(|(&[i, j], c)| c * x.pow(i.into()) * y.pow(j.into()))
        .sum()
}

fn through(curve: Curve, point: &[BigInt; 2]) -> Curve {
    let constant = -at(&curve, point);
    sum(curve.into_iter().chain([([0, 0], constant)]))
}

/// With `reach`, it wants no point beyond the lowest so far.
struct Keeper {
    points: Points,
    reach: Option<BigUint>,
}

impl Sink for Keeper {
    fn point(&mut self, point: [&BigInt; 2]) -> Result<(), Unsolved> {
        self.points.push(point.map(BigInt::clone));
        let height = point[0].magnitude().max(point[1].magnitude());
        self.reach = self.reach.take().map(|reach| reach.min(height.clone()));
        Ok(())
    }

    fn reach(&self) -> [Option<&BigUint>; 2] {
        [self.reach.as_ref(); 2]
    }
}

fn solved(
    curve: &Curve,
    ranges: [&Interval; 2],
    reach: Option<BigUint>,
) -> Result<Points, Unsolved> {
    let higher =
        Higher::recognise(&Vec::from_iter(curve.clone())).unwrap_or_else(|| panic!("{curve:?}"));
    let (mut factorer, mut keeper) = (
        Factorer::new(&|| false),
        Keeper {
            points: Vec::new(),
            reach,
        },
    );
    let outcome = higher.solve(ranges, &mut factorer, &mut keeper);
    if keeper.reach.is_none() {
        assert_eq!(
            higher.why_finite(ranges, &mut factorer)?.is_none(),
            outcome == Err(Unsolved::Unbounded)
        );
    }
    assert!(higher.effort(ranges).nanos > 0.0);
    keeper.points.sort();
    outcome.map(|()| keeper.points)
}

/// Every pair is tried modulo 2⁶⁴ first.
fn brute_force(curve: &Curve, [xs, ys]: [[i64; 2]; 2]) -> Points {
    let low_word = |c: &BigInt| u64::try_from(c & BigInt::from(u64::MAX)).unwrap() as i64;
    let terms = Vec::from_iter(curve.iter().map(|(&powers, c)| (powers, low_word(c))));
    let mut points = Points::new();
    for x in xs[0]..=xs[1] {
        let mut in_y =
            vec![0i64; 1 + usize::from(terms.iter().map(|term| term.0[1]).max().unwrap())];
        for &([i, j], c) in &terms {
            in_y[usize::from(j)] =
                in_y[usize::from(j)].wrapping_add(c.wrapping_mul(x.wrapping_pow(i.into())));
        }
        let is_root = |y: &i64| {
            in_y.iter()
                .rfold(0i64, |sum, c| sum.wrapping_mul(*y).wrapping_add(*c))
                == 0
        };
        points.extend(
            (ys[0]..=ys[1])
                .filter(is_root)
                .map(|y| [x.into(), y.into()]),
        );
    }
    points.retain(|point| at(curve, point).is_zero());
    points
}

/// A form, or a polynomial in x. A third of the coefficients are zero.
fn random_factor(random: &mut Rng, degrees: std::ops::RangeInclusive<u8>, is_form: bool) -> Curve {
    let (n, size) = (random.u8(degrees), [1, 3, 9, 60][random.usize(..4)]);
    let term = |i| {
        let c = random.i64(-size..=size) * [0, 0, 1, 1, 1, 4][random.usize(..6)];
        ([i, if is_form { n - i } else { 0 }], c)
    };
    curve(&Vec::from_iter((0..=n).map(term)))
}

fn random_curve(random: &mut Rng) -> Curve {
    let mut small = |most: i64| random.i64(-most..=most);
    let point = [small(40), small(40)]
        .map(|c| BigInt::from(c / [1, 1, 12][small(2).unsigned_abs() as usize]));
    let linear = curve(&[([1, 0], small(3)), ([0, 1], small(3))]);
    let steep = curve(&[([1, 0], 1), ([0, 1], small(130))]);
    let shifts = [[1, 0], [0, 1]].map(|powers| curve(&[(powers, small(3)), ([0, 0], small(5))]));
    let (x, y) = (curve(&[([1, 0], 1)]), curve(&[([0, 1], 1)]));
    let kind = random.u8(..10);
    let mut factor = |degrees| random_factor(random, degrees, kind > 3);
    let mut whole = match kind {
        0 => substituted(&factor(3..=5), [&linear, &y]),
        1..=3 => {
            let g = times(&factor(if kind == 1 { 0..=0 } else { 0..=3 }), &y);
            let graph = through(sum(g.into_iter().chain(factor(0..=4))), &point);
            times(&graph, &factor(0..=2))
        }
        4 => times(&factor(1..=3), &factor(2..=3)),
        5 => {
            let (base, other) = (factor(1..=3), factor(0..=2));
            times(&times(&base, &base), &other)
        }
        // Its roots lie close together, or far out.
        6 => substituted(&factor(3..=4), [&steep, &y]),
        _ => factor(3..=6),
    };
    if kind > 3 && random.u8(..3) == 0 {
        whole = substituted(&whole, shifts.each_ref());
    }
    whole = match (kind, random.u8(..8)) {
        (1..=3, _) | (_, 0) => whole,
        (_, 1) => sum(whole
            .into_iter()
            .chain([([0, 0], random.i64(-9..=9).into())])),
        (6, 2..6) => through(
            whole,
            &[
                -at(&steep, &[0.into(), 1.into()]) + random.i64(-3..=3),
                1.into(),
            ],
        ),
        _ => through(whole, &point),
    };
    if random.bool() {
        substituted(&whole, [&y, &x])
    } else {
        whole
    }
}

#[test]
fn random_curves_have_the_points_that_brute_force_finds() {
    const FAR: i64 = 140;
    let (mut random, mut counts) = (Rng::with_seed(3), [0; 3]);
    while counts[0] < 2000 {
        let curve = random_curve(&mut random);
        if curve.keys().all(|[i, j]| i + j < 3) {
            continue;
        }
        let ends = [0, 1].map(|_| match random.u8(..4) {
            0 => [random.i64(-40..=10), random.i64(10..=40)],
            1 => [random.i64(-2..=2), FAR],
            _ => [-FAR, FAR],
        });
        let (expected, boxed) = (
            brute_force(&curve, ends),
            ends.map(|[low, high]| Interval::between(low, high)),
        );
        assert_eq!(
            solved(&curve, boxed.each_ref(), None).as_ref(),
            Ok(&expected),
            "{curve:?} {ends:?}"
        );

        let height = |point: &[BigInt; 2]| point[0].magnitude().max(point[1].magnitude()).clone();
        let lowest = solved(&curve, boxed.each_ref(), Some(1000u32.into())).unwrap();
        assert_eq!(
            lowest.iter().map(height).min(),
            expected.iter().map(height).min(),
            "{curve:?}"
        );

        let end = |end: i64, open| if end.abs() == FAR { open } else { End::at(end) };
        let open = ends.map(|[low, high]| {
            Interval::new(end(low, End::MinusInfinity), end(high, End::Infinity))
        });
        match solved(&curve, open.each_ref(), None) {
            Ok(mut all) => {
                assert!(
                    all.iter().all(|point| at(&curve, point).is_zero())
                        && all.is_sorted_by(|a, b| a < b)
                );
                all.retain(|point| height(point) <= BigUint::from(FAR as u64));
                assert_eq!(all, expected, "{curve:?} {ends:?}");
                counts[1] += 1;
            }
            Err(why) => assert_eq!(why, Unsolved::Unbounded),
        }
        counts[0] += 1;
        counts[2] += usize::from(!expected.is_empty());
    }
    assert!(counts[1] > 800 && counts[2] > 1000, "{counts:?}");
}

#[test]
fn planted_points_of_thirty_digits_are_found() {
    let mut random = Rng::with_seed(4);
    let wide = Interval::between(-BigInt::from(10).pow(60), BigInt::from(10).pow(60));
    for round in 0..60 {
        // A change of basis with determinant 1 carries the points of a small form far out.
        let (mut u, mut v) = ([BigInt::from(1), 0.into()], [BigInt::from(0), 1.into()]);
        while u[0].bits() < 100 {
            let most = if random.u8(..6) == 0 { 1 << 30 } else { 4 };
            let quotient = random.u64(1..most);
            (v, u) = (u.clone(), [0, 1].map(|i| &u[i] * quotient + &v[i]));
        }
        let [x, y] = [&v, &u].map(|w| sum([([1, 0], w[1].clone()), ([0, 1], -&w[0])]));
        let form = substituted(&random_factor(&mut random, 3..=4, true), [&x, &y]);
        // The larger points give primes beyond 64 bits.
        let [s, t] = [0, 1].map(|_| random.u64(1..if round % 4 == 0 { 1 << 24 } else { 5 }));
        let point = [0, 1].map(|i| &u[i] * s + &v[i] * t);
        let curve = through(form, &point);
        if curve.contains_key(&[0, 0])
            && Higher::recognise(&Vec::from_iter(curve.clone()))
                .unwrap()
                .kind
                != "parallel lines"
        {
            let points = solved(&curve, [&wide, &wide], None).unwrap();
            assert!(
                points.contains(&point) && points.iter().all(|point| at(&curve, point).is_zero())
            );
        }
    }
}

#[test]
fn open_ranges_are_solved_just_where_the_points_are_known_to_end() {
    let (all, positive) = (
        Interval::new(End::MinusInfinity, End::Infinity),
        Interval::at_least(1),
    );
    let count = |terms: &[([u8; 2], i64)], range| {
        solved(&curve(terms), [range; 2], None)
            .ok()
            .map(|points| points.len())
    };
    let cubic = |m: i64| [([3, 0], 1), ([0, 3], 2), ([0, 0], -m)];
    assert_eq!(count(&cubic(3), &all), None);
    assert_eq!(count(&cubic(3), &positive), Some(1));
    assert_eq!(count(&cubic(7), &all), Some(0));
    // (x² + y²)(x² − 2y²) = 13, at (±3, ±2).
    assert_eq!(
        count(
            &[([4, 0], 1), ([2, 2], -1), ([0, 4], -2), ([0, 0], -13)],
            &all
        ),
        Some(4)
    );
    assert_eq!(
        count(&[([3, 0], 1), ([0, 1], -7), ([0, 0], -2)], &all),
        Some(0)
    );
    assert_eq!(
        count(&[([3, 0], 1), ([0, 1], -7), ([0, 0], -1)], &all),
        None
    );
    assert!(
        Higher::recognise(&Vec::from_iter(curve(&[
            ([3, 0], 1),
            ([0, 2], -1),
            ([0, 0], 17)
        ])))
        .is_none()
    );
}

#[test]
fn a_product_has_a_proper_factor_and_a_polynomial_that_splits_modulo_every_prime_may_have_none() {
    let (factorer, mut random) = (Factorer::new(&|| false), Rng::with_seed(5));
    for _ in 0..40 {
        let [f, g] = [0, 1].map(|_| {
            Vec::from_iter((0..random.u8(3..9)).map(|_| Int::Small(random.i128(1..1 << 30))))
        });
        let whole = algebra::primitive(&product(&f, &g));
        let factor = modulo::proper_factor(&whole, &factorer).unwrap().unwrap();
        assert!(factor.len() > 1 && exact_quotient(&whole, &factor).unwrap().len() > 1);
    }
    assert_eq!(
        modulo::proper_factor(&[1, 0, -10, 0, 1].map(Int::Small), &factorer),
        Ok(None)
    );
}

#[test]
fn integer_roots_of_any_size_are_found() {
    let mut random = Rng::with_seed(6);
    for _ in 0..200 {
        let mut roots = Vec::from_iter(
            (0..random.u8(1..5))
                .map(|_| BigInt::from(random.i64(-3..4)).pow(1 + 90 * random.u32(..2))),
        );
        let f = roots.iter().fold(vec![Int::Small(3)], |f, root| {
            product(&f, &[-Int::from(root), Int::Small(1)])
        });
        let range = Interval::at_least(-BigInt::from(2).pow(100));
        roots.retain(|root| range.contains(root));
        roots.sort();
        roots.dedup();
        assert_eq!(integer_roots_in(&algebra::big(&f), &range), roots);
    }
}

/// x → x − ay carries the points (0, ±1) and (±1, ±1) to the end of a partial quotient near a, where a jump lands.
#[test]
fn a_shear_keeps_the_number_of_points() {
    let (all, wide) = (
        Interval::new(End::MinusInfinity, End::Infinity),
        Interval::between(-100_000, 100_000),
    );
    let forms = [
        (
            curve(&[([3, 0], 2), ([1, 2], 5), ([0, 3], 1), ([0, 0], -1)]),
            &wide,
        ),
        (curve(&[([4, 0], 3), ([0, 4], 1), ([0, 0], -1)]), &all),
        (
            curve(&[([4, 0], 1), ([2, 2], -5), ([0, 4], 6), ([0, 0], -2)]),
            &all,
        ),
    ];
    for (form, range) in forms {
        let count = |a: i64| {
            let sheared = substituted(
                &form,
                [&curve(&[([1, 0], 1), ([0, 1], -a)]), &curve(&[([0, 1], 1)])],
            );
            solved(&sheared, [range; 2], None).unwrap().len()
        };
        let plain = count(0);
        assert!(plain > 0);
        (1..120).for_each(|a| assert_eq!(count(a), plain, "{form:?} {a}"));
    }
}
