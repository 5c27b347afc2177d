//! The payloads of frames. This is the only module that knows bincode.

use std::sync::Arc;

use bincode::config::{self, Config};
use num_bigint::BigInt;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Header, Origin, PageRecord};
use crate::problem::{Number, Solution};

/// Without a limit, a false length makes the decoder allocate terabytes.
const MAX_DESCRIPTION_BYTES: usize = 1 << 28;

/// Page, revision, stored, probed, checksum, CPU milliseconds, number of solutions.
type RecordStart = (u64, u32, u128, u128, [u8; 8], u64, u64);

/// Stands in place of a page number where the origin of the following records is stated.
const ORIGIN_FOLLOWS: u64 = u64::MAX;

/// Likewise, where the counted solutions of the next record are stated.
const COUNTS_FOLLOW: u64 = u64::MAX - 1;

/// Stands in place of a value of 2¹²⁷ or more in size, whose bytes follow. It is the one `i128` of that size.
const LARGE_FOLLOWS: i128 = i128::MIN;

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

/// The payload of a `PAGE` frame. An origin is stated once for all records that follow it.
#[derive(Default)]
pub struct Records {
    pub bytes: Vec<u8>,
    origin: Option<Arc<Origin>>,
}

impl Records {
    pub fn push(&mut self, record: &PageRecord) {
        if record.origin != self.origin {
            self.origin = record.origin.clone();
            let stated =
                (self.origin.as_ref()).map(|origin| (&origin.build, origin.borders.to_le_bytes()));
            put(&mut self.bytes, &(ORIGIN_FOLLOWS, stated));
        }
        if !record.counted.is_empty() {
            put(&mut self.bytes, &(COUNTS_FOLLOW, &record.counted));
        }
        put_record(&mut self.bytes, record);
    }
}

/// `None` unless the whole payload is well formed.
pub fn decode_records(mut bytes: &[u8], header: &Header) -> Option<Vec<PageRecord>> {
    let (mut records, mut origin) = (Vec::new(), None);
    while !bytes.is_empty() {
        if take(&mut { bytes }) == Some(ORIGIN_FOLLOWS) {
            let (_, stated): (u64, Option<(String, [u8; 8])>) = take(&mut bytes)?;
            origin = stated.map(|(build, borders)| {
                Arc::new(Origin {
                    build,
                    borders: u64::from_le_bytes(borders),
                })
            });
        }
        let counted = match take(&mut { bytes }) {
            Some(COUNTS_FOLLOW) => take::<(u64, _)>(&mut bytes)?.1,
            _ => Vec::new(),
        };
        records.push(PageRecord {
            origin: origin.clone(),
            counted,
            ..take_record(&mut bytes, header)?
        });
    }
    Some(records)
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
    for solution in &record.solutions {
        put_solution(bytes, solution);
    }
}

fn put_solution(bytes: &mut Vec<u8>, solution: &Solution<'_>) {
    let search = solution.search.map(|number| Number::Small(number.into()));
    for value in search.into_iter().chain(solution.values.iter()) {
        match value {
            Number::Small(value) => put(bytes, &value),
            Number::Large(value) => put(bytes, &(LARGE_FOLLOWS, value.to_signed_bytes_le())),
        }
    }
}

fn take_solution(bytes: &mut &[u8], header: &Header) -> Option<Solution<'static>> {
    let search = match header.is_sweep() {
        true => Some(take::<i128>(bytes)?.try_into().ok()?),
        false => None,
    };
    let count = usize::from(header.variables) - usize::from(search.is_some());
    let (mut small, mut large) = (Vec::with_capacity(count), Vec::new());
    for _ in 0..count {
        small.push(take(bytes)?);
        if small.last() == Some(&LARGE_FOLLOWS) {
            let length: usize = take(bytes)?;
            large.push(BigInt::from_signed_bytes_le(bytes.split_off(..length)?));
        }
    }
    let values = if large.is_empty() {
        small.into()
    } else {
        let widened = |value| match value {
            LARGE_FOLLOWS => large.remove(0),
            _ => BigInt::from(value),
        };
        small.into_iter().map(widened).collect()
    };
    Some(Solution { search, values })
}

/// Reads value by value, so that a record may be of any size and a false count allocates nothing.
pub fn take_record(bytes: &mut &[u8], header: &Header) -> Option<PageRecord> {
    let (page, revision, stored, probed, checksum, cpu_millis, count): RecordStart = take(bytes)?;
    let mut solutions = Vec::new();
    for _ in 0..count {
        solutions.push(take_solution(bytes, header)?);
    }
    Some(PageRecord {
        origin: None,
        counted: Vec::new(),
        page,
        revision,
        stored,
        probed,
        checksum: u64::from_le_bytes(checksum),
        cpu_millis,
        solutions,
    })
}

/// What the digest covers: everything but origin, revision and timing.
pub fn encode_result(record: &PageRecord) -> Vec<u8> {
    let mut bytes = encode(&(
        record.page,
        record.stored,
        record.probed,
        record.checksum.to_le_bytes(),
        record.solutions.len(),
    ));
    for solution in &record.solutions {
        let length = solution.values.iter().len() + usize::from(solution.search.is_some());
        put(&mut bytes, &length);
        put_solution(&mut bytes, solution);
    }
    if !record.counted.is_empty() {
        put(&mut bytes, &record.counted);
    }
    bytes
}
