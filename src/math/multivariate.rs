//! Sums and products of polynomials in several variables.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;

use super::term::Term;

pub const MAX_VARIABLES: usize = 12;

/// One for each variable. The reader's limit on the degree is so low that the sum of two fits.
pub type Exponents = [u8; MAX_VARIABLES];
pub const CONSTANT: Exponents = [0; MAX_VARIABLES];

/// The coefficient of each monomial. None is zero.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Multivariate(pub BTreeMap<Exponents, BigInt>);

impl Multivariate {
    pub fn monomial(exponents: Exponents, coefficient: BigInt) -> Multivariate {
        let term = (!coefficient.is_zero()).then_some((exponents, coefficient));
        Multivariate(term.into_iter().collect())
    }

    pub fn variable(index: usize) -> Multivariate {
        Multivariate::monomial(std::array::from_fn(|v| u8::from(v == index)), 1.into())
    }

    /// No two of the terms are alike.
    pub fn from_terms(terms: &[Term]) -> Multivariate {
        let padded =
            |term: &Term| std::array::from_fn(|v| term.exponents.get(v).map_or(0, |&e| e as u8));
        let entry = |term: &Term| (padded(term), term.coefficient.clone());
        Multivariate(terms.iter().map(entry).collect())
    }

    /// By falling exponents, with an exponent for each of so many variables.
    pub fn into_terms(self, variables: usize) -> Vec<Term> {
        let term = |(exponents, coefficient): (Exponents, BigInt)| Term {
            coefficient,
            exponents: exponents[..variables].iter().map(|&e| e.into()).collect(),
        };
        self.0.into_iter().rev().map(term).collect()
    }

    pub fn degree(&self) -> u32 {
        let degree = |exponents: &Exponents| exponents.iter().map(|&e| u32::from(e)).sum();
        self.0.keys().map(degree).max().unwrap_or(0)
    }

    /// One bit for each variable that occurs.
    pub fn variable_bits(&self) -> u32 {
        let all = (self.0.keys()).fold(CONSTANT, |all, own| {
            std::array::from_fn(|v| all[v] | own[v])
        });
        (0..MAX_VARIABLES).fold(0, |bits, v| bits | u32::from(all[v] > 0) << v)
    }

    pub fn degree_in(&self, variable: usize) -> u8 {
        self.0.keys().map(|own| own[variable]).max().unwrap_or(0)
    }

    /// Its value, if it has no variable.
    pub fn as_constant(&self) -> Option<BigInt> {
        (self.degree() == 0).then(|| self.0.values().sum())
    }

    /// The gcd of its coefficients.
    pub fn content(&self) -> BigInt {
        self.0.values().fold(BigInt::ZERO, |gcd, own| gcd.gcd(own))
    }

    /// The greatest monomial that divides it.
    pub fn common_monomial(&self) -> Exponents {
        std::array::from_fn(|v| self.0.keys().map(|own| own[v]).min().unwrap_or(0))
    }

    /// Divided by a monomial that divides it.
    pub fn over_monomial(&self, divisor: Exponents) -> Multivariate {
        let lowered = |own: &Exponents| std::array::from_fn(|v| own[v] - divisor[v]);
        Multivariate(
            self.0
                .iter()
                .map(|(own, c)| (lowered(own), c.clone()))
                .collect(),
        )
    }

    /// As a polynomial in one variable, by rising degree.
    pub fn coefficients_in(&self, variable: usize) -> Vec<Multivariate> {
        let mut all = vec![Multivariate::default(); usize::from(self.degree_in(variable)) + 1];
        for (&(mut exponents), coefficient) in &self.0 {
            let degree = std::mem::take(&mut exponents[variable]);
            all[usize::from(degree)]
                .0
                .insert(exponents, coefficient.clone());
        }
        all
    }

    /// With powers of `variable` that bring each term to this degree.
    pub fn homogenised(&self, variable: usize, degree: u32) -> Multivariate {
        let raised = |(&(mut exponents), coefficient): (&Exponents, &BigInt)| {
            exponents[variable] += degree as u8 - exponents.iter().sum::<u8>();
            (exponents, coefficient.clone())
        };
        Multivariate(self.0.iter().map(raised).collect())
    }

    pub fn derivative(&self, variable: usize) -> Multivariate {
        let terms = self
            .0
            .iter()
            .filter(|(exponents, _)| exponents[variable] > 0);
        let lowered = |(&(mut exponents), coefficient): (&Exponents, &BigInt)| {
            exponents[variable] -= 1;
            (exponents, coefficient * (exponents[variable] + 1))
        };
        Multivariate(terms.map(lowered).collect())
    }

    pub fn value_at(&self, values: &[BigInt]) -> BigInt {
        let terms = self.0.iter().map(|(exponents, coefficient)| {
            let powers = values.iter().zip(exponents).filter(|power| *power.1 > 0);
            powers.fold(coefficient.clone(), |product, (value, &exponent)| {
                product * value.pow(exponent.into())
            })
        });
        terms.sum()
    }

    /// With a number in place of a variable.
    pub fn with_value(&self, variable: usize, value: &BigInt) -> Multivariate {
        let mut terms: BTreeMap<Exponents, BigInt> = BTreeMap::new();
        for (&(mut exponents), coefficient) in &self.0 {
            let exponent = std::mem::take(&mut exponents[variable]);
            *terms.entry(exponents).or_default() +=
                (0..exponent).fold(coefficient.clone(), |c, _| c * value);
        }
        terms.retain(|_, coefficient| !coefficient.is_zero());
        Multivariate(terms)
    }

    /// Adds `other`, times the monomial with these exponents and the coefficient `factor`.
    pub fn add_multiple(&mut self, other: &Multivariate, exponents: Exponents, factor: &BigInt) {
        for (own, coefficient) in &other.0 {
            let monomial = std::array::from_fn(|v| own[v] + exponents[v]);
            let sum = self.0.entry(monomial).or_default();
            *sum += coefficient * factor;
            if sum.is_zero() {
                self.0.remove(&monomial);
            }
        }
    }

    pub fn times(&self, other: &Multivariate) -> Multivariate {
        let mut product = Multivariate::default();
        for (&exponents, coefficient) in &self.0 {
            product.add_multiple(other, exponents, coefficient);
        }
        product
    }

    /// After a linear change of two variables: variable `pair[i]` is replaced by `rows[i][0]` times the first of
    /// the pair plus `rows[i][1]` times the second.
    pub fn with_pair_replaced(&self, pair: [usize; 2], rows: [[i128; 2]; 2]) -> Multivariate {
        let powers = rows.map(|row| {
            let mut linear = Multivariate::default();
            for (v, factor) in pair.into_iter().zip(row) {
                linear.add_multiple(&Multivariate::variable(v), CONSTANT, &factor.into());
            }
            let one = Multivariate::monomial(CONSTANT, 1.into());
            let all = std::iter::successors(Some(one), |power| Some(power.times(&linear)));
            Vec::from_iter(all.take(self.degree() as usize + 1))
        });
        let mut sum = Multivariate::default();
        for (&(mut others), coefficient) in &self.0 {
            let [i, j] = pair.map(|v| usize::from(std::mem::take(&mut others[v])));
            sum.add_multiple(&powers[0][i].times(&powers[1][j]), others, coefficient);
        }
        sum
    }
}
