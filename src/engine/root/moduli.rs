//! What strikes the points of a line modulo a prime power, and a sample of how many it keeps.

use num_bigint::BigInt;
use num_integer::Integer;
use num_modular::ModularSymbols;
use num_traits::ToPrimitive;

use super::definition::Scope;
use crate::engine::audit::Dice;
use crate::engine::rows::choice::{LAST_WHEEL_PRIME, Moduli, Sieving, Tried, worth_of_a_spare_row};
use crate::engine::rows::solubility::Solubility;
use crate::equation::{Condition, Equation, MAX_VARIABLES};
use crate::math::{Span, powers_up_to, primes_up_to, residue};
use crate::simd::PeriodicRows;

/// Residues are multiplied in 32 bits, and larger moduli only make tables dearer.
const LAST_PRIME: u64 = 251;
/// The highest power of a prime that is tested. 64 tells far more about squares than 2 does.
const MOST_POWER: u64 = 64;
/// Lines on which a modulus is tried. More would choose better, and make small searches slower.
const SAMPLED_LINES: usize = 6;
/// More are tried while all are empty, since those say nothing of the lines that take the time.
const MOST_SAMPLED_LINES: usize = 48;
/// With two fixed variables the lines differ much, and a search of so many pays for the larger sample.
const MANY_LINES: f64 = 1e6;
/// Even if all of them are empty, so large a share of the points is expected to pass.
const LEAST_SHARE: f64 = 0.2;
/// A batch has at most about so many points of one line.
pub const LONGEST_STRETCH: f64 = 1e12;
/// A third keyed variable would take up to 251³ rows for one modulus.
const MOST_KEYED: usize = 2;
/// Of one worker and one step: for all rows, and for the tables of all checks.
pub const MOST_ROW_BYTES: usize = 11 << 20;
pub const MOST_CHECK_BYTES: usize = 5 << 20;
/// The table of a check for one key: a bit for each residue.
pub type CheckBits = [u64; 4];
/// A line of so many points pays for building its rows anew, so they need not all fit in memory.
const LONG_LINE: f64 = 4e6;
/// A condition with a longer period is not folded into the rows.
const MOST_PERIOD: u64 = 1 << 12;

/// What strikes points of a line modulo one prime power: the equation, and the conditions.
#[derive(Debug, Clone)]
pub struct ModularTest {
    pub solubility: Solubility,
    /// The residues of s that conditions on s alone allow; empty if they allow all.
    allowed: Vec<bool>,
    /// Sets of fixed variables that have gcd 1 together with s.
    coprime: Vec<u32>,
}

impl ModularTest {
    pub fn new(line: &Line, modulus: u32) -> ModularTest {
        let (own, mut allowed) = (1 << line.along, Vec::new());
        let conditions = line.scope.conditions.iter();
        for condition in conditions.filter(|condition| condition.variables() == own) {
            let Some(period) = condition
                .period()
                .filter(|&period| period <= MOST_PERIOD && period.gcd(&modulus.into()) > 1)
            else {
                continue;
            };
            // The residues that are tried may be larger than any value in the box.
            if condition.may_be_too_long(&[Span::between(0, period.into()); MAX_VARIABLES], own) {
                continue;
            }
            let (shared, mut tuple) = (period.gcd(&modulus.into()), [0; MAX_VARIABLES]);
            let mut is_met = vec![false; shared as usize];
            for value in 0..period {
                tuple[line.along] = value.into();
                is_met[(value % shared) as usize] |= condition.holds(&tuple);
            }
            allowed.resize(modulus as usize, true);
            for (allowed, is_met) in allowed.iter_mut().zip(is_met.iter().cycle()) {
                *allowed &= is_met;
            }
        }
        ModularTest {
            solubility: Solubility::new(line.equation, line.along, line.solved, modulus),
            allowed,
            coprime: line.coprime_sets(),
        }
    }

    pub fn modulus(&self) -> u32 {
        self.solubility.modulus
    }

    /// For each residue of s, whether it can be in a solution with the fixed variables of `tuple`.
    pub fn passes(&self, tuple: &[i128]) -> Vec<bool> {
        let (modulus, prime) = (u64::from(self.modulus()), self.solubility.prime);
        let fixed = |variable: usize| residue(tuple[variable], modulus) as u32;
        let mut passes = self.solubility.passes(fixed);
        for (passes, allowed) in passes.iter_mut().zip(&self.allowed) {
            *passes &= allowed;
        }
        let divides_all = |&set: &u32| {
            (0..tuple.len()).all(|v| set >> v & 1 == 0 || residue(tuple[v], prime.into()) == 0)
        };
        if self.coprime.iter().any(divides_all) {
            let multiples = passes.iter_mut().step_by(prime as usize);
            multiples.for_each(|passes| *passes = false);
        }
        passes
    }
}

/// What all lines of one step have in common.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub equation: &'a Equation,
    pub scope: &'a Scope,
    pub along: usize,
    pub solved: usize,
    /// One bit for each variable that has a value.
    pub fixed: u32,
}

/// The fixed variables that the congruences depend on.
#[derive(Debug, Clone)]
pub struct Keying {
    /// Their residues are the digits of a **key**, and a table is kept for each key. The last changes from each line
    /// to the next, so that those find their tables side by side.
    pub keyed: Vec<usize>,
    /// A change of one of these discards all tables.
    pub others: Vec<usize>,
}

impl Keying {
    pub fn keys(&self, modulus: u32) -> usize {
        (modulus as usize).pow(self.keyed.len() as u32)
    }

    #[inline(always)]
    pub fn key(&self, tuple: &[i128], modulus: u64) -> usize {
        let digits = self.keyed.iter().map(|&v| residue(tuple[v], modulus));
        digits.fold(0, |key, digit| key * modulus + digit) as usize
    }
}

impl Line<'_> {
    fn coprime_sets(&self) -> Vec<u32> {
        let (conditions, own) = (self.scope.conditions.iter(), 1 << self.along);
        let sets = conditions.filter_map(Condition::coprime_variables);
        sets.filter(|set| set & !self.fixed == own)
            .map(|set| set & !own)
            .collect()
    }

    pub fn keying(&self) -> Keying {
        let relevant = self
            .coprime_sets()
            .iter()
            .fold(self.equation.occurring(), |bits, set| bits | set);
        let is_relevant = |variable: &usize| (relevant & self.fixed) >> variable & 1 == 1;
        let mut keyed = Vec::from_iter((0..MAX_VARIABLES).filter(is_relevant));
        let others = keyed.split_off(keyed.len().min(MOST_KEYED));
        keyed.reverse();
        Keying { keyed, others }
    }

    pub fn jacobi_test(&self) -> Option<JacobiTest> {
        let &[variable] = &self.keying().keyed[..] else {
            return None;
        };
        let terms = self.equation.terms().iter();
        let rest = Vec::from_iter(terms.filter(|term| term.exponents[variable] == 0));
        let [first, second] = rest[..] else {
            return None;
        };
        let is_even_power = |term: &crate::equation::Term, base: usize| {
            term.variables().eq([base]) && term.degree().is_multiple_of(2)
        };
        let fits = [(first, second), (second, first)]
            .iter()
            .any(|(a, b)| is_even_power(a, self.along) && is_even_power(b, self.solved));
        let product: BigInt = -&first.coefficient * &second.coefficient;
        (fits && self.coprime_sets().contains(&(1 << variable))).then_some(JacobiTest {
            variable,
            product: product.to_i64()?,
        })
    }
}

/// Rules out whole lines of a curve such as y² = a·s⁶ + t·(…) with gcd(s, t) = 1.
///
/// If F is A·s²ᵐ + B·y²ⁿ at t = 0, then modulo an odd prime that divides t but not AB, s is not 0, and so
/// −AB is a square. Hence the Jacobi symbol of −AB over the part of t prime to 2AB is 1.
#[derive(Debug, Clone, Copy)]
pub struct JacobiTest {
    /// t.
    variable: usize,
    /// −AB.
    product: i64,
}

impl JacobiTest {
    #[inline]
    pub fn allows(self, tuple: &[i128]) -> bool {
        let Ok(size @ 1..) = u64::try_from(tuple[self.variable].unsigned_abs()) else {
            return true;
        };
        let mut part = size >> size.trailing_zeros();
        loop {
            match residue(self.product.into(), part).jacobi(&part) {
                0 => part /= part.gcd(&self.product.unsigned_abs()),
                symbol => return symbol == 1,
            }
        }
    }
}

/// The classes modulo `step`, a divisor of the length of `passes`, in which some point passes.
pub fn passing_classes(passes: &[bool], step: u32) -> impl Iterator<Item = usize> {
    let step = step as usize;
    (0..step).filter(move |&class| passes[class..].iter().step_by(step).any(|&p| p))
}

impl Line<'_> {
    /// For so many lines, if a survivor costs so many nanoseconds.
    pub fn choose_moduli(&self, lines: f64, survivor_cost: f64) -> Moduli<ModularTest> {
        let (length, keying) = (self.scope.length(self.along) as f64, self.keying());
        let keys = |modulus: u32| keying.keys(modulus) as f64;
        let mut row_bytes = 0.0;
        let rows_fit = |&prime: &u64| {
            let modulus = powers_up_to(prime, MOST_POWER).last().unwrap_or(prime) as u32;
            row_bytes += keys(modulus).min(lines) * f64::from(PeriodicRows::bytes_for(modulus));
            row_bytes <= MOST_ROW_BYTES as f64 || length >= LONG_LINE
        };
        let odd_primes = primes_up_to(LAST_PRIME).skip(1);
        let sieving = Sieving {
            lines: lines * (length / LONGEST_STRETCH).max(1.0),
            length: length.min(LONGEST_STRETCH),
            survivor_cost,
            last_prime: LAST_PRIME,
            last_row: odd_primes.take_while(rows_fit).last().unwrap_or(0),
            least_share: LEAST_SHARE,
        };
        let memory_as_check =
            |modulus: u32| keys(modulus) * size_of::<CheckBits>() as f64 / MOST_CHECK_BYTES as f64;
        let (mut dice, mut memory) = (Dice::new(0), 0.0);
        let sampled_lines = match keying.keyed.len() {
            0 => 1,
            2.. if lines > MANY_LINES => MOST_SAMPLED_LINES,
            _ => SAMPLED_LINES,
        };
        // About the points that the wheel leaves for the rows.
        let mut sieved = 0.0;
        sieving.choose(|prime, points, mut budget| {
            if prime <= LAST_WHEEL_PRIME.into() {
                sieved = points;
            }
            if prime > sieving.last_row {
                memory = Some(memory + memory_as_check(prime as u32)).filter(|&all| all <= 1.0)?;
            } else {
                budget += worth_of_a_spare_row(sieved);
            }
            // A power q has about q² table entries, and each should serve 64 points.
            let most_power = (points.sqrt() as u64 / 8).min(MOST_POWER).max(prime);
            let powers = || powers_up_to(prime, most_power).map(|power| power as u32);
            let test = ModularTest::new(self, powers().last()?);
            let tables =
                (keys(test.modulus()) * self.scope.volume(&keying.others)).min(sieving.lines);
            let cost = test.solubility.cost() * (tables + SAMPLED_LINES as f64);
            let sample = (cost <= budget).then(|| self.sample(&test, sampled_lines, &mut dice))?;
            let share = |step: u32| {
                let classes = sample.iter().flat_map(|line| passing_classes(line, step));
                // No sample can show that nothing passes.
                let count = (classes.count() as f64).max(0.5);
                (step, count / (sample.len() * step as usize) as f64)
            };
            let shares = [1].into_iter().chain(powers()).map(share).collect();
            Some(Tried {
                memory_as_check: memory_as_check(test.modulus()),
                test,
                cost,
                shares,
            })
        })
    }

    /// Which residues pass on each of at least so many lines.
    fn sample(&self, test: &ModularTest, least: usize, dice: &mut Dice) -> Vec<Vec<bool>> {
        // Each variable takes steps that are 1 modulo 6 and the prime, and so meets all small residues alike.
        let period = 6 * u64::from(test.solubility.prime);
        let walks: [(u64, u64); MAX_VARIABLES + 1] =
            std::array::from_fn(|_| (dice.below(1 << 20), 1 + period * dice.below(64)));
        let try_line = |number: usize| {
            let value = |(&(low, high), (start, step)): (&(i128, i128), (u64, u64))| {
                // Further lines shift the variables against each other.
                let shift = (number / SAMPLED_LINES) as u64 * (start % 7);
                low + i128::from(start + number as u64 * step + shift) % (high - low + 1)
            };
            test.passes(&Vec::from_iter(
                self.scope.ranges.iter().zip(walks).map(value),
            ))
        };
        let mut lines = Vec::from_iter((0..least).map(try_line));
        // Without a fixed variable there is no other line.
        while (2..MOST_SAMPLED_LINES).contains(&lines.len())
            && !lines.iter().flatten().any(|&passes| passes)
        {
            lines.extend((lines.len()..lines.len() + SAMPLED_LINES).map(try_line));
        }
        lines
    }
}
