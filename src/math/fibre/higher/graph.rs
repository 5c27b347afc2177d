//! Curves g(x)·y = f(x). Here x is whichever variable may have a degree above 1.

use num_bigint::BigInt;

use super::algebra::*;
use super::modulo::root_classes;
use super::{Coefficients, Part, divisors_nanos, for_each_signed_divisor};
use crate::math::fibre::int::{Int, ONE, ZERO};
use crate::math::fibre::window::{Window, offer};
use crate::math::fibre::{Effort, Line, Sink};
use crate::math::roots::{first_where, monotone_pieces, value_at};
use crate::math::{Factorer, Interval, Unsolved, factoring_nanos};

/// y = f(x)/g(x), in lowest terms and not a line. The leading coefficient of g is positive.
pub struct Graph {
    f: Vec<Int>,
    g: Vec<Int>,
    /// The place of x in a point.
    axis: usize,
    /// The integer roots of the cancelled factor, whose points come as lines.
    taken: Vec<Int>,
    /// g(x) divides it at each solution.
    multiple: Int,
    /// Of |x|, unless g is constant.
    bound: Option<Int>,
}

pub(super) fn recognise(curve: &Coefficients, axis: usize) -> Vec<Part> {
    let row = |j| {
        trimmed(Vec::from_iter((0..=curve.degree).map(|i| {
            if axis == 0 {
                curve.at(i, j)
            } else {
                curve.at(j, i)
            }
        })))
    };
    let (mut f, mut g) = (Vec::from_iter(row(0).iter().map(|c| -c)), row(1));
    let common = primitive(&bezout(&f, &g)[0]);
    let scale = content(f.iter().chain(&g)) * leading(&g).sign();
    for side in [&mut f, &mut g] {
        *side = divided(
            &exact_quotient(side, &common).expect("a gcd divides"),
            &scale,
        );
    }
    let line = |x: &Int, y: &Int, c: &Int| {
        if axis == 0 {
            Line::of(x, y, c)
        } else {
            Line::of(y, x, c)
        }
    };
    let taken = roots_in(&common, &Window::default());
    let mut lines = Vec::from_iter(taken.iter().filter_map(|root| line(&ONE, &ZERO, &-root)));
    if g.len() == 1 && f.len() <= 2 {
        f.resize(2, ZERO);
        lines.extend(line(&f[1], &-&g[0], &f[0]));
        return vec![Part::Lines(lines)];
    }
    let [constant, s, t] = bezout(&f, &g);
    let multiple = (&constant[0] / content(s.iter().chain(&t))).abs();
    // g(x) divides the remainder r(x), so r(x) = 0 or |g(x)| ≤ |r(x)|. Beyond the roots of r and g ± r, neither holds.
    let bound = (g.len() > 1).then(|| {
        let (_, [_, r]) = pseudo_division(&f, &g);
        let [sum, difference] = [ONE, -ONE].map(|sign| root_bound(&combined(&ONE, &g, &sign, &r)));
        root_bound(&r).max(sum).max(difference)
    });
    let graph = Part::Graph(Graph {
        f,
        g,
        axis,
        taken,
        multiple,
        bound,
    });
    Vec::from_iter(
        [graph]
            .into_iter()
            .chain((!lines.is_empty()).then_some(Part::Lines(lines))),
    )
}

impl Graph {
    /// It holds the x of each solution.
    fn span(&self, windows: &[Window; 2]) -> Window {
        let (x, y) = (&windows[self.axis], &windows[1 - self.axis]);
        if let Some(bound) = &self.bound {
            return within(x, bound);
        }
        // Far out on each side, y passes the end that it heads for.
        let end = |side: i128| {
            let end = y.end(leading(&self.f).sign() * side.pow(self.f.len() as u32 - 1))?;
            Some(root_bound(&combined(&ONE, &self.f, &-end, &self.g)) * side)
        };
        x.clone().and(Window {
            low: end(-1),
            high: end(1),
        })
    }

    fn trial_nanos(&self) -> f64 {
        20.0 + 10.0 * (self.f.len() + self.g.len()) as f64
    }

    /// Whether it is quicker to try so many x than to factor.
    fn is_tried(&self, length: f64) -> bool {
        length * self.trial_nanos() <= factoring_nanos(self.multiple.bits()) + self.factored_nanos()
    }

    fn factored_nanos(&self) -> f64 {
        match self.bound {
            Some(_) => divisors_nanos(self.multiple.bits(), self.g.len() - 1),
            None => 1000.0 * self.f.len() as f64,
        }
    }

    pub fn effort(&self, ranges: [&Interval; 2]) -> Effort {
        let windows = ranges.map(Window::of);
        let length = self.span(&windows).length();
        let points = match self.bound {
            Some(_) => length.min(2.0),
            None => (length / self.multiple.float()).min(2.0 * windows[1 - self.axis].length()),
        };
        let (nanos, factored_bits) = match self.is_tried(length) {
            true => (length * self.trial_nanos(), 0),
            false => (
                self.factored_nanos() + points * self.trial_nanos(),
                self.multiple.bits(),
            ),
        };
        Effort {
            nanos: 500.0 + nanos,
            factored_bits,
            points,
        }
    }

    pub fn why_finite(
        &self,
        ranges: [&Interval; 2],
        factorer: &mut Factorer,
    ) -> Result<Option<&'static str>, Unsolved> {
        if self.bound.is_some() {
            return Ok(Some("the denominator divides a constant"));
        } else if self.span(&ranges.map(Window::of)).ends().is_some() {
            return Ok(Some("the curve leaves the ranges"));
        }
        for (prime, exponent) in factorer.factors(&self.multiple.magnitude())? {
            if root_classes(&self.f, &prime, exponent, factorer)?.is_empty() {
                return Ok(Some("the numerator has no root modulo the denominator"));
            }
        }
        Ok(None)
    }

    fn try_at(&self, x: &Int, windows: &[Window; 2], sink: &mut dyn Sink) -> Result<(), Unsolved> {
        let below = Some(value(&self.g, x)).filter(|below| !below.is_zero());
        match below.and_then(|below| value(&self.f, x).exact_quotient(&below)) {
            Some(y) if !self.taken.contains(x) => offer(
                if self.axis == 0 { [x, &y] } else { [&y, x] },
                windows,
                sink,
            ),
            _ => Ok(()),
        }
    }

    /// The parts of a span in which y is in its window, for a constant g.
    fn pieces(&self, (low, high): (&Int, &Int), y: &Window) -> Vec<Window> {
        let f = big(&self.f);
        let [least, most] =
            [&y.low, &y.high].map(|end| end.as_ref().map(|end| (end * &self.g[0]).big()));
        let is_below = |x: BigInt| least.as_ref().is_some_and(|least| value_at(&f, x) < *least);
        let is_above = |x: BigInt| most.as_ref().is_some_and(|most| value_at(&f, x) > *most);
        let cut = |piece: (BigInt, BigInt)| {
            let is_rising = value_at(&f, piece.0.clone()) <= value_at(&f, piece.1.clone());
            let first = first_where(piece.clone(), |x| {
                if is_rising {
                    !is_below(x)
                } else {
                    !is_above(x)
                }
            });
            let end = first_where(piece, |x| if is_rising { is_above(x) } else { is_below(x) });
            Window::between(first.into(), Int::from(end) - 1)
        };
        monotone_pieces(&f, (low.big(), high.big()))
            .into_iter()
            .map(cut)
            .collect()
    }

    pub fn solve(
        &self,
        ranges: [&Interval; 2],
        factorer: &mut Factorer,
        sink: &mut dyn Sink,
    ) -> Result<(), Unsolved> {
        let windows = Window::wanted(ranges, sink);
        let span = self.span(&windows);
        let Some(ends) = span.ends() else {
            return self
                .why_finite(ranges, factorer)?
                .map(drop)
                .ok_or(Unsolved::Unbounded);
        };
        let pieces = match self.bound.is_none() && span.length() > 200.0 {
            true => self.pieces(ends, &windows[1 - self.axis]),
            false => vec![span.clone()],
        };
        let length = pieces.iter().map(Window::length).sum();
        let mut classes = Vec::new();
        if !self.is_tried(length) {
            let factors = factorer.factors(&self.multiple.magnitude())?;
            if self.bound.is_none() {
                for (prime, exponent) in &factors {
                    classes.push(root_classes(&self.f, prime, *exponent, factorer)?);
                }
                classes.sort_by_key(Vec::len);
            } else if factors
                .iter()
                .fold(20.0, |trials, (_, e)| trials * f64::from(e + 1))
                < length
            {
                let most = height(&span).map(|x| norm(&self.g) * x.pow(self.g.len() as u32 - 1));
                return for_each_signed_divisor(&factors, most, factorer, |divisor| {
                    let roots = roots_in(&combined(&ONE, &self.g, &-divisor, &[ONE]), &span);
                    roots
                        .iter()
                        .try_for_each(|x| self.try_at(x, &windows, sink))
                });
            }
        }
        let mut pending = vec![(&classes[..], ZERO, ONE)];
        while let Some((classes, residue, modulus)) = pending.pop() {
            factorer.check_stop()?;
            // Once a class is thinner than the pieces are long, the other primes would only add work.
            if let Some((first, rest)) = classes.split_first().filter(|_| modulus.float() <= length)
            {
                pending.extend(first.iter().map(|class| {
                    let steps = (&class.residue - &residue) * modulus.inverse(&class.modulus)
                        % &class.modulus;
                    (rest, &residue + steps * &modulus, &modulus * &class.modulus)
                }));
                continue;
            }
            // Away from 0 in both directions, so that a falling reach ends the loop.
            for (start, step) in [
                (residue.clone(), modulus.clone()),
                (residue - &modulus, -modulus),
            ] {
                for steps in pieces.iter().map(|piece| piece.steps(&start, &step)) {
                    let (first, last) = steps.ends().expect("the pieces are finite");
                    let mut count = first.clone().max(ZERO);
                    while count <= *last {
                        factorer.check_stop()?;
                        let x = &start + &count * &step;
                        if sink.reach()[self.axis].is_some_and(|most| x.abs() > most.into()) {
                            break;
                        }
                        self.try_at(&x, &windows, sink)?;
                        count = count + 1;
                    }
                }
            }
        }
        Ok(())
    }
}
