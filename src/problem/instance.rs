//! A question at one value of its parameters: which tuples are reported, and by which member of their
//! orbit. It knows nothing of how they are searched for.

use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::sync::Arc;

use num_integer::Integer;
use num_rational::BigRational;

use super::bounds::implied::UNBOUNDED;
use super::rules::{LeftOut, Trivial};
use super::spec::SearchSpec;
use super::symmetry::group::{Group, Point};
use crate::equation::{Condition, Formula, MAX_VARIABLES, System, Tuple};
use crate::math::Span;
use crate::{Error, Result};

/// Conditions may have to be tried on every member of an orbit, which takes seconds at this size.
const MOST_SYMMETRIES_WITH_CONDITIONS: u64 = 50_000_000;

/// What a search has to find out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    List,
    First,
    Count,
}

/// The keys of a plan that apply to each of its searches.
#[derive(Debug, Clone, Copy)]
pub struct Rules {
    pub goal: Goal,
    /// Only tuples with gcd 1 count: it was asked for, and the system is homogeneous.
    pub primitive: bool,
    pub left_out: LeftOut,
    pub expand: bool,
}

/// Sorts like the value of a sort key, with undefined ones last.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    Height(u128),
    Value(BigRational),
    Undefined,
}

#[derive(Debug, Clone)]
pub struct Instance {
    pub system: System,
    /// The box as asked for, infinite where a variable is free. It defines the symmetries, so
    /// that representatives do not depend on how tightly a free variable can be confined.
    pub asked: Vec<(i128, i128)>,
    pub group: Arc<Group>,
    /// All must hold.
    pub conditions: Vec<Condition>,
    pub rules: Rules,
    pub shown: Vec<Formula>,
    pub sort: Option<Formula>,
}

pub fn height(tuple: &[i128]) -> u128 {
    tuple
        .iter()
        .map(|value| value.unsigned_abs())
        .max()
        .unwrap_or(0)
}

pub fn is_inside(ranges: &[(i128, i128)], tuple: &[i128]) -> bool {
    ranges
        .iter()
        .zip(tuple)
        .all(|((low, high), value)| (low..=high).contains(&value))
}

impl Instance {
    pub(super) fn new(
        spec: &SearchSpec,
        system: System,
        asked: Vec<(i128, i128)>,
        conditions: Vec<Condition>,
    ) -> Result<Instance> {
        let group = Group::new(&system, &asked)?;
        if !conditions.is_empty() && group.order() > MOST_SYMMETRIES_WITH_CONDITIONS {
            return Err(Error::Usage(format!(
                "conditions are tried on whole orbits, and {} symmetries are more than the limit of \
                 {MOST_SYMMETRIES_WITH_CONDITIONS}; use `--domain positive`, or give some variables different ranges",
                group.order()
            )));
        }
        let trivial = spec.trivial.unwrap_or(Trivial::Reported(true));
        let rules = Rules {
            goal: match (spec.first, spec.count) {
                (true, _) => Goal::First,
                (_, true) => Goal::Count,
                _ => Goal::List,
            },
            primitive: spec.primitive == Some(true) && system.is_homogeneous(),
            left_out: LeftOut::new(trivial, spec.domain, &system),
            expand: spec.expand,
        };
        Ok(Instance {
            system,
            asked,
            group: Arc::new(group),
            conditions,
            rules,
            shown: Vec::new(),
            sort: None,
        })
    }

    /// Refuses formulas that cannot be evaluated on every member of the orbits in `ranges`.
    pub(super) fn require_short_values(&self, ranges: &[(i128, i128)]) -> Result<()> {
        // Each round of narrowing can have dropped one value at which a formula is too long.
        let margin = MAX_VARIABLES as i128;
        let size = |(low, high): (i128, i128)| (high.max(-low), high.min(-low));
        let may_trade = |a: usize, b: usize| {
            self.group.order() > 1 && size(self.asked[a]) == size(self.asked[b])
        };
        let reach = |variable: usize| {
            let images =
                (0..ranges.len()).filter(|&other| other == variable || may_trade(other, variable));
            images
                .map(|other| ranges[other].1.max(-ranges[other].0) + margin)
                .max()
                .unwrap_or(0)
        };
        let span = |(variable, &(low, high)): (usize, &(i128, i128))| {
            Span::between(low.max(-reach(variable)), high.min(reach(variable)))
        };
        let spans = Vec::from_iter(self.asked.iter().enumerate().map(span));
        let mut formulas = Vec::from_iter(self.shown.iter().chain(&self.sort));
        for condition in &self.conditions {
            condition.for_each_formula(&mut |formula| formulas.push(formula));
        }
        match formulas.iter().all(|formula| formula.stays_within_limit(&spans)) {
            true => Ok(()),
            false => Err(Error::Usage(
                "a condition or a column may have more than 100,000 digits in this box; narrow the range of its exponent, or lower the bound".into(),
            )),
        }
    }

    /// Whether the variable's range has an open end, and so follows from the others.
    pub fn is_free(&self, variable: usize) -> bool {
        let (low, high) = self.asked[variable];
        low == -UNBOUNDED || high == UNBOUNDED
    }

    pub fn meets_conditions(&self, tuple: &[i128]) -> bool {
        self.conditions
            .iter()
            .all(|condition| condition.holds(tuple))
    }

    /// The rules that do not depend on the member of an orbit, but for the one on cancelling parts.
    pub(super) fn is_admitted(&self, tuple: &[i128]) -> bool {
        let nonzero = || tuple.iter().filter(|&&value| value != 0).count();
        self.system.is_solution(tuple)
            && !(self.rules.left_out.two_nonzero && nonzero() <= 2)
            && (!self.rules.primitive || is_primitive(tuple))
    }

    /// Visits the members of an orbit that meet the conditions, some of them more than once.
    fn for_each_member(&self, tuple: &[i128], mut visit: impl FnMut(&[i128]) -> ControlFlow<()>) {
        let (count, most) = (tuple.len(), height(tuple) as i128);
        let may_hold = |point: &Point, placed: usize| {
            // Few members are left near the end, and to try them costs no more than this test.
            if placed + 2 > count {
                return true;
            }
            let mut spans = [Span::between(-most, most); MAX_VARIABLES];
            for (span, &value) in spans.iter_mut().zip(&point[..placed]) {
                *span = Span::between(value, value);
            }
            self.conditions
                .iter()
                .all(|condition| condition.may_hold(&spans))
        };
        let _ = self
            .group
            .for_each_image(
                tuple,
                &may_hold,
                &mut |member| match self.meets_conditions(member) {
                    true => visit(member),
                    false => ControlFlow::Continue(()),
                },
            );
    }

    /// The best member of an orbit that meets the conditions; `None` if none does.
    pub fn representative(&self, tuple: &[i128]) -> Option<Tuple> {
        let best_of_all = self.group.representative(tuple);
        if self.meets_conditions(&best_of_all) {
            return Some(best_of_all);
        }
        let rank = |member: &[i128]| {
            let order = Vec::from_iter(member.iter().map(|&value| (value < 0, value.abs())));
            (member.iter().filter(|&&value| value < 0).count(), order)
        };
        let mut best: Option<Tuple> = None;
        self.for_each_member(tuple, |member| {
            if best.as_ref().is_none_or(|best| rank(member) < rank(best)) {
                best = Some(member.to_vec());
            }
            ControlFlow::Continue(())
        });
        best
    }

    /// Whether another member of its orbit meets the conditions.
    pub(super) fn has_symmetric_copy(&self, tuple: &[i128]) -> bool {
        let mut has_copy = false;
        self.for_each_member(tuple, |member| {
            has_copy = member != tuple;
            match has_copy {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        });
        has_copy
    }

    /// The tuples that are listed for a representative, sorted. There may be too many to hold: ask
    /// `listed_count` first.
    pub fn listed(&self, representative: &[i128]) -> Vec<Tuple> {
        if !self.rules.expand {
            return vec![representative.to_vec()];
        } else if self.conditions.is_empty() {
            return self.group.orbit(representative);
        }
        let mut members = BTreeSet::new();
        self.for_each_member(representative, |member| {
            members.insert(member.to_vec());
            ControlFlow::Continue(())
        });
        members.into_iter().collect()
    }

    /// How many tuples are listed for the orbit of any solution: none if no member meets the conditions.
    pub fn listed_count(&self, tuple: &[i128]) -> u64 {
        match (self.rules.expand, self.conditions.is_empty()) {
            (false, true) => 1,
            (true, true) => self.group.orbit_size(tuple),
            _ if self.group.order() == 1 => self.meets_conditions(tuple).into(),
            (true, false) => self.listed(tuple).len() as u64,
            (false, false) => {
                let mut is_met = false;
                self.for_each_member(tuple, |_| {
                    is_met = true;
                    ControlFlow::Break(())
                });
                is_met.into()
            }
        }
    }

    /// The height in the variables that are not free.
    pub fn bounded_height(&self, tuple: &[i128]) -> u128 {
        let bounded = (0..tuple.len()).filter(|&variable| !self.is_free(variable));
        bounded
            .map(|variable| tuple[variable].unsigned_abs())
            .max()
            .unwrap_or(0)
    }

    /// The value of the sort key, or else the bounded height.
    pub fn key(&self, tuple: &[i128]) -> Key {
        match &self.sort {
            Some(sort) => sort.value(tuple).map_or(Key::Undefined, Key::Value),
            None => Key::Height(self.bounded_height(tuple)),
        }
    }

    /// The first tuple that is listed for a representative, with its key.
    pub fn first_listed(&self, representative: &[i128]) -> Option<(Key, Tuple)> {
        self.listed(representative)
            .into_iter()
            .map(|member| (self.key(&member), member))
            .min()
    }

    /// The least of these belongs to the orbit with the first solution.
    pub fn rank(&self, representative: &[i128]) -> (Option<Key>, u128, Tuple) {
        let key = match self.sort {
            Some(_) => self.first_listed(representative).map(|(key, _)| key),
            None => Some(self.key(representative)),
        };
        (key, height(representative), representative.to_vec())
    }
}

fn is_primitive(tuple: &[i128]) -> bool {
    let mut divisor = 0u128;
    tuple.iter().map(|value| value.unsigned_abs()).any(|value| {
        divisor = match (u64::try_from(divisor), u64::try_from(value)) {
            (Ok(divisor), Ok(value)) => divisor.gcd(&value).into(),
            _ => divisor.gcd(&value),
        };
        divisor == 1
    })
}
