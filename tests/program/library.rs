//! The library as another crate uses it.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use diosearch::{Error, Format, Kernel, Limits, Plan, Recompute, Run, Status};

#[test]
fn a_built_plan_is_the_plan_of_the_same_keys() {
    let built = Plan::builder("x^2 + y^2 = z^2")
        .bound(30)
        .domain("positive")
        .range("x", -5..=20)
        .any("z")
        .primitive(false)
        .trivial(true)
        .expand(true)
        .engine("m")
        .congruences("none")
        .min_pages(7)
        .build();
    let parsed = Plan::parse(
        "equation = 'x^2 + y^2 = z^2'\nbound = 30\ndomain = 'positive'\nprimitive = false\ntrivial = true
         expand = true\nengine = 'm'\ncongruences = 'none'
         [ranges]\nx = [-5, 20]\nz = 'any'\n[tuning]\nmin_pages = 7",
    );
    let claim = |plan: Plan| plan.solve(&Limits::default()).unwrap().claim().unwrap();
    assert_eq!(claim(built.unwrap()), claim(parsed.unwrap()));

    let refusal = Plan::builder("x = y")
        .bound(5)
        .domain("postive")
        .build()
        .unwrap_err();
    assert!(matches!(refusal, Error::Usage(words) if words.contains("positive")));
}

#[test]
fn conditions_add_up_and_names_may_be_declared_last() {
    let plan = Plan::builder("x + y = total")
        .parameter("total", 7..=7)
        .condition("x > 1")
        .condition("x < y")
        .show("product", "x*y")
        .bound(9)
        .variables(&["total", "x", "y"]);
    let run = plan.build().unwrap().solve(&Limits::default()).unwrap();
    assert_eq!(run.columns(), ["total", "x", "y", "product"]);
    assert_eq!(Vec::from_iter(run.solutions()), [[7, 3, 4], [7, 2, 5]]);
}

#[test]
fn progress_is_reported_from_the_start_to_the_last_page() {
    let heard = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&heard);
    let limits = Limits::default().on_progress(move |progress| log.lock().unwrap().push(progress));
    let plan = Plan::builder("x^4 + y^4 = z^4 + w^4")
        .bound(300)
        .min_pages(5)
        .build();
    let run = plan.unwrap().solve(&limits).unwrap();

    let heard = heard.lock().unwrap();
    let (first, last) = (heard[0], heard[heard.len() - 1]);
    assert!(heard.is_sorted_by_key(|progress| progress.pages_done));
    assert_eq!((first.pages_done, first.time_left), (0, None));
    assert_eq!((last.pages_done, last.solutions), (run.pages_total(), 3));
}

#[test]
fn the_public_types_can_cross_threads_and_panics() {
    fn crosses<T: Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe>(value: T) -> T {
        value
    }
    let (plan, limits) = crosses((
        Plan::builder("x^2 + y^2 = 25").bound(5).build().unwrap(),
        Limits::default(),
    ));
    let run = std::thread::spawn(move || crosses(plan.solve(&limits).unwrap()))
        .join()
        .unwrap();
    assert_eq!(run.solutions().count(), 2);
}

#[test]
fn shards_are_merged_verified_and_reported() {
    let (scratch, heard) = (
        tempfile::tempdir().unwrap(),
        Arc::new(Mutex::new(String::new())),
    );
    let (path, log) = (|name: &str| scratch.path().join(name), Arc::clone(&heard));
    let limits = Limits::default().on_warning(move |text| log.lock().unwrap().push_str(text));
    let plan = Plan::builder("x^4 + y^4 = z^4 + w^4")
        .bound(300)
        .min_pages(6)
        .build()
        .unwrap();
    let shards = [path("0"), path("1")];

    plan.run_shard(0, 2, &shards[0], &limits).unwrap();
    assert!(
        !Run::merge(&shards[..1], path("all"), &limits)
            .unwrap()
            .is_complete()
    );
    assert!(heard.lock().unwrap().contains("absent: shard 1 of 2"));
    plan.run_shard(1, 2, &shards[1], &limits).unwrap();
    let whole = plan.solve(&limits).unwrap();
    assert_eq!(
        Run::merge(&shards, path("all"), &limits).unwrap().claim(),
        whole.claim()
    );
    assert!(matches!(
        plan.run_shard(2, 2, path("2"), &limits),
        Err(Error::Usage(_))
    ));

    let status = Status::read(&shards, &limits).unwrap();
    assert!(!status.is_running() && status.run().digest() == whole.digest());
    status.write_report(path("page.html")).unwrap();
    assert!(
        std::fs::read_to_string(path("page.html"))
            .unwrap()
            .contains(&whole.digest())
    );

    let portable = limits.kernel(Kernel::Portable).unwrap();
    let verify = || Run::verify(path("all"), Recompute::All, &portable);
    let mut csv = Vec::new();
    verify().unwrap().write(&mut csv, Format::Csv).unwrap();
    assert!(csv.starts_with(b"x,y,z,w\n59,158,133,134\n"));
    let mut journal = std::fs::read(path("all/journal")).unwrap();
    let middle = journal.len() / 2;
    journal[middle] ^= 1;
    std::fs::write(path("all/journal"), journal).unwrap();
    assert!(matches!(verify(), Err(Error::Integrity(_))));
}

#[test]
fn an_estimate_finds_the_bound_for_a_time() {
    let plan = Plan::builder("x^4 + y^4 = z^4 + w^4")
        .bound(100)
        .build()
        .unwrap();
    let (time, limits) = (Duration::from_secs(3), Limits::default());
    let estimate = plan
        .estimate_within(time, Some(Duration::ZERO), &limits)
        .unwrap();
    assert!(estimate.wall_time().unwrap() <= time);
    let figures: serde_json::Value = serde_json::from_str(&estimate.to_json()).unwrap();
    assert!(figures["bound"].as_u64().unwrap() > 100 && figures["engine"] == estimate.engine());
}

#[test]
fn messages_name_methods_and_no_flags() {
    let refusal = Plan::builder("x^2 = ±y").build().unwrap_err().to_string();
    assert!(
        refusal.contains(r#"`parameter_list("s", "-1,1")`"#),
        "{refusal}"
    );
    let open = Plan::builder("x + y = z")
        .bound(5)
        .any("x")
        .any("y")
        .build();
    let refusal = open.unwrap().solve(&Limits::default()).unwrap_err();
    assert!(
        refusal.to_string().ends_with("a condition such as x >= 0"),
        "{refusal}"
    );
    let refusal = Run::open("no such run").unwrap_err().to_string();
    assert!(refusal.contains("`Plan::run`"), "{refusal}");
}

#[test]
fn an_iterator_gives_the_rows_of_solve_in_their_order() {
    for keys in [
        "equation = 'x^3 + y^3 = z^3 + w^3'\nbound = 150",
        "equation = 'x + 2y = 3z'\nbound = 40\nall = true",
        "equation = 'y^2 = x^3 + 17'\nbound = 1e9\nranges.y = 'any'\nshow.q = 'y/(x - 2)'",
        // The least boxes hold the last rows.
        "equation = 'z = 1000 - x^2 - 2y^2'\nbound = 30\nranges.z = 'any'",
        "equation = 'x^3 + y^3 = 7'\ndomain = 'rationals'\nbound = 500",
        // Only the whole search can prove that there are no more.
        "equation = '4/10007 = 1/x + 1/y + 1/z'\nwhere = '0 < x <= y <= z'",
        "equation = 'x^2 + y^2 = n'\nfor.n = '1..40'\ntuning.min_pages = 20",
        "equation = 'x^2 + y^2 = n'\nfor.n = '1..70'\ncount = true",
        "equation = 'x^2 + y^2 = n'\nfor.n = '1..9'\nmissing = true",
        "equation = 'x*y = 360'\nsort = 'x - y'",
        "equation = 'x + 2y = 3z + 1'\nlimit = 3000",
        "equation = 'x^2 + y^2 = 3'",
    ] {
        let (plan, limits) = (Plan::parse(keys).unwrap(), Limits::default());
        let rows = plan
            .solutions(&limits)
            .map(|row| row.unwrap().texts().to_vec());
        assert!(rows.eq(plan.solve(&limits).unwrap().rows()), "{keys}");
    }
}

#[test]
fn an_iterator_gives_its_rows_long_before_the_search_would_end() {
    let first = |keys: &str, count: usize| {
        let rows = Plan::parse(keys).unwrap().solutions(&Limits::default());
        Vec::from_iter(rows.take(count).map(|row| row.unwrap().to_string()))
    };
    let biquadrates = ["(59, 158, 133, 134)", "(7, 239, 157, 227)"];
    for bound in ["", "bound = 1e7", "bound = 1e30"] {
        assert_eq!(
            first(&format!("equation = 'x^4 + y^4 = z^4 + w^4'\n{bound}"), 2),
            biquadrates
        );
    }
    // The last of all, as far as anyone knows.
    assert_eq!(
        first("equation = 'n! + 1 = m^2'\nranges.m = '0..'", 3)[2],
        "(7, 71)"
    );
    // Open ranges count towards the height if nothing else confines them.
    let pell = "equation = 'x^2 - 2y^2 = 1'\nranges = { x = '2..', y = '..0' }";
    assert_eq!(first(pell, 2), ["(3, -2)", "(17, -12)"]);
    let listed = Plan::parse(&format!("{pell}\nlimit = 2")).unwrap();
    let solved = listed.solve(&Limits::default()).unwrap();
    assert_eq!(Vec::from_iter(solved.solutions()), [[3, -2], [17, -12]]);
    // Each value has rows without end.
    let rows = first("equation = 'x + y = n*z + 1'\nfor.n = '2..3'", 200);
    assert!(rows.iter().any(|row| row.starts_with("(3, ")));
}

#[test]
fn an_iterator_that_is_stopped_says_how_far_it_has_come() {
    let plan = Plan::parse("equation = 'x^3 + y^3 + z^3 = 33'").unwrap();
    let mut rows = plan.solutions(&Limits::default().max_time(Duration::from_secs(1)));
    let stop = rows.next().unwrap();
    assert!(
        matches!(stop, Err(Error::Unfinished(words)) if words.starts_with("stopped at the time limit"))
    );
    assert!(rows.next().is_none());
}
