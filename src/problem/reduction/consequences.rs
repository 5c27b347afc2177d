//! Equations that follow from others: sums of their multiples, and resultants.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use num_traits::Zero;

use super::quotient::Quotient;
use crate::equation::MAX_SYSTEM_TERMS;
use crate::math::{CONSTANT, Exponents, MAX_VARIABLES, Multivariate, Row, cancelled, echelon};

/// Of Sylvester's matrix. Its determinant takes up to 2ⁿ·n products.
const MOST_RESULTANT_ROWS: usize = 10;

/// An equivalent system. If some combination of the equations is linear or constant, it has all such
/// combinations. Otherwise its equations have as few terms as steps between two of them can reach.
pub fn simplified(equations: &[Multivariate]) -> Vec<Multivariate> {
    let degree = |exponents: &Exponents| exponents.iter().map(|&e| u32::from(e)).sum::<u32>();
    let monomials = equations.iter().flat_map(|equation| equation.0.keys());
    let monomials = BTreeSet::from_iter(monomials.map(|own| Reverse((degree(own), *own))));
    let monomials = Vec::from_iter(monomials.into_iter().map(|Reverse((_, own))| own));
    let row_of = |equation: &Multivariate| {
        let coefficient = |monomial| equation.0.get(monomial).cloned().unwrap_or_default();
        Row::from_iter(monomials.iter().map(coefficient))
    };
    let polynomial = |row: &Row| {
        let terms = monomials.iter().copied().zip(row.iter().cloned());
        Multivariate(terms.filter(|term| !term.1.is_zero()).collect())
    };
    let rows = Vec::from_iter(equations.iter().map(row_of));
    let reduced = echelon(rows.clone());
    if reduced.iter().any(|row| polynomial(row).degree() <= 1) {
        return reduced.iter().map(polynomial).collect();
    }
    let total = |rows: &[Row]| rows.iter().map(terms_in).sum::<usize>();
    // It would take long to shorten rows that have filled up.
    let other = (total(&reduced) <= MAX_SYSTEM_TERMS).then(|| sparse(reduced));
    let own = sparse(rows);
    let other = other.filter(|other| other.len() < own.len() || total(other) < total(&own));
    other.unwrap_or(own).iter().map(polynomial).collect()
}

fn terms_in(row: &Row) -> usize {
    row.iter().filter(|entry| !entry.is_zero()).count()
}

fn sparse(mut rows: Vec<Row>) -> Vec<Row> {
    let shorter = |rows: &[Row], place: usize| {
        let row = &rows[place];
        let pivots = (0..rows.len()).filter(|&other| other != place);
        let mut sums = pivots.map(|other| &rows[other]).flat_map(|pivot| {
            let shared = (0..row.len()).filter(|&c| !row[c].is_zero() && !pivot[c].is_zero());
            shared.map(|column| cancelled(row, pivot, column))
        });
        Some((place, sums.find(|sum| terms_in(sum) < terms_in(row))?))
    };
    while let Some((place, row)) = (0..rows.len()).find_map(|place| shorter(&rows, place)) {
        rows[place] = row;
    }
    rows.retain(|row| terms_in(row) > 0);
    rows
}

pub fn occurring(polynomial: &Multivariate) -> Vec<usize> {
    let occurs = |&variable: &usize| polynomial.0.keys().any(|own| own[variable] > 0);
    (0..MAX_VARIABLES).filter(occurs).collect()
}

/// For the first two equations in the same two variables that have small resultants other than 0, an equation
/// in each variable alone.
pub fn resultants(equations: &[Multivariate]) -> Vec<Multivariate> {
    let pairs = (0..equations.len()).flat_map(|j| (0..j).map(move |i| (i, j)));
    let mut found = pairs.filter_map(|(i, j)| {
        let (f, g, variables) = (&equations[i], &equations[j], occurring(&equations[i]));
        (variables.len() == 2 && variables == occurring(g)).then_some(())?;
        let each = variables.iter().filter_map(|&v| resultant(f, g, v));
        Some(Vec::from_iter(each.filter(|own| !own.0.is_empty())))
    });
    found.find(|both| !both.is_empty()).unwrap_or_default()
}

/// The determinant of Sylvester's matrix. It is u·f + v·g for some polynomials u and v, and lacks the variable.
fn resultant(f: &Multivariate, g: &Multivariate, variable: usize) -> Option<Multivariate> {
    let coefficients = |polynomial: &Multivariate| {
        let mut by_power: Vec<Multivariate> = Vec::new();
        for (&(mut exponents), coefficient) in &polynomial.0 {
            let power = usize::from(std::mem::take(&mut exponents[variable]));
            by_power.resize(by_power.len().max(power + 1), Multivariate::default());
            by_power[power].0.insert(exponents, coefficient.clone());
        }
        Vec::from_iter(by_power.into_iter().map(Quotient::from))
    };
    let (f, g) = (coefficients(f), coefficients(g));
    (f.len() + g.len() - 2 <= MOST_RESULTANT_ROWS).then_some(())?;
    let rows = (0..g.len() - 1).map(|shift| (shift, &f));
    let rows = rows.chain((0..f.len() - 1).map(|shift| (shift, &g)));
    // The minor of the rows so far in each set of columns, which has a bit for each.
    let mut minors = BTreeMap::from([(0u32, Quotient::constant(1))]);
    for (shift, entries) in rows {
        for (columns, minor) in std::mem::take(&mut minors) {
            for (column, entry) in (shift..).zip(entries) {
                if columns >> column & 1 == 0 {
                    let larger = minors.entry(columns | 1 << column);
                    let sum = larger.or_insert_with(|| Quotient::constant(0));
                    let is_odd = (columns >> column).count_ones() % 2 == 1;
                    *sum = sum.plus(&minor.times(entry)?, is_odd)?;
                }
            }
        }
    }
    Some(minors.pop_first()?.1.numerator)
}

/// Whether it is a constant other than 0.
pub fn is_contradiction(equation: &Multivariate) -> bool {
    equation.0.keys().eq([&CONSTANT])
}
