//! One side of a cell, as the join sees it: a sequence of **pieces**, each two lists and some blocks of them.
//!
//! Listed halves make a single piece. Gathered ones make many small pieces, one at a time, and make a piece again
//! when a value has to be traced back to it.

use super::cells::Blocks;
use super::tiles::{SideLists, Tile, Tiles};
use crate::congruence::SideId;
use crate::engine::Halt;

/// These rise along a side, with gaps. The same number always gives the same piece.
pub type PieceNumber = (u64, u64);

/// Takes a piece. Returns the least number that it wants next, or `None` if it has had enough.
pub type VisitPiece<'a> =
    &'a mut dyn FnMut(PieceNumber, SideLists, &Blocks) -> Result<Option<PieceNumber>, Halt>;

pub trait Pieces {
    fn side(&self) -> SideId;

    /// Visits the pieces from a number on, each at most once.
    fn walk(&self, from: PieceNumber, visit: VisitPiece) -> Result<(), Halt>;
}

/// A side of a cell whose lists are in memory.
pub struct OnePiece<'a>(pub SideLists<'a>, pub &'a Blocks);

impl Pieces for OnePiece<'_> {
    fn side(&self) -> SideId {
        self.0.side
    }

    fn walk(&self, _from: PieceNumber, visit: VisitPiece) -> Result<(), Halt> {
        visit((0, 0), self.0, self.1).map(drop)
    }
}

/// A place among the tiles of a side. A clone goes on from the same place.
#[derive(Clone, Default)]
pub struct TileCursor {
    piece: PieceNumber,
    tiles: Tiles,
    /// The pairs in the tiles handed out, with those that a staircase leaves out.
    pub pairs: u64,
}

impl TileCursor {
    /// Hands out tiles as long as `take` answers that it has room for more. Returns whether any tile is left.
    #[inline]
    pub fn advance(
        &mut self,
        side: &dyn Pieces,
        mut take: impl FnMut(PieceNumber, &SideLists, Tile) -> Result<bool, Halt>,
    ) -> Result<bool, Halt> {
        let (mut has_room, mut is_any_left) = (true, false);
        side.walk(self.piece, &mut |piece, lists, blocks| {
            if std::mem::replace(&mut self.piece, piece) != piece {
                self.tiles.rewind();
            }
            while self.tiles.has_more(&lists, blocks) {
                if !has_room {
                    is_any_left = true;
                    return Ok(None);
                }
                let tile = self.tiles.take();
                self.pairs += tile.area();
                has_room = take(piece, &lists, tile)?;
            }
            Ok(Some(piece))
        })?;
        Ok(is_any_left)
    }
}

/// Visits each of `wanted` with the lists of its piece. Their numbers must not fall.
pub fn revisit<T>(
    side: &dyn Pieces,
    wanted: impl Iterator<Item = (PieceNumber, T)>,
    mut visit: impl FnMut(SideLists, T) -> Result<(), Halt>,
) -> Result<(), Halt> {
    let mut wanted = wanted.peekable();
    let Some(&(first, _)) = wanted.peek() else {
        return Ok(());
    };
    side.walk(first, &mut |piece, lists, _| {
        while let Some((_, item)) = wanted.next_if(|next| next.0 == piece) {
            visit(lists, item)?;
        }
        Ok(wanted.peek().map(|next| next.0))
    })?;
    assert!(wanted.next().is_none(), "a piece is the same each time");
    Ok(())
}
