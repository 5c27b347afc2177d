//! Finds the promising ways to put the parts of a case into four halves, by a cost that needs no table.

use super::definition::PerHalf;
use super::link::MOST_LINK;
use super::lists::ALL_HALVES;
use super::terms::{Signature, Terms};
use crate::congruence::HalfId::{Inner, Outer};
use crate::congruence::SideId::{Probed, Stored};
use crate::congruence::{HALVES, SIDES, SideId};
use crate::crew::leave_if_dismissed;
use crate::engine::hash::moduli::MOST_POWER;

/// The entries of a slice. With more, the other side is gone through less often, and a worker needs more
/// memory: about 35 bytes for each.
pub const SLICE_ENTRIES: f64 = 3e6;
/// In nanoseconds: looking for the values that fit a chain.
pub const LOOKUP_COST: f64 = 80.0;
/// In nanoseconds, before the moduli are known: making an entry and placing it in its bucket.
pub const ROUGH_ENTRY_COST: f64 = 35.0;
/// Any page may have to make its slices, so one must take far less than a page.
const LONGEST_LISTING: f64 = 1e9;

/// What is known of a set of parts without any table.
pub struct Set {
    /// In the order of their loops.
    pub parts: Vec<usize>,
    /// With twins in order, but before any prime.
    pub tuples: f64,
    /// Those with the signatures of the case, and those that fit the chain too.
    signed: f64,
    entries: f64,
    /// The passes through all loops but the first, each of which looks up the values that fit.
    pub prefixes: f64,
    pub powers: Vec<u64>,
}

/// An equation such as x⁶ ≡ c has several roots, so a chain saves less than its length.
fn gain(power: f64) -> f64 {
    (power / 4.0).max(1.0)
}

/// Every set of parts, indexed by its bits.
pub fn all_sets(terms: &Terms, case: &[Signature]) -> Vec<Set> {
    let mut sets = vec![Set {
        parts: Vec::new(),
        tuples: 1.0,
        signed: 1.0,
        entries: 1.0,
        prefixes: 0.0,
        powers: terms.chain_powers(case, 0),
    }];
    for members in 1..1usize << case.len() {
        // The last loop is that which leaves the least work to the others; of equals, the last part.
        let choices = (0..case.len())
            .rev()
            .filter(|part| members >> part & 1 == 1)
            .map(|part| (part, &sets[members ^ 1 << part]));
        let work = |rest: &Set| rest.prefixes + rest.entries;
        let Some((last, rest)) = choices.min_by_key(|(_, rest)| (work(rest).log2() * 4.0) as u64)
        else {
            continue;
        };
        let alike = 1 + rest
            .parts
            .iter()
            .filter(|&&other| terms.are_alike(case, other, last))
            .count();
        let values =
            terms.summands[last].form.tuples() * terms.summands[last].kept_share() / alike as f64;
        let share = |&prime: &u64| if terms.divides(prime, case[last]) { 1.0 } else { (prime - 1) as f64 } / prime as f64;
        let (signed, powers) = (
            rest.signed * values * terms.primes.iter().map(share).product::<f64>(),
            terms.chain_powers(case, members),
        );
        sets.push(Set {
            parts: [&rest.parts[..], &[last]].concat(),
            tuples: rest.tuples * values,
            entries: (signed
                / powers
                    .iter()
                    .map(|&power| gain(power as f64))
                    .product::<f64>())
            .max(1.0),
            prefixes: work(rest),
            signed,
            powers,
        });
    }
    sets
}

/// The share of the pairs that a staircase leaves: with i twins in the inner half and o in the outer, i!·o!/(i + o)!.
pub fn ordered_share(terms: &Terms, case: &[Signature], [inner, outer]: [&Set; 2]) -> f64 {
    let Some((&first, _)) = inner
        .parts
        .first()
        .zip(outer.parts.first())
        .filter(|(a, b)| terms.are_alike(case, **a, **b))
    else {
        return 1.0;
    };
    let [inner, outer] = [inner, outer].map(|set| {
        set.parts
            .iter()
            .filter(|&&part| terms.are_alike(case, part, first))
            .count()
    });
    (1..=inner).map(|i| i as f64 / (outer + i) as f64).product()
}

/// Lets twins trade places so that they fall along the inner half and rise along the outer, as a staircase needs.
pub fn line_up(terms: &Terms, case: &[Signature], [inner, outer]: &mut [Vec<usize>; 2]) {
    let mut row = Vec::from_iter(inner.iter_mut().rev().chain(outer));
    for later in 0..row.len() {
        for earlier in 0..later {
            let (a, b) = (*row[earlier], *row[later]);
            if a > b && terms.are_alike(case, a, b) {
                (*row[earlier], *row[later]) = (b, a);
            }
        }
    }
}

/// The prime whose power is best used as a link, given those that divide all parts outside a side.
pub fn linkable(powers: &[u64], halves: [&Set; 2]) -> Option<usize> {
    let spans_both = |&k: &usize| {
        powers[k] as f64 > MOST_POWER
            && halves
                .iter()
                .all(|set| set.powers[k] == 1 && !set.parts.is_empty())
    };
    (0..powers.len())
        .filter(spans_both)
        .max_by_key(|&k| powers[k])
}

/// In nanoseconds, for four halves given as sets; infinite if one cannot be sliced finely enough.
fn rough_cost(terms: &Terms, case: &[Signature], sets: &[Set], halves: PerHalf<usize>) -> f64 {
    let mut slices =
        halves.map(|side| side.map(|half| (sets[half].entries / SLICE_ENTRIES).max(1.0)));
    let [inner, outer] = halves[Probed];
    let linked = linkable(&sets[inner | outer].powers, [&sets[inner], &sets[outer]]);
    let mut rounds: f64 = slices.as_flattened().iter().product();
    if linked.is_some() {
        rounds /= slices[Probed][Inner].min(slices[Probed][Outer]);
        slices[Probed] = [slices[Probed][Inner].max(slices[Probed][Outer]); 2];
    }
    let is_linked = |side: SideId| side == Probed && linked.is_some();
    let values = SIDES.map(|side| {
        let ([inner, outer], both) = (
            halves[side].map(|half| &sets[half]),
            &sets[halves[side][Inner] | halves[side][Outer]],
        );
        let power = |k: usize| {
            (both.powers[k] as f64)
                .min(if side == Probed && linked == Some(k) {
                    MOST_LINK as f64
                } else {
                    MOST_POWER
                })
                .max(inner.powers[k].max(outer.powers[k]) as f64)
        };
        ordered_share(terms, case, [inner, outer]) * inner.signed * outer.signed
            / (0..terms.primes.len())
                .map(|k| gain(power(k)))
                .product::<f64>()
            / (slices[side][Inner]
                * if is_linked(side) {
                    1.0
                } else {
                    slices[side][Outer]
                })
    });
    // Cells of 50,000 values need so many buckets, and a block costs as much as 20 values.
    let cells = (values[Stored].min(values[Probed]) / 5e4).max(1.0);
    let mut cost = 0.0;
    for side in SIDES {
        let [inner, outer] =
            HALVES.map(|half| sets[halves[side][half]].entries / slices[side][half]);
        cost += values[side]
            + 20.0 * values[side].min(cells * inner.min(outer).min(cells.powf(0.7)))
            + ROUGH_ENTRY_COST * (inner + outer);
    }
    for (side, half) in ALL_HALVES {
        let set = &sets[halves[side][half]];
        let lookups = LOOKUP_COST * set.prefixes
            / if is_linked(side) {
                1.0
            } else {
                slices[side][half]
            };
        cost += lookups;
        if lookups > LONGEST_LISTING
            || !is_linked(side)
                && set.parts.first().is_some_and(|&first| {
                    slices[side][half] > sets[1 << first].signed.max(8.0) / 8.0
                })
        {
            return f64::INFINITY;
        }
    }
    cost * rounds
}

/// The arrangements that look best, of those that differ in cost.
pub fn promising(
    terms: &Terms,
    case: &[Signature],
    sets: &[Set],
    wanted: usize,
) -> Vec<(f64, PerHalf<usize>)> {
    let count = terms.kinds.len();
    leave_if_dismissed();
    let arrangement = |digits: usize| {
        let members = |place: usize| {
            (0..count)
                .filter(|part| digits >> (2 * part) & 3 == place)
                .map(|part| 1 << part)
                .sum()
        };
        [[members(0), members(1)], [members(2), members(3)]]
    };
    let is_standard = |[stored, probed]: &PerHalf<usize>| {
        stored[Inner] > stored[Outer] && probed[Inner] > probed[Outer]
    };
    let all = (0..1 << (2 * count)).map(arrangement).filter(is_standard);
    let mut ranked = Vec::from_iter(
        all.map(|halves| (rough_cost(terms, case, sets, halves), halves))
            .filter(|ranked| ranked.0.is_finite()),
    );
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    ranked.dedup_by(|later, kept| later.0 < kept.0 * 1.001);
    ranked.truncate(wanted);
    ranked
}

/// In nanoseconds, without any table.
pub fn rough_cost_of_cases(terms: &Terms, cases: &[Vec<Signature>]) -> f64 {
    let least = |case: &Vec<Signature>| {
        promising(terms, case, &all_sets(terms, case), 1)
            .first()
            .map_or(f64::INFINITY, |best| best.0)
    };
    cases.iter().map(least).sum()
}
