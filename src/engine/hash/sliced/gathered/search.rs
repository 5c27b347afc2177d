//! Searches some units of a case.
//!
//! A fingerprint of the probed side that the store holds is a **hit**. The hits are then put into a store of their
//! own, through which the stored side is passed, to find its tuples. A cell with too many values for the store is
//! searched in passes, each of which stores one range of fingerprints.

use std::ops::Range;

use super::audit::Auditor;
use super::column::{self, PRIME, fingerprint, value_at};
use super::cost::MOST_STORED;
use super::piece::{self, Piece};
use super::shares::{CellShare, cell_shares};
use super::side::GatheredSide;
use super::store::{Store, VALUE_BYTES};
use super::stream::Stream;
use crate::congruence::SideId::{Probed, Stored};
use crate::congruence::{IdPair, LocalTable, SIDES, SideId};
use crate::engine::audit::Dice;
use crate::engine::audit::plain_sides::Sides;
use crate::engine::hash::planting::MOST_CELLS_TRIED;
use crate::engine::hash::sliced::definition::{Gathering, SlicedCase};
use crate::engine::hash::sliced::diagonal::Diagonal;
use crate::engine::hash::sliced::sides::CaseSides;
use crate::engine::shared::confirm::Confirmer;
use crate::engine::{Control, Halt, Tally};
use crate::simd::Kernel;

/// The hits of a side are confirmed when there are so many. More take memory; fewer mean going through the stored
/// side more often, if solutions are dense.
const MOST_HITS: usize = 1 << 15;
/// A hit of each side, its place in a store, and its copy for the confirmer.
const HIT_BYTES: u64 = 128;

/// Longer portions push the filter out of the cache; with shorter ones, large classes are gathered more often.
const MOST_PORTION: usize = 1 << 17;
/// The largest stores have less room to spare than others, by this factor.
const CAPPED_SHARE: f64 = 0.6;

/// A fingerprint, and a tuple that has it.
type Hit = (u64, IdPair);

/// The values that a worker stores at once. Its `scale` is as for slices.
fn capacity(gathering: &Gathering, scale: f64) -> usize {
    let values = (gathering.stored as f64 * scale).min(MOST_STORED * scale * CAPPED_SHARE);
    values.ceil().max(1.0) as usize
}

/// Of a portion of a class.
fn most_entries(case: &SlicedCase, scale: f64) -> usize {
    let largest = case.entries.into_iter().flatten().fold(1, u64::max);
    ((largest as f64 * scale).ceil() as usize).min(MOST_PORTION)
}

pub fn worker_bytes(case: &SlicedCase, gathering: &Gathering, scale: f64) -> u64 {
    let digits = case.digits(Probed) * size_of::<u32>() as u64;
    let held = |largest: u64| (2 * largest).min(most_entries(case, scale) as u64);
    let entries: u64 = case.entries.into_iter().flatten().map(held).sum();
    let piece = entries * piece::ENTRY_BYTES + digits;
    // There is a piece for the fingerprints, one for the ids and one for the audit.
    3 * piece
        + gathering.listed * column::ENTRY_BYTES
        + capacity(gathering, scale) as u64 * VALUE_BYTES
        + MOST_HITS as u64 * HIT_BYTES
}

/// A tuple of each side, which must be offered as if they were a solution.
#[derive(Clone, Copy)]
struct Planted {
    id_pairs: [IdPair; 2],
    fingerprints: [u64; 2],
}

/// What a worker holds of a case.
pub struct GatheredSearch<'a> {
    diagonal: &'a Diagonal,
    pub case: &'a SlicedCase,
    gathering: &'a Gathering,
    locals: &'a [LocalTable],
    kernel: Kernel,
    capacity: usize,
    streams: [Stream<'a>; 2],
    store: Store,
}

impl<'a> GatheredSearch<'a> {
    pub fn new(
        diagonal: &'a Diagonal,
        case: &'a SlicedCase,
        gathering: &'a Gathering,
        locals: &'a [LocalTable],
        kernel: Kernel,
        scale: f64,
    ) -> GatheredSearch<'a> {
        let most = most_entries(case, scale);
        let sides =
            SIDES.map(|side| GatheredSide::new(diagonal, case, gathering, locals, side, most));
        GatheredSearch {
            diagonal,
            case,
            gathering,
            locals,
            kernel,
            capacity: capacity(gathering, scale),
            streams: sides.map(|side| Stream::new(side, kernel)),
            store: Store::new(kernel),
        }
    }

    pub fn run(
        &mut self,
        units: Range<u128>,
        dice: Dice,
        tally: &mut Tally,
        control: &Control,
    ) -> Result<(), Halt> {
        let mut auditor = Auditor {
            locals: self.locals,
            dice,
            piece: Piece::new(self.kernel),
        };
        for stream in &self.streams {
            auditor.look_up_tuples(&stream.side, &mut tally.audit);
        }
        let (diagonal, case) = (self.diagonal, self.case);
        let sides = CaseSides {
            diagonal,
            case,
            value_at,
        };
        let mut tries = MOST_CELLS_TRIED;
        for share in cell_shares(self.gathering, units) {
            let counts = (self.streams.each_ref()).map(|stream| stream.side.pieces(&share.cell));
            let pieces = [0..counts[Stored], share.pieces(counts[Probed])];
            if pieces[Probed].is_empty() {
                continue;
            }
            let mut planted = None;
            if tries > 0 {
                let mut draw = |side: SideId| {
                    auditor.draw_member(&self.streams[side].side, &share.cell, pieces[side].clone())
                };
                let members = draw(Stored).zip(draw(Probed));
                planted = members.and_then(|members| plant(&sides, members.into(), tally));
                tries = planted.map_or(tries - 1, |_| 0);
            }
            let mut confirmer = Confirmer {
                search: &diagonal.trimmed.search,
                sides: &sides,
                control,
                tally,
                planted: planted.map(|planted| planted.id_pairs),
            };
            let checksum = self.search_share(&share, &pieces, planted, &mut confirmer)?;
            tally.checksum = tally.checksum.wrapping_add(checksum);
        }
        Ok(())
    }

    /// About how many values the stored side of a cell has.
    fn stored_values(&self, cell: &[usize]) -> f64 {
        let share = |(local, &residue): (&LocalTable, &usize)| {
            let side = &local.sides[Stored];
            side.share_at(local.residues[residue]) / side.share()
        };
        let all = self.case.cell_values[Stored] as f64 * self.gathering.units as f64;
        all * self.locals.iter().zip(cell).map(share).product::<f64>()
    }

    /// Returns the checksum, which every pass gives alike.
    fn search_share(
        &mut self,
        share: &CellShare,
        pieces: &[Range<u64>; 2],
        planted: Option<Planted>,
        confirmer: &mut Confirmer,
    ) -> Result<u64, Halt> {
        let (cell, control) = (&share.cell[..], confirmer.control);
        let mut expected = self.stored_values(cell).max(1.0);
        let (mut start, mut checksum) = (0, 0);
        while start < PRIME {
            let passes = (expected / self.capacity as f64).ceil();
            let range = start..start + PRIME.div_ceil(passes as u64);
            self.store.reset((expected / passes) as usize + 1);
            let stored = self.fill(cell, pieces[Stored].clone(), &range, planted, control)?;
            if self.store.has_overflowed() {
                expected *= 2.0;
                continue;
            }
            checksum = stored.wrapping_add(self.probe(cell, pieces, planted, confirmer)?);
            start = range.end;
        }
        Ok(checksum)
    }

    /// Stores the fingerprints in a range. That of the planted probed tuple follows that of the stored one.
    fn fill(
        &mut self,
        cell: &[usize],
        pieces: Range<u64>,
        range: &Range<u64>,
        planted: Option<Planted>,
        control: &Control,
    ) -> Result<u64, Halt> {
        let mut kept = Vec::new();
        self.streams[Stored].for_each_chunk(cell, pieces, control, &mut |values, _| {
            kept.clear();
            kept.extend(values);
            let met = planted.filter(|own| values.contains(&own.fingerprints[Stored]));
            kept.extend(met.map(|own| own.fingerprints[Probed]));
            if *range != (0..PRIME) {
                kept.retain(|value| range.contains(value));
            }
            self.store.insert(&kept);
            Ok(())
        })
    }

    fn probe(
        &mut self,
        cell: &[usize],
        pieces: &[Range<u64>; 2],
        planted: Option<Planted>,
        confirmer: &mut Confirmer,
    ) -> Result<u64, Halt> {
        let ([stored, probed], control) = (&mut self.streams, confirmer.control);
        let mut confirm = |hits: &mut Vec<Hit>| {
            confirm(
                hits,
                self.kernel,
                stored,
                cell,
                pieces[Stored].clone(),
                confirmer,
            )
        };
        let mut hits = Vec::new();
        let pieces = pieces[Probed].clone();
        let checksum = probed.for_each_chunk(cell, pieces, control, &mut |values, tracer| {
            for &index in self.store.find(values) {
                let id_pair = tracer.id_pair(index);
                let own = planted.filter(|planted| planted.id_pairs[Probed] == id_pair);
                hits.push((values[index as usize], id_pair));
                hits.extend(own.map(|own| (own.fingerprints[Stored], id_pair)));
            }
            match hits.len() < MOST_HITS {
                true => Ok(()),
                false => confirm(&mut hits),
            }
        })?;
        confirm(&mut hits).map(|()| checksum)
    }
}

fn plant(sides: &dyn Sides, id_pairs: [IdPair; 2], tally: &mut Tally) -> Option<Planted> {
    let values = sides.values(id_pairs);
    let fingerprints = values.each_ref().map(fingerprint);
    // Members with equal values would be a solution, which the real pass must not meet twice.
    (fingerprints[Stored] != fingerprints[Probed]).then(|| {
        (tally.audit).plant(sides.tuple(id_pairs), &values[Stored] - &values[Probed]);
        Planted {
            id_pairs,
            fingerprints,
        }
    })
}

/// Finds the stored tuples for hits of the probed side, confirms the pairs, and forgets the hits.
fn confirm(
    probed: &mut Vec<Hit>,
    kernel: Kernel,
    stream: &mut Stream,
    cell: &[usize],
    pieces: Range<u64>,
    confirmer: &mut Confirmer,
) -> Result<(), Halt> {
    if probed.is_empty() {
        return Ok(());
    }
    probed.sort_unstable();
    let (prints, id_pairs): (Vec<u64>, Vec<IdPair>) = probed.drain(..).unzip();
    let mut wanted = Store::new(kernel);
    wanted.reset(prints.len());
    wanted.insert(&prints);
    let control = confirmer.control;
    let mut pair_off = |stored: &mut Vec<Hit>| {
        stored.sort_unstable();
        for equal in stored.chunk_by(|a, b| a.0 == b.0) {
            let below = |end: u64| prints.partition_point(|&print| print < end);
            let partners = &id_pairs[below(equal[0].0)..below(equal[0].0 + 1)];
            confirmer.across([&Vec::from_iter(equal.iter().map(|hit| hit.1)), partners])?;
        }
        stored.clear();
        Ok(())
    };
    let mut stored = Vec::new();
    stream.for_each_chunk(cell, pieces, control, &mut |values, tracer| {
        let found = wanted.find(values).iter();
        stored.extend(found.map(|&index| (values[index as usize], tracer.id_pair(index))));
        match stored.len() < MOST_HITS {
            true => Ok(()),
            false => pair_off(&mut stored),
        }
    })?;
    pair_off(&mut stored)
}
