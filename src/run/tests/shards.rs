//! Shards, and their union.

use super::super::state::read_existing;
use super::evidence::tamper;
use super::*;
use crate::checkpoint::faulty_disk::FaultyDisk;
use crate::checkpoint::{Directory, Header, JOURNAL, Notes, PageRecord, Store};

fn shard_in(parent: &Path, plan: &Plan, shard: &str, settings: &Settings) -> PathBuf {
    let directory = parent.join(shard.replace('/', "-"));
    let outcome = run_shard(&directory, plan, shard.parse().unwrap(), settings);
    assert!(matches!(outcome, Ok(_) | Err(Error::Unfinished(_))));
    directory
}

#[test]
fn overlapping_shards_merge_to_the_unsharded_result() {
    let scratch = tempfile::tempdir().unwrap();
    let shard = |name| shard_in(scratch.path(), &plan(""), name, &sound());
    let shards = ["2/3", "0/3", "1/3", "1/2", "11/12"].map(shard);
    assert_eq!(RunState::open(&shards[0]).unwrap().claim(), None);
    let out = scratch.path().join("out");
    for _ in 0..2 {
        assert_eq!(merge_into(&shards, &out).unwrap().missing(), None);
        assert_eq!(result_of(&RunState::open(&out).unwrap()), undisturbed());
    }
    assert_fails(merge_into(&shards, &shards[0]), 2, "both an input");
    assert_fails(merge_into(&shards[1..], &shards[0]), 2, "holds shard 2/3");
}

#[test]
fn what_is_missing_is_named_and_resume_supplies_it() {
    let scratch = tempfile::tempdir().unwrap();
    let shards = [("0/4", 9), ("3/4", 1)]
        .map(|(name, pages)| shard_in(scratch.path(), &plan(""), name, &at_most(pages)));
    let out = scratch.path().join("out");
    assert_eq!(
        merge_into(&shards, &out).unwrap().missing().unwrap(),
        "6 pages (1-2, 5-7, 9); absent: shard 1-2 of 4; unfinished: shard 3 of 4"
    );
    assert_fails(resume_in(&out, &at_most(2)), 75, "6 of 10");
    assert_eq!(merge_into(&shards, &out).unwrap().run.done.len(), 6);
    let finished = run_in(&out, &plan(""), &sound()).unwrap();
    assert_eq!(result_of(&finished), undisturbed());
}

#[test]
fn shards_that_do_not_fit_are_refused_before_anything_is_written() {
    let scratch = tempfile::tempdir().unwrap();
    let shard = |name, more| shard_in(scratch.path(), &plan(more), name, &sound());
    let (first, altered) = (shard("0/2", ""), shard("0/4", ""));
    tamper(&altered, |record| {
        record.checksum += u64::from(record.page == 4)
    });
    let out = scratch.path().join("out");
    for (other, words) in [
        (shard("1/2", "expand = true"), "expand: false versus true"),
        (shard("1/3", "[tuning]\nmin_pages = 11"), "cut differently"),
        (altered, "disagree on page 4"),
    ] {
        assert_fails(merge_into(&[first.clone(), other], &out), 3, words);
        assert!(!out.exists());
    }
}

#[test]
fn a_damaged_shard_gives_only_its_good_pages() {
    let scratch = tempfile::tempdir().unwrap();
    let shards = ["0/2", "1/2"].map(|name| shard_in(scratch.path(), &plan(""), name, &sound()));
    std::fs::write(shards[1].join(JOURNAL), "").unwrap();
    let merged = merge_into(&shards, &scratch.path().join("out")).unwrap();
    assert_eq!((merged.run.done.len(), merged.run.damage.len()), (5, 1));
    assert_eq!(std::fs::read(shards[1].join(JOURNAL)).unwrap(), b"");
}

#[test]
#[ignore = "slow; scripts/check/all runs it"]
fn a_thousand_shards_of_a_million_pages_merge() {
    const SHARDS: u64 = 1000;
    let scratch = tempfile::tempdir().unwrap();
    let model = shard_in(scratch.path(), &plan(""), "0/1", &at_most(0));
    let model = read_existing(&Directory::open(&model).unwrap())
        .unwrap()
        .header;
    let write_shard = |index| {
        let header = Header {
            pages: 1_000_000,
            shard: Shard {
                index,
                count: SHARDS,
            },
            ..model.clone()
        };
        let record = |slot| PageRecord {
            page: header.shard.page_at(slot),
            probed: 1,
            ..PageRecord::default()
        };
        // Through memory, to spare the test a thousand syncs.
        let (disk, notes) = (FaultyDisk::empty(), Notes::default());
        let records: Vec<_> = (0..1000).map(record).collect();
        Store::create(&disk, &header, &notes)
            .unwrap()
            .commit(&records, &notes)
            .unwrap();
        let directory = scratch.path().join(index.to_string());
        std::fs::create_dir(&directory).unwrap();
        for (name, bytes) in disk.files() {
            std::fs::write(directory.join(name), bytes).unwrap();
        }
        directory
    };
    let shards: Vec<_> = (0..SHARDS).map(write_shard).collect();
    let out = scratch.path().join("out");
    let merged = merge_into(&shards, &out).unwrap().run;
    let reread = RunState::open(&out).unwrap();
    assert!(reread.is_complete());
    assert_eq!(
        (reread.counts.probed, reread.digest()),
        (1_000_000, merged.digest())
    );
}
