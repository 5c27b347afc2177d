//! The audit of a page. No point of it is known to be a solution, so each stage gets a witness of its own.

use std::ops::Range;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive};

use super::frame::{Frame, MOST_DIVISOR};
use super::lattices::for_number;
use super::outline::InnerRegion;
use super::plane::{Plane, Prepared};
use super::rows::{PlaneRow, RowSource};
use super::sharing::Cut;
use super::solutions::{Reporter, solve};
use super::tables::FrameTables;
use crate::engine::audit::{Audit, Dice};
use crate::engine::{Control, Halt, Tally};
use crate::math::{Point, determinant, moved, residue};

/// Lattice points that are tried for one that passes all rows. About one in 20,000 does, in 50 ns each.
const MOST_POINTS_TRIED: i128 = 1 << 16;
/// Of those that pass, so many are tested for the region, in exact arithmetic.
const MOST_POINTS_TESTED: usize = 16;
/// Rays that are tried for a point of the region.
const MOST_RAYS: usize = 16;

/// Takes a small point and a divisor of g there, and looks for the point in the lattices of that divisor.
pub fn check_lattices(tables: &FrameTables, dice: &mut Dice, audit: &mut Audit) {
    let (frame, [y, w]) = (&tables.frame, [(); 2].map(|()| dice.within((1, 500))));
    let point = [y, w].map(|c| c / y.gcd(&w));
    let Some(value @ 1..) = frame.right.value(point).abs().to_u64() else {
        return;
    };
    let mut number = 1u64;
    for (prime, exponent) in num_prime::nt_funcs::factorize64(value)
        .into_iter()
        .filter(|(prime, _)| tables.special_primes().all(|special| special != *prime))
    {
        number = Some(number.saturating_mul(prime.pow(exponent as u32)))
            .filter(|&larger| i128::from(larger) < MOST_DIVISOR)
            .unwrap_or(number);
    }
    let is_found = (for_number(frame, number).iter())
        .any(|lattice| frame.images(point).any(|image| lattice.holds(image)));
    audit.check(
        is_found,
        "a point is in no lattice of a divisor of its value",
    );
}

/// Makes up a tuple, and has the last stages solve for its t and offer it. At another, it compares the frame with the equation.
pub fn plant(
    frame: &Frame,
    reporter: &Reporter,
    divisors: &Range<u64>,
    dice: &mut Dice,
    control: &Control,
) -> Result<Audit, Halt> {
    // It may be a true solution, which must not be credited to this page.
    let mut own = Tally::default();
    let d = divisors.start + dice.below((divisors.end - divisors.start).max(1));
    // With y = 1 it is primitive, and with the largest w it has no multiple in the box.
    if let Some(range) = frame.t_range((d, d)) {
        let t = dice.within(range);
        let at = |t: i128| [d.into(), t, 1, frame.right_bounds[1]];
        let (tuple, value) = (frame.tuple(at(t)), frame.left.value([t, d.into()]));
        let zeros = tuple.iter().filter(|&&c| c == 0).count();
        if zeros < 2
            && tuple
                .iter()
                .zip(frame.bounds)
                .all(|(c, bound)| c.abs() <= bound)
        {
            own.audit
                .plant(tuple.to_vec(), reporter.search.equation().value(&tuple));
            solve(frame, d, &value)
                .filter(|&root| root == t)
                .try_for_each(|t| reporter.report(frame, frame.tuple(at(t)), &mut own, control))?;
        }
    }
    let point @ [_, t, y, w] = [
        d.into(),
        dice.within((-99, 99)),
        dice.within((-99, 99)),
        dice.within((-99, 99)),
    ];
    let is_same = reporter.search.equation().value(&frame.tuple(point))
        == frame.left.value([t, d.into()]) - frame.right.value([y, w]);
    own.audit
        .check(is_same, "the two forms are not the equation");
    Ok(own.audit)
}

/// Whether a point passes a row, worked out from the equation itself if the prime is ordinary.
fn plain_test<'a>(frame: &Frame, d: u64, row: &PlaneRow<'a>) -> Box<dyn Fn(Point) -> bool + 'a> {
    let p = row.modulus;
    if let RowSource::Special(scaled, _) = row.source {
        return Box::new(|point| scaled.keeps(point));
    }
    let (left, right, mut is_taken) = (
        frame.left.modulo(p),
        frame.right.modulo(p),
        vec![false; p as usize],
    );
    (0..p).for_each(|t| is_taken[left.value([t, d % p]) as usize] = true);
    Box::new(move |point| is_taken[right.value(point.map(|c| residue(c, p))) as usize])
}

/// A point of the page's lines that passes their rows and lies in the region. With its b.
fn find_witness(prepared: &Prepared, cut: Option<&Cut>, dice: &mut Dice) -> Option<(Point, i64)> {
    let Prepared {
        lattice,
        basis,
        strategy,
        ..
    } = prepared;
    let (frame, d) = (lattice.frame, lattice.d);
    let region = InnerRegion::new(frame, d)?;
    // These come from the definition, and not from what the sieve was told.
    let (mut first, last) = cut.map_or((i64::MIN, i64::MAX), |cut| {
        (cut.lines.start, cut.lines.end - 1)
    });
    if lattice.is_halved() {
        first = first.max(basis.half_plane());
    }
    let lines = i128::from(first)..=i128::from(last);
    let index = determinant(basis.along, basis.across);
    let coordinates = |point: Point| {
        [
            determinant(moved(point, -1, basis.origin), basis.across),
            determinant(basis.along, moved(point, -1, basis.origin)),
        ]
        .map(|c| c / index)
    };
    let wanted: BigInt = region.values.iter().sum::<BigInt>() / 3 + &region.values[1];
    let [a, b] = (0..MOST_RAYS).find_map(|_| {
        let ray = frame.right_bounds.map(|bound| dice.within((-bound, bound)));
        let radius = (wanted.to_f64()? / 2.0 / frame.right.value(ray).to_f64()?)
            .powf(1.0 / frame.right.degree() as f64);
        let [a, b] = coordinates(ray.map(|c| (c as f64 * radius.min(1.0)) as i128));
        let b = if cut.is_some() {
            b.clamp(first.into(), last.into())
        } else {
            b
        };
        (lines.contains(&b) && region.holds(basis.point(a, b))).then_some([a, b])
    })?;
    let tests = Vec::from_iter(
        lattice
            .rows
            .of(strategy.wheel.rows | strategy.anded)
            .map(|row| plain_test(frame, d, row)),
    );
    // It goes through ever larger squares that have this point as a corner.
    let near = (0..MOST_POINTS_TRIED)
        .map(|k| (k.isqrt(), k - k.isqrt().pow(2)))
        .map(|(side, place)| (a + side.min(place), b + side.min(2 * side - place)));
    let passing = near
        .filter(|(_, b)| lines.contains(b))
        .map(|(a, b)| (basis.point(a, b), b as i64))
        .filter(|&(point, _)| tests.iter().all(|test| test(point)));
    passing
        .take(MOST_POINTS_TESTED)
        .find(|&(point, _)| region.holds(point))
}

/// Checks a lattice's basis and screens, and has the real sieve meet a witness. Returns whether there was one.
pub fn check_sieve(
    prepared: &Prepared,
    cut: Option<&Cut>,
    plane: &mut Plane,
    dice: &mut Dice,
    audit: &mut Audit,
    control: &Control,
) -> Result<bool, Halt> {
    let (lattice, basis) = (prepared.lattice, &prepared.basis);
    let (frame, d, coset) = (lattice.frame, lattice.d, lattice.coset);
    let has_index = determinant(basis.along, basis.across).unsigned_abs() == coset.index();
    audit.check(
        has_index
            && [(0, 0), (1, 0), (0, 1)]
                .iter()
                .all(|&(a, b)| coset.holds(basis.point(a, b))),
        "a reduced basis has other points",
    );
    if let Some(
        row @ &PlaneRow {
            source: RowSource::Ordinary(prime),
            ..
        },
    ) = dice.choose(&lattice.rows.all)
    {
        let mut points = Vec::from_iter((0..32).map(|_| {
            frame
                .right_bounds
                .map(|bound| dice.within((-bound, bound)) as i64)
        }));
        let test = plain_test(frame, d, row);
        let expected = Vec::from_iter(
            points
                .iter()
                .copied()
                .filter(|point| test(point.map(i128::from))),
        );
        prime.screen(d, &mut points);
        audit.check(points == expected, "a prime screens the wrong points");
    }
    let Some((witness, line)) = find_witness(prepared, cut, dice) else {
        return Ok(false);
    };
    let mut is_met = false;
    let mut takes = |first: i64, step: i64, lines: i64| {
        (line - first) % step == 0 && (0..lines).contains(&((line - first) / step))
    };
    let mut found = |survivors: &mut Vec<[i64; 2]>| {
        is_met |= survivors.contains(&witness.map(|c| c as i64));
        survivors.clear();
        Ok(())
    };
    plane.sieve(prepared, &mut takes, &mut found, control)?;
    audit.check(is_met, "the sieve lost a point that passes all its rows");
    Ok(true)
}
