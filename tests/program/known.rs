//! Published results, through the real program.

use crate::common::*;

fn solve(arguments: &str) -> Vec<Vec<i64>> {
    serde_json::from_str(&Sandbox::new().output(&format!("solve {arguments} --format gp"))).unwrap()
}

#[test]
fn thirty_three_sums_of_two_fourth_powers_in_two_ways() {
    let solutions = solve("x^4+y^4=z^4+w^4 --bound 1e4");
    assert_eq!(solutions.len(), 33);
    assert_eq!(solutions[0], [59, 158, 133, 134]);
    assert!(solutions.is_sorted_by_key(|solution| *solution.iter().max().unwrap()));
    let sum = |pair: &[i64]| pair[0].pow(4) + pair[1].pow(4);
    assert!(solutions.iter().all(|s| sum(&s[..2]) == sum(&s[2..])));
}

#[test]
fn lander_and_parkin() {
    let solutions = solve("a^5+b^5+c^5+d^5=e^5 --bound 250 --domain positive");
    assert_eq!(solutions, [[27, 84, 110, 133, 144]]);
}

#[test]
fn the_eight_integral_points_of_a_mordell_curve() {
    let points = [
        [3, -2],
        [4, -1],
        [5, 2],
        [9, 4],
        [23, 8],
        [282, 43],
        [375, 52],
        [378661, 5234],
    ];
    assert_eq!(solve("y^2=x^3+17 --bound 1e5 --range y=any"), points);
}

#[test]
fn fryes_counterexample_to_eulers_conjecture() {
    let solutions = solve("x^4+y^4+z^4=t^4 --bound 5e5");
    assert_eq!(solutions, [[95800, 217519, 414560, 422481]]);
}

#[test]
fn the_ten_projective_points_of_swinnerton_dyers_quartic() {
    let tuples = solve("x^4+2y^4=z^4+4w^4 --bound 1.5e6 --trivial --expand");
    assert_eq!(tuples.len(), 20);
    assert!(tuples.contains(&vec![1484801, -1203120, 1169407, -1157520]));
}

#[test]
fn the_selftest_passes_through_every_engine() {
    let ended = Sandbox::new().call("selftest").expect(0, "checks passed");
    let passed = |engine: &str| {
        let mut lines = ended.stderr.lines();
        lines.any(|line| {
            line.split_whitespace()
                .take(3)
                .eq(["ok", engine, "portable"])
        })
    };
    for engine in ["hash", "root", "divisor", "sieve", "h", "h64", "m", "h64b"] {
        assert!(passed(engine), "{engine}");
    }
}

#[test]
fn forty_sums_of_four_fourth_powers_begin_with_norries() {
    let search = "a^4+b^4+c^4+d^4=e^4 --bound 3e4 --domain positive";
    assert!(
        Sandbox::new()
            .output(&format!("estimate {search} --seconds 0"))
            .contains("a slice at a time")
    );
    let solutions = solve(search);
    assert_eq!(solutions[0], [30, 120, 272, 315, 353]);
    // OEIS A039664 has 11,757 as its fortieth term.
    assert_eq!(solutions[39][4], 11757);
}
