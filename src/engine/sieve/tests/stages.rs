use std::collections::{BTreeSet, HashMap};

use num_bigint::BigInt;

use super::super::generate::{Generator, positions_per_line};
use super::super::strikes::{Strikes, depth_for};
use super::*;
use crate::math::{big_residue, pow_mod, primes_up_to, residue};

const TRIPLES: [Triple; 5] = [
    SWINNERTON_DYER,
    EULER,
    [7, 3, -10],
    [1, 13, 1],
    [6, 80, -33],
];

fn clean_numbers(clean: &Clean, range: std::ops::Range<u64>) -> Vec<u64> {
    let mut numbers = Vec::new();
    clean.for_each(range, |number| numbers.push(number));
    numbers
}

#[test]
fn clean_numbers_equal_plain_factoring() {
    for triple @ [a, b, c] in TRIPLES {
        let family = Family::of(&search(triple, 1000)).unwrap();
        let mut known = HashMap::new();
        let mut is_bad = |p: u64| match p {
            ..3000 => *known.entry(p).or_insert_with(|| is_bad(triple, p)),
            // Euler's criterion; −c/b is a fourth power when −c·b³ is.
            _ => {
                a % p as i64 != 0
                    && pow_mod(
                        residue((-c * b.pow(3)).into(), p),
                        (p - 1) / num_integer::gcd(4, p - 1),
                        p,
                    ) != 1
            }
        };
        let near = |middle: u64| middle - 1000..middle + 1001;
        let ranges = [
            0..70_000,
            near(3u64.pow(12) * 7),
            near(39u64.pow(4) * 23),
            near(3u64.pow(23)),
            near(563u64.pow(4)),
        ];
        for range in ranges {
            let mut is_clean = |n: &u64| {
                num_prime::nt_funcs::factorize64(*n)
                    .iter()
                    .all(|(&p, e)| e % 4 == 0 || !is_bad(p))
            };
            let expected: Vec<u64> = range
                .clone()
                .filter(|n| n % 2 == 1 && is_clean(n))
                .collect();
            assert_eq!(
                clean_numbers(&Clean::new(&family, range.end), range.clone()),
                expected,
                "{triple:?}"
            );
        }
        // Several threads share a table of this size.
        let limit = 1_200_001;
        let (table, sieve) = (
            Clean::with_table(&family, limit, 3),
            Clean::new(&family, limit),
        );
        for range in [0..limit + 1, 7..8, 127..130, 128..1025] {
            assert_eq!(
                clean_numbers(&table, range.clone()),
                clean_numbers(&sieve, range)
            );
        }
    }
}

#[test]
fn the_class_of_a_prime_tells_what_the_definition_does() {
    // In the first four |bc| is a square, so that a class decides alone; the last has no table.
    for triple in [
        EULER,
        [5, 3, -12],
        [1, 18, 2],
        [11, -7, -63],
        SWINNERTON_DYER,
        [1, 301, 77],
    ] {
        let mut classifier =
            clean::PrimeClassifier::new(&Family::of(&search(triple, 1000)).unwrap());
        for prime in primes_up_to(4000) {
            assert_eq!(
                classifier.is_bad(prime),
                is_bad(triple, prime),
                "{triple:?} {prime}"
            );
        }
    }
}

#[test]
fn the_generator_keeps_what_trial_division_keeps_and_little_else() {
    let mut rng = fastrand::Rng::with_seed(7);
    let (mut restored, mut expected_total, mut found_total) = (0, 0, 0);
    for (triple, bound) in TRIPLES.into_iter().zip([
        100_000_000_000,
        3_000_000_000,
        1_000_000,
        5_000_000,
        200_000,
    ]) {
        let engine = engine(&search(triple, bound), Kernel::detect());
        let [a, b, c] = triple.map(i128::from);
        let values = |p: i128| {
            BTreeSet::from_iter(
                (0..p * p).map(|i| (b * (i / p).pow(4) + c * (i % p).pow(4)).rem_euclid(p)),
            )
        };
        let gaps = Vec::from_iter(primes_up_to(41).skip(1).map(|p| (p, values(p.into()))));
        let bad: Vec<u64> = primes_up_to(depth_for(6000))
            .filter(|&p| p > 5 && is_bad(triple, p))
            .collect();
        for prepared in engine.cases.iter().take(6) {
            let (case, family) = (&prepared.case, &engine.family);
            let start = rng.u64(..case.u_range(1).end / 2) / case.step() * case.step();
            let u = start..start + 6000 * case.step();
            let first_v = rng.u64(..case.v_end(&u));
            let rectangle = Rectangle {
                u,
                v: first_v..first_v + 150,
            };

            let clean_u = BTreeSet::from_iter(clean_numbers(
                &engine.clean,
                rectangle.u.start..rectangle.u.end.min(case.u_range(1).end),
            ));
            let mut expected = BTreeSet::new();
            for v in clean_numbers(&engine.clean, rectangle.v.clone()) {
                let residues = BTreeSet::from_iter(case.residues(v));
                for &u in clean_u.iter().filter(|&u| {
                    residues.contains(&(u % case.step())) && case.u_range(v).contains(u)
                }) {
                    let (sum, difference) = (case.scale.sum(u), case.scale.difference(v));
                    let squares = (i128::from(sum).pow(2) + i128::from(difference).pow(2)) as u128;
                    let left = BigInt::from(sum) * difference * squares * a / 2;
                    if (gaps.iter())
                        .any(|(p, values)| !values.contains(&big_residue(&left, *p).into()))
                    {
                        continue;
                    }
                    let mut divisors = bad
                        .iter()
                        .map(|&p| u128::from(p))
                        .filter(|p| squares.is_multiple_of(*p))
                        .peekable();
                    let has_bad_divisor = divisors.peek().is_some();
                    if divisors.all(|p| squares.is_multiple_of(p.pow(4)) && u128::from(u) % p != 0)
                    {
                        expected.insert((u, v));
                        restored += usize::from(has_bad_divisor);
                    }
                }
            }
            let mut started = Generator::default();
            with_control(|control| started.start(&engine.clean, case, &rectangle, control))
                .unwrap();
            for kernel in Kernel::available() {
                let (mut generator, mut found, mut buckets) =
                    (started.clone(), BTreeSet::new(), Vec::new());
                let mut strikes =
                    Strikes::new(&engine.primes, case, positions_per_line(case, &rectangle));
                while let Some(line) = generator.next_line(kernel, case, &rectangle, &mut strikes) {
                    let bucketing = &prepared.strategy.bucketing;
                    bucketing.line_buckets(case, &line, &mut buckets);
                    for &position in line.positions {
                        let u = line.origin + u64::from(position) * case.step();
                        let left =
                            family.left_side(case.scale.sum(u), case.scale.difference(line.v));
                        assert_eq!(
                            buckets[position as usize % buckets.len()],
                            bucketing.bucket_of(&left)
                        );
                        found.insert((u, line.v));
                    }
                }
                assert!(
                    expected.is_subset(&found),
                    "{triple:?} {rectangle:?} {:?}",
                    case.scale
                );
                (expected_total, found_total) =
                    (expected_total + expected.len(), found_total + found.len());
            }
        }
    }
    assert!(restored >= 5, "only {restored} fourth powers in U² + V²");
    assert!(
        found_total < expected_total + expected_total / 50,
        "{found_total} for {expected_total}"
    );
}

#[test]
fn a_rectangle_of_several_sections_has_the_candidates_of_its_sections() {
    let engine = engine(&search(SWINNERTON_DYER, 100_000_000), Kernel::detect());
    let case = &engine.cases[0].case;
    // The edge of the box cuts the last of three sections.
    let v = case.v_end(&(50_000_000..u64::MAX));
    let wide = Rectangle {
        u: 0..700_000 * case.step(),
        v: v..v + 40,
    };
    let section = positions_per_line(case, &wide) * case.step();
    assert_eq!(wide.u.end.div_ceil(section), 3);
    let sections = (0..3).map(|number| Rectangle {
        u: number * section..(number + 1) * section,
        ..wide.clone()
    });
    let expected =
        BTreeSet::from_iter(sections.flat_map(|rectangle| candidates(&engine, case, &rectangle)));
    let found = candidates(&engine, case, &wide);
    assert!(expected.last().unwrap().0 > 2 * section);
    assert_eq!(found.len(), expected.len());
    assert_eq!(BTreeSet::from_iter(found), expected);
}

#[test]
fn the_probe_meets_planted_values_in_every_case_at_full_size() {
    for (triple, bound) in [
        (SWINNERTON_DYER, 1_000_000_000),
        (EULER, 1_000_000_000),
        ([7, 3, -10], 3_000_000),
    ] {
        let engine = engine(&search(triple, bound), Kernel::detect());
        let mut batch = batch::SieveBatch::new(&engine);
        for (page, prepared) in (0..).zip(&engine.cases) {
            let (u_end, step) = (prepared.case.u_range(1).end, prepared.case.step());
            let u = u_end / 2 / step * step..u_end / 2 + step;
            let v = prepared.case.v_end(&u) / 2;
            let rectangle = Rectangle { u, v: v..v };
            // With one bucket the whole list is one class, which takes seconds.
            if prepared.strategy.bucketing.buckets == 1
                && bound / prepared.case.divisor(Y) > 1 << 24
            {
                continue;
            }
            let (findings, tally) = with_control(|control| {
                batch
                    .start(prepared, &rectangle, rectangle.clone(), page, 0, control)
                    .unwrap();
                batch.probe(1, control).unwrap()
            });
            assert_eq!(
                (tally.fault(), findings.recovered),
                (None, 1),
                "{:?}",
                prepared.case.scale
            );
        }
    }
}

#[test]
fn the_lemmas_leave_only_the_known_powers_of_two() {
    let exponents = |triple: Triple| {
        let cases = SieveCase::all(&Family::of(&search(triple, 100_000)).unwrap());
        assert!(cases.iter().all(|case| case.scale.f == 1));
        // With U = 2u, the even one of (x ± z)/2 has e − 1 factors 2.
        Vec::from_iter(BTreeSet::from_iter(
            cases.iter().map(|case| case.scale.e - 1),
        ))
    };
    assert_eq!(exponents(SWINNERTON_DYER), [6, 10, 11, 14, 15]);
    assert_eq!(exponents(EULER), [9, 10, 13, 14]);
}

#[test]
fn the_rehearsals_of_a_batch_sweep_its_positions_once_and_leave_its_tally_alone() {
    let engine = engine(&search(SWINNERTON_DYER, 500_000), Kernel::detect());
    let mut batch = batch::SieveBatch::new(&engine);
    with_control(|control| {
        let whole = |batch: &mut batch::SieveBatch| {
            batch.generate(0, 0, control).unwrap();
            batch.fill_and_probe(0, 0, control).unwrap()
        };
        let tally = whole(&mut batch);
        assert!(batch.rehearse(0, 0, control).unwrap().is_none());
        let parts = (0..3).map(|part| batch.rehearse_part(0, 0, part, 3, control).unwrap());
        let swept = Vec::from_iter(parts.map(|rehearsal| rehearsal.counts.probed));
        assert!(!swept.contains(&0));
        assert_eq!(swept.iter().sum::<u128>(), tally.counts.probed);
        assert_eq!(whole(&mut batch), tally);
    });
}
