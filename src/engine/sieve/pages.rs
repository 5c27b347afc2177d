//! Cuts the cases into pages of equal weight, in exact integer arithmetic.
//!
//! Each case is cut into **strips**: a range of u with all its v. A strip weighs its area times the
//! case's weight. The strips of all cases are put in order, and page r of n takes the stretch from
//! r/n to (r + 1)/n of their total weight. So a page meets a strip in one range of v: a rectangle.
//!
//! For example, two strips that weigh 30 and 10 make two pages: the first 20 of the first strip,
//! and its last 10 with all of the second.

use std::ops::Range;

use super::case::{Rectangle, SieveCase};
use super::layout::SieveCaseDefinition;
use crate::engine::shared::borders::{Borders, sampled_pages};

/// A strip's area is summed over this many bands of v, each taken to be as wide as at its middle.
/// More would follow the slanted edge of the box better, but would move the borders of saved pages.
const BANDS: u64 = 8;

struct Strip {
    u: Range<u64>,
    /// Each band's v, with the weight of one v in it.
    bands: [(Range<u64>, u128); BANDS as usize],
}

impl Strip {
    fn all<'a>(
        case: &'a SieveCase,
        definition: &'a SieveCaseDefinition,
    ) -> impl Iterator<Item = Strip> + 'a {
        let end = case.u_range(1).end;
        (0..end)
            .step_by(definition.strip as usize)
            .map(move |start| {
                let u = start..end.min(start + definition.strip);
                let border = |band: u64| case.v_end(&u) * band / BANDS;
                let bands = std::array::from_fn(|band| {
                    let v = border(band as u64)..border(band as u64 + 1);
                    let own = case.u_range(v.start.midpoint(v.end));
                    let width = own.end.min(u.end).saturating_sub(own.start.max(u.start));
                    (v, u128::from(width + 1) * u128::from(definition.weight))
                });
                Strip { u, bands }
            })
    }

    fn weight(&self) -> u128 {
        self.bands
            .iter()
            .map(|(v, each)| u128::from(v.end - v.start) * each)
            .sum()
    }

    /// How many v lie wholly within the first `weight` of the strip.
    fn v_at(&self, mut weight: u128) -> u64 {
        for (v, each) in &self.bands {
            match weight.checked_sub(u128::from(v.end - v.start) * each) {
                Some(rest) => weight = rest,
                None => return v.start + (weight / each) as u64,
            }
        }
        self.bands[BANDS as usize - 1].0.end
    }
}

pub struct Pages {
    count: u64,
    cases: Vec<(SieveCase, SieveCaseDefinition)>,
    /// The weight before each case, and last the total.
    before: Vec<u128>,
}

impl Pages {
    pub fn new(count: u64, cases: Vec<(SieveCase, SieveCaseDefinition)>) -> Pages {
        let mut before = vec![0];
        for (case, definition) in &cases {
            let own: u128 = Strip::all(case, definition)
                .map(|strip| strip.weight())
                .sum();
            before.push(before[before.len() - 1] + own);
        }
        Pages {
            count,
            cases,
            before,
        }
    }

    fn start_of(&self, page: u64) -> u128 {
        let (total, count) = (self.before[self.cases.len()], u128::from(self.count));
        total / count * u128::from(page) + total % count * u128::from(page) / count
    }

    pub fn note_borders(&self, borders: &mut Borders) {
        borders.note(&self.before);
        for page in sampled_pages(self.count) {
            for (number, Rectangle { u, v }, _) in self.rectangles(page) {
                let all_u = self.cases[number].0.u_range(v.start);
                borders.note([
                    page,
                    number as u64,
                    u.start,
                    u.end,
                    v.start,
                    v.end,
                    all_u.start,
                    all_u.end,
                ]);
            }
        }
    }

    /// The area of a page that lies wholly in this case.
    pub fn area_of_page(&self, case: usize) -> f64 {
        self.start_of(1) as f64 / self.cases[case].1.weight as f64
    }

    /// The rectangles of a page, each with the number of its case and its share of the page.
    pub fn rectangles(&self, page: u64) -> Vec<(usize, Rectangle, f64)> {
        let (start, end) = (self.start_of(page), self.start_of(page + 1));
        let mut rectangles = Vec::new();
        for (number, (case, definition)) in self.cases.iter().enumerate() {
            let mut before = self.before[number];
            if self.before[number + 1] <= start {
                continue;
            }
            for strip in Strip::all(case, definition) {
                if before >= end {
                    return rectangles;
                }
                let v = strip.v_at(start.saturating_sub(before))..strip.v_at(end - before);
                let from = before.max(start);
                before += strip.weight();
                if !v.is_empty() {
                    let share = (before.min(end) - from) as f64 / (end - start) as f64;
                    rectangles.push((number, Rectangle { u: strip.u, v }, share));
                }
            }
        }
        rectangles
    }
}
