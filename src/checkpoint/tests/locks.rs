//! Two writers, on file systems with a true `flock`, one that is local to each node, and none.

use std::fs::{self, File, TryLockError};
use std::io;
use std::time::{Duration, SystemTime};

use super::super::lock::LockTerms;
use super::super::signature::{LOCK, Signature};
use super::*;

const NEVER: Duration = Duration::from_secs(3600);

/// Each writer is granted `flock`, as if each had a node of its own.
const LOCAL: LockTerms = LockTerms {
    flock: |_| Ok(()),
    heartbeat: Duration::from_millis(10),
    silence: NEVER,
};

const ABSENT: LockTerms = LockTerms {
    flock: |_| {
        Err(TryLockError::Error(io::Error::from_raw_os_error(
            libc::ENOSYS,
        )))
    },
    ..LOCAL
};

fn scratch() -> (tempfile::TempDir, Directory) {
    let scratch = tempfile::tempdir().unwrap();
    let directory = Directory::open(scratch.path()).unwrap();
    (scratch, directory)
}

#[track_caller]
fn assert_names_this_process<T>(result: crate::Result<T>, words: &str) {
    let refusal = result.err().expect("a refusal");
    let expected = format!("{words} process {} on ", std::process::id());
    assert!(
        refusal.exit_code() == 75 && refusal.to_string().contains(&expected),
        "{refusal:?}"
    );
}

#[test]
fn a_lock_names_its_holder_and_ends_with_it() {
    let real = LockTerms {
        flock: File::try_lock,
        ..LOCAL
    };
    for (terms, has_flock) in [(real, true), (LOCAL, true), (ABSENT, false)] {
        let (_scratch, directory) = scratch();
        let acquire = || Lock::acquire_on(&terms, &directory, &|| false);
        let lock = acquire().unwrap();
        assert_eq!(lock.has_flock(), has_flock);
        let holder = Lock::holder(&directory).unwrap();
        assert!(holder.starts_with(&format!("process {} on ", std::process::id())));
        assert_names_this_process(acquire(), "in use by");
        drop(lock);
        assert_eq!(Lock::holder(&directory), None);
        acquire().unwrap();
    }
}

#[test]
fn a_silent_writer_is_replaced_and_then_changes_nothing() {
    let ((scratch, directory), notes) = (scratch(), Notes::default());
    let terms = LockTerms {
        heartbeat: NEVER,
        silence: Duration::from_millis(1),
        ..ABSENT
    };
    let frozen = Lock::acquire_on(&terms, &directory, &|| false).unwrap();
    let mut store = Store::create(&frozen, &header(3), &notes).unwrap();
    store.commit(&[record(0)], &notes).unwrap();
    assert_names_this_process(Lock::acquire_on(&terms, &directory, &|| true), "in use by");

    let successor = Lock::acquire_on(&terms, &directory, &|| false).unwrap();
    let files =
        || [JOURNAL, SNAPSHOT, LOCK].map(|name| fs::read(scratch.path().join(name)).unwrap());
    let before = files();
    assert_names_this_process(store.commit(&[record(1)], &notes), "taken over by");
    assert_names_this_process(store.save_notes(&notes), "taken over by");
    drop(frozen);
    assert_eq!(files(), before);

    let (mut store, _) = Store::open(&successor, &read(&successor).unwrap().unwrap()).unwrap();
    store.commit(&[record(1)], &notes).unwrap();
    assert_eq!(read(&directory).unwrap().unwrap().records().count(), 2);
}

#[test]
fn only_a_signer_that_may_be_alive_is_waited_for() {
    type Change = fn(&mut Signature);
    let cases: [(Change, u64, bool); 4] = [
        (|signer| signer.host = "elsewhere".into(), 0, true),
        (|signer| signer.host = "elsewhere".into(), 60, false),
        // No system has such a process id.
        (|signer| signer.process = i32::MAX as u32, 0, false),
        (|copied| copied.inode += 1, 0, false),
    ];
    for (change, age, is_waited_for) in cases {
        let (scratch, directory) = scratch();
        let path = scratch.path().join(LOCK);
        let file = File::create(&path).unwrap();
        let mut signature = Signature::of_this_process(&file).unwrap();
        change(&mut signature);
        fs::write(&path, signature.to_string()).unwrap();
        let then = SystemTime::now() - Duration::from_secs(age);
        file.set_modified(then).unwrap();
        assert_eq!(Lock::holder(&directory).is_some(), is_waited_for);
        assert_eq!(Lock::acquire(&directory, &|| true).is_err(), is_waited_for);
    }
}
