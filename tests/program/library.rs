//! The library as another crate uses it.

use std::sync::{Arc, Mutex};

use diosearch::{Error, Limits, Plan};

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
