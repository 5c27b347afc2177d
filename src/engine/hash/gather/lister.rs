//! Makes a short list of gathered tuples: sorts them into buckets by the free moduli, and adds their fingerprints.
//!
//! Both come from tables over the single variables. Each table serves all tuples in one plain loop.

use super::gatherer::Classes;
use super::kinds::Kinds;

use crate::congruence::{Half, PolynomialModulo, REJECT};
use crate::engine::Stage;
use crate::engine::hash::list::{List, PRIME, fingerprint, fingerprint_of_residue};
use crate::equation::Term;
use crate::math::{counts_to_cursors, pow_mod, residue};
use crate::simd::{LANES, add_fingerprints};

/// A number for each value of one variable.
struct VariableTable {
    shift: u32,
    mask: u64,
    of_offset: Vec<u32>,
}

impl VariableTable {
    /// `entry` takes an offset and its value.
    fn new(half: &Half, variable: usize, mut entry: impl FnMut(u32, i128) -> u32) -> VariableTable {
        let mut variables = half.ranges().zip(half.shifts());
        let ((low, high), shift) = variables.nth(variable).expect("the half has it");
        let of_offset = Vec::from_iter((low..=high).map(|v| entry((v - low) as u32, v)));
        VariableTable {
            shift,
            mask: of_offset.len().next_power_of_two() as u64 - 1,
            of_offset,
        }
    }

    /// Folds the number of each id into the total beside it.
    #[inline(always)]
    fn fold(&self, ids: &[u64], totals: &mut [u32], fold: impl Fn(u32, u32) -> u32) {
        for (total, id) in totals.iter_mut().zip(ids) {
            let number = self.of_offset[(id >> self.shift & self.mask) as usize];
            *total = fold(*total, number);
        }
    }
}

struct FreeModulus {
    /// Their sum is the number of a tuple of kinds.
    kinds: Vec<VariableTable>,
    /// For each such number, its class times the stride, or `u32::MAX` if it has no class.
    weights: Vec<u32>,
}

pub struct PieceLister {
    free: Vec<FreeModulus>,
    buckets: usize,
    constant: u32,
    /// For each variable, the fingerprint of the terms in it alone.
    summands: Vec<VariableTable>,
    /// For each term in several variables, the factors of its fingerprint.
    products: Vec<Vec<VariableTable>>,
    /// The `leading_shift` of the half, if its side is ordered.
    lead_shift: Option<u32>,
}

/// Buffers with a number for each tuple.
#[derive(Default)]
pub struct ListerBuffers([Vec<u32>; 2]);

fn variables_of(term: &Term) -> Vec<usize> {
    (0..term.exponents.len())
        .filter(|&v| term.exponents[v] > 0)
        .collect()
}

fn mixed_terms(half: &Half) -> impl Iterator<Item = &Term> {
    half.terms
        .iter()
        .filter(|term| variables_of(term).len() > 1)
}

fn refill(numbers: &mut Vec<u32>, len: usize, value: u32) -> &mut [u32] {
    numbers.clear();
    numbers.resize(len, value);
    numbers
}

impl PieceLister {
    /// The most tables that a variable has.
    pub fn tables(half: &Half, free_moduli: usize) -> usize {
        1 + free_moduli + mixed_terms(half).count()
    }

    pub fn new(half: &Half, free: &[Classes], is_ordered: bool) -> PieceLister {
        let mut buckets = 1;
        let free_modulus = |classes: &Classes| {
            let mut radix = 1;
            let table = |(v, kinds): (usize, &Kinds)| {
                let table = VariableTable::new(half, v, |offset, _| kinds.of(offset) * radix);
                radix *= kinds.samples.len() as u32;
                table
            };
            let weight = |&class: &u64| match class < REJECT {
                true => (class as usize * buckets) as u32,
                false => u32::MAX,
            };
            let modulus = FreeModulus {
                kinds: classes.kinds.iter().enumerate().map(table).collect(),
                weights: classes.of_kinds.iter().map(weight).collect(),
            };
            buckets *= classes.count;
            modulus
        };
        let free = free.iter().map(free_modulus).collect();
        let summand = |v: usize| {
            let alone = half.terms.iter().filter(|term| variables_of(term) == [v]);
            let form = PolynomialModulo::new(&Vec::from_iter(alone.cloned()), PRIME);
            let mut point = vec![0; half.width()];
            VariableTable::new(half, v, |_, value| {
                point[v] = value + i128::from(Stage::Values.is_broken());
                fingerprint_of_residue(form.evaluate(&point))
            })
        };
        let factors = |term: &Term| {
            // The first factor takes the coefficient.
            let mut coefficient = u64::from(fingerprint(&term.coefficient));
            let factor = |v: usize| {
                let (times, exponent) = (std::mem::replace(&mut coefficient, 1), term.exponents[v]);
                VariableTable::new(half, v, |_, value| {
                    (pow_mod(residue(value, PRIME), exponent.into(), PRIME) * times % PRIME) as u32
                })
            };
            variables_of(term).into_iter().map(factor).collect()
        };
        PieceLister {
            free,
            buckets,
            constant: fingerprint(&half.constant),
            summands: (0..half.width()).map(summand).collect(),
            products: mixed_terms(half).map(factors).collect(),
            lead_shift: is_ordered.then(|| half.leading_shift()),
        }
    }

    /// Makes `list` that of these tuples, less those that a free modulus rules out.
    pub fn fill(&self, list: &mut List, ids: &[u64], buffers: &mut ListerBuffers) {
        self.sort(list, ids, buffers);
        self.write_fingerprints(&list.long_ids, &mut list.fingerprints, buffers);
        list.has_zero = list.fingerprints.contains(&0);
        list.fingerprints.extend([0; LANES]);
        list.leads.clear();
        if let Some(shift) = self.lead_shift {
            list.leads
                .extend(list.long_ids.iter().map(|id| (id >> shift) as u32));
            list.leads.extend([0; LANES]);
        }
    }

    pub fn write_fingerprints(
        &self,
        ids: &[u64],
        sums: &mut Vec<u32>,
        ListerBuffers([products, _]): &mut ListerBuffers,
    ) {
        let sums = refill(sums, ids.len(), self.constant);
        self.summands
            .iter()
            .for_each(|table| table.fold(ids, sums, add_fingerprints));
        for factors in &self.products {
            let products = refill(products, ids.len(), 1);
            let times = |a: u32, b: u32| (u64::from(a) * u64::from(b) % PRIME) as u32;
            factors
                .iter()
                .for_each(|table| table.fold(ids, products, times));
            sums.iter_mut()
                .zip(products)
                .for_each(|(sum, product)| *sum = add_fingerprints(*sum, *product));
        }
    }

    /// Fills `starts` and `long_ids`. Only a staircase needs the ids of a bucket to rise.
    fn sort(
        &self,
        list: &mut List,
        ids: &[u64],
        ListerBuffers([numbers, buckets]): &mut ListerBuffers,
    ) {
        let buckets = refill(buckets, ids.len(), 0);
        for modulus in &self.free {
            let numbers = refill(numbers, ids.len(), 0);
            for table in &modulus.kinds {
                table.fold(ids, numbers, |sum, kind| sum + kind);
            }
            // A tuple without a class goes to one more bucket, which is dropped.
            for (bucket, &mut number) in buckets.iter_mut().zip(numbers) {
                *bucket = bucket
                    .saturating_add(modulus.weights[number as usize])
                    .min(self.buckets as u32);
            }
        }
        let starts = refill(&mut list.starts, self.buckets + 2, 0);
        buckets
            .iter()
            .for_each(|&bucket| starts[bucket as usize + 1] += 1);
        list.long_ids.resize(counts_to_cursors(&mut starts[1..]), 0);
        for (&id, &mut bucket) in ids.iter().zip(buckets) {
            let next = &mut starts[bucket as usize + 1];
            (list.long_ids[*next as usize], *next) = (id, *next + 1);
        }
        list.long_ids.truncate(starts[self.buckets] as usize);
        if self.lead_shift.is_some() {
            for ends in starts[..=self.buckets].windows(2) {
                list.long_ids[ends[0] as usize..ends[1] as usize].sort_unstable();
            }
        }
    }
}
