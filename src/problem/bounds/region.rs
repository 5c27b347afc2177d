//! The box that a bound, a domain and ranges ask for.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive};

use super::conditions::{Ends, Ranges};
use super::implied::{LIMIT, UNBOUNDED};
use crate::equation::{MAX_VARIABLES, variable_name};
use crate::math::{End, Interval};
use crate::problem::quantity::MAX_SMALL_BOUND;
use crate::problem::{Domain, RangeSpec, SearchSpec};
use crate::{Error, Result};

/// A box whose ends have any size, or are infinite.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Region {
    pub exact: Vec<Interval>,
    /// The [`outer_ends`] of each range.
    pub outer: Ranges,
    /// A box with the same symmetries: each end beyond 10³⁶ has a stand-in, with the same sign and in the same order.
    pub shape: Ranges,
    /// One bit for each variable that does not count towards the height, as its range was given with an open end.
    free: u32,
    pub rationals: Rationals,
}

/// What a box of fractions has beside its ranges. Each set has one bit for each variable.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct Rationals {
    pub variables: u32,
    /// Those that must be above the low end of their range, which is 0.
    positive: u32,
    /// Those that have a common height: the rational ones that are not free, and the integers without a range.
    under_bound: u32,
    /// On that height.
    pub bound: Option<BigInt>,
}

/// The least range around `interval` whose ends are at most 10³⁶ in size, or else `UNBOUNDED`.
pub fn outer_ends(interval: &Interval) -> Ends {
    let clamped = |end: &End| match end.finite().and_then(BigInt::to_i128) {
        Some(value) => value,
        None if *end < End::at(0) => -UNBOUNDED,
        None => UNBOUNDED,
    };
    let outwards = |high: i128| match high > LIMIT {
        true => UNBOUNDED,
        false => high.max(-LIMIT),
    };
    let low = clamped(&interval.low).max(-UNBOUNDED);
    (-outwards(-low), outwards(clamped(&interval.high)))
}

/// `UNBOUNDED` becomes an infinite end.
pub fn interval_of(&(low, high): &Ends) -> Interval {
    let end = |value: i128| match value {
        UNBOUNDED => End::Infinity,
        _ if value == -UNBOUNDED => End::MinusInfinity,
        _ => End::at(value),
    };
    Interval::new(end(low), end(high))
}

impl Region {
    pub fn new(exact: Vec<Interval>, free: u32) -> Region {
        let sizes = || {
            let ends = exact.iter().flat_map(|range| [&range.low, &range.high]);
            ends.filter_map(End::finite).map(BigInt::magnitude)
        };
        // A free variable and one that only lacks a bound differ in the height, so they cannot trade places.
        let stand_in = |end: &End, is_free: bool| {
            let size = match end.finite() {
                Some(value) => (value.abs().to_i128().filter(|&size| size <= LIMIT))
                    .unwrap_or_else(|| {
                        LIMIT + 1 + sizes().filter(|&size| size < value.magnitude()).count() as i128
                    }),
                None => UNBOUNDED - i128::from(!is_free),
            };
            if *end < End::at(0) { -size } else { size }
        };
        let shape = exact.iter().enumerate().map(|(variable, range)| {
            let is_free = free >> variable & 1 == 1;
            (
                stand_in(&range.low, is_free),
                stand_in(&range.high, is_free),
            )
        });
        Region {
            outer: exact.iter().map(outer_ends).collect(),
            shape: shape.collect(),
            exact,
            free,
            rationals: Rationals::default(),
        }
    }

    /// The box of the numerators and their common denominator. It is open, but has the symmetries of this one.
    pub fn of_numerators(&self) -> Region {
        let count = self.exact.len();
        let mut exact = vec![Interval::new(End::MinusInfinity, End::Infinity); count];
        exact.push(Interval::at_least(1));
        let sizes = || {
            self.shape
                .iter()
                .flat_map(|&(low, high)| [low.abs(), high.abs()])
        };
        let shape = self.shape.iter().enumerate().map(|(v, &(low, high))| {
            // Only variables of one kind can trade places.
            let kind = [
                self.is_rational(v),
                self.is_under_bound(v),
                self.is_positive(v),
            ];
            let rank = |end: i128| sizes().filter(|&size| size < end.abs()).count() as i128 + 1;
            let marked = |end: i128| {
                kind.iter()
                    .fold(rank(end), |sum, &bit| 2 * sum + i128::from(bit))
            };
            (low.signum() * marked(low), high.signum() * marked(high))
        });
        Region {
            shape: shape.chain([(1, 1)]).collect(),
            ..Region::new(exact, self.free | 1 << count)
        }
    }

    pub fn is_rational(&self, variable: usize) -> bool {
        self.rationals.variables >> variable & 1 == 1
    }

    pub fn is_positive(&self, variable: usize) -> bool {
        self.rationals.positive >> variable & 1 == 1
    }

    pub fn is_under_bound(&self, variable: usize) -> bool {
        self.rationals.under_bound >> variable & 1 == 1
    }

    /// Whether the variable may be this fraction, whose denominator is positive. Its height is not looked at.
    pub fn holds(&self, variable: usize, numerator: &BigInt, denominator: &BigInt) -> bool {
        let ends = [
            numerator.div_floor(denominator),
            numerator.div_ceil(denominator),
        ];
        ends.iter().all(|end| self.exact[variable].contains(end))
            && (self.is_rational(variable) || ends[0] == ends[1])
            && (!self.is_positive(variable) || numerator.is_positive())
    }

    pub fn is_free(&self, variable: usize) -> bool {
        self.free >> variable & 1 == 1
    }

    /// The greatest height in it; `None` if there is none.
    pub fn reach(&self) -> Option<BigInt> {
        let counted = (0..self.exact.len()).filter(|&variable| !self.is_free(variable));
        let mut sizes = counted.map(|variable| match self.is_rational(variable) {
            true => self.rationals.bound.clone(),
            false => self.exact[variable].reach(),
        });
        sizes.try_fold(BigInt::ZERO, |most, size| Some(most.max(size?)))
    }

    /// Its part up to `height`; `None` if that is empty.
    pub fn up_to(&self, height: Option<&BigInt>) -> Option<Vec<Interval>> {
        let cube = height.map(|height| Interval::between(-height, height.clone()));
        let cut = |(variable, range): (usize, &Interval)| match &cube {
            Some(cube) if !self.is_free(variable) => range.intersection(cube),
            _ => Some(range.clone()),
        };
        self.exact.iter().enumerate().map(cut).collect()
    }
}

/// `key` begins the message for a name that is no variable's.
fn place_of(variables: &[String], written: &String, key: &str) -> Result<usize> {
    let name = variable_name(written)
        .filter(|_| !variables.contains(written))
        .unwrap_or_else(|| written.clone());
    // Letter case tells variables apart, so it is overlooked only if there is no exact match.
    let exact = variables.iter().position(|known| *known == name);
    let is_alike = |known: &String| known.eq_ignore_ascii_case(&name);
    exact
        .or_else(|| variables.iter().position(is_alike))
        .ok_or_else(|| {
            Error::Usage(format!(
                "{key} `{written}`, but the variables of the equation are {}",
                variables.join(", ")
            ))
        })
}

/// One bit for each variable that the plan makes rational.
pub fn rational_variables(variables: &[String], spec: &SearchSpec) -> Result<u32> {
    let mut bits = match spec.domain {
        Domain::Rationals => (1 << variables.len()) - 1,
        _ => 0,
    };
    for written in &spec.rational {
        bits |= 1 << place_of(variables, written, "`rational` names")?;
    }
    Ok(bits)
}

/// The ranges under the equation's own names, in its order.
pub fn named_ranges(
    variables: &[String],
    ranges: &[(String, RangeSpec)],
) -> Result<Vec<(String, RangeSpec)>> {
    let mut slots = vec![None; variables.len()];
    for (written, range) in ranges {
        let index = place_of(variables, written, "there is a range for")?;
        if slots[index].replace(range.clone()).is_some() {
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

/// `rational` has one bit for each variable that is searched as a fraction.
pub fn asked_region(variables: &[String], spec: &SearchSpec, rational: u32) -> Result<Region> {
    let bound = match &spec.bound {
        None if spec.grows() && !spec.grows_without_end => Some(MAX_SMALL_BOUND.into()),
        bound => bound.as_ref().map(|bound| bound.0.clone()),
    };
    let (mut exact, mut free) = (Vec::new(), 0);
    let (mut positive, mut under_bound) = (0, 0);
    for (variable, name) in variables.iter().enumerate() {
        let is_rational = rational >> variable & 1 == 1;
        let lowest = match spec.domain {
            Domain::Integers | Domain::Rationals => End::MinusInfinity,
            Domain::Nonnegative => End::at(0),
            Domain::Positive => End::at(u8::from(!is_rational)),
        };
        let domain = Interval::new(lowest, End::Infinity);
        let given = spec.ranges.iter().find(|(other, _)| other == name);
        let range = match (given.map(|(_, range)| range), &bound) {
            (Some(RangeSpec::Any), _) | (None, None) => domain.clone(),
            (Some(RangeSpec::From(low)), _) => Interval::at_least(low.0.clone()),
            (Some(RangeSpec::UpTo(high)), _) => match domain.low.finite() {
                Some(low) => checked_range(name, low, &high.0)?,
                None => Interval::at_most(high.0.clone()),
            },
            (Some(RangeSpec::Between(low, high)), _) => checked_range(name, &low.0, &high.0)?,
            (None, Some(bound)) => (domain.intersection(&Interval::between(-bound, bound.clone())))
                .ok_or_else(|| {
                    Error::Usage(
                        "no positive integer is within the bound 0; raise the bound".into(),
                    )
                })?,
        };
        let is_free = given.is_some() && range.reach().is_none();
        let has_own_low_end = matches!(
            given,
            Some((_, RangeSpec::From(_) | RangeSpec::Between(..)))
        );
        free |= u32::from(is_free) << variable;
        positive |= u32::from(spec.domain == Domain::Positive && !has_own_low_end) << variable;
        under_bound |= u32::from(given.is_none() || is_rational && !is_free) << variable;
        exact.push(range);
    }
    let mut region = Region::new(exact, free);
    if rational != 0 {
        if variables.len() == MAX_VARIABLES {
            return Err(Error::Usage(format!(
                "the denominator counts as a variable, so a rational question may have at most {}",
                MAX_VARIABLES - 1
            )));
        }
        region.rationals = Rationals {
            variables: rational,
            positive: positive & rational,
            under_bound,
            bound: bound.filter(|_| under_bound != 0),
        };
    }
    Ok(region)
}

fn checked_range(name: &str, low: &BigInt, high: &BigInt) -> Result<Interval> {
    if low > high {
        return Err(Error::Usage(format!(
            "the range of {name} is empty, since {low} is above {high}; give the lower end first"
        )));
    }
    Ok(Interval::between(low.clone(), high.clone()))
}
