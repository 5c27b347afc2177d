use std::collections::BTreeSet;

use fastrand::Rng;
use num_bigint::BigInt;
use num_integer::Integer;

use super::definition::DivisorBand;
use super::sharing::{FULL_RADIUS, Spread};
use super::*;
use crate::engine::cost::retuned_in;
use crate::engine::testing::*;
use crate::equation::Tuple;

use crate::simd::Kernel;

/// The coefficients of pⁿ, pⁿ⁻¹q, …, qⁿ.
fn text_of(coefficients: &[impl std::fmt::Display], [p, q]: [char; 2]) -> String {
    let degree = coefficients.len() - 1;
    String::from_iter(
        coefficients
            .iter()
            .enumerate()
            .map(|(i, c)| format!(" + ({c})*{p}^{}*{q}^{i}", degree - i)),
    )
}

fn random_form(rng: &mut Rng, degree: usize, linear_factors: usize) -> Vec<i128> {
    let small = |rng: &mut Rng| {
        rng.choice([1i128, 1, 1, 2, 3, 4, 5]).unwrap() * rng.choice([1, -1]).unwrap()
    };
    let mut form = vec![0; degree + 1];
    if rng.bool() {
        let [a, b] = [small(rng), small(rng)].map(|c| {
            if linear_factors > 0 {
                c.signum() * (1 + c.abs() / 4)
            } else {
                c
            }
        });
        (form[0], form[degree]) = if linear_factors > 0 {
            (a.pow(degree as u32), -b.pow(degree as u32))
        } else {
            (a, b)
        };
        return form;
    }
    form = Vec::from_iter((0..=degree - linear_factors).map(|_| small(rng)));
    let mut factor = [1, 1];
    for _ in 0..linear_factors {
        // Now and then a factor is repeated.
        if rng.u8(..4) > 0 {
            factor = [[1, -1], [1, 1], [1, 0], [2, -1], [1, 3], [0, 1]][rng.usize(..6)];
        }
        form = times_linear(&form, factor);
    }
    form
}

/// Two forms with a small solution, or the same form twice.
fn rich_equation(rng: &mut Rng) -> (String, usize) {
    let degree = [2, 3, 3, 3, 4, 4, 4, 5, 6][rng.usize(..9)];
    let other = if rng.u8(..8) == 0 {
        rng.usize(2..5)
    } else {
        degree
    };
    let factors = [rng.usize(1..=2), rng.usize(..=2)];
    let (mut left, mut right) = (
        random_form(rng, degree, factors[0]),
        random_form(rng, other, factors[1]),
    );
    if rng.u8(..5) == 0 {
        right = left.clone();
    }
    let values = (0..200)
        .map(|_| [&left, &right].map(|form| value_of(form, [rng.i128(-6..7), rng.i128(1..7)])))
        .filter(|[a, b]| a * b != 0);
    let [a, b] = values
        .map(|[a, b]| [a / a.gcd(&b), b / a.gcd(&b)])
        .take(20)
        .min_by_key(|[a, b]| (a * b).abs())
        .unwrap();
    left.iter_mut().for_each(|c| *c *= b);
    right.iter_mut().for_each(|c| *c *= a);
    (
        format!(
            "{} = {}",
            text_of(&left, ['x', 'z']),
            text_of(&right, ['y', 'w'])
        ),
        degree.min(right.len() - 1),
    )
}

fn layout_of(choice: DivisorChoice, by_weight: bool, bands: Vec<DivisorBand>) -> Layout {
    let count = bands.iter().map(|band| band.pages).sum();
    let forms = FormsDefinition {
        choice,
        by_weight,
        bands,
    };
    Proposal::new(&Keyed { forms }, count, 0.0).named(EngineChoice::Divisor)
}

fn frames_of(search: &Search, choice: DivisorChoice) -> Vec<Frame> {
    let trimmed = Trimmed::new(search);
    choice.frames(&trimmed, &group_of(&trimmed)).unwrap()
}

fn last_divisor(search: &Search, choice: DivisorChoice) -> u64 {
    frames_of(search, choice)[0].last_divisor
}

#[test]
fn any_divisor_and_preference_equal_hash_on_rich_equations_under_every_rule() {
    let mut rng = Rng::with_seed(19);
    let (mut equations, mut total) = (0, 0);
    while equations < 220 {
        let (equation, degree) = rich_equation(&mut rng);
        let trivial = rng.u8(..4) == 0;
        let bound = if degree < 3 {
            rng.i32(8..25)
        } else if trivial {
            rng.i32(15..40)
        } else {
            rng.i32(30..120)
        };
        let mut text = format!(
            "equation = '{equation}'\nbound = {bound}\ndomain = '{}'\nprimitive = {}\ntrivial = {trivial}\nengine = 'hash'\n{}\n[ranges]\n",
            ["integers", "integers", "nonnegative", "positive"][rng.usize(..4)],
            rng.u8(..4) > 0,
            ["", "", "", "where = 'odd(x), y < w'"][rng.usize(..4)],
        );
        for name in ['x', 'y', 'z', 'w'] {
            if rng.u8(..8) == 0 {
                let low = rng.i32(-bound..5);
                text += &format!("{name} = [{low}, {}]\n", low + rng.i32(5..2 * bound));
            }
        }
        let Some(plan) = crate::plan::Plan::parse(&text)
            .ok()
            .filter(|plan| !DivisorChoice::all(plan.question.search()).is_empty())
        else {
            continue;
        };
        let search = plan.question.search();
        let expected = run_layout(search, &layout_for(&plan).unwrap(), Kernel::detect()).solutions;
        let choice = rng.choice(DivisorChoice::all(search)).unwrap();
        let end = last_divisor(search, choice) + 1;
        // Any spread must do, however badly it fits. Some layouts are of the old kind.
        let by_weight = rng.u8(..4) > 0;
        let mut radii = [(); 8].map(|()| rng.u32(..=FULL_RADIUS));
        radii.sort();
        let reach = [(); 2].map(|()| rng.u64(1..2 * bound as u64));
        let bands = vec![
            DivisorBand {
                end: end.min(9),
                ranges: 2,
                pages: rng.u64(3..12),
                spread: by_weight.then_some(Spread { reach, radii }),
            },
            DivisorBand {
                end,
                ranges: 2,
                pages: 2,
                spread: None,
            },
        ];
        let kernel = rng.choice(Kernel::available()).unwrap();
        let found = run_layout(search, &layout_of(choice, by_weight, bands), kernel).solutions;
        assert!(
            found == expected,
            "{choice:?}: {} of {}\n{text}",
            found.len(),
            expected.len()
        );
        (equations, total) = (
            equations + usize::from(!expected.is_empty()),
            total + expected.len(),
        );
    }
    assert!(total > 20_000, "{total}");
}

/// These are large enough for wheels, many rows and outlines of many sectors.
#[test]
fn larger_searches_equal_hash_on_each_kernel() {
    for search in [
        "equation = 'x^3 + y^3 = 2z^3 + 3w^3'\nbound = 1500",
        "equation = 'x^4 + y^4 = z^4 + w^4'\nbound = 3500",
        "equation = 'x^4 + 7y^4 = z^4 + 7w^4'\nbound = 4000\ndomain = 'positive'",
        "equation = 'x^4 + 17y^4 = z^4 + 2w^4'\nbound = 4000\ncongruences = 'local'",
    ] {
        let [ours, theirs] = ["divisor", "hash"].map(|engine| {
            plan(&format!(
                "{search}\nengine = '{engine}'\n[tuning]\nmin_pages = 30"
            ))
        });
        let expected = run_plan(&theirs).solutions;
        assert!(
            !expected.is_empty() && run_plan(&ours).solutions == expected,
            "{search}"
        );
    }
}

/// Far more pages than lattices, so that most lattices are cut.
#[test]
fn no_tuning_changes_a_page_and_shared_lattices_lose_nothing() {
    for (equation, bound) in [
        ("x^3 + y^3 = 2z^3 + 3w^3", 250),
        ("x^4 + y^4 = z^4 + w^4", 300),
        ("x^4 - z^4 = 3y^3 + y w^2 + w^3", 90),
    ] {
        let text = format!("equation = '{equation}'\nbound = {bound}\nengine = ");
        let ours = plan(&format!("{text}'divisor'\n[tuning]\nmin_pages = 200"));
        let search = ours.question.search();
        let layout = layout_for(&ours).unwrap();
        let other = Figures {
            most_wheel: 1,
            gap_words: 1,
            outline_reuse: 3,
            most_sectors: 4,
            ..retuned_in(5, Figures::current)
        };
        let [usual, retuned] = [Figures::current(), other].map(|figures| {
            let trimmed = Trimmed::new(search);
            let (definition, frames) = read(&trimmed, &layout).unwrap();
            let reporter = Reporter::new(search, &group_of(&trimmed));
            FormsEngine::new(
                definition,
                frames,
                figures,
                reporter,
                resources(Kernel::detect()),
            )
            .unwrap()
        });
        for page in 0..layout.pages {
            let [a, b] = [&usual, &retuned].map(|engine| {
                let tally = run_page(engine, &mut *engine.new_batch(), page);
                (
                    BTreeSet::from_iter(tally.solutions),
                    tally.counts,
                    tally.checksum,
                )
            });
            assert_eq!(a, b, "{equation}: page {page}");
        }
        let expected = run_plan(&plan(&format!("{text}'hash'"))).solutions;
        assert!(
            !expected.is_empty() && run_pages(&usual, layout.pages).solutions == expected,
            "{equation}"
        );
    }
}

#[test]
fn auto_does_not_count_a_plane_of_solutions_by_two_forms() {
    for (equation, more, is_refused) in [
        ("(x-z)(x^4+2z^4) = (y-w)(10^31 y^4+w^4)", "", true),
        ("(x+2z)^4 = y^4 + 15w^4", "", true),
        ("x^5 + y^5 = z^5 + w^5", "trivial = true", true),
        ("x^5 + y^5 = z^5 + w^5", "", false),
        ("(x-z)(x^4+2z^4) = y^5 + 3w^5", "", false),
    ] {
        let plan = plan(&format!(
            "equation = '{equation}'\nbound = 2e4\ncount = true\n{more}"
        ));
        assert_eq!(
            FormsPlanner.refusal(plan.question.search()).is_some(),
            is_refused,
            "{equation} {more}"
        );
    }
}

/// Whether the one divisor |x| + |z| gives this solution.
fn is_found_by_its_divisor(text: &str, solution: Tuple) -> bool {
    let search = &search_of(text);
    let d = (solution[0].abs() + solution[1].abs()) as u64;
    let choice = DivisorChoice {
        variables: [0, 1, 2, 3],
        direction: [1, 1],
        preference: Preference::Largest,
    };
    let bands = [d, d + 1, last_divisor(search, choice) + 1]
        .map(|end| DivisorBand {
            end,
            ranges: 1,
            pages: 1,
            spread: None,
        })
        .to_vec();
    let layout = layout_of(choice, true, bands);
    let engine = crate::engine::build(search, &layout, resources(Kernel::detect())).unwrap();
    let tally = run_page(&*engine, &mut *engine.new_batch(), 1);
    assert_eq!(tally.fault(), None, "{text}");
    tally
        .solutions
        .contains(&search.accept(&solution).expect(text).into())
}

/// Each equation is made to have a solution whose d has a repeated prime, one that divides y and w, or both.
#[test]
fn rare_divisors_of_full_size_lose_nothing() {
    let mut rng = Rng::with_seed(20);
    for round in 0..48 {
        let degree = 3 + round % 3;
        let common = [1, 2, 3, 5, 17, 19, 23, 2 * 17][round as usize / 3 % 8];
        let d = i128::pow(common, degree)
            * rng.choice([1, 4, 9, 17, 29 * 29, 37 * 41]).unwrap()
            * rng.i128(1..20);
        let d = if d < 1 << 32 {
            d * (1 + 1000 / d)
        } else {
            i128::pow(common, degree)
        };
        let x = std::iter::repeat_with(|| rng.i128(1..d))
            .find(|x| x.gcd(&d) == 1)
            .unwrap();
        let [y, w] = std::iter::repeat_with(|| [(); 2].map(|()| rng.i128(1..d / common)))
            .find(|[y, w]| y.gcd(w) == 1)
            .unwrap();
        let power = |c: i128| BigInt::from(c).pow(degree);
        let value = (power(x) - power(x - d)) / power(common);
        let bezout = power(y).extended_gcd(&power(w));
        let b = (&value * bezout.x).mod_floor(&power(w));
        let c = (value - &b * power(y)) / power(w);
        let sign = if degree % 2 == 0 { '-' } else { '+' };
        let text = format!(
            "equation = 'x^{degree} {sign} z^{degree} = ({b})*y^{degree} + ({c})*w^{degree}'\nbound = {d}"
        );
        assert!(
            is_found_by_its_divisor(&text, vec![x, d - x, common * y, common * w]),
            "{text}"
        );
    }
}

#[test]
fn eulers_family_of_equal_sums_is_found_up_to_ten_million() {
    for [a, b] in [[2, 1], [4, 1], [5, 2], [7, 2], [7, 4], [8, 3], [9, 2]] {
        let at = |coefficients: [i128; 8]| value_of(&coefficients, [a, b]);
        let [x, y] = [
            at([1, 0, 1, 0, -2, 3, 1, 0]),
            at([0, 1, -3, -2, 0, 1, 0, 1]),
        ];
        let [z, w] = [
            at([1, 0, 1, 0, -2, -3, 1, 0]),
            at([0, 1, 3, -2, 0, 1, 0, 1]),
        ];
        let common = x.gcd(&y).gcd(&z).gcd(&w);
        let solution = Vec::from_iter([x, z, w, y].map(|c| c.abs() / common));
        let text = format!(
            "equation = 'x^4 - z^4 = w^4 - y^4'\nbound = {}",
            solution.iter().max().unwrap()
        );
        assert!(is_found_by_its_divisor(&text, solution), "{a} {b}");
    }
}

#[test]
fn the_thin_arms_of_a_small_divisor_leave_few_survivors() {
    let plan = plan("equation = 'x^4 + 2y^4 = z^4 + 4w^4'\nbound = 1e8\ncongruences = 'local'");
    let search = plan.question.search();
    let is_largest = |choice: &DivisorChoice| choice.preference == Preference::Largest;
    let choice = DivisorChoice::all(search)
        .into_iter()
        .find(is_largest)
        .unwrap();
    let tables = tables::FrameTables::new(frames_of(search, choice).remove(0), Figures::current());
    let (mut plane, mut lattices, mut survivors) = (plane::Plane::new(Kernel::detect()), 0, 0);
    let mut count = |found: &mut Vec<[i64; 2]>| {
        survivors += std::mem::take(found).len();
        Ok(())
    };
    for d in 13_040..13_050 {
        let outline = outline::Outline::new(&tables.frame, (d, d), &tables.figures);
        let sieved = tables.for_each_lattice(d, &mut Vec::new(), &mut |lattice| {
            let prepared = plane.prepare(lattice, &outline, None).unwrap();
            lattices += 1;
            with_control(|control| plane.sieve(&prepared, &mut |_, _, _| true, &mut count, control))
        });
        sieved.unwrap();
    }
    // The ribbons of each cover about 10⁸ points, and the outline holds 10⁴.
    assert!(
        lattices > 0 && survivors < 1_000_000 * lattices,
        "{survivors} in {lattices}"
    );
}

/// The costs would choose these shapes only for lattices far too large for a plain loop.
#[test]
fn every_shape_of_the_sieve_meets_the_points_that_a_plain_loop_finds() {
    let mut rng = Rng::with_seed(22);
    let plan = plan("equation = 'x^4 + 2y^4 = z^4 + 4w^4'\nbound = 3e5\ncongruences = 'local'");
    let search = plan.question.search();
    let frame = frames_of(search, DivisorChoice::all(search)[1]).remove(0);
    let mut figures = Figures {
        run: 0.0,
        wasted_vectors: 0.0,
        ..Figures::current()
    };
    figures.narrow = (figures.narrow).map(|word| cost::WordFigures {
        usual_filling: 0.0,
        usual_writing: 0.0,
        ..word
    });
    let tables = tables::FrameTables::new(frame, figures);
    let (frame, mut plane) = (&tables.frame, plane::Plane::new(Kernel::detect()));
    let (mut points_met, mut most_wheel, mut lattices) = (0, 0, 0);
    for d in 30_000.. {
        let visited = tables.for_each_lattice(d, &mut Vec::new(), &mut |lattice| {
            let outline = outline::Outline::new(frame, (d, d), &figures);
            let region = outline::InnerRegion::new(frame, d).unwrap();
            let mut prepared = plane.prepare(lattice, &outline, None).unwrap();
            let (basis, strategy) = (prepared.basis, prepared.strategy);
            let reach = 2 * frame.right_bounds[0] / basis.along[0].abs().max(basis.along[1].abs());
            let lines = i128::from(prepared.lines.0)..=prepared.lines.1.into();
            let all = lines.flat_map(|b| (-reach..=reach).map(move |a| basis.point(a, b)));
            let mut expected = Vec::from_iter(all.map(|point| point.map(|c| c as i64)));
            let wide = |point: &[i64; 2]| point.map(i128::from);
            for row in lattice.rows.of(strategy.wheel.rows | strategy.anded) {
                match row.source {
                    rows::RowSource::Ordinary(prime) => prime.screen(d, &mut expected),
                    rows::RowSource::Special(own, _) => {
                        expected.retain(|point| own.keeps(wide(point)))
                    }
                }
            }
            expected.retain(|point| region.holds(wide(point)));
            expected.sort_unstable();
            for word_bytes in [1, 8, 1, 8] {
                prepared.strategy.late = strategy.anded & rng.u64(..) & rng.u64(..);
                let shape = &mut prepared.strategy.shape;
                (shape.word_bytes, shape.tile_vectors, shape.pair_period) =
                    (word_bytes, rng.usize(1..=12), rng.usize(..5000));
                prepared.strategy.lines_at_once = if strategy.is_by_line {
                    1
                } else {
                    [8, 64][rng.usize(..2)]
                };
                let mut met = Vec::new();
                let mut keep = |found: &mut Vec<[i64; 2]>| {
                    met.append(found);
                    Ok(())
                };
                with_control(|control| {
                    plane.sieve(&prepared, &mut |_, _, _| true, &mut keep, control)
                })?;
                met.retain(|point| region.holds(wide(point)));
                met.sort_unstable();
                assert!(met == expected, "{d}: {} of {}", met.len(), expected.len());
            }
            (points_met, lattices) = (points_met + expected.len(), lattices + 1);
            most_wheel = most_wheel.max(strategy.wheel.modulus);
            Ok(())
        });
        visited.unwrap();
        if lattices >= 4 {
            break;
        }
    }
    assert!(
        points_met > 20 && most_wheel > 1,
        "{points_met} {most_wheel}"
    );
}

#[test]
fn the_bit_rows_of_a_prime_equal_a_search_for_roots() {
    use crate::simd::periodic::plane_tables::{MOST_PERIOD, Periodic};
    let mut rng = Rng::with_seed(21);
    // Only a homogeneous equation keeps the lines of its small primes.
    for equation in ["x^4 + 2y^4 = z^4 + 4w^4", "x^5 - z^5 = y^3 + y w^2 + 3w^3"] {
        let plan = plan(&format!("equation = '{equation}'\nbound = 1000"));
        let search = plan.question.search();
        let frame = frames_of(search, DivisorChoice::all(search)[0]).remove(0);
        for p in crate::math::primes_up_to(MOST_PERIOD as u64).skip(1) {
            let (prime, left, right) = (
                primes::OrdinaryPrime::new(&frame, p),
                frame.left.modulo(p),
                frame.right.modulo(p),
            );
            // Steps across that keep y, that keep w, and that keep neither.
            for moves in [[0, 1], [1, 0], [1, 1]] {
                let d = rng.u64(1..p) + p * rng.u64(..1000);
                let mut point = || [0; 2].map(|_| rng.i128(-100_000..100_000));
                let basis = coset::Basis {
                    origin: point(),
                    along: point(),
                    across: moves.map(|moves| i128::from(moves * rng.u64(1..p) + p)),
                };
                let mut is_taken = vec![false; p as usize];
                (0..p).for_each(|t| is_taken[left.value([t, d % p]) as usize] = true);
                let mut row = Periodic::default();
                prime.fill(d, &basis, &mut row);
                for a in 0..p as usize {
                    for b in 0..p as usize + 63 {
                        let point = basis
                            .point(a as i128, b as i128)
                            .map(|c| c.rem_euclid(p.into()) as u64);
                        let bit = row.0[b / 64][a] >> (b % 64) & 1;
                        assert_eq!(
                            bit == 1,
                            is_taken[right.value(point) as usize],
                            "{equation}: {p} {a} {b}"
                        );
                    }
                }
            }
        }
    }
}
