//! Shows that the terms of one sign outweigh the others throughout a box, after division by a monomial.
//!
//! Divided by xyz, x² + y² + z² = 3xyz is x/yz + y/xz + z/xy = 3. For t ≤ x ≤ y ≤ z ≤ B the left side is at most
//! 1/t + 1/t + B/t², so t is at most about √(B/3).
//!
//! Only sizes are added, multiplied and divided, so rounding errors stay relative, and every machine gets the same bits.

use num_traits::ToPrimitive;

use super::bits_in;
use crate::math::{CONSTANT, Exponents, MAX_VARIABLES, Multivariate, Span};

pub type Spans = [Span; MAX_VARIABLES];

/// More than the rounding errors of 200 factors and 5,000 terms on each side.
const MARGIN: f64 = 1.0 + 1e-11;
/// A product that overflows is at least this, and its reciprocal is still a normal number.
const HUGE: f64 = 1e300;
/// Of a longer sum, only the terms of the highest degrees are tried as divisors.
const MOST_DIVISORS: usize = 16;

/// For each variable, one bit for each other that is known to be at least as large.
#[derive(Debug, Clone, Default)]
pub struct Orders([u32; MAX_VARIABLES]);

impl Orders {
    pub fn add(&mut self, lower: usize, upper: usize) {
        let beyond = self.0[upper] | 1 << upper;
        for variable in bits_in(self.below(lower) | 1 << lower) {
            self.0[variable] |= beyond & !(1 << variable);
        }
    }

    pub fn above(&self, variable: usize) -> u32 {
        self.0[variable]
    }

    pub fn below(&self, variable: usize) -> u32 {
        (0..MAX_VARIABLES).fold(0, |bits, other| {
            bits | (self.0[other] >> variable & 1) << other
        })
    }

    /// An upper limit on |top/bottom|, for two monomials.
    fn greatest_ratio(&self, top: &Exponents, bottom: &Exponents, spans: &[Span]) -> f64 {
        let (mut excess, mut over, mut under) = ([0; MAX_VARIABLES], 0, 0);
        for variable in 0..spans.len() {
            excess[variable] = top[variable].abs_diff(bottom[variable]);
            over |= u32::from(top[variable] > bottom[variable]) << variable;
            under |= u32::from(top[variable] < bottom[variable]) << variable;
        }
        let (mut numerator, mut denominator) = (1.0, 1.0);
        for x in bits_in(over) {
            // For 0 < x ≤ y, the factor x/y is at most 1. The least such y leaves the most to cancel.
            while excess[x] > 0 && spans[x].low > 0.0 {
                let partners = bits_in(self.0[x] & under)
                    .filter(|&y| excess[y] > 0 && spans[y].low < spans[x].high);
                let Some(y) = partners.max_by_key(|&y| self.0[y].count_ones()) else {
                    break;
                };
                excess[x] -= 1;
                excess[y] -= 1;
            }
            (0..excess[x]).for_each(|_| numerator *= spans[x].abs().high);
        }
        for y in bits_in(under) {
            (0..excess[y]).for_each(|_| denominator = (denominator * spans[y].abs().low).min(HUGE));
        }
        numerator / denominator
    }
}

/// A polynomial that must be 0, or else not negative.
#[derive(Debug, Clone)]
pub struct Sum {
    /// By falling degree.
    terms: Vec<(Exponents, f64)>,
    is_equation: bool,
    pub variables: u32,
}

impl Sum {
    pub fn new(polynomial: &Multivariate, is_equation: bool) -> Sum {
        let terms = polynomial.0.iter();
        let mut terms = Vec::from_iter(
            terms.map(|(&exponents, c)| (exponents, c.to_f64().unwrap_or(f64::NAN))),
        );
        terms.sort_by_key(|(exponents, _)| std::cmp::Reverse(exponents.iter().sum::<u8>()));
        Sum {
            terms,
            is_equation,
            variables: polynomial.variable_bits(),
        }
    }

    pub fn divisors(&self) -> impl Iterator<Item = &Exponents> {
        let monomials = self.terms.iter().map(|term| &term.0).take(MOST_DIVISORS);
        monomials
            .filter(|&&exponents| exponents != CONSTANT)
            .chain([&CONSTANT])
    }

    /// True only if it fails at each tuple of the box that keeps the orders. Zero times infinity proves nothing.
    pub fn is_unbalanced(&self, divisor: &Exponents, spans: &[Span], orders: &Orders) -> bool {
        if (spans.iter().zip(divisor)).any(|(span, &exponent)| exponent > 0 && span.holds_zero()) {
            return false;
        }
        // Of the positive terms, and of the negative ones.
        let (mut least, mut most) = ([0.0; 2], [0.0; 2]);
        for (exponents, coefficient) in &self.terms {
            let (mut is_negative, mut has_both_signs) = (*coefficient < 0.0, false);
            for (span, _) in spans.iter().zip(exponents).filter(|(_, e)| *e % 2 == 1) {
                is_negative ^= span.low < 0.0;
                has_both_signs |= span.low < 0.0 && 0.0 < span.high;
            }
            let (side, size) = (usize::from(is_negative), coefficient.abs());
            let greatest = size * orders.greatest_ratio(exponents, divisor, spans);
            most[side] += greatest;
            match has_both_signs {
                true => most[1 - side] += greatest,
                false => {
                    least[side] += size.min(HUGE) / orders.greatest_ratio(divisor, exponents, spans)
                }
            }
        }
        least[1] > most[0] * MARGIN || self.is_equation && least[0] > most[1] * MARGIN
    }
}
