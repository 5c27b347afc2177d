//! A line in the curve has about B² points. If none of them is reported, bar a few, they are not gone through.
//!
//! That is so if the signs of the ranges and the linear conditions leave no arc of it, if it lies in a denominator, or if
//! it is trivial. None of this changes along an arc on which no variable and no such condition is 0. So the ends of
//! those arcs are all that is needed.

use std::collections::HashSet;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::basis::{Basis, Cube};
use super::curve::{Curve, MOST_HEIGHT};
use super::discs::{Disc, Discs};
use super::line::Line;
use crate::engine::audit::Dice;
use crate::equation::{Condition, MAX_BITS, PartValues, Relation, Tuple};
use crate::math::{CONSTANT, Multivariate};
use crate::problem::Search;

/// An entry of a point of a `Line`, or a sum of two, has at most so many bits.
const ENTRY_BITS: u64 = 41;
/// The discs that are drawn for each component. A line that they all miss is gone through.
const DRAWS: usize = 12;
const MOST_COMPONENTS: usize = 30;

/// A linear form that must be positive, or at least not negative.
struct Border {
    form: Multivariate,
    is_strict: bool,
}

/// What the ranges and conditions say of the direction of a solution.
fn borders(search: &Search) -> Vec<Border> {
    let mut inequalities = Vec::from_iter(
        (search.conditions().iter())
            .filter_map(Condition::inequalities)
            .flatten(),
    );
    for (variable, &(low, high)) in search.ranges().iter().enumerate() {
        for (sign, end) in [(1, -low), (-1, high)] {
            let mut inequality = Multivariate::monomial(CONSTANT, end.into());
            inequality.add_multiple(&Multivariate::variable(variable), CONSTANT, &sign.into());
            inequalities.push(inequality);
        }
    }
    let border = |mut form: Multivariate| {
        let constant = form.0.remove(&CONSTANT).unwrap_or_default();
        let is_strict = constant.is_negative();
        (form.degree() == 1 && !constant.is_positive()).then_some(Border { form, is_strict })
    };
    inequalities.into_iter().filter_map(border).collect()
}

/// The forms that the conditions say are not 0.
fn denominators(search: &Search) -> Vec<Multivariate> {
    let form = |condition: &Condition| {
        let Condition::Compare(left, Relation::Unequal, right) = condition.clone() else {
            return None;
        };
        let [form] = Condition::Compare(left, Relation::AtMost, right)
            .inequalities()?
            .try_into()
            .ok()?;
        let is_homogeneous =
            (form.0.keys()).all(|own| u32::from(own.iter().sum::<u8>()) == form.degree());
        is_homogeneous.then_some(form)
    };
    search.conditions().iter().filter_map(form).collect()
}

/// a + t·b, times the denominator of t.
fn point_at(t: &BigRational, [a, b]: [&[i128]; 2]) -> Vec<BigInt> {
    (a.iter().zip(b))
        .map(|(a, b)| t.denom() * a + t.numer() * b)
        .collect()
}

/// A point so far out that a sum of terms of the form vanishes there only if it does on the whole line.
fn generic_point(line: [&[i128]; 2], degree: u32, coefficient_bits: u64) -> Vec<BigInt> {
    let bits = coefficient_bits + ENTRY_BITS * u64::from(degree + 1);
    point_at(&BigRational::from(BigInt::one() << bits), line)
}

fn is_trivial(search: &Search, line: [&[i128]; 2]) -> bool {
    let (parts, equations) = (search.equation().parts(), search.system().equations());
    let degree = equations
        .iter()
        .filter_map(|own| own.homogeneous_degree())
        .max()
        .unwrap_or(0);
    // A part of several variables might vanish inside an arc.
    search.left_out().has_any() && parts.iter().all(|part| part.variables.len() == 1) && {
        let point = generic_point(line, degree, MAX_BITS);
        search
            .left_out()
            .has(&point, &mut PartValues::new(search.system(), parts, &point))
    }
}

/// Lines of the curve that can be spared, with all their images. Where two discs are on a line, the shortest vectors of
/// their lattice are too, unless the line's coefficients are as large as the product of the primes.
pub fn lines_to_spare(search: &Search, curve: &Curve, primes: [u64; 2]) -> Vec<Line> {
    let [first, second] = primes.map(|prime| Discs::new(curve, prime));
    let pairs = match curve.reach.len() {
        3 => shortest_pairs::<3>(&first, &second),
        4 => shortest_pairs::<4>(&first, &second),
        5 => shortest_pairs::<5>(&first, &second),
        _ => shortest_pairs::<6>(&first, &second),
    };
    let (mut seen, mut spared) = (HashSet::new(), Vec::new());
    for line in pairs
        .filter(|pair| curve.has_line(pair))
        .filter_map(Line::through)
    {
        if !seen.contains(&line.coordinates) {
            let images = curve
                .symmetries
                .iter()
                .map(|map| line.through.each_ref().map(|own| map.apply(own)));
            let images = images
                .filter_map(Line::through)
                .filter(|own| seen.insert(own.coordinates.clone()));
            let images = Vec::from_iter(images);
            spared.extend(needed_points(search, curve, &line).map_or(Vec::new(), |_| images));
        }
    }
    spared
}

type Pairs<'a> = Box<dyn Iterator<Item = [Tuple; 2]> + 'a>;

fn shortest_pairs<'a, const N: usize>(first: &'a Discs, second: &'a Discs) -> Pairs<'a> {
    let within = |basis: Basis<N>, disc: &Disc, discs: &Discs| {
        basis.within(
            &disc.congruences,
            &discs.prime,
            &Cube::new(&[MOST_HEIGHT as i64; N]),
        )
    };
    let (mut dice, components) = (
        Dice::new(0),
        first.all.len().div_ceil(first.prime.value as usize),
    );
    let drawn =
        (0..DRAWS * components.min(MOST_COMPONENTS)).filter_map(move |_| dice.choose(&first.all));
    Box::new(drawn.flat_map(move |disc| {
        let parent = within(Basis::of_all_vectors(), disc, first);
        let children = second
            .all
            .iter()
            .map(move |disc| within(parent, disc, second));
        children.map(|child| [0, 1].map(|k| child.vectors[k].map(i128::from).to_vec()))
    }))
}

/// `None` if all its points are needed, or else the primitive ones that are, up to sign.
pub fn needed_points(search: &Search, curve: &Curve, line: &Line) -> Option<Vec<Tuple>> {
    let line = line.through.each_ref().map(|own| &own[..]);
    let (borders, denominators, is_trivial) = (
        borders(search),
        denominators(search),
        is_trivial(search, line),
    );
    let variables = Vec::from_iter((0..curve.reach.len()).map(Multivariate::variable));
    let mut points = vec![Vec::from_iter(
        line[1].iter().map(|&entry| BigInt::from(entry)),
    )];
    // With −1 among the symmetries, the points a + t·b of all images are all points but b.
    for map in &curve.symmetries {
        let [a, b] = line.map(|vector| map.apply(vector));
        let image = [&a[..], &b[..]];
        let [at_a, at_b] =
            image.map(|vector| Vec::from_iter(vector.iter().map(|&entry| BigInt::from(entry))));
        let zero_of = |form: &Multivariate| {
            let slope = Some(form.value_at(&at_b)).filter(|slope| !slope.is_zero())?;
            Some(BigRational::new(-form.value_at(&at_a), slope))
        };
        let mut ends = Vec::from_iter(
            borders
                .iter()
                .map(|own| &own.form)
                .chain(&variables)
                .filter_map(zero_of),
        );
        ends.sort_unstable();
        ends.dedup();
        let is_inside = |t: BigRational| {
            let point = point_at(&t, image);
            (borders.iter()).all(|own| own.form.value_at(&point) >= u8::from(own.is_strict).into())
        };
        let lies_in = |form: &Multivariate| {
            let bits = form.0.values().map(BigInt::bits).max().unwrap_or(0);
            form.value_at(&generic_point(image, form.degree(), bits))
                .is_zero()
        };
        let outer = [
            &ends[0] - BigInt::one(),
            &ends[ends.len() - 1] + BigInt::one(),
        ];
        let mut arcs = ends
            .windows(2)
            .map(|pair| (&pair[0] + &pair[1]) / BigInt::from(2))
            .chain(outer);
        if !is_trivial && arcs.any(is_inside) && !denominators.iter().any(lies_in) {
            return None;
        }
        points.extend(ends.iter().map(|t| point_at(t, line)));
    }
    let in_cube = |point: &Vec<BigInt>| {
        let sign = point.iter().find(|entry| !entry.is_zero())?.signum();
        let gcd = point.iter().fold(BigInt::ZERO, |gcd, entry| gcd.gcd(entry)) * sign;
        let entries = point.iter().zip(&curve.reach);
        entries
            .map(|(entry, &reach)| {
                (entry / &gcd)
                    .to_i128()
                    .filter(|own| own.unsigned_abs() <= reach as u128)
            })
            .collect()
    };
    let mut points: Vec<Tuple> = points.iter().filter_map(in_cube).collect();
    points.sort_unstable();
    points.dedup();
    Some(points)
}
