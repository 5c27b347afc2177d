//! The candidates of one bucket, sorted by key, each with the left residues that select its rows.

use super::extra_five::{self, Digits};
use super::input::{PlantedValue, ProbeInput};
use super::tables::ResidueTable;
use crate::engine::Stage;
use crate::math::counts_to_cursors;
use crate::simd::{BLOCK, Candidates, Offsets, Reducer, ResidueBlock, SLOTS, prefetch};

/// Ids whose cache lines are fetched before any is written. More let more misses overlap, as long
/// as those lines stay in the first-level cache. It divides `BUCKET_BLOCK`, so that chunks are
/// full.
const PREFETCHED: usize = 104;
/// A bucket's blocks lie scattered in memory, so its ids are fetched this many chunks ahead.
const CHUNKS_AHEAD: usize = 3;

/// Some moduli, with what reduces a rectangle's candidates modulo them.
struct Moduli<'a> {
    tables: Vec<&'a ResidueTable>,
    reducer: Reducer,
}

/// Finds the left residues of a rectangle's candidates.
pub struct ResidueFinder<'a> {
    input: &'a ProbeInput<'a>,
    of_keys: Moduli<'a>,
    /// Those of the rows, and that of the tag unless it holds the digits.
    of_slots: Moduli<'a>,
    digits: Option<Digits>,
}

impl<'a> ResidueFinder<'a> {
    pub fn new(input: &'a ProbeInput) -> ResidueFinder<'a> {
        let (lines, scale, strategy) = (input.lines, input.case.scale, input.strategy);
        let corner = |stage: Stage| {
            let u = lines.corner_u + u64::from(stage.is_broken());
            [u, lines.corner_v]
        };
        let moduli = |tables: Vec<&'a ResidueTable>, [u, v]: [u64; 2]| {
            let axes = [(u, 1), (v, 1 << (scale.e - scale.f))];
            let reducer = Reducer::new(tables.iter().map(|table| table.modulus), axes);
            Moduli { tables, reducer }
        };
        let slots = strategy.rows.iter().chain(strategy.tag_table());
        ResidueFinder {
            input,
            of_keys: moduli(strategy.key_tables.iter().collect(), corner(Stage::Keys)),
            of_slots: moduli(slots.collect(), corner(Stage::LeftResidues)),
            digits: (strategy.splits_extra_five)
                .then(|| Digits::new(input.case, corner(Stage::Digits))),
        }
    }

    /// Writes one block of left residues for each modulus, and then the digits, if a block is left
    /// for them. It overwrites `offsets`.
    #[inline(always)]
    fn write_residues(
        &self,
        Moduli { tables, reducer }: &Moduli,
        ids: &[u32],
        planted: Option<&PlantedValue>,
        offsets: &mut [[u32; BLOCK]; 2],
        residue_blocks: &mut [ResidueBlock],
    ) {
        self.input.lines.offsets_of(ids, offsets);
        let [us, vs] = &*offsets;
        let (left_residues, rest) = residue_blocks.split_at_mut(tables.len());
        reducer.left_residues(&Offsets::new(us), &Offsets::new(vs), left_residues);
        if let (Some(digits), Some(residue_block)) = (&self.digits, rest.first_mut()) {
            digits.find(offsets, residue_block);
        }
        if let Some(planted) = planted
            && let Some(place) = ids.iter().position(|&id| id == planted.id)
        {
            let left_residues = tables
                .iter()
                .map(|table| table.left_residue_of(&planted.left));
            let digits = extra_five::digits_of(&planted.left);
            for (residue_block, left_residue) in
                residue_blocks.iter_mut().zip(left_residues.chain([digits]))
            {
                residue_block[place] = left_residue;
            }
        }
    }
}

#[derive(Default)]
pub struct Sorted {
    pub candidates: Candidates,
    /// For each key, where its candidates start; last, where all end.
    pub starts: Vec<u32>,
    keys: Vec<u32>,
    spare: Candidates,
}

impl Sorted {
    pub fn sort<'b>(
        &mut self,
        finder: &ResidueFinder,
        bucket: usize,
        blocks: impl Iterator<Item = &'b [u32]> + Clone,
    ) {
        let planted = finder
            .input
            .planted
            .filter(|planted| planted.bucket == bucket);
        finder.input.kernel.vectorised(
            #[inline(always)]
            || {
                self.find_keys(finder, planted, blocks.clone());
                self.sort_ids(finder.input.strategy.keys(), blocks);
                self.find_left_residues(finder, planted);
            },
        );
    }

    /// Sorts the same candidates again, with their digits for keys.
    pub fn sort_by_digits(&mut self) {
        let starts = (self.candidates).sort_by_tag(self.keys.len(), &mut self.spare);
        std::mem::swap(&mut self.candidates, &mut self.spare);
        self.starts.clear();
        self.starts.extend(starts);
    }

    #[inline(always)]
    fn find_keys<'b>(
        &mut self,
        finder: &ResidueFinder,
        planted: Option<&PlantedValue>,
        blocks: impl Iterator<Item = &'b [u32]> + Clone,
    ) {
        let tables = &finder.input.strategy.key_tables;
        let mut residue_blocks = vec![[0; BLOCK]; tables.len()];
        let mut offsets = [[0; BLOCK]; 2];
        self.keys.clear();
        let chunks = blocks.flat_map(|block| block.chunks(BLOCK));
        let mut later = chunks.clone().skip(CHUNKS_AHEAD);
        for ids in chunks {
            if let Some(later) = later.next() {
                (0..BLOCK)
                    .step_by(16)
                    .for_each(|place| prefetch(later, place));
            }
            finder.write_residues(
                &finder.of_keys,
                ids,
                planted,
                &mut offsets,
                &mut residue_blocks,
            );
            let mut keys = [0u32; BLOCK];
            for (residue_block, table) in residue_blocks.iter().zip(tables) {
                for (key, &left_residue) in keys.iter_mut().zip(residue_block) {
                    *key = *key * table.modulus as u32 + u32::from(left_residue);
                }
            }
            self.keys.extend_from_slice(&keys[..ids.len()]);
        }
    }

    #[inline(always)]
    fn sort_ids<'b>(&mut self, keys: usize, blocks: impl Iterator<Item = &'b [u32]>) {
        self.starts.clear();
        self.starts.resize(1 + keys, 0);
        let cursors = &mut self.starts[1..];
        for &key in &self.keys {
            cursors[key as usize] += 1;
        }
        counts_to_cursors(cursors);
        let sorted = self.candidates.ids_mut(self.keys.len());
        let mut keys = self.keys.as_slice();
        for chunk in blocks.flat_map(|block| block.chunks(PREFETCHED)) {
            let mut places = [0; PREFETCHED];
            for (place, &key) in places.iter_mut().zip(&keys[..chunk.len()]) {
                let cursor = &mut cursors[key as usize];
                *place = *cursor;
                *cursor += 1;
                prefetch(sorted, *place as usize);
            }
            for (&place, &id) in places.iter().zip(chunk) {
                sorted[place as usize] = id;
            }
            keys = &keys[chunk.len()..];
        }
    }

    #[inline(always)]
    fn find_left_residues(&mut self, finder: &ResidueFinder, planted: Option<&PlantedValue>) {
        let (mut offsets, mut residue_blocks) = ([[0; BLOCK]; 2], [[0; BLOCK]; SLOTS]);
        for start in (0..self.keys.len()).step_by(BLOCK) {
            let places = start..self.keys.len().min(start + BLOCK);
            finder.write_residues(
                &finder.of_slots,
                self.candidates.ids(places),
                planted,
                &mut offsets,
                &mut residue_blocks,
            );
            self.candidates.set_left_residues(start, &residue_blocks);
        }
    }
}
