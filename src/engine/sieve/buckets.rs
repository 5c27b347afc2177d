//! Stage two: the candidates' ids, presorted into buckets that grow block by block.

use super::generate::MOST_POSITIONS;
use crate::math::SmallModulus;
use crate::simd::{huge_vec, prefetch};

/// The ids by which a bucket grows. Larger blocks waste more at the end of each bucket, and smaller
/// ones are opened more often. It is 65 cache lines: with a power of two, all buckets would write
/// to the same sets of the cache.
pub const BUCKET_BLOCK: usize = 1040;
/// Ids whose cache lines are fetched before any is written. More let more misses overlap, as long
/// as those lines stay in the first-level cache.
const PREFETCHED: usize = 256;
/// The id whose cache line is fetched lies this far beyond the one to be written, half a line. So a
/// bucket's next line is on its way from memory before it is needed.
const IDS_AHEAD: usize = 8;

/// The free part of a bucket's last block, as indices into `ids`.
#[derive(Clone, Copy, Default)]
struct FreeSpace {
    next: u32,
    end: u32,
}

pub struct CandidateBuckets {
    ids: Vec<u32>,
    /// One for each bucket.
    cursors: Vec<FreeSpace>,
    /// The starts of each bucket's blocks.
    blocks: Vec<Vec<u32>>,
    used: usize,
    len: usize,
}

impl CandidateBuckets {
    /// The ids that must fit beyond a worker's capacity: a block for each bucket, a line, and the
    /// planted candidate.
    const SLACK: usize = 4097 * BUCKET_BLOCK + 2 * MOST_POSITIONS as usize;

    pub fn bytes(capacity: usize) -> u64 {
        4 * (capacity + CandidateBuckets::SLACK) as u64
    }

    pub fn new(capacity: usize) -> CandidateBuckets {
        CandidateBuckets {
            ids: huge_vec(capacity + CandidateBuckets::SLACK),
            cursors: Vec::new(),
            blocks: Vec::new(),
            used: 0,
            len: 0,
        }
    }

    pub fn restart(&mut self, buckets: usize) {
        self.cursors = vec![FreeSpace::default(); buckets];
        self.blocks = vec![Vec::new(); buckets];
        (self.used, self.len) = (0, 0);
    }

    pub fn is_full(&self) -> bool {
        self.len + CandidateBuckets::SLACK >= self.ids.len()
    }

    /// Adds the positions of a line. Position k has id `first_id + k`, and its bucket repeats with
    /// `period`.
    pub fn fill(&mut self, first_id: u32, positions: &[u32], period: &[u16]) {
        let length = SmallModulus::new(period.len() as u64);
        let (ids, cursors) = (self.ids.as_mut_slice(), self.cursors.as_mut_slice());
        let mut places = [0u32; PREFETCHED];
        for positions in positions.chunks(PREFETCHED) {
            let places = &mut places[..positions.len()];
            for (bucket, &position) in places.iter_mut().zip(positions) {
                *bucket = period[length.remainder(position.into())].into();
            }
            // Fetching a chunk's cache lines first lets their misses overlap; those of stores do
            // not.
            for place in places.iter_mut() {
                let bucket = *place as usize;
                let cursor = &mut cursors[bucket];
                if cursor.next == cursor.end {
                    *cursor = open_block(&mut self.blocks[bucket], &mut self.used);
                }
                *place = cursor.next;
                cursor.next += 1;
                prefetch(ids, *place as usize + IDS_AHEAD);
            }
            for (&place, &position) in places.iter().zip(positions) {
                ids[place as usize] = first_id + position;
            }
        }
        self.len += positions.len();
    }

    /// The buckets that hold a candidate.
    pub fn occupied(&self) -> impl Iterator<Item = usize> {
        (0..self.blocks.len()).filter(|&bucket| !self.blocks[bucket].is_empty())
    }

    pub fn blocks(&self, bucket: usize) -> impl Iterator<Item = &[u32]> + Clone {
        let cursor = self.cursors[bucket];
        let (next, end) = (cursor.next as usize, cursor.end as usize);
        self.blocks[bucket].iter().map(move |&start| {
            let start = start as usize;
            let full = start + BUCKET_BLOCK;
            &self.ids[start..if full == end { next } else { full }]
        })
    }
}

#[cold]
fn open_block(blocks: &mut Vec<u32>, used: &mut usize) -> FreeSpace {
    let start = *used as u32;
    blocks.push(start);
    *used += BUCKET_BLOCK;
    FreeSpace {
        next: start,
        end: *used as u32,
    }
}
