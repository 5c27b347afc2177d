//! The innermost loop of a table: the values of one variable x at which f lies between two numbers.
//!
//! Where f rises or falls with x, these values are a **run**, whose ends a division or a bisection finds. So the loop
//! itself has no test.

use std::ops::Range;

use crate::crew::leave_if_dismissed;
use crate::equation::{Condition, Formula, MAX_VARIABLES};

/// Of a summand that is no monomial, so that all of them add up in 64 bits.
pub const MOST_SUMMAND: i128 = 1 << 60;
/// A curve of high degree is not cut into shorter pieces to find where it turns.
const SHORT_PIECE: i64 = 4;
/// Where f does not depend on x, no window limits the length of a run, and a stop has to wait for its end.
const LONGEST_FLAT_RUN: usize = 1 << 20;

/// The first wanted cell, and the one after the last.
pub type Cells = (i64, i64);

/// Rising values of x, each with its cell: the amount by which f exceeds the least wanted number.
#[derive(Clone, Copy)]
pub enum Run<'a> {
    Steps {
        first: i64,
        length: usize,
        cell: i64,
        step: i64,
    },
    Listed {
        xs: &'a [i64],
        values: &'a [i64],
        shift: i64,
    },
    /// The cell is the polynomial in x with these coefficients, the constant first.
    Curve {
        first: i64,
        length: usize,
        coefficients: &'a [i64],
    },
}

#[inline]
fn horner(coefficients: &[i64], x: i64) -> i64 {
    coefficients.iter().rev().fold(0, |sum, c| sum * x + c)
}

impl Run<'_> {
    pub fn single(x: i64, cell: i64) -> Run<'static> {
        Run::Steps {
            first: x,
            length: 1,
            cell,
            step: 0,
        }
    }

    /// It is never 0.
    #[inline]
    pub fn length(&self) -> usize {
        match *self {
            Run::Steps { length, .. } | Run::Curve { length, .. } => length,
            Run::Listed { xs, .. } => xs.len(),
        }
    }

    #[inline]
    pub fn at(&self, place: usize) -> (i64, usize) {
        let offset = place as i64;
        let (x, cell) = match *self {
            Run::Steps {
                first, cell, step, ..
            } => (first + offset, cell + offset * step),
            Run::Listed { xs, values, shift } => (xs[place], values[place] + shift),
            Run::Curve {
                first,
                coefficients,
                ..
            } => (first + offset, horner(coefficients, first + offset)),
        };
        (x, cell as usize)
    }

    #[inline(always)]
    pub fn for_each(&self, mut visit: impl FnMut(i64, usize)) {
        match *self {
            Run::Steps {
                first,
                length,
                mut cell,
                step,
            } => {
                for x in first..first + length as i64 {
                    visit(x, cell as usize);
                    cell += step;
                }
            }
            Run::Listed { xs, values, shift } => {
                for (&x, &value) in xs.iter().zip(values) {
                    visit(x, (value + shift) as usize);
                }
            }
            Run::Curve {
                first,
                length,
                coefficients: &[c, b, a],
            } => (first..first + length as i64)
                .for_each(|x| visit(x, ((a * x + b) * x + c) as usize)),
            Run::Curve {
                first,
                length,
                coefficients,
            } => (first..first + length as i64)
                .for_each(|x| visit(x, horner(coefficients, x) as usize)),
        }
    }
}

/// The first of `low..end` that fails `test`, which all before it pass and none after it.
#[inline]
fn first_failing(mut low: i64, mut end: i64, test: impl Fn(i64) -> bool) -> i64 {
    while low < end {
        let middle = low + (end - low) / 2;
        (low, end) = if test(middle) {
            (middle + 1, end)
        } else {
            (low, middle)
        };
    }
    low
}

/// Visits the runs from `low` to `high` in which the polynomial is one of the `cells`.
#[inline]
pub fn of_polynomial<E>(
    mut coefficients: &[i64],
    (low, high): (i64, i64),
    cells: Cells,
    visit: &mut impl FnMut(Run<'_>) -> Result<(), E>,
) -> Result<(), E> {
    while let [rest @ .., 0] = coefficients
        && !rest.is_empty()
    {
        coefficients = rest;
    }
    let (cell, step, first, last) = match *coefficients {
        [cell] if (cells.0..cells.1).contains(&cell) => {
            return (low..=high)
                .step_by(LONGEST_FLAT_RUN)
                .try_for_each(|first| {
                    let length = LONGEST_FLAT_RUN.min((high - first + 1) as usize);
                    visit(Run::Steps {
                        first,
                        length,
                        cell,
                        step: 0,
                    })
                });
        }
        [_] => return Ok(()),
        [cell, step] if step > 0 => (
            cell,
            step,
            -(cell - cells.0).div_euclid(step),
            (cells.1 - 1 - cell).div_euclid(step),
        ),
        [cell, step] => (
            cell,
            step,
            -(cells.1 - 1 - cell).div_euclid(-step),
            (cell - cells.0).div_euclid(-step),
        ),
        [_, b, a] => {
            let vertex = (-b * a.signum()).div_euclid(2 * a.abs());
            of_monotone(coefficients, (low, high.min(vertex)), cells, visit)?;
            return of_monotone(coefficients, (low.max(vertex + 1), high), cells, visit);
        }
        _ => return of_curve(coefficients, (low, high), cells, visit),
    };
    let (first, last) = (first.max(low), last.min(high));
    if first > last {
        return Ok(());
    }
    visit(Run::Steps {
        first,
        length: (last - first + 1) as usize,
        cell: cell + first * step,
        step,
    })
}

fn of_curve<E>(
    coefficients: &[i64],
    (low, high): (i64, i64),
    cells: Cells,
    visit: &mut impl FnMut(Run<'_>) -> Result<(), E>,
) -> Result<(), E> {
    // Horner's rule on intervals encloses the slope.
    let slope =
        coefficients
            .iter()
            .enumerate()
            .skip(1)
            .rev()
            .fold((0, 0), |(least, most), (power, &c)| {
                let ends = [(least, low), (least, high), (most, low), (most, high)]
                    .map(|(a, x)| a * i128::from(x));
                let term = power as i128 * i128::from(c);
                (
                    ends.into_iter().fold(i128::MAX, i128::min) + term,
                    ends.into_iter().fold(i128::MIN, i128::max) + term,
                )
            });
    if slope.0 >= 0 || slope.1 <= 0 {
        of_monotone(coefficients, (low, high), cells, visit)
    } else if high - low < SHORT_PIECE {
        (low..=high).try_for_each(|x| of_monotone(coefficients, (x, x), cells, visit))
    } else {
        let middle = low + (high - low) / 2;
        of_curve(coefficients, (low, middle), cells, visit)?;
        of_curve(coefficients, (middle + 1, high), cells, visit)
    }
}

fn of_monotone<E>(
    coefficients: &[i64],
    (low, high): (i64, i64),
    cells: Cells,
    visit: &mut impl FnMut(Run<'_>) -> Result<(), E>,
) -> Result<(), E> {
    if low > high {
        return Ok(());
    }
    let at = |x: i64| horner(coefficients, x);
    let rises = at(low) <= at(high);
    let first = first_failing(low, high + 1, |x| {
        if rises {
            at(x) < cells.0
        } else {
            at(x) >= cells.1
        }
    });
    let end = first_failing(first, high + 1, |x| (cells.0..cells.1).contains(&at(x)));
    match first < end {
        true => visit(Run::Curve {
            first,
            length: (end - first) as usize,
            coefficients,
        }),
        false => Ok(()),
    }
}

/// The values of the summands that have x alone, at each x that meets the conditions on x alone.
pub struct List {
    xs: Vec<i64>,
    values: Vec<i64>,
    /// Stretches of the list in which the values only rise or only fall.
    pieces: Vec<Range<usize>>,
}

impl List {
    /// At most, for each x of the range.
    pub const BYTES: u64 = 48;

    /// `None` if some value is large, or a fraction.
    pub fn new(sum: &Formula, conditions: &[Condition], (low, high): (i64, i64)) -> Option<List> {
        let (mut xs, mut values, mut pieces) =
            (Vec::new(), Vec::<i64>::new(), Vec::<Range<usize>>::new());
        for x in low..=high {
            leave_if_dismissed();
            let tuple = [x.into(); MAX_VARIABLES];
            if !conditions.iter().all(|own| own.holds(&tuple)) {
                continue;
            }
            let value = match sum.small_value(&tuple) {
                None if sum.value(&tuple).is_none() => continue,
                small => small.filter(|value| value.unsigned_abs() <= MOST_SUMMAND as u128)? as i64,
            };
            let goes_on = |piece: &&mut Range<usize>| {
                let (first, last) = (values[piece.start], values[piece.end - 1]);
                first <= last && last <= value || first >= last && last >= value
            };
            match pieces.last_mut().filter(goes_on) {
                Some(piece) => piece.end += 1,
                None => pieces.push(xs.len()..xs.len() + 1),
            }
            xs.push(x);
            values.push(value);
        }
        Some(List { xs, values, pieces })
    }

    /// Visits the runs from `low` to `high` in which `shift` and the value add up to one of the `cells`.
    #[inline]
    pub fn runs<E>(
        &self,
        shift: i64,
        (low, high): (i64, i64),
        cells: Cells,
        visit: &mut impl FnMut(Run<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        for piece in &self.pieces {
            let (xs, values) = (&self.xs[piece.clone()], &self.values[piece.clone()]);
            let is_dense = xs[xs.len() - 1] - xs[0] + 1 == xs.len() as i64;
            let place_of = |x: i64| match is_dense {
                true => (x - xs[0]).clamp(0, xs.len() as i64) as usize,
                false => xs.partition_point(|&own| own < x),
            };
            let (start, rises) = (place_of(low), values[0] <= values[values.len() - 1]);
            let inside = &values[start..place_of(high + 1).max(start)];
            let (least, beyond) = (cells.0 - shift, cells.1 - shift);
            let [first, end] =
                match rises {
                    true => [least, beyond]
                        .map(|own| start + inside.partition_point(|&value| value < own)),
                    false => [beyond, least]
                        .map(|own| start + inside.partition_point(|&value| value >= own)),
                };
            if first < end {
                visit(Run::Listed {
                    xs: &xs[first..end],
                    values: &values[first..end],
                    shift,
                })?;
            }
        }
        Ok(())
    }
}
