//! Searches one cell: fills a Bloom filter from the smaller side, and probes it with the other.
//!
//! 1. Write the fingerprints of the stored side, as many as the capacity allows, and insert them.
//! 2. Write those of the probed side a chunk at a time, and keep the ones that pass the filter.
//! 3. Narrow both sets down, sort them, and merge them into groups with equal fingerprints.
//! 4. Trace each group back to its tuples, and confirm those in exact arithmetic.
//!
//! These steps are one **pass**; if the stored side did not fit, more follow. In a mirrored case
//! the stored values are matched among themselves, and then probed with those not yet stored.
//!
//! Each cell stores whichever side is smaller in it. So here `Stored` and `Probed` index the
//! buffers by their role in this cell, and `SideLists::side` says which side of the case plays that
//! role.

use super::cells::Blocks;
use super::narrow::{Narrower, Repeats, Survivors, words_for};
use super::planting::Planting;
use super::searched::Searched;
use super::tiles::{SideLists, TILE_VALUES, Tile, TileLog, Tiles};
use crate::congruence::IdPair;
use crate::congruence::SideId::{Probed, Stored};
use crate::congruence::{SIDES, SideId};
use crate::engine::shared::confirm::Confirmer;

use crate::engine::{Control, Halt, Stage};

use crate::simd::{Filter, Kernel, LANES, huge_vec};

/// The capacity is the number of stored values that a worker holds at once. Below this it would
/// save little memory, since `SLACK` is larger, and only add passes.
pub const LEAST_CAPACITY: usize = 1 << 12;
/// Up to this capacity a worker has room for the worst case, in which every value agrees with another.
const SAFE_CAPACITY: usize = 1 << 20;
/// Beyond this, too many fingerprints agree by chance: one value in 500 here. Such large cells pay only where
/// the blocks of smaller ones would be tiny, as with eight variables.
pub const MOST_CAPACITY: usize = 1 << 23;
/// Probed values are filtered as soon as there are this many (8 KiB). More spread the cost of a
/// call; fewer leave more of the first-level cache to the filter.
const PROBE_CHUNK: usize = 2048;
/// Survivors are matched and the log is begun anew after this many probed values, well before a
/// position overflows its 32 bits.
const MOST_POSITIONS: u32 = 1 << 30;
/// A buffer is this much longer than its limit: for the tile that crosses the limit, a planted copy
/// and a whole vector.
const SLACK: usize = TILE_VALUES + 2 * LANES;

/// The buffers of one worker.
pub struct Join {
    kernel: Kernel,
    capacity: usize,
    /// `SAFE_CAPACITY`, or the capacity if that is less. The buffers for tiles and survivors go by this.
    safe_capacity: usize,
    repeats: Repeats,
    stored: Vec<u32>,
    probed: Vec<u32>,
    /// Of the stored and of the probed values.
    logs: [TileLog; 2],
    survivors: [Survivors; 2],
    sorted: [Vec<(u32, u32)>; 2],
    id_pairs: [Vec<IdPair>; 2],
    filter: Filter,
    indices: Vec<u32>,
    narrower: Narrower,
}

/// Decides the tuples whose fingerprints agree.
pub trait Confirm {
    /// Every pair of a tuple of the stored side of the case and one of its probed side.
    fn across(&mut self, id_pairs: [&[IdPair]; 2]) -> Result<(), Halt>;

    /// Every two different tuples of a mirrored side.
    fn within(&mut self, id_pairs: &[IdPair]) -> Result<(), Halt>;

    fn reports_trivial(&self) -> bool;
}

impl Confirm for Confirmer<'_> {
    fn across(&mut self, id_pairs: [&[IdPair]; 2]) -> Result<(), Halt> {
        Confirmer::across(self, id_pairs)
    }

    fn within(&mut self, id_pairs: &[IdPair]) -> Result<(), Halt> {
        Confirmer::within(self, id_pairs)
    }

    fn reports_trivial(&self) -> bool {
        self.search.trivial()
    }
}

/// What the passes over one cell share.
struct CellSearch<'a> {
    confirmer: &'a mut dyn Confirm,
    control: &'a Control<'a>,
    /// The stored and the probed side.
    sources: [SideLists<'a>; 2],
    /// The side of the case that this cell stores.
    stored_side: SideId,
    planting: Option<Planting>,
    searched: Searched,
}

impl Join {
    /// An upper bound on the memory of a worker: 80 bytes for each value of the safe capacity in all buffers
    /// together, 16 for each further one, and 2 MiB for the rest.
    pub fn bytes(capacity: usize) -> u64 {
        (capacity.min(SAFE_CAPACITY) + SLACK) as u64 * 80
            + capacity.saturating_sub(SAFE_CAPACITY) as u64 * 16
            + (2 << 20)
    }

    pub fn new(kernel: Kernel, capacity: usize) -> Join {
        // Tests use tiny capacities, and must reach the fall back to the safe one too.
        let safe_capacity = if capacity < LEAST_CAPACITY {
            capacity / 2
        } else {
            capacity.min(SAFE_CAPACITY)
        };
        Join {
            kernel,
            capacity,
            safe_capacity,
            repeats: Repeats::default(),
            stored: huge_vec(capacity + SLACK),
            probed: vec![0; PROBE_CHUNK + SLACK],
            logs: Default::default(),
            survivors: Default::default(),
            sorted: Default::default(),
            id_pairs: Default::default(),
            filter: Filter::new(),
            indices: Vec::new(),
            narrower: Narrower::new(kernel),
        }
    }

    /// A mirrored case has the lists of its stored side twice. `sizes` says about how many values each side has.
    pub fn search_cell(
        &mut self,
        lists: [SideLists; 2],
        (blocks, sizes): ([&Blocks; 2], [f64; 2]),
        planting: Option<Planting>,
        confirmer: &mut dyn Confirm,
        control: &Control,
    ) -> Result<Searched, Halt> {
        let mirrored = lists[Probed].side == Stored;
        let stored_side = if !mirrored && sizes[Probed] < sizes[Stored] {
            Probed
        } else {
            Stored
        };
        let sides = [
            stored_side,
            if mirrored {
                Stored
            } else {
                stored_side.other()
            },
        ];
        let mut job = CellSearch {
            confirmer,
            control,
            sources: sides.map(|side| lists[side]),
            stored_side,
            planting,
            searched: Searched::default(),
        };
        let [mut stored, probed] =
            SIDES.map(|role| Tiles::new(job.sources[role], blocks[sides[role]]));
        let mut capacity = self.capacity;
        for pass in 0.. {
            control.check()?;
            let start = stored.clone();
            if !self.fill(&mut stored, capacity, &mut job) {
                (stored, capacity) = (start, self.safe_capacity);
                self.fill(&mut stored, capacity, &mut job);
            }
            if !mirrored {
                job.searched.pairs[sides[Probed]] =
                    self.probe(probed.clone(), &mut job, pass == 0)?;
            } else {
                self.match_within(&mut job)?;
                if stored.has_more() {
                    self.probe(stored.clone(), &mut job, false)?;
                }
            }
            if !stored.has_more() {
                break;
            }
        }
        job.searched.pairs[stored_side] = stored.pairs;
        Ok(job.searched)
    }

    /// Stores the next values and makes their filter. Returns false if it went beyond the safe capacity, and
    /// so many values repeat that there would be no room to match them.
    fn fill(&mut self, tiles: &mut Tiles, capacity: usize, job: &mut CellSearch) -> bool {
        let log = &mut self.logs[Stored];
        log.clear();
        job.planting.iter_mut().for_each(Planting::forget_stored);
        let mut copy = None;
        while (log.end as usize) < capacity
            && log.tiles().len() < (self.safe_capacity / 4).max(capacity / 12)
            && let Some(tile) = tiles.next()
        {
            let out = &mut self.stored[log.end as usize..];
            copy = job.write(self.kernel, Stored, tile, out, log).or(copy);
        }
        let values = &self.stored[..log.end as usize];
        let is_safe = capacity == self.safe_capacity || values.len() <= self.safe_capacity;
        if is_safe && job.sources[Probed].side != job.sources[Stored].side {
            self.filter.reset(words_for(values.len()));
            if !Stage::Storing.is_broken() {
                self.kernel.insert(&mut self.filter, values);
            }
        } else {
            let most = if is_safe {
                usize::MAX
            } else {
                self.safe_capacity / 3
            };
            if !self
                .repeats
                .fill(self.kernel, &mut self.filter, values, most)
            {
                return false;
            }
        }
        job.count_values(Stored, values, copy);
        true
    }

    /// Probes the stored values with all of `tiles`, and returns the number of pairs in those.
    fn probe(
        &mut self,
        mut tiles: Tiles,
        job: &mut CellSearch,
        is_first: bool,
    ) -> Result<u64, Halt> {
        self.logs[Probed].clear();
        self.survivors[Probed].clear();
        loop {
            let log = &mut self.logs[Probed];
            let (first, mut copy) = (log.end, None);
            while ((log.end - first) as usize) < PROBE_CHUNK
                && log.tiles().len() < self.safe_capacity / 4
                && let Some(tile) = tiles.next()
            {
                let out = &mut self.probed[(log.end - first) as usize..];
                copy = job.write(self.kernel, Probed, tile, out, log).or(copy);
            }
            let is_last = !tiles.has_more();
            let values = &self.probed[..(log.end - first) as usize];
            if is_first {
                job.count_values(Probed, values, copy);
            }
            self.indices.clear();
            self.kernel.select(&self.filter, values, &mut self.indices);
            if Stage::Probing.is_broken() {
                self.indices.clear();
            }
            self.survivors[Probed].take(values, first, &self.indices);

            let is_full =
                self.survivors[Probed].len().max(log.tiles().len()) >= self.safe_capacity / 4;
            if is_last || is_full || log.end >= MOST_POSITIONS {
                self.match_across(job)?;
                self.logs[Probed].clear();
                self.survivors[Probed].clear();
            }
            if is_last {
                return Ok(tiles.pairs);
            }
            job.control.check()?;
        }
    }

    /// Confirms the pairs of a stored value and a survivor of the probed side that agree.
    fn match_across(&mut self, job: &mut CellSearch) -> Result<(), Halt> {
        if self.survivors[Probed].len() == 0 {
            return Ok(());
        }
        let [kept, probed] = &mut self.survivors;
        (self.narrower).across(&self.stored[..self.logs[Stored].end as usize], kept, probed);
        kept.sort_into(&mut self.sorted[Stored]);
        probed.sort_into(&mut self.sorted[Probed]);
        let mut stored = self.sorted[Stored].as_slice();
        for probed_group in self.sorted[Probed].chunk_by(|a, b| a.0 == b.0) {
            let value = probed_group[0].0;
            stored = &stored[stored
                .iter()
                .take_while(|&&(other, _)| other < value)
                .count()..];
            let stored_group = &stored[..stored
                .iter()
                .take_while(|&&(other, _)| other == value)
                .count()];
            if stored_group.is_empty() {
                continue;
            }
            let groups = [stored_group, probed_group];
            let real = SIDES.map(|role| {
                resolve(
                    groups[role],
                    &self.logs[role],
                    job.sources[role],
                    &mut self.id_pairs[role],
                )
            });
            job.count_agreeing(value, real[Stored] * real[Probed]);
            let by_side = [job.stored_side, job.stored_side.other()]
                .map(|role| self.id_pairs[role].as_slice());
            job.confirmer.across(by_side)?;
        }
        Ok(())
    }

    /// For a mirrored case: confirms the pairs of stored values that agree.
    fn match_within(&mut self, job: &mut CellSearch) -> Result<(), Halt> {
        let kept = &mut self.survivors[Stored];
        let (log, id_pairs, source) = (
            &self.logs[Stored],
            &mut self.id_pairs[Stored],
            job.sources[Stored],
        );
        self.narrower
            .within(&self.stored[..log.end as usize], &self.repeats, kept);
        kept.sort_into(&mut self.sorted[Stored]);
        for group in self.sorted[Stored]
            .chunk_by(|a, b| a.0 == b.0)
            .filter(|group| group.len() > 1)
        {
            let real = resolve(group, log, source, id_pairs);
            job.count_agreeing(group[0].0, real * real.saturating_sub(1) / 2);
            job.confirmer.within(id_pairs)?;
        }

        // The groups above pair different tuples. But a tuple t on both sides, f(t) = f(t), is a
        // solution too. It is trivial if two parts of t are non-zero, since each cancels against
        // its own copy: 1³ + 2³ = 1³ + 2³. With one, as in 0³ + 2³ = 0³ + 2³, it is not, and then
        // one half of t is zero. So those tuples are tried, or all if trivial solutions count.
        let all = job.confirmer.reports_trivial();
        if all || source.lists.iter().any(|list| list.has_zero) {
            for tile in log.tiles() {
                id_pairs.clear();
                source.id_pairs(tile, all, id_pairs);
                id_pairs
                    .iter()
                    .try_for_each(|&id_pair| job.confirmer.across([&[id_pair]; 2]))?;
            }
        }
        Ok(())
    }
}

impl CellSearch<'_> {
    /// Writes the values of a tile of the stored or the probed side. Returns the planted copy, if
    /// that follows them.
    #[inline]
    fn write(
        &mut self,
        kernel: Kernel,
        role: SideId,
        tile: Tile,
        out: &mut [u32],
        log: &mut TileLog,
    ) -> Option<u32> {
        let source = self.sources[role];
        let written = source.write(kernel, tile, out);
        log.record(tile, written);
        self.planting
            .as_mut()?
            .follow((source, tile), (out, written), role == Stored, log)
    }

    /// The planted copy is no part of the checksum.
    fn count_values(&mut self, role: SideId, values: &[u32], copy: Option<u32>) {
        let sum = values
            .iter()
            .fold(0u32, |sum, &value| sum.wrapping_add(value));
        let total = &mut self.searched.sums[self.sources[role].side];
        *total = total.wrapping_add(sum).wrapping_sub(copy.unwrap_or(0));
    }

    fn count_agreeing(&mut self, value: u32, pairs: usize) {
        self.searched.agreeing = self
            .searched
            .agreeing
            .wrapping_add((value | 1).wrapping_mul(pairs as u32));
    }
}

/// Lists the tuples at the positions of a group, and returns how many are not the planted copy.
fn resolve(
    group: &[(u32, u32)],
    log: &TileLog,
    source: SideLists,
    id_pairs: &mut Vec<IdPair>,
) -> usize {
    id_pairs.clear();
    id_pairs.extend(
        group
            .iter()
            .map(|&(_, position)| log.id_pair(source, position)),
    );
    group
        .iter()
        .filter(|&&(_, position)| !log.is_copy(position))
        .count()
}
