use super::solubility::Solubility;
use crate::engine::build;
use crate::engine::cost::retuned_in;
use crate::engine::testing::{layout_for, plan, resources, run_pages};
use crate::math::PolynomialModulo;
use crate::simd::Kernel;

#[test]
fn the_residues_with_a_root_are_those_of_a_plain_loop() {
    let mut rng = fastrand::Rng::with_seed(1);
    for round in 0..150 {
        let (degree, is_separate) = ([1, 2, 2, 3, 4, 9, 40][round % 7], rng.bool());
        let term = |_| {
            let (i, j) = (rng.u32(..8), rng.u32(..=degree));
            let j = if is_separate && i > 0 { 0 } else { j };
            format!("{:+}*s^{i}*t^{}*y^{j}", rng.i32(-999..999), rng.u32(..3))
        };
        let terms = String::from_iter((0..6).map(term));
        let plan = plan(&format!(
            "equation = 's^8 + t^8 + 7y^{degree} {terms} = 0'\nbound = 9"
        ));
        let equation = plan.question.search().equation();
        let (modulus, t) = (
            [2, 3, 7, 17, 27, 49, 64, 131, 251][rng.usize(..9)],
            rng.i128(0..999),
        );
        let plain = PolynomialModulo::new(equation.terms(), modulus as u64);
        let has_root = |s: i128| (0..modulus).any(|y| plain.evaluate(&[s, t, y]) == 0);
        let passes =
            Solubility::new(equation, 0, 2, modulus as u32).passes(|_| (t % modulus) as u32);
        assert_eq!(
            passes,
            Vec::from_iter((0..modulus).map(has_root)),
            "{terms} modulo {modulus}"
        );
    }
}

#[test]
fn other_costs_choose_other_moduli_and_give_the_same_tallies() {
    for text in [
        "engine = 'root'\nequation = 'y^2 = x^3 + 17'\nbound = 1e8\nranges = { y = 'any' }",
        "engine = 'root'\nequation = 'x^3 + y^3 + z^3 = 6x*y*z'\nbound = 600\ncount = true",
        "engine = 'root'\nequation = 'a^2 + b^2 = p^2; a^2 + c^2 = q^2'\nbound = 150\ndomain = 'positive'",
        "engine = 'divisor'\nequation = 'x^3 + y^3 + z^3 = 83'\nbound = 3e4",
        "engine = 'divisor'\nequation = 'x^3 + y^3 = 9z^3'\nbound = 3000\ncount = true",
    ] {
        let plan = plan(&format!("{text}\n[tuning]\nmin_pages = 3"));
        let search = plan.question.search();
        let layout = layout_for(&plan).unwrap();
        let engine = || build(search, &layout, resources(Kernel::detect())).unwrap();
        let usual = engine();
        let tally = run_pages(&*usual, layout.pages);
        assert_ne!(tally.checksum, 0, "{text}");
        // The explanation names each row and each factor of the wheel.
        let compare = || {
            let other = engine();
            (other.explanation() != usual.explanation())
                .then(|| assert_eq!(run_pages(&*other, layout.pages), tally, "{text}"))
        };
        let compared = (1..40).filter_map(|seed| retuned_in(seed, compare));
        assert_eq!(
            compared.take(3).count(),
            3,
            "the choices stay the same in {text}"
        );
    }
}
