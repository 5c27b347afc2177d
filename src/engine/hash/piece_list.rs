//! Makes a short list of gathered tuples: sorts them into buckets by the free moduli, and adds their fingerprints.
//!
//! Both come from tables over the single variables. Each table serves all tuples in one plain loop.

use super::gather::Classes;
use super::kinds::Kinds;
use super::list::{List, MIXER, PRIME, fingerprint};
use crate::congruence::{Half, ModularForm, REJECT};
use crate::engine::Stage;
use crate::equation::Term;
use crate::math::{counts_to_cursors, pow_mod, residue};
use crate::simd::{LANES, add_fingerprints};

/// A number for each value of one variable.
struct Table {
    shift: u32,
    mask: u64,
    of_offset: Vec<u32>,
}

impl Table {
    /// `entry` takes an offset and its value.
    fn new(half: &Half, variable: usize, mut entry: impl FnMut(u32, i128) -> u32) -> Table {
        let ((low, high), shift) = half
            .ranges()
            .zip(half.shifts())
            .nth(variable)
            .expect("it is a variable of the half");
        let of_offset = Vec::from_iter(
            (0..)
                .zip(low..=high)
                .map(|(offset, value)| entry(offset, value)),
        );
        Table {
            shift,
            mask: of_offset.len().next_power_of_two() as u64 - 1,
            of_offset,
        }
    }

    /// Folds the number of each id into the total beside it.
    #[inline(always)]
    fn fold(&self, ids: &[u64], totals: &mut [u32], fold: impl Fn(u32, u32) -> u32) {
        for (total, id) in totals.iter_mut().zip(ids) {
            *total = fold(
                *total,
                self.of_offset[(id >> self.shift & self.mask) as usize],
            );
        }
    }
}

struct FreeModulus {
    /// Their sum is the number of a tuple of kinds.
    kinds: Vec<Table>,
    /// For each such number, its class times the stride, or `u32::MAX` if it has no class.
    weights: Vec<u32>,
}

pub struct Lister {
    free: Vec<FreeModulus>,
    pub buckets: usize,
    constant: u32,
    /// For each variable, the fingerprint of the terms in it alone.
    summands: Vec<Table>,
    /// For each term in several variables, the factors of its fingerprint.
    products: Vec<Vec<Table>>,
    /// The `leading_shift` of the half, if its side is ordered.
    lead_shift: Option<u32>,
}

/// Buffers with a number for each tuple.
#[derive(Default)]
pub struct Scratch([Vec<u32>; 2]);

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

impl Lister {
    /// The most tables that a variable has.
    pub fn tables(half: &Half, free_moduli: usize) -> usize {
        1 + free_moduli + mixed_terms(half).count()
    }

    pub fn new(half: &Half, free: &[Classes], is_ordered: bool) -> Lister {
        let mut buckets = 1;
        let free_modulus = |classes: &Classes| {
            let mut radix = 1;
            let table = |(v, kinds): (usize, &Kinds)| {
                let table = Table::new(half, v, |offset, _| kinds.of(offset) * radix);
                radix *= kinds.samples.len() as u32;
                table
            };
            let weight = |&class: &u64| {
                if class < REJECT {
                    (class as usize * buckets) as u32
                } else {
                    u32::MAX
                }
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
            let (form, mut point) = (
                ModularForm::new(&Vec::from_iter(alone.cloned()), PRIME),
                vec![0; half.width()],
            );
            Table::new(half, v, |_, value| {
                point[v] = value + i128::from(Stage::Values.is_broken());
                (form.evaluate(&point) * MIXER % PRIME) as u32
            })
        };
        let factors = |term: &Term| {
            let factor = |(place, v): (usize, usize)| {
                let first = if place == 0 {
                    fingerprint(&term.coefficient).into()
                } else {
                    1
                };
                Table::new(half, v, |_, value| {
                    (pow_mod(residue(value, PRIME), term.exponents[v].into(), PRIME) * first
                        % PRIME) as u32
                })
            };
            variables_of(term)
                .into_iter()
                .enumerate()
                .map(factor)
                .collect()
        };
        Lister {
            free,
            buckets,
            constant: fingerprint(&half.constant),
            summands: (0..half.width()).map(summand).collect(),
            products: mixed_terms(half).map(factors).collect(),
            lead_shift: is_ordered.then(|| half.leading_shift()),
        }
    }

    /// Makes `list` that of these tuples, less those that a free modulus rules out.
    pub fn fill(&self, list: &mut List, ids: &[u64], scratch: &mut Scratch) {
        self.sort(list, ids, scratch);
        self.write_fingerprints(&list.long_ids, &mut list.fingerprints, scratch);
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
        Scratch([products, _]): &mut Scratch,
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
    fn sort(&self, list: &mut List, ids: &[u64], Scratch([numbers, buckets]): &mut Scratch) {
        let buckets = refill(buckets, ids.len(), 0);
        for modulus in &self.free {
            let numbers = refill(numbers, ids.len(), 0);
            modulus
                .kinds
                .iter()
                .for_each(|table| table.fold(ids, numbers, |sum, kind| sum + kind));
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
