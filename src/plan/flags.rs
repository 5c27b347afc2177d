//! A plan given as command-line flags.

use super::{Plan, RunSettings, Tuning};
use crate::problem::parameters::Parameter;
use crate::problem::quantity::{parse_bound, parse_range};
use crate::problem::texts::from_typed;
use crate::problem::{Question, RangeSpec, SearchSpec, Trivial};
use crate::{Error, Result};

/// The flags of `solve` and `estimate`, as typed.
#[derive(Debug, Clone, Default)]
pub struct PlanOptions {
    pub equation: String,
    pub bound: Option<String>,
    pub domain: Option<String>,
    /// Each like `x=1..1000` or `z=any`.
    pub ranges: Vec<String>,
    pub primitive: Option<bool>,
    pub trivial: Option<bool>,
    pub expand: bool,
    /// Short for the three above.
    pub all: bool,
    pub conditions: Vec<String>,
    /// Each like `n=1..30` or `n=2,3,5..9`.
    pub parameters: Vec<String>,
    pub first: bool,
    pub count: bool,
    /// Each like `v = x^2 + 1`.
    pub shown: Vec<String>,
    pub sort: Option<String>,
    pub variables: Vec<String>,
    pub engine: Option<String>,
    pub congruences: Option<String>,
    pub tuning: Tuning,
}

impl PlanOptions {
    /// Checks the flags as a plan file would be checked.
    pub fn into_plan(self) -> Result<Plan> {
        let mut spec = SearchSpec {
            equation: self.equation,
            bound: self.bound.as_deref().map(parse_bound).transpose()?,
            domain: choice(self.domain)?,
            ranges: self
                .ranges
                .iter()
                .map(|flag| named_range(flag))
                .collect::<Result<_>>()?,
            primitive: self.primitive,
            trivial: self.trivial.map(Trivial::Reported),
            expand: self.expand,
            conditions: self.conditions,
            parameters: self
                .parameters
                .iter()
                .map(|flag| parameter(flag, &self.variables))
                .collect::<Result<_>>()?,
            first: self.first,
            count: self.count,
            shown: self.shown,
            sort: self.sort,
            variables: self.variables,
            engine: choice(self.engine)?,
            congruences: choice(self.congruences)?,
        };
        if self.all {
            spec.list_every_tuple();
        }
        if let Some((_, fault)) = self.tuning.fault(spec.engine) {
            return Err(Error::Usage(fault));
        }
        Ok(Plan {
            question: Question::from_spec(&from_typed(spec)?)?.into(),
            run: RunSettings::default(),
            tuning: self.tuning,
        })
    }
}

fn choice<T: std::str::FromStr<Err = Error> + Default>(flag: Option<String>) -> Result<T> {
    flag.map_or(Ok(T::default()), |name| name.parse())
}

fn parameter(flag: &str, declared: &[String]) -> Result<Parameter> {
    match flag.split_once('=') {
        Some((name, values)) if !values.trim().is_empty() => {
            Parameter::parse(name.trim(), values, declared)
        }
        _ => Err(Error::Usage(format!(
            "`{flag}` does not give a parameter its values; write it like n=1..30 or n=2,3,5..9"
        ))),
    }
}

fn named_range(flag: &str) -> Result<(String, RangeSpec)> {
    match flag.split_once('=') {
        Some((name, range)) if !name.contains(['<', '>', '.']) => {
            Ok((name.trim().into(), parse_range(range)?))
        }
        _ => Err(Error::Usage(format!(
            "`{flag}` is not a range; write it like x=1..1000 or z=any"
        ))),
    }
}
