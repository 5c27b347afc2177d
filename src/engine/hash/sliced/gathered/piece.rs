//! Gathers the two classes of a piece, and writes their sums.
//!
//! One half is the **table**, sorted by digit. Each entry of the other then meets one row of it. Both steps add one
//! number to a row of others, in whole vectors; what spills over the end of a row is overwritten by the next.
//!
//! A few classes are a hundred times as large as most. They are gathered a portion at a time.

use std::cmp::Ordering;
use std::ops::{Add, Range};

use super::column::{Column, PADDING};
use super::side::{Digits, GatheredHalf, GatheredSide, Meeting, PieceClasses};
use crate::congruence::HalfId::{Inner, Outer};
use crate::congruence::{HALVES, HalfId};
use crate::math::counts_to_cursors;
use crate::simd::{Kernel, prefetch};

/// Rows are written in groups of so many.
const GROUP: usize = 8;
/// The rows of a link lie anywhere in the table, so they are prefetched this many entries ahead.
const LOOKAHEAD: usize = 8;
/// A sum and a digit, and the sum again if it is sorted.
pub const ENTRY_BYTES: u64 = 20;

/// What is added up: the fingerprints of a column, or its ids.
pub type Field = fn(&Column) -> &[u64];

#[inline(always)]
fn add_row<T: Copy + Add<Output = T>>(base: T, row: &[T], length: usize, out: &mut [T]) {
    let mut done = 0;
    loop {
        let (row, out) = (&row[done..][..GROUP], &mut out[done..][..GROUP]);
        let sums: [T; GROUP] = std::array::from_fn(|i| base + row[i]);
        out.copy_from_slice(&sums);
        done += GROUP;
        if done >= length {
            return;
        }
    }
}

fn make_room<T: Clone + Default>(buffer: &mut Vec<T>, length: usize) {
    if buffer.len() < length + PADDING {
        buffer.resize(length + PADDING, T::default());
    }
}

/// Where a portion of a class begins.
#[derive(Clone, Copy, Default)]
pub struct Start {
    block: usize,
    row: usize,
}

/// A portion of each class of a piece.
#[derive(Clone, Copy)]
pub struct Portions<'a> {
    pub side: &'a GatheredSide<'a>,
    pub classes: &'a PieceClasses,
    pub starts: [Start; 2],
}

/// The tuples of one class of a half, or of a portion of it.
#[derive(Default)]
pub struct Class {
    sums: Vec<u64>,
    digits: Vec<u32>,
    length: usize,
    /// The next portion, if there is one.
    pub next: Option<Start>,
    /// The pairs of buckets of the columns that make it up, and room to work them out.
    blocks: Vec<[usize; 2]>,
    spare: Vec<[usize; 2]>,
}

impl Class {
    pub fn sums(&self) -> &[u64] {
        &self.sums[..self.length]
    }

    fn find_blocks(&mut self, half: &GatheredHalf, classes: &PieceClasses) {
        self.blocks.clear();
        self.blocks.push([0, 0]);
        for (own, pair) in half.classes.iter().zip(classes) {
            self.spare.clear();
            for block in &self.blocks {
                let longer = |of_columns: &[usize; 2]| {
                    [0, 1].map(|i| block[i] * own.columns[i].len() + of_columns[i])
                };
                (self.spare).extend(own.blocks[pair[half.own.half]].iter().map(longer));
            }
            std::mem::swap(&mut self.blocks, &mut self.spare);
        }
    }

    /// It ends with the row that brings it to the most entries.
    #[inline(always)]
    fn gather(&mut self, half: &GatheredHalf, start: Start, field: Field, digits: Option<Digits>) {
        let [first, second] = &half.columns;
        let (firsts, seconds) = (field(first), field(second));
        // The twins of a chain have been put in order already.
        let order = [half.own.order(), Ordering::Equal][usize::from(half.chain > 1)];
        let mut length = 0;
        self.next = None;
        'blocks: for (block, &[a, b]) in self.blocks.iter().enumerate().skip(start.block) {
            let (mut rows, whole) = (first.bucket(a), second.bucket(b));
            if block == start.block {
                rows.start = rows.start.max(start.row);
            }
            if whole.is_empty() {
                continue;
            }
            let room = (length + rows.len() * whole.len()).min(half.most_entries + whole.len());
            make_room(&mut self.sums, room);
            make_room(&mut self.digits, room);
            let ids = &second.ids[whole.clone()];
            for row in rows {
                if length >= half.most_entries {
                    self.next = Some(Start { block, row });
                    break 'blocks;
                }
                let below = |end: u64| whole.start + ids.partition_point(|&id| id >> 32 < end);
                let taken = match order {
                    Ordering::Less => below(first.ids[row])..whole.end,
                    Ordering::Greater => whole.start..below(first.ids[row] + 1),
                    Ordering::Equal => whole.clone(),
                };
                let out = &mut self.sums[length..];
                add_row(firsts[row], &seconds[taken.start..], taken.len(), out);
                if digits.is_some() {
                    let out = &mut self.digits[length..];
                    add_row(
                        first.keys[row],
                        &second.keys[taken.start..],
                        taken.len(),
                        out,
                    );
                }
                length += taken.len();
            }
        }
        self.length = length;
        if let Some(digits) = digits {
            (self.digits[..length].iter_mut()).for_each(|key| *key = digits.of(*key));
        }
    }
}

/// A place among the sums of a piece: an entry, and how much of its row lies behind.
#[derive(Clone, Copy, Default)]
pub struct Cursor {
    entry: usize,
    used: usize,
}

pub struct Piece {
    kernel: Kernel,
    pub classes: [Class; 2],
    meeting: Meeting,
    table_half: HalfId,
    /// Unless all meet: the sums of the table by digit, and where each digit starts.
    sorted: Vec<u64>,
    starts: Vec<u32>,
}

impl Piece {
    pub fn new(kernel: Kernel) -> Piece {
        Piece {
            kernel,
            classes: Default::default(),
            meeting: Meeting::All,
            table_half: Inner,
            sorted: Vec::new(),
            starts: Vec::new(),
        }
    }

    /// Both fields come in the same order.
    pub fn gather_half(&mut self, portions: Portions, half: HalfId, field: Field) -> &Class {
        let (side, class) = (portions.side, &mut self.classes[half]);
        let digits = Some(side.digits).filter(|_| side.meeting != Meeting::All);
        class.find_blocks(&side.halves[half], portions.classes);
        self.kernel.vectorised(
            #[inline(always)]
            || class.gather(&side.halves[half], portions.starts[half], field, digits),
        );
        class
    }

    pub fn make(&mut self, portions: Portions, field: Field) {
        for half in HALVES {
            self.gather_half(portions, half, field);
        }
        let side = portions.side;
        let [inner, outer] = self.classes.each_ref().map(|class| class.length);
        self.meeting = side.meeting;
        // Few long rows are best, as sorting an entry costs less than finding a row.
        self.table_half = match outer > inner && side.meeting != Meeting::Ordered {
            true => Outer,
            false => Inner,
        };
        if side.meeting != Meeting::All {
            self.sort_table(side.digits.count);
        }
    }

    /// Moves `starts` on from the portions that it holds, as an odometer does. Returns false after the last.
    pub fn advance(&self, starts: &mut [Start; 2]) -> bool {
        HALVES.into_iter().any(|half| {
            starts[half] = self.classes[half].next.unwrap_or_default();
            self.classes[half].next.is_some()
        })
    }

    fn sort_table(&mut self, digits: usize) {
        let table = &self.classes[self.table_half];
        self.starts.clear();
        self.starts.resize(digits + 1, 0);
        make_room(&mut self.sorted, table.length);
        let (cursors, sorted) = (&mut self.starts[1..], &mut self.sorted[..]);
        let digits = &table.digits[..table.length];
        digits
            .iter()
            .for_each(|&digit| cursors[digit as usize] += 1);
        counts_to_cursors(cursors);
        for (&sum, &digit) in table.sums().iter().zip(digits) {
            let cursor = &mut cursors[digit as usize];
            sorted[*cursor as usize] = sum;
            *cursor += 1;
        }
    }

    /// The table with its padding, and the class that goes past it.
    #[inline(always)]
    fn table_and_other(&self) -> (&[u64], &Class) {
        let [inner, outer] = &self.classes;
        let [table, other] = [[inner, outer], [outer, inner]][self.table_half as usize];
        match self.meeting {
            Meeting::All => (&table.sums, other),
            _ => (&self.sorted, other),
        }
    }

    /// What an entry with this digit meets of the table.
    #[inline(always)]
    fn partners(&self, meeting: Meeting, digit: u32) -> Range<usize> {
        let start = |digit: u32| self.starts[digit as usize] as usize;
        match meeting {
            Meeting::All => 0..self.classes[self.table_half].length,
            Meeting::Linked => start(digit)..start(digit + 1),
            Meeting::Ordered => 0..start(digit + 1),
        }
    }

    /// Writes the next sums, up to the padding of `out`, and returns their number.
    #[inline(always)]
    pub fn write(&self, cursor: &mut Cursor, out: &mut [u64]) -> usize {
        // Each arm is compiled into a loop of its own.
        match self.meeting {
            _ if self.classes.iter().any(|class| class.length == 0) => 0,
            Meeting::All => self.write_rows(Meeting::All, cursor, out),
            Meeting::Linked => self.write_rows(Meeting::Linked, cursor, out),
            Meeting::Ordered => self.write_rows(Meeting::Ordered, cursor, out),
        }
    }

    #[inline(always)]
    fn write_rows(&self, meeting: Meeting, cursor: &mut Cursor, out: &mut [u64]) -> usize {
        let (table, other) = self.table_and_other();
        let (Cursor { entry, mut used }, most) = (*cursor, out.len() - PADDING);
        let mut written = 0;
        let entries = other.sums()[entry..].iter().zip(&other.digits[entry..]);
        for (entry, (&sum, &digit)) in (entry..).zip(entries) {
            if meeting == Meeting::Linked
                && let Some(later) = other.digits[..other.length].get(entry..=entry + 2 * LOOKAHEAD)
            {
                prefetch(&self.starts, later[2 * LOOKAHEAD] as usize);
                let row = self.partners(meeting, later[LOOKAHEAD]);
                for place in [row.start, row.start + GROUP, row.start + 2 * GROUP, row.end] {
                    prefetch(table, place.min(row.end));
                }
            }
            let row = self.partners(meeting, digit);
            let (start, room) = (row.start + used, most - written);
            if row.end - start > room {
                add_row(sum, &table[start..], room, &mut out[written..]);
                used += room;
                *cursor = Cursor { entry, used };
                return most;
            }
            add_row(sum, &table[start..], row.end - start, &mut out[written..]);
            (written, used) = (written + row.end - start, 0);
        }
        *cursor = Cursor {
            entry: other.length,
            used: 0,
        };
        written
    }

    /// The inner and the outer term of the sum that lies so many places behind the cursor.
    pub fn terms(&self, cursor: Cursor, places: usize) -> [u64; 2] {
        let (table, other) = self.table_and_other();
        let (mut entry, mut rest) = (cursor.entry, cursor.used + places);
        loop {
            let row = self.partners(self.meeting, other.digits[entry]);
            if rest < row.len() {
                let mut terms = [other.sums[entry]; 2];
                terms[self.table_half] = table[row.start + rest];
                return terms;
            }
            (entry, rest) = (entry + 1, rest - row.len());
        }
    }
}
