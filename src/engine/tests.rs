mod large_numbers;

mod reductions;

use super::testing::*;
use super::*;

use crate::simd::Kernel;

const LEVELS: [&str; 4] = ["all", "local", "paper", "none"];

#[test]
fn every_general_engine_equals_brute_force() {
    let mut rng = fastrand::Rng::with_seed(4);
    let mut with_solutions = 0;
    for round in 0..400 {
        let problem = Problem::random(&mut rng, 4e4);
        let engine = ["auto", "hash", "hash", "hash", "h", "h64", "m", "h64b"][round % 8];
        let (level, pages) = (LEVELS[rng.usize(..4)], rng.u32(1..12));
        let small_table = if rng.bool() {
            "table_bits = 6\nbuffers = 4\nbuffer_bits = 2"
        } else {
            ""
        };
        let small_table = if round % 8 >= 4 { small_table } else { "" };
        let text = problem.plan_text(&format!(
            "engine = \"{engine}\"\ncongruences = \"{level}\"\n[tuning]\nmin_pages = {pages}\n{small_table}"
        ));
        let (plan, expected) = (plan(&text), problem.brute_force());
        with_solutions += usize::from(!expected.is_empty());
        assert!(
            expanded(plan.question.search(), &run_plan(&plan).solutions) == expected,
            "{text}"
        );
    }
    assert!(with_solutions > 200);
}

#[test]
fn values_beyond_128_bits_are_confirmed_exactly() {
    let ranges =
        "x = [999999999900, 1000000000100]\ny = [999999999900, 1000000000100]\nz = [0, 200]";
    // The constant is 1000000000007^8 − 999999999989^8 + 5^3, moved by 0 or by 2^64.
    let big = |x: u64| num_bigint::BigInt::from(x).pow(8);
    for (shift, expected) in [
        (0u128, vec![vec![1_000_000_000_007, 999_999_999_989, 5]]),
        (1 << 64, vec![]),
    ] {
        let constant = big(1_000_000_000_007) - big(999_999_999_989) + 125 + shift;
        for engine in ["hash", "h", "h64", "m", "h64b"] {
            let text = format!(
                "equation = \"x^8-y^8+z^3={constant}\"\nbound=1\nengine=\"{engine}\"\n[ranges]\n{ranges}"
            );
            assert_eq!(run_plan(&plan(&text)).solutions, expected, "{engine}");
        }
    }
}

#[test]
fn an_obstruction_leaves_no_pages() {
    for (equation, modulus) in [("x^2+y^2=3z^2", 4), ("x^3+y^3+z^3=4", 9)] {
        let plan = plan(&format!("equation = \"{equation}\"\nbound = 1e9"));
        let layout = layout_for(&plan).unwrap();
        let engine = build(plan.question.search(), &layout, resources(Kernel::PORTABLE)).unwrap();
        assert_eq!(
            (layout.pages, engine.explanation().obstruction),
            (0, Some(modulus))
        );
    }
}

#[test]
fn too_little_memory_is_refused_with_the_amount() {
    let plan = plan("equation = \"x^5+2y^5=3z^5+4w^5\"\nbound = 1e8");
    let layout = layout_for(&plan).unwrap();
    let refusal = build(plan.question.search(), &layout, resources(Kernel::PORTABLE))
        .err()
        .unwrap();
    assert!(
        refusal.to_string().contains("raise `memory` to"),
        "{refusal}"
    );
}
