//! Chooses the primes: those with the fewest discs for their size, up to the product at which a lattice costs as much to
//! make as twice its vectors to try.

use super::basis::PRIME_LIMIT;
use super::cost;
use super::curve::Curve;
use super::definition::Definition;
use super::discs::Discs;
use super::sparing::lines_to_spare;
use crate::engine::Proposal;
use crate::engine::shared::paging::pages_for;
use crate::math::{pairs_below, primes_up_to};
use crate::plan::Tuning;
use crate::problem::Search;

/// Further primes are looked at until they have taken this share of the search.
const PLANNING_SHARE: f64 = 0.01;
/// The best primes are taken in order, but for the last two, which come from so many of the next. They make the product fit.
const LAST_CHOICES: usize = 24;
/// A box of coefficients has about this many times the vectors of the cube, for each variable beyond two.
const SURPLUS: f64 = 3.5;
/// At which lines are looked for.
const LEAST_PRIMES: [u64; 2] = [7, 11];
/// Far beyond any search, and within 64 bits.
const MOST_LATTICES: f64 = 1e18;

#[derive(Clone, Copy)]
struct Candidate {
    prime: u64,
    discs: f64,
    /// The number of smooth discs that would cost as much.
    weight: f64,
}

/// In 4096ths, so that the last bits of a logarithm or a power cannot give two machines different pages.
fn rounded(number: f64) -> f64 {
    (number * 4096.0).round() / 4096.0
}

impl Candidate {
    /// A smooth disc has 2n − 3 congruences. One with fewer has more vectors, and further primes must cut it up.
    fn new(curve: &Curve, prime: u64) -> Candidate {
        let (discs, smooth) = (
            Discs::new(curve, prime).all,
            (2 * curve.reach.len() - 3) as f64,
        );
        let weights = discs
            .iter()
            .map(|disc| rounded((prime as f64).powf(1.0 - disc.congruences.len() as f64 / smooth)));
        Candidate {
            prime,
            discs: discs.len() as f64,
            weight: weights.sum(),
        }
    }

    /// The exponent of B, if all primes were like this one.
    fn exponent(&self) -> f64 {
        rounded(self.weight.ln() / (self.prime as f64).ln())
    }
}

/// In nanoseconds, for these primes with so many discs each.
pub fn cost_of(curve: &Curve, primes: impl Iterator<Item = (u64, f64)>) -> f64 {
    let variables = curve.reach.len();
    let mut vectors = curve
        .reach
        .iter()
        .map(|&reach| 2.0 * reach as f64)
        .product::<f64>()
        / 2.0;
    let (mut lattices, mut made) = (1.0, 0.0);
    vectors = (2..variables).fold(vectors, |vectors, _| vectors * SURPLUS);
    for (prime, discs) in primes {
        lattices *= discs;
        made += lattices;
        vectors = (0..2 * variables - 3).fold(vectors, |vectors, _| vectors / prime as f64);
    }
    made * cost::of_lattice(variables) + lattices * vectors * curve.vector_cost()
}

/// The cheapest primes in the order of their levels, and their cost.
fn best_of(curve: &Curve, candidates: &mut [Candidate]) -> (Vec<Candidate>, f64) {
    candidates.sort_by(|a, b| a.exponent().total_cmp(&b.exponent()));
    let mut best = (candidates[..1].to_vec(), f64::INFINITY);
    for taken in 0..candidates.len() {
        let (first, rest) = candidates.split_at(taken);
        let rest = &rest[..rest.len().min(LAST_CHOICES)];
        let lattices: f64 = first.iter().map(|own| own.discs.max(1.0)).product();
        if lattices > MOST_LATTICES / 1e6
            || lattices * cost::of_lattice(3) > best.1 * curve.symmetries.len() as f64
        {
            break;
        }
        for (i, j) in pairs_below(rest.len() + 1) {
            let mut primes = Vec::from_iter(
                first
                    .iter()
                    .chain([i, j].iter().filter_map(|&k| rest.get(k)))
                    .copied(),
            );
            // At the largest, the fewest discs are kept by a symmetry. And the last must share out the cost of its parent.
            primes.sort_by_key(|own| own.prime);
            primes.rotate_right(1);
            let orbits = 2.0 / curve.symmetries.len() as f64 + 1.0 / primes[0].prime as f64;
            let cost =
                cost_of(curve, primes.iter().map(|own| (own.prime, own.weight))) * orbits.min(1.0);
            if cost < best.1 && primes.iter().map(|own| own.discs).product::<f64>() < MOST_LATTICES
            {
                best = (primes, cost);
            }
        }
    }
    best
}

/// The primes that are worth a look.
fn candidates(curve: &Curve) -> Vec<Candidate> {
    let (mut candidates, mut spent, mut next_look) = (Vec::new(), 0.0, 0.0);
    for prime in primes_up_to(PRIME_LIMIT) {
        candidates.push(Candidate::new(curve, prime));
        spent += Discs::cost(curve, prime);
        if spent >= next_look {
            next_look = 2.0 * spent;
            if next_look
                > (PLANNING_SHARE * best_of(curve, &mut candidates).1).min(cost::PLANNING.get())
            {
                break;
            }
        }
    }
    candidates.sort_by_key(|own| own.prime);
    candidates
}

pub fn propose(search: &Search, tuning: &Tuning) -> Proposal {
    let mut curve = Curve::new(search);
    let mut candidates = candidates(&curve);
    // A line alone has p + 1 discs.
    if candidates.iter().all(|own| own.discs > own.prime as f64) {
        let primes = match candidates[..] {
            [.., before, last] if before.prime > LEAST_PRIMES[0] => [before.prime, last.prime],
            _ => LEAST_PRIMES,
        };
        curve.spared = lines_to_spare(search, &curve, primes);
        if !curve.spared.is_empty() {
            candidates = self::candidates(&curve);
        }
    }
    let (primes, cost) = best_of(&curve, &mut candidates);
    let mut definition = Definition {
        degrees: curve.degrees(),
        spared: curve
            .spared
            .iter()
            .map(|line| line.through.clone())
            .collect(),
        primes: primes
            .iter()
            .map(|own| (own.prime, own.discs as u64))
            .collect(),
    };
    definition.primes[0].1 = Discs::new(&curve, primes[0].prime)
        .up_to_symmetry(&curve)
        .all
        .len() as u64;
    let tables: f64 = primes
        .iter()
        .map(|own| Discs::cost(&curve, own.prime))
        .sum();
    let most_pages = tuning
        .page_prime
        .unwrap_or(definition.lattices().max(1) as u64);
    let pages = pages_for(search, cost, tuning).min(most_pages);
    Proposal::new(&definition, pages, cost + tables + cost::SET_UP.get())
}
