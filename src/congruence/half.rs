//! Half of a side: the summands whose tuples one list holds.
//!
//! A tuple is known by its **id**, in which each variable, less the low end of its range, has a
//! field of bits. For x and y from 0 to 1000, (x, y) has the id 1024·x + y.

use std::cmp::Ordering;

use num_bigint::BigInt;

use super::distribution::Distribution;
use super::modulus::PrimePower;
use super::summand::Summand;
use crate::crew::leave_if_dismissed;
use crate::math::{PolynomialModulo, Term};

/// A weight that rules a tuple out. Real keys are far smaller, and a sum of 32 weights, more than
/// any case has moduli, does not overflow.
pub const REJECT: u64 = 1 << 58;
/// Tuples in one visit of a scan. More spread the cost of a visit; these have 16 KiB of keys, which stay in
/// the first-level cache.
const MOST_KEYS: usize = 2048;
/// A shorter period of weights is repeated up to this length, so that adding it is a loop long
/// enough for vectors. More would cost time at the start of each line.
const LEAST_PERIOD: usize = 256;

/// One modulus's contribution to a tuple's sort key: a weight for each code. The key is the sum of
/// the weights, and so a number in mixed radix with one digit for each modulus.
#[derive(Debug, Clone)]
pub struct Digit {
    pub modulus: PrimePower,
    pub weights: Vec<u64>,
}

/// Consecutive tuples that differ in the last variable only.
pub struct KeyedTuples<'a> {
    pub first: &'a [i128],
    /// Only halves with short ids are scanned.
    pub first_id: u32,
    /// One for each tuple; `REJECT` or more if it is ruled out.
    pub keys: &'a [u64],
}

#[derive(Debug, Clone, PartialEq, Eq)]
struct Coordinate {
    low: i128,
    high: i128,
    /// The place of this coordinate's bits in a tuple's id. The first is the most significant.
    shift: u32,
    bits: u32,
    /// It is at most (`Less`) or at least (`Greater`) the one before, or unrelated (`Equal`).
    order: Ordering,
}

impl Coordinate {
    /// Its least and greatest value, given that of the coordinate before it.
    fn range_after(&self, before: i128) -> (i128, i128) {
        match self.order {
            Ordering::Less => (self.low, before),
            Ordering::Greater => (before, self.high),
            Ordering::Equal => (self.low, self.high),
        }
    }
}

#[derive(Debug, Clone)]
pub struct Half {
    pub summands: Vec<Summand>,
    pub constant: BigInt,
    /// All terms, the constant too, in the half's own coordinates.
    pub terms: Vec<Term>,
    coordinates: Vec<Coordinate>,
}

impl Half {
    /// `orders` relates each summand's first variable to the variable before it.
    pub fn new(summands: Vec<Summand>, orders: &[Ordering], constant: BigInt) -> Half {
        let width: usize = summands.iter().map(|s| s.variables.len()).sum();
        let mut terms = vec![Term {
            coefficient: constant.clone(),
            exponents: vec![0; width],
        }];
        let mut coordinates = Vec::new();
        for (summand, &order) in summands.iter().zip(orders) {
            for term in &summand.form.terms {
                let mut exponents = vec![0; coordinates.len()];
                exponents.extend(&term.exponents);
                exponents.resize(width, 0);
                terms.push(Term {
                    coefficient: term.coefficient.clone(),
                    exponents,
                });
            }
            coordinates.extend(summand.form.ranges.iter().map(|&(low, high)| Coordinate {
                low,
                high,
                shift: 0,
                bits: i128::BITS - (high - low).leading_zeros(),
                order,
            }));
        }
        let mut shift = 0;
        for coordinate in coordinates.iter_mut().rev() {
            coordinate.shift = shift;
            shift += coordinate.bits;
        }
        Half {
            summands,
            constant,
            terms,
            coordinates,
        }
    }

    /// Whether both list the same tuples with the same values.
    pub fn is_like(&self, other: &Half) -> bool {
        let forms = |half: &Half| Vec::from_iter(half.summands.iter().map(|s| s.form.clone()));
        self.constant == other.constant
            && self.coordinates == other.coordinates
            && forms(self) == forms(other)
    }

    pub fn width(&self) -> usize {
        self.coordinates.len()
    }

    /// Whether a tuple's id fits in 31 bits. Only then can the half be listed whole. Ids are
    /// compared in signed 32-bit vector lanes, so the top bit stays clear.
    pub fn has_short_ids(&self) -> bool {
        self.coordinates.iter().map(|c| c.bits).sum::<u32>() <= 31
    }

    /// Whether it fits in 63 bits, and each coordinate in 31.
    pub fn has_ids(&self) -> bool {
        self.coordinates.iter().map(|c| c.bits).sum::<u32>() <= 63
            && self.coordinates.iter().all(|c| c.bits <= 31)
    }

    /// For each coordinate, how far its bits are shifted in an id.
    pub fn shifts(&self) -> impl Iterator<Item = u32> {
        self.coordinates.iter().map(|coordinate| coordinate.shift)
    }

    /// Shifting an id right by this leaves the first coordinate, counted from its low end.
    pub fn leading_shift(&self) -> u32 {
        self.coordinates.first().map_or(0, |c| c.shift)
    }

    /// The number of tuples, before any congruence. A chain of k ordered coordinates with n values
    /// each has n(n + 1)…(n + k − 1)/k! of them.
    pub fn tuples(&self) -> f64 {
        let (mut count, mut chain) = (self.summands.iter().map(Summand::kept_share).product(), 0.0);
        for coordinate in &self.coordinates {
            chain = if coordinate.order.is_eq() {
                0.0
            } else {
                chain + 1.0
            };
            count *= ((coordinate.high - coordinate.low + 1) as f64 + chain) / (chain + 1.0);
        }
        count
    }

    /// The half's own coordinates of a tuple.
    pub fn decode(&self, id: u64) -> impl Iterator<Item = i128> {
        (self.coordinates.iter()).map(move |c| c.low + i128::from(id >> c.shift & !(!0 << c.bits)))
    }

    /// How each coordinate relates to the one before it.
    pub fn orders(&self) -> impl Iterator<Item = Ordering> {
        self.coordinates.iter().map(|coordinate| coordinate.order)
    }

    /// The id of some tuple; `below(n)` chooses one of 0, 1, …, n − 1.
    pub fn draw(&self, mut below: impl FnMut(u64) -> u64) -> u64 {
        let (mut id, mut before) = (0, 0);
        for coordinate in &self.coordinates {
            let (low, high) = coordinate.range_after(before);
            before = low + i128::from(below((high - low + 1) as u64));
            id |= ((before - coordinate.low) as u64) << coordinate.shift;
        }
        id
    }

    /// Exact, with the constant.
    pub fn value(&self, id: u64) -> BigInt {
        let tuple = Vec::from_iter(self.decode(id));
        self.terms.iter().map(|term| term.evaluate(&tuple)).sum()
    }

    /// Whether the modulus's prime divides the whole tuple; `None` if the case or a lemma bars it.
    pub fn divisible_if_allowed(&self, id: u64, modulus: PrimePower) -> Option<bool> {
        self.tuple_divisible_if_allowed(&Vec::from_iter(self.decode(id)), modulus)
    }

    /// The id that a tuple of the whole equation has here; `None` if it is outside the ranges or the orders.
    pub fn id_of(&self, tuple: &[i128]) -> Option<u64> {
        let values = self.summands.iter().flat_map(|s| {
            s.variables
                .iter()
                .map(|&v| if s.flipped { -tuple[v] } else { tuple[v] })
        });
        let (mut id, mut before) = (0, 0);
        for (coordinate, value) in self.coordinates.iter().zip(values) {
            let (low, high) = coordinate.range_after(before);
            before = (low..=high).contains(&value).then_some(value)?;
            id |= ((value - coordinate.low) as u64) << coordinate.shift;
        }
        Some(id)
    }

    /// For each coordinate that has a filter: its place, and whether the filter keeps a value.
    pub fn filters(&self) -> impl Iterator<Item = (usize, impl Fn(i128) -> bool)> {
        let all = self
            .summands
            .iter()
            .flat_map(|s| s.filters.iter().map(|filter| (filter, s.flipped)));
        all.enumerate().filter_map(|(place, (filter, flipped))| {
            filter.as_ref().map(|filter| {
                (place, move |value: i128| {
                    filter.keeps(if flipped { -value } else { value })
                })
            })
        })
    }

    /// Whether the conditions on single variables leave this tuple.
    pub fn is_kept(&self, id: u64) -> bool {
        self.filters()
            .all(|(place, keeps)| self.decode(id).nth(place).is_some_and(keeps))
    }

    /// Writes a tuple's variables into a tuple of the whole equation.
    pub fn place(&self, id: u64, tuple: &mut [i128]) {
        let mut values = self.decode(id);
        for summand in &self.summands {
            for (&variable, value) in summand.variables.iter().zip(&mut values) {
                tuple[variable] = if summand.flipped { -value } else { value };
            }
        }
    }

    /// Appends the exact value of each summand, and the constant.
    pub fn push_values(&self, id: u64, values: &mut Vec<BigInt>) {
        let mut coordinates = self.decode(id);
        for summand in &self.summands {
            let own: Vec<i128> = coordinates.by_ref().take(summand.variables.len()).collect();
            values.push(summand.form.evaluate(&own));
        }
        values.push(self.constant.clone());
    }

    pub fn distribution(&self, modulus: PrimePower) -> Distribution {
        let start = Distribution::constant(&self.constant, modulus);
        (self.summands.iter()).fold(start, |sum, s| sum.plus(&s.form.distribution(modulus)))
    }

    /// The tuples of residues that a class can tell apart. Of a part in one variable, only the code matters.
    pub fn kind_tuples(&self, modulus: PrimePower) -> f64 {
        let of_summand = |summand: &Summand| match summand.variables.len() {
            1 => summand.form.distribution(modulus).support().len() as f64,
            _ => summand
                .form
                .ranges
                .iter()
                .map(|range| (range.1 - range.0 + 1).min(modulus.value.into()) as f64)
                .product(),
        };
        self.summands.iter().map(of_summand).product()
    }

    fn tuple_divisible_if_allowed(&self, tuple: &[i128], modulus: PrimePower) -> Option<bool> {
        let (mut rest, mut all_divisible) = (tuple, true);
        for summand in &self.summands {
            let own;
            (own, rest) = rest.split_at(summand.variables.len());
            all_divisible &= summand.form.divisible_if_allowed(own, modulus)?;
        }
        Some(all_divisible)
    }

    /// `form` is that of the half, modulo the digit's modulus.
    pub fn weight(&self, digit: &Digit, form: &PolynomialModulo, tuple: &[i128]) -> u64 {
        match self.tuple_divisible_if_allowed(tuple, digit.modulus) {
            Some(divisible) => digit.weights[digit.modulus.code(form.evaluate(tuple), divisible)],
            None => REJECT,
        }
    }

    /// The least and the greatest value of each variable.
    pub fn ranges(&self) -> impl Iterator<Item = (i128, i128)> {
        self.summands
            .iter()
            .flat_map(|summand| summand.form.ranges.iter().copied())
    }

    /// Visits every tuple by rising id, with the sum of its digits' weights as its key.
    pub fn scan(&self, digits: &[Digit], mut visit: impl FnMut(KeyedTuples)) {
        let forms: Vec<PolynomialModulo> = (digits.iter())
            .map(|digit| PolynomialModulo::new(&self.terms, digit.modulus.value))
            .collect();
        let mut keys = Vec::with_capacity(MOST_KEYS);
        let mut tuple = vec![0; self.width()];
        // Each line runs through the same values of the last coordinate, so its filter is asked once for each.
        let (mut filters, last) = (Vec::from_iter(self.filters()), self.coordinates.last());
        let last_filter = filters.pop_if(|(place, _)| *place + 1 == self.width());
        let is_barred = last_filter.zip(last).map(|((_, keeps), last)| {
            let is_barred = (last.low..=last.high).map(|value| !keeps(value));
            (last.low, Vec::from_iter(is_barred))
        });
        self.for_each_line(0, 0, &mut tuple, &mut |tuple, line_id, length| {
            if !filters.iter().all(|(place, keeps)| keeps(tuple[*place])) {
                return;
            }
            let start = tuple.last().copied().unwrap_or(0);
            let step_to = |tuple: &mut [i128], step: usize| {
                if let Some(last) = tuple.last_mut() {
                    *last = start + step as i128;
                }
            };
            // Along a line each digit has its modulus as a period.
            let mut periods = Vec::new();
            for (digit, form) in digits.iter().zip(&forms) {
                let steps = 0..length.min(digit.modulus.value as usize);
                let period = Vec::from_iter(steps.map(|step| {
                    step_to(tuple, step);
                    self.weight(digit, form, tuple)
                }));
                periods.push(period.repeat(length.min(LEAST_PERIOD).div_ceil(period.len())));
            }
            for done in (0..length).step_by(MOST_KEYS) {
                leave_if_dismissed();
                keys.clear();
                keys.resize(MOST_KEYS.min(length - done), 0);
                for period in &periods {
                    add_cyclically(&mut keys, period, done % period.len());
                }
                if let Some((low, is_barred)) = &is_barred {
                    let is_barred = &is_barred[(start - low) as usize + done..];
                    keys.iter_mut()
                        .zip(is_barred)
                        .for_each(|(key, &is_barred)| *key += REJECT * u64::from(is_barred));
                }
                step_to(tuple, done);
                visit(KeyedTuples {
                    first: tuple,
                    first_id: line_id as u32 + done as u32,
                    keys: &keys,
                });
            }
        });
    }

    /// Calls `visit` with the first tuple, the first id and the length of each line.
    fn for_each_line(
        &self,
        depth: usize,
        id: u64,
        tuple: &mut [i128],
        visit: &mut dyn FnMut(&mut [i128], u64, usize),
    ) {
        let Some(coordinate) = self.coordinates.get(depth) else {
            return visit(tuple, id, 1);
        };
        let (low, high) = coordinate.range_after(tuple[depth.saturating_sub(1)]);
        let id_at = |value: i128| id | ((value - coordinate.low) as u64) << coordinate.shift;
        if depth + 1 == self.width() {
            tuple[depth] = low;
            return visit(tuple, id_at(low), (high - low + 1) as usize);
        }
        for value in low..=high {
            tuple[depth] = value;
            self.for_each_line(depth + 1, id_at(value), tuple, visit);
        }
    }
}

fn add_cyclically(mut keys: &mut [u64], period: &[u64], mut phase: usize) {
    while !keys.is_empty() {
        let length = keys.len().min(period.len() - phase);
        let (head, tail) = keys.split_at_mut(length);
        for (key, weight) in head.iter_mut().zip(&period[phase..]) {
            *key += weight;
        }
        (keys, phase) = (tail, 0);
    }
}
