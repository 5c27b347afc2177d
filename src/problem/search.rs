//! One search, as an engine sees it: an equation, a finite box, and the symmetries that it may use.

use std::ops::ControlFlow;
use std::sync::Arc;

use num_bigint::BigInt;

use super::bounds::implied::UNBOUNDED;
use super::bounds::narrowing::searched_box;
use super::filter::Filter;
use super::instance::{Goal, Instance, is_inside};
use super::symmetry::automorphism::{is_symmetry, keeps_box};
use super::symmetry::group::PaddedTuple;
use super::{Congruences, EngineChoice, Integers, LeftOut, Reduction};
use crate::Result;
use crate::equation::{Condition, Equation, PartValues, SignedPermutation, System};

#[derive(Debug, Clone)]
pub struct Search {
    /// What was asked, or what a reduction has made of that.
    instance: Arc<Instance>,
    /// The reduction, and the search that it was applied to.
    asked: Option<(Reduction, Arc<Search>)>,
    equation: Arc<Equation>,
    ranges: Vec<(i128, i128)>,
    filters: Vec<Option<Arc<Filter>>>,
    engine: EngineChoice,
    congruences: Congruences,
}

impl Search {
    /// With a `height`, the variables that are not free go only so far.
    pub(super) fn new(
        instance: Arc<Instance>,
        height: Option<i128>,
        engine: EngineChoice,
        congruences: Congruences,
    ) -> Result<Search> {
        let ranges = searched_box(&instance, height)?
            .unwrap_or_else(|| without_solutions(&instance, height));
        instance.require_short_values(&ranges)?;
        let equation = instance.system.joined(&ranges);
        Ok(Search {
            filters: (0..ranges.len())
                .map(|variable| Filter::new(&instance, &ranges, variable).map(Arc::new))
                .collect(),
            engine,
            equation: Arc::new(equation),
            instance,
            asked: None,
            ranges,
            congruences,
        })
    }

    /// It checks tuples against the box as it was asked for, open ends and all. No engine can go through it.
    pub fn for_checking(instance: Arc<Instance>) -> Search {
        Search {
            equation: Arc::new(instance.system.joined(&instance.asked)),
            ranges: instance.asked.clone(),
            filters: vec![None; instance.asked.len()],
            instance,
            asked: None,
            engine: EngineChoice::Auto,
            congruences: Congruences::default(),
        }
    }

    /// The search whose solutions `reduction` lifts to those of this one.
    pub fn rewritten(&self, reduction: Option<Reduction>) -> Search {
        let Some(reduction) = reduction else {
            return self.clone();
        };
        Search {
            instance: Arc::new(reduction.rewrite(&self.instance)),
            asked: Some((reduction, Arc::new(self.clone()))),
            ..self.clone()
        }
    }

    pub fn is_rewritten(&self) -> bool {
        self.asked.is_some()
    }

    /// The question as it was asked.
    pub fn instance(&self) -> &Arc<Instance> {
        match &self.asked {
            Some((_, asked)) => asked.instance(),
            None => &self.instance,
        }
    }

    /// Lifts a tuple that an engine has found, and visits the [answer](Search::answer) of the question to each lift.
    pub fn for_each_answer<E>(
        &self,
        tuple: &Integers<'_>,
        visit: &mut dyn FnMut(Option<Integers<'static>>) -> Result<(), E>,
    ) -> Result<(), E> {
        match &self.asked {
            None => visit(self.answer(tuple)),
            // Most tuples that an engine offers are no solution, and their lifts would be checked in vain.
            Some(_) if tuple.small().is_some_and(|t| !self.system().is_solution(t)) => Ok(()),
            Some((reduction, asked)) => {
                let check = &mut |lifted: &Integers<'_>| asked.for_each_answer(lifted, visit);
                reduction.lift(tuple, &asked.ranges, check)
            }
        }
    }

    pub fn system(&self) -> &System {
        &self.instance.system
    }

    /// The equation; for a system, the one that [joins](System::joined) all.
    pub fn equation(&self) -> &Equation {
        &self.equation
    }

    pub fn conditions(&self) -> &[Condition] {
        &self.instance.conditions
    }

    /// For each variable its least and greatest value: never empty, at most 10^18 in size, or
    /// 10^36 for a free variable.
    pub fn ranges(&self) -> &[(i128, i128)] {
        &self.ranges
    }

    /// The values of a variable that an engine may leave out. Every symmetry keeps these.
    pub fn filter(&self, variable: usize) -> Option<&Arc<Filter>> {
        self.filters[variable].as_ref()
    }

    /// Whether only tuples with gcd 1 count.
    pub fn primitive(&self) -> bool {
        self.instance.rules.primitive
    }

    /// The trivial solutions that an engine may skip.
    pub fn left_out(&self) -> LeftOut {
        self.instance.rules.left_out
    }

    pub fn goal(&self) -> Goal {
        self.instance.rules.goal
    }

    pub fn engine(&self) -> EngineChoice {
        self.engine
    }

    pub fn congruences(&self) -> Congruences {
        self.congruences
    }

    /// Whether an engine may skip the image of a tuple under this map: it is in the same orbit, and in
    /// the searched box too.
    pub fn is_symmetry(&self, map: &SignedPermutation) -> bool {
        is_symmetry(self.system(), &self.instance.asked, map) && keeps_box(&self.ranges, map)
    }

    /// Whether it is a solution in the box that the rules admit. Conditions are not looked at.
    #[inline]
    pub fn admits(&self, tuple: &[i128]) -> bool {
        tuple.len() == self.ranges.len()
            && is_inside(&self.ranges, tuple)
            && self.system().is_solution(tuple)
            && self.instance.is_admitted(&tuple.into())
            && !match self.left_out() {
                LeftOut { subsums: true, .. } => self.equation.has_cancelling_parts(tuple),
                LeftOut { pairs, .. } => pairs && self.equation.cancels_in_pairs(tuple),
            }
    }

    fn admits_large(&self, tuple: &Integers<'_>, values: &[BigInt]) -> bool {
        let mut parts = PartValues::new(self.system(), self.equation.parts(), values);
        is_inside(&self.ranges, &tuple.clamped())
            && parts.add_up_to_zero()
            && self.instance.is_admitted(tuple)
            && !match self.left_out() {
                LeftOut { subsums: true, .. } => parts.have_vanishing_subsum(),
                LeftOut { pairs, .. } => pairs && parts.cancel_in_pairs(),
            }
    }

    /// The representative of the tuple's orbit, if that is to be reported.
    pub fn answer(&self, tuple: &Integers<'_>) -> Option<Integers<'static>> {
        let is_admitted = match tuple {
            Integers::Small(values) => self.admits(values),
            Integers::Large(values) => self.admits_large(tuple, values),
        };
        is_admitted.then(|| self.instance.representative(tuple))?
    }

    #[cfg(test)]
    pub fn accept(&self, tuple: &[i128]) -> Option<Vec<i128>> {
        Some(self.answer(&tuple.into())?.clamped().into())
    }

    /// Whether the orbit has a member before `tuple`, in lexicographic order, that lies in `ranges` and
    /// passes `test`.
    pub fn has_earlier_member(
        &self,
        tuple: &[i128],
        ranges: &[(i128, i128)],
        test: &dyn Fn(&[i128]) -> bool,
    ) -> bool {
        let may_lead = |point: &PaddedTuple, placed: usize| {
            point[..placed] <= tuple[..placed] && is_inside(&ranges[..placed], point)
        };
        let mut visit = |member: &[i128]| match member != tuple && test(member) {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        };
        self.instance
            .group
            .for_each_image(tuple, &may_lead, &mut visit)
            .is_break()
    }
}

/// Any box is right for a search that has nothing to report.
fn without_solutions(instance: &Instance, height: Option<i128>) -> Vec<(i128, i128)> {
    let is_cut = height.is_some() || !instance.conditions.is_empty();
    let range = |&(low, high): &(i128, i128)| match is_cut || low == -UNBOUNDED || high == UNBOUNDED
    {
        true => (0.clamp(low, high), 0.clamp(low, high)),
        false => (low, high),
    };
    instance.asked.iter().map(range).collect()
}
