//! The tuples of a half, sorted by their residue modulo the page prime.

use std::collections::BTreeMap;

use num_bigint::BigInt;

use crate::congruence::{Digit, Half, PolynomialModulo, PrimePower, REJECT};
use crate::engine::Stage;
use crate::math::{big_residue, counts_to_cursors};
use crate::simd::huge_vec;

#[derive(Debug, Clone, Copy, bytemuck::Zeroable)]
pub struct Record {
    /// Modulo 2⁶⁴, or modulo the primes of Algorithm H.
    pub value: u64,
    pub id: u32,
    pub folded: u16,
    pub tested: u16,
}

pub struct SortedList {
    starts: Vec<u32>,
    /// Within a residue, by rising folded class.
    records: Vec<Record>,
}

impl SortedList {
    /// `digits` give the two classes; a `value_modulus` of zero stands for 2⁶⁴.
    pub fn new(
        half: &Half,
        mut digits: Vec<Digit>,
        page_prime: u64,
        value_modulus: u64,
    ) -> SortedList {
        let modulus = PrimePower {
            value: page_prime,
            prime: page_prime,
            primitive: false,
        };
        let is_dropped = |code: u64| Stage::Listing.is_broken() && code % 4 < 2;
        let weights = (0..modulus.codes() as u64)
            .map(|code| {
                if is_dropped(code) {
                    REJECT
                } else {
                    PrimePower::residue_of(code as usize) << 32
                }
            })
            .collect();
        digits.push(Digit { modulus, weights });

        let mut starts = vec![0u32; 1 + page_prime as usize];
        half.scan(&digits, |segment| {
            for key in segment.keys.iter().filter(|&&key| key < REJECT) {
                starts[(key >> 32) as usize + 1] += 1;
            }
        });
        let mut records: Vec<Record> = huge_vec(counts_to_cursors(&mut starts[1..]));
        let value_of = evaluator(half, value_modulus);
        let mut tuple = Vec::new();
        half.scan(&digits, |segment| {
            for (id, &key) in (segment.first_id..)
                .zip(segment.keys)
                .filter(|&(_, &key)| key < REJECT)
            {
                tuple.clear();
                tuple.extend(half.decode(id.into()));
                let next = &mut starts[(key >> 32) as usize + 1];
                records[*next as usize] = Record {
                    value: value_of(&tuple) ^ u64::from(Stage::Values.is_broken()),
                    id,
                    folded: (key >> 16) as u16,
                    tested: key as u16,
                };
                *next += 1;
            }
        });
        for ends in starts.windows(2) {
            records[ends[0] as usize..ends[1] as usize]
                .sort_unstable_by_key(|record| record.folded);
        }
        SortedList { starts, records }
    }

    pub fn records(&self) -> &[Record] {
        &self.records
    }

    pub fn with_residue(&self, residue: u64) -> &[Record] {
        &self.records
            [self.starts[residue as usize] as usize..self.starts[residue as usize + 1] as usize]
    }

    /// The bits in which some two values differ.
    pub fn varying_bits(&self) -> u64 {
        let pairs = self.records.windows(2);
        pairs.fold(0, |bits, pair| bits | pair[0].value ^ pair[1].value)
    }

    /// How many records have each folded and tested class.
    pub fn class_sizes(&self) -> BTreeMap<[u16; 2], u128> {
        let mut sizes: Vec<Vec<u32>> = Vec::new();
        for record in &self.records {
            let (folded, tested) = (usize::from(record.folded), usize::from(record.tested));
            sizes.resize_with(sizes.len().max(folded + 1), Vec::new);
            let row = &mut sizes[folded];
            row.resize(row.len().max(tested + 1), 0);
            row[tested] += 1;
        }
        let rows = (0..).zip(sizes);
        let all =
            rows.flat_map(|(f, row)| (0..).zip(row).map(move |(t, size)| ([f, t], size.into())));
        all.filter(|&(_, size)| size > 0).collect()
    }
}

/// A value as the lists keep it; a modulus of zero stands for 2⁶⁴.
pub fn shortened(value: &BigInt, modulus: u64) -> u64 {
    match modulus {
        0 => u64::try_from(value & BigInt::from(u64::MAX)).expect("it has 64 bits"),
        _ => big_residue(value, modulus),
    }
}

fn evaluator(half: &Half, modulus: u64) -> impl Fn(&[i128]) -> u64 {
    let coefficients = Vec::from_iter(half.terms.iter().map(|t| shortened(&t.coefficient, 0)));
    let modular = (modulus > 0).then(|| PolynomialModulo::new(&half.terms, modulus));
    move |tuple| match &modular {
        Some(form) => form.evaluate(tuple),
        None => (half.terms.iter().zip(&coefficients)).fold(0u64, |sum, (term, &coefficient)| {
            let powers =
                (tuple.iter().zip(&term.exponents)).map(|(&x, &e)| (x as u64).wrapping_pow(e));
            sum.wrapping_add(powers.fold(coefficient, u64::wrapping_mul))
        }),
    }
}
