//! The steps that give all variables their values, made ready to run.

use num_traits::ToPrimitive;

use super::cost;
use super::definition::{RootDefinition, Scope, Step, bits_of};
use super::moduli::{LONGEST_STRETCH, Line, ModularTest};
use super::region::Region;
use super::rows::{LineSieve, RowCache};
use crate::engine::rows::found::Found;
use crate::engine::rows::solver::Solver;
use crate::engine::{Control, Halt};
use crate::equation::{Condition, Equation, MAX_VARIABLES};
use crate::math::Span;
use crate::problem::Integers;
use crate::simd::Kernel;

/// A stretch is halved only if it costs this many tests of the region. Fewer cut closer; more waste less
/// where nothing can be cut.
const TESTS_IN_A_STRETCH: f64 = 8.0;

/// A tuple, and the extra variable of `Scope`.
pub type Values = [i128; MAX_VARIABLES + 1];
pub type Spans = [Span; MAX_VARIABLES + 1];

/// Sieves a line, and solves for a variable at each survivor.
#[derive(Debug, Clone)]
pub struct SieveStep {
    pub along: usize,
    pub sieve: LineSieve,
    pub region: Region,
    pub solver: Solver,
    /// Those conditions gcd(…) = 1 that a point decides. Every multiple of a point on a curve passes the
    /// congruences of nearly all primes, and a gcd is cheaper than a root.
    coprime: Vec<Condition>,
    fixed: u32,
}

#[derive(Debug, Clone)]
pub enum Action {
    Each(usize),
    Solve(Solver),
    Sieve(Box<SieveStep>),
}

#[derive(Debug, Clone)]
pub struct Program {
    pub scope: Scope,
    pub outer: Vec<usize>,
    /// The conditions on the outer variables alone, which decide for a whole line.
    pub on_lines: Vec<Condition>,
    pub first: SieveStep,
    pub later: Vec<Action>,
    /// For the later steps: about how many nanoseconds they take in all.
    pub later_cost: f64,
}

impl SieveStep {
    /// With `like`, it takes over that choice of moduli.
    fn new(line: Line, lines: f64, like: Option<&SieveStep>) -> SieveStep {
        let solver = Solver::new(line.equation, line.solved, &line.scope.ranges);
        let offer_cost = cost::OFFER.get() * f64::from(solver.degree() <= 1);
        let moduli = match like {
            Some(like) => {
                let mut moduli = like.sieve.moduli.clone();
                let lists = [&mut moduli.wheel, &mut moduli.rows, &mut moduli.checks];
                for chosen in lists.into_iter().flatten() {
                    chosen.test = ModularTest::new(&line, chosen.test.modulus());
                }
                moduli
            }
            None => line.choose_moduli(lines, solver.cost() + offer_cost),
        };
        let mut coprime = line.scope.conditions.clone();
        coprime.retain(|condition| {
            let is_decided = condition.variables() & !line.fixed == 1 << line.along;
            is_decided && condition.coprime_variables().is_some() && solver.degree() > 1
        });
        SieveStep {
            coprime,
            along: line.along,
            sieve: LineSieve::new(&line, moduli),
            region: Region::new(line.equation, &line.scope.conditions),
            solver,
            fixed: line.fixed,
        }
    }

    /// Of so many points of one line, in nanoseconds.
    pub fn cost(&self, points: f64) -> f64 {
        let moduli = &self.sieve.moduli;
        moduli.point_cost * points + moduli.line_cost * (points / LONGEST_STRETCH).max(1.0)
    }

    /// The stretches of a range that are worth sieving in so many neighbouring lines.
    pub fn stretches(
        &self,
        spans: &mut Spans,
        range: (i128, i128),
        lines: f64,
    ) -> Vec<(i128, i128)> {
        let least = TESTS_IN_A_STRETCH * self.region.cost()
            / lines
            / self.sieve.moduli.point_cost.max(1e-6);
        let stretches = self.region.stretches(spans, self.along, range, least);
        // The kernel counts the points of a progression in 64 bits.
        let cut = |(low, high): (i128, i128)| {
            std::iter::successors(Some(low), |start| Some(start + (1 << 62)))
                .take_while(move |&start| start <= high)
                .map(move |start| (start, high.min(start + (1 << 62) - 1)))
        };
        stretches.into_iter().flat_map(cut).collect()
    }
}

impl Program {
    /// `definition` must fit. With `like`, it takes over that program's choice of moduli.
    pub fn new(
        definition: &RootDefinition,
        equations: &[Equation],
        scope: Scope,
        like: Option<&Program>,
    ) -> Program {
        let outer = definition.outer_variables(scope.ranges.len() - 1);
        let (mut fixed, lines) = (bits_of(&outer), scope.volume(&outer));
        let mut on_lines = scope.conditions.clone();
        on_lines.retain(|condition| condition.variables() & !fixed == 0);
        let line = |equation: usize, along: usize, solved: usize, fixed: u32| Line {
            equation: &equations[equation],
            scope: &scope,
            along,
            solved,
            fixed,
        };
        let (equation, along, solved) = (definition.equation, definition.along, definition.solved);
        let like_first = like.map(|like| &like.first);
        let first = SieveStep::new(line(equation, along, solved, fixed), lines, like_first);
        fixed |= 1 << along | 1 << solved;

        // Families such as Pythagorean triples give about one solution a line, whatever chance says.
        let solutions = |equation: usize, solved: usize, points: f64| {
            points * chance_of_a_root(&equations[equation], solved, &scope)
        };
        let mut found = solutions(equation, solved, lines * scope.length(along) as f64) + lines;
        let (mut later, mut later_cost) = (Vec::new(), 0.0);
        for (place, &step) in definition.later.iter().enumerate() {
            later.push(match step {
                Step::Each(variable) => {
                    found *= scope.length(variable) as f64;
                    Action::Each(variable)
                }
                Step::Solve { equation, solved } => {
                    let solver = Solver::new(&equations[equation], solved, &scope.ranges);
                    later_cost += found * solver.cost();
                    Action::Solve(solver)
                }
                Step::Sieve {
                    equation,
                    solved,
                    along,
                } => {
                    let like = like.and_then(|like| match &like.later[place] {
                        Action::Sieve(step) => Some(&**step),
                        _ => None,
                    });
                    let step = SieveStep::new(line(equation, along, solved, fixed), found, like);
                    let length = scope.length(along) as f64;
                    later_cost += found * (step.cost(length) + step.region.cost())
                        + step.sieve.moduli.table_cost;
                    found += solutions(equation, solved, found * length);
                    Action::Sieve(step.into())
                }
            });
            fixed |= bits_of(&step.variables());
        }
        Program {
            scope,
            outer,
            on_lines,
            first,
            later,
            later_cost,
        }
    }

    /// Points for the `fixed` variables, and whole ranges for the others.
    pub fn spans(&self, tuple: &Values, fixed: u32) -> Spans {
        let mut spans = [Span::ZERO; MAX_VARIABLES + 1];
        for (variable, &(low, high)) in self.scope.ranges.iter().enumerate() {
            spans[variable] = match fixed >> variable & 1 {
                1 => Span::between(tuple[variable], tuple[variable]),
                _ => Span::between(low, high),
            };
        }
        if let Some((variable, _)) = self.scope.large {
            spans[variable] = Span::ANY;
        }
        spans
    }

    /// Empty ones, one for each step that sieves.
    pub fn new_caches(&self) -> Vec<RowCache> {
        let later = self.later.iter().filter(|a| matches!(a, Action::Sieve(_)));
        (0..=later.count()).map(|_| RowCache::default()).collect()
    }
}

/// As if the values of F were spread evenly over their range.
fn chance_of_a_root(equation: &Equation, solved: usize, scope: &Scope) -> f64 {
    let corner = Vec::from_iter(scope.ranges.iter().map(|&(low, high)| high.max(-low)));
    let terms = equation.terms().iter();
    let sizes = terms.map(|term| Span::around(&term.evaluate(&corner)).abs().high);
    (scope.length(solved) as f64 / sizes.fold(1.0, f64::max)).min(1.0)
}

/// Runs a program on the lines that it is given.
pub struct Runner<'a> {
    pub program: &'a Program,
    pub kernel: Kernel,
    pub control: &'a Control<'a>,
    /// Gets each tuple that has passed all steps and meets the conditions.
    pub found: Found<'a>,
    /// Those in which the `large` variable is beyond its part of the range.
    pub large_solutions: Vec<Integers<'static>>,
}

impl Runner<'_> {
    /// `caches` has one for each step that sieves, from this one on.
    pub fn sieve(
        &mut self,
        step: &SieveStep,
        later: &[Action],
        caches: &mut [RowCache],
        line: &Values,
        stretches: &[(i128, i128)],
    ) -> Result<(), Halt> {
        let (cache, caches) = caches
            .split_first_mut()
            .expect("each step that sieves has a cache");
        let (mut tuple, mut roots) = (*line, Vec::new());
        let (kernel, control) = (self.kernel, self.control);
        let mut survivor = |point| {
            tuple[step.along] = point;
            match step.coprime.iter().all(|condition| condition.holds(&tuple)) {
                true => self.solve(&step.solver, later, caches, tuple, &mut roots),
                false => Ok(()),
            }
        };
        (step.sieve).sieve(kernel, control, cache, line, stretches, &mut survivor)
    }

    #[inline]
    fn solve(
        &mut self,
        solver: &Solver,
        later: &[Action],
        caches: &mut [RowCache],
        mut tuple: Values,
        roots: &mut Vec<(i128, i128)>,
    ) -> Result<(), Halt> {
        self.control.check()?;
        let scope = &self.program.scope;
        match &scope.large {
            None => solver.solve(&tuple, roots),
            Some((solved, range)) => {
                roots.clear();
                for root in solver.roots_in(&tuple, range) {
                    match root
                        .to_i128()
                        .filter(|root| (solver.range.0..=solver.range.1).contains(root))
                    {
                        Some(small) => roots.push((small, small)),
                        None if scope.holds(&tuple) => {
                            let value = |v: usize| {
                                if v == *solved {
                                    root.clone()
                                } else {
                                    tuple[v].into()
                                }
                            };
                            self.large_solutions
                                .push((0..scope.ranges.len() - 1).map(value).collect());
                        }
                        None => {}
                    }
                }
            }
        }
        for &(low, high) in roots.iter() {
            self.go_through(solver.solved, (low, high), later, caches, &mut tuple)?;
        }
        Ok(())
    }

    fn go_through(
        &mut self,
        variable: usize,
        (low, high): (i128, i128),
        later: &[Action],
        caches: &mut [RowCache],
        tuple: &mut Values,
    ) -> Result<(), Halt> {
        (low..=high).try_for_each(|value| {
            self.control.check()?;
            tuple[variable] = value;
            self.go_on(later, caches, tuple)
        })
    }

    fn go_on(
        &mut self,
        actions: &[Action],
        caches: &mut [RowCache],
        tuple: &mut Values,
    ) -> Result<(), Halt> {
        let scope = &self.program.scope;
        match actions {
            [] if scope.holds(tuple) => (self.found)(&tuple[..scope.ranges.len() - 1]),
            [] => Ok(()),
            [Action::Each(variable), later @ ..] => {
                self.go_through(*variable, scope.ranges[*variable], later, caches, tuple)
            }
            [Action::Solve(solver), later @ ..] => {
                self.solve(solver, later, caches, *tuple, &mut Vec::new())
            }
            [Action::Sieve(step), later @ ..] => {
                let mut spans = self.program.spans(tuple, step.fixed);
                let stretches = step.stretches(&mut spans, scope.ranges[step.along], 1.0);
                if stretches.is_empty() {
                    Ok(())
                } else {
                    self.sieve(step, later, caches, tuple, &stretches)
                }
            }
        }
    }
}
