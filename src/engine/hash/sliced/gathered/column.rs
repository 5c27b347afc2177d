//! The entries of one column, sorted into buckets by their classes.

use std::ops::Range;

use num_bigint::BigInt;

use super::classes::Classes;
use crate::congruence::PolynomialModulo;
use crate::congruence::SideId::Probed;
use crate::engine::Stage;
use crate::engine::hash::sliced::half::SlicedHalf;
use crate::math::{big_residue, counts_to_cursors, mul_mod};

/// A cell has millions of sums on one side and billions on the other. With 31 bits, tracing those that agree by
/// chance would take as long as the search. Checksums are made of these two, so a change needs a new revision.
pub const PRIME: u64 = (1 << 61) - 1;
const MULTIPLIER: u64 = 0x13c6_ef37_2fe9_4f83;
/// So many more than its own entries may be read from a row, or written to it.
pub const PADDING: usize = 16;
/// An entry while it is sorted, and then.
pub const ENTRY_BYTES: u64 = (size_of::<(usize, Entry)>() + size_of::<Entry>()) as u64;

pub fn fingerprint(value: &BigInt) -> u64 {
    mul_mod(big_residue(value, PRIME), MULTIPLIER, PRIME)
}

/// The id of a tuple of a half has 32 bits for each place: its value, less the low end of the range. So ids add.
pub fn value_at(own: SlicedHalf, id: u64, place: usize) -> i128 {
    own.diagonal.range(own.parts[place]).0 + i128::from((id >> (32 * place)) as u32)
}

/// All fields add.
#[derive(Clone, Copy, Default)]
struct Entry {
    id: u64,
    fingerprint: u64,
    /// Modulo the chain.
    residue: u64,
    key: u64,
}

/// Ids rise within a bucket if it has one part.
pub struct Column {
    starts: Vec<u32>,
    pub ids: Vec<u64>,
    pub fingerprints: Vec<u64>,
    /// With a link, the key. Without, what it has of the id at the first place.
    pub keys: Vec<u32>,
}

/// Those of the part at a place, by rising residue modulo the chain, and then by rising id.
fn entries_of_part(own: SlicedHalf, place: usize, chain: u64) -> Vec<Entry> {
    let (diagonal, part) = (own.diagonal, own.parts[place]);
    let moduli = [PRIME, chain, own.link.map_or(1, |link| link.modulus)];
    let [for_print, for_chain, for_link] =
        moduli.map(|modulus| PolynomialModulo::new(&diagonal.summands[part].form.terms, modulus));
    let factor = [MULTIPLIER, PRIME - MULTIPLIER][usize::from(own.side == Probed)];
    let (low, high) = diagonal.range(part);
    let entry = |value: i128| {
        let print = for_print.evaluate(&[value + i128::from(Stage::Values.is_broken())]);
        let offset = (value - low) as u64;
        Entry {
            id: offset << (32 * place),
            fingerprint: mul_mod(print, factor, PRIME),
            residue: for_chain.evaluate(&[value]),
            key: match own.link {
                Some(link) => link.key(own.half, for_link.evaluate(&[value]), &BigInt::ZERO),
                None => offset * u64::from(place == 0),
            },
        }
    };
    let taken = (low..=high).filter(|&x| diagonal.takes(part, own.case.signatures[part], x));
    let mut entries = Vec::from_iter(taken.map(entry));
    entries.sort_by_key(|entry| entry.residue);
    entries
}

/// The entries that begin with `start` and have these places, with twins in their order.
fn list(own: SlicedHalf, start: Entry, places: Range<usize>, chain: u64) -> Vec<Entry> {
    let add = |a: &Entry, b: &Entry| Entry {
        id: a.id + b.id,
        fingerprint: (a.fingerprint + b.fingerprint) % PRIME,
        residue: (a.residue + b.residue) % chain,
        key: (own.link).map_or(a.key + b.key, |link| (a.key + b.key) % link.modulus),
    };
    let (mut entries, order) = (vec![start], own.order());
    for place in places.clone() {
        let (values, mut longer) = (entries_of_part(own, place, chain), Vec::new());
        for entry in &entries {
            let mut fitting = &values[..];
            if place + 1 == places.end {
                let needed = (chain - entry.residue) % chain;
                fitting = &fitting[..fitting.partition_point(|value| value.residue <= needed)];
                fitting = &fitting[fitting.partition_point(|value| value.residue < needed)..];
            }
            let is_in_order = |value: &&Entry| {
                let may_be_any = place == places.start || order.is_eq();
                may_be_any || entry.id.cmp(&(value.id >> 32)) != order.reverse()
            };
            longer.extend((fitting.iter().filter(is_in_order)).map(|value| add(entry, value)));
        }
        entries = longer;
    }
    entries
}

impl Column {
    /// The first or the second of a half. The class at the first modulus is the highest digit of a bucket's number.
    pub fn new(
        own: SlicedHalf,
        column: usize,
        places: Range<usize>,
        chain: u64,
        classes: &[Classes],
    ) -> Column {
        let of_equation = own.diagonal.constant();
        let mut start = Entry {
            residue: big_residue(of_equation, chain),
            ..Entry::default()
        };
        if column == 0 {
            start.fingerprint = fingerprint(&own.constant());
            start.key = (own.link).map_or(0, |link| link.key(own.half, 0, of_equation));
        }
        let bucket = |id: u64| {
            let values = || (places.clone()).map(|place| (place, value_at(own, id, place)));
            classes.iter().fold(0, |bucket, classes| {
                bucket * classes.columns[column].len() + classes.of_entry(column, values())
            })
        };
        let mut entries = list(own, start, places.clone(), chain);
        if Stage::Listing.is_broken() {
            entries.truncate(entries.len().div_ceil(2));
        }
        let buckets = Vec::from_iter(entries.iter().map(|entry| bucket(entry.id)));
        let counts = classes.iter().map(|classes| classes.columns[column].len());
        let mut starts = vec![0; 1 + counts.product::<usize>()];
        buckets.iter().for_each(|&bucket| starts[bucket + 1] += 1);
        let length = counts_to_cursors(&mut starts[1..]) + PADDING;
        let (mut ids, mut fingerprints) = (vec![0; length], vec![0; length]);
        let mut keys = vec![0; length];
        for (entry, bucket) in entries.iter().zip(buckets) {
            let next = starts[bucket + 1] as usize;
            (ids[next], fingerprints[next]) = (entry.id, entry.fingerprint);
            keys[next] = entry.key as u32;
            starts[bucket + 1] += 1;
        }
        Column {
            starts,
            ids,
            fingerprints,
            keys,
        }
    }

    #[inline(always)]
    pub fn bucket(&self, number: usize) -> Range<usize> {
        self.starts[number] as usize..self.starts[number + 1] as usize
    }

    pub fn is_covered_by_buckets(&self) -> bool {
        let length = self.ids.len() - PADDING;
        self.starts.is_sorted() && self.starts.last() == Some(&(length as u32))
    }
}
