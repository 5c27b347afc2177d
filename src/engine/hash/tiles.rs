//! Walks the blocks of one side of a cell, and writes their fingerprints.
//!
//! A block can be of any size, so it is handed out in **tiles** that fit a buffer. Only
//! fingerprints are written, with no ids beside them. For the few that match, a [`TileLog`] finds
//! the tile from the position in the output, and the tuple from the offset in the tile.
//!
//! On an ordered side only pairs with inner ≤ outer count. Ids rise within a bucket, so those pairs
//! form a **staircase** in the tile.

use std::ops::Range;

use super::cells::Blocks;
use super::list::List;
use crate::congruence::HalfId::{Inner, Outer};
use crate::congruence::IdPair;

use crate::congruence::{HALVES, HalfId, SideId};
use crate::engine::Stage;
use crate::simd::{Kernel, LANES, Padded, Staircase, locate_in_rectangle, prefetch};

/// The most values in a tile. Larger tiles mean fewer calls and a shorter log, but each buffer must
/// be longer by one tile, and should stay in the cache.
pub const TILE_VALUES: usize = 1 << 14;
/// Blocks are looked up, and their entries prefetched, this many at a time. More hide more of the
/// latency of memory; too many push the first out of the cache before they are used.
const LOOKAHEAD: usize = 32;
/// A tile cut from a large block spans at least this many outer entries, if the block has them, so
/// that each inner vector is loaded once for many sums. More would make the tile narrow.
const LEAST_TILE_HEIGHT: u32 = 64;

/// A block or a piece of one: a range of the inner list and a range of the outer, all of whose sums
/// belong to the cell.
#[derive(Debug, Clone, Copy, Default)]
pub struct Tile {
    starts: [u32; 2],
    lens: [u32; 2],
}

impl Tile {
    fn area(&self) -> u64 {
        u64::from(self.lens[Inner]) * u64::from(self.lens[Outer])
    }

    /// Whether it has the sum of these places of the inner and the outer list.
    pub fn holds(&self, places: [u32; 2]) -> bool {
        HALVES
            .into_iter()
            .all(|half| self.range(half).contains(&(places[half] as usize)))
    }

    fn range(&self, half: HalfId) -> Range<usize> {
        self.starts[half] as usize..(self.starts[half] + self.lens[half]) as usize
    }
}

/// The lists of one side.
#[derive(Clone, Copy)]
pub struct SideLists<'a> {
    pub side: SideId,
    pub lists: &'a [List; 2],
    /// If the side is ordered, the `leading_shift` of each half.
    pub shifts: Option<[u32; 2]>,
}

impl<'a> SideLists<'a> {
    #[inline]
    fn staircase(&self, tile: Tile) -> Option<Staircase<'a>> {
        Some(Staircase {
            shifts: self.shifts?,
            inner_ids: Padded::new(
                self.lists[Inner].ranks(),
                tile.starts[Inner] as usize,
                tile.lens[Inner] as usize,
            ),
            outer_ids: &self.lists[Outer].ranks()[tile.range(Outer)],
        })
    }

    #[inline]
    pub fn write(&self, kernel: Kernel, tile: Tile, out: &mut [u32]) -> usize {
        let [inner, outer] = self
            .lists
            .each_ref()
            .map(|list| list.fingerprints.as_slice());
        let inner = Padded::new(
            inner,
            tile.starts[Inner] as usize,
            tile.lens[Inner] as usize,
        );
        let written = kernel.outer_sum(inner, &outer[tile.range(Outer)], self.staircase(tile), out);
        if Stage::Sums.is_broken() {
            out[..written].iter_mut().for_each(|sum| *sum ^= 1);
        }
        written
    }

    /// The tuple whose fingerprint `write` put at `offset`.
    pub fn id_pair(&self, tile: Tile, offset: usize) -> IdPair {
        let place = match self.staircase(tile) {
            Some(staircase) => staircase.locate(offset),
            None => locate_in_rectangle(tile.lens.map(|len| len as usize), offset),
        };
        self.id_pair_at(tile, place)
    }

    fn id_pair_at(&self, tile: Tile, place: [usize; 2]) -> IdPair {
        HALVES.map(|half| self.lists[half].id(tile.starts[half] as usize + place[half]))
    }

    /// The tuples of a tile: all, or at least those in which one half is zero.
    pub fn id_pairs(&self, tile: Tile, all: bool, out: &mut Vec<IdPair>) {
        let [inner, outer] = HALVES.map(|half| &self.lists[half].fingerprints[tile.range(half)]);
        let has_zero = |prints: &[u32]| prints.iter().fold(false, |any, &print| any | (print == 0));
        if !all && !has_zero(inner) && !has_zero(outer) {
            return;
        }
        let staircase = self.staircase(tile);
        for (o, &outer_print) in outer.iter().enumerate() {
            for (i, &inner_print) in inner.iter().enumerate() {
                let wanted = all || inner_print == 0 || outer_print == 0;
                if wanted && staircase.is_none_or(|staircase| staircase.admits(i, o)) {
                    out.push(self.id_pair_at(tile, [i, o]));
                }
            }
        }
    }
}

/// The tiles of one side of a cell. A clone goes on from the same place.
#[derive(Clone)]
pub struct Tiles<'a> {
    pub source: SideLists<'a>,
    blocks: &'a Blocks,
    /// The next block to look up.
    near: usize,
    far: usize,
    queue: [Tile; LOOKAHEAD],
    queued: Range<usize>,
    /// How far the block at the head of the queue is used up, inner and outer.
    used: [u32; 2],
    /// The pairs in the tiles handed out, with those that a staircase leaves out.
    pub pairs: u64,
}

impl<'a> Tiles<'a> {
    pub fn new(source: SideLists<'a>, blocks: &'a Blocks) -> Tiles<'a> {
        Tiles {
            source,
            blocks,
            near: 0,
            far: 0,
            queue: [Tile::default(); LOOKAHEAD],
            queued: 0..0,
            used: [0; 2],
            pairs: 0,
        }
    }

    /// Whether any tile is left.
    #[inline]
    pub fn has_more(&mut self) -> bool {
        while self.queued.is_empty() {
            if self.far >= self.blocks.far.len() {
                return false;
            }
            self.look_ahead();
        }
        true
    }

    fn look_ahead(&mut self) {
        let lists = self.source.lists;
        let mut count = 0;
        while count < LOOKAHEAD && self.far < self.blocks.far.len() {
            let far = self.blocks.far[self.far];
            let end = self.blocks.near.len().min(self.near + LOOKAHEAD - count);
            for near in &self.blocks.near[self.near..end] {
                let [inner, outer] = HALVES.map(|half| lists[half].bucket(near[half] + far[half]));
                let block = Tile {
                    starts: [inner.start, outer.start],
                    lens: [inner.end - inner.start, outer.end - outer.start],
                };
                for (list, bucket) in lists.iter().zip([inner, outer]) {
                    prefetch(&list.fingerprints, bucket.start as usize);
                    prefetch(&list.fingerprints, bucket.end as usize + LANES / 2);
                }
                if self.source.shifts.is_some() {
                    HALVES.into_iter().for_each(|half| {
                        prefetch(lists[half].ranks(), block.starts[half] as usize)
                    });
                }
                self.queue[count] = block;
                count += usize::from(block.area() > 0);
            }
            self.near = end;
            if end == self.blocks.near.len() {
                (self.near, self.far) = (0, self.far + 1);
            }
        }
        self.queued = 0..count;
    }

    /// The next tile of a block that is too large for one.
    #[cold]
    fn cut(&mut self, block: Tile) -> Tile {
        let columns =
            block.lens[Inner].min(TILE_VALUES as u32 / block.lens[Outer].min(LEAST_TILE_HEIGHT));
        let most = [columns, TILE_VALUES as u32 / columns];
        let tile = Tile {
            starts: HALVES.map(|half| block.starts[half] + self.used[half]),
            lens: HALVES.map(|half| most[half].min(block.lens[half] - self.used[half])),
        };
        self.used[Inner] += tile.lens[Inner];
        if self.used[Inner] == block.lens[Inner] {
            self.used = [0, self.used[Outer] + tile.lens[Outer]];
            if self.used[Outer] == block.lens[Outer] {
                self.used = [0; 2];
                self.queued.start += 1;
            }
        }
        tile
    }
}

impl Iterator for Tiles<'_> {
    type Item = Tile;

    #[inline]
    fn next(&mut self) -> Option<Tile> {
        if !self.has_more() {
            return None;
        }
        let mut tile = self.queue[self.queued.start];
        if tile.area() <= TILE_VALUES as u64 {
            self.queued.start += 1;
        } else {
            tile = self.cut(tile);
        }
        self.pairs += tile.area();
        Some(tile)
    }
}

/// Remembers which tile each position of a stream of fingerprints came from.
#[derive(Default)]
pub struct TileLog {
    /// Each tile with the position of its first value.
    tiles: Vec<(u32, Tile)>,
    /// The position of the next value.
    pub end: u32,
    /// The position of the planted copy of a value, with the tile and the offset of the original.
    copy: Option<(u32, Tile, usize)>,
}

impl TileLog {
    pub fn clear(&mut self) {
        self.tiles.clear();
        self.copy = None;
        self.end = 0;
    }

    #[inline]
    pub fn record(&mut self, tile: Tile, values: usize) {
        self.tiles.push((self.end, tile));
        self.end += values as u32;
    }

    pub fn record_copy(&mut self, tile: Tile, offset: usize) {
        self.copy = Some((self.end, tile, offset));
        self.end += 1;
    }

    pub fn is_copy(&self, position: u32) -> bool {
        self.copy.is_some_and(|copy| copy.0 == position)
    }

    pub fn tiles(&self) -> impl ExactSizeIterator<Item = Tile> {
        self.tiles.iter().map(|&(_, tile)| tile)
    }

    pub fn id_pair(&self, source: SideLists, position: u32) -> IdPair {
        if let Some((_, tile, offset)) = self.copy.filter(|copy| copy.0 == position) {
            return source.id_pair(tile, offset);
        }

        let after = self.tiles.partition_point(|&(start, _)| start <= position);
        let (start, tile) = self.tiles[after - 1];
        let offset = if Stage::Tracing.is_broken() {
            0
        } else {
            position - start
        };
        source.id_pair(tile, offset as usize)
    }
}
