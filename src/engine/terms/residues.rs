//! The residues of a formula on many tuples at once, one operation after the other.
//!
//! Neighbouring tuples have near arguments, so a power or a factorial follows from the one before it in a step or two.

use num_bigint::BigInt;

use super::field::Field;
use super::sieved::{MOST_ARGUMENT, sieved};
use crate::engine::Stage;
use crate::equation::{Formula, Function, MAX_VARIABLES};
use crate::math::big_residue;

/// In place of a residue: the value may be anything, as where the prime divides a denominator.
pub const UNKNOWN: u64 = u64::MAX - 1;
/// The formula has no value. This outweighs `UNKNOWN`.
pub const UNDEFINED: u64 = u64::MAX;

/// Factorials are kept up to here.
const MOST_TABULATED: u64 = 1 << 18;
/// Of a binomial coefficient whose factorials are not kept.
const MOST_FACTORS: u64 = 100_000;
/// A sieve serves a column if it takes at most so many steps for each tuple.
const MOST_SIEVE_STEPS: u64 = 16;

/// Tuples, one after the other. Variables without a value are 0.
#[derive(Default, Clone)]
pub struct Tuples {
    pub width: usize,
    pub values: Vec<i64>,
}

impl Tuples {
    pub fn len(&self) -> usize {
        self.values.len() / self.width
    }

    pub fn iter(&self) -> impl Iterator<Item = &[i64]> {
        self.values.chunks_exact(self.width)
    }

    /// Keeps those whose place passes the test.
    #[inline]
    pub fn retain(&mut self, mut passes: impl FnMut(usize, &[i64]) -> bool) {
        let (width, mut kept) = (self.width, 0);
        for place in 0..self.len() {
            let is_kept = passes(place, &self.values[place * width..][..width]);
            (0..width).for_each(|v| self.values[kept + v] = self.values[place * width + v]);
            kept += width * usize::from(is_kept);
        }
        self.values.truncate(kept);
    }
}

pub fn widened(tuple: &[i64]) -> [i128; MAX_VARIABLES] {
    std::array::from_fn(|v| tuple.get(v).map_or(0, |&value| value.into()))
}

/// Its values where they are integers of 64 bits.
pub fn integers(formula: &Formula, tuples: &Tuples) -> Vec<Option<i64>> {
    match *formula {
        Formula::Variable(variable) => tuples.iter().map(|tuple| Some(tuple[variable])).collect(),
        _ => (tuples.iter())
            .map(|tuple| formula.small_value(&widened(tuple))?.try_into().ok())
            .collect(),
    }
}

#[inline]
fn joined(mut left: Vec<u64>, right: &[u64], mut join: impl FnMut(u64, u64) -> u64) -> Vec<u64> {
    for (a, &b) in left.iter_mut().zip(right) {
        *a = if (*a).max(b) >= UNKNOWN {
            (*a).max(b)
        } else {
            join(*a, b)
        };
    }
    left
}

impl Field {
    /// There is at least one tuple. A field that `is_kept` for many columns may prepare tables.
    pub fn residues(&mut self, formula: &Formula, tuples: &Tuples, is_kept: bool) -> Vec<u64> {
        let count = tuples.len();
        if count > 1 && formula.variables() == 0 {
            let one = Tuples {
                width: 1,
                values: vec![0],
            };
            return vec![self.residues(formula, &one, is_kept)[0]; count];
        }
        match formula {
            Formula::Small(value) => vec![self.residue(*value); count],
            Formula::Variable(variable) => {
                let shift = i64::from(Stage::Values.is_broken());
                tuples
                    .iter()
                    .map(|tuple| self.residue(tuple[*variable] + shift))
                    .collect()
            }
            Formula::Sum(items) | Formula::Product(items) => {
                let (is_sum, mut whole) = (matches!(formula, Formula::Sum(_)), None);
                for (is_inverted, item) in items {
                    let own = self.residues(item, tuples, is_kept);
                    if whole.is_none() && !is_inverted {
                        whole = Some(own);
                        continue;
                    }
                    let before = whole.unwrap_or_else(|| vec![u64::from(!is_sum); count]);
                    whole = Some(match (is_sum, is_inverted) {
                        (true, false) => joined(before, &own, |a, b| self.plus(a, b)),
                        (true, true) => joined(before, &own, |a, b| self.minus(a, b)),
                        (false, false) => joined(before, &own, |a, b| self.times(a, b)),
                        (false, true) => {
                            joined(before, &self.inverses(own), |a, b| self.times(a, b))
                        }
                    });
                }
                whole.unwrap_or_else(|| vec![u64::from(!is_sum); count])
            }
            Formula::Power(base, exponent) => {
                let bases = self.residues(base, tuples, is_kept);
                self.powers(bases, &integers(exponent, tuples))
            }
            Formula::Binomial(top, bottom) => {
                let tops = integers(top, tuples);
                self.prepare_factorials(&tops, is_kept);
                let pairs = tops.into_iter().zip(integers(bottom, tuples));
                pairs
                    .map(|(n, k)| n.zip(k).map_or(UNKNOWN, |(n, k)| self.any_binomial(n, k)))
                    .collect()
            }
            Formula::Call(Function::Factorial, arguments) => {
                self.factorials(integers(&arguments[0], tuples), is_kept)
            }
            Formula::Call(function @ (Function::Fibonacci | Function::Lucas), arguments) => self
                .fibonacci_numbers(
                    integers(&arguments[0], tuples),
                    *function == Function::Lucas,
                ),
            Formula::Call(Function::Sqrt, _) => vec![UNKNOWN; count],
            Formula::Call(
                function @ (Function::Phi | Function::Sigma | Function::Tau),
                arguments,
            ) => {
                let arguments = integers(&arguments[0], tuples);
                let (first, table) = table_for(*function, &arguments);
                let residue = |(argument, tuple): (Option<i64>, &[i64])| match argument {
                    Some(..=0) => UNDEFINED,
                    Some(n) if !table.is_empty() => {
                        self.reduced(table[(n as u64 - first) as usize])
                    }
                    _ => self.plainly(formula, tuple),
                };
                arguments
                    .iter()
                    .copied()
                    .zip(tuples.iter())
                    .map(residue)
                    .collect()
            }
            _ => tuples
                .iter()
                .map(|tuple| self.plainly(formula, tuple))
                .collect(),
        }
    }

    fn plainly(&self, formula: &Formula, tuple: &[i64]) -> u64 {
        let of = |number: &BigInt| big_residue(number, self.prime);
        if let Some(Ok(small)) = formula.small_value(&widened(tuple)).map(i64::try_from) {
            return self.residue(small);
        }
        let residue = formula.value(&widened(tuple)).and_then(|value| {
            Some(self.times(of(value.numer()), self.inverse(of(value.denom()))?))
        });
        residue.unwrap_or(UNKNOWN)
    }

    pub fn inverses(&self, mut residues: Vec<u64>) -> Vec<u64> {
        let mut last = (1, 1);
        for residue in residues.iter_mut().filter(|own| **own < UNKNOWN) {
            if *residue != last.0 {
                last = (*residue, self.inverse(*residue).unwrap_or(UNKNOWN));
            }
            *residue = last.1;
        }
        residues
    }

    fn powers(&self, mut bases: Vec<u64>, exponents: &[Option<i64>]) -> Vec<u64> {
        // The last base, exponent and power.
        let mut last = (1, 0, 1);
        for (own, &exponent) in bases.iter_mut().zip(exponents) {
            *own = match (*own, exponent) {
                (UNKNOWN.., _) => *own,
                (_, None) | (0, Some(..0)) => UNKNOWN,
                (base, Some(exponent)) => {
                    let power = match exponent.checked_sub(last.1) {
                        Some(step @ 0..) if base == last.0 => {
                            self.times(last.2, self.power(base, step as u64))
                        }
                        // By Fermat's theorem.
                        _ if exponent < 0 => {
                            self.power(base, exponent.rem_euclid(self.prime as i64 - 1) as u64)
                        }
                        _ => self.power(base, exponent as u64),
                    };
                    last = (base, exponent, power);
                    power
                }
            };
        }
        bases
    }

    fn prepare_factorials(&mut self, arguments: &[Option<i64>], is_kept: bool) {
        let last = arguments.iter().flatten().fold(0, |most, &n| n.max(most)) as u64;
        if last <= MOST_TABULATED && (is_kept || last <= arguments.len() as u64) {
            self.tabulate_factorials(last);
        }
    }

    fn factorials(&mut self, arguments: Vec<Option<i64>>, is_kept: bool) -> Vec<u64> {
        self.prepare_factorials(&arguments, is_kept);
        let mut last = (0, 1);
        let residue = |argument: Option<i64>| match argument {
            None => UNKNOWN,
            Some(..0) => UNDEFINED,
            Some(n) => {
                last = (n as u64, self.factorial(n as u64, last));
                last.1
            }
        };
        arguments.into_iter().map(residue).collect()
    }

    fn any_binomial(&self, n: i64, k: i64) -> u64 {
        // For a negative n it is ± that of k − n − 1.
        let top = if n < 0 {
            i128::from(k) - i128::from(n) - 1
        } else {
            n.into()
        };
        match (n, k) {
            (..0, ..0) => UNDEFINED,
            _ if k < 0 || i128::from(k) > top => 0,
            _ if top >= self.prime.into() => UNKNOWN,
            _ if top as u64 > MOST_TABULATED
                && (k as u64).min(top as u64 - k as u64) > MOST_FACTORS =>
            {
                UNKNOWN
            }
            (..0, _) if k % 2 == 1 => self.minus(0, self.binomial(top as u64, k as u64)),
            _ => self.binomial(top as u64, k as u64),
        }
    }

    /// L(n) = 2·F(n + 1) − F(n).
    fn fibonacci_numbers(&self, arguments: Vec<Option<i64>>, is_lucas: bool) -> Vec<u64> {
        let (mut at, mut pair) = (0i64, [0, 1]);
        let mut residue = |n: i64| {
            pair = match n.checked_sub(at) {
                Some(steps @ 0..=32) => (0..steps).fold(pair, |[a, b], _| [b, self.plus(a, b)]),
                Some(steps) => self.fibonacci_sum(pair, self.fibonacci(steps)),
                None => self.fibonacci(n),
            };
            at = n;
            if is_lucas {
                self.minus(self.plus(pair[1], pair[1]), pair[0])
            } else {
                pair[0]
            }
        };
        arguments
            .into_iter()
            .map(|argument| argument.map_or(UNKNOWN, &mut residue))
            .collect()
    }
}

/// The least positive argument, and the values from there to the greatest; none if a sieve would not pay.
fn table_for(function: Function, arguments: &[Option<i64>]) -> (u64, Vec<u64>) {
    let positive = arguments
        .iter()
        .flatten()
        .filter(|&&n| n > 0)
        .map(|&n| n as u64);
    match positive.clone().min().zip(positive.max()) {
        Some((low, high @ ..=MOST_ARGUMENT))
            if high - low + high.isqrt() <= MOST_SIEVE_STEPS * arguments.len() as u64 =>
        {
            (low, sieved(function, low, high))
        }
        _ => (0, Vec::new()),
    }
}
