//! Stage three: finds the listed values that solve the equation for some candidate.

use std::ops::{Range, RangeInclusive};

use super::anchor::{Clan, ListClass};
use super::buckets::Buckets;
use super::case::Case;
use super::family::{Family, Quadruple};
use super::generate::Lines;
use super::sorted::{Marker, Planted, Sorted};
use super::survivors::Survivors;
use super::tables::{MOST_SORTED, Strategy};
use crate::engine::{Control, Halt};
use crate::simd::{BitRows, Kernel, MOST_WORDS, Reducer, RowRecipe, WORD_BITS};

/// The values of one class that are listed at once.
const MOST_LISTED: u64 = 1 << 20;

/// What the probe needs to know of a tile.
pub struct Task<'a> {
    pub kernel: Kernel,
    pub family: &'a Family,
    pub case: &'a Case,
    pub strategy: &'a Strategy,
    pub multipliers: RangeInclusive<u64>,
    pub lines: &'a Lines,
    pub planted: Option<&'a Planted>,
}

#[derive(Debug, Default, PartialEq)]
pub struct Findings {
    /// Primitive or not, in the box or not.
    pub solutions: Vec<Quadruple>,
    pub recovered: u64,
    /// A sum over the pairs of a candidate and a listed value that passed every row.
    pub checksum: u64,
}

/// Tables that hold for a whole tile.
struct Prepared {
    recipe: RowRecipe,
    groups: Vec<u16>,
    keys_of: Vec<Vec<u32>>,
}

/// The buffers of the probe.
#[derive(Default)]
pub struct Prober {
    sorted: Sorted,
    /// The multipliers in each group, counted from the start of the window.
    groups: Vec<Vec<u32>>,
    visitors: Vec<Range<u32>>,
    rows: BitRows,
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
        let prepared = Prepared {
            recipe: strategy.recipe(),
            groups: strategy.groups(),
            keys_of: (0..strategy.group_count())
                .map(|group| strategy.keys_of(group))
                .collect(),
        };
        let marker = Marker::new(
            task.kernel,
            task.case,
            strategy,
            &prepared.recipe,
            task.lines,
            task.planted,
        );
        self.groups.clear();
        self.groups.resize(strategy.group_count(), Vec::new());
        self.survivors.clear();
        for clan in strategy.anchor.clans(task.family, task.case) {
            let blocks = clan
                .buckets
                .iter()
                .flat_map(|&bucket| buckets.blocks(bucket));
            let rounds = blocks
                .map(<[u32]>::len)
                .sum::<usize>()
                .div_ceil(MOST_SORTED);
            for round in 0..rounds {
                self.sorted.clear();
                for &bucket in &clan.buckets {
                    control.check()?;
                    let share = buckets.blocks(bucket).skip(round).step_by(rounds);
                    self.sorted.push_bucket(&marker, bucket, share);
                }
                self.probe_clan(task, &prepared, &clan, findings, control)?;
            }
        }
        self.survivors.settle(task, findings);
        Ok(())
    }

    fn probe_clan(
        &mut self,
        task: &Task,
        prepared: &Prepared,
        clan: &Clan,
        findings: &mut Findings,
        control: &Control,
    ) -> Result<(), Halt> {
        let (keys, period) = (task.strategy.keys(), task.strategy.anchor.period());
        for class in &clan.classes {
            let starts = &self.sorted.starts;
            if class
                .partners
                .iter()
                .all(|place| starts[place * keys] == starts[(place + 1) * keys])
            {
                continue;
            }
            // Offsets in a window stay below 2³⁰, as the kernels need.
            let window = (MOST_LISTED * period / class.residues.len() as u64).min(1 << 30);
            for start in task.multipliers.clone().step_by(window as usize) {
                let end = (start + window).min(task.multipliers.end() + 1);
                self.list(prepared, class, period, start..end);
                let moduli = task.strategy.rows.iter().map(|table| table.modulus);
                let reducer = Reducer::new(moduli, [(start, 1), (0, 0)]);
                for group in 0..self.groups.len() {
                    control.check()?;
                    self.find_visitors(class, keys, &prepared.keys_of[group], group);
                    self.probe_group(task, (&prepared.recipe, &reducer), (group, start), findings);
                }
            }
        }
        Ok(())
    }

    /// Deals the multipliers of a class in a window to their groups.
    fn list(&mut self, prepared: &Prepared, class: &ListClass, period: u64, window: Range<u64>) {
        self.groups.iter_mut().for_each(Vec::clear);
        let keys = prepared.groups.len();
        let advance = period as usize % keys;
        for residue in &class.residues {
            let first = (residue + period - window.start % period) % period;
            let mut place = ((window.start + first) % keys as u64) as usize;
            for offset in
                (first as u32..(window.end - window.start) as u32).step_by(period as usize)
            {
                self.groups[usize::from(prepared.groups[place])].push(offset);
                place = (place + advance).min((place + advance).wrapping_sub(keys));
            }
        }
    }

    fn find_visitors(&mut self, class: &ListClass, keys: usize, group_keys: &[u32], group: usize) {
        self.visitors.clear();
        if self.groups[group].is_empty() {
            return;
        }
        self.visitors
            .resize(class.partners.len() * group_keys.len(), 0..0);
        let mut count = 0;
        for place in &class.partners {
            let starts = &self.sorted.starts[place * keys..];
            for &key in group_keys {
                let run = starts[key as usize]..starts[key as usize + 1];
                let is_used = !run.is_empty();
                self.visitors[count] = run;
                count += usize::from(is_used);
            }
        }
        self.visitors.truncate(count);
    }

    fn probe_group(
        &mut self,
        task: &Task,
        (recipe, reducer): (&RowRecipe, &Reducer),
        (group, start): (usize, u64),
        findings: &mut Findings,
    ) {
        if self.visitors.is_empty() {
            return;
        }
        // Pieces of about equal length, each with few enough words for its rows to stay in cache.
        let offsets = &self.groups[group];
        let words = offsets.len().div_ceil(WORD_BITS);
        let piece_words = words.div_ceil(words.div_ceil(MOST_WORDS));
        for piece in offsets.chunks(piece_words * WORD_BITS) {
            task.kernel
                .build_rows(recipe, reducer, piece, &mut self.rows);
            task.kernel.probe_rows(
                &mut self.rows,
                &self.sorted.records,
                &self.visitors,
                |passed| {
                    self.survivors.add(task, passed, piece, start, findings);
                },
            );
        }
    }
}
