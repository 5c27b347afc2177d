//! The congruences by which a line is sieved, and how each is used: as a bit row, or in the wheel.
//!
//! The **wheel** is a product M of small prime powers. Only the classes of s modulo M that pass are
//! sieved at all, each as a progression with the step M. That saves more than a row, but shortens the
//! progressions, so it suits long lines.

use num_bigint::BigInt;
use num_integer::Integer;
use num_modular::ModularSymbols;
use num_traits::ToPrimitive;

use super::definition::Scope;
use crate::engine::audit::Dice;
use crate::engine::shared::solubility::Solubility;
use crate::equation::{Condition, Equation, MAX_VARIABLES};
use crate::math::{Span, powers_up_to, primes_up_to, residue};
use crate::simd::{MOST_ROWS, Periods, ROW_BLOCK_BITS};

// Costs in nanoseconds, on a Zen 5 with AVX-512.
/// ANDing one row into one block.
const ROW_COST: f64 = 1.6;
/// Finding the phases of a progression.
const PROGRESSION_COST: f64 = 25.0;
/// Finding the rows of a line.
const LINE_COST: f64 = 150.0;

/// Residues are multiplied in 32 bits, and larger moduli only make tables dearer.
const LAST_PRIME: u64 = 251;
/// The highest power of a prime that is tested. 64 tells far more about squares than 2 does.
const MOST_POWER: u64 = 64;
/// Larger primes strike no more than these, and would make the wheel too large for any line.
const LAST_WHEEL_PRIME: u32 = 23;
/// The classes of a line are listed, so this bounds that list.
const MOST_WHEEL: u64 = 1 << 22;
/// Lines on which a modulus is tried. More would choose better, and make small searches slower.
const SAMPLED_LINES: usize = 6;
/// More are tried while all are empty, since those say nothing of the lines that take the time.
const MOST_SAMPLED_LINES: usize = 48;
/// After so many moduli in a row that strike nothing, the equation is taken to have roots modulo all.
const MOST_USELESS: usize = 6;
/// A condition with a longer period is not folded into the rows.
const MOST_PERIOD: u64 = 1 << 12;

/// What strikes points of a line modulo one prime power: the equation, and the conditions.
#[derive(Debug, Clone)]
pub struct Congruence {
    pub solubility: Solubility,
    /// The residues of s that conditions on s alone allow; empty if they allow all.
    allowed: Vec<bool>,
    /// Sets of fixed variables that have gcd 1 together with s.
    coprime: Vec<u32>,
}

impl Congruence {
    fn new(line: &Line, modulus: u32) -> Congruence {
        let (own, mut allowed) = (1 << line.along, Vec::new());
        for condition in line
            .scope
            .conditions
            .iter()
            .filter(|condition| condition.variables() == own)
        {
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
            allowed
                .iter_mut()
                .zip(is_met.iter().cycle())
                .for_each(|(allowed, is_met)| *allowed &= is_met);
        }
        Congruence {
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
        let mut passes = self
            .solubility
            .passes(|variable| residue(tuple[variable], modulus) as u32);
        passes
            .iter_mut()
            .zip(&self.allowed)
            .for_each(|(passes, allowed)| *passes &= allowed);
        let divides_all = |&set: &u32| {
            (0..tuple.len()).all(|v| set >> v & 1 == 0 || residue(tuple[v], prime.into()) == 0)
        };
        if self.coprime.iter().any(divides_all) {
            passes
                .iter_mut()
                .step_by(prime as usize)
                .for_each(|passes| *passes = false);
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

impl Line<'_> {
    fn coprime_sets(&self) -> Vec<u32> {
        let (sets, own) = (
            self.scope
                .conditions
                .iter()
                .filter_map(Condition::coprime_variables),
            1 << self.along,
        );
        sets.filter(|set| set & !self.fixed == own)
            .map(|set| set & !own)
            .collect()
    }

    /// The fixed variables that the congruences depend on, rising.
    pub fn relevant_variables(&self) -> Vec<usize> {
        let relevant = self
            .coprime_sets()
            .iter()
            .fold(self.equation.occurring(), |bits, set| bits | set);
        (0..MAX_VARIABLES)
            .filter(|variable| (relevant & self.fixed) >> variable & 1 == 1)
            .collect()
    }

    pub fn symbol(&self) -> Option<Symbol> {
        let &[variable] = &self.relevant_variables()[..] else {
            return None;
        };
        let rest = Vec::from_iter(
            self.equation
                .terms()
                .iter()
                .filter(|term| term.exponents[variable] == 0),
        );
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
        (fits && self.coprime_sets().contains(&(1 << variable))).then_some(Symbol {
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
pub struct Symbol {
    /// t.
    variable: usize,
    /// −AB.
    product: i64,
}

impl Symbol {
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

/// A congruence, tried on a few lines.
struct Sampled {
    congruence: Congruence,
    lines: Vec<Vec<bool>>,
}

impl Sampled {
    /// The share of the classes modulo `step`, a divisor of the modulus, in which some point passes.
    fn share(&self, step: u32) -> f64 {
        let classes = |passes: &Vec<bool>| {
            (0..step as usize)
                .filter(|&class| passes[class..].iter().step_by(step as usize).any(|&p| p))
                .count()
        };
        // No sample can show that nothing passes.
        (self.lines.iter().map(classes).sum::<usize>() as f64).max(0.5)
            / (self.lines.len() * step as usize) as f64
    }
}

#[derive(Debug, Clone)]
pub struct Moduli {
    /// Each with the factor of the wheel that it has, and the share of the classes that it keeps.
    pub wheel: Vec<(Congruence, u32, f64)>,
    /// Each with the share of the points that it keeps.
    pub rows: Vec<(Congruence, f64)>,
    pub periods: Periods,
    /// In nanoseconds: for each point with its survivors, for each line, and for the tables.
    pub point_cost: f64,
    pub line_cost: f64,
    pub table_cost: f64,
}

impl Moduli {
    /// For so many lines, sieved in stretches of about `length` points, if a survivor costs so much.
    pub fn choose(line: &Line, lines: f64, length: f64, survivor_cost: f64) -> Moduli {
        let (mut sampled, table_cost) = sample(line, lines, length, survivor_cost);
        sampled.sort_by(|a, b| {
            a.share(a.congruence.modulus())
                .total_cmp(&b.share(b.congruence.modulus()))
        });
        // The share of each power of each prime as a factor of the wheel, from the power 0 on.
        let options = Vec::from_iter(sampled.iter().map(|sampled| {
            let Solubility { prime, modulus, .. } = sampled.congruence.solubility;
            let steps = [1]
                .into_iter()
                .chain(powers_up_to(prime.into(), modulus.into()));
            Vec::from_iter(steps.map(|step| (step as u32, sampled.share(step as u32))))
        }));
        let is_row =
            |place: usize, level: usize| level == 0 && sampled[place].congruence.modulus() % 2 == 1;
        let rows_of = |levels: &[usize]| {
            let rows = (0..levels.len()).filter(|&place| is_row(place, levels[place]));
            Vec::from_iter(
                rows.take(MOST_ROWS)
                    .map(|place| options[place][options[place].len() - 1]),
            )
        };
        let costs = |levels: &[usize]| {
            let factors = (0..levels.len())
                .filter(|&place| !is_row(place, levels[place]))
                .map(|place| options[place][levels[place]]);
            let (wheel, kept) = factors.fold((1.0, 1.0), |(wheel, kept), (step, share)| {
                (wheel * f64::from(step), kept * share)
            });
            let rows = rows_of(levels);
            let block_cost = ROW_COST * (Periods::new(&rows).eager() + 4) as f64;
            let surviving: f64 = rows.iter().map(|row| row.1).product();
            let point_cost =
                kept * (block_cost / ROW_BLOCK_BITS as f64 + surviving * survivor_cost);
            // On average half of the last block of a progression is beyond its end.
            let line_cost = LINE_COST + kept * wheel * (PROGRESSION_COST + block_cost / 2.0);
            (
                point_cost,
                if wheel > MOST_WHEEL as f64 {
                    f64::INFINITY
                } else {
                    line_cost
                },
            )
        };
        let total = |levels: &Vec<usize>| {
            let (point_cost, line_cost) = costs(levels);
            point_cost * length + line_cost
        };
        let mut levels = vec![0; sampled.len()];
        loop {
            let small = (0..levels.len())
                .filter(|&place| sampled[place].congruence.solubility.prime <= LAST_WHEEL_PRIME);
            let changes =
                small.flat_map(|place| (0..options[place].len()).map(move |level| (place, level)));
            let trials = changes
                .map(|(place, level)| [&levels[..place], &[level], &levels[place + 1..]].concat());
            match trials
                .map(|trial| (total(&trial), trial))
                .min_by(|a, b| a.0.total_cmp(&b.0))
            {
                Some((cost, better)) if cost < 0.98 * total(&levels) => levels = better,
                _ => break,
            }
        }
        let ((point_cost, line_cost), periods) = (costs(&levels), Periods::new(&rows_of(&levels)));
        let (mut wheel, mut rows) = (Vec::new(), Vec::new());
        for ((sampled, options), level) in sampled.into_iter().zip(&options).zip(levels) {
            if level > 0 || sampled.congruence.modulus() % 2 == 0 {
                wheel.push((sampled.congruence, options[level].0, options[level].1));
            } else if rows.len() < MOST_ROWS {
                rows.push((sampled.congruence, options[options.len() - 1].1));
            }
        }
        Moduli {
            wheel,
            rows,
            periods,
            point_cost,
            line_cost,
            table_cost,
        }
    }

    /// The same choice for another equation, or other conditions.
    pub fn for_line(&self, line: &Line) -> Moduli {
        let anew = |congruence: &Congruence| Congruence::new(line, congruence.modulus());
        Moduli {
            wheel: self
                .wheel
                .iter()
                .map(|(congruence, step, share)| (anew(congruence), *step, *share))
                .collect(),
            rows: self
                .rows
                .iter()
                .map(|(congruence, share)| (anew(congruence), *share))
                .collect(),
            periods: self.periods.clone(),
            ..*self
        }
    }
}

/// Takes one power of each prime in turn, while the survivors cost more than its tables would.
fn sample(line: &Line, lines: f64, length: f64, survivor_cost: f64) -> (Vec<Sampled>, f64) {
    let (relevant, mut dice) = (line.relevant_variables().len(), Dice::new(0));
    let (mut sampled, mut left, mut table_cost, mut useless) = (Vec::new(), lines * length, 0.0, 0);
    for prime in primes_up_to(LAST_PRIME) {
        let most_power = (left.sqrt() as u64 / 8).min(MOST_POWER).max(prime);
        let congruence = Congruence::new(
            line,
            powers_up_to(prime, most_power).last().unwrap_or(prime) as u32,
        );
        let tables = lines.min(f64::from(congruence.modulus()).powi(relevant as i32));
        let cost = congruence.solubility.cost() * (tables + SAMPLED_LINES as f64);
        if 0.4 * left * survivor_cost < cost
            || useless == MOST_USELESS
            || sampled.len() == MOST_ROWS + 4
        {
            break;
        }
        // Stepping through the residues, rather than drawing them, meets odd and even values alike.
        let walks: [(u64, u64); MAX_VARIABLES + 1] =
            std::array::from_fn(|_| (dice.below(1 << 20), 1 + 6 * prime * dice.below(64)));
        let try_line = |number: usize| {
            let value = |(&(low, high), (start, step)): (&(i128, i128), (u64, u64))| {
                low + i128::from(
                    start + number as u64 * step + (number / SAMPLED_LINES) as u64 * (start % 7),
                ) % (high - low + 1)
            };
            congruence.passes(&Vec::from_iter(
                line.scope.ranges.iter().zip(walks).map(value),
            ))
        };
        let mut lines =
            Vec::from_iter((0..if relevant == 0 { 1 } else { SAMPLED_LINES }).map(try_line));
        while relevant > 0
            && lines.len() < MOST_SAMPLED_LINES
            && !lines.iter().flatten().any(|&passes| passes)
        {
            lines.extend((lines.len()..lines.len() + SAMPLED_LINES).map(try_line));
        }
        let next = Sampled { congruence, lines };
        let share = next.share(next.congruence.modulus());
        useless = if share > 0.95 { useless + 1 } else { 0 };
        if useless == 0 {
            // A sample of a few lines can be empty where most lines are not.
            (left, table_cost) = (left * share.max(0.2), table_cost + cost);
            sampled.push(next);
        }
    }
    (sampled, table_cost)
}
