//! Stage three: finds the listed values that solve the equation for some candidate.
//!
//! ```text
//! for each bucket:
//!     sort its candidates by key
//!     deal the T that fit the bucket to their sublists, and join what would fill rows badly
//!     for each sublist:
//!         visitors = the candidates whose key fits the sublist
//!         for each piece of the sublist, of up to 512 T:
//!             build the bit rows of the piece
//!             for each visitor: AND its seven rows; each bit that is left is a survivor
//! ```
//!
//! The sublist is the outer loop, so that a piece's rows are built once and stay in cache for all
//! visitors.

use std::ops::{Range, RangeInclusive};

use super::branch::{Branch, VisitingKeys};
use super::buckets::CandidateBuckets;
use super::input::{Findings, ProbeInput};
use super::joining::Kept;
use super::sorted::{ResidueFinder, Sorted};
use super::survivors::PendingSurvivors;
use crate::engine::{Halt, Stage};
use crate::simd::{BitRows, Candidates, ROW_BITS, Reducer, Visits};

/// Visitors are copied side by side if their ranges are shorter than this on average. Longer ones are
/// visited where they lie, as a call of the kernel for each costs less than the copy.
const GATHERED_BELOW: usize = 200;

/// The buffers of the probe.
#[derive(Default)]
pub struct Prober {
    sorted: Sorted,
    /// The multipliers in each sublist, counted from the start of the window.
    sublists: Vec<Vec<u32>>,
    /// Where the visitors of a sublist lie among the sorted candidates: one range for each range of keys.
    ranges: Vec<Range<u32>>,
    gathered: Candidates,
    rows: BitRows,
    visits: Visits,
    survivors: PendingSurvivors,
}

impl Prober {
    /// Adds to `findings`.
    pub fn probe(
        &mut self,
        input: &ProbeInput,
        buckets: &CandidateBuckets,
        findings: Findings,
    ) -> Result<Findings, Halt> {
        let (strategy, finder) = (input.strategy, ResidueFinder::new(input));
        let main = Branch::main(input);
        let extra_five = strategy
            .splits_extra_five
            .then(|| Branch::extra_five(input));
        self.sublists.clear();
        self.survivors = PendingSurvivors::default();
        self.survivors.findings = findings;
        let residues = (strategy.bucketing).residues(input.case, strategy.splits_extra_five);
        let occupied = Vec::from_iter(buckets.occupied());
        for pool in occupied.chunks(input.pooled) {
            let bucket = pool[0];
            let blocks = pool.iter().flat_map(|&bucket| buckets.blocks(bucket));
            let count: usize = blocks.clone().map(<[u32]>::len).sum();
            let shares = count.div_ceil(input.buffer_limits.sorted);
            for number in 0..shares {
                input.control.check()?;
                let share = blocks.clone().skip(number).step_by(shares);
                self.sorted.sort(&finder, bucket, share);
                self.probe_branch(input, &main, bucket, &residues[bucket].main)?;
                if let Some(extra_five) = &extra_five {
                    self.sorted.sort_by_digits();
                    self.probe_branch(input, extra_five, bucket, &residues[bucket].extra_five)?;
                }
            }
        }
        self.survivors.settle(input);
        Ok(std::mem::take(&mut self.survivors.findings))
    }

    /// Tries the sorted candidates of a bucket with its list, and then with the audit's synthetic
    /// survivors.
    fn probe_branch(
        &mut self,
        input: &ProbeInput,
        branch: &Branch,
        bucket: usize,
        residues: &[u64],
    ) -> Result<(), Halt> {
        if residues.is_empty() {
            return Ok(());
        }
        let kept = input.buffer_limits.kept;
        self.probe_sorted(input, branch, residues, input.multipliers.clone(), kept)?;
        let synthetics = input.patch.iter().flat_map(|patch| &patch.synthetics);
        for synthetic in synthetics.filter(|synthetic| synthetic.bucket == bucket) {
            self.survivors.settle(input);
            self.survivors.synthetic = Some(*synthetic);
            let only = synthetic.multiplier..=synthetic.multiplier;
            // Its own sublist audits the keys, and a joined one the test of the last modulus.
            for kept in [Kept::All, Kept::Nothing] {
                self.probe_sorted(input, branch, residues, only.clone(), Some(kept))?;
            }
            self.survivors.settle(input);
            self.survivors.synthetic = None;
        }
        Ok(())
    }

    /// Tries the sorted candidates with the multipliers of a range that have one of these residues.
    fn probe_sorted(
        &mut self,
        input: &ProbeInput,
        branch: &Branch,
        residues: &[u64],
        multipliers: RangeInclusive<u64>,
        kept: Option<Kept>,
    ) -> Result<(), Halt> {
        let period = input.strategy.bucketing.period();
        // Offsets in a window stay below 2³⁰, as the kernels need.
        let window = (input.buffer_limits.listed * period / residues.len() as u64).min(1 << 30);
        for start in multipliers.clone().step_by(window as usize) {
            let end = (start + window).min(multipliers.end() + 1);
            self.list(branch, residues, period, start..end);
            if let Some(joining) = &branch.joining {
                joining.join(&mut self.sublists, kept);
            }
            let moduli = input.strategy.rows.iter().map(|table| table.modulus);
            let reducer = Reducer::new(moduli, [(start, 1), (0, 0)]);
            for (sublist, keys) in branch.visiting.iter().enumerate() {
                input.control.check()?;
                if !self.sublists[sublist].is_empty() && self.find_ranges(keys) {
                    self.probe_sublist(input, branch, &reducer, sublist, start);
                }
            }
        }
        Ok(())
    }

    /// Deals the multipliers of a window to their sublists.
    fn list(&mut self, branch: &Branch, residues: &[u64], period: u64, window: Range<u64>) {
        let count = self.sublists.len().max(branch.visiting.len());
        self.sublists.resize(count, Vec::new());
        self.sublists.iter_mut().for_each(Vec::clear);
        let (sublists, sublist_of) = (self.sublists.as_mut_slice(), branch.sublists.as_slice());
        let modulus = sublist_of.len();
        let advance = period as usize % modulus;
        let lost = usize::from(Stage::Listing.is_broken()) * residues.len().div_ceil(2);
        for residue in &residues[lost..] {
            let first = (residue + period - window.start % period) % period;
            let mut place = ((window.start + first) % modulus as u64) as usize;
            for offset in
                (first as u32..(window.end - window.start) as u32).step_by(period as usize)
            {
                sublists[usize::from(sublist_of[place])].push(offset);
                place = (place + advance).min((place + advance).wrapping_sub(modulus));
            }
        }
    }

    /// Notes where the candidates of these keys lie, and returns whether there are any.
    fn find_ranges(&mut self, keys: &VisitingKeys) -> bool {
        self.ranges.resize(keys.ranges().len(), 0..0);
        let (starts, ranges) = (self.sorted.starts.as_slice(), self.ranges.as_mut_slice());
        let mut count = 0;
        for keys in keys.ranges() {
            let range = starts[keys.start]..starts[keys.end];
            let is_used = !range.is_empty();
            ranges[count] = range;
            count += usize::from(is_used);
        }
        self.ranges.truncate(count);
        count > 0
    }

    fn probe_sublist(
        &mut self,
        input: &ProbeInput,
        branch: &Branch,
        reducer: &Reducer,
        sublist: usize,
        start: u64,
    ) {
        let (kernel, mut visitors) = (input.kernel, &self.sorted.candidates);
        let count: usize = self.ranges.iter().map(|range| range.len()).sum();
        if count < GATHERED_BELOW * self.ranges.len() {
            kernel.gather(visitors, &self.ranges, &mut self.gathered);
            visitors = &self.gathered;
            self.ranges.clear();
            self.ranges.push(0..count as u32);
        }
        let at_once = input.buffer_limits.visitors;
        for piece in self.sublists[sublist].chunks(ROW_BITS) {
            kernel.build_rows(&branch.recipe, reducer, piece, &mut self.rows);
            for range in &self.ranges {
                for first in (range.start as usize..range.end as usize).step_by(at_once) {
                    let some = first..(first + at_once).min(range.end as usize);
                    kernel.visit(&self.rows, visitors, some, &mut self.visits);
                    let passed = &mut self.visits.passed;
                    if let Some(joining) = branch.joining_of(sublist) {
                        joining.keep_fitting(passed, piece, start);
                    }
                    if Stage::BitRows.is_broken() {
                        passed.clear();
                    }
                    #[cfg(test)]
                    if Stage::RareHit.is_broken() && kernel != crate::simd::Kernel::PORTABLE {
                        passed.retain(|passed| passed.id % 1021 != 1020);
                    }
                    self.survivors.add(input, passed, piece, start);
                }
            }
        }
    }
}
