use super::{assert_refused, plan_of, search, search_in, try_search};
use crate::problem::{parse_integer, parse_memory};

#[test]
fn integers_are_read_exactly() {
    for text in [
        "1e8",
        "1E+08",
        "10^8",
        "10**8",
        "10⁸",
        "100_000_000",
        "100,000,000",
        "100 000 000",
        "100'000'000",
        "0.1e9",
        "1.000e8",
        "1×10^8",
        "$10^{8}$",
    ] {
        assert_eq!(parse_integer(text), Ok(100_000_000), "{text}");
    }
    assert_eq!(parse_integer("2^32-1"), Ok(4_294_967_295));
    assert_eq!(parse_integer("−2.5e6"), Ok(-2_500_000));
    assert_eq!(
        parse_integer("9.007199254740993e15"),
        Ok(9_007_199_254_740_993)
    );
}

#[test]
fn doubtful_integers_are_refused() {
    for text in [
        "",
        "2.5",
        "1e-3",
        "100.000",
        "1.000.000",
        "2,5e6",
        "1,500e3",
        "1,00",
        "10 00",
        "1e99",
        "1e99999999999",
        "1M",
        "inf",
        "9^9^9",
        "1/0",
    ] {
        assert!(parse_integer(text).is_err(), "{text}");
    }
}

#[test]
fn sizes_need_a_known_unit() {
    for (text, bytes) in [
        ("2GiB", 2 << 30),
        ("1.5 gib", 3 << 29),
        ("500M", 500 << 20),
        (" 2 g ", 2 << 30),
        ("2GB", 2_000_000_000),
        ("1073741824", 1 << 30),
    ] {
        assert_eq!(parse_memory(text), Ok(bytes), "{text}");
    }
    for text in [
        "",
        "GiB",
        "512",
        "0GiB",
        "-1GiB",
        "1,5GiB",
        "2 gigs",
        "1e30TB",
        "99999999999TB",
    ] {
        assert!(parse_memory(text).is_err(), "{text}");
    }
}

#[test]
fn ranges_replace_the_bound_and_the_domain() {
    let ranges = ["x₁ = -5..1e3", "Y=[2, 2^4]"];
    let found = search_in("Non-negative", "x_1^2 + y^2 = z^3", 10, &ranges);
    assert_eq!(found.unwrap().ranges(), [(-5, 1000), (2, 16), (0, 10)]);
    assert_eq!(
        search("x = X^2", 9, &["X=1..2"]).ranges(),
        [(-9, 9), (1, 2)]
    );
}

#[test]
fn without_a_bound_the_ranges_give_one_if_every_variable_has_one() {
    let plan = |ranges: &[&str]| plan_of(&[("equation", "y^2 = x^3 + 17")], ranges);
    assert_eq!(
        plan(&["x=-70..9", "y=any"])
            .unwrap()
            .question
            .bound()
            .unwrap()
            .0,
        70.into()
    );
    assert_eq!(plan(&["x=1..9"]).unwrap().question.bound(), None);
}

#[test]
fn a_bad_box_is_explained() {
    for (bound, ranges, cause) in [
        (-1, &[][..], "negative"),
        (9, &["x=0..10^1000+1"], "10^1000"),
        (9, &["x=5..1"], "empty"),
        (9, &["x=1-100"], "both ends"),
        (9, &["x=100"], "both ends"),
        (9, &["z=1..2"], "are x, y"),
        (9, &["x=1..2", "x=any"], "two ranges"),
    ] {
        assert_refused(try_search("x = y^2", bound, ranges), cause);
    }
}
