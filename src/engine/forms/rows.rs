//! The congruences that a lattice is sieved by, and the choice among them.
//!
//! The best few form the **wheel**: with M their product, only the classes of (a, b) modulo M that pass are gone
//! through. The next become bit rows, and the rest screen the survivors. The costs are nanoseconds on a Zen 4. The
//! choice decides the survivors, which the checksum covers, and the lines that each page of a range gets. So a run
//! must keep the choices that it began with.

use super::coset::{Basis, moved};
use super::primes::{Prime, repeated, write_row};
use super::special::{Pattern, Scaled};
use crate::simd::periodic::plane::{MOST_PAIR_PERIOD, MOST_PERIOD, MOST_TABLES, Periodic};

/// ANDing one table for 256 points; and all else for them.
const TABLE_COST: f64 = 0.3;
const VECTOR_COST: f64 = 0.9;
/// Filling a table, for each word.
const WORD_COST: f64 = 0.3;
/// Taking a survivor out of its word, and screening it.
const SURVIVOR_COST: f64 = 16.0;
/// Beginning a run, and a bundle of lines.
const RUN_COST: f64 = 12.0;
const BUNDLE_COST: f64 = 300.0;
/// The wheel is made from so many of the least moduli, and is at most so large.
const WHEEL_CANDIDATES: usize = 6;
const MOST_WHEEL: u64 = 2000;

#[derive(Clone, Copy)]
pub enum Source<'a> {
    Ordinary(&'a Prime),
    Special(&'a Scaled<'a>, &'a Pattern),
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub modulus: u64,
    /// Of the points that pass.
    share: f64,
    pub source: Source<'a>,
}

/// The rows for one d and one coset of each special prime.
#[derive(Default)]
pub struct Rows<'a> {
    /// The best first.
    pub all: Vec<Row<'a>>,
    /// By rising M and falling share.
    wheels: Vec<Wheel>,
}

/// A set of rows, with a bit for each.
pub type RowSet = u64;

#[derive(Clone, Copy)]
pub struct Wheel {
    pub modulus: u64,
    pub rows: RowSet,
    share: f64,
}

/// How one lattice is sieved.
#[derive(Clone, Copy)]
pub struct Strategy {
    pub wheel: Wheel,
    pub anded: RowSet,
    /// With only a few lines, the 64 bits of a word lie along each, and not across them.
    pub is_by_line: bool,
    /// Two rows are worth a table of their own up to this period.
    pub pair_period: usize,
    pub cost: f64,
    /// About the share of the sieved points that is inside the outline.
    pub inside: f64,
}

impl Row<'_> {
    pub fn fill(&self, d: u64, basis: &Basis, row: &mut Periodic) {
        let (scaled, pattern) = match self.source {
            Source::Ordinary(prime) => return prime.fill(d, basis, row),
            Source::Special(scaled, pattern) => (scaled, pattern),
        };
        let [mut start, along, across] = scaled.classes_of(
            self.modulus,
            [
                moved(basis.origin, -1, scaled.coset.origin),
                basis.along,
                basis.across,
            ],
        );
        let q = self.modulus as usize;
        let add = |p: [u32; 2], step: [u32; 2]| {
            [0, 1].map(|k| (p[k] + step[k]).min((p[k] + step[k]).wrapping_sub(q as u32)))
        };
        write_row(q, row, || {
            let (line, _) = (0..q).fold((0u32, start), |(line, at), bit| {
                (line | u32::from(pattern.keeps(at)) << bit, add(at, across))
            });
            start = add(start, along);
            (repeated(line.into(), q), 0)
        });
    }

    /// Of `fill`. For lines that are not kept it is too high, which only leaves a few more primes to the screens.
    fn fill_cost(&self) -> f64 {
        let q = self.modulus as f64;
        match self.source {
            Source::Ordinary(prime) if prime.keeps_lines() => 120.0 + 4.0 * q,
            _ => 250.0 + 2.0 * q * q,
        }
    }
}

impl Wheel {
    const NONE: Wheel = Wheel {
        modulus: 1,
        rows: 0,
        share: 1.0,
    };
}

impl<'a> Rows<'a> {
    pub fn new(d: u64, primes: &'a [Prime], specials: &[&'a Scaled<'a>]) -> Rows<'a> {
        let special = |&scaled: &&'a Scaled<'a>| {
            scaled.pattern.map(|pattern| Row {
                modulus: pattern.modulus,
                share: pattern.share,
                source: Source::Special(scaled, pattern),
            })
        };
        // Where p divides d, the lattice already has the points that pass.
        let ordinary = |prime: &'a Prime| {
            Some(prime.modulus.residue(d as i64))
                .filter(|&d| d != 0)
                .map(|d| Row {
                    modulus: prime.prime,
                    share: prime.shares[d],
                    source: Source::Ordinary(prime),
                })
        };
        let mut all = Vec::from_iter(
            specials
                .iter()
                .filter_map(special)
                .chain(primes.iter().filter_map(ordinary))
                .filter(|row| row.share < 0.95),
        );
        let tabled = all
            .iter()
            .take_while(|row| row.modulus <= MOST_PERIOD as u64)
            .count();
        let least = Vec::from_iter(
            all.iter()
                .take(WHEEL_CANDIDATES)
                .map(|row| row.modulus)
                .filter(|&modulus| modulus < 64),
        );
        // About −ln(share), for what a row costs.
        let worth =
            |row: &Row| (1.0 - row.share) / ((1.0 + row.share) * (150 + row.modulus) as f64);
        all[..tabled].sort_by_cached_key(|row| !worth(row).to_bits());

        let mut wheels = vec![Wheel::NONE];
        for (place, row) in all
            .iter()
            .enumerate()
            .filter(|(_, row)| least.contains(&row.modulus))
        {
            for old in 0..wheels.len() {
                let Wheel {
                    modulus,
                    rows,
                    share,
                } = wheels[old];
                wheels.extend((modulus * row.modulus <= MOST_WHEEL).then_some(Wheel {
                    modulus: modulus * row.modulus,
                    rows: rows | 1 << place,
                    share: share * row.share,
                }));
            }
        }
        wheels.sort_unstable_by_key(|wheel| wheel.modulus);
        wheels.dedup_by(|later, kept| later.share >= kept.share);
        Rows { all, wheels }
    }

    pub fn of(&self, set: RowSet) -> impl Iterator<Item = &Row<'a>> {
        let rest = std::iter::successors(Some(set), |rest| Some(rest & rest.wrapping_sub(1)));
        rest.take_while(|&rest| rest != 0)
            .map(|rest| &self.all[rest.trailing_zeros() as usize])
    }

    /// For about so many points on so many lines, in an outline with this slant.
    pub fn strategy(&self, points: f64, lines: u64, slant: f64) -> Strategy {
        // A small d has arms that are far thinner than a column. Nearly all points of their runs are outside.
        let around_arms = |wheel: &Wheel| (64 * wheel.modulus).min(lines) as f64 * slant;
        // The vectors, the fillings of the tables and the runs. A column has 64·M lines, and is as long as the
        // longest. A run ends in half an empty tile, 16·M points.
        let work = |wheel: &Wheel| {
            let (m, columns) = (
                wheel.modulus as f64,
                lines.div_ceil(64 * wheel.modulus) as f64,
            );
            let runs = wheel.share * m * m * columns;
            let length = (points * (1.0 + 0.5 / columns)).max(around_arms(wheel)) / lines as f64;
            (runs * (length / m + 16.0) / 4.0, m * columns, runs)
        };
        let rough_cost = |(vectors, fillings, runs): (f64, f64, f64)| {
            6.0 * vectors + (BUNDLE_COST + 600.0) * fillings + RUN_COST * runs
        };
        let costs = self
            .wheels
            .iter()
            .map(|wheel| (rough_cost(work(wheel)), wheel));
        let wheel = costs
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(Wheel::NONE, |best| *best.1);
        let sieved = points.max(around_arms(&wheel));
        let by_columns = Strategy {
            inside: points / sieved.max(1.0),
            ..self.with_rows(wheel, sieved, work(&wheel), 1.0)
        };
        if lines >= 64 {
            return by_columns;
        }
        let lines = lines as f64;
        let by_line = Strategy {
            is_by_line: true,
            ..self.with_rows(
                Wheel::NONE,
                points,
                (points / 256.0 + 4.0 * lines, lines, lines),
                lines,
            )
        };
        if by_line.cost < by_columns.cost {
            by_line
        } else {
            by_columns
        }
    }

    /// Takes each row that saves more in survivors than it costs. `bases` is the number of calls of `fill` for each.
    fn with_rows(
        &self,
        wheel: Wheel,
        points: f64,
        (vectors, fillings, runs): (f64, f64, f64),
        bases: f64,
    ) -> Strategy {
        let (mut survivors, mut cost) = (
            points * wheel.share + 4.0 * runs,
            VECTOR_COST * vectors + RUN_COST * runs + BUNDLE_COST * fillings,
        );
        let (mut anded, pair_period): (RowSet, f64) = (
            0,
            (0.7 * vectors / fillings * TABLE_COST / WORD_COST).min(MOST_PAIR_PERIOD as f64),
        );
        for (place, row) in self
            .all
            .iter()
            .enumerate()
            .take_while(|(_, row)| row.modulus <= MOST_PERIOD as u64)
        {
            // A row's partner has a period of about 40.
            let (period, is_paired) =
                (row.modulus as f64, 40.0 * row.modulus as f64 <= pair_period);
            let words = period + 32.0 + if is_paired { 20.0 * period } else { 0.0 };
            let own = vectors * TABLE_COST * if is_paired { 0.5 } else { 1.0 }
                + fillings * WORD_COST * words
                + bases * row.fill_cost();
            let can_be_anded =
                wheel.rows >> place & 1 == 0 && (anded.count_ones() as usize) < MOST_TABLES;
            if can_be_anded && own < survivors * (1.0 - row.share) * SURVIVOR_COST {
                anded |= 1 << place;
                (survivors, cost) = (survivors * row.share, cost + own);
            }
        }
        // What no prime strikes is solved exactly, in some microseconds.
        let solved = self.all.iter().fold(points, |left, row| left * row.share);
        Strategy {
            wheel,
            anded,
            is_by_line: false,
            inside: 1.0,
            pair_period: pair_period as usize,
            cost: cost + survivors * SURVIVOR_COST + solved * 5e3,
        }
    }
}
