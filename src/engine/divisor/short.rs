//! Sieves progressions of at most 64 points, many at a time. Nearly all are that short, since most divisors are
//! not much smaller than the range of z.
//!
//! A row is applied to all that are left before the next, so that there is no branch to mispredict, and vectors
//! can find the words of the row.

use super::factor::Factor;
use super::listed::Listed;
use super::region::DivisorRange;
use super::rows::Rows;
use super::scope::Stretch;
use crate::math::residue;
use crate::simd::{DoubleModulus, MOST_DOUBLE, places_where, whole};

/// Entry i of each list belongs to progression number i.
#[derive(Default)]
pub struct ShortProgressions {
    /// u and z are counted from these.
    origin: (i128, i128),
    u: Vec<f64>,
    /// Of the first point.
    z: Vec<f64>,
    /// A bit for each point that is left.
    points: Vec<u64>,
    /// First of the words of a row, then of the progressions that it leaves.
    places: Vec<u32>,
}

impl ShortProgressions {
    /// Whether the numbers of a range and a stretch are small enough.
    pub fn serve(range: &DivisorRange, (low, high): Stretch) -> bool {
        (high - low).max(range.u.1 - range.u.0) < (MOST_DOUBLE / 2).into()
    }

    /// Begins anew, with the 64 points from number `first` on of each progression through the stretch.
    #[inline(always)]
    pub fn reset(
        &mut self,
        listed: &Listed,
        factor: &Factor,
        range: &DivisorRange,
        (low, high): Stretch,
        first: u64,
    ) {
        let (start, length) = (range.start_in((low, high)), listed.sizes.len());
        let (sizes, roots) = (&listed.sizes[..], &listed.roots[..length]);
        self.origin = (range.u.0, start);
        self.u.resize(length, 0.0);
        self.z.resize(length, 0.0);
        self.points.resize(length, 0);
        let (u, z, points) = (
            &mut self.u[..length],
            &mut self.z[..length],
            &mut self.points[..length],
        );
        // Only the start's residue modulo each size matters.
        if start.unsigned_abs() < (MOST_DOUBLE / 2).into() {
            z.fill(start as i64 as f64);
        } else {
            (0..length).for_each(|i| z[i] = residue(start, sizes[i] as u64) as f64);
        }
        let (sign, last, first) = (
            range.sign as i64 as f64,
            (high - low) as i64 as f64,
            first as f64,
        );
        let least_divisor = factor.divisor_at(range.u.0) as i64 as f64;
        let scale = DoubleModulus::new(factor.scale.into());
        // One long loop would wait for its divisions. For now `u` holds the number of points.
        for i in 0..length {
            let (size, distance) = (DoubleModulus::new(sizes[i]), sign * (roots[i] - z[i]));
            let skipped = size.quotient(distance) - first;
            u[i] = size.quotient(last - distance) + skipped + 1.0;
            z[i] = sign * (distance - skipped * sizes[i]);
        }
        for i in 0..length {
            let count = whole(if u[i] > 0.0 { u[i] } else { 0.0 });
            points[i] = if count < 64 {
                (1 << count) - 1
            } else {
                u64::MAX
            };
            u[i] = scale.quotient(sign * sizes[i] - least_divisor);
        }
    }

    /// Keeps the points that pass all rows, and the progressions that have one.
    #[inline(always)]
    pub fn filter(&mut self, rows: &Rows) {
        let mut length = self.points.len();
        for (&(q, _), words) in rows.moduli.iter().zip(&rows.words) {
            if length == 0 {
                break;
            }
            self.places.resize(length, 0);
            let (u, z) = (&mut self.u[..length], &mut self.z[..length]);
            let (points, places) = (&mut self.points[..length], &mut self.places[..length]);
            let origin = [self.origin.0, self.origin.1].map(|x| residue(x, q.into()) as f64);
            let modulus = DoubleModulus::new(q.into());
            for i in 0..length {
                let key = modulus.remainder(origin[0] + u[i]);
                places[i] = whole(key * f64::from(q) + modulus.remainder(origin[1] + z[i])) as u32;
            }
            let words = &words[..];
            for i in 0..length {
                points[i] &= words[places[i] as usize];
            }
            places_where(points, |left| left != 0, &mut self.places);
            length = self.places.len();
            for (kept, &place) in self.places.iter().enumerate() {
                let i = place as usize;
                (u[kept], z[kept], points[kept]) = (u[i], z[i], points[i]);
            }
        }
        self.points.truncate(length);
    }

    /// Each as its u, its first z, and its points.
    pub fn iter(&self) -> impl Iterator<Item = (i128, i128, u64)> {
        let at = |origin: i128, offset: f64| origin + i128::from(offset as i64);
        let entries = self.u.iter().zip(&self.z).zip(&self.points);
        entries.map(move |((&u, &z), &points)| (at(self.origin.0, u), at(self.origin.1, z), points))
    }
}
