//! Clears the denominators of a rational question, which leaves one in integers. docs/methods/rationals.md has the proofs.
//!
//! Each variable keeps its place, and becomes a numerator. The bounded ones share a new variable q as their
//! denominator. A free one is a root of an equation, whose coefficients tell its denominator: y² = x⁵ + 1 has y = t/q³.
//!
//! Stored pages are those of the search that this file makes, so any change to it needs a new definition of pages.

use std::sync::Arc;

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{One, Signed};

use super::dividing::Division;
use super::stored::{compared_with_zero, number};
use crate::equation::{Condition, Formula, Function, MAX_DEGREE, Relation, System};
use crate::math::{
    CONSTANT, End, Exponents, Factorer, Interval, MAX_VARIABLES, Multivariate, primes_up_to,
};
use crate::problem::bounds::region::Region;
use crate::problem::fractions::Fractions;
use crate::problem::instance::{Instance, Rules};
use crate::problem::rules::LeftOut;
use crate::problem::symmetry::group::Group;
use crate::{Error, Result};

/// Up to this product of the primes that may have an odd exponent in q, its squarefree part is a variable.
const MOST_RADICAL: u64 = 1000;
/// The primes that are taken out of a constant denominator, where the equation shows that it can do without them.
const LAST_PRIME: u64 = 100;
/// Of terms in one product.
const MOST_PRODUCTS: usize = 1_000_000;

/// A monomial in the new variables, which are positive, times a polynomial.
#[derive(Clone)]
struct Denominator {
    monomial: Exponents,
    factor: Multivariate,
}

impl Denominator {
    fn of(monomial: Exponents) -> Denominator {
        let factor = constant(1);
        Denominator { monomial, factor }
    }

    fn expanded(&self) -> Multivariate {
        self.factor
            .times(&Multivariate::monomial(self.monomial, 1.into()))
    }

    /// A constant factor is positive, and any other may be 0.
    fn is_positive(&self) -> bool {
        self.factor.degree() == 0
    }
}

fn constant(value: impl Into<BigInt>) -> Multivariate {
    Multivariate::monomial(CONSTANT, value.into())
}

fn too_large() -> Error {
    Error::Usage(format!(
        "without its denominators this question has too many terms, or a degree above {MAX_DEGREE}; \
         give `any` to fewer variables, or clear the denominators by hand"
    ))
}

fn times_power(product: Multivariate, base: &Multivariate, exponent: u8) -> Result<Multivariate> {
    (0..exponent).try_fold(product, |product, _| {
        let fits = product.degree() + base.degree() <= MAX_DEGREE
            && product.0.len() * base.0.len() <= MOST_PRODUCTS;
        fits.then(|| product.times(base)).ok_or_else(too_large)
    })
}

/// The polynomial at xᵢ/Dᵢ, times a product of the Dᵢ or their factors that makes it a polynomial again.
fn cleared(polynomial: &Multivariate, denominators: &[Denominator]) -> Result<Multivariate> {
    let weight = |exponents: &Exponents, new: usize| -> u32 {
        let each = denominators.iter().zip(exponents);
        each.map(|(own, &e)| u32::from(own.monomial[new]) * u32::from(e))
            .sum()
    };
    let monomials = || polynomial.0.keys();
    let heaviest: [u32; MAX_VARIABLES] =
        std::array::from_fn(|new| monomials().map(|own| weight(own, new)).max().unwrap_or(0));
    let degrees = Vec::from_iter((0..denominators.len()).map(|v| polynomial.degree_in(v)));
    let mut sum = Multivariate::default();
    for (exponents, coefficient) in &polynomial.0 {
        let raised: [u32; MAX_VARIABLES] =
            std::array::from_fn(|v| u32::from(exponents[v]) + heaviest[v] - weight(exponents, v));
        if raised.iter().sum::<u32>() > MAX_DEGREE {
            return Err(too_large());
        }
        let mut term = Multivariate::monomial(raised.map(|e| e as u8), coefficient.clone());
        for (v, own) in denominators.iter().enumerate() {
            term = times_power(term, &own.factor, degrees[v] - exponents[v])?;
        }
        sum.add_multiple(&term, CONSTANT, &BigInt::one());
    }
    Ok(sum)
}

/// For aₙyⁿ + … + a₀ = 0: a denominator D for which t = D·y is a root of a monic polynomial, and so an integer; and
/// that polynomial. D = aₙ would always do. The new variables begin at the place `first_new`.
fn made_monic(
    equation: &Multivariate,
    y: usize,
    first_new: usize,
) -> Result<(Denominator, Multivariate)> {
    let mut lower = equation.coefficients_in(y);
    let leading = lower.pop().expect("y is in the equation");
    let below_top = |i: usize| (lower.len() - i) as u8;
    let only_new = |e: Exponents| std::array::from_fn(|v| if v < first_new { 0 } else { e[v] });
    let top: Exponents = only_new(leading.common_monomial());
    let mut denominator = Denominator {
        monomial: CONSTANT,
        factor: leading.over_monomial(top),
    };
    for (i, coefficient) in lower.iter().enumerate().filter(|own| !own.1.0.is_empty()) {
        let common = coefficient.common_monomial();
        for (v, exponent) in denominator.monomial.iter_mut().enumerate() {
            *exponent = (*exponent).max(top[v].saturating_sub(common[v]).div_ceil(below_top(i)));
        }
    }
    // The coefficient of tⁱ is aᵢ·Dⁿ⁻ⁱ/aₙ.
    let (mut divisor, mut spared) = (BigInt::one(), 1);
    if let Some(value) = denominator.factor.as_constant() {
        let is_enough = |least: &BigInt| {
            let each = lower.iter().enumerate();
            (each.clone())
                .all(|(i, a)| (a.content() * least.pow(below_top(i).into())).is_multiple_of(&value))
        };
        let mut least = value.abs();
        for prime in primes_up_to(LAST_PRIME).map(BigInt::from) {
            while least.is_multiple_of(&prime) && is_enough(&(&least / &prime)) {
                least /= &prime;
            }
        }
        (denominator.factor, divisor, spared) = (constant(least), value, 0);
    }
    let power_of_y = |i: usize| std::array::from_fn(|v| if v == y { i as u8 } else { 0 });
    let mut monic = Multivariate::monomial(power_of_y(lower.len()), BigInt::one());
    for (i, coefficient) in lower.iter().enumerate() {
        let mut term = Multivariate::default();
        for (exponents, value) in &coefficient.0 {
            let raised: [u32; MAX_VARIABLES] = std::array::from_fn(|v| {
                let added = u32::from(denominator.monomial[v]) * u32::from(below_top(i));
                u32::from(exponents[v]) + added - u32::from(top[v])
            });
            if raised.iter().sum::<u32>() + i as u32 > MAX_DEGREE {
                return Err(too_large());
            }
            term.0.insert(raised.map(|e| e as u8), value.clone());
        }
        let mut term = times_power(term, &denominator.factor, below_top(i) - spared)?;
        term.0.values_mut().for_each(|value| *value /= &divisor);
        monic.add_multiple(&term, power_of_y(i), &BigInt::one());
    }
    match monic.degree() <= MAX_DEGREE {
        true => Ok((denominator, monic)),
        false => Err(too_large()),
    }
}

/// For a·y² + h(x)·y = c·xᵈ + …, with d odd and above twice the degree of h: the primes of ac. Any other prime has an
/// even exponent in the denominator of x, since the two leading terms must cancel.
fn primes_of_odd_exponent(equation: &Multivariate, x: usize, y: usize) -> Option<Vec<BigUint>> {
    let [f, h, a] = &equation.coefficients_in(y)[..] else {
        return None;
    };
    (f.degree() % 2 == 1 && 2 * h.degree() < f.degree()).then_some(())?;
    let product = a.as_constant()? * f.coefficients_in(x).last()?.as_constant()?;
    let factors =
        (product.bits() <= 64).then(|| Factorer::new(&|| false).factors(product.magnitude()))?;
    Some(Vec::from_iter(
        factors.ok()?.into_iter().map(|(prime, _)| prime),
    ))
}

/// The question in integers, while it is being put together.
struct Clearing<'a> {
    asked: &'a Fractions,
    /// The limit on the common height.
    height: Option<BigInt>,
    names: Vec<String>,
    ranges: Vec<Interval>,
    conditions: Vec<Condition>,
    denominators: Vec<Denominator>,
    /// The denominator of the bounded variables.
    q: Exponents,
}

impl Clearing<'_> {
    fn new_variable(&mut self, name: &str, most: Option<BigInt>) -> usize {
        self.names.push(name.into());
        let most = most.map_or(End::Infinity, |most| End::At(most.max(BigInt::one())));
        self.ranges.push(Interval::new(End::at(1), most));
        self.names.len() - 1
    }

    /// Requires 0 ≤ `polynomial`, or another relation.
    fn require(&mut self, relation: Relation, polynomial: Multivariate) {
        self.conditions
            .push(compared_with_zero(relation, polynomial));
    }

    /// Requires factor·monomial ≤ height.
    fn limit(&mut self, monomial: Exponents, factor: i8) {
        if let Some(height) = &self.height {
            let mut room = constant(height.clone());
            room.add_multiple(&constant(-factor), monomial, &BigInt::one());
            self.require(Relation::AtMost, room);
        }
    }

    /// Gives the bounded variables the denominator q, or b·s² if only these `primes` can have an odd exponent in it.
    fn share_denominator(&mut self, bounded: &[usize], primes: Option<Vec<BigUint>>) {
        let radical = primes
            .as_ref()
            .map(|primes| BigInt::from(primes.iter().product::<BigUint>()));
        let first_new = self.names.len();
        match radical.filter(|radical| *radical <= MOST_RADICAL.into()) {
            Some(radical) => {
                let s = self.new_variable(
                    "the root of the denominator",
                    self.height.as_ref().map(BigInt::sqrt),
                );
                self.q[s] = 2;
                if !radical.is_one() {
                    let b = self.new_variable(
                        "the squarefree part of the denominator",
                        Some(radical.clone()),
                    );
                    self.q[b] = 1;
                    self.conditions
                        .push(Condition::Multiple(number(&radical), Formula::Variable(b)));
                    self.limit(self.q, 1);
                }
            }
            None => {
                let q = self.new_variable("the denominator", self.height.clone());
                self.q[q] = 1;
                if let Some((primes, height)) = primes.zip(self.height.as_ref()) {
                    let most_power = |p: &BigUint| p.pow((height.bits() / (p.bits() - 1)) as u32);
                    let powers = number(&primes.iter().map(most_power).product::<BigUint>().into());
                    let part = Formula::Call(Function::Gcd, vec![Formula::Variable(q), powers]);
                    let rest = Formula::Product(vec![(false, Formula::Variable(q)), (true, part)]);
                    self.conditions.push(Condition::Square(rest));
                }
            }
        }
        // A homogeneous search has a rule for this.
        for new in (first_new..self.names.len()).filter(|_| bounded.len() < first_new) {
            let all = bounded.iter().chain([&new]).map(|&v| Formula::Variable(v));
            let gcd = Formula::Call(Function::Gcd, all.collect());
            self.conditions
                .push(Condition::Compare(gcd, Relation::Equal, Formula::Small(1)));
        }
        for &variable in bounded {
            self.denominators[variable] = Denominator::of(self.q);
            let reach = self
                .height
                .as_ref()
                .map(|height| Interval::between(-height, height.clone()));
            self.ranges[variable] = reach.unwrap_or(self.ranges[variable].clone());
        }
    }

    /// Finds the denominators of the variables in `unknown`, one bit each, and returns the equations.
    fn solve_for(&mut self, mut unknown: u32) -> Result<Vec<Multivariate>> {
        let (count, equations) = (self.denominators.len(), self.asked.system.equations());
        let mut left = Vec::from_iter(
            equations
                .iter()
                .map(|own| Multivariate::from_terms(own.terms())),
        );
        let mut done = Vec::new();
        while unknown != 0 {
            let mut choices = Vec::new();
            for (place, equation) in left.iter().enumerate() {
                if let bit @ 1.. = equation.variable_bits() & unknown
                    && bit.is_power_of_two()
                {
                    let y = bit.ilog2() as usize;
                    choices.push((
                        place,
                        y,
                        made_monic(&cleared(equation, &self.denominators)?, y, count)?,
                    ));
                }
            }
            let best = choices
                .into_iter()
                .min_by_key(|(.., (own, _))| !own.is_positive());
            let Some((place, y, (denominator, monic))) = best else {
                let name = &self.asked.system.variables()[unknown.trailing_zeros() as usize];
                return Err(Error::Usage(format!(
                    "{name} is rational and has an open range, but no equation gives it from the other variables; \
                     drop its range, so that the bound limits its height"
                )));
            };
            left.remove(place);
            done.push(monic);
            (self.denominators[y], unknown) = (denominator, unknown ^ 1 << y);
        }
        for equation in &left {
            done.push(cleared(equation, &self.denominators)?);
        }
        Ok(done)
    }

    /// The ranges and conditions of the question are checked after the lift. Here they only save work.
    fn narrow(&mut self) -> Result<()> {
        let (region, count) = (&self.asked.region, self.denominators.len());
        for v in (0..count).filter(|&v| region.is_under_bound(v) && !region.is_rational(v)) {
            let q = self.q;
            for sign in [1, -1].into_iter().filter(|_| q != CONSTANT) {
                self.limit(std::array::from_fn(|w| q[w] + u8::from(w == v)), sign);
            }
        }
        let mut conditions = self.asked.conditions.clone();
        for v in (0..count).filter(|&v| region.is_rational(v)) {
            let relation = match region.is_positive(v) {
                true => Relation::Less,
                false => Relation::AtMost,
            };
            let is_bound = |end: &&BigInt| Some(&end.abs()) == region.rationals.bound.as_ref();
            let [low, high] = [&region.exact[v].low, &region.exact[v].high]
                .map(|end| end.finite().filter(|end| !is_bound(end)).map(number));
            let variable = || Formula::Variable(v);
            conditions.extend(low.map(|low| Condition::Compare(low, relation, variable())));
            conditions
                .extend(high.map(|high| Condition::Compare(variable(), Relation::AtMost, high)));
        }
        for condition in conditions {
            let variables = (0..count).filter(|v| condition.variables() >> v & 1 == 1);
            if variables.clone().all(|v| !region.is_rational(v)) {
                self.conditions.push(condition);
            } else if variables
                .clone()
                .all(|v| self.denominators[v].is_positive())
                && let Condition::Compare(left, relation, right) = condition
                && let Some(gaps) = Condition::Compare(left, Relation::AtMost, right).inequalities()
                && (gaps.len() == 1 || matches!(relation, Relation::Less | Relation::AtMost))
            {
                for gap in gaps {
                    self.require(relation, cleared(&gap, &self.denominators)?);
                }
            }
        }
        Ok(())
    }
}

/// A question in integers whose solutions give all points of `asked` up to `height`, and the way back.
pub fn without_denominators(
    asked: &Arc<Fractions>,
    rules: Rules,
    height: Option<&BigInt>,
) -> Result<(Instance, Division)> {
    let limit = height
        .into_iter()
        .chain(&asked.region.rationals.bound)
        .min();
    let count = asked.system.variables().len();
    let rational = (0..count).filter(|&v| asked.region.is_rational(v));
    let (free, bounded): (Vec<usize>, Vec<usize>) =
        rational.partition(|&v| asked.region.is_free(v));
    // Equations that give every variable, as 6x² + 1 = 5x does, need no bound.
    if limit.is_none()
        && free.len() + bounded.len() == count
        && let Ok(solved) = with_these_bounded(asked, rules, None, &[])
    {
        return Ok(solved);
    }
    with_these_bounded(asked, rules, height, &bounded)
}

fn with_these_bounded(
    asked: &Arc<Fractions>,
    rules: Rules,
    height: Option<&BigInt>,
    bounded: &[usize],
) -> Result<(Instance, Division)> {
    let (region, names) = (&asked.region, asked.system.variables());
    let count = names.len();
    let whole = Interval::new(End::MinusInfinity, End::Infinity);
    let cube = height.map_or(whole.clone(), |height| {
        Interval::between(-height, height.clone())
    });
    let range = |v: usize| match &region.exact[v] {
        _ if region.is_rational(v) => whole.clone(),
        exact if region.is_free(v) => exact.clone(),
        // If no value is low enough, any one will do.
        exact => (exact.intersection(&cube))
            .unwrap_or(Interval::new(exact.low.clone(), exact.low.clone())),
    };
    let name = |v: usize| match region.is_rational(v) {
        true => format!("the numerator of {}", names[v]),
        false => names[v].clone(),
    };
    let mut clearing = Clearing {
        asked,
        height: height
            .into_iter()
            .chain(&region.rationals.bound)
            .min()
            .cloned(),
        names: (0..count).map(name).collect(),
        ranges: (0..count).map(range).collect(),
        conditions: Vec::new(),
        denominators: vec![Denominator::of(CONSTANT); count],
        q: CONSTANT,
    };
    let bits = |test: &dyn Fn(usize) -> bool| (0..count).filter(|&v| test(v)).map(|v| 1 << v).sum();
    let solved: u32 = bits(&|v| region.is_rational(v) && !bounded.contains(&v));
    let primes = match (asked.system.equations(), bounded) {
        ([only], &[x]) if count == 2 && solved != 0 => {
            primes_of_odd_exponent(&Multivariate::from_terms(only.terms()), x, 1 - x)
        }
        _ => None,
    };
    if !bounded.is_empty() {
        clearing.share_denominator(bounded, primes);
    }
    let equations = clearing.solve_for(solved)?;
    clearing.narrow()?;
    let Clearing {
        names,
        ranges,
        mut conditions,
        denominators,
        ..
    } = clearing;
    let system = System::of(&names, &equations);
    // Only 0 = 0 has no degree.
    if bounded.len() == count && !system.is_homogeneous() {
        let gcd = Formula::Call(Function::Gcd, (0..=count).map(Formula::Variable).collect());
        conditions.push(Condition::Compare(gcd, Relation::Equal, Formula::Small(1)));
    }
    let integral = Region::new(ranges, solved | bits(&|v| region.is_free(v)));
    let instance = Instance {
        formulas: Vec::new(),
        group: Arc::new(Group::new(&system, &integral.shape)?),
        asked: Arc::new(integral),
        rules: Rules {
            primitive: !bounded.is_empty() && system.is_homogeneous(),
            left_out: LeftOut::NONE,
            ..rules
        },
        system,
        conditions: conditions.clone(),
        shown: Vec::new(),
        sort: None,
        fractions: None,
    };
    let denominators = denominators.iter().map(Denominator::expanded).collect();
    Ok((
        instance,
        Division::new(asked, denominators, conditions, count),
    ))
}
