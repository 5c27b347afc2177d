//! Takes frames from a file one at a time, so that a journal need not fit in memory.

use std::io::{self, BufReader, Read, SeekFrom};
use std::sync::Arc;

use super::disk::Reader;
use super::frame::{FRAME_OVERHEAD, FRAME_START_BYTES, Framing, PREAMBLE_BYTES};
use crate::spill::Spool;

/// A longer payload is copied to a temporary file.
const MOST_HELD_BYTES: usize = 4 << 20;
/// Read at once.
const PIECE_BYTES: usize = 1 << 16;

pub struct FrameReader {
    file: BufReader<Box<dyn Reader>>,
    /// Where `file` stands. Seeking relative to it keeps what is buffered.
    position: usize,
    /// The length at opening; what a live run appends later is not read.
    len: usize,
}

impl FrameReader {
    pub fn new(mut file: Box<dyn Reader>) -> io::Result<FrameReader> {
        let len = usize::try_from(file.seek(SeekFrom::End(0))?).map_err(io::Error::other)?;
        Ok(FrameReader {
            file: BufReader::new(file),
            position: len,
            len,
        })
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// The preamble and the `HEAD` frame, unchecked, or as much of them as there is.
    pub fn head(&mut self) -> io::Result<Vec<u8>> {
        let size = self.frame_size(&Framing::HEAD, PREAMBLE_BYTES)?;
        self.bytes(0, PREAMBLE_BYTES + size.unwrap_or(0))
    }

    /// The payload of the intact frame at `start`, and where that frame ends.
    pub fn frame(
        &mut self,
        framing: &Framing,
        start: usize,
    ) -> io::Result<Option<(Arc<Spool>, usize)>> {
        let Some(size) = self.frame_size(framing, start)? else {
            return Ok(None);
        };
        let (_, mut checksum) = framing.start(size - FRAME_OVERHEAD);
        let (mut payload, end) = (
            Spool::holding(MOST_HELD_BYTES),
            start + size - blake3::OUT_LEN,
        );
        for place in (start + FRAME_START_BYTES..end).step_by(PIECE_BYTES) {
            let piece = self.bytes(place, PIECE_BYTES.min(end - place))?;
            checksum.update(&piece);
            payload.append(&piece);
        }
        let is_intact = checksum.finalize() == self.bytes(end, blake3::OUT_LEN)?[..];
        Ok(is_intact.then(|| (payload.into(), start + size)))
    }

    /// `None` unless the bytes at `start` announce a frame that ends within the file.
    fn frame_size(&mut self, framing: &Framing, start: usize) -> io::Result<Option<usize>> {
        let size = framing.stated_size(&self.bytes(start, FRAME_OVERHEAD)?);
        Ok(size.filter(|&size| size <= self.len.saturating_sub(start)))
    }

    /// Fewer than `count` at the end of the file.
    fn bytes(&mut self, start: usize, count: usize) -> io::Result<Vec<u8>> {
        let count = count.min(self.len.saturating_sub(start));
        (self.file).seek_relative(start as i64 - self.position as i64)?;
        let mut bytes = Vec::with_capacity(count);
        let read = self
            .file
            .by_ref()
            .take(count as u64)
            .read_to_end(&mut bytes);
        self.position = start + bytes.len();
        read.map(|_| bytes)
    }
}
