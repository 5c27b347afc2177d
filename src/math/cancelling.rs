//! When two like powers cancel.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

/// The coprime x and y > 0 with a·xⁿ + b·yⁿ = 0, and x > 0 if n is even. `None` if there are none, or if a or b is 0.
pub fn cancelling_bases(a: &BigInt, b: &BigInt, n: u32) -> Option<[BigInt; 2]> {
    if a.is_zero() || b.is_zero() {
        return None;
    }
    let (top, bottom) = BigRational::new(-b, a.clone()).into_raw();
    let root = |power: BigInt| {
        let root = (n % 2 == 1 || power.is_positive()).then(|| power.nth_root(n))?;
        (root.pow(n) == power).then_some(root)
    };
    Some([root(top)?, root(bottom)?])
}
