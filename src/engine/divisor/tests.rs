use std::collections::BTreeSet;

use fastrand::Rng;
use num_bigint::BigInt;

use super::listed::Listed;
use super::listing::{KnownRoots, RootLister};
use super::region::DivisorRange;
use super::rows::Rows;
use super::short::ShortProgressions;
use super::*;
use crate::engine::testing::*;
use crate::equation::Tuple;
use crate::problem::EngineChoice;
use crate::simd::{Kernel, MOST_DOUBLE};

/// Every tuple that is reported if the search uses this factor, on each kernel.
fn solved_by(search: &Search, factor: Factor, pages: u64) -> BTreeSet<Tuple> {
    let scope = Scope::new(&Trimmed::new(search), factor);
    let sizes = scope.sizes().unwrap();
    let mut definition = Forecast::new(search, scope, sizes).into_definition(pages);
    // As many rows as a large search has.
    definition.point_bits += 12 * (pages % 2) as u8;
    let layout = Proposal::new(&definition, pages, 0.0).named(EngineChoice::Divisor);
    expanded(search, &run_on_each_kernel(search, &layout).solutions)
}

type Polynomial<const N: usize> = (&'static str, fn([i128; N]) -> i128);

const LEFT_SIDES: [Polynomial<2>; 14] = [
    ("x^3 + y^3", |[x, y]| x.pow(3) + y.pow(3)),
    ("x^3 - x + y^3 - y", |[x, y]| x.pow(3) - x + y.pow(3) - y),
    ("x^2 - y^2", |[x, y]| x * x - y * y),
    ("x^2 + x - y^2", |[x, y]| x * x + x - y * y),
    ("x^4 - y^4", |[x, y]| x.pow(4) - y.pow(4)),
    ("x^5 - y^5", |[x, y]| x.pow(5) - y.pow(5)),
    ("8x^3 - 27y^3", |[x, y]| 8 * x.pow(3) - 27 * y.pow(3)),
    ("x*y", |[x, y]| x * y),
    ("6x*y + 3x - 2y", |[x, y]| 6 * x * y + 3 * x - 2 * y),
    ("x*y*(x + y)", |[x, y]| x * y * (x + y)),
    ("(x - 2y + 5)^2*(x^2 + y)", |[x, y]| {
        (x - 2 * y + 5).pow(2) * (x * x + y)
    }),
    ("(3x + 5y)^2", |[x, y]| (3 * x + 5 * y).pow(2)),
    ("2x - 3y", |[x, y]| 2 * x - 3 * y),
    ("4(x + 1)*(y^2 - 4)", |[x, y]| 4 * (x + 1) * (y * y - 4)),
];

const RIGHT_SIDES: [Polynomial<1>; 10] = [
    ("z^3", |[z]| z.pow(3)),
    ("-z^3", |[z]| -z.pow(3)),
    ("z - z^3", |[z]| z - z.pow(3)),
    ("2z^3", |[z]| 2 * z.pow(3)),
    ("z^2", |[z]| z * z),
    ("12z^2 + 6z", |[z]| 12 * z * z + 6 * z),
    ("z", |[z]| z),
    ("z^2*(z - 3)^2", |[z]| (z * (z - 3)).pow(2)),
    ("z^5 + 2z^2 - 7z", |[z]| z.pow(5) + 2 * z * z - 7 * z),
    ("36z^4", |[z]| 36 * z.pow(4)),
];

#[test]
fn every_factor_of_random_equations_equals_brute_force() {
    let (mut rng, mut with_solutions) = (Rng::with_seed(1), 0);
    for round in 0..420 {
        let (left, right) = (LEFT_SIDES[round % 14], RIGHT_SIDES[rng.usize(..10)]);
        let common = [(-20, 20), (0, 45), (1, 45)][rng.usize(..3)];
        let are_alike = rng.bool();
        let ranges = [(); 3].map(|()| match (are_alike || rng.bool(), rng.i128(-60..40)) {
            (true, _) => common,
            (_, low) => (low, low + rng.i128(0..50)),
        });
        let [x, y, z] = ranges.map(|(low, high)| rng.i128(low..=high));
        let constant = [0, 1, -8, left.1([x, y]) - right.1([z])][rng.usize(..5).min(3)];
        let text = format!(
            "equation = '{} = {} {constant:+}'\nall = {}\n[ranges]\n{}",
            left.0,
            right.0,
            rng.bool(),
            ranges_text(&['x', 'y', 'z'], &ranges)
        );
        let search = search_of(&text);
        let [xs, ys, zs] = ranges.map(|(low, high)| low..=high);
        let mut expected = BTreeSet::new();
        for (x, y) in xs.flat_map(|x| ys.clone().map(move |y| (x, y))) {
            let solutions = zs
                .clone()
                .filter(|&z| left.1([x, y]) == right.1([z]) + constant);
            expected.extend(
                solutions
                    .map(|z| vec![x, y, z])
                    .filter(|tuple| search.admits(tuple)),
            );
        }
        let factors = Factor::all(search.equation());
        let factor = factors[rng.usize(..factors.len())];
        let pages = [1, 2, 3, 8, 151][rng.usize(..5)];
        assert!(
            solved_by(&search, factor, pages) == expected,
            "{factor:?} in {pages} pages\n{text}"
        );
        with_solutions += usize::from(!expected.is_empty());
    }
    assert!(with_solutions > 250, "{with_solutions}");
}

/// These have long progressions, many rows, narrow ranges of sizes and large prime factors.
#[test]
fn larger_searches_equal_those_of_root() {
    for search in [
        "equation = 'x^3 + y^3 + z^3 = 1'\nbound = 3e4",
        "equation = 'x^3 + y^3 + z^3 = 83'\nbound = 1e5",
        "equation = 'x^3 + y^3 + 2z^3 = 16'\nbound = 2e4",
        "equation = 'x^3 + y^3 = 9z^3'\nbound = 1e4\nprimitive = false",
        "equation = 'x(x+1)(x+2) + y(y+1)(y+2) = z(z+1)(z+2)'\nbound = 2e4\ndomain = 'positive'",
        "equation = 'x^3 - y^3 = z^2 + 3z'\nbound = 3000\nranges = { z = 'any' }",
        "equation = 'x^4 - y^4 = z^3 + z^2 + 3z'\nbound = 3000\nranges = { z = 'any' }",
        "equation = 'x^5 - y^5 = z^4 - 50'\nbound = 3000\ntrivial = true",
    ] {
        let by =
            |engine: &str| run_plan(&plan(&format!("{search}\nengine = '{engine}'"))).solutions;
        let expected = by("root");
        assert!(
            !expected.is_empty() && by("divisor") == expected,
            "{search}"
        );
    }
}

#[test]
fn solutions_far_from_the_origin_are_found() {
    let mut rng = Rng::with_seed(2);
    for size in [1e9, 1e12, 9e17].map(|size| size as i128) {
        for right in ["z^3", "z^4 + 5z"]
            .into_iter()
            .take(if size > 1 << 50 { 1 } else { 2 })
        {
            let [x, y, z] = [(); 3].map(|()| rng.i128(size / 2..size));
            let text = format!(
                "equation = 'x^3 + y^3 - ({x}^3 + {y}^3) = {right} - ({})'\nengine = 'divisor'\n\
                 [ranges]\nx = [{}, {}]\ny = [{}, {y}]\nz = [-1e18, 1e18]",
                right.replace('z', &format!("({z})")).replace("5(", "5*("),
                x - 90,
                x + 90,
                y - 90,
            );
            assert!(
                run_plan(&plan(&text))
                    .solutions
                    .contains(&vec![x, y, z].into()),
                "{text}"
            );
        }
    }
}

fn known_roots(dividend: &[i128], most: u64, cofactors: Range<u64>) -> KnownRoots {
    let dividend = dividend.iter().map(|&c| BigInt::from(c));
    KnownRoots::new(dividend.collect(), most, cofactors)
}

#[test]
fn the_classes_hold_just_the_roots_modulo_each_size() {
    let mut rng = Rng::with_seed(3);
    for round in 0..150 {
        // Products of few small factors have multiple roots, and a content.
        let mut dividend = vec![[1, 1, 6, -72][rng.usize(..4)]];
        for _ in 0..rng.usize(1..5) {
            let (a, b) = (rng.i128(1..3), 3 * rng.i128(-2..3));
            dividend = times_linear(&dividend, [b, a]);
        }
        if round % 2 == 0 {
            dividend[1..].fill(0);
            dividend.push([1, -1, 3, 35][rng.usize(..4)]);
        }
        dividend[0] += [0, 0, 64, 30][rng.usize(..4)];
        let (most, cofactors) = [(1, 1..1), (50, 1..9), (5000, 1..500)][round % 3].clone();
        let known = known_roots(&dividend, most, cofactors);
        let (start, mut lister, mut listed) = (
            rng.u64(1..3000).min(1 + round as u64 * 10),
            RootLister::default(),
            Vec::new(),
        );
        lister.segment.reset(&(start..start + 100), 1);
        let mut keep = |_, more: &Listed| {
            listed.extend(more.classes());
            Ok(())
        };
        lister.list(&known, Kernel::detect(), &mut keep).unwrap();
        for size in start..start + 100 {
            let classes = listed
                .iter()
                .filter(|entry| entry.size == size)
                .map(|entry| entry.class);
            let mut found = Vec::from_iter(classes.flat_map(|class| {
                (class.residue % class.modulus..size).step_by(class.modulus as usize)
            }));
            found.sort_unstable();
            let value = |z: u64| value_of(&dividend, [1, z.into()]);
            assert_eq!(
                found,
                Vec::from_iter((0..size).filter(|&z| value(z) % i128::from(size) == 0)),
                "{dividend:?} modulo {size}"
            );
        }
    }
}

/// With the small table, most sizes take several steps. The last sizes lie on both sides of `MOST_DOUBLE`.
#[test]
fn large_sizes_have_the_same_roots_with_and_without_tables() {
    let mut eleventh = [0; 12];
    (eleventh[0], eleventh[11]) = (-(1 << 70) - 1, 1);
    for dividend in [
        &[30, 0, 0, -1][..],
        &[7, 0, 12],
        &[-2, 0, 0, 0, 0, 3],
        &[5, 1, 0, 1],
        &eleventh,
    ] {
        let known = |most, cofactors| known_roots(dividend, most, cofactors);
        let (quick, plain) = (known(1 << 30, 1..1 << 10), known(1, 1..1));
        for (start, length) in [(1 << 24, 3000), (1 << 35, 3000), (MOST_DOUBLE - 700, 800)] {
            let sizes = start..start + length;
            let expected = plain.root_totals(Kernel::PORTABLE, sizes.clone());
            for kernel in Kernel::available() {
                let totals = quick.root_totals(kernel, sizes.clone());
                assert!(totals == expected, "{dividend:?} from {start}");
            }
        }
    }
}

#[test]
fn short_progressions_keep_the_points_that_long_ones_do() {
    let search = search_of("equation = '(2x - 2y + 1)*(x^2 + 3y^2) = z^3 + 5'\nbound = 9");
    let factor = Factor::all(search.equation())[0];
    let rows = Rows::choose(&factor.change(search.equation()), &factor, 3e4, 100.0);
    assert!(factor.scale == 2 && rows.moduli.len() > 2);
    let (mut rng, mut shorts, mut kept) = (Rng::with_seed(4), ShortProgressions::default(), 0);
    for _ in 0..2000 {
        let (size, sign) = (
            rng.i128(1..1 << 46) >> rng.u32(..46) | 1,
            [1, -1][rng.usize(..2)],
        );
        let (root, divisor) = (rng.i128(0..size), sign * size);
        let low = rng.i128(-(1 << 62)..1 << 62) >> rng.u32(..62);
        let stretch = (low, low + rng.i128(0..(200 * size).min(1 << 47)));
        let u = factor.u_range((divisor, divisor)).0;
        let range = DivisorRange {
            sign,
            u: (u - rng.i128(0..size), u),
            stretches: Vec::new(),
        };
        assert!(ShortProgressions::serve(&range, stretch));
        let start = range.start_in(stretch);
        let first = start + sign * (sign * (root - start)).rem_euclid(size);
        let all = (0..).map(|k| first + divisor * k);
        let count = all
            .take_while(|z| (stretch.0..=stretch.1).contains(z))
            .count();
        let ((starts, phases), mut expected) = (rows.select(u, first), Vec::new());
        let mut keep = |k: u64| {
            expected.push((u, first + divisor * i128::from(k)));
            Ok::<_, ()>(())
        };
        (rows
            .periods
            .sieve(&rows.bytes, &starts, phases, count as u64, &mut keep))
        .unwrap();

        let (mut listed, mut found) = (Listed::default(), Vec::new());
        listed.roots.push(root as f64);
        listed.close(size as f64);
        for skipped in (0..count as u64 + 64).step_by(64) {
            shorts.reset(&listed, &factor, &range, stretch, skipped);
            shorts.filter(&rows);
            for (u, z, points) in shorts.iter() {
                let left = (0..64).filter(|k| points >> k & 1 == 1);
                found.extend(left.map(|k| (u, z + divisor * i128::from(k))));
            }
        }
        assert_eq!(found, expected, "{root} modulo {divisor} in {stretch:?}");
        kept += found.len();
    }
    assert!(kept > 200, "{kept}");
}

/// The tables decide how multiple roots fall into classes, and the rows decide which divisors are skipped.
#[test]
fn the_checksum_is_the_same_with_any_tables_and_sees_a_faulty_kernel() {
    let plan = plan("equation = 'x^3 + y^3 + z^3 = 108'\nbound = 2e5\nengine = 'divisor'");
    let search = plan.question.search();
    let layout = layout_for(&plan).unwrap();
    let run = |point_bits: u8, busy_sizes: u64| {
        let mut definition: DivisorDefinition = layout.read().unwrap();
        (definition.point_bits, definition.busy_sizes) = (point_bits, busy_sizes);
        let layout = Proposal::new(&definition, layout.pages, 0.0).named(layout.engine);
        let engine = DivisorPlanner
            .build(search, &layout, resources(Kernel::detect()))
            .unwrap();
        let tally = run_page(&*engine, &mut *engine.new_batch(), 0);
        (tally.solutions.len(), tally.checksum)
    };
    let sound = run(20, 1 << 20);
    assert_eq!(run(8, 0), sound);
    let faulty = Stage::RareHit.broken_in(|| run(20, 1 << 20));
    assert_eq!(faulty.0, sound.0);
    assert_eq!(faulty == sound, Kernel::detect() == Kernel::PORTABLE);
}

#[test]
fn auto_takes_it_where_it_wins_in_any_spelling() {
    let engine = |text: &str| layout_for(&plan(text)).map(|layout| layout.engine);
    for equation in [
        "x^3 + y^3 + z^3 = 30",
        "30 - c^3 = (a + b)(a^2 - ab + b^2)",
        "3w^3 + x^3/2 - y^3/2 = 7",
        "p^5 = q^5 + r^5 + r + 1",
    ] {
        assert_eq!(
            engine(&format!("equation = '{equation}'\nbound = 1e7")),
            Ok(EngineChoice::Divisor),
            "{equation}"
        );
    }
    assert_eq!(
        engine("equation = 'x^5 - y^5 = z^2 + 1'\nbound = 1e5\nranges = { z = 'any' }"),
        Ok(EngineChoice::Root)
    );
    let refusal =
        engine("equation = 'x^3 + 2y^3 + 4z^3 = 1'\nbound = 9\nengine = 'divisor'").unwrap_err();
    assert!(refusal.to_string().contains("linear factor"));
}
