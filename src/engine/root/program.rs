//! The steps that give all variables their values, made ready to run.

use num_bigint::BigInt;

use super::definition::{RootDefinition, Scope, Step};
use super::moduli::{Line, Moduli};
use super::region::Region;
use super::rows::{LineSieve, RowCache};
use crate::engine::shared::solver::Solver;
use crate::engine::{Control, Halt};
use crate::equation::{Condition, Equation, MAX_VARIABLES};
use crate::math::Span;
use crate::simd::Kernel;

/// A stretch is halved only if it costs this many tests of the region. Fewer cut closer; more waste less
/// where nothing can be cut.
const TESTS_IN_A_STRETCH: f64 = 8.0;
/// Of offering a solution, in nanoseconds. It matters for a linear variable, where most points give one.
const OFFER_COST: f64 = 100.0;
/// A batch has at most about so many points of one line.
const LONGEST_STRETCH: f64 = 1e12;

/// A tuple, and the extra variable of `Scope`.
pub type Values = [i128; MAX_VARIABLES + 1];
pub type Spans = [Span; MAX_VARIABLES + 1];

/// Sieves a line, and solves for a variable at each survivor.
#[derive(Debug, Clone)]
pub struct Scan {
    pub along: usize,
    pub sieve: LineSieve,
    pub region: Region,
    pub solver: Solver,
    fixed: u32,
}

#[derive(Debug, Clone)]
pub enum Action {
    Each(usize),
    Solve(Solver),
    Scan(Box<Scan>),
}

#[derive(Debug, Clone)]
pub struct Program {
    pub scope: Scope,
    pub outer: Vec<usize>,
    /// The conditions on the outer variables alone, which decide for a whole line.
    pub on_lines: Vec<Condition>,
    pub first: Scan,
    pub later: Vec<Action>,
    /// For the later steps: about how many nanoseconds they take in all.
    pub later_cost: f64,
}

impl Scan {
    /// With `like`, it takes over that choice of moduli.
    fn new(line: Line, lines: f64, like: Option<&Scan>) -> Scan {
        let solver = Solver::new(line.equation, line.solved, &line.scope.ranges);
        let survivor_cost = solver.cost()
            + if solver.degree() <= 1 {
                OFFER_COST
            } else {
                0.0
            };
        let length = line.scope.length(line.along) as f64;
        let moduli = match like {
            Some(like) => like.sieve.moduli.for_line(&line),
            None => Moduli::choose(
                &line,
                lines * (length / LONGEST_STRETCH).max(1.0),
                length.min(LONGEST_STRETCH),
                survivor_cost,
            ),
        };
        Scan {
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
        let mut fixed = outer.iter().fold(0, |bits, variable| bits | 1 << variable);
        let on_lines = scope
            .conditions
            .iter()
            .filter(|condition| condition.variables() & !fixed == 0)
            .cloned()
            .collect();
        let lines: f64 = outer
            .iter()
            .map(|&variable| scope.length(variable) as f64)
            .product();
        let line = |equation: usize, along: usize, solved: usize, fixed: u32| Line {
            equation: &equations[equation],
            scope: &scope,
            along,
            solved,
            fixed,
        };
        let RootDefinition {
            equation,
            along,
            solved,
            ..
        } = *definition;
        let first = Scan::new(
            line(equation, along, solved, fixed),
            lines,
            like.map(|like| &like.first),
        );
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
                        Action::Scan(scan) => Some(&**scan),
                        _ => None,
                    });
                    let scan = Scan::new(line(equation, along, solved, fixed), found, like);
                    let length = scope.length(along) as f64;
                    later_cost += found * (scan.cost(length) + scan.region.cost())
                        + scan.sieve.moduli.table_cost;
                    found += solutions(equation, solved, found * length);
                    Action::Scan(scan.into())
                }
            });
            fixed = step
                .variables()
                .iter()
                .fold(fixed, |bits, variable| bits | 1 << variable);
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
        spans
    }

    pub fn scans(&self) -> usize {
        1 + self
            .later
            .iter()
            .filter(|action| matches!(action, Action::Scan(_)))
            .count()
    }
}

/// As if the values of F were spread evenly over their range.
fn chance_of_a_root(equation: &Equation, solved: usize, scope: &Scope) -> f64 {
    let corner = Vec::from_iter(scope.ranges.iter().map(|&(low, high)| high.max(-low)));
    let size = equation
        .terms()
        .iter()
        .map(|term| term.evaluate(&corner).magnitude().clone())
        .max();
    (scope.length(solved) as f64
        / Span::around(&BigInt::from(size.unwrap_or_default()))
            .high
            .max(1.0))
    .min(1.0)
}

/// Runs a program on the lines that it is given.
pub struct Runner<'a> {
    pub program: &'a Program,
    pub kernel: Kernel,
    pub control: &'a Control<'a>,
    /// Gets each tuple that has passed all steps and meets the conditions.
    pub found: &'a mut dyn FnMut(&[i128]) -> Result<(), Halt>,
    /// A sum over the survivors of the first step.
    pub checksum: u64,
}

impl Runner<'_> {
    /// `caches` has one for each scan, from this one on.
    pub fn scan(
        &mut self,
        (scan, later): (&Scan, &[Action]),
        caches: &mut [RowCache],
        line: &Values,
        stretches: &[(i128, i128)],
    ) -> Result<(), Halt> {
        let (cache, caches) = caches.split_first_mut().expect("each scan has a cache");
        let (mut tuple, mut roots) = (*line, Vec::new());
        let is_first = later.len() == self.program.later.len();
        scan.sieve.sieve(
            (self.kernel, self.control),
            cache,
            line,
            stretches,
            &mut |point| {
                tuple[scan.along] = point;
                if is_first {
                    let mixed = tuple.iter().fold(0u64, |mixed, &value| {
                        mixed.wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ value as u64
                    });
                    self.checksum = self.checksum.wrapping_add(mixed);
                }
                self.solve(&scan.solver, later, caches, tuple, &mut roots)
            },
        )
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
        solver.solve(&tuple, roots);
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
            [Action::Scan(scan), later @ ..] => {
                let stretches = scan.stretches(
                    &mut self.program.spans(tuple, scan.fixed),
                    scope.ranges[scan.along],
                    1.0,
                );
                if stretches.is_empty() {
                    Ok(())
                } else {
                    self.scan((scan, later), caches, tuple, &stretches)
                }
            }
        }
    }
}
