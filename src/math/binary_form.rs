//! Homogeneous polynomials in two variables, exactly and modulo a number.

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::modular::{big_residue, mul_mod};
use super::roots::value_at;

/// The i-th coefficient is that of pⁱ·qⁿ⁻ⁱ, at the point (p, q).
#[derive(Debug, Clone)]
pub struct BinaryForm(pub Vec<BigInt>);

/// Its coefficients modulo a number below 2⁶³.
pub struct BinaryFormModulo {
    pub coefficients: Vec<u64>,
    modulus: u64,
}

impl BinaryForm {
    pub fn degree(&self) -> usize {
        self.0.len() - 1
    }

    /// The polynomial in p at this q.
    pub fn at_second(&self, q: i128) -> Vec<BigInt> {
        let (mut coefficients, mut power) = (self.0.clone(), BigInt::from(1));
        for c in coefficients.iter_mut().rev().skip(1) {
            power *= q;
            *c *= &power;
        }
        coefficients
    }

    pub fn value(&self, point @ [p, q]: [i128; 2]) -> BigInt {
        (self.narrow_value(point)).map_or_else(|| value_at(&self.at_second(q), p), BigInt::from)
    }

    /// By Horner's rule in p; `None` if a step overflows.
    fn narrow_value(&self, [p, q]: [i128; 2]) -> Option<i128> {
        let (leading, lower) = self.0.split_last()?;
        let (mut sum, mut power) = (leading.to_i128()?, 1i128);
        for c in lower.iter().rev() {
            power = power.checked_mul(q)?;
            sum = (sum.checked_mul(p)?).checked_add(c.to_i128()?.checked_mul(power)?)?;
        }
        Some(sum)
    }

    pub fn modulo(&self, modulus: u64) -> BinaryFormModulo {
        BinaryFormModulo {
            coefficients: self.0.iter().map(|c| big_residue(c, modulus)).collect(),
            modulus,
        }
    }

    /// The coefficients of the form at (scales[0]·p, scales[1]·q).
    pub fn scaled(&self, scales: [f64; 2]) -> Vec<f64> {
        let scaled = |(i, c): (usize, &BigInt)| {
            (0..self.degree()).fold(c.to_f64().unwrap_or(f64::NAN), |product, k| {
                product * scales[usize::from(k >= i)]
            })
        };
        self.0.iter().enumerate().map(scaled).collect()
    }
}

impl BinaryFormModulo {
    /// At residues.
    pub fn value(&self, [p, q]: [u64; 2]) -> u64 {
        let (mut sum, mut power) = (0, 1);
        for &c in self.coefficients.iter().rev() {
            sum = (mul_mod(sum, p, self.modulus) + mul_mod(c, power, self.modulus)) % self.modulus;
            power = mul_mod(power, q, self.modulus);
        }
        sum
    }
}
