//! Chooses the moduli of a case: enough for a cell to fit the cache, few enough for large blocks.
//!
//! Each further modulus makes cells smaller, which speeds up the filter, and may rule tuples out.
//! But it also makes buckets shorter, so that vectors are part empty and there are more blocks to
//! look up. A cost model weighs these, and a local search finds a cheap set of moduli. A run stores its
//! moduli, so the choice may change freely.

use std::cell::RefCell;
use std::collections::HashMap;

use super::case::listed_sides;
use super::cost::{CostModel, Effect, scan_cost};
use super::definition::HashCaseDefinition;
use crate::congruence::SideId::{Probed, Stored};
use crate::congruence::{LocalTable, SIDES, Shape, Split, Trimmed, Tuned};
use crate::math::{powers_up_to, primes_up_to};

/// The share of the cost that is left when only the residues from 0 to q/2 are searched.
const HALVED_SHARE: f64 = 0.52;

/// A split whose halves cannot be listed is charged so many times, so that any other wins. Its cost stays finite, so
/// that the least bad split can be reported.
const UNLISTABLE_PENALTY: f64 = 1e9;

/// The largest prime that is tried. More candidates may give a cheaper search, but each takes up to
/// q² steps to examine, for every split of every case.
const MOST_PRIME: f64 = 250.0;
/// The largest prime power that is tried, 5⁵, for the same reason. Sliced layouts are checked against this and
/// `MOST_MODULI`, so neither may fall.
pub const MOST_POWER: f64 = 3125.0;
/// The next power of a prime is not tried if a half might have more classes than this modulo it:
/// the pairs of classes, and so the blocks, grow with the square.
const MOST_CLASSES: f64 = 256.0;
/// Larger primes are tried only to the first power; their squares exceed `MOST_CLASSES`.
const LAST_PRIME_WITH_POWERS: u64 = 13;
/// Bounds the local search, and keeps a sum of weights from overflowing (see `REJECT`).
pub const MOST_MODULI: usize = 16;
/// The local search begins from this many sets. More escape more local minima, and take longer.
const STARTS: usize = 3;

#[derive(Debug, Clone, Copy)]
struct Candidate {
    modulus: u64,
    prime: u64,
    effect: Effect,
}

fn combined(model: &CostModel, chosen: &[Candidate]) -> Effect {
    (chosen.iter()).fold(model.base, |product, c| product.times(&c.effect))
}

/// Lists above about this size do not fit the default `memory`, and their halves are gathered.
pub const LARGE_LIST_BYTES: f64 = 0.8e9;
/// To gather a half, each modulus has a table with its tuples of kinds; at most so many.
const MOST_KIND_TUPLES: f64 = 1e6;

pub struct ChosenCase {
    pub definition: HashCaseDefinition,
    pub list_bytes: f64,
    /// No half has too many tuples for its ids.
    pub has_ids: bool,
}

/// Lists that outgrow the default `memory` make the user raise it, or slow the search down. So they are charged
/// as many times as they are too large, but from 2 to 10 times.
fn memory_penalty(list_bytes: f64) -> f64 {
    if list_bytes > LARGE_LIST_BYTES {
        (list_bytes / LARGE_LIST_BYTES).clamp(2.0, 10.0)
    } else {
        1.0
    }
}

/// The cheapest moduli for a case with this shape, and the best order of its sides and halves.
pub fn tune(trimmed: &Trimmed, mut shape: Shape, cache: &EffectCache) -> Tuned<ChosenCase> {
    let mut model = CostModel {
        base: Effect::NONE,
        gathers: false,
        sides: listed_sides(&shape).collect(),
        tuples: shape.sides.each_ref().map(|side| side.tuples()),
        lengths: (shape.sides.each_ref()).map(|side| side.halves().map(|half| half.tuples())),
    };
    let effect_of = |modulus: u64| Some(cache.effect(trimmed, &shape, modulus));
    let (mut moduli, mut effect) = cheapest(trimmed, &model, &effect_of);
    let halves = || listed_sides(&shape).flat_map(|side| shape.sides[side].halves());
    let wide = || halves().filter(|half| half.width() > 1);
    let mut cost = model.cost(&effect) + wide().map(|half| scan_cost(half, &moduli)).sum::<f64>();
    let of_sides = listed_sides(&shape).map(|side| model.list_bytes(&effect, side));
    let mut list_bytes: f64 = of_sides.sum();
    let is_listable = halves().all(|half| half.has_short_ids());
    let has_ids = halves().all(|half| half.has_ids());
    // Halves of single variables have no way around their memory.
    let can_gather = wide().next().is_some();
    if !is_listable {
        cost *= UNLISTABLE_PENALTY;
    } else if can_gather {
        cost *= memory_penalty(list_bytes);
    }
    if (!is_listable || list_bytes > LARGE_LIST_BYTES) && can_gather && has_ids {
        model.gathers = true;
        let effect_of = |modulus: u64| cache.gathered_effect(trimmed, &shape, modulus);
        let gathered = cheapest(trimmed, &model, &effect_of);
        if model.cost(&gathered.1) < cost {
            (cost, list_bytes) = (model.cost(&gathered.1), 0.0);
            (moduli, effect) = gathered;
        }
    }
    put_in_order(&mut shape.split, &model, &effect);
    // Negating a solution negates the common value, so half its residues suffice.
    let halved = moduli.iter().copied().max().filter(|_| trimmed.is_odd());
    Tuned {
        cost: cost * halved.map_or(1.0, |_| HALVED_SHARE),
        case: ChosenCase {
            definition: HashCaseDefinition::new(trimmed, shape.split, moduli, halved),
            list_bytes,
            has_ids,
        },
    }
}

/// Makes the right half of each side the inner one, and the smaller side the stored one.
fn put_in_order(split: &mut Split, model: &CostModel, effect: &Effect) {
    for side in SIDES {
        if model.should_swap_halves(effect, side) {
            split.halves[side].swap(0, 1);
        }
    }
    if model.tuples[Probed] * effect.shares[Probed] < model.tuples[Stored] * effect.shares[Stored] {
        split.swap_sides();
    }
}

/// What a modulus does; `None` if neither it nor a higher power of its prime may be chosen.
pub type EffectOf<'a> = &'a dyn Fn(u64) -> Option<Effect>;

/// The cheapest moduli, with their effect together.
pub fn cheapest(trimmed: &Trimmed, model: &CostModel, effect_of: EffectOf) -> (Vec<u64>, Effect) {
    let mut chosen = descend(model, &candidates(trimmed, model, effect_of));
    // Moduli with many blocks to a cell go first: the blocks of a cell then lie close together.
    let blocks_per_cell = |c: &Candidate| {
        c.effect.blocks[Stored].max(c.effect.blocks[Probed]) / c.effect.cells.max(1.0)
    };
    chosen.sort_by(|a, b| blocks_per_cell(b).total_cmp(&blocks_per_cell(a)));
    let effect = combined(model, &chosen);
    (chosen.iter().map(|c| c.modulus).collect(), effect)
}

/// Effects already worked out. A case's pattern matters only modulo powers of its own prime, so
/// cases share the effects of all other moduli.
#[derive(Default)]
pub struct EffectCache(RefCell<HashMap<(Split, u64), Effect>>);

impl EffectCache {
    pub fn effect(&self, trimmed: &Trimmed, shape: &Shape, modulus: u64) -> Effect {
        let mut split = shape.split.clone();
        split
            .pattern
            .take_if(|pattern| !modulus.is_multiple_of(pattern.prime));
        let compute = || Effect::of(&LocalTable::new(shape, trimmed.modulus(modulus)));
        let mut known = self.0.borrow_mut();
        *known.entry((split, modulus)).or_insert_with(compute)
    }

    /// `None` if the tables for gathering would be too large.
    fn gathered_effect(&self, trimmed: &Trimmed, shape: &Shape, modulus: u64) -> Option<Effect> {
        let halves = shape.sides.each_ref().map(|side| side.halves());
        let kinds = halves.map(|side| side.map(|half| half.kind_tuples(trimmed.modulus(modulus))));
        let fits = (kinds.as_flattened().iter()).all(|&count| count <= MOST_KIND_TUPLES);
        fits.then(|| Effect {
            kinds,
            ..self.effect(trimmed, shape, modulus)
        })
    }
}

/// The prime powers worth a look. The limits grow with the number of tuples W, as W^0.22 for primes
/// and W^0.33 for powers, so that planning stays short beside the search.
fn candidates(trimmed: &Trimmed, model: &CostModel, effect_of: EffectOf) -> Vec<Candidate> {
    let work = model.tuples[Stored] + model.tuples[Probed];
    let most_prime = work.powf(0.22).min(MOST_PRIME) as u64;
    let most_power = work.powf(0.33).min(MOST_POWER) as u64;
    let mut candidates = Vec::new();
    for prime in primes_up_to(most_prime) {
        for modulus in powers_up_to(prime, trimmed.power_limit(prime, most_power)) {
            let Some(effect) = effect_of(modulus) else {
                break;
            };
            candidates.push(Candidate {
                modulus,
                prime,
                effect,
            });
            let classes = effect.buckets.into_iter().flatten().fold(1.0, f64::max);
            if classes * prime as f64 > MOST_CLASSES || prime > LAST_PRIME_WITH_POWERS {
                break;
            }
        }
    }
    candidates
}

/// Adds, drops or trades one modulus at a time while that lowers the cost by more than 0.1%.
fn descend(model: &CostModel, candidates: &[Candidate]) -> Vec<Candidate> {
    let improve = |mut chosen: Vec<Candidate>| loop {
        let mut best = (model.cost(&combined(model, &chosen)) * 0.999, None);
        for dropped in 0..=chosen.len() {
            for added in candidates.iter().map(Some).chain([None]) {
                let keeps = |&(place, c): &(usize, &Candidate)| {
                    place != dropped && added.is_none_or(|added| added.prime != c.prime)
                };
                let kept = chosen.iter().enumerate().filter(keeps).map(|(_, c)| c);
                let trial: Vec<Candidate> = kept.chain(added).copied().collect();
                let cost = model.cost(&combined(model, &trial));
                if cost < best.0 && trial.len() <= MOST_MODULI {
                    best = (cost, Some(trial));
                }
            }
        }
        match best.1 {
            Some(better) => chosen = better,
            None => return chosen,
        }
    };
    let cost = |chosen: &Vec<Candidate>| model.cost(&combined(model, chosen));
    let improved = starts(model, candidates).into_iter().map(improve);
    (improved.min_by(|a, b| cost(a).total_cmp(&cost(b)))).unwrap_or_default()
}

/// Single steps get stuck in local minima, so the descent starts from the best few of these sets:
/// any powers of 2, 3 and 5, with the first so many of the other primes that have the least
/// `block_exponent`.
fn starts(model: &CostModel, candidates: &[Candidate]) -> Vec<Vec<Candidate>> {
    let mut bases = vec![Vec::new()];
    for prime in [2, 3, 5] {
        let powers = candidates.iter().filter(|c| c.prime == prime);
        let extended =
            powers.flat_map(|&c| bases.iter().map(move |base| [base, &[c][..]].concat()));
        bases.extend(Vec::from_iter(extended));
    }
    let mut others = candidates.to_vec();
    others.retain(|c| c.prime > 5 && c.modulus == c.prime);
    others.sort_by(|a, b| a.block_exponent().total_cmp(&b.block_exponent()));
    others.truncate(MOST_MODULI / 2);
    others.sort_by_key(|c| c.prime);

    let mut ranked = Vec::new();
    for base in bases {
        let mut effect = combined(model, &base);
        let mut best = (model.cost(&effect), 0);
        for (count, other) in (1..).zip(&others) {
            effect = effect.times(&other.effect);
            best = std::cmp::min_by(best, (model.cost(&effect), count), |a, b| {
                a.0.total_cmp(&b.0)
            });
        }
        ranked.push((best.0, [&base, &others[..best.1]].concat()));
    }
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    Vec::from_iter(ranked.into_iter().take(STARTS).map(|start| start.1))
}

impl Candidate {
    /// If the modulus makes cells s times smaller, it makes sᵉ times as many blocks; this is e. It
    /// is 2 for a form that takes all residues, and less for one that takes few, such as x⁴ modulo
    /// 13.
    fn block_exponent(&self) -> f64 {
        let blocks = self.effect.blocks[Stored].max(self.effect.blocks[Probed]);
        let shrinking = 1.0 / self.effect.cell_shares[Stored].max(self.effect.cell_shares[Probed]);
        blocks.ln() / shrinking.ln()
    }
}
