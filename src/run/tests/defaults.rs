//! The rules that a plan leaves unsaid.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::*;

/// The rule as the manual states it, for Σ cᵢ·xᵢⁿ + constant = 0.
fn is_listed(terms: &[i128], tuple: &[i128], constant: i128, domain: &str) -> bool {
    let terms = Vec::from_iter(terms.iter().chain([&constant]).filter(|&&term| term != 0));
    let times = |value: i128| terms.iter().filter(|&&&term| term == value).count();
    let pairs_off = terms.iter().all(|&&term| times(term) == times(-term));
    let takes_one_pair = constant == 0 && domain != "nonnegative";
    let gcd = tuple.iter().fold(0, |all, &x| num_integer::gcd(all, x));
    (constant != 0 || gcd == 1) && !(pairs_off && (terms.len() >= 4 || takes_one_pair))
}

#[test]
fn like_powers_lose_only_what_cancels_in_pairs_on_every_engine() {
    let mut engines = BTreeSet::new();
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let count = [3, 4, 4, 4, 5, 6, 7, 8][rng.usize(..8)];
        let (degree, constant) = (rng.u32(2..=5), [0, 0, 0, 1, -2, 9][rng.usize(..6)]);
        let mut coefficients = Vec::from_iter((0..count).map(|_| [1, -1, -1, 2][rng.usize(..4)]));
        coefficients[0] = 1;
        if rng.bool() {
            (0..count / 2).for_each(|v| coefficients[count - 1 - v] = -coefficients[v]);
        }
        let domain = ["integers", "nonnegative", "positive"][rng.usize(..3)];
        let side = 3e4f64.powf(1.0 / count as f64) as i128;
        let (low, high) = match domain {
            "integers" => (-side / 2, side / 2),
            _ => (i128::from(domain == "positive"), side),
        };
        let mut expected = BTreeSet::new();
        let width = high - low + 1;
        for number in 0..width.pow(count as u32) {
            let tuple =
                Vec::from_iter((0..count).map(|v| low + number / width.pow(v as u32) % width));
            let terms = Vec::from_iter((0..count).map(|v| coefficients[v] * tuple[v].pow(degree)));
            if terms.iter().sum::<i128>() + constant == 0
                && is_listed(&terms, &tuple, constant, domain)
            {
                expected.insert(tuple);
            }
        }
        let terms = (0..count).map(|v| format!("{:+}*x{v}^{degree}", coefficients[v]));
        let equation = format!("{}{constant:+}", String::from_iter(terms));
        for engine in ["hash", "root", "divisor", "sieve", "h64"] {
            let text = format!(
                "equation = '{equation}'\nbound = {high}\ndomain = '{domain}'\nexpand = true\nengine = '{engine}'"
            );
            match solved(&text) {
                Err(Error::Usage(cause)) if cause.contains("engine") => continue,
                run => {
                    let rows = run.unwrap().solutions().map(|row| row.to_vec()).collect();
                    assert_eq!(expected, rows, "{text}");
                }
            }
            engines.insert(engine);
        }
    }
    assert_eq!(engines.len(), 5, "{engines:?}");
}

#[test]
fn the_claim_and_the_note_name_the_rules_that_can_matter() {
    let (triples, positive) = (
        "equation = 'a^2+b^2=c^2'\nbound = 500",
        "domain = 'positive'",
    );
    for (text, noun, left_out) in [
        (
            format!("{triples}\n{positive}\nwhere = 'a+b+c = 1000'"),
            "exactly 1 solution with",
            "symmetric copies",
        ),
        (
            format!("{triples}\nwhere = '0 < a < b < c'"),
            "exactly 80 primitive solutions with",
            "multiples",
        ),
        (
            format!("{triples}\n{positive}\nwhere = 'a+b+c = 1000'\nprimitive = true"),
            "no primitive solution with",
            "",
        ),
        (
            "equation = 'x^3+y^3=z^3'\nbound = 50".into(),
            "no non-trivial primitive solution with",
            "trivial solutions",
        ),
        (
            "equation = 'y^2 z = x^3 - x z^2'\nbound = 50\nexpand = true".into(),
            "exactly 8 primitive solutions with",
            "multiples",
        ),
        (
            "equation = 'x^2 + 7 = 2^n'\n[ranges]\nx = '0..'\n[for]\nn = [1, 9]".into(),
            "exactly 4 solutions in all",
            "",
        ),
    ] {
        let run = solved(&text).unwrap();
        assert!(run.claim().unwrap().contains(noun), "{:?}", run.claim());
        assert_eq!(run.left_out().join(", "), left_out, "{text}");
    }
}

#[test]
fn a_plan_that_leaves_the_rules_unsaid_continues_a_run_with_any() {
    let unsaid = "equation = 'y^2 z = x^3 - x z^2'\nbound = 50\n";
    let directory = tempfile::tempdir().unwrap();
    let go = |keys: &str| {
        let plan = parsed(&format!("{unsaid}{keys}"));
        run_in(directory.path(), &plan, &Settings::default())
    };
    assert_eq!(go("trivial = false").unwrap().solution_count(), 0u8.into());
    let claim = go("").unwrap().claim().unwrap();
    assert!(
        claim.contains("no non-trivial primitive solution"),
        "{claim}"
    );
    let refusal = go("trivial = true").err().unwrap().to_string();
    assert!(refusal.contains("trivial: false versus true"), "{refusal}");
}

/// With x = 2y and z = 3w all terms cancel, so two forms skip that line. Its points with two zeros are wanted.
#[test]
fn two_forms_list_a_single_pair_in_the_domain_nonnegative() {
    let text = "equation = 'x^3 - z^3 = 8y^3 - 27w^3'\nbound = 12\ndomain = 'nonnegative'";
    let rows = |engine: &str| rows_of(&solved(&format!("{text}\nengine = '{engine}'")).unwrap());
    let found = rows("divisor");
    assert!(found.contains(&vec![2, 0, 1, 0]), "{found:?}");
    assert_eq!(found, rows("root"));
}
