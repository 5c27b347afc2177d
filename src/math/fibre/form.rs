//! Binary quadratic forms whose discriminant is no square, and Gauss's reduction.

use super::int::{Int, ONE, ZERO};

pub type Vector = [Int; 2];

/// The images of (1, 0) and (0, 1).
pub type Basis = [Vector; 2];

pub const IDENTITY: Basis = [[ONE, ZERO], [ZERO, ONE]];

pub fn dot(p: &Vector, q: &Vector) -> Int {
    &p[0] * &q[0] + &p[1] * &q[1]
}

pub fn combine([first, second]: &Basis, [x, y]: &Vector) -> Vector {
    [
        &first[0] * x + &second[0] * y,
        &first[1] * x + &second[1] * y,
    ]
}

/// The basis after a [`Form::step`] by t.
pub fn step_basis(basis: &mut Basis, t: &Int) {
    basis[0] = [0, 1].map(|axis| &basis[1][axis] * t - &basis[0][axis]);
    basis.swap(0, 1);
}

/// ax² + bxy + cy².
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Form {
    pub a: Int,
    pub b: Int,
    pub c: Int,
}

impl Form {
    pub fn discriminant(&self) -> Int {
        &self.b * &self.b - &self.a * &self.c * 4
    }

    pub fn at(&self, [x, y]: &Vector) -> Int {
        (&self.a * x + &self.b * y) * x + &self.c * y * y
    }

    pub fn over(self, divisor: &Int) -> Form {
        if *divisor == 1 {
            return self;
        }
        let [a, b, c] = [self.a, self.b, self.c].map(|k| k / divisor);
        Form { a, b, c }
    }

    /// Substitutes (−y, x + ty) for (x, y), and returns t. `root` is ⌊√D⌋, or 0 for D < 0.
    pub fn step(&mut self, root: &Int) -> Int {
        let size = self.c.abs();
        let t = (&self.b + root.max(&size)) / (&size * 2) * self.c.sign();
        let shift = &self.c * &t;
        let half = &shift - &self.b;
        self.a = &self.a + &t * &half;
        self.b = half + shift;
        std::mem::swap(&mut self.a, &mut self.c);
        t
    }

    fn is_reduced(&self, root: &Int) -> bool {
        let Form { a, b, c } = self;
        if root.is_zero() {
            a <= c && b <= a && -b < *a && (a < c || b.sign() >= 0)
        } else {
            let twice = a.abs() * 2;
            b <= root && twice <= root + b && root - b < twice
        }
    }

    /// Steps until it is reduced, and tells each t. A definite form has to be positive.
    pub fn reduce(&mut self, root: &Int, mut tell: impl FnMut(&Int)) {
        while !self.is_reduced(root) {
            tell(&self.step(root));
        }
    }
}
