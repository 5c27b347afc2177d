//! Stage one: the candidates (u, v) of a rectangle, line by line.
//!
//! A **line** has one clean v, and the u = origin + step·k of one residue class. Each k is a
//! **position**, and has one bit. A rectangle that is too wide for one line is cut into
//! sections. A **candidate** is a position whose u is clean and that no prime has struck.

use super::case::{Rectangle, SieveCase};
use super::clean::Clean;
use super::strikes::Strikes;
use crate::engine::{Control, Halt};
use crate::simd::{BLOCK, COMB_WORDS, Kernel};

/// A line of this many bits, 32 KiB, fits the first-level cache. Longer lines would miss it at each
/// strike, and shorter ones pay more often for finding each prime's first strike. The length of
/// a line sets the depth of its strikes, and so the candidates of stored runs: it may not change.
pub const MOST_POSITIONS: u64 = 1 << 18;
/// The clean numbers are fetched in ranges of this length, between looks at the stop flag. A
/// longer one delays a stop; each one starts the sieve anew if there is no table.
const FETCHED: u64 = 1 << 22;

/// Says which (u, v) a candidate's 32-bit **id** stands for: its high bits number a line, and its
/// low `position_bits` are a position on it.
#[derive(Debug, Default)]
pub struct LineIds {
    /// The corner of the rectangle.
    pub corner_u: u64,
    pub corner_v: u64,
    pub step: u32,
    pub position_bits: u32,
    /// The first u and the v of each line, counted from the corner.
    pub offsets: Vec<[u32; 2]>,
}

impl LineIds {
    pub fn restart(&mut self, case: &SieveCase, rectangle: &Rectangle) {
        (self.corner_u, self.corner_v) = (rectangle.u.start, rectangle.v.start);
        self.step = case.step() as u32;
        self.position_bits = positions_per_line(case, rectangle)
            .next_power_of_two()
            .ilog2();
        self.offsets.clear();
    }

    /// Adds a line, and returns the id of its first position.
    pub fn push(&mut self, offsets: [u32; 2]) -> u32 {
        self.offsets.push(offsets);
        (self.offsets.len() as u32 - 1) << self.position_bits
    }

    /// Whether another line would exceed `MOST_LINES`, or have ids beyond 32 bits.
    pub fn is_full(&self) -> bool {
        self.offsets.len() >= MOST_LINES.min(1 << (32 - self.position_bits))
    }

    /// Writes the u and the v of up to `BLOCK` ids, counted from the corner.
    #[inline(always)]
    pub fn offsets_of(&self, ids: &[u32], [us, vs]: &mut [[u32; BLOCK]; 2]) {
        // Looking up the lines first leaves a loop that can be vectorised.
        let (offsets, position_bits) = (self.offsets.as_slice(), self.position_bits);
        for ((u, v), &id) in us.iter_mut().zip(vs).zip(ids) {
            [*u, *v] = offsets[(id >> position_bits) as usize];
        }
        for (u, &id) in us.iter_mut().zip(ids) {
            *u += self.along_line(id);
        }
    }

    #[inline(always)]
    fn along_line(&self, id: u32) -> u32 {
        self.step * (id & !(!0 << self.position_bits))
    }

    #[inline(always)]
    pub fn pair(&self, id: u32) -> [u64; 2] {
        let [u, v] = self.offsets[(id >> self.position_bits) as usize];
        [
            self.corner_u + u64::from(u + self.along_line(id)),
            self.corner_v + u64::from(v),
        ]
    }
}

/// Keeps `LineIds::offsets` within 4 MiB. A batch with more lines is probed in several parts.
pub const MOST_LINES: usize = 1 << 19;

pub fn positions_per_line(case: &SieveCase, rectangle: &Rectangle) -> u64 {
    let across = (rectangle.u.end - rectangle.u.start).div_ceil(case.step());
    match across.div_ceil(MOST_POSITIONS) {
        ..=1 => across,
        // Each section starts at a whole word of the rectangle's clean numbers.
        sections => (across.div_ceil(sections)).next_multiple_of(64 * COMB_WORDS as u64),
    }
}

/// The buffers of the generator, and its place in a rectangle.
#[derive(Clone, Default)]
pub struct Generator {
    /// The clean u of the rectangle: for each odd residue, one bit for each position.
    clean: Vec<u64>,
    words_per_line: usize,
    sections: usize,
    /// The clean v that are still to come, falling.
    pending: Vec<u64>,
    /// The residues and sections that are left for the current v.
    lines: Vec<(u64, usize)>,
    v: u64,
    positions: Vec<u32>,
}

/// One line's candidates.
pub struct SievedLine<'a> {
    /// The u of position 0.
    pub origin: u64,
    pub v: u64,
    /// How many positions lie in the rectangle and the box.
    pub swept: u64,
    /// The positions that are candidates, rising.
    pub positions: &'a [u32],
}

impl Generator {
    pub fn start(
        &mut self,
        clean: &Clean,
        case: &SieveCase,
        rectangle: &Rectangle,
        control: &Control,
    ) -> Result<(), Halt> {
        self.pending.clear();
        self.lines.clear();
        clean.for_each(rectangle.v.clone(), |v| self.pending.push(v));
        self.pending.reverse();
        let Some(&least_v) = self.pending.last() else {
            return Ok(());
        };
        self.words_per_line = (positions_per_line(case, rectangle) as usize)
            .div_ceil(64)
            .next_multiple_of(COMB_WORDS);
        let section_length = positions_per_line(case, rectangle) * case.step();
        self.sections = (rectangle.u.end - rectangle.u.start).div_ceil(section_length) as usize;
        let (step, across) = (case.step() as u32, self.sections * self.words_per_line);
        self.clean.clear();
        self.clean.resize(step as usize / 2 * across, 0);
        let end = rectangle.u.end.min(case.u_range(least_v).end);
        for start in (rectangle.u.start..end).step_by(FETCHED as usize) {
            control.check()?;
            clean.for_each(start..end.min(start + FETCHED), |u| {
                let offset = (u - rectangle.u.start) as u32;
                let (position, residue) = ((offset / step) as usize, (offset % step) as usize);
                self.clean[residue / 2 * across + position / 64] |= 1 << (position % 64);
            });
        }
        Ok(())
    }

    pub fn next_line(
        &mut self,
        kernel: Kernel,
        case: &SieveCase,
        rectangle: &Rectangle,
        strikes: &mut Strikes,
    ) -> Option<SievedLine<'_>> {
        while self.lines.is_empty() {
            self.v = self.pending.pop()?;
            for residue in case.residues(self.v) {
                (self.lines).extend((0..self.sections).map(|section| (residue, section)));
            }
        }
        let (residue, section) = self.lines.pop()?;
        let length = positions_per_line(case, rectangle) * case.step();
        let start = rectangle.u.start + section as u64 * length;
        let origin = start + residue;
        let inside = case.positions(
            origin,
            self.v,
            &(start..rectangle.u.end.min(start + length)),
        );
        let words = (inside.end as usize)
            .div_ceil(64)
            .next_multiple_of(COMB_WORDS)
            .min(self.words_per_line);
        let first = (residue as usize / 2 * self.sections + section) * self.words_per_line;
        let clean = &self.clean[first..][..words];
        let mut positions: &[u32] = &[];
        // Whole classes can be without a clean number, as 3, 5 and 7 mod 8 are for Euler's
        // equation.
        if !inside.is_empty() && clean.iter().any(|&word| word != 0) {
            let line = strikes.apply(kernel, origin, self.v, clean);
            positions = kernel.list_bits(line, &mut self.positions);
            let place = |end: u64| positions.partition_point(|&position| u64::from(position) < end);
            positions = &positions[place(inside.start)..place(inside.end)];
        }
        Some(SievedLine {
            origin,
            v: self.v,
            swept: inside.end - inside.start,
            positions,
        })
    }
}
