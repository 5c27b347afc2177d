//! Bounds on the values of a polynomial and on a root, for real numbers in floating point.
//!
//! They use only +, −, × and ÷, so every machine gets the same bits. Stored pages of two forms depend on those
//! bits: a change to any result needs a new definition of pages.

use super::polynomial::shift;

/// Rounding moves the value of a polynomial by less than 5·10⁻¹⁵ of the sizes of its terms.
const ROUNDING: f64 = 2e-14;
/// The radius of an interval is widened by this share, which is far more than its rounding error.
const MARGIN: f64 = 1e-9;

/// Holds the values of a polynomial from `low` to `high`: its Taylor expansion at the centre bounds them.
/// The coefficients go by rising degree.
pub fn enclose_values(coefficients: &[f64], (low, high): (f64, f64)) -> (f64, f64) {
    let centre = (low + high) / 2.0;
    let radius = (high - centre).max(centre - low) * (1.0 + MARGIN);
    let mut shifted = coefficients.to_vec();
    shift(&mut shifted, |higher| centre * higher);
    let size = |coefficients: &[f64], x: f64| {
        (coefficients.iter().rev()).fold(0.0, |sum, c| sum * x + c.abs())
    };
    let spread =
        radius * size(&shifted[1..], radius) + ROUNDING * size(coefficients, centre.abs() + radius);
    (shifted[0] - spread, shifted[0] + spread)
}

/// Two close numbers between which the root of a number from 0 to 1 lies. It decides the bits one by one.
pub fn enclose_root(value: f64, degree: usize) -> (f64, f64) {
    let power = |x: f64| (1..degree).fold(x, |power, _| power * x);
    let mut bits = 0;
    for bit in (38..62).rev() {
        if power(f64::from_bits(bits | 1 << bit)) <= value {
            bits |= 1 << bit;
        }
    }
    (f64::from_bits(bits), f64::from_bits(bits + (1 << 38)))
}
