//! The candidates of one clan, sorted by bucket and key, each with the rows that it selects.

use num_bigint::BigInt;

use super::case::Case;
use super::generate::Lines;
use super::tables::{Strategy, Table};
use crate::simd::{BLOCK, Kernel, Offsets, Plane, ROWS, Record, Reducer, RowRecipe, prefetch};

/// Ids whose places are fetched into the cache before any is written.
const RUN: usize = 104;

/// The self-check's candidate. It has a left side but no (u, v), so its marks are given.
pub struct Planted {
    pub id: u32,
    pub bucket: usize,
    pub left: BigInt,
    /// The multiplier of the listed variable that solves it.
    pub multiplier: u64,
}

/// What sorting needs to know of a tile.
pub struct Marker<'a> {
    pub kernel: Kernel,
    pub lines: &'a Lines,
    pub planted: Option<&'a Planted>,
    strategy: &'a Strategy,
    first_rows: [u16; ROWS],
    grouping: Reducer,
    rows: Reducer,
}

impl<'a> Marker<'a> {
    pub fn new(
        kernel: Kernel,
        case: &Case,
        strategy: &'a Strategy,
        recipe: &RowRecipe,
        lines: &'a Lines,
        planted: Option<&'a Planted>,
    ) -> Marker<'a> {
        let axes = [
            (lines.origin[0], 1),
            (lines.origin[1], 1 << (case.scale.e - case.scale.f)),
        ];
        let reducer =
            |tables: &[Table]| Reducer::new(tables.iter().map(|table| table.modulus), axes);
        Marker {
            kernel,
            lines,
            planted,
            strategy,
            first_rows: recipe.first_rows(),
            grouping: reducer(&strategy.grouping),
            rows: reducer(&strategy.rows),
        }
    }

    /// Writes one plane of marks for each table.
    #[inline(always)]
    fn mark(
        &self,
        (reducer, tables): (&Reducer, &[Table]),
        ids: &[u32],
        planted: Option<&Planted>,
        planes: &mut [Plane],
    ) {
        let mut offsets = [[0; 2]; BLOCK];
        for (offsets, &id) in offsets.iter_mut().zip(ids) {
            *offsets = self.lines.offsets_of(id);
        }
        let axis = |axis: usize| Offsets::new(offsets.iter().map(|pair| pair[axis]));
        reducer.marks(&axis(0), &axis(1), planes);
        if let Some(planted) = planted
            && let Some(place) = ids.iter().position(|&id| id == planted.id)
        {
            for (plane, table) in planes.iter_mut().zip(tables) {
                plane[place] = table.mark_of(&planted.left);
            }
        }
    }
}

#[derive(Default)]
pub struct Sorted {
    pub records: Vec<Record>,
    /// For each bucket of the clan and each key, where its records start; last, where all end.
    pub starts: Vec<u32>,
    keys: Vec<u32>,
    ids: Vec<u32>,
}

impl Sorted {
    pub fn clear(&mut self) {
        self.records.clear();
        self.starts.clear();
        self.starts.push(0);
    }

    pub fn push_bucket<'b>(
        &mut self,
        marker: &Marker,
        bucket: usize,
        blocks: impl Iterator<Item = &'b [u32]> + Clone,
    ) {
        let planted = marker.planted.filter(|planted| planted.bucket == bucket);
        marker.kernel.run(
            #[inline(always)]
            || {
                self.find_keys(marker, planted, blocks.clone());
                self.sort_ids(marker.strategy.keys(), blocks);
                self.push_records(marker, planted);
            },
        );
    }

    #[inline(always)]
    fn find_keys<'b>(
        &mut self,
        marker: &Marker,
        planted: Option<&Planted>,
        blocks: impl Iterator<Item = &'b [u32]>,
    ) {
        let tables = &marker.strategy.grouping;
        let mut planes = vec![[0; BLOCK]; tables.len()];
        self.keys.clear();
        for ids in blocks.flat_map(|block| block.chunks(BLOCK)) {
            marker.mark((&marker.grouping, tables), ids, planted, &mut planes);
            let mut keys = [0u32; BLOCK];
            for (plane, table) in planes.iter().zip(tables) {
                for (key, &mark) in keys.iter_mut().zip(plane) {
                    *key = *key * table.modulus as u32 + u32::from(mark);
                }
            }
            self.keys.extend_from_slice(&keys[..ids.len()]);
        }
    }

    /// A counting sort. Each key's cursor ends where the next key starts.
    #[inline(always)]
    fn sort_ids<'b>(&mut self, keys: usize, blocks: impl Iterator<Item = &'b [u32]>) {
        let (known, first) = (self.starts.len(), self.records.len() as u32);
        self.starts.resize(known + keys, 0);
        let cursors = &mut self.starts[known..];
        for &key in &self.keys {
            cursors[key as usize] += 1;
        }
        let mut total = first;
        for cursor in cursors.iter_mut() {
            total += std::mem::replace(cursor, total);
        }
        self.ids.resize(self.keys.len(), 0);
        let (sorted, mut keys) = (self.ids.as_mut_slice(), self.keys.as_slice());
        for run in blocks.flat_map(|block| block.chunks(RUN)) {
            let mut places = [0; RUN];
            for (place, &key) in places.iter_mut().zip(&keys[..run.len()]) {
                let cursor = &mut cursors[key as usize];
                *place = *cursor - first;
                *cursor += 1;
                prefetch(sorted, *place as usize);
            }
            for (&place, &id) in places.iter().zip(run) {
                sorted[place as usize] = id;
            }
            keys = &keys[run.len()..];
        }
    }

    #[inline(always)]
    fn push_records(&mut self, marker: &Marker, planted: Option<&Planted>) {
        let mut planes = [[0; BLOCK]; ROWS];
        for ids in self.ids.chunks(BLOCK) {
            marker.mark(
                (&marker.rows, &marker.strategy.rows),
                ids,
                planted,
                &mut planes,
            );
            marker
                .kernel
                .push_records(&planes, marker.first_rows, ids, &mut self.records);
        }
    }
}
