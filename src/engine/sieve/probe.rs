//! Stage three: finds the listed values that solve the equation for some candidate.
//!
//! ```text
//! for each bucket:
//!     sort its candidates by key
//!     deal the T that fit the bucket to their groups
//!     for each group:
//!         visitors = the candidates whose key fits the group
//!         for each piece of the group, of up to 512 T:
//!             build the bit rows of the piece
//!             for each visitor: AND its seven rows; each bit that is left is a survivor
//! ```
//!
//! The group is the outer loop, so that a piece's rows are built once and stay in cache for all
//! visitors.

use std::ops::{Range, RangeInclusive};

use super::bucketing::BranchResidues;
use super::buckets::Buckets;
use super::extra_five;
use super::sorted::{ResidueFinder, Sorted};
use super::survivors::Survivors;
use super::tables::Strategy;
use super::task::{Findings, Task};
use crate::engine::{Control, Halt, Stage};
use crate::simd::{BitRows, Passed, ROW_BITS, Reducer, RowRecipe, Visitors};

/// How a list is cut into groups, and who visits each.
struct Grouping {
    /// The group of each residue of T, modulo as many as there are.
    groups: Vec<u16>,
    keys_of: Vec<Vec<u32>>,
}

impl Grouping {
    fn by_primes(strategy: &Strategy) -> Grouping {
        let keys_of = (0..strategy.group_count()).map(|group| strategy.keys_of(group));
        Grouping {
            groups: strategy.groups(),
            keys_of: keys_of.collect(),
        }
    }

    fn by_digits(task: &Task) -> Grouping {
        Grouping {
            groups: extra_five::digits_of_terms(
                task.family,
                task.case,
                task.strategy.bucketing.listed,
            ),
            keys_of: (0..extra_five::DIGITS as u32)
                .map(|key| vec![key])
                .collect(),
        }
    }
}

/// The buffers of the probe.
#[derive(Default)]
pub struct Prober {
    sorted: Sorted,
    /// The multipliers in each group, counted from the start of the window.
    groups: Vec<Vec<u32>>,
    /// Where the visitors of a group lie among the sorted candidates: one span for each key.
    spans: Vec<Range<u32>>,
    visitors: Visitors,
    rows: BitRows,
    passed: Vec<Passed>,
    survivors: Survivors,
}

impl Prober {
    pub fn probe(
        &mut self,
        task: &Task,
        buckets: &Buckets,
        findings: &mut Findings,
        control: &Control,
    ) -> Result<(), Halt> {
        let strategy = task.strategy;
        let (recipe, finder) = (strategy.recipe(), ResidueFinder::new(task));
        let by_primes = Grouping::by_primes(strategy);
        let by_digits = strategy
            .splits_extra_five
            .then(|| Grouping::by_digits(task));
        self.groups.clear();
        self.survivors = Survivors::default();
        let residues =
            (strategy.bucketing).residues(task.family, task.case, strategy.splits_extra_five);
        let occupied = Vec::from_iter(buckets.occupied());
        for pool in occupied.chunks(task.pooled) {
            let (bucket, BranchResidues { main, extra_five }) = (pool[0], &residues[pool[0]]);
            let blocks = pool.iter().flat_map(|&bucket| buckets.blocks(bucket));
            let count: usize = blocks.clone().map(<[u32]>::len).sum();
            let rounds = count.div_ceil(task.buffer_limits.sorted);
            for round in 0..rounds {
                control.check()?;
                let share = blocks.clone().skip(round).step_by(rounds);
                self.sorted.sort(&finder, bucket, share);
                self.probe_branch(
                    task,
                    (&recipe, &by_primes),
                    (bucket, main),
                    findings,
                    control,
                )?;
                if let Some(by_digits) = &by_digits {
                    self.sorted.sort_by_digits();
                    self.probe_branch(
                        task,
                        (&recipe, by_digits),
                        (bucket, extra_five),
                        findings,
                        control,
                    )?;
                }
            }
        }
        self.survivors.settle(task, findings);
        Ok(())
    }

    /// Tries the sorted candidates of a bucket with its list, and then with the audit's synthetic
    /// survivors.
    fn probe_branch(
        &mut self,
        task: &Task,
        tables: (&RowRecipe, &Grouping),
        (bucket, residues): (usize, &[u64]),
        findings: &mut Findings,
        control: &Control,
    ) -> Result<(), Halt> {
        if residues.is_empty() {
            return Ok(());
        }
        self.probe_sorted(
            task,
            tables,
            (residues, task.multipliers.clone()),
            findings,
            control,
        )?;
        let synthetics = task.patch.iter().flat_map(|patch| &patch.synthetics);
        for synthetic in synthetics.filter(|synthetic| synthetic.bucket == bucket) {
            self.survivors.settle(task, findings);
            self.survivors.synthetic = Some(*synthetic);
            self.probe_sorted(
                task,
                tables,
                (residues, synthetic.multiplier..=synthetic.multiplier),
                findings,
                control,
            )?;
            self.survivors.settle(task, findings);
            self.survivors.synthetic = None;
        }
        Ok(())
    }

    /// Tries the sorted candidates with the multipliers of a range that have one of these residues.
    fn probe_sorted(
        &mut self,
        task: &Task,
        (recipe, grouping): (&RowRecipe, &Grouping),
        (residues, multipliers): (&[u64], RangeInclusive<u64>),
        findings: &mut Findings,
        control: &Control,
    ) -> Result<(), Halt> {
        let period = task.strategy.bucketing.period();
        // Offsets in a window stay below 2³⁰, as the kernels need.
        let window = (task.buffer_limits.listed * period / residues.len() as u64).min(1 << 30);
        for start in multipliers.clone().step_by(window as usize) {
            let end = (start + window).min(multipliers.end() + 1);
            self.list(grouping, residues, period, start..end);
            let moduli = task.strategy.rows.iter().map(|table| table.modulus);
            let reducer = Reducer::new(moduli, [(start, 1), (0, 0)]);
            for (group, keys) in grouping.keys_of.iter().enumerate() {
                control.check()?;
                if !self.groups[group].is_empty() && self.find_spans(keys) {
                    self.probe_group(task, (recipe, &reducer), (group, start), findings);
                }
            }
        }
        Ok(())
    }

    /// Deals the multipliers of a window to their groups.
    fn list(&mut self, grouping: &Grouping, residues: &[u64], period: u64, window: Range<u64>) {
        let count = self.groups.len().max(grouping.keys_of.len());
        self.groups.resize(count, Vec::new());
        self.groups.iter_mut().for_each(Vec::clear);
        let (groups, group_of) = (self.groups.as_mut_slice(), grouping.groups.as_slice());
        let modulus = group_of.len();
        let advance = period as usize % modulus;
        for residue in residues
            .iter()
            .skip(usize::from(Stage::Listing.is_broken()) * residues.len().div_ceil(2))
        {
            let first = (residue + period - window.start % period) % period;
            let mut place = ((window.start + first) % modulus as u64) as usize;
            for offset in
                (first as u32..(window.end - window.start) as u32).step_by(period as usize)
            {
                groups[usize::from(group_of[place])].push(offset);
                place = (place + advance).min((place + advance).wrapping_sub(modulus));
            }
        }
    }

    /// Notes the span of each of these keys that has candidates, and returns whether there is one.
    fn find_spans(&mut self, keys: &[u32]) -> bool {
        self.spans.resize(keys.len(), 0..0);
        let (starts, spans) = (self.sorted.starts.as_slice(), self.spans.as_mut_slice());
        let mut count = 0;
        for &key in keys {
            let span = starts[key as usize]..starts[key as usize + 1];
            let is_used = !span.is_empty();
            spans[count] = span;
            count += usize::from(is_used);
        }
        self.spans.truncate(count);
        count > 0
    }

    fn probe_group(
        &mut self,
        task: &Task,
        (recipe, reducer): (&RowRecipe, &Reducer),
        (group, start): (usize, u64),
        findings: &mut Findings,
    ) {
        let (kernel, candidates) = (task.kernel, &self.sorted.candidates);
        kernel.gather(candidates, &self.spans, recipe, &mut self.visitors);
        for piece in self.groups[group].chunks(ROW_BITS) {
            kernel.build_rows(recipe, reducer, piece, &mut self.rows);
            for some in self.visitors.chunks(task.buffer_limits.visitors) {
                kernel.visit(&self.rows, &self.visitors, some, &mut self.passed);
                if Stage::BitRows.is_broken() {
                    self.passed.clear();
                }
                #[cfg(test)]
                if Stage::RareHit.is_broken() && kernel != crate::simd::Kernel::PORTABLE {
                    self.passed.retain(|passed| passed.id % 1021 != 1020);
                }
                (self.survivors).add(task, &self.passed, piece, start, findings);
            }
        }
    }
}
