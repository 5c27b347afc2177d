//! Finds the tuples of a half that have given classes modulo the fixed moduli, without going through the others.
//!
//! Each variable's values are sorted by their **combination**: their kinds modulo those moduli, in mixed radix. For each
//! modulus, take any tuple of kinds that gives its class. Together those give each variable a combination, and all
//! values with these combinations make the tuples wanted.

use std::cmp::Ordering;
use std::ops::Range;

use super::kinds::{Kinds, kinds_in};
use crate::congruence::{Half, REJECT};
use crate::engine::{Halt, Stage};
use crate::equation::MAX_VARIABLES;
use crate::math::counts_to_cursors;

/// Up to so many tuples of combinations are made at once, and those without a value are dropped in a loop that has
/// no branch. More would only take longer to clear.
const AT_ONCE: usize = 64;

struct Variable {
    shift: u32,
    /// How it relates to the variable before it.
    order: Ordering,
    /// Its values less the least. Those with the c-th combination rise in `starts[c]..starts[c + 1]`.
    offsets: Vec<u32>,
    starts: Vec<u32>,
}

/// What a modulus does to a half.
pub struct Classes<'a> {
    pub kinds: &'a [Kinds],
    /// The class of each tuple of kinds, or `REJECT`.
    pub of_kinds: Vec<u64>,
    pub count: usize,
}

pub struct Gatherer {
    /// A half without a variable has one here, with a single value.
    variables: Vec<Variable>,
    /// For each fixed modulus and each class: its tuples of kinds end to end, each kind times its weight in a combination.
    tuples: Vec<Vec<Vec<u32>>>,
    /// It has two variables, and they are twins.
    is_pair_of_twins: bool,
}

/// Takes some ids, and returns whether it wants more.
pub type TakeIds<'a> = &'a mut dyn FnMut(&[u64]) -> Result<bool, Halt>;

/// The ids that have been found and not yet handed over.
struct PendingIds<'a> {
    ids: &'a mut Vec<u64>,
    most: usize,
    take: TakeIds<'a>,
}

/// Why gathering ends early: a halt, or `None` if no more ids are wanted.
type Ended = Option<Halt>;

impl Gatherer {
    pub fn new(half: &Half, fixed: &[Classes]) -> Gatherer {
        let mut weights = vec![1; half.width()];
        let tuples_of = |classes: &Classes| {
            let mut tuples = vec![Vec::new(); classes.count];
            let all = classes.of_kinds.iter().enumerate();
            for (number, &class) in all.filter(|&(_, &class)| class < REJECT) {
                let weighted = kinds_in(classes.kinds, number)
                    .zip(&weights)
                    .map(|(kind, weight)| (kind * weight) as u32);
                tuples[class as usize].extend(weighted.chain(weights.is_empty().then_some(0)));
            }
            for (weight, kinds) in weights.iter_mut().zip(classes.kinds) {
                *weight *= kinds.samples.len();
            }
            tuples
        };
        let tuples = fixed.iter().map(tuples_of).collect();

        let variable = |(v, (((low, high), shift), order)): (usize, (((i128, i128), _), _))| {
            let filter = half.filters().find(|filter| filter.0 == v);
            let mut kept = Vec::from_iter(0..=(high - low) as u32);
            if let Some((_, keeps)) = filter {
                kept.retain(|&offset| keeps(low + i128::from(offset)));
            }
            let combination = |offset: u32| {
                let kinds = fixed.iter().rev().map(|classes| &classes.kinds[v]);
                kinds.fold(0, |sum, kinds| {
                    sum * kinds.samples.len() + kinds.of(offset) as usize
                })
            };
            let mut starts = vec![0; weights[v] + 1];
            kept.iter()
                .for_each(|&offset| starts[combination(offset) + 1] += 1);
            let mut offsets = vec![0; counts_to_cursors(&mut starts[1..])];
            for offset in kept {
                let next = &mut starts[combination(offset) + 1];
                (offsets[*next as usize], *next) = (offset, *next + 1);
            }
            Variable {
                shift,
                order,
                offsets,
                starts,
            }
        };
        let coordinates = half.ranges().zip(half.shifts()).zip(half.orders());
        let mut variables = Vec::from_iter(coordinates.enumerate().map(variable));
        if variables.is_empty() {
            variables.push(Variable {
                shift: 0,
                order: Ordering::Equal,
                offsets: vec![0],
                starts: vec![0, 1],
            });
        }
        Gatherer {
            is_pair_of_twins: matches!(&variables[..], [a, b] if b.order.is_ne() && (&a.offsets, &a.starts) == (&b.offsets, &b.starts)),
            variables,
            tuples,
        }
    }

    /// Hands over the ids of the tuples with these classes, in no particular order and at most `most` at a time.
    /// `ids` is a buffer.
    pub fn gather(
        &self,
        classes: &[u32],
        ids: &mut Vec<u64>,
        most: usize,
        take: TakeIds,
    ) -> Result<(), Halt> {
        ids.clear();
        let mut found = PendingIds { ids, most, take };
        // Short arrays stay in registers.
        let ended = match self.variables.len() {
            1 => self.gather_with::<1>(classes, &mut found),
            2 => self.gather_with::<2>(classes, &mut found),
            3 => self.gather_with::<3>(classes, &mut found),
            _ => self.gather_with::<MAX_VARIABLES>(classes, &mut found),
        };
        ended
            .and_then(|()| found.hand_over())
            .or_else(|ended| ended.map_or(Ok(()), Err))
    }

    fn width<const N: usize>(&self) -> usize {
        if N < MAX_VARIABLES {
            N
        } else {
            self.variables.len()
        }
    }

    fn gather_with<const N: usize>(
        &self,
        classes: &[u32],
        found: &mut PendingIds,
    ) -> Result<(), Ended> {
        let width = self.width::<N>();
        // The sums over as many moduli as fit, and the tuples of the other moduli.
        let (mut sums, mut count, mut others) = ([[0; N]; AT_ONCE], 1, Vec::new());
        for (tuples, &class) in self.tuples.iter().zip(classes) {
            let tuples = tuples[class as usize].as_slice();
            if count * tuples.len() > AT_ONCE * width {
                others.push(tuples);
                continue;
            }
            // The first tuple goes last, since it overwrites the sums so far.
            for (place, tuple) in tuples.chunks_exact(width).enumerate().rev() {
                (0..count).for_each(|i| sums[place * count + i] = plus(sums[i], tuple));
            }
            count *= tuples.len() / width;
        }
        let buffer = &mut [[0; N]; AT_ONCE];
        self.combine(&others, [0; N], &sums[..count], buffer, found)
    }

    /// Adds to `base` one tuple of each of `others`, and then each of `sums`, in every way.
    fn combine<const N: usize>(
        &self,
        others: &[&[u32]],
        base: [u32; N],
        sums: &[[u32; N]],
        buffer: &mut [[u32; N]; AT_ONCE],
        found: &mut PendingIds,
    ) -> Result<(), Ended> {
        let variables = &self.variables[..self.width::<N>()];
        if let [tuples, rest @ ..] = others {
            let mut tuples = tuples.chunks_exact(variables.len());
            return tuples
                .try_for_each(|tuple| self.combine(rest, plus(base, tuple), sums, buffer, found));
        }
        let mut count = 0;
        for sum in sums {
            let combinations = plus(base, sum);
            // Twins with their combinations swapped give the same pairs, so one way is taken.
            let mut is_wanted = !self.is_pair_of_twins | (combinations[0] <= combinations[N - 1]);
            for (variable, combination) in variables.iter().zip(combinations) {
                is_wanted &= !variable.places(combination).is_empty();
            }
            buffer[count] = combinations;
            count += usize::from(is_wanted);
        }
        buffer[..count]
            .iter()
            .try_for_each(|&combinations| self.take(combinations, found))
    }

    /// Finds the tuples with one combination for each variable. Each has a value.
    #[inline(always)]
    fn take<const N: usize>(
        &self,
        combinations: [u32; N],
        found: &mut PendingIds,
    ) -> Result<(), Ended> {
        let width = self.width::<N>();
        let variables = &self.variables[..width];
        // The pairs of twins with different combinations are met one way only, and so are put in order.
        let sorts = N == 2 && self.is_pair_of_twins && combinations[0] != combinations[N - 1];
        let ranges: [Range<u32>; N] = std::array::from_fn(|v| {
            variables
                .get(v)
                .map_or(0..0, |variable| variable.places(combinations[v]))
        });
        let mut places = ranges.each_ref().map(|range| range.start);
        loop {
            let (mut id, mut offsets, mut is_wanted) = (0, [0; N], true);
            (0..width).for_each(|v| offsets[v] = variables[v].offsets[places[v] as usize]);
            if sorts {
                let (least, most) = (
                    offsets[0].min(offsets[N - 1]),
                    offsets[0].max(offsets[N - 1]),
                );
                (offsets[0], offsets[N - 1]) = if variables[N - 1].order.is_lt() {
                    (most, least)
                } else {
                    (least, most)
                };
            }
            for (v, variable) in variables.iter().enumerate() {
                id |= u64::from(offsets[v]) << variable.shift;
                // Twins have the same range, so their offsets compare as their values do.
                is_wanted &= variable.order.is_eq()
                    || offsets[v].cmp(&offsets[v.saturating_sub(1)]) != variable.order.reverse();
            }
            if is_wanted && !(Stage::Listing.is_broken() && id.count_ones() % 2 == 1) {
                found.ids.push(id);
                if found.ids.len() >= found.most {
                    found.hand_over()?;
                }
            }
            let Some(v) = (0..width).rfind(|&v| places[v] + 1 < ranges[v].end) else {
                return Ok(());
            };
            places[v] += 1;
            (v + 1..width).for_each(|later| places[later] = ranges[later].start);
        }
    }
}

impl Variable {
    #[inline(always)]
    fn places(&self, combination: u32) -> Range<u32> {
        self.starts[combination as usize]..self.starts[combination as usize + 1]
    }
}

impl PendingIds<'_> {
    fn hand_over(&mut self) -> Result<(), Ended> {
        let wants_more = self.ids.is_empty() || (self.take)(self.ids).map_err(Some)?;
        self.ids.clear();
        if wants_more { Ok(()) } else { Err(None) }
    }
}

#[inline(always)]
fn plus<const N: usize>(mut sums: [u32; N], terms: &[u32]) -> [u32; N] {
    sums.iter_mut()
        .zip(terms)
        .for_each(|(sum, term)| *sum += term);
    sums
}
