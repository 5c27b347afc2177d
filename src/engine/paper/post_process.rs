//! The paper's post-processing. A **hit** is a probed value whose hash and control value match
//! those of a stored one. The table holds no tuples, so both sides of the page are gone through
//! again to find those with the hit's value.

use std::collections::HashSet;

use super::pairs::{OuterTuple, PaperCase};
use super::planting::PlantedPair;
use crate::congruence::SideId::{Probed, Stored};
use crate::congruence::{IdPair, SideId};
use crate::engine::audit::plain_sides::PlainCases;
use crate::engine::shared::confirm::Confirmer;
use crate::engine::{Control, Halt, Stage, Tally};
use crate::problem::{Goal, Search};

/// Hits are collected until there are this many. Each post-processing goes through the
/// page again, so more save time and take memory.
const MOST_HITS: usize = 1 << 20;
/// The memory set aside for hits and the tuples that are found for them.
pub const BYTES: u64 = 80 * MOST_HITS as u64;

pub struct Hits<'a> {
    search: &'a Search,
    all_cases: &'a PlainCases<'a>,
    case: &'a PaperCase,
    page: u64,
    /// For `count`, the hits that are done. All tuples of a value are found at once, so it must not come twice.
    confirmed: HashSet<u64>,
    /// The stored and the probed side of the planted tuple, until their hit has come.
    planted: Option<[PlantedPair; 2]>,
    pub values: Vec<u64>,
}

impl<'a> Hits<'a> {
    pub fn new(
        search: &'a Search,
        all_cases: &'a PlainCases<'a>,
        case: &'a PaperCase,
        page: u64,
        planted: Option<[PlantedPair; 2]>,
    ) -> Hits<'a> {
        Hits {
            search,
            all_cases,
            confirmed: HashSet::new(),
            case,
            page,
            planted,
            values: Vec::new(),
        }
    }

    pub fn process_if_many(&mut self, control: &Control, tally: &mut Tally) -> Result<(), Halt> {
        if self.values.len() < MOST_HITS {
            return Ok(());
        }
        self.process(control, tally)
    }

    pub fn process(&mut self, control: &Control, tally: &mut Tally) -> Result<(), Halt> {
        let mut values = std::mem::take(&mut self.values);
        if let Some([stored, _]) = self.planted
            && let Some(place) = values.iter().position(|&hit| hit == stored.value)
        {
            // Only one copy is removed. If a real hit has the same value, it is in the list a
            // second time, and is confirmed below.
            let hit = values.swap_remove(place);
            let planted = self.planted.take();
            // Any true solution that it meets on the way has a hit of its own.
            let mut own = Tally {
                audit: std::mem::take(&mut tally.audit),
                ..Tally::default()
            };
            self.confirm(&[hit], planted, control, &mut own)?;
            tally.audit = own.audit;
        }
        if self.search.goal() == Goal::Count {
            values.retain(|&value| self.confirmed.insert(value));
        }
        values.sort_unstable();
        self.confirm(&values, None, control, tally)
    }

    /// Finds the tuples of rising `hits`. For the planted hit, only the outer tuples of its two sides
    /// are gone through, or every page would be enumerated twice.
    fn confirm(
        &self,
        hits: &[u64],
        planted: Option<[PlantedPair; 2]>,
        control: &Control,
        tally: &mut Tally,
    ) -> Result<(), Halt> {
        let only = |side: SideId| planted.map(|members| members[side].outer);
        let shift = planted.map_or(0, |[stored, probed]| {
            probed.value.wrapping_sub(stored.value)
        });
        let stored = self.tuples_with(Stored, hits, only(Stored), control)?;
        let shared = Vec::from_iter(stored.iter().map(|&(value, _)| value.wrapping_add(shift)));
        let probed = self.tuples_with(Probed, &shared, only(Probed), control)?;
        let mut confirmer = Confirmer {
            search: self.search,
            sides: &self.all_cases.sides(&self.case.shape),
            control,
            tally,
            planted: planted.map(|members| members.map(|member| member.id_pair)),
        };
        for alike in probed.chunk_by(|a, b| a.0 == b.0) {
            let value = alike[0].0.wrapping_sub(shift);
            let from = stored.partition_point(|&(other, _)| other < value);
            let partners = stored[from..]
                .iter()
                .take_while(|&&(other, _)| other == value);
            let partners: Vec<IdPair> = partners.map(|&(_, ids)| ids).collect();
            confirmer.across([
                &partners,
                &Vec::from_iter(alike.iter().map(|&(_, ids)| ids)),
            ])?;
        }
        Ok(())
    }

    /// The tuples of a side that have one of the rising `values`, by rising value.
    fn tuples_with(
        &self,
        side: SideId,
        values: &[u64],
        only: Option<OuterTuple>,
        control: &Control,
    ) -> Result<Vec<(u64, IdPair)>, Halt> {
        let mut tuples = Vec::new();
        if !values.is_empty() && !Stage::Tracing.is_broken() {
            // A one-hash Bloom filter with at most one entry in sixteen set. It spares most tuples
            // the binary search.
            let bits = (16 * values.len().min(MOST_HITS))
                .next_power_of_two()
                .ilog2();
            let place =
                |value: u64| (value.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - bits)) as usize;
            let mut may_be_hit = vec![false; 1 << bits];
            values
                .iter()
                .for_each(|&value| may_be_hit[place(value)] = true);
            let keep = |value: u64, id_pair: IdPair, admitted: bool| {
                if may_be_hit[place(value)] && admitted && values.binary_search(&value).is_ok() {
                    tuples.push((value, id_pair));
                }
                Ok(())
            };
            (self.case).for_each_pair(side, self.page, only, control, keep)?;
        }
        tuples.sort_unstable();
        Ok(tuples)
    }
}
