//! Moduli at which an equation has no solution.

use super::Reduced;
use super::distribution::Distribution;
use super::modulus::Modulus;
use super::shape::Pattern;
use super::summand::Summand;
use crate::math::{powers_up_to, primes_up_to};
use crate::problem::Congruences;

/// Every search tries the prime powers within these limits, at up to q² steps for each part and
/// modulus q. Missing an obstruction costs time but no solution: the search then finds nothing.
const HIGHEST_PRIME: u64 = 100;
const HIGHEST_POWER: u64 = 256;

/// The least small modulus that allows no solution (no primitive one, if only those count).
pub fn find_obstruction(reduced: &Reduced) -> Option<u64> {
    if reduced.search.congruences() == Congruences::None {
        return None;
    }
    let without_lemma = Reduced {
        lemma: None,
        ..reduced.clone()
    };
    primes_up_to(HIGHEST_PRIME)
        .flat_map(|prime| powers_up_to(prime, reduced.power_limit(prime, HIGHEST_POWER)))
        .filter(|&q| !is_soluble(&without_lemma, None, reduced.modulus(q)))
        .min()
}

/// False only if no solution with this pattern exists modulo `modulus`.
pub fn is_soluble(reduced: &Reduced, pattern: Option<&Pattern>, modulus: Modulus) -> bool {
    let mut sum = Distribution::constant(reduced.search.equation().constant(), modulus);
    for part in 0..reduced.parts().len() {
        let summand = Summand::new(reduced, part, false, Pattern::of_part(pattern, part));
        sum = sum.plus(&summand.form.distribution(modulus));
    }
    sum.shares[modulus.code(0, false)] > 0.0
}
