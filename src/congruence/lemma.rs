//! Conditions on primitive solutions that no congruence shows. docs/methods/sieve.md proves them.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{ToPrimitive, Zero};

use crate::equation::Equation;

/// A set of residues modulo 8, one bit each.
pub const ANY_RESIDUE: u8 = 0xff;
const MULTIPLE_OF_4: u8 = 0b0001_0001;
const MULTIPLE_OF_8: u8 = 0b0000_0001;
const ODD_OR_MULTIPLE_OF_8: u8 = 0b1010_1011;

/// The coefficients of four fourth powers that sum to zero, each with its variable's residues.
/// They decide what is admissible, so a change needs a new definition of pages.
const TABLE: [[(i64, u8); 4]; 2] = [
    [
        (1, ANY_RESIDUE),
        (2, MULTIPLE_OF_4),
        (-1, ANY_RESIDUE),
        (-4, MULTIPLE_OF_8),
    ],
    [
        (1, ODD_OR_MULTIPLE_OF_8),
        (1, ODD_OR_MULTIPLE_OF_8),
        (1, ODD_OR_MULTIPLE_OF_8),
        (-1, ANY_RESIDUE),
    ],
];

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Lemma {
    /// For each variable, the residues modulo 8 that it can have.
    pub residues: Vec<u8>,
    pub statement: String,
}

impl Lemma {
    /// What a claim has to name.
    pub fn statements(used: Option<&Lemma>) -> Vec<String> {
        Vec::from_iter(used.map(|lemma| lemma.statement.clone()))
    }

    pub fn of(equation: &Equation) -> Option<Lemma> {
        let coefficients = Lemma::quartic_coefficients(equation)?;
        let matching = |row: &[(i64, u8); 4], sign: i64| {
            let mut unused = row.to_vec();
            let take = |&coefficient: &i64| {
                let place = unused.iter().position(|&(c, _)| c * sign == coefficient)?;
                Some(unused.swap_remove(place).1)
            };
            coefficients.iter().map(take).collect::<Option<Vec<u8>>>()
        };
        let residues = (TABLE.iter()).find_map(|row| matching(row, 1).or(matching(row, -1)))?;
        let claims: Vec<String> = (residues.iter().zip(equation.variables()))
            .filter_map(|(&set, name)| match set {
                MULTIPLE_OF_4 => Some(format!("4 divides {name}")),
                MULTIPLE_OF_8 => Some(format!("8 divides {name}")),
                ODD_OR_MULTIPLE_OF_8 => Some(format!("{name} is odd or a multiple of 8")),
                _ => None,
            })
            .collect();
        Some(Lemma {
            residues,
            statement: format!("in a primitive solution {}", claims.join(" and ")),
        })
    }

    /// The coprime coefficients, by variable, if the equation is a sum of four fourth powers.
    pub fn quartic_coefficients(equation: &Equation) -> Option<[i64; 4]> {
        let parts = equation.parts();
        let is_diagonal = parts.len() == 4
            && equation.variables().len() == 4
            && equation.terms().len() == 4
            && parts.iter().all(|part| part.terms.len() == 1);
        if !is_diagonal || equation.homogeneous_degree() != Some(4) {
            return None;
        }
        let leading = || parts.iter().map(|part| &part.terms[0].coefficient);
        let content = leading().fold(BigInt::zero(), |gcd, c| gcd.gcd(c));
        let coprime: Option<Vec<i64>> = leading().map(|c| (c / &content).to_i64()).collect();
        coprime?.try_into().ok()
    }
}
