//! One rectangle, or a slice of it, on its way through the three stages.

use std::ops::RangeInclusive;

use num_bigint::BigInt;

use super::buckets::Buckets;
use super::case::Rectangle;
use super::engine::{PlannedCase, SieveEngine};
use super::generate::{Generator, Lines, positions_per_line};
use super::patch::Patch;
use super::plain::PlainCandidates;
use super::probe::Prober;
use super::right_variable::RightVariable;
use super::strikes::{Strikes, depth_for};
use super::task::{Findings, Planted, Task};
use crate::engine::audit::{Dice, scramble};
use crate::engine::shared::offer::offer;
use crate::engine::{Batch, Control, Halt, Rehearsal, Tally};

/// The candidates of a rehearsal: enough to outweigh the set-up of a batch. More would make
/// `estimate` slower.
const REHEARSED: f64 = 1e7;

pub struct SieveBatch<'a> {
    engine: &'a SieveEngine,
    generator: Generator,
    lines: Lines,
    buckets: Buckets,
    line_buckets: Vec<u16>,
    prober: Prober,
    work: Option<Work<'a>>,
    /// The page and the index of the batch.
    place: Option<(u64, u64)>,
}

struct Work<'a> {
    planned: &'a PlannedCase,
    slice: Rectangle,
    /// Those of the whole rectangle, so that a tally does not depend on how the rectangle is
    /// sliced.
    multipliers: RangeInclusive<u64>,
    strikes: Strikes<'a>,
    planted: Option<Planted>,
    /// The audited patch, if it lies in this slice, and the candidates that the real pass has in
    /// it.
    patch: Option<Patch>,
    in_patch: Vec<[u64; 2]>,
    is_generated: bool,
    tally: Tally,
}

impl<'a> SieveBatch<'a> {
    pub fn new(engine: &'a SieveEngine) -> SieveBatch<'a> {
        SieveBatch {
            engine,
            generator: Generator::default(),
            lines: Lines::default(),
            buckets: Buckets::new(engine.capacity),
            line_buckets: Vec::new(),
            prober: Prober::default(),
            work: None,
            place: None,
        }
    }

    /// Generates the candidates of a slice of a rectangle. The rectangle has `audited` candidates
    /// in its patch.
    pub(super) fn start(
        &mut self,
        planned: &'a PlannedCase,
        rectangle: &Rectangle,
        slice: Rectangle,
        (page, audited): (u64, usize),
        control: &Control,
    ) -> Result<(), Halt> {
        let engine = self.engine;
        let case = &planned.case;
        let mut work = Work {
            planned,
            multipliers: case.multipliers(
                &engine.family,
                planned.strategy.bucketing.listed,
                rectangle,
            ),
            strikes: Strikes::new(
                &engine.family,
                &engine.primes,
                case,
                positions_per_line(case, rectangle),
            ),
            slice,
            planted: None,
            patch: None,
            in_patch: Vec::new(),
            is_generated: false,
            tally: Tally::default(),
        };
        self.generator
            .start(&engine.clean, case, &work.slice, control)?;
        self.restart(&work);
        let seed = scramble(page) ^ rectangle.u.start ^ scramble(rectangle.v.start);
        // The first slice of each rectangle carries the planted value, whatever the number of
        // slices.
        if work.slice.v.start == rectangle.v.start {
            work.planted = Some(self.plant(&work, seed));
        }
        work.patch = self.patch(&work, rectangle, audited, &mut Dice::new(seed));
        self.fill(&mut work, control)?;
        self.work = Some(work);
        Ok(())
    }

    /// The rectangle's patch, if it starts in this slice.
    #[inline(never)] // So that a profile shows what the audit costs.
    fn patch(
        &self,
        work: &Work,
        rectangle: &Rectangle,
        audited: usize,
        dice: &mut Dice,
    ) -> Option<Patch> {
        let (engine, PlannedCase { case, strategy, .. }) = (self.engine, work.planned);
        let first_v = rectangle.v.start + dice.below((rectangle.v.end - rectangle.v.start).max(1));
        if audited == 0 || !work.slice.v.contains(&first_v) {
            return None;
        }
        let depth = depth_for(positions_per_line(case, rectangle)).min(engine.primes.depth);
        let plain = PlainCandidates::new(&engine.family, case, &engine.trial_divisors, depth);
        let mut patch = Patch::new(&plain, &work.slice, first_v, audited, dice);
        patch.probe_plainly(
            &plain,
            (&engine.family, case, strategy),
            &work.multipliers,
            dice,
        );
        Some(patch)
    }

    fn restart(&mut self, work: &Work) {
        self.lines.restart(&work.planned.case, &work.slice);
        self.buckets
            .restart(work.planned.strategy.bucketing.buckets as usize);
    }

    /// Makes a left side from a random y and w of the case, and puts it in its bucket.
    fn plant(&mut self, work: &Work, seed: u64) -> Planted {
        let (family, case, bucketing) = (
            &self.engine.family,
            &work.planned.case,
            &work.planned.strategy.bucketing,
        );
        let (first, last) = work.multipliers.clone().into_inner();
        let random = (first + scramble(seed) % (last - first + 1)) | 1;
        // A multiple of the bucketing's prime would have a class listed for its sake alone.
        let multiplier = last.min(random + 2 * u64::from(random.is_multiple_of(bucketing.prime)));
        let other = bucketing.listed.other();
        let partner = scramble(!seed) % (family.right_bound(other) / case.divisor(other) + 1);
        let term = |which: RightVariable, t: u64| {
            BigInt::from(t * case.divisor(which)).pow(4) * family.right[which]
        };
        let left = term(bucketing.listed, multiplier) + term(other, partner);
        let (id, bucket) = (self.lines.push([0, 0]), bucketing.bucket_of(&left));
        self.buckets.fill(id, &[0], &[bucket]);
        Planted {
            id,
            bucket: bucket.into(),
            left,
            multiplier,
        }
    }

    /// Generates candidates into the buckets until the slice ends or the worker is full.
    fn fill(&mut self, work: &mut Work, control: &Control) -> Result<(), Halt> {
        let (engine, case, bucketing) = (
            self.engine,
            &work.planned.case,
            &work.planned.strategy.bucketing,
        );
        while !self.buckets.is_full() && !self.lines.is_full() {
            control.check()?;
            let Some(line) =
                self.generator
                    .next_line(engine.kernel, case, &work.slice, &mut work.strikes)
            else {
                work.is_generated = true;
                break;
            };
            work.tally.counts.probed += u128::from(line.swept);
            let Some(&last) = line.positions.last() else {
                continue;
            };
            if let Some(interval) = work.patch.as_ref().and_then(|patch| patch.interval(line.v)) {
                let all_u = line
                    .positions
                    .iter()
                    .map(|&position| line.origin + u64::from(position) * case.step());
                work.in_patch
                    .extend(all_u.filter(|u| interval.contains(u)).map(|u| [u, line.v]));
            }
            let positions = line
                .positions
                .iter()
                .fold(0u32, |sum, position| sum.wrapping_add(position + 1));
            work.tally.checksum = work.tally.checksum.wrapping_add(scramble(
                line.origin ^ scramble(line.v) ^ u64::from(positions),
            ));
            bucketing.line_buckets(
                &engine.family,
                case,
                (line.origin, line.v),
                last as usize + 1,
                &mut self.line_buckets,
            );
            let first_id = self.lines.push(
                [
                    line.origin - work.slice.u.start,
                    line.v - work.slice.v.start,
                ]
                .map(|o| o as u32),
            );
            self.buckets
                .fill(first_id, line.positions, &self.line_buckets);
        }
        Ok(())
    }

    /// Every solution of the batch, primitive or not, with the rest of its tally.
    pub fn find(&mut self, control: &Control) -> Result<(Findings, Tally), Halt> {
        self.probe(1, control)
    }

    /// Imitates one of a batch's equal parts. Alone, its candidates would share the cost of a
    /// bucket's list among too few, so as many buckets are pooled as there are parts.
    pub(super) fn rehearse_part(
        &mut self,
        (page, index): (u64, u64),
        (part, parts): (u64, u64),
        control: &Control,
    ) -> Result<Rehearsal, Halt> {
        let (planned, rectangle, slice) = self.engine.slice(page, index);
        self.start(
            planned,
            &rectangle,
            slice.slice(part, parts),
            (page, 0),
            control,
        )?;
        let (_, tally) = self.probe(parts as usize, control)?;
        Ok(Rehearsal {
            share: 1.0 / parts as f64,
            counts: tally.counts,
        })
    }

    fn probe(&mut self, pooled: usize, control: &Control) -> Result<(Findings, Tally), Halt> {
        let mut work = self.work.take().expect("`generate` comes first");
        let (mut findings, has_planted) = (Findings::default(), work.planted.is_some());
        if self.place == Some((0, 0)) {
            // The one primitive solution with x⁴ = z⁴.
            findings.solutions.push([1, 1, 0, 0]);
            offer(&self.engine.search, &[0; 4], &mut work.tally, control)?;
        }
        loop {
            let task = Task {
                kernel: self.engine.kernel,
                buffer_limits: self.engine.buffer_limits,
                family: &self.engine.family,
                case: &work.planned.case,
                strategy: &work.planned.strategy,
                multipliers: work.multipliers.clone(),
                lines: &self.lines,
                planted: work.planted.as_ref(),
                patch: work.patch.as_ref(),
                pooled,
            };
            self.prober
                .probe(&task, &self.buckets, &mut findings, control)?;
            if work.is_generated {
                break;
            }
            // The slice had more candidates than forecast.
            work.planted = None;
            self.restart(&work);
            self.fill(&mut work, control)?;
        }
        let audit = &mut work.tally.audit;
        if has_planted {
            audit.check(findings.recovered == 1, "a planted value was lost");
        }
        if let Some(patch) = &work.patch {
            patch.compare(work.in_patch, &mut findings.watched, audit);
        }
        Ok((findings, work.tally))
    }
}

impl Batch for SieveBatch<'_> {
    fn generate(&mut self, page: u64, index: u64, control: &Control) -> Result<(), Halt> {
        let (planned, rectangle, slice) = self.engine.slice(page, index);
        self.place = Some((page, index));
        let audited = self.engine.audited_in(page, &planned.case, &rectangle);
        self.start(planned, &rectangle, slice, (page, audited), control)
    }

    fn fill_and_probe(
        &mut self,
        _page: u64,
        _index: u64,
        control: &Control,
    ) -> Result<Tally, Halt> {
        let (findings, mut tally) = self.find(control)?;

        tally.checksum = tally.checksum.wrapping_add(findings.checksum);
        let (family, search) = (&self.engine.family, &self.engine.search);
        for found in findings.solutions {
            family.report(search, found, &mut tally, control)?;
        }
        if let Some((page, 0)) = self.place {
            family.plant_and_report(search, &mut Dice::new(page), &mut tally, control)?;
        }
        Ok(tally)
    }

    fn rehearse(
        &mut self,
        page: u64,
        index: u64,
        control: &Control,
    ) -> Result<Option<Rehearsal>, Halt> {
        let (planned, _, slice) = self.engine.slice(page, index);
        let parts = (planned.forecast.density * slice.area() / REHEARSED) as u64;
        if parts < 2 {
            return Ok(None);
        }
        let part = scramble(scramble(page) ^ index) % parts;
        (self.rehearse_part((page, index), (part, parts), control)).map(Some)
    }
}
