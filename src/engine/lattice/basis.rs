//! A basis of the vectors of a lattice that can lie in the cube.
//!
//! The vectors are integers, and change only by exact steps. Floating point chooses those steps, which cannot change the
//! lattice, and bounds the coefficients with a margin. Lengths are measured with the cube scaled to [−1, 1].

use std::array::from_fn;

use super::curve::MOST_VARIABLES;
use crate::engine::Stage;
use crate::math::inverse_mod;

/// `Congruence::digit` rests on all primes being below this.
pub const PRIME_LIMIT: u64 = 1 << 10;
/// A basis is reduced before it is cut if an entry would pass this, were its range the longest. A reduced one is at most
/// 16 times the cube, and so below. A cut multiplies it by at most 2¹⁰, which leaves a reduction 7 bits to spare.
const MOST_ENTRY: f64 = (1u64 << 46) as f64;
/// Lovász's constant. A larger one takes more swaps, and leaves fewer vectors to try.
const DELTA: f64 = 0.9;
/// After a larger multiple is subtracted from a vector, its floating-point copy has too few right digits.
const MOST_MULTIPLE: f64 = 1e5;
/// A vector is near enough to orthogonal to the earlier ones if this share of its squared length is left.
const LEAST_SHARE: f64 = 1.0 / 16.0;
/// For such a basis, the relative error of a bound is below 10⁻⁹.
const MARGIN: f64 = 1.0 + 1e-6;

pub struct Prime {
    pub value: u64,
    /// For each residue its inverse over p, in units of 2⁻³².
    inverses: Vec<u32>,
}

impl Prime {
    pub fn new(value: u64) -> Prime {
        let inverse = |own: u64| (((inverse_mod(own, value) << 32) + value / 2) / value) as u32;
        let inverses = [0].into_iter().chain((1..value).map(inverse)).collect();
        Prime { value, inverses }
    }

    /// The residue of a/b that is nearest to 0.
    #[inline]
    fn quotient(&self, a: u32, b: u32) -> i64 {
        let fraction = a.wrapping_mul(self.inverses[b as usize]) as i32;
        (i64::from(fraction) * self.value as i64 + (1 << 31)) >> 32
    }
}

/// A linear form with fractions for coefficients, whose value must be an integer. Only their parts after the point
/// matter, in units of 2⁻⁶⁴, so that overflow does the reducing.
pub struct Congruence([u64; MOST_VARIABLES]);

impl Congruence {
    pub fn new(numerators: &[i128], denominator: u64) -> Congruence {
        let denominator = i128::from(denominator);
        let rounded = |own: &i128| {
            (((own.rem_euclid(denominator) << 64) + denominator / 2) / denominator) as u64
        };
        Congruence(from_fn(|v| numerators.get(v).map_or(0, rounded)))
    }

    /// The value at the vector must be a multiple of 1/p, and this is that multiple modulo p. It is exact, as six entries
    /// up to 2⁴⁶ bring an error below 2⁻¹⁶.
    #[inline]
    fn digit<const N: usize>(&self, vector: &[i64; N], prime: u64) -> u32 {
        let products = (0..N).map(|v| self.0[v].wrapping_mul(vector[v] as u64));
        let fraction = products.fold(1 << 49, u64::wrapping_add);
        (((fraction >> 32) * prime) >> 32) as u32
    }
}

pub struct Cube<const N: usize> {
    /// One over each reach.
    scale: [f64; N],
    most_entries: [u64; N],
}

impl<const N: usize> Cube<N> {
    pub fn new(reach: &[i64]) -> Cube<N> {
        let longest = reach.iter().fold(1, |most, &own| own.max(most)) as f64;
        Cube {
            scale: from_fn(|v| 1.0 / reach[v] as f64),
            most_entries: from_fn(|v| (MOST_ENTRY / longest * reach[v] as f64) as u64),
        }
    }

    #[inline]
    fn scaled(&self, vector: &[i64; N]) -> [f64; N] {
        from_fn(|v| vector[v] as f64 * self.scale[v])
    }
}

#[inline]
fn dot<const N: usize>(a: &[f64; N], b: &[f64; N]) -> f64 {
    (1..N).fold(a[0] * b[0], |sum, v| sum + a[v] * b[v])
}

#[inline]
fn minus<const N: usize>(a: &[f64; N], factor: f64, b: &[f64; N]) -> [f64; N] {
    from_fn(|v| a[v] - factor * b[v])
}

/// An integer near the number: the nearest, below 2⁵¹. The sum has no digits after the point.
#[inline]
fn nearest(number: f64) -> f64 {
    const SHIFT: f64 = (3u64 << 51) as f64;
    (number + SHIFT) - SHIFT
}

#[derive(Clone, Copy)]
pub struct Basis<const N: usize> {
    /// Only the first `rank` count.
    pub vectors: [[i64; N]; N],
    pub rank: usize,
    /// Once it is `reduced`: no vector of the cube has a coefficient that is larger in size.
    pub most: [u64; N],
}

impl<const N: usize> Basis<N> {
    pub fn of_all_vectors() -> Basis<N> {
        Basis {
            vectors: from_fn(|i| from_fn(|v| i64::from(i == v))),
            rank: N,
            most: [0; N],
        }
    }

    /// The vectors that meet the congruences. Each of these must be a multiple of 1/p on what the earlier ones leave.
    #[inline]
    pub fn within(mut self, congruences: &[Congruence], prime: &Prime, cube: &Cube<N>) -> Basis<N> {
        for congruence in congruences {
            let is_long =
                |vector: &[i64; N]| (0..N).any(|v| vector[v].unsigned_abs() > cube.most_entries[v]);
            if self.vectors[..self.rank].iter().any(is_long) {
                self.reduce(cube);
            }
            let digits = self
                .vectors
                .map(|vector| congruence.digit(&vector, prime.value));
            let Some(pivot) = digits[..self.rank].iter().position(|&digit| digit != 0) else {
                continue;
            };
            let vector = self.vectors[pivot];
            for other in pivot + 1..self.rank {
                let factor = prime.quotient(digits[other], digits[pivot])
                    + i64::from(Stage::Combining.is_broken());
                self.vectors[other] = from_fn(|v| self.vectors[other][v] - factor * vector[v]);
            }
            self.vectors[pivot] = vector.map(|entry| entry * prime.value as i64);
        }
        self.reduce(cube);
        self
    }

    fn reduce(&mut self, cube: &Cube<N>) {
        loop {
            self.shorten(cube);
            if self.bound_coefficients(cube) {
                return;
            }
        }
    }

    /// The algorithm of Lenstra, Lenstra and Lovász.
    #[inline]
    fn shorten(&mut self, cube: &Cube<N>) {
        // The orthogonal part of each vector, its squared length, and their quotient.
        let (mut parts, mut squares, mut duals) = ([[0.0; N]; N], [0.0; N], [[0.0; N]; N]);
        let (mut scaled, mut k) = ([[0.0; N]; N], 0);
        while k < self.rank.min(N) {
            let mut own = cube.scaled(&self.vectors[k]);
            let (mut shares, mut largest) = ([0.0; N], 0.0);
            for j in (0..k).rev() {
                let share = dot(&own, &duals[j]);
                let multiple = nearest(share);
                let (exact, earlier) = (multiple as i64, self.vectors[j]);
                self.vectors[k] =
                    from_fn(|v| self.vectors[k][v].wrapping_sub(exact.wrapping_mul(earlier[v])));
                (own, shares[j]) = (minus(&own, multiple, &scaled[j]), share - multiple);
                largest += multiple.abs();
            }
            if largest > MOST_MULTIPLE {
                continue;
            }
            let mut part = (0..k).fold(own, |part, j| minus(&part, shares[j], &parts[j]));
            let mut square = dot(&part, &part);
            // It moves down for as long as that shortens the part in the earlier place.
            while k > 0
                && let earlier = square + shares[k - 1] * shares[k - 1] * squares[k - 1]
                && earlier < DELTA * squares[k - 1]
            {
                self.vectors.swap(k - 1, k);
                k -= 1;
                (part, square) = (minus(&part, -shares[k], &parts[k]), earlier);
            }
            let inverse = 1.0 / square;
            (scaled[k], parts[k], squares[k]) = (own, part, square);
            duals[k] = part.map(|entry| entry * inverse);
            k += 1;
        }
    }

    /// A vector's coefficient is its product with the dual vector, and so in the cube at most the sum of the sizes of
    /// that one's entries. The last vectors are dropped while this is below 1. It starts afresh from the integers, and
    /// says whether they were near enough to orthogonal.
    #[inline]
    fn bound_coefficients(&mut self, cube: &Cube<N>) -> bool {
        let (mut parts, mut duals, mut shares) = ([[0.0; N]; N], [[0.0; N]; N], [[0.0; N]; N]);
        for k in 0..self.rank.min(N) {
            let own = cube.scaled(&self.vectors[k]);
            parts[k] = own;
            for j in 0..k {
                shares[k][j] = dot(&parts[k], &duals[j]);
                parts[k] = minus(&parts[k], shares[k][j], &parts[j]);
            }
            let square = dot(&parts[k], &parts[k]);
            if square < LEAST_SHARE * dot(&own, &own) {
                return false;
            }
            let inverse = 1.0 / square;
            duals[k] = parts[k].map(|entry| entry * inverse);
        }
        for k in (0..self.rank.min(N)).rev() {
            duals[k] = (k + 1..self.rank.min(N))
                .fold(duals[k], |dual, j| minus(&dual, shares[j][k], &duals[j]));
            let sum: f64 = duals[k].iter().map(|entry| entry.abs()).sum();
            self.most[k] = if Stage::Region.is_broken() {
                0
            } else {
                (sum * MARGIN) as u64
            };
            if self.most[k] == 0 && k + 1 == self.rank {
                self.rank = k;
            }
        }
        true
    }

    /// That have to be tried: one of each pair v, −v with coefficients within their bounds.
    pub fn vectors_to_try(&self) -> f64 {
        let lengths = self.most[..self.rank]
            .iter()
            .map(|&most| 2.0 * most as f64 + 1.0);
        lengths.product::<f64>() / 2.0
    }
}
