//! The rules on primitive and trivial solutions, and what they are if a plan leaves them unsaid.
//!
//! A default must not hide the answer. So it leaves a solution out only if a listed row stands for it, or if
//! its terms cancel in pairs in a sum of like powers, as in 1³ + 2³ = 2³ + 1³.

use num_bigint::BigInt;
use num_traits::Zero;

use super::bounds::conditions::by_conditions;
use super::{Domain, SearchSpec, Trivial};
use crate::equation::{Condition, Equation, Formula, PartValues, System};
use crate::math::cancelling_bases;

/// The solutions that one search leaves out as trivial. The constant counts as a part.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct LeftOut {
    /// Those of a homogeneous system in three or more variables in which at most two are not 0.
    pub two_nonzero: bool,
    /// Those whose non-zero parts all cancel in two or more pairs.
    pub pairs: bool,
    /// Those in which some of the non-zero parts, but not all, add up to 0. This includes `pairs`.
    pub subsums: bool,
}

/// What a tuple must satisfy at one value of the parameters, before the rules.
#[derive(Debug, Clone)]
pub struct Constraints {
    pub system: System,
    /// Each must be 0.
    pub formulas: Vec<Formula>,
    pub conditions: Vec<Condition>,
    /// There is an equation, and no formula. Only then do the rules apply.
    pub is_polynomial: bool,
}

impl LeftOut {
    pub const NONE: LeftOut = LeftOut {
        two_nonzero: false,
        pairs: false,
        subsums: false,
    };

    pub fn has_any(&self) -> bool {
        *self != LeftOut::NONE
    }

    /// Whether it has the solution with these values, whose `parts` are given.
    pub fn has(&self, values: &[BigInt], parts: &mut PartValues) -> bool {
        self.two_nonzero && values.iter().filter(|value| !value.is_zero()).count() <= 2
            || match self.subsums {
                true => parts.have_vanishing_subsum(),
                false => self.pairs && parts.cancel_in_pairs(),
            }
    }

    pub fn new(trivial: Trivial, domain: Domain, system: &System) -> LeftOut {
        let may_have_zeros = system.is_homogeneous() && system.variables().len() >= 3;
        match trivial {
            Trivial::Reported(are_reported) => LeftOut {
                two_nonzero: !are_reported && may_have_zeros,
                pairs: !are_reported,
                subsums: !are_reported,
            },
            Trivial::Unpaired => LeftOut {
                two_nonzero: may_have_zeros && domain != Domain::Nonnegative,
                pairs: true,
                // Of four parts, only two and two can add up to 0.
                subsums: coefficients(system).len() <= 4,
            },
        }
    }

    fn has_room(&self, system: &System) -> bool {
        self.two_nonzero || self.pairs && coefficients(system).len() >= 4
    }

    /// Whether a solution in this box may be left out. It errs towards yes.
    pub fn may_apply(
        &self,
        system: &System,
        conditions: &[Condition],
        asked: &[(i128, i128)],
        primitive: bool,
    ) -> bool {
        let coefficients = coefficients(system);
        if !self.has_room(system) {
            return false;
        }
        let Some(mut ranges) = by_conditions(asked.to_vec(), conditions) else {
            return false;
        };
        let Some(degrees) = like_powers(system) else {
            let joined = system.joined(&vec![(0, 0); asked.len()]);
            let parts = joined.parts().len() + usize::from(!joined.constant().is_zero());
            return self.two_nonzero || parts >= 4;
        };
        // The constant is a multiple of 1ⁿ.
        ranges.push((1, 1));
        let may_vanish = |term: usize| {
            (ranges[term].0..=ranges[term].1).contains(&0)
                || coefficients[term].iter().all(Zero::is_zero)
        };
        let has_sign = |term: usize, is_negative: bool| match is_negative {
            true => ranges[term].0 < 0,
            false => ranges[term].1 > 0,
        };
        let may_cancel = |a: usize, b: usize| {
            (degrees.iter().zip(&coefficients[a]).zip(&coefficients[b])).all(
                |((&degree, of_a), of_b)| {
                    let may_be_opposite = |is_negative: bool| {
                        let is_opposite = (*of_a < BigInt::ZERO) != (*of_b < BigInt::ZERO);
                        has_sign(a, is_negative) && has_sign(b, is_negative == is_opposite)
                    };
                    of_a.is_zero() && of_b.is_zero()
                        || cancelling_bases(of_a, of_b, degree).is_some()
                            && (degree % 2 == 0 || [false, true].into_iter().any(may_be_opposite))
                },
            )
        };
        if self.subsums && coefficients.len() > 4 {
            // Each of the two sums that vanish needs a positive and a negative term.
            let with_sign = |is_negative: bool| {
                let may_have = |term: &usize| {
                    let power_is_negative = is_negative != (coefficients[*term][0] < BigInt::ZERO);
                    match degrees[..] {
                        [even] if even % 2 == 0 => !power_is_negative,
                        [_] => has_sign(*term, power_is_negative),
                        _ => true,
                    }
                };
                (0..coefficients.len()).filter(may_have).count()
            };
            if with_sign(false).min(with_sign(true)) >= 2 {
                return true;
            }
        }
        let has_idle_variable = coefficients.iter().any(|c| c.iter().all(Zero::is_zero));
        let least_pairs = match self.two_nonzero {
            true => usize::from(primitive && !has_idle_variable),
            false => 2,
        };
        let terms = Vec::from_iter(0..coefficients.len());
        may_pair_off(&terms, least_pairs, &may_vanish, &may_cancel)
    }
}

/// Whether the terms can fall into at least so many pairs that cancel, and others that are 0.
fn may_pair_off(
    terms: &[usize],
    least_pairs: usize,
    may_vanish: &impl Fn(usize) -> bool,
    may_cancel: &impl Fn(usize, usize) -> bool,
) -> bool {
    let Some((&first, rest)) = terms.split_first() else {
        return least_pairs == 0;
    };
    let pairs_with = |&partner: &usize| {
        let others = Vec::from_iter(rest.iter().copied().filter(|&term| term != partner));
        let least_pairs = least_pairs.saturating_sub(1);
        may_cancel(first, partner) && may_pair_off(&others, least_pairs, may_vanish, may_cancel)
    };
    rest.iter().any(pairs_with)
        || may_vanish(first) && may_pair_off(rest, least_pairs, may_vanish, may_cancel)
}

/// For each variable, and for the constant if there is one, the sum of its coefficients in each equation.
fn coefficients(system: &System) -> Vec<Vec<BigInt>> {
    let of_term = |variable: Option<usize>| {
        let coefficient = |equation: &Equation| {
            let own = (equation.terms().iter()).filter(|term| term.variables().next() == variable);
            own.map(|term| &term.coefficient).sum()
        };
        Vec::from_iter(system.equations().iter().map(coefficient))
    };
    let constant = Some(of_term(None)).filter(|of_term| !of_term.iter().all(BigInt::is_zero));
    let variables = (0..system.variables().len()).map(|variable| of_term(Some(variable)));
    variables.chain(constant).collect()
}

/// The n of each equation, if each is a sum of terms c·xⁿ and perhaps a constant.
fn like_powers(system: &System) -> Option<Vec<u32>> {
    let degree_of = |equation: &Equation| {
        let mut terms = (equation.terms().iter()).filter(|term| term.degree() > 0);
        let degree = terms.clone().next().map_or(1, |term| term.degree());
        (terms.all(|term| term.degree() == degree && term.variables().count() == 1))
            .then_some(degree)
    };
    system.equations().iter().map(degree_of).collect()
}

impl Constraints {
    pub fn has_primitive_rule(&self) -> bool {
        self.is_polynomial && self.system.is_homogeneous()
    }

    /// Whether all positive multiples of a rational solution are solutions.
    pub fn is_homogeneous(&self) -> bool {
        self.has_primitive_rule() && self.conditions.iter().all(Condition::is_homogeneous)
    }

    /// Whether dividing a solution by its gcd surely gives a solution of the same question.
    fn survives_division(&self, asked: &[(i128, i128)]) -> bool {
        let has_gcd_one = |condition: &Condition| condition.coprime_variables().is_some();
        self.has_primitive_rule()
            && (self.conditions.iter().any(has_gcd_one)
                || asked.iter().all(|&(low, high)| low <= 1 && high >= -1)
                    && self.conditions.iter().all(Condition::survives_division))
    }
}

/// The rules of `spec`, with a default for each that it leaves unsaid. A rule is on only if that is right for
/// the constraints `of_each_value`, and the one on trivial solutions only if some has enough terms for it. It is on
/// even if the box has no trivial solution, since some engines search the whole cube around the box.
pub fn settled_rules(
    spec: &SearchSpec,
    asked: &[(i128, i128)],
    mut of_each_value: impl Iterator<Item = Constraints>,
) -> (bool, Trivial) {
    let (mut survives, mut are_like_powers) = (spec.primitive.is_none(), spec.trivial.is_none());
    let (mut has_room, mut is_whole_rule) = (false, true);
    while let Some(constraints) = (survives || are_like_powers)
        .then(|| of_each_value.next())
        .flatten()
    {
        let system = &constraints.system;
        survives = survives && constraints.survives_division(asked);
        are_like_powers = are_like_powers
            && constraints.is_polynomial
            && like_powers(system).is_some_and(|degrees| degrees.iter().any(|&n| n >= 2));
        if are_like_powers {
            let left_out = LeftOut::new(Trivial::Unpaired, spec.domain, system);
            is_whole_rule &=
                left_out == LeftOut::new(Trivial::Reported(false), spec.domain, system);
            has_room |= left_out.has_room(system);
        }
    }
    let default = match are_like_powers && has_room {
        false => Trivial::Reported(true),
        true if is_whole_rule => Trivial::Reported(false),
        true => Trivial::Unpaired,
    };
    (
        spec.primitive.unwrap_or(survives),
        spec.trivial.unwrap_or(default),
    )
}
