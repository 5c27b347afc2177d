//! A validated search: the equation, the box, and the rules for what is reported.

use std::sync::Arc;

use num_integer::Integer;

use super::automorphism::is_symmetry;
use super::group::Group;
use super::implied::{UNBOUNDED, finite_ranges};
use super::region::{asked_ranges, named_ranges};
use super::{Congruences, Domain, EngineChoice, SearchSpec};
use crate::Result;
use crate::equation::{Equation, SignedPermutation, Tuple};

/// An equation, a box, and the rules that say which of its solutions are reported.
#[derive(Debug, Clone)]
pub struct Search {
    spec: SearchSpec,
    equation: Equation,
    /// The box as asked for, infinite where a variable is free. It defines the symmetries, so
    /// that representatives do not depend on how tightly a free variable can be confined.
    asked: Vec<(i128, i128)>,
    ranges: Vec<(i128, i128)>,
    group: Arc<Group>,
}

impl Search {
    /// Checks a description, and derives the ranges and the symmetries.
    pub fn from_spec(spec: &SearchSpec) -> Result<Search> {
        let equation = Equation::parse(&spec.equation)?;
        let spec = SearchSpec {
            equation: equation.to_string(),
            ranges: named_ranges(&equation, &spec.ranges)?,
            ..*spec
        };
        let asked = asked_ranges(&equation, &spec)?;
        let group = Group::new(&equation, &asked)?;
        let ranges =
            finite_ranges(&equation, &asked)?.and_then(|ranges| symmetrised(ranges, &group));
        // Without solutions any range is right for a free variable, so it gets a single value.
        let single = |&(low, high): &(i128, i128)| match high {
            UNBOUNDED => (low.max(0), low.max(0)),
            _ => (low, high),
        };
        let ranges = ranges.unwrap_or_else(|| asked.iter().map(single).collect());
        Ok(Search {
            spec,
            equation,
            asked,
            ranges,
            group: Arc::new(group),
        })
    }

    /// The description from which `from_spec` builds the same search.
    pub fn spec(&self) -> SearchSpec {
        self.spec.clone()
    }

    pub fn equation(&self) -> &Equation {
        &self.equation
    }

    /// The bound or, if none was given, the largest absolute value in the given ranges.
    pub fn bound(&self) -> i128 {
        let given = self.asked.iter().filter(|range| range.1 != UNBOUNDED);
        let largest = given.map(|&(low, high)| high.max(-low)).max().unwrap_or(0);
        self.spec.bound.map_or(largest, i128::from)
    }

    pub fn domain(&self) -> Domain {
        self.spec.domain
    }

    /// For each variable its least and greatest value: never empty, at most 10^18 in size, or
    /// 10^36 for a free variable.
    pub fn ranges(&self) -> &[(i128, i128)] {
        &self.ranges
    }

    /// Whether the variable's range is `any`, and so follows from the others.
    pub fn is_free(&self, variable: usize) -> bool {
        self.asked[variable].1 == UNBOUNDED
    }

    /// Whether only tuples with gcd 1 count: it was asked for, and the equation is homogeneous.
    pub fn primitive(&self) -> bool {
        self.spec.primitive && self.equation.homogeneous_degree().is_some()
    }

    /// Whether trivial solutions are reported too.
    pub fn trivial(&self) -> bool {
        self.spec.trivial
    }

    /// Whether every tuple of an orbit is listed.
    pub fn expand(&self) -> bool {
        self.spec.expand
    }

    pub fn engine(&self) -> EngineChoice {
        self.spec.engine
    }

    pub fn congruences(&self) -> Congruences {
        self.spec.congruences
    }

    /// Whether the map keeps the box, and the equation up to sign. A free variable can be
    /// exchanged only with another free one.
    pub fn is_symmetry(&self, map: &SignedPermutation) -> bool {
        is_symmetry(&self.equation, &self.asked, map)
    }

    /// The number of symmetries, the identity included.
    pub fn symmetry_count(&self) -> u64 {
        self.group.order()
    }

    /// The representative of the tuple's orbit, if the tuple is a solution to be reported.
    pub fn accept(&self, tuple: &[i128]) -> Option<Tuple> {
        let reported = self.contains(tuple)
            && self.equation.is_solution(tuple)
            && (self.trivial() || !self.equation.is_trivial(tuple))
            && (!self.primitive() || is_primitive(tuple));
        reported.then(|| self.group.representative(tuple))
    }

    /// All images of a tuple of the box under the symmetries, sorted. There may be too many to
    /// hold: ask `orbit_size` first.
    pub fn orbit(&self, tuple: &[i128]) -> Vec<Tuple> {
        self.group.orbit(tuple)
    }

    /// The length of `orbit`, without listing it.
    pub fn orbit_size(&self, tuple: &[i128]) -> u64 {
        self.group.orbit_size(tuple)
    }

    fn contains(&self, tuple: &[i128]) -> bool {
        tuple.len() == self.ranges.len()
            && tuple
                .iter()
                .zip(&self.ranges)
                .all(|(value, (low, high))| (low..=high).contains(&value))
    }

    /// The range that was asked for; `UNBOUNDED` marks an infinite end.
    pub(super) fn asked(&self) -> &[(i128, i128)] {
        &self.asked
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

/// The largest box inside `ranges` that the group keeps; `None` if it is empty. It holds the
/// same solutions, since the group permutes them.
fn symmetrised(mut ranges: Vec<(i128, i128)>, group: &Group) -> Option<Vec<(i128, i128)>> {
    loop {
        let before = ranges.clone();
        for map in group.generators() {
            for place in 0..ranges.len() {
                let (low, high) = ranges[map.source[place]];
                let (low, high) = if map.negated[place] {
                    (-high, -low)
                } else {
                    (low, high)
                };
                ranges[place] = (ranges[place].0.max(low), ranges[place].1.min(high));
            }
        }
        if ranges == before {
            return ranges
                .iter()
                .all(|(low, high)| low <= high)
                .then_some(ranges);
        }
    }
}
