//! The finished runs that ship with the project must open, and their solutions must hold.
//! scripts/check/published recomputes pages of them.

use std::fs;
use std::path::Path;

use crate::common::*;

#[test]
fn every_published_run_is_complete_and_its_solutions_hold() {
    let published = Path::new(env!("CARGO_MANIFEST_DIR")).join("checkpoints/published");
    let mut counts = Vec::new();
    for entry in fs::read_dir(published).unwrap() {
        let entry = entry.unwrap();
        let sandbox = Sandbox::new();
        sandbox.copy_in(&entry.path(), DIR);
        sandbox
            .call(&format!("verify {DIR} --sample 0"))
            .expect(0, "by a complete search");
        let solutions = sandbox.json("status")["solutions"].as_u64().unwrap();
        counts.push(format!("{} {solutions}", entry.file_name().display()));
    }
    counts.sort();
    assert_eq!(
        counts,
        [
            "biquadrates-1e6 516",
            "cross-check-1e7 1",
            "cross-check-1e8 1",
            "euler 9",
            "euler-1e9 15",
            "euler-2e9 19",
            "paper 1",
            "powers-4-1-4 4963",
            "powers-6-1-5 0",
            "powers-6-1-5-more 0",
            "powers-6-2-2 0",
            "record-1e9 1",
            "record-3e8 1",
            "record-5e8 1"
        ]
    );
}
