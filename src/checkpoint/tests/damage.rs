//! Files that are empty, cut short, missing, altered or foreign.

use super::super::frame::{JOURNAL_MAGIC, PREAMBLE_BYTES, SNAPSHOT_MAGIC, preamble};
use super::*;

const PAGES: u64 = 6;

/// The disk with one file replaced, or removed.
fn with_file(disk: &FaultyDisk, name: &str, bytes: Option<Vec<u8>>) -> FaultyDisk {
    let mut files = disk.files();
    files.remove(name);
    files.extend(bytes.map(|bytes| (name.to_owned(), bytes)));
    FaultyDisk::with_files(files)
}

#[track_caller]
fn assert_unreadable(disk: &FaultyDisk, words: &str) {
    let error = read(disk).err().unwrap();
    assert_eq!(error.exit_code(), 3);
    assert!(error.to_string().contains(words), "{error}");
}

/// Checks that the damage is seen, that only true records survive, and that repair is clean.
/// Returns the number of pages lost.
fn recover(disk: &FaultyDisk, name: &str) -> u64 {
    let before = disk.files();
    let contents = read(disk).unwrap().unwrap();
    let kept: Vec<_> = contents.records().collect();
    assert!(kept.iter().all(|kept| *kept == record(kept.page)));
    let lost = PAGES - kept.len() as u64;
    let [damage] = &contents.damage[..] else {
        panic!("{} reports of damage", contents.damage.len());
    };
    assert_eq!(damage.file, name);
    assert!(lost == 0 || damage.description.contains(&format!("{lost} of {PAGES}")));
    assert_eq!(disk.files(), before);

    let (_, copies) = Store::open(disk, &contents).unwrap();
    let copy = copies.first().map(|copy| disk.files()[copy].clone());
    assert_eq!(copy.as_ref(), before.get(name));
    assert!(read(disk).unwrap().unwrap().damage.is_empty());
    assert_eq!(records_on(disk), kept);
    lost
}

#[test]
fn any_flipped_bit_is_seen_and_costs_at_most_one_frame() {
    let disk = saved_run(PAGES);
    for (name, bytes) in disk.files() {
        for bit in 0..8 * bytes.len() {
            let mut flipped = bytes.clone();
            flipped[bit / 8] ^= 1 << (bit % 8);
            let lost = recover(&with_file(&disk, &name, Some(flipped)), &name);
            assert!(lost <= u64::from(name == JOURNAL), "bit {bit} of {name}");
        }
    }
}

#[test]
fn a_file_cut_at_any_length_or_missing_is_seen() {
    let disk = saved_run(PAGES);
    for (name, bytes) in disk.files() {
        let mut lost_before = recover(&with_file(&disk, &name, None), &name);
        assert_eq!(lost_before, if name == JOURNAL { PAGES } else { 0 });
        for length in 0..bytes.len() {
            let lost = recover(
                &with_file(&disk, &name, Some(bytes[..length].into())),
                &name,
            );
            assert!(lost <= lost_before, "{name} cut to {length}");
            lost_before = lost;
        }
        assert_eq!(lost_before, u64::from(name == JOURNAL));
    }
}

#[test]
fn power_loss_during_a_repair_loses_nothing_more() {
    let whole = saved_run(PAGES);
    let mut journal = whole.files()[JOURNAL].clone();
    let middle = journal.len() / 2;
    journal[middle] ^= 4;
    let damaged = with_file(&whole, JOURNAL, Some(journal));
    let kept = records_on(&damaged);
    for seed in 0..300 {
        let disk = damaged.clone();
        disk.fail_after(seed % 18, Fault::PowerLoss);
        let repaired = Store::open(&disk, &read(&disk).unwrap().unwrap());
        assert_eq!(repaired.is_err(), disk.has_failed());
        let disk = disk.after_reboot(&mut fastrand::Rng::with_seed(seed));
        assert_eq!(records_on(&disk), kept);
    }
}

#[test]
fn an_older_snapshot_costs_no_page() {
    let (disk, notes) = (FaultyDisk::empty(), Notes::default());
    Store::create(&disk, &header(PAGES), &notes).unwrap();
    let disk = with_file(&saved_run(PAGES), SNAPSHOT, disk.files().remove(SNAPSHOT));
    assert_eq!(records_on(&disk).len() as u64, PAGES);
}

#[test]
fn two_ruined_files_are_unusable() {
    let disk = with_file(&saved_run(PAGES), SNAPSHOT, Some(Vec::new()));
    let disk = with_file(&disk, JOURNAL, Some(vec![7; 500]));
    assert_unreadable(&disk, "snapshot is empty and the journal is damaged");
}

#[test]
fn the_journal_of_another_search_gives_no_page() {
    let mut foreign = saved_run(PAGES + 1).files().remove(JOURNAL).unwrap();
    let disk = with_file(&saved_run(PAGES), JOURNAL, Some(foreign.clone()));
    assert_unreadable(&disk, "different runs");
    foreign[PREAMBLE_BYTES] ^= 1;
    assert_eq!(records_on(&with_file(&disk, JOURNAL, Some(foreign))), []);
}

#[test]
fn a_newer_format_is_refused_by_name() {
    let disk = saved_run(PAGES);
    for (name, magic) in [(JOURNAL, JOURNAL_MAGIC), (SNAPSHOT, SNAPSHOT_MAGIC)] {
        let newer = with_file(&disk, name, Some(preamble(magic, 3)));
        assert_unreadable(&newer, "format version 3");
    }
}
