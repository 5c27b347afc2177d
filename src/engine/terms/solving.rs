//! Takes the steps from a tuple that has passed the filters, in exact arithmetic.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{FromPrimitive, One, ToPrimitive, Zero};

use super::definition::{Scope, Step};
use super::filters::linear_root;
use super::polynomial::{Coefficients, in_variables, without_poles};
use super::reals::has_roots;
use crate::Error;
use crate::engine::{Control, Halt, Stage};
use crate::equation::MAX_DEGREE;
use crate::math::fibre::{Fibre, Sink};
use crate::math::{Factorer, Interval, Unsolved, integer_roots_in};

/// Of a polynomial whose roots are found.
const MOST_DEGREE: i64 = 10_000_000;
/// Where a step fails, a range of so many values is gone through instead.
const LONGEST_DETOUR: u32 = 100_000_000;

/// Gets each tuple that solves all equations, in the box.
pub type Solved<'a> = &'a mut dyn FnMut(&[BigInt]) -> Result<(), Halt>;

type GoOn<'a, S> = &'a mut dyn FnMut(&mut S, &mut [BigInt]) -> Result<(), Halt>;

pub struct Solver<'a> {
    pub scope: &'a Scope,
    pub control: &'a Control<'a>,
    pub solved: Solved<'a>,
}

/// By the exponents of the two variables. None is 0.
type Integral = BTreeMap<[i64; 2], BigInt>;

/// The equation of a step as a polynomial in its variables, with the exponents that it has at this tuple.
pub fn polynomial_at(scope: &Scope, step: &Step, tuple: &[i128]) -> Option<Coefficients> {
    let equation = &scope.demands.formulas[step.equation];
    without_poles(in_variables(equation, &step.variables, &|own| {
        own.small_value(tuple)?.try_into().ok()
    })?)
}

fn beyond(what: &str) -> Halt {
    Halt::Failed(Error::Usage(format!(
        "this search meets {what}; lower the bound, or narrow a range"
    )))
}

/// Without denominators; `None` if a coefficient is undefined.
fn integral(polynomial: &Coefficients, tuple: &[BigInt]) -> Result<Option<Integral>, Halt> {
    let values: Option<Vec<_>> = polynomial
        .values()
        .map(|own| own.exact_value(tuple))
        .collect::<crate::Result<_>>()?;
    Ok(values.map(|values| {
        let common = values
            .iter()
            .fold(BigInt::one(), |common, own| common.lcm(own.denom()));
        let terms = polynomial.keys().zip(values).filter(|own| !own.1.is_zero());
        terms
            .map(|(&exponents, value)| (exponents, value.numer() * (&common / value.denom())))
            .collect()
    }))
}

impl Solver<'_> {
    pub fn solve(&mut self, steps: &[Step], tuple: &mut [BigInt]) -> Result<(), Halt> {
        self.control.check()?;
        let Some((step, later)) = steps.split_first() else {
            for formula in &self.scope.demands.formulas {
                if !formula.vanishes_at(tuple)? {
                    return Ok(());
                }
            }
            return (self.solved)(tuple);
        };
        let small = Vec::from_iter(
            tuple
                .iter()
                .map(|value| value.to_i128().unwrap_or(i128::MAX)),
        );
        let polynomial = polynomial_at(self.scope, step, &small)
            .ok_or_else(|| beyond("an exponent beyond 64 bits"))?;
        if polynomial.values().any(has_roots) {
            let y = step.variables[0];
            // Floating point says nothing of a value that it cannot hold.
            let root = match small.contains(&i128::MAX) {
                true => Some(self.scope.region[y].clone()),
                false => linear_root(&polynomial, &small).and_then(|root| {
                    let ends =
                        BigInt::from_f64(root.0.ceil()).zip(BigInt::from_f64(root.1.floor()));
                    ends.map_or(Some(self.scope.region[y].clone()), |(low, high)| {
                        (low <= high).then(|| {
                            Interval::between(low, high).intersection(&self.scope.region[y])
                        })?
                    })
                }),
            };
            return root.map_or(Ok(()), |range| {
                self.each(y, &range, tuple, &mut |own, tuple| own.solve(later, tuple))
            });
        }
        match (integral(&polynomial, tuple)?, &step.variables[..]) {
            (None, _) => Ok(()),
            (Some(terms), &[x, y]) => self.curve(&terms, [x, y], later, tuple),
            (Some(terms), variables) => self.roots(
                terms.into_iter().map(|(own, c)| (own[0], c)),
                variables[0],
                later,
                tuple,
            ),
        }
    }

    /// Goes through a range that nothing better can serve.
    fn each(
        &mut self,
        variable: usize,
        range: &Interval,
        tuple: &mut [BigInt],
        go_on: GoOn<Self>,
    ) -> Result<(), Halt> {
        let name = &self.scope.names[variable];
        let Some((low, high)) = range.ends() else {
            return Err(Halt::Failed(Error::Unbounded(format!(
                "nothing is known to confine {name}, so the search may never end; give a bound, a range or a limit"
            ))));
        };
        let count = (high - &low)
            .to_u32()
            .filter(|&count| count <= LONGEST_DETOUR);
        let count = count
            .ok_or_else(|| beyond(&format!("an equation that cannot be solved for {name}")))?;
        (0..=count).try_for_each(|step| {
            tuple[variable] = &low + step;
            go_on(self, tuple)
        })
    }

    fn roots(
        &mut self,
        terms: impl Iterator<Item = (i64, BigInt)>,
        variable: usize,
        later: &[Step],
        tuple: &mut [BigInt],
    ) -> Result<(), Halt> {
        self.control.check()?;
        let (scope, mut dense) = (self.scope, Vec::new());
        for (degree, coefficient) in terms {
            if degree > MOST_DEGREE {
                return Err(beyond("a power with an exponent above 10^7"));
            }
            dense.resize(dense.len().max(degree as usize + 1), BigInt::ZERO);
            dense[degree as usize] += coefficient;
        }
        if dense.iter().all(Zero::is_zero) {
            return self.each(
                variable,
                &scope.region[variable],
                tuple,
                &mut |own, tuple| own.solve(later, tuple),
            );
        }
        if dense.len() == 1 {
            return Ok(());
        }
        let mut roots = integer_roots_in(&dense, &scope.region[variable])
            .into_iter()
            .filter(|_| !Stage::Roots.is_broken());
        roots.try_for_each(|root| {
            tuple[variable] = root;
            self.solve(later, tuple)
        })
    }

    fn curve(
        &mut self,
        terms: &Integral,
        pair: [usize; 2],
        later: &[Step],
        tuple: &mut [BigInt],
    ) -> Result<(), Halt> {
        let (scope, control) = (self.scope, self.control);
        let degree = terms.keys().map(|own| own[0].saturating_add(own[1])).max();
        if degree == Some(0) || Stage::Roots.is_broken() {
            return Ok(());
        } else if degree > Some(MAX_DEGREE.into()) {
            return Err(beyond("a curve of too high a degree"));
        }
        let small = Vec::from_iter(
            terms
                .iter()
                .map(|(own, c)| (own.map(|exponent| exponent as u8), c.clone())),
        );
        let ranges = pair.map(|variable| &scope.region[variable]);
        let mut points = Points {
            solver: self,
            pair,
            later,
            tuple,
            outcome: None,
        };
        let must_stop = || control.stop.load(Ordering::Relaxed);
        let solved = Fibre::recognise(&small)
            .map(|own| own.solve(ranges, &mut Factorer::new(&must_stop), &mut points));
        match (solved, points.outcome) {
            (_, Some(Err(halt))) => Err(halt),
            (Some(Ok(())), _) => Ok(()),
            (Some(Err(Unsolved::Stopped)), _) => Err(Halt::Stopped),
            (Some(Err(Unsolved::BeyondFactoring(_))), _) if ranges[0].reach().is_none() => {
                Err(beyond("a number whose prime factors are out of reach"))
            }
            // A point that comes twice is listed once.
            _ => self.each(pair[0], ranges[0], tuple, &mut |own, tuple| {
                let x = tuple[pair[0]].clone();
                own.roots(
                    terms.iter().map(|(e, c)| (e[1], c * x.pow(e[0] as u32))),
                    pair[1],
                    later,
                    tuple,
                )
            }),
        }
    }
}

/// Takes the points of a curve further.
struct Points<'p, 'a> {
    solver: &'p mut Solver<'a>,
    pair: [usize; 2],
    later: &'p [Step],
    tuple: &'p mut [BigInt],
    outcome: Option<Result<(), Halt>>,
}

impl Sink for Points<'_, '_> {
    fn point(&mut self, point: [&BigInt; 2]) -> Result<(), Unsolved> {
        (self.pair.iter().zip(point))
            .for_each(|(&variable, value)| self.tuple[variable] = value.clone());
        let outcome = self.solver.solve(self.later, self.tuple);
        (self.outcome.insert(outcome).as_ref().copied()).map_err(|_| Unsolved::Stopped)
    }
}
