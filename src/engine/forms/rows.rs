//! The congruences that a lattice is sieved by, and the choice among them.
//!
//! The best few form the **wheel**: with M their product, only the classes of (a, b) modulo M that pass are gone
//! through. The next become bit rows, early or late, and the rest screen the survivors.

use super::coset::Basis;
use super::cost::{Figures, WordFigures};
use super::primes::{OrdinaryPrime, repeated, write_row};
use super::special::{KeptClasses, ScaledCoset};
use crate::math::moved;
use crate::simd::periodic::plane_tables::{
    MOST_PERIOD, MOST_TABLES, Periodic, Shape, TILE_VECTORS,
};

/// A prime that keeps more is not used. The checksum covers the points that pass all others, so this is part of the revision.
const MOST_SHARE: f64 = 0.95;
/// A row with the modulus q costs about as much as this plus q.
const ROW_OVERHEAD: u64 = 150;
/// The period of the row that another is paired with, about.
const PARTNER_PERIOD: f64 = 40.0;
/// A table for two rows pays if it has fewer words than this share of those that it saves reading.
const PAIRING_GAIN: f64 = 0.7;
/// Where wide words would pay for pairs of more bytes than this, their tables leave the cache, and bytes are quicker.
const MOST_WIDE_PAIR_BYTES: f64 = 1e4;

#[derive(Clone, Copy)]
pub enum RowSource<'a> {
    Ordinary(&'a OrdinaryPrime),
    Special(&'a ScaledCoset<'a>, &'a KeptClasses),
}

#[derive(Clone, Copy)]
pub struct PlaneRow<'a> {
    pub modulus: u64,
    /// Of the points that pass.
    share: f64,
    pub source: RowSource<'a>,
}

/// The rows for one d and one coset of each special prime.
pub struct PlaneRows<'a> {
    pub figures: &'a Figures,
    /// The best first.
    pub all: Vec<PlaneRow<'a>>,
    /// By rising M and falling share.
    wheels: Vec<PlaneWheel>,
}

/// A set of rows, with a bit for each.
pub type RowSet = u64;

#[derive(Clone, Copy)]
pub struct PlaneWheel {
    pub modulus: u64,
    pub rows: RowSet,
    share: f64,
}

/// The events in the sieving of one lattice.
#[derive(Clone, Copy)]
struct Work {
    points: f64,
    /// Of 256 points, that are ANDed.
    vectors: f64,
    runs: f64,
    /// How often the tables are filled from the rows; and how often each row is written.
    fillings: f64,
    writings: f64,
}

/// How one lattice is sieved.
#[derive(Clone, Copy)]
pub struct Strategy {
    pub wheel: PlaneWheel,
    pub anded: RowSet,
    /// Those of them that are ANDed only where the others have left a point.
    pub late: RowSet,
    /// With only a few lines, the 64 bits of a word lie along each, and not across them.
    pub is_by_line: bool,
    /// So many lines, M apart, are taken as one set.
    pub lines_at_once: i64,
    pub shape: Shape,
    pub cost: f64,
    /// About the share of the sieved points that is inside the outline.
    pub inside: f64,
}

impl PlaneRow<'_> {
    pub fn fill(&self, d: u64, basis: &Basis, row: &mut Periodic) {
        let (scaled, classes) = match self.source {
            RowSource::Ordinary(prime) => return prime.fill(d, basis, row),
            RowSource::Special(scaled, classes) => (scaled, classes),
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
                (line | u32::from(classes.keeps(at)) << bit, add(at, across))
            });
            start = add(start, along);
            (repeated(line.into(), q), 0)
        });
    }

    /// Of `fill`. For lines that are not kept it is too high, which only leaves a few more primes to the screens.
    fn fill_cost(&self, figures: &Figures) -> f64 {
        let (q, [copying, line], [making, point]) =
            (self.modulus as f64, figures.copied_row, figures.made_row);
        match self.source {
            RowSource::Ordinary(prime) if prime.keeps_lines() => copying + line * q,
            _ => making + point * q * q,
        }
    }
}

impl PlaneWheel {
    const NONE: PlaneWheel = PlaneWheel {
        modulus: 1,
        rows: 0,
        share: 1.0,
    };
}

impl<'a> PlaneRows<'a> {
    pub fn new(
        d: u64,
        primes: &'a [OrdinaryPrime],
        specials: &[&'a ScaledCoset<'a>],
        figures: &'a Figures,
    ) -> PlaneRows<'a> {
        let special = |&scaled: &&'a ScaledCoset<'a>| {
            scaled.classes.map(|classes| PlaneRow {
                modulus: classes.modulus,
                share: classes.share,
                source: RowSource::Special(scaled, classes),
            })
        };
        // Where p divides d, the lattice already has the points that pass.
        let ordinary = |prime: &'a OrdinaryPrime| {
            Some(prime.modulus.residue(d as i64))
                .filter(|&d| d != 0)
                .map(|d| PlaneRow {
                    modulus: prime.prime,
                    share: prime.shares[d],
                    source: RowSource::Ordinary(prime),
                })
        };
        let mut all = Vec::from_iter(
            specials
                .iter()
                .filter_map(special)
                .chain(primes.iter().filter_map(ordinary))
                .filter(|row| row.share < MOST_SHARE),
        );
        let tabled = all
            .iter()
            .take_while(|row| row.modulus <= MOST_PERIOD as u64)
            .count();
        let least = Vec::from_iter(
            all.iter()
                .take(figures.wheel_candidates)
                .map(|row| row.modulus)
                .filter(|&modulus| modulus < 64),
        );
        // (1 − share)/(1 + share) is about −ln(share)/2, which adds up over the rows.
        let worth = |row: &PlaneRow| {
            (1.0 - row.share) / ((1.0 + row.share) * (ROW_OVERHEAD + row.modulus) as f64)
        };
        all[..tabled].sort_by_cached_key(|row| !worth(row).to_bits());

        let mut wheels = vec![PlaneWheel::NONE];
        for (place, row) in all
            .iter()
            .enumerate()
            .filter(|(_, row)| least.contains(&row.modulus))
        {
            for old in 0..wheels.len() {
                let larger = PlaneWheel {
                    modulus: wheels[old].modulus * row.modulus,
                    rows: wheels[old].rows | 1 << place,
                    share: wheels[old].share * row.share,
                };
                wheels.extend((larger.modulus <= figures.most_wheel).then_some(larger));
            }
        }
        wheels.sort_unstable_by_key(|wheel| wheel.modulus);
        wheels.dedup_by(|later, kept| later.share >= kept.share);
        PlaneRows {
            figures,
            all,
            wheels,
        }
    }

    pub fn of(&self, set: RowSet) -> impl Iterator<Item = &PlaneRow<'a>> {
        let rest = std::iter::successors(Some(set), |rest| Some(rest & rest.wrapping_sub(1)));
        rest.take_while(|&rest| rest != 0)
            .map(|rest| &self.all[rest.trailing_zeros() as usize])
    }

    /// For about so many points on so many lines. `slant` is as `Ribbons::place` gives it.
    pub fn strategy(&self, points: f64, lines: u64, slant: f64) -> Strategy {
        let work = |wheel: &PlaneWheel, word: &WordFigures| {
            let width = 8 * word.bytes as u64 * wheel.modulus;
            let (m, ribbons) = (wheel.modulus as f64, lines.div_ceil(width) as f64);
            // For a small d the outline has arms that are far thinner than a ribbon. Their runs then cover this many
            // points, nearly all outside.
            let around_arms = width.min(lines) as f64 * slant;
            // All lines of a ribbon are as long as its longest, which adds about half a ribbon.
            let length = (points * (1.0 + 0.5 / ribbons)).max(around_arms) / lines as f64;
            // A ribbon has a run for each class of (a, b) that passes. Its words are M apart.
            let runs = wheel.share * m * m * ribbons;
            Work {
                points: points.max(around_arms),
                vectors: runs
                    * (length / m * word.bytes as f64 / 32.0 + self.figures.wasted_vectors),
                runs,
                fillings: m * ribbons,
                writings: 1.0,
            }
        };
        let usual_cost = |work: Work, word: &WordFigures| {
            word.usual_vector * work.vectors
                + word.usual_filling * work.fillings
                + self.figures.run * work.runs
                + word.usual_writing
        };
        let best_for = |word| {
            let costs = (self.wheels.iter())
                .map(|wheel| (usual_cost(work(wheel, word), word), wheel, word));
            costs
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .expect("there is the wheel of 1")
        };
        let wide = best_for(&self.figures.wide);
        let may_pay = |word: &&WordFigures| wide.0 > 2.0 * word.usual_writing;
        let narrow = self.figures.narrow.as_ref().filter(may_pay).map(best_for);
        let (_, wheel, word) = narrow.filter(|narrow| narrow.0 < wide.0).unwrap_or(wide);
        let across = Strategy {
            inside: points / work(wheel, word).points.max(1.0),
            ..self.with_rows(*wheel, word, work(wheel, word))
        };
        if lines >= 64 {
            return across;
        }
        let lines = lines as f64;
        let work = Work {
            points,
            vectors: points / 256.0 + self.figures.wasted_vectors * lines,
            runs: lines,
            fillings: lines,
            writings: lines,
        };
        let along = Strategy {
            is_by_line: true,
            lines_at_once: 1,
            ..self.with_rows(PlaneWheel::NONE, &self.figures.wide, work)
        };
        if along.cost < across.cost {
            along
        } else {
            across
        }
    }

    /// Takes each row that saves more in survivors than it costs.
    fn with_rows(&self, wheel: PlaneWheel, word: &WordFigures, work: Work) -> Strategy {
        let (
            Work {
                points,
                vectors,
                runs,
                fillings,
                writings,
            },
            costs,
        ) = (work, self.figures);
        // Each run has about four points beyond the outline.
        let mut survivors = points * wheel.share + 4.0 * runs;
        let mut cost = costs.vector * vectors + costs.run * runs + costs.filling * fillings;
        let pair_period = (PAIRING_GAIN * vectors / fillings * word.table / word.filling)
            .min(word.most_pair_period);
        let (mut anded, mut late, mut after_early): (RowSet, RowSet, _) = (0, 0, survivors);
        let tabled = self
            .all
            .iter()
            .take_while(|row| row.modulus <= MOST_PERIOD as u64);
        for (place, row) in tabled.enumerate() {
            // A table has about 256 bytes beyond its period. A row bears half of the table of its pair, and half of its ANDs.
            let period = row.modulus as f64;
            let (ands, pair_words) = match PARTNER_PERIOD * period <= pair_period {
                true => (0.5, PARTNER_PERIOD / 2.0 * period),
                false => (1.0, 0.0),
            };
            let with = |anding: f64, pair_words: f64| {
                anding
                    + fillings * word.filling * (period + (256 / word.bytes) as f64 + pair_words)
                    + writings * row.fill_cost(costs)
            };
            let (if_early, if_late) = (
                with(vectors * word.table * ands, pair_words),
                with(after_early * costs.late_row, 0.0),
            );
            // A late row also leaves more chunks to be picked out.
            let is_late = late != 0
                || if_late + after_early * (1.0 - row.share) * costs.chunk_left < if_early;
            let own = if is_late { if_late } else { if_early };
            let can_be_anded =
                wheel.rows >> place & 1 == 0 && (anded.count_ones() as usize) < MOST_TABLES;
            if can_be_anded && own < survivors * (1.0 - row.share) * costs.survivor {
                (anded, late) = (anded | 1 << place, late | u64::from(is_late) << place);
                (survivors, cost) = (survivors * row.share, cost + own);
                after_early = if is_late { after_early } else { survivors };
            }
        }
        if late != 0 {
            cost += after_early * costs.chunk_left;
        }
        let solved = self.all.iter().fold(points, |left, row| left * row.share);
        Strategy {
            wheel,
            anded,
            is_by_line: false,
            lines_at_once: 8 * word.bytes as i64,
            late,
            shape: Shape {
                stride: wheel.modulus,
                word_bytes: if pair_period * word.bytes as f64 > MOST_WIDE_PAIR_BYTES {
                    1
                } else {
                    word.bytes
                },
                // A longer tile takes less beginning, but makes every table longer.
                tile_vectors: ((vectors / fillings) as usize)
                    .isqrt()
                    .clamp(2, TILE_VECTORS),
                pair_period: pair_period as usize,
            },
            inside: 1.0,
            cost: cost + survivors * costs.survivor + solved * costs.solving,
        }
    }
}
