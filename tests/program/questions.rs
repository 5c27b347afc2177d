//! Conditions, parameters, `first` and `count`, through the real program.

use crate::common::*;

#[test]
fn first_without_a_bound_stops_and_resumes() {
    let plan = "equation = 'x^2 - 61y^2 = 1'\nfirst = true\nwhere = 'y > 0'\nengine = 'root'\n[ranges]\nx = '1..'";
    let (sandbox, mut stops) = (Sandbox::with_plan(plan), 0);
    while sandbox.call(&format!("{RUN} --max-pages 5")).code == Some(75) {
        assert!(sandbox.json("status")["claim"].is_null());
        stops += 1;
        assert!(stops < 100);
    }
    assert!(stops > 1);
    assert_eq!(sandbox.result(DIR), undisturbed(plan));
    let verified = sandbox.call(&format!("verify {DIR} --all"));
    verified.expect(
        0,
        "(1766319049, 226153980) with x >= 1 of any size and y unbounded, where y > 0",
    );
    sandbox
        .call(&format!("{RUN} --shard 0/2"))
        .expect(2, "they need a bound");
}

#[test]
fn a_count_needs_no_memory_for_its_solutions() {
    // Two numbers up to n have each sum from 2 to 2n in 1, 2, …, n, …, 2, 1 ways.
    let (n, search) = (
        120u64,
        "solve a+b=c+d --bound 120 --domain positive --all --memory 16MiB",
    );
    let expected = 2 * (1..n).map(|ways| ways * ways).sum::<u64>() + n * n;
    let sandbox = Sandbox::new();
    for threads in [1, 2] {
        assert_eq!(
            sandbox.output(&format!("{search} --count --threads {threads}")),
            format!("({expected})\n")
        );
    }
}

#[test]
fn the_closing_message_points_to_all_where_the_rules_may_hide_the_answer() {
    let sandbox = Sandbox::new();
    sandbox
        .call("solve x^2+y^2=z^2 --bound 9 --where x=6")
        .expect(0, "`--all`");
    let ended = sandbox.call("solve x^2+y^2=z^2 --bound 10 --where x=6,y>0,z>0 --all");
    assert!(
        ended.stdout == "(6, 8, 10)\n" && !ended.stderr.contains("`--all`"),
        "{ended:?}"
    );
}

#[test]
fn the_report_of_a_sweep_has_a_dot_or_a_ring_for_each_value() {
    let sandbox = Sandbox::with_plan(
        "equation = 'x^3 + y^3 = n z^3'\nbound = 100\ndomain = 'positive'\nfirst = true\n[for]\nn = [6, 13]",
    );
    sandbox
        .call(RUN)
        .expect(0, "no primitive solution for n = 8, 10, 11");
    sandbox.output(&format!("report {DIR} --out sweep.html"));
    let page = std::fs::read_to_string(sandbox.path("sweep.html")).unwrap();
    assert_eq!(
        (
            page.matches("<circle").count(),
            page.matches("<circle class=\"none\"").count()
        ),
        (8, 3)
    );
    assert!(page.contains("n = 12: least height 89"));
}

#[test]
fn long_values_within_the_limit_are_exact() {
    let search =
        "solve y=x+1 --range x=99990..100000 --range y=any --where (2^x)%7=1,(-1)^(x^9)=1 --all";
    assert_eq!(
        Sandbox::new().output(search),
        "(99991, 99990)\n(99997, 99996)\n"
    );
}

#[test]
fn questions_beyond_a_limit_are_refused() {
    let sandbox = Sandbox::new();
    for (arguments, words) in [
        ("x^2=y+n --for n=1..200000", "100000 searches"),
        (
            "x^2=y+n*m --for n=1..2000 --for m=1..2000 --where n=m",
            "1000000 values",
        ),
        ("x^2=y+n --for n=1..9 --where n>9", "leave no value"),
        ("x^2=y --for n=1..9", "neither the equation nor a condition"),
        ("x^n=y --for n=2,1/3", "for n = 1/3"),
        ("x^2=y --where ((x^100)^100)^100>0", "100,000 digits"),
        (
            "x^2=y --range x=1..1e6 --range y=any --where 2^x>y",
            "100,000 digits",
        ),
        ("x^2=y --show v=9^(9^(x+9))", "100,000 digits"),
        ("x^2=y --first --count", "give one of them"),
        ("x^2=y --count --sort x", "nothing to show or sort"),
        ("x^2=y --show x=2y", "another name"),
        (
            &format!("x^2=y {}", "--where x>0 ".repeat(101)),
            "at most 100",
        ),
        (
            "a^2+b^2+c^2+d^2+f^2+g^2+h^2+k^2+l^2=9 --where a>b",
            "symmetries",
        ),
    ] {
        sandbox
            .call(&format!("solve {arguments} --bound 5"))
            .expect(2, words);
    }
}

#[test]
fn each_restart_of_a_long_sweep_plans_further() {
    let sandbox = Sandbox::with_plan(
        "equation = 'x^4 + k y^4 = z^4 + w^4'\nbound = 3000\n[for]\nk = [1, 10000]",
    );
    let restart = || {
        let ended = sandbox
            .call(&format!("{RUN} --max-time 1s"))
            .expect(75, "of 10,000 searches planned");
        assert!(!ended.stderr.contains("warning"), "{ended:?}");
        let planned = ended.stderr.rsplit_once("time limit with ").unwrap().1;
        planned
            .split(' ')
            .next()
            .unwrap()
            .replace(',', "")
            .parse::<u64>()
            .unwrap()
    };
    assert!(restart() < restart());
    assert!(sandbox.json("status")["claim"].is_null());
}
