//! Sieves the points of one lattice within an outline.

use super::coset::Basis;
use super::frame::dot;
use super::outline::Outline;
use super::ribbons::{RIBBONS_AT_ONCE, Ribbons};
use super::rows::Strategy;
use super::sharing::Cut;
use super::tables::Lattice;
use crate::engine::{Control, Halt, Stage};
use crate::math::{Point, SmallModulus, inverse_mod, moved};
use crate::simd::Kernel;
use crate::simd::periodic::plane::{MOST_TABLES, Periodic, RowTables, Starts, TILE_WORDS, WordRun};

/// The kernel is called for about so many tiles, and no run has more.
const TILES_AT_ONCE: usize = 128;
const RUN_WORDS: usize = TILES_AT_ONCE * TILE_WORDS;
/// Survivors are handed over when there are so many.
const SURVIVORS_AT_ONCE: usize = 512;

/// A lattice, as it is to be sieved.
pub struct Prepared<'a> {
    pub lattice: &'a Lattice<'a>,
    pub basis: Basis,
    /// The first and the last b.
    pub lines: (i64, i64),
    pub strategy: Strategy,
}

/// Whether to sieve some lines, given the first b, the step between them and their number.
pub type Takes<'a> = &'a mut dyn FnMut(i64, i64, i64) -> bool;
/// Takes survivors, and leaves the vector empty.
pub type OnSurvivors<'a> = &'a mut dyn FnMut(&mut Vec<[i64; 2]>) -> Result<(), Halt>;

/// The buffers of one worker.
pub struct Plane {
    kernel: Kernel,
    ribbons: Ribbons,
    anded: Vec<Periodic>,
    wheel: Vec<Periodic>,
    tables: RowTables,
    /// For each row, and for each table: its period, and the inverse of M modulo that.
    of_rows: Vec<(SmallModulus, usize)>,
    of_tables: Vec<(SmallModulus, usize)>,
    /// For each offset below M, the starts that go with it.
    offsets: Vec<Starts>,
    is_allowed: Vec<bool>,
    runs: Vec<WordRun>,
    /// For each run, its first a and its words.
    extents: Vec<(i64, u32)>,
    words: Vec<(u64, u32)>,
    survivors: Vec<[i64; 2]>,
}

/// 64 lines, M apart.
struct SpacedLines<'a> {
    basis: &'a Basis,
    first: i64,
    step: i64,
    mask: u64,
}

fn scaled(vector: Point, factor: i64) -> Point {
    vector.map(|c| c * i128::from(factor))
}

/// A coordinate divided by M, modulo each period.
fn over_wheel(coordinate: i64, periods: &[(SmallModulus, usize)]) -> Starts {
    let mut quotients = [0; MOST_TABLES];
    for (quotient, &(period, inverse)) in quotients.iter_mut().zip(periods) {
        *quotient = period.residue(coordinate * inverse as i64) as u16;
    }
    quotients
}

impl Plane {
    pub fn new(kernel: Kernel) -> Plane {
        Plane {
            kernel,
            ribbons: Ribbons::default(),
            anded: vec![Periodic::default(); MOST_TABLES],
            wheel: Vec::new(),
            tables: RowTables::default(),
            of_rows: Vec::new(),
            of_tables: Vec::new(),
            offsets: Vec::new(),
            is_allowed: Vec::new(),
            runs: Vec::new(),
            extents: Vec::new(),
            words: vec![(0, 0); 2 * RUN_WORDS + 2],
            survivors: Vec::new(),
        }
    }

    /// `None` if no line of the cut meets the outline. Otherwise this lattice is the next that it can sieve.
    pub fn prepare<'a>(
        &mut self,
        lattice: &'a Lattice,
        outline: &Outline,
        cut: Option<&Cut>,
    ) -> Option<Prepared<'a>> {
        outline.edges.first()?;
        let basis = cut.map_or_else(|| lattice.coset.reduced(outline.reach), |cut| cut.basis);
        let (mut first, mut last, mut slant) = self.ribbons.place(outline, &basis);
        let mut points = outline.area / (lattice.coset.period as f64 * lattice.coset.step as f64);
        if lattice.is_halved() {
            (first, points, slant) = (first.max(basis.half_plane()), points / 2.0, slant / 2.0);
        }
        if let Some(Cut {
            lines, fraction, ..
        }) = cut
        {
            let all = (last - first + 1) as f64;
            (first, last) = (first.max(lines.start), last.min(lines.end - 1));
            (points, slant) = (
                points * fraction,
                slant * (last as f64 - first as f64 + 1.0) / all,
            );
        }
        if Stage::Paging.is_broken() {
            last = last.min(first);
        }
        (first <= last).then(|| Prepared {
            strategy: lattice
                .rows
                .strategy(points, (last - first + 1) as u64, slant),
            lines: (first, last),
            lattice,
            basis,
        })
    }

    pub fn sieve(
        &mut self,
        prepared: &Prepared,
        takes: Takes,
        found: OnSurvivors,
        control: &Control,
    ) -> Result<(), Halt> {
        let (lattice, basis, (first, last)) = (prepared.lattice, &prepared.basis, prepared.lines);
        let (m, is_by_line) = (
            prepared.strategy.wheel.modulus as i64,
            prepared.strategy.is_by_line,
        );
        let on = |line: &[i128; 4], d: u64, [y, w]: Point| dot(*line, [d.into(), 0, y, w]);
        let trivial_b = |line: &[i128; 4]| {
            let (offset, step) = (on(line, lattice.d, basis.origin), on(line, 0, basis.across));
            (on(line, 0, basis.along) == 0 && offset % step == 0).then(|| (-offset / step) as i64)
        };
        let trivial = Vec::from_iter(lattice.frame.trivial_lines.iter().filter_map(trivial_b));
        // The lines of a ribbon, and the steps of a from one word to the next.
        let (width, word_step) = if is_by_line { (1, 64) } else { (64 * m, m) };
        let gap = lattice.rows.figures.gap_words * word_step;
        let (mut runs, mut is_filled) = (Vec::new(), false);
        self.survivors.clear();
        for start in (first..=last).step_by((RIBBONS_AT_ONCE * width) as usize) {
            let count = ((last - start) / width + 1).min(RIBBONS_AT_ONCE);
            self.ribbons.cut(start, width, count as usize);
            for (ribbon, left) in (0..count as usize).zip((start..).step_by(width as usize)) {
                self.ribbons.runs(ribbon, gap, &mut runs);
                for b in (left..=last).take(m as usize).filter(|_| !runs.is_empty()) {
                    let lines = if is_by_line {
                        1
                    } else {
                        ((last - b) / m + 1).min(64)
                    };
                    let mut mask = u64::MAX >> (64 - lines);
                    for line in &trivial {
                        if (line - b) % m == 0 && (0..lines).contains(&((line - b) / m)) {
                            mask &= !(1 << ((line - b) / m));
                        }
                    }
                    if mask == 0 || !takes(b, m, lines) {
                        continue;
                    }
                    control.check()?;
                    if is_by_line {
                        self.sieve_line(prepared, b, &runs, found)?;
                        continue;
                    }
                    if !std::mem::replace(&mut is_filled, true) {
                        self.fill_rows(prepared, basis);
                    }
                    let spaced = SpacedLines {
                        basis,
                        first: b,
                        step: m,
                        mask,
                    };
                    self.sieve_spaced(prepared, &spaced, &runs, found)?;
                }
            }
        }
        found(&mut self.survivors)
    }

    /// Folds one line into 64: its point 64·a + b becomes the point a of line b.
    fn sieve_line(
        &mut self,
        prepared: &Prepared,
        line: i64,
        runs: &[(i64, i64)],
        found: OnSurvivors,
    ) -> Result<(), Halt> {
        let basis = &Basis {
            origin: prepared.basis.point(0, line.into()),
            along: scaled(prepared.basis.along, 64),
            across: prepared.basis.along,
        };
        self.fill_rows(prepared, basis);
        let runs = Vec::from_iter(runs.iter().map(|&(first, last)| (first >> 6, last >> 6)));
        let spaced = SpacedLines {
            basis,
            first: 0,
            step: 1,
            mask: u64::MAX,
        };
        self.sieve_spaced(prepared, &spaced, &runs, found)
    }

    /// The rows go in steps of M both ways, so that the point (a, b) is their word a/M and their bit b/M, modulo p.
    fn fill_rows(&mut self, prepared: &Prepared, basis: &Basis) {
        let (Lattice { d, rows, .. }, strategy) = (prepared.lattice, &prepared.strategy);
        let m = strategy.wheel.modulus;
        let coarse = Basis {
            along: scaled(basis.along, m as i64),
            across: scaled(basis.across, m as i64),
            ..*basis
        };
        rows.of(strategy.anded)
            .zip(&mut self.anded)
            .for_each(|(row, periodic)| row.fill(*d, &coarse, periodic));
        self.wheel.resize(
            self.wheel
                .len()
                .max(strategy.wheel.rows.count_ones() as usize),
            Periodic::default(),
        );
        rows.of(strategy.wheel.rows)
            .zip(&mut self.wheel)
            .for_each(|(row, periodic)| row.fill(*d, basis, periodic));
        self.tables.arrange(
            rows.of(strategy.anded).map(|row| row.modulus as usize),
            strategy.pair_period,
        );
        let with_inverse = |period: u64| {
            (
                SmallModulus::new(period),
                if m == 1 {
                    1
                } else {
                    inverse_mod(m % period, period) as usize
                },
            )
        };
        self.of_rows.clear();
        self.of_rows
            .extend(rows.of(strategy.anded).map(|row| with_inverse(row.modulus)));
        self.of_tables.clear();
        self.of_tables.extend(
            self.tables
                .periods()
                .iter()
                .map(|&period| with_inverse(period.into())),
        );
        let (step, tables) = (over_wheel(1, &self.of_tables), &self.tables);
        self.offsets.clear();
        self.offsets.extend(
            std::iter::successors(Some([0; MOST_TABLES]), |starts| {
                Some(tables.moved(starts, &step))
            })
            .take(m as usize),
        );
    }

    fn sieve_spaced(
        &mut self,
        prepared: &Prepared,
        spaced: &SpacedLines,
        runs: &[(i64, i64)],
        found: OnSurvivors,
    ) -> Result<(), Halt> {
        let (m, mut tiles) = (spaced.step, 0);
        self.kernel.fill_tables(
            &mut self.tables,
            &self.anded,
            &over_wheel(spaced.first, &self.of_rows),
        );
        self.is_allowed.clear();
        self.is_allowed
            .resize(m as usize, !Stage::Wheel.is_broken());
        for (row, Periodic([words, ..])) in prepared
            .lattice
            .rows
            .of(prepared.strategy.wheel.rows)
            .zip(&self.wheel)
        {
            let bit = spaced.first.rem_euclid(row.modulus as i64);
            for period in self.is_allowed.chunks_mut(row.modulus as usize) {
                period
                    .iter_mut()
                    .zip(words)
                    .for_each(|(is_allowed, word)| *is_allowed &= word >> bit & 1 == 1);
            }
        }
        let longest = RUN_WORDS as i64 * m;
        for (first, last) in runs.iter().flat_map(|&(first, last)| {
            (first..=last)
                .step_by(longest as usize)
                .map(move |first| (first, last.min(first + longest - 1)))
        }) {
            let (starts, mut class) = (over_wheel(first, &self.of_tables), first.rem_euclid(m));
            // The first so many offsets have one word more than the others.
            let (words, longer) = ((last - first + 1) / m, (last - first + 1) % m);
            for offset in 0..m.min(last - first + 1) {
                if self.is_allowed[class as usize] {
                    let words = (words + i64::from(offset < longer)) as u32;
                    let run = WordRun {
                        starts: self.tables.moved(&starts, &self.offsets[offset as usize]),
                        tiles: words.div_ceil(TILE_WORDS as u32),
                        first: (self.runs.len() * RUN_WORDS) as u32,
                    };
                    self.runs.push(run);
                    self.extents.push((first + offset, words));
                    tiles += run.tiles as usize;
                    if tiles >= TILES_AT_ONCE {
                        self.flush(spaced, found)?;
                        tiles = 0;
                    }
                }
                class = if class + 1 == m { 0 } else { class + 1 };
            }
        }
        self.flush(spaced, found)
    }

    /// ANDs the runs so far. A point far outside the box may wrap around in 64 bits; then it is checked in vain.
    fn flush(&mut self, spaced: &SpacedLines, found: OnSurvivors) -> Result<(), Halt> {
        let count = self
            .kernel
            .and_tables(&self.tables, &self.runs, spaced.mask, &mut self.words);
        let Basis {
            origin,
            along,
            across,
        } = *spaced.basis;
        let [origin, along, across] = [
            moved(origin, spaced.first.into(), across),
            along,
            scaled(across, spaced.step),
        ]
        .map(|vector| vector.map(|c| c as i64));
        self.runs.clear();
        let extents = std::mem::take(&mut self.extents);
        for &(mut word, position) in &self.words[..count] {
            let ((first, words), index) = (
                extents[position as usize / RUN_WORDS],
                position % RUN_WORDS as u32,
            );
            let a = first + i64::from(index) * spaced.step;
            while word != 0 && index < words {
                let bit = i64::from(word.trailing_zeros());
                self.survivors.push([0, 1].map(|k| {
                    origin[k]
                        .wrapping_add(a.wrapping_mul(along[k]))
                        .wrapping_add(bit.wrapping_mul(across[k]))
                }));
                word &= word - 1;
            }
            if self.survivors.len() >= SURVIVORS_AT_ONCE {
                found(&mut self.survivors)?;
            }
        }
        self.extents = extents;
        self.extents.clear();
        Ok(())
    }
}
