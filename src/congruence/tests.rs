use super::index::SideId::Probed;
use super::*;
use crate::plan::Plan;

fn quartic(congruences: &str) -> Trimmed {
    let text =
        format!("equation = \"x^4+2y^4=z^4+4w^4\"\nbound = 1e8\ncongruences = \"{congruences}\"");
    Trimmed::by_signs(&Plan::parse(&text).unwrap().question.search().clone())
}

/// Case N (x, z against y, w) and case S (z, w against x, y), from the derived patterns.
fn cases(trimmed: &Trimmed) -> [Shape; 2] {
    let mut patterns = patterns(trimmed, 5).unwrap();
    patterns.sort_by_key(|pattern| pattern.divisible.clone());
    let divisible: Vec<&[bool]> = patterns.iter().map(|p| p.divisible.as_slice()).collect();
    assert_eq!(
        divisible,
        [[false, true, false, true], [true, true, false, false]]
    );
    [(0, [[0, 2], [1, 3]], 1), (1, [[2, 3], [0, 1]], 0)].map(|(case, sides, negated_side)| {
        let split = Split {
            pattern: Some(patterns[case].clone()),
            halves: sides.map(|side| side.map(|part| vec![part])),
            negated_side,
        };
        Shape::new(trimmed, split)
    })
}

fn shares(trimmed: &Trimmed, shape: &Shape, modulus: u64) -> [f64; 2] {
    LocalTable::new(shape, trimmed.modulus(modulus))
        .sides
        .map(|side| side.share())
}

fn assert_close(found: [f64; 2], expected: [f64; 2]) {
    assert!(
        (0..2).all(|i| (found[i] - expected[i]).abs() < 1e-12),
        "{found:?} is not {expected:?}"
    );
}

#[test]
fn the_papers_congruences_are_derived() {
    let trimmed = quartic("local");
    let [n, s] = cases(&trimmed);
    for case in [&n, &s] {
        assert_close(
            shares(&trimmed, case, 625),
            [2000.0 / 390_625.0, 1.0 / 25.0],
        );
    }
    assert_close(shares(&trimmed, &n, 32), [1.0 / 8.0, 1.0 / 4.0]);
    assert_close(shares(&trimmed, &s, 32), [1.0 / 4.0, 1.0 / 4.0]);
    assert_close(shares(&trimmed, &n, 81), [112.0 / 243.0, 1.0]);
    assert_close(shares(&trimmed, &s, 81), [1.0, 112.0 / 243.0]);
}

#[test]
fn the_residues_missed_modulo_13_and_17_are_derived() {
    let trimmed = quartic("local");
    let [n, s] = cases(&trimmed);
    let missed = |shape: &Shape, modulus: u64| {
        let residues = LocalTable::new(shape, trimmed.modulus(modulus)).residues;
        Vec::from_iter((0..modulus).filter(|r| !residues.contains(r)))
    };
    assert_eq!(missed(&n, 13), [1, 3, 9]);
    assert_eq!(missed(&s, 13), [4, 10, 12]);
    assert_eq!(missed(&n, 17), [6, 7, 10, 11]);
    assert_eq!(missed(&s, 17), [6, 7, 10, 11]);
}

#[test]
fn lemmas_come_only_with_all_congruences() {
    let [with, without] = [quartic("all"), quartic("local")];
    assert_eq!(without.lemma, None);
    let statement = &with.lemma.as_ref().unwrap().statement;
    assert_eq!(
        statement,
        "in a primitive solution 4 divides y and 8 divides w"
    );
    let probed = |trimmed: &Trimmed| shares(trimmed, &cases(trimmed)[0], 512)[Probed];
    assert!((probed(&without) / probed(&with) - 8.0).abs() < 1e-9);
}

#[test]
fn lemmas_are_found_in_any_spelling_and_for_no_other_equation() {
    let lemma = |text: &str| {
        let written = crate::equation::WrittenSystem::parse(text, &[], &[]).unwrap();
        let system = written.substitute(&[]).unwrap().system;
        Lemma::of(&system.equations()[0]).map(|l| l.statement)
    };
    let respelt = lemma("12a^4 - 6b^4 = 3c^4 - 3d^4").unwrap();
    assert_eq!(
        respelt,
        "in a primitive solution 8 divides a and 4 divides b"
    );
    assert!(lemma("t^4 = x^4+y^4+z^4").is_some());
    for other in [
        "x^4+y^4=z^4+w^4",
        "x^4+4y^4=z^4+2w^4+1",
        "x^2+2y^2=z^2+4w^2",
        "x^4=2y^4+z^4+4w^4",
    ] {
        assert_eq!(lemma(other), None, "{other}");
    }
}
