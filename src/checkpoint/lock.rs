//! One writer per directory, on any file system.
//!
//! `flock` is the first guard, and cannot outlive its process. But a cluster's file system may
//! keep it local to each node, or lack it. So there are two more:
//!
//! - The writer signs the file `lock`, and a thread touches the file as a heartbeat. A newcomer
//!   who finds a signature watches the file, and takes over only if it stays unchanged.
//! - The writer looks for its own signature before every change to the directory. One that was
//!   frozen and has been replaced, or has lost a race to sign, stops there.

use std::fs::{File, TryLockError};
use std::io::{self, Write};
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use crossbeam_channel::{RecvTimeoutError, Sender};
use rustix::fs::{OFlags, Timespec, Timestamps, UTIME_NOW};
use rustix::io::Errno;

use super::disk::{Directory, Disk, Reader, Start, Writer, close};
use super::foreign::require_no_foreign_file;
use super::signature::{LOCK, Sighting, Signature};
use super::store::cannot_write;
use crate::{Error, Result};

/// `Lock::holder` takes the lock for an instant, which must not turn a writer away.
const ATTEMPTS: u32 = 20;
const PAUSE: Duration = Duration::from_millis(5);

/// About as often as checkpoints come, so that it adds little to a file server's load.
const HEARTBEAT: Duration = Duration::from_secs(2);
/// A writer that misses five heartbeats in a row is taken for dead.
const SILENCE: Duration = Duration::from_secs(10);
/// Between two looks at a heartbeat; short enough for a prompt answer to a signal.
const WATCH_PAUSE: Duration = Duration::from_millis(100);
/// A heartbeat this old by our clock needs no watching: `SILENCE`, and 20 s for clocks that differ.
const STALE: Duration = Duration::from_secs(30);

/// The right to write to a run directory, until dropped. As a `Disk`, it is that directory with
/// every change refused once another writer has taken over.
pub struct Lock<'a> {
    directory: &'a Directory,
    file: File,
    /// What the file must go on saying. If it could not be signed, that is what it said then; the
    /// first real write will report the full disk.
    signature: Option<Signature>,
    has_flock: bool,
    /// Dropping it ends the heartbeat.
    _heart: Sender<()>,
}

/// How a lock is taken. Tests use it to stand in for other file systems, and to wait less.
pub(super) struct LockTerms {
    pub flock: fn(&File) -> Result<(), TryLockError>,
    pub heartbeat: Duration,
    pub silence: Duration,
}

impl<'a> Lock<'a> {
    /// `gives_up` can end the wait for the heartbeat of an earlier writer.
    pub fn acquire(directory: &'a Directory, gives_up: &dyn Fn() -> bool) -> Result<Lock<'a>> {
        let terms = LockTerms {
            flock: File::try_lock,
            heartbeat: HEARTBEAT,
            silence: SILENCE,
        };
        Lock::acquire_on(&terms, directory, gives_up)
    }

    pub(super) fn acquire_on(
        terms: &LockTerms,
        directory: &'a Directory,
        gives_up: &dyn Fn() -> bool,
    ) -> Result<Lock<'a>> {
        require_no_foreign_file(directory)?;
        let failed = |cause| cannot_write(directory, LOCK, &cause);
        let file = (directory.file(LOCK, OFlags::RDWR | OFlags::CREATE)).map_err(failed)?;
        let has_flock = take_flock(terms, directory, &file)?;
        outwait_signer(terms, directory, gives_up)?;
        let signature = Signature::of_this_process(&file).map_err(failed)?;
        let heart = start_heartbeat(&file, terms.heartbeat).map_err(|cause| {
            Error::Failure(format!(
                "cannot keep the lock of {} alive: {cause}; raise the limits on this process",
                directory.path().display()
            ))
        })?;
        Ok(Lock {
            directory,
            signature: match sign(directory, &signature) {
                Ok(()) => Some(signature),
                Err(_) => look(directory).and_then(|sighting| sighting.signature()),
            },
            file,
            has_flock,
            _heart: heart,
        })
    }

    /// Who is writing to `directory` now, if anyone.
    pub fn holder(directory: &Directory) -> Option<String> {
        let file = directory.file(LOCK, OFlags::RDONLY).ok()?;
        let sighting = Sighting::of(&file).ok();
        let is_held = matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock));
        (is_held || sighting.as_ref().is_some_and(may_be_live)).then(|| name_in(sighting))
    }

    /// Whether the file system granted `flock`, if only for this node.
    pub fn has_flock(&self) -> bool {
        self.has_flock
    }

    /// Fails if another writer has signed since. A file that someone has deleted proves nothing.
    fn require_own_signature(&self) -> io::Result<()> {
        match look(self.directory) {
            Some(sighting) if sighting.signature() != self.signature => {
                let path = self.path().display();
                Err(io::Error::other(Error::Unfinished(format!(
                    "{path} was taken over by {}, so this process stops; \
                     `diosearch status {path}` shows the progress",
                    name_in(Some(sighting))
                ))))
            }
            _ => Ok(()),
        }
    }

    /// A failure is looked into again, since a rival may have caused it by renaming our file.
    fn guarded<T>(&self, change: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
        self.require_own_signature()?;
        change().or_else(|cause| self.require_own_signature().and(Err(cause)))
    }
}

impl Disk for Lock<'_> {
    fn path(&self) -> &Path {
        self.directory.path()
    }

    fn read(&self, name: &str) -> io::Result<Option<Box<dyn Reader>>> {
        self.directory.read(name)
    }

    fn write(&self, name: &str, start: Start) -> io::Result<Box<dyn Writer + '_>> {
        self.guarded(|| self.directory.write(name, start))
    }

    fn rename(&self, from: &str, to: &str) -> io::Result<()> {
        self.guarded(|| self.directory.rename(from, to))
    }

    fn remove(&self, name: &str) -> io::Result<()> {
        self.guarded(|| self.directory.remove(name))
    }

    fn sync_directory(&self) -> io::Result<()> {
        self.directory.sync_directory()
    }
}

impl Drop for Lock<'_> {
    fn drop(&mut self) {
        if self.require_own_signature().is_ok() {
            // The next writer need not wait, and a directory that gets published names no machine.
            let _ = self.file.set_len(0);
        }
        // Closing is not enough while a forked child shares the descriptor.
        let _ = self.file.unlock();
    }
}

/// Says whether the file system has `flock`.
fn take_flock(terms: &LockTerms, directory: &Directory, file: &File) -> Result<bool> {
    // Lustre without the mount option `flock`, NFS without its lock daemon, and others.
    const LACKING: [Errno; 4] = [Errno::NOSYS, Errno::NOLCK, Errno::OPNOTSUPP, Errno::NOTSUP];
    for _ in 0..ATTEMPTS {
        match (terms.flock)(file) {
            Ok(()) => return Ok(true),
            Err(TryLockError::WouldBlock) => thread::sleep(PAUSE),
            Err(TryLockError::Error(cause)) => {
                if Errno::from_io_error(&cause).is_some_and(|errno| LACKING.contains(&errno)) {
                    return Ok(false);
                }
                return Err(Error::Failure(format!(
                    "cannot lock {}: {cause}; check its file system",
                    directory.path().display()
                )));
            }
        }
    }
    Err(in_use(directory, look(directory)))
}

/// Returns when no earlier writer shows a sign of life, and fails if one does.
fn outwait_signer(
    terms: &LockTerms,
    directory: &Directory,
    gives_up: &dyn Fn() -> bool,
) -> Result<()> {
    let (first, started) = (look(directory), Instant::now());
    loop {
        let latest = look(directory);
        if !latest.as_ref().is_some_and(may_be_live) {
            return Ok(());
        }
        if latest != first || gives_up() {
            return Err(in_use(directory, latest));
        }
        if started.elapsed() >= terms.silence {
            return Ok(());
        }
        thread::sleep(WATCH_PAUSE);
    }
}

fn may_be_live(sighting: &Sighting) -> bool {
    let is_stale = sighting.modified.elapsed().is_ok_and(|age| age > STALE);
    !is_stale && (sighting.original_signature()).is_some_and(|signer| !signer.has_died())
}

/// Opens the file anew, since that is what makes NFS fetch the changes of other nodes.
fn look(directory: &Directory) -> Option<Sighting> {
    Sighting::of(&directory.file(LOCK, OFlags::RDONLY).ok()?).ok()
}

/// Through a descriptor of its own, since closing is what makes NFS send it to the server.
fn sign(directory: &Directory, signature: &Signature) -> io::Result<()> {
    let mut file = directory.file(LOCK, OFlags::WRONLY | OFlags::TRUNC)?;
    file.write_all(signature.to_string().as_bytes())?;
    close(file)
}

/// Touches `file` until the returned sender is dropped.
fn start_heartbeat(file: &File, pause: Duration) -> io::Result<Sender<()>> {
    let (file, (heart, alive)) = (file.try_clone()?, crossbeam_channel::bounded(0));
    // Unlike a stated time, "now" may be set by any member of a group that shares the directory.
    let now = Timespec {
        tv_sec: 0,
        tv_nsec: UTIME_NOW,
    };
    let times = Timestamps {
        last_access: now,
        last_modification: now,
    };
    crate::crew::spawn("heartbeat", move || {
        while alive.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
            // If heartbeats fail, the check of the signature still keeps two writers apart.
            let _ = rustix::fs::futimens(&file, &times);
        }
    })?;
    Ok(heart)
}

fn name_in(sighting: Option<Sighting>) -> String {
    let name = sighting.and_then(|sighting| sighting.name());
    name.unwrap_or_else(|| "another process".into())
}

fn in_use(directory: &Directory, sighting: Option<Sighting>) -> Error {
    let path = directory.path().display();
    Error::Unfinished(format!(
        "{path} is in use by {}; `diosearch status {path}` shows its progress",
        name_in(sighting)
    ))
}
