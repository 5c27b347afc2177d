//! Estimates the tree of prefixes by random descents, as Knuth did: a child that is drawn with the chance p stands for
//! 1/p children. Every machine draws the same ones.

use std::cell::Cell;

use num_bigint::{BigInt, BigUint};
use num_traits::FromPrimitive;

use super::cost;
use super::progression::{Counting, Progression};
use super::step::{Curve, Guide, Prefix, Shortcuts, Step, primes_of};
use super::walk::refusal;
use crate::engine::audit::Dice;
use crate::math::fibre::{Fibre, Sink};
use crate::math::{Factorer, MAX_VARIABLES, Unsolved, factoring_nanos, for_each_divisor};
use crate::problem::{EngineChoice, Search, bits_in};
use crate::{Error, Result};

const MOST_STEPS: f64 = 1e30;
/// The looks at the stop flag after which a survey factors no more. They take some milliseconds.
const MOST_POLLS: u32 = 2000;
/// Up to here every number can be factored.
const SAFE_BITS: u64 = 128;
/// Another engine goes through a range of this length in the time that a hard factoring may take.
const SHORT_RANGE: f64 = 1e10;
/// Of one curve or one constant.
const MOST_CHILDREN: usize = 1000;
/// A curve with more points is looked at more closely.
const DENSE: f64 = 1e4;
/// Values that are drawn to find one that meets the conditions.
const MOST_DRAWS: u32 = 8;
/// The children that an exact level takes.
const LEAST_CHILDREN: f64 = 3.0;

/// A step, for words.
#[derive(Debug, Clone, Copy)]
pub enum Note {
    Each(usize),
    Divisors(usize),
    Roots(usize),
    Curve([usize; 2], &'static str),
}

/// Sums over the descents, for a variable whose values are gone through.
#[derive(Debug, Clone, Copy, Default)]
pub struct Level {
    /// Of all that is done once it has a value.
    pub cost_below: f64,
    values: f64,
    squares: f64,
}

impl Level {
    /// Of the range in which a value typically lies.
    pub fn length(&self) -> f64 {
        self.squares / self.values.max(f64::MIN_POSITIVE)
    }
}

pub struct Survey<'a> {
    search: &'a Search,
    guide: Guide<'a>,
    counting: Option<&'a Counting>,
    dice: Dice,
    polls: Cell<u32>,
    /// If it takes every child, how many more prefixes it may look at.
    prefixes_left: Option<u32>,
    /// The part of the first range that this descent draws from, and the number of parts.
    stratum: Option<(u32, u32)>,
    path: Vec<Note>,
    /// One bit for each variable of the path whose values are gone through.
    listed: u32,
    /// For so many more levels, it takes each of the least children and draws only from the others.
    pub exact_levels: usize,
    pub descents: u32,
    /// Of prefixes.
    pub visits: u32,
    /// Whether it has left out a child.
    pub is_sample: bool,
    /// Like the levels, summed over the descents.
    pub total_cost: f64,
    pub levels: [Level; MAX_VARIABLES],
    /// A variable of a curve with many points.
    pub dense: Option<usize>,
    pub longest_path: Vec<Note>,
    /// Why the last curve with an open range has finitely many points.
    pub why_finite: Option<&'static str>,
}

pub fn too_costly() -> Error {
    Error::Usage(
        "this search would take more than 10^30 steps; lower the bound, or narrow a range".into(),
    )
}

/// The first points and progressions of a curve.
struct Probe {
    tuple: Vec<BigInt>,
    pair: [usize; 2],
    runs: Vec<Progression>,
}

impl Sink for Probe {
    fn point(&mut self, point: [&BigInt; 2]) -> Result<(), Unsolved> {
        self.progression(point.map(BigInt::clone), [&BigInt::ZERO; 2], 1u8.into())
    }

    fn progression(
        &mut self,
        start: [BigInt; 2],
        step: [&BigInt; 2],
        count: BigUint,
    ) -> Result<(), Unsolved> {
        self.runs.push(Progression::new(
            self.tuple.clone(),
            self.pair,
            start,
            step,
            count,
        ));
        (self.runs.len() < MOST_CHILDREN / 10)
            .then_some(())
            .ok_or(Unsolved::Stopped)
    }
}

impl<'a> Survey<'a> {
    pub fn new(search: &'a Search, guide: Guide<'a>, counting: Option<&'a Counting>) -> Survey<'a> {
        Survey {
            search,
            guide,
            counting,
            dice: Dice::new(0),
            polls: Cell::new(0),
            prefixes_left: None,
            stratum: None,
            path: Vec::new(),
            listed: 0,
            exact_levels: 0,
            descents: 0,
            visits: 0,
            is_sample: false,
            total_cost: 0.0,
            levels: Default::default(),
            dense: None,
            longest_path: Vec::new(),
            why_finite: None,
        }
    }

    pub fn order(&self) -> &'a [usize] {
        self.guide.order
    }

    pub fn cost(&self) -> f64 {
        self.total_cost / f64::from(self.descents)
    }

    /// Whether most of the tree may hang on the least values, as that of unit fractions does.
    pub fn may_be_lopsided(&self) -> bool {
        self.guide.is_smooth || !self.search.is_small()
    }

    pub fn descend(&mut self, start: &Prefix, times: u32) -> Result<()> {
        for part in 0..times {
            (self.stratum, self.descents) = (Some((part, times)), self.descents + 1);
            self.visit(start.clone(), 1.0)?;
            if !self.is_sample {
                break;
            }
        }
        Ok(())
    }

    /// Succeeds only if it has seen the whole tree, in so many prefixes.
    pub fn exhaust(&self, start: &Prefix, prefixes: u32) -> Result<()> {
        let mut whole = Survey::new(self.search, self.guide, self.counting);
        whole.prefixes_left = Some(prefixes);
        whole.visit(start.clone(), 1.0)
    }

    fn spend(&mut self, nanos: f64) {
        self.total_cost += nanos;
        bits_in(self.listed).for_each(|variable| self.levels[variable].cost_below += nanos);
    }

    fn leave_out_children(&mut self, prefix: &Prefix) -> Result<()> {
        self.is_sample = true;
        match self.prefixes_left {
            Some(_) => Err(refusal(self.search, prefix.unfixed, &Unsolved::Unbounded)),
            None => Ok(()),
        }
    }

    fn with_factorer<T>(&self, is_patient: bool, work: impl FnOnce(&mut Factorer) -> T) -> T {
        let must_stop = || !is_patient && self.polls.replace(self.polls.get() + 1) > MOST_POLLS;
        work(&mut Factorer::new(&must_stop))
    }

    fn visit(&mut self, mut prefix: Prefix, weight: f64) -> Result<()> {
        let (depth, listed) = (self.path.len(), self.listed);
        self.visits += 1;
        for shortcuts in [Shortcuts::IfCheaper, Shortcuts::Never] {
            let step = self.guide.step(&mut prefix, shortcuts);
            let is_taken = self.take(&prefix, step, weight)?;
            if is_taken && self.path.len() > self.longest_path.len() {
                self.longest_path = self.path.clone();
            }
            self.path.truncate(depth);
            self.listed = listed;
            if is_taken {
                return Ok(());
            }
        }
        Err(refusal(self.search, prefix.unfixed, &Unsolved::Unbounded))
    }

    /// Says whether the step can be taken.
    fn take(&mut self, prefix: &Prefix, step: Step, weight: f64) -> Result<bool> {
        let narrowing = weight * prefix.terms() * cost::NARROWING.get();
        match step {
            Step::Nothing => {}
            Step::Open => return Ok(false),
            Step::Done => self.spend(weight * prefix.solution_cost()),
            Step::Roots(variable, roots) => {
                self.path.push(Note::Roots(variable));
                self.spend(weight * prefix.roots_cost(variable));
                self.children(prefix, &[variable], roots.len() as f64, weight, |i| {
                    vec![roots[i as usize].clone()]
                })?;
            }
            Step::Cases(variable, pieces) => {
                self.spend(narrowing * 10.0);
                let drawn = self.dice.below(pieces.len() as u64) as usize;
                let (count, is_whole) = (pieces.len() as f64, self.prefixes_left.is_some());
                self.is_sample = true;
                for (_, piece) in pieces
                    .into_iter()
                    .enumerate()
                    .filter(|(i, _)| is_whole || *i == drawn)
                {
                    self.visit(prefix.within(variable, piece), weight * count)?;
                }
            }
            Step::Each(variable) => {
                self.path.push(Note::Each(variable));
                self.spend(narrowing);
                if let Some(effort) =
                    Progression::of_last(prefix).and_then(|all| self.counting?.effort(&all))
                {
                    self.spend(weight * effort * prefix.solution_cost());
                    return Ok(true);
                }
                let (length, (low, high)) = (
                    prefix.length(variable),
                    prefix.ranges[variable].ends().expect("it is finite"),
                );
                self.list(variable, length, weight);
                let value = |i: f64| {
                    vec![(&low + BigInt::from_f64(i).unwrap_or_default()).min(high.clone())]
                };
                self.children(prefix, &[variable], length, weight, value)?;
            }
            Step::Divisors(variable, constant) => {
                self.path.push(Note::Divisors(variable));
                self.spend(narrowing + weight * factoring_nanos(constant.bits()));
                return self.divisors(prefix, variable, &constant, weight);
            }
            Step::Curve(curve) => {
                self.path.push(Note::Curve(curve.pair, curve.fibre.kind()));
                return self.curve(prefix, &curve, weight);
            }
        }
        Ok(true)
    }

    fn list(&mut self, variable: usize, length: f64, weight: f64) {
        self.listed |= 1 << variable;
        self.levels[variable].values += weight * length;
        self.levels[variable].squares += weight * length * length;
    }

    /// One of `count` places, and how many it stands for.
    fn draw(&mut self, count: f64, stratum: Option<(u32, u32)>) -> (f64, f64) {
        let share = self.dice.below(1 << 52) as f64 / (1u64 << 52) as f64;
        if !self.may_be_lopsided() {
            let (part, parts) = stratum.unwrap_or((0, 1));
            let place = (f64::from(part) + share) / f64::from(parts) * count;
            return (place.floor().min(count - 1.0), count);
        }
        // Half of the draws first choose the number of bits of the place plus 1.
        let octave_of = |place: f64| (place as u128 + 1).ilog2();
        let octaves = octave_of(count - 1.0) + 1;
        let ends = |octave: u32| {
            [octave, octave + 1].map(|bits| (((1u128 << bits) - 1) as f64).min(count))
        };
        let [low, high] = match self.dice.below(2 * u64::from(octaves)) as u32 {
            octave if octave < octaves => ends(octave),
            _ => [0.0, count],
        };
        let place = (low + share * (high - low)).floor().min(count - 1.0);
        let [low, high] = ends(octave_of(place));
        (
            place,
            2.0 / (1.0 / count + 1.0 / (f64::from(octaves) * (high - low).max(1.0))),
        )
    }

    /// `child` gives the values of the variables at each place below `count`.
    fn children(
        &mut self,
        prefix: &Prefix,
        variables: &[usize],
        count: f64,
        weight: f64,
        child: impl Fn(f64) -> Vec<BigInt>,
    ) -> Result<()> {
        if weight * count > MOST_STEPS || count > MOST_STEPS {
            return Err(too_costly());
        }
        self.spend(weight * count * prefix.value_cost());
        let scope = self.guide.scope;
        let extended = |place: f64| {
            prefix.extended(
                scope,
                &Vec::from_iter(variables.iter().copied().zip(&child(place))),
            )
        };
        if let Some(left) = self.prefixes_left.filter(|&left| f64::from(left) >= count) {
            self.prefixes_left = Some(left - count as u32);
            let mut all = (0..count as u32).filter_map(|place| extended(place.into()));
            return all.try_for_each(|longer| self.visit(longer, weight));
        }
        if count > 1.0 || count > 0.0 && self.prefixes_left.is_some() {
            self.leave_out_children(prefix)?;
        }
        let (stratum, levels) = (self.stratum.take(), self.exact_levels);
        let taken = if levels > 0 {
            count.min(LEAST_CHILDREN)
        } else {
            0.0
        };
        for longer in (0..taken as u32).filter_map(|place| extended(place.into())) {
            self.exact_levels = levels - 1;
            self.visit(longer, weight)?;
        }
        self.exact_levels = 0;
        for draws in 1..=MOST_DRAWS.min((count - taken) as u32) {
            let (place, share) = self.draw(count - taken, stratum);
            if let Some(longer) = extended(taken + place) {
                self.visit(longer, weight * share / f64::from(draws))?;
                break;
            }
        }
        self.exact_levels = levels;
        Ok(())
    }

    /// Whether `auto` should rather leave this to another engine than risk a factoring that is out of reach.
    fn is_risky(&self, bits: u64) -> bool {
        self.guide.hard_bits(bits) > SAFE_BITS
            && self.search.is_small()
            && self.search.engine() == EngineChoice::Auto
    }

    fn divisors(
        &mut self,
        prefix: &Prefix,
        variable: usize,
        constant: &BigUint,
        weight: f64,
    ) -> Result<bool> {
        let factors = match self.with_factorer(false, |factorer| factorer.factors(constant)) {
            Ok(factors) => factors,
            Err(_) if self.is_risky(constant.bits()) => return Ok(false),
            Err(_) => return self.leave_out_children(prefix).map(|()| true),
        };
        let (range, mut values, mut seen) = (&prefix.ranges[variable], Vec::new(), 0);
        let reach = range.reach().map(|reach| reach.into_parts().1);
        let listing = for_each_divisor(&factors, reach.as_ref(), &mut |divisor| {
            let divisor = BigInt::from(divisor.clone());
            values.extend(
                [-&divisor, divisor]
                    .into_iter()
                    .filter(|value| range.contains(value)),
            );
            seen += 1;
            (seen < MOST_CHILDREN).then_some(()).ok_or(())
        });
        let mut scale = 1.0;
        if listing.is_err() {
            self.leave_out_children(prefix)?;
            let all: f64 = factors
                .iter()
                .map(|(_, exponent)| f64::from(exponent + 1))
                .product();
            scale = (all.min(prefix.length(variable)) / seen as f64).max(1.0);
        }
        values.sort_unstable();
        self.list(variable, values.len() as f64 * scale, weight);
        self.children(
            prefix,
            &[variable],
            values.len() as f64,
            weight * scale,
            |i| vec![values[i as usize].clone()],
        )?;
        Ok(true)
    }

    fn curve(&mut self, prefix: &Prefix, curve: &Curve, weight: f64) -> Result<bool> {
        let (
            Curve {
                pair,
                fibre,
                effort,
                ..
            },
            is_first,
        ) = (curve, self.path.len() == 1);
        let (ranges, shorter) = (
            pair.map(|v| &prefix.ranges[v]),
            prefix.length(pair[0]).min(prefix.length(pair[1])),
        );
        let (is_risky, is_dense) = (self.is_risky(effort.factored_bits), effort.points > DENSE);
        let beyond = |cause: &Unsolved| refusal(self.search, prefix.unfixed, cause);
        if is_risky && !(is_first && shorter > SHORT_RANGE) {
            return Ok(false);
        }
        if ranges.iter().any(|range| range.reach().is_none()) {
            match self.with_factorer(is_first, |factorer| fibre.why_finite(ranges, factorer)) {
                Ok(Some(reason)) => self.why_finite = Some(reason),
                Err(cause @ Unsolved::BeyondFactoring(_)) if shorter.is_infinite() => {
                    return Err(beyond(&cause));
                }
                _ => return Ok(false),
            }
        }
        let (mut probe, mut outcome) = (
            Probe {
                tuple: prefix.tuple(),
                pair: *pair,
                runs: Vec::new(),
            },
            Err(Unsolved::Stopped),
        );
        if is_risky || is_dense || !curve.is_last {
            outcome = self.with_factorer(is_risky, |factorer| {
                fibre.solve(ranges, factorer, &mut probe)
            });
        }
        if let (true, Err(cause @ Unsolved::BeyondFactoring(_))) = (is_risky, &outcome) {
            return Err(refusal(self.search, prefix.unfixed, cause));
        }
        self.spend(weight * self.guide.cost_of(effort));
        if self.guide.is_smooth && matches!(fibre, Fibre::Product(_)) {
            // A product of many values has far more divisors than most numbers of its size; its square has 3 for each prime.
            let divisors = primes_of(prefix.values())
                .iter()
                .fold(1.0, |count, _| count * 3.0);
            self.spend(weight * divisors * cost::DIVISOR.get());
        }
        let mut runs = probe.runs;
        if curve.is_last {
            let listed = |all: &mut Progression| {
                all.trim(self.search, self.guide.scope);
                (self.counting.and_then(|counting| counting.effort(all)))
                    .map_or((all.length(), 0.0), |e| (0.0, e))
            };
            let sum = |sums: (f64, f64), own: (f64, f64)| (sums.0 + own.0, sums.1 + own.1);
            let (points, counted) = match outcome {
                Ok(()) => runs.iter_mut().map(listed).fold((0.0, 0.0), sum),
                Err(_) => (effort.points, 0.0),
            };
            if weight * points > MOST_STEPS {
                return Err(too_costly());
            }
            let is_cut = |&v: &usize| points > DENSE && prefix.length(v) > 1.0;
            let cut = pair
                .iter()
                .copied()
                .filter(is_cut)
                .min_by(|&a, &b| prefix.length(a).total_cmp(&prefix.length(b)));
            self.dense = self.dense.or(cut);
            self.spend(weight * (points + counted) * prefix.solution_cost());
            return Ok(true);
        }
        let (seen, mut scale) = (runs.iter().map(Progression::length).sum::<f64>(), 1.0);
        if outcome.is_err() {
            self.leave_out_children(prefix)?;
            scale = (effort.points / seen.max(1.0)).max(1.0);
        }
        self.dense = self.dense.or(is_dense.then_some(pair[0]));
        self.children(prefix, pair, seen, weight * scale, |mut place| {
            let mut run = &runs[0];
            for next in &runs[1..] {
                if place < run.length() {
                    break;
                }
                (place, run) = (place - run.length(), next);
            }
            let tuple =
                run.at(&BigInt::from_f64(place.min(run.length() - 1.0)).unwrap_or_default());
            pair.map(|variable| tuple[variable].clone()).into()
        })?;
        Ok(true)
    }
}
