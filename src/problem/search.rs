//! One search, as an engine sees it: an equation, a box, and the symmetries that it may use.

use std::ops::ControlFlow;
use std::sync::Arc;

use num_bigint::BigInt;

use super::bounds::implied::is_open;
use super::bounds::narrowing::{box_of_plain_curve, searched_box};
use super::bounds::region::{interval_of, outer_ends};
use super::filter::Filter;
use super::instance::{Goal, Instance, is_inside};
use super::reduction::{Lift, Rewritten, without_denominators};
use super::symmetry::automorphism::{is_symmetry, keeps_box};
use super::symmetry::group::{Group, PaddedTuple};
use super::{Congruences, EngineChoice, Integers, LeftOut, Reduction};
use crate::equation::{Condition, Equation, Formula, PartValues, SignedPermutation, System};
use crate::math::{End, Interval, Multivariate};
use crate::{Error, Result};

#[derive(Debug, Clone)]
pub struct Search {
    /// What was asked, or what a reduction has made of that.
    instance: Arc<Instance>,
    /// The lift of that reduction, and the search that it was applied to.
    asked: Option<(Lift, Arc<Search>)>,
    /// Only for several equations.
    joined: Option<Arc<Equation>>,
    ranges: Vec<(i128, i128)>,
    /// The box, if `ranges` cannot hold it.
    large: Option<Arc<[Interval]>>,
    filters: Vec<Option<Arc<Filter>>>,
    engine: EngineChoice,
    congruences: Congruences,
}

impl Search {
    /// With a `height`, the variables that are not free go only so far.
    pub(super) fn new(
        instance: Arc<Instance>,
        height: Option<&BigInt>,
        engine: EngineChoice,
        congruences: Congruences,
    ) -> Result<Search> {
        if let Some(fractions) = &instance.fractions {
            let (integral, division) = without_denominators(fractions, instance.rules, height)?;
            let asked = Arc::new(Search::for_checking(instance));
            return Ok(Search {
                asked: Some((Lift::Fractions(division.into()), asked)),
                ..Search::new(Arc::new(integral), None, engine, congruences)?
            });
        }
        if [EngineChoice::Auto, EngineChoice::Fibre].contains(&engine)
            && let Some(region) = box_of_plain_curve(&instance, height)
            && instance.require_short_values(&region).is_ok()
        {
            return Ok(Search::with_filters(instance, &region, engine, congruences));
        }
        let region = searched_box(&instance, height)?
            .unwrap_or_else(|| without_solutions(&instance, height));
        instance.require_short_values(&region)?;
        Ok(Search::with_filters(instance, &region, engine, congruences))
    }

    fn with_filters(
        instance: Arc<Instance>,
        region: &[Interval],
        engine: EngineChoice,
        congruences: Congruences,
    ) -> Search {
        let mut search = Search {
            engine,
            congruences,
            ..Search::in_box(instance, region)
        };
        for variable in (0..region.len()).filter(|_| search.large.is_none()) {
            let filter = Filter::new(&search.instance, &search.ranges, variable);
            search.filters[variable] = filter.map(Arc::new);
        }
        search
    }

    /// It checks tuples against the box as it was asked for, open ends and all.
    pub fn for_checking(instance: Arc<Instance>) -> Search {
        let asked = Arc::clone(&instance.asked);
        Search::in_box(instance, &asked.exact)
    }

    fn in_box(instance: Arc<Instance>, region: &[Interval]) -> Search {
        let ranges = Vec::from_iter(region.iter().map(outer_ends));
        Search {
            joined: (instance.system.equations().len() > 1)
                .then(|| instance.system.joined(&ranges).into()),
            large: ranges.iter().any(is_open).then(|| region.into()),
            filters: vec![None; ranges.len()],
            ranges,
            instance,
            asked: None,
            engine: EngineChoice::Auto,
            congruences: Congruences::default(),
        }
    }

    /// The reductions that may make it cheaper, or finite.
    pub fn reductions(&self) -> Vec<Reduction> {
        Reduction::candidates(&self.instance, self.region())
    }

    /// The search whose solutions `reduction` lifts to those of this one; `None` if it is none of this search.
    pub fn rewritten(&self, reduction: &Reduction) -> Option<Search> {
        let Rewritten {
            instance,
            region,
            lift,
        } = reduction.rewrite(&self.instance)?;
        let instance = Arc::new(instance);
        let search = match region {
            Some(region) => Search::with_filters(instance, &region, self.engine, self.congruences),
            None => Search {
                instance,
                ..self.clone()
            },
        };
        let asked = lift.map(|lift| (lift, Arc::new(self.clone())));
        Some(Search {
            asked: asked.or_else(|| self.asked.clone()),
            ..search
        })
    }

    /// Whether its solutions have to be lifted to those of the question.
    pub fn is_rewritten(&self) -> bool {
        self.asked.is_some()
    }

    /// Whether its variables are not those of the question.
    pub fn is_changed(&self) -> bool {
        (self.asked.as_ref())
            .is_some_and(|(lift, asked)| !matches!(lift, Lift::Multiples) || asked.is_changed())
    }

    /// Whether its solutions stand for their multiples. They may then lie anywhere in the cube around the box.
    pub fn lifts_multiples(&self) -> bool {
        matches!(self.asked, Some((Lift::Multiples, _)))
    }

    /// Whether each orbit of the question is the answer of just one of its own, so that it can be counted there.
    pub fn has_distinct_answers(&self) -> bool {
        (self.asked.as_ref())
            .is_none_or(|(lift, asked)| lift.is_one_to_one() && asked.has_distinct_answers())
    }

    /// How many tuples the question lists for the orbit of a solution, if it `has_distinct_answers`.
    pub fn listed_count(&self, tuple: &Integers<'_>) -> u64 {
        if !self.is_rewritten() {
            return self.instance.listed_count(tuple);
        }
        let mut count = 0;
        let lifted = self.for_each_answer::<Error>(tuple, &mut |answer| {
            count += answer.map_or(0, |answer| self.instance().listed_count(&answer));
            Ok(())
        });
        lifted.expect("only a lift that is not one to one can fail");
        count
    }

    /// The symmetries of its own equations and variables.
    pub fn group(&self) -> &Group {
        &self.instance.group
    }

    /// The question as it was asked.
    pub fn instance(&self) -> &Arc<Instance> {
        match &self.asked {
            Some((_, asked)) => asked.instance(),
            None => &self.instance,
        }
    }

    /// Lifts a tuple that an engine has found, and visits the [answer](Search::answer) of the question to each lift.
    pub fn for_each_answer<E: From<Error>>(
        &self,
        tuple: &Integers<'_>,
        visit: &mut dyn FnMut(Option<Integers<'static>>) -> Result<(), E>,
    ) -> Result<(), E> {
        match &self.asked {
            None => visit(self.checked_answer(tuple)?),
            // Most tuples that an engine offers are no solution, and their lifts would be checked in vain.
            Some(_) if tuple.small().is_some_and(|t| !self.system().is_solution(t)) => Ok(()),
            Some((lift, asked)) => {
                lift.for_each(tuple, self.group(), &asked.ranges, &mut |lifted| {
                    match lift {
                        Lift::Multiples => asked.for_each_answer(lifted, visit),
                        _ if !asked.instance.meets_conditions(lifted) => visit(None),
                        // Each solution is a lift, so an orbit is reported only where its representative is.
                        _ => match asked.checked_answer(lifted)?.filter(|best| best == lifted) {
                            Some(best) if asked.is_rewritten() => {
                                asked.for_each_answer(&best, visit)
                            }
                            answer => visit(answer),
                        },
                    }
                })
            }
        }
    }

    pub fn system(&self) -> &System {
        &self.instance.system
    }

    /// The equation; for a system, the one that [joins](System::joined) all.
    pub fn equation(&self) -> &Equation {
        (self.joined.as_deref()).unwrap_or_else(|| &self.system().equations()[0])
    }

    /// left − right of each equation that is no polynomial. The `system` has the others.
    pub fn formulas(&self) -> &[Formula] {
        &self.instance.formulas
    }

    pub fn conditions(&self) -> &[Condition] {
        &self.instance.conditions
    }

    /// Whether the box is finite, and no end is beyond 10³⁶. Other searches need `fibre`, or a `large_root`.
    pub fn is_small(&self) -> bool {
        self.large.is_none()
    }

    /// The variable y of an equation c·yⁿ + … = 0 in which all occur, if only its range is beyond 10³⁶.
    pub fn large_root(&self) -> Option<usize> {
        let mut large = (0..self.ranges.len()).filter(|&v| is_open(&self.ranges[v]));
        let (Some(y), None, [equation]) = (large.next(), large.next(), self.system().equations())
        else {
            return None;
        };
        let coefficients = Multivariate::from_terms(equation.terms()).coefficients_in(y);
        let has_all = equation.occurring().count_ones() as usize == self.ranges.len();
        (has_all && coefficients.last()?.degree() == 0).then_some(y)
    }

    /// For each variable its least and greatest value; never empty. Unless the search `is_small`, these only enclose
    /// the `region`.
    pub fn ranges(&self) -> &[(i128, i128)] {
        &self.ranges
    }

    /// The box, exactly.
    pub fn region(&self) -> Vec<Interval> {
        match &self.large {
            Some(region) => region.to_vec(),
            None => self.ranges.iter().map(interval_of).collect(),
        }
    }

    fn is_in_large_box(&self, tuple: &Integers<'_>) -> bool {
        self.large.as_ref().is_none_or(|region| {
            (region.iter().zip(tuple.iter())).all(|(range, value)| range.contains(&value.into()))
        })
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
        is_symmetry(self.system(), &self.instance.asked.shape, map) && keeps_box(&self.ranges, map)
    }

    /// Whether it is a solution in the box that the rules admit. Formulas and conditions are not looked at.
    #[inline]
    pub fn admits(&self, tuple: &[i128]) -> bool {
        tuple.len() == self.ranges.len()
            && is_inside(&self.ranges, tuple)
            && self.system().is_solution(tuple)
            && self.is_in_large_box(&tuple.into())
            && self.instance.is_admitted(&tuple.into())
            && !match self.left_out() {
                LeftOut { subsums: true, .. } => self.equation().has_cancelling_parts(tuple),
                LeftOut { pairs, .. } => pairs && self.equation().cancels_in_pairs(tuple),
            }
    }

    fn admits_large(&self, tuple: &Integers<'_>, values: &[BigInt]) -> bool {
        let mut parts = PartValues::new(self.system(), self.equation().parts(), values);
        is_inside(&self.ranges, &tuple.clamped())
            && self.is_in_large_box(tuple)
            && parts.add_up_to_zero()
            && self.instance.is_admitted(tuple)
            && !self.left_out().has(values, &mut parts)
    }

    /// The representative of the tuple's orbit, if that is to be reported.
    pub fn answer(&self, tuple: &Integers<'_>) -> Option<Integers<'static>> {
        self.checked_answer(tuple).ok()?
    }

    /// The same, but it fails where a formula is out of reach.
    fn checked_answer(&self, tuple: &Integers<'_>) -> Result<Option<Integers<'static>>> {
        let is_admitted = match tuple {
            Integers::Small(values) => self.admits(values),
            Integers::Large(values) => self.admits_large(tuple, values),
        };
        Ok(match is_admitted && self.instance.solves_formulas(tuple)? {
            true => self.instance.representative(tuple),
            false => None,
        })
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
fn without_solutions(instance: &Instance, height: Option<&BigInt>) -> Vec<Interval> {
    let is_cut = height.is_some() || !instance.conditions.is_empty();
    let range = |asked: &Interval| match is_cut || is_open(&outer_ends(asked)) {
        true => {
            let nearest_to_zero = End::at(0).clamp(asked.low.clone(), asked.high.clone());
            Interval::new(nearest_to_zero.clone(), nearest_to_zero)
        }
        false => asked.clone(),
    };
    instance.asked.exact.iter().map(range).collect()
}
