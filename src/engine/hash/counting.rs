//! Counts the admissible pairs of an inner and an outer tuple without cells or blocks, as a check on them.
//!
//! That is iᵀ·A·o, where i and o hold the sizes of the buckets, and A is 1 for each admissible pair of buckets.
//! A is the Kronecker product of one small matrix for each modulus, so these are applied to o one at a time.

use std::collections::HashMap;

use super::list::{BUCKET_BYTES, List};
use crate::congruence::HalfId::{Inner, Outer};
use crate::congruence::{HALVES, HalfId, LocalTable, REJECT, Side, SideId};
use crate::crew::leave_if_dismissed;

/// The matrix of one modulus.
struct Matrix {
    /// The inner and the outer index of each 1.
    ones: Vec<[usize; 2]>,
    sizes: [usize; 2],
    /// The index of each class.
    indices: [Vec<usize>; 2],
}

impl Matrix {
    fn new(local: &LocalTable, side: SideId) -> Matrix {
        let sizes = local.sides[side].codes.each_ref().map(Vec::len);
        Matrix {
            ones: local.pairs(side).map(|pair| pair.1).collect(),
            indices: sizes.map(|size| (0..size).collect()),
            sizes,
        }
    }

    /// Classes with the same partners get one index. Where every pair is admissible, one index is left.
    fn merged(mut self) -> Matrix {
        for (half, other) in [(Inner, Outer), (Outer, Inner)] {
            let (mut partners, mut seen) = (vec![Vec::new(); self.sizes[half]], HashMap::new());
            self.ones
                .iter()
                .for_each(|one| partners[one[half]].push(one[other]));
            for (index, partners) in self.indices[half].iter_mut().zip(partners) {
                let next = seen.len();
                *index = *seen.entry(partners).or_insert(next);
            }
            self.sizes[half] = seen.len();
            self.ones
                .iter_mut()
                .for_each(|one| one[half] = self.indices[half][one[half]]);
            self.ones.sort_unstable();
            self.ones.dedup();
        }
        self
    }
}

fn product(matrices: &[Matrix], [inner, mut partners]: [Vec<u32>; 2]) -> u128 {
    let mut radices = Vec::from_iter(matrices.iter().map(|matrix| matrix.sizes[Outer]));
    // Moduli with no more inner than outer classes go first. The vector then shrinks before it
    // grows, and is never longer than both i and o.
    let mut order: Vec<usize> = (0..radices.len()).collect();
    order.sort_by_key(|&place| matrices[place].sizes[Inner] > radices[place]);
    if radices.contains(&0) {
        return 0;
    }
    for place in order {
        let [to, from] = matrices[place].sizes;
        let stride: usize = radices[..place].iter().product();
        let mut spread = vec![0u32; partners.len() / from * to];
        for (target, source) in spread
            .chunks_mut(to * stride)
            .zip(partners.chunks(from * stride))
        {
            for &[i, o] in &matrices[place].ones {
                leave_if_dismissed();
                let sums = target[i * stride..][..stride].iter_mut();
                sums.zip(&source[o * stride..])
                    .for_each(|(sum, n)| *sum += n);
            }
        }
        (partners, radices[place]) = (spread, to);
    }
    let pairs = inner.into_iter().zip(partners);
    pairs.map(|(a, b)| u128::from(a) * u128::from(b)).sum()
}

pub fn pairs_in_lists(locals: &[LocalTable], side: SideId, lists: &[List; 2]) -> u128 {
    let sizes = |list: &List| Vec::from_iter(list.starts.windows(2).map(|w| w[1] - w[0]));
    let matrices = Vec::from_iter(locals.iter().map(|local| Matrix::new(local, side)));
    product(&matrices, lists.each_ref().map(sizes))
}

fn merged_matrices(locals: &[LocalTable], side: SideId) -> Vec<Matrix> {
    Vec::from_iter(locals.iter().map(|local| Matrix::new(local, side).merged()))
}

/// What `pairs_by_scanning` needs: i, o and one more such vector.
pub fn bytes_for_scanning(locals: &[LocalTable], side: SideId) -> f64 {
    let matrices = merged_matrices(locals, side);
    let sizes = |half: HalfId| matrices.iter().map(move |matrix| matrix.sizes[half] as f64);
    3.0 * BUCKET_BYTES * f64::max(sizes(Inner).product(), sizes(Outer).product())
}

/// For halves with short ids that are not listed. It goes through their tuples once.
pub fn pairs_by_scanning(locals: &[LocalTable], side: SideId, halves: &Side) -> u128 {
    let matrices = merged_matrices(locals, side);
    let sizes = |half: HalfId| {
        let mut stride = 1;
        let digits = Vec::from_iter(locals.iter().zip(&matrices).map(|(local, matrix)| {
            let mut digit = local.digit(side, half, 1);
            for weight in digit.weights.iter_mut().filter(|weight| **weight < REJECT) {
                *weight = (matrix.indices[half][*weight as usize] * stride) as u64;
            }
            stride *= matrix.sizes[half];
            digit
        }));
        let mut sizes = vec![0; stride];
        halves.halves()[half].scan(&digits, |segment| {
            let kept = segment.keys.iter().filter(|&&key| key < REJECT);
            kept.for_each(|&key| sizes[key as usize] += 1);
        });
        sizes
    };
    product(&matrices, HALVES.map(sizes))
}
