//! The integer roots of a polynomial in one variable, and the pieces on which it is monotone, in 128-bit or
//! unbounded integers.

use num_bigint::BigInt;
use num_integer::{Integer, Roots};
use num_traits::{CheckedMul, CheckedSub, Signed, ToPrimitive};

/// In `i128`, the caller makes sure that the values of the polynomial and its derivatives fit.
pub trait ExactInteger:
    Integer + Signed + Roots + Clone + From<i128> + Into<BigInt> + ToPrimitive + CheckedMul + CheckedSub
{
}
impl ExactInteger for i128 {}
impl ExactInteger for BigInt {}

/// Appends the roots from `low` to `high`, each once, as intervals. Only the zero polynomial has one that
/// is more than a point. The coefficients go by rising degree.
pub fn integer_roots<T: ExactInteger>(
    coefficients: &[T],
    (low, high): (i128, i128),
    roots: &mut Vec<(i128, i128)>,
) {
    let length = coefficients
        .iter()
        .rposition(|c| !c.is_zero())
        .map_or(0, |top| top + 1);
    let mut keep = |root: Option<i128>| {
        roots.extend(
            root.filter(|root| (low..=high).contains(root))
                .map(|root| (root, root)),
        )
    };
    match &coefficients[..length] {
        [] => roots.push((low, high)),
        [_] => {}
        [b, a] => keep(exact_quotient(&-b.clone(), a)),
        [c, b, a] => {
            let four_ac = a.checked_mul(c).and_then(|ac| ac.checked_mul(&4.into()));
            let Some(discriminant) = b
                .checked_mul(b)
                .zip(four_ac)
                .and_then(|(bb, four_ac)| bb.checked_sub(&four_ac))
            else {
                let wide: [BigInt; 3] = [c, b, a].map(|k| k.clone().into());
                return integer_roots::<BigInt>(&wide, (low, high), roots);
            };
            let root = if discriminant.is_negative() {
                return;
            } else {
                discriminant.sqrt()
            };
            if root.clone() * root.clone() == discriminant {
                let twice_a = a.clone() + a.clone();
                keep(exact_quotient(&(root.clone() - b.clone()), &twice_a));
                if !root.is_zero() {
                    keep(exact_quotient(&(-root - b.clone()), &twice_a));
                }
            }
        }
        polynomial => {
            let sign = |x: i128| value_at(polynomial, x).signum();
            for piece in monotone_pieces(polynomial, (low, high)) {
                let root = match sign(piece.0).is_zero() {
                    true => Some(piece.0),
                    false => first_change(piece, sign),
                };
                keep(root.filter(|&x| sign(x).is_zero()));
            }
        }
    }
}

#[inline]
fn exact_quotient<T: ExactInteger>(dividend: &T, divisor: &T) -> Option<i128> {
    // The processor divides 64 bits by itself.
    if let (Some(dividend), Some(divisor)) = (dividend.to_i64(), divisor.to_i64())
        && dividend != i64::MIN
    {
        return (dividend % divisor == 0).then(|| (dividend / divisor).into());
    }
    let (quotient, remainder) = dividend.div_rem(divisor);
    remainder.is_zero().then(|| quotient.to_i128())?
}

pub(super) fn value_at<T: ExactInteger>(coefficients: &[T], x: i128) -> T {
    (coefficients.iter().rev()).fold(T::zero(), |sum, c| sum * x.into() + c.clone())
}

/// Rising, disjoint ranges that cover `range`. From the one end of each to the other, the polynomial is monotone.
///
/// The derivative has a lower degree, so its own pieces come by recursion. In each it changes its sign at most
/// once, and bisection finds where.
pub(super) fn monotone_pieces<T: ExactInteger>(
    coefficients: &[T],
    range: (i128, i128),
) -> Vec<(i128, i128)> {
    if coefficients.len() <= 2 {
        return vec![range];
    }
    let powers = (1..).zip(&coefficients[1..]);
    let derivative = Vec::from_iter(powers.map(|(power, c)| c.clone() * T::from(power)));
    let mut pieces = Vec::new();
    for (from, to) in monotone_pieces(&derivative, range) {
        match first_change((from, to), |x| value_at(&derivative, x).is_negative()) {
            Some(turn) => pieces.extend([(from, turn - 1), (turn, to)]),
            None => pieces.push((from, to)),
        }
    }
    pieces
}

/// The first integer at which a monotone function differs from its value at `low`.
fn first_change<V: Eq>((low, high): (i128, i128), value: impl Fn(i128) -> V) -> Option<i128> {
    let first = value(low);
    (value(high) != first).then(|| first_where((low + 1, high - 1), |x| value(x) != first))
}

/// The first integer of the range at which a test that stays true holds, or one past its end.
pub(super) fn first_where((mut low, high): (i128, i128), holds: impl Fn(i128) -> bool) -> i128 {
    let mut end = high + 1;
    while low < end {
        let middle = low + (end - low) / 2;
        if holds(middle) {
            end = middle;
        } else {
            low = middle + 1;
        }
    }
    low
}
