//! A side whose halves are **gathered**, and not listed: their tuples are never all in memory.
//!
//! In a cell, each modulus has a few pairs of an inner and an outer class. A piece takes one such pair for each
//! fixed modulus, gathers the tuples with those classes into two short lists, and has a block for every choice of
//! pairs of the free moduli. So the pieces have the same blocks as whole lists would, and give the same tallies.

use super::cells::{Blocks, Buckets, Cells, strides};
use super::fixing::{self, KindsOfHalf, most_combinations};
use super::gather::{Classes, Gatherer};
use super::kinds::{kinds_in, kinds_of};
use super::list::List;
use super::piece_list::{Lister, Scratch};
use super::pieces::{PieceNumber, Pieces, Visit};
use super::tiles::SideLists;
use crate::congruence::HalfId::{Inner, Outer};
use crate::congruence::{HALVES, Half, HalfId, LocalTable, ModularForm, Side, SideId};
use crate::crew::leave_if_dismissed;
use crate::engine::{Control, Halt};

/// Tuples of a half in one piece; if it has more, it is cut. More would leave the second-level cache.
pub const MOST_ENTRIES: usize = 1 << 14;

pub struct GatheredSide {
    side: SideId,
    is_ordered: bool,
    /// For each modulus.
    is_fixed: Vec<bool>,
    /// For each half, the `strides` that number its buckets.
    strides: [Vec<u64>; 2],
    gatherers: [Gatherer; 2],
    listers: [Lister; 2],
    pub most_entries: usize,
}

fn all_kinds(side: &Side, locals: &[LocalTable]) -> [KindsOfHalf; 2] {
    side.halves()
        .map(|half| locals.iter().map(|local| kinds_of(half, local)).collect())
}

impl GatheredSide {
    /// About the memory of its tables, and that of a worker's pieces.
    pub fn bytes(side: &Side, (locals, side_id): (&[LocalTable], SideId)) -> (f64, f64) {
        let is_fixed = fixing::choose(side, (locals, side_id), &all_kinds(side, locals));
        let free = Vec::from_iter(
            locals
                .iter()
                .zip(is_fixed)
                .filter(|(_, is_fixed)| !is_fixed)
                .map(|(local, _)| local),
        );
        let of_tables = |half: &Half| {
            let of_variables = half.ranges().map(|(low, high)| {
                let length = (high - low + 1) as f64;
                4.0 * ((2 + Lister::tables(half, free.len())) as f64 * length
                    + most_combinations(length))
            });
            let of_moduli = locals
                .iter()
                .map(|local| half.kind_tuples(local.modulus) * (8.0 + 8.0 * half.width() as f64));
            of_variables.chain(of_moduli).sum::<f64>()
        };
        // In a cell, a class of one half goes with at most two of the other.
        let buckets = HALVES.map(|half| {
            free.iter()
                .map(|local| local.sides[side_id].codes[half].len() as f64)
                .product::<f64>()
        });
        let of_lists = buckets
            .iter()
            .map(|buckets| 32.0 * MOST_ENTRIES as f64 + 4.0 * buckets)
            .sum::<f64>();
        // One piece is searched while another is traced.
        (
            side.halves().map(of_tables).iter().sum(),
            2.0 * of_lists + 16.0 * buckets[Inner].min(buckets[Outer]),
        )
    }

    pub fn new(side: &Side, (locals, side_id): (&[LocalTable], SideId)) -> GatheredSide {
        let kinds = all_kinds(side, locals);
        let is_fixed = fixing::choose(side, (locals, side_id), &kinds);
        let classes = |half_id: HalfId, are_fixed: bool| {
            let half = side.halves()[half_id];
            let of_modulus = |m: usize| {
                let (local, kinds) = (&locals[m], kinds[half_id][m].as_slice());
                let (digit, form) = (
                    local.digit(side_id, half_id, 1),
                    ModularForm::new(&half.terms, local.modulus.value),
                );
                let class = |number: usize| {
                    leave_if_dismissed();
                    let sample = kinds_in(kinds, number)
                        .zip(kinds)
                        .map(|(kind, kinds)| kinds.samples[kind]);
                    half.weight(&digit, &form, &Vec::from_iter(sample))
                };
                let tuples = kinds.iter().map(|kinds| kinds.samples.len()).product();
                Classes {
                    kinds,
                    of_kinds: (0..tuples).map(class).collect(),
                    count: local.sides[side_id].codes[half_id].len(),
                }
            };
            Vec::from_iter(
                (0..locals.len())
                    .filter(|&m| is_fixed[m] == are_fixed)
                    .map(of_modulus),
            )
        };
        GatheredSide {
            side: side_id,
            is_ordered: side.ordered,
            strides: HALVES.map(|half| strides(locals, side_id, half)),
            gatherers: HALVES.map(|half| Gatherer::new(side.halves()[half], &classes(half, true))),
            listers: HALVES
                .map(|half| Lister::new(side.halves()[half], &classes(half, false), side.ordered)),
            is_fixed,
            most_entries: MOST_ENTRIES,
        }
    }

    pub fn in_cell<'a>(
        &'a self,
        (cells, number): (&Cells, u64),
        control: &'a Control<'a>,
    ) -> GatheredCell<'a> {
        let (mut fixed, mut near, mut weights) = (Vec::new(), vec![[0; 2]], [1; 2]);
        for (m, pairs) in cells.pairs(number, self.side).enumerate() {
            let classes = pairs
                .iter()
                .map(|pair| HALVES.map(|half| pair[half] / self.strides[half][m] as u32));
            if self.is_fixed[m] {
                fixed.push(classes.collect());
                continue;
            }
            let with = |pair: Buckets| {
                near.iter()
                    .map(move |sum| HALVES.map(|half| sum[half] + pair[half] * weights[half]))
            };
            near = classes.flat_map(with).collect();
            weights = HALVES.map(|half| weights[half] * self.classes(half, m));
        }
        GatheredCell {
            side: self,
            fixed,
            blocks: Blocks {
                near,
                far: vec![[0; 2]],
            },
            control,
        }
    }

    fn classes(&self, half: HalfId, modulus: usize) -> u32 {
        (self.strides[half][modulus + 1] / self.strides[half][modulus].max(1)) as u32
    }

    /// For the audit: that of one tuple.
    pub fn fingerprint(&self, half: HalfId, id: u64) -> u32 {
        let mut sum = Vec::new();
        self.listers[half].write_fingerprints(&[id], &mut sum, &mut Scratch::default());
        sum[0]
    }

    /// For the audit: visits the lists that hold a bucket, each with its number in them, until `visit` returns false.
    pub fn visit_bucket(
        &self,
        half: HalfId,
        bucket: u32,
        mut visit: impl FnMut(&List, u32) -> bool,
    ) {
        let class = |m: usize| bucket / self.strides[half][m] as u32 % self.classes(half, m);
        let (fixed, free): (Vec<usize>, Vec<usize>) =
            (0..self.is_fixed.len()).partition(|&m| self.is_fixed[m]);
        let own = free
            .iter()
            .rev()
            .fold(0, |sum, &m| sum * self.classes(half, m) + class(m));
        let (mut list, mut scratch) = Default::default();
        let classes = Vec::from_iter(fixed.into_iter().map(class));
        _ = self.gatherers[half].gather(
            &classes,
            (&mut Vec::new(), self.most_entries),
            &mut |ids| {
                self.listers[half].fill(&mut list, ids, &mut scratch);
                Ok(visit(&list, own))
            },
        );
    }
}

/// One side of one cell.
pub struct GatheredCell<'a> {
    side: &'a GatheredSide,
    /// For each fixed modulus, the cell's pairs of classes.
    fixed: Vec<Vec<[u32; 2]>>,
    /// The same in each piece.
    blocks: Blocks,
    control: &'a Control<'a>,
}

impl Pieces for GatheredCell<'_> {
    fn side(&self) -> SideId {
        self.side.side
    }

    /// A piece's number is its choice of pairs, in mixed radix, and then its place among the pieces of that choice.
    fn walk(&self, from: PieceNumber, visit: Visit) -> Result<(), Halt> {
        let GatheredSide {
            side,
            gatherers,
            listers,
            most_entries,
            ..
        } = self.side;
        let choices: u64 = self.fixed.iter().map(|pairs| pairs.len() as u64).product();
        let (mut lists, mut scratch): ([List; 2], Scratch) = Default::default();
        let ([mut inner_ids, mut outer_ids], mut classes): ([Vec<u64>; 2], [Vec<u32>; 2]) =
            Default::default();
        let shifts = self.side.is_ordered.then_some([0; 2]);
        let mut wanted = from;
        while wanted.0 < choices {
            self.control.check()?;
            let (choice, mut place) = (wanted.0, 0);
            let mut rest = choice;
            classes.iter_mut().for_each(Vec::clear);
            for pairs in &self.fixed {
                let pair = pairs[(rest % pairs.len() as u64) as usize];
                rest /= pairs.len() as u64;
                HALVES
                    .into_iter()
                    .for_each(|half| classes[half].push(pair[half]));
            }
            gatherers[Outer].gather(
                &classes[Outer],
                (&mut outer_ids, *most_entries),
                &mut |ids| {
                    listers[Outer].fill(&mut lists[Outer], ids, &mut scratch);
                    gatherers[Inner].gather(
                        &classes[Inner],
                        (&mut inner_ids, *most_entries),
                        &mut |ids| {
                            self.control.check()?;
                            if (choice, place) >= wanted {
                                listers[Inner].fill(&mut lists[Inner], ids, &mut scratch);
                                let lists = SideLists {
                                    side: *side,
                                    lists: &lists,
                                    shifts,
                                };
                                wanted = visit((choice, place), lists, &self.blocks)?
                                    .unwrap_or((choices, 0));
                            }
                            place += 1;
                            Ok(wanted.0 == choice)
                        },
                    )?;
                    Ok(wanted.0 == choice)
                },
            )?;
            wanted = wanted.max((choice + 1, 0));
        }
        Ok(())
    }
}
