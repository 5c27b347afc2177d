use super::by_factoring::quartic_representations;
use super::pairs::PaperCase;
use super::*;
use crate::congruence::SideId::{Probed, Stored};
use crate::engine::Tally;
use crate::engine::testing::*;
use crate::plan::Plan;
use crate::simd::Kernel;

/// Checks the probed : stored ratio of each case, in the whole search and on some pages.
fn check_ratios(plan: &Plan, pages: std::ops::Range<u64>) {
    let layout = layout_for(plan).unwrap();
    let resources = Resources {
        memory: plan.run.memory.unwrap_or(1 << 30),
        ..resources(Kernel::PORTABLE)
    };
    let engine = PaperEngine::new(plan.question.search(), &layout, resources).unwrap();
    let mut matcher = engine.new_matcher();
    let whole =
        |case: &PaperCase| case.count_pairs(Probed) as f64 / case.count_pairs(Stored) as f64;
    assert_papers_ratios("all pages", engine.cases.iter().map(whole).collect(), 0.001);
    let ratios = Vec::from_iter(engine.cases.iter().map(|case| {
        let mut tally = Tally::default();
        for page in pages.clone() {
            tally.add(
                with_control(|control| engine.search(case, page, matcher.as_mut(), control))
                    .unwrap(),
            );
        }
        assert_eq!(tally.fault(), None);
        tally.counts.probed as f64 / tally.counts.stored as f64
    }));
    // A page counts points on a curve modulo the page prime, so it strays from the mean.
    assert_papers_ratios("these pages", ratios, 0.01);
}

fn assert_papers_ratios(pages: &str, mut ratios: Vec<f64>, tolerance: f64) {
    ratios.sort_by(f64::total_cmp);
    println!("probed : stored = {ratios:.3?} on {pages}");
    assert_eq!(ratios.len(), 2);
    for (measured, published) in ratios.iter().zip([3.601, 33.901]) {
        assert!((measured / published - 1.0).abs() < tolerance, "{ratios:?}");
    }
}

#[test]
fn pages_have_the_papers_ratios() {
    let plan = plan(
        "equation = \"x^4+2y^4=z^4+4w^4\"\nbound = 1e6\nengine = \"h64b\"\ncongruences = \"paper\"\n\
         [tuning]\npage_prime = 2003",
    );
    check_ratios(&plan, 1..3);
}

#[test]
#[ignore = "needs 5 GiB of memory"]
fn pages_of_the_papers_own_plan_have_its_ratios() {
    let plan = plan(include_str!("../../../config/paper-h64b.toml"));
    check_ratios(&plan, 1..3);
}

#[test]
fn factoring_confirms_the_papers_solution() {
    let value = 1_484_801u128.pow(4) + 2 * 1_203_120u128.pow(4);
    assert_eq!(
        Vec::from_iter(quartic_representations(4, value)),
        [[1_169_407, 1_157_520]]
    );
    assert_eq!(
        Vec::from_iter(quartic_representations(2, value)),
        [[1_484_801, 1_203_120]]
    );
}

#[test]
fn factoring_every_probed_value_finds_what_the_engines_find() {
    const BOUND: u128 = 90;
    let mut total = 0;
    for (b, d) in [(5, 1), (2, 3), (7, 2), (3, 4), (6, 5), (1, 7)] {
        let mut expected = std::collections::BTreeSet::new();
        for (x, y) in (1..=BOUND).flat_map(|x| (1..=BOUND).map(move |y| (x, y))) {
            let partners = quartic_representations(d, 2 * x.pow(4) + b * y.pow(4));
            let inside = partners
                .into_iter()
                .filter(|pair| pair.iter().all(|&v| v <= BOUND));
            expected.extend(inside.map(|[z, w]| [x, y, z, w].map(|v| v as i128).to_vec()));
        }
        for engine in ["h", "h64", "m", "h64b"] {
            let plan = plan(&format!(
                "equation = \"2x^4+{b}y^4=z^4+{d}w^4\"\nbound = {BOUND}\nengine = \"{engine}\"\n\
                 domain = \"positive\"\nprimitive = false\ntrivial = true"
            ));
            assert_eq!(
                expanded(plan.question.search(), &run_plan(&plan).solutions),
                expected,
                "{b} {d}"
            );
        }
        total += expected.len();
    }
    assert!(total > 200, "{total}");
}
