//! Every kind of conic against plain loops.

use std::cell::Cell;
use std::collections::BTreeSet;

use fastrand::Rng;
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{Signed, Zero};

use super::{Fibre, Sink};
use crate::math::{End, Factorer, Interval, Unsolved};

type Point = [BigInt; 2];

/// The coefficients of x², xy, y², x, y and 1.
type Conic = [BigInt; 6];

fn fibre(conic: &Conic) -> Option<Fibre> {
    let exponents = [[2, 0], [1, 1], [0, 2], [1, 0], [0, 1], [0, 0]];
    let terms = exponents.into_iter().zip(conic.clone());
    Fibre::recognise(&terms.filter(|(_, k)| !k.is_zero()).collect::<Vec<_>>())
}

fn value([a, b, c, d, e, f]: &Conic, [x, y]: &Point) -> BigInt {
    (a * x + b * y + d) * x + (c * y + e) * y + f
}

fn height(point: &Point) -> BigUint {
    point[0].magnitude().max(point[1].magnitude()).clone()
}

/// Its reach is the height of the `limit`-th lowest point so far.
#[derive(Default)]
struct Collector {
    points: Vec<Point>,
    limit: Option<usize>,
    reach: Option<BigUint>,
}

impl Sink for Collector {
    fn point(&mut self, point: [&BigInt; 2]) -> Result<(), Unsolved> {
        self.points.push(point.map(BigInt::clone));
        if let Some(limit) = self.limit.filter(|&limit| limit <= self.points.len()) {
            let mut heights: Vec<_> = self.points.iter().map(height).collect();
            self.reach = Some(heights.select_nth_unstable(limit - 1).1.clone());
        }
        Ok(())
    }

    fn reach(&self) -> [Option<&BigUint>; 2] {
        [self.reach.as_ref(); 2]
    }
}

/// Checks that each point is on the curve and in the ranges, and comes once.
fn solved(
    conic: &Conic,
    ranges: &[Interval; 2],
    limit: Option<usize>,
) -> Result<BTreeSet<Point>, Unsolved> {
    let mut sink = Collector {
        limit,
        ..Collector::default()
    };
    fibre(conic)
        .unwrap()
        .solve(ranges.each_ref(), &mut Factorer::new(&|| false), &mut sink)?;
    for point in &sink.points {
        let is_inside = ranges[0].contains(&point[0]) && ranges[1].contains(&point[1]);
        assert!(
            is_inside && value(conic, point).is_zero(),
            "{conic:?} {point:?}"
        );
    }
    let points: BTreeSet<Point> = sink.points.iter().cloned().collect();
    assert_eq!(points.len(), sink.points.len(), "{conic:?}");
    Ok(points)
}

/// Solves for y at each x.
fn plain([a, b, c, d, e, f]: &Conic, ranges: &[Interval; 2]) -> BTreeSet<Point> {
    let each = |range: &Interval| {
        let (low, high) = range.ends().unwrap();
        std::iter::successors(Some(low), |v| Some(v + 1)).take_while(move |v| *v <= high)
    };
    let mut points = BTreeSet::new();
    for x in each(&ranges[0]) {
        let (linear, constant): (BigInt, BigInt) = (b * &x + e, (a * &x + d) * &x + f);
        let square: BigInt = &linear * &linear - 4 * c * &constant;
        let ys: Vec<BigInt> = match (c.is_zero(), linear.is_zero()) {
            (true, true) if constant.is_zero() => each(&ranges[1]).collect(),
            (true, false) => vec![-&constant / &linear],
            (false, _) if !square.is_negative() => {
                let root = square.sqrt();
                [-&root, root]
                    .map(|root| (root - &linear) / (2 * c))
                    .to_vec()
            }
            _ => vec![],
        };
        let fits =
            |y: &BigInt| ranges[1].contains(y) && ((c * y + &linear) * y + &constant).is_zero();
        points.extend(ys.into_iter().filter(fits).map(|y| [x.clone(), y]));
    }
    points
}

fn random_conic(rng: &mut Rng) -> Conic {
    let most = [2, 4, 9, 30][rng.usize(..4)];
    let [p, q, r, s, t, u] = [(); 6].map(|()| rng.i64(-most..=most) * i64::from(rng.u8(..6) > 0));
    let [g, h] = [(); 2].map(|()| [1, 1, 1, -1, 2, 3, 4, -8, 9, 25][rng.usize(..10)]);
    let mut conic = match rng.u8(..9) {
        0 => [
            p * s,
            p * t + q * s,
            q * t,
            p * u + r * s,
            q * u + r * t,
            r * u,
        ],
        1 => [p * s, p * t + q * s, q * t, r, u, h],
        2 => [p * p, 2 * p * q, q * q, r * h, s * h, t],
        3 => [p * p, 2 * p * q, q * q, p * (r + s), q * (r + s), r * s],
        4 => [p, q * h, r * h * h, 0, 0, s * t * u * h * h],
        5 => [0, p * (g % 2), 0, q, r, s * t],
        _ => [p, q, r, s, t, u],
    };
    let scaled = [3, 5, 6][rng.usize(..3)];
    conic[..scaled].iter_mut().for_each(|k| *k *= g);
    let mut conic = conic.map(BigInt::from);
    if rng.bool() {
        let planted = [(); 2].map(|()| BigInt::from(rng.i64(-20..=20)));
        conic[5] = &conic[5] - value(&conic, &planted);
    }
    conic
}

/// The same curve, moved by a vector.
fn moved(conic: &Conic, [x, y]: &Point) -> Conic {
    let [a, b, c, d, e, _] = conic.clone();
    let (d, e) = (d - 2 * &a * x - &b * y, e - 2 * &c * y - &b * x);
    [a, b, c, d, e, value(conic, &[-x, -y])]
}

fn huge(rng: &mut Rng, most_bits: u32) -> BigInt {
    let bits = rng.u32(..most_bits);
    ((BigInt::from(rng.i128(..)) << 128) + rng.u128(..)) >> (255 - bits)
}

#[test]
fn conics_agree_with_a_plain_loop() {
    let mut kinds = BTreeSet::new();
    for seed in 0..3000 {
        let rng = &mut Rng::with_seed(seed);
        let shift = [(); 2].map(|()| {
            if seed % 3 == 0 {
                huge(rng, 200)
            } else {
                BigInt::ZERO
            }
        });
        let conic = moved(&random_conic(rng), &shift);
        let Some(fibre) = fibre(&conic) else { continue };
        let ranges = shift.map(|middle| {
            let low = middle + rng.i32(-90..10);
            Interval::between(low.clone(), low + rng.i32(0..200))
        });
        let effort = fibre.effort(ranges.each_ref());
        assert!(effort.nanos.is_finite() && effort.points >= 0.0);
        let expected = plain(&conic, &ranges);
        assert_eq!(
            solved(&conic, &ranges, None).unwrap(),
            expected,
            "{conic:?} {ranges:?}"
        );
        let limit = rng.usize(1..4);
        let lowest = |points: &BTreeSet<Point>| {
            let sorted: BTreeSet<_> = points.iter().map(|p| (height(p), p.clone())).collect();
            sorted.into_iter().take(limit).collect::<Vec<_>>()
        };
        assert_eq!(
            lowest(&solved(&conic, &ranges, Some(limit)).unwrap()),
            lowest(&expected)
        );
        kinds.insert(fibre.kind());
    }
    assert_eq!(kinds.len(), 8, "{kinds:?}");
}

#[test]
fn open_ranges_are_solved_exactly_if_a_reason_is_given() {
    let mut reasons = BTreeSet::new();
    for seed in 0..600 {
        let rng = &mut Rng::with_seed(seed);
        let conic = random_conic(rng);
        let Some(fibre) = fibre(&conic) else { continue };
        let ranges = [(); 2].map(|()| match (rng.u8(..7), rng.i32(-30..30)) {
            (0, low) => Interval::between(low, low + 30),
            (1 | 2, low) => Interval::at_least(low),
            (3 | 4, high) => Interval::at_most(high),
            _ => Interval::new(End::MinusInfinity, End::Infinity),
        });
        let reason = fibre
            .why_finite(ranges.each_ref(), &mut Factorer::new(&|| false))
            .unwrap();
        let outcome = solved(&conic, &ranges, None);
        reasons.insert(reason);
        if reason.is_none() {
            assert_eq!(outcome, Err(Unsolved::Unbounded), "{conic:?} {ranges:?}");
            continue;
        }
        let within = |most: BigInt| {
            let cube = Interval::between(-&most, most);
            ranges
                .each_ref()
                .map(|range| range.intersection(&cube).unwrap())
        };
        let mut points = outcome.unwrap();
        assert_eq!(
            points,
            solved(&conic, &within(BigInt::ONE << 200), None).unwrap(),
            "{conic:?}"
        );
        points.retain(|point| height(point) <= 300u32.into());
        assert_eq!(
            points,
            plain(&conic, &within(300.into())),
            "{conic:?} {ranges:?}"
        );
    }
    assert_eq!(reasons.len(), 10, "{reasons:?}");
}

/// A point is put far out on a curve with a small constant, by a change of basis or by the unit of a hyperbola.
#[test]
fn points_far_out_are_found_in_the_least_window() {
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let (x, y) = (
            BigInt::from(rng.i32(-300..300)),
            BigInt::from(rng.i32(1..300)),
        );
        // x² + txy + y² keeps its value under (x, y) → (−y, x + ty).
        let t: BigInt = huge(rng, if seed % 4 == 0 { 70 } else { 6 });
        let y = if t.bits() > 20 { BigInt::ZERO } else { y };
        let mut point = [x, y];
        let mut conic = [1.into(), t.clone(), 1.into(), 0.into(), 0.into(), 0.into()];
        conic[5] = -value(&conic, &point);
        for _ in 0..rng.u32(..60) {
            point = [-&point[1], &point[0] + &t * &point[1]];
        }
        point.rotate_left(rng.usize(..2));
        // (x, y) → (x + ky, y), and the two change places.
        for _ in 0..rng.u32(..3) {
            let ([a, b, c, d, e, f], k) = (conic, huge(rng, 70));
            conic = [(&a * &k - &b) * &k + c, b - 2 * &a * &k, a, d, e, f];
            point = [point[1].clone(), &point[0] + k * &point[1]];
        }
        let ranges = point.clone().map(Interval::point);
        assert_eq!(
            solved(&conic, &ranges, None).unwrap(),
            [point].into(),
            "{conic:?}"
        );
    }
}

#[test]
fn planted_points_with_large_constants_are_found() {
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let mut conic = random_conic(rng);
        let point = [(); 2].map(|()| huge(rng, 20));
        conic[5] = &conic[5] - value(&conic, &point);
        let ranges = point.clone().map(|v| Interval::between(&v - 20, v + 20));
        if fibre(&conic).is_some() {
            assert_eq!(
                solved(&conic, &ranges, None).unwrap(),
                plain(&conic, &ranges),
                "{conic:?}"
            );
        }
    }
}

/// x² + bxy + cy² = 1 takes a shortcut. With (x + y, x + 2y) for (x, y), it takes the whole walk.
#[test]
fn half_a_period_gives_what_the_whole_walk_gives() {
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let (b, c) = (
            rng.i64(-9..9),
            -rng.i64(13..[50, 3000, 300_000][seed as usize % 3]),
        );
        let sheared = [1 + b + c, 2 + 3 * b + 4 * c, 1 + 2 * b + 4 * c, 0, 0, -1].map(BigInt::from);
        let walked = solved(&sheared, &cube(90), None).unwrap();
        let mut expected: BTreeSet<Point> =
            walked.iter().map(|[x, y]| [x + y, x + 2 * y]).collect();
        let mut conic = [1, b, c, 0, 0, -1].map(BigInt::from);
        if rng.bool() {
            conic.swap(0, 2);
            expected = expected.into_iter().map(|[x, y]| [y, x]).collect();
        }
        // The ranges end just at a solution.
        expected.retain(|point| height(point).bits() < 290);
        let most = BigInt::from(expected.iter().map(height).max().unwrap());
        let ranges = [(); 2].map(|()| Interval::between(-&most, most.clone()));
        assert_eq!(
            solved(&conic, &ranges, None).unwrap(),
            expected,
            "{conic:?}"
        );
        let last = expected.pop_last().unwrap();
        assert_eq!(
            solved(&conic, &last.clone().map(Interval::point), None).unwrap(),
            [last].into()
        );
    }
}

fn cube(digits: u32) -> [Interval; 2] {
    let most = BigInt::from(10).pow(digits);
    [(); 2].map(|()| Interval::between(-&most, most.clone()))
}

fn diagonal(a: impl Into<BigInt>, c: impl Into<BigInt>, number: impl Into<BigInt>) -> Conic {
    [
        a.into(),
        0.into(),
        c.into(),
        0.into(),
        0.into(),
        -number.into(),
    ]
}

#[test]
fn large_primes_and_powers_take_few_steps() {
    let count = |conic: &Conic, digits| solved(conic, &cube(digits), None).unwrap().len();
    let power = BigInt::from(4).pow(100);
    // 165·2¹⁰⁰ + 1 is prime.
    let prime: BigInt = (BigInt::from(165) << 100) + 1;
    assert_eq!(count(&diagonal(1, 1, &prime * 125), 40), 4 * 2 * 4);
    assert_eq!(count(&diagonal(1, power.clone(), &power * 5), 40), 8);
    let [zero, one] = [BigInt::ZERO, BigInt::ONE];
    let parabola = [
        one.clone(),
        zero.clone(),
        zero.clone(),
        zero.clone(),
        -&power,
        zero.clone(),
    ];
    let multiples = BigInt::from(10).pow(32).div_floor(&power.sqrt());
    assert_eq!(BigInt::from(count(&parabola, 32)), 2 * multiples + 1);
    let product = [
        zero.clone(),
        one,
        zero.clone(),
        zero.clone(),
        zero,
        -power * 3,
    ];
    assert_eq!(count(&product, 70), 2 * 201 * 2);
    // (x − 3·2⁴⁰)(y − 5·2⁴⁰) = 15·2⁸⁰ is factored in two parts that share a prime.
    let product = [0, 1, 0, -5i64 << 40, -3 << 40, 0].map(BigInt::from);
    assert_eq!(count(&product, 30), 2 * 81 * 4);
}

#[test]
fn a_falling_reach_ends_the_work() {
    let positive = [(); 2].map(|()| Interval::between(1.into(), BigInt::from(10).pow(1000)));
    let pell = solved(&diagonal(1, -61, 1), &positive, Some(1)).unwrap();
    assert_eq!(pell.first(), Some(&[1766319049.into(), 226153980.into()]));
    assert!(pell.len() < 4);
    let far = BigInt::from(10).pow(20);
    let parabola = moved(
        &[1, 0, 0, 0, -1, 0].map(BigInt::from),
        &[far.clone(), 0.into()],
    );
    let points = solved(&parabola, &cube(60), Some(3)).unwrap();
    assert_eq!(
        points.iter().map(height).min(),
        Some((&far - far.sqrt() + 1u8).into_parts().1)
    );
    assert!(points.len() < 1000);
}

#[test]
fn a_hyperbola_without_points_is_finite_though_no_congruence_shows_it() {
    let open = [(); 2].map(|()| Interval::new(End::MinusInfinity, End::Infinity));
    assert_eq!(solved(&diagonal(1, -34, -1), &open, None), Ok([].into()));
    assert_eq!(
        solved(&diagonal(1, -34, 1), &open, None),
        Err(Unsolved::Unbounded)
    );
}

#[test]
fn long_loops_heed_a_stop() {
    let primes = [5, 13, 17, 29, 37, 41, 53, 61];
    let number = primes.map(BigInt::from).iter().product::<BigInt>().pow(3);
    let product = [0.into(), 1.into(), 0.into(), 0.into(), 0.into(), -&number];
    let parabola = [1, 0, 0, 0, -1, 0].map(BigInt::from);
    for conic in [
        diagonal(1, 1, number),
        diagonal(1, -2, 1),
        product,
        parabola,
    ] {
        let asked = Cell::new(0);
        let must_stop = || asked.replace(asked.get() + 1) > 30;
        let (fibre, mut sink) = (fibre(&conic).unwrap(), Collector::default());
        let outcome = fibre.solve(
            cube(100).each_ref(),
            &mut Factorer::new(&must_stop),
            &mut sink,
        );
        assert_eq!(outcome, Err(Unsolved::Stopped), "{conic:?}");
    }
}
