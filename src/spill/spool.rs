//! Bytes that are written once and read often. They move to a temporary file when they are too many.
//!
//! The file has no name, so the system removes it however the process ends.

use std::fs::File;
use std::io::{self, BufRead, Read};
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::sync::Arc;

use rustix::process::{Resource, getrlimit, setrlimit};

use crate::error::{Error, OutOfMemory};

/// Read or written at once. A merge has a few dozen such buffers.
const BLOCK_BYTES: usize = 1 << 15;

#[derive(Debug, Default)]
pub struct Spool {
    file: Option<File>,
    bytes_in_file: usize,
    /// What follows those.
    held: Vec<u8>,
    most_held: usize,
}

impl Spool {
    /// It needs no file for up to `bytes`, nor for one block.
    pub fn holding(bytes: usize) -> Spool {
        Spool {
            most_held: bytes.max(BLOCK_BYTES),
            ..Spool::default()
        }
    }

    pub fn len(&self) -> usize {
        self.bytes_in_file + self.held.len()
    }

    pub fn append(&mut self, bytes: &[u8]) {
        if self.held.try_reserve(bytes.len()).is_err() {
            OutOfMemory::unwind(self.held.len() + bytes.len());
        }
        self.held.extend_from_slice(bytes);
        if self.held.len() > self.most_held {
            self.flush().unwrap_or_else(|cause| fail("write", &cause));
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        let file = match &self.file {
            Some(file) => file,
            None => self.file.insert(new_file()?),
        };
        file.write_all_at(&self.held, self.bytes_in_file as u64)?;
        self.bytes_in_file += self.held.len();
        self.most_held = BLOCK_BYTES;
        self.held.clear();
        self.held.shrink_to(2 * BLOCK_BYTES);
        Ok(())
    }

    pub fn read(self: &Arc<Spool>, range: Range<usize>) -> SpoolReader {
        SpoolReader {
            spool: Arc::clone(self),
            rest: range,
            block: Vec::new(),
            used: 0,
        }
    }

    /// Cuts the file off, as a failing disk might.
    #[cfg(test)]
    pub fn damage(&self) {
        let file = self.file.as_ref().unwrap();
        file.set_len(self.bytes_in_file as u64 / 2).unwrap();
    }
}

/// It returns no error: it unwinds, since a decoder would take that for bad data.
pub struct SpoolReader {
    spool: Arc<Spool>,
    /// What follows `block`.
    rest: Range<usize>,
    block: Vec<u8>,
    used: usize,
}

impl SpoolReader {
    pub fn position(&self) -> usize {
        self.rest.start - (self.block.len() - self.used)
    }

    /// The next bytes; none only at the end.
    #[inline]
    pub fn peek(&mut self) -> &[u8] {
        if self.used == self.block.len() {
            self.next_block();
        }
        &self.block[self.used..]
    }

    /// Hands over all that is left, piece by piece.
    pub fn try_for_each<E>(
        mut self,
        mut visit: impl FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        while let piece @ [_, ..] = self.peek() {
            visit(piece)?;
            self.used = self.block.len();
        }
        Ok(())
    }

    fn next_block(&mut self) {
        let (spool, start) = (&*self.spool, self.rest.start);
        let count = self.rest.len().min(BLOCK_BYTES);
        match spool.file.as_ref().filter(|_| start < spool.bytes_in_file) {
            Some(file) => {
                self.block.resize(count.min(spool.bytes_in_file - start), 0);
                let read = file.read_exact_at(&mut self.block, start as u64);
                read.unwrap_or_else(|cause| fail("read", &cause));
            }
            None => spool.held[start - spool.bytes_in_file..][..count].clone_into(&mut self.block),
        }
        (self.rest.start, self.used) = (start + self.block.len(), 0);
    }
}

impl Read for SpoolReader {
    #[inline]
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.peek().read(out)?;
        self.used += count;
        Ok(count)
    }
}

impl BufRead for SpoolReader {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        Ok(self.peek())
    }

    fn consume(&mut self, count: usize) {
        self.used += count;
    }
}

/// Each thread may have a few dozen, which on a large machine is beyond the usual soft limit of 1,024.
fn new_file() -> io::Result<File> {
    tempfile::tempfile().or_else(|cause| {
        if cause.raw_os_error() != Some(libc::EMFILE) {
            return Err(cause);
        }
        let mut limit = getrlimit(Resource::Nofile);
        limit.current = limit.maximum;
        setrlimit(Resource::Nofile, limit).map_err(|_| cause)?;
        tempfile::tempfile()
    })
}

#[cold]
fn fail(verb: &str, cause: &io::Error) -> ! {
    let remedy = match cause.raw_os_error() {
        Some(libc::ENOSPC | libc::EDQUOT) => "free some space there, set TMPDIR to a larger disk",
        Some(libc::EFBIG) => "raise the limit on file size (`ulimit -f`)",
        Some(libc::EMFILE) => "raise the limit on open files (`ulimit -n`)",
        _ => "set TMPDIR to a directory that works",
    };
    Error::Failure(format!(
        "cannot {verb} a temporary file in {}, for solutions that do not fit in memory: {cause}. \
         What was saved before is intact; {remedy}, or raise `memory`",
        tempfile::env::temp_dir().display()
    ))
    .unwind()
}
