//! How the tuples of a form are spread over the codes of a modulus.
//!
//! Each variable is taken to be uniform modulo q, so a share only estimates the share in the box.
//! But the support is safe: a code with share zero does not occur, and only that decides what is
//! searched.

use num_bigint::BigInt;

use super::PrimePower;
use crate::crew::leave_if_dismissed;
use crate::math::big_residue;

/// The share of all tuples that has each code. A code that can occur has a positive share.
#[derive(Debug, Clone)]
pub struct Distribution {
    modulus: PrimePower,
    pub shares: Vec<f64>,
}

impl Distribution {
    pub fn empty(modulus: PrimePower) -> Distribution {
        let shares = vec![0.0; modulus.codes()];
        Distribution { modulus, shares }
    }

    /// Of the empty tuple, all of whose variables the prime divides.
    pub fn constant(value: &BigInt, modulus: PrimePower) -> Distribution {
        let mut point = Distribution::empty(modulus);
        point.shares[modulus.code(big_residue(value, modulus.value), true)] = 1.0;
        point
    }

    /// The safe stand-in for a distribution that is too costly to find.
    pub fn everything(modulus: PrimePower) -> Distribution {
        let mut all = Distribution::empty(modulus);
        for residue in 0..modulus.value {
            let share = 1.0 / modulus.value as f64;
            all.shares[modulus.code(residue, false)] += share;
            if residue.is_multiple_of(modulus.prime) {
                all.shares[modulus.code(residue, true)] += share / modulus.value as f64;
            }
        }
        all
    }

    /// The codes that occur, with their shares.
    pub fn support(&self) -> Vec<(usize, f64)> {
        let shares = self.shares.iter().copied().enumerate();
        shares.filter(|&(_, share)| share > 0.0).collect()
    }

    /// The distribution of the sum of two forms with no variable in common: the convolution.
    pub fn plus(&self, other: &Distribution) -> Distribution {
        leave_if_dismissed();
        let mut sum = Distribution::empty(self.modulus);
        let others = other.support();
        for (a, share) in self.support() {
            for &(b, other_share) in &others {
                sum.shares[self.modulus.join(a, b)] += share * other_share;
            }
        }
        sum
    }
}
