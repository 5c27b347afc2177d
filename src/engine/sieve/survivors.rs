//! The pairs of a candidate and a listed value that passed every row: a floating-point root sorts
//! out nearly all, and exact arithmetic decides the rest.

use num_traits::ToPrimitive;

use super::patch::{Survivor, SyntheticSurvivor};
use super::right_variable::RightVariable::Y;
use super::task::{Findings, Task};
use crate::engine::Stage;
use crate::simd::Passed;

/// Survivors are collected until there are this many: enough for vector loops to pay, and few
/// enough to stay in cache.
const SETTLED_AT: usize = 512;

#[derive(Default)]
pub struct Survivors {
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

impl Survivors {
    fn clear(&mut self) {
        self.ids.clear();
        self.multipliers.clear();
    }

    /// Collects the pairs that passed. Their indices are into `offsets`, which count from `start`.
    #[inline]
    pub fn add(
        &mut self,
        task: &Task,
        passed: &[Passed],
        offsets: &[u32],
        start: u64,
        findings: &mut Findings,
    ) {
        self.ids.extend(passed.iter().map(|passed| passed.id));
        let multipliers = passed
            .iter()
            .map(|passed| start + u64::from(offsets[passed.index as usize]));
        self.multipliers.extend(multipliers);
        if self.ids.len() >= SETTLED_AT {
            self.settle(task, findings);
        }
    }

    /// Computes the terms in floating point, and returns the checksum.
    #[inline(always)]
    fn find_terms(&mut self, task: &Task) -> u64 {
        let (family, scale, listed) =
            (task.family, task.case.scale, task.strategy.bucketing.listed);
        let other = family.right[listed.other()] as f64;
        let (left_factor, own_factor) = (
            family.a as f64 / other / if Stage::Terms.is_broken() { 1.0 } else { 2.0 },
            family.right[listed] as f64 / other,
        );
        // All numbers are below 2⁵³, so they and these products are exact.
        let ([u_unit, v_unit], divisor) = (
            [scale.sum(1) as f64, scale.difference(1) as f64],
            task.case.divisor(listed) as f64,
        );
        self.pairs.resize(self.ids.len(), [0; 2]);
        for (pair, &id) in self.pairs.iter_mut().zip(&self.ids) {
            *pair = task.lines.pair(id);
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
        if let Some(planted) = task.planted.filter(|p| self.ids.contains(&p.id)) {
            for place in (0..self.ids.len()).filter(|&place| self.ids[place] == planted.id) {
                lefts[place] = planted.left.to_f64().unwrap_or(f64::NAN) / other;
                checksum =
                    checksum.wrapping_sub(summand(self.pairs[place], self.multipliers[place]));
            }
        }
        checksum
    }

    /// What is known of a survivor once its terms are found.
    fn survivor(&self, task: &Task, place: usize) -> Survivor {
        let (scale, pair @ [u, v]) = (task.case.scale, self.pairs[place]);
        let (sum, difference) = (scale.sum(u), scale.difference(v));
        Survivor {
            pair,
            multiplier: self.multipliers[place],
            x_and_z: [sum + difference, sum - difference].map(|twice| twice.unsigned_abs() / 2),
            left: task.family.left_side(sum, difference),
            terms: self.terms.each_ref().map(|terms| terms[place]),
        }
    }

    /// Hands the audit the survivors that it has worked out for itself.
    fn show_to_audit(&self, task: &Task, findings: &mut Findings) {
        let Some(patch) = task.patch else { return };
        for (place, &pair) in self.pairs.iter().enumerate() {
            let is_watched = match self.synthetic {
                Some(synthetic) => synthetic.pair == pair,
                None => patch.watches(pair, self.multipliers[place]),
            };
            if is_watched
                && task
                    .planted
                    .is_none_or(|planted| planted.id != self.ids[place])
            {
                findings.watched.push(self.survivor(task, place));
            }
        }
    }

    /// Decides the survivors collected so far, and forgets them.
    pub fn settle(&mut self, task: &Task, findings: &mut Findings) {
        let (family, listed) = (task.family, task.strategy.bucketing.listed);
        let checksum = task.kernel.vectorised(
            #[inline(always)]
            || self.find_terms(task),
        );
        self.show_to_audit(task, findings);
        if self.synthetic.is_some() {
            return self.clear();
        }
        findings.checksum = findings.checksum.wrapping_add(checksum);

        let [lefts, owns] = &self.terms;
        task.kernel
            .select_fourth_powers(lefts, owns, &mut self.doubtful);
        if Stage::Roots.is_broken() {
            self.doubtful.clear();
        }
        for place in self.doubtful.iter().map(|&place| place as usize) {
            let Survivor {
                multiplier,
                x_and_z: [x, z],
                left,
                ..
            } = self.survivor(task, place);
            let planted = task.planted.filter(|planted| planted.id == self.ids[place]);
            let value = multiplier * task.case.divisor(listed);
            let Some(partner) = family.solve_right(
                planted.map_or(&left, |planted| &planted.left),
                listed,
                value,
            ) else {
                continue;
            };
            match planted {
                Some(planted) => findings.recovered += u64::from(multiplier == planted.multiplier),
                None if listed == Y => findings.solutions.push([x, z, value, partner]),
                None => findings.solutions.push([x, z, partner, value]),
            }
        }
        self.clear();
    }
}
