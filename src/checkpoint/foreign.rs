//! Keeps a new run from overwriting a user's file that has the name of one of its own.

use std::io::{ErrorKind, Read};

use rustix::fs::OFlags;

use super::disk::{Directory, Disk};
use super::frame::{JOURNAL, JOURNAL_MAGIC, SNAPSHOT, SNAPSHOT_MAGIC};
use super::read::cannot_read;
use super::signature::{LOCK, Signature};
use crate::{Error, Result};

/// A file of zeros, which a power cut can leave, is taken for ours if it is shorter than this.
const HEAD_BYTES: usize = 1 << 16;

/// A directory that holds a run passes, whatever has happened to its files.
pub fn require_no_foreign_file(directory: &Directory) -> Result<()> {
    if head(directory, SNAPSHOT)?.starts_with(&SNAPSHOT_MAGIC)
        || head(directory, JOURNAL)?.starts_with(&JOURNAL_MAGIC)
    {
        return Ok(());
    }
    let (new_snapshot, new_journal) = (format!("{SNAPSHOT}.new"), format!("{JOURNAL}.new"));
    for name in [LOCK, &new_snapshot, &new_journal] {
        let head = head(directory, name)?;
        let is_blank = head.len() < HEAD_BYTES && head.iter().all(|&byte| byte == 0);
        let is_ours = head.starts_with(&SNAPSHOT_MAGIC)
            || head.starts_with(&JOURNAL_MAGIC)
            || Signature::parse(&String::from_utf8_lossy(&head)).is_some();
        if !is_blank && !is_ours {
            return Err(Error::Usage(format!(
                "a run would overwrite {}, which diosearch did not write; \
                 move that file, or give the run a directory of its own",
                directory.path().join(name).display()
            )));
        }
    }
    Ok(())
}

/// Empty if there is no such file.
fn head(directory: &Directory, name: &str) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let file = directory.file(name, OFlags::RDONLY | OFlags::NONBLOCK);
    match file.and_then(|file| file.take(HEAD_BYTES as u64).read_to_end(&mut bytes)) {
        Err(cause) if cause.kind() != ErrorKind::NotFound => {
            Err(cannot_read(&directory.path().join(name), &cause))
        }
        _ => Ok(bytes),
    }
}
