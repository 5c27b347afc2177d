//! Bit rows that mark the points of a line at which a root can exist modulo a small number.

use num_bigint::BigInt;

use crate::arith::{big_residue, residue};
use crate::congruence::ModularForm;
use crate::equation::Term;

/// The residues that the solved part takes modulo one number.
pub struct Sieve {
    takes: Vec<bool>,
}

impl Sieve {
    pub fn new(terms: &[Term], solved: usize, modulus: u64) -> Sieve {
        let form = ModularForm::new(terms, modulus);
        let mut takes = vec![false; modulus as usize];
        let mut tuple = vec![0; solved + 1];
        for root in 0..modulus {
            tuple[solved] = root.into();
            takes[form.evaluate(&tuple) as usize] = true;
        }
        Sieve { takes }
    }

    pub fn modulus(&self) -> u64 {
        self.takes.len() as u64
    }

    pub fn share(&self) -> f64 {
        self.takes.iter().filter(|&&taken| taken).count() as f64 / self.takes.len() as f64
    }

    /// One word for each residue of the word's number; bit 0 of word 0 is the point `low`.
    fn row(&self, coefficients: &[u64], low: i128) -> Vec<u64> {
        let modulus = self.modulus();
        let first = residue(low, modulus);
        let passes = Vec::from_iter((first..first + modulus).map(|x| {
            let value = (coefficients.iter().rev()).fold(0, |sum, c| (sum * x + c) % modulus);
            u64::from(self.takes[value as usize])
        }));
        // The 64 bits from each point on, found by sliding a window along the period.
        let (mut window, mut windows) = (0u64, Vec::new());
        for bit in passes.iter().cycle().take(passes.len() + 63) {
            window = window >> 1 | bit << 63;
            windows.push(window);
        }
        (0..passes.len())
            .map(|word| windows[63 + 64 * word % passes.len()])
            .collect()
    }
}

/// One worker's rows for one sieve. Lines that differ only in the constant term share a cache.
pub struct Rows {
    by_constant: Vec<Vec<u64>>,
    /// The other coefficients, for which the cache holds.
    higher: Vec<u64>,
    coefficients: Vec<u64>,
}

impl Rows {
    pub fn new(sieve: &Sieve) -> Rows {
        Rows {
            by_constant: vec![Vec::new(); sieve.takes.len()],
            higher: Vec::new(),
            coefficients: Vec::new(),
        }
    }

    /// Clears the bits of the points where `target + shift` is no value of the solved part, and
    /// says whether any is left. `start` is the line's first point, with the index that runs.
    pub fn strike(
        &mut self,
        sieve: &Sieve,
        target: &ModularForm,
        (start, along): (&[i128], usize),
        shift: &BigInt,
        first_word: u128,
        mut bits: &mut [u64],
    ) -> bool {
        let modulus = sieve.modulus();
        target.coefficients_in(along, start, &mut self.coefficients);
        self.coefficients[0] = (self.coefficients[0] + big_residue(shift, modulus)) % modulus;
        if self.higher != self.coefficients[1..] {
            self.higher = self.coefficients[1..].to_vec();
            self.by_constant.iter_mut().for_each(Vec::clear);
        }
        let row = &mut self.by_constant[self.coefficients[0] as usize];
        if row.is_empty() {
            *row = sieve.row(&self.coefficients, start[along]);
        }
        let (mut phase, mut left) = ((first_word % u128::from(modulus)) as usize, 0);
        while !bits.is_empty() {
            let (head, tail) = bits.split_at_mut(bits.len().min(row.len() - phase));
            for (word, mask) in head.iter_mut().zip(&row[phase..]) {
                *word &= mask;
                left |= *word;
            }
            (bits, phase) = (tail, 0);
        }
        left != 0
    }
}
