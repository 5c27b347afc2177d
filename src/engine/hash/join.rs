//! Searches one cell: fills a Bloom filter from the smaller side, and probes it with the other.
//!
//! 1. Write the fingerprints of the stored side, as many as the capacity allows, and insert them.
//! 2. Write those of the probed side a chunk at a time, and keep the ones that pass the filter.
//! 3. Narrow both sets down, sort them, and keep the equal fingerprints.
//! 4. Trace those back to their tuples, and confirm these in exact arithmetic.
//!
//! These steps are one **pass**; if the stored side did not fit, more follow. In a mirrored case
//! the stored values are matched among themselves, and then probed with those not yet stored.
//!
//! Each cell stores whichever side is smaller in it. So here `Stored` and `Probed` index the
//! buffers by their role in this cell, and `Pieces::side` says which side of the case plays that
//! role.

use super::capacity::{Capacity, SLACK};
use super::log::{Placed, TileLog};
use super::narrow::{Narrower, Repeats, Survivors, keep_repeated, keep_shared, words_for};
use super::pieces::{Pieces, TileCursor};
use super::planting::Planting;
use super::searched::Searched;
use super::tiles::{SideLists, Tile};
use crate::congruence::SideId::{Probed, Stored};
use crate::congruence::{IdPair, SideId};
use crate::engine::shared::confirm::Confirmer;
use crate::engine::{Halt, Stage};
use crate::simd::{BloomFilter, FILTER_CHUNK, Kernel, huge_vec};

/// Probed values are filtered as soon as there are this many (8 KiB). More spread the cost of a
/// call; fewer leave more of the first-level cache to the filter.
const PROBE_CHUNK: usize = 2048;
/// Survivors are matched and the log is begun anew after this many probed values, well before a
/// position overflows its 32 bits.
const MOST_POSITIONS: u32 = 1 << 30;

/// The buffers of one worker.
pub struct Join {
    kernel: Kernel,
    capacity: Capacity,
    repeats: Repeats,
    stored: Vec<u32>,
    probed: Vec<u32>,
    /// Of the stored and of the probed values.
    logs: [TileLog; 2],
    survivors: [Survivors; 2],
    /// The values that agree with another, rising, and the tuple of each.
    agreeing: [Vec<Placed>; 2],
    id_pairs: [Vec<IdPair>; 2],
    filter: BloomFilter,
    indices: Vec<u32>,
    narrower: Narrower,
}

/// What the passes over one cell share.
struct CellSearch<'a> {
    confirmer: Confirmer<'a>,
    /// The stored and the probed side.
    sources: [&'a dyn Pieces; 2],
    planting: Option<Planting>,
    /// The value of the planted copy, from when it is written until the values around it are counted.
    copy: Option<u32>,
    searched: Searched,
}

impl Join {
    pub fn new(kernel: Kernel, capacity: Capacity) -> Join {
        Join {
            kernel,
            capacity,
            repeats: Repeats::default(),
            stored: huge_vec(capacity.values + SLACK),
            probed: vec![0; PROBE_CHUNK + SLACK + FILTER_CHUNK],
            logs: Default::default(),
            survivors: Default::default(),
            agreeing: Default::default(),
            id_pairs: Default::default(),
            filter: BloomFilter::new(),
            indices: Vec::new(),
            narrower: Narrower::new(kernel),
        }
    }

    /// A mirrored case has its stored side twice. `sizes` says about how many values each side has.
    pub fn search_cell(
        &mut self,
        mut sources: [&dyn Pieces; 2],
        sizes: [f64; 2],
        planting: Option<Planting>,
        mut confirmer: Confirmer,
    ) -> Result<Searched, Halt> {
        if sizes[Probed] < sizes[Stored] {
            sources.reverse();
        }
        confirmer.planted = planting.as_ref().map(Planting::id_pairs);
        let mut job = CellSearch {
            confirmer,
            sources,
            planting,
            copy: None,
            searched: Searched::default(),
        };
        let (mut stored, mut capacity) = (TileCursor::default(), self.capacity);
        for pass in 0.. {
            job.confirmer.control.check()?;
            let start = stored.clone();
            let is_any_left = loop {
                let is_any_left = self.store(&mut stored, capacity, &mut job)?;
                if self.make_filter(capacity, &mut job) {
                    break is_any_left;
                }
                (stored, capacity.values) = (start.clone(), capacity.safe);
            };
            if !job.is_mirrored() {
                job.searched.pairs[sources[Probed].side()] =
                    self.probe(TileCursor::default(), &mut job, pass == 0)?;
            } else {
                self.match_within(&mut job)?;
                if is_any_left {
                    self.probe(stored.clone(), &mut job, false)?;
                }
            }
            if !is_any_left {
                break;
            }
        }
        job.searched.pairs[sources[Stored].side()] = stored.pairs;
        Ok(job.searched)
    }

    /// Writes the next values of the stored side. Returns whether any tile is left.
    fn store(
        &mut self,
        cursor: &mut TileCursor,
        capacity: Capacity,
        job: &mut CellSearch,
    ) -> Result<bool, Halt> {
        let (log, most_tiles) = (&mut self.logs[Stored], capacity.stored_tiles());
        log.clear();
        job.planting.iter_mut().for_each(Planting::forget_stored);
        job.copy = None;
        cursor.advance(
            job.sources[Stored],
            #[inline(always)]
            |piece, lists, tile| {
                let out = &mut self.stored[log.end as usize..];
                let written = lists.write(self.kernel, tile, out);
                log.record(piece, lists, tile, written);
                job.follow_planted(Stored, lists, tile, out, written, log);
                Ok((log.end as usize) < capacity.values && log.tiles() < most_tiles)
            },
        )
    }

    /// Returns false if there are more stored values than is safe, and so many repeat that there would be no room
    /// to match them.
    fn make_filter(&mut self, capacity: Capacity, job: &mut CellSearch) -> bool {
        let values = &self.stored[..self.logs[Stored].end as usize];
        let is_safe = capacity.values == capacity.safe || values.len() <= capacity.safe;
        if is_safe && !job.is_mirrored() {
            self.filter.reset(words_for(values.len()));
            if !Stage::Storing.is_broken() {
                self.kernel.insert(&mut self.filter, values);
            }
        } else {
            let most = if is_safe {
                usize::MAX
            } else {
                capacity.repeats()
            };
            let filter = &mut self.filter;
            if !self.repeats.fill(self.kernel, filter, values, most) {
                return false;
            }
        }
        job.count_values(self.kernel, Stored, values);
        true
    }

    /// Probes the stored values with all from `cursor` on, and returns the number of pairs in the tiles of those.
    fn probe(
        &mut self,
        mut cursor: TileCursor,
        job: &mut CellSearch,
        is_first: bool,
    ) -> Result<u64, Halt> {
        self.logs[Probed].clear();
        self.survivors[Probed].clear();
        // The position of the first value that waits for the filter.
        let mut first = 0;
        let most = self.capacity.survivors();
        cursor.advance(
            job.sources[Probed],
            #[inline(always)]
            |piece, lists, tile| {
                let log = &mut self.logs[Probed];
                let out = &mut self.probed[(log.end - first) as usize..];
                let written = lists.write(self.kernel, tile, out);
                log.record(piece, lists, tile, written);
                job.follow_planted(Probed, lists, tile, out, written, log);
                if (log.end - first) as usize >= PROBE_CHUNK || log.tiles() >= most {
                    self.filter_probed(first, job, is_first);
                    let log = &self.logs[Probed];
                    if self.survivors[Probed].len().max(log.tiles()) >= most
                        || log.end >= MOST_POSITIONS
                    {
                        self.match_across(job)?;
                        self.logs[Probed].clear();
                        self.survivors[Probed].clear();
                    }
                    first = self.logs[Probed].end;
                    job.confirmer.control.check()?;
                }
                Ok(true)
            },
        )?;
        self.filter_probed(first, job, is_first);
        self.match_across(job)?;
        Ok(cursor.pairs)
    }

    /// Keeps the survivors among the probed values from position `first` on.
    #[inline(never)]
    fn filter_probed(&mut self, first: u32, job: &mut CellSearch, is_counted: bool) {
        let len = (self.logs[Probed].end - first) as usize;
        let values = &self.probed[..len];
        if is_counted {
            job.count_values(self.kernel, Probed, values);
        }
        // Whole chunks are far faster than a remainder, so some stale values are looked up too.
        self.indices.clear();
        let chunks = &self.probed[..len.next_multiple_of(FILTER_CHUNK)];
        self.kernel.select(&self.filter, chunks, &mut self.indices);
        while self.indices.pop_if(|i| *i as usize >= len).is_some() {}
        if Stage::Probing.is_broken() {
            self.indices.clear();
        }
        self.survivors[Probed].take(values, first, &self.indices);
    }

    /// Confirms the pairs of a stored value and a survivor of the probed side that agree.
    fn match_across(&mut self, job: &mut CellSearch) -> Result<(), Halt> {
        if self.survivors[Probed].len() == 0 {
            return Ok(());
        }
        let [kept, probed] = &mut self.survivors;
        (self.narrower).across(&self.stored[..self.logs[Stored].end as usize], kept, probed);
        kept.sort_into(&mut self.agreeing[Stored]);
        probed.sort_into(&mut self.agreeing[Probed]);
        keep_shared(&mut self.agreeing);
        self.trace(Stored, job)?;
        self.trace(Probed, job)?;
        let stored_side = job.sources[Stored].side();
        for (stored, probed) in self.equal_prints(Stored).zip(self.equal_prints(Probed)) {
            job.count_agreeing(stored.value, stored.real * probed.real);
            let by_side = [stored_side, stored_side.other()]
                .map(|role| [stored.id_pairs, probed.id_pairs][role]);
            job.confirmer.across(by_side)?;
        }
        Ok(())
    }

    /// For a mirrored case: confirms the pairs of stored values that agree.
    fn match_within(&mut self, job: &mut CellSearch) -> Result<(), Halt> {
        let stored = &self.stored[..self.logs[Stored].end as usize];
        let kept = &mut self.survivors[Stored];
        self.narrower.within(stored, &self.repeats, kept);
        kept.sort_into(&mut self.agreeing[Stored]);
        keep_repeated(&mut self.agreeing[Stored]);
        self.trace(Stored, job)?;
        for equal in self.equal_prints(Stored) {
            job.count_agreeing(equal.value, equal.real * equal.real.saturating_sub(1) / 2);
            job.confirmer.within(equal.id_pairs)?;
        }

        // The loop above pairs different tuples. But a tuple t on both sides, f(t) = f(t), is a
        // solution too. It is trivial if two parts of t are non-zero, since each cancels against
        // its own copy: 1³ + 2³ = 1³ + 2³. With one, as in 0³ + 2³ = 0³ + 2³, it is not, and then
        // one half of t is zero. So those tuples are tried, or all if trivial solutions count.
        let all = !job.confirmer.search.left_out().pairs;
        let id_pairs = &mut self.id_pairs[Stored];
        self.logs[Stored].revisit_tiles(job.sources[Stored], all, |lists, tile| {
            id_pairs.clear();
            lists.id_pairs(tile, all, id_pairs);
            id_pairs
                .iter()
                .try_for_each(|&id_pair| job.confirmer.across([&[id_pair]; 2]))
        })
    }

    fn trace(&mut self, role: SideId, job: &CellSearch) -> Result<(), Halt> {
        let (values, id_pairs) = (&self.agreeing[role], &mut self.id_pairs[role]);
        self.logs[role].trace(job.sources[role], values, &mut self.indices, id_pairs)
    }

    /// The traced values of one role, by rising value.
    fn equal_prints(&self, role: SideId) -> impl Iterator<Item = EqualPrints<'_>> {
        let mut rest = self.id_pairs[role].as_slice();
        let log = &self.logs[role];
        let runs = self.agreeing[role].chunk_by(|a, b| a.0 == b.0);
        runs.map(move |values| EqualPrints {
            value: values[0].0,
            id_pairs: rest.split_off(..values.len()).expect("each is traced"),
            real: values.iter().filter(|value| !log.is_copy(value.1)).count(),
        })
    }
}

/// The tuples of one side that have the same fingerprint.
struct EqualPrints<'a> {
    value: u32,
    id_pairs: &'a [IdPair],
    /// How many are not the planted copy.
    real: usize,
}

impl CellSearch<'_> {
    fn is_mirrored(&self) -> bool {
        self.sources[Stored].side() == self.sources[Probed].side()
    }

    /// Adds the planted copy to the `written` values of a tile, if it follows them.
    #[inline(always)]
    fn follow_planted(
        &mut self,
        role: SideId,
        lists: &SideLists,
        tile: Tile,
        out: &mut [u32],
        written: usize,
        log: &mut TileLog,
    ) {
        if let Some(planting) = &mut self.planting
            && let Some((offset, copy)) = planting.follow(*lists, tile, &out[..written], role)
        {
            (out[written], self.copy) = (copy, Some(copy));
            log.record_copy(offset);
        }
    }

    /// The planted copy is no part of the checksum.
    fn count_values(&mut self, kernel: Kernel, role: SideId, values: &[u32]) {
        let sum = kernel.wrapping_sum(values);
        let total = &mut self.searched.sums[self.sources[role].side()];
        *total = total
            .wrapping_add(sum)
            .wrapping_sub(self.copy.take().unwrap_or(0));
    }

    fn count_agreeing(&mut self, value: u32, pairs: usize) {
        let sum = (value | 1).wrapping_mul(pairs as u32);
        self.searched.agreeing = self.searched.agreeing.wrapping_add(sum);
    }
}
