//! `diosearch report`, on runs in every state.

use std::fs;

use crate::common::{DIR, RUN, SMALL_PLAN, Sandbox};

/// The page for `directories`, checked to be self-contained and free of broken numbers.
#[track_caller]
fn report(sandbox: &Sandbox, directories: &str) -> String {
    let call = format!("report {directories} --out page.html");
    sandbox.call(&call).expect(0, "Wrote page.html");
    let page = fs::read_to_string(sandbox.path("page.html")).unwrap();
    for unwanted in ["<script", "src=", "href=", "url(", "NaN", "checkpoints/"] {
        assert!(!page.contains(unwanted), "{unwanted} in {page}");
    }
    page
}

fn report_of_plan(plan: &str) -> String {
    let sandbox = Sandbox::with_plan(plan);
    sandbox.output(RUN);
    report(&sandbox, "")
}

/// The table of solutions, in the form in which `run` prints them.
fn listed(page: &str) -> String {
    let rows = page.lines().filter_map(|line| line.split_once("</th><td>"));
    let values = rows.map(|(_, cells)| cells.trim_end_matches("</td></tr>"));
    values
        .map(|values| format!("({})\n", values.replace("</td><td>", ", ")))
        .collect()
}

#[test]
fn a_finished_run_has_its_claim_solutions_plot_and_method() {
    let sandbox = Sandbox::with_plan(SMALL_PLAN);
    let solutions = sandbox.output(RUN);
    let page = report(&sandbox, DIR);
    let status = sandbox.json("status");
    let claim = status["claim"].as_str().unwrap();
    assert!(page.contains(&claim.replace('<', "&lt;").replace('"', "&quot;")));
    assert!(page.contains("x<sup>4</sup> + y<sup>4</sup>"));
    assert_eq!(listed(&page), solutions);
    // Four decades of height span 64 to 776, and 158 is the least height.
    let x = 64.0 + 712.0 * 158f64.log10() / 4.0;
    let dot = format!("cx=\"{x:.1}\" cy=\"264.0\" r=\"3\"><title>1 solution up to 158<");
    assert!(page.contains(&dot), "{page}");
    assert_eq!(page.matches("<circle").count(), solutions.lines().count());
    assert!(page.contains("--done:100%") && !page.contains("--done:0%"));
    assert!(page.contains("divides the work by"));
}

#[test]
fn an_unfinished_run_claims_nothing() {
    let sandbox = Sandbox::with_plan(SMALL_PLAN);
    sandbox.call(&format!("{RUN} --max-pages 7")).expect(75, "");
    let page = report(&sandbox, DIR);
    assert!(page.contains("Incomplete") && page.contains("there may be more solutions"));
    assert!(!page.contains("has exactly") && !page.contains("There is none"));
    assert_eq!(page.matches("--done:100%").count(), 7);
}

#[test]
fn shards_add_up_and_an_absent_one_is_named() {
    let sandbox = Sandbox::with_plan(SMALL_PLAN);
    sandbox.output(&format!("{RUN} --shard 0/2 --dir even"));
    sandbox.output(&format!("{RUN} --shard 1/2 --dir odd"));
    let half = report(&sandbox, "even");
    assert!(half.contains("Incomplete") && half.contains("absent: shard 1 of 2"));
    let whole = report(&sandbox, "even odd");
    assert!(whole.contains("has exactly"));
    assert_eq!(listed(&whole), sandbox.output(RUN));
}

#[test]
fn no_solutions_is_a_result() {
    let searched = report_of_plan("equation = 'x^3 + y^3 = z^3'\nbound = 100");
    assert!(
        searched.contains("has no non-trivial primitive solution") && searched.contains("Coverage")
    );
    let obstructed = report_of_plan("equation = 'x^2 + y^2 = 4z + 3'\nbound = 100");
    assert!(obstructed.contains("obstruction modulo 4") && !obstructed.contains("Coverage"));
    for page in [searched, obstructed] {
        assert!(page.contains("There is none.") && !page.contains("<svg"));
    }
}

#[test]
fn very_many_solutions_make_a_small_page() {
    let plan =
        "equation = 'x = y'\nbound = 50_000\nprimitive = false\ntrivial = true\nexpand = true";
    let page = report_of_plan(plan);
    assert!(page.contains("the first 1,000 of 100,001"));
    assert_eq!(listed(&page).lines().count(), 1000);
    assert!(page.len() < 100_000, "{} bytes", page.len());
}

#[test]
fn the_plot_counts_whole_orbits_and_reaches_beyond_the_bound() {
    let plan = "equation = 'y^2 = x^3 + 17'\nbound = 6000\nexpand = true\n[ranges]\ny = 'any'";
    assert!(report_of_plan(plan).contains("<title>16 solutions up to 378,661<"));
}

#[test]
fn damage_is_shown() {
    let sandbox = Sandbox::with_plan(SMALL_PLAN);
    sandbox.output(RUN);
    fs::write(sandbox.path(DIR).join("journal"), "").unwrap();
    let page = report(&sandbox, DIR);
    assert!(page.contains("Damaged checkpoint") && page.contains("Incomplete"));
}

#[test]
fn a_bad_target_is_refused_and_nothing_is_overwritten() {
    let sandbox = Sandbox::with_plan(SMALL_PLAN);
    let no_run = sandbox.call("report --out page.html");
    no_run.expect(2, "there is no run");
    sandbox.output(RUN);
    let before = sandbox.files(DIR);
    let onto_journal = sandbox.call(&format!("report --out {DIR}/journal"));
    onto_journal.expect(2, "is not a web page");
    assert_eq!(sandbox.files(DIR), before);
    let nowhere = sandbox.call("report --out absent/page.html");
    nowhere.expect(1, "cannot write absent/page.html");
}
