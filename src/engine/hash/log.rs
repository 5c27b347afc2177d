//! The way back from a fingerprint to its tuple.
//!
//! Only fingerprints are written, with no ids beside them. For the few that match, the log finds the piece and the
//! tile from the position in the output, and the tile gives the tuple from the offset in it.

use super::pieces::{PieceNumber, Pieces, revisit};
use super::tiles::{SideLists, Tile};
use crate::congruence::IdPair;
use crate::engine::{Halt, Stage};

/// A fingerprint, and its position in the output of its side.
pub type Placed = (u32, u32);

struct LoggedPiece {
    number: PieceNumber,
    first_tile: u32,
    /// One of its lists has the fingerprint zero.
    has_zero: bool,
}

#[derive(Default)]
pub struct TileLog {
    pieces: Vec<LoggedPiece>,
    /// Each tile that has any value, with the position of its first.
    tiles: Vec<(u32, Tile)>,
    /// The position of the next value.
    pub end: u32,
    /// The position of the planted copy of a value, and that of the original.
    copy: Option<(u32, u32)>,
}

impl TileLog {
    /// What a log takes more for each tile, if that can be a piece of its own.
    pub const PIECE_BYTES: usize = size_of::<LoggedPiece>();

    pub fn clear(&mut self) {
        self.pieces.clear();
        self.tiles.clear();
        self.copy = None;
        self.end = 0;
    }

    pub fn tiles(&self) -> usize {
        self.tiles.len()
    }

    #[inline(always)]
    pub fn record(&mut self, number: PieceNumber, lists: &SideLists, tile: Tile, values: usize) {
        if values == 0 {
            return;
        }
        if self.pieces.last().is_none_or(|last| last.number != number) {
            self.begin_piece(number, lists);
        }
        self.tiles.push((self.end, tile));
        self.end += values as u32;
    }

    #[cold]
    fn begin_piece(&mut self, number: PieceNumber, lists: &SideLists) {
        let has_zero = lists.lists.iter().any(|list| list.has_zero);
        self.pieces.push(LoggedPiece {
            number,
            first_tile: self.tiles.len() as u32,
            has_zero,
        });
    }

    /// A copy of the value at this offset in the last tile follows that tile.
    pub fn record_copy(&mut self, offset: usize) {
        let start = self.tiles.last().map_or(0, |last| last.0);
        self.copy = Some((self.end, start + offset as u32));
        self.end += 1;
    }

    pub fn is_copy(&self, position: u32) -> bool {
        self.copy.is_some_and(|copy| copy.0 == position)
    }

    /// Writes the tuple of each of `values`. They are taken by rising position, so that no piece is made twice;
    /// `order` is a buffer for that.
    pub fn trace(
        &self,
        side: &dyn Pieces,
        values: &[Placed],
        order: &mut Vec<u32>,
        id_pairs: &mut Vec<IdPair>,
    ) -> Result<(), Halt> {
        let position = |index: u32| match (values[index as usize].1, self.copy) {
            (position, Some((copy, original))) if position == copy => original,
            (position, _) => position,
        };
        order.clear();
        order.extend(0..values.len() as u32);
        order.sort_unstable_by_key(|&index| position(index));
        id_pairs.clear();
        id_pairs.resize(values.len(), IdPair::default());

        let (mut piece, mut tile) = (0, 0);
        let wanted = order.iter().map(|&index| {
            let position = position(index);
            tile = last_where(&self.tiles, tile, |&(start, _)| start <= position);
            piece = last_where(&self.pieces, piece, |next| next.first_tile as usize <= tile);
            let (start, tile) = self.tiles[tile];
            let offset = (position - start) * u32::from(!Stage::Tracing.is_broken());
            (self.pieces[piece].number, (index, tile, offset))
        });
        revisit(side, wanted, |lists, (index, tile, offset)| {
            id_pairs[index as usize] = lists.id_pair(tile, offset as usize);
            Ok(())
        })
    }

    /// Visits the tiles: all, or at least those in which one half of some tuple is zero.
    pub fn revisit_tiles(
        &self,
        side: &dyn Pieces,
        all: bool,
        visit: impl FnMut(SideLists, Tile) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let firsts = self.pieces.iter().map(|piece| piece.first_tile as usize);
        let ends = firsts.skip(1).chain([self.tiles.len()]);
        let pieces = (self.pieces.iter().zip(ends)).filter(|(piece, _)| all || piece.has_zero);
        let tiles = pieces.flat_map(|(piece, end)| {
            let tiles = self.tiles[piece.first_tile as usize..end].iter();
            tiles.map(|&(_, tile)| (piece.number, tile))
        });
        revisit(side, tiles, visit)
    }
}

/// The last index at which `holds` is true, given that it is true up to there and at `from`. The steps double,
/// so a near answer is found without leaving the cache.
fn last_where<T>(items: &[T], mut from: usize, holds: impl Fn(&T) -> bool) -> usize {
    let mut step = 1;
    while items.get(from + step).is_some_and(&holds) {
        (from, step) = (from + step, 2 * step);
    }
    from + items[from + 1..items.len().min(from + step)].partition_point(holds)
}
