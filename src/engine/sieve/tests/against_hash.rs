//! The whole sieve against the hash engine.

use std::collections::{BTreeMap, BTreeSet};

use num_integer::Integer;

use super::*;

/// Triples with several small solutions: for each (b, c), the a that the most quotients give.
fn rich_triples() -> Vec<Triple> {
    let fourth = |x: i64| x.pow(4);
    let pairs = |end: i64| {
        (0..end)
            .flat_map(move |x| (0..end).map(move |y| (x, y)))
            .filter(|(x, y)| x.gcd(y) == 1)
    };
    let mut rights = vec![[-2, 4], [1, 1], [1, 2], [1, 4], [-1, -1]];
    let coefficients = [1, 2, 3, 5, 6, 7, 13, 16, 25, 80];
    rights.extend(
        coefficients
            .iter()
            .flat_map(|&b| coefficients.iter().flat_map(move |&c| [[b, c], [b, -c]]))
            .step_by(3),
    );
    let mut triples = BTreeSet::new();
    for [b, c] in rights {
        let mut counts: BTreeMap<Triple, usize> = BTreeMap::new();
        for (x, z) in pairs(22).filter(|(x, z)| x != z) {
            for (y, w) in pairs(12).flat_map(|(y, w)| [(y, w), (2 * y, 2 * w)]) {
                let (left, right) = (fourth(x) - fourth(z), b * fourth(y) + c * fourth(w));
                let common = left.gcd(&right) * right.signum();
                if right != 0 && (left / common).abs() <= 120 && right / common <= 400 {
                    *counts
                        .entry([
                            right / common,
                            b * (left / common).abs(),
                            c * (left / common).abs(),
                        ])
                        .or_default() += 1;
                }
            }
        }
        let mut ranked = Vec::from_iter(counts);
        ranked.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        triples.extend(ranked.iter().take(4).map(|&(triple, _)| triple));
    }
    // Twists of the paper's equation.
    triples.extend([7, 23, 31, 49, 73, 113].map(|k| [1, -2 * k, 4 * k]));
    triples
        .into_iter()
        .filter(|&triple| Family::of(&search(triple, 10)).is_ok())
        .collect()
}

fn solutions(text: &str, engine: &str) -> Vec<crate::problem::Solution<'static>> {
    let plan = plan(&format!("engine = \"{engine}\"\n{text}"));
    let layout = layout_for(&plan).unwrap();
    run_layout(plan.question.search(), &layout, Kernel::detect()).solutions
}

#[test]
fn the_sieve_equals_the_hash_engine_on_rich_equations_under_every_rule() {
    let mut rng = fastrand::Rng::with_seed(8);
    let triples = rich_triples();
    let mut total = 0;
    for &triple in &triples {
        let domain = ["integers", "nonnegative", "positive"][rng.usize(..3)];
        let mut extra = format!(
            "domain = \"{domain}\"\nprimitive = {}\ntrivial = {}\n",
            rng.u8(..4) > 0,
            rng.bool()
        );
        extra += &format!("[tuning]\nmin_pages = {}\n[ranges]\n", rng.u32(1..40));
        for name in ["x", "y", "z", "w"]
            .into_iter()
            .filter(|_| rng.u8(..6) == 0)
            .collect::<Vec<_>>()
        {
            let low = rng.i32(-200..20);
            extra += &format!("{name} = [{low}, {}]\n", low + rng.i32(..400).max(50));
        }
        let text = plan_text(triple, rng.u64(100..700), &extra);
        let expected = solutions(&text, "hash");
        assert_eq!(solutions(&text, "sieve"), expected, "{text}");
        total += expected.len();
    }
    assert!(
        triples.len() >= 200 && total > 2000,
        "{} triples, {total} solutions",
        triples.len()
    );
}

#[test]
fn probing_the_extra_five_branch_on_its_own_loses_no_solution() {
    let mut extra_five = 0;
    // Each is made to have a solution with y = 25, 50 or 125 and w = 1.
    for (x, z, b, y) in [
        (27, 2, 1, 25),
        (31, 9, -3, 25),
        (8, 53, 2, 50),
        (140, 3, 3, 125),
    ] {
        let c = i64::pow(x, 4) - i64::pow(z, 4) - b * i64::pow(y, 4);
        let text = plan_text([1, b, c], 600, "primitive = false");
        let search = search_of(&text);
        let mut engine = engine(&search, Kernel::detect());
        for PreparedCase { strategy, .. } in &mut engine.cases {
            strategy.splits_extra_five = strategy.bucketing.has_extra_five_branch();
            extra_five += usize::from(strategy.splits_extra_five);
        }
        let expected = solutions(&text, "hash");
        assert!(!expected.is_empty());
        let found = run_pages(&engine, layout_of(&search).pages).solutions;
        assert_eq!(found, expected, "{text}");
    }
    assert!(extra_five >= 4);
}

#[test]
fn any_order_and_spelling_of_the_terms_is_served() {
    for equation in [
        "p^4+28q^4=r^4+14s^4",
        "14s^4 - 28q^4 + r^4 - p^4",
        "3(a^4+b^4+2c^4)=3d^4",
        "2t^4=2x^4+2y^4+2z^4",
        "x^4+y^4=z^4-5w^4",
    ] {
        let text = format!("equation = \"{equation}\"\nbound = 3000\ntrivial = true");
        let expected = solutions(&text, "hash");
        assert!(!expected.is_empty());
        assert_eq!(solutions(&text, "sieve"), expected, "{equation}");
    }
}

#[test]
fn an_equation_outside_the_family_is_refused_with_the_reason() {
    for (equation, reason) in [
        ("x^3+y^3=z^3+w^3", "fourth powers"),
        ("x^4+2y^4=3z^4+4w^4", "opposite"),
        ("x^4+y^4=z^4+16w^4", "-c/b"),
    ] {
        let plan = plan(&format!(
            "equation = \"{equation}\"\nbound = 100\nengine = \"sieve\""
        ));
        let refusal = layout_for(&plan).unwrap_err().to_string();
        assert!(refusal.contains(reason), "{refusal}");
    }
}

#[test]
fn the_tally_depends_on_neither_lemmas_for_solutions_nor_kernel_nor_memory() {
    let text = |level: &str| {
        plan_text(
            EULER,
            430_000,
            &format!("engine = \"sieve\"\ncongruences = \"{level}\""),
        )
    };
    let with_lemmas = run_plan(&plan(&text("all")));
    assert_eq!(with_lemmas.solutions.len(), 1);
    let local = plan(&text("local"));
    let family = Family::of(local.question.search()).unwrap();
    assert_eq!(family.lemma, None);

    let layout = layout_of(local.question.search());
    let tally = |capacity: usize, forecast_error: f64| {
        let mut engine = engine_for(local.question.search(), &layout, Kernel::detect());
        engine.capacity = engine.capacity.min(capacity);
        engine
            .cases
            .iter_mut()
            .for_each(|case| case.forecast.density *= forecast_error);
        run_pages(&engine, layout.pages)
    };
    let ample = tally(usize::MAX, 1.0);
    assert_eq!(ample.solutions, with_lemmas.solutions);
    assert_eq!(tally(20_000, 0.3), ample);
}
