//! The order of representatives: by height, and then lexicographically by the point.

use super::key;
use crate::problem::{Instance, Integers, as_fractions, height};

pub fn put_by_height(out: &mut Vec<u8>, instance: &Instance, tuple: &Integers<'_>) {
    let is_rational = instance.fractions.is_some();
    match tuple.small().filter(|_| !is_rational) {
        Some(values) => key::put_small(out, height(values) as i128),
        None => key::put_big(out, &instance.height(tuple).into()),
    }
    if is_rational {
        (as_fractions(tuple).iter()).for_each(|value| key::put_fraction(out, value));
    }
    key::put_tuple(out, tuple);
}

/// `fractions` is the number of variables of a rational question, and otherwise 0.
pub fn take_by_height(mut bytes: &[u8], fractions: usize) -> Integers<'static> {
    key::skip_integer(&mut bytes);
    (0..fractions).for_each(|_| key::skip_fraction(&mut bytes));
    key::tuple_in(bytes)
}
