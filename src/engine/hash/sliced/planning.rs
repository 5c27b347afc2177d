//! Chooses the halves, the slices and the moduli of each case.

use super::definition::{PerHalf, SlicedCase, SlicedDefinition};
use super::lists::ALL_HALVES;
use super::terms::{Signature, Terms};
use crate::arith::{least_prime_factor, powers_up_to};
use crate::congruence::HalfId::{Inner, Outer};
use crate::congruence::SideId::{Probed, Stored};
use crate::congruence::{HALVES, HalfId, SIDES, SideId};
use crate::engine::hash::cost::CostModel;
use crate::engine::hash::moduli::{EffectCache, MOST_POWER, cheapest};

/// The entries of a slice. With more, the other side is gone through less often, and a worker needs more
/// memory: about 35 bytes for each.
const SLICE_ENTRIES: f64 = 3e6;
/// In nanoseconds: making an entry, beyond what the cost model has; and looking for those that fit a chain.
const ENTRY_COST: f64 = 15.0;
const LOOKUP_COST: f64 = 80.0;
/// Any page may have to make its slices, so one must take far less than a page.
const LONGEST_LISTING: f64 = 1e9;
/// The arrangements of a case that get moduli, shared among the cases. Each takes some tens of milliseconds.
const ARRANGEMENTS_TRIED: usize = 24;
/// The share that a chain keeps is found modulo a power up to this. By Hensel's lemma, each further factor
/// p then keeps about 1/p.
const LIFTED_FROM: u64 = 250;

/// What is known of a set of parts without any table.
struct Set {
    /// In the order of their loops.
    parts: Vec<usize>,
    /// With twins in order, but before any prime.
    tuples: f64,
    /// Those with the signatures of the case, and those that fit the chain too.
    signed: f64,
    entries: f64,
    /// The passes through all loops but the first, each of which looks up the values that fit.
    prefixes: f64,
    powers: Vec<u64>,
}

/// An equation such as x⁶ ≡ c has several roots, so a chain saves less than its length.
fn gain(power: f64) -> f64 {
    (power / 4.0).max(1.0)
}

fn are_alike(terms: &Terms, case: &[Signature], a: usize, b: usize) -> bool {
    (terms.kinds[a], case[a]) == (terms.kinds[b], case[b])
}

/// Every set of parts, indexed by its bits.
fn all_sets(terms: &Terms, case: &[Signature]) -> Vec<Set> {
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
            .filter(|&&other| are_alike(terms, case, other, last))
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
fn ordered_share(terms: &Terms, case: &[Signature], [inner, outer]: [&Set; 2]) -> f64 {
    let Some((&first, _)) = inner
        .parts
        .first()
        .zip(outer.parts.first())
        .filter(|(a, b)| are_alike(terms, case, **a, **b))
    else {
        return 1.0;
    };
    let [inner, outer] = [inner, outer].map(|set| {
        set.parts
            .iter()
            .filter(|&&part| are_alike(terms, case, part, first))
            .count()
    });
    (1..=inner).map(|i| i as f64 / (outer + i) as f64).product()
}

/// Lets twins trade places so that they fall along the inner half and rise along the outer, as a staircase needs.
fn line_up(terms: &Terms, case: &[Signature], [inner, outer]: &mut [Vec<usize>; 2]) {
    let mut row = Vec::from_iter(inner.iter_mut().rev().chain(outer));
    for later in 0..row.len() {
        for earlier in 0..later {
            let (a, b) = (*row[earlier], *row[later]);
            if a > b && are_alike(terms, case, a, b) {
                (*row[earlier], *row[later]) = (b, a);
            }
        }
    }
}

/// In nanoseconds, for four halves given as sets; infinite if one cannot be sliced finely enough.
fn rough_cost(terms: &Terms, case: &[Signature], sets: &[Set], halves: PerHalf<usize>) -> f64 {
    let slices = halves.map(|side| side.map(|half| (sets[half].entries / SLICE_ENTRIES).max(1.0)));
    let rounds: f64 = slices.as_flattened().iter().product();
    let values = SIDES.map(|side| {
        let ([inner, outer], both) = (
            halves[side].map(|half| &sets[half]),
            &sets[halves[side][Inner] | halves[side][Outer]],
        );
        let power = |k: usize| {
            (both.powers[k] as f64)
                .min(MOST_POWER)
                .max(inner.powers[k].max(outer.powers[k]) as f64)
        };
        ordered_share(terms, case, [inner, outer]) * inner.signed * outer.signed
            / (0..terms.primes.len())
                .map(|k| gain(power(k)))
                .product::<f64>()
            / (slices[side][Inner] * slices[side][Outer])
    });
    // Cells of 50,000 values need so many buckets, and a block costs as much as 20 values.
    let cells = (values[Stored].min(values[Probed]) / 5e4).max(1.0);
    let mut cost = 0.0;
    for side in SIDES {
        let [inner, outer] =
            HALVES.map(|half| sets[halves[side][half]].entries / slices[side][half]);
        cost += values[side]
            + 20.0 * values[side].min(cells * inner.min(outer).min(cells.powf(0.7)))
            + 35.0 * (inner + outer);
    }
    for (side, half) in ALL_HALVES {
        let set = &sets[halves[side][half]];
        let lookups = LOOKUP_COST * set.prefixes / slices[side][half];
        cost += lookups;
        if lookups > LONGEST_LISTING
            || set
                .parts
                .first()
                .is_some_and(|&first| slices[side][half] > sets[1 << first].signed.max(8.0) / 8.0)
        {
            return f64::INFINITY;
        }
    }
    cost * rounds
}

/// The arrangements that look best, of those that differ in cost.
fn promising(
    terms: &Terms,
    case: &[Signature],
    sets: &[Set],
    wanted: usize,
) -> Vec<(f64, PerHalf<usize>)> {
    let count = terms.kinds.len();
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
        stored[Inner] > stored[Outer]
            && probed[Inner] > probed[Outer]
            && stored[Inner] < probed[Inner]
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

/// A case with these halves, and the cost of all its units in nanoseconds.
fn tune(
    terms: &Terms,
    signatures: &[Signature],
    sets: PerHalf<&Set>,
    cache: &EffectCache,
) -> (f64, SlicedCase) {
    let mut case = SlicedCase {
        signatures: signatures.to_vec(),
        halves: sets.map(|side| side.map(|set| set.parts.clone())),
        slices: [[1; 2]; 2],
        moduli: Vec::new(),
        cells: 0,
        entries: [[0; 2]; 2],
        cell_values: [0; 2],
    };
    let plain_effect =
        |modulus: u64| cache.effect(&terms.reduced, &case.shape(terms, modulus), modulus);
    // The share of a half's tuples that has the signatures of the case and fits the chain, at one prime.
    let kept = |k: usize, (side, half): (SideId, HalfId)| {
        let (prime, power) = (terms.primes[k], sets[side][half].powers[k]);
        let base = powers_up_to(prime, power.clamp(prime, LIFTED_FROM))
            .last()
            .unwrap_or(prime);
        plain_effect(base).listed[side][half] * (base as f64 / power as f64).min(1.0)
    };
    let effect_of = |modulus: u64| {
        let mut effect = plain_effect(modulus);
        if let Some(k) = terms
            .primes
            .iter()
            .position(|&prime| prime == least_prime_factor(modulus))
        {
            for (side, half) in ALL_HALVES
                .into_iter()
                .filter(|&(side, half)| modulus < sets[side][half].powers[k])
            {
                let factor =
                    kept(k, (side, half)) / effect.listed[side][half].max(f64::MIN_POSITIVE);
                effect.listed[side][half] *= factor;
                effect.shares[side] *= factor;
                effect.cell_shares[side] *= factor;
            }
        }
        effect
    };
    let entries = SIDES.map(|side| {
        HALVES.map(|half| {
            sets[side][half].tuples
                * (0..terms.primes.len())
                    .map(|k| kept(k, (side, half)))
                    .product::<f64>()
        })
    });
    let slices = entries.map(|side| side.map(|entries| (entries / SLICE_ENTRIES).ceil().max(1.0)));
    let lengths = SIDES.map(|side| HALVES.map(|half| sets[side][half].tuples / slices[side][half]));
    let model = CostModel {
        sides: SIDES.into(),
        tuples: SIDES.map(|side| {
            lengths[side][Inner]
                * lengths[side][Outer]
                * ordered_share(terms, signatures, sets[side])
        }),
        lengths,
    };
    let (moduli, effect) = cheapest(&terms.reduced, &model, &effect_of);

    let listing = |(side, half): (SideId, HalfId)| {
        (ENTRY_COST * entries[side][half] + LOOKUP_COST * sets[side][half].prefixes)
            / slices[side][half]
    };
    let cost = (model.cost(&effect) + ALL_HALVES.map(listing).iter().sum::<f64>())
        * slices.as_flattened().iter().product::<f64>();
    case.moduli = moduli;
    case.slices = slices.map(|side| side.map(|slices| slices as u64));
    case.entries =
        SIDES.map(|side| HALVES.map(|half| (entries[side][half] / slices[side][half]) as u64));
    case.cell_values = SIDES
        .map(|side| (model.tuples[side] * effect.shares[side] / effect.cells.max(1.0)) as u64 + 1);
    for side in SIDES {
        // Vectors lie along the inner half, so that one should have the longer buckets.
        let [inner, outer] = model.bucket_lengths(&effect, side);
        if outer > inner {
            case.halves[side].swap(0, 1);
            case.slices[side].swap(0, 1);
            case.entries[side].swap(0, 1);
        }
        line_up(terms, signatures, &mut case.halves[side]);
    }
    (cost, case)
}

/// With its cost in nanoseconds; `None` if some case has no arrangement that can be sliced.
pub fn plan(terms: &Terms, cases: &[Vec<Signature>]) -> Option<(SlicedDefinition, f64)> {
    let (cache, mut total) = (EffectCache::default(), 0.0);
    let mut definition = SlicedDefinition {
        primes: terms.primes.clone(),
        cases: Vec::new(),
        weights: Vec::new(),
    };
    for signatures in cases {
        let sets = all_sets(terms, signatures);
        let arrangements = promising(
            terms,
            signatures,
            &sets,
            (ARRANGEMENTS_TRIED / cases.len()).clamp(1, 6),
        );
        let tuned = arrangements.iter().map(|(_, halves)| {
            tune(
                terms,
                signatures,
                halves.map(|side| side.map(|half| &sets[half])),
                &cache,
            )
        });
        let (cost, mut case) = tuned.min_by(|a, b| a.0.total_cmp(&b.0))?;
        case.cells = case
            .locals(terms)
            .iter()
            .map(|local| local.residues.len() as u64)
            .product();
        definition
            .weights
            .push((cost / 1e3 / case.units().max(1) as f64).max(1.0) as u64);
        definition.cases.push(case);
        total += cost;
    }
    definition.length().map(|_| (definition, total))
}
