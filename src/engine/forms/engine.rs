//! Runs a page: its divisors, their lattices, and the survivors of each.

use super::definition::FormsDefinition;
use super::frame::{Frame, dot};
use super::outline::Outline;
use super::plane::{Lattice, Plane};
use super::rows::Source;
use super::scope::Scope;
use super::solutions::{Reporter, solve};
use super::{audit, primes};
use crate::congruence::Lemma;
use crate::engine::audit::{Dice, scramble};
use crate::engine::divisor::factor::linear_text;
use crate::engine::shared::memory::workers_within;
use crate::engine::{
    Batch, Control, Counts, Demand, Engine, Explanation, Footprint, Halt, Resources, Tally,
};
use crate::simd::Kernel;

pub const REVISION: u32 = 2;

/// One outline serves the divisors up to this much of the first above it, and is larger by about as much.
const OUTLINE_SHARE: u64 = 128;
/// Lattices of a page in which a witness is looked for.
const MOST_LATTICES_AUDITED: usize = 4;
const WORKER_BYTES: u64 = 2 << 20;

pub struct FormsEngine {
    definition: FormsDefinition,
    scopes: Vec<Scope>,
    reporter: Reporter,
    kernel: Kernel,
    demand: Demand,
    workers: usize,
}

pub fn demand_of(frames: &[Frame]) -> Demand {
    Demand {
        shared: frames.iter().map(primes::bytes_for).sum(),
        worker: WORKER_BYTES,
        least_worker: WORKER_BYTES,
    }
}

impl FormsEngine {
    pub fn new(
        definition: FormsDefinition,
        frames: Vec<Frame>,
        reporter: Reporter,
        resources: Resources,
    ) -> crate::Result<FormsEngine> {
        let demand = demand_of(&frames);
        Ok(FormsEngine {
            workers: workers_within(resources, demand)?,
            scopes: frames.into_iter().map(Scope::new).collect(),
            kernel: resources.kernel,
            definition,
            reporter,
            demand,
        })
    }
}

impl Engine for FormsEngine {
    fn revision(&self, _page: u64) -> u32 {
        REVISION
    }

    fn batches(&self, _page: u64) -> u64 {
        1
    }

    fn new_batch(&self) -> Box<dyn Batch + '_> {
        Box::new(FormsBatch {
            engine: self,
            plane: Plane::new(self.kernel),
        })
    }

    fn footprint(&self) -> Footprint {
        self.demand.footprint(self.workers)
    }

    /// The divisors, each counted by the first of its pages.
    fn expected_counts(&self) -> crate::Result<Counts> {
        Ok(Counts {
            stored: 0,
            probed: self
                .scopes
                .iter()
                .map(|scope| u128::from(scope.frame.last_divisor))
                .sum(),
        })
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
            paging: "a page holds a range of d, or some lines of its lattices".into(),
            lemmas: Lemma::statements(self.scopes[0].frame.lemma.as_ref()),
            ..Explanation::default()
        }
    }
}

struct FormsBatch<'a> {
    engine: &'a FormsEngine,
    plane: Plane,
}

/// Screens the survivors of a lattice by the primes that it was not sieved by, and solves for t.
fn decide(
    (frame, lattice): (&Frame, &Lattice),
    reporter: &Reporter,
    survivors: &mut Vec<[i64; 2]>,
    tally: &mut Tally,
    control: &Control,
) -> Result<(), Halt> {
    let (d, [most_y, most_w]) = (lattice.d, frame.right_bounds.map(|bound| bound as u64));
    survivors.retain(|[y, w]| (y.unsigned_abs() <= most_y) & (w.unsigned_abs() <= most_w));
    tally.checksum = survivors.iter().fold(tally.checksum, |sum, &[y, w]| {
        sum.wrapping_add(y.wrapping_mul(w ^ d as i64) as u64)
    });
    let unused = !(lattice.strategy.anded | lattice.strategy.wheel.rows)
        & ((1 << lattice.rows.all.len()) - 1);
    for row in lattice.rows.of(unused) {
        match row.source {
            _ if survivors.is_empty() => return Ok(()),
            Source::Ordinary(prime) => prime.screen(d, survivors),
            Source::Special(..) => {}
        }
    }
    for [y, w] in survivors.drain(..).map(|point| point.map(i128::from)) {
        control.check()?;
        if frame
            .trivial_lines
            .iter()
            .all(|line| dot(*line, [d.into(), 0, y, w]) != 0)
        {
            solve(frame, d, &frame.right.value([y, w]))
                .try_for_each(|t| reporter.report(frame, [d.into(), t, y, w], tally, control))?;
        }
    }
    Ok(())
}

impl FormsBatch<'_> {
    fn search(
        &mut self,
        scope: &Scope,
        number: u64,
        tally: &mut Tally,
        control: &Control,
    ) -> Result<(), Halt> {
        let (frame, reporter, mut dice) = (&scope.frame, &self.engine.reporter, Dice::new(number));
        let page = self.engine.definition.page(number);
        audit::check_lattices(scope, &mut dice, &mut tally.audit);
        tally.audit.add(audit::plant(
            frame,
            reporter,
            &page.divisors,
            &mut dice,
            control,
        )?);
        let (mut outline, mut outline_end, mut buffer) = (Outline::default(), 0, Vec::new());
        let (mut audits_left, mut bundles) = (MOST_LATTICES_AUDITED, 0);
        for d in page.divisors.clone() {
            if d % 1024 == 0 {
                control.check()?;
            }
            tally.counts.probed += u128::from(page.turn == 0);
            scope.for_each_coset(d, &mut buffer, &mut |coset, rows| {
                if d >= outline_end {
                    outline_end = (d + 1 + d / OUTLINE_SHARE).min(page.divisors.end);
                    outline = Outline::new(frame, (d, outline_end - 1));
                }
                tally.checksum = tally.checksum.wrapping_add(scramble(coset.slope ^ d));
                let Some(lattice) = self.plane.prepare((frame, &outline), (d, coset), rows) else {
                    return Ok(());
                };
                if audits_left > 0 {
                    let has_witness = audit::check_sieve(
                        frame,
                        (coset, &lattice),
                        &mut self.plane,
                        (&mut dice, &mut tally.audit),
                        control,
                    )?;
                    audits_left = if has_witness { 0 } else { audits_left - 1 };
                }
                let mut takes = |_, _, _| {
                    bundles += 1;
                    page.turns == 1 || scramble(bundles) % page.turns == page.turn
                };
                self.plane.sieve(
                    (frame, &lattice),
                    &mut takes,
                    &mut |survivors| decide((frame, &lattice), reporter, survivors, tally, control),
                    control,
                )
            })?;
        }
        Ok(())
    }
}

impl Batch for FormsBatch<'_> {
    fn fill_and_probe(
        &mut self,
        number: u64,
        _index: u64,
        control: &Control,
    ) -> Result<Tally, Halt> {
        let (engine, mut tally) = (self.engine, Tally::default());
        if number == 0 {
            engine
                .reporter
                .report_zero_divisor(&engine.scopes[0].frame, &mut tally, control)?;
        }
        engine
            .scopes
            .iter()
            .try_for_each(|scope| self.search(scope, number, &mut tally, control))?;
        Ok(tally)
    }
}
