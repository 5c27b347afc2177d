//! Cosets of lattices in the plane of (y, w): in normal form, and in a reduced basis.

use num_integer::Integer;

use crate::math::{inverse_mod, mul_mod, residue};

pub type Point = [i128; 2];

/// The points `origin` + σ·(`period`, 0) + τ·(`slope`, `step`), for all integers σ and τ. The slope is less than
/// the period. For y ≡ r·w (mod d) those are d, r and 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Coset {
    pub period: u64,
    pub slope: u64,
    pub step: u64,
    pub origin: Point,
}

/// The same points as `origin` + a·`along` + b·`across`, where `along` is a shortest vector.
#[derive(Debug, Clone, Copy)]
pub struct Basis {
    pub origin: Point,
    pub along: Point,
    pub across: Point,
}

pub fn determinant(p: Point, q: Point) -> i128 {
    p[0] * q[1] - p[1] * q[0]
}

/// p + k·q.
pub fn moved(p: Point, k: i128, q: Point) -> Point {
    [p[0] + k * q[0], p[1] + k * q[1]]
}

/// The number below m·n that is a modulo m and b modulo n.
fn chinese((a, m): (u64, u64), (b, n): (u64, u64)) -> u64 {
    match (m, n) {
        (1, _) => b,
        (_, 1) => a,
        _ if a == b => a,
        _ => a + m * mul_mod((b + n - a % n) % n, inverse_mod(m % n, n), n),
    }
}

impl Coset {
    pub const WHOLE: Coset = Coset::multiples_of(1);

    pub const fn multiples_of(number: u64) -> Coset {
        Coset {
            period: number,
            slope: 0,
            step: number,
            origin: [0; 2],
        }
    }

    pub fn generators(&self) -> [Point; 2] {
        [
            [self.period.into(), 0],
            [self.slope.into(), self.step.into()],
        ]
    }

    pub fn index(&self) -> f64 {
        self.period as f64 * self.step as f64
    }

    /// The least coset that has these points and one more vector. All numbers are below 2⁶².
    pub fn with_vector(self, [y, w]: Point) -> Coset {
        let (slope, step) = (i128::from(self.slope), i128::from(self.step));
        let bezout = step.extended_gcd(&w);
        let period =
            (w / bezout.gcd * slope - step / bezout.gcd * y).gcd(&self.period.into()) as u64;
        Coset {
            period,
            slope: residue(bezout.x * slope + bezout.y * y, period),
            step: bezout.gcd as u64,
            ..self
        }
    }

    /// σ and τ of a vector; `None` if it is not in the lattice.
    pub fn coordinates(&self, [y, w]: Point) -> Option<Point> {
        if self.period == 1 && self.step == 1 {
            return Some([y, w]);
        }
        let (tau, rest) = w.div_rem(&self.step.into());
        let (sigma, other_rest) = (y - tau * i128::from(self.slope)).div_rem(&self.period.into());
        (rest == 0 && other_rest == 0).then_some([sigma, tau])
    }

    pub fn holds(&self, point: Point) -> bool {
        self.coordinates(moved(point, -1, self.origin)).is_some()
    }

    /// Modulo the period, the y of its points with this w, which must occur.
    fn y_at(&self, w: u64) -> u64 {
        let steps = residue(
            (i128::from(w) - self.origin[1]) / i128::from(self.step),
            self.period,
        );
        (residue(self.origin[0], self.period) + mul_mod(steps, self.slope, self.period))
            % self.period
    }

    /// The common points of two cosets whose indices are coprime.
    pub fn meet(&self, other: &Coset) -> Coset {
        let w = |own: &Coset| (residue(own.origin[1], own.step), own.step);
        let slope =
            |own: &Coset, other: &Coset| (mul_mod(own.slope, other.step, own.period), own.period);
        let w = chinese(w(self), w(other));
        Coset {
            period: self.period * other.period,
            slope: chinese(slope(self, other), slope(other, self)),
            step: self.step * other.step,
            origin: [
                chinese((self.y_at(w), self.period), (other.y_at(w), other.period)).into(),
                w.into(),
            ],
        }
    }

    /// By Gauss's algorithm, with lengths measured in these units of y and w. Rounding can make the basis less
    /// short, but every step keeps the points.
    pub fn reduced(&self, units: [f64; 2]) -> Basis {
        let float = |p: Point| [p[0] as i64 as f64 / units[0], p[1] as i64 as f64 / units[1]];
        let dot = |p: [f64; 2], q: [f64; 2]| p[0] * q[0] + p[1] * q[1];
        let nearest = |x: f64| i128::from((x + 0.5f64.copysign(x)) as i64);
        let [mut across, mut along] = self.generators();
        loop {
            let short = float(along);
            across = moved(
                across,
                -nearest(dot(float(across), short) / dot(short, short)),
                along,
            );
            if dot(float(across), float(across)) >= dot(short, short) {
                break;
            }
            (along, across) = (across, along);
        }
        let origin = moved(
            self.origin,
            -determinant(along, self.origin) / determinant(along, across),
            across,
        );
        let a = dot([0, 1].map(|k| origin[k] as f64 / units[k]), float(along))
            / dot(float(along), float(along));
        Basis {
            origin: moved(origin, -nearest(a), along),
            along,
            across,
        }
    }
}

impl Basis {
    pub fn point(&self, a: i128, b: i128) -> Point {
        moved(moved(self.origin, a, self.along), b, self.across)
    }

    /// If negation keeps the coset, the least b of a half-plane that has each point or its negative.
    pub fn half_plane(&self) -> Option<i64> {
        let (twice, index) = (
            self.origin.map(|c| 2 * c),
            determinant(self.along, self.across),
        );
        let (b, rest) = determinant(self.along, twice).div_rem(&index);
        // The negative of a point at b′ lies at −b′ − b.
        (rest == 0 && determinant(twice, self.across) % index == 0).then(|| -b.div_euclid(2) as i64)
    }
}
