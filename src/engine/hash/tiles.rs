//! Walks the blocks of one side of a cell, and writes their fingerprints.
//!
//! A block can be of any size, so it is handed out in **tiles** that fit a buffer.
//!
//! On an ordered side only pairs with inner ≤ outer count. Ids rise within a bucket, so those pairs
//! form a **staircase** in the tile.

use std::ops::Range;

use super::cells::Blocks;
use super::list::List;
use crate::congruence::HalfId::{Inner, Outer};
use crate::congruence::{HALVES, HalfId, IdPair, SideId};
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

/// A block or a part of one: a range of the inner list and a range of the outer, all of whose sums
/// belong to the cell.
#[derive(Debug, Clone, Copy, Default)]
pub struct Tile {
    starts: [u32; 2],
    lens: [u32; 2],
}

impl Tile {
    pub fn area(&self) -> u64 {
        u64::from(self.lens[Inner]) * u64::from(self.lens[Outer])
    }

    /// Its share of a field of the inner list.
    #[inline(always)]
    fn padded<'a>(&self, list: &'a [u32]) -> Padded<'a> {
        Padded::new(list, self.starts[Inner] as usize, self.lens[Inner] as usize)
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
            inner_ids: tile.padded(self.lists[Inner].ranks()),
            outer_ids: &self.lists[Outer].ranks()[tile.range(Outer)],
        })
    }

    #[inline(always)]
    pub fn write(&self, kernel: Kernel, tile: Tile, out: &mut [u32]) -> usize {
        let [inner, outer] = self.lists.each_ref().map(|list| &list.fingerprints[..]);
        let inner = tile.padded(inner);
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

/// A place among the tiles of some blocks.
#[derive(Clone, Default)]
pub struct Tiles {
    /// The next block to look up.
    near: usize,
    far: usize,
    queue: [Tile; LOOKAHEAD],
    queued: Range<usize>,
    /// How far the block at the head of the queue is used up, inner and outer.
    used: [u32; 2],
}

impl Tiles {
    pub fn rewind(&mut self) {
        (self.near, self.far, self.queued, self.used) = (0, 0, 0..0, [0; 2]);
    }

    /// Whether any tile is left.
    #[inline]
    pub fn has_more(&mut self, source: &SideLists, blocks: &Blocks) -> bool {
        while self.queued.is_empty() {
            if self.far >= blocks.far.len() {
                return false;
            }
            self.look_ahead(source, blocks);
        }
        true
    }

    /// The next tile, after `has_more` has said that there is one.
    #[inline]
    pub fn take(&mut self) -> Tile {
        let block = self.queue[self.queued.start];
        if block.area() > TILE_VALUES as u64 {
            return self.cut(block);
        }
        self.queued.start += 1;
        block
    }

    fn look_ahead(&mut self, source: &SideLists, blocks: &Blocks) {
        let lists = source.lists;
        let mut count = 0;
        while count < LOOKAHEAD && self.far < blocks.far.len() {
            let far = blocks.far[self.far];
            let end = blocks.near.len().min(self.near + LOOKAHEAD - count);
            for near in &blocks.near[self.near..end] {
                let [inner, outer] = HALVES.map(|half| lists[half].bucket(near[half] + far[half]));
                let block = Tile {
                    starts: [inner.start, outer.start],
                    lens: [inner.end - inner.start, outer.end - outer.start],
                };
                for (list, bucket) in lists.iter().zip([inner, outer]) {
                    prefetch(&list.fingerprints, bucket.start as usize);
                    prefetch(&list.fingerprints, bucket.end as usize + LANES / 2);
                }
                if source.shifts.is_some() {
                    HALVES.into_iter().for_each(|half| {
                        prefetch(lists[half].ranks(), block.starts[half] as usize)
                    });
                }
                self.queue[count] = block;
                count += usize::from(block.area() > 0);
            }
            self.near = end;
            if end == blocks.near.len() {
                (self.near, self.far) = (0, self.far + 1);
            }
        }
        self.queued = 0..count;
    }

    /// The next tile of a block that is too large for one.
    #[cold]
    fn cut(&mut self, block: Tile) -> Tile {
        let width =
            block.lens[Inner].min(TILE_VALUES as u32 / block.lens[Outer].min(LEAST_TILE_HEIGHT));
        let most = [width, TILE_VALUES as u32 / width];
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
