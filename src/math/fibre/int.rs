//! An integer of any size that computes in machine words while it fits 128 bits, as nearly all do on a fibre.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Rem, Sub};

use num_bigint::{BigInt, BigUint};
use num_integer::{Integer, Roots};
use num_traits::{Signed, ToPrimitive};

use self::Int::{Big, Small};

/// `Big` only if it does not fit `Small`. `/` and `%` round down, unlike those of Rust.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Int {
    Small(i128),
    Big(BigInt),
}

pub const ZERO: Int = Small(0);
pub const ONE: Int = Small(1);

impl From<BigInt> for Int {
    fn from(value: BigInt) -> Int {
        value.to_i128().map_or(Big(value), Small)
    }
}

impl From<&BigInt> for Int {
    #[inline]
    fn from(value: &BigInt) -> Int {
        value.to_i128().map_or_else(|| Big(value.clone()), Small)
    }
}

impl From<&BigUint> for Int {
    fn from(value: &BigUint) -> Int {
        (value.to_i128()).map_or_else(|| Big(value.clone().into()), Small)
    }
}

impl Int {
    #[inline]
    pub fn big(&self) -> BigInt {
        match self {
            Small(value) => i64::try_from(*value).map_or_else(|_| (*value).into(), BigInt::from),
            Big(value) => value.clone(),
        }
    }

    pub fn magnitude(&self) -> BigUint {
        self.big().into_parts().1
    }

    #[inline]
    pub fn word(&self) -> Option<i64> {
        match self {
            Small(value) => i64::try_from(*value).ok(),
            Big(_) => None,
        }
    }

    #[inline]
    pub fn sign(&self) -> i128 {
        match self {
            Small(value) => value.signum(),
            Big(value) => 2 * i128::from(value.is_positive()) - 1,
        }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self, Small(0))
    }

    #[inline]
    pub fn abs(&self) -> Int {
        if self.sign() < 0 { -self } else { self.clone() }
    }

    /// Of the absolute value.
    #[inline]
    pub fn bits(&self) -> u64 {
        match self {
            Small(value) => (128 - value.unsigned_abs().leading_zeros()).into(),
            Big(value) => value.bits(),
        }
    }

    /// For estimates.
    pub fn float(&self) -> f64 {
        match self {
            Small(value) => *value as f64,
            Big(value) => value.to_f64().unwrap_or(0.0).clamp(-1e300, 1e300),
        }
    }

    pub fn pow(&self, exponent: u32) -> Int {
        match self {
            Small(base) if exponent < 128 => base.checked_pow(exponent).map(Small),
            _ => None,
        }
        .unwrap_or_else(|| self.big().pow(exponent).into())
    }

    /// Rounded down, of a number that is not negative.
    pub fn sqrt(&self) -> Int {
        match self {
            Small(value) => match u64::try_from(*value) {
                Ok(word) => Small(word.isqrt().into()),
                Err(_) => Small(value.isqrt()),
            },
            Big(value) => Roots::sqrt(value).into(),
        }
    }

    pub fn exact_sqrt(&self) -> Option<Int> {
        let root = (self.sign() >= 0).then(|| self.sqrt())?;
        (&root * &root == *self).then_some(root)
    }

    #[inline]
    pub fn exact_quotient(&self, divisor: &Int) -> Option<Int> {
        if *divisor == 1 {
            return Some(self.clone());
        }
        let quotient = self / divisor;
        (&quotient * divisor == *self).then_some(quotient)
    }

    pub fn quotient_up(&self, divisor: &Int) -> Int {
        -(-self / divisor)
    }

    /// Never negative.
    pub fn gcd(&self, other: &Int) -> Int {
        // A division first, since the binary method is slow on numbers of unlike sizes.
        let (mut a, mut b) = (self.abs(), other.abs());
        while !b.is_zero() {
            if a == 1 || b == 1 {
                return ONE;
            }
            (b, a) = (a % &b, b);
            if let (Some(a), Some(b)) = (a.word(), b.word()) {
                return Small(a.gcd(&b).into());
            }
        }
        a
    }

    /// Of a unit, from 0 up to the positive `modulus`.
    pub fn inverse(&self, modulus: &Int) -> Int {
        let unit = self % modulus;
        match (unit.word(), modulus.word()) {
            (Some(unit), Some(word)) => Small(unit.extended_gcd(&word).x.into()) % modulus,
            _ => (unit.big().modinv(&modulus.big()))
                .expect("a unit is prime to its modulus")
                .into(),
        }
    }

    /// How often `prime` divides it, up to `most` times, and what is left.
    pub fn without(&self, prime: &Int, most: u32) -> (u32, Int) {
        let (mut count, mut rest) = (0, self.clone());
        while count < most
            && let Some(quotient) = rest.exact_quotient(prime)
        {
            (count, rest) = (count + 1, quotient);
        }
        (count, rest)
    }
}

#[inline]
fn product(a: i128, b: i128) -> Option<i128> {
    match (i64::try_from(a), i64::try_from(b)) {
        (Ok(a), Ok(b)) => Some(i128::from(a) * i128::from(b)),
        _ => a.checked_mul(b),
    }
}

#[inline]
fn divided(a: i128, b: i128) -> Option<(i128, i128)> {
    let (quotient, rest) = match (i64::try_from(a), i64::try_from(b)) {
        (_, Ok(1)) => (a, 0),
        (Ok(a), Ok(b)) if b != -1 => ((a / b).into(), (a % b).into()),
        _ => a.checked_div(b).map(|q| (q, a - q * b))?,
    };
    Some(match rest != 0 && (rest < 0) != (b < 0) {
        true => (quotient - 1, rest + b),
        false => (quotient, rest),
    })
}

#[cold]
fn widely(a: &Int, b: &Int, operation: fn(&BigInt, &BigInt) -> BigInt) -> Int {
    Int::from(match (a, b) {
        (Big(a), Big(b)) => operation(a, b),
        (Big(a), _) => operation(a, &b.big()),
        (_, Big(b)) => operation(&a.big(), b),
        _ => operation(&a.big(), &b.big()),
    })
}

macro_rules! operator {
    ($name:ident, $method:ident, $small:expr, $big:expr) => {
        impl $name<&Int> for &Int {
            type Output = Int;
            #[inline]
            fn $method(self, other: &Int) -> Int {
                if let (Small(a), Small(b)) = (self, other)
                    && let Some(value) = $small(*a, *b)
                {
                    return Small(value);
                }
                widely(self, other, $big)
            }
        }
        operator!($name, $method; Int, Int, |b| &b);
        operator!($name, $method; &Int, Int, |b| &b);
        operator!($name, $method; Int, &Int, |b| b);
        operator!($name, $method; Int, i128, |b| &Small(b));
        operator!($name, $method; &Int, i128, |b| &Small(b));
    };
    ($name:ident, $method:ident; $left:ty, $right:ty, |$other:ident| $borrowed:expr) => {
        impl $name<$right> for $left {
            type Output = Int;
            #[inline]
            fn $method(self, $other: $right) -> Int {
                <&Int as $name<&Int>>::$method(&self, $borrowed)
            }
        }
    };
}

operator!(Add, add, i128::checked_add, |a, b| a + b);
operator!(Sub, sub, i128::checked_sub, |a, b| a - b);
operator!(Mul, mul, product, |a, b| a * b);
operator!(Div, div, |a, b| Some(divided(a, b)?.0), Integer::div_floor);
operator!(Rem, rem, |a, b| Some(divided(a, b)?.1), Integer::mod_floor);

impl Neg for &Int {
    type Output = Int;
    #[inline]
    fn neg(self) -> Int {
        ZERO - self
    }
}

impl Neg for Int {
    type Output = Int;
    #[inline]
    fn neg(self) -> Int {
        ZERO - self
    }
}

impl Ord for Int {
    #[inline]
    fn cmp(&self, other: &Int) -> Ordering {
        match (self, other) {
            (Small(a), Small(b)) => a.cmp(b),
            (Big(a), Big(b)) => a.cmp(b),
            (Big(_), Small(_)) => self.sign().cmp(&0),
            (Small(_), Big(_)) => 0.cmp(&other.sign()),
        }
    }
}

impl PartialOrd for Int {
    #[inline]
    fn partial_cmp(&self, other: &Int) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq<i128> for Int {
    #[inline]
    fn eq(&self, other: &i128) -> bool {
        matches!(self, Small(value) if value == other)
    }
}

/// For the few loops that run in `i64` where their numbers are known to fit. They divide only positive numbers.
pub trait Word:
    Clone
    + Ord
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Rem<Output = Self>
    + Neg<Output = Self>
{
    fn of(value: &Int) -> Self;
    fn int(&self) -> Int;
    fn bits(&self) -> u64;
}

impl Word for i64 {
    #[inline]
    fn of(value: &Int) -> i64 {
        value.word().expect("the caller has checked the size")
    }
    #[inline]
    fn int(&self) -> Int {
        Small((*self).into())
    }
    #[inline]
    fn bits(&self) -> u64 {
        (64 - self.unsigned_abs().leading_zeros()).into()
    }
}

impl Word for Int {
    fn of(value: &Int) -> Int {
        value.clone()
    }
    fn int(&self) -> Int {
        self.clone()
    }
    fn bits(&self) -> u64 {
        Int::bits(self)
    }
}
