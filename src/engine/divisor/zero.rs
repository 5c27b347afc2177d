//! The solutions with d = 0. There h(z) = 0, and each such z goes with every t.

use num_bigint::BigInt;

use super::factor::coefficients_in;
use super::scope::{Scope, Stretch};
use crate::math::{integer_roots, share_of};
use crate::problem::Search;

#[derive(Default)]
pub struct ZeroLines {
    /// Each has u and z.
    starts: Vec<[i128; 3]>,
    /// Of t.
    stretches: Vec<Stretch>,
}

impl ZeroLines {
    pub fn new(search: &Search, scope: &Scope, dividend: &[BigInt]) -> ZeroLines {
        let (factor, (least, most)) = (&scope.factor, scope.u_range());
        let u = i128::from(factor.offset);
        let is_met = factor.scale == 1 && (least..=most).contains(&u);
        let Some((low, high)) = is_met.then(|| scope.t_range((u, u))).flatten() else {
            return ZeroLines::default();
        };
        let (equation, mut roots) = (search.equation(), Vec::new());
        integer_roots(dividend, scope.z_range(), &mut roots);
        let start = |&(z, _): &Stretch| {
            std::array::from_fn(|place| if place == factor.confined { z } else { u })
        };
        let (starts, mut stretches) = (roots.iter().map(start).collect(), vec![(low, high)]);

        // In x³ + y³ + z³ = 1, the parts of x and y cancel all along x + y = 0. That makes a solution trivial
        // unless they are 0, since the constant is not; in a homogeneous equation z is 0 and it is trivial too.
        let ([of_u, of_t], x, constant) = (factor.basis()[0], factor.pair[0], equation.constant());
        let parts_cancel = equation.parts().len() == 3 && of_t != 0 && dividend[0] == *constant;
        let is_left_out = match *constant == BigInt::ZERO {
            true => search.left_out().two_nonzero,
            false => search.left_out().subsums,
        };
        if parts_cancel && is_left_out {
            roots.clear();
            integer_roots(
                &coefficients_in(&equation.parts()[x].terms, x),
                scope.ranges[x],
                &mut roots,
            );
            let multiples = roots.iter().map(|&(x, _)| x - of_u * u);
            stretches = multiples
                .filter(|multiple| multiple % of_t == 0)
                .map(|multiple| (multiple / of_t, multiple / of_t))
                .collect();
        }
        ZeroLines { starts, stretches }
    }

    pub fn points(&self) -> f64 {
        let lengths = self
            .stretches
            .iter()
            .map(|(low, high)| (high - low + 1) as f64);
        self.starts.len() as f64 * lengths.sum::<f64>()
    }

    /// Each page has an equal share of each line.
    pub fn of_page(&self, page: u64, pages: u64) -> impl Iterator<Item = ([i128; 3], Stretch)> {
        let share = move |&(low, high): &Stretch| {
            let steps = share_of(&(0..(high - low + 1) as u128), page, pages);
            (low + steps.start as i128, low + steps.end as i128 - 1)
        };
        (self.starts.iter()).flat_map(move |&start| {
            self.stretches
                .iter()
                .map(move |stretch| (start, share(stretch)))
        })
    }
}
