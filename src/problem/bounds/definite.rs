//! Shows that a part such as x^2 + xy + y^2 grows in every direction.
//!
//! Write the unbounded variables as r*u, where r is their largest absolute value and u lies on
//! the surface of the unit cube. The part is a polynomial in r. Its leading coefficient is
//! enclosed by cutting that surface into facets; if it keeps one sign, r is bounded.

use std::collections::VecDeque;

use num_bigint::BigInt;
use num_traits::Signed;

use crate::equation::{Part, Term};
use crate::math::{End, Interval};

/// The cube is scaled to this half-width, so that the corners of facets are integers.
const HALF_WIDTH: i32 = 1 << 12;

/// Cutting stops when about this many terms have been enclosed.
const MAX_ENCLOSURES: usize = 20_000;

/// `scale` times the part, as a polynomial in the largest absolute value of `variables`.
pub struct RadialPolynomial {
    pub variables: Vec<usize>,
    /// From the constant up.
    pub coefficients: Vec<Interval>,
    pub scale: BigInt,
}

/// A piece of the cube's surface: the ends of each unbounded variable.
type Facet = Vec<(i32, i32)>;

/// `None` if fewer than two variables are unbounded, or the leading form changes its sign.
pub fn radial_polynomial(part: &Part, ranges: &[Interval]) -> Option<RadialPolynomial> {
    let variables: Vec<usize> = part
        .variables
        .iter()
        .copied()
        .filter(|&v| ranges[v].ends().is_none())
        .collect();
    if variables.len() < 2 {
        return None;
    }
    let degree_of = |term: &Term| variables.iter().map(|&v| term.exponents[v]).sum::<u32>();
    let degree = part.terms.iter().map(degree_of).max()?;
    let layer = |wanted: u32| Part {
        variables: part.variables.clone(),
        terms: part
            .terms
            .iter()
            .filter(|term| degree_of(term) == wanted)
            .cloned()
            .collect(),
    };
    let enclose = |layer: &Part, facet: &Facet| {
        let mut ranges = ranges.to_vec();
        for (&variable, &(low, high)) in variables.iter().zip(facet) {
            ranges[variable] = Interval::between(low, high);
        }
        layer.enclose(&ranges)
    };
    let side = |&v: &usize| match ranges[v].low < End::at(0) {
        true => (-HALF_WIDTH, HALF_WIDTH),
        false => (0, HALF_WIDTH),
    };
    let cube: Facet = variables.iter().map(side).collect();

    let top = layer(degree);
    let leading = on_surface(&cube, MAX_ENCLOSURES / top.terms.len(), |facet| {
        enclose(&top, facet)
    })?;
    let lower = (0..degree).map(|power| {
        let missing = BigInt::from(HALF_WIDTH).pow(degree - power);
        enclose(&layer(power), &cube).times(&Interval::point(missing))
    });
    Some(RadialPolynomial {
        coefficients: lower.chain([leading]).collect(),
        scale: BigInt::from(HALF_WIDTH).pow(degree),
        variables,
    })
}

/// The values on the surface of `cube`, unless they are seen to have both signs.
fn on_surface(
    cube: &Facet,
    max_facets: usize,
    enclose: impl Fn(&Facet) -> Interval,
) -> Option<Interval> {
    let narrowed =
        |facet: &Facet, axis: usize, ends| [&facet[..axis], &[ends], &facet[axis + 1..]].concat();
    let mut facets = VecDeque::new();
    for (axis, &(low, high)) in cube.iter().enumerate() {
        let faces = [low, high].into_iter().filter(|&end| end != 0);
        facets.extend(faces.map(|end| narrowed(cube, axis, (end, end))));
    }
    // A zero on an axis settles it, as for x*y; the cutting would take milliseconds to find that.
    let may_vanish_on_axis = |facet: &Facet| {
        let nearest = |&(low, high): &(i32, i32)| (0.clamp(low, high), 0.clamp(low, high));
        enclose(&facet.iter().map(nearest).collect()).contains(&BigInt::ZERO)
    };
    if facets.iter().any(may_vanish_on_axis) {
        return None;
    }
    let mut made = facets.len();
    let mut hull: Option<(BigInt, BigInt)> = None;
    while let Some(facet) = facets.pop_front() {
        let (low, high) = enclose(&facet).ends()?;
        let tight = 4 * (&high - &low) < high.abs().max(low.abs());
        let (axis, &(start, end)) = facet
            .iter()
            .enumerate()
            .max_by_key(|(_, (start, end))| end - start)?;
        if !tight && end - start > 1 && made < max_facets {
            // The halves share their border, since u is real.
            let middle = start.midpoint(end);
            facets
                .extend([(start, middle), (middle, end)].map(|half| narrowed(&facet, axis, half)));
            made += 2;
            continue;
        }
        let (low, high) = match hull {
            Some((least, greatest)) => (least.min(low), greatest.max(high)),
            None => (low, high),
        };
        if !low.is_positive() && !high.is_negative() {
            return None;
        }
        hull = Some((low, high));
    }
    hull.map(|(low, high)| Interval::between(low, high))
}
