//! How the list of one branch is cut into sublists, and who visits each.

use std::ops::Range;

use super::extra_five;
use super::input::ProbeInput;
use super::joining::Joining;
use super::tables::ResidueTable;
use crate::simd::RowRecipe;

/// The keys of the candidates that visit one sublist.
pub struct VisitingKeys {
    /// The first keys of some ranges, rising.
    starts: Vec<u32>,
    /// Of each range: 1, or the last key modulus for a joined sublist.
    length: u32,
}

impl VisitingKeys {
    fn singly(starts: Vec<u32>) -> VisitingKeys {
        VisitingKeys { starts, length: 1 }
    }

    /// The same keys, with any last digit.
    fn joined(&self, last_modulus: u32) -> VisitingKeys {
        let mut starts = Vec::from_iter(self.starts.iter().map(|key| key - key % last_modulus));
        starts.dedup();
        VisitingKeys {
            starts,
            length: last_modulus,
        }
    }

    pub fn ranges(&self) -> impl ExactSizeIterator<Item = Range<usize>> {
        (self.starts.iter()).map(|&start| start as usize..(start + self.length) as usize)
    }
}

pub struct Branch {
    /// The sublist of each residue of T, modulo as many as there are.
    pub sublists: Vec<u16>,
    /// For each sublist.
    pub visiting: Vec<VisitingKeys>,
    pub recipe: RowRecipe,
    pub joining: Option<Joining>,
}

impl Branch {
    pub fn main(input: &ProbeInput) -> Branch {
        let strategy = input.strategy;
        let keys_of = (0..strategy.sublist_count()).map(|sublist| strategy.keys_of(sublist));
        let mut branch = Branch {
            sublists: strategy.sublists(),
            visiting: keys_of.map(VisitingKeys::singly).collect(),
            recipe: strategy.recipe(),
            joining: None,
        };
        if let Some(last) = strategy.tag_table() {
            branch.add_joined_sublists(last);
            branch.joining = Some(Joining::new(strategy, last, input.kernel));
        }
        branch
    }

    pub fn extra_five(input: &ProbeInput) -> Branch {
        let keys = (0..extra_five::DIGITS as u32).map(|key| vec![key]);
        Branch {
            sublists: extra_five::digits_of_terms(input.case, input.strategy.bucketing.listed),
            visiting: keys.map(VisitingKeys::singly).collect(),
            recipe: input.strategy.recipe(),
            joining: None,
        }
    }

    /// Puts one more sublist after each group, which has one for each class of the last key modulus.
    fn add_joined_sublists(&mut self, last: &ResidueTable) {
        let classes = last.powers.len();
        for sublist in &mut self.sublists {
            *sublist += *sublist / classes as u16;
        }
        for (number, keys) in (1usize..).zip(std::mem::take(&mut self.visiting)) {
            let joined = (number % classes == 0).then(|| keys.joined(last.modulus as u32));
            self.visiting.push(keys);
            self.visiting.extend(joined);
        }
    }

    /// What has yet to test the last key modulus, if this is a joined sublist.
    pub fn joining_of(&self, sublist: usize) -> Option<&Joining> {
        (self.joining.as_ref()).filter(|_| self.visiting[sublist].length > 1)
    }
}
