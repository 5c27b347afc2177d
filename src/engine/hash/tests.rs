use super::capacity::Capacity;
use super::case::Halves;
use super::definition::HashCaseDefinition;
use super::*;
use crate::congruence::SideId::Stored;
use crate::congruence::{Shape, Split, patterns};
use crate::engine::Tally;
use crate::engine::cost::retuned_in;
use crate::engine::testing::*;
use crate::simd::Kernel;

fn planned(trimmed: &Trimmed) -> HashDefinition {
    best_cases(trimmed).unwrap().0
}

fn one_case(trimmed: &Trimmed, halves: [[Vec<usize>; 2]; 2], moduli: &[u64]) -> HashDefinition {
    let split = Split {
        pattern: None,
        halves,
        negated_side: 1,
    };
    let case = HashCaseDefinition::new(trimmed, split, moduli.into(), None);
    HashDefinition { cases: vec![case] }
}

/// Any split and any moduli must give the same solutions, not only those the planner likes.
fn random_definition(rng: &mut fastrand::Rng, trimmed: &Trimmed) -> HashDefinition {
    let count = trimmed.parts().len();
    let by_cases =
        patterns(trimmed, [2, 3, 5][rng.usize(..3)]).filter(|p| (1..8).contains(&p.len()));
    let patterns = by_cases.map_or(vec![None], |all| all.into_iter().map(Some).collect());
    let planned = planned(trimmed).cases.remove(0).split;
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
        let halved = moduli.last().copied().filter(|_| trimmed.is_odd());
        HashCaseDefinition::new(trimmed, split, moduli, halved)
    };
    HashDefinition {
        cases: patterns.into_iter().map(case).collect(),
    }
}

/// How a worker goes through the cells, which must change no tally.
#[derive(Clone, Copy)]
enum Way {
    Listed,
    /// On the portable kernel, with room for 16 values.
    ManyPasses,
    /// With so many entries in a piece, and costs that depend on that number and so fix other moduli.
    Gathered(usize),
}

fn build(trimmed: &Trimmed, definition: &HashDefinition, pages: u64, way: Way) -> HashEngine {
    let (kernel, values, entries) = match way {
        Way::Listed => (Kernel::detect(), 1 << 15, 0),
        Way::ManyPasses => (Kernel::PORTABLE, 16, 0),
        Way::Gathered(entries) => (Kernel::detect(), entries.max(256), entries),
    };
    let (trimmed, gathers) = (trimmed.clone(), Some(entries > 0));
    let new = || HashEngine::new(trimmed, definition, pages, resources(kernel), gathers);
    let mut engine = retuned_in((values + entries) as u64, new).unwrap();
    engine.capacity = Capacity {
        values,
        safe: values / 2,
    };
    for case in &mut engine.cases {
        if let Halves::Gathered(sides) = &mut case.halves {
            (sides.iter_mut()).for_each(|side| side.most_entries = entries);
        }
    }
    engine
}

fn run(trimmed: &Trimmed, definition: &HashDefinition, pages: u64, way: Way) -> Tally {
    run_pages(&build(trimmed, definition, pages, way), pages)
}

#[test]
fn any_cases_sides_and_moduli_equal_brute_force() {
    let mut rng = fastrand::Rng::with_seed(6);
    let (mut mirrored, mut ordered, mut halved) = (0, 0, 0);
    for _ in 0..350 {
        let problem = Problem::random(&mut rng, 4e4);
        let text = problem.plan_text("");
        let trimmed = Trimmed::new(&search_of(&text));
        let definition = random_definition(&mut rng, &trimmed);
        let shape = Shape::new(&trimmed, definition.cases[0].split.clone());
        mirrored += usize::from(shape.mirrored);
        ordered += usize::from(shape.sides[Stored].ordered);
        halved += usize::from(definition.cases[0].halved.is_some());

        let pages = rng.u64(1..8);
        let pieces = Way::Gathered(1 << rng.u32(4..11));
        let [one_pass, many_passes, gathered] = [Way::Listed, Way::ManyPasses, pieces]
            .map(|way| run(&trimmed, &definition, pages, way));
        assert!(one_pass == gathered, "{definition:?}\n{text}");
        assert!(
            expanded(&trimmed.search, &one_pass.solutions) == problem.brute_force(),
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
        let trimmed = Trimmed::new(plan.question.search());
        let halves = planned(&trimmed).cases.remove(0).split.halves;
        let whole = run(&trimmed, &one_case(&trimmed, halves, &[]), 1, Way::Listed);
        assert!(whole.solutions.len() > 20);
        assert_eq!(whole.solutions, run_plan(&plan).solutions);
    }
}

#[test]
fn a_value_that_piles_up_is_handled() {
    // Both sides are zero on a whole diagonal, and high powers vanish modulo 2⁶⁴.
    let plan = plan("equation = \"x^16-z^16=2y^16-2w^16\"\nbound = 600\ncongruences = \"none\"");
    let trimmed = Trimmed::new(plan.question.search());
    let definition = one_case(&trimmed, [[vec![0], vec![1]], [vec![2], vec![3]]], &[17]);
    let tally = run(&trimmed, &definition, 3, Way::Listed);
    assert_eq!(
        (tally.solutions.len(), tally.counts.stored),
        (0, 601 * 601 - 2 * 36 * 565)
    );
}

#[test]
fn gathered_halves_equal_listed_ones_under_the_planners_moduli() {
    for search in [
        "equation = 'a^3 + b^3 + c^3 = d^3 + f^3 + g^3'\nbound = 40\ndomain = 'positive'\nwhere = 'odd(a), prime(d)'",
        "equation = 'a^5 + b^5 + c^5 = d^5 + f^5 + g^5'\nbound = 200\ndomain = 'positive'",
        "equation = 'a^4 + b^4 + c^4 + d^4 = f^4'\nbound = 400",
        "equation = 'a^4 + a*b^3 - 3b^4 = c^4 + 2d^4'\nbound = 500",
        "equation = 'a^3 + a*b*c + b^3 + 2c^3 = d^3 + d^2*f + 5f^3'\nbound = 25\ncount = true",
    ] {
        let trimmed = Trimmed::new(&search_of(search));
        let definition = planned(&trimmed);
        let [listed, whole, in_pieces] = [Way::Listed, Way::Gathered(1 << 14), Way::Gathered(20)]
            .map(|way| run(&trimmed, &definition, 3, way));
        assert!(
            !listed.solutions.is_empty() || !listed.counted.is_empty(),
            "{search}"
        );
        assert!(listed == whole && listed == in_pieces, "{search}");
    }
}

#[test]
fn a_half_with_long_ids_finds_what_root_finds() {
    // The conditions leave few values of wide ranges, so that (a, b) needs 34 bits.
    let question = "equation = 'a^2 + a*b + b^2 = c^2 + 2d^2'\nbound = 7e4\ndomain = 'positive'\n\
                    where = 'a % 1000 = 1, b % 1001 = 2, c % 7 = 3'\nengine = 'root'";
    let plan = plan(question);
    let trimmed = Trimmed::new(plan.question.search());
    let definition = one_case(
        &trimmed,
        [[vec![0], vec![]], [vec![1], vec![2]]],
        &[7, 11, 13],
    );
    let engine =
        HashEngine::new(trimmed, &definition, 5, resources(Kernel::detect()), None).unwrap();
    assert!(engine.cases[0].nominal_pairs.is_some());
    let found = run_pages(&engine, 5).solutions;
    assert!(found.len() > 100);
    assert_eq!(found, run_plan(&plan).solutions);
}

#[test]
fn the_audit_sees_each_broken_stage_of_gathered_halves() {
    for equation in [
        "a^7 + b^7 + c^7 = d^7 + f^7 + g^7",
        "a^7 + a*b^6 + b^7 + 2c^7 = 3d^7 + f^7 + g^7",
    ] {
        let text = format!("equation = '{equation}'\nbound = 50\ndomain = 'positive'");
        let trimmed = Trimmed::new(&search_of(&text));
        let (definition, way) = (planned(&trimmed), Way::Gathered(1 << 14));
        let build = || Box::new(build(&trimmed, &definition, 3, way)) as Box<dyn Engine>;
        assert_audit_sees(AUDIT.stages, &build, 3);
    }
}

/// Batches and nominal counts come from a formula and are not stored, so stored runs rely on these numbers.
#[test]
fn the_expected_values_of_a_cell_never_change() {
    let question = "equation = 'a^3 + b^3 + c^3 + a*b*c = d^3 + 2f^3 + 2g^3'\nbound = 3000\n\
                    domain = 'positive'\nwhere = 'prime(a), d % 4 = 1'";
    let trimmed = Trimmed::new(&search_of(question));
    let definition = one_case(
        &trimmed,
        [[vec![0], vec![]], [vec![1, 2], vec![3]]],
        &[7, 9, 13],
    );
    let engine = build(&trimmed, &definition, 5, Way::Gathered(1 << 14));
    let case = &engine.cases[0];
    assert_eq!(
        (case.nominal_pairs, engine.batches(0)),
        (Some([32_967_033, 8_233_517]), 164)
    );
}
