use super::definition::HashCaseDefinition;
use super::*;
use crate::congruence::SideId::Stored;
use crate::congruence::patterns;
use crate::engine::Tally;
use crate::engine::testing::*;
use crate::simd::Kernel;

/// Any split and any moduli must give the same solutions, not only those the planner likes.
fn random_definition(rng: &mut fastrand::Rng, reduced: &Reduced) -> HashDefinition {
    let count = reduced.parts().len();
    let by_cases =
        patterns(reduced, [2, 3, 5][rng.usize(..3)]).filter(|p| (1..8).contains(&p.len()));
    let patterns = by_cases.map_or(vec![None], |all| all.into_iter().map(Some).collect());
    let planned = best_cases(reduced).definition.cases.remove(0).split;
    let case = |pattern| {
        let mut split = Split {
            pattern,
            ..planned.clone()
        };
        if rng.u8(..3) == 0 {
            let mut parts: Vec<usize> = (0..count).collect();
            rng.shuffle(&mut parts);
            split.halves = Default::default();
            for (place, part) in parts.into_iter().enumerate() {
                split.halves[place % 2][usize::from(place >= 2 && rng.bool())].push(part);
            }
        }
        let choices: [&[u64]; 5] = [&[2, 4, 8, 32], &[3, 9], &[5, 25], &[7], &[13]];
        let moduli = choices.map(|powers| rng.choice(powers).copied().filter(|_| rng.u8(..5) < 2));
        let moduli: Vec<u64> = moduli.into_iter().flatten().take(3).collect();
        let halved = moduli.last().copied().filter(|_| reduced.is_odd());
        HashCaseDefinition::new(reduced, split, moduli, halved)
    };
    HashDefinition {
        cases: patterns.into_iter().map(case).collect(),
    }
}

fn run_with_capacity(
    reduced: &Reduced,
    definition: &HashDefinition,
    pages: u64,
    kernel: Kernel,
    capacity: usize,
) -> Tally {
    let mut engine =
        HashEngine::new(reduced.clone(), definition, pages, resources(kernel)).unwrap();
    engine.capacity = capacity;
    run_pages(&engine, pages)
}

#[test]
fn any_cases_sides_and_moduli_equal_brute_force() {
    let mut rng = fastrand::Rng::with_seed(6);
    let (mut mirrored, mut ordered, mut halved) = (0, 0, 0);
    for _ in 0..500 {
        let problem = Problem::random(&mut rng, 4e4);
        let text = problem.plan_text("");
        let reduced = Reduced::new(plan(&text).question.search());
        let definition = random_definition(&mut rng, &reduced);
        let shape = Shape::new(&reduced, definition.cases[0].split.clone());
        mirrored += usize::from(shape.mirrored);
        ordered += usize::from(shape.sides[Stored].ordered);
        halved += usize::from(definition.cases[0].halved.is_some());

        let pages = rng.u64(1..8);
        let one_pass = run_with_capacity(&reduced, &definition, pages, Kernel::detect(), 1 << 14);
        let many_passes = run_with_capacity(&reduced, &definition, pages, Kernel::PORTABLE, 16);
        assert!(
            expanded(&reduced.search, &one_pass.solutions) == problem.brute_force(),
            "{definition:?}\n{text}"
        );
        assert!(one_pass == many_passes, "{definition:?}\n{text}");
    }
    assert!(mirrored > 20 && ordered > 20 && halved > 20);
}

#[test]
fn blocks_larger_than_a_tile_and_cells_larger_than_a_worker_lose_nothing() {
    for equation in ["x^3+y^3=z^3+w^3", "x^3+2y^3=3z^3+4w^3"] {
        let plan = plan(&format!(
            "equation = \"{equation}\"\nbound = 400\ndomain = \"positive\""
        ));
        let reduced = Reduced::new(plan.question.search());
        let split = best_cases(&reduced).definition.cases.remove(0).split;
        let cases = vec![HashCaseDefinition::new(
            &reduced,
            Split {
                pattern: None,
                ..split
            },
            Vec::new(),
            None,
        )];
        let whole = run_with_capacity(
            &reduced,
            &HashDefinition { cases },
            1,
            Kernel::detect(),
            1 << 15,
        );
        assert!(whole.solutions.len() > 20);
        assert_eq!(whole.solutions, run_plan(&plan).solutions);
    }
}

#[test]
fn a_value_that_piles_up_is_handled() {
    // Both sides are zero on a whole diagonal, and high powers vanish modulo 2⁶⁴.
    let plan = plan("equation = \"x^16-z^16=2y^16-2w^16\"\nbound = 600\ncongruences = \"none\"");
    let reduced = Reduced::new(plan.question.search());
    let split = Split {
        pattern: None,
        halves: [[vec![0], vec![1]], [vec![2], vec![3]]],
        negated_side: 1,
    };
    let cases = vec![HashCaseDefinition::new(&reduced, split, vec![17], None)];
    let tally = run_with_capacity(
        &reduced,
        &HashDefinition { cases },
        3,
        Kernel::detect(),
        1 << 15,
    );
    assert_eq!(
        (tally.solutions.len(), tally.counts.stored),
        (0, 601 * 601 - 2 * 36 * 565)
    );
}
