//! What is left of a search once some variables are fixed, and the best step from there.

use num_bigint::{BigInt, BigUint};
use num_traits::ToPrimitive;

use super::cost;
use super::scope::Scope;
use crate::engine::Stage;
use crate::math::fibre::{Effort, Fibre};
use crate::math::{
    CONSTANT, Factorer, Interval, MAX_VARIABLES, Multivariate, factoring_nanos, integer_roots_in,
};
use crate::problem::{Search, bits_in};

/// A range of so few values is not worth narrowing, nor a factoring.
const FEW_VALUES: f64 = 8.0;
/// If the open variables can all be 2 to this power in size, no cases are made.
const MOST_CASE_BITS: u32 = 60;

/// Values for some of the variables.
#[derive(Debug, Clone)]
pub struct Prefix {
    /// With the values put in. Those that have become 0 = 0 are left out.
    pub equations: Vec<Multivariate>,
    /// That of a fixed variable is its value.
    pub ranges: Vec<Interval>,
    /// One bit for each variable without a value.
    pub unfixed: u32,
}

#[expect(
    clippy::large_enum_variant,
    reason = "it lives on the stack, and is made millions of times"
)]
pub enum Step {
    /// No solution has this prefix.
    Nothing,
    /// All variables are fixed.
    Done,
    /// An equation has only this variable left, and these are its roots.
    Roots(usize, Vec<BigInt>),
    Curve(Curve),
    /// The variable divides all terms of an equation but this constant.
    Divisors(usize, BigUint),
    Each(usize),
    /// The open variables cannot all be large, so the range of this one is taken in these pieces.
    Cases(usize, Vec<Interval>),
    /// Nothing confines the variables that are left.
    Open,
}

/// An equation that has two variables left, and is of a known kind.
pub struct Curve {
    pub pair: [usize; 2],
    pub fibre: Fibre,
    pub effort: Effort,
    /// Whether its points are whole solutions.
    pub is_last: bool,
}

/// When to take a curve or the divisors of a constant, and not each value of a variable.
#[derive(Clone, Copy)]
pub enum Shortcuts {
    Never,
    IfCheaper,
    /// Whenever no more bits have to be factored.
    UpTo(u64),
}

/// What chooses the steps.
#[derive(Clone, Copy)]
pub struct Guide<'a> {
    pub scope: &'a Scope,
    pub order: &'a [usize],
    /// The numbers to factor are mostly products of the values of a prefix and of the coefficients.
    pub is_smooth: bool,
}

/// The primes of those numbers that are quickly factored, each once.
pub fn primes_of<'a>(numbers: impl Iterator<Item = &'a BigInt>) -> Vec<BigUint> {
    let (mut factorer, mut primes) = (Factorer::new(&|| false), Vec::new());
    for number in numbers.filter(|number| (2..=64).contains(&number.bits())) {
        let factors = factorer.factors(number.magnitude()).into_iter().flatten();
        primes.extend(factors.map(|(prime, _)| prime));
    }
    primes.sort_unstable();
    primes.dedup();
    primes
}

impl Prefix {
    pub fn empty(search: &Search, scope: &Scope) -> Prefix {
        let equations = search
            .system()
            .equations()
            .iter()
            .filter(|e| !e.terms().is_empty());
        Prefix {
            equations: equations
                .map(|e| Multivariate::from_terms(e.terms()))
                .collect(),
            ranges: scope.ranges.clone(),
            unfixed: (1 << scope.ranges.len()) - 1,
        }
    }

    pub fn length(&self, variable: usize) -> f64 {
        let Interval { low, high } = &self.ranges[variable];
        let length = |(low, high): (&BigInt, &BigInt)| {
            (high - low + 1u8).to_f64().map(|length| length.min(1e300))
        };
        (low.finite().zip(high.finite()).and_then(length)).unwrap_or(f64::INFINITY)
    }

    pub fn terms(&self) -> f64 {
        self.equations.iter().map(|e| e.0.len()).sum::<usize>() as f64
    }

    /// Of one value of a variable, without the steps after it.
    pub fn value_cost(&self) -> f64 {
        cost::VALUE.get() + self.terms() * cost::TERM.get()
    }

    /// Of the roots of the equation in this variable alone. Only a quadratic and a pure power need no bisection.
    pub fn roots_cost(&self, variable: usize) -> f64 {
        let alone = self.equations_in(1).next();
        let (degree, terms) = alone.map_or((1, 0), |(_, own)| (own.degree(), own.0.len()));
        let halvings = match degree > 2 && terms > 2 {
            true => (self.length(variable) + 1.0).log2().min(64.0),
            false => 0.0,
        };
        f64::from(degree) * (cost::ROOTS.get() + f64::from(degree) * halvings * cost::HALVING.get())
    }

    pub fn solution_cost(&self) -> f64 {
        self.ranges.len() as f64 * cost::SOLUTION.get()
    }

    /// Those of the fixed variables.
    pub fn values(&self) -> impl Iterator<Item = &BigInt> {
        let fixed = (0..self.ranges.len()).filter(|variable| self.unfixed >> variable & 1 == 0);
        fixed.filter_map(|variable| self.ranges[variable].low.finite())
    }

    /// The values so far; anything for the other variables.
    pub fn tuple(&self) -> Vec<BigInt> {
        Vec::from_iter(
            self.ranges
                .iter()
                .map(|range| range.low.finite().cloned().unwrap_or_default()),
        )
    }

    pub fn within(&self, variable: usize, range: Interval) -> Prefix {
        let mut narrower = self.clone();
        narrower.ranges[variable] = range;
        narrower
    }

    /// With more values; `None` if a condition on the fixed variables fails.
    pub fn extended(&self, scope: &Scope, values: &[(usize, &BigInt)]) -> Option<Prefix> {
        let (mut ranges, mut added) = (self.ranges.clone(), 0);
        for &(variable, value) in values {
            ranges[variable] = Interval::point(value.clone());
            added |= 1 << variable;
        }
        let (unfixed, mut small) = (self.unfixed & !added, [0; MAX_VARIABLES]);
        for (variables, condition) in &scope.conditions {
            let read = |v: usize| {
                let value = ranges[v]
                    .low
                    .finite()
                    .and_then(BigInt::to_i128)
                    .filter(|&x| x != i128::MIN);
                value.map(|value| small[v] = value).is_some()
            };
            if variables & added != 0 && variables & unfixed == 0 && bits_in(*variables).all(read) {
                condition.holds(&small).then_some(())?;
            }
        }
        let put_in = |equation: &Multivariate| {
            let (first, value) = values[0];
            let equation = equation.with_value(first, value);
            (values[1..].iter()).fold(equation, |equation, &(v, value)| {
                equation.with_value(v, value)
            })
        };
        let equations = self
            .equations
            .iter()
            .map(put_in)
            .filter(|e| !e.0.is_empty());
        (!Stage::Values.is_broken()).then(|| Prefix {
            equations: equations.collect(),
            ranges,
            unfixed,
        })
    }

    /// The equations that have so many variables, each with their bits.
    fn equations_in(&self, count: u32) -> impl Iterator<Item = (u32, &Multivariate)> {
        let all = self.equations.iter().map(|e| (e.variable_bits(), e));
        all.filter(move |(variables, _)| variables.count_ones() == count)
    }

    fn shortest(&self, variables: u32) -> Option<usize> {
        bits_in(variables).min_by(|&a, &b| self.length(a).total_cmp(&self.length(b)))
    }
}

impl<'a> Guide<'a> {
    pub fn new(scope: &'a Scope, order: &'a [usize], start: &Prefix) -> Guide<'a> {
        // In 1/x + 1/y + 1/z = 4/n, with no term free of y and z, the number is the product of their coefficients.
        let is_smooth = matches!(&start.equations[..], [equation] if order.len() > 2 && {
            let occurring = equation.variable_bits();
            let pair = order.iter().rev().filter(|&v| occurring >> v & 1 == 1).take(2);
            let free = equation.0.keys().filter(|exponents| pair.clone().all(|&v| exponents[v] == 0));
            free.count() <= 1 && !equation.0.contains_key(&CONSTANT)
        });
        Guide {
            scope,
            order,
            is_smooth,
        }
    }

    /// Of the part of a number that has to be factored.
    pub fn hard_bits(&self, bits: u64) -> u64 {
        if self.is_smooth { bits / 2 } else { bits }
    }

    /// Without its points.
    pub fn cost_of(&self, effort: &Effort) -> f64 {
        cost::FIBRE.get() + effort.nanos + factoring_nanos(self.hard_bits(effort.factored_bits))
    }

    /// It narrows the ranges on the way.
    pub fn step(&self, prefix: &mut Prefix, shortcuts: Shortcuts) -> Step {
        self.step_unless_empty(prefix, shortcuts)
            .unwrap_or(Step::Nothing)
    }

    fn step_unless_empty(&self, prefix: &mut Prefix, shortcuts: Shortcuts) -> Option<Step> {
        prefix.equations_in(0).next().is_none().then_some(())?;
        if prefix.unfixed == 0 {
            return Some(Step::Done);
        }
        if let Some((variables, equation)) = prefix.equations_in(1).next() {
            let variable = variables.trailing_zeros() as usize;
            let mut coefficients = vec![BigInt::ZERO; equation.degree() as usize + 1];
            for (exponents, coefficient) in &equation.0 {
                coefficients[usize::from(exponents[variable])] = coefficient.clone();
            }
            let roots = integer_roots_in(&coefficients, &prefix.ranges[variable]);
            return (!Stage::Roots.is_broken()).then_some(Step::Roots(variable, roots));
        }
        (self.scope.narrower).by_lines(&prefix.equations, &mut prefix.ranges, prefix.unfixed)?;
        (!Stage::Region.is_broken()).then_some(())?;
        if let Some(curve) = self.best_curve(prefix, shortcuts)? {
            return Some(Step::Curve(curve));
        }
        // A curve leaves few points, so it comes before a variable that multiplies the work.
        let of_curves = prefix.equations_in(2).fold(0, |bits, (own, _)| bits | own);
        self.narrow(prefix, of_curves)?;
        let mut next = prefix
            .shortest(of_curves)
            .filter(|&v| prefix.length(v).is_finite());
        for &variable in self.order {
            if next.is_none() && (prefix.unfixed & !of_curves) >> variable & 1 == 1 {
                self.narrow(prefix, 1 << variable)?;
                next = prefix.length(variable).is_finite().then_some(variable);
            }
        }
        let length = next.map_or(f64::INFINITY, |next| prefix.length(next));
        let is_worth = |bits: u64| match shortcuts {
            Shortcuts::Never => false,
            Shortcuts::IfCheaper => {
                length > FEW_VALUES && factoring_nanos(bits) < length * prefix.value_cost() / 2.0
            }
            Shortcuts::UpTo(most) => bits <= most,
        };
        for &variable in next.iter().chain(self.order) {
            for equation in &prefix.equations {
                if let Some(constant) = equation.0.get(&CONSTANT)
                    && equation
                        .0
                        .keys()
                        .skip(1)
                        .all(|exponents| exponents[variable] > 0)
                    && is_worth(constant.bits())
                {
                    return Some(Step::Divisors(variable, constant.magnitude().clone()));
                }
            }
        }
        next.map(Step::Each).or_else(|| self.cases(prefix))
    }

    fn narrow(&self, prefix: &mut Prefix, variables: u32) -> Option<()> {
        let long = bits_in(variables).filter(|&variable| prefix.length(variable) > FEW_VALUES);
        match long.fold(0, |bits, variable| bits | 1 << variable) {
            0 => Some(()),
            long => (self.scope.narrower).by_sizes(&prefix.equations, &mut prefix.ranges, long),
        }
    }

    /// The cheapest curve that is worth solving, if there is one. The outer `None` says that there is no solution.
    fn best_curve(&self, prefix: &mut Prefix, shortcuts: Shortcuts) -> Option<Option<Curve>> {
        let mut best: Option<(f64, Curve)> = None;
        for place in 0..prefix.equations.len() {
            let (equation, variables) = (
                &prefix.equations[place],
                prefix.equations[place].variable_bits(),
            );
            if variables.count_ones() != 2 || matches!(shortcuts, Shortcuts::Never) {
                continue;
            }
            let pair = [variables.trailing_zeros(), variables.ilog2()].map(|v| v as usize);
            let terms = Vec::from_iter(
                equation
                    .0
                    .iter()
                    .map(|(own, c)| (pair.map(|v| own[v]), c.clone())),
            );
            let Some(fibre) = Fibre::recognise(&terms) else {
                continue;
            };
            let mut effort = fibre.effort(pair.map(|v| &prefix.ranges[v]));
            let factoring = factoring_nanos(self.hard_bits(effort.factored_bits));
            if factoring > 4.0 * prefix.terms() * cost::NARROWING.get() || effort.points > 1e4 {
                self.narrow(prefix, variables)?;
                effort = fibre.effort(pair.map(|v| &prefix.ranges[v]));
            }
            let length = prefix.length(pair[0]).min(prefix.length(pair[1]));
            let is_worth = match shortcuts {
                Shortcuts::UpTo(most) => effort.factored_bits <= most,
                _ => self.cost_of(&effort) <= length * (prefix.value_cost() + cost::ROOTS.get()),
            };
            let cost = self.cost_of(&effort) + effort.points * prefix.value_cost();
            if is_worth && best.as_ref().is_none_or(|best| cost < best.0) {
                let is_last = prefix.unfixed == variables && prefix.equations.len() == 1;
                best = Some((
                    cost,
                    Curve {
                        pair,
                        fibre,
                        effort,
                        is_last,
                    },
                ));
            }
        }
        Some(best.map(|best| best.1))
    }

    /// In 1/x + 2/y + 3/z = 1, one variable is below 8 in size. So x is, or else y or z are.
    fn cases(&self, prefix: &Prefix) -> Option<Step> {
        let occurring = prefix
            .equations
            .iter()
            .fold(0, |bits, e| bits | e.variable_bits());
        let is_too_large = |bits: &u32| self.cannot_all_be_large(prefix, occurring, 1 << bits);
        if !is_too_large(&MOST_CASE_BITS) {
            return Some(Step::Open);
        }
        let size = 1i64
            << (0..MOST_CASE_BITS)
                .find(is_too_large)
                .unwrap_or(MOST_CASE_BITS);
        let pieces = [
            Interval::between(1 - size, size - 1),
            Interval::at_least(size),
            Interval::at_most(-size),
        ];
        let variable =
            bits_in(occurring).find(|&v| pieces[0].intersection(&prefix.ranges[v]).is_some())?;
        let pieces = pieces
            .iter()
            .filter_map(|piece| piece.intersection(&prefix.ranges[variable]));
        Some(Step::Cases(variable, pieces.collect()))
    }

    fn cannot_all_be_large(&self, prefix: &Prefix, variables: u32, size: i64) -> bool {
        let Some(variable) = bits_in(variables).next() else {
            return (self.scope.narrower).is_empty(&prefix.equations, &mut prefix.ranges.clone());
        };
        let tails = [Interval::at_least(size), Interval::at_most(-size)].into_iter();
        let mut tails = tails.filter_map(|tail| tail.intersection(&prefix.ranges[variable]));
        tails.all(|tail| {
            self.cannot_all_be_large(
                &prefix.within(variable, tail),
                variables ^ 1 << variable,
                size,
            )
        })
    }
}
