//! A smaller box for the same solutions: by the equations, the conditions, and the divisors of a constant.

use num_traits::{Signed, Zero};

use super::stored::Bounds;
use crate::equation::{Condition, System};
use crate::math::Interval;
use crate::problem::Numeral;
use crate::problem::bounds::conditions::by_conditions;
use crate::problem::bounds::implied::{implied_ranges, is_open};
use crate::problem::bounds::narrowing::widened_to_symmetry;
use crate::problem::bounds::propagation::propagated;
use crate::problem::bounds::region::{interval_of, outer_ends};
use crate::problem::instance::Instance;
use crate::problem::symmetry::group::Group;

/// With more symmetries, it takes too long to go through the orbit of each solution.
pub const MOST_SYMMETRIES: u64 = 50_000;

/// Each variable that divides all terms of an equation but a constant N ≠ 0, with |N|.
pub fn divisors(system: &System) -> Vec<(usize, Numeral)> {
    let mut found = Vec::new();
    for equation in (system.equations().iter()).filter(|own| !own.constant().is_zero()) {
        let terms = equation.terms().iter().filter(|term| term.degree() > 0);
        let first = terms.clone().take(1).flat_map(|term| term.variables());
        let common = first.filter(|&v| terms.clone().all(|term| term.exponents[v] > 0));
        found.extend(common.map(|variable| (variable, Numeral(equation.constant().abs()))));
    }
    found
}

/// A part of `region` with all its solutions that meet the conditions; `None` if there are none.
pub fn confined(
    system: &System,
    conditions: &[Condition],
    mut region: Vec<Interval>,
) -> Option<Vec<Interval>> {
    for (variable, Numeral(size)) in divisors(system) {
        region[variable] = region[variable].intersection(&Interval::between(-&size, size))?;
    }
    let region = propagated(system, conditions, region)?;
    let outer = Vec::from_iter(region.iter().map(outer_ends));
    if !outer.iter().any(is_open) {
        return Some(region);
    }
    let implied = implied_ranges(system, &by_conditions(outer.clone(), conditions)?)?;
    if implied == outer {
        return Some(region);
    }
    let both = implied.iter().map(interval_of).zip(&region);
    let region = both.map(|(implied, own)| implied.intersection(own));
    propagated(system, conditions, region.collect::<Option<_>>()?)
}

/// The binary logarithm of the number of tuples, rounded down at each side. An open range counts as very long.
pub fn volume_bits(region: &[Interval]) -> u64 {
    let bits = |range: &Interval| match range.ends() {
        Some((low, high)) => (high - low + 1u8).bits() - 1,
        None => 1 << 20,
    };
    region.iter().map(bits).sum()
}

/// The box, or the least one around it that `group` keeps, if that has fewer orbits.
pub fn with_fewest_orbits(system: &System, group: &Group, narrow: &[Interval]) -> Vec<Interval> {
    let ranges = Vec::from_iter(narrow.iter().map(outer_ends));
    let wide = widened_to_symmetry(ranges.clone(), group);
    let orbits = |ranges: &[(i128, i128)]| {
        let lengths = ranges.iter().map(|(low, high)| (high - low + 1) as f64);
        lengths.product::<f64>() / Group::new(system, ranges).map_or(1, |own| own.order()) as f64
    };
    match wide != ranges && !wide.iter().any(is_open) && orbits(&wide) < orbits(&ranges) {
        true => wide.iter().map(interval_of).collect(),
        false => narrow.to_vec(),
    }
}

/// The bounds for a question in `region` whose solutions lie in `narrow`, if they are small and say more.
pub fn narrowed(asked: &Instance, region: &[Interval], narrow: &[Interval]) -> Option<Bounds> {
    if narrow.iter().map(outer_ends).any(|ends| is_open(&ends)) {
        return None;
    }
    let wide = with_fewest_orbits(&asked.system, &asked.group, narrow);
    let within = wide.iter().zip(region).map(|(a, b)| a.intersection(b));
    let within: Vec<_> = within.collect::<Option<_>>()?;
    let mut divisors = divisors(&asked.system);
    divisors.retain(|_| asked.group.order() <= MOST_SYMMETRIES);
    (within != region || !divisors.is_empty()).then(|| Bounds::new(&within, divisors))
}
