//! A question at one value of its parameters: which tuples are reported, and by which member of their
//! orbit. It knows nothing of how they are searched for.

use std::collections::BTreeSet;
use std::convert::Infallible;
use std::ops::ControlFlow;
use std::sync::Arc;

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::One;

use super::bounds::implied::UNBOUNDED;
use super::bounds::region::{Region, outer_ends};
use super::fractions::{Fractions, as_fractions};
use super::integers::{Integers, height};
use super::options::Trivial;
use super::rules::{Constraints, LeftOut};
use super::spec::SearchSpec;
use super::symmetry::group::{Group, PaddedTuple};
use crate::equation::{Condition, Equation, Formula, MAX_VARIABLES, System};
use crate::math::{Interval, Multivariate, Span};
use crate::{Error, Result};

/// Conditions may have to be tried on every member of an orbit, which takes seconds at this size.
const MOST_SYMMETRIES_WITH_CONDITIONS: u64 = 50_000_000;

/// Where a range is open, formulas are checked in advance for values of so many bits, or 10¹⁰⁰⁰.
pub const BITS_IF_OPEN: u64 = 3_323;

/// What a search has to find out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    List,
    /// The first rows, as many as the limit says.
    First,
    Count,
}

/// The keys of a plan that apply to each of its searches.
#[derive(Debug, Clone, Copy)]
pub struct Rules {
    pub goal: Goal,
    /// The number of rows that `Goal::First` asks for.
    pub most_rows: usize,
    /// Only tuples with gcd 1 count: it was asked for, and the system is homogeneous.
    pub primitive: bool,
    pub left_out: LeftOut,
    pub expand: bool,
}

/// Sorts like the value of a sort key, with undefined ones last.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    Height(BigUint),
    Value(BigRational),
    Undefined,
}

impl Key {
    pub fn value(self) -> Option<BigRational> {
        match self {
            Key::Height(height) => Some(BigInt::from(height).into()),
            Key::Value(value) => Some(value),
            Key::Undefined => None,
        }
    }
}

#[derive(Debug, Clone)]
pub struct Instance {
    pub system: System,
    /// left − right of each equation that is no polynomial.
    pub formulas: Vec<Formula>,
    /// The box as asked for, infinite where a variable is free. It defines the symmetries, so
    /// that representatives do not depend on how tightly a free variable can be confined.
    pub asked: Arc<Region>,
    pub group: Arc<Group>,
    /// All must hold.
    pub conditions: Vec<Condition>,
    pub rules: Rules,
    pub shown: Vec<Formula>,
    pub sort: Option<Formula>,
    /// For a rational question. All else then speaks of its numerators, and of one more variable for their denominator.
    pub fractions: Option<Arc<Fractions>>,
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
        constraints: Constraints,
        asked: Arc<Region>,
        group: Arc<Group>,
    ) -> Result<Instance> {
        let primitive = spec.primitive == Some(true) && constraints.has_primitive_rule();
        let Constraints {
            system,
            formulas,
            conditions,
            is_polynomial,
        } = constraints;
        if !conditions.is_empty() && group.order() > MOST_SYMMETRIES_WITH_CONDITIONS {
            return Err(Error::Usage(format!(
                "conditions are tried on whole orbits, and {} symmetries are more than the limit of \
                 {MOST_SYMMETRIES_WITH_CONDITIONS}; use `--domain positive`, or give some variables different ranges",
                group.order()
            )));
        }
        let trivial = (spec.trivial.filter(|_| is_polynomial)).unwrap_or(Trivial::Reported(true));
        let rules = Rules {
            goal: match (spec.first, spec.count) {
                (true, _) => Goal::First,
                (_, true) => Goal::Count,
                _ => Goal::List,
            },
            most_rows: spec.most_rows().try_into().unwrap_or(usize::MAX),
            primitive,
            left_out: LeftOut::new(trivial, spec.domain, &system),
            expand: spec.expand,
        };
        Ok(Instance {
            system,
            formulas,
            asked,
            group,
            conditions,
            rules,
            shown: Vec::new(),
            sort: None,
            fractions: None,
        })
    }

    /// A rational question, with x/d in place of each variable x.
    pub(super) fn over_denominator(self) -> Result<Instance> {
        self.require_short_values(&self.asked.exact)?;
        let (count, mut names) = (self.asked.exact.len(), self.system.variables().to_vec());
        names.push("their denominator".into());
        let homogeneous = |equation: &Equation| {
            let polynomial = Multivariate::from_terms(equation.terms());
            polynomial.homogenised(count, polynomial.degree())
        };
        let system = System::of(
            &names,
            &Vec::from_iter(self.system.equations().iter().map(homogeneous)),
        );
        let quotient = |v: usize| {
            Formula::Product(vec![
                (false, Formula::Variable(v)),
                (true, Formula::Variable(count)),
            ])
        };
        let divided = |formula: &Formula| formula.with_variables(&quotient);
        let conditions = self.conditions.iter().map(|condition| {
            let Ok(condition) = condition.try_map(&|formula| Ok::<_, Infallible>(divided(formula)));
            condition
        });
        let numerators = self.asked.of_numerators();
        Ok(Instance {
            group: Arc::new(Group::new(&system, &numerators.shape)?),
            asked: Arc::new(numerators),
            system,
            formulas: Vec::new(),
            conditions: conditions.collect(),
            rules: Rules {
                primitive: true,
                left_out: LeftOut::NONE,
                ..self.rules
            },
            shown: self.shown.iter().map(divided).collect(),
            sort: self.sort.as_ref().map(divided),
            fractions: Some(Arc::new(Fractions {
                parts: self.system.joined(&vec![(0, 0); count]).parts().to_vec(),
                system: self.system,
                conditions: self.conditions,
                region: self.asked,
                left_out: self.rules.left_out,
            })),
        })
    }

    /// Refuses formulas that cannot be evaluated on every member of the orbits in `region`.
    pub(super) fn require_short_values(&self, region: &[Interval]) -> Result<()> {
        if self.conditions.is_empty() && self.shown.is_empty() && self.sort.is_none() {
            return Ok(());
        }
        let (ranges, shape) = (
            Vec::from_iter(region.iter().map(outer_ends)),
            &self.asked.shape,
        );
        // Each round of narrowing can have dropped one value at which a formula is too long.
        let margin = MAX_VARIABLES as i128;
        let size = |(low, high): (i128, i128)| (high.max(-low), high.min(-low));
        let may_trade =
            |a: usize, b: usize| self.group.order() > 1 && size(shape[a]) == size(shape[b]);
        let reach = |variable: usize| {
            let images =
                (0..ranges.len()).filter(|&other| other == variable || may_trade(other, variable));
            let reaches = images.map(|other| size(ranges[other]).0.saturating_add(margin));
            reaches.max().unwrap_or(UNBOUNDED)
        };
        let span = |(variable, &(low, high)): (usize, &(i128, i128))| {
            let (own_low, own_high) = match self.group.order() {
                1 => (
                    ranges[variable].0.saturating_sub(margin),
                    ranges[variable].1.saturating_add(margin),
                ),
                _ => (-reach(variable), reach(variable)),
            };
            Span::between(low.max(own_low), high.min(own_high))
        };
        let spans = Vec::from_iter(self.asked.outer.iter().enumerate().map(span));
        let bits = |range: &Interval| range.reach().map_or(BITS_IF_OPEN, |reach| reach.bits());
        let most_bits = region.iter().map(bits).fold(128, u64::max) as f64;
        self.require_short_values_in(&spans, most_bits)
    }

    fn require_short_values_in(&self, spans: &[Span], most_bits: f64) -> Result<()> {
        for formula in self.shown.iter().chain(&self.sort) {
            formula.check_size(spans, most_bits)?;
        }
        let mut conditions = self.conditions.iter();
        Ok(conditions.try_for_each(|condition| condition.check_size(spans, most_bits))?)
    }

    /// Whether each of the `formulas` is 0. Their solutions may be far longer than was checked in advance, so it also fails if
    /// one is too long for the conditions.
    pub(super) fn solves_formulas(&self, tuple: &Integers<'_>) -> Result<bool> {
        for formula in &self.formulas {
            let vanishes = match tuple {
                Integers::Small(values) => formula.vanishes_at_small(values)?,
                Integers::Large(values) => formula.vanishes_at(values)?,
            };
            if !vanishes {
                return Ok(false);
            }
        }
        if let (Integers::Large(values), [_, ..]) = (tuple, &self.formulas[..]) {
            let most_bits = values.iter().map(BigInt::bits).max().unwrap_or(0);
            self.require_short_values_in(
                &Vec::from_iter(values.iter().map(Span::around)),
                most_bits as f64,
            )?;
        }
        Ok(true)
    }

    /// Whether the variable's range was given with an open end, so that it does not count towards the height.
    pub fn is_free(&self, variable: usize) -> bool {
        self.asked.is_free(variable)
    }

    /// The variables that are not free.
    pub(super) fn bounded_variables(&self) -> impl Iterator<Item = usize> {
        (0..self.asked.exact.len()).filter(|&variable| !self.is_free(variable))
    }

    pub fn meets_conditions(&self, tuple: &Integers<'_>) -> bool {
        (self.conditions.iter()).all(|condition| tuple.meets(condition))
    }

    /// The rules on zeros and on the gcd, which do not depend on the member of an orbit.
    #[inline]
    pub(super) fn is_admitted(&self, tuple: &Integers<'_>) -> bool {
        let nonzero = || tuple.clamped().iter().filter(|&&value| value != 0).count();
        !(self.rules.left_out.two_nonzero && nonzero() <= 2)
            && (!self.rules.primitive || is_primitive(tuple))
            && self.fractions.as_ref().is_none_or(|own| own.admits(tuple))
    }

    /// Visits the signed ranks of the members of an orbit that meet the conditions, some of them more than once.
    /// Says whether `visit` broke off.
    fn for_each_member(
        &self,
        tuple: &Integers<'_>,
        mut visit: impl FnMut(&[i128]) -> ControlFlow<()>,
    ) -> bool {
        let ranks = tuple.signed_ranks();
        let (count, most) = (ranks.len(), height(&ranks) as i128);
        let may_hold = |point: &PaddedTuple, placed: usize| {
            // Few members are left near the end, and to try them costs no more than this test. Ranks bound no value.
            if placed + 2 > count || tuple.small().is_none() {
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
        let visit = &mut |member: &[i128]| match self.meets_conditions(&tuple.member(member)) {
            true => visit(member),
            false => ControlFlow::Continue(()),
        };
        self.group
            .for_each_image(&ranks, &may_hold, visit)
            .is_break()
    }

    /// The best member of an orbit that meets the conditions; `None` if none does.
    pub fn representative(&self, tuple: &Integers<'_>) -> Option<Integers<'static>> {
        let best_of_all = tuple.member(self.group.representative(&tuple.signed_ranks()));
        if self.meets_conditions(&best_of_all) {
            return Some(best_of_all);
        }
        let rank = |member: &[i128]| {
            let order = Vec::from_iter(member.iter().map(|&value| (value < 0, value.abs())));
            (member.iter().filter(|&&value| value < 0).count(), order)
        };
        let mut best: Option<Vec<i128>> = None;
        self.for_each_member(tuple, |member| {
            if best.as_ref().is_none_or(|best| rank(member) < rank(best)) {
                best = Some(member.to_vec());
            }
            ControlFlow::Continue(())
        });
        best.map(|best| tuple.member(best))
    }

    /// Whether another member of its orbit meets the conditions.
    pub(super) fn has_symmetric_copy(&self, tuple: &Integers<'_>) -> bool {
        self.for_each_member(tuple, |member| match tuple.member(member) != *tuple {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        })
    }

    /// The tuples that are listed for a representative, sorted. There may be too many to hold: ask
    /// `listed_count` first.
    pub fn listed(&self, representative: &Integers<'_>) -> Vec<Integers<'static>> {
        let ranks = representative.signed_ranks();
        let members = if !self.rules.expand {
            vec![ranks.into_owned()]
        } else if self.conditions.is_empty() {
            self.group.orbit(&ranks)
        } else {
            let mut members = BTreeSet::new();
            self.for_each_member(representative, |member| {
                members.insert(member.to_vec());
                ControlFlow::Continue(())
            });
            Vec::from_iter(members)
        };
        Vec::from_iter(
            members
                .into_iter()
                .map(|ranks| representative.member(ranks)),
        )
    }

    /// How many tuples are listed for the orbit of any solution: none if no member meets the conditions.
    pub fn listed_count(&self, tuple: &Integers<'_>) -> u64 {
        match (self.rules.expand, self.conditions.is_empty()) {
            (false, true) => 1,
            (true, true) => self.group.orbit_size(&tuple.signed_ranks()),
            _ if self.group.order() == 1 => self.meets_conditions(tuple).into(),
            (true, false) => self.listed(tuple).len() as u64,
            (false, false) => u64::from(self.for_each_member(tuple, |_| ControlFlow::Break(()))),
        }
    }

    /// The height in the variables that are not free.
    pub fn bounded_height(&self, tuple: &Integers<'_>) -> BigUint {
        if let Some(fractions) = &self.fractions {
            return fractions.height(tuple);
        }
        let bounded = tuple.iter().enumerate().filter(|(v, _)| !self.is_free(*v));
        let sizes = bounded.map(|(_, value)| BigInt::from(value).into_parts().1);
        sizes.max().unwrap_or_default()
    }

    /// The height by which rows are ordered.
    pub fn height(&self, tuple: &Integers<'_>) -> BigUint {
        (self.fractions.as_ref()).map_or_else(|| tuple.height(), |own| own.height(tuple))
    }

    /// The value of the sort key, or else the bounded height.
    fn key(&self, tuple: &Integers<'_>) -> Key {
        match &self.sort {
            Some(sort) => tuple.value_of(sort).map_or(Key::Undefined, Key::Value),
            None => Key::Height(self.bounded_height(tuple)),
        }
    }

    /// The least of its rows.
    pub fn key_of_orbit(&self, representative: &Integers<'_>) -> Key {
        match self.sort {
            Some(_) => (self
                .listed(representative)
                .iter()
                .map(|m| self.key(m))
                .min())
            .unwrap_or(Key::Undefined),
            None => self.key(representative),
        }
    }

    /// Keeps, in order, the representatives of as many orbits as the limit can need: those with the first solutions.
    pub fn keep_first<'a, T>(&self, found: &mut Vec<T>, values: impl Fn(&T) -> &Integers<'a>) {
        found.sort_by_cached_key(|one| {
            let representative = values(one);
            let key = self.key_of_orbit(representative);
            let point = self
                .fractions
                .as_ref()
                .map(|_| as_fractions(representative));
            (
                key,
                self.height(representative),
                point,
                representative.clone(),
            )
        });
        found.dedup_by(|a, b| values(a) == values(b));
        found.truncate(self.rules.most_rows);
    }

    /// The rows that the limit leaves of these orbits. For many rows there is `spill::first_rows`.
    pub fn first_rows(&self, mut representatives: Vec<Integers<'_>>) -> Vec<Integers<'static>> {
        self.keep_first(&mut representatives, |tuple| tuple);
        let mut rows = Vec::new();
        for representative in &representatives {
            rows.append(&mut self.listed(representative));
            // The members of an orbit have one height, but any values of a sort key.
            if self.sort.is_none() && rows.len() >= self.rules.most_rows {
                break;
            }
        }
        rows.sort_by_cached_key(|row| self.key(row));
        rows.truncate(self.rules.most_rows);
        rows
    }
}

fn is_primitive(tuple: &Integers<'_>) -> bool {
    let Some(tuple) = tuple.small() else {
        let gcd = (tuple.iter()).fold(BigInt::ZERO, |gcd, value| gcd.gcd(&value.into()));
        return gcd.is_one();
    };
    let mut divisor = 0u128;
    tuple.iter().map(|value| value.unsigned_abs()).any(|value| {
        divisor = match (u64::try_from(divisor), u64::try_from(value)) {
            (Ok(divisor), Ok(value)) => divisor.gcd(&value).into(),
            _ => divisor.gcd(&value),
        };
        divisor == 1
    })
}
