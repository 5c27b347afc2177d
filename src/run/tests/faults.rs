//! Whole runs on a failing disk. Each must end like an undisturbed one.

use super::super::start::work_in;
use super::*;
use crate::checkpoint::faulty_disk::{Fault, FaultyDisk};
use crate::checkpoint::{self, JOURNAL, SNAPSHOT};

/// What a caller sees of one attempt.
struct Attempt {
    outcome: Result<RunState>,
    /// The pages that had been reported as saved.
    confirmed: u64,
    found: usize,
    salvaged: Option<usize>,
    warnings: Vec<String>,
}

fn attempt(disk: &FaultyDisk, settings: &Settings) -> Attempt {
    let (mut confirmed, mut found, mut salvaged, mut warnings) = (0, 0, None, Vec::new());
    let observer = &mut |event: Event<'_>| match event {
        Event::Progress(run) => confirmed = run.done.len(),
        Event::Found(..) => found += 1,
        Event::CannotSave(run) => salvaged = Some(run.representatives.len()),
        Event::Warning(text) => warnings.push(text),
        _ => {}
    };
    let outcome = work_in(disk, Some((&plan(""), Shard::WHOLE)), settings, observer);
    Attempt {
        outcome,
        confirmed,
        found,
        salvaged,
        warnings,
    }
}

/// Goes page by page, so that the operations are the same every time, until the disk fails.
fn work_until_failure(disk: &FaultyDisk) -> Option<Attempt> {
    let (mut confirmed, mut found) = (0, 0);
    loop {
        let mut last = attempt(disk, &at_most(1));
        (confirmed, found) = (last.confirmed.max(confirmed), last.found + found);
        (last.confirmed, last.found) = (confirmed, found);
        match last.outcome {
            Ok(_) => return None,
            Err(Error::Unfinished(_)) => {}
            Err(_) => return Some(last),
        }
    }
}

fn saved_pages(disk: &FaultyDisk) -> u64 {
    let contents = checkpoint::read(disk).unwrap();
    contents.map_or(0, |contents| contents.records().count() as u64)
}

#[test]
fn a_fault_at_any_file_operation_loses_nothing() {
    let truth = undisturbed();
    for (fault, remedy) in [
        (Fault::PowerLoss, "check the disk"),
        (Fault::Hiccup, "check the disk"),
        (Fault::Full, "free some space"),
        (Fault::LateError, "free some space"),
        (Fault::ReadOnly, "make the directory writable"),
    ] {
        for operations in 0.. {
            let mut disk = FaultyDisk::empty();
            disk.fail_after(operations, fault);
            let Some(failed) = work_until_failure(&disk) else {
                assert!(operations > 100, "{fault:?} went unnoticed at {operations}");
                break;
            };
            assert_fails(failed.outcome, 1, remedy);
            assert_eq!(failed.salvaged, Some(failed.found));
            disk.mend();
            if fault == Fault::PowerLoss {
                disk = disk.after_reboot(&mut fastrand::Rng::with_seed(operations));
            }
            assert!(saved_pages(&disk) >= failed.confirmed);
            let recovery = attempt(&disk, &sound());
            assert_eq!(result_of(&recovery.outcome.unwrap()), truth);
            assert!(recovery.warnings.is_empty(), "{:?}", recovery.warnings);
        }
    }
}

#[test]
fn damaged_files_are_set_aside_and_their_pages_redone() {
    let truth = undisturbed();
    type Damage = fn(Vec<u8>) -> Option<Vec<u8>>;
    let damages: [Damage; 4] = [
        |_| None,
        |_| Some(Vec::new()),
        |bytes| Some(bytes[..bytes.len() - 1].to_vec()),
        |mut bytes| {
            let at = bytes.len() - 40;
            bytes[at] ^= 16;
            Some(bytes)
        },
    ];
    for pages in [6, 10] {
        let original = FaultyDisk::empty();
        attempt(&original, &at_most(pages));
        for (name, damage) in [JOURNAL, SNAPSHOT]
            .iter()
            .flat_map(|n| damages.map(|d| (*n, d)))
        {
            let mut files = original.files();
            let damaged = damage(files.remove(name).unwrap());
            files.extend(damaged.clone().map(|bytes| (name.to_owned(), bytes)));
            let disk = FaultyDisk::with_files(files);
            let recovery = attempt(&disk, &sound());
            assert_eq!(result_of(&recovery.outcome.unwrap()), truth);
            assert!(recovery.warnings[0].contains(&format!("the {name} is")));
            assert_eq!(disk.files().remove(&format!("{name}.damaged-1")), damaged);
        }
    }
}

#[test]
fn a_run_outlives_a_panic_and_an_unsound_page() {
    for (settings, exit_code) in [
        (quirky!(Quirk::PanicsInProbe), 1),
        (quirky!(Quirk::Unsound(2)), 3),
    ] {
        let disk = FaultyDisk::empty();
        assert_fails(attempt(&disk, &settings).outcome, exit_code, "");
        assert!(saved_pages(&disk) < 10);
        let recovery = attempt(&disk, &sound());
        assert_eq!(result_of(&recovery.outcome.unwrap()), undisturbed());
    }
}
