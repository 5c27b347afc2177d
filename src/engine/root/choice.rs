//! Chooses the variable to solve for, and for a system the order of its equations.

use super::definition::{RootDefinition, Scope, Step, bits_of};
use super::program::Program;
use crate::engine::audit::Dice;
use crate::equation::{Equation, MAX_VARIABLES};

/// The words of all lines are counted in 128 bits, and no one could search more.
const MOST_POINTS: f64 = 1e30;
/// Definitions whose congruences are sampled, if the search is large enough to pay for more than one.
const DEFINITIONS_TRIED: usize = 3;
const SMALL_SEARCH: f64 = 1e7;
/// No congruence strikes a point for a linear variable, so it costs about this many sieved points.
const LINEAR_PENALTY: f64 = 1000.0;
/// Points at which the region is tried, to see how much of the box it leaves.
const REGION_SAMPLES: u32 = 128;

/// The cheapest definition with its cost in nanoseconds; `None` if all have too many points.
pub fn choose(equations: &[Equation], scope: &Scope) -> Option<(RootDefinition, f64)> {
    let count = scope.ranges.len() - 1;
    let mut rough = Vec::new();
    for (number, equation) in equations.iter().enumerate() {
        let mut own = variables_of(equation, count, 0);
        if own.is_empty() {
            own.extend(0..count);
        }
        for &solved in own
            .iter()
            .filter(|&&v| scope.large.as_ref().is_none_or(|large| large.0 == v))
        {
            let others = Vec::from_iter(own.iter().copied().filter(|&v| v != solved));
            let points = scope.volume(&others);
            let along = others.into_iter().max_by_key(|&v| scope.length(v));
            let exponents = equation.terms().iter().map(|term| term.exponents[solved]);
            // A cubic keeps more points than a quadratic, and its roots are dearer.
            let weight = match exponents.max() {
                Some(2) => 1.0,
                Some(3..) => 2.0,
                _ => LINEAR_PENALTY,
            };
            let definition = RootDefinition {
                solved,
                along: along.unwrap_or(count),
                equation: number,
                later: later_steps(equations, scope, bits_of(&own)),
            };
            rough.extend((points < MOST_POINTS).then_some((points * weight, definition)));
        }
    }
    rough.sort_by(|a, b| a.0.total_cmp(&b.0));
    let is_small = rough.first()?.0 < SMALL_SEARCH;
    let tried = if is_small { 1 } else { DEFINITIONS_TRIED };
    let costed = rough.into_iter().take(tried).map(|(_, definition)| {
        let cost = cost_of(&Program::new(&definition, equations, scope.clone(), None));
        (definition, cost)
    });
    costed.min_by(|a, b| a.1.total_cmp(&b.1))
}

fn variables_of(equation: &Equation, count: usize, known: u32) -> Vec<usize> {
    (0..count)
        .filter(|variable| (equation.occurring() & !known) >> variable & 1 == 1)
        .collect()
}

/// Each time takes the equation with the fewest points to go through, and solves for its longest range.
fn later_steps(equations: &[Equation], scope: &Scope, mut known: u32) -> Vec<Step> {
    let (count, mut steps) = (scope.ranges.len() - 1, Vec::new());
    loop {
        let open = (0..equations.len()).filter_map(|number| {
            let mut unknown = variables_of(&equations[number], count, known);
            unknown.sort_by_key(|&variable| scope.length(variable));
            let solved = unknown.pop()?;
            Some((scope.volume(&unknown), number, solved, unknown))
        });
        let Some((_, equation, solved, mut unknown)) = open.min_by(|a, b| a.0.total_cmp(&b.0))
        else {
            break;
        };
        let last = match unknown.pop() {
            Some(along) => Step::Sieve {
                equation,
                solved,
                along,
            },
            None => Step::Solve { equation, solved },
        };
        steps.extend(unknown.into_iter().map(Step::Each).chain([last]));
        known |= equations[equation].occurring();
    }
    let free = (0..count).filter(|variable| known >> variable & 1 == 0);
    steps.extend(free.map(Step::Each));
    steps
}

/// Of all lines, if the region cut nothing away; in nanoseconds.
pub fn uncut_cost_of(program: &Program) -> f64 {
    let (scope, first) = (&program.scope, &program.first);
    let lines = scope.volume(&program.outer);
    lines * first.cost(scope.length(first.along) as f64) + program.later_cost
}

/// Of the whole search, in nanoseconds.
fn cost_of(program: &Program) -> f64 {
    let (whole, first) = (uncut_cost_of(program), &program.first);
    // The sample may take a hundredth of the search.
    let is_worth_sampling = whole > 100.0 * f64::from(REGION_SAMPLES) * first.region.cost();
    let share = if is_worth_sampling {
        share_in_region(program)
    } else {
        1.0
    };
    whole * share + first.sieve.moduli.table_cost
}

fn share_in_region(program: &Program) -> f64 {
    let mut dice = Dice::new(0);
    let fixed = bits_of(&program.outer) | 1 << program.first.along;
    let is_inside = |_: &u32| {
        let mut tuple = [0; MAX_VARIABLES + 1];
        for (value, &range) in tuple.iter_mut().zip(&program.scope.ranges) {
            *value = dice.within(range);
        }
        program.first.region.may_hold(&program.spans(&tuple, fixed))
    };
    ((0..REGION_SAMPLES).filter(is_inside).count() + 1) as f64 / f64::from(REGION_SAMPLES + 1)
}
