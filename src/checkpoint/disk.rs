//! The file layer, a trait so that tests can swap in one that fails or loses power.

use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};

use rustix::fs::{AtFlags, Mode, OFlags};
use rustix::io::Errno;

use crate::{Error, Result};

/// The files of one directory. No change is durable before the matching sync.
pub trait Disk {
    /// Where the directory is, for messages.
    fn path(&self) -> &Path;
    /// `None` if there is no such file.
    fn read(&self, name: &str) -> io::Result<Option<Box<dyn Reader>>>;
    fn write(&self, name: &str, start: Start) -> io::Result<Box<dyn Writer + '_>>;
    fn rename(&self, from: &str, to: &str) -> io::Result<()>;
    fn remove(&self, name: &str) -> io::Result<()>;
    fn sync_directory(&self) -> io::Result<()>;
}

/// An open file. It keeps its contents if another file takes its name.
pub trait Reader: Read + Seek {}

impl<T: Read + Seek> Reader for T {}

/// What a file holds when writing begins.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Start {
    /// Nothing; it is created if need be.
    Empty,
    /// All that it has.
    AtEnd,
    /// Only so many of its bytes.
    CutTo(u64),
}

/// A file on its way to the disk.
///
/// A network file system may accept a write, and report its failure only to a later `fsync` or
/// `close` of the same descriptor. So nothing counts as written before `finish` has succeeded.
pub trait Writer: Write {
    /// Syncs and closes the descriptor that did the writing.
    fn finish(self: Box<Self>) -> io::Result<()>;
}

impl Writer for File {
    fn finish(self: Box<Self>) -> io::Result<()> {
        self.sync_data()?;
        close(*self)
    }
}

/// Reports the error that dropping a file would swallow.
pub fn close(file: File) -> io::Result<()> {
    Ok(nix::unistd::close(file)?)
}

/// A real directory. It is held open, so a run follows it if it is renamed meanwhile.
pub struct Directory {
    handle: File,
    path: PathBuf,
}

impl Directory {
    pub fn open(path: &Path) -> Result<Directory> {
        let flags = OFlags::RDONLY | OFlags::DIRECTORY | OFlags::CLOEXEC;
        let shown = path.display();
        match rustix::fs::open(path, flags, Mode::empty()) {
            Ok(handle) => Ok(Directory {
                handle: handle.into(),
                path: path.to_owned(),
            }),
            Err(Errno::NOENT) => Err(Error::Usage(format!(
                "there is no directory {shown}; `diosearch run --plan FILE` starts a run"
            ))),
            Err(Errno::NOTDIR) => Err(Error::Usage(format!(
                "{shown} is not a directory; a run is a directory such as checkpoints/NAME"
            ))),
            Err(cause) => Err(Error::Failure(format!("cannot open {shown}: {cause}"))),
        }
    }

    /// Opens `path`, first making it and its parents if need be.
    pub fn create(path: &Path) -> Result<Directory> {
        create_durably(path).map_err(|cause| {
            Error::Failure(format!(
                "cannot create the directory {}: {cause}",
                path.display()
            ))
        })?;
        Directory::open(path)
    }

    pub(super) fn file(&self, name: &str, flags: OFlags) -> io::Result<File> {
        let mode = Mode::from_bits_truncate(0o666);
        Ok(rustix::fs::openat(&self.handle, name, flags | OFlags::CLOEXEC, mode)?.into())
    }
}

fn create_durably(path: &Path) -> io::Result<()> {
    let path = std::path::absolute(path)?;
    let new_levels = path.ancestors().take_while(|up| !up.exists()).count();
    fs::create_dir_all(&path)?;
    for parent in path.ancestors().skip(1).take(new_levels) {
        sync_entries(&File::open(parent)?)?;
    }
    Ok(())
}

fn sync_entries(directory: &File) -> io::Result<()> {
    match directory.sync_all() {
        // Some network file systems cannot sync a directory; their renames are synchronous.
        Err(cause) if cause.kind() == io::ErrorKind::InvalidInput => Ok(()),
        result => result,
    }
}

impl Disk for Directory {
    fn path(&self) -> &Path {
        &self.path
    }

    fn read(&self, name: &str) -> io::Result<Option<Box<dyn Reader>>> {
        match self.file(name, OFlags::RDONLY) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(None),
            opened => Ok(Some(Box::new(opened?))),
        }
    }

    fn write(&self, name: &str, start: Start) -> io::Result<Box<dyn Writer + '_>> {
        let flags = match start {
            Start::Empty => OFlags::CREATE | OFlags::TRUNC,
            Start::AtEnd | Start::CutTo(_) => OFlags::APPEND,
        };
        let file = self.file(name, OFlags::WRONLY | flags)?;
        if let Start::CutTo(length) = start {
            file.set_len(length)?;
        }
        Ok(Box::new(file))
    }

    fn rename(&self, from: &str, to: &str) -> io::Result<()> {
        Ok(rustix::fs::renameat(&self.handle, from, &self.handle, to)?)
    }

    fn remove(&self, name: &str) -> io::Result<()> {
        Ok(rustix::fs::unlinkat(&self.handle, name, AtFlags::empty())?)
    }

    fn sync_directory(&self) -> io::Result<()> {
        sync_entries(&self.handle)
    }
}
