//! Cuts an outline into **ribbons** of a lattice: neighbouring lines b, with the runs of a that cover the
//! outline on all of them.
//!
//! From a point inside, go straight across to the ribbon's first line. Either that meets an edge, or it ends
//! inside. So the runs are the shadows of the edges, and the inside of the first line.

use super::coset::Basis;
use super::outline::Outline;
use crate::math::determinant;

/// Ribbons are made so many at a time.
pub const RIBBONS_AT_ONCE: i64 = 1024;

/// An outline in the coordinates of a lattice.
#[derive(Default)]
pub struct Ribbons {
    /// Each end as (a, b), the lesser b first.
    edges: Vec<[[f64; 2]; 2]>,
    /// For a and for b: a thousand times what rounding can move them by.
    margins: [f64; 2],
    runs: Vec<Vec<(f64, f64)>>,
    crossings: Vec<Vec<f64>>,
}

/// `f64::floor` is a call where the CPU may lack the instruction.
#[inline]
fn floor(x: f64) -> i64 {
    x as i64 - i64::from((x as i64 as f64) > x)
}

impl Ribbons {
    /// Returns the first and the last line that the outline reaches, and its **slant**: half the way that all its
    /// edges go along the lines. The runs of a ribbon cover that way on each of its lines, however thin the outline is.
    pub fn place(&mut self, outline: &Outline, basis: &Basis) -> (i64, i64, f64) {
        let index = determinant(basis.along, basis.across) as f64;
        let [origin, along, across] =
            [basis.origin, basis.along, basis.across].map(|vector| vector.map(|c| c as f64));
        let rows = [
            [across[1] / index, -across[0] / index],
            [-along[1] / index, along[0] / index],
        ];
        self.margins = rows.map(|row| {
            1e-12
                * (1.0
                    + row[0].abs() * (outline.reach[0] + origin[0].abs())
                    + row[1].abs() * (outline.reach[1] + origin[1].abs()))
        });
        let moved =
            |[y, w]: [f64; 2]| rows.map(|row| row[0] * (y - origin[0]) + row[1] * (w - origin[1]));
        let (mut least, mut most, mut way) = (1e18, -1e18, 0.0);
        self.edges.clear();
        self.edges.extend(outline.edges.iter().map(|edge| {
            let [p, q] = edge.map(moved);
            way += (p[0] - q[0]).abs();
            let edge = if p[1] <= q[1] { [p, q] } else { [q, p] };
            (least, most) = (edge[0][1].min(least), edge[1][1].max(most));
            edge
        }));
        (
            -floor(self.margins[1] - least),
            floor(most + self.margins[1]),
            way / 2.0,
        )
    }

    /// Makes `count` ribbons of `width` lines each, from the line `first` on.
    pub fn cut(&mut self, first: i64, width: i64, count: usize) {
        self.runs.resize(self.runs.len().max(count), Vec::new());
        self.crossings.resize(self.runs.len(), Vec::new());
        self.runs[..count].iter_mut().for_each(Vec::clear);
        self.crossings[..count].iter_mut().for_each(Vec::clear);
        let (margin, per_line) = (self.margins[1], 1.0 / width as f64);
        for &[[a0, b0], [a1, b1]] in &self.edges {
            // Half a line more on each side makes up for the rounding of this product.
            let ribbon_of = |b: f64| floor((b - first as f64) * per_line);
            let (from, to) = (
                ribbon_of(b0 - margin - 0.5).max(0),
                ribbon_of(b1 + margin + 0.5).min(count as i64 - 1),
            );
            if from > to {
                continue;
            }
            let slope = (a1 - a0) / (b1 - b0);
            let a_at = |b: f64| a0 + (b - b0) * slope;
            for ribbon in from..=to {
                let line = (first + ribbon * width) as f64;
                let (low, high) = (line - margin, line + (width - 1) as f64 + margin);
                if b1 < low || b0 > high {
                    continue;
                }
                // A level edge, whose slope is no number, lies wholly in the ribbon.
                let (p, q) = (
                    if b0 < low { a_at(low) } else { a0 },
                    if b1 > high { a_at(high) } else { a1 },
                );
                let (run, runs) = (
                    if p < q { (p, q) } else { (q, p) },
                    &mut self.runs[ribbon as usize],
                );
                match runs.last_mut() {
                    Some(last) if run.0 <= last.1 && last.0 <= run.1 => {
                        *last = (last.0.min(run.0), last.1.max(run.1))
                    }
                    _ => runs.push(run),
                }
                if b0 <= line && line < b1 {
                    self.crossings[ribbon as usize].push(a_at(line));
                }
            }
        }
    }

    /// Writes the first and the last a of each run of a ribbon. Runs less than `gap` apart are joined.
    pub fn runs(&mut self, ribbon: usize, gap: i64, joined: &mut Vec<(i64, i64)>) {
        let (runs, crossings) = (&mut self.runs[ribbon], &mut self.crossings[ribbon]);
        crossings.sort_unstable_by(f64::total_cmp);
        runs.extend(crossings.chunks_exact(2).map(|pair| (pair[0], pair[1])));
        runs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        joined.clear();
        for &(low, high) in runs.iter() {
            let (first, last) = (-floor(self.margins[0] - low), floor(high + self.margins[0]));
            match joined.last_mut() {
                _ if first > last => {}
                Some(run) if first <= run.1 + gap => run.1 = run.1.max(last),
                _ => joined.push((first, last)),
            }
        }
    }
}
