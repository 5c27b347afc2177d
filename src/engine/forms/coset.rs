//! Cosets of lattices in the plane of (y, w): in normal form, and in a reduced basis.

use num_bigint::BigInt;
use num_integer::Integer;

use crate::math::{Point, chinese, determinant, gauss_reduced, moved, mul_mod, residue};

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

    pub fn index(&self) -> u128 {
        u128::from(self.period) * u128::from(self.step)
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

    /// A basis that is short in these units of y and w, found in floating point.
    pub fn reduced(&self, units: [f64; 2]) -> Basis {
        let float = |p: Point| [p[0] as i64 as f64 / units[0], p[1] as i64 as f64 / units[1]];
        let dot = |p: [f64; 2], q: [f64; 2]| p[0] * q[0] + p[1] * q[1];
        let nearest = |a: &f64, b: &f64| i128::from((a / b + 0.5f64.copysign(a / b)) as i64);
        let basis = self.reduced_by(|p, q| dot(float(p), float(q)), nearest);
        // The origin moves along its line to the middle, where a is small.
        let (origin, along) = (
            [0, 1].map(|k| basis.origin[k] as f64 / units[k]),
            float(basis.along),
        );
        let a = nearest(&dot(origin, along), &dot(along, along));
        Basis {
            origin: basis.point(-a, 0),
            ..basis
        }
    }

    /// The same in integers. Pages that share a lattice number its lines by this basis, so it may not change.
    pub fn exactly_reduced(&self, units: [u64; 2]) -> Basis {
        let dot = |p: Point, q: Point| {
            BigInt::from(p[0]) * q[0] * units[1] * units[1]
                + BigInt::from(p[1]) * q[1] * units[0] * units[0]
        };
        let nearest = |a: &BigInt, b: &BigInt| {
            let quotient = (a * 2u8 + b).div_floor(&(b * 2u8));
            i128::try_from(quotient).expect("a step is no longer than the vector that it shortens")
        };
        let basis = self.reduced_by(dot, nearest);
        let a = nearest(
            &dot(basis.origin, basis.along),
            &dot(basis.along, basis.along),
        );
        Basis {
            origin: basis.point(-a, 0),
            ..basis
        }
    }

    /// Line 0 is next to the point (0, 0).
    fn reduced_by<N: PartialOrd>(
        &self,
        dot: impl Fn(Point, Point) -> N,
        nearest: impl Fn(&N, &N) -> i128,
    ) -> Basis {
        let [first, second] = self.generators();
        let [along, across] = gauss_reduced([second, first], dot, nearest);
        let line = determinant(along, self.origin) / determinant(along, across);
        Basis {
            origin: moved(self.origin, -line, across),
            along,
            across,
        }
    }
}

impl Basis {
    pub fn point(&self, a: i128, b: i128) -> Point {
        moved(moved(self.origin, a, self.along), b, self.across)
    }

    /// For a coset that negation keeps: the least b of a half-plane that has each point or its negative.
    pub fn half_plane(&self) -> i64 {
        // The negative of a point at b′ lies at −b′ − b.
        let b = 2 * determinant(self.along, self.origin) / determinant(self.along, self.across);
        -b.div_euclid(2) as i64
    }
}
