//! Part-done runs written by earlier releases must stay resumable.
//! `docs/checkpoints.md` says how to add one.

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
    for run in runs {
        println!("resuming {}", run.display());
        let expected = fs::read_to_string(run.with_extension("txt")).unwrap();
        let sandbox = Sandbox::new();
        sandbox.copy_in(&run, DIR);
        let status = sandbox.json("status");
        assert!(status["pages_done"] != 0 && status["complete"] == false);

        let resumed = sandbox.call("resume").expect(0, "Resuming");
        assert!(!resumed.stderr.contains("warning"), "{resumed:?}");
        assert_eq!(resumed.stdout, expected);
        sandbox
            .call(&format!("verify {DIR} --all"))
            .expect(0, "Verified");
    }
}
