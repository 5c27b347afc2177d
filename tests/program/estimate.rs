//! What `diosearch estimate` tells, and in which order.

use crate::common::Sandbox;

/// Thousands of years, by dozens of congruences. `--seconds 0` ends the sample after one batch.
const HOPELESS: &str = "estimate x^3+y^3+z^3=33 --bound 4e12 --engine root --threads 1 --seconds 0";

/// Pages of a few milliseconds, and far too many for a sample to finish them.
const MANY_PAGES: &str =
    "estimate y^2=x^3+17 --bound 1e12 --range y=any --min-pages 1e7 --threads 1 --seconds 1";

#[test]
fn the_time_comes_before_a_few_lines_of_congruences() {
    let sandbox = Sandbox::new();
    let table = sandbox.output(HOPELESS);
    let (cost, method) = table.split_once("\ncase").unwrap();
    assert!(
        cost.contains("CPU time") && cost.contains("wall time"),
        "{table}"
    );
    assert_eq!(method.matches("x less").count(), 4, "{table}");

    let json = sandbox.json(HOPELESS);
    let congruences = json["cases"][0]["savings"].as_array().unwrap().len();
    let rest = format!("{} more congruences", congruences - 3);
    assert!(method.contains(&rest), "{table}");
}

#[test]
fn a_modulus_that_saves_nothing_is_only_in_the_json() {
    let sandbox = Sandbox::new();
    let search = "estimate a^6+b^6=c^6+d^6 --bound 1e5 --domain positive --engine hash --threads 1 --seconds 0";
    let json = sandbox.json(search);
    let cases = json["cases"].as_array().unwrap().iter();
    let mut savings = cases.flat_map(|case| case["savings"].as_array().unwrap());
    assert!(savings.any(|saving| saving["factor"].as_f64().unwrap() < 1.01));
    let table = sandbox.output(search);
    assert!(table.contains("x less"), "{table}");
    assert!(
        !table.contains(" 1.0x less") && !table.contains(" 1.00x less"),
        "{table}"
    );
}

#[test]
fn a_hopeless_search_is_called_so_and_one_page_has_no_spread() {
    let sandbox = Sandbox::new();
    let table = sandbox.output(HOPELESS);
    assert!(table.contains("out of reach"), "{table}");
    assert!(table.contains("unknown, since one page"), "{table}");
    let json = sandbox.json(HOPELESS);
    assert_eq!(json["out_of_reach"], true);
    assert_eq!(json["sampled_distinct_pages"], 1);
    assert!(json["cpu_seconds_low"].is_null() && json["cpu_seconds_high"].is_null());
}

#[test]
fn the_spread_of_the_sample_surrounds_the_estimate() {
    let sandbox = Sandbox::new();
    let json = sandbox.json(MANY_PAGES);
    let [low, mean, high] = ["cpu_seconds_low", "cpu_seconds", "cpu_seconds_high"]
        .map(|key| json[key].as_f64().unwrap());
    assert!(low < mean && mean < high, "{json:#}");
    assert_eq!(json["out_of_reach"], false);
    let table = sandbox.output(MANY_PAGES);
    assert!(table.contains("cheapest and the dearest"), "{table}");
}

#[test]
fn within_a_time_the_figures_are_of_the_largest_trial_that_fits() {
    let call = Sandbox::new()
        .call("estimate x^4+y^4=z^4+w^4 --within 20s --seconds 0.05 --threads 1 --json")
        .expect(0, "To 100: about");
    let json: serde_json::Value = serde_json::from_str(&call.stdout).unwrap();
    let bound = json["bound"].as_u64().unwrap();
    assert!(bound > 1000, "{call:?}");
    assert!(json["wall_seconds"].as_f64().unwrap() <= 20.0, "{call:?}");
    let trials = call.stderr.replace(',', "");
    assert!(trials.contains(&format!("To {bound}: about")), "{call:?}");
}

#[test]
fn within_says_why_no_bound_serves() {
    let sandbox = Sandbox::new();
    for (arguments, cause) in [
        ("x^3+y^3=z^3+w^3 --within 0s", "no bound fits"),
        ("x^3+y^3=z^3+w^3 --within 2", "with its unit"),
        (
            "x^3+y^3=z^3+w^3 --within 1h --engine sieve",
            "error: the sieve",
        ),
        (
            "x^2=y^3 --within 1h --range x=1..9 --range y=any",
            "its own range",
        ),
    ] {
        sandbox
            .call(&format!("estimate {arguments}"))
            .expect(2, cause);
    }
}

#[test]
fn the_memory_of_the_solutions_is_counted() {
    // 250,000 orbits of three values take 48 bytes each, at the least.
    let search = "estimate x+y=z --bound 1000 --all --threads 1 --seconds 10";
    let json = Sandbox::new().json(search);
    let [solutions, all] =
        ["solution_bytes", "memory_bytes"].map(|key| json[key].as_u64().unwrap());
    assert!(
        12_000_000 < solutions && solutions < all && all < 200_000_000,
        "{json:#}"
    );
    assert_eq!(json["solutions_exceed_memory"], false);
}
