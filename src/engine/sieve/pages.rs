//! Cuts the cases into pages of equal weight, in exact integer arithmetic.
//!
//! Each case is cut into trapezoids: a range of u with all its v. One weighs its area times the
//! case's weight. Those of all cases are put in order, and page r of n takes the part from r/n to
//! (r + 1)/n of their total weight. So a page meets a trapezoid in one range of v: a rectangle.
//!
//! For example, two trapezoids that weigh 30 and 10 make two pages: the first 20 of the first, and
//! its last 10 with all of the second.
//!
//! This arithmetic decides which page of a stored run holds a pair, so it may not change.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::case::{Rectangle, SieveCase};
use super::classes::Scale;
use super::strategy::ProbeChoice;
use crate::engine::shared::borders::{Borders, sampled_pages};

/// A trapezoid's area is summed over this many layers of v, each taken to be as wide as at its middle.
const LAYERS: u64 = 8;

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SieveCaseDefinition {
    pub scale: Scale,
    /// Whether 5 divides y, and w.
    pub fives: [bool; 2],
    /// Of each trapezoid, in u.
    #[serde(rename = "strip")]
    pub width: u64,
    /// In proportion to the forecast cost of a unit of area in the plane of (u, v).
    pub weight: u64,
    /// Releases up to 0.2.0 stored none; see `ProbeFigures::RELEASE_0_2_0`.
    pub probe: Option<ProbeChoice>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SieveDefinition {
    pub cases: Vec<SieveCaseDefinition>,
}

struct Trapezoid {
    u: Range<u64>,
    /// Each layer's v, with the weight of one v in it.
    layers: [(Range<u64>, u128); LAYERS as usize],
}

impl Trapezoid {
    fn all(case: &SieveCase, definition: &SieveCaseDefinition) -> impl Iterator<Item = Trapezoid> {
        let (end, width) = (case.u_range(1).end, definition.width);
        (0..end).step_by(width as usize).map(move |start| {
            let u = start..end.min(start + width);
            let border = |layer: u64| case.v_end(&u) * layer / LAYERS;
            let layers = std::array::from_fn(|layer| {
                let v = border(layer as u64)..border(layer as u64 + 1);
                let own = case.u_range(v.start.midpoint(v.end));
                let width = own.end.min(u.end).saturating_sub(own.start.max(u.start));
                (v, u128::from(width + 1) * u128::from(definition.weight))
            });
            Trapezoid { u, layers }
        })
    }

    fn weight(&self) -> u128 {
        self.layers
            .iter()
            .map(|(v, each)| u128::from(v.end - v.start) * each)
            .sum()
    }

    /// How many v lie wholly within the first `weight` of the trapezoid.
    fn v_at(&self, mut weight: u128) -> u64 {
        for (v, each) in &self.layers {
            match weight.checked_sub(u128::from(v.end - v.start) * each) {
                Some(rest) => weight = rest,
                None => return v.start + (weight / each) as u64,
            }
        }
        self.layers[LAYERS as usize - 1].0.end
    }
}

pub struct Pages {
    count: u64,
    cases: Vec<(SieveCase, SieveCaseDefinition)>,
    /// The weight before each case, and last the total.
    before: Vec<u128>,
}

impl Pages {
    pub fn new(count: u64, cases: &[SieveCase], definition: &SieveDefinition) -> Pages {
        let cases = Vec::from_iter(cases.iter().cloned().zip(definition.cases.clone()));
        let mut before = vec![0];
        for (case, definition) in &cases {
            let trapezoids = Trapezoid::all(case, definition);
            let own: u128 = trapezoids.map(|own| own.weight()).sum();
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
                let [u, v, all_u] = [u, v, all_u].map(|range| [range.start, range.end]);
                borders.note([[page, number as u64], u, v, all_u].concat());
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
            for trapezoid in Trapezoid::all(case, definition) {
                if before >= end {
                    return rectangles;
                }
                let v = trapezoid.v_at(start.saturating_sub(before))..trapezoid.v_at(end - before);
                let from = before.max(start);
                before += trapezoid.weight();
                if !v.is_empty() {
                    let share = (before.min(end) - from) as f64 / (end - start) as f64;
                    rectangles.push((number, Rectangle { u: trapezoid.u, v }, share));
                }
            }
        }
        rectangles
    }
}
