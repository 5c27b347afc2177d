//! Writes a run directory so that losing power at any moment loses no saved page.

use std::io::{self, Write};

use super::disk::{Reader, Start};
use super::encoding::Records;
use super::frame::{self, FRAME_OVERHEAD, Framing, JOURNAL_MAGIC, SNAPSHOT_MAGIC};
use super::{Contents, Disk, Header, JOURNAL, Notes, PageRecord, SNAPSHOT, encoding};
use crate::{Error, Result};

/// Large enough to make a frame's overhead negligible, small enough that a flipped bit costs little.
const FRAME_PAYLOAD_BYTES: usize = 2048;

/// Small frames are gathered into writes of this size, which makes the system calls negligible.
const WRITE_BYTES: usize = 1 << 16;

/// Takes records on their way into the journal.
pub type RecordSink<'a> = &'a mut dyn FnMut(&PageRecord) -> Result<()>;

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
        store.write_journal(None)?;
        Ok(store)
    }

    /// Continues a run. Damaged files are set aside and replaced by what was good in them;
    /// the names of the copies are returned. Files of an earlier version are written anew.
    pub fn open(disk: &'a dyn Disk, contents: &Contents) -> Result<(Store<'a>, Vec<String>)> {
        let store = Store::new(disk, &contents.header, contents.scan.records);
        let mut copies = Vec::new();
        for damage in &contents.damage {
            copies.extend(store.set_aside(damage.file)?);
        }
        if !contents.damage.is_empty() || !contents.is_current {
            store.write_journal(Some(contents))?;
            store.save_notes(&contents.notes)?;
        } else {
            // This drops an append that was cut off, and secures one that was never synced.
            store.write(JOURNAL, Start::CutTo(contents.scan.end as u64), |_| Ok(()))?;
            store.compact(contents)?;
        }
        Ok((store, copies))
    }

    /// Makes `records` durable, then the snapshot that counts them.
    pub fn commit(&mut self, records: &[PageRecord], notes: &Notes) -> Result<()> {
        self.commit_all(|sink| records.iter().try_for_each(sink), notes)
    }

    /// Like `commit`, for more records than fit in memory: `source` hands them over one by one.
    pub fn commit_all(
        &mut self,
        source: impl FnOnce(RecordSink<'_>) -> Result<()>,
        notes: &Notes,
    ) -> Result<()> {
        self.records += self.write(JOURNAL, Start::AtEnd, |out| self.put_frames(out, source))?;
        self.save_notes(notes)
    }

    pub fn save_notes(&self, notes: &Notes) -> Result<()> {
        let payload = encoding::encode(&(&self.header, self.records, notes));
        let file = frame::file_head(SNAPSHOT_MAGIC, &payload);
        self.replace(SNAPSHOT, |out| self.explain(SNAPSHOT, out.write_all(&file)))
    }

    /// Goes on with a header that [extends](Header::extends) the present one.
    pub fn extend(&mut self, header: &Header, notes: &Notes) -> Result<()> {
        let contents = super::read(self.disk)?;
        let records = contents.as_ref().map_or(0, |old| old.scan.records);
        *self = Store::new(self.disk, header, records);
        self.write_journal(contents.as_ref())?;
        self.save_notes(notes)
    }

    /// Packs the journal's records into few frames, if that saves a fifth of its size.
    pub fn compact(&self, contents: &Contents) -> Result<()> {
        let overhead = contents.scan.frames.len() * FRAME_OVERHEAD;
        if !contents.damage.is_empty() || overhead < 4096.max(contents.journal_bytes() / 5) {
            return Ok(());
        }
        self.write_journal(Some(contents))
    }

    /// Removes a run in which nothing was done.
    pub fn discard(self) {
        if self.records == 0 && self.disk.remove(JOURNAL).is_ok() {
            // What stays behind after a failure is a valid run with no pages.
            let _ = self.disk.remove(SNAPSHOT);
        }
    }

    /// Replaces the journal by one with the good records of `contents`, if any.
    fn write_journal(&self, contents: Option<&Contents>) -> Result<()> {
        let head = frame::file_head(JOURNAL_MAGIC, &encoding::encode(&self.header));
        self.replace(JOURNAL, |out| {
            self.explain(JOURNAL, out.write_all(&head))?;
            if let Some(contents) = contents {
                self.put_frames(out, |sink| contents.for_each_record(|record| sink(&record)))?;
            }
            Ok(())
        })
    }

    /// Returns the number of records.
    fn put_frames(
        &self,
        out: &mut dyn Write,
        source: impl FnOnce(RecordSink<'_>) -> Result<()>,
    ) -> Result<u64> {
        let (mut payload, mut frames, mut records) = (Records::default(), Vec::new(), 0);
        let mut drain = |frames: &mut Vec<u8>| {
            if frames.len() >= WRITE_BYTES {
                self.explain(JOURNAL, out.write_all(frames))?;
                frames.clear();
            }
            Ok::<(), Error>(())
        };
        source(&mut |record| {
            records += 1;
            payload.push_start(record);
            let length = payload.bytes.len() + record.solutions.packed_bytes();
            if length < FRAME_PAYLOAD_BYTES {
                payload.push_solutions(record);
                return Ok(());
            }
            // The solutions may not fit in memory, so they pass through in pieces.
            let (start, mut checksum) = self.framing.start(length);
            frames.extend(start);
            let mut put = |piece: &[u8]| {
                checksum.update(piece);
                frames.extend(piece);
                drain(&mut frames)
            };
            put(&std::mem::take(&mut payload).bytes)?;
            record.solutions.packed().try_for_each(put)?;
            frames.extend(checksum.finalize().as_bytes());
            Ok(())
        })?;
        if !payload.bytes.is_empty() {
            self.framing.append(&mut frames, &payload.bytes);
        }
        self.explain(JOURNAL, out.write_all(&frames))?;
        Ok(records)
    }

    /// Copies rather than renames, so that the directory is never without the file.
    fn set_aside(&self, name: &str) -> Result<Option<String>> {
        let Some(mut original) = self.explain(name, self.disk.read(name))? else {
            return Ok(None);
        };
        let copy = self.explain(name, self.name_for_copy(name))?;
        self.replace(&copy, |out| {
            self.explain(&copy, io::copy(&mut original, out).map(drop))
        })?;
        Ok(Some(copy))
    }

    /// The first that is free, or that an interrupted repair has given to the same bytes.
    fn name_for_copy(&self, name: &str) -> io::Result<String> {
        let hash_of = |name: &str| {
            let hash = |file: Box<dyn Reader>| {
                io::Result::Ok(blake3::Hasher::new().update_reader(file)?.finalize())
            };
            self.disk.read(name)?.map(hash).transpose()
        };
        let (original, mut number) = (hash_of(name)?, 1);
        loop {
            let copy = format!("{name}.damaged-{number}");
            if hash_of(&copy)?.is_none_or(|older| Some(older) == original) {
                return Ok(copy);
            }
            number += 1;
        }
    }

    /// The old file keeps its name until the new one is known to be on the disk.
    fn replace(&self, name: &str, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
        let temporary = format!("{name}.new");
        if let Err(error) = self.write(&temporary, Start::Empty, fill) {
            // Gives the space back to a full disk; the first error is the one to report.
            let _ = self.disk.remove(&temporary);
            return Err(error);
        }
        let renamed = self.disk.rename(&temporary, name);
        self.explain(name, renamed.and_then(|()| self.disk.sync_directory()))
    }

    /// Returns once all that `fill` wrote is durable.
    fn write<T>(
        &self,
        name: &str,
        start: Start,
        fill: impl FnOnce(&mut dyn Write) -> Result<T>,
    ) -> Result<T> {
        let mut file = self.explain(name, self.disk.write(name, start))?;
        let filled = fill(&mut file)?;
        self.explain(name, file.finish())?;
        Ok(filled)
    }

    fn explain<T>(&self, name: &str, result: io::Result<T>) -> Result<T> {
        result.map_err(|cause| cannot_write(self.disk, name, &cause))
    }
}

pub(super) fn cannot_write(disk: &dyn Disk, name: &str, cause: &io::Error) -> Error {
    use io::ErrorKind::*;
    // A `Lock` refuses a write with a complete error of its own.
    if let Some(refusal) = cause
        .get_ref()
        .and_then(|inner| inner.downcast_ref::<Error>())
    {
        return refusal.clone();
    }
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
