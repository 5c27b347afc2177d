//! Turns tuples whose fingerprints agree into exact solutions.

use std::collections::HashMap;

use num_bigint::BigInt;
use num_traits::Zero;

use super::offer::offer;
use crate::congruence::{Shape, Side};
use crate::engine::{Control, Halt, Stage, Tally};

use crate::plan::Search;

/// A tuple of one side: the ids of its inner and its outer half.
pub type Entry = [u32; 2];

/// With this few entries on one side, trying every pair beats grouping by exact value.
const FEW: usize = 4;
/// Entries grouped at once, which bounds the memory.
const GROUPED: usize = 1 << 13;

/// What a side's own parts already say about the rule for trivial solutions.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// All its parts are zero.
    Hollow,
    /// Some of its non-zero parts sum to zero, so only a hollow partner is not trivial.
    Cancelling,
    Plain,
}

pub struct Confirmer<'a> {
    pub search: &'a Search,
    pub shape: &'a Shape,
    pub control: &'a Control<'a>,
    pub tally: &'a mut Tally,
    /// The entries of a planted tuple, which are paired although their values differ.
    pub planted: Option<[Entry; 2]>,
}

impl Confirmer<'_> {
    pub fn pair(&mut self, entries: [Entry; 2]) -> Result<(), Halt> {
        let tuple = self.shape.tuple(entries, self.search.ranges().len());
        offer(self.search, &tuple, self.tally, self.control)
    }

    /// Every pair of an entry of the first side and one of the second.
    pub fn across(&mut self, entries: [&[Entry]; 2]) -> Result<(), Halt> {
        self.pairs_where(entries, |_| true)
    }

    /// Every two entries of a mirrored side.
    pub fn within(&mut self, entries: &[Entry]) -> Result<(), Halt> {
        self.pairs_where([entries, entries], |[a, b]| a < b)
    }

    fn pairs_where(
        &mut self,
        entries: [&[Entry]; 2],
        wanted: impl Fn([Entry; 2]) -> bool,
    ) -> Result<(), Halt> {
        if Stage::Confirming.is_broken() {
            return Ok(());
        }
        let short = usize::from(entries[1].len() < entries[0].len());
        let try_all = |this: &mut Self, own: Entry, partners: &[Entry]| {
            let pairs = partners
                .iter()
                .map(|&p| if short == 0 { [p, own] } else { [own, p] });
            pairs
                .filter(|&pair| wanted(pair))
                .try_for_each(|pair| this.pair(pair))
        };
        if entries[short].len() <= FEW {
            return (entries[1 - short].iter())
                .try_for_each(|&own| try_all(self, own, entries[short]));
        }
        if let Some(planted) = self.planted
            && entries
                .iter()
                .zip(&planted)
                .all(|(side, entry)| side.contains(entry))
        {
            self.pair(planted)?;
        }

        // Cancelling entries can be legion, so they are set aside rather than grouped.
        let (mut groups, mut grouped) = (HashMap::<BigInt, Vec<Entry>>::new(), 0);
        let (mut cancelling, mut hollow) = (Vec::new(), Vec::new());
        for (place, &entry) in entries[short].iter().enumerate() {
            self.control.check()?;
            match self.classify(short, entry) {
                (_, Kind::Cancelling) => cancelling.push(entry),
                (_, Kind::Hollow) => hollow.push(entry),
                (value, Kind::Plain) => {
                    groups.entry(value).or_default().push(entry);
                    grouped += 1;
                }
            }
            if grouped < GROUPED && place + 1 < entries[short].len() {
                continue;
            }
            for &own in entries[1 - short] {
                self.control.check()?;
                let (value, kind) = self.classify(1 - short, own);
                if value.is_zero() {
                    try_all(self, own, &hollow)?;
                }
                match kind {
                    Kind::Hollow => try_all(self, own, &cancelling)?,
                    Kind::Plain => {
                        try_all(self, own, groups.get(&value).map_or(&[], Vec::as_slice))?
                    }
                    Kind::Cancelling => {}
                }
            }
            (groups, grouped, cancelling, hollow) = Default::default();
        }
        Ok(())
    }

    fn classify(&self, side: usize, entry: Entry) -> (BigInt, Kind) {
        let parts = nonzero_parts(&self.shape.sides[side], entry);
        let kind = if self.search.trivial() {
            Kind::Plain
        } else if parts.is_empty() {
            Kind::Hollow
        } else if some_cancel(&parts) {
            Kind::Cancelling
        } else {
            Kind::Plain
        };
        (parts.into_iter().sum(), kind)
    }
}

fn nonzero_parts(side: &Side, [inner, outer]: Entry) -> Vec<BigInt> {
    let mut parts = Vec::new();
    side.inner.push_values(inner, &mut parts);
    side.outer.push_values(outer, &mut parts);
    parts.retain(|part| !part.is_zero());
    parts
}

fn some_cancel(parts: &[BigInt]) -> bool {
    let mut sums = vec![BigInt::zero()];
    for part in parts {
        sums.extend(Vec::from_iter(sums.iter().map(|sum| sum + part)));
    }
    sums[1..].iter().any(Zero::is_zero)
}
