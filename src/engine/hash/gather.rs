//! Makes one bucket of a half when it is needed, so that the half's tuples are never all in memory.
//!
//! Each variable's values are sorted by their kinds modulo the moduli. A
//! bucket then picks, for each modulus, any tuple of kinds that gives its class, and takes all values of those kinds.
//!
//! With too many moduli most kinds would have no value. The surplus moduli are tested for each tuple instead.

use std::cmp::Ordering;

use std::ops::Range;

use super::kinds::{Kinds, kinds_in, kinds_of};
use super::list::{MIXER, PRIME, fingerprint};
use crate::arith::{counts_to_cursors, pow_mod, residue};
use crate::congruence::{Half, HalfId, LocalTable, ModularForm, REJECT, SideId};
use crate::crew::leave_if_dismissed;
use crate::engine::{Halt, Stage};
use crate::equation::{MAX_VARIABLES, Term};

/// A variable may have this many combinations of kinds, or four for each value if that is more.
const MOST_COMBINATIONS: usize = 1 << 16;

struct Variable {
    shift: u32,
    mask: u64,
    /// How it relates to the variable before it.
    order: Ordering,
    /// Its values less `low`. Those with the c-th combination of kinds rise in `starts[c]..starts[c + 1]`.
    offsets: Vec<u32>,
    starts: Vec<u32>,
    /// For each offset, the fingerprint of the terms in this variable alone.
    fingerprints: Vec<u32>,
}

/// What one modulus does with the tuples of kinds.
enum Rule {
    /// For each class, its tuples end to end, each kind times its weight in the number of a combination.
    Listed(Vec<Vec<u32>>),
    /// The class of each tuple, in mixed radix with the first variable lowest.
    Tested(Vec<Kinds>, Vec<u64>),
}

pub struct Gatherer {
    variables: Vec<Variable>,
    /// For each modulus, with its number of classes.
    rules: Vec<(u32, Rule)>,
    constant: u32,
    /// For each term in several variables and each of those: its factor of the fingerprint, for each offset.
    products: Vec<Vec<(usize, Vec<u32>)>>,
    /// It has two variables, and they are twins.
    is_pair_of_twins: bool,
}

/// The bucket that is being made.
struct Wanted<'a, F> {
    listed: &'a [&'a [u32]],
    tested: &'a [(&'a [Kinds], &'a [u64], u64)],
    visit: F,
}

fn variables_of(term: &Term) -> Vec<usize> {
    (0..term.exponents.len())
        .filter(|&v| term.exponents[v] > 0)
        .collect()
}

impl Gatherer {
    pub fn bytes(half: &Half, locals: &[LocalTable]) -> f64 {
        let lengths = half
            .summands
            .iter()
            .flat_map(|summand| &summand.form.ranges)
            .map(|range| (range.1 - range.0 + 1) as f64);
        let of_rules = locals
            .iter()
            .map(|local| half.kind_tuples(local.modulus) * 8.0 * half.width() as f64);
        let mixed = half
            .terms
            .iter()
            .filter(|term| variables_of(term).len() > 1)
            .count() as f64;
        lengths
            .map(|length| {
                (8.0 + 4.0 * mixed) * length + 4.0 * (4.0 * length).max(MOST_COMBINATIONS as f64)
            })
            .chain(of_rules)
            .sum()
    }

    pub fn new(half: &Half, locals: &[LocalTable], (side, half_id): (SideId, HalfId)) -> Gatherer {
        let ranges = Vec::from_iter(
            half.summands
                .iter()
                .flat_map(|summand| summand.form.ranges.iter().copied()),
        );
        // For each variable: its combinations so far, and the combination of each offset.
        let mut combinations = vec![1; ranges.len()];
        let mut of_offsets = Vec::from_iter(
            ranges
                .iter()
                .map(|range| vec![0; (range.1 - range.0 + 1) as usize]),
        );
        let mut rule = |local: &LocalTable| {
            let (kinds, digit) = (kinds_of(half, local), local.digit(side, half_id, 1));
            let (form, classes) = (
                ModularForm::new(&half.terms, local.modulus.value),
                local.sides[side].codes[half_id].len(),
            );
            let count: usize = kinds.iter().map(|kinds| kinds.samples.len()).product();
            let class_of = Vec::from_iter((0..count).map(|number| {
                leave_if_dismissed();
                let sample = kinds_in(&kinds, number)
                    .zip(&kinds)
                    .map(|(kind, kinds)| kinds.samples[kind]);
                half.weight(&digit, &form, &Vec::from_iter(sample))
            }));
            // A bucket costs a step for each tuple of combinations, or for each tuple of values if those are more.
            let before: f64 = combinations.iter().map(|&count| count as f64).product();
            let pays = before * count as f64 <= before.max(half.tuples()) * classes as f64;
            let fits = |v: usize| {
                combinations[v] * kinds[v].samples.len()
                    <= MOST_COMBINATIONS.max(4 * of_offsets[v].len())
            };
            if !(pays && (0..ranges.len()).all(fits)) || ranges.is_empty() {
                return (classes as u32, Rule::Tested(kinds, class_of));
            }
            let mut tuples = vec![Vec::new(); classes];
            for (number, &class) in class_of
                .iter()
                .enumerate()
                .filter(|&(_, &class)| class < REJECT)
            {
                tuples[class as usize].extend(
                    kinds_in(&kinds, number)
                        .zip(&combinations)
                        .map(|(kind, weight)| (kind * weight) as u32),
                );
            }
            for ((of_offset, weight), kinds) in
                of_offsets.iter_mut().zip(&mut combinations).zip(&kinds)
            {
                of_offset
                    .iter_mut()
                    .zip(kinds.of_offset.iter().cycle())
                    .for_each(|(sum, kind)| *sum += kind * *weight as u32);
                *weight *= kinds.samples.len();
            }
            (classes as u32, Rule::Listed(tuples))
        };
        let rules = locals.iter().map(&mut rule).collect();

        let variable = |(v, ((shift, order), of_offset)): (usize, ((u32, Ordering), Vec<u32>))| {
            let (low, filter) = (ranges[v].0, half.filters().find(|filter| filter.0 == v));
            let kept = Vec::from_iter((0..of_offset.len()).filter(|&offset| {
                filter
                    .as_ref()
                    .is_none_or(|(_, keeps)| keeps(low + offset as i128))
            }));
            let mut starts = vec![0; combinations[v] + 1];
            kept.iter()
                .for_each(|&offset| starts[of_offset[offset] as usize + 1] += 1);
            let mut offsets = vec![0; counts_to_cursors(&mut starts[1..])];
            for offset in kept {
                let next = &mut starts[of_offset[offset] as usize + 1];
                (offsets[*next as usize], *next) = (offset as u32, *next + 1);
            }
            let alone = half.terms.iter().filter(|term| variables_of(term) == [v]);
            let (form, mut point) = (
                ModularForm::new(&Vec::from_iter(alone.cloned()), PRIME),
                vec![0; ranges.len()],
            );
            let fingerprints = Vec::from_iter((low..=ranges[v].1).map(|value| {
                point[v] = value + i128::from(Stage::Values.is_broken());
                (form.evaluate(&point) * MIXER % PRIME) as u32
            }));
            Variable {
                shift,
                mask: of_offset.len().next_power_of_two() as u64 - 1,
                order,
                offsets,
                starts,
                fingerprints,
            }
        };
        let factors = |term: &Term| {
            let factor = |(place, v): (usize, usize)| {
                let first = if place == 0 {
                    fingerprint(&term.coefficient).into()
                } else {
                    1
                };
                let power = |value: i128| {
                    (pow_mod(residue(value, PRIME), term.exponents[v].into(), PRIME) * first
                        % PRIME) as u32
                };
                (v, (ranges[v].0..=ranges[v].1).map(power).collect())
            };
            variables_of(term)
                .into_iter()
                .enumerate()
                .map(factor)
                .collect()
        };
        let variables = Vec::from_iter(
            half.shifts()
                .zip(half.orders())
                .zip(of_offsets)
                .enumerate()
                .map(variable),
        );
        Gatherer {
            is_pair_of_twins: matches!(&variables[..], [a, b] if b.order.is_ne() && (&a.offsets, &a.starts) == (&b.offsets, &b.starts)),
            variables,
            products: half
                .terms
                .iter()
                .filter(|term| variables_of(term).len() > 1)
                .map(factors)
                .collect(),
            constant: fingerprint(&half.constant),
            rules,
        }
    }

    #[inline]
    pub fn fingerprint(&self, id: u64) -> u32 {
        let offset = |variable: &Variable| id >> variable.shift & variable.mask;
        let mut sum: u64 = self
            .variables
            .iter()
            .map(|variable| u64::from(variable.fingerprints[offset(variable) as usize]))
            .sum();
        for factors in &self.products {
            let values = factors
                .iter()
                .map(|(v, factor)| u64::from(factor[offset(&self.variables[*v]) as usize]));
            sum += values
                .reduce(|product, value| product * value % PRIME)
                .unwrap_or(0);
        }
        ((sum + u64::from(self.constant)) % PRIME) as u32
    }

    /// Visits the id of each tuple of a bucket, in no particular order.
    pub fn gather(
        &self,
        mut bucket: u32,
        mut visit: impl FnMut(u64) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let (mut listed, mut tested) = (Vec::with_capacity(self.rules.len()), Vec::new());
        for (classes, rule) in &self.rules {
            let class = bucket % classes;
            bucket /= classes;
            match rule {
                Rule::Listed(tuples) => listed.push(tuples[class as usize].as_slice()),
                Rule::Tested(kinds, class_of) => {
                    tested.push((kinds.as_slice(), class_of.as_slice(), class.into()))
                }
            }
        }
        listed.sort_unstable_by_key(|tuples| tuples.len());
        let visit = |id: u64| {
            if Stage::Listing.is_broken() && id.count_ones() % 2 == 1 {
                Ok(())
            } else {
                visit(id)
            }
        };
        let mut wanted = Wanted {
            listed: &listed,
            tested: &tested,
            visit,
        };
        // Short arrays stay in registers.
        match self.variables.len() {
            1 => self.combine(0, [0; 1], &mut wanted),
            2 => self.combine(0, [0; 2], &mut wanted),
            _ => self.combine(0, [0; MAX_VARIABLES], &mut wanted),
        }
    }

    /// Adds each tuple of kinds of the next listed modulus to the combinations so far.
    fn combine<const N: usize>(
        &self,
        depth: usize,
        sums: [u32; N],
        wanted: &mut Wanted<impl FnMut(u64) -> Result<(), Halt>>,
    ) -> Result<(), Halt> {
        let width = if N < MAX_VARIABLES {
            N
        } else {
            self.variables.len()
        };
        let Some(tuples) = wanted.listed.get(depth) else {
            return self.take(sums, width, wanted);
        };
        for tuple in tuples.chunks_exact(width) {
            let mut sums = sums;
            (0..width).for_each(|v| sums[v] += tuple[v]);
            match depth + 1 < wanted.listed.len() {
                true => self.combine(depth + 1, sums, wanted)?,
                false => self.take(sums, width, wanted)?,
            }
        }
        Ok(())
    }

    /// Visits the tuples with one combination of kinds for each variable.
    #[inline(always)]
    fn take<const N: usize>(
        &self,
        combinations: [u32; N],
        width: usize,
        wanted: &mut Wanted<impl FnMut(u64) -> Result<(), Halt>>,
    ) -> Result<(), Halt> {
        // Twins with their combinations swapped give the same pairs, so one way is taken, and its pairs are put in order.
        let sorts = N == 2 && self.is_pair_of_twins && combinations[0] != combinations[N - 1];
        if sorts && combinations[0] > combinations[N - 1] {
            return Ok(());
        }
        let mut ranges: [Range<u32>; N] = std::array::from_fn(|_| 0..0);
        for (v, variable) in self.variables[..width].iter().enumerate() {
            ranges[v] = variable.starts[combinations[v] as usize]
                ..variable.starts[combinations[v] as usize + 1];
        }
        if ranges[..width].iter().any(Range::is_empty) {
            return Ok(());
        }
        let mut places = ranges.each_ref().map(|range| range.start);
        loop {
            let (mut id, mut offsets, mut is_wanted) = (0, [0; N], true);
            (0..width).for_each(|v| offsets[v] = self.variables[v].offsets[places[v] as usize]);
            if sorts {
                let (least, most) = (
                    offsets[0].min(offsets[N - 1]),
                    offsets[0].max(offsets[N - 1]),
                );
                (offsets[0], offsets[N - 1]) = if self.variables[N - 1].order.is_lt() {
                    (most, least)
                } else {
                    (least, most)
                };
            }
            for (v, variable) in self.variables[..width].iter().enumerate() {
                id |= u64::from(offsets[v]) << variable.shift;
                // Twins have the same range, so their offsets compare as their values do.
                is_wanted &= variable.order.is_eq()
                    || offsets[v].cmp(&offsets[v.saturating_sub(1)]) != variable.order.reverse();
            }
            let passes = |&(kinds, class_of, class): &(&[Kinds], &[u64], u64)| {
                let number = kinds
                    .iter()
                    .zip(offsets)
                    .rev()
                    .fold(0, |sum, (kinds, offset)| {
                        sum * kinds.samples.len() + kinds.of(offset) as usize
                    });
                class_of[number] == class
            };
            if is_wanted && wanted.tested.iter().all(passes) {
                (wanted.visit)(id)?;
            }
            let Some(v) = (0..width).rfind(|&v| places[v] + 1 < ranges[v].end) else {
                return Ok(());
            };
            places[v] += 1;
            (v + 1..width).for_each(|later| places[later] = ranges[later].start);
        }
    }
}
