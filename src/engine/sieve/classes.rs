//! What the primes 2 and 5 allow. Here U = x + z = 2^f·u and V = x − z = ±2^e·v, u and v odd.

use serde::{Deserialize, Serialize};

use super::family::Family;
use super::right_variable::RightVariable::{self, W, Y};
use crate::math::residue;

/// The exact powers of 2 in U and V, and the sign of V. Always U > 0 and f ≤ e.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Scale {
    pub f: u32,
    pub e: u32,
    pub sign: i64,
}

impl Scale {
    /// U = x + z.
    pub fn sum(self, u: u64) -> i64 {
        (u << self.f) as i64
    }

    /// V = x − z.
    pub fn difference(self, v: u64) -> i64 {
        self.sign * (v << self.e) as i64
    }

    /// The bound on U + |V|, which is 2·|x| if V > 0 and 2·|z| if V < 0.
    pub fn sum_bound(self, family: &Family) -> u64 {
        let [x, z, ..] = family.bounds;
        2 * if self.sign < 0 { z } else { x }
    }

    /// Every scale that a pair (x, z) in the box can have, with x⁴ ≠ z⁴.
    pub fn all(family: &Family) -> impl Iterator<Item = Scale> {
        let signs = [1, -1]
            .into_iter()
            .filter(|s| family.right.iter().any(|k| k.signum() == *s));
        let exponents = || (0..42).flat_map(|e| (u32::from(e > 0)..=e).map(move |f| (f, e)));
        signs
            .flat_map(move |sign| exponents().map(move |(f, e)| Scale { f, e, sign }))
            .filter(|scale| (1 << scale.f) + (1 << scale.e) <= scale.sum_bound(family))
    }
}

/// The odd residues of u and v that one scale allows.
#[derive(Debug, Clone)]
pub struct TwoAdic {
    /// The period of `allowed` in u: a divisor of 16.
    pub modulus: u64,
    /// Bit u mod 16 of entry v mod 16 is set if the pair (u, v) is allowed.
    pub allowed: [u16; 16],
    /// The powers of 2 that are sure to divide y and w.
    pub least_twos: [u32; 2],
    /// Whether y, and w, has exactly that power.
    pub is_exact: [bool; 2],
}

impl TwoAdic {
    /// If `ordered`, y and w can trade places, and y is taken to have the fewer factors 2.
    pub fn new(family: &Family, scale: Scale, ordered: bool) -> Option<TwoAdic> {
        let Scale { f, e, sign } = scale;
        let twos = family.a.trailing_zeros() + if f == e { 4 * f } else { 3 * f + e - 1 };
        let (mut allowed, mut counts) = ([0u16; 16], Vec::new());
        let mut known = std::collections::HashMap::new();
        for (u, v) in (1..16)
            .step_by(2)
            .flat_map(|u| (1..16).step_by(2).map(move |v| (u, v)))
        {
            let squares: i64 = if f == e {
                (u * u + v * v) / 2
            } else {
                u * u + ((v * v) << (2 * (e - f)).min(4))
            };
            let odd_part = (odd_part(family.a) * sign * u * v * squares).rem_euclid(16);
            let (sum, difference) = (u << f.min(2), sign * (v << e.min(2)));
            let even = [sum + difference, sum - difference].map(|twice| twice % 4 == 0);
            let is_possible = known.entry((odd_part, even)).or_insert_with(|| {
                let before = counts.len();
                let possible = possible_twos(family, (twos, odd_part), even);
                counts.extend(possible.into_iter().filter(|[y, w]| !ordered || y <= w));
                counts.len() > before
            });
            allowed[v as usize] |= u16::from(*is_possible) << u;
        }
        let least_twos = counts
            .iter()
            .copied()
            .reduce(|a, b| [a[Y].min(b[Y]), a[W].min(b[W])])?;
        let is_exact =
            [Y, W].map(|which| counts.iter().all(|count| count[which] == least_twos[which]));
        let has_period = |&period: &u32| allowed.iter().all(|set| set.rotate_left(period) == *set);
        let modulus = [2, 4, 8].into_iter().find(has_period).unwrap_or(16).into();
        Some(TwoAdic {
            modulus,
            allowed,
            least_twos,
            is_exact,
        })
    }
}

fn odd_part(number: i64) -> i64 {
    number >> number.trailing_zeros()
}

/// The numbers of factors 2 in y and in w with which the right side can be 2^twos·(odd + 16k).
///
/// The fourth powers of numbers with exactly i factors 2 are 16^i·(1 + 16k), so four bits decide.
fn possible_twos(
    family: &Family,
    (twos, odd): (u32, i64),
    [x_even, z_even]: [bool; 2],
) -> Vec<[u32; 2]> {
    // A term with `last` − 1 or more factors 2 in its variable is a multiple of 2^(twos + 4), so it
    // vanishes in those four bits, as it does if the variable is zero. Two counts stand for all of
    // these. If only `last` − 1 did, `is_exact` could conclude that the variable has exactly that
    // many factors 2, when it may have more.
    let last = (twos / 4 + 2).max(3) + 1;
    let choices = |which: RightVariable| {
        // Among z and its twins, z is taken to be odd if any is.
        let least = u32::from(z_even && family.right[which] == family.a);
        (least..=last).filter(move |&count| family.allows_twos(which, count))
    };
    let pairs = choices(Y).flat_map(|i| choices(W).map(move |j| [i, j]));
    let possible = pairs.filter(|counts| {
        let [b, c] = [Y, W].map(|which| {
            let coefficient = family.right[which];
            (
                coefficient.trailing_zeros() + 4 * counts[which],
                odd_part(coefficient),
            )
        });
        let lowest = twos.min(b.0).min(c.0);
        let bits = |(twos, odd): (u32, i64)| odd << (twos - lowest).min(4);
        let is_primitive = !(x_even && z_even) || counts.contains(&0);
        is_primitive && (bits(b) + bits(c) - bits((twos, odd))) % 16 == 0
    });
    possible.collect()
}

/// The residues of U and V that go with one way for 5 to divide y and w.
#[derive(Debug, Clone)]
pub struct FiveAdic {
    /// Whether 5 divides y, and w.
    pub divides: [bool; 2],
    /// A power of 5.
    pub modulus: u64,
    /// For each residue of V, those of U.
    pub allowed: Vec<Vec<u16>>,
}

impl FiveAdic {
    pub fn all(family: &Family) -> Vec<FiveAdic> {
        // Twins y and w can trade places, so that 5 divides y if it divides either.
        let is_needed = |d: &[bool; 2]| family.right[Y] != family.right[W] || d[Y] >= d[W];
        let patterns = [[true, false], [false, true], [false, false], [true, true]];
        let tables = patterns.into_iter().filter(is_needed).map(|divides| {
            // Each higher power makes five times as many lines, a fifth as long. So it is taken
            // only if it leaves less than 0.6 of the pairs that the best modulus so far leaves.
            let higher = [25, 125, 625].into_iter();
            higher.fold(FiveAdic::new(family, divides, 5), |best, modulus| {
                if best.share() == 0.0 || !divides.contains(&true) && modulus > 125 {
                    return best;
                }
                let finer = FiveAdic::new(family, divides, modulus);
                if finer.share() < 0.6 * best.share() {
                    finer
                } else {
                    best
                }
            })
        });
        tables.filter(|table| table.share() > 0.0).collect()
    }

    fn new(family: &Family, divides: [bool; 2], modulus: u64) -> FiveAdic {
        let terms = [Y, W].map(|which| {
            let roots = (0..modulus).filter(|root| (root % 5 == 0) == divides[which]);
            let coefficient = residue(family.right[which].into(), modulus);
            std::collections::BTreeSet::from_iter(
                roots.map(|root| coefficient * root.pow(4) % modulus),
            )
        });
        // Twice the right side is a·U·V·(U² + V²).
        let mut is_doubled_value = vec![false; modulus as usize];
        for (y, w) in terms[Y]
            .iter()
            .flat_map(|y| terms[W].iter().map(move |w| (y, w)))
        {
            is_doubled_value[(2 * (y + w) % modulus) as usize] = true;
        }
        let a = residue(family.a.into(), modulus);
        let row = |v: u64| {
            let factor = a * v % modulus;
            let allows = |&u: &u64| {
                let is_primitive = u % 5 != 0 || !v.is_multiple_of(5) || divides != [true; 2];
                // Trimmed twice, so that each division has only 32 bits.
                let doubled = u * (u * u + v * v) % modulus * factor % modulus;
                is_primitive && is_doubled_value[doubled as usize]
            };
            Vec::from_iter((0..modulus).filter(allows).map(|u| u as u16))
        };
        FiveAdic {
            divides,
            modulus,
            allowed: (0..modulus).map(row).collect(),
        }
    }

    /// The share of all pairs (U, V) that is allowed.
    pub fn share(&self) -> f64 {
        self.allowed.iter().map(Vec::len).sum::<usize>() as f64 / self.modulus.pow(2) as f64
    }
}
