//! Moves values that would fill their rows badly into a **joined sublist**.
//!
//! A visit costs as much for one value as for a vector of them. Sublists that differ only in the
//! last key modulus form a **group**, of which a candidate visits two or three. The group's joined
//! sublist is visited once by all its candidates, and the last modulus is then tested after the
//! rows. So the survivors are the same, whatever is moved.
//!
//! For example, with the moduli 13, 17 and 29, a group has seven sublists of 270 values and one of
//! 67. Vectors of 256 bits leave 14 values of each, and the 67, which together fit one vector. And the
//! multiples of 13 are so few that a whole group of them fits one row.

use std::collections::BTreeSet;

use super::cost;
use super::strategy::ProbeStrategy;
use super::tables::ResidueTable;
use crate::engine::Stage;
use crate::simd::{Kernel, Passed};

/// What the sublists of a group keep for themselves.
#[derive(Debug, Clone, Copy)]
pub enum Kept {
    All,
    WholeVectors,
    Nothing,
}

impl Kept {
    fn of(self, values: usize, vector_bits: usize) -> usize {
        match self {
            Kept::All => values,
            Kept::WholeVectors => values - values % vector_bits,
            Kept::Nothing => 0,
        }
    }
}

pub struct Joining {
    /// For each residue of T modulo the last key modulus, whether each left residue goes with it.
    fitting: Vec<Vec<bool>>,
    /// The share of a group's candidates that visits each of its sublists, but for the joined one.
    visiting: Vec<f64>,
    /// The share of the values that pass all rows.
    surviving: f64,
    vector_bits: usize,
}

impl Joining {
    pub fn new(strategy: &ProbeStrategy, last: &ResidueTable, kernel: Kernel) -> Joining {
        let fitting = |t: u64| {
            let left_residues = &last.left_residues[last.class_of(t)];
            Vec::from_iter((0..last.modulus as u32).map(|left| left_residues.contains(&left)))
        };
        let met = BTreeSet::from_iter(last.left_residues.iter().flatten()).len() as f64;
        let visiting = last.left_residues.iter().map(|own| own.len() as f64 / met);
        let shares = strategy.rows.iter().map(|row| row.statistics().list_share);
        Joining {
            fitting: (0..last.modulus).map(fitting).collect(),
            visiting: visiting.collect(),
            surviving: shares.product(),
            vector_bits: kernel.vector_bits(),
        }
    }

    /// Fills the joined sublist of each group, which is its last. Unless told what is kept, it takes
    /// the cheapest way.
    pub fn join(&self, sublists: &mut [Vec<u32>], kept: Option<Kept>) {
        for group in sublists.chunks_exact_mut(self.visiting.len() + 1) {
            let (joined, parts) = group.split_last_mut().expect("a group has sublists");
            let kept = kept.unwrap_or_else(|| self.cheapest(parts));
            for part in parts {
                joined.extend(part.drain(kept.of(part.len(), self.vector_bits)..));
            }
        }
    }

    fn cheapest(&self, parts: &[Vec<u32>]) -> Kept {
        let visit = |values: usize| cost::of_visit(values, self.vector_bits, self.surviving);
        let priced = |kept: Kept| {
            let (mut cost, mut joined) = (0.0, 0);
            for (part, visiting) in parts.iter().zip(&self.visiting) {
                let own = kept.of(part.len(), self.vector_bits);
                cost += visiting * visit(own);
                joined += part.len() - own;
            }
            (kept, cost + visit(joined))
        };
        let ways = [Kept::All, Kept::WholeVectors, Kept::Nothing].map(priced);
        let cheapest = ways.into_iter().min_by(|a, b| a.1.total_cmp(&b.1));
        cheapest.expect("there are three").0
    }

    /// Of the pairs that passed the rows of a joined sublist, keeps those that fit the last key
    /// modulus too. Their indices are into `offsets`, which count from `start`.
    pub fn keep_fitting(&self, passed: &mut Vec<Passed>, offsets: &[u32], start: u64) {
        let (modulus, mut count) = (self.fitting.len() as u64, 0);
        for place in 0..passed.len() {
            let pair = passed[place];
            let t = start + u64::from(offsets[usize::from(pair.index)]);
            // No branch, as it could not be predicted.
            passed[count] = pair;
            count += usize::from(self.fitting[(t % modulus) as usize][usize::from(pair.tag)]);
        }
        passed.truncate(if Stage::Joining.is_broken() { 0 } else { count });
    }
}
