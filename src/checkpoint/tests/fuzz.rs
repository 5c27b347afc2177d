//! Random files, also with valid checksums around nonsense, must never panic the reader.

use fastrand::Rng;

use super::super::frame::{Framing, JOURNAL_MAGIC, SNAPSHOT_MAGIC, file_head};
use super::*;
use crate::plan::Plan;
use crate::run::RunState;

/// Bytes that begin bincode's wide integers, and so make huge lengths.
const MARKERS: [u8; 8] = [0, 1, 250, 251, 252, 253, 254, 255];

fn mutate(mut bytes: Vec<u8>, random: &mut Rng) -> Vec<u8> {
    while random.u8(..4) == 0 && !bytes.is_empty() {
        let at = random.usize(..bytes.len());
        let end = random.usize(at..=bytes.len());
        match random.u8(..6) {
            0 => bytes[at] ^= 1 << random.u8(..8),
            1 => bytes[at] = random.choice(MARKERS).unwrap(),
            2 => drop(bytes.splice(at..=at, [253, 255, 255, 255, 255, 255, 255, 255, 255])),
            3 => drop(bytes.drain(at..end)),
            4 => drop(bytes.splice(at..at, bytes[at..end].to_vec())),
            _ => bytes.truncate(at),
        }
    }
    bytes
}

fn random_disk(header: &Header, random: &mut Rng) -> FaultyDisk {
    let header = mutate(encoding::encode(header), random);
    let notes = Notes {
        method: Some(Default::default()),
        expected: Some(Expected {
            revision: 1,
            counts: None,
        }),
        ..Notes::default()
    };
    let rest = mutate(encoding::encode(&(random.u64(..8), notes)), random);
    let snapshot = file_head(SNAPSHOT_MAGIC, &[&header[..], &rest].concat());
    let mut journal = file_head(JOURNAL_MAGIC, &header);
    for _ in 0..random.u8(..8) {
        let mut payload = encoding::Records::default();
        for _ in 0..random.u8(..3) {
            payload.push(&record(random.u64(..7)));
        }
        Framing::pages(&header).append(&mut journal, &mutate(payload.bytes, random));
    }
    let files = [(SNAPSHOT, snapshot), (JOURNAL, journal)];
    FaultyDisk::with_files(
        files
            .map(|(name, file)| (name.into(), mutate(file, random)))
            .into(),
    )
}

/// Says whether the disk gave a run.
fn exercise(disk: &FaultyDisk) -> bool {
    let Ok(Some(contents)) = read(disk) else {
        return false;
    };
    let kept: Vec<_> = contents.records().collect();
    Store::open(disk, &contents).unwrap();
    assert!(read(disk).unwrap().unwrap().damage.is_empty());
    assert_eq!(records_on(disk), kept);
    let Ok(run) = RunState::from_contents(&contents) else {
        return false;
    };
    assert_eq!(run.solution_count(), run.rows().count().into());
    assert!(run.claim().is_none() || run.eta_seconds() == Some(0.0));
    true
}

/// `DIOSEARCH_FUZZ_CASES=10000000 cargo test reader_survives` digs deeper.
#[test]
fn the_reader_survives_any_input() {
    let cases = std::env::var("DIOSEARCH_FUZZ_CASES").map_or(5000, |cases| cases.parse().unwrap());
    let plan = Plan::parse("equation = 'x^2 + y^2 = 25'\nbound = 9\nexpand = true").unwrap();
    let header = Header {
        search: serde_json::to_string(plan.question.spec()).unwrap(),
        ..header(6)
    };
    let mut runs = 0;
    for seed in 0..cases {
        let case = || exercise(&random_disk(&header, &mut Rng::with_seed(seed)));
        let outcome = std::panic::catch_unwind(case);
        runs += u64::from(outcome.unwrap_or_else(|_| panic!("seed {seed}")));
    }
    assert!(runs > cases / 2 && runs < cases);
}

#[test]
fn a_false_length_allocates_nothing() {
    let huge = [253, 0, 0, 0, 0, 0, 64, 0, 0];
    assert_eq!(encoding::decode::<Header>(&huge), None);
    let (mut payload, mut spool) = (
        encoding::Records::default(),
        crate::spill::Spool::holding(0),
    );
    payload.push(&record(1));
    payload.bytes.splice(payload.bytes.len() - 1.., huge);
    spool.append(&payload.bytes);
    assert_eq!(encoding::decode_records(&spool.into(), &header(2)), None);
}
