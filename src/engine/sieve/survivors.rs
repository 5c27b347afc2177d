//! The pairs of a candidate and a listed value that passed every row: a floating-point root sorts
//! out nearly all, and exact arithmetic decides the rest.

use num_traits::ToPrimitive;

use super::input::{Findings, ProbeInput};
use super::patch::{Survivor, SyntheticSurvivor};
use super::right_variable::RightVariable::Y;
use crate::engine::Stage;
use crate::simd::Passed;

/// Survivors are collected until there are this many: enough for vector loops to pay, and few
/// enough to stay in cache.
const SETTLED_AT: usize = 512;

#[derive(Default)]
pub struct PendingSurvivors {
    /// What has come of those that are settled.
    pub findings: Findings,
    /// Set while the audit probes a synthetic survivor. Its T is then the whole list, and only its
    /// own candidate is of interest.
    pub synthetic: Option<SyntheticSurvivor>,
    ids: Vec<u32>,
    multipliers: Vec<u64>,
    /// u and v.
    pairs: Vec<[u64; 2]>,
    /// The left side and the listed term, both over the other coefficient.
    terms: [Vec<f64>; 2],
    doubtful: Vec<u32>,
}

impl PendingSurvivors {
    fn clear(&mut self) {
        self.ids.clear();
        self.multipliers.clear();
    }

    /// Collects the pairs that passed. Their indices are into `offsets`, which count from `start`.
    #[inline]
    pub fn add(&mut self, input: &ProbeInput, passed: &[Passed], offsets: &[u32], start: u64) {
        self.ids.extend(passed.iter().map(|passed| passed.id));
        let multipliers = passed
            .iter()
            .map(|passed| start + u64::from(offsets[usize::from(passed.index)]));
        self.multipliers.extend(multipliers);
        if self.ids.len() >= SETTLED_AT {
            self.settle(input);
        }
    }

    /// Computes the terms in floating point, and returns the checksum.
    #[inline(always)]
    fn find_terms(&mut self, input: &ProbeInput) -> u64 {
        let (family, scale, listed) = (
            &input.case.family,
            input.case.scale,
            input.strategy.bucketing.listed,
        );
        let other = family.right[listed.other()] as f64;
        let (left_factor, own_factor) = (
            family.a as f64 / other / if Stage::Terms.is_broken() { 1.0 } else { 2.0 },
            family.right[listed] as f64 / other,
        );
        // All numbers are below 2⁵³, so they and these products are exact.
        let ([u_unit, v_unit], divisor) = (
            [scale.sum(1) as f64, scale.difference(1) as f64],
            input.case.divisor(listed) as f64,
        );
        self.pairs.resize(self.ids.len(), [0; 2]);
        for (pair, &id) in self.pairs.iter_mut().zip(&self.ids) {
            *pair = input.lines.pair(id);
        }
        let [lefts, owns] = &mut self.terms;
        lefts.resize(self.ids.len(), 0.0);
        owns.resize(self.ids.len(), 0.0);
        let summand = |[u, v]: [u64; 2], multiplier: u64| u.wrapping_mul(v) ^ multiplier;
        let mut checksum = 0u64;
        for ((&[u, v], &multiplier), (left, own)) in
            (self.pairs.iter().zip(&self.multipliers)).zip(lefts.iter_mut().zip(owns.iter_mut()))
        {
            let value = multiplier as i64 as f64 * divisor;
            *own = own_factor * ((value * value) * (value * value));
            let (sum, difference) = (u as i64 as f64 * u_unit, v as i64 as f64 * v_unit);
            *left = left_factor * (sum * difference) * (sum * sum + difference * difference);
            checksum = checksum.wrapping_add(summand([u, v], multiplier));
        }
        // The planted candidate has no (u, v), and is no part of the checksum. Undoing it here
        // keeps the loop above free of branches.
        if let Some(planted) = input.planted.filter(|p| self.ids.contains(&p.id)) {
            for place in (0..self.ids.len()).filter(|&place| self.ids[place] == planted.id) {
                lefts[place] = planted.left.to_f64().unwrap_or(f64::NAN) / other;
                checksum =
                    checksum.wrapping_sub(summand(self.pairs[place], self.multipliers[place]));
            }
        }
        checksum
    }

    /// What is known of a survivor once its terms are found.
    fn survivor(&self, input: &ProbeInput, place: usize) -> Survivor {
        let (scale, pair @ [u, v]) = (input.case.scale, self.pairs[place]);
        let (sum, difference) = (scale.sum(u), scale.difference(v));
        Survivor {
            pair,
            multiplier: self.multipliers[place],
            x_and_z: [sum + difference, sum - difference].map(|twice| twice.unsigned_abs() / 2),
            left: input.case.family.left_side(sum, difference),
            terms: self.terms.each_ref().map(|terms| terms[place]),
        }
    }

    /// Hands the audit the survivors that it has worked out for itself.
    fn show_to_audit(&mut self, input: &ProbeInput) {
        let Some(patch) = input.patch else { return };
        for (place, &pair) in self.pairs.iter().enumerate() {
            let is_watched = match self.synthetic {
                Some(synthetic) => synthetic.pair == pair,
                None => patch.watches(pair, self.multipliers[place]),
            };
            let is_planted = input.planted.is_some_and(|p| p.id == self.ids[place]);
            if is_watched && !is_planted {
                let survivor = self.survivor(input, place);
                self.findings.watched.push(survivor);
            }
        }
    }

    /// Decides the survivors collected so far, and forgets them.
    pub fn settle(&mut self, input: &ProbeInput) {
        let (family, listed) = (&input.case.family, input.strategy.bucketing.listed);
        let checksum = input.kernel.vectorised(
            #[inline(always)]
            || self.find_terms(input),
        );
        self.show_to_audit(input);
        if self.synthetic.is_some() {
            return self.clear();
        }
        self.findings.checksum = self.findings.checksum.wrapping_add(checksum);

        let [lefts, owns] = &self.terms;
        input
            .kernel
            .select_fourth_powers(lefts, owns, &mut self.doubtful);
        if Stage::Roots.is_broken() {
            self.doubtful.clear();
        }
        for place in self.doubtful.iter().map(|&place| place as usize) {
            let survivor = self.survivor(input, place);
            let (multiplier, [x, z]) = (survivor.multiplier, survivor.x_and_z);
            let planted = input
                .planted
                .filter(|planted| planted.id == self.ids[place]);
            let left = planted.map_or(&survivor.left, |planted| &planted.left);
            let value = multiplier * input.case.divisor(listed);
            let Some(partner) = family.solve_right(left, listed, value) else {
                continue;
            };
            let findings = &mut self.findings;
            match planted {
                Some(planted) => findings.recovered += u64::from(multiplier == planted.multiplier),
                None if listed == Y => findings.solutions.push([x, z, value, partner]),
                None => findings.solutions.push([x, z, partner, value]),
            }
        }
        self.clear();
    }
}
