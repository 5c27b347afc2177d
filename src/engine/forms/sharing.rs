//! How several pages share one range of d.
//!
//! Each lattice of the range has a weight, about its number of points. They are laid end to end, and each page takes
//! an equal part of the whole weight: some whole lattices, and at each end perhaps a range of the lines of another.
//!
//! All of it is integer arithmetic on the lattices and the stored definition. A change to any result here needs a new
//! definition of pages.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::coset::{Basis, Coset};
use super::definition::DivisorPage;
use super::frame::MOST_DIVISOR;
use super::rows::RowSource;
use super::tables::{FrameTables, Lattice};
use crate::engine::shared::borders::Borders;
use crate::engine::{Control, Counts, Halt};
use crate::math::{determinant, equal_part, share_of};

/// A page counts its divisors, and also how much of their lines it took: so many parts for all lines of one divisor.
pub const ALL_LINES: u64 = 1_000_000;
/// The unit of the radii.
pub const FULL_RADIUS: u32 = 10_000;
const EVERY_LINE: Range<i64> = i64::MIN..i64::MAX;
/// For the borders of a page, a lattice is looked for among so many divisors.
const DIVISORS_NOTED: usize = 1000;

/// Where the work on a lattice lies, by the planner's forecast. A poor one only makes the pages uneven.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Spread {
    /// The largest sizes of y and w.
    pub reach: [u64; 2],
    /// The lines that meet the box of `reach`, shrunk to `radii[k]`, have k + 1 eighths of the work.
    pub radii: [u32; 8],
}

/// A range of the lines b of a lattice.
pub struct Cut {
    pub basis: Basis,
    pub lines: Range<i64>,
    /// Of the lattice's weight. It only guides the choice of rows.
    pub fraction: f64,
}

/// What a page takes of one lattice.
pub struct Share {
    /// `None` for all of it.
    pub cut: Option<Cut>,
    /// In parts of `ALL_LINES`.
    pub count: u64,
}

/// What a page takes of its range.
pub struct Shares {
    pub divisors: Range<u64>,
    /// For each lattice of those divisors in turn.
    pub of_lattices: Vec<Option<Share>>,
    /// What the first page of the range counts beside its shares: all divisors, and the lines of those without a lattice.
    pub counts: Counts,
}

struct Weighed {
    d: u64,
    coset: Coset,
    is_halved: bool,
    weight: u128,
}

impl Weighed {
    /// The weight is about 2²⁴ for a lattice whose index is the end of the range.
    fn new(lattice: &Lattice, page: &DivisorPage) -> Weighed {
        let (coset, is_halved) = (lattice.coset, lattice.is_halved());
        let mut weight = (u128::from(page.divisors.end) << 24) / coset.index();
        for row in &lattice.rows.all {
            if let RowSource::Special(_, classes) = row.source {
                weight = weight * classes.count() as u128 / u128::from(row.modulus.pow(2));
            }
        }
        Weighed {
            d: lattice.d,
            coset,
            is_halved,
            weight: (weight >> u8::from(is_halved)).max(1),
        }
    }

    /// The lines that go with a part of the weight. All lines together count `quota`.
    fn share(&self, part: Range<u128>, spread: &Spread, quota: u64) -> Share {
        if part == (0..self.weight) {
            return Share {
                cut: None,
                count: quota,
            };
        }
        let basis = self.coset.exactly_reduced(spread.reach);
        // The box reaches the lines from −last to last.
        let ([y, w], [most_y, most_w]) = (basis.along.map(i128::abs), spread.reach.map(i128::from));
        let last = (y * most_w + w * most_y) / determinant(basis.along, basis.across).abs() + 1;
        // It never falls as the position rises, so neighbouring parts get neighbouring lines.
        let line_at = |position: u128| {
            if position == 0 || position == self.weight {
                return if position == 0 {
                    EVERY_LINE.start
                } else {
                    EVERY_LINE.end
                };
            }
            let (position, weight) = (position as i128, self.weight as i128);
            // The work lies on both sides of line 0, unless only a half-plane is searched.
            let from_middle = if self.is_halved {
                position
            } else {
                2 * position - weight
            };
            let (eighth, rest) = (
                (8 * from_middle.abs() / weight) as usize,
                8 * from_middle.abs() % weight,
            );
            let inner = eighth
                .checked_sub(1)
                .map_or(0, |k| i128::from(spread.radii[k]));
            let radius = inner * weight + (i128::from(spread.radii[eighth]) - inner) * rest;
            (from_middle.signum() * last * radius / (weight * i128::from(FULL_RADIUS))) as i64
        };
        let lines = line_at(part.start)..line_at(part.end);
        let count_below = |line: i64| {
            ((i128::from(line).clamp(-last, last) + last) * i128::from(quota) / (2 * last)) as u64
        };
        Share {
            count: count_below(lines.end) - count_below(lines.start),
            cut: Some(Cut {
                basis,
                lines,
                fraction: (part.end - part.start) as f64 / self.weight as f64,
            }),
        }
    }
}

impl Spread {
    pub fn is_valid(&self) -> bool {
        let is_in_box = |&size: &u64| (1..=2 * MOST_DIVISOR).contains(&size.into());
        self.reach.iter().all(is_in_box) && self.radii.is_sorted() && self.radii[7] <= FULL_RADIUS
    }

    pub fn shares(
        &self,
        tables: &FrameTables,
        page: &DivisorPage,
        control: &Control,
    ) -> Result<Shares, Halt> {
        let (mut lattices, mut buffer) = (Vec::new(), Vec::new());
        for d in page.divisors.clone() {
            control.check()?;
            tables.for_each_lattice(d, &mut buffer, &mut |lattice| {
                lattices.push(Weighed::new(lattice, page));
                Ok(())
            })?;
        }
        let total = lattices.iter().map(|lattice| lattice.weight).sum();
        let taken = share_of(&(0..total), page.place, page.sharers);
        let (mut divisors, mut of_lattices, mut end) = (0..0, Vec::new(), 0);
        let all = u128::from(page.divisors.end - page.divisors.start);
        let mut without_lattice = all;
        for of_divisor in lattices.chunk_by(|a, b| a.d == b.d) {
            without_lattice -= 1;
            let shares = Vec::from_iter((0..).zip(of_divisor).map(|(place, lattice)| {
                let start = end;
                end += lattice.weight;
                let [from, to] = [taken.start, taken.end].map(|at| at.clamp(start, end) - start);
                let quota = equal_part(&(0..ALL_LINES), place, of_divisor.len() as u64);
                (from < to).then(|| lattice.share(from..to, self, quota.end - quota.start))
            }));
            if shares.iter().any(Option::is_some) {
                let d = of_divisor[0].d;
                divisors = if divisors.is_empty() {
                    d
                } else {
                    divisors.start
                }..d + 1;
                of_lattices.extend(shares);
            }
        }
        let counts = match page.place {
            0 => Counts {
                stored: without_lattice * u128::from(ALL_LINES),
                probed: all,
            },
            _ => Counts::default(),
        };
        Ok(Shares {
            divisors,
            of_lattices,
            counts,
        })
    }

    /// Notes the weights of the first lattices of a page's range, and how its pages would cut each of them alone.
    pub fn note_cuts(&self, tables: &FrameTables, page: &DivisorPage, borders: &mut Borders) {
        let mut buffer = Vec::new();
        page.divisors.clone().take(DIVISORS_NOTED).any(|d| {
            let mut has_lattice = false;
            _ = tables.for_each_lattice(d, &mut buffer, &mut |lattice| {
                let weighed = Weighed::new(lattice, page);
                let part = share_of(&(0..weighed.weight), page.place, page.sharers);
                borders.note([d.into(), weighed.weight, part.start]);
                if let Some(Cut { basis, lines, .. }) = weighed.share(part, self, ALL_LINES).cut {
                    borders.note([lines.start, lines.end]);
                    borders.note([determinant(basis.along, basis.origin)]);
                    borders.note([basis.along, basis.across].as_flattened());
                }
                has_lattice = true;
                Ok(())
            });
            has_lattice
        });
    }
}
