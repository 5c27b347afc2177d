//! The Chinese remainder theorem. Moduli are coprime, and their product is below 2⁶³.

use super::modular::{inverse_mod, mul_mod};

/// Two moduli m and n, for joining many pairs of residues with one inversion.
#[derive(Debug, Clone, Copy)]
pub struct CoprimeModuli {
    m: u64,
    n: u64,
    /// Of m modulo n.
    inverse: u64,
}

impl CoprimeModuli {
    #[inline]
    pub fn new(m: u64, n: u64) -> CoprimeModuli {
        let inverse = inverse_mod(m % n, n);
        CoprimeModuli { m, n, inverse }
    }

    /// The number below m·n that is a modulo m and b modulo n, for a < m and b < n.
    #[inline]
    pub fn join(self, a: u64, b: u64) -> u64 {
        a + self.m * mul_mod(b + self.n - a % self.n, self.inverse, self.n)
    }
}

/// [`CoprimeModuli::join`] for a single pair. The easy cases need no inversion.
#[inline]
pub fn chinese((a, m): (u64, u64), (b, n): (u64, u64)) -> u64 {
    match (m, n) {
        (1, _) => b,
        (_, 1) => a,
        _ if a == b => a,
        _ => CoprimeModuli::new(m, n).join(a, b),
    }
}

/// The number below `product` that is 1 modulo `factor` and 0 modulo the rest of the product. Residues modulo
/// several factors are joined by adding them up, each times this number.
#[inline]
pub fn idempotent(factor: u64, product: u64) -> u64 {
    let rest = product / factor;
    rest * inverse_mod(rest % factor, factor)
}
