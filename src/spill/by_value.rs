//! Sorts tuples by a formula, within a given memory.
//!
//! A value may have 100,000 digits, so only its leading bits are kept. Tuples that those do not tell apart are sorted
//! once more, by their exact values.

use std::iter::from_fn;
use std::sync::Arc;

use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use super::key;
use super::merging::Merge;
use super::sorter::Sorter;
use crate::problem::{Instance, Integers};

pub type Listing<'a> = Box<dyn Iterator<Item = Integers<'static>> + 'a>;

const LEADING_BITS: u64 = 80;
/// Keeps the binary exponent of any value positive.
const EXPONENT_BIAS: i64 = 1 << 40;
/// The leading bits, and the one that says whether any were cut off.
const MANTISSA_BITS: u64 = LEADING_BITS + 1;
const MANTISSA_BYTES: usize = MANTISSA_BITS.div_ceil(8) as usize;

/// Sorts stably by `value`, with undefined values last.
pub fn sorted<'a>(
    tuples: impl Iterator<Item = Integers<'static>>,
    value: impl Fn(&Integers<'_>) -> Option<BigRational> + 'a,
    bytes: u64,
) -> Listing<'a> {
    let roughly = |out: &mut Vec<u8>, tuple: &Integers<'_>| put_rounded(out, rounded(value(tuple)));
    let mut rough = stably(tuples, roughly, bytes / 2)
        .map(|mut key| (take_rounded(&mut key), tuple_after_place(key)))
        .peekable();
    let next_ties = move || -> Option<Listing<'a>> {
        let (rounded, first) = rough.next()?;
        if rounded.is_even() || rough.peek().is_none_or(|next| next.0 != rounded) {
            return Some(Box::new([first].into_iter()));
        }
        let others = from_fn(|| Some(rough.next_if(|next| next.0 == rounded)?.1));
        let exactly = |out: &mut Vec<u8>, tuple: &Integers<'_>| {
            key::put_fraction(out, &value(tuple).expect("only a value is cut off"))
        };
        let ties = stably([first].into_iter().chain(others), exactly, bytes / 2);
        Some(Box::new(ties.map(|mut key| {
            key::skip_fraction(&mut key);
            tuple_after_place(key)
        })))
    };
    Box::new(from_fn(next_ties).flatten())
}

/// Of representatives by rising height, those that the limit can need, in the order of `Instance::keep_first`.
pub fn first_orbits(instance: &Arc<Instance>, found: Listing<'_>, bytes: u64) -> Listing<'static> {
    let own = Arc::clone(instance);
    let key = move |tuple: &Integers<'_>| own.key_of_orbit(tuple).value();
    Box::new(sorted(found, key, bytes).take(instance.rules.most_rows))
}

/// The rows that the limit leaves of representatives by rising height.
pub fn first_rows(instance: &Arc<Instance>, found: Listing<'_>, bytes: u64) -> Listing<'static> {
    let (own, most) = (Arc::clone(instance), instance.rules.most_rows);
    let rows = first_orbits(instance, found, bytes / 2).flat_map(move |tuple| own.listed(&tuple));
    // The members of an orbit have one height, but any values of a sort key.
    match instance.sort.clone().filter(|_| instance.rules.expand) {
        Some(sort) => Box::new(sorted(rows, move |row| row.value_of(&sort), bytes / 2).take(most)),
        None => Box::new(rows.take(most)),
    }
}

/// Each key is what `put_order` writes, the place of the tuple, and the tuple.
fn stably(
    tuples: impl Iterator<Item = Integers<'static>>,
    put_order: impl Fn(&mut Vec<u8>, &Integers<'_>),
    bytes: u64,
) -> Merge {
    let (mut sorter, mut out) = (Sorter::default(), Vec::new());
    for (place, tuple) in (0..).zip(tuples) {
        out.clear();
        put_order(&mut out, &tuple);
        key::put_small(&mut out, place);
        key::put_tuple(&mut out, &tuple);
        sorter.keep_within(bytes);
        sorter.push(&out);
    }
    sorter.merge()
}

fn tuple_after_place(mut bytes: &[u8]) -> Integers<'static> {
    key::skip_integer(&mut bytes);
    key::tuple_in(bytes)
}

/// Without the bias, so that the first bytes tell most values apart.
fn put_rounded(out: &mut Vec<u8>, rounded: i128) {
    let bias = rounded.signum() * i128::from(EXPONENT_BIAS);
    key::put_small(out, rounded.signum());
    key::put_small(out, (rounded >> MANTISSA_BITS) - bias);
    out.extend(&(rounded << (128 - MANTISSA_BITS)).to_be_bytes()[..MANTISSA_BYTES]);
}

fn take_rounded(bytes: &mut &[u8]) -> i128 {
    let exponent = key::take_small(bytes) * i128::from(EXPONENT_BIAS) + key::take_small(bytes);
    let mut mantissa = [0; 16];
    mantissa[..MANTISSA_BYTES].copy_from_slice(&bytes[..MANTISSA_BYTES]);
    *bytes = &bytes[MANTISSA_BYTES..];
    exponent << MANTISSA_BITS | (u128::from_be_bytes(mantissa) >> (128 - MANTISSA_BITS)) as i128
}

/// Like a floating-point number: the sign, the exponent, the leading bits, and a last bit that is set
/// if any were cut off. So it never falls as the value rises, and an even one stands for one value.
fn rounded(value: Option<BigRational>) -> i128 {
    let value = match value {
        None => return i128::MAX - 1,
        Some(value) if value.is_zero() => return 0,
        Some(value) => value,
    };
    let (above, below) = (value.numer().magnitude(), value.denom().magnitude());
    let exponent = above.bits() as i64 - below.bits() as i64;
    let (quotient, remainder) = match LEADING_BITS as i64 - exponent {
        shift @ 0.. => (above << shift).div_rem(below),
        shift => above.div_rem(&(below << -shift)),
    };
    let spare = quotient.bits() - LEADING_BITS;
    let quotient = quotient.to_i128().expect("it has one spare bit at most");
    let is_cut = !remainder.is_zero() || spare == 1 && quotient.is_odd();
    let exponent = i128::from(EXPONENT_BIAS + exponent + spare as i64);
    let size = (exponent << LEADING_BITS | quotient >> spare) << 1 | i128::from(is_cut);
    if value.is_negative() { -size } else { size }
}
