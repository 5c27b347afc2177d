//! Residues of many numbers modulo small odd moduli.
//!
//! ```text
//! for each modulus m, and each i:
//!     left_residues:  out[m][i] = u[i]·v[i]·(u[i]² + v[i]²) mod m
//!     fourth_powers:  out[m][i] = t[i]⁴ mod m
//! ```
//!
//! 1. A number is an origin plus an offset below 2³⁰. The origin is reduced once, and the offset is
//!    split into halves of 15 bits, so all work fits 16-bit lanes.
//! 2. Several moduli form a `Pack`: the polynomial is computed once, modulo their product M.
//! 3. Montgomery multiplication needs no division, and its results are not reduced fully.
//! 4. The last step, from M to each m, multiplies by a reciprocal.
//!
//! This is plain code for `Kernel::vectorised`.

use crate::math::{inverse_mod, mul_mod, pow_mod};

/// The numbers that are reduced at once. More spread the set-up of each loop, but a short list pays
/// for a whole block. `rows` relies on it being a quarter of `ROW_BITS`.
pub const BLOCK: usize = 128;
/// Values that are not fully reduced reach 2M, and their sums must fit an `i16`. Within that, a
/// larger M means fewer packs.
const MOST_PRODUCT: u64 = 1 << 13;

/// The least non-negative residues of a block, modulo one modulus.
pub type ResidueBlock = [u16; BLOCK];

/// A block of numbers below 2³⁰, in halves of 15 bits.
pub struct Offsets {
    low: [i16; BLOCK],
    high: [i16; BLOCK],
}

impl Offsets {
    /// Places beyond the end of `offsets` hold zero.
    #[inline(always)]
    pub fn new(offsets: &[u32]) -> Offsets {
        let (mut low, mut high) = ([0; BLOCK], [0; BLOCK]);
        // In halves of 16 bits from the start, twice as many fit a vector.
        let halves: &[[u16; 2]] = bytemuck::cast_slice(offsets);
        let lower = usize::from(cfg!(target_endian = "big"));
        for ((low, high), halves) in low.iter_mut().zip(&mut high).zip(halves) {
            let (lower, upper) = (halves[lower], halves[1 - lower]);
            debug_assert!(upper < 1 << 14);
            (*low, *high) = ((lower & 0x7fff) as i16, (upper << 1 | lower >> 15) as i16);
        }
        Offsets { low, high }
    }
}

/// The upper half of a product.
#[inline(always)]
fn high(a: i16, b: i16) -> i16 {
    ((i32::from(a) * i32::from(b)) >> 16) as i16
}

#[derive(Debug, Clone, Copy)]
struct Montgomery {
    product: i16,
    /// Of the product, modulo 2¹⁶.
    inverse: i16,
}

impl Montgomery {
    /// a·b/2¹⁶ modulo M. Its size is at most |a·b|/2¹⁶ + M/2.
    #[inline(always)]
    fn times(self, a: i16, b: i16) -> i16 {
        high(a, b).wrapping_sub(high(
            a.wrapping_mul(b.wrapping_mul(self.inverse)),
            self.product,
        ))
    }

    /// The number at an offset, at most 2M in size.
    #[inline(always)]
    fn number(self, [constant, low, high]: [i16; 3], offsets: &Offsets, place: usize) -> i16 {
        (constant.wrapping_add(self.times(offsets.low[place], low)))
            .wrapping_add(self.times(offsets.high[place], high))
    }
}

#[derive(Debug, Clone)]
struct Pack {
    ring: Montgomery,
    moduli: Vec<u16>,
    /// For each axis, the number at offset zero and the weights of an offset's halves.
    axes: [[i16; 3]; 2],
}

#[derive(Debug, Clone)]
pub struct Reducer {
    packs: Vec<Pack>,
}

impl Reducer {
    /// On an axis `(origin, factor)`, an offset stands for the number factor·(origin + offset).
    pub fn new(moduli: impl Iterator<Item = u64>, axes: [(u64, u64); 2]) -> Reducer {
        let mut sets: Vec<Vec<u64>> = Vec::new();
        for modulus in moduli {
            match sets.last_mut() {
                Some(set) if set.iter().product::<u64>() * modulus <= MOST_PRODUCT => {
                    set.push(modulus)
                }
                _ => sets.push(vec![modulus]),
            }
        }
        let pack = |set: Vec<u64>| {
            let product: u64 = set.iter().product();
            let centred = |x: u64| ((x + product / 2) % product) as i16 - (product / 2) as i16;
            // Both forms have degree 4 and take three multiplications, each of which divides by
            // 2¹⁶. Numbers that are 2¹² times too large make up for that.
            let axis = |(origin, factor): (u64, u64)| {
                let scaled = |x: u64, twos: u64| {
                    mul_mod(
                        mul_mod(x, factor, product),
                        pow_mod(2, twos, product),
                        product,
                    )
                };
                [
                    scaled(origin, 12),
                    scaled(1, 12 + 16),
                    scaled(1, 12 + 16 + 15),
                ]
                .map(centred)
            };
            Pack {
                ring: Montgomery {
                    product: product as i16,
                    inverse: inverse_mod(product, 1 << 16) as i16,
                },
                moduli: set.iter().map(|&modulus| modulus as u16).collect(),
                axes: axes.map(axis),
            }
        };
        Reducer {
            packs: sets.into_iter().map(pack).collect(),
        }
    }

    /// u·v·(u² + v²), for u on the first axis and v on the second.
    #[inline(always)]
    pub fn left_residues(&self, us: &Offsets, vs: &Offsets, residue_blocks: &mut [ResidueBlock]) {
        self.reduce(
            residue_blocks,
            #[inline(always)]
            |ring, [u_axis, v_axis], place| {
                let (u, v) = (
                    ring.number(u_axis, us, place),
                    ring.number(v_axis, vs, place),
                );
                ring.times(
                    ring.times(u, v),
                    ring.times(u, u).wrapping_add(ring.times(v, v)),
                )
            },
        );
    }

    /// t⁴, for t on the first axis.
    #[inline(always)]
    pub fn fourth_powers(&self, ts: &Offsets, residue_blocks: &mut [ResidueBlock]) {
        self.reduce(
            residue_blocks,
            #[inline(always)]
            |ring, [t_axis, _], place| {
                let t = ring.number(t_axis, ts, place);
                let square = ring.times(t, t);
                ring.times(square, square)
            },
        );
    }

    /// `form` is at most M in size.
    #[inline(always)]
    fn reduce(
        &self,
        residue_blocks: &mut [ResidueBlock],
        form: impl Fn(Montgomery, [[i16; 3]; 2], usize) -> i16,
    ) {
        let mut residue_blocks = residue_blocks.iter_mut();
        for pack in &self.packs {
            let (ring, axes, mut values) = (pack.ring, pack.axes, [0u16; BLOCK]);
            for (place, value) in values.iter_mut().enumerate() {
                *value = form(ring, axes, place).wrapping_add(ring.product) as u16;
            }
            for (&modulus, residue_block) in pack.moduli.iter().zip(&mut residue_blocks) {
                let reciprocal = (u16::MAX / modulus) as i16;
                for (residue, &value) in residue_block.iter_mut().zip(&values) {
                    // The quotient is right or one too small.
                    let quotient = high(value as i16, reciprocal) as u16;
                    let rest = value.wrapping_sub(quotient.wrapping_mul(modulus));
                    *residue = rest.min(rest.wrapping_sub(modulus));
                }
            }
        }
    }
}
