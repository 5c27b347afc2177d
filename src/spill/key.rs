//! Numbers as bytes that compare as the numbers do. None begins another, so a list of them compares lexicographically.
//!
//! | n | bytes |
//! |---|---|
//! | 0 to 63 | 0x80 + n |
//! | k ≤ 16 bytes long | 0xBF + k, then n from its highest byte |
//! | longer | 0xFE, k in 4 bytes, then n |
//! | negative | those of −1 − n, with all bits flipped |

use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use crate::problem::{Integers, Number};

const ZERO: u8 = 0x80;
const LAST_SHORT: u8 = 0xBF;
const LONG: u8 = 0xFE;
/// Above every integer. With its bits flipped, below every one.
const INFINITY: u8 = 0xFF;

#[inline]
pub fn put_small(key: &mut Vec<u8>, value: i128) {
    let flip = (value >> 127) as u8;
    let size = (value ^ (value >> 127)) as u128;
    if size <= u128::from(LAST_SHORT - ZERO) {
        return key.push((ZERO + size as u8) ^ flip);
    }
    let zeros = size.leading_zeros() as usize / 8;
    key.push((LAST_SHORT + 16 - zeros as u8) ^ flip);
    key.extend_from_slice(&value.to_be_bytes()[zeros..]);
}

pub fn put_big(key: &mut Vec<u8>, value: &BigInt) {
    if let Some(value) = value.to_i128() {
        return put_small(key, value);
    }
    let (flip, size) = match value.is_negative() {
        true => (u8::MAX, !value),
        false => (0, value.clone()),
    };
    let digits = size.magnitude().to_bytes_be();
    let head = [LONG]
        .into_iter()
        .chain((digits.len() as u32).to_be_bytes());
    key.extend(head.chain(digits).map(|byte| byte ^ flip));
}

pub fn put_tuple(key: &mut Vec<u8>, tuple: &Integers<'_>) {
    for value in tuple.iter() {
        match value {
            Number::Small(value) => put_small(key, value),
            Number::Large(value) => put_big(key, value),
        }
    }
}

/// As its continued fraction a₀ + 1/(a₁ + 1/(a₂ + …)), which rises with a₀, falls with a₁, and so on. So 7/3 is
/// written as 2, −3, ∞.
pub fn put_fraction(key: &mut Vec<u8>, value: &BigRational) {
    let (mut above, mut below) = (value.numer().clone(), value.denom().clone());
    let mut rises = true;
    while !below.is_zero() {
        let (whole, rest) = above.div_mod_floor(&below);
        put_big(key, &if rises { whole } else { -whole });
        (above, below, rises) = (below, rest, !rises);
    }
    key.push(if rises { INFINITY } else { !INFINITY });
}

/// The sign as a mask for the bits, the first byte without it, and the digits.
#[inline]
fn take_parts<'a>(key: &mut &'a [u8]) -> (u8, u8, &'a [u8]) {
    let flip = if key[0] < ZERO { u8::MAX } else { 0 };
    let first = key[0] ^ flip;
    let (start, length) = match first {
        LONG => {
            let length = u32::from_be_bytes([1, 2, 3, 4].map(|place| key[place] ^ flip));
            (5, length as usize)
        }
        _ => (1, first.saturating_sub(LAST_SHORT).into()),
    };
    let digits;
    (digits, *key) = key[start..].split_at(length);
    (flip, first, digits)
}

pub fn skip_integer(key: &mut &[u8]) {
    take_parts(key);
}

pub fn skip_fraction(key: &mut &[u8]) {
    while key[0] != INFINITY && key[0] != !INFINITY {
        skip_integer(key);
    }
    *key = &key[1..];
}

/// For a value that `put_small` wrote.
#[inline]
pub fn take_small(key: &mut &[u8]) -> i128 {
    let (flip, first, digits) = take_parts(key);
    let sign = i128::from(flip as i8);
    match digits {
        [] => i128::from(first - ZERO) ^ sign,
        _ => (digits.iter()).fold(sign, |value, &byte| value << 8 | i128::from(byte)),
    }
}

fn is_long(key: &[u8]) -> bool {
    key[0] == LONG || key[0] == !LONG
}

fn take_big(key: &mut &[u8]) -> BigInt {
    if !is_long(key) {
        return take_small(key).into();
    }
    let (flip, _, digits) = take_parts(key);
    let digits = Vec::from_iter(digits.iter().map(|byte| byte ^ flip));
    let size = BigInt::from_bytes_be(Sign::Plus, &digits);
    if flip == 0 { size } else { !size }
}

/// All that is left of a key.
pub fn tuple_in(mut key: &[u8]) -> Integers<'static> {
    let (mut small, mut rest) = (Vec::new(), key);
    while !rest.is_empty() && !is_long(rest) {
        small.push(take_small(&mut rest));
    }
    if rest.is_empty() && !small.contains(&i128::MIN) {
        return small.into();
    }
    std::iter::from_fn(|| (!key.is_empty()).then(|| take_big(&mut key))).collect()
}
