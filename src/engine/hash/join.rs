//! Searches one cell: fills the filter from the smaller side, probes it with the other.

use super::case::Case;
use super::cells::Cell;
use super::narrow::{Marked, Narrower, words_for};
use super::stream::{Log, Source, TILE_VALUES, Tiles};
use crate::engine::confirm::{Confirmer, Entry};
use crate::engine::{Control, Halt, Tally};
use crate::plan::Search;
use crate::simd::{FINGERPRINT_PRIME, Filter, Kernel, LANES, Padded};

/// Limits on the stored values that a lane holds at once. A larger cell takes several passes.
pub const LEAST_CAPACITY: usize = 1 << 12;
pub const MOST_CAPACITY: usize = 1 << 20;
/// Probed values are filtered as soon as there are this many, while they are still in cache.
const PROBE_RUN: usize = 2048;
/// Room beyond a limit: for the tile that crosses it, two planted values and a whole vector.
const SLACK: usize = TILE_VALUES + 2 * LANES;

/// The buffers of one lane.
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
    /// The planted value is the sum of these two fingerprints.
    planted: Option<[u32; 2]>,
    recovered: u64,
    /// Sums the fingerprints, and those of every pair that agrees.
    checksum: u32,
}

fn sum(values: &[u32]) -> u32 {
    values.iter().fold(0, |sum, &value| sum.wrapping_add(value))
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

    /// With a `seed`, the cell also carries a planted value, first in and last out.
    pub fn search_cell(
        &mut self,
        search: &Search,
        case: &Case,
        cell: &Cell,
        seed: Option<u64>,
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
                solutions: &mut tally.solutions,
            },
            sources: sides.map(|side| Source::new(&case.lists[side], &case.shape.sides[side])),
            stored_side,
            planted: seed
                .map(|seed| [seed, seed >> 32].map(|bits| bits as u32 % FINGERPRINT_PRIME)),
            recovered: 0,
            checksum: 0,
        };
        let [mut stored, probed] =
            [0, 1].map(|i| Tiles::new(job.sources[i], &cell.sides[sides[i]]));
        let mut pairs = [0; 2];
        for pass in 0.. {
            control.check()?;
            self.fill(&mut stored, &mut job, pass == 0, mirrored);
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
        tally.recovered += job.recovered;
        tally.checksum = tally.checksum.wrapping_add(job.checksum.into());
        tally.planted += u64::from(seed.is_some());
        tally.counts.stored += u128::from(pairs[0]);
        tally.counts.probed += u128::from(pairs[1]);
        Ok(())
    }

    fn plant(kernel: Kernel, job: &Job, out: &mut [u32], log: &mut Log) -> usize {
        let Some([inner, outer]) = job.planted else {
            return 0;
        };
        log.record_planted();
        kernel.outer_sum(Padded::new(&[inner; 1 + LANES], 0, 1), &[outer], None, out)
    }

    fn fill(&mut self, tiles: &mut Tiles, job: &mut Job, is_first: bool, mirrored: bool) {
        let log = &mut self.logs[0];
        log.clear();
        if is_first {
            Join::plant(self.kernel, job, &mut self.stored, log);
        }
        while (log.end as usize) < self.capacity
            && log.tiles().len() < self.capacity / 4
            && let Some(tile) = tiles.next()
        {
            let out = &mut self.stored[log.end as usize..];
            log.record(tile, job.sources[0].write(self.kernel, tile, out));
        }
        if mirrored && !tiles.has_more() {
            Join::plant(self.kernel, job, &mut self.stored[log.end as usize..], log);
        }
        job.checksum = job
            .checksum
            .wrapping_add(sum(&self.stored[..log.end as usize]));
    }

    /// Probes the stored values with all of `tiles`, and returns the number of pairs in those.
    fn probe(&mut self, mut tiles: Tiles, job: &mut Job, is_first: bool) -> Result<u64, Halt> {
        let stored = self.logs[0].end as usize;
        self.filter.reset(words_for(stored));
        self.kernel.insert(&mut self.filter, &self.stored[..stored]);
        self.logs[1].clear();
        self.marked[1].clear();
        loop {
            let log = &mut self.logs[1];
            let (first, mut len) = (log.end, 0);
            while len < PROBE_RUN
                && log.tiles().len() < self.capacity / 4
                && let Some(tile) = tiles.next()
            {
                let written = job.sources[1].write(self.kernel, tile, &mut self.probed[len..]);
                log.record(tile, written);
                len += written;
            }
            let is_last = !tiles.has_more();
            if is_last {
                len += Join::plant(self.kernel, job, &mut self.probed[len..], log);
            }
            let values = &self.probed[..len];
            if is_first {
                job.checksum = job.checksum.wrapping_add(sum(values));
            }
            self.indices.clear();
            self.kernel.select(&self.filter, values, &mut self.indices);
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
            let planted = [0, 1]
                .map(|i| resolve(runs[i], &self.logs[i], job.sources[i], &mut self.entries[i]));
            job.recovered += planted[0] * planted[1];
            job.count_agreeing(value, self.entries[0].len() * self.entries[1].len());
            let by_side =
                [job.stored_side, 1 - job.stored_side].map(|i| self.entries[i].as_slice());
            job.confirmer.across(by_side)?;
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
            job.recovered += resolve(run, log, source, entries) / 2;
            job.count_agreeing(
                run[0].0,
                entries.len() * entries.len().saturating_sub(1) / 2,
            );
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
    fn count_agreeing(&mut self, value: u32, pairs: usize) {
        self.checksum = self
            .checksum
            .wrapping_add((value | 1).wrapping_mul(pairs as u32));
    }
}

/// Lists the tuples at the positions of a run, and returns how many were planted instead.
fn resolve(run: &[(u32, u32)], log: &Log, source: Source, entries: &mut Vec<Entry>) -> u64 {
    let real = run
        .iter()
        .filter(|(_, position)| !log.planted.contains(position));
    entries.clear();
    entries.extend(real.map(|&(_, position)| log.entry(source, position)));
    (run.len() - entries.len()) as u64
}
