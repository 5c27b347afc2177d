//! One writer per directory. The lock is the kernel's, so it cannot outlive its process.

use std::fs::{File, TryLockError};
use std::io::{Read, Write};
use std::time::Duration;

use rustix::fs::OFlags;

use super::store::cannot_write;
use super::{Directory, Disk};
use crate::{Error, Result};

const LOCK: &str = "lock";

/// `Lock::holder` takes the lock for an instant, which must not turn a writer away.
const ATTEMPTS: u32 = 20;
const PAUSE: Duration = Duration::from_millis(5);

/// The right to write to a run directory, until dropped.
pub struct Lock(File);

impl Lock {
    pub fn acquire(directory: &Directory) -> Result<Lock> {
        let mut file = directory
            .file(LOCK, OFlags::RDWR | OFlags::CREATE)
            .map_err(|cause| cannot_write(directory, LOCK, &cause))?;
        let path = directory.path().display();
        for _ in 0..ATTEMPTS {
            match file.try_lock() {
                Ok(()) => {
                    // The name only serves messages, so a full disk need not stop us here.
                    let _ = file.set_len(0);
                    let _ = file.write_all(this_process().as_bytes());
                    return Ok(Lock(file));
                }
                Err(TryLockError::WouldBlock) => std::thread::sleep(PAUSE),
                Err(TryLockError::Error(cause)) => {
                    return Err(Error::Failure(format!(
                        "cannot lock {path}: {cause}; a run needs a file system with `flock`"
                    )));
                }
            }
        }
        Err(Error::Unfinished(format!(
            "{path} is in use by {}; `diosearch status {path}` shows its progress",
            name_in(file)
        )))
    }

    /// Who is writing to `directory` now, if anyone.
    pub fn holder(directory: &Directory) -> Option<String> {
        let file = directory.file(LOCK, OFlags::RDONLY).ok()?;
        matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)).then(|| name_in(file))
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // A directory that gets published should not name a machine.
        let _ = self.0.set_len(0);
        // Closing is not enough while a forked child shares the descriptor.
        let _ = self.0.unlock();
    }
}

fn this_process() -> String {
    let system = rustix::system::uname();
    let host = system.nodename().to_string_lossy();
    format!("process {} on {host}\n", std::process::id())
}

fn name_in(file: File) -> String {
    let mut name = String::new();
    match file.take(200).read_to_string(&mut name) {
        Ok(1..) => name.replace(char::is_control, ""),
        _ => "another process".into(),
    }
}
