//! Gives one arrangement of a case its slices, its link and its moduli, by the cost model of `hash`.

use super::arrangement::{PartSet, line_up, linkable, ordered_share};
use super::coarse::Coarse;
use super::cost::{ENTRY, LOOKUP, slices_for};
use super::definition::{ALL_HALVES, PerHalf, SlicedCase, per_half};
use super::diagonal::{Diagonal, DividingPrimes};
use super::link::{Link, MOST_LINK};
use crate::congruence::HalfId::{Inner, Outer};
use crate::congruence::SideId::Probed;
use crate::congruence::{HalfId, SIDES, SideId, Tuned};
use crate::engine::hash::cost::{CostModel, Effect};
use crate::engine::hash::moduli::{EffectCache, cheapest};
use crate::math::{least_prime_factor, powers_up_to};

/// The share that a chain keeps is found modulo a power up to this. By Hensel's lemma, each further factor
/// p then keeps about 1/p.
const LIFTED_FROM: u64 = 250;

fn highest_power(prime: u64, most: u64) -> u64 {
    powers_up_to(prime, most).last().unwrap_or(prime)
}

/// A case whose parts have been put into halves.
#[derive(Clone, Copy)]
pub struct Arranged<'a> {
    pub diagonal: &'a Diagonal,
    pub signatures: &'a [DividingPrimes],
    pub sets: PerHalf<&'a PartSet>,
    pub cache: &'a EffectCache,
}

impl Arranged<'_> {
    pub fn bare_case(&self) -> SlicedCase {
        SlicedCase::new(
            self.signatures.into(),
            self.sets.map(|side| side.map(|set| set.parts.clone())),
        )
    }

    /// What a modulus would do without chains and links.
    fn plain_effect(&self, modulus: u64) -> Effect {
        let shape = self.bare_case().shape(self.diagonal, modulus);
        self.cache.effect(&self.diagonal.trimmed, &shape, modulus)
    }

    /// The share of a half's tuples that has the signatures of the case and fits the chain, at the k-th prime.
    fn kept(&self, k: usize, side: SideId, half: HalfId) -> f64 {
        let (prime, power) = (self.diagonal.primes[k], self.sets[side][half].powers[k]);
        let base = highest_power(prime, power.min(LIFTED_FROM));
        self.plain_effect(base).listed[side][half] * (base as f64 / power as f64).min(1.0)
    }

    /// The same among the tuples with the signatures.
    pub fn chained_share(&self, k: usize, side: SideId, half: HalfId) -> f64 {
        let prime = self.diagonal.primes[k];
        let share = |&part: &usize| self.diagonal.share(prime, self.signatures[part]);
        self.kept(k, side, half)
            / self.sets[side][half]
                .parts
                .iter()
                .map(share)
                .product::<f64>()
    }

    /// A modulus below the power of its prime in a chain sees only some of what the chain rules out. This adds the rest.
    fn chained_effect(&self, modulus: u64) -> Effect {
        let mut effect = self.plain_effect(modulus);
        let mut primes = self.diagonal.primes.iter();
        let Some(k) = primes.position(|&prime| modulus.is_multiple_of(prime)) else {
            return effect;
        };
        for (side, half) in ALL_HALVES {
            if modulus < self.sets[side][half].powers[k] {
                let listed = &mut effect.listed[side][half];
                let factor = self.kept(k, side, half) / listed.max(f64::MIN_POSITIVE);
                *listed *= factor;
                effect.shares[side] *= factor;
                effect.cell_shares[side] *= factor;
            }
        }
        effect
    }

    pub fn link(&self) -> Option<Link> {
        let parts = self.bare_case().halves[Probed].concat();
        let powers = self.diagonal.chain_powers(self.signatures, &parts);
        let k = linkable(&powers, self.sets[Probed])?;
        let prime = self.diagonal.primes[k];
        // Modulo these powers all keys are alike.
        let has_one_block = |&power: &u64| self.plain_effect(power).blocks[Probed] <= 1.0;
        let steps = powers_up_to(prime, LIFTED_FROM).take_while(has_one_block);
        Some(Link {
            modulus: highest_power(prime, powers[k].min(MOST_LINK)),
            step: steps.last().unwrap_or(1),
        })
    }

    /// What a link pᵏ does to one pair of its `slices`. The cost model knows only moduli, so this is given as the effect
    /// of the modulus p. It is worked out for a small power of p; each further factor makes p times as many buckets
    /// and blocks, and leaves 1/p of the pairs.
    fn linked_effect(&self, link: Link, slices: f64) -> Effect {
        let base = highest_power(least_prime_factor(link.modulus), LIFTED_FROM);
        let lift = (link.modulus / base) as f64 / slices;
        let mut effect = self.plain_effect(base);
        effect.shares[Probed] /= lift;
        effect.cell_shares[Probed] /= lift;
        effect.blocks[Probed] *= lift;
        effect.buckets[Probed] = effect.buckets[Probed].map(|buckets| buckets * lift);
        effect
    }

    /// The cost model of one slice of each half.
    fn model(&self, coarse: &Coarse, slices: PerHalf<f64>) -> CostModel {
        let lengths = per_half(|side, half| self.sets[side][half].tuples / slices[side][half]);
        let share = |side: SideId| ordered_share(self.diagonal, self.signatures, self.sets[side]);
        CostModel {
            base: coarse.effect,
            gathers: false,
            sides: SIDES.into(),
            tuples: SIDES.map(|side| lengths[side][Inner] * lengths[side][Outer] * share(side)),
            lengths,
        }
    }

    /// The case, with the cost of all its units.
    pub fn tune(&self, coarse: &Coarse) -> Tuned<SlicedCase> {
        let entries = per_half(|side, half| {
            let kept = (0..self.diagonal.primes.len()).map(|k| self.kept(k, side, half));
            self.sets[side][half].tuples * coarse.effect.listed[side][half] * kept.product::<f64>()
        });
        let (link, mut slices) = (self.link(), entries.map(|side| side.map(slices_for)));
        if let Some(Link { modulus, step }) = link {
            let [inner, outer] = slices[Probed];
            slices[Probed] = [inner.max(outer).min((modulus / step) as f64); 2];
        }
        let effect_of = |modulus: u64| {
            let prime = least_prime_factor(modulus);
            match link.filter(|link| link.modulus.is_multiple_of(prime)) {
                Some(link) => {
                    (modulus == prime).then(|| self.linked_effect(link, slices[Probed][Inner]))
                }
                None => (!coarse.primes.contains(&prime)).then(|| self.chained_effect(modulus)),
            }
        };
        let model = self.model(coarse, slices);
        let (moduli, effect) = cheapest(&self.diagonal.trimmed, &model, &effect_of);
        let values = SIDES.map(|side| model.tuples[side] * effect.shares[side]);
        let mut case = SlicedCase {
            slices: slices.map(|side| side.map(|slices| slices as u64)),
            link,
            moduli,
            coarse: (!coarse.primes.is_empty()).then(|| (coarse.primes.clone(), 0)),
            entries: per_half(|side, half| (entries[side][half] / slices[side][half]) as u64),
            cell_values: values.map(|values| (values / effect.cells.max(1.0)) as u64 + 1),
            ..self.bare_case()
        };
        let listing = ALL_HALVES.map(|(side, half)| {
            let (slices, lookups) = (slices[side][half], self.sets[side][half].prefixes);
            // A slice by keys goes through all values of the first part.
            let share = case.link_of(side).map_or(1.0 / slices, |_| 1.0);
            ENTRY.get() * entries[side][half] / slices + LOOKUP.get() * lookups * share
        });
        self.put_in_order(&mut case, &model, &effect);
        let combinations: f64 = (case.slices.as_flattened().iter().map(|&n| n as f64)).product();
        let locals = case.locals(self.diagonal);
        Tuned {
            cost: (model.cost(&effect) + listing.iter().sum::<f64>()) * coarse.pairs * combinations,
            case: case.counted(&locals),
        }
    }

    /// Makes the right half of each side the inner one, which then holds the slices of a link.
    fn put_in_order(&self, case: &mut SlicedCase, model: &CostModel, effect: &Effect) {
        for side in SIDES {
            if model.should_swap_halves(effect, side) {
                case.halves[side].swap(0, 1);
                case.slices[side].swap(0, 1);
                case.entries[side].swap(0, 1);
            }
            line_up(self.diagonal, self.signatures, &mut case.halves[side]);
        }
        if case.link.is_some() {
            case.slices[Probed][Outer] = 1;
        }
    }
}
