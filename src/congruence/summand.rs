//! A part as it stands on one side of a case.

use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::Signed;

use super::Trimmed;
use super::distribution::Distribution;
use super::lemma::ANY_RESIDUE;
use super::modulus::PrimePower;
use crate::equation::Term;
use crate::math::{PolynomialModulo, mul_mod, residue};
use crate::problem::Filter;

/// A part in k variables has qᵏ tuples modulo q. If k > 1 and they are more than this, it is taken
/// to reach every residue. That keeps planning quick, and can only lose a saving. It decides which
/// residues are admissible, so another value needs a new definition of pages.
const MOST_RESIDUE_TUPLES: u64 = 1 << 14;

#[derive(Debug, Clone)]
pub struct Summand {
    /// Indices into the equation's variables.
    pub variables: Vec<usize>,
    /// The form is written in the negatives of those variables.
    pub flipped: bool,
    pub form: SummandForm,
    /// For each variable, the values that conditions leave.
    pub filters: Vec<Option<Arc<Filter>>>,
}

/// Two summands with equal forms take the same values in the same way.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SummandForm {
    /// With one exponent for each of the summand's own variables.
    pub terms: Vec<Term>,
    pub ranges: Vec<(i128, i128)>,
    /// What a lemma allows each variable modulo 8. These sets are closed under negation.
    residues: Vec<u8>,
    /// A prime, and whether it divides all the variables in this case.
    divisibility: Option<Divisibility>,
}

/// What a case demands of one part: that `prime` divides all its variables, or that it does not.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Divisibility {
    pub prime: u64,
    pub divides_all: bool,
}

impl Summand {
    pub fn new(
        trimmed: &Trimmed,
        part: usize,
        negated: bool,
        divisibility: Option<Divisibility>,
    ) -> Summand {
        let part = &trimmed.parts()[part];
        let variables = part.variables.clone();
        let mut terms: Vec<Term> = (part.terms.iter())
            .map(|term| Term {
                coefficient: &term.coefficient * if negated { -1 } else { 1 },
                exponents: variables.iter().map(|&v| term.exponents[v]).collect(),
            })
            .collect();
        terms.sort_by(|a, b| a.exponents.cmp(&b.exponents));
        let mut ranges: Vec<_> = variables.iter().map(|&v| trimmed.ranges[v]).collect();

        // Writing −x³ as (−x)³ lets equal forms be recognised. Ids depend on this choice, so another
        // rule needs a new definition of pages.
        let is_odd = |term: &Term| term.degree() % 2 == 1;
        let leading_odd = terms.iter().rfind(|term| is_odd(term));
        let flipped = leading_odd.is_some_and(|term| term.coefficient.is_negative());
        if flipped {
            for term in terms.iter_mut().filter(|term| is_odd(term)) {
                term.coefficient *= -1;
            }
            for range in &mut ranges {
                *range = (-range.1, -range.0);
            }
        }
        let allowed = |&v: &usize| (trimmed.lemma.as_ref()).map_or(ANY_RESIDUE, |l| l.residues[v]);
        let form = SummandForm {
            terms,
            ranges,
            residues: variables.iter().map(allowed).collect(),
            divisibility,
        };
        Summand {
            filters: variables
                .iter()
                .map(|&v| trimmed.search.filter(v).cloned())
                .collect(),
            variables,
            flipped,
            form,
        }
    }

    /// About the share of its tuples that its filters keep.
    pub fn kept_share(&self) -> f64 {
        self.filters
            .iter()
            .flatten()
            .map(|filter| filter.share)
            .product()
    }
}

impl SummandForm {
    pub fn tuples(&self) -> f64 {
        let lengths = self.ranges.iter().map(|range| range.1 - range.0 + 1);
        lengths.map(|length| length as f64).product()
    }

    pub fn evaluate(&self, tuple: &[i128]) -> BigInt {
        self.terms.iter().map(|term| term.evaluate(tuple)).sum()
    }

    /// Whether the modulus's prime divides every variable. `None` if the case's pattern or a lemma
    /// rules the tuple out.
    pub fn divisible_if_allowed(&self, tuple: &[i128], modulus: PrimePower) -> Option<bool> {
        let divisible = tuple.iter().all(|&x| residue(x, modulus.prime) == 0);
        let mut allowed = tuple.iter().zip(&self.residues);
        let barred = self.divisibility
            == Some(Divisibility {
                prime: modulus.prime,
                divides_all: !divisible,
            })
            || modulus.value.is_multiple_of(8) && allowed.any(|(x, set)| set >> (x & 7) & 1 == 0);
        (!barred).then_some(divisible)
    }

    pub fn distribution(&self, modulus: PrimePower) -> Distribution {
        let q = modulus.value;
        let count = q.saturating_pow(self.ranges.len() as u32);
        if count > MOST_RESIDUE_TUPLES.max(q) {
            return Distribution::everything(modulus);
        }
        let form = PolynomialModulo::new(&self.terms, q);
        let mut distribution = Distribution::empty(modulus);
        let (mut tuple, mut coefficients) = (vec![0; self.ranges.len()], Vec::new());
        // What `divisible_if_allowed` sees of a variable: its residue modulo 8, or whether an odd prime divides it.
        let kind_of = |x: u64| {
            if modulus.prime == 2 {
                x % 8
            } else {
                (x % modulus.prime).min(1)
            }
        };
        let kinds = Vec::from_iter((0..q).map(|x| kind_of(x) as usize));
        for mut line in 0..count / q {
            for x in &mut tuple[1..] {
                (*x, line) = ((line % q).into(), line / q);
            }
            let divisible: [Option<bool>; 8] = std::array::from_fn(|kind| {
                tuple[0] = kind as i128;
                self.divisible_if_allowed(&tuple, modulus)
            });
            form.coefficients_in(0, &tuple, &mut coefficients);
            for (value, &kind) in values_from_zero(&coefficients, q).zip(&kinds) {
                if let Some(divisible) = divisible[kind] {
                    distribution.shares[modulus.code(value, divisible)] += 1.0 / count as f64;
                }
            }
        }
        distribution
    }
}

/// The values of a polynomial at 0, 1, 2, … modulo q. Its table of differences needs only additions.
fn values_from_zero(coefficients: &[u64], q: u64) -> impl Iterator<Item = u64> + use<> {
    let value = |x: u64| (coefficients.iter().rev()).fold(0, |sum, c| (mul_mod(sum, x, q) + c) % q);
    let mut differences = Vec::from_iter((0..coefficients.len() as u64).map(value));
    for order in 1..differences.len() {
        for place in (order..differences.len()).rev() {
            differences[place] = (differences[place] + q - differences[place - 1]) % q;
        }
    }
    std::iter::repeat_with(move || {
        let value = differences[0];
        for place in 1..differences.len() {
            let sum = differences[place - 1] + differences[place];
            differences[place - 1] = sum.min(sum.wrapping_sub(q));
        }
        value
    })
}
