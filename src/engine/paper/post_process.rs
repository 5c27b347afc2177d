//! The paper's post-processing: a hit is only a likeness of bits, so the page's stored side is
//! gone through again to find the tuples that have the hit's value.

use super::pairs::Case;
use crate::engine::confirm::{Confirmer, Entry};
use crate::engine::{Control, Halt, Tally};
use crate::plan::Search;

const MOST_HITS: usize = 1 << 20;
pub const BYTES: u64 = 80 * MOST_HITS as u64;

pub struct Hits<'a> {
    search: &'a Search,
    case: &'a Case,
    page: u64,
    /// Until it has been met.
    planted: Option<u64>,
    pub values: Vec<u64>,
}

impl<'a> Hits<'a> {
    pub fn new(search: &'a Search, case: &'a Case, page: u64, planted: u64) -> Hits<'a> {
        Hits {
            search,
            case,
            page,
            planted: Some(planted),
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
        if let Some(place) = self
            .values
            .iter()
            .position(|&hit| Some(hit) == self.planted)
        {
            self.values.swap_remove(place);
            self.planted = None;
            tally.recovered += 1;
        }
        self.values.sort_unstable();
        let stored = self.tuples_with(0, &self.values, control)?;
        self.values.clear();
        let shared: Vec<u64> = stored.iter().map(|&(value, _)| value).collect();
        let probed = self.tuples_with(1, &shared, control)?;

        let mut confirmer = Confirmer {
            search: self.search,
            shape: &self.case.shape,
            control,
            solutions: &mut tally.solutions,
        };
        for run in probed.chunk_by(|a, b| a.0 == b.0) {
            let from = stored.partition_point(|entry| entry.0 < run[0].0);
            let partners = stored[from..]
                .iter()
                .take_while(|entry| entry.0 == run[0].0);
            let partners: Vec<Entry> = partners.map(|entry| entry.1).collect();
            confirmer.across([&partners, &Vec::from_iter(run.iter().map(|entry| entry.1))])?;
        }
        Ok(())
    }

    /// The tuples of a side that have one of the rising `values`, by rising value.
    fn tuples_with(
        &self,
        side: usize,
        values: &[u64],
        control: &Control,
    ) -> Result<Vec<(u64, Entry)>, Halt> {
        let mut tuples = Vec::new();
        if !values.is_empty() {
            // One byte in sixteen is set, which spares most tuples the binary search.
            let bits = (16 * values.len().min(MOST_HITS))
                .next_power_of_two()
                .ilog2();
            let place =
                |value: u64| (value.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - bits)) as usize;
            let mut is_near = vec![false; 1 << bits];
            values
                .iter()
                .for_each(|&value| is_near[place(value)] = true);
            self.case
                .for_each_pair(side, self.page, control, |value, entry, admitted| {
                    if is_near[place(value)] && admitted && values.binary_search(&value).is_ok() {
                        tuples.push((value, entry));
                    }
                    Ok(())
                })?;
        }
        tuples.sort_unstable();
        Ok(tuples)
    }
}
