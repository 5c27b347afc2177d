//! Linear inequalities in integers, and what they imply for fewer variables.

use std::collections::BTreeMap;

use num_integer::Integer;

/// Each linear form in N variables is at most its number.
#[derive(Debug, Clone, Default)]
pub struct Inequalities<const N: usize>(pub BTreeMap<[i128; N], i128>);

impl<const N: usize> Inequalities<N> {
    pub fn add(&mut self, linear: [i128; N], most: i128) {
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
    /// An inequality with huge coefficients is left out, which only makes the set larger.
    pub fn without(&self, variable: usize) -> Self {
        let usable = (self.0.iter()).filter(|(linear, _)| linear.iter().all(|c| c.abs() < 1 << 20));
        let mut fewer = Self::default();
        for (upper, &most) in usable.clone() {
            if upper[variable] == 0 {
                fewer.add(*upper, most);
            }
            for (lower, other) in usable.clone() {
                let (a, b) = (-lower[variable], upper[variable]);
                if a > 0 && b > 0 {
                    let sum = std::array::from_fn(|v| a * upper[v] + b * lower[v]);
                    fewer.add(sum, a * most + b * other);
                }
            }
        }
        fewer
    }

    /// Of the one variable that they have beside `given`, for some value of that from `first` to `last`. The first
    /// end is the greater if it is empty.
    pub fn range_of(
        &self,
        variable: usize,
        given: usize,
        (first, last): (i128, i128),
    ) -> (i128, i128) {
        (self.0.iter()).fold((-1 << 60, 1 << 60), |(low, high), (linear, most)| {
            let rest = most - (linear[given] * first).min(linear[given] * last);
            match linear[variable] {
                0 => (low, high),
                c @ 1.. => (low, high.min(rest.div_euclid(c))),
                c => (low.max(-rest.div_euclid(-c)), high),
            }
        })
    }
}
