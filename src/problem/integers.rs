//! Tuples of integers of any size, which cost no more than a slice of `i128` while their values fit one.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use super::bounds::implied::UNBOUNDED;
use crate::equation::{Condition, Formula};

/// A tuple is large only if one of its values is, so equal tuples have the same variant.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Integers<'a> {
    Small(Cow<'a, [i128]>),
    Large(Arc<[BigInt]>),
}

/// One value of a tuple. It is large if its absolute value is at least 2¹²⁷.
#[derive(Clone, Copy)]
pub enum Number<'a> {
    Small(i128),
    Large(&'a BigInt),
}

fn small(value: &BigInt) -> Option<i128> {
    value.to_i128().filter(|&value| value != i128::MIN)
}

impl<'a, T: Into<Cow<'a, [i128]>>> From<T> for Integers<'a> {
    fn from(values: T) -> Integers<'a> {
        Integers::Small(values.into())
    }
}

impl FromIterator<BigInt> for Integers<'_> {
    fn from_iter<I: IntoIterator<Item = BigInt>>(values: I) -> Self {
        let values = Vec::from_iter(values);
        let small: Option<Vec<i128>> = values.iter().map(small).collect();
        small.map_or_else(|| Integers::Large(values.into()), Integers::from)
    }
}

impl Integers<'_> {
    pub fn small(&self) -> Option<&[i128]> {
        match self {
            Integers::Small(values) => Some(values),
            Integers::Large(_) => None,
        }
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = Number<'_>> {
        let count = match self {
            Integers::Small(values) => values.len(),
            Integers::Large(values) => values.len(),
        };
        (0..count).map(move |place| match self {
            Integers::Small(values) => Number::Small(values[place]),
            Integers::Large(values) => {
                small(&values[place]).map_or(Number::Large(&values[place]), Number::Small)
            }
        })
    }

    fn big(&self) -> impl Iterator<Item = BigInt> {
        self.iter().map(BigInt::from)
    }

    /// With `first` in front.
    pub fn after(&self, first: impl Iterator<Item = i64>) -> Integers<'static> {
        let first = first.map(i128::from);
        match self.small() {
            Some(own) => Vec::from_iter(first.chain(own.iter().copied())).into(),
            None => first.map(BigInt::from).chain(self.big()).collect(),
        }
    }

    pub fn times(&self, factor: i128) -> Integers<'static> {
        let product = |value: &i128| value.checked_mul(factor).filter(|&v| v != i128::MIN);
        let small: Option<Vec<i128>> = (self.small()).and_then(|v| v.iter().map(product).collect());
        small.map_or_else(|| self.big().map(|v| v * factor).collect(), Integers::from)
    }

    /// With ±`UNBOUNDED` for each large value, which so lies in a range exactly if that end of it is open.
    #[inline]
    pub fn clamped(&self) -> Cow<'_, [i128]> {
        let clamp = |v: &BigInt| {
            small(v).unwrap_or(if v.is_negative() {
                -UNBOUNDED
            } else {
                UNBOUNDED
            })
        };
        match self {
            Integers::Small(values) => Cow::Borrowed(values),
            Integers::Large(values) => values.iter().map(clamp).collect(),
        }
    }

    /// A small tuple with the same signs and the same order of absolute values: (−10⁵⁰, 0, 7) gives (−2, 0, 1).
    /// Symmetries only move and negate values, so they act on it as on this one.
    #[inline]
    pub fn signed_ranks(&self) -> Cow<'_, [i128]> {
        match self {
            Integers::Small(values) => Cow::Borrowed(values),
            Integers::Large(values) => values.iter().map(|v| signed_rank(v, values)).collect(),
        }
    }

    /// The member of its orbit that has these `signed_ranks`.
    #[inline]
    pub fn member<'r>(&self, signed_ranks: impl Into<Cow<'r, [i128]>>) -> Integers<'r> {
        let Integers::Large(values) = self else {
            return Integers::Small(signed_ranks.into());
        };
        let own = self.signed_ranks();
        let value = |rank: &i128| {
            let place = own.iter().position(|own| own.abs() == rank.abs());
            values[place.expect("a symmetry keeps the absolute values")].abs() * rank.signum()
        };
        signed_ranks.into().iter().map(value).collect()
    }

    pub fn height(&self) -> BigUint {
        match self.small() {
            Some(values) => height(values).into(),
            None => (self.big().map(|value| value.into_parts().1).max()).unwrap_or_default(),
        }
    }

    pub fn value_of(&self, formula: &Formula) -> Option<BigRational> {
        match self {
            Integers::Small(values) => formula.value(values),
            Integers::Large(values) => formula.at(values).value(&[]),
        }
    }

    #[inline]
    pub fn meets(&self, condition: &Condition) -> bool {
        match self {
            Integers::Small(values) => condition.holds(values),
            Integers::Large(values) => condition.at(values).holds(&[]),
        }
    }
}

fn signed_rank(value: &BigInt, all: &[BigInt]) -> i128 {
    let is_below = |other: &&BigInt| other.bits() > 0 && other.magnitude() < value.magnitude();
    let rank = all.iter().filter(is_below).count() as i128 + 1;
    rank * value.cmp(&BigInt::ZERO) as i128
}

pub fn height(tuple: &[i128]) -> u128 {
    let sizes = tuple.iter().map(|value| value.unsigned_abs());
    sizes.max().unwrap_or(0)
}

/// Lexicographic.
impl Ord for Integers<'_> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (self.small(), other.small()) {
            (Some(own), Some(other)) => own.cmp(other),
            _ => self.big().cmp(other.big()),
        }
    }
}

impl PartialOrd for Integers<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl From<Number<'_>> for BigInt {
    fn from(number: Number<'_>) -> BigInt {
        match number {
            Number::Small(value) => value.into(),
            Number::Large(value) => value.clone(),
        }
    }
}

impl fmt::Display for Number<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Number::Small(value) => value.fmt(f),
            Number::Large(value) => value.fmt(f),
        }
    }
}

/// A solution as a page holds it: the representative of its orbit.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Solution<'a> {
    /// In a sweep, the number of its search.
    pub search: Option<u32>,
    pub values: Integers<'a>,
}

impl Solution<'_> {
    /// Its place in `Question::values`.
    pub fn search_number(&self) -> usize {
        self.search.unwrap_or(0) as usize
    }
}

#[cfg(test)]
impl From<Vec<i128>> for Solution<'_> {
    fn from(values: Vec<i128>) -> Self {
        Solution {
            search: None,
            values: values.into(),
        }
    }
}

#[cfg(test)]
impl PartialEq<Vec<i128>> for Solution<'_> {
    fn eq(&self, tuple: &Vec<i128>) -> bool {
        self.search.is_none() && self.values.small() == Some(tuple)
    }
}
