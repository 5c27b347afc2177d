//! The integer roots of a polynomial in one variable, and the pieces on which it is monotone, in 128-bit or
//! unbounded integers.

use num_bigint::BigInt;
use num_integer::{Integer, Roots};
use num_traits::{CheckedMul, CheckedSub, Signed, ToPrimitive, Zero};

use super::interval::Interval;

/// In `i128`, the caller makes sure that the values of the polynomial and its derivatives fit.
pub trait ExactInteger:
    Integer + Signed + Roots + Clone + From<i128> + Into<BigInt> + ToPrimitive + CheckedMul + CheckedSub
{
    /// The same number, if it fits.
    fn fitting(number: impl ExactInteger) -> Option<Self>;
}

impl ExactInteger for i128 {
    #[inline]
    fn fitting(number: impl ExactInteger) -> Option<i128> {
        number.to_i128()
    }
}

impl ExactInteger for BigInt {
    fn fitting(number: impl ExactInteger) -> Option<BigInt> {
        Some(number.into())
    }
}

/// Appends the roots from `low` to `high`, each once, as intervals. Only the zero polynomial has one that
/// is more than a point. The coefficients go by rising degree.
pub fn integer_roots<T: ExactInteger>(
    coefficients: &[T],
    range: (i128, i128),
    roots: &mut Vec<(i128, i128)>,
) {
    roots_between(coefficients, range, roots);
}

/// The same, in 128 bits if those suffice. No value of a derivative exceeds (n + 1)! times the largest term.
pub fn integer_roots_narrowed(
    coefficients: &[BigInt],
    range: (i128, i128),
    roots: &mut Vec<(i128, i128)>,
) {
    let reach = range.0.unsigned_abs().max(range.1.unsigned_abs());
    let bits = |number: u128| u64::from(u128::BITS - number.leading_zeros());
    let of_terms = (0..)
        .zip(coefficients)
        .map(|(k, c)| c.bits() + k * bits(reach));
    let of_factorial: u64 = (1..=coefficients.len() as u128).map(bits).sum();
    let narrow = (of_terms.max().unwrap_or(0) + of_factorial < 126).then(|| {
        coefficients
            .iter()
            .map(BigInt::to_i128)
            .collect::<Option<Vec<_>>>()
    });
    match narrow.flatten() {
        Some(narrow) => integer_roots(&narrow, range, roots),
        None => integer_roots(coefficients, range, roots),
    }
}

/// The roots in a range of any size, rising. The polynomial is not zero.
pub fn integer_roots_in(coefficients: &[BigInt], range: &Interval) -> Vec<BigInt> {
    let is_used = |c: &BigInt| !c.is_zero();
    let lowest = (coefficients.iter().position(is_used)).expect("the polynomial is not 0");
    let highest = coefficients.iter().rposition(is_used).unwrap_or(lowest);
    let mut roots = Vec::from_iter((lowest > 0).then_some(BigInt::ZERO));
    match &coefficients[lowest..=highest] {
        [constant, middle @ .., leading] if !middle.iter().any(is_used) => {
            let degree = middle.len() as u32 + 1;
            let (power, rest) = (-constant).div_rem(leading);
            if rest.is_zero() && (degree % 2 == 1 || power.is_positive()) {
                let root = power.nth_root(degree);
                if root.pow(degree) == power {
                    roots.extend(degree.is_multiple_of(2).then(|| -&root));
                    roots.push(root);
                }
            }
        }
        others => {
            let (bound, mut found) = (root_bound(others), Vec::new());
            let near = range.intersection(&Interval::between(-&bound, bound));
            if let Some(ends) = near.and_then(|near| near.ends()) {
                roots_between(others, ends, &mut found);
            }
            roots.extend(found.into_iter().map(|(root, _)| root));
        }
    }
    roots.retain(|root| range.contains(root));
    roots.sort();
    roots
}

/// No root is as large as twice the largest |cₙ₋ₖ/cₙ|^(1/k), by Fujiwara's bound. The last coefficient is not 0.
pub(super) fn root_bound(coefficients: &[BigInt]) -> BigInt {
    let leading = coefficients.last().map_or(0, BigInt::bits);
    let lower = (1..).zip(coefficients.iter().rev().skip(1));
    let bits = lower.map(|(k, c)| (c.bits() + 1).saturating_sub(leading).div_ceil(k));
    BigInt::from(2) << bits.max().unwrap_or(0)
}

/// The values are of the type `T`, and the arguments of the type `X`.
fn roots_between<T: ExactInteger + From<X>, X: ExactInteger>(
    coefficients: &[T],
    (low, high): (X, X),
    roots: &mut Vec<(X, X)>,
) {
    let length = coefficients
        .iter()
        .rposition(|c| !c.is_zero())
        .map_or(0, |top| top + 1);
    let mut keep = |root: Option<X>| {
        roots.extend(
            root.filter(|root| low <= *root && *root <= high)
                .map(|root| (root.clone(), root)),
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
                let mut found = Vec::new();
                roots_between::<BigInt, BigInt>(
                    &wide,
                    (low.clone().into(), high.clone().into()),
                    &mut found,
                );
                return found
                    .into_iter()
                    .for_each(|(root, _)| keep(X::fitting(root)));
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
            let sign = |x: X| value_at(polynomial, x).signum();
            for piece in monotone_pieces(polynomial, (low.clone(), high.clone())) {
                let root = match sign(piece.0.clone()).is_zero() {
                    true => Some(piece.0),
                    false => first_change(piece, sign),
                };
                keep(root.filter(|x| sign(x.clone()).is_zero()));
            }
        }
    }
}

#[inline]
fn exact_quotient<T: ExactInteger, X: ExactInteger>(dividend: &T, divisor: &T) -> Option<X> {
    // The processor divides 64 bits by itself.
    if let (Some(dividend), Some(divisor)) = (dividend.to_i64(), divisor.to_i64())
        && dividend != i64::MIN
    {
        return (dividend % divisor == 0).then(|| i128::from(dividend / divisor).into());
    }
    let (quotient, remainder) = dividend.div_rem(divisor);
    remainder.is_zero().then(|| X::fitting(quotient))?
}

pub(super) fn value_at<T: ExactInteger + From<X>, X>(coefficients: &[T], x: X) -> T {
    let x = T::from(x);
    (coefficients.iter().rev()).fold(T::zero(), |sum, c| sum * x.clone() + c.clone())
}

/// Rising, disjoint ranges that cover `range`. From the one end of each to the other, the polynomial is monotone.
///
/// The derivative has a lower degree, so its own pieces come by recursion. In each it changes its sign at most
/// once, and bisection finds where.
pub(super) fn monotone_pieces<T: ExactInteger + From<X>, X: ExactInteger>(
    coefficients: &[T],
    range: (X, X),
) -> Vec<(X, X)> {
    if coefficients.len() <= 2 {
        return vec![range];
    }
    let powers = (1..).zip(&coefficients[1..]);
    let derivative =
        Vec::from_iter(powers.map(|(power, c)| c.clone() * <T as From<i128>>::from(power)));
    let mut pieces = Vec::new();
    for (from, to) in monotone_pieces(&derivative, range) {
        match first_change((from.clone(), to.clone()), |x| {
            value_at(&derivative, x).is_negative()
        }) {
            Some(turn) => pieces.extend([(from, turn.clone() - X::one()), (turn, to)]),
            None => pieces.push((from, to)),
        }
    }
    pieces
}

/// The first integer at which a monotone function differs from its value at `low`.
fn first_change<X: ExactInteger, V: Eq>((low, high): (X, X), value: impl Fn(X) -> V) -> Option<X> {
    let first = value(low.clone());
    (value(high.clone()) != first)
        .then(|| first_where((low + X::one(), high - X::one()), |x| value(x) != first))
}

/// The first integer of the range at which a test that stays true holds, or one past its end.
pub(super) fn first_where<X: ExactInteger>(
    (mut low, high): (X, X),
    holds: impl Fn(X) -> bool,
) -> X {
    let mut end = high + X::one();
    while low < end {
        let middle = low.clone() + (end.clone() - low.clone()) / X::from(2);
        if holds(middle.clone()) {
            end = middle;
        } else {
            low = middle + X::one();
        }
    }
    low
}
