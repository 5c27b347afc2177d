use fastrand::Rng;

use super::definition::{Gathering, SlicedCase, SlicedDefinition, per_half};
use super::link::{Link, MOST_LINK};
use super::*;
use crate::congruence::LocalTable;
use crate::engine::Tally;
use crate::engine::cost::retuned_in;
use crate::engine::hash::capacity::Capacity;
use crate::engine::testing::*;
use crate::problem::EngineChoice;
use crate::simd::Kernel;

/// Any halves, slices and moduli must give the same solutions, not only those the planner likes.
fn random_definition(rng: &mut Rng, diagonal: &Diagonal, cases: Vec<Vec<u8>>) -> SlicedDefinition {
    let mut case = |signatures: Vec<u8>| {
        let mut halves = <[[Vec<usize>; 2]; 2]>::default();
        let mut parts = Vec::from_iter(0..signatures.len());
        rng.shuffle(&mut parts);
        // Often the parts that the first prime spares form a half, which then has a chain.
        let is_chained = rng.bool() && !diagonal.primes.is_empty();
        let is_linked = rng.bool();
        for (place, part) in parts.into_iter().enumerate() {
            let is_spared = is_chained && !diagonal.divides(diagonal.primes[0], signatures[part]);
            let slot = if is_spared {
                if is_linked { 1 + 2 * (place % 2) } else { 3 }
            } else if is_linked && is_chained {
                [0, 2, 0, 1][place % 4]
            } else if is_chained {
                place % 3
            } else {
                [place % 4, rng.usize(..4)][rng.usize(..4) / 3]
            };
            halves[slot % 2][slot / 2].push(part);
        }
        halves
            .as_flattened_mut()
            .iter_mut()
            .filter(|_| rng.bool())
            .for_each(|parts| parts.sort());
        let choices: [&[u64]; 5] = [&[2, 4, 32], &[3, 9], &[5, 25], &[7], &[13]];
        let moduli = choices.map(|powers| rng.choice(powers).copied().filter(|_| rng.u8(..5) < 2));
        let mut slices = |parts: &Vec<usize>| match parts.is_empty() {
            true => 1,
            false => rng.u64(1..4).min(rng.u64(1..4)),
        };
        let mut case = SlicedCase {
            slices: halves
                .each_ref()
                .map(|side| side.each_ref().map(&mut slices)),
            moduli: moduli.into_iter().flatten().take(2).collect(),
            cell_values: [rng.u64(1..9), rng.u64(1..9)],
            ..SlicedCase::new(signatures, halves)
        };
        let modulus = diagonal.chain(&case.signatures, &case.halves[1].concat());
        if is_linked && modulus <= MOST_LINK && case.halves[1].iter().all(|parts| !parts.is_empty())
        {
            let step = rng.u64(1..4).max(modulus / 500).min(modulus);
            (case.link, case.slices[1][1]) = (Some(Link { modulus, step }), 1);
        }
        let is_free = |prime: &u64| {
            !diagonal.primes.contains(prime)
                && case.moduli.iter().all(|modulus| modulus % prime != 0)
        };
        let coarse = Vec::from_iter(
            [3, 5]
                .into_iter()
                .filter(is_free)
                .filter(|_| rng.u8(..4) == 0),
        );
        case.moduli.truncate(2 - coarse.len());
        case.coarse = Some((coarse, 0)).filter(|coarse| !coarse.0.is_empty());
        let locals = case.locals(diagonal);
        case.counted(&locals)
    };
    let cases = Vec::from_iter(cases.into_iter().map(&mut case));
    SlicedDefinition {
        primes: diagonal.primes.clone(),
        weights: cases.iter().map(|_| rng.u64(1..9)).collect(),
        cases,
    }
}

/// The same halves, links and moduli without slices, in each case whose halves can be gathered.
fn with_gathering(
    diagonal: &Diagonal,
    mut definition: SlicedDefinition,
    seed: u64,
) -> SlicedDefinition {
    let mut rng = Rng::with_seed(seed);
    for case in &mut definition.cases {
        if case.halves.iter().flatten().any(|parts| parts.len() > 2) {
            continue;
        }
        let chains = per_half(|side, half| match &case.halves[side][half][..] {
            parts @ [_, _] if !seed.is_multiple_of(5) => diagonal.chain(&case.signatures, parts),
            _ => 1,
        });
        (case.slices, case.coarse, case.entries) = ([[1; 2]; 2], None, [[2000; 2]; 2]);
        let mut lengths =
            |local: LocalTable| Vec::from_iter(local.residues.iter().map(|_| rng.u8(1..)));
        case.gathering = Some(Gathering {
            chains,
            lengths: case
                .locals(diagonal)
                .into_iter()
                .map(&mut lengths)
                .collect(),
            units: rng.u64(1..30),
            listed: 0,
            stored: 2000,
        });
    }
    definition
}

/// Takes every prime that leaves at most so many cases.
fn with_all_primes(search: &Search, most: usize) -> (Diagonal, Vec<Vec<u8>>) {
    let cost = |diagonal: &Diagonal, cases: &[Vec<u8>]| {
        if cases.len() <= most {
            0.5f64.powi(diagonal.primes.len() as i32)
        } else {
            9.0
        }
    };
    Diagonal::with_cases(&Trimmed::new(search), &cost)
}

/// With a capacity of up to 64 values its lists are cut into portions, and with 32 it has the portable kernel.
fn build(search: &Search, slices: SlicedDefinition, pages: u64, values: usize) -> SlicedEngine {
    let layout = Proposal::new(&KeyedSlices { slices }, pages, 0.0).named(EngineChoice::Hash);
    let kernel = if values == 32 {
        Kernel::PORTABLE
    } else {
        Kernel::detect()
    };
    let tables = SlicedTables::read(search, &layout).unwrap();
    let mut engine = SlicedEngine::new(tables, resources(kernel)).unwrap();
    engine.capacity = Capacity {
        values,
        safe: values / 2,
    };
    if values <= 64 {
        engine.scale = values as f64 * 2e-4;
        engine.gathered_scale = engine.scale;
    }
    engine
}

/// Each capacity comes with other costs.
fn run(search: &Search, slices: SlicedDefinition, pages: u64, capacity: usize) -> Tally {
    retuned_in(capacity as u64, || {
        run_pages(&build(search, slices, pages, capacity), pages)
    })
}

#[test]
fn any_halves_slices_and_moduli_equal_brute_force() {
    let (mut rng, mut with_solutions, mut gathered) = (Rng::with_seed(1), 0, 0);
    for trial in 0..400 {
        let problem = Problem::random(&mut rng, 3e4);
        let text = problem.plan_text("");
        let search = search_of(&text);
        if is_diagonal(&search) {
            let (diagonal, cases) = with_all_primes(&search, 6);
            let (definition, pages) =
                (random_definition(&mut rng, &diagonal, cases), rng.u64(1..6));
            let tally = run(&search, definition.clone(), pages, 1 << 12);
            assert!(
                expanded(&search, &tally.solutions) == problem.brute_force(),
                "{definition:?}\n{text}"
            );
            assert!(
                tally == run(&search, definition.clone(), pages, 32),
                "{text}"
            );
            let definition = with_gathering(&diagonal, definition, trial);
            if definition.cases.iter().any(|case| case.gathering.is_some()) {
                let own = run(&search, definition.clone(), pages, 1 << 12);
                assert!(own.solutions == tally.solutions, "{definition:?}\n{text}");
                assert!(own == run(&search, definition, pages, 32), "{text}");
                gathered += usize::from(!tally.solutions.is_empty());
            }
            with_solutions += usize::from(!tally.solutions.is_empty());
        }
    }
    assert!(
        with_solutions > 120 && gathered > 100,
        "{with_solutions} {gathered}"
    );
}

/// Each is made to have a solution in a chosen case: its right side is what the terms add up to.
#[test]
fn every_case_of_several_primes_finds_what_root_finds() {
    let (mut rng, mut several, mut chained, mut linked, mut coarse) =
        (Rng::with_seed(2), 0, 0, 0, 0);
    for trial in 0..60 {
        let (degree, primes): (u32, &[i128]) =
            [(4, &[2, 5][..]), (6, &[2, 3, 7]), (6, &[3, 7])][trial % 3];
        let mut planted = [(); 4].map(|()| rng.i128(1..3));
        for &prime in primes {
            let spared = rng.usize(..4);
            (0..4)
                .filter(|&part| part != spared)
                .for_each(|part| planted[part] *= prime);
        }
        let coefficient: i128 = planted.iter().map(|x| x.pow(degree)).sum();
        let text = format!("equation = 'a^n + b^n + c^n + d^n = {coefficient}*v^n'\nbound = 84\ndomain = 'nonnegative'\nengine = 'root'\nranges = {{ v = [1, 3] }}")
            .replace("^n", &format!("^{degree}"));
        let (expected, search) = (run_plan(&plan(&text)).solutions, search_of(&text));
        let (diagonal, cases) = with_all_primes(&search, 16);
        let definition = match trial % 4 {
            0 => planning::plan(&diagonal, &cases).unwrap().0,
            _ => random_definition(&mut rng, &diagonal, cases),
        };
        several += usize::from(diagonal.primes.len() > 1 && !expected.is_empty());
        let has_link = |case: &SlicedCase| case.link.is_some_and(|link| link.modulus > 100);
        linked += usize::from(definition.cases.iter().any(has_link) && !expected.is_empty());
        coarse += usize::from(
            definition.cases.iter().any(|case| case.coarse_pairs() > 1) && !expected.is_empty(),
        );
        let has_chain = |case: &SlicedCase| {
            case.halves
                .as_flattened()
                .iter()
                .any(|parts| diagonal.chain(&case.signatures, parts) > 100)
        };
        chained += usize::from(definition.cases.iter().any(has_chain) && !expected.is_empty());
        let gathered = with_gathering(&diagonal, definition.clone(), trial as u64);
        let counting = search_of(&format!("count = true\n{text}"));
        for definition in [definition, gathered] {
            let solutions = run(&search, definition.clone(), 3, 1 << 12).solutions;
            assert_eq!(solutions, expected, "{definition:?}\n{text}");
            let counted = run(&counting, definition, 2, 64).counted;
            assert_eq!(
                counted.values().sum::<u128>(),
                expected.len() as u128,
                "{text}"
            );
        }
    }
    assert!(
        several > 20 && chained > 15 && linked > 10 && coarse > 10,
        "{several} {chained} {linked} {coarse}"
    );
}

/// The planner takes slices only for large searches, which the tests of random questions never are.
#[test]
fn conditions_and_systems_give_what_root_gives() {
    let mut rng = Rng::with_seed(3);
    for question in [
        "equation = 'a^2 + b^2 + c^2 = d^2 + v^2'\nwhere = 'prime(a), even(d), b < c'",
        "equation = 'a^3 + b^3 + c^3 = d^3 + v^3 + 7'\nwhere = 'd % 4 = 1, a % 3 = 2'",
        "equation = 'a^3 + 2b^3 + c^3 = 3d^3 + v^2'\nwhere = 'd % 5 = 2, c > 3'",
        "equation = ['a + b + c = d + v', 'a^2 + b^2 + c^2 = d^2 + v^2']",
    ] {
        let plan = plan(&format!("{question}\nbound = 14\nengine = 'root'"));
        let (search, expected) = (plan.question.search(), run_plan(&plan).solutions);
        assert!(!expected.is_empty(), "{question}");
        for trial in 0..6 {
            let (diagonal, cases) = with_all_primes(search, 6);
            let mut definition = random_definition(&mut rng, &diagonal, cases);
            if trial >= 4 {
                definition = with_gathering(&diagonal, definition, trial);
            }
            assert_eq!(
                run(search, definition, 2, 256).solutions,
                expected,
                "{question}"
            );
        }
    }
}

#[test]
fn the_audit_sees_each_broken_stage_with_coarse_primes_and_portions() {
    let plan = plan(
        "equation = 'a^5 + b^5 + c^5 = 2d^5 + 3f^5 + 5g^5 + 7h^5'\nbound = 40\ndomain = 'positive'",
    );
    let search = plan.question.search();
    let diagonal = Diagonal::new(Trimmed::new(search), Vec::new());
    let halves = [[vec![1, 0], vec![2]], [vec![3, 4], vec![5, 6]]];
    let case = SlicedCase {
        moduli: vec![7],
        coarse: Some((vec![11], 0)),
        cell_values: [1000; 2],
        ..SlicedCase::new(vec![0; 7], halves)
    };
    let locals = case.locals(&diagonal);
    let slices = SlicedDefinition {
        primes: Vec::new(),
        cases: vec![case.counted(&locals)],
        weights: vec![1],
    };
    let build = || -> Box<dyn Engine> {
        let mut engine = build(search, slices.clone(), 50, 1 << 13);
        engine.scale = 5e-3;
        Box::new(engine)
    };
    assert_audit_sees(crate::engine::hash::AUDIT.stages, &build, 5);
}

/// The planner gathers only in far larger searches.
fn all_gathered(search: &Search, most_cases: usize) -> SlicedDefinition {
    let (diagonal, cases) = with_all_primes(search, most_cases);
    let cache = Default::default();
    let case = |signatures: &Vec<u8>| {
        let sets = arrangement::all_sets(&diagonal, signatures);
        let tuned = gathered::cheapest(&diagonal, signatures, &sets, &cache, f64::INFINITY);
        tuned.unwrap().case
    };
    SlicedDefinition {
        cases: cases.iter().map(case).collect(),
        weights: vec![1; cases.len()],
        primes: diagonal.primes,
    }
}

#[test]
fn gathered_halves_find_the_least_solution_in_seven_sixth_powers_and_pass_no_broken_stage() {
    let search = search_of(
        "equation = 'a^6 + b^6 = c^6 + d^6 + e^6 + f^6 + g^6'\nbound = 1117\ndomain = 'positive'",
    );
    let mut slices = all_gathered(&search, 2);
    let [linked, chained] = &slices.cases[..] else {
        panic!("{slices:?}");
    };
    let chains = chained.gathering.as_ref().unwrap().chains;
    assert!(
        linked.link.is_some() && chains.as_flattened().contains(&117_649),
        "{slices:?}"
    );
    let solutions = run(&search, slices.clone(), 3, 1 << 12).solutions;
    assert_eq!(solutions, [vec![770, 1117, 84, 212, 602, 861, 1092]]);

    // So small a search has too few cells for its pages to differ.
    let mut case = slices.cases.remove(0);
    case.moduli = vec![13, 19];
    let locals = case.locals(&with_all_primes(&search, 2).0);
    let gathering = case.gathering.as_mut().unwrap();
    let lengths = locals.iter().map(|local| vec![1; local.residues.len()]);
    (gathering.lengths, gathering.units) = (lengths.collect(), 50);
    (slices.cases, slices.weights) = (vec![case.counted(&locals)], vec![1]);
    let build = || -> Box<dyn Engine> { Box::new(build(&search, slices.clone(), 50, 1 << 12)) };
    assert_audit_sees(crate::engine::hash::AUDIT.stages, &build, 5);
}

#[test]
fn a_chain_that_does_not_follow_from_the_equation_is_refused() {
    let search = search_of("equation = 'a^5 + b^5 + c^5 = 2d^5 + 3e^5'\nbound = 9");
    let mut slices = all_gathered(&search, 0);
    slices.cases[0].gathering.as_mut().unwrap().chains[0][0] = 11;
    let layout = Proposal::new(&KeyedSlices { slices }, 1, 0.0).named(EngineChoice::Hash);
    let error = SlicedTables::read(&search, &layout).err().unwrap();
    assert!(
        error.to_string().contains("gathered halves do not fit"),
        "{error}"
    );
}
