//! Chooses the moduli by which lines are sieved, and how each is used: as a bit row, in the wheel, or as a
//! check, which is looked up for each survivor of the rows.
//!
//! The **wheel** is a product M of small prime powers. Only the classes modulo M that pass are sieved at
//! all, each as a progression with the step M. That saves more than a row, but shortens the progressions,
//! so it suits long lines. No choice changes a tally: a modulus strikes only points without a solution.

use super::cost;
use crate::math::primes_up_to;
use crate::simd::{MOST_ROWS, Periods, ROW_BLOCK_BITS, SHORTEST_BLOCK_BITS};

/// One more prime is expected to strike this share of the survivors: 1/2 for a quadratic, 1/3 for a cubic.
const EXPECTED_STRIKES: f64 = 0.4;
/// A modulus that keeps a larger share of the points is useless.
const MOST_SHARE: f64 = 0.95;
/// After so many useless moduli one after another, the equation is taken to have roots modulo all.
const MOST_USELESS: usize = 6;
/// Larger primes strike no more than these, and would make the wheel too large for any line.
pub const LAST_WHEEL_PRIME: u32 = 23;
/// The classes of a line are listed, so this bounds that list.
const MOST_WHEEL: f64 = (1 << 22) as f64;
/// A change of the wheel is made if it leaves at most this share of the time. Less is within the model's error.
const CLEAR_GAIN: f64 = 0.98;
/// A larger modulus has more and longer rows, which miss the cache. So it ranks as if it kept this much more for each
/// residue. On a Zen 3 this gained up to 8% over 0; from twice as much on, some curves lost.
const SHARE_FOR_A_RESIDUE: f64 = 0.001;
/// Setting up and testing a block takes as long as so many rows.
const ROWS_FOR_A_BLOCK: usize = 4;

/// What is to be sieved.
pub struct Sieving {
    pub lines: f64,
    /// Of a line, in points.
    pub length: f64,
    /// Of solving at one point, in nanoseconds.
    pub survivor_cost: f64,
    pub last_prime: u64,
    /// The rows of a larger modulus would not fit in memory, so it is a check.
    pub last_row: u64,
    /// No modulus is trusted to keep less: a sample of a few lines can be empty where most lines are not.
    pub least_share: f64,
}

/// A power of one prime, as an engine has tried it.
pub struct Tried<T> {
    pub test: T,
    /// Of its tables, in nanoseconds.
    pub cost: f64,
    /// The share of the memory for checks that it would take as one.
    pub memory_as_check: f64,
    /// The modulus, with the share of its classes that pass. If it may go into the wheel, the lower
    /// powers come first, from 1 on.
    pub shares: Vec<(u32, f64)>,
}

impl<T> Tried<T> {
    fn as_row(&self) -> (u32, f64) {
        self.shares[self.shares.len() - 1]
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Use {
    Wheel,
    Row,
    Check,
    Nothing,
}

#[derive(Debug, Clone)]
pub struct ChosenModulus<T> {
    pub test: T,
    /// Of the row; or the factor of the wheel, which may be a lower power than the test has.
    pub period: u32,
    /// Of the classes modulo the period, those that pass.
    pub share: f64,
}

#[derive(Debug, Clone)]
pub struct Moduli<T> {
    pub wheel: Vec<ChosenModulus<T>>,
    /// The best first.
    pub rows: Vec<ChosenModulus<T>>,
    pub checks: Vec<ChosenModulus<T>>,
    /// In nanoseconds: for each point with its survivors, for each line, and for the tables.
    pub point_cost: f64,
    pub line_cost: f64,
    pub table_cost: f64,
}

impl Sieving {
    /// Takes one power of each prime in turn, while the survivors cost more than its tables would.
    /// `try_prime` gets a prime, the number of points that are left and the nanoseconds that its tables may
    /// cost. It returns `None` if they would cost more.
    pub fn choose<T>(
        &self,
        mut try_prime: impl FnMut(u64, f64, f64) -> Option<Tried<T>>,
    ) -> Moduli<T> {
        let (mut useful, mut points, mut useless) = (Vec::new(), self.lines * self.length, 0);
        for prime in primes_up_to(self.last_prime) {
            let budget = EXPECTED_STRIKES * points * self.survivor_cost;
            let Some(tried) = try_prime(prime, points, budget) else {
                break;
            };
            let share = tried.as_row().1;
            useless = if share > MOST_SHARE { useless + 1 } else { 0 };
            if useless == 0 {
                points *= share.max(self.least_share);
                useful.push(tried);
            }
            if useless == MOST_USELESS {
                break;
            }
        }
        let rank = |tried: &Tried<T>| {
            let (period, share) = tried.as_row();
            share + SHARE_FOR_A_RESIDUE * f64::from(period)
        };
        useful.sort_by(|a, b| rank(a).total_cmp(&rank(b)));

        let exponents = self.best_wheel(&useful);
        let (point_cost, line_cost) = self.costs(&useful, &exponents);
        let table_cost = useful.iter().map(|tried| tried.cost).sum();
        let uses = self.uses(&useful, &exponents);
        let (mut wheel, mut rows, mut checks) = (Vec::new(), Vec::new(), Vec::new());
        for (tried, (how, (period, share))) in useful.into_iter().zip(uses) {
            let list = match how {
                Use::Wheel => &mut wheel,
                Use::Row => &mut rows,
                Use::Check => &mut checks,
                Use::Nothing => continue,
            };
            let test = tried.test;
            list.push(ChosenModulus {
                test,
                period,
                share,
            });
        }
        Moduli {
            wheel,
            rows,
            checks,
            point_cost,
            line_cost,
            table_cost,
        }
    }

    /// The use of each modulus, with its period and share, under the wheel with these exponents.
    fn uses<T>(&self, useful: &[Tried<T>], exponents: &[usize]) -> Vec<(Use, (u32, f64))> {
        let mut rows = 0;
        let mut uses = Vec::from_iter(useful.iter().zip(exponents).map(|(tried, &exponent)| {
            let (period, share) = tried.as_row();
            // A row needs an odd period.
            if exponent > 0 || period % 2 == 0 {
                (Use::Wheel, tried.shares[exponent])
            } else if rows < MOST_ROWS && u64::from(period) <= self.last_row {
                rows += 1;
                (Use::Row, (period, share))
            } else {
                (Use::Nothing, (period, share))
            }
        }));
        let sieved = uses.iter().filter(|(how, _)| *how != Use::Nothing);
        let mut survivors = sieved.fold(self.length, |left, (_, (_, share))| left * share);
        let mut memory = 0.0;
        for (tried, (how, (_, share))) in useful.iter().zip(&mut uses) {
            // A true solution meets every check, and a family may give one on each line. So a check must save
            // more on a line than one look-up costs.
            let pays = survivors * (1.0 - *share) * self.survivor_cost > cost::CHECK.get();
            if *how == Use::Nothing && pays && memory + tried.memory_as_check <= 1.0 {
                *how = Use::Check;
                (survivors, memory) = (survivors * *share, memory + tried.memory_as_check);
            }
        }
        uses
    }

    /// The exponent of each prime in the wheel. From none at all, it changes one at a time while that pays.
    fn best_wheel<T>(&self, useful: &[Tried<T>]) -> Vec<usize> {
        let total = |exponents: &[usize]| {
            let (point_cost, line_cost) = self.costs(useful, exponents);
            point_cost * self.length + line_cost
        };
        let is_small =
            |&place: &usize| matches!(useful[place].shares[..], [_, (..=LAST_WHEEL_PRIME, _), ..]);
        let mut best = vec![0; useful.len()];
        loop {
            let trials = (0..useful.len())
                .filter(is_small)
                .flat_map(|place| (0..useful[place].shares.len()).map(move |new| (place, new)))
                .map(|(place, new)| [&best[..place], &[new], &best[place + 1..]].concat())
                .map(|trial| (total(&trial), trial));
            match trials.min_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((cost, better)) if cost < CLEAR_GAIN * total(&best) => best = better,
                _ => return best,
            }
        }
    }

    /// Of a point and of a line, under the wheel with these exponents.
    fn costs<T>(&self, useful: &[Tried<T>], exponents: &[usize]) -> (f64, f64) {
        let (mut rows, mut wheel, mut kept) = (Vec::new(), 1.0, 1.0);
        // For each survivor of the rows: the checks that it meets, and its chance to pass them all.
        let (mut checks, mut passing) = (0.0, 1.0);
        for (how, (period, share)) in self.uses(useful, exponents) {
            match how {
                Use::Wheel => (wheel, kept) = (wheel * f64::from(period), kept * share),
                Use::Row => rows.push((period, share)),
                Use::Check => (checks, passing) = (checks + passing, passing * share),
                Use::Nothing => {}
            }
        }
        if wheel > MOST_WHEEL {
            return (0.0, f64::INFINITY);
        }
        let block_cost = cost::ROW.get() * (Periods::new(&rows).eager() + ROWS_FOR_A_BLOCK) as f64;
        let bit_cost = block_cost / ROW_BLOCK_BITS as f64;
        let surviving: f64 = rows.iter().map(|row| row.1).product();
        let survivor_cost = checks * cost::CHECK.get() + passing * self.survivor_cost;
        // The last block of a progression reaches beyond its end, and is short for what it costs to begin.
        let progression_cost = cost::PROGRESSION.get() + bit_cost * SHORTEST_BLOCK_BITS as f64;
        (
            kept * (bit_cost + surviving * survivor_cost),
            cost::LINE.get() + kept * wheel * progression_cost,
        )
    }
}

/// A prime that is not needed for the survivors may still be a better row than another, and save about a tenth
/// of one. For so many points, this is what its tables may cost, in nanoseconds.
pub fn worth_of_a_spare_row(points: f64) -> f64 {
    0.1 * cost::ROW.get() * points / ROW_BLOCK_BITS as f64
}

pub fn periods_of<T>(rows: &[ChosenModulus<T>]) -> Periods {
    Periods::new(&Vec::from_iter(
        rows.iter().map(|row| (row.period, row.share)),
    ))
}
