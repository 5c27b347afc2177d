//! Sieves the points of one lattice within an outline.

use super::coset::Basis;
use super::frame::dot;
use super::outline::Outline;
use super::ribbons::{RIBBONS_AT_ONCE, Ribbons};
use super::rows::Strategy;
use super::sharing::Cut;
use super::tables::Lattice;
use crate::engine::{Control, Halt, Stage};
use crate::math::{Point, moved};
use crate::simd::Kernel;
use crate::simd::periodic::plane::{Chunk, TileBatch, Tiles};
use crate::simd::periodic::plane_tables::{
    MOST_OFFSET, Periodic, RowTables, Shape, TILE_BYTES, VECTOR_BYTES,
};

/// The kernel is called for at most so many tiles.
const TILES_AT_ONCE: usize = 256;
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
    row: Periodic,
    tables: RowTables,
    /// For each row of the wheel, its modulus and its points: a word for each b, with a bit for each a.
    wheel: Vec<(usize, Periodic)>,
    /// A bit for each class of a.
    passing: Vec<u64>,
    /// Where the tiles begin, counted from the first a of a run.
    offsets: Vec<u16>,
    batch: Box<TileBatch>,
    chunks: Vec<Chunk>,
    survivors: Vec<[i64; 2]>,
}

/// Up to 64 lines, M apart.
#[derive(Clone, Copy)]
struct SpacedLines<'a> {
    basis: &'a Basis,
    first: i64,
    mask: u64,
}

fn scaled(vector: Point, factor: i64) -> Point {
    vector.map(|c| c * i128::from(factor))
}

impl Plane {
    pub fn new(kernel: Kernel) -> Plane {
        Plane {
            kernel,
            ribbons: Ribbons::default(),
            row: Periodic::default(),
            tables: RowTables::default(),
            wheel: Vec::new(),
            passing: Vec::new(),
            offsets: Vec::new(),
            batch: bytemuck::zeroed_box(),
            chunks: vec![Chunk::default(); TILES_AT_ONCE * TILE_BYTES / 8],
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
        let Strategy {
            wheel,
            is_by_line,
            lines_at_once,
            ..
        } = prepared.strategy;
        let m = wheel.modulus as i64;
        let on = |line: &[i128; 4], d: u64, [y, w]: Point| dot(*line, [d.into(), 0, y, w]);
        let trivial_b = |line: &[i128; 4]| {
            let (offset, step) = (on(line, lattice.d, basis.origin), on(line, 0, basis.across));
            (on(line, 0, basis.along) == 0 && offset % step == 0).then(|| (-offset / step) as i64)
        };
        let trivial = Vec::from_iter(lattice.frame.trivial_lines.iter().filter_map(trivial_b));
        // The lines of a ribbon, and the steps of a from one word to the next.
        let (width, word_step) = if is_by_line {
            (1, 64)
        } else {
            (lines_at_once * m, m)
        };
        let gap = lattice.rows.figures.gap_words * word_step;
        let (mut runs, mut is_filled) = (Vec::new(), false);
        self.survivors.clear();
        for start in (first..=last).step_by((RIBBONS_AT_ONCE * width) as usize) {
            let count = ((last - start) / width + 1).min(RIBBONS_AT_ONCE);
            self.ribbons.cut(start, width, count as usize);
            for (ribbon, left) in (0..count as usize).zip((start..).step_by(width as usize)) {
                self.ribbons.runs(ribbon, gap, &mut runs);
                for b in (left..=last).take(m as usize).filter(|_| !runs.is_empty()) {
                    let lines = ((last - b) / m + 1).min(lines_at_once);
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
            mask: u64::MAX,
        };
        self.sieve_spaced(prepared, &spaced, &runs, found)
    }

    fn fill_rows(&mut self, prepared: &Prepared, basis: &Basis) {
        let (Lattice { d, rows, .. }, strategy) = (prepared.lattice, &prepared.strategy);
        let m = strategy.wheel.modulus;
        let periods = |set| rows.of(set).map(|row| row.modulus as usize);
        let early = strategy.anded & !strategy.late;
        self.tables
            .arrange(strategy.shape, periods(early), periods(strategy.late));
        let coarse = Basis {
            along: scaled(basis.along, m as i64),
            across: scaled(basis.across, m as i64),
            ..*basis
        };
        for row in rows.of(strategy.anded) {
            row.fill(*d, &coarse, &mut self.row);
            self.tables.set_row(row.modulus as usize, &self.row);
        }
        let turned = Basis {
            along: basis.across,
            across: basis.along,
            ..*basis
        };
        let wheel_rows = strategy.wheel.rows.count_ones() as usize;
        self.wheel.resize_with(wheel_rows, Default::default);
        for (row, (modulus, points)) in rows.of(strategy.wheel.rows).zip(&mut self.wheel) {
            *modulus = row.modulus as usize;
            row.fill(*d, &turned, points);
        }
    }

    /// Lists each offset below M for which the point (a + offset, b) passes the wheel. Its moduli are below 64.
    fn list_classes(&mut self, m: usize, [a, b]: [i64; 2]) {
        if m == 1 || Stage::Wheel.is_broken() {
            self.offsets.clear();
            self.offsets
                .extend((!Stage::Wheel.is_broken()).then_some(0));
            return;
        }
        let passing = &mut self.passing;
        passing.clear();
        passing.resize(m / 64, u64::MAX);
        passing.push((1 << (m % 64)) - 1);
        for &(modulus, Periodic([ref low, ref high, _])) in &self.wheel {
            let [mut bit, line] = [a, b].map(|c| c.rem_euclid(modulus as i64) as usize);
            let (points, step) = (
                u128::from(high[line]) << 64 | u128::from(low[line]),
                64 % modulus,
            );
            for word in &mut *passing {
                *word &= (points >> (bit % 64)) as u64;
                bit = (bit + step).min((bit + step).wrapping_sub(modulus));
            }
        }
        self.kernel.list_dense_bits(passing, &mut self.offsets);
    }

    /// Goes through as many of the lines at a time as a word has bits.
    fn sieve_spaced(
        &mut self,
        prepared: &Prepared,
        spaced: &SpacedLines,
        runs: &[(i64, i64)],
        found: OnSurvivors,
    ) -> Result<(), Halt> {
        let shape = &prepared.strategy.shape;
        let (bits, mut rest) = (8 * shape.word_bytes as u32, *spaced);
        while rest.mask != 0 {
            let word = SpacedLines {
                mask: rest.mask & u64::MAX >> (64 - bits),
                ..rest
            };
            self.kernel.fill_tables(&mut self.tables, word.first);
            for &run in runs {
                self.sieve_run(shape, &word, run, found)?;
            }
            rest.first += i64::from(bits) * shape.stride as i64;
            rest.mask = rest.mask.unbounded_shr(bits);
        }
        Ok(())
    }

    /// Cuts a run into about equal stretches, in which each class of a that passes the wheel has one tile.
    fn sieve_run(
        &mut self,
        shape: &Shape,
        word: &SpacedLines,
        (mut first, last): (i64, i64),
        found: OnSurvivors,
    ) -> Result<(), Halt> {
        self.list_classes(shape.stride as usize, [first, word.first]);
        let classes = self.offsets.len();
        let vector_length = ((8 * VECTOR_BYTES) >> shape.word_bits_log()) * shape.stride as usize;
        let mut vectors_left = (last - first) as usize / vector_length + 1;
        while vectors_left > 0 && classes > 0 {
            let vectors = vectors_left.div_ceil(vectors_left.div_ceil(shape.tile_vectors));
            let length = vectors * vector_length;
            // A small wheel has too few tiles in one stretch.
            let stretches = (vectors_left / vectors)
                .min(TILES_AT_ONCE / classes)
                .min(MOST_OFFSET / length)
                .max(1);
            self.offsets.resize(stretches * classes, 0);
            for tile in classes..stretches * classes {
                self.offsets[tile] = self.offsets[tile - classes] + length as u16;
            }
            let inside =
                (self.offsets).partition_point(|&offset| first + i64::from(offset) <= last);
            for tile in (0..inside).step_by(TILES_AT_ONCE) {
                let tiles = Tiles {
                    first,
                    offsets: &self.offsets[tile..inside.min(tile + TILES_AT_ONCE)],
                    vectors,
                    mask: word.mask,
                };
                let count = (self.kernel).and_tables(
                    &self.tables,
                    &tiles,
                    &mut self.batch,
                    &mut self.chunks,
                );
                self.take_chunks(shape, word, (first, last), count, found)?;
            }
            first += (stretches * length) as i64;
            vectors_left -= stretches * vectors;
        }
        Ok(())
    }

    /// Turns the first `count` chunks into points. One far outside the box may wrap around in 64 bits; then it is
    /// checked in vain.
    fn take_chunks(
        &mut self,
        shape: &Shape,
        word: &SpacedLines,
        (first, last): (i64, i64),
        count: usize,
        found: OnSurvivors,
    ) -> Result<(), Halt> {
        let (basis, m, bits_log) = (word.basis, shape.stride as i64, shape.word_bits_log());
        let narrow = |[y, w]: Point| [y as i64, w as i64];
        let origin = narrow(moved(basis.origin, word.first.into(), basis.across));
        let (along, across) = (narrow(basis.along), narrow(scaled(basis.across, m)));
        for &Chunk {
            mut bits,
            offset,
            byte,
        } in &self.chunks[..count]
        {
            while bits != 0 {
                let bit = 8 * i64::from(byte) + i64::from(bits.trailing_zeros());
                let (a, line) = (
                    first + i64::from(offset) + (bit >> bits_log) * m,
                    bit & ((1 << bits_log) - 1),
                );
                let coordinate = |k: usize| {
                    (origin[k].wrapping_add(a.wrapping_mul(along[k])))
                        .wrapping_add(line.wrapping_mul(across[k]))
                };
                if a <= last {
                    self.survivors.push([coordinate(0), coordinate(1)]);
                }
                bits &= bits - 1;
            }
            if self.survivors.len() >= SURVIVORS_AT_ONCE {
                found(&mut self.survivors)?;
            }
        }
        Ok(())
    }
}
