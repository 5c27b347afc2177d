//! The tuples that the engine goes through. They hold a member of every orbit. A change to them moves the
//! borders of pages.

use std::ops::Range;

use num_integer::Integer;

use super::factor::Factor;
use crate::congruence::Trimmed;
use crate::equation::SignedPermutation;
use crate::problem::Search;

/// Sums of two residues modulo a divisor must fit in 63 bits.
const MOST_DIVISOR: i128 = 1 << 62;

/// Both ends are included.
pub type Stretch = (i128, i128);

#[derive(Debug, Clone)]
pub struct Scope {
    pub factor: Factor,
    /// Of x, y and z.
    pub ranges: Vec<Stretch>,
    /// The variables that can trade places with z. Some member of each orbit has |z| no larger than any of
    /// them, which for x³ + y³ + z³ = k leaves |d| ≤ 0.21·B in place of 1.59·B.
    pub twins: Vec<usize>,
    /// Whether u is x or y, and those can trade places. Then |u| ≤ |t| is enough: in xy = h(z), only the
    /// smaller factor is a divisor.
    pub is_u_smaller: bool,
}

pub fn intersection(a: Stretch, b: Stretch) -> Option<Stretch> {
    Some((a.0.max(b.0), a.1.min(b.1))).filter(|(low, high)| low <= high)
}

fn scaled(factor: i128, (low, high): Stretch) -> Stretch {
    let ends = [factor.saturating_mul(low), factor.saturating_mul(high)];
    (ends[0].min(ends[1]), ends[0].max(ends[1]))
}

/// The values of c₀·a + c₁·b. They saturate only for a factor that `sizes` refuses.
fn combination(coefficients: [i128; 2], a: Stretch, b: Stretch) -> Stretch {
    let (a, b) = (scaled(coefficients[0], a), scaled(coefficients[1], b));
    (a.0.saturating_add(b.0), a.1.saturating_add(b.1))
}

pub fn are_twins(search: &Search, first: usize, second: usize) -> bool {
    let exchange = |negated: bool| SignedPermutation::exchange(3, first, second, negated);
    [false, true]
        .into_iter()
        .any(|negated| search.is_symmetry(&exchange(negated)))
}

impl Scope {
    pub fn new(trimmed: &Trimmed, factor: Factor) -> Scope {
        let is_twin = |&variable: &usize| are_twins(&trimmed.search, variable, factor.confined);
        Scope {
            twins: factor.pair.into_iter().filter(is_twin).collect(),
            is_u_smaller: factor.direction.contains(&0)
                && are_twins(&trimmed.search, factor.pair[0], factor.pair[1]),
            ranges: trimmed.ranges.clone(),
            factor,
        }
    }

    pub fn holds(&self, tuple: &[i128]) -> bool {
        let is_inside = |(&(low, high), value): (&Stretch, &i128)| (low..=high).contains(value);
        self.ranges.iter().zip(tuple).all(is_inside) && self.is_ordered(tuple)
    }

    pub fn is_ordered(&self, tuple: &[i128]) -> bool {
        let [x, y] = self.factor.pair.map(|variable| tuple[variable].abs());
        let (u, t) = if self.factor.direction[0] == 0 {
            (y, x)
        } else {
            (x, y)
        };
        (!self.is_u_smaller || u <= t)
            && (self.twins.iter())
                .all(|&twin| tuple[self.factor.confined].abs() <= tuple[twin].abs())
    }

    /// The parts of `t_range` that the order of u and t leaves.
    pub fn ordered_t_ranges(&self, u: Stretch) -> Vec<Stretch> {
        let (whole, least) = (self.t_range(u), u.0.max(-u.1));
        if !self.is_u_smaller || least <= 0 {
            return Vec::from_iter(whole);
        }
        [(i128::MIN, -least), (least, i128::MAX)]
            .into_iter()
            .filter_map(|tail| intersection(whole?, tail))
            .collect()
    }

    pub fn z_range(&self) -> Stretch {
        self.ranges[self.factor.confined]
    }

    pub fn u_range(&self) -> Stretch {
        let [x, y] = self.factor.pair.map(|variable| self.ranges[variable]);
        combination(self.factor.direction.map(i128::from), x, y)
    }

    /// The values of u whose divisor has this sign and one of these sizes.
    pub fn u_range_of(&self, sign: i128, sizes: &Range<u64>) -> Option<Stretch> {
        let divisors = (i128::from(sizes.start), i128::from(sizes.end) - 1);
        let u = (!sizes.is_empty()).then(|| self.factor.u_range(scaled(sign, divisors)))?;
        intersection(u, self.u_range())
    }

    /// The **sizes** |d| of the divisors other than 0; never empty. `None` if they are too large.
    pub fn sizes(&self) -> Option<Range<u64>> {
        let (low, high) = self.u_range();
        if low < -MOST_DIVISOR || high > MOST_DIVISOR {
            return None;
        }
        let [low, high] = [low, high].map(|u| self.factor.divisor_at(u));
        let (least, most) = (low.max(-high).max(1), high.max(-low).max(1));
        (most < MOST_DIVISOR).then(|| least as u64..most as u64 + 1)
    }

    /// The values of t at which some of these u can put x and y in their ranges.
    pub fn t_range(&self, u: Stretch) -> Option<Stretch> {
        let mut range = (i128::MIN, i128::MAX);
        for (variable, [of_u, of_t]) in self.factor.pair.into_iter().zip(self.factor.basis()) {
            let multiples = combination([1, -of_u], self.ranges[variable], u);
            if of_t == 0 {
                intersection(multiples, (0, 0))?;
                continue;
            }
            let ((low, high), step) = (scaled(of_t.signum(), multiples), of_t.abs());
            range = intersection(
                range,
                (Integer::div_ceil(&low, &step), high.div_euclid(step)),
            )?;
        }
        Some(range)
    }

    /// The values of x and y at these u and t; `None` if they are all outside the box.
    pub fn pair_ranges(&self, u: Stretch, t: Stretch) -> Option<[Stretch; 2]> {
        let ([x, y], rows) = (self.factor.pair, self.factor.basis());
        Some([
            intersection(combination(rows[0], u, t), self.ranges[x])?,
            intersection(combination(rows[1], u, t), self.ranges[y])?,
        ])
    }

    /// The part of `window` that the twins allow for z, if x and y have these values.
    pub fn z_range_beside(&self, pair: [Stretch; 2], window: Stretch) -> Option<Stretch> {
        let pair = self.factor.pair.iter().zip(pair);
        let mut twins = pair.filter(|(variable, _)| self.twins.contains(variable));
        twins.try_fold(window, |range, (_, (low, high))| {
            intersection(range, (low.min(-high), high.max(-low)))
        })
    }
}
