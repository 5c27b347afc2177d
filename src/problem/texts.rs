//! The texts of a plan, parsed once, and the search that they give at each value of the parameters.

use std::sync::Arc;

use super::instance::Instance;
use super::parameters::{Parameter, Value, describe_values, widened};
use super::reused::Reused;
use super::rules::Constraints;
use super::search::Search;
use super::spec::SearchSpec;
use super::symmetry::group::Group;
use super::{Numeral, Region};
use crate::equation::{
    Bindings, Condition, Formula, Function, Reading, Statements, Substituted, WrittenCondition,
    WrittenFormula, WrittenSystem, check_typed_formula, long_names, typed_condition,
};
use crate::{Error, Result};

#[derive(Debug)]
pub struct Texts {
    pub system: WrittenSystem,
    /// Those that have a variable.
    conditions: Vec<WrittenCondition>,
    pub shown: Vec<(String, WrittenFormula)>,
    sort: Option<WrittenFormula>,
    /// Whether `knows_other_terms` matters.
    pub has_changed_terms: bool,
    reused: Reused,
}

pub fn usage<T>(message: impl Into<String>) -> Result<T> {
    Err(Error::Usage(message.into()))
}

pub fn defined(parameters: &[Parameter], values: &[Value]) -> Vec<(String, Formula)> {
    let named = parameters.iter().zip(values);
    named
        .map(|(parameter, &value)| (parameter.name.clone(), Formula::constant(widened(value))))
        .collect()
}

/// Holds what a user has just typed to rules that the texts in an old checkpoint need not meet.
pub fn from_typed(mut spec: SearchSpec) -> Result<SearchSpec> {
    let names = long_names(&spec.variables);
    for text in &mut spec.conditions {
        *text = typed_condition(text, &names)?;
    }
    for text in &spec.shown {
        check_typed_formula("shown column", text, &names)?;
    }
    if let Some(text) = &spec.sort {
        check_typed_formula("sort key", text, &names)?;
    }
    spec.grows_without_end = true;
    spec.knows_other_terms = true;
    Ok(spec)
}

impl Texts {
    /// It also returns the conditions that have no variable.
    pub fn parse(spec: &SearchSpec) -> Result<(Texts, Vec<WrittenCondition>)> {
        let parameters = spec.parameter_names();
        let system = WrittenSystem::parse_beside(
            &spec.equation,
            &spec.conditions,
            &parameters,
            &spec.variables,
        )?;
        let (mut conditions, names) = (Vec::new(), system.long_names());
        let (reading, mut has_changed_terms) = (Reading::new(spec.knows_other_terms), false);
        for text in system.conditions().iter().chain(&spec.conditions) {
            let condition = WrittenCondition::parse(text, names)?.with(reading);
            has_changed_terms |= condition.has_changed_terms();
            conditions.extend(condition.conjuncts());
        }
        let is_used =
            |name: &&String| system.mentions(name) || conditions.iter().any(|c| c.mentions(name));
        if let Some(unused) = parameters.iter().find(|name| !is_used(name)) {
            return usage(format!(
                "the parameter {unused} is in neither the equation nor a condition; check its spelling, or drop it"
            ));
        }
        let has_variable = |condition: &WrittenCondition| {
            parameters.is_empty()
                || system
                    .variables()
                    .iter()
                    .any(|name| condition.mentions(name))
        };
        let (conditions, on_parameters) = conditions.into_iter().partition(has_variable);

        let (mut shown, mut columns) = (Vec::new(), [system.variables(), &parameters].concat());
        for text in &spec.shown {
            let (name, formula) = WrittenFormula::parse_column(text, names)?;
            if columns.contains(&name) {
                return usage(format!(
                    "there is a column `{name}` already; give the shown one another name"
                ));
            }
            columns.push(name.clone());
            has_changed_terms |= formula.has_changed_terms();
            shown.push((name, formula.with(reading)));
        }
        let sort = (spec.sort.as_ref())
            .map(|text| WrittenFormula::parse_key(text, &columns, names))
            .transpose()?
            .map(|key| key.with(reading));
        has_changed_terms |= sort.as_ref().is_some_and(WrittenFormula::has_changed_terms);
        Ok((
            Texts {
                system,
                conditions,
                shown,
                sort,
                has_changed_terms,
                reused: Reused::default(),
            },
            on_parameters,
        ))
    }

    /// The equations and conditions at these values of the parameters.
    pub fn constraints(&self, parameters: &[Parameter], values: &[Value]) -> Result<Constraints> {
        (self.reused).constraints(values, || self.expanded(parameters, values))
    }

    fn expanded(&self, parameters: &[Parameter], values: &[Value]) -> Result<Constraints> {
        let (variables, defined) = (self.system.variables(), defined(parameters, values));
        let Substituted {
            system,
            formulas,
            mut conditions,
        } = self.system.substitute(&defined)?;
        for condition in &self.conditions {
            conditions.push(condition.resolve(Bindings {
                variables,
                defined: &defined,
            })?);
        }
        conditions.retain(|own| {
            own.variables() != 0 || own.check_size(&[], 0.0).is_err() || !own.holds(&[])
        });
        let is_polynomial = formulas.is_empty() && self.system.has_equation();
        Ok(Constraints {
            system,
            formulas,
            conditions,
            is_polynomial,
        })
    }

    pub fn instance(
        &self,
        spec: &SearchSpec,
        asked: &Arc<Region>,
        values: &[Value],
    ) -> Result<Instance> {
        let (variables, mut defined) = (self.system.variables(), defined(&spec.parameters, values));
        let constraints = self.constraints(&spec.parameters, values)?;
        let (asked, group) = if constraints.is_polynomial {
            (
                Arc::clone(asked),
                self.reused.group(&constraints.system, asked)?,
            )
        } else if asked.rationals.variables != 0 {
            return usage(
                "a rational question needs polynomial equations; write a fraction as p/q in integers, with gcd(p, q) = 1 and q > 0",
            );
        } else {
            let asked = with_symmetries_of(
                asked,
                Statements {
                    formulas: &constraints.formulas,
                    conditions: if self.system.has_equation() {
                        &[]
                    } else {
                        &constraints.conditions
                    },
                },
            );
            let group = Group::new(&constraints.system, &asked.shape)?;
            (Arc::new(asked), Arc::new(group))
        };
        let mut instance = Instance::new(spec, constraints, Arc::clone(&asked), group)?;
        // A shown column sees no other, so that no formula grows by being put into another.
        for (_, formula) in &self.shown {
            instance.shown.push(formula.resolve(Bindings {
                variables,
                defined: &defined,
            })?);
        }
        defined.extend(
            self.shown
                .iter()
                .map(|(name, _)| name.clone())
                .zip(instance.shown.iter().cloned()),
        );
        let bindings = Bindings {
            variables,
            defined: &defined,
        };
        instance.sort = self
            .sort
            .as_ref()
            .map(|sort| sort.resolve(bindings))
            .transpose()?;
        for column in instance.shown.iter().chain(&instance.sort) {
            require_rational(column, &instance.conditions)?;
        }
        match asked.rationals.variables {
            0 => Ok(instance),
            _ => instance.over_denominator(),
        }
    }

    pub fn search(
        &self,
        spec: &SearchSpec,
        asked: &Arc<Region>,
        values: &[Value],
        height: Option<&Numeral>,
    ) -> Result<Search> {
        let instance = self.instance(spec, asked, values);
        instance
            .and_then(|instance| {
                Search::new(
                    Arc::new(instance),
                    height.map(|height| &height.0),
                    spec.engine,
                    spec.congruences,
                )
            })
            .map_err(|error| at_values(&spec.parameters, values, error))
    }
}

/// A cell holds a fraction or nothing, so an irrational value would look undefined.
fn require_rational(column: &Formula, conditions: &[Condition]) -> Result<()> {
    match column {
        Formula::Call(Function::Sqrt, radicand)
            if !conditions.contains(&Condition::Square(radicand[0].clone())) =>
        {
            usage(
                "a shown column or a sort key cannot be irrational; for sqrt(E) add the condition square(E), or use E itself",
            )
        }
        _ => (column.operands()).try_for_each(|operand| require_rational(operand, conditions)),
    }
}

/// The same box, in whose `shape` only twins trade places, and a variable changes its sign only if that does not matter.
fn with_symmetries_of(asked: &Region, statements: Statements) -> Region {
    let mut region = asked.clone();
    for (variable, &(low, high)) in asked.shape.iter().enumerate() {
        let is_twin = |&other: &usize| {
            asked.shape[other] == (low, high) && statements.are_twins(other, variable)
        };
        let class = (0..variable).find(is_twin).unwrap_or(variable) as i128 + 1;
        let is_even = low == -high && statements.ignore_sign_of(variable);
        region.shape[variable] = (if is_even { -class } else { class }, class);
    }
    region
}

/// Says for which value of the parameters something is refused.
pub fn at_values(parameters: &[Parameter], values: &[Value], error: Error) -> Error {
    match values {
        [] => error,
        _ => error.about(&format!(
            "for {}",
            describe_values(parameters, [values].into_iter())
        )),
    }
}
