//! The ranges that `any` implies.

use super::{assert_refused, search, search_in, tuples_in};
use crate::equation::SignedPermutation;

#[test]
fn simple_implied_ranges_are_tight() {
    assert_eq!(
        search("y^2=x^3+17", 100, &["y=any"]).ranges(),
        [(-1000, 1000), (-100, 100)]
    );
    assert_eq!(search("y^3=x^2+8", 1000, &["y=any"]).ranges()[0], (2, 100));
    assert_eq!(
        search("x^2+y^2=z^3", 100, &["x=any", "y=any"]).ranges()[..2],
        [(-1000, 1000); 2]
    );
    assert_eq!(search("xy=z^2+1", 3, &["y=any"]).ranges()[1], (-10, 10));
    assert_eq!(
        search("y=x^2", 10i128.pow(18), &["y=any"]).ranges()[0],
        (0, 10i128.pow(36))
    );
    let positive = search_in("positive", "y^2=x^3+17", 100, &["y=any"]);
    assert_eq!(positive.unwrap().ranges()[0], (5, 1000));
}

#[test]
fn definite_forms_confine_all_their_variables() {
    // The ellipse reaches to sqrt(4/3) * 1000.
    let (low, high) = search("x^2+xy+y^2=z^2", 1000, &["x=any", "y=any"]).ranges()[0];
    assert!(
        low == -high && (1154..1400).contains(&high),
        "{low}..{high}"
    );
    let ternary = search(
        "x^2+y^2+z^2+xy+yz-7x=w^3",
        100,
        &["x=any", "y=any", "z=any"],
    );
    assert!(
        (1000..3000).contains(&ternary.ranges()[1].1),
        "{:?}",
        ternary.ranges()
    );
}

#[test]
fn a_range_without_a_proof_stays_open() {
    for (equation, ranges) in [
        ("x^2-2y^2=1", &["x=any", "y=any"][..]),
        ("xy=z^2-1", &["x=any"]),
        ("x^2+2xy+y^2=z", &["x=any", "y=any"]),
        ("x=y^19", &["x=any"]),
    ] {
        assert!(!search(equation, 100, ranges).is_small(), "{equation}");
    }
}

#[test]
fn a_search_without_solutions_still_has_ranges() {
    assert_eq!(
        search("y^2+x^2=-1", 5, &["y=any"]).ranges(),
        [(0, 0), (-5, 5)]
    );
}

#[test]
fn a_free_variable_is_exchanged_only_with_a_free_one() {
    let exchange = SignedPermutation::exchange(2, 0, 1, false);
    assert!(!search("x^2+y^2=25", 5, &["y=any"]).is_symmetry(&exchange));
    assert!(search("x^2+y^2=25", 5, &["x=any", "y=any"]).is_symmetry(&exchange));
}

#[test]
fn implied_ranges_lose_no_solution() {
    let monomials = [
        "x", "y", "x^2", "y^2", "x*y", "x^3", "x^2*y", "y^4", "x^4", "x^2*y^2",
    ];
    let mut rng = fastrand::Rng::with_seed(4);
    let (mut proved, mut both, mut solutions) = (0, 0, 0);
    for _ in 0..600 {
        let mut terms: Vec<String> = vec![["0xy", "x^2+y^2", "x^4+2y^4"][rng.usize(..3)].into()];
        let choices = [5, monomials.len()][rng.usize(..2)];
        terms.extend(
            (0..rng.usize(1..4))
                .map(|_| format!("{}*{}", rng.i32(-3..=3), monomials[rng.usize(..choices)])),
        );
        let text = format!(
            "{} = {}*z^{} + {}",
            terms.join("+"),
            rng.i32(-4..=4),
            rng.u32(1..4),
            rng.i32(-9..30)
        );
        let free = [&["x=any"][..], &["y=any"], &["x=any", "y=any"]][rng.usize(..3)];
        let (domain, least) =
            [("integers", -20), ("integers", -20), ("positive", 1)][rng.usize(..3)];
        let Ok(search) = search_in(domain, &text, 3, free) else {
            continue;
        };
        proved += 1;
        both += free.len() - 1;
        let wide: Vec<_> = (0..3)
            .map(|v| {
                if search.instance().is_free(v) {
                    (least, 20)
                } else {
                    search.ranges()[v]
                }
            })
            .collect();
        for tuple in tuples_in(&wide)
            .iter()
            .filter(|tuple| search.equation().is_solution(tuple))
        {
            let inside = tuple
                .iter()
                .zip(search.ranges())
                .all(|(x, (low, high))| low <= x && x <= high);
            assert!(inside, "{text}: {tuple:?} is outside {:?}", search.ranges());
            solutions += 1;
        }
    }
    assert!(
        proved > 100 && both > 20 && solutions > 200,
        "{proved} {both} {solutions}"
    );
}

#[test]
fn a_value_at_which_a_condition_is_too_long_is_refused_and_not_dropped() {
    let text = "equation = \"x = y\"\nbound = 1e6\nwhere = \"x >= 1000000, 2^x > 5\"";
    assert_refused(crate::plan::Plan::parse(text), "100,000 digits");
}
