//! New variables for the solutions of linear equations, with a small box.

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use super::confining::volume_bits;
use super::quotient::divided;
use crate::math::{AffineLattice, End, Interval, Row, echelon};

/// A range counts as at most 2 to this power times as long as another. More would only slow the reduction.
const MOST_BITS_APART: u64 = 128;

/// The integer solutions of `equations`, and a box for their coordinates that serves for all in `region`.
/// `None` if it has none.
pub fn solutions(equations: &[Row], region: &[Interval]) -> Option<(AffineLattice, Vec<Interval>)> {
    // With these weights the box is about a cube.
    let bits = Vec::from_iter(region.chunks(1).map(volume_bits));
    let least = bits.iter().copied().min()?;
    let weight = |bits: &u64| BigInt::one() << (2 * MOST_BITS_APART.saturating_sub(bits - least));
    let mut weights = Row::from_iter(bits.iter().map(weight));
    let lattice = AffineLattice::of_solutions(equations, region.len())?.reduced(&weights);

    // x − origin = B·t gives BᵀWB·t = BᵀW·(x − origin) for any weights W. Open ranges get none, as they say nothing.
    for (weight, range) in weights.iter_mut().zip(region) {
        *weight *= u8::from(range.ends().is_some());
    }
    let rows = lattice.basis.iter().map(|vector| {
        let weighted = Row::from_iter(vector.iter().zip(&weights).map(|(x, weight)| x * weight));
        let dot = |other: &Row| other.iter().zip(&weighted).map(|(x, y)| x * y).sum();
        [Row::from_iter(lattice.basis.iter().map(dot)), weighted].concat()
    });
    let count = lattice.basis.len();
    let mut ranges = vec![Interval::new(End::MinusInfinity, End::Infinity); count];
    for row in echelon(rows.collect()) {
        let mut coordinates = (0..count).filter(|&place| !row[place].is_zero());
        if let (Some(place), None) = (coordinates.next(), coordinates.next()) {
            let mut sum = Interval::between(0, 0);
            for ((factor, range), origin) in row[count..].iter().zip(region).zip(&lattice.origin) {
                let factor = Interval::point(factor * row[place].signum());
                sum = sum.plus(&range.plus(&Interval::point(-origin)).times(&factor));
            }
            ranges[place] = divided(&sum, &row[place].abs())?;
        }
    }
    Some((lattice, ranges))
}
