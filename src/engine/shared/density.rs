//! A guess at the number of solutions, which the engines' cost models leave out. It only sets the number of pages.
//!
//! If a share p of the tuples in the box has |F| ≤ v, and the values near 0 are about equally likely, then a share
//! p/(2v + 1) has F = 0. For x + y = z up to 10⁶, 3% have |F| ≤ 40,000, which gives 3·10¹² of the 8·10¹⁸ tuples.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{ToPrimitive, Zero, pow};

use crate::engine::audit::Dice;
use crate::engine::cost::Cost;
use crate::equation::{Equation, Term};
use crate::problem::Search;

const SAMPLES: usize = 256;
/// v is the size of the value with this rank. A lower rank is nearer to 0, and varies more.
const RANK: usize = 8;
/// Checking a solution exactly, and finding its representative.
const SOLUTION_COST: Cost = Cost::nanos(200.0);
/// Lifting one member of its orbit after a change of variables.
const LIFT_COST: Cost = Cost::nanos(400.0);
/// Engines use most symmetries, and meet about so many members of an orbit.
const MEMBERS_MET: f64 = 4.0;
/// Fewer solutions cannot fill a page, and are not worth a sample.
const FEW_SOLUTIONS: f64 = 1e5;

/// In nanoseconds. It uses only arithmetic that gives the same bits on every machine.
pub fn cost_of_solutions(search: &Search) -> f64 {
    // Its planner knows where the solutions lie.
    if !search.is_small() {
        return 0.0;
    }
    let lengths = search
        .ranges()
        .iter()
        .map(|(low, high)| (high - low + 1) as f64);
    let tuples: f64 = lengths.clone().product();
    // A polynomial of degree n vanishes on at most n/L of a box whose sides are at least L long.
    let degree = search.equation().terms().iter().map(Term::degree).max();
    let shortest = lengths.fold(f64::INFINITY, f64::min);
    let most_share = degree.map_or(1.0, |degree| (f64::from(degree) / shortest).min(1.0));
    if tuples * most_share < FEW_SOLUTIONS {
        return 0.0;
    }
    let equations = search.system().equations().iter();
    let share: f64 = equations
        .map(|equation| share_of_zeros(equation, search.ranges()))
        .product();
    let symmetries = search.group().order() as f64;
    let cost = match search.is_changed() {
        true => SOLUTION_COST.get() + symmetries * LIFT_COST.get(),
        false => SOLUTION_COST.get(),
    };
    tuples * share * (MEMBERS_MET / symmetries).min(1.0) * cost
}

fn share_of_zeros(equation: &Equation, ranges: &[(i128, i128)]) -> f64 {
    let (terms, mut dice) = (equation.terms(), Dice::new(0));
    let content = terms
        .iter()
        .fold(BigInt::zero(), |gcd, term| gcd.gcd(&term.coefficient));
    let coefficients = Vec::from_iter(terms.iter().map(|term| {
        (&term.coefficient / &content)
            .to_f64()
            .unwrap_or(f64::INFINITY)
    }));
    let mut sizes = [(); SAMPLES].map(|()| {
        let point = Vec::from_iter(ranges.iter().map(|&range| dice.within(range) as f64));
        let values = terms.iter().zip(&coefficients).map(|(term, &coefficient)| {
            let powers = point.iter().zip(&term.exponents);
            powers.fold(coefficient, |product, (&base, &exponent)| {
                product * pow(base, exponent as usize)
            })
        });
        // An overflow counts as far from 0, also where it gives no number.
        values.sum::<f64>().abs().min(f64::INFINITY)
    });
    sizes.sort_unstable_by(f64::total_cmp);
    let limit = sizes[RANK - 1];
    sizes.partition_point(|&size| size <= limit) as f64 / SAMPLES as f64 / (2.0 * limit + 1.0)
}
