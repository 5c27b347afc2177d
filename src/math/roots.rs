//! The integer roots of a polynomial in one variable, in 128-bit or unbounded integers.

use num_bigint::BigInt;
use num_integer::{Integer, Roots};
use num_traits::{CheckedMul, CheckedSub, Signed, ToPrimitive};

/// In `i128`, the caller makes sure that the values of the polynomial and its derivatives fit.
pub trait Whole:
    Integer + Signed + Roots + Clone + From<i128> + Into<BigInt> + ToPrimitive + CheckedMul + CheckedSub
{
}
impl Whole for i128 {}
impl Whole for BigInt {}

/// Appends the roots from `low` to `high`, each once, as intervals. Only the zero polynomial has one that
/// is more than a point. The coefficients go by rising degree.
pub fn integer_roots<T: Whole>(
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
            let mut near = Vec::from_iter(
                brackets(polynomial, low, high)
                    .into_iter()
                    .flat_map(|k| [k, high.min(k + 1)]),
            );
            near.sort_unstable();
            near.dedup();
            near.into_iter()
                .for_each(|x| keep(value_at(polynomial, x).is_zero().then_some(x)));
        }
    }
}

#[inline]
fn exact_quotient<T: Whole>(dividend: &T, divisor: &T) -> Option<i128> {
    // The processor divides 64 bits by itself.
    if let (Some(dividend), Some(divisor)) = (dividend.to_i64(), divisor.to_i64())
        && dividend != i64::MIN
    {
        return (dividend % divisor == 0).then(|| (dividend / divisor).into());
    }
    let (quotient, remainder) = dividend.div_rem(divisor);
    remainder.is_zero().then(|| quotient.to_i128())?
}

fn value_at<T: Whole>(coefficients: &[T], x: i128) -> T {
    (coefficients.iter().rev()).fold(T::zero(), |sum, c| sum * x.into() + c.clone())
}

/// Rising integers k such that each real root in the range lies in some [k, k + 1].
///
/// Between the brackets of its derivative a polynomial is monotone, so bisection finds its one root there.
fn brackets<T: Whole>(coefficients: &[T], low: i128, high: i128) -> Vec<i128> {
    if coefficients.len() < 2 {
        return Vec::new();
    }
    let derivative = Vec::from_iter(
        (1..)
            .zip(&coefficients[1..])
            .map(|(power, c)| c.clone() * T::from(power)),
    );
    let turns = brackets(&derivative, low, high);
    let sign = |x: i128| value_at(coefficients, x).signum();
    let (mut found, mut start) = (turns.clone(), low);
    for end in turns.into_iter().chain([high]) {
        if start <= end {
            let (first_sign, mut last) = (sign(start), end);
            if first_sign.is_zero() {
                found.push(start);
            } else if sign(end) != first_sign {
                while last - start > 1 {
                    let middle = start.midpoint(last);
                    if sign(middle) == first_sign {
                        start = middle
                    } else {
                        last = middle
                    }
                }
                found.push(start);
            }
        }
        start = end + 1;
    }
    found.sort_unstable();
    found.dedup();
    found
}
