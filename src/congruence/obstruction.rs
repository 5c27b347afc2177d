//! Moduli at which an equation has no solution.

use super::Trimmed;
use super::distribution::Distribution;
use super::modulus::PrimePower;
use super::shape::Pattern;
use super::summand::Summand;
use crate::math::{powers_up_to, primes_up_to};
use crate::problem::Congruences;

/// Every search tries the prime powers within these limits, at up to q² steps for each part and
/// modulus q. Missing an obstruction costs time but no solution: the search then finds nothing.
const HIGHEST_PRIME: u64 = 100;
const HIGHEST_POWER: u64 = 256;

/// The least small modulus that allows no solution (no primitive one, if only those count).
pub fn find_obstruction(trimmed: &Trimmed) -> Option<u64> {
    if trimmed.search.congruences() == Congruences::None {
        return None;
    }
    let without_lemma = Trimmed {
        lemma: None,
        ..trimmed.clone()
    };
    primes_up_to(HIGHEST_PRIME)
        .flat_map(|prime| powers_up_to(prime, trimmed.power_limit(prime, HIGHEST_POWER)))
        .filter(|&q| !is_soluble(&without_lemma, None, trimmed.modulus(q)))
        .min()
}

/// False only if no solution with this pattern exists modulo `modulus`.
pub fn is_soluble(trimmed: &Trimmed, pattern: Option<&Pattern>, modulus: PrimePower) -> bool {
    let mut sum = Distribution::constant(trimmed.search.equation().constant(), modulus);
    for part in 0..trimmed.parts().len() {
        let summand = Summand::new(trimmed, part, false, Pattern::of_part(pattern, part));
        sum = sum.plus(&summand.form.distribution(modulus));
    }
    sum.shares[modulus.code(0, false)] > 0.0
}
