//! X² + bXY + cY² = 1, which is t² − D·Y² = 4 for t = 2X + bY.
//!
//! Its cycle is its own mirror image. So half a period gives the least solution, and that gives all others.

use num_bigint::BigUint;

use super::Sink;
use super::central::Central;
use super::form::{IDENTITY, Vector, combine, dot};
use super::int::{Int, ONE, Word, ZERO};
use super::window::Window;
use crate::math::{Factorer, Unsolved};

/// `None` if the hyperbola is of another shape, its steps do not fit words, or neither coordinate is bounded.
pub fn solve(
    conic: &Central,
    windows: &[Window; 2],
    factorer: &Factorer,
    sink: &mut dyn Sink,
) -> Option<Result<(), Unsolved>> {
    let Central {
        form,
        number,
        discriminant,
        centre,
        denominator,
        ..
    } = conic;
    let axis = [&form.a, &form.c].iter().position(|&k| k == number)?;
    if number.bits() > 1 || discriminant.bits() > 100 {
        return None;
    }
    let b = &form.b * number;
    let sizes = windows
        .each_ref()
        .map(|window| window.ends().map(|(low, high)| low.bits().max(high.bits())));
    // |Y| ≤ (|b| + 1)·|X| + 1, since c is not 0.
    let most_bits = |sink: &dyn Sink| {
        let reach = sink.reach().map(|most| most.map(BigUint::bits));
        let size = sizes.into_iter().chain(reach).flatten().min()?;
        Some(
            (size + denominator.bits())
                .max(centre[0].bits())
                .max(centre[1].bits())
                + b.bits()
                + 2,
        )
    };
    let first_most = most_bits(sink)?;
    let most_bits = |sink: &dyn Sink| most_bits(sink).unwrap_or(first_most);
    let offer = |mut moved: Vector, sink: &mut dyn Sink| {
        moved.swap(0, axis);
        conic.offer_pair(&moved, windows, sink)
    };
    let mut solve = || {
        offer(IDENTITY[0].clone(), sink)?;
        let Some([trace, least]) = least_solution(discriminant, most_bits(sink), factorer)? else {
            return Ok(());
        };
        let (mut last, mut this) = ([Int::Small(2), ZERO], [trace.clone(), least]);
        loop {
            factorer.check_stop()?;
            let [t, y] = &this;
            let x = (t - &b * y) / 2;
            offer([t - &x, -y], sink)?;
            offer([x, y.clone()], sink)?;
            // The next Y is at least trace·Y/2.
            if trace.bits() + y.bits() > most_bits(sink) + 2 {
                return Ok(());
            }
            let next = [0, 1].map(|index| &trace * &this[index] - &last[index]);
            (last, this) = (this, next);
        }
    };
    Some(solve())
}

/// The least positive t and Y with t² − D·Y² = 4. `None` only if Y has more than `most_bits`.
fn least_solution(
    discriminant: &Int,
    most_bits: u64,
    factorer: &Factorer,
) -> Result<Option<Vector>, Unsolved> {
    // The complete quotients are (p + √D)/q. The last two denominators of convergents are `large`·`recent`.
    let root = i64::of(&discriminant.sqrt());
    let (mut p, mut q) = (root - (root + i64::of(&(discriminant % 2))) % 2, 2);
    let mut last_q = i64::of(&((discriminant - p.int() * p.int()) / 2));
    let (mut large, mut recent) = ([ONE, ZERO], [[1i64, 0], [0, 1]]);
    let gathered = |large: &Vector, recent: [[i64; 2]; 2]| {
        recent.map(|[u, v]| dot(large, &[u.int(), v.int()]))
    };
    let mut is_first = true;
    let (quotient, is_odd) = loop {
        let quotient = (p + root) / q;
        let next_p = quotient * q - p;
        let next_q = last_q + quotient * (p - next_p);
        if next_q == q || (next_p == p && !is_first) {
            break (quotient, next_q == q);
        }
        if (recent[1][0] | recent[1][1]).bits() + quotient.bits() > 62 {
            factorer.check_stop()?;
            (large, recent) = (gathered(&large, recent), [[1, 0], [0, 1]]);
            // Y is at least the square of any denominator in the first half.
            if 2 * large[1].bits() > most_bits + 1 {
                return Ok(None);
            }
        }
        recent = [
            recent[1],
            [0, 1].map(|i| quotient * recent[1][i] + recent[0][i]),
        ];
        (p, last_q, q, is_first) = (next_p, q, next_q, false);
    };
    // The unit (t + Y√D)/2 is (g + h√D)²/2q, or for an odd period the product with the next such number, squared.
    let [before, h] = gathered(&large, recent);
    let (p, q, quotient) = (p.int(), q.int(), quotient.int());
    let g = &p * &h + &q * &before;
    if !is_odd {
        return Ok(Some([
            (&g * &g + discriminant * &h * &h) / &q,
            g * h * 2 / q,
        ]));
    }
    let next_h = &quotient * &h + before;
    let next_g = (quotient * &q - p) * &next_h + &q * &h;
    let times_first = [[g.clone(), h.clone()], [discriminant * h, g]];
    let [t, y] = combine(&times_first, &[next_g, next_h]).map(|k| k / &q);
    Ok(Some([&t * &t + 2, t * y]))
}
