//! Brings a question into the form c·n = f(x, y, z), by reading its parameter as one more variable, the last.

use std::sync::Arc;

use num_bigint::BigInt;
use num_rational::BigRational;

use super::packing::Packing;
use crate::Result;
use crate::crew::leave_if_dismissed;
use crate::equation::{Condition, Formula, Function, MAX_VARIABLES, Term};
use crate::math::Span;
use crate::problem::bounds::region::{Region, asked_region, interval_of, named_ranges};
use crate::problem::parameters::{Parameter, Value};
use crate::problem::texts::{Texts, usage};
use crate::problem::{Domain, EngineChoice, Integers, Search, SearchSpec};

pub const MOST_VALUES: u128 = 100_000_001;
/// A window has c cells for each value.
const MOST_SCALE: i64 = 1 << 16;
/// Of c·n, so that a few such numbers add up in 64 bits.
const MOST_SIZE: i128 = 1 << 60;

#[derive(Debug)]
pub struct Table {
    pub parameter: Parameter,
    /// The c of c·n; positive.
    pub scale: i64,
    pub f: Formula,
    pub packing: Packing,
    /// They add up to f.
    pub summands: Vec<Summand>,
    /// For each variable. They hold the solutions for all n, and may be open.
    pub ranges: Vec<(i128, i128)>,
    /// Those that have a variable. They, the columns and the key may have n too.
    pub conditions: Vec<Condition>,
    shown: Vec<Formula>,
    pub sort: Option<Formula>,
    on_parameter: Vec<Condition>,
    /// The value at which the equation has no constant term. Only there can it be homogeneous, or have more symmetries.
    pub special: Option<i64>,
}

#[derive(Debug, Clone)]
pub struct Summand {
    pub formula: Formula,
    pub monomial: Option<Monomial>,
}

#[derive(Debug, Clone, Copy)]
pub struct Monomial {
    pub coefficient: i64,
    pub exponents: [u32; MAX_VARIABLES],
}

impl Monomial {
    const ONE: Monomial = Monomial {
        coefficient: 1,
        exponents: [0; MAX_VARIABLES],
    };

    fn of(formula: &Formula) -> Option<Monomial> {
        let mut own = Monomial::ONE;
        match formula {
            Formula::Small(value) => own.coefficient = *value,
            Formula::Variable(variable) => own.exponents[*variable] = 1,
            Formula::Power(base, exponent) => {
                let Formula::Small(exponent @ 1..=100) = **exponent else {
                    return None;
                };
                let base = Monomial::of(base)?;
                own = (0..exponent).try_fold(own, |power, _| power.times(base))?;
            }
            Formula::Product(factors) => {
                for (divides, factor) in factors {
                    own = own.times(Monomial::of(factor).filter(|_| !divides)?)?;
                }
            }
            _ => return None,
        }
        Some(own)
    }

    fn times(mut self, other: Monomial) -> Option<Monomial> {
        self.coefficient = self.coefficient.checked_mul(other.coefficient)?;
        for (own, other) in self.exponents.iter_mut().zip(other.exponents) {
            *own = Some(*own + other).filter(|&sum| sum <= 100)?;
        }
        Some(self)
    }
}

fn formula_of(term: &Term) -> Formula {
    let power = |variable: usize| match term.exponents[variable] {
        1 => Formula::Variable(variable),
        exponent => Formula::Power(
            Formula::Variable(variable).into(),
            Formula::Small(exponent.into()).into(),
        ),
    };
    let factors = [Formula::constant(term.coefficient.clone().into())].into_iter();
    let factors = factors.chain(term.variables().map(power));
    Formula::Product(factors.map(|factor| (false, factor)).collect())
}

fn summands_of(formula: &Formula, is_negated: bool, all: &mut Vec<Summand>) {
    if let Formula::Sum(items) = formula {
        for (is_subtracted, item) in items {
            summands_of(item, is_negated != *is_subtracted, all);
        }
        return;
    }
    let formula = match is_negated {
        true => Formula::Product(vec![(false, Formula::Small(-1)), (false, formula.clone())]),
        false => formula.clone(),
    };
    all.push(Summand {
        monomial: Monomial::of(&formula),
        formula,
    });
}

/// c and the summands of f, if `zero` is ±(f − c·n).
fn solved_for(n: usize, zero: &Formula) -> Option<(i64, Vec<Summand>)> {
    [false, true].into_iter().find_map(|is_negated| {
        let mut all = Vec::new();
        summands_of(zero, is_negated, &mut all);
        let (with_n, others): (Vec<_>, Vec<_>) =
            (all.into_iter()).partition(|own| own.formula.variables() >> n & 1 == 1);
        let scale = with_n.iter().try_fold(0i64, |scale, own| {
            let alone = (own.monomial).filter(|own| own.exponents.iter().sum::<u32>() == 1)?;
            scale.checked_sub(alone.coefficient)
        })?;
        (scale > 0).then_some((scale, others))
    })
}

/// The question with its parameter as a variable from `low` to `high`, and no rule.
fn with_parameter_as_variable(spec: &SearchSpec, (low, high): (i64, i64)) -> Result<Search> {
    let variables = Texts::parse(spec)?.0.system.variables().to_vec();
    if !(1..MAX_VARIABLES).contains(&variables.len()) {
        return usage(format!("it needs 1 to {} variables", MAX_VARIABLES - 1));
    }
    let mut lifted = SearchSpec {
        ranges: named_ranges(&variables, &spec.ranges)?,
        variables: [&variables[..], &spec.parameter_names()].concat(),
        parameters: Vec::new(),
        engine: EngineChoice::Root,
        ..spec.clone()
    };
    lifted.list_every_tuple();
    let mut ranges = asked_region(&variables, &lifted, 0)?.exact;
    ranges.push(interval_of(&(low.into(), high.into())));
    let asked = Arc::new(Region::new(ranges, 0));
    Texts::parse(&lifted)?.0.search(&lifted, &asked, &[], None)
}

impl Table {
    /// The error says why one pass cannot serve the question.
    pub fn new(spec: &SearchSpec) -> Result<Table> {
        let [parameter] = &spec.parameters[..] else {
            return usage("it needs exactly one parameter");
        };
        let stretches = &parameter.stretches;
        let is_whole = parameter.fractions.is_empty()
            && spec.rational.is_empty()
            && spec.domain != Domain::Rationals;
        let Some((first, last)) = stretches.first().zip(stretches.last()).filter(|_| is_whole)
        else {
            return usage("it takes no fractions");
        };
        if !(spec.count || spec.first && spec.limit.is_none()) {
            return usage("it needs `count`, `first` or `missing`");
        } else if parameter.count() > MOST_VALUES {
            return usage("it takes at most 10^8 values");
        }
        let search = with_parameter_as_variable(spec, (first.0, last.1))?;
        let (instance, n) = (search.instance(), search.ranges().len() - 1);
        let name = &parameter.name;
        let Some((scale, summands)) = only_equation(&search).and_then(|zero| solved_for(n, &zero))
        else {
            return usage(format!(
                "it needs one equation without roots in which {name} stands alone, as in {name} = x^2 + y^2"
            ));
        };
        let size = i128::from(first.0.abs().max(last.1.abs()));
        if scale > MOST_SCALE || size * i128::from(scale) > MOST_SIZE {
            return usage(format!(
                "the factor of {name} may be {MOST_SCALE} at most, and their product 10^18"
            ));
        }
        let (on_parameter, conditions): (Vec<_>, Vec<_>) = (instance.conditions.iter().cloned())
            .partition(|condition| condition.variables() & !(1 << n) == 0);
        let (spans, mut are_small) = (
            [Span::between(first.0.into(), last.1.into()); MAX_VARIABLES],
            true,
        );
        for condition in &on_parameter {
            condition.for_each_formula(&mut |formula| {
                are_small &= formula.span(&spans).abs().high < 1e36
            });
        }
        if !are_small {
            return usage(format!(
                "a condition on {name} may have values beyond 10^36"
            ));
        }
        let f = Formula::Sum(Vec::from_iter(
            summands.iter().map(|own| (false, own.formula.clone())),
        ));
        let constants = summands.iter().filter(|own| own.formula.variables() == 0);
        let constant = Formula::Sum(constants.map(|own| (false, own.formula.clone())).collect());
        let special = (constant.integer(&[]))
            .filter(|constant| constant % scale == BigInt::ZERO)
            .and_then(|constant| i64::try_from(constant / scale).ok());
        Ok(Table {
            parameter: parameter.clone(),
            scale,
            f,
            packing: Packing::new(spec, n),
            summands,
            ranges: search.ranges()[..n].to_vec(),
            conditions,
            shown: instance.shown.clone(),
            sort: instance.sort.clone(),
            on_parameter,
            special,
        })
    }

    /// The number of variables, which is also the place of n in a tuple.
    pub fn variables(&self) -> usize {
        self.ranges.len()
    }

    /// Whether n is a value of the parameter that meets the conditions on it.
    pub fn has(&self, n: i64) -> bool {
        let stretches = &self.parameter.stretches;
        let stretch = stretches.get(stretches.partition_point(|own| own.1 < n));
        stretch.is_some_and(|own| own.0 <= n)
            && (self.on_parameter.iter()).all(|own| own.holds(&[n.into(); MAX_VARIABLES]))
    }

    /// The shown columns of a row: n, and then a tuple if there are any.
    pub fn shown_in(&self, row: &[i128]) -> Vec<Option<BigRational>> {
        let value = |own: &Formula| own.value(&[&row[1..], &row[..1]].concat());
        self.shown.iter().map(value).collect()
    }

    /// Whether each row of a stored solution is for a value of the table, and its tuple solves the question there.
    pub fn may_store(&self, solution: &Integers<'_>) -> bool {
        let solves = |tuple: &[i128], n: i128| {
            let values = [tuple, &[n]].concat();
            (self.ranges.iter().zip(tuple)).all(|(range, x)| (range.0..=range.1).contains(x))
                && self.f.integer(&values) == Some((n * i128::from(self.scale)).into())
                && self.conditions.iter().all(|own| own.holds(&values))
        };
        solution.small().is_some_and(|solution| {
            self.packing.rows(solution).all(|(n, rest)| {
                i64::try_from(n).is_ok_and(|n| self.has(n))
                    && (!matches!(self.packing, Packing::Tuple(_)) || solves(&solution[rest], n))
            })
        })
    }

    /// Values that stand for all, as to rules and symmetries: two ordinary ones, and then the special one.
    pub fn typical_values(&self) -> Result<Vec<Vec<Value>>> {
        let all = (self.parameter.stretches.iter()).flat_map(|&(low, high)| low..=high);
        let ordinary = all.filter(|&n| {
            leave_if_dismissed();
            Some(n) != self.special && self.has(n)
        });
        let mut values = Vec::from_iter(ordinary.take(2));
        if values.len() < 2 {
            return usage("it needs more values of the parameter");
        }
        values.extend(self.special.filter(|&n| self.has(n)));
        Ok(values.into_iter().map(|n| vec![n.into()]).collect())
    }

    /// Whether summands with variables can have opposite signs. If not, the only sum of parts that is 0 is that of all.
    pub fn has_both_signs(&self) -> bool {
        let spans = Vec::from_iter(
            self.ranges
                .iter()
                .map(|&(low, high)| Span::between(low, high)),
        );
        let varying = self
            .summands
            .iter()
            .filter(|own| own.formula.variables() != 0);
        let spans = Vec::from_iter(varying.map(|own| own.formula.span(&spans)));
        spans.iter().any(|span| span.low < 0.0) && spans.iter().any(|span| span.high > 0.0)
    }
}

/// A formula that is 0 exactly at the solutions.
fn only_equation(search: &Search) -> Option<Formula> {
    let [equation] = search.system().equations() else {
        return None;
    };
    match (equation.terms(), search.formulas()) {
        // Its summands would be irrational.
        ([], [formula]) => Some(formula.clone()).filter(|own| !has_root(own)),
        (terms, []) => Some(Formula::Sum(
            terms.iter().map(|term| (false, formula_of(term))).collect(),
        )),
        _ => None,
    }
}

fn has_root(formula: &Formula) -> bool {
    matches!(formula, Formula::Call(Function::Sqrt, _)) || formula.operands().any(has_root)
}
