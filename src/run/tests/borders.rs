//! The pages of format version 1 carry no fingerprint of their borders, so these are pinned here.
//!
//! If this test fails, the change would make old runs skip tuples. Keep the old way of cutting for
//! the old definitions; never change a pinned value.

use super::*;

/// `tests/borders` has large layouts by the first release, each with no page done.
const PINNED: &str = include_str!("../../../tests/borders/pinned.txt");

#[test]
fn every_old_run_is_cut_where_its_release_cut_it() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut actual = Vec::new();
    for folder in ["checkpoints/published", "tests/borders", "tests/fixtures"] {
        for entry in std::fs::read_dir(root.join(folder)).unwrap() {
            let entry = entry.unwrap();
            if entry.path().is_dir() {
                let run = Run::open(&entry.path()).unwrap();
                let borders = crate::engine::borders(&run.search, &run.layout().unwrap()).unwrap();
                actual.push(format!(
                    "{borders:016x} {folder}/{}",
                    entry.file_name().display()
                ));
            }
        }
    }
    actual.sort_by(|a, b| a[16..].cmp(&b[16..]));
    assert!(
        actual.iter().eq(PINNED.lines()),
        "now:\n{}",
        actual.join("\n")
    );
}
