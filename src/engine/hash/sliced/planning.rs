//! Gives the promising arrangements of each case their slices and moduli, and takes the cheapest.

use super::arrangement::{
    LOOKUP_COST, ROUGH_ENTRY_COST, SLICE_ENTRIES, Set, all_sets, line_up, linkable, ordered_share,
    promising,
};
use super::definition::{PerHalf, SlicedCase, SlicedDefinition};
use super::link::{Link, MOST_LINK};
use super::lists::ALL_HALVES;
use super::rounds;
use super::terms::{Signature, Terms};
use crate::congruence::HalfId::{Inner, Outer};
use crate::congruence::SideId::{Probed, Stored};
use crate::congruence::{HALVES, HalfId, SIDES, SideId};
use crate::engine::hash::cost::{CostModel, Effect};
use crate::engine::hash::moduli::{EffectCache, MOST_MODULI, cheapest};
use crate::math::{least_prime_factor, powers_up_to, primes_up_to};

/// In nanoseconds: making an entry, beyond what the cost model has.
const ENTRY_COST: f64 = 15.0;
/// In nanoseconds, before the moduli are known: a value with its share of a block.
const ROUGH_VALUE_COST: f64 = 1.5;
/// The arrangements of a case that get moduli, shared among the cases. Each takes some tens of milliseconds.
const ARRANGEMENTS_TRIED: usize = 24;
/// The share that a chain keeps is found modulo a power up to this. By Hensel's lemma, each further factor
/// p then keeps about 1/p.
const LIFTED_FROM: u64 = 250;

/// Coarse primes are taken from the best so many up to `LAST_COARSE_PRIME`. Every subset of those is priced.
const COARSE_CANDIDATES: usize = 8;
const LAST_COARSE_PRIME: u64 = 75;

/// Coarse primes, with the number of their rounds and their effect on the average one.
#[derive(Clone)]
struct Coarse {
    primes: Vec<u64>,
    rounds: f64,
    effect: Effect,
}

impl Coarse {
    const NONE: Coarse = Coarse {
        primes: Vec::new(),
        rounds: 1.0,
        effect: Effect::NONE,
    };

    /// Those that look best for a case that was tuned without any.
    fn choose(terms: &Terms, case: &SlicedCase, sets: PerHalf<&Set>) -> Coarse {
        let single = |prime: u64| {
            let local = case.coarse_local(terms, prime);
            Coarse {
                primes: vec![prime],
                rounds: local.sides[Probed].pairs as f64,
                effect: rounds::effect_of(&local),
            }
        };
        let mut singles = Vec::from_iter(
            primes_up_to(LAST_COARSE_PRIME)
                .filter(|prime| !terms.primes.contains(prime))
                .map(single),
        );
        // Good primes have few rounds for the share of the stored side that they save.
        singles.retain(|single| single.rounds > 1.0);
        let worth = |single: &Coarse| single.effect.shares[Stored].ln() / single.rounds.ln();
        singles.sort_by(|a, b| worth(a).total_cmp(&worth(b)));
        let mut all = vec![Coarse::NONE];
        for single in singles.iter().take(COARSE_CANDIDATES) {
            let with = |old: &Coarse| Coarse {
                primes: [&old.primes[..], &single.primes].concat(),
                rounds: old.rounds * single.rounds,
                effect: old.effect.times(&single.effect),
            };
            all.extend(Vec::from_iter(all.iter().map(with)));
        }
        let rough_cost = |coarse: &Coarse| {
            let (mut repeats, mut cost) = (coarse.rounds, 0.0);
            for side in SIDES {
                let before = case
                    .link_of(side)
                    .map_or(case.slices[side], |link| [link.1; 2]);
                let entries = HALVES.map(|half| {
                    (case.entries[side][half] * before[half]) as f64
                        * coarse.effect.listed[side][half]
                });
                let [inner, outer] =
                    entries.map(|entries| (entries / SLICE_ENTRIES).ceil().max(1.0));
                let slices = if case.link_of(side).is_some() {
                    inner.max(outer)
                } else {
                    inner * outer
                };
                let values = case.cell_values[side] as f64
                    * case.cells as f64
                    * (case.slices[side][Inner] * case.slices[side][Outer]) as f64;
                repeats *= slices;
                cost += ROUGH_VALUE_COST * values * coarse.effect.shares[side] / slices
                    + ROUGH_ENTRY_COST * (entries[Inner] / inner + entries[Outer] / outer)
                    + LOOKUP_COST * (sets[side][Inner].prefixes + sets[side][Outer].prefixes);
            }
            repeats * cost
        };
        all.into_iter()
            .min_by(|a, b| rough_cost(a).total_cmp(&rough_cost(b)))
            .unwrap_or(Coarse::NONE)
    }
}

/// The case with these halves; and if both its sides need slices, also with rounds.
fn tunings(
    terms: &Terms,
    signatures: &[Signature],
    sets: PerHalf<&Set>,
    cache: &EffectCache,
) -> Vec<(f64, SlicedCase)> {
    let mut all = vec![tune(terms, signatures, sets, &Coarse::NONE, cache)];
    if all[0]
        .1
        .slices
        .iter()
        .all(|side| side[Inner] * side[Outer] > 1)
    {
        let with_rounds = |sets: PerHalf<&Set>, plain: &SlicedCase| {
            tune(
                terms,
                signatures,
                sets,
                &Coarse::choose(terms, plain, sets),
                cache,
            )
        };
        all.push(with_rounds(sets, &all[0].1));
        if all[0].1.link.is_none() {
            let swapped = [sets[Probed], sets[Stored]];
            all.push(with_rounds(
                swapped,
                &tune(terms, signatures, swapped, &Coarse::NONE, cache).1,
            ));
        }
    }
    all.retain(|(_, case)| case.moduli.len() + case.coarse_primes().len() <= MOST_MODULI);
    all
}

/// A case with these halves, and the cost of all its units in nanoseconds.
fn tune(
    terms: &Terms,
    signatures: &[Signature],
    sets: PerHalf<&Set>,
    coarse: &Coarse,
    cache: &EffectCache,
) -> (f64, SlicedCase) {
    let mut case = SlicedCase {
        signatures: signatures.to_vec(),
        halves: sets.map(|side| side.map(|set| set.parts.clone())),
        slices: [[1; 2]; 2],
        link: None,
        moduli: Vec::new(),
        cells: 0,
        coarse: (!coarse.primes.is_empty()).then(|| (coarse.primes.clone(), 0)),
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
    let entries = SIDES.map(|side| {
        HALVES.map(|half| {
            sets[side][half].tuples
                * coarse.effect.listed[side][half]
                * (0..terms.primes.len())
                    .map(|k| kept(k, (side, half)))
                    .product::<f64>()
        })
    });
    let mut slices =
        entries.map(|side| side.map(|entries| (entries / SLICE_ENTRIES).ceil().max(1.0)));
    let powers = terms.chain_powers(
        signatures,
        case.halves[Probed]
            .concat()
            .iter()
            .map(|part| 1 << part)
            .sum(),
    );
    let link = linkable(&powers, sets[Probed]).map(|k| {
        let up_to = |most: u64| powers_up_to(terms.primes[k], most);
        let step = up_to(LIFTED_FROM)
            .take_while(|&power| plain_effect(power).blocks[Probed] <= 1.0)
            .last();
        Link {
            modulus: up_to(powers[k].min(MOST_LINK)).last().unwrap_or(1),
            step: step.unwrap_or(1),
        }
    });
    if let Some(link) = link {
        slices[Probed] = [slices[Probed][Inner]
            .max(slices[Probed][Outer])
            .min((link.modulus / link.step) as f64); 2];
    }
    let linked_prime = link.map(|link| least_prime_factor(link.modulus));
    let effect_of = |modulus: u64| {
        let mut effect = plain_effect(modulus);
        if coarse.primes.contains(&least_prime_factor(modulus)) {
            effect.cells = f64::MAX;
        }
        if let Some((link, prime)) = link
            .zip(linked_prime)
            .filter(|(_, prime)| modulus.is_multiple_of(*prime))
        {
            // The prime stands for the link, and its powers have nothing to add.
            let base = powers_up_to(prime, LIFTED_FROM).last().unwrap_or(prime);
            let lift = (link.modulus / base) as f64 / slices[Probed][Inner];
            effect = plain_effect(base);
            effect.cells = if modulus == prime {
                effect.cells
            } else {
                f64::MAX
            };
            effect.shares[Probed] /= lift;
            effect.cell_shares[Probed] /= lift;
            effect.blocks[Probed] *= lift;
            effect.buckets[Probed] = effect.buckets[Probed].map(|buckets| buckets * lift);
            return effect;
        }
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
    let lengths = SIDES.map(|side| HALVES.map(|half| sets[side][half].tuples / slices[side][half]));
    let model = CostModel {
        base: coarse.effect,
        gathers: false,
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
        let looked_up = if side == Probed && link.is_some() {
            1.0
        } else {
            1.0 / slices[side][half]
        };
        ENTRY_COST * entries[side][half] / slices[side][half]
            + LOOKUP_COST * sets[side][half].prefixes * looked_up
    };
    let once = model.cost(&effect) + ALL_HALVES.map(listing).iter().sum::<f64>();
    (case.moduli, case.link) = (moduli, link);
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
    if link.is_some() {
        case.slices[Probed][Outer] = 1;
    }
    let locals = case.locals(terms);
    (
        once * coarse.rounds
            * case
                .slices
                .as_flattened()
                .iter()
                .map(|&slices| slices as f64)
                .product::<f64>(),
        case.counted(&locals),
    )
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
        let tuned = arrangements.iter().flat_map(|(_, halves)| {
            tunings(
                terms,
                signatures,
                halves.map(|side| side.map(|half| &sets[half])),
                &cache,
            )
        });
        let (cost, case) = tuned.min_by(|a, b| a.0.total_cmp(&b.0))?;
        definition
            .weights
            .push((cost / 1e3 / case.units().max(1) as f64).max(1.0) as u64);
        definition.cases.push(case);
        total += cost;
    }
    definition.length().map(|_| (definition, total))
}
