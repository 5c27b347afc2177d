//! The payloads of frames. Only this module and `page_solutions` know bincode.

use std::io::Read;
use std::sync::Arc;

use bincode::config::{self, Config};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::page_solutions::{PageSolutions, Shape, put_solution};
use super::{Header, Origin, PageRecord};
use crate::spill::{Spool, SpoolReader};

/// Without a limit, a false length makes the decoder allocate terabytes.
const MAX_DESCRIPTION_BYTES: usize = 1 << 28;

/// After the page: revision, stored, probed, checksum, CPU milliseconds, number of solutions.
type RecordStart = (u32, u128, u128, [u8; 8], u64, u64);

/// Stands in place of a page number where the origin of the following records is stated.
const ORIGIN_FOLLOWS: u64 = u64::MAX;

/// Likewise, where the counted solutions of the next record are stated.
const COUNTS_FOLLOW: u64 = u64::MAX - 1;

/// Hashed at once.
const PIECE_BYTES: usize = 1 << 16;

fn config() -> impl Config {
    config::standard().with_limit::<MAX_DESCRIPTION_BYTES>()
}

fn put(bytes: &mut Vec<u8>, value: &impl Serialize) {
    bincode::serde::encode_into_std_write(value, bytes, config())
        .expect("plain data can always be written to memory");
}

fn take<T: DeserializeOwned>(reader: &mut SpoolReader) -> Option<T> {
    bincode::serde::decode_from_std_read(reader, config()).ok()
}

pub fn encode(value: &impl Serialize) -> Vec<u8> {
    let mut bytes = Vec::new();
    put(&mut bytes, value);
    bytes
}

/// Unlike bincode, refuses trailing bytes.
pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    let (value, used) = bincode::serde::decode_from_slice(bytes, config()).ok()?;
    (used == bytes.len()).then_some(value)
}

/// The payload of a `PAGE` frame. An origin is stated once for all records that follow it.
#[derive(Default)]
pub struct Records {
    pub bytes: Vec<u8>,
    origin: Option<Arc<Origin>>,
}

impl Records {
    #[cfg(test)]
    pub fn push(&mut self, record: &PageRecord) {
        self.push_start(record);
        self.push_solutions(record);
    }

    /// All of a record but its solutions, which must follow.
    pub fn push_start(&mut self, record: &PageRecord) {
        if record.origin != self.origin {
            self.origin = record.origin.clone();
            let stated =
                (self.origin.as_ref()).map(|origin| (&origin.build, origin.borders.to_le_bytes()));
            put(&mut self.bytes, &(ORIGIN_FOLLOWS, stated));
        }
        if !record.counted.is_empty() {
            put(&mut self.bytes, &(COUNTS_FOLLOW, &record.counted));
        }
        let start: RecordStart = (
            record.revision,
            record.stored,
            record.probed,
            record.checksum.to_le_bytes(),
            record.cpu_millis,
            record.solutions.len() as u64,
        );
        put(&mut self.bytes, &(record.page, start));
    }

    pub fn push_solutions(&mut self, record: &PageRecord) {
        let copied = record.solutions.packed().read_to_end(&mut self.bytes);
        copied.expect("a spool returns no error");
    }
}

/// `None` unless the whole payload is well formed.
pub fn decode_records(payload: &Arc<Spool>, header: &Header) -> Option<Vec<PageRecord>> {
    let reader = &mut payload.read(0..payload.len());
    let shape = Shape {
        has_search: header.is_sweep(),
        length: header.variables.into(),
    };
    let (mut records, mut origin) = (Vec::new(), None);
    while !reader.peek().is_empty() {
        let (mut page, mut counted) = (take(reader)?, Vec::new());
        if page == ORIGIN_FOLLOWS {
            let stated: Option<(String, [u8; 8])> = take(reader)?;
            origin = stated.map(|(build, borders)| {
                Arc::new(Origin {
                    build,
                    borders: u64::from_le_bytes(borders),
                })
            });
            page = take(reader)?;
        }
        if page == COUNTS_FOLLOW {
            (counted, page) = take(reader)?;
        }
        let (revision, stored, probed, checksum, cpu_millis, count): RecordStart = take(reader)?;
        records.push(PageRecord {
            origin: origin.clone(),
            page,
            revision,
            stored,
            probed,
            checksum: u64::from_le_bytes(checksum),
            cpu_millis,
            solutions: PageSolutions::take(payload, reader, count.try_into().ok()?, shape)?,
            counted,
        });
    }
    Some(records)
}

/// What the digest covers: everything but origin, revision and timing.
pub fn hash_of_result(record: &PageRecord) -> blake3::Hash {
    let mut hasher = blake3::Hasher::new();
    let mut bytes = encode(&(
        record.page,
        record.stored,
        record.probed,
        record.checksum.to_le_bytes(),
        record.solutions.len(),
    ));
    for solution in record.solutions.iter() {
        let length = solution.values.iter().len() + usize::from(solution.search.is_some());
        put(&mut bytes, &length);
        put_solution(&mut bytes, &solution);
        if bytes.len() >= PIECE_BYTES {
            hasher.update(&bytes);
            bytes.clear();
        }
    }
    if !record.counted.is_empty() {
        put(&mut bytes, &record.counted);
    }
    hasher.update(&bytes).finalize()
}
