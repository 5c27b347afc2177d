//! The parameters of a question, and the values that they go through.

use num_bigint::BigInt;
use num_rational::{BigRational, Rational64};
use num_traits::ToPrimitive;
use serde::{Deserialize, Serialize};

use super::quantity::{MAX_SMALL_BOUND, RangeSpec, parse_range, too_large};
use crate::equation::{read_fraction, variable_name};
use crate::{Error, Result};

/// Each combination is tried against the conditions on the parameters before the first search.
const MOST_COMBINATIONS: u128 = 1_000_000;
/// Each search of a sweep takes a few bytes in every checkpoint.
pub const MOST_SEARCHES: usize = 100_000;

/// Of a parameter.
pub type Value = Rational64;

pub fn widened(value: Value) -> BigRational {
    BigRational::new_raw((*value.numer()).into(), (*value.denom()).into())
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Parameter {
    pub name: String,
    /// Rising, with gaps between them; both ends are included.
    pub stretches: Vec<(i64, i64)>,
    /// The other values, rising, each as its numerator and denominator.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub fractions: Vec<(i64, i64)>,
}

impl Parameter {
    /// `values` is like `1..30` or `1/2, 3, 5..9`.
    pub fn parse(name: &str, values: &str, declared: &[String]) -> Result<Parameter> {
        let Some(name) = declared
            .iter()
            .find(|own| *own == name)
            .cloned()
            .or_else(|| variable_name(name))
        else {
            return Err(Error::Usage(format!(
                "`{name}` cannot be a parameter; like a variable, it is one letter with an optional index, or listed in `variables`"
            )));
        };
        let small = |value: &BigInt| {
            let small = value
                .to_i64()
                .filter(|&v| i128::from(v).abs() <= MAX_SMALL_BOUND);
            small.ok_or_else(|| too_large(&format!("a value of the parameter {name}")))
        };
        let stretch = |piece: &str| match piece.contains("..")
            || piece.contains('…')
            || piece.starts_with('[')
        {
            false => {
                let value = read_fraction(piece)?;
                let value = Value::new_raw(small(value.numer())?, small(value.denom())?);
                Ok((value, value))
            }
            true => match parse_range(piece)? {
                RangeSpec::Between(low, high) if low <= high => {
                    Ok((small(&low.0)?.into(), small(&high.0)?.into()))
                }
                _ => Err(Error::Usage(format!(
                    "the values `{piece}` of {name} need both ends, the lower one first, as in 1..30"
                ))),
            },
        };
        let values = values.trim();
        let is_pair =
            values.starts_with('[') && values.matches(',').count() == 1 && !values.contains("..");
        let pieces = match is_pair {
            true => vec![values],
            false => Vec::from_iter(
                values
                    .trim_matches(['[', ']', '{', '}'])
                    .split(',')
                    .map(str::trim),
            ),
        };
        if let Some(piece) = pieces
            .iter()
            .skip(1)
            .find(|piece| piece.len() >= 3 && piece.starts_with('0'))
        {
            return Err(Error::Usage(format!(
                "commas part the values of {name}, so `{piece}` would be a value of its own; write 1000 or 1_000"
            )));
        }
        let pieces = pieces.into_iter().map(stretch).collect::<Result<_>>()?;
        Ok(Parameter::of(name, pieces))
    }

    /// Each piece is a stretch of integers, or one fraction twice.
    fn of(name: String, pieces: Vec<(Value, Value)>) -> Parameter {
        let (whole, mut fractions): (Vec<_>, Vec<_>) =
            pieces.into_iter().partition(|own| own.0.is_integer());
        fractions.sort_unstable();
        fractions.dedup();
        Parameter {
            name,
            stretches: joined(
                whole
                    .iter()
                    .map(|(low, high)| (*low.numer(), *high.numer()))
                    .collect(),
            ),
            fractions: fractions.iter().map(|own| own.0.into_raw()).collect(),
        }
    }

    /// Rising.
    fn values(&self) -> Vec<Value> {
        let whole = self.stretches.iter().flat_map(|&(low, high)| low..=high);
        let fractions = self
            .fractions
            .iter()
            .map(|&(above, below)| Value::new(above, below.max(1)));
        let mut values = Vec::from_iter(whole.map(Value::from).chain(fractions));
        values.sort();
        values
    }

    pub fn count(&self) -> u128 {
        let lengths =
            (self.stretches.iter()).map(|&(low, high)| u128::from(high.abs_diff(low)) + 1);
        lengths.sum::<u128>() + self.fractions.len() as u128
    }

    /// Such as `n = 2, 3, 5..9`.
    pub fn describe(&self) -> String {
        let whole = self
            .stretches
            .iter()
            .map(|&(low, high)| match high.abs_diff(low) {
                0 => low.to_string(),
                1 => format!("{low}, {high}"),
                _ => format!("{low}..{high}"),
            });
        let fractions = (self.fractions.iter()).map(|(above, below)| format!("{above}/{below}"));
        format!(
            "{} = {}",
            self.name,
            Vec::from_iter(whole.chain(fractions)).join(", ")
        )
    }
}

/// Sorts, and joins the stretches that overlap or touch.
fn joined(mut stretches: Vec<(i64, i64)>) -> Vec<(i64, i64)> {
    stretches.sort_unstable();
    stretches.dedup_by(|later, kept| {
        let touches = later.0 <= kept.1.saturating_add(1);
        if touches {
            kept.1 = kept.1.max(later.1);
        }
        touches
    });
    stretches
}

/// Names some combinations: `n = 2, 5..9`, or `(a, b) = (1, 2), (1, 5)`.
pub fn describe_values<'a>(
    parameters: &[Parameter],
    values: impl Iterator<Item = &'a [Value]>,
) -> String {
    if let [only] = parameters {
        let pieces = values.map(|value| (value[0], value[0]));
        return Parameter::of(only.name.clone(), pieces.collect()).describe();
    }
    let bracketed = |items: Vec<String>| format!("({})", items.join(", "));
    let values = values.map(|value| bracketed(value.iter().map(Value::to_string).collect()));
    let names = bracketed(
        parameters
            .iter()
            .map(|parameter| parameter.name.clone())
            .collect(),
    );
    format!("{names} = {}", Vec::from_iter(values).join(", "))
}

/// Every combination in rising order, the first parameter changing slowest. With no parameter, that
/// is one empty combination.
pub fn combinations(parameters: &[Parameter]) -> Result<Vec<Vec<Value>>> {
    let count = parameters
        .iter()
        .map(Parameter::count)
        .fold(1, u128::saturating_mul);
    if count > MOST_COMBINATIONS {
        return Err(too_many_values());
    }
    let mut all = vec![Vec::new()];
    for parameter in parameters {
        let values = parameter.values();
        all = (all.iter())
            .flat_map(|start| values.iter().map(|&value| [&start[..], &[value]].concat()))
            .collect();
    }
    Ok(all)
}

pub fn too_many_values() -> Error {
    Error::Usage(format!(
        "a sweep may have {MOST_SEARCHES} searches, out of {MOST_COMBINATIONS} values before its \
         conditions; split it into several, or make a parameter a variable"
    ))
}
