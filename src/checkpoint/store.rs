//! Writes a run directory so that losing power at any moment loses no saved page.

use std::io;

use super::frame::{self, FORMAT_VERSION, FRAME_OVERHEAD, Framing, JOURNAL_MAGIC, SNAPSHOT_MAGIC};
use super::{Contents, Disk, Header, JOURNAL, Notes, PageRecord, SNAPSHOT, encoding};
use crate::{Error, Result};

/// Large enough to make a frame's overhead negligible, small enough that a flipped bit costs little.
const FRAME_PAYLOAD_BYTES: usize = 1024;

/// The writer of one run directory. The caller holds its lock, and drops the store after an error.
pub struct Store<'a> {
    disk: &'a dyn Disk,
    header: Header,
    framing: Framing,
    records: u64,
}

impl<'a> Store<'a> {
    fn new(disk: &'a dyn Disk, header: &Header, records: u64) -> Store<'a> {
        Store {
            disk,
            header: header.clone(),
            framing: Framing::pages(&encoding::encode(header)),
            records,
        }
    }

    /// Starts a run with no pages.
    pub fn create(disk: &'a dyn Disk, header: &Header, notes: &Notes) -> Result<Store<'a>> {
        let store = Store::new(disk, header, 0);
        store.save_notes(notes)?;
        store.write_journal(std::iter::empty())?;
        Ok(store)
    }

    /// Continues a run. Damaged files are set aside and replaced by what was good in them;
    /// the names of the copies are returned.
    pub fn open(disk: &'a dyn Disk, contents: &Contents) -> Result<(Store<'a>, Vec<String>)> {
        let store = Store::new(disk, &contents.header, contents.scan.records);
        let mut copies = Vec::new();
        for damage in &contents.damage {
            let copy = store.set_aside(damage.file);
            copies.extend(store.explain(damage.file, copy)?);
        }
        if !contents.damage.is_empty() || contents.journal.is_empty() {
            store.write_journal(contents.records())?;
            store.save_notes(&contents.notes)?;
        } else {
            // This drops an append that was cut off, and secures one that was never synced.
            let cut = disk.truncate(JOURNAL, contents.scan.end as u64);
            store.explain(JOURNAL, cut.and_then(|()| disk.sync_file(JOURNAL)))?;
            store.compact(contents)?;
        }
        Ok((store, copies))
    }

    /// Makes `records` durable, then the snapshot that counts them.
    pub fn commit(&mut self, records: &[PageRecord], notes: &Notes) -> Result<()> {
        let mut frames = Vec::new();
        self.append_frames(&mut frames, records.iter());
        let appended = self.disk.append(JOURNAL, &frames);
        let synced = appended.and_then(|()| self.disk.sync_file(JOURNAL));
        self.explain(JOURNAL, synced)?;
        self.records += records.len() as u64;
        self.save_notes(notes)
    }

    pub fn save_notes(&self, notes: &Notes) -> Result<()> {
        let mut file = frame::preamble(SNAPSHOT_MAGIC, FORMAT_VERSION);
        let payload = encoding::encode(&(&self.header, self.records, notes));
        Framing::HEAD.append(&mut file, &payload);
        self.explain(SNAPSHOT, self.replace(SNAPSHOT, &file))
    }

    /// Packs the journal's records into few frames, if that saves a fifth of its size.
    pub fn compact(&self, contents: &Contents) -> Result<()> {
        let overhead = contents.scan.payloads.len() * FRAME_OVERHEAD;
        if !contents.damage.is_empty() || overhead < 4096.max(contents.journal.len() / 5) {
            return Ok(());
        }
        self.write_journal(contents.records())
    }

    /// Removes a run in which nothing was done.
    pub fn discard(self) {
        if self.records == 0 && self.disk.remove(JOURNAL).is_ok() {
            // What stays behind after a failure is a valid run with no pages.
            let _ = self.disk.remove(SNAPSHOT);
        }
    }

    fn write_journal(&self, records: impl Iterator<Item = PageRecord>) -> Result<()> {
        let mut file = frame::preamble(JOURNAL_MAGIC, FORMAT_VERSION);
        Framing::HEAD.append(&mut file, &encoding::encode(&self.header));
        self.append_frames(&mut file, records);
        self.explain(JOURNAL, self.replace(JOURNAL, &file))
    }

    fn append_frames<R: std::borrow::Borrow<PageRecord>>(
        &self,
        file: &mut Vec<u8>,
        records: impl Iterator<Item = R>,
    ) {
        let mut payload = Vec::new();
        for record in records {
            encoding::put_record(&mut payload, record.borrow());
            if payload.len() >= FRAME_PAYLOAD_BYTES {
                self.framing.append(file, &payload);
                payload.clear();
            }
        }
        if !payload.is_empty() {
            self.framing.append(file, &payload);
        }
    }

    /// Copies rather than renames, so that the directory is never without the file.
    fn set_aside(&self, name: &str) -> io::Result<Option<String>> {
        let Some(bytes) = self.disk.read(name)? else {
            return Ok(None);
        };
        let mut number = 1;
        loop {
            let copy = format!("{name}.damaged-{number}");
            if self.disk.read(&copy)?.is_none_or(|older| older == bytes) {
                self.replace(&copy, &bytes)?;
                return Ok(Some(copy));
            }
            number += 1;
        }
    }

    fn replace(&self, name: &str, bytes: &[u8]) -> io::Result<()> {
        let temporary = format!("{name}.new");
        let written = self.disk.write(&temporary, bytes);
        if let Err(cause) = written.and_then(|()| self.disk.sync_file(&temporary)) {
            // Gives the space back to a full disk; the first error is the one to report.
            let _ = self.disk.remove(&temporary);
            return Err(cause);
        }
        self.disk.rename(&temporary, name)?;
        self.disk.sync_directory()
    }

    fn explain<T>(&self, name: &str, result: io::Result<T>) -> Result<T> {
        result.map_err(|cause| cannot_write(self.disk, name, &cause))
    }
}

pub(super) fn cannot_write(disk: &dyn Disk, name: &str, cause: &io::Error) -> Error {
    use io::ErrorKind::*;
    let remedy = match cause.kind() {
        StorageFull | QuotaExceeded | WriteZero => "free some space",
        FileTooLarge => "raise the limit on file size",
        PermissionDenied | ReadOnlyFilesystem => "make the directory writable or copy it elsewhere",
        _ => "check the disk",
    };
    Error::Failure(format!(
        "cannot write {}: {cause}. What was saved before is intact; {remedy}, then run again",
        disk.path().join(name).display()
    ))
}
