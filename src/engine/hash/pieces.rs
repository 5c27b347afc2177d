//! Searches a cell whose halves are gathered, and not listed.
//!
//! A **piece** holds the buckets of some blocks of one side, as two short lists. Each piece of one side is joined
//! with each of the other. A side of a cell mostly fits in one piece.

use super::case::HashCase;
use super::cells::{Blocks, Cell};
use super::gather::Gatherer;
use super::join::{Confirm, Join};
use super::list::List;
use super::planting::Planting;
use super::searched::Searched;
use super::tiles::SideLists;
use crate::congruence::HalfId::{Inner, Outer};
use crate::congruence::SideId::{Probed, Stored};
use crate::congruence::{HALVES, SIDES, Side, SideId};
use crate::engine::{Control, Halt};
use crate::simd::LANES;

/// For each entry that a piece may hold: 16 bytes for its id, lead and fingerprint, and up to 8 for its share of
/// a block and of the buffers. A worker has two pieces.
pub const BYTES_FOR_AN_ENTRY: u64 = 2 * 24;

#[derive(Default)]
struct Piece {
    lists: [List; 2],
    blocks: Blocks,
    /// Those in `lists`, and those that lie wholly beyond a staircase and were left out.
    pairs: u64,
    pairs_left_out: u64,
    is_ordered: bool,
}

/// One side of a cell.
#[derive(Clone, Copy)]
struct Source<'a> {
    side: &'a Side,
    gatherers: &'a [Gatherer; 2],
    blocks: &'a Blocks,
    most_entries: usize,
    control: &'a Control<'a>,
}

/// A place on a side: so many blocks, and then so many tuples of the next one's inner bucket, lie before it.
type Position = (usize, usize);
/// Takes a piece, and the position of the next if there is one.
type Visit<'a> = &'a mut dyn FnMut(&Piece, Option<Position>) -> Result<(), Halt>;

impl Piece {
    fn clear(&mut self, is_ordered: bool) {
        for list in &mut self.lists {
            list.starts.clear();
            list.long_ids.clear();
            list.leads.clear();
            list.fingerprints.clear();
            list.starts.push(0);
        }
        self.blocks.near.clear();
        self.blocks.far = vec![[0; 2]];
        (self.pairs, self.pairs_left_out, self.is_ordered) = (0, 0, is_ordered);
    }

    /// `outer` is sorted.
    fn push_block(&mut self, source: Source, inner: &mut Vec<u64>, outer: &[u64]) {
        let shifts = source.side.halves().map(|half| half.leading_shift());
        if self.is_ordered {
            let (before, most) = (inner.len(), outer[outer.len() - 1] >> shifts[Outer]);
            inner.retain(|id| id >> shifts[Inner] <= most);
            inner.sort_unstable();
            self.pairs_left_out += ((before - inner.len()) * outer.len()) as u64;
        }
        for (half, ids) in HALVES.into_iter().zip([inner.as_slice(), outer]) {
            let list = &mut self.lists[half];
            list.long_ids.extend(ids);
            list.fingerprints
                .extend(ids.iter().map(|&id| source.gatherers[half].fingerprint(id)));
            if self.is_ordered {
                list.leads
                    .extend(ids.iter().map(|id| (id >> shifts[half]) as u32));
            }
            list.starts.push(list.long_ids.len() as u32);
        }
        self.blocks.near.push([self.blocks.near.len() as u32; 2]);
        self.pairs += (inner.len() * outer.len()) as u64;
        inner.clear();
    }

    fn hand_over(&mut self, next: Option<Position>, visit: Visit) -> Result<(), Halt> {
        for list in &mut self.lists {
            list.has_zero = list.fingerprints.contains(&0);
            list.fingerprints.extend([0; LANES]);
            list.leads.extend([0; LANES]);
        }
        visit(self, next)?;
        self.clear(self.is_ordered);
        Ok(())
    }

    /// Becomes each piece of a side in turn, from a position on. There is at least one.
    fn for_each(&mut self, source: Source, start: Position, visit: Visit) -> Result<(), Halt> {
        self.clear(source.side.ordered);
        let (mut inner, mut outer) = (Vec::new(), Vec::new());
        for (block, buckets) in source.blocks.iter().enumerate().skip(start.0) {
            source.control.check()?;
            outer.clear();
            source.gatherers[Outer].gather(buckets[Outer], |id| {
                outer.push(id);
                Ok(())
            })?;
            if outer.is_empty() {
                continue;
            }
            outer.sort_unstable();
            let mut push = |inner: &mut Vec<u64>, met: usize| {
                if self
                    .lists
                    .iter()
                    .map(|list| list.long_ids.len())
                    .sum::<usize>()
                    >= source.most_entries
                {
                    self.hand_over(Some((block, met - inner.len())), visit)?;
                }
                self.push_block(source, inner, &outer);
                Ok(())
            };
            let mut met = 0;
            source.gatherers[Inner].gather(buckets[Inner], |id| {
                if (block, met) >= start {
                    inner.push(id);
                }
                met += 1;
                if inner.len() < source.most_entries / 8 {
                    Ok(())
                } else {
                    push(&mut inner, met)
                }
            })?;
            if !inner.is_empty() {
                push(&mut inner, met)?;
            }
        }
        self.hand_over(None, visit)
    }

    fn as_side(&self, side: SideId) -> (SideLists<'_>, &Blocks) {
        (
            SideLists {
                side,
                lists: &self.lists,
                shifts: self.is_ordered.then_some([0; 2]),
            },
            &self.blocks,
        )
    }
}

/// The buffers of one worker.
pub struct Pieces {
    pieces: [Piece; 2],
    most_entries: usize,
}

impl Pieces {
    pub fn new(most_entries: usize) -> Pieces {
        Pieces {
            pieces: Default::default(),
            most_entries,
        }
    }
    pub fn search_cell(
        &mut self,
        (case, gatherers, cell): (&HashCase, &[[Gatherer; 2]], &Cell),
        planting: Option<Planting>,
        (join, confirmer): (&mut Join, &mut dyn Confirm),
        control: &Control,
    ) -> Result<Searched, Halt> {
        let mirrored = case.shape.mirrored;
        let source = |side: SideId| {
            let side = if mirrored { Stored } else { side };
            Source {
                side: &case.shape.sides[side],
                gatherers: &gatherers[side as usize],
                blocks: &cell.sides[side],
                most_entries: self.most_entries,
                control,
            }
        };
        let (sources, mut total) = (SIDES.map(source), Searched::default());
        let mut search = |pieces: [&Piece; 2], is_one_piece: bool, is_new: [bool; 2]| {
            let sides = [
                pieces[Stored].as_side(Stored),
                pieces[Probed].as_side(if is_one_piece { Stored } else { Probed }),
            ];
            let planting = planting
                .as_ref()
                .and_then(|planting| planting.moved_to(sides, mirrored));
            let sizes = pieces.map(|piece| piece.pairs as f64);
            let mut searched = join.search_cell(
                sides.map(|side| side.0),
                (sides.map(|side| side.1), sizes),
                planting,
                confirmer,
                control,
            )?;
            SIDES
                .into_iter()
                .for_each(|side| searched.pairs[side] += pieces[side].pairs_left_out);
            total.add(searched, is_new);
            Ok(())
        };
        // The larger side is gathered anew for each piece of the smaller.
        let smaller = if !mirrored && cell.sizes[Probed] < cell.sizes[Stored] {
            Probed
        } else {
            Stored
        };
        let ([first, second], mut is_first) = (&mut self.pieces, true);
        first.for_each(sources[smaller], (0, 0), &mut |first, next| {
            let mut is_new = [!mirrored; 2];
            is_new[smaller.other()] &= std::mem::take(&mut is_first);
            if mirrored {
                search([first; 2], true, [true, false])?;
            }
            // A piece of a mirrored side meets only those after it.
            let Some(start) = (if mirrored { next } else { Some((0, 0)) }) else {
                return Ok(());
            };
            second.for_each(sources[smaller.other()], start, &mut |second, _| {
                let mut pieces = [first; 2];
                pieces[smaller.other()] = second;
                search(pieces, false, is_new)?;
                is_new[smaller] = false;
                Ok(())
            })
        })?;
        Ok(total)
    }
}
