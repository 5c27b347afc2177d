//! The audit of the sieve: a small **patch** of a rectangle, worked out by `plain` before the real
//! pass.
//!
//! A patch is a few **intervals**, each one clean v with a short range of u. The real pass must
//! find the same candidates in it, and the same survivors for them. Few candidates have a survivor,
//! so `plain` also makes one up for each: a **synthetic survivor**, a T far beyond the box that
//! meets all congruences. It is probed after the real list, and shows that the candidate's bucket,
//! left residues and floating-point terms are right.

use std::ops::{Range, RangeInclusive};

use num_bigint::BigInt;

use super::case::Rectangle;
use super::plain::{PlainCandidates, PlainProbe};
use super::strategy::ProbeStrategy;
use crate::engine::audit::{Audit, Dice};

/// A patch has a few short intervals rather than a long one, to meet several v and classes of u.
const CANDIDATES_IN_INTERVAL: usize = 4;
/// These bound the cost where candidates are scarce; about one pair in twenty is one.
const PAIRS_IN_INTERVAL: usize = 128;
/// Bounds the cost where most intervals turn out to hold no candidate.
const INTERVALS_FOR_CANDIDATE: usize = 8;
/// Bounds the cost where few v are clean, or few meet the portion inside the box.
const MOST_V_TRIED: usize = 1 << 12;
/// Listed values that are tried with each candidate: about as dear as its trial division.
const VALUES_TRIED: f64 = 16_384.0;
/// The root test allows each term a relative error of 2⁻⁵⁰; the rest is for rounding the exact one.
const TERM_TOLERANCE: f64 = 1.0 / (1u64 << 49) as f64;

/// A candidate with a T that passed every row, as the last stage sees them.
#[derive(Debug, Clone, PartialEq)]
pub struct Survivor {
    /// u and v.
    pub pair: [u64; 2],
    pub multiplier: u64,
    pub x_and_z: [u64; 2],
    pub left: BigInt,
    /// The left side and the listed term, both over the other coefficient.
    pub terms: [f64; 2],
}

impl Survivor {
    fn is_like(&self, exact: &Survivor) -> bool {
        let is_close =
            |(own, exact): (&f64, &f64)| (own - exact).abs() <= TERM_TOLERANCE * exact.abs();
        (self.pair, self.multiplier, self.x_and_z) == (exact.pair, exact.multiplier, exact.x_and_z)
            && self.left == exact.left
            && self.terms.iter().zip(&exact.terms).all(is_close)
    }
}

#[derive(Debug, Clone, Copy)]
pub struct SyntheticSurvivor {
    /// The u and v of its candidate, and the bucket that must hold that.
    pub pair: [u64; 2],
    pub bucket: usize,
    pub multiplier: u64,
}

#[derive(Default)]
pub struct Patch {
    /// Each v with its range of u.
    intervals: Vec<(u64, Range<u64>)>,
    /// Holds the v of all intervals.
    v_range: Range<u64>,
    candidates: Vec<[u64; 2]>,
    /// Candidates that no T can solve. The probe may put them into any bucket.
    hopeless: Vec<[u64; 2]>,
    /// The T for which survivors are compared.
    window: Range<u64>,
    pub synthetics: Vec<SyntheticSurvivor>,
    survivors: Vec<Survivor>,
    lacks_values: bool,
}

impl Patch {
    /// Goes through a portion from `first_v` on, until the patch has `wanted` candidates.
    pub fn new(
        plain: &PlainCandidates,
        portion: &Rectangle,
        first_v: u64,
        wanted: usize,
        dice: &mut Dice,
    ) -> Patch {
        let mut patch = Patch::default();
        let all_v = (first_v..portion.v.end).chain(portion.v.start..first_v);
        for v in all_v.take(MOST_V_TRIED).filter(|v| v % 2 == 1) {
            if patch.candidates.len() >= wanted
                || patch.intervals.len() >= wanted * INTERVALS_FOR_CANDIDATE
            {
                break;
            }
            let own = plain.u_range(v);
            let u = own.start.max(portion.u.start)..own.end.min(portion.u.end);
            if !u.is_empty() && plain.is_clean(v) {
                let start = u.start + dice.below((u.end - u.start).div_ceil(2));
                patch.add_interval(plain, v, start..u.end, wanted);
            }
        }
        patch.intervals.sort_by_key(|interval| interval.0);
        if let (Some(first), Some(last)) = (patch.intervals.first(), patch.intervals.last()) {
            patch.v_range = first.0..last.0 + 1;
        }
        patch.candidates.sort_unstable();
        patch
    }

    fn add_interval(
        &mut self,
        plain: &PlainCandidates,
        v: u64,
        mut interval: Range<u64>,
        wanted: usize,
    ) {
        let (period, residues) = plain.classes(v);
        if residues.is_empty() {
            return;
        }
        let enough = wanted.min(self.candidates.len() + CANDIDATES_IN_INTERVAL);
        let bases = (interval.start / period * period..interval.end).step_by(period as usize);
        let all_u = bases.flat_map(|base| residues.iter().map(move |residue| base + residue));
        let whole = interval.clone();
        for (u, tried) in all_u.filter(|u| whole.contains(u)).zip(1..) {
            if plain.is_candidate(u, v) {
                self.candidates.push([u, v]);
            }
            if self.candidates.len() == enough || tried == PAIRS_IN_INTERVAL {
                interval.end = u + 1;
                break;
            }
        }
        self.intervals.push((v, interval));
    }

    /// Works out the survivors and the synthetic survivors, for a probe that lists `multipliers`.
    pub fn probe_plainly(
        &mut self,
        plain: &PlainCandidates,
        strategy: &ProbeStrategy,
        multipliers: &RangeInclusive<u64>,
        dice: &mut Dice,
    ) {
        let (probe, bucketing) = (PlainProbe::new(plain.case, strategy), &strategy.bucketing);
        let (partners, classes) = bucketing.classes();
        let (first, end) = (*multipliers.start(), multipliers.end() + 1);
        let length = ((VALUES_TRIED * classes / partners) as u64).min(end - first);
        let start = first + dice.below(end - first - length + 1);
        self.window = start..start + length;
        for &pair @ [u, v] in &self.candidates {
            let left = plain.left_side(u, v);
            let needed = probe.needed(&left);
            self.lacks_values |= !needed.is_empty() && (needed.start < first || needed.end > end);
            let conditions = probe.conditions(&left);
            if conditions.is_hopeless() {
                self.hopeless.push(pair);
            }
            let synthetic = conditions.made_up_survivor(end, dice.below(u64::MAX));
            self.synthetics
                .extend(synthetic.map(|multiplier| SyntheticSurvivor {
                    pair,
                    bucket: bucketing.bucket_of(&left).into(),
                    multiplier,
                }));
            let survivors = conditions
                .survivors(self.window.clone())
                .into_iter()
                // It is probed twice: in its own sublist, and in a joined one if there are any.
                .chain(synthetic)
                .chain(synthetic);
            self.survivors.extend(survivors.map(|multiplier| Survivor {
                pair,
                multiplier,
                x_and_z: plain.x_and_z(u, v),
                left: left.clone(),
                terms: probe.terms(&left, multiplier),
            }));
        }
        self.survivors.sort_by_key(|s| (s.pair, s.multiplier));
    }

    /// The range of u that the patch has for this v.
    #[inline]
    pub fn interval(&self, v: u64) -> Option<&Range<u64>> {
        if !self.v_range.contains(&v) {
            return None;
        }
        let place = self
            .intervals
            .binary_search_by_key(&v, |interval| interval.0)
            .ok()?;
        Some(&self.intervals[place].1)
    }

    /// Whether a survivor of the real list is to be compared.
    #[inline]
    pub fn watches(&self, pair @ [u, v]: [u64; 2], multiplier: u64) -> bool {
        self.interval(v)
            .is_some_and(|interval| interval.contains(&u))
            && self.window.contains(&multiplier)
            && !self.hopeless.contains(&pair)
    }

    /// Compares with what the real pass met in the patch.
    pub fn compare(
        &self,
        mut candidates: Vec<[u64; 2]>,
        survivors: &mut [Survivor],
        audit: &mut Audit,
    ) {
        candidates.sort_unstable();
        audit.check(
            candidates == self.candidates,
            "the sieve and trial division disagree on the candidates",
        );
        audit.check(!self.lacks_values, "the list is too short for a candidate");
        survivors.sort_by_key(|s| (s.pair, s.multiplier));
        audit.check(
            survivors.len() == self.survivors.len()
                && (survivors.iter().zip(&self.survivors)).all(|(real, exact)| real.is_like(exact)),
            "the probe and plain congruences disagree on the survivors",
        );
    }
}
