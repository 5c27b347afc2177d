//! Reads a run directory, keeping what is provably good. It never changes a file.

use std::cell::RefCell;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::frame::{
    self, FORMAT_VERSION, Framing, JOURNAL_MAGIC, Magic, PREAMBLE_BYTES, SNAPSHOT_MAGIC,
};
use super::frame_reader::FrameReader;
use super::{Disk, Header, JOURNAL, Notes, PageRecord, PageSet, SNAPSHOT, encoding};
use crate::spill::Spool;
use crate::{Error, Result};

/// The header, the number of records that the journal must have, and the notes.
type Snapshot = (Header, u64, Notes);

/// All that is good in a run directory, and what is not.
///
/// The records stay in the journal, which is held open: with an orbit in several pages, they can
/// take far more memory than the run that wrote them did.
pub struct Contents {
    pub header: Header,
    pub notes: Notes,
    pub damage: Vec<Damage>,
    /// `None` if the file is missing.
    journal: Option<RefCell<FrameReader>>,
    journal_path: PathBuf,
    framing: Framing,
    pub(super) scan: Scan,
    /// Whether the journal can be appended to as it is: it is there, and of today's version.
    pub(super) is_current: bool,
}

pub struct Damage {
    pub file: &'static str,
    /// What is wrong and what was lost.
    pub description: String,
}

/// Where the good records of a journal are.
#[derive(Default)]
pub(super) struct Scan {
    /// Where each good frame starts.
    pub frames: Vec<usize>,
    pub records: u64,
    /// The end of the last good frame.
    pub end: usize,
    /// Whether bad bytes stand where saved records should.
    has_hole: bool,
}

/// Pages in rising order, each with the start of the frame that holds its record.
pub struct PageIndex(Vec<(u64, usize)>);

impl PageIndex {
    pub fn pages(&self) -> impl ExactSizeIterator<Item = u64> + '_ {
        self.0.iter().map(|&(page, _)| page)
    }
}

impl Contents {
    /// Each finished page once, in the order of the journal.
    pub fn for_each_record(&self, mut visit: impl FnMut(PageRecord) -> Result<()>) -> Result<()> {
        let mut frames = self.scan.frames.iter();
        frames.try_for_each(|&start| self.records_at(start)?.into_iter().try_for_each(&mut visit))
    }

    /// Of the pages that `is_wanted` accepts; it is asked in the order of the journal.
    pub fn index(&self, mut is_wanted: impl FnMut(u64) -> bool) -> Result<PageIndex> {
        let mut entries = Vec::new();
        for &start in &self.scan.frames {
            for PageRecord { page, .. } in self.records_at(start)? {
                if is_wanted(page) {
                    entries.push((page, start));
                }
            }
        }
        entries.sort_unstable();
        Ok(PageIndex(entries))
    }

    /// `None` if `page` is not in `index`.
    pub fn look_up(&self, index: &PageIndex, page: u64) -> Result<Option<PageRecord>> {
        let Ok(entry) = index.0.binary_search_by_key(&page, |&(page, _)| page) else {
            return Ok(None);
        };
        let mut neighbours = self.records_at(index.0[entry].1)?.into_iter();
        Ok(neighbours.find(|record| record.page == page))
    }

    #[cfg(test)]
    pub fn records(&self) -> impl Iterator<Item = PageRecord> + '_ {
        let frames = self.scan.frames.iter();
        frames.flat_map(|&start| self.records_at(start).unwrap())
    }

    pub(super) fn journal_bytes(&self) -> usize {
        (self.journal.as_ref()).map_or(0, |journal| journal.borrow().len())
    }

    /// The records of a frame that the scan found good.
    fn records_at(&self, start: usize) -> Result<Vec<PageRecord>> {
        let journal = self.journal.as_ref().expect("a frame is in a file");
        let frame = journal.borrow_mut().frame(&self.framing, start);
        let changed = || io::Error::other("it changed while it was being read; try again");
        let (payload, _) = frame
            .and_then(|frame| frame.ok_or_else(changed))
            .map_err(|cause| cannot_read(&self.journal_path, &cause))?;
        let records = encoding::decode_records(&payload, &self.header);
        records.ok_or_else(|| cannot_read(&self.journal_path, &changed()))
    }
}

/// Whether a run was ever started in `directory`.
pub fn holds_run(directory: &Path) -> bool {
    [SNAPSHOT, JOURNAL]
        .iter()
        .any(|name| directory.join(name).is_file())
}

/// `None` if no run was started here. Safe while another process writes.
pub fn read(disk: &dyn Disk) -> Result<Option<Contents>> {
    // The snapshot goes first: a journal read later has at least the records that it counts.
    let (snapshot_file, snapshot_reader) = open_file(disk, SNAPSHOT, SNAPSHOT_MAGIC)?.unzip();
    let (journal_file, mut journal) = open_file(disk, JOURNAL, JOURNAL_MAGIC)?.unzip();
    if snapshot_file.is_none() && journal_file.is_none() {
        return Ok(None);
    }
    let mut snapshot = (snapshot_file.as_deref().zip(snapshot_reader))
        .and_then(|(head, reader)| decode_snapshot(head, reader.len()));
    let journal_head = journal_file.as_deref().and_then(decode_journal_head);
    // When a run gains pages, the journal is replaced first.
    let mut is_snapshot_behind = false;
    if let (Some((earlier, _, notes)), Some((header, _))) = (&mut snapshot, &journal_head)
        && header.extends(earlier)
    {
        (*earlier, notes.expected, is_snapshot_behind) = (header.clone(), None, true);
    }
    let header = match (&snapshot, &journal_head) {
        (Some((ours, ..)), Some((theirs, _))) if ours != theirs => {
            return Err(Error::Integrity(format!(
                "the snapshot and the journal in {} belong to different runs; \
                 remove the one that was copied there",
                disk.path().display()
            )));
        }
        (Some((header, ..)), _) | (_, Some((header, _))) => header.clone(),
        (None, None) => return Err(unusable(disk, &snapshot_file, &journal_file)),
    };

    let saved = snapshot.as_ref().map(|&(_, saved, _)| saved);
    let start = journal_head.as_ref().map_or(0, |&(_, end)| end);
    let journal_path = disk.path().join(JOURNAL);
    let framing = Framing::pages(&encoding::encode(&header));
    let scan = match &mut journal {
        Some(journal) => scan(journal, &framing, start, &header, saved)
            .map_err(|cause| cannot_read(&journal_path, &cause))?,
        None => Scan::default(),
    };
    let mut damage = Vec::new();
    if snapshot.is_none() {
        let description = format!(
            "the snapshot is {}; the journal still gives {} finished pages",
            fault(&snapshot_file),
            scan.records
        );
        damage.push(Damage {
            file: SNAPSHOT,
            description,
        });
    }
    let lost = saved.map(|saved| saved.saturating_sub(scan.records));
    // A run that was cut off while being created has a snapshot and no journal yet.
    let bad_head = journal_head.is_none() && journal_file.is_some();
    if bad_head || scan.has_hole || lost > Some(0) {
        let loss = match lost {
            Some(0) => "no finished page was lost".into(),
            Some(lost) => format!(
                "it has lost {lost} of {} finished pages",
                lost + scan.records
            ),
            None => "any pages in the bad part were lost".into(),
        };
        damage.push(Damage {
            file: JOURNAL,
            description: format!("the journal is {}; {loss}", fault(&journal_file)),
        });
    }
    Ok(Some(Contents {
        is_current: !is_snapshot_behind
            && journal_file.is_some_and(|file| has_preamble(&file, JOURNAL_MAGIC, FORMAT_VERSION)),
        header,
        notes: snapshot.map(|(.., notes)| notes).unwrap_or_default(),
        damage,
        journal: journal.map(RefCell::new),
        journal_path,
        framing,
        scan,
    }))
}

/// The bytes up to the end of the `HEAD` frame, and the file; `None` if it is missing.
fn open_file(disk: &dyn Disk, name: &str, magic: Magic) -> Result<Option<(Vec<u8>, FrameReader)>> {
    let failed = |cause| cannot_read(&disk.path().join(name), &cause);
    let Some(file) = disk.read(name).map_err(failed)? else {
        return Ok(None);
    };
    let mut reader = FrameReader::new(file).map_err(failed)?;
    let head = reader.head().map_err(failed)?;
    match frame::stated_version(&head, magic) {
        Some(version) if version > FORMAT_VERSION && has_preamble(&head, magic, version) => {
            Err(too_new(disk, version))
        }
        _ => Ok(Some((head, reader))),
    }
}

pub(super) fn cannot_read(path: &Path, cause: &io::Error) -> Error {
    Error::Failure(format!("cannot read {}: {cause}", path.display()))
}

fn has_preamble(file: &[u8], magic: Magic, version: u32) -> bool {
    file.starts_with(&frame::preamble(magic, version))
}

fn newer_version(file: &Option<Vec<u8>>, magic: Magic) -> Option<u32> {
    frame::stated_version(file.as_deref()?, magic).filter(|&version| version > FORMAT_VERSION)
}

fn head_frame(file: &[u8], magic: Magic) -> Option<(&[u8], usize)> {
    let (payload, end) = Framing::HEAD.open(file, PREAMBLE_BYTES)?;
    (1..=FORMAT_VERSION)
        .any(|version| has_preamble(file, magic, version))
        .then_some((&file[payload], end))
}

fn decode_snapshot(file: &[u8], length: usize) -> Option<Snapshot> {
    let (payload, end) = head_frame(file, SNAPSHOT_MAGIC)?;
    let snapshot: Snapshot = encoding::decode(payload)?;
    (end == length && is_plausible(&snapshot.0)).then_some(snapshot)
}

fn decode_journal_head(file: &[u8]) -> Option<(Header, usize)> {
    let (payload, end) = head_frame(file, JOURNAL_MAGIC)?;
    Some((encoding::decode(payload).filter(is_plausible)?, end))
}

fn is_plausible(header: &Header) -> bool {
    header.variables > header.is_sweep().into() && header.shard.index < header.shard.count
}

/// Walks the frames from `start`, stepping over bad bytes until `saved` records are found.
/// Bad bytes after those are an append that was cut off, which is no damage.
fn scan(
    journal: &mut FrameReader,
    framing: &Framing,
    start: usize,
    header: &Header,
    saved: Option<u64>,
) -> io::Result<Scan> {
    let mut scan = Scan {
        end: start,
        ..Scan::default()
    };
    let mut seen = PageSet::default();
    let mut position = start;
    while position < journal.len() {
        let frame = journal.frame(framing, position)?;
        let good_frame = frame.and_then(|(payload, end)| {
            let slots = new_slots(&payload, header, &seen)?;
            Some((end, slots))
        });
        if let Some((end, slots)) = good_frame {
            for slot in slots {
                seen.insert(slot);
            }
            scan.frames.push(position);
            (position, scan.end) = (end, end);
        } else if !scan.has_hole && saved.is_some_and(|saved| seen.len() >= saved) {
            break;
        } else {
            scan.has_hole = true;
            position += 1;
        }
    }
    scan.records = seen.len();
    Ok(scan)
}

/// The slots of a frame's records, if all are well formed, in the shard, and new.
fn new_slots(payload: &Arc<Spool>, header: &Header, seen: &PageSet) -> Option<Vec<u64>> {
    let mut slots = Vec::new();
    for PageRecord { page, .. } in encoding::decode_records(payload, header)? {
        let slot = header.shard.slot_of(page)?;
        if page >= header.pages || seen.contains(slot) {
            return None;
        }
        slots.push(slot);
    }
    slots.sort_unstable();
    slots.is_sorted_by(|a, b| a < b).then_some(slots)
}

fn fault(file: &Option<Vec<u8>>) -> &'static str {
    match file.as_deref() {
        None => "missing",
        Some([]) => "empty",
        Some(_) => "damaged",
    }
}

fn too_new(disk: &dyn Disk, version: u32) -> Error {
    Error::Integrity(format!(
        "{} has checkpoint format version {version}, but diosearch {} reads only up to version \
         {FORMAT_VERSION}; use a newer diosearch",
        disk.path().display(),
        env!("CARGO_PKG_VERSION")
    ))
}

fn unusable(disk: &dyn Disk, snapshot: &Option<Vec<u8>>, journal: &Option<Vec<u8>>) -> Error {
    let version = newer_version(snapshot, SNAPSHOT_MAGIC);
    if let Some(version) = version.filter(|_| version == newer_version(journal, JOURNAL_MAGIC)) {
        return too_new(disk, version);
    }
    Error::Integrity(format!(
        "nothing in {} is usable: the snapshot is {} and the journal is {}. No file was changed; \
         restore one of the two from a backup, or move the directory away to start afresh",
        disk.path().display(),
        fault(snapshot),
        fault(journal)
    ))
}
