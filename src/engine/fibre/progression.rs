//! Solutions on a line, and how to count them without going through them.
//!
//! What a tuple counts depends on the signs of some linear forms, and on its residues. So between two places at which a
//! form changes its sign, one tuple stands for its whole class.

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use super::scope::Scope;
use super::step::Prefix;
use crate::equation::{Condition, Relation, Tuple};
use crate::math::pairs_below;
use crate::problem::{Goal, Narrower, Search};

/// With more symmetries, or a longer period, the tuples are counted one by one.
const MOST_SYMMETRIES: u64 = 1000;
const LONGEST_PERIOD: u64 = 1_000_000;

/// The tuples `start + t·step`, for t from `first` to `last`.
pub struct Progression {
    start: Vec<BigInt>,
    step: Vec<BigInt>,
    first: BigInt,
    last: BigInt,
}

impl Progression {
    /// The variables of `pair` move, and the others are as in `tuple`.
    pub fn new<const N: usize>(
        mut tuple: Vec<BigInt>,
        pair: [usize; N],
        start: [BigInt; N],
        step: [&BigInt; N],
        count: BigUint,
    ) -> Progression {
        let mut steps = vec![BigInt::ZERO; tuple.len()];
        for ((variable, start), step) in pair.into_iter().zip(start).zip(step) {
            (tuple[variable], steps[variable]) = (start, step.clone());
        }
        Progression {
            start: tuple,
            step: steps,
            first: BigInt::ZERO,
            last: BigInt::from(count) - 1,
        }
    }

    /// The values of the one variable that is left, if no equation is.
    pub fn of_last(prefix: &Prefix) -> Option<Progression> {
        (prefix.equations.is_empty() && prefix.unfixed.is_power_of_two()).then_some(())?;
        let variable = prefix.unfixed.ilog2() as usize;
        let (low, high) = prefix.ranges[variable].ends()?;
        let count = (high - &low + 1u8).into_parts().1;
        Some(Progression::new(
            prefix.tuple(),
            [variable],
            [low],
            [&1.into()],
            count,
        ))
    }

    pub fn length(&self) -> f64 {
        (&self.last - &self.first + 1u8)
            .to_f64()
            .map_or(0.0, |length| length.max(0.0))
    }

    pub fn moving(&self) -> impl Iterator<Item = usize> {
        (0..self.step.len()).filter(|&variable| !self.step[variable].is_zero())
    }

    pub fn at(&self, t: &BigInt) -> Vec<BigInt> {
        Vec::from_iter(
            self.start
                .iter()
                .zip(&self.step)
                .map(|(start, step)| start + t * step),
        )
    }

    pub fn try_for_each<E>(
        &self,
        mut visit: impl FnMut(&[BigInt]) -> Result<(), E>,
    ) -> Result<(), E> {
        let (mut tuple, mut t) = (self.at(&self.first), self.first.clone());
        while t <= self.last {
            visit(&tuple)?;
            self.moving().for_each(|v| tuple[v] += &self.step[v]);
            t += 1;
        }
        Ok(())
    }

    /// Keeps the t at which a + b·t is not negative.
    fn keep(&mut self, (a, b): (BigInt, BigInt)) {
        if b.is_positive() {
            self.first = (-a.div_floor(&b)).max(self.first.clone());
        } else if b.is_negative() {
            self.last = a.div_floor(&-b).min(self.last.clone());
        } else if a.is_negative() {
            self.last = &self.first - 1;
        }
    }

    pub fn keep_within(&mut self, variable: usize, reach: &BigUint) {
        for sign in [1, -1] {
            let start = &self.start[variable] * sign + BigInt::from(reach.clone());
            self.keep((start, &self.step[variable] * sign));
        }
    }

    /// Leaves out what the linear conditions do, and the multiples on a line through 0 if they are not wanted.
    pub fn trim(&mut self, search: &Search, scope: &Scope) {
        for line in scope.narrower.lines() {
            self.keep(line.along(&self.start, &self.step));
        }
        let Some(v) = self.moving().next().filter(|_| search.primitive()) else {
            return;
        };
        let (start, step) = (&self.start, &self.step);
        if (0..start.len()).all(|w| &start[w] * &step[v] == &start[v] * &step[w]) {
            self.keep_within(v, &self.step[v].magnitude().clone());
        }
    }
}

/// What the count of a tuple depends on.
pub struct Counting {
    /// The linear conditions, and the two sides of each `!=`.
    borders: Narrower,
    /// Of the periodic conditions.
    period: u64,
    /// One bit for each variable on which some other condition depends.
    irregular: u32,
    /// Each symmetry, as the image of (1, 2, 3, …).
    images: Vec<Tuple>,
}

impl Counting {
    /// `None` if the rules or a reduction follow no such pattern.
    pub fn new(search: &Search, scope: &Scope) -> Option<Counting> {
        let (order, left_out) = (search.group().order(), search.left_out());
        let may_cancel =
            (left_out.pairs || left_out.subsums) && search.equation().parts().len() > 2;
        let is_plain = !(search.is_rewritten() || search.primitive() || may_cancel);
        (search.goal() == Goal::Count && is_plain && order <= MOST_SYMMETRIES).then_some(())?;
        let (mut linear, mut period, mut irregular) = (Vec::new(), 1, 0);
        for (variables, condition) in &scope.conditions {
            let border = match condition.clone() {
                Condition::Compare(left, Relation::Unequal, right) => {
                    Condition::Compare(left, Relation::AtMost, right)
                }
                other => other,
            };
            let own = condition
                .period()
                .filter(|&own| own <= LONGEST_PERIOD)
                .map(|own| own.lcm(&period));
            if border
                .inequalities()
                .is_some_and(|all| all.iter().all(|one| one.degree() <= 1))
            {
                linear.push(border);
            } else if let Some(common @ ..=LONGEST_PERIOD) = own {
                period = common;
            } else {
                irregular |= if order == 1 { *variables } else { u32::MAX };
            }
        }
        Some(Counting {
            borders: Narrower::new(&linear),
            period,
            irregular,
            images: (search.group()).orbit(&Vec::from_iter(1..=scope.ranges.len() as i128)),
        })
    }

    /// About how many tuples `classes` takes the time of; `None` if it does not serve, or is no quicker than the list.
    pub fn effort(&self, all: &Progression) -> Option<f64> {
        let effort = ((self.period + 4) * 2 * self.images.len() as u64) as f64;
        (effort < all.length() && all.moving().all(|v| self.irregular >> v & 1 == 0))
            .then_some(effort)
    }

    /// Visits one tuple of each class, with the size of the class.
    pub fn classes<E>(
        &self,
        scope: &Scope,
        all: &Progression,
        mut visit: impl FnMut(&[BigInt], BigUint) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut cuts = vec![all.first.clone(), &all.last + 1];
        // The sign of a + b·t is the same before ⌊−a/b⌋, and again after it.
        let mut cut = |(a, b): (BigInt, BigInt)| {
            let at = (!b.is_zero()).then(|| (-a).div_floor(&b));
            let both = at.into_iter().flat_map(|at| [&at + 1, at]);
            cuts.extend(both.filter(|at| all.first < *at && *at <= all.last));
        };
        for image in &self.images {
            let [start, step] = [&all.start, &all.step].map(|tuple| {
                Vec::from_iter(
                    image
                        .iter()
                        .map(|place| &tuple[place.unsigned_abs() as usize - 1] * place.signum()),
                )
            });
            self.borders
                .lines()
                .iter()
                .for_each(|line| cut(line.along(&start, &step)));
            for (v, range) in scope.ranges.iter().enumerate() {
                let ends = [range.low.finite(), range.high.finite(), Some(&BigInt::ZERO)];
                ends.into_iter()
                    .flatten()
                    .for_each(|end| cut((&start[v] - end, step[v].clone())));
            }
        }
        for (v, w) in pairs_below(all.start.len()).filter(|_| self.images.len() > 1) {
            for sign in [1, -1] {
                cut((
                    &all.start[v] + &all.start[w] * sign,
                    &all.step[v] + &all.step[w] * sign,
                ));
            }
        }
        cuts.sort_unstable();
        for piece in cuts.windows(2) {
            for t in (0..self.period)
                .map(|offset| &piece[0] + offset)
                .take_while(|t| *t < piece[1])
            {
                visit(
                    &all.at(&t),
                    (&piece[1] - t).magnitude().div_ceil(&self.period.into()),
                )?;
            }
        }
        Ok(())
    }
}
