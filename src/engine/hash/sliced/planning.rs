//! Tunes the promising arrangements of each case, with and without coarse primes or gathered, and takes the cheapest.

use super::arrangement::{all_sets, promising};
use super::coarse::Coarse;
use super::cost::{
    GATHERING_MARGIN, LEAST_GATHERED, LOOKUP, ROUGH_ENTRY, ROUGH_VALUE_IN_BLOCK, slices_for,
};
use super::definition::{SlicedCase, SlicedDefinition};
use super::diagonal::{Diagonal, DividingPrimes};
use super::gathered;
use super::tuning::Arranged;
use crate::congruence::HalfId::{Inner, Outer};
use crate::congruence::SideId::{Probed, Stored};
use crate::congruence::{HALVES, SIDES, Tuned};
use crate::engine::hash::moduli::{EffectCache, MOST_MODULI};
use crate::math::primes_up_to;

/// The arrangements that get moduli, among all cases and in one. Each takes some tens of milliseconds.
const ARRANGEMENTS_TRIED: usize = 24;
const MOST_TRIED_IN_A_CASE: usize = 6;
/// Coarse primes are taken from the best so many up to `LAST_COARSE_PRIME`. Every subset of those is priced.
const COARSE_CANDIDATES: usize = 8;
const LAST_COARSE_PRIME: u64 = 75;

/// What a case that was tuned without coarse primes would cost with these.
fn rough_cost(arranged: &Arranged, case: &SlicedCase, coarse: &Coarse) -> f64 {
    let (mut repeats, mut cost) = (coarse.pairs, 0.0);
    for side in SIDES {
        let entries = HALVES.map(|half| {
            let unsliced = case.entries[side][half] * case.slices_of(side)[half];
            unsliced as f64 * coarse.effect.listed[side][half]
        });
        let [inner, outer] = entries.map(slices_for);
        let slices = (case.link_of(side)).map_or(inner * outer, |_| inner.max(outer));
        let values = case.cell_values[side] as f64
            * case.cells as f64
            * (case.slices[side][Inner] * case.slices[side][Outer]) as f64;
        let sets = arranged.sets[side];
        repeats *= slices;
        cost += ROUGH_VALUE_IN_BLOCK.get() * values * coarse.effect.shares[side] / slices
            + ROUGH_ENTRY.get() * (entries[Inner] / inner + entries[Outer] / outer)
            + LOOKUP.get() * (sets[Inner].prefixes + sets[Outer].prefixes);
    }
    repeats * cost
}

/// The coarse primes that look best for a case that was tuned without any.
fn choose_coarse(arranged: &Arranged, case: &SlicedCase) -> Coarse {
    let diagonal = arranged.diagonal;
    let primes = primes_up_to(LAST_COARSE_PRIME).filter(|prime| !diagonal.primes.contains(prime));
    let mut singles = Vec::from_iter(primes.map(|p| Coarse::of(&case.coarse_local(diagonal, p))));
    // Good primes have few pairs for the share of the stored side that they save.
    singles.retain(|single| single.pairs > 1.0);
    let worth = |single: &Coarse| single.effect.shares[Stored].ln() / single.pairs.ln();
    singles.sort_by(|a, b| worth(a).total_cmp(&worth(b)));
    let mut all = vec![Coarse::NONE];
    for single in singles.iter().take(COARSE_CANDIDATES) {
        all.extend(Vec::from_iter(all.iter().map(|old| old.times(single))));
    }
    let cost = |coarse: &Coarse| rough_cost(arranged, case, coarse);
    (all.into_iter().min_by(|a, b| cost(a).total_cmp(&cost(b)))).unwrap_or(Coarse::NONE)
}

/// The case without coarse primes; and if both its sides need slices, also with them, on either side.
fn tunings(arranged: Arranged) -> Vec<Tuned<SlicedCase>> {
    let mut all = vec![arranged.tune(&Coarse::NONE)];
    let plain = all[0].case.clone();
    if (plain.slices.iter()).all(|side| side[Inner] * side[Outer] > 1) {
        all.push(arranged.tune(&choose_coarse(&arranged, &plain)));
        if plain.link.is_none() {
            let sets = [arranged.sets[Probed], arranged.sets[Stored]];
            let swapped = Arranged { sets, ..arranged };
            let plain = swapped.tune(&Coarse::NONE).case;
            all.push(swapped.tune(&choose_coarse(&swapped, &plain)));
        }
    }
    all.retain(|tuned| tuned.case.moduli.len() + tuned.case.coarse_primes().len() <= MOST_MODULI);
    all
}

/// With its cost in nanoseconds; `None` if some case has no arrangement that can be sliced or gathered.
pub fn plan(diagonal: &Diagonal, cases: &[Vec<DividingPrimes>]) -> Option<(SlicedDefinition, f64)> {
    let (cache, mut total) = (&EffectCache::default(), 0.0);
    let mut definition = SlicedDefinition {
        primes: diagonal.primes.clone(),
        cases: Vec::new(),
        weights: Vec::new(),
    };
    let wanted = (ARRANGEMENTS_TRIED / cases.len()).clamp(1, MOST_TRIED_IN_A_CASE);
    for signatures in cases {
        let sets = all_sets(diagonal, signatures);
        let arrangements = promising(diagonal, signatures, &sets, wanted);
        let tuned = arrangements.iter().flat_map(|(_, halves)| {
            let sets = halves.map(|side| side.map(|half| &sets[half]));
            tunings(Arranged {
                diagonal,
                signatures,
                sets,
                cache,
            })
        });
        let by_cost = |a: &Tuned<SlicedCase>, b: &Tuned<SlicedCase>| a.cost.total_cmp(&b.cost);
        let sliced = tuned.min_by(by_cost);
        let most = sliced.as_ref().map_or(f64::INFINITY, |sliced| sliced.cost);
        let gathered = (most > LEAST_GATHERED.get())
            .then(|| gathered::cheapest(diagonal, signatures, &sets, cache, most))
            .flatten()
            .filter(|gathered| GATHERING_MARGIN * gathered.cost < most);
        let Tuned { cost, case } = sliced.into_iter().chain(gathered).min_by(by_cost)?;
        let microseconds = cost / 1e3 / case.units().max(1) as f64;
        definition.weights.push(microseconds.max(1.0) as u64);
        definition.cases.push(case);
        total += cost;
    }
    let has_buckets = (definition.cases.iter()).all(|case| case.can_number_buckets(diagonal));
    (has_buckets && definition.length().is_some()).then_some((definition, total))
}
