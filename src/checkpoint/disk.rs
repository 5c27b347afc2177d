//! The file layer, a trait so that tests can swap in one that fails or loses power.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use rustix::fs::{AtFlags, Mode, OFlags};
use rustix::io::Errno;

use crate::{Error, Result};

/// The files of one directory. No change is durable before the matching sync.
pub trait Disk {
    /// Where the directory is, for messages.
    fn path(&self) -> &Path;
    /// `None` if there is no such file.
    fn read(&self, name: &str) -> io::Result<Option<Vec<u8>>>;
    fn write(&self, name: &str, bytes: &[u8]) -> io::Result<()>;
    fn append(&self, name: &str, bytes: &[u8]) -> io::Result<()>;
    fn truncate(&self, name: &str, length: u64) -> io::Result<()>;
    fn sync_file(&self, name: &str) -> io::Result<()>;
    fn rename(&self, from: &str, to: &str) -> io::Result<()>;
    fn remove(&self, name: &str) -> io::Result<()>;
    fn sync_directory(&self) -> io::Result<()>;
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

    fn read(&self, name: &str) -> io::Result<Option<Vec<u8>>> {
        let mut file = match self.file(name, OFlags::RDONLY) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(None),
            opened => opened?,
        };
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes)?;
        Ok(Some(bytes))
    }

    fn write(&self, name: &str, bytes: &[u8]) -> io::Result<()> {
        self.file(name, OFlags::WRONLY | OFlags::CREATE | OFlags::TRUNC)?
            .write_all(bytes)
    }

    fn append(&self, name: &str, bytes: &[u8]) -> io::Result<()> {
        self.file(name, OFlags::WRONLY | OFlags::APPEND)?
            .write_all(bytes)
    }

    fn truncate(&self, name: &str, length: u64) -> io::Result<()> {
        self.file(name, OFlags::WRONLY)?.set_len(length)
    }

    fn sync_file(&self, name: &str) -> io::Result<()> {
        self.file(name, OFlags::WRONLY)?.sync_data()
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
