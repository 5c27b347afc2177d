//! That the cases and the real ranges leave out no place where a solution of full size could lie.

use std::collections::BTreeSet;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use super::super::classes::Scale;
use super::*;
use crate::math::big_residue;

fn searches() -> [Search; 3] {
    [
        search(SWINNERTON_DYER, 500_000_000),
        search(SWINNERTON_DYER, 10_000_000_000),
        search(EULER, 1_000_000_000),
    ]
}

fn right_side(family: &Family, pair: [u64; 2]) -> BigInt {
    let term = |which: RightVariable| BigInt::from(pair[which]).pow(4) * family.right[which];
    term(Y) + term(W)
}

/// The u modulo 20,000 for which the left side equals `right` in its lowest five bits and modulo
/// 5⁴.
fn local_solutions(family: &Family, scale: Scale, v: u64, right: &BigInt) -> Vec<u64> {
    let left = |u: u64| family.left_side(scale.sum(u), scale.difference(v));
    let twos = right.trailing_zeros().unwrap();
    let agrees = |&u: &u64| ((left(u) - right).trailing_zeros()).is_none_or(|t| t >= twos + 5);
    let at_two = Vec::from_iter((1..32).step_by(2).filter(agrees));
    let (difference, doubled) = (
        scale.difference(v) % 625,
        2 * big_residue(right, 625) as i64,
    );
    let at_five = (0..625).filter(|&u| {
        let sum = scale.sum(u) % 625;
        (family.a * sum * difference * (sum * sum + difference * difference) - doubled) % 625 == 0
    });
    let lifts = at_five.flat_map(|u| (u..20_000).step_by(625));
    lifts.filter(|u| at_two.contains(&(u % 32))).collect()
}

#[test]
fn whatever_solves_the_equation_at_2_and_5_has_a_case_and_every_case_is_needed() {
    let mut rng = fastrand::Rng::with_seed(11);
    for search in searches() {
        let family = Family::of(&search).unwrap();
        let (cases, mut met) = (SieveCase::all(&family), BTreeSet::new());
        // Both lemmas make x and z odd, and give y and w at least these factors 2.
        let least = if family.right[Y] == 1 { [3, 3] } else { [2, 3] };
        for _ in 0..8000 {
            let pair = least.map(|least| {
                let odd = (2 * rng.u64(..1 << 20) + 1) * [1, 5, 25][rng.usize(..3)];
                odd << rng.u32(least..12)
            });
            let right = right_side(&family, pair);
            let scale = Scale {
                f: 1,
                e: right.trailing_zeros().unwrap() as u32 - 2,
                sign: if family.right[Y] == 1 || rng.bool() {
                    1
                } else {
                    -1
                },
            };
            let most_v = (2 * family.bounds[0] - 2) >> scale.e;
            if most_v == 0 {
                continue;
            }
            let v = rng.u64(..most_v) | 1;
            let orders = [pair, [pair[W], pair[Y]]];
            let orders = &orders[..1 + usize::from(family.right[Y] == family.right[W])];
            let suits = |case: &SieveCase, pair: &[u64; 2]| {
                [Y, W].into_iter().all(|which| {
                    let (multiplier, rest) = (
                        pair[which] / case.divisor(which),
                        pair[which] % case.divisor(which),
                    );
                    rest == 0
                        && (multiplier % 2 == 1 || !case.two.is_exact[which])
                        && case.five.divides[which] == pair[which].is_multiple_of(5)
                })
            };
            let is_primitive = |u: &u64| !u.is_multiple_of(5) || !v.is_multiple_of(5);
            let solutions = local_solutions(&family, scale, v, &right);
            for u in solutions.into_iter().filter(is_primitive).take(6) {
                let home = cases.iter().position(|case| {
                    case.scale == scale
                        && orders.iter().any(|pair| suits(case, pair))
                        && case.residues(v).any(|residue| residue == u % case.step())
                });
                met.insert(home.unwrap_or_else(|| panic!("{scale:?}, {u}, {v}, {pair:?}")));
            }
        }
        assert_eq!(met.len(), cases.len());
    }
}

#[test]
fn the_list_of_a_rectangle_covers_every_real_point_above_it() {
    let mut rng = fastrand::Rng::with_seed(12);
    for search in searches() {
        let engine = engine(&search, Kernel::detect());
        let (family, pages) = (&engine.family, layout_of(&search).pages);
        let sample = (0..pages).step_by(pages as usize / 100).chain([pages - 1]);
        let mut points = 0;
        for (number, rectangle, _) in sample.flat_map(|page| engine.pages.rectangles(page)) {
            let PreparedCase { case, strategy, .. } = &engine.cases[number];
            let (listed, other) = (strategy.bucketing.listed, strategy.bucketing.listed.other());
            let multipliers = case.multipliers(listed, &rectangle);
            let mut end_or_any = |first: u64, last: u64| {
                (first <= last).then(|| [first, last, rng.u64(first..=last)][rng.usize(..3)])
            };
            for _ in 0..40 {
                let v = end_or_any(rectangle.v.start, rectangle.v.end - 1).unwrap() | 1;
                let u_end = rectangle.u.end.min(case.u_range(v).end);
                let u = end_or_any(rectangle.u.start + 1, u_end - 1).map(|u| (u - 1) | 1);
                let Some(u) = u.filter(|_| rectangle.v.contains(&v)) else {
                    continue;
                };
                let partner = BigInt::from(end_or_any(0, family.right_bound(other)).unwrap());
                let left = family.left_side(case.scale.sum(u), case.scale.difference(v));
                let power = (left - partner.pow(4) * family.right[other]) / family.right[listed];
                let value = power.abs().nth_root(4).to_u64().unwrap();
                if !power.is_negative() && value <= family.right_bound(listed) {
                    assert!(
                        multipliers.contains(&(value / case.divisor(listed))),
                        "{rectangle:?}"
                    );
                    points += 1;
                }
            }
        }
        assert!(points > 1000, "{points}");
    }
}
