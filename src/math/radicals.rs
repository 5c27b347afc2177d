//! Exact arithmetic with real square roots, nested or not.
//!
//! The numbers lie in a tower of fields: each is a + b·√r, where a, b and r lie lower in it. A root joins the tower only
//! if it is not there yet, so √8 after √2 is 2·√2. Thus a number has one form, and is rational only if it looks so.

use std::cmp::Ordering;
use std::rc::Rc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

#[derive(Debug, Clone, PartialEq)]
pub enum Real {
    Rational(BigRational),
    /// a + b·√r with b ≠ 0, for the r at this level of the tower, counted from 1.
    Surd(usize, Rc<[Real; 2]>),
}

#[derive(Debug, Default)]
pub struct Tower {
    radicands: Vec<Real>,
}

/// The binary gcd of `BigRational` takes quadratic time even if one side is 1. One division first avoids that.
fn in_lowest_terms(top: BigInt, bottom: BigInt) -> Real {
    let common = match bottom.is_one() {
        true => bottom.clone(),
        false => gcd(&top, &bottom) * bottom.signum(),
    };
    Real::Rational(match common.is_one() {
        true => BigRational::new_raw(top, bottom),
        false => BigRational::new_raw(top / &common, bottom / common),
    })
}

/// Quick also if one number is far longer than the other.
pub fn gcd(a: &BigInt, b: &BigInt) -> BigInt {
    match a.bits().abs_diff(b.bits()) {
        _ if a.is_zero() || b.is_zero() => (a + b).abs(),
        0..64 => a.gcd(b),
        _ if a.bits() > b.bits() => gcd(&(a % b), b),
        _ => gcd(a, &(b % a)),
    }
}

impl From<BigInt> for Real {
    fn from(value: BigInt) -> Real {
        Real::Rational(value.into())
    }
}

impl Real {
    pub fn small(value: i128) -> Real {
        BigInt::from(value).into()
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Real::Rational(value) if value.is_zero())
    }

    pub fn rational(self) -> Option<BigRational> {
        match self {
            Real::Rational(value) => Some(value),
            Real::Surd(..) => None,
        }
    }

    pub fn integer(self) -> Option<BigInt> {
        let (top, bottom) = self.rational()?.into_raw();
        bottom.is_one().then_some(top)
    }

    /// Of its longest numerator or denominator.
    pub fn bits(&self) -> u64 {
        match self {
            Real::Rational(value) => value.numer().bits().max(value.denom().bits()),
            Real::Surd(_, parts) => parts[0].bits().max(parts[1].bits()),
        }
    }

    fn level(&self) -> usize {
        match self {
            Real::Rational(_) => 0,
            Real::Surd(level, _) => *level,
        }
    }

    /// Its a and b, for its own level or a higher one.
    fn parts(&self, level: usize) -> [Real; 2] {
        match self {
            Real::Surd(own, parts) if *own == level => (**parts).clone(),
            _ => [self.clone(), Real::small(0)],
        }
    }

    fn surd(level: usize, a: Real, b: Real) -> Real {
        match b.is_zero() {
            true => a,
            false => Real::Surd(level, [a, b].into()),
        }
    }

    pub fn negated(&self) -> Real {
        match self {
            Real::Rational(value) => Real::Rational(-value),
            Real::Surd(level, parts) => Real::surd(*level, parts[0].negated(), parts[1].negated()),
        }
    }

    pub fn plus(&self, other: &Real) -> Real {
        if let (Real::Rational(x), Real::Rational(y)) = (self, other) {
            let top = x.numer() * y.denom() + y.numer() * x.denom();
            return in_lowest_terms(top, x.denom() * y.denom());
        }
        let level = self.level().max(other.level());
        let ([a, b], [c, d]) = (self.parts(level), other.parts(level));
        Real::surd(level, a.plus(&c), b.plus(&d))
    }

    pub fn minus(&self, other: &Real) -> Real {
        self.plus(&other.negated())
    }
}

impl Tower {
    pub fn times(&self, x: &Real, y: &Real) -> Real {
        if x.is_zero() || y.is_zero() {
            return Real::small(0);
        } else if let (Real::Rational(x), Real::Rational(y)) = (x, y) {
            return in_lowest_terms(x.numer() * y.numer(), x.denom() * y.denom());
        }
        let level = x.level().max(y.level());
        let ([a, b], [c, d]) = (x.parts(level), y.parts(level));
        let of_roots = self.times(&self.times(&b, &d), &self.radicands[level - 1]);
        let mixed = self.times(&a, &d).plus(&self.times(&b, &c));
        Real::surd(level, self.times(&a, &c).plus(&of_roots), mixed)
    }

    /// a² − b²·r.
    fn norm(&self, level: usize, [a, b]: &[Real; 2]) -> Real {
        let of_root = self.times(&self.times(b, b), &self.radicands[level - 1]);
        self.times(a, a).minus(&of_root)
    }

    /// `None` if `y` is 0.
    pub fn over(&self, x: &Real, y: &Real) -> Option<Real> {
        match y {
            Real::Rational(y) if y.is_zero() => None,
            Real::Rational(y) => Some(self.times(x, &Real::Rational(y.recip()))),
            Real::Surd(level, parts) => {
                let conjugate = Real::surd(*level, parts[0].clone(), parts[1].negated());
                self.over(&self.times(x, &conjugate), &self.norm(*level, parts))
            }
        }
    }

    /// How it compares with 0.
    pub fn sign(&self, x: &Real) -> Ordering {
        match x {
            Real::Rational(value) => value.numer().cmp(&BigInt::ZERO),
            Real::Surd(level, parts) => match (self.sign(&parts[0]), self.sign(&parts[1])) {
                (a, b) if a == b || a.is_eq() => b,
                (a, _) if self.sign(&self.norm(*level, parts)).is_gt() => a,
                (_, b) => b,
            },
        }
    }

    pub fn abs(&self, x: Real) -> Real {
        match self.sign(&x) {
            Ordering::Less => x.negated(),
            _ => x,
        }
    }

    pub fn floor(&self, x: &Real) -> BigInt {
        if let Real::Rational(value) = x {
            return value.numer().div_floor(value.denom());
        }
        let is_below = |end: &BigInt| self.sign(&x.minus(&end.clone().into())).is_lt();
        let mut step = BigInt::one();
        while is_below(&-&step) || !is_below(&step) {
            step *= 2;
        }
        let mut floor = -&step;
        while !step.is_zero() {
            if !is_below(&(&floor + &step)) {
                floor += &step;
            }
            step /= 2;
        }
        floor
    }

    /// `None` for a negative number.
    pub fn sqrt(&mut self, x: Real) -> Option<Real> {
        if self.sign(&x).is_lt() {
            return None;
        } else if let Some(root) = self.root_up_to(self.radicands.len(), &x) {
            return Some(self.abs(root));
        }
        self.radicands.push(x);
        let level = self.radicands.len();
        Some(Real::surd(level, Real::small(0), Real::small(1)))
    }

    /// One of the roots of `x`, if they lie no higher than `level`. (c + d·√r)² = a + b·√r means
    /// c² + d²·r = a and 2cd = b, so that c² − d²·r is a root of the norm.
    fn root_up_to(&self, level: usize, x: &Real) -> Option<Real> {
        if level == 0 {
            let (top, bottom) = x.clone().rational()?.into_raw();
            let root = |n: BigInt| (!n.is_negative()).then(|| n.sqrt()).filter(|r| r * r == n);
            let root = BigRational::new_raw(root(top)?, root(bottom)?);
            return Some(Real::Rational(root));
        }
        let (parts, lower) = (x.parts(level), |x: &Real| self.root_up_to(level - 1, x));
        let [a, b] = &parts;
        if b.is_zero() {
            return lower(a).or_else(|| {
                let d = lower(&self.over(a, &self.radicands[level - 1])?)?;
                Some(Real::surd(level, Real::small(0), d))
            });
        }
        let root = lower(&self.norm(level, &parts))?;
        [a.plus(&root), a.minus(&root)].iter().find_map(|twice| {
            let c = lower(&self.over(twice, &Real::small(2))?)?;
            let d = self.over(b, &c.plus(&c))?;
            Some(Real::surd(level, c, d))
        })
    }
}
