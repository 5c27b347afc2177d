//! Part-done runs written by earlier releases must stay resumable.
//! `docs/developers/format.md` says how to add one.

mod common;

use std::fs;
use std::path::Path;

use common::*;

#[test]
fn every_old_run_resumes_to_its_expected_output() {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    let entries = fs::read_dir(fixtures)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let runs: Vec<_> = entries.filter(|path| path.is_dir()).collect();
    assert!(!runs.is_empty());
    // Most of the time is set-up on one thread.
    std::thread::scope(|scope| {
        for some in runs.chunks(runs.len().div_ceil(4)) {
            scope.spawn(|| some.iter().for_each(|run| resume_and_verify(run)));
        }
    });
}

fn resume_and_verify(run: &Path) {
    let expected = fs::read_to_string(run.with_extension("txt")).unwrap();
    let sandbox = Sandbox::new();
    sandbox.copy_in(run, DIR);
    let status = sandbox.json("status");
    assert!(
        status["pages_done"] != 0 && status["complete"] == false,
        "{run:?}"
    );

    let resumed = sandbox.call("resume").expect(0, "Resuming");
    assert!(!resumed.stderr.contains("warning"), "{resumed:?}");
    assert_eq!(resumed.stdout, expected, "{run:?}");
    sandbox
        .call(&format!("verify {DIR} --all"))
        .expect(0, "Verified");
}

#[test]
fn a_run_of_version_1_is_migrated_and_its_claim_names_the_checks_that_were_off() {
    let sandbox = Sandbox::new();
    sandbox.copy_in(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/sieve-euler"),
        DIR,
    );
    let versions =
        || ["journal", "snapshot"].map(|name| fs::read(sandbox.path(DIR).join(name)).unwrap()[8]);
    let old_pages = sandbox.pages_done();
    assert_eq!(versions(), [1, 1]);

    let closing = sandbox
        .call("resume")
        .expect(0, "newer pages had a patch recomputed")
        .stderr;
    let off = format!(
        "[checks that were off: the audit, on {old_pages} pages from a release that had none; the count of tuples"
    );
    assert!(closing.contains(&off), "{closing}");
    assert_eq!(versions(), [2, 2]);
    let builds = &sandbox.json("status")["builds"];
    assert!(builds[0]["build"].is_null() && builds[0]["pages"] == old_pages);
    assert!(
        builds[1]["build"]
            .as_str()
            .unwrap()
            .starts_with(env!("CARGO_PKG_VERSION"))
    );
}

/// Release 0.2.0 finished it, and claimed that there is no solution. (1, 1, 1, 1) is one.
#[test]
fn a_run_that_is_known_to_miss_solutions_opens_but_claims_nothing() {
    let sandbox = Sandbox::new();
    let run = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/missed-solutions");
    sandbox.copy_in(&run, DIR);
    for command in ["resume", "verify --sample 0", "status"] {
        let ended = sandbox.call(&format!("{command} {DIR}"));
        let ended = ended.expect(3, "search again in a new directory");
        assert!(!(ended.stdout + &ended.stderr).contains("has no"));
    }
}
