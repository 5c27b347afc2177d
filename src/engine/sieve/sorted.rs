//! The candidates of one bucket, sorted by key, each with the marks that select its rows.

use super::tables::Table;
use super::task::{Planted, Task};
use super::thin::{self, Digits};
use crate::arith::counts_to_cursors;
use crate::engine::Stage;
use crate::simd::{BLOCK, Candidates, Offsets, Plane, Reducer, SLOTS, prefetch};

/// Ids whose places are fetched into the cache before any is written.
const RUN: usize = 104;

/// Finds the marks of a tile's candidates.
pub struct Marker<'a> {
    task: &'a Task<'a>,
    grouping: Reducer,
    rows: Reducer,
    digits: Option<Digits>,
}

impl<'a> Marker<'a> {
    pub fn new(task: &'a Task) -> Marker<'a> {
        let (origin, scale, strategy) = (task.lines.origin, task.case.scale, task.strategy);
        let origin = |stage: Stage| [origin[0] + u64::from(stage.is_broken()), origin[1]];
        let reducer = |tables: &[Table], [u, v]: [u64; 2]| {
            let axes = [(u, 1), (v, 1 << (scale.e - scale.f))];
            Reducer::new(tables.iter().map(|table| table.modulus), axes)
        };
        Marker {
            task,
            grouping: reducer(&strategy.grouping, origin(Stage::Keys)),
            rows: reducer(&strategy.rows, origin(Stage::Marks)),
            digits: (strategy.splits_thin)
                .then(|| Digits::new(task.family, task.case, origin(Stage::Digits))),
        }
    }

    /// Writes one plane of marks for each table, and one of digits if there is a plane for it.
    #[inline(always)]
    fn mark(
        &self,
        (reducer, tables): (&Reducer, &[Table]),
        ids: &[u32],
        planted: Option<&Planted>,
        planes: &mut [Plane],
    ) {
        let offsets = self.task.lines.offsets_of(ids);
        let (marks, rest) = planes.split_at_mut(tables.len());
        reducer.marks(
            &Offsets::new(&offsets[0]),
            &Offsets::new(&offsets[1]),
            marks,
        );
        if let (Some(digits), Some(plane)) = (&self.digits, rest.first_mut()) {
            digits.find(&offsets, plane);
        }
        if let Some(planted) = planted
            && let Some(place) = ids.iter().position(|&id| id == planted.id)
        {
            let marks = tables.iter().map(|table| table.mark_of(&planted.left));
            let digits = thin::digits_of(&planted.left);
            for (plane, mark) in planes.iter_mut().zip(marks.chain([digits])) {
                plane[place] = mark;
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
        marker: &Marker,
        bucket: usize,
        blocks: impl Iterator<Item = &'b [u32]> + Clone,
    ) {
        let planted = marker
            .task
            .planted
            .filter(|planted| planted.bucket == bucket);
        marker.task.kernel.run(
            #[inline(always)]
            || {
                self.find_keys(marker, planted, blocks.clone());
                self.sort_ids(marker.task.strategy.keys(), blocks);
                self.find_marks(marker, planted);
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
        marker: &Marker,
        planted: Option<&Planted>,
        blocks: impl Iterator<Item = &'b [u32]>,
    ) {
        let tables = &marker.task.strategy.grouping;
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
        for run in blocks.flat_map(|block| block.chunks(RUN)) {
            let mut places = [0; RUN];
            for (place, &key) in places.iter_mut().zip(&keys[..run.len()]) {
                let cursor = &mut cursors[key as usize];
                *place = *cursor;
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
    fn find_marks(&mut self, marker: &Marker, planted: Option<&Planted>) {
        let mut planes = [[0; BLOCK]; SLOTS];
        for start in (0..self.keys.len()).step_by(BLOCK) {
            let places = start..self.keys.len().min(start + BLOCK);
            marker.mark(
                (&marker.rows, &marker.task.strategy.rows),
                self.candidates.ids(places.clone()),
                planted,
                &mut planes,
            );
            self.candidates.set_marks(places, &planes);
        }
    }
}
