//! Turns tuples whose fingerprints agree into exact solutions.
//!
//! Usually one tuple of each side has the fingerprint, and the pair is simply checked. But a value
//! can pile up: x⁴ − z⁴ is 0 for all N tuples with x = z, and N such tuples on each side make N²
//! pairs, all trivial. So large sets are grouped by exact value, and tuples that cancel in
//! themselves are set aside.

use std::collections::HashMap;

use num_bigint::BigInt;
use num_traits::Zero;

use super::offer::offer_once;
use crate::congruence::SideId::{Probed, Stored};
use crate::congruence::{IdPair, SideId};
use crate::engine::audit::plain_sides::Sides;
use crate::engine::{Control, Halt, Stage, Tally};
use crate::problem::{LeftOut, Search};

/// With at most this many tuples on one side, every pair is tried, which spares the set-up of
/// grouping by exact value.
const FEW: usize = 4;
/// Values grouped at once. More take memory; fewer mean going through the other side more often.
const GROUPED: usize = 1 << 13;

/// What a side's own parts already say about the rule for trivial solutions.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
enum Cancelling {
    /// All its parts are zero.
    AllZero,
    /// Some of its non-zero parts sum to zero, as in x⁴ − z⁴ at x = z, and all such solutions are left out.
    Subsum,
    /// Only solutions that cancel in pairs are left out. Some parts of this side do, and these remain.
    Pairs(Vec<BigInt>),
    Nothing,
}

impl Cancelling {
    /// Whether two such sides surely make a solution that is left out.
    fn is_trivial_with(&self, other: &Cancelling) -> bool {
        match (self, other) {
            (Cancelling::AllZero, _) | (_, Cancelling::AllZero) => false,
            (Cancelling::Subsum, _) | (_, Cancelling::Subsum) => true,
            (Cancelling::Pairs(own), Cancelling::Pairs(theirs)) => own == theirs,
            _ => false,
        }
    }
}

pub struct Confirmer<'a> {
    pub search: &'a Search,
    pub sides: &'a dyn Sides,
    pub control: &'a Control<'a>,
    pub tally: &'a mut Tally,
    /// The two members of a planted tuple, which are paired although their values differ.
    pub planted: Option<[IdPair; 2]>,
}

impl Confirmer<'_> {
    fn pair(&mut self, id_pairs: [IdPair; 2]) -> Result<(), Halt> {
        let tuple = self.sides.tuple(id_pairs);
        if self.planted != Some(id_pairs) && self.sides.skips(&tuple) {
            return Ok(());
        }
        let is_first = || self.sides.is_first_of_orbit(self.search, &tuple);
        offer_once(self.search, &tuple, self.tally, self.control, is_first)
    }

    /// Tries every pair of a tuple of the stored side and one of the probed side.
    pub fn across(&mut self, id_pairs: [&[IdPair]; 2]) -> Result<(), Halt> {
        self.pairs_where(id_pairs, |_| true)
    }

    /// Tries every two different tuples of a mirrored side.
    pub fn within(&mut self, id_pairs: &[IdPair]) -> Result<(), Halt> {
        self.pairs_where([id_pairs, id_pairs], |[a, b]| a < b)
    }

    fn pairs_where(
        &mut self,
        id_pairs: [&[IdPair]; 2],
        wanted: impl Fn([IdPair; 2]) -> bool,
    ) -> Result<(), Halt> {
        if Stage::Confirming.is_broken() {
            return Ok(());
        }
        let short = if id_pairs[Probed].len() < id_pairs[Stored].len() {
            Probed
        } else {
            Stored
        };
        let try_all = |this: &mut Self, own: IdPair, partners: &[IdPair]| {
            let pairs = partners
                .iter()
                .map(|&p| if short == Stored { [p, own] } else { [own, p] });
            pairs
                .filter(|&pair| wanted(pair))
                .try_for_each(|pair| this.pair(pair))
        };
        if id_pairs[short].len() <= FEW {
            return (id_pairs[short.other()].iter())
                .try_for_each(|&own| try_all(self, own, id_pairs[short]));
        }
        // Grouping would part the planted members, unless their values are equal. In a mirrored case
        // either may be the one that is stored.
        if let Some([a, b]) = self.planted
            && self.classify(Stored, a).0 != self.classify(Probed, b).0
        {
            let holds = |[first, second]: [IdPair; 2]| {
                id_pairs[Stored].contains(&first) && id_pairs[Probed].contains(&second)
            };
            if holds([a, b]) || self.sides.is_mirrored() && holds([b, a]) {
                self.pair([a, b])?;
            }
        }

        let mut by_value = HashMap::<BigInt, HashMap<Cancelling, Vec<IdPair>>>::new();
        for (place, &id_pair) in id_pairs[short].iter().enumerate() {
            self.control.check()?;
            let (value, cancelling) = self.classify(short, id_pair);
            let of_value = by_value.entry(value).or_default();
            of_value.entry(cancelling).or_default().push(id_pair);
            if by_value.len() < GROUPED && place + 1 < id_pairs[short].len() {
                continue;
            }
            for &own in id_pairs[short.other()] {
                self.control.check()?;
                let (value, cancelling) = self.classify(short.other(), own);
                for (other, partners) in by_value.get(&value).into_iter().flatten() {
                    if !cancelling.is_trivial_with(other) {
                        try_all(self, own, partners)?;
                    }
                }
            }
            by_value.clear();
        }
        Ok(())
    }

    fn classify(&self, side: SideId, id_pair: IdPair) -> (BigInt, Cancelling) {
        let mut parts = self.sides.parts(side, id_pair);
        parts.retain(|part| !part.is_zero());
        let value = parts.iter().sum();
        let cancelling = match self.search.left_out() {
            _ if parts.is_empty() => Cancelling::AllZero,
            LeftOut { subsums: true, .. } if some_cancel(&parts) => Cancelling::Subsum,
            LeftOut { pairs: true, .. } => match without_pairs(&parts) {
                remaining if remaining.len() < parts.len() => Cancelling::Pairs(remaining),
                _ => Cancelling::Nothing,
            },
            _ => Cancelling::Nothing,
        };
        (value, cancelling)
    }
}

/// What remains, in rising order, when each v has cancelled a −v.
fn without_pairs(parts: &[BigInt]) -> Vec<BigInt> {
    let mut remaining: Vec<BigInt> = Vec::new();
    for part in parts {
        match remaining.iter().position(|other| *other == -part) {
            Some(partner) => _ = remaining.swap_remove(partner),
            None => remaining.push(part.clone()),
        }
    }
    remaining.sort_unstable();
    remaining
}

/// Whether some non-empty subset sums to zero.
fn some_cancel(parts: &[BigInt]) -> bool {
    let mut sums = vec![BigInt::zero()];
    for part in parts {
        sums.extend(Vec::from_iter(sums.iter().map(|sum| sum + part)));
    }
    sums[1..].iter().any(Zero::is_zero)
}
