//! A disk in memory that fails at a chosen operation and forgets what was never synced.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Cursor, ErrorKind, Write};
use std::path::Path;

use super::disk::{Disk, Reader, Start, Writer};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fault {
    /// The operation is cut off halfway, and all later ones fail.
    PowerLoss,
    /// From then on every write stops halfway.
    Full,
    /// From then on no change succeeds.
    ReadOnly,
    /// This one operation fails, halfway if it is a write.
    Hiccup,
    /// From then on every write seems to succeed and is dropped, as on a network file system over
    /// its quota. Only `finish` of the same writer tells.
    LateError,
}

#[derive(Clone)]
pub struct FaultyDisk(RefCell<DiskState>);

#[derive(Clone, Default)]
struct DiskState {
    files: Vec<File>,
    /// The directory as it was last synced, then after each change; the last is the live one.
    listings: Vec<BTreeMap<String, usize>>,
    operations: u64,
    fault: Option<(u64, Fault)>,
}

#[derive(Clone, Default)]
struct File {
    live: Vec<u8>,
    synced: Vec<u8>,
}

impl FaultyDisk {
    pub fn empty() -> FaultyDisk {
        FaultyDisk::with_files(BTreeMap::new())
    }

    pub fn with_files(files: BTreeMap<String, Vec<u8>>) -> FaultyDisk {
        let mut state = DiskState::default();
        state
            .listings
            .push(files.keys().cloned().zip(0..).collect());
        for live in files.into_values() {
            let synced = live.clone();
            state.files.push(File { live, synced });
        }
        FaultyDisk(RefCell::new(state))
    }

    pub fn files(&self) -> BTreeMap<String, Vec<u8>> {
        let state = self.0.borrow();
        let listing = state.listing().into_iter();
        let contents = listing.map(|(name, file)| (name, state.files[file].live.clone()));
        contents.collect()
    }

    /// Lets `operations` more changes succeed before `fault` strikes.
    pub fn fail_after(&self, operations: u64, fault: Fault) {
        let mut state = self.0.borrow_mut();
        state.fault = Some((state.operations + operations, fault));
    }

    pub fn has_failed(&self) -> bool {
        let state = self.0.borrow();
        state.fault.is_some_and(|(at, _)| state.operations > at)
    }

    pub fn mend(&self) {
        self.0.borrow_mut().fault = None;
    }

    /// What a reboot finds: each name and each unsynced byte may be old, new or garbage.
    pub fn after_reboot(&self, random: &mut fastrand::Rng) -> FaultyDisk {
        let state = self.0.borrow();
        let mut files = BTreeMap::new();
        for name in BTreeSet::from_iter(state.listings.iter().flat_map(BTreeMap::keys)) {
            if let Some(&file) = random.choice(&state.listings).unwrap().get(name) {
                files.insert(name.clone(), state.files[file].after_reboot(random));
            }
        }
        FaultyDisk::with_files(files)
    }

    /// Counts a change. If it is to fail, says how, and whether half of a write gets through.
    fn next_fault(&self, is_write: bool) -> Option<(ErrorKind, bool)> {
        let mut state = self.0.borrow_mut();
        state.operations += 1;
        let (at, fault) = state.fault.filter(|&(at, _)| state.operations > at)?;
        let is_first = state.operations == at + 1;
        match fault {
            Fault::PowerLoss => Some((ErrorKind::Other, is_first)),
            Fault::Full => is_write.then_some((ErrorKind::StorageFull, true)),
            Fault::ReadOnly => Some((ErrorKind::ReadOnlyFilesystem, false)),
            Fault::Hiccup => is_first.then_some((ErrorKind::Other, true)),
            Fault::LateError => is_write.then_some((ErrorKind::QuotaExceeded, false)),
        }
    }

    fn change<T>(&self, change: impl FnOnce(&mut DiskState) -> io::Result<T>) -> io::Result<T> {
        match self.next_fault(false) {
            Some((kind, _)) => Err(kind.into()),
            None => change(&mut self.0.borrow_mut()),
        }
    }
}

struct FaultyWriter<'a> {
    disk: &'a FaultyDisk,
    file: usize,
    late_error: Option<ErrorKind>,
}

impl Write for FaultyWriter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (length, result) = match self.disk.next_fault(true) {
            None => (bytes.len(), Ok(bytes.len())),
            Some((kind @ ErrorKind::QuotaExceeded, _)) => {
                self.late_error = Some(kind);
                (0, Ok(bytes.len()))
            }
            Some((kind, true)) => (bytes.len() / 2, Err(kind.into())),
            Some((kind, false)) => (0, Err(kind.into())),
        };
        let mut state = self.disk.0.borrow_mut();
        state.files[self.file].live.extend(&bytes[..length]);
        result
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Writer for FaultyWriter<'_> {
    fn finish(self: Box<Self>) -> io::Result<()> {
        self.disk.change(|state| {
            let file = &mut state.files[self.file];
            file.synced = file.live.clone();
            self.late_error.map_or(Ok(()), |kind| Err(kind.into()))
        })
    }
}

impl DiskState {
    fn listing(&self) -> BTreeMap<String, usize> {
        self.listings.last().cloned().unwrap_or_default()
    }

    fn find(&self, name: &str) -> Option<usize> {
        self.listings.last()?.get(name).copied()
    }

    fn create(&mut self, name: &str) -> usize {
        let mut listing = self.listing();
        listing.insert(name.into(), self.files.len());
        self.listings.push(listing);
        self.files.push(File::default());
        self.files.len() - 1
    }

    fn relink(&mut self, from: &str, to: Option<&str>) -> io::Result<()> {
        let mut listing = self.listing();
        let file = listing.remove(from).ok_or(ErrorKind::NotFound)?;
        listing.extend(to.map(|to| (to.to_owned(), file)));
        self.listings.push(listing);
        Ok(())
    }
}

impl File {
    fn after_reboot(&self, random: &mut fastrand::Rng) -> Vec<u8> {
        let pairs = self.live.iter().zip(&self.synced);
        let safe = pairs.take_while(|(live, synced)| live == synced).count();
        let mut bytes = self.live.clone();
        let unsynced = &mut bytes[safe..];
        match random.u8(..6) {
            0 => return self.synced.clone(),
            1 => unsynced.fill(0),
            2 => random.fill(unsynced),
            3 if !unsynced.is_empty() => unsynced[random.usize(..unsynced.len())] ^= 1,
            4 => bytes.truncate(random.usize(safe..=self.live.len())),
            _ => {}
        }
        bytes
    }
}

impl Disk for FaultyDisk {
    fn path(&self) -> &Path {
        Path::new("memory")
    }

    fn read(&self, name: &str) -> io::Result<Option<Box<dyn Reader>>> {
        let state = self.0.borrow();
        let bytes = state.find(name).map(|file| state.files[file].live.clone());
        Ok(bytes.map(|bytes| Box::new(Cursor::new(bytes)) as _))
    }

    fn write(&self, name: &str, start: Start) -> io::Result<Box<dyn Writer + '_>> {
        let file = self.change(|state| {
            let file = match state.find(name) {
                None if start == Start::Empty => state.create(name),
                found => found.ok_or(ErrorKind::NotFound)?,
            };
            match start {
                Start::Empty => state.files[file].live.clear(),
                Start::CutTo(length) => state.files[file].live.truncate(length as usize),
                Start::AtEnd => {}
            }
            Ok(file)
        })?;
        Ok(Box::new(FaultyWriter {
            disk: self,
            file,
            late_error: None,
        }))
    }

    fn rename(&self, from: &str, to: &str) -> io::Result<()> {
        self.change(|state| state.relink(from, Some(to)))
    }

    fn remove(&self, name: &str) -> io::Result<()> {
        self.change(|state| state.relink(name, None))
    }

    fn sync_directory(&self) -> io::Result<()> {
        self.change(|state| {
            state.listings = vec![state.listing()];
            Ok(())
        })
    }
}
