//! Finds the promising ways to put the parts of a case into four halves, by a cost that needs no table.

use super::cost::{LONGEST_LISTING, LOOKUP, ROUGH_BLOCK, ROUGH_ENTRY, ROUGH_VALUE, SLICE_ENTRIES};
use super::definition::{ALL_HALVES, PerHalf};
use super::diagonal::{Diagonal, DividingPrimes};
use super::link::MOST_LINK;
use crate::congruence::HalfId::{Inner, Outer};
use crate::congruence::SideId::{Probed, Stored};
use crate::congruence::{HALVES, SIDES};
use crate::crew::leave_if_dismissed;
use crate::engine::hash::moduli::MOST_POWER;

/// A cell is taken to store so many values.
const CELL_VALUES: f64 = 5e4;
/// Moduli that make n cells are taken to make n to this power buckets, as powers take only some residues.
const BUCKET_EXPONENT: f64 = 0.7;
/// A congruence such as x⁶ ≡ c is taken to have so many roots.
const ROOTS: f64 = 4.0;
/// A slice needs so many values of its first part, or slices would differ too much in length.
const LEAST_FIRST_VALUES: f64 = 8.0;

/// What is known of a set of parts without any table.
pub struct PartSet {
    /// In the order of their loops.
    pub parts: Vec<usize>,
    /// With twins in order, but before any prime.
    pub tuples: f64,
    /// Those with the signatures of the case, and those that fit the chain too.
    pub signed: f64,
    pub entries: f64,
    /// The passes through all loops but the first, each of which looks up the values that fit.
    pub prefixes: f64,
    pub powers: Vec<u64>,
}

/// The factor by which a chain or a link shortens a list.
pub fn gain(power: f64) -> f64 {
    (power / ROOTS).max(1.0)
}

/// Every set of parts, indexed by its bits.
pub fn all_sets(diagonal: &Diagonal, case: &[DividingPrimes]) -> Vec<PartSet> {
    let mut sets = vec![PartSet {
        parts: Vec::new(),
        tuples: 1.0,
        signed: 1.0,
        entries: 1.0,
        prefixes: 0.0,
        powers: diagonal.chain_powers(case, &[]),
    }];
    for members in 1..1usize << case.len() {
        // The last loop is that which leaves the least work to the others; of equals, the last part.
        // Amounts within about 2^¼ of each other count as equal.
        let choices = (0..case.len())
            .rev()
            .filter(|part| members >> part & 1 == 1)
            .map(|part| (part, &sets[members ^ 1 << part]));
        let work = |rest: &PartSet| rest.prefixes + rest.entries;
        let Some((last, rest)) = choices.min_by_key(|(_, rest)| (work(rest).log2() * 4.0) as u64)
        else {
            continue;
        };
        let is_alike = |&&other: &&usize| diagonal.are_alike(case, other, last);
        let (summand, alike) = (&diagonal.summands[last], rest.parts.iter().filter(is_alike));
        let values = summand.form.tuples() * summand.kept_share() / (1 + alike.count()) as f64;
        let share = |&prime: &u64| diagonal.share(prime, case[last]);
        let signed = rest.signed * values * diagonal.primes.iter().map(share).product::<f64>();
        let parts = [&rest.parts[..], &[last]].concat();
        let powers = diagonal.chain_powers(case, &parts);
        let gain: f64 = powers.iter().map(|&power| gain(power as f64)).product();
        sets.push(PartSet {
            parts,
            tuples: rest.tuples * values,
            entries: (signed / gain).max(1.0),
            prefixes: work(rest),
            signed,
            powers,
        });
    }
    sets
}

/// The share of the pairs that a staircase leaves: with i twins in the inner half and o in the outer, i!·o!/(i + o)!.
pub fn ordered_share(diagonal: &Diagonal, case: &[DividingPrimes], halves: [&PartSet; 2]) -> f64 {
    let [Some(&first), Some(&other)] = halves.map(|set| set.parts.first()) else {
        return 1.0;
    };
    let is_alike = |part: &&usize| diagonal.are_alike(case, **part, first);
    if !is_alike(&&other) {
        return 1.0;
    }
    let [inner, outer] = halves.map(|set| set.parts.iter().filter(is_alike).count());
    (1..=inner).map(|i| i as f64 / (outer + i) as f64).product()
}

/// Lets twins trade places so that they fall along the inner half and rise along the outer, as a staircase needs.
pub fn line_up(diagonal: &Diagonal, case: &[DividingPrimes], [inner, outer]: &mut [Vec<usize>; 2]) {
    let mut parts = Vec::from_iter(inner.iter_mut().rev().chain(outer));
    for later in 0..parts.len() {
        for earlier in 0..later {
            let (a, b) = (*parts[earlier], *parts[later]);
            if a > b && diagonal.are_alike(case, a, b) {
                (*parts[earlier], *parts[later]) = (b, a);
            }
        }
    }
}

/// The prime whose power is best used as a link, given those that divide all parts outside a side.
pub fn linkable(powers: &[u64], halves: [&PartSet; 2]) -> Option<usize> {
    let spans_both = |&k: &usize| {
        let is_free = |set: &&PartSet| set.powers[k] == 1 && !set.parts.is_empty();
        powers[k] as f64 > MOST_POWER && halves.iter().all(is_free)
    };
    let spanning = (0..powers.len()).filter(spans_both);
    spanning.max_by_key(|&k| powers[k])
}

/// In nanoseconds, for four halves given as sets; `None` if one cannot be sliced finely enough.
fn rough_cost(
    diagonal: &Diagonal,
    case: &[DividingPrimes],
    sets: &[PartSet],
    halves: PerHalf<usize>,
) -> Option<f64> {
    let both = halves.map(|[inner, outer]| &sets[inner | outer]);
    let halves = halves.map(|side| side.map(|half| &sets[half]));
    let mut slices = halves.map(|side| side.map(|set| (set.entries / SLICE_ENTRIES).max(1.0)));
    let linked = [None, linkable(&both[Probed].powers, halves[Probed])];
    let mut combinations: f64 = slices.as_flattened().iter().product();
    if linked[Probed].is_some() {
        let [inner, outer] = slices[Probed];
        combinations /= inner.min(outer);
        slices[Probed] = [inner.max(outer); 2];
    }
    // With a link, a slice meets only one other, and goes through all values of its first part.
    let by_hash = SIDES.map(|side| linked[side].map_or(slices[side], |_| [1.0; 2]));
    let values = SIDES.map(|side| {
        let [inner, outer] = halves[side];
        let gains = (0..diagonal.primes.len()).map(|k| {
            let most = if linked[side] == Some(k) {
                MOST_LINK
            } else {
                MOST_POWER as u64
            };
            let in_chain = inner.powers[k].max(outer.powers[k]);
            gain(both[side].powers[k].min(most).max(in_chain) as f64)
        });
        ordered_share(diagonal, case, halves[side]) * inner.signed * outer.signed
            / gains.product::<f64>()
            / (slices[side][Inner] * by_hash[side][Outer])
    });
    let cells = (values[Stored].min(values[Probed]) / CELL_VALUES).max(1.0);
    let mut cost = 0.0;
    for side in SIDES {
        let [inner, outer] = HALVES.map(|half| halves[side][half].entries / slices[side][half]);
        let blocks = values[side].min(cells * inner.min(outer).min(cells.powf(BUCKET_EXPONENT)));
        cost += ROUGH_VALUE.get() * values[side]
            + ROUGH_BLOCK.get() * blocks
            + ROUGH_ENTRY.get() * (inner + outer);
    }
    for (side, half) in ALL_HALVES {
        let (set, slices) = (halves[side][half], by_hash[side][half]);
        let lookups = LOOKUP.get() * set.prefixes / slices;
        let firsts = set
            .parts
            .first()
            .map_or(0.0, |&part| sets[1 << part].signed);
        if lookups > LONGEST_LISTING.get() || slices > (firsts / LEAST_FIRST_VALUES).max(1.0) {
            return None;
        }
        cost += lookups;
    }
    Some(cost * combinations).filter(|cost| cost.is_finite())
}

/// The arrangements that look best, of those that differ in cost by more than 0.1%.
pub fn arrangements(
    diagonal: &Diagonal,
    rough_cost: &dyn Fn(PerHalf<usize>) -> Option<f64>,
    wanted: usize,
) -> Vec<(f64, PerHalf<usize>)> {
    let count = diagonal.len();
    leave_if_dismissed();
    let arrangement = |digits: usize| {
        let members = |place: usize| {
            let inside = (0..count).filter(|part| digits >> (2 * part) & 3 == place);
            inside.map(|part| 1 << part).sum()
        };
        [[members(0), members(1)], [members(2), members(3)]]
    };
    let is_standard = |[stored, probed]: &PerHalf<usize>| {
        stored[Inner] > stored[Outer] && probed[Inner] > probed[Outer]
    };
    let all = (0..1 << (2 * count)).map(arrangement).filter(is_standard);
    let priced = |halves| Some((rough_cost(halves)?, halves));
    let mut ranked = Vec::from_iter(all.filter_map(priced));
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    ranked.dedup_by(|later, kept| later.0 < kept.0 * 1.001);
    ranked.truncate(wanted);
    ranked
}

/// Those for slices.
pub fn promising(
    diagonal: &Diagonal,
    case: &[DividingPrimes],
    sets: &[PartSet],
    wanted: usize,
) -> Vec<(f64, PerHalf<usize>)> {
    arrangements(
        diagonal,
        &|halves| rough_cost(diagonal, case, sets, halves),
        wanted,
    )
}

/// In nanoseconds, without any table.
pub fn rough_cost_of_cases(diagonal: &Diagonal, cases: &[Vec<DividingPrimes>]) -> f64 {
    let least = |case: &Vec<DividingPrimes>| {
        promising(diagonal, case, &all_sets(diagonal, case), 1)
            .first()
            .map_or(f64::INFINITY, |best| best.0)
    };
    cases.iter().map(least).sum()
}
