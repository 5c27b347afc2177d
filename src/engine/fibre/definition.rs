//! The stored definition of the pages, which are independent of the steps that go through them.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;
use serde::{Deserialize, Serialize};

use crate::engine::shared::paging::foreign_layout;
use crate::engine::{Layout, Stage};
use crate::math::{End, Interval};

pub const MOST_DIGITS: usize = 3;
/// A page counts at most 2 to this power, so that all pages together stay within 64 bits.
const COUNTED_BITS: usize = 22;
/// Of a modulus times its stretch, so that each page has a tuple of 128 bits for the audit.
pub const LONGEST_PERIOD: u128 = 1 << 120;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Definition {
    /// The order in which variables are best fixed. It is a hint; if empty, they come as they are.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub order: Vec<usize>,
    /// A tuple is in the page whose number has its digits, the lowest first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub digits: Vec<Digit>,
    /// Why the search is finite although a range is open.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub finite: Option<String>,
}

/// ⌊x/stretch⌋ mod modulus, for the value x of a variable.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Digit {
    pub variable: usize,
    pub stretch: u128,
    pub modulus: u64,
}

impl Digit {
    fn stretch_of(&self, value: &BigInt) -> BigInt {
        match self.stretch {
            1 => value.clone(),
            stretch => value.div_floor(&stretch.into()),
        }
    }

    /// The first and the last stretch that the closing count covers: all of a range, or else the first ones.
    fn counted(&self, ranges: &[Interval], digits: usize) -> (BigInt, BigInt) {
        let Interval { low, high } = &ranges[self.variable];
        let first = self.stretch_of(low.finite().or(high.finite()).unwrap_or(&BigInt::ZERO));
        let last = &first + (u128::from(self.modulus) << (COUNTED_BITS / digits)) - 1u8;
        (
            first,
            high.finite()
                .map_or(last.clone(), |high| self.stretch_of(high).min(last)),
        )
    }
}

impl Definition {
    pub fn read(layout: &Layout, variables: usize) -> crate::Result<Definition> {
        let mut definition: Definition = layout.read()?;
        if definition.order.is_empty() {
            definition.order.extend(0..variables);
        }
        let Definition { order, digits, .. } = &definition;
        let is_valid = |(place, digit): (usize, &Digit)| {
            let period = digit.stretch.checked_mul(digit.modulus.into());
            digit.variable < variables
                && period.is_some_and(|period| (1..=LONGEST_PERIOD).contains(&period))
                && digits[..place]
                    .iter()
                    .all(|other| other.variable != digit.variable)
        };
        let fits = order.len() == variables
            && (0..variables).all(|variable| order.contains(&variable))
            && digits.len() <= MOST_DIGITS
            && digits.iter().enumerate().all(is_valid)
            && definition.pages() == layout.pages;
        fits.then_some(definition)
            .ok_or_else(|| foreign_layout("it has other variables"))
    }

    pub fn pages(&self) -> u64 {
        (self.digits.iter()).fold(1, |pages, digit| pages.saturating_mul(digit.modulus))
    }

    pub fn page(&self, mut number: u64) -> Page {
        let own = |&digit: &Digit| {
            let value = number % digit.modulus;
            number /= digit.modulus;
            (digit, value)
        };
        Page(self.digits.iter().map(own).collect())
    }

    /// What `Page::count` adds up to.
    pub fn count(&self, ranges: &[Interval]) -> u128 {
        let counted = self
            .digits
            .iter()
            .map(|digit| digit.counted(ranges, self.digits.len()));
        counted
            .map(|(first, last)| (last - first + 1u8).to_u128().unwrap_or(0))
            .product()
    }
}

/// Each digit, with its value.
pub struct Page(Vec<(Digit, u64)>);

impl Page {
    fn digit_of(&self, variable: usize) -> Option<&(Digit, u64)> {
        self.0.iter().find(|(digit, _)| digit.variable == variable)
    }

    pub fn cuts(&self, variable: usize) -> bool {
        self.digit_of(variable).is_some()
    }

    /// The least value of the variable in this page, from `value` on.
    pub fn first_from(&self, variable: usize, value: BigInt) -> BigInt {
        let Some((digit, own)) = self.digit_of(variable) else {
            return value;
        };
        let stretch = digit.stretch_of(&value);
        match (own - &stretch).mod_floor(&digit.modulus.into()) {
            ahead if ahead.bits() == 0 => value,
            ahead => (stretch + ahead) * digit.stretch,
        }
    }

    pub fn has(&self, variable: usize, value: &BigInt) -> bool {
        let is_own = |(digit, own): &(Digit, u64)| {
            digit.stretch_of(value).mod_floor(&digit.modulus.into()) == (*own).into()
        };
        self.digit_of(variable)
            .is_none_or(|digit| is_own(digit) && !Stage::Paging.is_broken())
    }

    /// The range from the first of its values in this page to the last.
    pub fn trimmed(&self, variable: usize, range: &Interval) -> Option<Interval> {
        let (Some((digit, own)), Some((low, high))) = (self.digit_of(variable), range.ends())
        else {
            return Some(range.clone());
        };
        let stretch = digit.stretch_of(&high);
        let last = &stretch - (&stretch - own).mod_floor(&digit.modulus.into());
        let ends = [
            self.first_from(variable, low),
            (last + 1) * digit.stretch - 1,
        ]
        .map(End::At);
        let [low, high] = ends;
        Interval::new(low, high).intersection(range)
    }

    /// Its tuples of stretches in the box.
    pub fn count(&self, ranges: &[Interval]) -> u128 {
        let own_stretches = |(digit, _): &(Digit, u64)| {
            let (first, last) = digit.counted(ranges, self.0.len());
            let own = digit.stretch_of(&self.first_from(digit.variable, first * digit.stretch));
            ((last - own).div_floor(&digit.modulus.into()) + 1u8)
                .to_u128()
                .unwrap_or(0)
        };
        self.0.iter().map(own_stretches).product()
    }
}
