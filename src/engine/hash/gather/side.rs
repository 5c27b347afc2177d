//! The tables of a gathered side, and its pieces in one cell.

use super::fixing::{self, KindsOfHalf, most_combinations};
use super::gatherer::{Classes, Gatherer};
use super::kinds::{kinds_in, kinds_of};
use super::lister::{ListerBuffers, PieceLister};
use crate::congruence::HalfId::{Inner, Outer};
use crate::congruence::{HALVES, Half, HalfId, LocalTable, PolynomialModulo, Side, SideId};
use crate::crew::leave_if_dismissed;
use crate::engine::hash::cells::{Blocks, BucketPair, Cells, strides};
use crate::engine::hash::list::{BUCKET_BYTES, List};
use crate::engine::hash::pieces::{PieceNumber, Pieces, VisitPiece};
use crate::engine::hash::tiles::SideLists;
use crate::engine::{Control, Halt};

/// Tuples of a half in one piece; if it has more, it is cut. More would leave the second-level cache.
const MOST_ENTRIES: usize = 1 << 14;
/// An entry of a piece has its id twice, a fingerprint, a lead, and two numbers in the buffers of the lister.
const ENTRY_BYTES: f64 = 32.0;

pub struct GatheredSide {
    side: SideId,
    is_ordered: bool,
    /// For each modulus.
    is_fixed: Vec<bool>,
    /// For each half, the `strides` that number its buckets.
    strides: [Vec<u64>; 2],
    gatherers: [Gatherer; 2],
    listers: [PieceLister; 2],
    pub most_entries: usize,
}

fn all_kinds(side: &Side, locals: &[LocalTable]) -> [KindsOfHalf; 2] {
    side.halves()
        .map(|half| locals.iter().map(|local| kinds_of(half, local)).collect())
}

impl GatheredSide {
    /// About the memory of its tables, and that of a worker's pieces.
    pub fn bytes(side: &Side, locals: &[LocalTable], side_id: SideId) -> (f64, f64) {
        let is_fixed = fixing::choose(side, locals, side_id, &all_kinds(side, locals));
        let mut free = Vec::from_iter(locals.iter().zip(is_fixed));
        free.retain(|(_, is_fixed)| !is_fixed);
        // A variable has its offsets twice, the lister's tables and a start for each combination, all of 4 bytes.
        // A tuple of kinds has its class, and its kinds in a vector that may be half empty.
        let of_tables = |half: &Half| {
            let of_variables = half.ranges().map(|(low, high)| {
                let length = (high - low + 1) as f64;
                4.0 * ((2 + PieceLister::tables(half, free.len())) as f64 * length
                    + most_combinations(length))
            });
            let of_moduli = locals
                .iter()
                .map(|local| half.kind_tuples(local.modulus) * (8.0 + 8.0 * half.width() as f64));
            of_variables.chain(of_moduli).sum::<f64>()
        };
        // In a cell, a class of one half goes with at most two of the other.
        let [inner, outer] = HALVES.map(|half| {
            let classes = free
                .iter()
                .map(|own| own.0.sides[side_id].codes[half].len());
            classes.map(|count| count as f64).product::<f64>()
        });
        let of_blocks = 2.0 * size_of::<BucketPair>() as f64 * inner.min(outer);
        let of_lists = 2.0 * ENTRY_BYTES * MOST_ENTRIES as f64 + BUCKET_BYTES * (inner + outer);
        let tables = side.halves().map(of_tables).iter().sum();
        // One piece is searched while another is traced.
        (tables, 2.0 * of_lists + of_blocks)
    }

    pub fn new(side: &Side, locals: &[LocalTable], side_id: SideId) -> GatheredSide {
        let kinds = all_kinds(side, locals);
        let is_fixed = fixing::choose(side, locals, side_id, &kinds);
        let classes = |half_id: HalfId, are_fixed: bool| {
            let half = side.halves()[half_id];
            let of_modulus = |m: usize| {
                let (local, kinds) = (&locals[m], kinds[half_id][m].as_slice());
                let digit = local.digit(side_id, half_id, 1);
                let form = PolynomialModulo::new(&half.terms, local.modulus.value);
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
            let moduli = (0..locals.len()).filter(|&m| is_fixed[m] == are_fixed);
            Vec::from_iter(moduli.map(of_modulus))
        };
        GatheredSide {
            side: side_id,
            is_ordered: side.ordered,
            strides: HALVES.map(|half| strides(locals, side_id, half)),
            gatherers: HALVES.map(|half| Gatherer::new(side.halves()[half], &classes(half, true))),
            listers: HALVES.map(|half| {
                PieceLister::new(side.halves()[half], &classes(half, false), side.ordered)
            }),
            is_fixed,
            most_entries: MOST_ENTRIES,
        }
    }

    pub fn in_cell<'a>(
        &'a self,
        cells: &Cells,
        number: u64,
        control: &'a Control<'a>,
    ) -> impl Pieces + use<'a> {
        let (mut fixed, mut near, mut weights) = (Vec::new(), vec![[0; 2]], [1; 2]);
        for (m, pairs) in cells.pairs(number, self.side).enumerate() {
            let classes = pairs
                .iter()
                .map(|pair| HALVES.map(|half| pair[half] / self.strides[half][m] as u32));
            if self.is_fixed[m] {
                fixed.push(classes.collect());
                continue;
            }
            let with = |pair: BucketPair| {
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
        self.listers[half].write_fingerprints(&[id], &mut sum, &mut ListerBuffers::default());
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
        let own = (free.iter().rev()).fold(0, |sum, &m| sum * self.classes(half, m) + class(m));
        let (mut list, mut buffers) = Default::default();
        let classes = Vec::from_iter(fixed.into_iter().map(class));
        _ = self.gatherers[half].gather(&classes, &mut Vec::new(), self.most_entries, &mut |ids| {
            self.listers[half].fill(&mut list, ids, &mut buffers);
            Ok(visit(&list, own))
        });
    }
}

/// One side of one cell.
struct GatheredCell<'a> {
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
    fn walk(&self, from: PieceNumber, visit: VisitPiece) -> Result<(), Halt> {
        let (own, side, most) = (self.side, self.side.side, self.side.most_entries);
        let choices: u64 = self.fixed.iter().map(|pairs| pairs.len() as u64).product();
        let (mut lists, mut buffers): ([List; 2], ListerBuffers) = Default::default();
        let ([mut inner_ids, mut outer_ids], mut classes): ([Vec<u64>; 2], [Vec<u32>; 2]) =
            Default::default();
        let shifts = own.is_ordered.then_some([0; 2]);
        let mut wanted = from;
        while wanted.0 < choices {
            self.control.check()?;
            let (choice, mut place) = (wanted.0, 0);
            let mut rest = choice;
            classes.iter_mut().for_each(Vec::clear);
            for pairs in &self.fixed {
                let pair = pairs[(rest % pairs.len() as u64) as usize];
                rest /= pairs.len() as u64;
                classes[Inner].push(pair[Inner]);
                classes[Outer].push(pair[Outer]);
            }
            own.gatherers[Outer].gather(&classes[Outer], &mut outer_ids, most, &mut |ids| {
                own.listers[Outer].fill(&mut lists[Outer], ids, &mut buffers);
                own.gatherers[Inner].gather(&classes[Inner], &mut inner_ids, most, &mut |ids| {
                    self.control.check()?;
                    if (choice, place) >= wanted {
                        own.listers[Inner].fill(&mut lists[Inner], ids, &mut buffers);
                        let lists = SideLists {
                            side,
                            lists: &lists,
                            shifts,
                        };
                        wanted =
                            visit((choice, place), lists, &self.blocks)?.unwrap_or((choices, 0));
                    }
                    place += 1;
                    Ok(wanted.0 == choice)
                })?;
                Ok(wanted.0 == choice)
            })?;
            wanted = wanted.max((choice + 1, 0));
        }
        Ok(())
    }
}
