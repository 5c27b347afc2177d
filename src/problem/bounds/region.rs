//! The box that a bound, a domain and ranges ask for.

use super::implied::UNBOUNDED;
use crate::equation::variable_name;
use crate::problem::quantity::{MAX_BOUND, too_large};
use crate::problem::{Domain, RangeSpec, SearchSpec};
use crate::{Error, Result};

/// The ranges under the equation's own names, in its order.
pub fn named_ranges(
    variables: &[String],
    ranges: &[(String, RangeSpec)],
) -> Result<Vec<(String, RangeSpec)>> {
    let mut slots = vec![None; variables.len()];
    for (written, range) in ranges {
        let name = variable_name(written)
            .filter(|_| !variables.contains(written))
            .unwrap_or_else(|| written.clone());
        // Letter case tells variables apart, so it is overlooked only if there is no exact match.
        let exact = variables.iter().position(|known| *known == name);
        let is_alike = |known: &String| known.eq_ignore_ascii_case(&name);
        let Some(index) = exact.or_else(|| variables.iter().position(is_alike)) else {
            return Err(Error::Usage(format!(
                "there is a range for `{written}`, but the variables of the equation are {}",
                variables.join(", ")
            )));
        };
        if slots[index].replace(*range).is_some() {
            return Err(Error::Usage(format!(
                "{} has two ranges; keep one",
                variables[index]
            )));
        }
    }
    Ok(variables
        .iter()
        .cloned()
        .zip(slots)
        .filter_map(|(name, range)| Some((name, range?)))
        .collect())
}

/// The range of each variable; a free one reaches to `UNBOUNDED`.
pub fn asked_ranges(variables: &[String], spec: &SearchSpec) -> Result<Vec<(i128, i128)>> {
    if spec
        .bound
        .is_some_and(|bound| i128::from(bound) > MAX_BOUND)
    {
        return Err(too_large("the bound"));
    }
    let up_to = |bound: i128| match spec.domain {
        Domain::Integers => (-bound, bound),
        Domain::Nonnegative => (0, bound),
        Domain::Positive => (1, bound),
    };
    let range_of = |name: &String| {
        let given = spec.ranges.iter().find(|(other, _)| other == name);
        match (given.map(|(_, range)| *range), spec.bound) {
            (Some(RangeSpec::Any), _) => Ok(up_to(UNBOUNDED)),
            (Some(RangeSpec::From(low)), _) => Ok((low.into(), UNBOUNDED)),
            (Some(RangeSpec::UpTo(high)), _) => match up_to(UNBOUNDED).0 {
                low @ 0.. => checked_range(name, low, high.into()),
                open => Ok((open, high.into())),
            },
            (None, None) if spec.grows() => Ok(up_to(MAX_BOUND)),
            (None, None) if spec.first => Err(Error::Usage(
                "the least value of a sort key can lie at any height, so `first` with `sort` \
                 needs a bound; give one"
                    .into(),
            )),
            (Some(RangeSpec::Between(low, high)), _) => {
                checked_range(name, low.into(), high.into())
            }
            (None, Some(0)) if spec.domain == Domain::Positive => Err(Error::Usage(
                "no positive integer is within the bound 0; raise the bound".into(),
            )),
            (None, Some(bound)) => Ok(up_to(bound.into())),
            (None, None) => Err(Error::Usage(format!(
                "the bound is missing, and {name} has no range of its own; \
                 give `bound = 1000` in a plan, or `--bound 1000` on the command line. \
                 If the other ranges confine {name}, `{name} = \"any\"` under [ranges], or \
                 `--range {name}=any`, lets it be as large as they make it"
            ))),
        }
    };
    variables.iter().map(range_of).collect()
}

fn checked_range(name: &str, low: i128, high: i128) -> Result<(i128, i128)> {
    if low.abs().max(high.abs()) > MAX_BOUND {
        return Err(too_large(&format!("the range of {name}")));
    }
    if low > high {
        return Err(Error::Usage(format!(
            "the range of {name} is empty, since {low} is above {high}; give the lower end first"
        )));
    }
    Ok((low, high))
}
