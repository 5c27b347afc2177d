//! Which T can go with which left side, modulo one small number m.
//!
//! A candidate is known by its **left residue**: u·v′(u² + v′²) modulo m, where v′ = 2^(e−f)·v.
//! That is N/(±a·2^(4f−1)), so it tells as much as N modulo m and is cheaper to compute.

use num_bigint::BigInt;

use super::case::SieveCase;
use super::cost::ModulusStatistics;
use super::right_variable::RightVariable;
use crate::math::{big_residue, inverse_mod, mul_mod, pow_mod, residue};

/// The equation modulo one small odd number: which left residues go with which T⁴.
#[derive(Debug, Clone)]
pub struct ResidueTable {
    pub modulus: u64,
    /// The values of T⁴; a **class** is an index into them.
    pub powers: Vec<u8>,
    /// For each class, the left residues that can go with it.
    pub left_residues: Vec<Vec<u32>>,
    /// Turns a left side into its left residue.
    unscale: u64,
}

impl ResidueTable {
    pub fn new(case: &SieveCase, listed: RightVariable, modulus: u64) -> ResidueTable {
        let mut powers = Vec::from_iter((0..modulus).map(|root| pow_mod(root, 4, modulus) as u8));
        powers.sort_unstable();
        powers.dedup();
        // The left side is ±a·2^(4f−1) times the left residue.
        let twos = pow_mod(16, case.scale.f.into(), modulus) * modulus.div_ceil(2);
        let signed = residue((case.family.a * case.scale.sign).into(), modulus);
        let scale = mul_mod(signed, twos, modulus);
        let is_useful = num_integer::gcd(scale, modulus) == 1;
        let unscale = if is_useful {
            inverse_mod(scale, modulus)
        } else {
            0
        };
        let [own, other] = [listed, listed.other()].map(|which| case.term(which, 1, modulus));
        let left_residues_of = |&power: &u8| {
            let left = |&partner: &u8| own * u64::from(power) + other * u64::from(partner);
            let mut left_residues: Vec<u32> = match is_useful {
                true => powers
                    .iter()
                    .map(|p| (left(p) * unscale % modulus) as u32)
                    .collect(),
                false => (0..modulus as u32).collect(),
            };
            left_residues.sort_unstable();
            left_residues.dedup();
            left_residues
        };
        ResidueTable {
            modulus,
            left_residues: powers.iter().map(left_residues_of).collect(),
            powers,
            unscale,
        }
    }

    pub fn class_of(&self, multiplier: u64) -> usize {
        let power = pow_mod(multiplier % self.modulus, 4, self.modulus) as u8;
        self.powers.partition_point(|&p| p < power)
    }

    pub fn left_residue_of(&self, left: &BigInt) -> u16 {
        mul_mod(big_residue(left, self.modulus), self.unscale, self.modulus) as u16
    }

    /// Averages over the left residues, each weighted by how often candidates have it.
    pub fn statistics(&self) -> ModulusStatistics {
        let mut sizes = vec![0.0; self.powers.len()];
        (0..self.modulus).for_each(|t| sizes[self.class_of(t)] += 1.0 / self.modulus as f64);
        let prime = crate::math::least_prime_factor(self.modulus) as u32;
        // A good prime divides u, v or u² + v² in about four ways; a bad one almost never does.
        let is_good = self
            .left_residues
            .iter()
            .skip(1)
            .any(|left_residues| left_residues.contains(&0));
        let weight = |left_residue: u32| match left_residue % prime {
            0 => 4.0 * f64::from(is_good),
            _ => 1.0,
        };
        let (mut visits, mut share, mut met) = (0.0, 0.0, vec![0.0; self.modulus as usize]);
        for (left_residues, size) in self.left_residues.iter().zip(sizes) {
            for &left_residue in left_residues {
                met[left_residue as usize] = weight(left_residue);
                visits += weight(left_residue);
                share += size * weight(left_residue);
            }
        }
        let met = met.iter().sum::<f64>().max(1.0);
        ModulusStatistics {
            modulus: self.modulus as f64,
            classes: self.powers.len() as f64,
            visited_classes: visits / met,
            list_share: share / met,
        }
    }
}
