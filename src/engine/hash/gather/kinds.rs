//! The **kinds** of a variable's values modulo q: those of one kind give a tuple the same class. x⁶ has 8 modulo 43,
//! and a variable of x² + xy + y² has all q.

use std::collections::HashMap;

use crate::congruence::{Half, LocalTable, PolynomialModulo};

/// The kinds of one variable modulo q.
pub struct Kinds {
    /// For each offset below q.
    pub of_offset: Vec<u32>,
    /// A value of each kind.
    pub samples: Vec<i128>,
}

pub fn kinds_of(half: &Half, local: &LocalTable) -> Vec<Kinds> {
    let modulus = local.modulus;
    let mut all = Vec::new();
    for summand in &half.summands {
        let form = PolynomialModulo::new(&summand.form.terms, modulus.value);
        for &(low, high) in &summand.form.ranges {
            let (mut seen, mut samples) = (HashMap::new(), Vec::new());
            let kind = |value: i128| {
                let code = |divisible| modulus.code(form.evaluate(&[value]), divisible) as i128;
                let key = match summand.variables.len() {
                    1 => summand
                        .form
                        .divisible_if_allowed(&[value], modulus)
                        .map(code),
                    _ => Some(value),
                };
                *seen.entry(key).or_insert_with(|| {
                    samples.push(value);
                    samples.len() as u32 - 1
                })
            };
            let of_offset = (low..=high)
                .take(modulus.value as usize)
                .map(kind)
                .collect();
            all.push(Kinds { of_offset, samples });
        }
    }
    all
}

impl Kinds {
    #[inline]
    pub fn of(&self, offset: u32) -> u32 {
        self.of_offset[(offset % self.of_offset.len() as u32) as usize]
    }
}

/// The kind of each variable in the tuple of kinds with this number.
pub fn kinds_in(kinds: &[Kinds], mut number: usize) -> impl Iterator<Item = usize> {
    kinds.iter().map(move |kinds| {
        let kind = number % kinds.samples.len();
        number /= kinds.samples.len();
        kind
    })
}
