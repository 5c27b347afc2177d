//! A form without its repeated factors.
//!
//! If F is the product of the powers Pᵉ, then the gcd of F and its derivatives is that of the Pᵉ⁻¹. It is guessed as Char,
//! Geddes and Gonnet do: put in a huge number for each variable, take the gcd of the integers, and read its digits as
//! coefficients. A guess is used only if it divides them all, and F over any such divisor has the zeros of F.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::multivariate::{CONSTANT, Exponents, Multivariate};

/// Of the integers whose gcd is taken. That takes a second at this size.
const MOST_BITS: u64 = 300_000;
/// The bits that a digit has to spare in each attempt, for a factor that the integers share by chance.
const SPARE_BITS: [u64; 2] = [24, 100];

/// A form with the same zeros, and coefficients without a common factor. Unless it is very large, it is squarefree.
pub fn without_repeated_factors(form: &Multivariate) -> Multivariate {
    let (common, last) = (
        form.common_monomial(),
        form.variable_bits().max(1).ilog2() as usize,
    );
    let affine = primitive(form.over_monomial(common).with_value(last, &BigInt::one()));
    let derivatives = (0..last).map(|variable| affine.derivative(variable));
    let all = Vec::from_iter(derivatives.chain([affine.clone()]));
    let quotient = SPARE_BITS.iter().find_map(|spare| {
        let guess = primitive(guessed_gcd(&all, spare + u64::from(form.degree()))?);
        let quotients: Option<Vec<_>> = all
            .iter()
            .map(|own| exact_quotient(own.clone(), &guess))
            .collect();
        quotients?.pop()
    });
    let reduced = quotient.unwrap_or(affine);
    let variables = Multivariate::monomial(common.map(|exponent| exponent.min(1)), BigInt::one());
    reduced
        .homogenised(last, reduced.degree())
        .times(&variables)
}

fn primitive(mut polynomial: Multivariate) -> Multivariate {
    let content = polynomial.content();
    polynomial.0.values_mut().for_each(|own| *own /= &content);
    polynomial
}

fn guessed_gcd(all: &[Multivariate], spare_bits: u64) -> Option<Multivariate> {
    let coefficients = all.iter().flat_map(|own| own.0.values());
    let Some(variable) = (all.iter().map(Multivariate::variable_bits).max()?).checked_ilog2()
    else {
        let gcd = coefficients.fold(BigInt::ZERO, |gcd, own| gcd.gcd(own));
        return Some(Multivariate::monomial(CONSTANT, gcd));
    };
    let variable = variable as usize;
    let degree = all.iter().map(|own| own.degree_in(variable)).max()?;
    let base: BigInt = (coefficients.map(BigInt::abs).max()? << spare_bits) + 1_000_003;
    (base.bits() * u64::from(degree) <= MOST_BITS).then_some(())?;
    let values = Vec::from_iter(all.iter().map(|own| own.with_value(variable, &base)));
    let (mut gcd, half) = (Multivariate::default(), &base / 2);
    for (mut exponents, mut value) in guessed_gcd(&values, spare_bits)?.0 {
        while !value.is_zero() {
            (exponents[variable] <= degree).then_some(())?;
            let (rest, digit) = BigInt::div_mod_floor(&(value + &half), &base);
            gcd.0
                .extend(Multivariate::monomial(exponents, digit - &half).0);
            (value, exponents[variable]) = (rest, exponents[variable] + 1);
        }
    }
    Some(gcd)
}

/// Long division by leading terms; `None` if it leaves a remainder.
fn exact_quotient(mut rest: Multivariate, divisor: &Multivariate) -> Option<Multivariate> {
    let (lead, lead_coefficient) = divisor.0.last_key_value()?;
    let (mut quotient, degree) = (Multivariate::default(), rest.degree());
    while let Some((top, coefficient)) = rest.0.last_key_value() {
        let (factor, remainder) = coefficient.div_rem(lead_coefficient);
        (remainder.is_zero() && top.iter().zip(lead).all(|(top, lead)| top >= lead))
            .then_some(())?;
        let exponents: Exponents = std::array::from_fn(|v| top[v] - lead[v]);
        (u32::from(exponents.iter().sum::<u8>()) + divisor.degree() <= degree).then_some(())?;
        rest.add_multiple(divisor, exponents, &-&factor);
        quotient.0.insert(exponents, factor);
    }
    Some(quotient)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_factor_is_left_once() {
        let mut rng = fastrand::Rng::with_seed(3);
        for _ in 0..60 {
            let one = || Multivariate::monomial(CONSTANT, BigInt::one());
            let (mut whole, mut expected) = (one(), one());
            for degree in 1..=rng.u8(1..4) {
                let mut factor = Multivariate::default();
                for (i, j) in (0..=degree).flat_map(|i| (0..=degree - i).map(move |j| (i, j))) {
                    let mut exponents = CONSTANT;
                    exponents[..3].copy_from_slice(&[i, j, degree - i - j]);
                    factor.add_multiple(&one(), exponents, &rng.i32(-999..999).into());
                }
                expected = primitive(expected.times(&factor));
                whole = (0..rng.u8(1..4)).fold(whole, |product, _| product.times(&factor));
            }
            let reduced = without_repeated_factors(&whole);
            assert_eq!(reduced.times(&reduced), expected.times(&expected));
        }
    }
}
