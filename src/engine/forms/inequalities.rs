//! Linear inequalities in d, t, y and w, and what they imply for fewer of those.

use std::collections::BTreeMap;

use num_integer::Integer;

pub const D: usize = 0;
pub const T: usize = 1;
pub const Y: usize = 2;
pub const W: usize = 3;

/// The coefficients of d, t, y and w.
pub type Linear = [i128; 4];

/// Each linear form is at most its number.
#[derive(Debug, Clone, Default)]
pub struct Inequalities(pub BTreeMap<Linear, i128>);

impl Inequalities {
    pub fn add(&mut self, linear: Linear, most: i128) {
        let common = linear.iter().fold(0, |common, c| c.gcd(&common));
        if common > 0 {
            let own = self
                .0
                .entry(linear.map(|c| c / common))
                .or_insert(i128::MAX);
            *own = most.div_euclid(common).min(*own);
        }
    }

    /// By the method of Fourier and Motzkin: each upper limit of the variable is at least each lower one.
    /// A consequence with huge coefficients is left out, which only makes the set larger.
    pub fn without(&self, variable: usize) -> Inequalities {
        let mut fewer = Inequalities::default();
        for (upper, &most) in self
            .0
            .iter()
            .filter(|(linear, _)| linear.iter().all(|c| c.abs() < 1 << 20))
        {
            if upper[variable] == 0 {
                fewer.add(*upper, most);
            }
            let lowers = self.0.iter().filter(|(lower, _)| {
                upper[variable] > 0
                    && lower[variable] < 0
                    && lower.iter().all(|c| c.abs() < 1 << 20)
            });
            for (lower, other) in lowers {
                let (a, b) = (-lower[variable], upper[variable]);
                fewer.add(
                    std::array::from_fn(|v| a * upper[v] + b * lower[v]),
                    a * most + b * other,
                );
            }
        }
        fewer
    }

    /// Of the one variable that they have beside d, for some d in a range. The first end is the greater if it is empty.
    pub fn range_of(&self, variable: usize, (first, last): (i128, i128)) -> (i128, i128) {
        self.0
            .iter()
            .fold((-1 << 60, 1 << 60), |(low, high), (linear, most)| {
                let rest = most - (linear[D] * first).min(linear[D] * last);
                match linear[variable] {
                    0 => (low, high),
                    c @ 1.. => (low, high.min(rest.div_euclid(c))),
                    c => (low.max(-rest.div_euclid(-c)), high),
                }
            })
    }
}
