//! s·t = N ≠ 0, where s and t are independent and linear in x and y. So s is a divisor of N.

use super::int::{Int, ONE, Word, ZERO};
use super::to_factor::ToFactor;
use super::window::{Window, offer};
use super::{Effort, Line, Sink};
use crate::math::{Factorer, Interval, Unsolved};

/// scale·(linear·(x, y)) + shift, with a positive scale.
pub struct Factor {
    pub linear: [Int; 2],
    pub scale: Int,
    pub shift: Int,
}

impl Factor {
    pub fn zeros(&self) -> Option<Line> {
        let [u, v] = &self.linear;
        Line::of(u, v, &self.shift.exact_quotient(&self.scale)?)
    }

    /// Holds its positive values in the windows, or for `sign` = −1 those of its negative.
    fn sizes(&self, windows: &[Window; 2], sign: i128) -> Window {
        let [x, y] = [0, 1].map(|axis| windows[axis].image(&self.linear[axis], &ZERO));
        let values = x
            .plus(y)
            .image(&(&self.scale * sign), &(&self.shift * sign));
        values.and(Window::at_least(ONE))
    }
}

pub struct Product {
    factors: [Factor; 2],
    /// Of the two `linear`s.
    determinant: Int,
    number: Int,
    to_factor: ToFactor,
}

impl Product {
    pub fn new(factors: [Factor; 2], determinant: Int, number: Int) -> Product {
        Product {
            // If the curve passes through (0, 0), the number is the product of the shifts.
            to_factor: ToFactor::new(&number, &factors[0].shift),
            factors,
            determinant,
            number,
        }
    }

    pub fn effort(&self, ranges: [&Interval; 2]) -> Effort {
        let divisors = self.to_factor.divisors();
        let classes = (&self.factors[0].scale).max(&self.factors[1].scale).float();
        let [x, y] = ranges.map(|range| Window::of(range).length());
        let points = (divisors / classes).min(x).min(y);
        Effort {
            nanos: 900.0 + 5.0 * divisors + 60.0 * points,
            factored_bits: self.to_factor.bits(),
            points,
        }
    }

    /// The least and the greatest |s| that the windows allow for s of this sign.
    fn divisor_ends(&self, windows: &[Window; 2], sign: i128) -> Option<[Int; 2]> {
        let not_empty = |window: Window| (!window.is_empty()).then_some(window);
        let own = not_empty(self.factors[0].sizes(windows, sign))?;
        let other = not_empty(self.factors[1].sizes(windows, sign * self.number.sign()))?;
        let size = self.number.abs();
        let least = other.high.map_or(ONE, |most| size.quotient_up(&most));
        let both = not_empty(own.and(Window::between(least, size / other.low?)))?;
        Some([both.low?, both.high?])
    }

    pub fn solve(
        &self,
        ranges: [&Interval; 2],
        factorer: &mut Factorer,
        sink: &mut dyn Sink,
    ) -> Result<(), Unsolved> {
        let windows = Window::wanted(ranges, sink);
        let ends = [1, -1].map(|sign| (sign, self.divisor_ends(&windows, sign)));
        if ends.iter().all(|(_, ends)| ends.is_none()) {
            return Ok(());
        }
        let primes = self.to_factor.primes(factorer)?;
        let [first, second] = &self.factors;
        for (sign, ends) in ends {
            let Some(ends) = ends else { continue };
            let mut visit = |divisor: Int| {
                let s = divisor * sign;
                let t = &self.number / &s;
                let Some(t) = (t - &second.shift).exact_quotient(&second.scale) else {
                    return Ok(());
                };
                let s = (s - &first.shift) / &first.scale;
                let x = &s * &second.linear[1] - &t * &first.linear[1];
                let y = t * &first.linear[0] - s * &second.linear[0];
                match [x, y].map(|value| value.exact_quotient(&self.determinant)) {
                    [Some(x), Some(y)] => offer([&x, &y], &windows, sink),
                    _ => Ok(()),
                }
            };
            let class = [&first.shift * sign % &first.scale, first.scale.clone()];
            match self.number.bits().max(first.scale.bits()) < 64 {
                true => divisors::<i64>(&primes, ends, class, factorer, &mut visit)?,
                false => divisors::<Int>(&primes, ends, class, factorer, &mut visit)?,
            }
        }
        Ok(())
    }
}

/// Visits the divisors between the `ends` that are in the `class`, which is a residue and its modulus.
fn divisors<T: Word>(
    primes: &[(Int, u32)],
    ends: [Int; 2],
    class: [Int; 2],
    factorer: &Factorer,
    visit: &mut dyn FnMut(Int) -> Result<(), Unsolved>,
) -> Result<(), Unsolved> {
    let ([least, most], [residue, modulus]) = (ends.map(|v| T::of(&v)), class.map(|v| T::of(&v)));
    // Each prime, its exponent, and the part of the number that the smaller primes make up.
    let mut levels = Vec::with_capacity(primes.len());
    let mut below = ONE;
    for (prime, exponent) in primes {
        levels.push((T::of(prime), *exponent, T::of(&below)));
        below = below * prime.pow(*exponent);
    }
    // Divisors that are yet to be multiplied by powers of the first so many primes.
    let mut pending = Vec::with_capacity(32);
    pending.push((T::of(&ONE), levels.len()));
    let mut finish = |divisor: &T| match divisor.clone() % modulus.clone() == residue {
        true => visit(divisor.int()),
        false => Ok(()),
    };
    if levels.is_empty() {
        return finish(&T::of(&ONE));
    }
    let mut steps = 0u32;
    while let Some((mut divisor, count)) = pending.pop() {
        let (prime, exponent, below) = &levels[count - 1];
        for power in 0..=*exponent {
            if power > 0 {
                divisor = divisor * prime.clone();
            }
            steps = steps.wrapping_add(1);
            if steps.is_multiple_of(1024) {
                factorer.check_stop()?;
            }
            if divisor > most {
                break;
            } else if divisor.clone() * below.clone() < least {
                continue;
            }
            match count {
                1 => finish(&divisor)?,
                _ => pending.push((divisor.clone(), count - 1)),
            }
        }
    }
    Ok(())
}
