//! The buckets, sublists and rows at full size, against trying each listed value in turn.

use super::super::plain::PlainProbe;
use super::*;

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
            let (family, prepared) = (&engine.family, &engine.cases[number]);
            let (case, bucketing) = (&prepared.case, &prepared.strategy.bucketing);
            // A bucketing at 2 leaves each candidate a long list, and the extra-five branch a short
            // one.
            let count = match (bucketing.prime, prepared.strategy.splits_extra_five) {
                (2, _) => 1,
                (_, false) => 20,
                (_, true) => 100,
            };
            let (rectangle, pairs) = few_candidates(engine, case, count);
            idle += usize::from(pairs.is_empty());
            // A portion that is not its rectangle's first carries no planted value.
            let whole = Rectangle {
                v: rectangle.v.start - 1..rectangle.v.end,
                ..rectangle.clone()
            };
            let multipliers = case.multipliers(bucketing.listed, &whole);
            let plain = PlainProbe::new(case, &prepared.strategy);
            let mut expected = 0u64;
            for (u, v) in pairs {
                let left = family.left_side(case.scale.sum(u), case.scale.difference(v));
                let conditions = plain.conditions(&left);
                for t in conditions.survivors(*multipliers.start()..multipliers.end() + 1) {
                    expected = expected.wrapping_add((u * v) ^ t);
                    match prepared.strategy.splits_extra_five
                        && conditions.fits_extra_five_branch(t)
                    {
                        true => extra_five += 1,
                        false => main += 1,
                    }
                }
            }
            let findings = findings(batch, prepared, &whole, rectangle);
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
