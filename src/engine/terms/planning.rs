//! Chooses which variables are solved for, which are stored, and which are gone through.

use super::cost;
use super::definition::{
    Definition, MOST_STORED, MOST_TUPLES, Ranges, Scope, Step, Table, bits_of, summands, volume,
};
use super::polynomial::{in_exponents, in_variables, without_poles};
use super::reals::has_roots;
use crate::engine::Proposal;
use crate::engine::shared::loops::{MOST_VALUE, Spans};
use crate::engine::shared::paging::pages_of_cost;
use crate::equation::Formula;
use crate::math::{factoring_nanos, pairs_below};
use crate::plan::Tuning;
use crate::problem::{Search, bits_in};
use crate::{Error, Result};

/// Of the sequences of steps that are costed.
const MOST_SEQUENCES: usize = 500;
/// The primes that a tuple meets before it is struck, on average.
const PRIMES: f64 = 2.0;
/// A number is taken to be as hard to factor as one of this size at most. Beyond, a run may be refused.
const MOST_BITS: f64 = 200.0;

struct Planner {
    scope: Scope,
    spans: Spans,
    /// `None` if it is too long to be gone through.
    ranges: Vec<Option<(i64, i64)>>,
}

fn operations(formula: &Formula) -> f64 {
    1.0 + formula.operands().map(operations).sum::<f64>()
}

/// For one tuple of the loops, in nanoseconds; `None` if the step does not serve the equation.
fn cost_of_step(scope: &Scope, spans: &Spans, step: &Step) -> Option<f64> {
    let formula = &scope.demands.formulas[step.equation];
    let polynomial = without_poles(in_variables(formula, &step.variables, &|_| Some(3))?)?;
    let degrees = Vec::from_iter(polynomial.keys().map(|own| own[0].saturating_add(own[1])));
    let (top, filter) = (
        *degrees.iter().max()?,
        PRIMES * operations(formula) * cost::OPERATION.get(),
    );
    let has_fixed_exponents = in_exponents(formula, &step.variables) == 0;
    match (step.variables.len(), &degrees[..]) {
        (1, [0, 1]) if has_roots(formula) => has_fixed_exponents.then_some(filter),
        _ if has_roots(formula) => None,
        (1, [0, (2..)] | [0, 1, 2]) => Some(filter),
        (1, [0, _, _, ..]) => Some(filter + PRIMES * cost::MODULAR_ROOTS.get()),
        (1, _) => Some(cost::EXACT.get()),
        _ => {
            let is_known = top <= 2 || degrees.iter().all(|&own| own == 0 || own == top);
            let sizes = polynomial
                .values()
                .map(|own| own.span(spans).abs().high.max(1.0).log2());
            let bits = sizes.fold(1.0, f64::max).min(MOST_BITS).ceil();
            (is_known && has_fixed_exponents)
                .then(|| 4.0 * cost::EXACT.get() + factoring_nanos(bits as u64))
        }
    }
}

/// Of all pages, in nanoseconds.
pub fn cost_of(definition: &Definition, scope: &Scope) -> f64 {
    let (demands, spans, tuples) = (&scope.demands, scope.spans(), volume(&definition.loops));
    let innermost = definition
        .loops
        .last()
        .map_or(1.0, |own| volume(&vec![*own]));
    let lines = tuples / innermost
        * (demands.formulas.len() + demands.conditions.len()) as f64
        * cost::LINE.get();
    let first = demands
        .formulas
        .iter()
        .find(|own| own.variables() & !definition.listed() == 0);
    let each = match (&definition.table, first, definition.steps.first()) {
        (Some(table), ..) => {
            operations(&demands.formulas[table.equation]) * cost::OPERATION.get() / 2.0
                + cost::LOOK_UP.get()
        }
        (None, Some(formula), _) => operations(formula) * cost::OPERATION.get(),
        (None, None, step) => step
            .and_then(|step| cost_of_step(scope, &spans, step))
            .unwrap_or(cost::EXACT.get()),
    };
    let stored = definition
        .table
        .as_ref()
        .map_or(0.0, |table| 4.0 * volume(&table.ranges));
    lines + (tuples + stored) * each
}

impl Planner {
    /// The longest range goes innermost, but the variables of the exponents of a step outermost.
    fn ranges_of(&self, variables: u32, in_exponents: u32) -> Option<Ranges> {
        let mut ranges: Ranges = bits_in(variables)
            .map(|v| Some((v, self.ranges[v]?)))
            .collect::<Option<_>>()?;
        ranges.sort_by_key(|&(v, (low, high))| (in_exponents >> v & 1 == 0, high.abs_diff(low)));
        Some(ranges)
    }

    /// Adds these steps, and all that have more before them.
    fn sequences(&self, steps: Vec<Step>, left: u32, all: &mut Vec<(Vec<Step>, u32)>) {
        all.push((steps.clone(), left));
        let formulas = self.scope.demands.formulas.iter().enumerate();
        for (equation, formula) in formulas.filter(|own| own.1.variables() & !left == 0) {
            let own = Vec::from_iter(bits_in(formula.variables()));
            let pairs = pairs_below(own.len()).map(|(i, j)| vec![own[i], own[j]]);
            for mut variables in own.iter().map(|&v| vec![v]).chain(pairs) {
                variables.sort_by_key(|&v| {
                    self.ranges[v].map_or(u64::MAX, |(low, high)| high.abs_diff(low))
                });
                let (rest, step) = (
                    left & !bits_of(variables.iter().copied()),
                    Step {
                        equation,
                        variables,
                    },
                );
                if all.len() < MOST_SEQUENCES
                    && cost_of_step(&self.scope, &self.spans, &step).is_some()
                {
                    self.sequences([&[step], &steps[..]].concat(), rest, all);
                }
            }
        }
    }

    /// The sets of variables, one bit each, that share no summand of the equation with the others.
    fn separable(formula: &Formula) -> Vec<u32> {
        let mut parts: Vec<u32> = Vec::new();
        for bits in summands(formula)
            .iter()
            .map(|own| own.1.variables())
            .filter(|&bits| bits != 0)
        {
            let joined = parts
                .extract_if(.., |part| *part & bits != 0)
                .fold(bits, |all, part| all | part);
            parts.push(joined);
        }
        let union = |choice: u32| bits_in(choice).fold(0, |all, place| all | parts[place]);
        (1..(1 << parts.len()) - 1).map(union).collect()
    }

    fn definitions(&self) -> Vec<Definition> {
        let (formulas, mut sequences, mut all) =
            (&self.scope.demands.formulas, Vec::new(), Vec::new());
        self.sequences(Vec::new(), (1 << self.ranges.len()) - 1, &mut sequences);
        for (steps, left) in sequences {
            let outermost = steps.iter().fold(0, |bits, step| {
                bits | in_exponents(&formulas[step.equation], &step.variables)
            });
            let joinable = formulas
                .iter()
                .enumerate()
                .filter(|own| own.1.variables() & !left == 0 && !has_roots(own.1));
            let tables = joinable.flat_map(|(equation, formula)| {
                let sets = Planner::separable(formula).into_iter();
                let ranges = sets.filter_map(|set| {
                    self.ranges_of(set, 0)
                        .filter(|own| volume(own) <= MOST_STORED)
                });
                ranges.map(move |ranges| Some(Table { equation, ranges }))
            });
            for table in [None].into_iter().chain(tables) {
                let stored = bits_of(
                    table
                        .iter()
                        .flat_map(|table| &table.ranges)
                        .map(|own| own.0),
                );
                let loops = self.ranges_of(left & !stored, outermost);
                all.extend(loops.map(|loops| Definition {
                    loops,
                    table,
                    steps: steps.clone(),
                }));
            }
        }
        all
    }
}

pub fn propose(search: &Search, tuning: &Tuning) -> Result<Proposal> {
    let scope = Scope::new(search);
    let narrow = scope
        .demands
        .narrowed_box(scope.spans(), search.ranges().to_vec());
    let is_short = |end: &i64| (-MOST_VALUE..=MOST_VALUE).contains(end);
    let short = |end: i128| i64::try_from(end).ok().filter(is_short);
    let Some((spans, ranges)) = narrow else {
        // Any one tuple will do, even outside the box.
        let loops = Vec::from_iter((0..scope.region.len()).map(|variable| (variable, (0, 0))));
        return Ok(Proposal::new(
            &Definition {
                loops,
                ..Definition::default()
            },
            1,
            cost::SET_UP.get(),
        ));
    };
    let ranges = Vec::from_iter(
        ranges
            .into_iter()
            .map(|(low, high)| short(low).zip(short(high))),
    );
    let planner = Planner {
        scope,
        spans,
        ranges,
    };
    let definitions = planner.definitions();
    let is_unconfined =
        |v: &usize| definitions.is_empty() && !(spans[*v].high - spans[*v].low).is_finite();
    let open = Vec::from_iter(
        (0..planner.ranges.len())
            .filter(is_unconfined)
            .map(|v| planner.scope.names[v].as_str()),
    );
    let costed = definitions
        .iter()
        .filter(|own| volume(&own.loops) <= MOST_TUPLES);
    match costed.map(|own| (cost_of(own, &planner.scope), own)).min_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((cost, best)) => {
            let pages = pages_of_cost(cost, tuning).min(tuning.page_prime.unwrap_or(volume(&best.loops) as u64));
            Ok(Proposal::new(best, pages, cost + cost::SET_UP.get()))
        }
        None if open.is_empty() => Err(Error::Usage(
            "this search would go through more than 10^30 tuples, or values beyond 2^62; lower the bound, or narrow a range".into(),
        )),
        None => Err(Error::Unbounded(format!(
            "nothing is known to confine {}, so the search may never end; give a bound, a range or a limit",
            open.join(", ")
        ))),
    }
}
