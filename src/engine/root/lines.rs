//! The numbering of the lines and their words, from which the pages are cut. A change to it moves the
//! borders of pages.

use std::ops::Range;

use super::definition::{RootDefinition, Scope};
use super::program::Values;
use crate::equation::MAX_VARIABLES;
use crate::math::share_of;

#[derive(Debug, Clone)]
pub struct Lines {
    ranges: Vec<(i128, i128)>,
    outer: Vec<usize>,
    pub count: u128,
    /// In points, and in words of 64 points.
    pub length: u128,
    pub words: u128,
}

/// Neighbouring lines, or a part of one.
pub struct Neighbours {
    /// With the values of the outer variables in its first line.
    pub first: Values,
    /// The first outer variable takes so many values.
    pub lines: u128,
    /// Counted from the start of a line.
    pub points: Range<u128>,
}

impl Lines {
    /// `None` if there are more points than 128 bits can count.
    pub fn new(definition: &RootDefinition, scope: &Scope) -> Option<Lines> {
        let outer = definition.outer_variables(scope.ranges.len() - 1);
        let count = outer.iter().try_fold(1u128, |count, &variable| {
            count.checked_mul(scope.length(variable))
        })?;
        let length = scope.length(definition.along);
        count.checked_mul(length)?;
        Some(Lines {
            ranges: scope.ranges.clone(),
            outer,
            count,
            length,
            words: length.div_ceil(64),
        })
    }

    pub fn words_of_page(&self, page: u64, pages: u64) -> Range<u128> {
        share_of(&(0..self.count * self.words), page, pages)
    }

    /// A line's values of the outer variables, with the low ends of the other ranges.
    pub fn start(&self, mut line: u128) -> Values {
        let mut tuple = [0; MAX_VARIABLES + 1];
        for (variable, &(low, high)) in self.ranges.iter().enumerate() {
            let length = if self.outer.contains(&variable) {
                (high - low + 1) as u128
            } else {
                1
            };
            tuple[variable] = low + (line % length) as i128;
            line /= length;
        }
        tuple
    }

    /// Cuts a range of words where a line is incomplete, or the second outer variable changes.
    pub fn neighbours(&self, words: Range<u128>) -> impl Iterator<Item = Neighbours> {
        let mut next = words.start;
        std::iter::from_fn(move || {
            let left = words.end.checked_sub(next).filter(|&left| left > 0)?;
            let (first, word) = (self.start(next / self.words), next % self.words);
            let neighbours = self
                .outer
                .first()
                .map_or(1, |&v| (self.ranges[v].1 - first[v] + 1) as u128);
            let lines = if word == 0 {
                (left / self.words).clamp(1, neighbours)
            } else {
                1
            };
            let taken = left.min(self.words - word);
            next += lines * taken;
            Some(Neighbours {
                first,
                lines,
                points: 64 * word..self.length.min(64 * (word + taken)),
            })
        })
    }
}
