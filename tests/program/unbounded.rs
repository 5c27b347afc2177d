//! Questions without a bound, with a limit, or with numbers of any size.

use crate::common::*;

fn solve(arguments: &str) -> Ended {
    Sandbox::new().call(&format!("solve {arguments}"))
}

fn rows(ended: &Ended) -> Vec<&str> {
    ended.stdout.lines().collect()
}

/// The height in a claim that ends like `up to height 1,234, by …`.
fn claimed_height(ended: &Ended) -> i128 {
    let (_, rest) = ended.stderr.rsplit_once("up to height ").unwrap();
    let number = rest.split(' ').next().unwrap();
    number.replace(',', "").parse().unwrap()
}

#[test]
fn a_finite_question_is_claimed_at_any_size_with_its_reason() {
    for (arguments, expected) in [
        ("x^2+y^2=25 --domain positive", &["(3, 4)"][..]),
        ("b^4=16 --all", &["(-2)", "(2)"]),
        ("x+y=10;x-y=2", &["(6, 4)"]),
        ("xy=15 --where 0<x<y", &["(3, 5)", "(1, 15)"]),
        ("1/x+1/y=1/3 --domain positive", &["(6, 6)", "(4, 12)"]),
        ("xyz=x+y+z --domain positive", &["(1, 2, 3)"]),
        ("x^2-34y^2=-1", &[]),
        ("x^2-y^2=7 --limit 5", &["(4, 3)"]),
    ] {
        let ended = solve(arguments).expect(0, "of any size");
        assert_eq!(rows(&ended), expected, "{arguments}");
        assert!(ended.stderr.contains("finite since"), "{ended:#?}");
    }
}

#[test]
fn any_other_is_listed_and_claimed_up_to_a_height() {
    let line = solve("2x+3y=1").expect(0, "larger solutions may exist");
    assert_eq!(rows(&line).len(), 100);
    let height = claimed_height(&line);
    let within = solve(&format!("2x+3y=1 --bound {height}")).expect(0, "exactly");
    assert!(rows(&within).len() >= 98 && line.stdout.starts_with(&within.stdout));

    let curve = solve("y^2=x^3+17 --domain positive --max-time 2s").expect(0, "no other up to");
    let height = claimed_height(&curve);
    let within = solve(&format!(
        "y^2=x^3+17 --domain positive --bound {}",
        height.min(1 << 30)
    ));
    assert_eq!(curve.stdout, within.expect(0, "exactly").stdout);

    let thue = solve("x^3-2y^3=1 --max-time 1s").expect(0, "no other up to height 10^");
    assert_eq!(rows(&thue), ["(-1, -1)", "(1, 0)"]);
    let first = solve("x^2-2y^2=1 --domain positive --first").expect(0, "first solution");
    for ended in [line, curve, thue, first] {
        assert!(!ended.stderr.contains("any size"), "{ended:#?}");
    }
}

#[test]
fn a_plan_and_a_count_need_a_bound_a_limit_or_a_proof() {
    solve("x^2-2y^2=1 --count").expect(2, "bound");
    solve("x^2-2y^2=1 --sort x+y").expect(2, "bound");
    let endless = Sandbox::with_plan("equation = 'x^2 - 2y^2 = 1'");
    endless.call(RUN).expect(2, "bound");
    assert!(diosearch::Run::open(endless.path(DIR)).is_err());
    for plan in [
        "equation = 'x^2 - 2y^2 = 1'\nlimit = 80",
        "equation = 'x^2 - 2y^2 = 1'\nbound = 1e60",
        "equation = 'x^2 + y^2 = 5^158'",
    ] {
        let sandbox = Sandbox::with_plan(plan);
        let output = sandbox.output(RUN);
        assert!(
            (79..=80).contains(&output.lines().count()),
            "{plan}\n{output}"
        );
        assert_eq!(sandbox.result(DIR).0, output);
        sandbox.output(&format!("verify {DIR} --all"));
        sandbox.output(&format!("report {DIR} --out report.html"));
        sandbox.json("estimate --plan search.toml --seconds 0");
    }
}

#[test]
fn a_limit_holds_for_each_value() {
    let pell = solve("x^2-Dy^2=1 --for D=2..5 --domain positive --limit 2").expect(0, "D = 4");
    let expected = "(2, 3, 2)\n(2, 17, 12)\n(3, 2, 1)\n(3, 7, 4)\n(5, 9, 4)\n(5, 161, 72)\n";
    assert_eq!(pell.stdout, expected);
    solve("x=y --limit 0").expect(2, "1 or more");
    solve("x=y --limit 2 --first").expect(2, "one of them");
    solve("x=y --limit 2 --count").expect(2, "`limit` and `count`");
}

#[test]
fn bounds_ranges_rows_and_counts_have_any_size() {
    let zeros = "0".repeat(60);
    let window = solve("y=x^2 --range x=1e60..1e60+1 --range y=any").expect(0, "10^60 <= x");
    assert_eq!(rows(&window)[0], format!("(1{zeros}{zeros}, 1{zeros})"));
    assert_eq!(rows(&window).len(), 2);
    // The stand-ins for such ends must not make these ranges look alike.
    let apart = solve("x-y=0 --range x=1e60..1e60+5 --range y=1e60+4..1e60+9").expect(0, "");
    assert_eq!(rows(&apart).len(), 2);
    let count = solve("3x+5y=7 --bound 1e60 --all --count").expect(0, "");
    assert_eq!(count.stdout, format!("(4{})\n", &zeros[1..]));
    solve("x^2-2y^2=1 --bound 1e1000 --where x>y>0 --count").expect(0, "exactly 1,306");
    solve("x=y --bound 2e1000").expect(2, "1000");
    solve("x^5+y^4+xy=z^7 --bound 1e100").expect(2, "10^30");
}

#[test]
fn a_variable_may_cancel_or_be_only_declared_and_a_sweep_needs_none() {
    assert_eq!(
        rows(&solve("x+y=y+1 --bound 1 --all")),
        ["(1, 0)", "(1, -1)", "(1, 1)"]
    );
    assert_eq!(
        rows(&solve("x=1 --variables x,t --bound 2 --domain positive")),
        ["(1, 1)", "(1, 2)"]
    );
    assert_eq!(
        rows(&solve("n^2=2^n --for n=1..9").expect(0, "")),
        ["(2)", "(4)"]
    );
    assert_eq!(
        rows(&solve("n^2=4 --for n=1..3 --count")),
        ["(1, 0)", "(2, 1)", "(3, 0)"]
    );
    solve("1+1=2").expect(2, "no variable");
}

#[test]
fn a_factoring_out_of_reach_gets_no_claim() {
    // Both factors are prime.
    let hard = "xy=(10^60+7)(10^61+93)";
    let refused = solve(hard).expect(2, "factor");
    assert!(refused.stdout.is_empty() && !refused.stderr.contains("digest"));
    let few = solve(&format!("{hard} --range x=1..1000 --range y=any")).expect(0, "exactly 1 ");
    assert_eq!(rows(&few).len(), 1);
}

#[test]
fn a_linear_equation_in_many_variables_is_counted() {
    let coins = solve("a+2b+5c+10d+20f+50g+100h=200 --domain nonnegative --count --max-time 60s");
    assert_eq!(rows(&coins.expect(0, "of any size")), ["(73681)"]);
}

#[test]
fn an_obstruction_is_named_as_the_reason_for_any_size() {
    solve("x^3+y^3+z^3=4 --first").expect(0, "obstruction modulo 9");
}
