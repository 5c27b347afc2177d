//! The envelope of every file: a preamble, then checksummed frames.

use std::ops::Range;

/// The version that is written. All earlier ones are read.
pub const FORMAT_VERSION: u32 = 2;
pub const PREAMBLE_BYTES: usize = 20;
/// Tag and length.
pub const FRAME_START_BYTES: usize = 4 + 8;
/// With the checksum.
pub const FRAME_OVERHEAD: usize = FRAME_START_BYTES + blake3::OUT_LEN;

/// The names of the two files.
pub const JOURNAL: &str = "journal";
pub const SNAPSHOT: &str = "snapshot";

pub type Magic = [u8; 8];
pub const JOURNAL_MAGIC: Magic = *b"DIOSJRNL";
pub const SNAPSHOT_MAGIC: Magic = *b"DIOSSNAP";

/// Magic, version, and a checksum that tells a newer version from a flipped bit.
pub fn preamble(magic: Magic, version: u32) -> Vec<u8> {
    let mut bytes = [&magic[..], &version.to_le_bytes()].concat();
    let checksum = blake3::hash(&bytes);
    bytes.extend(&checksum.as_bytes()[..8]);
    bytes
}

/// The preamble of today's version, and a `HEAD` frame.
pub fn file_head(magic: Magic, payload: &[u8]) -> Vec<u8> {
    let mut bytes = preamble(magic, FORMAT_VERSION);
    Framing::HEAD.append(&mut bytes, payload);
    bytes
}

/// The version that a file states, which may be garbage unless `preamble` reproduces its start.
pub fn stated_version(file: &[u8], magic: Magic) -> Option<u32> {
    let version = file.strip_prefix(&magic)?.first_chunk()?;
    Some(u32::from_le_bytes(*version))
}

/// One kind of frame: its tag, and the BLAKE3 key of its checksum.
#[derive(Clone, Copy)]
pub struct Framing {
    tag: [u8; 4],
    key: [u8; 32],
}

impl Framing {
    /// The first frame of a file.
    pub const HEAD: Framing = Framing {
        tag: *b"HEAD",
        key: [0; 32],
    };

    /// Frames of page records. The key makes those of any other search fail their checksum.
    pub fn pages(encoded_header: &[u8]) -> Framing {
        Framing {
            tag: *b"PAGE",
            key: blake3::hash(encoded_header).into(),
        }
    }

    /// What stands before a payload of this length, and the checksum so far.
    pub fn start(&self, length: usize) -> (Vec<u8>, blake3::Hasher) {
        let start = [&self.tag[..], &(length as u64).to_le_bytes()].concat();
        let mut checksum = blake3::Hasher::new_keyed(&self.key);
        checksum.update(&start);
        (start, checksum)
    }

    pub fn append(&self, file: &mut Vec<u8>, payload: &[u8]) {
        let (start, mut checksum) = self.start(payload.len());
        file.extend(start);
        file.extend(payload);
        file.extend(checksum.update(payload).finalize().as_bytes());
    }

    /// The size of the whole frame that begins with `start`, if that can be believed.
    pub fn stated_size(&self, start: &[u8]) -> Option<usize> {
        let length = start.strip_prefix(&self.tag)?.first_chunk()?;
        let length = usize::try_from(u64::from_le_bytes(*length)).ok()?;
        length.checked_add(FRAME_OVERHEAD)
    }

    /// The payload of the intact frame at `start`, and where that frame ends.
    pub fn open(&self, file: &[u8], start: usize) -> Option<(Range<usize>, usize)> {
        let frame = file.get(start..)?;
        let size = self.stated_size(frame)?;
        let (covered, checksum) = frame.get(..size)?.split_last_chunk::<32>()?;
        (blake3::keyed_hash(&self.key, covered) == *checksum).then_some((
            start + FRAME_START_BYTES..start + covered.len(),
            start + size,
        ))
    }
}
