//! The zeros modulo 2¹⁶ of a polynomial on the vectors of a lattice.
//!
//! ```text
//! for i in 0..length₁, j in 0..length₂, …:
//!     v = origin + i·step₁ + j·step₂ + …
//!     if F(v) ≡ 0 (mod 2¹⁶) and some entry of v is odd: report it
//! ```
//!
//! 1. In 16 bits, a vector instruction serves 16 or 32 points, and its overflow is the reduction.
//! 2. The points are written out first, each row or plane as a shifted copy of the first. So short rows waste no lanes.
//! 3. F is a sum of products g·(c₁h₁ + c₂h₂ + …), whose monomials g and h have half its degree. A quartic in three
//!    variables takes 27 multiplications so, where its terms one by one would take 60.

use std::collections::BTreeMap;

use super::Kernel;
use crate::math::{Term, big_residue};

/// Of one box.
pub const MOST_POINTS: usize = 4096;
/// Points that are evaluated together. The sums of so many stay in registers.
const BLOCK: usize = 64;
/// Points that are written together.
const CHUNK: usize = 16;

type Block = [u16; BLOCK];

/// A polynomial modulo 2¹⁶. Its monomials have numbers: 1 is the first, the variables follow, and then the products.
#[derive(Debug, Clone, Default)]
pub struct WrappingPolynomial {
    variables: usize,
    /// The two factors of each.
    products: Vec<[usize; 2]>,
    /// Each g, with its coefficients c and monomials h.
    groups: Vec<(usize, Vec<(u16, usize)>)>,
}

/// What one worker writes into.
pub struct BoxBuffers {
    coordinates: Vec<[u16; MOST_POINTS + BLOCK]>,
    monomials: Vec<Block>,
}

/// One direction of a box.
#[derive(Clone, Copy)]
pub struct Edge<const N: usize> {
    pub step: [i64; N],
    pub length: usize,
}

impl WrappingPolynomial {
    pub fn new(terms: &[Term], variables: usize) -> WrappingPolynomial {
        let mut polynomial = WrappingPolynomial {
            variables,
            ..WrappingPolynomial::default()
        };
        let (mut known, mut groups) = (BTreeMap::new(), BTreeMap::<_, Vec<_>>::new());
        for term in terms {
            let factors = term
                .variables()
                .flat_map(|v| vec![v; term.exponents[v] as usize]);
            let factors = Vec::from_iter(factors);
            let (g, h) = factors.split_at(factors.len() / 2);
            let [g, h] = [g, h].map(|half| polynomial.monomial(half, &mut known));
            let coefficient = big_residue(&term.coefficient, 1 << 16) as u16;
            groups.entry(g).or_default().push((coefficient, h));
        }
        polynomial.groups.extend(groups);
        polynomial
    }

    /// The number of the product of these variables.
    fn monomial(&mut self, factors: &[usize], known: &mut BTreeMap<Vec<usize>, usize>) -> usize {
        match (factors, known.get(factors)) {
            ([], _) => 0,
            ([variable], _) => 1 + variable,
            (_, Some(&number)) => number,
            _ => {
                let (first, second) = factors.split_at(factors.len() / 2);
                let halves = [first, second].map(|half| self.monomial(half, known));
                self.products.push(halves);
                known.insert(factors.to_vec(), self.variables + self.products.len());
                self.variables + self.products.len()
            }
        }
    }

    /// For one point.
    pub fn multiplications(&self) -> usize {
        let of_groups = self.groups.iter().map(|group| 1 + group.1.len());
        self.products.len() + of_groups.sum::<usize>()
    }

    pub fn new_buffers(&self) -> BoxBuffers {
        BoxBuffers {
            coordinates: vec![[0; MOST_POINTS + BLOCK]; self.variables],
            monomials: vec![[1; BLOCK]; 1 + self.variables + self.products.len()],
        }
    }

    /// `monomials` has those up to the variables.
    #[inline(always)]
    fn evaluate(&self, monomials: &mut [Block]) -> Block {
        for (number, &[a, b]) in (1 + self.variables..).zip(&self.products) {
            monomials[number] = plus_product([0; BLOCK], &monomials[a], &monomials[b]);
        }
        let mut total = [0; BLOCK];
        for (g, terms) in &self.groups {
            let mut sum = [0; BLOCK];
            for &(coefficient, h) in terms {
                sum = plus_product(sum, &[coefficient; BLOCK], &monomials[h]);
            }
            total = plus_product(total, &sum, &monomials[*g]);
        }
        total
    }
}

#[inline(always)]
fn joined(mut a: Block, b: &Block, join: impl Fn(u16, u16) -> u16) -> Block {
    for lane in 0..BLOCK {
        a[lane] = join(a[lane], b[lane]);
    }
    a
}

#[inline(always)]
fn plus_product(sum: Block, a: &Block, b: &Block) -> Block {
    joined(sum, &joined(*a, b, u16::wrapping_mul), u16::wrapping_add)
}

/// Writes one coordinate of all points. What a chunk writes past the end of a row is overwritten by the next row.
#[inline(always)]
fn fill(
    values: &mut [u16; MOST_POINTS + BLOCK],
    origin: u16,
    mut edges: impl Iterator<Item = (u16, usize)>,
) {
    let (step, mut filled) = edges.next().unwrap_or((0, 1));
    for start in (0..filled).step_by(CHUNK) {
        for (lane, value) in values[start..][..CHUNK].iter_mut().enumerate() {
            *value =
                origin.wrapping_add(step.wrapping_mul((start as u16).wrapping_add(lane as u16)));
        }
    }
    for (step, length) in edges {
        // The last chunk goes first, so that its surplus is overwritten by the first.
        for start in (0..filled.div_ceil(CHUNK)).rev().map(|chunk| chunk * CHUNK) {
            let mut chunk = *values[start..]
                .first_chunk::<CHUNK>()
                .expect("there is room");
            for copy in 1..length {
                chunk
                    .iter_mut()
                    .for_each(|value| *value = value.wrapping_add(step));
                values[copy * filled + start..][..CHUNK].copy_from_slice(&chunk);
            }
        }
        filled *= length;
    }
}

impl Kernel {
    /// Appends the places of the zeros, from the place `first` on. The first edge changes fastest, and the box has at
    /// most `MOST_POINTS`.
    pub fn zeros_in_box<const N: usize>(
        self,
        polynomial: &WrappingPolynomial,
        buffers: &mut BoxBuffers,
        origin: [i64; N],
        edges: &[Edge<N>],
        first: usize,
        zeros: &mut Vec<usize>,
    ) {
        let BoxBuffers {
            coordinates,
            monomials,
        } = buffers;
        let points: usize = edges.iter().map(|edge| edge.length).product();
        self.vectorised(
            #[inline(always)]
            || {
                for (v, values) in coordinates[..N].iter_mut().enumerate() {
                    fill(
                        values,
                        origin[v] as u16,
                        edges.iter().map(|edge| (edge.step[v] as u16, edge.length)),
                    );
                }
                for start in (first..points).step_by(BLOCK) {
                    let mut bits = [0; BLOCK];
                    for (v, values) in coordinates[..N].iter().enumerate() {
                        let block = *values[start..].first_chunk().expect("there is room");
                        (monomials[1 + v], bits) = (block, joined(bits, &block, |a, b| a | b));
                    }
                    let values = joined(polynomial.evaluate(monomials), &bits, |value, bits| {
                        value | !bits & 1
                    });
                    if values
                        .iter()
                        .fold(u16::MAX, |least, &value| least.min(value))
                        == 0
                    {
                        zeros.extend(
                            (start..points.min(start + BLOCK))
                                .filter(|place| values[place - start] == 0),
                        );
                    }
                }
            },
        );
    }
}
