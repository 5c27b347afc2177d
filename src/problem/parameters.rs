//! The parameters of a question, and the values that they go through.

use num_traits::ToPrimitive;
use serde::{Deserialize, Serialize};

use super::Numeral;
use super::quantity::{MAX_SMALL_BOUND, RangeSpec, parse_range, range_end, too_large};
use crate::equation::variable_name;
use crate::{Error, Result};

/// Each combination is tried against the conditions on the parameters before the first search.
const MOST_COMBINATIONS: u128 = 1_000_000;
/// Each search of a sweep takes a few bytes in every checkpoint.
pub const MOST_SEARCHES: usize = 100_000;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Parameter {
    pub name: String,
    /// Rising, with gaps between them; both ends are included.
    pub stretches: Vec<(i64, i64)>,
}

impl Parameter {
    /// `values` is like `1..30` or `2, 3, 5..9`.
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
        let small = |value: &Numeral| {
            let small = value
                .0
                .to_i64()
                .filter(|&v| i128::from(v).abs() <= MAX_SMALL_BOUND);
            small.ok_or_else(|| too_large(&format!("a value of the parameter {name}")))
        };
        let stretch = |piece: &str| match piece.contains("..")
            || piece.contains('…')
            || piece.starts_with('[')
        {
            false => small(&range_end(piece)?).map(|value| (value, value)),
            true => match parse_range(piece)? {
                RangeSpec::Between(low, high) if low <= high => Ok((small(&low)?, small(&high)?)),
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
        let stretches = joined(pieces.into_iter().map(stretch).collect::<Result<_>>()?);
        Ok(Parameter { name, stretches })
    }

    fn values(&self) -> impl Iterator<Item = i64> {
        self.stretches.iter().flat_map(|&(low, high)| low..=high)
    }

    fn count(&self) -> u128 {
        self.stretches
            .iter()
            .map(|&(low, high)| u128::from(high.abs_diff(low)) + 1)
            .sum()
    }

    /// Such as `n = 2, 3, 5..9`.
    pub fn describe(&self) -> String {
        format!("{} = {}", self.name, describe_stretches(&self.stretches))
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

fn describe_stretches(stretches: &[(i64, i64)]) -> String {
    let describe = |&(low, high): &(i64, i64)| match high.abs_diff(low) {
        0 => low.to_string(),
        1 => format!("{low}, {high}"),
        _ => format!("{low}..{high}"),
    };
    Vec::from_iter(stretches.iter().map(describe)).join(", ")
}

/// Names some combinations: `n = 2, 5..9`, or `(a, b) = (1, 2), (1, 5)`.
pub fn describe_values<'a>(
    parameters: &[Parameter],
    values: impl Iterator<Item = &'a [i64]>,
) -> String {
    if let [only] = parameters {
        let stretches = joined(values.map(|value| (value[0], value[0])).collect());
        return format!("{} = {}", only.name, describe_stretches(&stretches));
    }
    let bracketed = |items: Vec<String>| format!("({})", items.join(", "));
    let values = values.map(|value| bracketed(value.iter().map(i64::to_string).collect()));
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
pub fn combinations(parameters: &[Parameter]) -> Result<Vec<Vec<i64>>> {
    let count = parameters
        .iter()
        .map(Parameter::count)
        .fold(1, u128::saturating_mul);
    if count > MOST_COMBINATIONS {
        return Err(too_many_values());
    }
    let mut all = vec![Vec::new()];
    for parameter in parameters {
        all = (all.iter())
            .flat_map(|start| {
                parameter
                    .values()
                    .map(move |value| [&start[..], &[value]].concat())
            })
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
