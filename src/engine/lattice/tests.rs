//! Against `root`, on curves that are rich in points and in singularities.

use std::collections::BTreeSet;

use fastrand::Rng;
use num_bigint::BigInt;
use num_integer::Integer;

use crate::engine::testing::{
    expanded, layout_for, plan, resources, run_layout, run_plan, with_control,
};
use crate::engine::{Stage, build};
use crate::equation::Tuple;
use crate::simd::Kernel;

const NAMES: [&str; 5] = ["a", "b", "c", "d", "f"];

fn linear(rng: &mut Rng, variables: usize, most: i64) -> String {
    let terms = NAMES[..variables]
        .iter()
        .map(|name| format!("({})*{name}", rng.i64(-most..=most)));
    format!("({})", Vec::from_iter(terms).join(" + "))
}

fn product(rng: &mut Rng, variables: usize, degree: u32) -> String {
    Vec::from_iter(
        (0..degree)
            .map(|_| linear(rng, variables, 2))
            .chain(["1".into()]),
    )
    .join("*")
}

/// The lines of two products meet in many small points, which all lie on this curve.
fn pencil(rng: &mut Rng, variables: usize, degree: u32) -> String {
    let [first, second] = [(); 2].map(|()| product(rng, variables, degree));
    format!("({first} - {}*{second})", rng.i64(1..4))
}

fn plane_curve(rng: &mut Rng) -> String {
    let ([l, m], degree) = ([(); 2].map(|()| linear(rng, 3, 2)), rng.u32(2..6));
    match rng.u8(..10) {
        0 => format!(
            "{l}^2*{} - {m}^2*{}",
            product(rng, 3, degree - 1),
            product(rng, 3, degree - 1)
        ),
        1 => format!("{l}^{degree} - {m}*{}", product(rng, 3, degree - 1)),
        2 => format!("{}*{}", pencil(rng, 3, 2), pencil(rng, 3, degree.min(3))),
        3 => format!("{}^2*{l}^{}", pencil(rng, 3, 2), rng.u32(..3)),
        4 => format!("{l}*{}", pencil(rng, 3, degree.min(3))),
        5 => format!("{}^2 + 2^70*10^50*{}", pencil(rng, 3, 2), pencil(rng, 3, 4)),
        6 => format!(
            "a^{0} + b^{0} + ({1})*c^{0}",
            rng.u32(2..24),
            rng.i64(-2..3)
        ),
        7 => format!(
            "a^3 + b^3 + c^3 + ({})*a*b*c + ({})*(a+b+c)^3",
            rng.i64(-7..8),
            rng.i64(-1..2)
        ),
        _ => pencil(rng, 3, degree),
    }
}

fn space_curve(rng: &mut Rng) -> (usize, String) {
    match rng.u8(..8) {
        0 => (4, "a*c = b^2; b*d = c^2; a*d = b*c".into()),
        1 => (
            4,
            format!("{} = 0; {} = 0", product(rng, 4, 2), pencil(rng, 4, 2)),
        ),
        2 => (
            4,
            format!(
                "a^2 + ({0})*b^2 = c^2; a^2 - ({0})*b^2 = d^2",
                rng.i64(1..8)
            ),
        ),
        3 => (
            4,
            format!(
                "a^2 + b^2 = c^2 + d^2; a^{0} + b^{0} = c^{0} + d^{0}",
                rng.u32(3..5)
            ),
        ),
        4 => (
            5,
            Vec::from_iter((0..3).map(|_| pencil(rng, 5, 2) + " = 0")).join("; "),
        ),
        _ => (
            4,
            format!("{} = 0; {} = 0", pencil(rng, 4, 2), pencil(rng, 4, 2)),
        ),
    }
}

/// The tuples that are found, and the number that are counted; `None` if the engine refuses.
fn outcome(text: &str, engine: &str) -> Option<(BTreeSet<Tuple>, u128)> {
    let plan = plan(&format!("engine = '{engine}'\n{text}"));
    let (search, layout) = (plan.question.search(), layout_for(&plan).ok()?);
    let tally = run_layout(search, &layout, Kernel::detect());
    let counted: u128 = tally.counted.values().sum();
    Some(match plan.question.spec().count {
        true => (BTreeSet::new(), counted + tally.solutions.len() as u128),
        false => (expanded(search, &tally.solutions), counted),
    })
}

#[test]
fn random_curves_have_the_points_that_root_finds() {
    let (mut compared, mut with_points) = (0, 0);
    for seed in 0..600 {
        let rng = &mut Rng::with_seed(seed);
        let (variables, equations) = match seed % 4 {
            0 => space_curve(rng),
            _ => (3, plane_curve(rng) + " = 0"),
        };
        let bound = rng.i64(1..[70, 16, 7][variables - 3]);
        let extra = [
            "",
            "trivial = true",
            "all = true",
            "count = true",
            "domain = 'positive'",
            "where = 'a + b != 0, a < 2c'",
            "primitive = true\nranges = { a = [-3, 200] }",
            "domain = 'nonnegative'\ntrivial = false",
        ][rng.usize(..8)];
        let text = format!(
            "equation = '{equations}'\nvariables = {:?}\nbound = {bound}\n{extra}\n[tuning]\nmin_pages = {}",
            &NAMES[..variables],
            rng.u32(1..4)
        );
        if let Some(found) = outcome(&text, "lattice") {
            assert_eq!(
                Some(&found),
                outcome(&text, "root").as_ref(),
                "seed {seed}\n{text}"
            );
            compared += 1;
            with_points += u32::from(found.0.len() > 4 || found.1 > 4);
        }
    }
    assert!(
        compared >= 500 && with_points > 250,
        "{compared}, {with_points}"
    );
}

/// A form of this degree that vanishes at the point: G(point)·H − H(point)·G.
fn through(rng: &mut Rng, point: &[i128], degree: u32) -> String {
    let [(g, at_g), (h, at_h)] = [(); 2].map(|()| {
        let terms = (0..12).map(|_| {
            let factors = Vec::from_iter((0..degree).map(|_| rng.usize(..point.len())));
            let (coefficient, names) = (rng.i64(-9..10), factors.iter().map(|&v| NAMES[v]));
            let value: BigInt = factors.iter().map(|&v| BigInt::from(point[v])).product();
            (
                format!("({coefficient})*{}", Vec::from_iter(names).join("*")),
                value * coefficient,
            )
        });
        let (texts, values): (Vec<String>, Vec<BigInt>) = terms.unzip();
        (texts.join(" + "), values.into_iter().sum::<BigInt>())
    });
    format!("({at_g})*({h}) = ({at_h})*({g})")
}

#[test]
#[ignore = "slow; scripts/check/all runs it"]
fn planted_points_of_great_height_are_found() {
    for (seed, (variables, degree)) in (0..).zip([(3, 3), (3, 5), (4, 2)]) {
        let rng = &mut Rng::with_seed(seed);
        let mut point = Vec::from_iter((0..variables).map(|_| rng.i128(-1_000_000..1_000_000)));
        point[0] = 1_000_003;
        assert_eq!(point.iter().fold(0, |gcd, own| own.gcd(&gcd)), 1);
        let equations = Vec::from_iter((2..variables).map(|_| through(rng, &point, degree)));
        let names = &NAMES[..variables];
        let plan = plan(&format!(
            "equation = {equations:?}\nvariables = {names:?}\nbound = 1000003"
        ));
        let (search, layout) = (plan.question.search(), layout_for(&plan).unwrap());
        assert_eq!(layout.engine.name(), "lattice");
        assert!(
            expanded(
                search,
                &run_layout(search, &layout, Kernel::detect()).solutions
            )
            .contains(&point)
        );
    }
}

#[test]
fn all_kernels_agree() {
    let plan =
        plan("equation = 'a/(b+c) + b/(a+c) + c/(a+b) = 4'\nbound = 1e4\nengine = 'lattice'");
    assert_eq!(run_plan(&plan).solutions.len(), 4);
}

/// The audit of a page plants a point of the whole cube, so a few pages try the arithmetic at any height.
#[test]
#[ignore = "slow; scripts/check/all runs it"]
fn audits_pass_at_the_greatest_height() {
    for ranges in ["", "b = [-5, 5]\nc = [1, 1e9]"] {
        for equation in [
            "a^3 + 2b^3 + 5c^3 = 8abc",
            "a^2 + bc = 3d^2; ab + 5c^2 = d^2 + ad",
        ] {
            let text = format!(
                "equation = '{equation}'\nbound = 1e12\nengine = 'lattice'\n[ranges]\n{ranges}"
            );
            let plan = plan(&text);
            let mut layout = layout_for(&plan).unwrap();
            layout.pages = 1 << 50;
            let engine =
                build(plan.question.search(), &layout, resources(Kernel::detect())).unwrap();
            for page in 0..30 {
                let tally =
                    with_control(|control| engine.new_batch().fill_and_probe(page, 0, control))
                        .unwrap();
                assert!(
                    tally.fault().is_none() && tally.audit != Default::default(),
                    "{text}"
                );
            }
        }
    }
}

/// Each line has some 10¹⁰ points in the box.
#[test]
fn lines_without_a_solution_to_report_are_not_gone_through() {
    for (text, rows) in [
        (
            "equation = '(a + b + c)*(a^3 + b^3 - 9c^3) = 0'\ndomain = 'positive'",
            1,
        ),
        (
            "equation = '(a + b)*(a^3 + b^3 - 9c^3) = 0'\nwhere = 'a + b != 0'",
            3,
        ),
        (
            "equation = 'a^2 + b^2 = c^2 + d^2; a^4 + b^4 = c^4 + d^4'",
            0,
        ),
    ] {
        let plan = plan(&format!("{text}\nbound = 1e5\nengine = 'lattice'"));
        let tally = run_layout(
            plan.question.search(),
            &layout_for(&plan).unwrap(),
            Kernel::detect(),
        );
        assert_eq!(tally.solutions.len(), rows, "{text}");
    }
}

#[test]
fn discs_that_are_lost_do_not_match_the_stored_numbers() {
    let plan = plan("equation = 'a^3 + 2b^3 + 5c^3 = 8abc'\nbound = 1e5\nengine = 'lattice'");
    let layout = layout_for(&plan).unwrap();
    let build = || build(plan.question.search(), &layout, resources(Kernel::detect())).is_ok();
    assert!(build() && !Stage::ModularRoots.broken_in(build));
}
