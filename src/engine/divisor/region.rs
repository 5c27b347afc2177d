//! Cuts the sizes into ranges, and finds the values of z for which a range can have a real solution.
//!
//! The range of t is taken in pieces. On each, interval arithmetic encloses G, and z must bring H(z) into
//! the negative of that. An enclosure is never too small, so nothing is lost.

use std::ops::Range;

use num_bigint::BigInt;
use num_traits::FromPrimitive;

use super::cost;
use super::factor::coefficients_in;
use super::scope::{Scope, Stretch, intersection};
use crate::engine::Stage;
use crate::equation::{Equation, Term};
use crate::math::{Nested, Polynomial, Span};

/// The range of t is cut into one piece for every so many sizes. Enclosing a piece then costs a twentieth of
/// factoring them.
const SIZES_FOR_A_PIECE: u64 = 2048;
const PIECES: (u64, u64) = (4, 48);
/// From this size on, a range is 1/32 of its start wide, not 1/4. Narrow ranges hug the region.
const NARROW_FROM: u64 = 1 << 20;
/// No range is wider than this share of all sizes, so that a box far from the origin has several.
const LEAST_RANGES: u64 = 16;

/// Encloses a polynomial in two variables on these ranges.
fn enclose(polynomial: &Nested<Span, 2>, ranges: [Stretch; 2]) -> Span {
    let [first, second] = ranges.map(|(low, high)| Span::between(low, high));
    (polynomial.substituted(|coefficient, _, _| coefficient))
        .map(|([i, j], c)| c.times(first.pow(i as u32)).times(second.pow(j as u32)))
        .fold(Span::ZERO, Span::plus)
}

pub struct Region {
    pub scope: Scope,
    /// G in x and y, and in u and t. The first encloses well where d is large, and the second where the
    /// terms of the first nearly cancel.
    left: [Nested<Span, 2>; 2],
    /// H, with the constant.
    right: Polynomial,
    monotone: Vec<Stretch>,
    /// A gap of up to so many points is cheaper to search than a second progression is to start.
    bridged: f64,
}

/// The divisors of one sign in a range of sizes.
pub struct DivisorRange {
    pub sign: i128,
    pub u: Stretch,
    /// Of z: rising, disjoint, and at least one.
    pub stretches: Vec<Stretch>,
}

impl DivisorRange {
    /// A progression starts at the end of the stretch from which d points inwards.
    pub fn start_in(&self, (low, high): Stretch) -> i128 {
        if self.sign > 0 { low } else { high }
    }
}

/// Cuts `sizes`, which are some of `all`.
pub fn size_ranges(
    sizes: Range<u64>,
    all: &Range<u64>,
) -> impl Iterator<Item = Range<u64>> + use<> {
    let (mut next, widest) = (sizes.start, (all.end - all.start) / LEAST_RANGES);
    std::iter::from_fn(move || {
        let width = next / if next < NARROW_FROM { 4 } else { 32 };
        let range = next..sizes.end.min(next + width.min(widest).max(1));
        next = range.end;
        (!range.is_empty()).then_some(range)
    })
}

impl Region {
    /// `changed` is the equation in u, t and z. The survivors of the rows cost so many nanoseconds for each point.
    pub fn new(scope: Scope, equation: &Equation, changed: &Equation, solving: f64) -> Region {
        let z = scope.factor.confined;
        let is_right = |term: &&Term| term.exponents[z] == term.degree();
        let right = equation.terms().iter().filter(is_right);
        let right = Polynomial::new(coefficients_in(right, z));
        let left = |equation: &Equation| {
            let terms = equation.terms().iter().filter(|term| !is_right(term));
            Nested::new(terms, scope.factor.pair, Span::around)
        };
        Region {
            left: [equation, changed].map(left),
            monotone: right.monotone_pieces(scope.z_range()),
            bridged: cost::PROGRESSION.get() / (cost::SHORT_POINT.get() + solving),
            right,
            scope,
        }
    }

    /// The divisors of each sign with these sizes, if they can have a solution with z in `window`.
    pub fn divisor_ranges(&self, sizes: &Range<u64>, window: Stretch) -> Vec<DivisorRange> {
        let pieces = ((sizes.end - sizes.start) / SIZES_FOR_A_PIECE).clamp(PIECES.0, PIECES.1);
        let of_sign = |sign: i128| {
            let u = self.scope.u_range_of(sign, sizes)?;
            let gap = (self.bridged * sizes.start as f64) as i128;
            let stretches = joined(self.stretches(u, window, pieces.into()), gap);
            (!stretches.is_empty() && !Stage::Region.is_broken()).then_some(DivisorRange {
                sign,
                u,
                stretches,
            })
        };
        [1, -1].into_iter().filter_map(of_sign).collect()
    }

    fn stretches(&self, u: Stretch, window: Stretch, pieces: i128) -> Vec<Stretch> {
        // Neighbours share an end, so that their stretches of z join up.
        let cut = |(low, high): Stretch| {
            let width = (high - low) / pieces + 1;
            let starts = (0..pieces)
                .map(move |piece| low + piece * width)
                .take_while(move |&start| start <= high);
            starts.map(move |start| (start, high.min(start + width)))
        };
        let mut stretches = Vec::new();
        for t in self.scope.ordered_t_ranges(u).into_iter().flat_map(cut) {
            let Some(pair) = self.scope.pair_ranges(u, t) else {
                continue;
            };
            let Some(allowed) = self.scope.z_range_beside(pair, window) else {
                continue;
            };
            let [first, second] =
                [(0, pair), (1, [u, t])].map(|(k, at)| enclose(&self.left[k], at).negated());
            let ends = BigInt::from_f64(first.low.max(second.low))
                .zip(BigInt::from_f64(first.high.min(second.high)));
            let preimage = |piece: Stretch| match &ends {
                Some((least, most)) => self.right.preimage(piece, least, most),
                None => Some(piece),
            };
            let pieces = self.monotone.iter();
            stretches.extend(pieces.filter_map(|&piece| preimage(intersection(piece, allowed)?)));
        }
        stretches
    }
}

/// Sorts them, and joins those that have at most `gap` values between them.
fn joined(mut stretches: Vec<Stretch>, gap: i128) -> Vec<Stretch> {
    stretches.sort_unstable();
    stretches.dedup_by(|later, kept| {
        let is_near = later.0 <= kept.1 + 1 + gap;
        if is_near {
            kept.1 = kept.1.max(later.1);
        }
        is_near
    });
    stretches
}
