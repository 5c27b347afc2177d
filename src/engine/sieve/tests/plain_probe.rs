//! The buckets, groups and rows at full size, against trying each listed value in turn.

use std::ops::RangeInclusive;

use num_bigint::BigInt;

use super::*;
use crate::math::{big_residue, mul_mod, pow_mod, residue};

/// The equation modulo one number, for one left side: which residues of T have a partner.
fn solvable(
    (family, case, listed): (&Family, &SieveCase, RightVariable),
    left: &BigInt,
    modulus: u64,
    partners: impl Iterator<Item = u64>,
) -> impl Fn(u64) -> bool {
    let term = move |which: RightVariable, t: u64| {
        let power = pow_mod(t * case.divisor(which) % modulus, 4, modulus);
        mul_mod(residue(family.right[which].into(), modulus), power, modulus)
    };
    let left = big_residue(left, modulus);
    let rest = |s: u64| (left + modulus - term(listed.other(), s)) % modulus;
    let wanted = std::collections::BTreeSet::from_iter(partners.map(rest));
    move |t| wanted.contains(&term(listed, t))
}

/// The T that the probe must hand on for this left side. Each comes with whether it is in the
/// extra-five branch.
fn survivors(
    family: &Family,
    PlannedCase { case, strategy, .. }: &PlannedCase,
    left: &BigInt,
    multipliers: RangeInclusive<u64>,
) -> Vec<(u64, bool)> {
    let (bucketing, period) = (&strategy.bucketing, strategy.bucketing.period());
    let equation = (family, case, bucketing.listed);
    let sieves = |tables: &[tables::ResidueTable]| {
        Vec::from_iter(tables.iter().map(|table| {
            let passes = solvable(equation, left, table.modulus, 0..table.modulus);
            Vec::from_iter((0..table.modulus).map(passes))
        }))
    };
    let (grouping, rows) = (sieves(&strategy.grouping), sieves(&strategy.rows));
    let passes = |sieves: &[Vec<bool>], t: u64| sieves.iter().all(|s| s[t as usize % s.len()]);
    let partners = || (0..80).filter(|s| !strategy.splits_extra_five || s % 5 != 0);
    let in_bucket = solvable(equation, left, bucketing.modulus(), 0..80);
    let is_main = solvable(equation, left, bucketing.modulus(), partners());
    let is_extra_five = solvable(equation, left, 5u64.pow(8), (0..80).step_by(5));

    let mut found = Vec::new();
    let firsts = multipliers.clone().take(period as usize);
    for first in firsts.filter(|&t| in_bucket(t) && (t % 2 == 1 || !bucketing.is_odd)) {
        let (is_main, values) = (is_main(first), first..=*multipliers.end());
        let left_by_rows = values
            .step_by(period as usize)
            .filter(|&t| passes(&rows, t));
        let kept = left_by_rows.filter(|&t| {
            if is_main {
                passes(&grouping, t)
            } else {
                is_extra_five(t)
            }
        });
        found.extend(kept.map(|t| (t, !is_main)));
    }
    found
}

/// Up to `count` candidates on one line in the middle of a case, with their rectangle.
fn few_candidates(
    engine: &SieveEngine,
    case: &SieveCase,
    count: usize,
) -> (Rectangle, Vec<(u64, u64)>) {
    let (start, step) = (
        case.u_range(1).end / 3 / case.step() * case.step(),
        case.step(),
    );
    let u = start
        ..case
            .u_range(1)
            .end
            .min(start + (2000 * step).min(1_000_000));
    let v_end = case.v_end(&u);
    let lines = (v_end / 2..v_end).chain(0..v_end / 2).map(|v| Rectangle {
        u: u.clone(),
        v: v..v + 1,
    });
    let mut rectangles = lines.map(|rectangle| (candidates(engine, case, &rectangle), rectangle));
    let Some((mut found, mut rectangle)) = rectangles.find(|(found, _)| !found.is_empty()) else {
        return (Rectangle { u, v: 1..1 }, Vec::new());
    };
    found.sort_unstable();
    rectangle.u.end = found[found.len().min(count) - 1].0 + 1;
    let found = candidates(engine, case, &rectangle);
    (rectangle, found)
}

#[test]
fn the_probe_hands_on_just_what_plain_congruences_leave_in_every_case_at_full_size() {
    let (mut main, mut extra_five) = (0, 0);
    for (triple, bound) in [
        (SWINNERTON_DYER, 500_000_000),
        (EULER, 1_000_000_000),
        ([7, 3, -10], 3_000_000),
    ] {
        let search = search(triple, bound);
        let engines = Vec::from_iter(Kernel::available().iter().map(|&k| engine(&search, k)));
        let mut batches = Vec::from_iter(engines.iter().map(batch::SieveBatch::new));
        let mut idle = 0;
        for number in 0..engines[0].cases.len() {
            let turn = number % engines.len();
            let (engine, batch) = (&engines[turn], &mut batches[turn]);
            let (family, planned) = (&engine.family, &engine.cases[number]);
            let (case, bucketing) = (&planned.case, &planned.strategy.bucketing);
            // A bucketing at 2 leaves each candidate a long list, and the extra-five branch a short
            // one.
            let count = match (bucketing.prime, planned.strategy.splits_extra_five) {
                (2, _) => 1,
                (_, false) => 20,
                (_, true) => 100,
            };
            let (rectangle, pairs) = few_candidates(engine, case, count);
            idle += usize::from(pairs.is_empty());
            // A slice that is not its rectangle's first carries no planted value.
            let whole = Rectangle {
                v: rectangle.v.start - 1..rectangle.v.end,
                ..rectangle.clone()
            };
            let multipliers = case.multipliers(family, bucketing.listed, &whole);
            let mut expected = 0u64;
            for (u, v) in pairs {
                let left = family.left_side(case.scale.sum(u), case.scale.difference(v));
                for (t, is_extra_five) in survivors(family, planned, &left, multipliers.clone()) {
                    expected = expected.wrapping_add((u * v) ^ t);
                    *if is_extra_five {
                        &mut extra_five
                    } else {
                        &mut main
                    } += 1;
                }
            }
            let findings = findings(batch, planned, &whole, rectangle);
            assert_eq!(
                findings.checksum, expected,
                "{triple:?} {whole:?} {:?}",
                case.scale
            );
        }
        // The cases with the highest powers of 2 have next to no candidates.
        assert!(3 * idle < engines[0].cases.len(), "{triple:?}: {idle}");
    }
    assert!(
        main > 200 && extra_five > 10,
        "{main} and {extra_five} survivors"
    );
}
