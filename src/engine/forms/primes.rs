//! For each ordinary prime p: at which (y, w) modulo p does G(t, d) = g(y, w) have a root t?

use std::sync::OnceLock;

use super::coset::Basis;
use super::frame::Frame;
use crate::engine::Stage;
use crate::math::{BinaryForm, Point, SmallModulus, inverse_mod, pow_mod, primes_up_to, residue};
use crate::simd::periodic::plane_tables::{MOST_PERIOD, Periodic};

/// The last prime: its residues fit a byte. All leave about one point in 10⁹ of a cubic in t. The checksum covers
/// those points, and the pages of `turns` depend on this and on `LAST_KEPT`.
const LAST_PRIME: u64 = 251;
/// Up to this prime the lines are kept, in 16·p³ bytes each: 30 MB in all.
const LAST_KEPT: u64 = 73;

pub struct OrdinaryPrime {
    pub prime: u64,
    pub modulus: SmallModulus,
    inverses: Vec<u8>,
    /// g, by y and w; and by d and a value, whether G takes it.
    values: Vec<u8>,
    is_taken: Vec<bool>,
    /// For each d, the share of the points that pass.
    pub shares: Vec<f64>,
    /// For each d, the points that pass: a word for each y, with a bit for each w.
    passing: Vec<OnceLock<Box<[u128]>>>,
    /// For a homogeneous equation with d = 1, the result of `lines` for each step.
    kept_lines: Vec<OnceLock<Box<[u128]>>>,
}

/// A small search needs few primes, and would spend its time on their tables.
pub fn primes_for(frame: &Frame) -> impl Iterator<Item = u64> + use<> {
    primes_up_to((30 + frame.last_divisor.isqrt()).min(LAST_PRIME)).skip(1)
}

pub fn bytes_for(frame: &Frame) -> u64 {
    primes_for(frame)
        .map(|p| {
            let passing = if p <= MOST_PERIOD as u64 { 16 } else { 0 };
            let kept = if p <= LAST_KEPT { 16 * p + 40 } else { 0 };
            (2 + passing + kept) * p * p
        })
        .sum()
}

/// Visits each point (p, q) modulo a prime with the form's value there: that at (r·q, q) is qⁿ times that at (r, 1).
fn for_each_value(form: &BinaryForm, prime: u64, mut visit: impl FnMut([usize; 2], u8)) {
    let (modular, p) = (form.modulo(prime), prime as u32);
    let on_line = Vec::from_iter((0..prime).map(|r| modular.value([r, 1]) as u32));
    for q in 1..p {
        let scale = pow_mod(q.into(), form.degree() as u64, prime) as u32;
        (0..p).for_each(|r| {
            visit(
                [(r * q % p) as usize, q as usize],
                (on_line[r as usize] * scale % p) as u8,
            )
        });
    }
    (0..prime).for_each(|r| visit([r as usize, 0], modular.value([r, 0]) as u8));
}

impl OrdinaryPrime {
    pub fn new(frame: &Frame, prime: u64) -> OrdinaryPrime {
        let p = prime as usize;
        let (mut values, mut is_taken, mut counts) =
            (vec![0; p * p], vec![false; p * p], vec![0; p]);
        for_each_value(&frame.right, prime, |[y, w], value| {
            values[y * p + w] = value;
            counts[usize::from(value)] += 1;
        });
        for_each_value(&frame.left, prime, |[_, d], value| {
            is_taken[d * p + usize::from(value)] = true
        });
        let share = |is_taken: &[bool]| {
            counts
                .iter()
                .zip(is_taken)
                .map(|(count, &is_taken)| count * u32::from(is_taken))
                .sum::<u32>() as f64
                / (p * p) as f64
        };
        OrdinaryPrime {
            modulus: SmallModulus::new(prime),
            inverses: (0..prime)
                .map(|unit| inverse_mod(unit.max(1), prime) as u8)
                .collect(),
            shares: is_taken.chunks(p).map(share).collect(),
            passing: (0..p).map(|_| OnceLock::new()).collect(),
            kept_lines: (0..p * p)
                .filter(|_| frame.is_homogeneous() && prime <= LAST_KEPT)
                .map(|_| OnceLock::new())
                .collect(),
            prime,
            values,
            is_taken,
        }
    }

    pub fn keeps_lines(&self) -> bool {
        !self.kept_lines.is_empty()
    }

    /// Keeps the points that pass.
    pub fn screen(&self, d: u64, points: &mut Vec<[i64; 2]>) {
        let (p, mut kept) = (self.prime as usize, 0);
        let is_taken = &self.is_taken[self.modulus.residue(d as i64) * p..][..p];
        for place in 0..points.len() {
            let [y, w] = points[place];
            points[kept] = [y, w];
            kept += usize::from(
                is_taken[usize::from(
                    self.values[self.modulus.residue(y) * p + self.modulus.residue(w)],
                )],
            );
        }
        points.truncate(if Stage::Narrowing.is_broken() {
            0
        } else {
            kept
        });
    }

    /// The p parallel lines with this step, each as 128 bits. Line c starts at (0, c), or at (c, 0) if the step keeps y.
    fn lines(&self, d: usize, step: [usize; 2]) -> Box<[u128]> {
        let p = self.prime as usize;
        let passing = self.passing[d].get_or_init(|| {
            let is_taken = &self.is_taken[d * p..][..p];
            let with_bit =
                |word: u128, &value: &u8| word << 1 | u128::from(is_taken[usize::from(value)]);
            self.values
                .chunks(p)
                .map(|values| values.iter().rfold(0, with_bit))
                .collect()
        });
        // Word k gets the k-th point of every line, that of line c in bit c.
        let mut words = [0; 128];
        let words = &mut words[..p.next_power_of_two()];
        if step[0] == 0 {
            let mut by_w = vec![0; words.len()];
            by_w[..p].copy_from_slice(passing);
            transpose(&mut by_w);
            (0..p).for_each(|k| words[k] = by_w[self.modulus.times(k, step[1])]);
        } else {
            for (k, word) in words[..p].iter_mut().enumerate() {
                let [y, w] = step.map(|c| self.modulus.times(k, c));
                *word = (passing[y] >> w | passing[y] << (p - w)) & ((1 << p) - 1);
            }
        }
        transpose(words);
        words[..p].iter().map(|&line| repeated(line, p)).collect()
    }

    /// For a d that it does not divide.
    pub fn fill(&self, d: u64, basis: &Basis, row: &mut Periodic) {
        let (p, d) = (self.prime as usize, self.modulus.residue(d as i64));
        let scale = if self.keeps_lines() {
            usize::from(self.inverses[d])
        } else {
            1
        };
        let reduce = |vector: Point| {
            vector.map(|c| {
                if c.unsigned_abs() < 1 << 36 {
                    self.modulus.residue(c as i64 * scale as i64)
                } else {
                    self.modulus.times(residue(c, self.prime) as usize, scale)
                }
            })
        };
        let (step, made);
        step = reduce(basis.across);
        let lines = match self.kept_lines.get(step[0] * p + step[1]) {
            Some(kept) => kept.get_or_init(|| self.lines(1, step)),
            None => {
                made = self.lines(d, step);
                &made
            }
        };
        // The line that a point lies on, and its bit there.
        let locate = |[y, w]: [usize; 2]| match step[0] {
            0 => [y, self.modulus.times(w, self.inverses[step[1]].into())],
            _ => {
                let bit = self.modulus.times(y, self.inverses[step[0]].into());
                [self.modulus.residue(w as i64 - (bit * step[1]) as i64), bit]
            }
        };
        let (mut at, along) = (locate(reduce(basis.origin)), locate(reduce(basis.along)));
        write_row(p, row, || {
            let [line, bit] = at;
            at = [0, 1].map(|k| (at[k] + along[k]).min((at[k] + along[k]).wrapping_sub(p)));
            (lines[line], bit)
        });
    }
}

/// Trades bit j of word i for bit i of word j, in a square whose side is a power of 2. Each round swaps the upper
/// right and the lower left quarter of all squares of one size.
fn transpose(words: &mut [u128]) {
    let (mut half, mut low_halves) = (64, u128::from(u64::MAX));
    while half > 0 {
        for square in words.chunks_exact_mut(2 * half) {
            let (upper, lower) = square.split_at_mut(half);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                let differing = (*upper >> half ^ *lower) & low_halves;
                (*upper, *lower) = (*upper ^ differing << half, *lower ^ differing);
            }
        }
        half /= 2;
        low_halves ^= low_halves << half;
    }
}

/// The first `period` bits, over and over.
pub fn repeated(mut bits: u128, mut period: usize) -> u128 {
    while period < 128 {
        (bits, period) = (bits | bits << period, 2 * period);
    }
    bits
}

/// `next` gives each word along the plane in turn: its repeated line, and the bit at which it begins.
#[inline(always)]
pub fn write_row(
    period: usize,
    Periodic(parts): &mut Periodic,
    mut next: impl FnMut() -> (u128, usize),
) {
    assert!(period <= MOST_PERIOD);
    let ([first, second, third], of_word, wrap) = (parts, 64 % period, 128 % period);
    for ((first, second), third) in first[..period].iter_mut().zip(&mut *second).zip(third) {
        let (line, bit) = next();
        let line = if Stage::BitRows.is_broken() { 0 } else { line };
        if period <= 64 {
            let later = (bit + of_word).min((bit + of_word).wrapping_sub(period));
            (*first, *second) = ((line >> (bit % 64)) as u64, (line >> (later % 64)) as u64);
            continue;
        }
        let turned = line >> (bit & 127) | line << ((period - bit) & 127);
        (*first, *second) = (turned as u64, (turned >> 64) as u64);
        *third = (turned >> wrap) as u64;
    }
}
