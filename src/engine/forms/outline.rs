//! A polygon around the points (y, w) that can go with some d of a narrow range.
//!
//! g must lie between the least and the greatest value of G. On a ray, g is its value at one point times a power of
//! the radius, so the ray keeps one interval of radii. The plane is cut into **sectors**, in each of which one
//! interval serves all rays. The sector that wastes the most is halved, until the waste is small.
//!
//! It uses only +, −, × and ÷, so every machine gets the same polygon. The pages of `turns` depend on its bits.

use std::collections::BinaryHeap;

use num_bigint::BigInt;

use super::cost::Figures;
use super::frame::{D, Frame, W, Y, dot};
use crate::engine::Stage;
use crate::math::{Point, enclose_root, enclose_values};

/// Each limit comes from under 30 operations, which round it by less than 10⁻¹⁴. It is widened by this share.
const MARGIN: f64 = 1e-9;

/// From the first to the second.
type Bounds = (f64, f64);

#[derive(Default)]
pub struct Outline {
    /// A point is inside if a ray from it crosses an odd number of these.
    pub edges: Vec<[[f64; 2]; 2]>,
    pub area: f64,
    /// The largest sizes of y and w, and at least 1.
    pub reach: [f64; 2],
}

/// With the box scaled to the unit square, it holds the points ρ·`direction(face, τ)` with τ in `slopes` and ρ in `radii`.
#[derive(Clone, Copy)]
struct Sector {
    face: usize,
    slopes: Bounds,
    radii: Bounds,
}

/// The point τ of a face of the square. The faces follow each other around it.
fn direction(face: usize, tau: f64) -> [f64; 2] {
    [[1.0, tau], [-tau, 1.0], [-1.0, -tau], [tau, -1.0]][face]
}

/// Keeps the x of an interval with `factor`·x ≤ `most`.
fn restrict((low, high): &mut Bounds, factor: f64, most: f64) {
    if factor > 0.0 {
        *high = high.min(most / factor);
    } else if factor < 0.0 {
        *low = low.max(most / factor);
    } else if most < 0.0 {
        *high = -1.0;
    }
}

/// What the sectors of one range of d are cut from.
struct RayLimits {
    /// g on each face, as a polynomial in τ.
    faces: [Vec<f64>; 4],
    values: Bounds,
    /// Each with its factors of y and w in the unit square, and its greatest value.
    lines: Vec<([f64; 2], f64)>,
}

impl RayLimits {
    fn new(frame: &Frame, (first, last): (u64, u64), units: [f64; 2]) -> Option<RayLimits> {
        // G(t, d) = dⁿ·G(t/d, 1).
        let ((low, high), ends) = (frame.t_range((first, last))?, [first as f64, last as f64]);
        let hull = |a: Bounds, b: Bounds| (a.0.min(b.0), a.1.max(b.1));
        let widened = |(low, high): Bounds| (low - MARGIN * low.abs(), high + MARGIN * high.abs());
        let ratios = ends.map(|d| widened((low as f64 / d, high as f64 / d)));
        let ((from, to), left) = (hull(ratios[0], ratios[1]), frame.left.scaled([1.0; 2]));
        let border = |k: u32| {
            if k == 64 {
                to
            } else {
                from + (to - from) * f64::from(k) / 64.0
            }
        };
        let (least, most) = (0..64)
            .map(|k| enclose_values(&left, (border(k), border(k + 1))))
            .reduce(hull)?;
        let values = ends.map(|d| {
            (0..frame.left.degree()).fold((least, most), |(least, most), _| (least * d, most * d))
        });

        let right = frame.right.scaled(units);
        let on_face = |face: usize| {
            let ([y, w], degree) = (direction(face, 1.0), right.len() - 1);
            let term = |i: usize| (0..degree).fold(right[i], |c, k| c * if k < i { y } else { w });
            (0..=degree)
                .map(|power| term(if face % 2 == 1 { power } else { degree - power }))
                .collect()
        };
        let line = |(linear, &most): (&[i128; 4], &i128)| {
            let most = most - (linear[D] * i128::from(first)).min(linear[D] * i128::from(last));
            let factors = [linear[Y] as f64 * units[0], linear[W] as f64 * units[1]];
            (
                factors,
                most as f64
                    + MARGIN * (1.0 + (most as f64).abs() + factors[0].abs() + factors[1].abs()),
            )
        };
        Some(RayLimits {
            faces: std::array::from_fn(on_face),
            values: widened(hull(values[0], values[1])),
            lines: frame.right_limits.0.iter().map(line).collect(),
        })
    }

    /// Both ends are 0 if there is none.
    fn radii(&self, face: usize, slopes: Bounds) -> Bounds {
        let ((least, most), degree, mut powers) = (
            enclose_values(&self.faces[face], slopes),
            self.faces[face].len() - 1,
            (0.0, 1.0),
        );
        restrict(&mut powers, least, self.values.1);
        restrict(&mut powers, -most, -self.values.0);
        if powers.0 > powers.1 {
            return (0.0, 0.0);
        }
        let mut radii = (
            enclose_root(powers.0, degree).0,
            enclose_root(powers.1, degree).1.clamp(MARGIN * MARGIN, 1.0),
        );
        for &([of_y, of_w], most) in &self.lines {
            let [a, b] = [slopes.0, slopes.1]
                .map(|tau| direction(face, tau))
                .map(|[y, w]| of_y * y + of_w * w);
            restrict(&mut radii, a.min(b), most);
        }
        if radii.0 > radii.1 { (0.0, 0.0) } else { radii }
    }
}

/// A part of every outline of d, in exact arithmetic: g lies between the values of G at the ends and the middle of the
/// range of t.
pub struct InnerRegion<'a> {
    frame: &'a Frame,
    d: u64,
    /// Those three, rising.
    pub values: [BigInt; 3],
}

impl InnerRegion<'_> {
    pub fn new(frame: &Frame, d: u64) -> Option<InnerRegion<'_>> {
        let (low, high) = frame.t_range((d, d))?;
        let mut values = [low, (low + high) >> 1, high].map(|t| frame.left.value([t, d.into()]));
        values.sort();
        Some(InnerRegion { frame, d, values })
    }

    /// The trivial lines are left out.
    pub fn holds(&self, point @ [y, w]: Point) -> bool {
        let mut limits = self.frame.right_limits.0.iter();
        limits.all(|(linear, &most)| dot(*linear, [self.d.into(), 0, y, w]) <= most)
            && !self.frame.is_trivial(self.d, point)
            && (&self.values[0]..=&self.values[2]).contains(&&self.frame.right.value(point))
    }
}

impl Sector {
    fn area_of(&self, (inner, outer): Bounds) -> f64 {
        (outer * outer - inner * inner).max(0.0) * (self.slopes.1 - self.slopes.0) / 2.0
    }

    /// The area beyond what both of its borders need.
    fn waste(&self, limits: &RayLimits) -> f64 {
        let [a, b] = [self.slopes.0, self.slopes.1].map(|tau| limits.radii(self.face, (tau, tau)));
        (self.area_of(self.radii) - self.area_of((a.0.max(b.0), a.1.min(b.1)))).max(0.0)
    }
}

impl Outline {
    pub fn new(frame: &Frame, divisors: (u64, u64), figures: &Figures) -> Outline {
        let units = frame.right_bounds.map(|bound| (bound + 1) as f64);
        let Some(limits) = RayLimits::new(frame, divisors, units) else {
            return Outline::default();
        };
        let sector = |face: usize, slopes: Bounds| Sector {
            face,
            slopes,
            radii: limits.radii(face, slopes),
        };
        let mut sectors = Vec::from_iter((0..4).map(|face| sector(face, (-1.0, 1.0))));
        // The bits of numbers that are not negative rise as they do.
        let mut queue = BinaryHeap::from_iter(
            sectors
                .iter()
                .enumerate()
                .map(|(place, sector)| (sector.waste(&limits).to_bits(), place)),
        );
        let mut area: f64 = sectors
            .iter()
            .map(|sector| sector.area_of(sector.radii))
            .sum();
        let least_waste = figures.least_wasted_points * divisors.0 as f64 / (units[0] * units[1]);
        while let Some((waste, place)) = queue.pop()
            && f64::from_bits(waste) > least_waste.max(area * figures.least_wasted_share)
            && sectors.len() < figures.most_sectors
        {
            let whole @ Sector {
                face,
                slopes: (low, high),
                ..
            } = sectors[place];
            sectors[place] = sector(face, (low, (low + high) / 2.0));
            sectors.push(sector(face, ((low + high) / 2.0, high)));
            area -= whole.area_of(whole.radii);
            for place in [place, sectors.len() - 1] {
                area += sectors[place].area_of(sectors[place].radii);
                queue.push((sectors[place].waste(&limits).to_bits(), place));
            }
        }
        sectors.sort_by(|a, b| a.face.cmp(&b.face).then(a.slopes.0.total_cmp(&b.slopes.0)));
        if Stage::Region.is_broken() {
            sectors
                .iter_mut()
                .for_each(|sector| sector.radii.1 = sector.radii.0);
        }

        let mut edges = Vec::new();
        for (sector, next) in sectors.iter().zip(sectors.iter().cycle().skip(1)) {
            let point = |tau: f64, radius: f64| {
                [0, 1].map(|k| direction(sector.face, tau)[k] * radius * units[k])
            };
            let ((low, high), (inner, outer)) = (sector.slopes, sector.radii);
            edges.extend(
                [inner, outer]
                    .into_iter()
                    .filter(|&radius| radius > 0.0)
                    .map(|radius| [point(low, radius), point(high, radius)]),
            );
            // On the border of two sectors, the radii that only one of them has.
            let mut radii = [inner, outer, next.radii.0, next.radii.1];
            radii.sort_by(f64::total_cmp);
            edges.extend(
                radii
                    .chunks(2)
                    .filter(|ends| ends[0] < ends[1])
                    .map(|ends| [point(high, ends[0]), point(high, ends[1])]),
            );
        }
        let reach = [0, 1].map(|k| {
            edges
                .as_flattened()
                .iter()
                .map(|point| point[k].abs())
                .fold(1.0, f64::max)
        });
        Outline {
            edges,
            area: area.max(0.0) * units[0] * units[1],
            reach,
        }
    }
}
