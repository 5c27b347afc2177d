//! The pairs of a candidate and a listed value that passed every row: a floating-point root sorts
//! out nearly all, and exact arithmetic decides the rest.

use num_traits::ToPrimitive;

use super::probe::{Findings, Task};

const SETTLED_AT: usize = 512;

#[derive(Default)]
pub struct Survivors {
    ids: Vec<u32>,
    multipliers: Vec<u64>,
    /// The left side and the listed term, both over the other coefficient.
    terms: [Vec<f64>; 2],
    doubtful: Vec<u32>,
}

impl Survivors {
    pub fn clear(&mut self) {
        self.ids.clear();
        self.multipliers.clear();
    }

    /// `passed` holds a candidate's id and a place in `offsets`, which count from `start`.
    #[inline]
    pub fn add(
        &mut self,
        task: &Task,
        passed: &[[u32; 2]],
        offsets: &[u32],
        start: u64,
        findings: &mut Findings,
    ) {
        self.ids.extend(passed.iter().map(|pair| pair[0]));
        let multipliers = passed
            .iter()
            .map(|pair| start + u64::from(offsets[pair[1] as usize]));
        self.multipliers.extend(multipliers);
        if self.ids.len() >= SETTLED_AT {
            self.settle(task, findings);
        }
    }

    pub fn settle(&mut self, task: &Task, findings: &mut Findings) {
        let (family, scale, listed) = (task.family, task.case.scale, task.strategy.anchor.listed);
        let other = family.right[1 - listed] as f64;
        let (left_factor, own_factor) = (
            family.a as f64 / other / 2.0,
            family.right[listed] as f64 / other,
        );
        let divisor = task.case.divisor(listed);
        let planted = task
            .planted
            .map(|p| (p.id, p.left.to_f64().unwrap_or(f64::NAN) / other));

        let [lefts, owns] = &mut self.terms;
        lefts.resize(self.ids.len(), 0.0);
        owns.resize(self.ids.len(), 0.0);
        let mut checksum = 0u64;
        for ((&id, &multiplier), (left, own)) in
            (self.ids.iter().zip(&self.multipliers)).zip(lefts.iter_mut().zip(owns.iter_mut()))
        {
            let value = (multiplier * divisor) as i64 as f64;
            *own = own_factor * ((value * value) * (value * value));
            match planted {
                Some((planted_id, planted_left)) if planted_id == id => *left = planted_left,
                _ => {
                    let [u, v] = task.lines.pair(id);
                    let (sum, difference) = (scale.sum(u) as f64, scale.difference(v) as f64);
                    *left =
                        left_factor * (sum * difference) * (sum * sum + difference * difference);
                    checksum = checksum.wrapping_add(u.wrapping_mul(v) ^ multiplier);
                }
            }
        }
        findings.checksum = findings.checksum.wrapping_add(checksum);

        task.kernel
            .select_fourth_powers(lefts, owns, &mut self.doubtful);
        for &place in &self.doubtful {
            let (id, multiplier) = (self.ids[place as usize], self.multipliers[place as usize]);
            let value = multiplier * divisor;
            if let Some(planted) = task.planted.filter(|planted| planted.id == id) {
                let is_solved = family.solve_right(&planted.left, listed, value).is_some();
                findings.recovered += u64::from(is_solved && multiplier == planted.multiplier);
                continue;
            }
            let [u, v] = task.lines.pair(id);
            let (sum, difference) = (scale.sum(u), scale.difference(v));
            if let Some(partner) =
                family.solve_right(&family.left_side(sum, difference), listed, value)
            {
                let [x, z] =
                    [sum + difference, sum - difference].map(|twice| twice.unsigned_abs() / 2);
                let [y, w] = if listed == 0 {
                    [value, partner]
                } else {
                    [partner, value]
                };
                findings.solutions.push([x, z, y, w]);
            }
        }
        self.clear();
    }
}
