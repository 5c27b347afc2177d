//! The audit of gathered halves, by plain code in exact arithmetic.

use std::ops::Range;

use num_bigint::BigInt;

use super::column::{PRIME, fingerprint, value_at};
use super::piece::{Piece, Portions};
use super::side::{GatheredHalf, GatheredSide, Meeting, shuffled};
use crate::congruence::HalfId::{Inner, Outer};
use crate::congruence::{HALVES, IdPair, LocalTable, PolynomialModulo};
use crate::engine::audit::{Audit, Dice};
use crate::engine::hash::audit::LACKING;
use crate::engine::hash::sliced::half::SlicedHalf;
use crate::math::big_residue;

/// In each half. Each costs as much as a piece.
const TUPLES_LOOKED_UP: usize = 3;
/// Values that are tried for a part, or entries for a partner. A long chain or link leaves few, and then some draws
/// find none.
const MOST_STEPS: usize = 1 << 15;
/// Pieces that are tried before a side of a cell is taken to be empty.
const MOST_PIECES_TRIED: usize = 8;

pub struct Auditor<'a> {
    pub locals: &'a [LocalTable],
    pub dice: Dice,
    pub piece: Piece,
}

/// The sum of the parts of a half modulo a number, for the tuple with an id.
fn sum_modulo(own: SlicedHalf, modulus: u64) -> impl Fn(u64) -> u64 {
    let terms = (own.parts.iter()).map(|&part| &own.diagonal.summands[part].form.terms);
    let forms = Vec::from_iter(terms.map(|terms| PolynomialModulo::new(terms, modulus)));
    move |id| {
        let value = |place: usize| forms[place].evaluate(&[value_at(own, id, place)]);
        (0..forms.len()).map(value).sum::<u64>() % modulus
    }
}

impl Auditor<'_> {
    /// The id of a tuple of the box that the half must have, if its classes are admissible.
    fn draw_from_box(&mut self, half: &GatheredHalf) -> Option<u64> {
        let (own, mut id) = (half.own, 0);
        let sum = sum_modulo(own, half.chain);
        let needed = big_residue(&-own.diagonal.constant(), half.chain);
        for (place, &part) in own.parts.iter().enumerate() {
            let (low, high) = own.diagonal.range(part);
            let fits = |&id: &u64| {
                let value = value_at(own, id, place);
                let is_in_order =
                    || own.order().is_eq() || value.cmp(&value_at(own, id, 0)) != own.order();
                own.diagonal.takes(part, own.case.signatures[part], value)
                    && (place == 0 || is_in_order() && sum(id) == needed)
            };
            let values = (self.dice.within((low, high))..=high).take(MOST_STEPS);
            let mut ids = values.map(|value| id + (((value - low) as u64) << (32 * place)));
            id = ids.find(fits)?;
        }
        Some(id)
    }

    /// Whether the tuple is among those that are gathered for its classes, with the right fingerprint.
    fn is_gathered(&mut self, side: &GatheredSide, own: SlicedHalf, id: u64) -> bool {
        let values = Vec::from_iter((0..own.parts.len()).map(|place| value_at(own, id, place)));
        let value: BigInt = own.on_side(&values).sum();
        let pair = |local: &LocalTable| Some([own.class(&values, local)?; 2]);
        let Some(classes) = self.locals.iter().map(pair).collect::<Option<Vec<_>>>() else {
            return true;
        };
        let mut portions = Portions {
            side,
            classes: &classes,
            starts: Default::default(),
        };
        loop {
            let ids = self.piece.gather_half(portions, own.half, |own| &own.ids);
            match (ids.sums().iter().position(|&other| other == id), ids.next) {
                (Some(place), _) => {
                    let prints =
                        (self.piece).gather_half(portions, own.half, |own| &own.fingerprints);
                    return prints.sums()[place] % PRIME == fingerprint(&value);
                }
                (None, Some(next)) => portions.starts[own.half] = next,
                (None, None) => return false,
            }
        }
    }

    pub fn look_up_tuples(&mut self, side: &GatheredSide, audit: &mut Audit) {
        for half in &side.halves {
            // This much can be checked of an empty half too.
            let is_covered = half.columns.iter().all(|own| own.is_covered_by_buckets());
            audit.check(is_covered, "the buckets of a list do not cover it");
            for _ in 0..TUPLES_LOOKED_UP {
                if let Some(id) = self.draw_from_box(half) {
                    audit.check(self.is_gathered(side, half.own, id), LACKING);
                }
            }
        }
    }

    /// A tuple that one of these pieces of a cell must give; `None` if none was found.
    pub fn draw_member(
        &mut self,
        side: &GatheredSide,
        cell: &[usize],
        pieces: Range<u64>,
    ) -> Option<IdPair> {
        let pairs_in_cell = |(local, &residue): (&LocalTable, &usize)| {
            let pairs = local.pairs(side.halves[Inner].own.side);
            let pairs = pairs.filter(|pair| pair.0 == local.residues[residue]);
            Vec::from_iter(pairs.map(|pair| pair.1))
        };
        let choices = Vec::from_iter(self.locals.iter().zip(cell).map(pairs_in_cell));
        (0..MOST_PIECES_TRIED).find_map(|_| {
            let number = pieces.start + self.dice.below(pieces.end - pieces.start);
            let count = choices.iter().map(|pairs| pairs.len() as u64).product();
            let (mut rest, mut classes) = (shuffled(number, count), Vec::new());
            for pairs in &choices {
                classes.push(pairs[(rest % pairs.len() as u64) as usize]);
                rest /= pairs.len() as u64;
            }
            let portions = Portions {
                side,
                classes: &classes,
                starts: Default::default(),
            };
            for half in HALVES {
                self.piece.gather_half(portions, half, |own| &own.ids);
            }
            self.draw_from_piece(side)
        })
    }

    fn draw_from_piece(&mut self, side: &GatheredSide) -> Option<IdPair> {
        let halves = side.halves.each_ref().map(|half| half.own);
        let modulus = halves[Inner].link.map_or(1, |link| link.modulus);
        let sums = halves.map(|own| sum_modulo(own, modulus));
        let inner = *self.dice.choose(self.piece.classes[Inner].sums())?;
        let constant = halves[Inner].diagonal.constant();
        let needed = big_residue(&-(constant + sums[Inner](inner)), modulus);
        let meets = |&&outer: &&u64| match side.meeting {
            Meeting::All => true,
            Meeting::Linked => sums[Outer](outer) == needed,
            Meeting::Ordered => {
                value_at(halves[Inner], inner, 0) <= value_at(halves[Outer], outer, 0)
            }
        };
        let outers = self.piece.classes[Outer].sums();
        let (before, after) = outers.split_at(self.dice.below(outers.len().max(1) as u64) as usize);
        let outer = after.iter().chain(before).take(MOST_STEPS).find(meets)?;
        Some([inner, *outer])
    }
}
