//! Runs a page: its divisors, their lattices, and the survivors of each.

use std::cell::LazyCell;

use super::cost::Figures;
use super::definition::FormsDefinition;
use super::frame::Frame;
use super::outline::{InnerRegion, Outline};
use super::plane::{Plane, Prepared, Takes};
use super::rows::RowSource;
use super::sharing::{ALL_LINES, Cut};
use super::solutions::{Reporter, solve};
use super::tables::{FrameTables, Lattice};
use super::{audit, primes, turns};
use crate::congruence::Lemma;
use crate::engine::audit::{Dice, scramble};
use crate::engine::divisor::factor::linear_text;
use crate::engine::shared::memory::footprint_within;
use crate::engine::{
    Batch, Control, Counts, Demand, Engine, Explanation, Footprint, Halt, Resources, Tally,
};
use crate::math::{Point, determinant};
use crate::simd::Kernel;

/// The checksum covers the lattices, their cuts, and the points of the inner region that pass every prime.
const REVISION: u32 = 3;

/// Lattices of a page in which a witness is looked for.
const MOST_LATTICES_AUDITED: usize = 4;
const WORKER_BYTES: u64 = 2 << 20;

pub struct FormsEngine {
    definition: FormsDefinition,
    frames: Vec<FrameTables>,
    reporter: Reporter,
    kernel: Kernel,
    footprint: Footprint,
}

pub fn demand_of(frames: &[Frame]) -> Demand {
    Demand::fixed(frames.iter().map(primes::bytes_for).sum(), WORKER_BYTES)
}

pub fn tables_of(frames: Vec<Frame>, figures: Figures) -> Vec<FrameTables> {
    let tables = |frame| FrameTables::new(frame, figures);
    frames.into_iter().map(tables).collect()
}

impl FormsEngine {
    pub fn new(
        definition: FormsDefinition,
        frames: Vec<Frame>,
        figures: Figures,
        reporter: Reporter,
        resources: Resources,
    ) -> crate::Result<FormsEngine> {
        Ok(FormsEngine {
            footprint: footprint_within(resources, demand_of(&frames))?,
            frames: tables_of(frames, figures),
            kernel: resources.kernel,
            definition,
            reporter,
        })
    }

    /// What so many whole divisors count.
    fn counts_of(&self, divisors: u64) -> Counts {
        let lines = if self.definition.by_weight {
            ALL_LINES
        } else {
            0
        };
        Counts {
            stored: u128::from(divisors) * u128::from(lines),
            probed: divisors.into(),
        }
    }
}

impl Engine for FormsEngine {
    fn revision(&self, _page: u64) -> u32 {
        if self.definition.by_weight {
            REVISION
        } else {
            turns::REVISION
        }
    }

    fn new_batch(&self) -> Box<dyn Batch + '_> {
        Box::new(FormsBatch {
            engine: self,
            plane: Plane::new(self.kernel),
        })
    }

    fn footprint(&self) -> Footprint {
        self.footprint
    }

    fn expected_counts(&self) -> crate::Result<Counts> {
        Ok(self.counts_of(
            self.frames
                .iter()
                .map(|tables| tables.frame.last_divisor)
                .sum(),
        ))
    }

    fn explanation(&self) -> Explanation {
        let (names, choice) = (
            self.reporter.search.system().variables(),
            &self.definition.choice,
        );
        let [x, z, y, w] = choice.variables.map(|v| names[v].as_str());
        let divisor = linear_text(choice.direction.map(i128::from).into_iter().zip([x, z]));
        Explanation {
            reason: format!(
                "d = {divisor} divides the side in ({y}, {w}), so for each d those lie in a few lattices, which it sieves"
            ),
            paging: "a page holds a range of d, or a share of its lattices".into(),
            lemmas: Lemma::statements(self.frames[0].frame.lemma.as_ref()),
            ..Explanation::default()
        }
    }
}

struct FormsBatch<'a> {
    engine: &'a FormsEngine,
    plane: Plane,
}

/// What a point that passes the ordinary primes adds to the checksum. Whether it is met, and as which of ±(y, w),
/// depends on the tuning. So it counts only if every tuning meets it, and the same with either sign.
fn checksum_of(point: Point, prepared: &Prepared, region: &InnerRegion) -> u64 {
    let (lattice, negative) = (prepared.lattice, point.map(|c| -c));
    let is_met = |point: Point| {
        let mut rows = lattice.rows.all.iter();
        region.holds(point)
            && rows
                .all(|row| !matches!(row.source, RowSource::Special(own, _) if !own.keeps(point)))
    };
    // The line through (0, 0) has both signs, even in a half-plane.
    let is_repeat = point < negative && determinant(prepared.basis.along, point) == 0;
    if !is_met(point) || lattice.is_halved() && (is_repeat || !is_met(negative)) {
        return 0;
    }
    let [y, w] = point.max(negative);
    scramble(scramble(y as u64 ^ scramble(lattice.d)) ^ w as u64)
}

impl FormsBatch<'_> {
    /// Sieves a lattice, screens the survivors by the other primes, and solves for t.
    fn search_lattice(
        &mut self,
        prepared: &Prepared,
        takes: Takes,
        tally: &mut Tally,
        control: &Control,
    ) -> Result<(), Halt> {
        let (&Lattice { frame, d, rows, .. }, strategy) = (prepared.lattice, &prepared.strategy);
        let (reporter, by_weight) = (&self.engine.reporter, self.engine.definition.by_weight);
        let [most_y, most_w] = frame.right_bounds.map(|bound| bound as u64);
        let screens = !(strategy.anded | strategy.wheel.rows) & ((1 << rows.all.len()) - 1);
        let region = LazyCell::new(|| InnerRegion::new(frame, d));
        let mut decide = |survivors: &mut Vec<[i64; 2]>| {
            survivors.retain(|[y, w]| (y.unsigned_abs() <= most_y) & (w.unsigned_abs() <= most_w));
            if !by_weight {
                tally.checksum = tally.checksum.wrapping_add(turns::checksum(d, survivors));
            }
            for row in rows.of(screens) {
                match row.source {
                    _ if survivors.is_empty() => return Ok(()),
                    RowSource::Ordinary(prime) => prime.screen(d, survivors),
                    RowSource::Special(..) => {}
                }
            }
            let points = survivors.drain(..).map(|point| point.map(i128::from));
            for point @ [y, w] in points.filter(|&point| !frame.is_trivial(d, point)) {
                control.check()?;
                if by_weight && let Some(region) = &*region {
                    tally.checksum = tally
                        .checksum
                        .wrapping_add(checksum_of(point, prepared, region));
                }
                for t in solve(frame, d, &frame.right.value(point)) {
                    reporter.report(frame, frame.tuple([d.into(), t, y, w]), tally, control)?;
                }
            }
            Ok(())
        };
        self.plane.sieve(prepared, takes, &mut decide, control)
    }

    fn search(
        &mut self,
        tables: &FrameTables,
        number: u64,
        tally: &mut Tally,
        control: &Control,
    ) -> Result<(), Halt> {
        let (engine, frame, mut dice) = (self.engine, &tables.frame, Dice::new(number));
        let page = engine.definition.page(number);
        audit::check_lattices(tables, &mut dice, &mut tally.audit);
        tally.audit.add(audit::plant(
            frame,
            &engine.reporter,
            &page.divisors,
            &mut dice,
            control,
        )?);
        let (mut divisors, mut shares) = (page.divisors.clone(), None);
        if let Some(spread) = page.spread {
            let own = spread.shares(tables, &page, control)?;
            tally.counts += own.counts;
            (divisors, shares) = (own.divisors, Some(own.of_lattices.into_iter()));
        }
        let for_each_divisor = engine.counts_of(u64::from(page.place == 0 && shares.is_none()));
        let (mut outline, mut outline_end, mut buffer) = (Outline::default(), 0, Vec::new());
        let (mut audits_left, mut sets_of_lines) = (MOST_LATTICES_AUDITED, 0);
        let mut takes = |_, _, _| {
            sets_of_lines += 1;
            engine.definition.by_weight || turns::takes(&page, sets_of_lines)
        };
        for d in divisors.clone() {
            if d % 1024 == 0 {
                control.check()?;
            }
            tally.counts += for_each_divisor;
            tables.for_each_lattice(d, &mut buffer, &mut |lattice| {
                let mut cut = None;
                if let Some(shares) = &mut shares {
                    let Some(share) = shares.next().flatten() else {
                        return Ok(());
                    };
                    tally.counts.stored += u128::from(share.count);
                    cut = share.cut;
                }
                let first_line = cut.as_ref().map_or(0, |cut: &Cut| cut.lines.start as u64);
                tally.checksum = tally
                    .checksum
                    .wrapping_add(scramble(lattice.coset.slope ^ d ^ first_line));
                if d >= outline_end {
                    outline_end = (d + 1 + d / tables.figures.outline_reuse).min(divisors.end);
                    outline = Outline::new(frame, (d, outline_end - 1), &tables.figures);
                }
                let Some(prepared) = self.plane.prepare(lattice, &outline, cut.as_ref()) else {
                    return Ok(());
                };
                if audits_left > 0 {
                    let has_witness = audit::check_sieve(
                        &prepared,
                        cut.as_ref(),
                        &mut self.plane,
                        &mut dice,
                        &mut tally.audit,
                        control,
                    )?;
                    audits_left = if has_witness { 0 } else { audits_left - 1 };
                }
                self.search_lattice(&prepared, &mut takes, tally, control)
            })?;
        }
        Ok(())
    }
}

impl Batch for FormsBatch<'_> {
    fn fill_and_probe(&mut self, number: u64, _: u64, control: &Control) -> Result<Tally, Halt> {
        let (engine, mut tally) = (self.engine, Tally::default());
        if number == 0 {
            engine
                .reporter
                .report_zero_divisor(&engine.frames[0].frame, &mut tally, control)?;
        }
        engine
            .frames
            .iter()
            .try_for_each(|tables| self.search(tables, number, &mut tally, control))?;
        Ok(tally)
    }
}
