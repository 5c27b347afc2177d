//! The checks that stand between a faulty search and a false claim.

use super::super::state::read_existing;
use super::*;
use crate::checkpoint::PageRecord;
use crate::problem::EngineChoice;
use crate::run::selftest::known_answers;

/// Writes the run anew, with valid checksums, after `change` has had its way with the records.
pub(super) fn tamper(directory: &Path, change: impl Fn(&mut PageRecord)) {
    let disk = Directory::open(directory).unwrap();
    let contents = read_existing(&disk).unwrap();
    let mut records: Vec<_> = contents.records().collect();
    records.iter_mut().for_each(change);
    let mut store = Store::create(&disk, &contents.header, &contents.notes).unwrap();
    store.commit(&records, &contents.notes).unwrap();
}

fn finished(settings: &Settings) -> tempfile::TempDir {
    let scratch = tempfile::tempdir().unwrap();
    run_in(scratch.path(), &plan(""), settings).unwrap();
    scratch
}

#[test]
fn a_sound_run_is_verified() {
    let run = finished(&sound());
    for (recompute, pages) in [
        (Recompute::All, 10),
        (Recompute::Sample(4), 4),
        (Recompute::Sample(99), 10),
        (Recompute::Sample(0), 0),
    ] {
        let verified = verify(run.path(), recompute, &sound(), &mut |_| {}).unwrap();
        assert_eq!((verified.recomputed, verified.other_revision), (pages, 0));
    }
}

#[test]
fn a_tampered_record_is_caught_despite_its_checksum() {
    type Tampering = fn(&mut PageRecord);
    let tamperings: [(Tampering, &str); 4] = [
        (
            |record| {
                record
                    .solutions
                    .edit(|all| all.retain(|s| *s != vec![5, 12, 13]))
            },
            "lacks the solution (5, 12, 13)",
        ),
        (
            |record| record.solutions.edit(|all| all.push(vec![9, 9, 9].into())),
            "(9, 9, 9), which is no solution",
        ),
        (
            |record| record.checksum += u64::from(record.page == 7),
            "page 7 was saved with",
        ),
        (
            |record| record.probed -= u128::from(record.page == 0),
            "independent count",
        ),
    ];
    for (change, words) in tamperings {
        let run = finished(&sound());
        tamper(run.path(), change);
        assert!(RunState::open(run.path()).unwrap().damage.is_empty());
        assert_fails(recomputed(run.path(), &sound()), 3, words);
    }
}

#[test]
fn counts_that_do_not_add_up_forbid_the_claim_for_good() {
    let scratch = tempfile::tempdir().unwrap();
    for settings in [quirky!(Quirk::Skips), sound()] {
        assert_fails(
            run_in(scratch.path(), &plan(""), &settings),
            3,
            "independent count",
        );
    }
    let run = RunState::open(scratch.path()).unwrap();
    assert_eq!((run.is_complete(), run.claim()), (false, None));
    assert_fails(recomputed(scratch.path(), &sound()), 3, "page 2 was saved");
}

#[test]
fn a_later_revision_finishes_and_verifies_an_old_run() {
    let scratch = tempfile::tempdir().unwrap();
    assert_fails(run_in(scratch.path(), &plan(""), &at_most(4)), 75, "");
    let run = resume_in(scratch.path(), &revised()).unwrap();
    let (solutions, claim) = result_of(&run);
    assert_eq!(
        (solutions, run.count_check()),
        (undisturbed().0, CountCheck::Matched)
    );
    assert!(claim.contains("revision 1") && claim.contains("revision 2"));
    assert_eq!(recomputed(scratch.path(), &revised()), Ok((10, 4)));
    // Counts are compared across revisions, page by page.
    let moved =
        |record: &PageRecord| u128::from(record.page == 0).wrapping_sub((record.page == 1).into());
    tamper(scratch.path(), |record| {
        record.probed = record.probed.wrapping_add(moved(record))
    });
    assert_fails(
        recomputed(scratch.path(), &revised()),
        3,
        "page 1 was saved with",
    );
    tamper(scratch.path(), |record| {
        record.revision = 1;
        record.solutions.edit(Vec::clear);
    });
    assert_fails(recomputed(scratch.path(), &revised()), 3, "lacks");
}

#[test]
fn the_selftest_catches_a_blind_engine() {
    let (cubes, engine) = (&known_answers()[0], EngineChoice::Hash);
    assert_fails(
        cubes.check(engine, &quirky!(Quirk::Blind)),
        3,
        "missed (12, 1, 10, 9)",
    );
    assert_eq!(
        cubes.check(engine, &sound()).map(|digest| digest.len()),
        Ok(32)
    );
}
