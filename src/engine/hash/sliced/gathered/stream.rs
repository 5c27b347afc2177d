//! The fingerprints of some pieces of a side, a chunk at a time, and the way back to their tuples.
//!
//! Hardly any is ever traced. So no ids go along: a piece is gathered a second time, with ids for fingerprints.

use std::ops::Range;

use super::column::{PADDING, PRIME};
use super::piece::{Cursor, Piece, Portions, Start};
use super::side::{GatheredSide, PieceClasses};
use crate::congruence::IdPair;
use crate::engine::{Control, Halt, Stage};
use crate::simd::Kernel;

/// More spread the wait for memory at the end of each; these fit the first-level cache.
const CHUNK: usize = 2048;

type Visit<'a> = &'a mut dyn FnMut(&[u64], &mut Tracer) -> Result<(), Halt>;

pub struct Stream<'a> {
    pub side: GatheredSide<'a>,
    kernel: Kernel,
    piece: Piece,
    id_piece: Piece,
    buffer: Vec<u64>,
}

/// Finds the tuples of the fingerprints of a chunk.
pub struct Tracer<'a> {
    portions: Portions<'a>,
    id_piece: &'a mut Piece,
    has_ids: bool,
    /// Where the chunk begins.
    cursor: Cursor,
}

impl Tracer<'_> {
    pub fn id_pair(&mut self, index: u32) -> IdPair {
        if !std::mem::replace(&mut self.has_ids, true) {
            self.id_piece.make(self.portions, |column| &column.ids);
        }
        let index = index * u32::from(!Stage::Tracing.is_broken());
        self.id_piece.terms(self.cursor, index as usize)
    }
}

/// Reduces sums of four fingerprints, and returns the sum of all. Modulo the prime, 2⁶¹ is 1.
#[inline(always)]
fn reduce(sums: &mut [u64]) -> u64 {
    let mut total = 0u64;
    for sum in sums {
        let folded = (*sum & PRIME) + (*sum >> 61);
        *sum = (folded + ((folded + 1) >> 61)) & PRIME;
        total = total.wrapping_add(*sum);
    }
    total
}

impl<'a> Stream<'a> {
    pub fn new(side: GatheredSide<'a>, kernel: Kernel) -> Stream<'a> {
        Stream {
            side,
            kernel,
            piece: Piece::new(kernel),
            id_piece: Piece::new(kernel),
            buffer: vec![0; CHUNK + PADDING],
        }
    }

    /// Returns the checksum: the sum of the fingerprints and their number. A change to it needs a new revision.
    pub fn for_each_chunk(
        &mut self,
        cell: &[usize],
        pieces: Range<u64>,
        control: &Control,
        visit: Visit,
    ) -> Result<u64, Halt> {
        let mut checksum = 0u64;
        for number in pieces {
            let (classes, mut starts) =
                (self.side.classes_of_piece(cell, number), Default::default());
            loop {
                let of_portions = self.go_through(&classes, starts, control, visit)?;
                checksum = checksum.wrapping_add(of_portions);
                if !self.piece.advance(&mut starts) {
                    break;
                }
            }
        }
        Ok(checksum)
    }

    /// The same for one portion of each class of a piece.
    fn go_through(
        &mut self,
        classes: &PieceClasses,
        starts: [Start; 2],
        control: &Control,
        visit: Visit,
    ) -> Result<u64, Halt> {
        let portions = Portions {
            side: &self.side,
            classes,
            starts,
        };
        self.piece.make(portions, |column| &column.fingerprints);
        let (mut cursor, mut checksum) = (Cursor::default(), 0u64);
        let mut tracer = Tracer {
            portions,
            id_piece: &mut self.id_piece,
            has_ids: false,
            cursor,
        };
        loop {
            control.check()?;
            let (length, total) = self.kernel.vectorised(
                #[inline(always)]
                || {
                    let length = self.piece.write(&mut cursor, &mut self.buffer);
                    (length, reduce(&mut self.buffer[..length]))
                },
            );
            checksum = checksum.wrapping_add(total).wrapping_add(length as u64);
            if Stage::Sums.is_broken() {
                self.buffer.iter_mut().for_each(|sum| *sum ^= 1);
            }
            visit(&self.buffer[..length], &mut tracer)?;
            if length < CHUNK {
                return Ok(checksum);
            }
            tracer.cursor = cursor;
        }
    }
}
