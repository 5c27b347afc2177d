use crate::engine::build;
use crate::engine::cost::retuned_in;
use crate::engine::testing::{layout_for, plan, resources, run_pages};
use crate::simd::Kernel;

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
