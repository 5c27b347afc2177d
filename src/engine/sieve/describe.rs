//! The sieve's method in words.

use super::engine::{PlannedCase, SieveEngine};
use crate::congruence::Lemma;
use crate::engine::{CaseNote, Explanation};

pub fn method(engine: &SieveEngine) -> Explanation {
    let names = engine
        .family
        .variables
        .map(|v| engine.search.equation().variables()[v].as_str());
    let [x, z, ..] = names;
    let mut patterns: Vec<[bool; 2]> = engine
        .cases
        .iter()
        .map(|planned| planned.case.five.divides)
        .collect();
    patterns.sort_unstable();
    patterns.dedup();
    let note = |divides: [bool; 2]| {
        let cases = engine
            .cases
            .iter()
            .filter(|planned| planned.case.five.divides == divides);
        case_note(engine, names, &cases.collect::<Vec<_>>())
    };
    Explanation {
        reason: format!(
            "{x}^4 - {z}^4 has three factors, and only some primes can divide the other side"
        ),
        paging: format!("a page is a set of rectangles in the plane of {x} + {z} and {x} - {z}"),
        cases: patterns.into_iter().map(note).collect(),
        lemmas: Lemma::statements(engine.family.lemma.as_ref()),
        obstruction: None,
    }
}

/// All scales of one pattern at 5, told by the largest.
fn case_note(engine: &SieveEngine, [x, z, y, w]: [&str; 4], cases: &[&PlannedCase]) -> CaseNote {
    let by_size = |a: &&&PlannedCase, b: &&&PlannedCase| {
        a.forecast.candidates.total_cmp(&b.forecast.candidates)
    };
    let largest = cases
        .iter()
        .max_by(by_size)
        .expect("the pattern comes from a case");
    let (five, strategy) = (&largest.case.five, &largest.strategy);
    let pattern = match five.divides {
        [true, true] => format!("5 divides {y} and {w}"),
        [true, false] => format!("5 divides {y} but not {w}"),
        [false, true] => format!("5 divides {w} but not {y}"),
        [false, false] => format!("5 divides neither {y} nor {w}"),
    };
    let candidates: f64 = cases
        .iter()
        .map(|planned| planned.forecast.candidates)
        .sum();
    let two_adic_share = |planned: &&PlannedCase| {
        let (scale, two) = (planned.case.scale, &planned.case.two);
        let classes: u32 = two.allowed.iter().map(|set| set.count_ones()).sum();
        let halves = scale.f + scale.e + u32::from(scale.f == scale.e);
        f64::from(classes) / 256.0 * 2.0 * 0.5f64.powi(halves as i32)
    };
    let by_two: f64 = cases.iter().map(two_adic_share).sum();
    let pairs = engine.family.bounds[0] as f64 * engine.family.bounds[1] as f64;
    let listed = [y, w][strategy.bucketing.listed];
    let (partners, classes) = strategy.bucketing.classes();
    let partners = if strategy.splits_extra_five {
        1.0
    } else {
        partners
    };
    let moduli = Vec::from_iter(
        strategy
            .grouping
            .iter()
            .map(|table| table.modulus.to_string()),
    );
    let mut savings = vec![
        (
            format!("powers of 2: classes of ({x}, {z})"),
            1.0 / by_two.max(1.0 / pairs),
        ),
        (
            format!("modulo {}: classes of ({x}, {z})", five.modulus),
            1.0 / five.share(),
        ),
        (
            "bad primes: each factor is clean".into(),
            (pairs * by_two * five.share() / candidates.max(1.0)).max(1.0),
        ),
        (
            format!(
                "buckets modulo a power of {}: values of {listed}",
                strategy.bucketing.prime
            ),
            classes / partners,
        ),
        (
            format!("groups modulo {}: values of {listed}", moduli.join(", ")),
            1.0 / strategy.grouped_share(),
        ),
    ];
    savings.retain(|saving| saving.1 > 1.0);
    CaseNote {
        title: format!(
            "{pattern}: about {candidates:.1e} pairs ({x}, {z}) are solved for {listed}"
        ),
        savings,
    }
}
