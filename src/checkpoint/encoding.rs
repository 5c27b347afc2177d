//! The payloads of frames. This is the only module that knows bincode.

use bincode::config::{self, Config};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::PageRecord;

/// Without a limit, a false length makes the decoder allocate terabytes.
const MAX_DESCRIPTION_BYTES: usize = 1 << 28;

/// Page, revision, stored, probed, checksum, CPU milliseconds, number of solutions.
type RecordStart = (u64, u32, u128, u128, [u8; 8], u64, u64);

fn config() -> impl Config {
    config::standard().with_limit::<MAX_DESCRIPTION_BYTES>()
}

fn put(bytes: &mut Vec<u8>, value: &impl Serialize) {
    bincode::serde::encode_into_std_write(value, bytes, config())
        .expect("plain data can always be written to memory");
}

fn take<T: DeserializeOwned>(bytes: &mut &[u8]) -> Option<T> {
    let (value, used) = bincode::serde::decode_from_slice(bytes, config()).ok()?;
    *bytes = &bytes[used..];
    Some(value)
}

pub fn encode(value: &impl Serialize) -> Vec<u8> {
    let mut bytes = Vec::new();
    put(&mut bytes, value);
    bytes
}

/// Unlike bincode, refuses trailing bytes.
pub fn decode<T: DeserializeOwned>(mut bytes: &[u8]) -> Option<T> {
    take(&mut bytes).filter(|_| bytes.is_empty())
}

pub fn put_record(bytes: &mut Vec<u8>, record: &PageRecord) {
    let start: RecordStart = (
        record.page,
        record.revision,
        record.stored,
        record.probed,
        record.checksum.to_le_bytes(),
        record.cpu_millis,
        record.solutions.len() as u64,
    );
    put(bytes, &start);
    for value in record.solutions.iter().flatten() {
        put(bytes, value);
    }
}

/// Reads value by value, so that a record may be of any size and a false count allocates nothing.
pub fn take_record(bytes: &mut &[u8], variables: u8) -> Option<PageRecord> {
    let (page, revision, stored, probed, checksum, cpu_millis, count): RecordStart = take(bytes)?;
    let mut solutions = Vec::new();
    for _ in 0..count {
        let mut solution = Vec::with_capacity(variables.into());
        for _ in 0..variables {
            // No box holds the one value that cannot be negated.
            solution.push(take(bytes).filter(|&value| value != i128::MIN)?);
        }
        solutions.push(solution);
    }
    Some(PageRecord {
        page,
        revision,
        stored,
        probed,
        checksum: u64::from_le_bytes(checksum),
        cpu_millis,
        solutions,
    })
}

/// What the digest covers: everything but revision and timing.
pub fn encode_result(record: &PageRecord) -> Vec<u8> {
    encode(&(
        record.page,
        record.stored,
        record.probed,
        record.checksum.to_le_bytes(),
        &record.solutions,
    ))
}
