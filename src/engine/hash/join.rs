//! Searches one cell: fills the filter from the smaller side, probes it with the other.

use super::case::Case;
use super::cells::Cell;
use super::narrow::{Marked, Narrower, words_for};
use super::planting::Planting;
use super::stream::{Log, Source, TILE_VALUES, Tile, Tiles};
use crate::engine::shared::confirm::{Confirmer, Entry};
use crate::engine::{Control, Halt, Stage, Tally};
use crate::plan::Search;
use crate::simd::{Filter, Kernel, LANES};

/// Limits on the stored values that a worker holds at once. A larger cell takes several passes.
pub const LEAST_CAPACITY: usize = 1 << 12;
pub const MOST_CAPACITY: usize = 1 << 20;
/// Probed values are filtered as soon as there are this many, while they are still in cache.
const PROBE_RUN: usize = 2048;
/// Room beyond a limit: for the tile that crosses it, a planted copy and a whole vector.
const SLACK: usize = TILE_VALUES + 2 * LANES;

const STORED: usize = 0;
const PROBED: usize = 1;

/// The buffers of one worker.
pub struct Join {
    kernel: Kernel,
    capacity: usize,
    stored: Vec<u32>,
    probed: Vec<u32>,
    /// Of the stored and of the probed values.
    logs: [Log; 2],
    marked: [Marked; 2],
    sorted: [Vec<(u32, u32)>; 2],
    entries: [Vec<Entry>; 2],
    filter: Filter,
    indices: Vec<u32>,
    narrower: Narrower,
}

/// What the passes over one cell share.
struct Job<'a> {
    confirmer: Confirmer<'a>,
    /// The stored and the probed side.
    sources: [Source<'a>; 2],
    stored_side: usize,
    planting: Option<Planting>,
    /// Sums the fingerprints, and those of every pair that agrees.
    checksum: u32,
}

impl Join {
    /// An upper bound: it takes a cell in which every value agrees with another to reach it.
    pub fn bytes(capacity: usize) -> u64 {
        (capacity + SLACK) as u64 * 80 + (2 << 20)
    }

    pub fn new(kernel: Kernel, capacity: usize) -> Join {
        Join {
            kernel,
            capacity,
            stored: vec![0; capacity + SLACK],
            probed: vec![0; PROBE_RUN + SLACK],
            logs: Default::default(),
            marked: Default::default(),
            sorted: Default::default(),
            entries: Default::default(),
            filter: Filter::new(),
            indices: Vec::new(),
            narrower: Narrower::new(kernel),
        }
    }

    /// The checksum of the cell starts from `salt`.
    pub fn search_cell(
        &mut self,
        search: &Search,
        case: &Case,
        cell: &Cell,
        (planting, salt): (Option<Planting>, u32),
        control: &Control,
        tally: &mut Tally,
    ) -> Result<(), Halt> {
        let mirrored = case.shape.mirrored;
        let stored_side = usize::from(!mirrored && cell.sizes[1] < cell.sizes[0]);
        let sides = [stored_side, if mirrored { 0 } else { 1 - stored_side }];
        let mut job = Job {
            confirmer: Confirmer {
                search,
                shape: &case.shape,
                control,
                tally,
                planted: planting.as_ref().map(Planting::entries),
            },
            sources: sides.map(|side| Source::new(case, side)),
            stored_side,
            planting,
            checksum: salt,
        };
        let [mut stored, probed] =
            [0, 1].map(|i| Tiles::new(job.sources[i], &cell.sides[sides[i]]));
        let mut pairs = [0; 2];
        for pass in 0.. {
            control.check()?;
            self.fill(&mut stored, &mut job);
            if !mirrored {
                pairs[sides[1]] = self.probe(probed.clone(), &mut job, pass == 0)?;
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
        pairs[stored_side] = stored.pairs;
        let checksum = job.checksum;
        tally.checksum = tally.checksum.wrapping_add(checksum.into());
        tally.counts.stored += u128::from(pairs[0]);
        tally.counts.probed += u128::from(pairs[1]);
        Ok(())
    }

    fn fill(&mut self, tiles: &mut Tiles, job: &mut Job) {
        let log = &mut self.logs[0];
        log.clear();
        job.planting.iter_mut().for_each(Planting::forget_stored);
        let mut copy = None;
        while (log.end as usize) < self.capacity
            && log.tiles().len() < self.capacity / 4
            && let Some(tile) = tiles.next()
        {
            let out = &mut self.stored[log.end as usize..];
            copy = job.write(self.kernel, STORED, tile, out, log).or(copy);
        }
        job.count_values(&self.stored[..log.end as usize], copy);
    }

    /// Probes the stored values with all of `tiles`, and returns the number of pairs in those.
    fn probe(&mut self, mut tiles: Tiles, job: &mut Job, is_first: bool) -> Result<u64, Halt> {
        let stored = self.logs[0].end as usize;
        self.filter.reset(words_for(stored));
        if !Stage::Storing.is_broken() {
            self.kernel.insert(&mut self.filter, &self.stored[..stored]);
        }
        self.logs[1].clear();
        self.marked[1].clear();
        loop {
            let log = &mut self.logs[1];
            let (first, mut copy) = (log.end, None);
            while ((log.end - first) as usize) < PROBE_RUN
                && log.tiles().len() < self.capacity / 4
                && let Some(tile) = tiles.next()
            {
                let out = &mut self.probed[(log.end - first) as usize..];
                copy = job.write(self.kernel, PROBED, tile, out, log).or(copy);
            }
            let is_last = !tiles.has_more();
            let values = &self.probed[..(log.end - first) as usize];
            if is_first {
                job.count_values(values, copy);
            }
            self.indices.clear();
            self.kernel.select(&self.filter, values, &mut self.indices);
            if Stage::Probing.is_broken() {
                self.indices.clear();
            }
            self.marked[1].take(values, first, &self.indices);

            let is_full = self.marked[1].len().max(log.tiles().len()) >= self.capacity / 4;
            if is_last || is_full || log.end >= 1 << 30 {
                self.match_across(job)?;
                self.logs[1].clear();
                self.marked[1].clear();
            }
            if is_last {
                return Ok(tiles.pairs);
            }
            job.confirmer.control.check()?;
        }
    }

    fn match_across(&mut self, job: &mut Job) -> Result<(), Halt> {
        if self.marked[1].len() == 0 {
            return Ok(());
        }
        let [kept, probed] = &mut self.marked;
        (self.narrower).across(&self.stored[..self.logs[0].end as usize], kept, probed);
        kept.sort_into(&mut self.sorted[0]);
        probed.sort_into(&mut self.sorted[1]);
        let mut stored = self.sorted[0].as_slice();
        for probed_run in self.sorted[1].chunk_by(|a, b| a.0 == b.0) {
            let value = probed_run[0].0;
            stored = &stored[stored.iter().take_while(|entry| entry.0 < value).count()..];
            let stored_run = &stored[..stored.iter().take_while(|entry| entry.0 == value).count()];
            if stored_run.is_empty() {
                continue;
            }
            let runs = [stored_run, probed_run];
            let real = [0, 1]
                .map(|i| resolve(runs[i], &self.logs[i], job.sources[i], &mut self.entries[i]));
            job.count_agreeing(value, real[0] * real[1]);
            let by_side =
                [job.stored_side, 1 - job.stored_side].map(|i| self.entries[i].as_slice());
            job.confirmer.across(by_side)?;
            if job.sources[STORED].side == job.sources[PROBED].side
                && real[PROBED] < probed_run.len()
            {
                // In a mirrored case either member of the planted tuple may be the one that is stored.
                job.confirmer.across([by_side[1], by_side[0]])?;
            }
        }
        Ok(())
    }

    fn match_within(&mut self, job: &mut Job) -> Result<(), Halt> {
        let kept = &mut self.marked[0];
        let (log, entries, source) = (&self.logs[0], &mut self.entries[0], job.sources[0]);
        self.narrower.within(&self.stored[..log.end as usize], kept);
        kept.sort_into(&mut self.sorted[0]);
        for run in self.sorted[0]
            .chunk_by(|a, b| a.0 == b.0)
            .filter(|run| run.len() > 1)
        {
            let real = resolve(run, log, source, entries);
            job.count_agreeing(run[0].0, real * real.saturating_sub(1) / 2);
            job.confirmer.within(entries)?;
        }

        // A tuple against itself is trivial, unless at most one of its parts is non-zero.
        let all = job.confirmer.search.trivial();
        if all || source.lists.iter().any(|list| list.has_zero) {
            for tile in log.tiles() {
                entries.clear();
                source.entries(tile, all, entries);
                entries
                    .iter()
                    .try_for_each(|&entry| job.confirmer.pair([entry; 2]))?;
            }
        }
        Ok(())
    }
}

impl Job<'_> {
    /// Writes the values of a tile of the stored or the probed side. Returns the planted copy, if
    /// that follows them.
    #[inline]
    fn write(
        &mut self,
        kernel: Kernel,
        role: usize,
        tile: Tile,
        out: &mut [u32],
        log: &mut Log,
    ) -> Option<u32> {
        let source = self.sources[role];
        let written = source.write(kernel, tile, out);
        log.record(tile, written);
        self.planting
            .as_mut()?
            .follow((source, tile), (out, written), role == STORED, log)
    }

    /// The planted copy is no part of the checksum.
    fn count_values(&mut self, values: &[u32], copy: Option<u32>) {
        let sum = values
            .iter()
            .fold(0u32, |sum, &value| sum.wrapping_add(value));
        self.checksum = self
            .checksum
            .wrapping_add(sum)
            .wrapping_sub(copy.unwrap_or(0));
    }

    fn count_agreeing(&mut self, value: u32, pairs: usize) {
        self.checksum = self
            .checksum
            .wrapping_add((value | 1).wrapping_mul(pairs as u32));
    }
}

/// Lists the tuples at the positions of a run, and returns how many are not the planted copy.
fn resolve(run: &[(u32, u32)], log: &Log, source: Source, entries: &mut Vec<Entry>) -> usize {
    entries.clear();
    entries.extend(run.iter().map(|&(_, position)| log.entry(source, position)));
    run.iter()
        .filter(|&&(_, position)| !log.is_copy(position))
        .count()
}
