//! Solutions with rare properties or of full size, each searched for in its own corner of the box.

use num_bigint::BigInt;
use num_integer::Integer;

use super::super::family::Quadruple;
use super::*;

/// Whether the engine finds `solution`, primitive or not, in a narrow rectangle around it.
fn is_met(engine: &SieveEngine, solution: Quadruple) -> bool {
    let [x, z, y, w] = engine.family.variables.map(|variable| solution[variable]);
    let (sum, difference) = (x + z, x.abs_diff(z));
    let in_order = sum.trailing_zeros() <= difference.trailing_zeros();
    let [u, v] = if in_order {
        [sum, difference]
    } else {
        [difference, sum]
    };
    let scale = classes::Scale {
        f: u.trailing_zeros(),
        e: v.trailing_zeros(),
        sign: if x > z { 1 } else { -1 },
    };
    let (u, v) = (u >> scale.f, v >> scale.e);
    let fives = [[y, w], [w, y]].map(|pair| pair.map(|value| value % 5 == 0));
    // Each neighbour that is a candidate has its own list, which takes seconds at the largest
    // bounds.
    let positions_before = if engine.family.bounds[0] < 1 << 32 {
        200
    } else {
        10
    };
    let mut batch = batch::SieveBatch::new(engine);
    engine
        .cases
        .iter()
        .filter(|prepared| {
            prepared.case.scale == scale && fives.contains(&prepared.case.five.divides)
        })
        .any(|prepared| {
            let step = prepared.case.step();
            let start = (u / step).saturating_sub(positions_before) * step;
            let rectangle = Rectangle {
                u: start..u + 1,
                v: v..v + 1,
            };
            // A portion that is not its rectangle's first carries no planted value, which saves
            // listing a class.
            let whole = Rectangle {
                v: v - 1..v + 1,
                ..rectangle.clone()
            };
            findings(&mut batch, prepared, &whole, rectangle)
                .solutions
                .iter()
                .any(|&found| found == [x, z, y, w] || found == [x, z, w, y])
        })
}

#[test]
#[ignore = "slow; scripts/check/all runs it"]
fn multiples_of_the_known_solution_by_good_primes_pass_up_to_1e11() {
    let multiple =
        |factor: u64| [1_484_801, 1_169_407, 1_203_120, 1_157_520].map(|value| value * factor);
    for (bound, factors) in [
        (100_000_000, &[1, 7, 23, 31, 47, 49][..]),
        (1_000_000_000, &[647]),
        (100_000_000_000, &[7 * 89 * 103]),
    ] {
        let engine = engine(&search(SWINNERTON_DYER, bound), Kernel::detect());
        assert!(
            factors
                .iter()
                .all(|&factor| is_met(&engine, multiple(factor))),
            "{bound}"
        );
        assert!(!is_met(&engine, multiple(11)), "11 is bad");
    }
}

#[test]
fn published_solutions_of_eulers_equation_are_met() {
    // Each as t, the odd one, and the two others. Frye, MacLeod, Elkies and Bernstein found them.
    let solutions = [
        [422_481, 217_519, 95_800, 414_560],
        [2_813_001, 673_865, 1_390_400, 2_767_624],
        [8_707_481, 1_705_575, 5_507_880, 8_332_208],
        [12_197_457, 8_282_543, 5_870_000, 11_289_040],
        [20_615_673, 15_365_639, 2_682_440, 18_796_760],
        [638_523_249, 219_076_465, 275_156_240, 630_662_624],
    ];
    let engine = engine(&search(EULER, 638_523_249), Kernel::detect());
    for solution in solutions {
        assert!(is_met(&engine, solution), "{solution:?}");
    }
}

/// An equation with a = 1 that (x, z, y, w) solves, if its coefficients are small enough.
fn equation_through([x, z, y, w]: Quadruple) -> Option<Triple> {
    let [x, z, y, w] = [x, z, y, w].map(|value| BigInt::from(value).pow(4));
    let bezout = y.extended_gcd(&w);
    let (left, rest) = (x - z).div_rem(&bezout.gcd);
    let (y, w) = (y / &bezout.gcd, w / &bezout.gcd);
    let (b, c) = (bezout.x * &left, bezout.y * &left);
    let shift = (&b * &w - &c * &y) / (&y * &y + &w * &w);
    let narrow = |k: BigInt| i32::try_from(k).ok().filter(|&k| k != 0).map(i64::from);
    let (b, c) = (narrow(b - &shift * &w)?, narrow(c + &shift * &y)?);
    (rest == BigInt::ZERO).then_some([1, b, c])
}

/// Draws until `make` gives U, V and a divisor of y and w for which the equation suits `wanted`.
fn check_rare(
    seed: u64,
    make: impl Fn(&mut fastrand::Rng) -> [u64; 3],
    wanted: impl Fn(Triple, Quadruple) -> bool,
) {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut checked = 0;
    for _ in 0..200_000 {
        let [sum, difference, divisor] = make(&mut rng);
        let (mut x, mut z) = ((sum + difference) / 2, sum.abs_diff(difference) / 2);
        if rng.bool() {
            (x, z) = (z, x);
        }
        let solution = [x, z, divisor * rng.u64(1..150), divisor * rng.u64(1..150)];
        let is_primitive = solution.iter().fold(0, |gcd, value| value.gcd(&gcd)) == 1;
        let triple =
            equation_through(solution).filter(|&t| is_primitive && x != z && wanted(t, solution));
        // The solution lies on the edge of the box.
        let search = triple.map(|triple| search(triple, solution.into_iter().fold(0, u64::max)));
        let Some(search) = search.filter(|search| Family::of(search).is_ok()) else {
            continue;
        };
        let kernels = Kernel::available();
        assert!(
            is_met(&engine(&search, kernels[checked % kernels.len()]), solution),
            "{triple:?} {solution:?}"
        );
        checked += 1;
        if checked == 6 {
            return;
        }
    }
    panic!("too few equations of this kind");
}

#[test]
#[ignore = "slow; scripts/check/all runs it"]
fn a_bad_primes_fourth_power_may_divide_each_factor() {
    let odd = |rng: &mut fastrand::Rng| 2 * rng.u64(..12) + 1;
    for p in [3u64, 5, 13] {
        let is_bad = |triple: Triple, _| is_bad(triple, p);
        check_rare(
            p,
            |rng| [2 * p.pow(4) * odd(rng), 4 * rng.u64(1..9000), p],
            is_bad,
        );
        check_rare(
            p,
            |rng| [4 * rng.u64(..9000) + 2, 4 * p.pow(4) * rng.u64(1..5), p],
            is_bad,
        );
    }
    // 182² ≡ −1 modulo 5⁴, 239² modulo 13⁴, and 27493² modulo 17⁴.
    for (p, root) in [(5u64, 182), (13, 239), (17, 27_493)] {
        let make = |rng: &mut fastrand::Rng| {
            let v = rng.u64(1..30_000);
            [2 * (v * root % p.pow(4)), 2 * v, p]
        };
        check_rare(p, make, |triple, _| is_bad(triple, p));
    }
}

#[test]
fn a_good_prime_may_divide_both_u_and_v() {
    for p in [7, 13] {
        let make =
            |rng: &mut fastrand::Rng| [2 * p * rng.u64(1..2000), 2 * p * rng.u64(1..2000), 1];
        check_rare(p, make, |[_, b, c], _| b * c % p as i64 != 0);
    }
}

#[test]
fn high_powers_of_five_may_divide_y_or_w() {
    let make = |rng: &mut fastrand::Rng| [2 * rng.u64(1..9000), 2 * rng.u64(1..9000), 1];
    check_rare(1, make, |_, [_, _, y, w]| y % 25 == 0 && w % 5 != 0);
    check_rare(2, make, |_, [_, _, y, w]| w % 125 == 0 && y % 5 != 0);
}

#[test]
#[ignore = "slow; scripts/check/all runs it"]
fn every_small_pair_of_powers_of_two_is_covered() {
    for (f, e) in [
        (0, 0),
        (1, 1),
        (2, 2),
        (3, 3),
        (1, 2),
        (1, 3),
        (1, 4),
        (1, 5),
        (1, 6),
        (1, 10),
        (1, 13),
        (2, 3),
        (2, 7),
        (4, 5),
    ] {
        let make = |rng: &mut fastrand::Rng| {
            let mut with_twos = |twos: u32| (2 * rng.u64(..=10_000 >> twos) + 1) << twos;
            [with_twos(f), with_twos(e), 1 << rng.u32(..3)]
        };
        check_rare(e.into(), make, |_, _| true);
    }
}
