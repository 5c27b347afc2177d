//! Sorted lists of byte strings, and their union.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::io::Read;
use std::sync::Arc;

use super::spool::{Spool, SpoolReader};

/// So many lists are merged into one. More would mean fewer passes over the disk, but more open files and buffers.
const FAN_IN: usize = 16;

/// In place of a length of one byte, it says that one of four follows.
const LONG_KEY: u8 = u8::MAX;

/// Keys in rising order, each after its length.
#[derive(Debug, Clone)]
pub struct Sorted {
    pub(super) spool: Arc<Spool>,
    /// How often its keys have been merged.
    level: u32,
}

impl Sorted {
    /// `fill` hands over the keys in rising order. Beyond `most_held` bytes they go to a file.
    pub fn new(most_held: usize, fill: impl FnOnce(&mut dyn FnMut(&[u8]))) -> Sorted {
        let mut spool = Spool::holding(most_held);
        fill(&mut |key| {
            spool.append(&[key.len().min(LONG_KEY.into()) as u8]);
            if key.len() >= LONG_KEY.into() {
                spool.append(&(key.len() as u32).to_le_bytes());
            }
            spool.append(key);
        });
        Sorted {
            spool: spool.into(),
            level: 0,
        }
    }
}

/// Sorted lists that stay few: whenever 16 have the same level, they become one of the next.
#[derive(Debug, Clone, Default)]
pub struct Pile(Vec<Sorted>);

impl Pile {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn lists(&self) -> impl Iterator<Item = &Sorted> {
        self.0.iter()
    }

    pub fn push(&mut self, list: Sorted) {
        let level = list.level;
        self.0.push(list);
        let peers = || self.lists().filter(|list| list.level == level);
        if peers().count() >= FAN_IN {
            let mut union = Sorted::new(0, |put| Merge::of(peers()).for_each_key(put));
            union.level = level + 1;
            self.0.retain(|list| list.level != level);
            self.push(union);
        }
    }

    pub fn append(&mut self, other: Pile) {
        other.0.into_iter().for_each(|list| self.push(list));
    }
}

struct Cursor {
    key: Vec<u8>,
    rest: SpoolReader,
}

impl Cursor {
    /// Says whether there was a further key.
    fn advance(&mut self) -> bool {
        if self.rest.peek().is_empty() {
            return false;
        }
        let mut read = |out: &mut [u8]| self.rest.read_exact(out).expect("a list has whole keys");
        let mut length = [0; 4];
        read(&mut length[..1]);
        if length[0] == LONG_KEY {
            read(&mut length);
        }
        self.key.resize(u32::from_le_bytes(length) as usize, 0);
        read(&mut self.key);
        true
    }
}

/// The least key is on top of the heap.
impl Ord for Cursor {
    fn cmp(&self, other: &Cursor) -> Ordering {
        other.key.cmp(&self.key)
    }
}

impl PartialOrd for Cursor {
    fn partial_cmp(&self, other: &Cursor) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Cursor {
    fn eq(&self, other: &Cursor) -> bool {
        self.key == other.key
    }
}

impl Eq for Cursor {}

/// The keys of some lists in rising order, each once. No key may be empty.
pub struct Merge {
    cursors: BinaryHeap<Box<Cursor>>,
    last: Vec<u8>,
}

impl Merge {
    pub fn of<'a>(lists: impl IntoIterator<Item = &'a Sorted>) -> Merge {
        let start = |Sorted { spool, .. }: &Sorted| {
            let mut cursor = Box::new(Cursor {
                key: Vec::new(),
                rest: spool.read(0..spool.len()),
            });
            cursor.advance().then_some(cursor)
        };
        Merge {
            cursors: lists.into_iter().filter_map(start).collect(),
            last: Vec::new(),
        }
    }

    pub fn next_key(&mut self) -> Option<&[u8]> {
        loop {
            let mut least = self.cursors.peek_mut()?;
            let is_new = least.key != self.last;
            std::mem::swap(&mut least.key, &mut self.last);
            if !least.advance() {
                PeekMut::pop(least);
            }
            if is_new {
                return Some(&self.last);
            }
        }
    }

    pub fn for_each_key(mut self, mut visit: impl FnMut(&[u8])) {
        while let Some(key) = self.next_key() {
            visit(key);
        }
    }

    pub fn map<T>(mut self, mut read: impl FnMut(&[u8]) -> T) -> impl Iterator<Item = T> {
        std::iter::from_fn(move || self.next_key().map(&mut read))
    }
}
