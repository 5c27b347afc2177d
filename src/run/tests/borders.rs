//! The borders of all stored runs are pinned here, since pages of format version 1 and of sweeps carry no hash of them.
//!
//! If this test fails, the change would make old runs skip tuples. Keep the old way of cutting for
//! the old definitions; never change a pinned value.

use super::*;
use crate::engine::registry;
use crate::engine::shared::borders::Borders;

/// `tests/borders` has layouts that are too large to finish in a test.
const PINNED: &str = include_str!("../../../tests/borders/pinned.txt");

/// For a sweep: which pages each search has, and where it cuts them.
fn borders_of(run: &RunState) -> u64 {
    let Some(sweep) = &run.sweep else {
        return crate::sweep::borders(&run.question, &run.layout().unwrap()).unwrap();
    };
    let mut borders = Borders::default();
    for bundle in sweep.bundles() {
        for place in bundle.tasks {
            let task = &sweep.tasks[place];
            let search = run
                .question
                .search_at(task.number, task.height.as_ref())
                .unwrap();
            let own = registry::borders(&search, &sweep.layout_of(place).layout()).unwrap();
            borders.note(&run.question.values()[task.number]);
            borders.note([bundle.pages.start, bundle.pages.end, own]);
        }
    }
    borders.hash()
}

#[test]
fn every_old_run_is_cut_where_its_release_cut_it() {
    let mut actual = Vec::new();
    for folder in ["checkpoints/published", "tests/borders", "tests/fixtures"] {
        for entry in std::fs::read_dir(in_repository(folder)).unwrap() {
            let entry = entry.unwrap();
            if entry.path().is_dir() {
                let run = RunState::open(&entry.path()).unwrap();
                let borders = borders_of(&run);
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

/// The checksum of these pages covers every survivor, so it differs if a page gains or loses a few lines.
fn assert_old_pages_hold_their_points(name: &str, pages: u64) {
    let directory = in_repository("tests/borders");
    assert_eq!(
        recomputed(&directory.join(name), &Settings::default()),
        Ok((pages, 0))
    );
}

#[test]
fn short_pages_that_take_turns_at_ten_billion_hold_the_points_that_their_release_gave_them() {
    assert_old_pages_hold_their_points("divisor-forms-1e10-short-pages", 18);
}

#[test]
#[ignore = "two pages of full length"]
fn usual_pages_that_take_turns_at_ten_billion_hold_the_points_that_their_release_gave_them() {
    assert_old_pages_hold_their_points("divisor-forms-1e10-begun", 2);
}

/// A later release that would cut the same definition elsewhere.
fn moved() -> Settings {
    let mut settings = sound();
    settings.engines.borders = |_, _| Ok(0);
    settings
}

#[test]
fn a_build_with_other_borders_neither_continues_nor_verifies_a_run() {
    let scratch = tempfile::tempdir().unwrap();
    let directory = scratch.path();
    assert_fails(run_in(directory, &plan(""), &at_most(4)), 75, "");
    assert_fails(run_in(directory, &plan(""), &moved()), 3, "other borders");
    assert_fails(verify_all(directory, &moved()), 3, "other borders");
    // The hash is in the journal, so it outlives the snapshot.
    std::fs::remove_file(directory.join("snapshot")).unwrap();
    assert_fails(run_in(directory, &plan(""), &moved()), 3, "other borders");
    let run = run_in(directory, &plan(""), &sound()).unwrap();
    assert_eq!(result_of(&run), undisturbed());
    assert_eq!(Vec::from_iter(run.builds()), [(Some(BUILD), 10)]);
}

#[test]
fn shards_with_different_borders_are_not_merged() {
    let scratch = tempfile::tempdir().unwrap();
    let shards = [(0, sound()), (1, moved())].map(|(index, settings)| {
        let directory = scratch.path().join(index.to_string());
        let shard = Shard { index, count: 2 };
        run_shard(&directory, &plan(""), shard, &settings).unwrap();
        directory
    });
    assert_fails(
        merge_into(&shards, &scratch.path().join("all")),
        3,
        "different borders",
    );
}

#[test]
fn a_key_from_a_later_release_is_refused() {
    let scratch = tempfile::tempdir().unwrap();
    let run = RunState::open(&in_repository("tests/fixtures/hash-root")).unwrap();
    let with_key =
        |json: &str, after: &str| json.replacen(after, &format!("{after}\"novel\":1,"), 1);
    let (mut search, mut definition) = (run.header.clone(), run.header.clone());
    search.search = with_key(&search.search, "{");
    definition.definition = with_key(&definition.definition, "{\"root\":{");
    for header in [search, definition] {
        let disk = Directory::open(scratch.path()).unwrap();
        Store::create(&disk, &header, &run.notes).unwrap();
        assert_fails(
            resume_in(scratch.path(), &Settings::default()),
            3,
            "unknown field `novel`",
        );
    }
}
