//! One rectangle, or the portion of it that fits a worker, on its way through the three stages.

use std::ops::RangeInclusive;

use num_bigint::BigInt;

use super::buckets::CandidateBuckets;
use super::case::Rectangle;
use super::engine::{PreparedCase, SieveEngine};
use super::generate::{Generator, LineIds, positions_per_line};
use super::input::{Findings, PlantedValue, ProbeInput};
use super::patch::Patch;
use super::plain::PlainCandidates;
use super::probe::Prober;
use super::right_variable::RightVariable;
use super::strikes::{Strikes, depth_for};
use crate::engine::audit::{Dice, scramble};
use crate::engine::shared::offer::offer;
use crate::engine::{Batch, Control, Halt, Rehearsal, Tally};

/// The candidates of a rehearsal: enough to outweigh the set-up of a batch. More would make
/// `estimate` slower.
const REHEARSED: f64 = 1e7;

pub struct SieveBatch<'a> {
    engine: &'a SieveEngine,
    generator: Generator,
    lines: LineIds,
    buckets: CandidateBuckets,
    line_buckets: Vec<u16>,
    prober: Prober,
    work: Option<BatchState<'a>>,
}

struct BatchState<'a> {
    prepared: &'a PreparedCase,
    portion: Rectangle,
    /// Those of the whole rectangle, so that a tally does not depend on how the rectangle is cut.
    multipliers: RangeInclusive<u64>,
    strikes: Strikes<'a>,
    planted: Option<PlantedValue>,
    /// The audited patch, if it lies in this portion, and the candidates that the real pass has in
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
            lines: LineIds::default(),
            buckets: CandidateBuckets::new(engine.capacity),
            line_buckets: Vec::new(),
            prober: Prober::default(),
            work: None,
        }
    }

    /// Generates the candidates of a portion of a rectangle. The rectangle has `audited` candidates
    /// in its patch.
    pub(super) fn start(
        &mut self,
        prepared: &'a PreparedCase,
        rectangle: &Rectangle,
        portion: Rectangle,
        page: u64,
        audited: usize,
        control: &Control,
    ) -> Result<(), Halt> {
        let (engine, case) = (self.engine, &prepared.case);
        let mut work = BatchState {
            prepared,
            multipliers: case.multipliers(prepared.strategy.bucketing.listed, rectangle),
            strikes: Strikes::new(&engine.primes, case, positions_per_line(case, rectangle)),
            portion,
            planted: None,
            patch: None,
            in_patch: Vec::new(),
            is_generated: false,
            tally: Tally::default(),
        };
        self.generator
            .start(&engine.clean, case, &work.portion, control)?;
        self.restart(&work);
        let seed = scramble(page) ^ rectangle.u.start ^ scramble(rectangle.v.start);
        // The first portion of each rectangle carries the planted value, however many there are.
        if work.portion.v.start == rectangle.v.start {
            work.planted = Some(self.plant(&work, seed));
        }
        work.patch = self.patch(&work, rectangle, audited, &mut Dice::new(seed));
        self.fill(&mut work, control)?;
        self.work = Some(work);
        Ok(())
    }

    /// The rectangle's patch, if it starts in this portion.
    #[inline(never)] // So that a profile shows what the audit costs.
    fn patch(
        &self,
        work: &BatchState,
        rectangle: &Rectangle,
        audited: usize,
        dice: &mut Dice,
    ) -> Option<Patch> {
        let (engine, PreparedCase { case, strategy, .. }) = (self.engine, work.prepared);
        let first_v = rectangle.v.start + dice.below((rectangle.v.end - rectangle.v.start).max(1));
        if audited == 0 || !work.portion.v.contains(&first_v) {
            return None;
        }
        let depth = depth_for(positions_per_line(case, rectangle)).min(engine.primes.depth);
        let plain = PlainCandidates {
            case,
            primes: &engine.trial_divisors,
            depth,
        };
        let mut patch = Patch::new(&plain, &work.portion, first_v, audited, dice);
        patch.probe_plainly(&plain, strategy, &work.multipliers, dice);
        Some(patch)
    }

    fn restart(&mut self, work: &BatchState) {
        self.lines.restart(&work.prepared.case, &work.portion);
        self.buckets
            .restart(work.prepared.strategy.bucketing.buckets as usize);
    }

    /// Makes a left side from a random y and w of the case, and puts it in its bucket.
    fn plant(&mut self, work: &BatchState, seed: u64) -> PlantedValue {
        let (case, bucketing) = (&work.prepared.case, &work.prepared.strategy.bucketing);
        let family = &case.family;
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
        PlantedValue {
            id,
            bucket: bucket.into(),
            left,
            multiplier,
        }
    }

    /// Generates candidates into the buckets until the portion ends or the worker is full.
    fn fill(&mut self, work: &mut BatchState, control: &Control) -> Result<(), Halt> {
        let (case, bucketing) = (&work.prepared.case, &work.prepared.strategy.bucketing);
        let kernel = self.engine.kernel;
        while !self.buckets.is_full() && !self.lines.is_full() {
            control.check()?;
            let Some(line) =
                (self.generator).next_line(kernel, case, &work.portion, &mut work.strikes)
            else {
                work.is_generated = true;
                break;
            };
            work.tally.counts.probed += u128::from(line.swept);
            if line.positions.is_empty() {
                continue;
            }
            if let Some(interval) = work.patch.as_ref().and_then(|patch| patch.interval(line.v)) {
                let u_at = |&position: &u32| line.origin + u64::from(position) * case.step();
                let inside = (line.positions.iter().map(u_at)).filter(|u| interval.contains(u));
                work.in_patch.extend(inside.map(|u| [u, line.v]));
            }
            let positions = (line.positions.iter()).fold(0u32, |sum, k| sum.wrapping_add(k + 1));
            let summand = scramble(line.origin ^ scramble(line.v) ^ u64::from(positions));
            work.tally.checksum = work.tally.checksum.wrapping_add(summand);
            bucketing.line_buckets(case, &line, &mut self.line_buckets);
            let offsets = [
                line.origin - work.portion.u.start,
                line.v - work.portion.v.start,
            ];
            let first_id = self.lines.push(offsets.map(|offset| offset as u32));
            self.buckets
                .fill(first_id, line.positions, &self.line_buckets);
        }
        Ok(())
    }

    /// Imitates one of a batch's equal parts. Alone, its candidates would share the cost of a
    /// bucket's list among too few, so as many buckets are pooled as there are parts.
    pub(super) fn rehearse_part(
        &mut self,
        page: u64,
        index: u64,
        part: u64,
        parts: u64,
        control: &Control,
    ) -> Result<Rehearsal, Halt> {
        let (prepared, rectangle, portion) = self.engine.portion(page, index);
        let portion = portion.portion(part, parts);
        self.start(prepared, &rectangle, portion, page, 0, control)?;
        let (_, tally) = self.probe(parts as usize, control)?;
        Ok(Rehearsal {
            share: 1.0 / parts as f64,
            counts: tally.counts,
        })
    }

    /// Every solution of the batch, primitive or not, with the rest of its tally. Only a rehearsal pools
    /// more than one bucket.
    pub fn probe(&mut self, pooled: usize, control: &Control) -> Result<(Findings, Tally), Halt> {
        let mut work = self.work.take().expect("`generate` comes first");
        let (mut findings, has_planted) = (Findings::default(), work.planted.is_some());
        loop {
            let input = ProbeInput {
                kernel: self.engine.kernel,
                buffer_limits: self.engine.buffer_limits,
                control,
                case: &work.prepared.case,
                strategy: &work.prepared.strategy,
                multipliers: work.multipliers.clone(),
                lines: &self.lines,
                planted: work.planted.as_ref(),
                patch: work.patch.as_ref(),
                pooled,
            };
            findings = self.prober.probe(&input, &self.buckets, findings)?;
            if work.is_generated {
                break;
            }
            // The portion had more candidates than forecast.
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
        let (prepared, rectangle, portion) = self.engine.portion(page, index);
        let audited = self.engine.audited_in(page, &prepared.case, &rectangle);
        self.start(prepared, &rectangle, portion, page, audited, control)
    }

    fn fill_and_probe(&mut self, page: u64, index: u64, control: &Control) -> Result<Tally, Halt> {
        let (mut findings, mut tally) = self.probe(1, control)?;
        tally.checksum = tally.checksum.wrapping_add(findings.checksum);
        let (family, search) = (&self.engine.family, &self.engine.search);
        if (page, index) == (0, 0) {
            // No case holds the solutions with x⁴ = z⁴: zero, and one that is primitive.
            offer(search, &[0; 4], &mut tally, control)?;
            findings.solutions.push([1, 1, 0, 0]);
        }
        for found in findings.solutions {
            family.report(search, found, &mut tally, control)?;
        }
        if index == 0 {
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
        let (prepared, _, portion) = self.engine.portion(page, index);
        let parts = (prepared.forecast.density * portion.area() / REHEARSED) as u64;
        if parts < 2 {
            return Ok(None);
        }
        let part = scramble(scramble(page) ^ index) % parts;
        (self.rehearse_part(page, index, part, parts, control)).map(Some)
    }
}
