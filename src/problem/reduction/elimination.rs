//! Finds changes of variables that leave fewer of them, or simpler equations.

use std::cmp::Reverse;

use num_bigint::BigInt;
use num_traits::One;

use super::confining::{MOST_SYMMETRIES, confined, divisors, volume_bits, with_fewest_orbits};
use super::consequences::{is_contradiction, occurring, resultants, simplified};
use super::linear;
use super::quotient::{Quotient, enclose};
use super::stored::{Bounds, Change, Requirement, Terms};
use crate::equation::{Condition, MAX_EQUATIONS, MAX_SYSTEM_TERMS, Relation, System};
use crate::math::{CONSTANT, End, Exponents, Interval, Multivariate, Row};
use crate::problem::Numeral;
use crate::problem::bounds::region::outer_ends;
use crate::problem::instance::{BITS_IF_OPEN, Instance};
use crate::problem::symmetry::group::Group;

/// The question so far. Each solution of it as asked is the lift of exactly one of this.
#[derive(Clone)]
struct State {
    variables: Vec<String>,
    region: Vec<Interval>,
    equations: Vec<Multivariate>,
    lift: Vec<Quotient>,
}

/// For a question whose solutions lie in `region`: the change that eliminates the linear equations, and the one that
/// goes as far as it can. A single equation of a higher degree has neither.
pub fn changes(asked: &Instance, region: Vec<Interval>) -> Vec<Change> {
    let lift = Quotient::variables(region.len());
    let equations = asked.system.equations().iter();
    let own = Vec::from_iter(equations.map(|own| Multivariate::from_terms(own.terms())));
    let stated = asked
        .conditions
        .iter()
        .filter_map(|condition| match condition {
            Condition::Compare(_, Relation::Equal, _) => difference(condition, &lift),
            _ => None,
        });
    let equations = Vec::from_iter(own.iter().cloned().chain(stated));
    let mut state = State {
        variables: asked.system.variables().to_vec(),
        region: region.clone(),
        equations,
        lift,
    };
    if !state.is_within_limits() || matches!(&state.equations[..], [only] if only.degree() != 1) {
        return Vec::new();
    }
    let mut changes = Vec::new();
    for most_degree in [1, u32::MAX] {
        let Some(mut fewer) = state.eliminated(most_degree) else {
            return vec![without_solutions(asked)];
        };
        if most_degree > 1 {
            fewer.equations.extend(resultants(&fewer.equations));
        }
        let is_own = |equation: &Multivariate| own.iter().any(|own| own.0 == equation.0);
        let has_fewer = fewer.variables.len() < region.len();
        if has_fewer || most_degree > 1 && !fewer.equations.iter().all(is_own) {
            changes.extend(fewer.finished(asked, &region));
        }
        state = fewer;
    }
    changes.dedup();
    changes
}

/// Any one tuple is right for a question that has nothing to report.
pub fn without_solutions(asked: &Instance) -> Change {
    only_tuple(&vec![Quotient::constant(0); asked.system.variables().len()])
}

/// It has the one variable t = 0, so that an engine has something to find.
fn only_tuple(lift: &[Quotient]) -> Change {
    Change {
        variables: vec!["t".into()],
        equations: vec![Terms::new(&Multivariate::variable(0))],
        bounds: Bounds::new(&[Interval::between(0, 0)], Vec::new()),
        conditions: Vec::new(),
        primitive: false,
        lift: stored(lift),
    }
}

fn stored(lift: &[Quotient]) -> Vec<(Terms, Numeral)> {
    let pair = |own: &Quotient| (Terms::new(&own.numerator), Numeral(own.denominator.clone()));
    lift.iter().map(pair).collect()
}

/// A positive multiple of right − left at the lift, if the condition compares two polynomials.
fn difference(condition: &Condition, lift: &[Quotient]) -> Option<Multivariate> {
    let Condition::Compare(left, _, right) = condition else {
        return None;
    };
    let own = Quotient::variables(lift.len());
    let difference = Quotient::of(right, &own)?.plus(&Quotient::of(left, &own)?, true)?;
    Some(difference.at(lift)?.numerator)
}

fn exponents_of(variable: usize) -> Exponents {
    std::array::from_fn(|own| u8::from(own == variable))
}

impl State {
    fn is_within_limits(&self) -> bool {
        let terms = self.equations.iter().map(|equation| equation.0.len());
        self.equations.len() <= MAX_EQUATIONS && terms.sum::<usize>() <= MAX_SYSTEM_TERMS
    }

    /// Without the variables that equations up to this degree give; `None` if there is no solution.
    fn eliminated(mut self, most_degree: u32) -> Option<State> {
        loop {
            // Row operations may hide a variable that an equation gives outright, or show one.
            let mut next = self.after_substitution(most_degree);
            self.equations = simplified(&self.equations);
            (!self.equations.iter().any(is_contradiction)).then_some(())?;
            if next.is_none() || self.equations.iter().any(|own| own.degree() == 1) {
                next = self.after_substitution(1).or(next);
                next = next.or_else(|| self.after_substitution(most_degree));
            }
            if self.equations.iter().any(|own| own.degree() == 1) {
                next = self.lattice_or(next)?;
            }
            match next {
                Some(next) => self = next,
                None => return Some(self),
            }
        }
    }

    /// In other variables, of which the present ones are the `images`. `None` if that is beyond the limits.
    fn with(
        &self,
        images: &[Quotient],
        variables: Vec<String>,
        region: Vec<Interval>,
    ) -> Option<State> {
        let at = |own: &Multivariate| Some(Quotient::from(own.clone()).at(images)?.numerator);
        let mut equations: Vec<_> = self.equations.iter().map(at).collect::<Option<_>>()?;
        equations.retain(|equation| !equation.0.is_empty());
        let lift = self.lift.iter().map(|old| old.at(images));
        let state = State {
            variables,
            region,
            equations,
            lift: lift.collect::<Option<_>>()?,
        };
        state.is_within_limits().then_some(state)
    }

    /// Without a variable v that an equation gives as c·v = P(others): by the equation of least degree, the
    /// variable with the longest range. The last equation is left to the engines, which solve it just as well.
    fn after_substitution(&self, most_degree: u32) -> Option<State> {
        let mut given = Vec::new();
        let is_usable =
            |own: &&Multivariate| self.equations.len() > 1 && own.degree() <= most_degree;
        for equation in self.equations.iter().filter(is_usable) {
            for variable in occurring(equation) {
                let mut rest = equation.clone();
                let factor = rest.0.remove(&exponents_of(variable));
                let factor = factor.filter(|_| !occurring(&rest).contains(&variable));
                given.extend(factor.and_then(|c| Some((variable, Quotient::new(rest, -c)?))));
            }
        }
        given.sort_by_cached_key(|(variable, value)| {
            let length = self.region[*variable].ends().map(|(low, high)| low - high);
            let degree = value.numerator.degree();
            (
                degree,
                value.denominator.clone(),
                length,
                Reverse(*variable),
            )
        });
        given.into_iter().find_map(|(variable, value)| {
            let (mut variables, mut region) = (self.variables.clone(), self.region.clone());
            variables.remove(variable);
            region.remove(variable);
            let mut images = Quotient::variables(region.len());
            images.insert(variable, Quotient::constant(0));
            images[variable] = value.at(&images)?;
            self.with(&images, variables, region)
        })
    }

    /// With coordinates on the lattice of the linear equations, if that has a smaller box than the state that a
    /// substitution gives. The outer `None` says that there is no solution.
    fn lattice_or(&self, substituted: Option<State>) -> Option<Option<State>> {
        let equations = self.equations.iter().filter(|own| own.degree() == 1);
        let in_some = Vec::from_iter(equations.clone().flat_map(occurring));
        let (replaced, kept): (Vec<usize>, Vec<usize>) =
            (0..self.region.len()).partition(|variable| in_some.contains(variable));
        let rows = equations.map(|equation| {
            let monomials = replaced.iter().map(|&v| exponents_of(v)).chain([CONSTANT]);
            Row::from_iter(monomials.map(|own| equation.0.get(&own).cloned().unwrap_or_default()))
        });
        let ranges_of =
            |variables: &[usize]| Vec::from_iter(variables.iter().map(|&v| self.region[v].clone()));
        let (lattice, ranges) = linear::solutions(&Vec::from_iter(rows), &ranges_of(&replaced))?;

        let mut images = Quotient::variables(kept.len());
        for (place, &variable) in replaced.iter().enumerate() {
            let mut image = Quotient::constant(lattice.origin[place].clone());
            for (new, vector) in (kept.len()..).zip(&lattice.basis) {
                (image.numerator).add_multiple(
                    &Multivariate::variable(new),
                    CONSTANT,
                    &vector[place],
                );
            }
            images.insert(variable, image);
        }
        let names = (1..).map(|number| format!("t{number}"));
        let names = names.filter(|name| !self.variables.contains(name));
        let names =
            (kept.iter().map(|&v| self.variables[v].clone())).chain(names.take(ranges.len()));
        let on_lattice = self.with(
            &images,
            names.collect(),
            [ranges_of(&kept), ranges].concat(),
        );

        // A substitution keeps the other variables, with their conditions and symmetries, which is worth a factor.
        let is_better = |lattice: &State, substituted: &State| {
            let mut rest = substituted.clone();
            while let Some(next) = rest.after_substitution(1) {
                rest = next;
            }
            rest.lift.iter().any(|old| !old.denominator.is_one())
                || volume_bits(&lattice.region) + 2 < volume_bits(&rest.region)
        };
        Some(match (on_lattice, substituted) {
            (Some(lattice), Some(other)) if !is_better(&lattice, &other) => Some(other),
            (lattice, other) => lattice.or(other),
        })
    }

    /// What the ranges of the question in `region`, and its conditions, ask of the new variables.
    fn requirements(
        &self,
        asked: &Instance,
        region: &[Interval],
    ) -> Vec<(Requirement, Option<Multivariate>)> {
        let mut all = Vec::new();
        for (old, range) in self.lift.iter().zip(region) {
            let end = |end: &End| end.finite().cloned().map(Quotient::constant);
            let above = end(&range.low).and_then(|low| old.plus(&low, true));
            let below = end(&range.high).and_then(|high| high.plus(old, true));
            for Quotient { numerator, .. } in above.into_iter().chain(below) {
                all.push((
                    Requirement::Nonnegative(Terms::new(&numerator)),
                    Some(numerator),
                ));
            }
        }
        for (place, condition) in asked.conditions.iter().enumerate() {
            all.push(match (condition, difference(condition, &self.lift)) {
                // It is among the equations.
                (Condition::Compare(_, Relation::Equal, _), Some(_)) => continue,
                (Condition::Compare(_, Relation::AtMost, _), Some(excess)) => {
                    (Requirement::Nonnegative(Terms::new(&excess)), Some(excess))
                }
                (Condition::Compare(_, Relation::Less, _), Some(mut excess)) => {
                    let requirement = Requirement::Positive(Terms::new(&excess));
                    excess.add_multiple(&Quotient::constant(-1).numerator, CONSTANT, &1.into());
                    (requirement, Some(excess))
                }
                _ => (Requirement::Asked(place), None),
            });
        }
        all
    }

    /// `None` if it cannot be searched safely.
    fn finished(&self, asked: &Instance, old_region: &[Interval]) -> Option<Change> {
        if self.variables.is_empty() {
            let values = self
                .lift
                .iter()
                .map(|old| old.integer_at(&[]).map(Interval::point));
            let point = values
                .collect::<Option<Vec<_>>>()
                .unwrap_or_else(|| old_region.to_vec());
            asked.require_short_values(&point).ok()?;
            return Some(only_tuple(&self.lift));
        }
        self.is_within_limits().then_some(())?;
        let (count, system) = (
            self.variables.len(),
            System::of(&self.variables, &self.equations),
        );
        let mut requirements = self.requirements(asked, old_region);
        let conditions =
            (requirements.iter()).map(|own| own.0.read(count, &asked.conditions, &self.lift));
        let conditions: Vec<_> = conditions.collect::<Option<_>>()?;
        let Some(narrow) = confined(&system, &conditions, self.region.clone()) else {
            return Some(without_solutions(asked));
        };
        let signs = narrow.iter().map(outer_ends);
        let signs = Vec::from_iter(signs.map(|(low, high)| (low.clamp(-1, 0), high.clamp(0, 1))));
        let region = with_fewest_orbits(&system, &Group::new(&system, &signs).ok()?, &narrow);
        let is_implied = |excess: &Multivariate| enclose(excess, &region).low >= End::at(0);
        requirements.retain(|(_, excess)| !excess.as_ref().is_some_and(is_implied));

        // Then a common factor of the new variables divides the old ones.
        let keeps_factors =
            |old: &Quotient| old.denominator.is_one() && !old.numerator.0.contains_key(&CONSTANT);
        let change = Change {
            variables: self.variables.clone(),
            equations: self.equations.iter().map(Terms::new).collect(),
            bounds: Bounds::new(&region, divisors(&system)),
            conditions: requirements.into_iter().map(|own| own.0).collect(),
            primitive: asked.rules.primitive && self.lift.iter().all(keeps_factors),
            lift: stored(&self.lift),
        };
        let searched = change.rewrite(asked)?.instance;
        (searched.group.order() <= MOST_SYMMETRIES
            && searched.require_short_values(&region).is_ok()
            && self.has_short_lifts(asked, old_region, &region))
        .then_some(change)
    }

    /// Whether the formulas of the question have a value at each lift that lies in its box.
    fn has_short_lifts(&self, asked: &Instance, old: &[Interval], new: &[Interval]) -> bool {
        let far = BigInt::one() << BITS_IF_OPEN;
        let finite = |range: &Interval| match range.ends() {
            Some(_) => range.clone(),
            None => Interval::between(-&far, far.clone()),
        };
        let new = Vec::from_iter(new.iter().map(finite));
        let lifted = self.lift.iter().zip(old);
        let lifted = lifted.map(|(value, range)| value.enclose(&new)?.intersection(range));
        (lifted.collect::<Option<Vec<_>>>())
            .is_none_or(|own| asked.require_short_values(&own).is_ok())
    }
}
