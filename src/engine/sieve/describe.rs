//! The sieve's method in words.

use std::collections::BTreeMap;

use super::engine::{PreparedCase, SieveEngine};
use crate::congruence::Lemma;
use crate::engine::{CaseNote, Explanation};

pub fn method(engine: &SieveEngine) -> Explanation {
    let names = engine
        .family
        .variables
        .map(|v| engine.search.equation().variables()[v].as_str());
    let [x, z, ..] = names;
    let mut by_pattern = BTreeMap::<_, Vec<_>>::new();
    for prepared in &engine.cases {
        let divides = prepared.case.five.divides;
        by_pattern.entry(divides).or_default().push(prepared);
    }
    let note = |cases: &Vec<_>| case_note(engine, names, cases);
    Explanation {
        reason: format!(
            "{x}^4 - {z}^4 has three factors, and only some primes can divide the other side"
        ),
        paging: format!("a page is a set of rectangles in the plane of {x} + {z} and {x} - {z}"),
        cases: by_pattern.values().map(note).collect(),
        lemmas: Lemma::statements(engine.family.lemma.as_ref()),
        obstruction: None,
    }
}

/// All scales of one pattern at 5, told by the largest.
fn case_note(engine: &SieveEngine, [x, z, y, w]: [&str; 4], cases: &[&PreparedCase]) -> CaseNote {
    let candidates = |prepared: &&PreparedCase| prepared.forecast.candidates;
    let largest = (cases.iter())
        .max_by(|a, b| candidates(a).total_cmp(&candidates(b)))
        .expect("the pattern comes from a case");
    let (five, strategy) = (&largest.case.five, &largest.strategy);
    let pattern = match five.divides {
        [true, true] => format!("5 divides {y} and {w}"),
        [true, false] => format!("5 divides {y} but not {w}"),
        [false, true] => format!("5 divides {w} but not {y}"),
        [false, false] => format!("5 divides neither {y} nor {w}"),
    };
    let candidates: f64 = cases.iter().map(candidates).sum();
    let two_adic_share = |prepared: &&PreparedCase| {
        let (scale, two) = (prepared.case.scale, &prepared.case.two);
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
    let (tables, prime) = (&strategy.key_tables, strategy.bucketing.prime);
    let moduli = Vec::from_iter(tables.iter().map(|table| table.modulus.to_string()));
    let visited: f64 = tables.iter().map(|t| t.statistics().list_share).product();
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
            format!("buckets modulo a power of {prime}: values of {listed}"),
            classes / partners,
        ),
        (
            format!("sublists modulo {}: values of {listed}", moduli.join(", ")),
            1.0 / visited,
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
