//! What `diosearch estimate` tells, and in which order.

mod common;

use common::Sandbox;

/// Thousands of years, by dozens of congruences. `--seconds 0` ends the sample after one batch.
const HOPELESS: &str = "estimate x^3+y^3+z^3=33 --bound 1e12 --engine root --threads 1 --seconds 0";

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
