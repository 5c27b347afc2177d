//! Runs and audits a page.

use num_bigint::{BigInt, BigUint};
use num_traits::ToPrimitive;

use super::answers::Answers;
use super::definition::{Definition, Page};
use super::progression::Counting;
use super::scope::Scope;
use super::step::{Guide, Prefix, Shortcuts, primes_of};
use super::survey::{Note, Survey};
use super::walk::Walk;
use crate::Result;
use crate::engine::audit::{Audit, Dice};
use crate::engine::{
    Batch, CaseNote, Control, Counts, Engine, Explanation, Footprint, Halt, Layout, Resources,
    Tally,
};
use crate::math::{CONSTANT, Interval, Multivariate};
use crate::problem::Search;

/// The checksum of a page covers the solutions that it reports, and its count.
const REVISION: u32 = 1;
/// What an audit factors at most: in a search of one page, which may be tiny, and in others.
const AUDITED_BITS: [u64; 2] = [48, 96];
/// So many variables have three values in an audit, and the others one.
const AUDITED_VARIABLES: usize = 2;

pub struct FibreEngine {
    search: Search,
    definition: Definition,
    scope: Scope,
    counting: Option<Counting>,
    start: Prefix,
    /// Of the coefficients, if the numbers to factor are made of them.
    primes: Vec<BigUint>,
    threads: usize,
}

impl FibreEngine {
    pub fn new(search: &Search, layout: &Layout, resources: Resources) -> Result<FibreEngine> {
        let (scope, definition) = (
            Scope::new(search),
            Definition::read(layout, search.ranges().len())?,
        );
        let start = Prefix::empty(search, &scope);
        let is_smooth = Guide::new(&scope, &definition.order, &start).is_smooth;
        let equations = start.equations.iter().filter(|_| is_smooth);
        let primes = primes_of(equations.flat_map(|equation| equation.0.values()));
        Ok(FibreEngine {
            search: search.clone(),
            counting: Counting::new(search, &scope),
            threads: resources.threads,
            definition,
            scope,
            start,
            primes,
        })
    }

    fn guide(&self) -> Guide<'_> {
        Guide::new(&self.scope, &self.definition.order, &self.start)
    }

    /// Shifts the constant of each equation so that a tuple of the page is a solution, and searches around it. Its
    /// values are small, so that the shifted constants are easy to factor.
    fn audit(
        &self,
        page: &Page,
        mut dice: Dice,
        shortcuts: Shortcuts,
        control: &Control,
    ) -> Result<Audit, Halt> {
        let mut least = 0;
        let values = Vec::from_iter((0..self.start.ranges.len()).map(|variable| {
            least += 1 + dice.below(2);
            page.first_from(variable, least.into())
        }));
        let planted = Vec::from_iter(
            values
                .iter()
                .map(|value| value.to_i128().expect("a period is short")),
        );
        let mut start = self.start.clone();
        for (place, &variable) in self.definition.order.iter().rev().enumerate() {
            let reach = i128::from(place < AUDITED_VARIABLES);
            start.ranges[variable] =
                Interval::between(planted[variable] - reach, planted[variable] + reach);
        }
        let equations = self
            .search
            .system()
            .equations()
            .iter()
            .filter(|e| !e.terms().is_empty());
        for (shifted, equation) in start.equations.iter_mut().zip(equations) {
            let value = Multivariate::monomial(CONSTANT, equation.value(&planted));
            shifted.add_multiple(&value, CONSTANT, &BigInt::from(-1));
        }
        start.equations.retain(|equation| !equation.0.is_empty());
        let unconditional = Scope::default();
        let scope = match self.scope.meets_conditions(&planted[..].into()) {
            true => &self.scope,
            false => &unconditional,
        };
        let mut walk = Walk {
            guide: Guide {
                scope,
                is_smooth: false,
                ..self.guide()
            },
            page,
            shortcuts,
            answers: Answers::new(&self.search, scope, None, Some(&planted), control),
            primes: &[],
            has_taken_shortcut: false,
        };
        (walk.answers.tally.audit).plant(planted.clone(), self.search.equation().value(&planted));
        walk.go(start)?;
        Ok(walk.answers.tally.audit)
    }
}

impl Batch for &FibreEngine {
    fn fill_and_probe(&mut self, number: u64, _: u64, control: &Control) -> Result<Tally, Halt> {
        let page = &self.definition.page(number);
        let mut walk = Walk {
            guide: self.guide(),
            page,
            shortcuts: Shortcuts::IfCheaper,
            answers: Answers::new(
                &self.search,
                &self.scope,
                self.counting.as_ref(),
                None,
                control,
            ),
            primes: &self.primes,
            has_taken_shortcut: false,
        };
        walk.go(self.start.clone())?;
        let shortcuts = match walk.has_taken_shortcut {
            true => Shortcuts::UpTo(AUDITED_BITS[usize::from(self.definition.pages() > 1)]),
            false => Shortcuts::Never,
        };
        let mut tally = walk.answers.into_tally();
        tally.counts.probed = page.count(&self.scope.ranges);
        tally.audit = self.audit(page, Dice::new(number), shortcuts, control)?;
        Ok(tally)
    }
}

impl Engine for FibreEngine {
    fn revision(&self, _page: u64) -> u32 {
        REVISION
    }

    fn new_batch(&self) -> Box<dyn Batch + '_> {
        Box::new(self)
    }

    fn footprint(&self) -> Footprint {
        Footprint {
            workers: self.threads,
            bytes: 0,
            demand: None,
        }
    }

    fn expected_counts(&self) -> Result<Counts> {
        Ok(Counts {
            stored: 0,
            probed: self.definition.count(&self.scope.ranges),
        })
    }

    fn explanation(&self) -> Explanation {
        let (names, mut survey) = (
            self.search.system().variables(),
            Survey::new(&self.search, self.guide(), self.counting.as_ref()),
        );
        // A descent that fails still shows steps, and the pages will report the failure.
        _ = survey.descend(&self.start, if names.len() > 2 { 8 } else { 1 });
        let steps = Vec::from_iter(survey.longest_path.iter().map(|note| match *note {
            Note::Each(v) => format!("{} goes through its narrowed range", names[v]),
            Note::Divisors(v) => format!("{} goes through the divisors of a number", names[v]),
            Note::Roots(v) => format!("{} is found as a root", names[v]),
            Note::Curve([u, v], kind) => {
                format!("{} and {} are solved for on {kind}", names[u], names[v])
            }
        }));
        let cut = Vec::from_iter(
            self.definition
                .digits
                .iter()
                .map(|digit| names[digit.variable].as_str()),
        );
        Explanation {
            reason: "narrowing each range and solving for the last variables is cheaper than listing them".into(),
            paging: match cut.is_empty() {
                true => "the whole search is one page".into(),
                false => format!("a page is a share of the values of {}", cut.join(" and ")),
            },
            cases: vec![CaseNote {
                title: if steps.is_empty() { "the equations and conditions decide it at once".into() } else { steps.join("; then ") },
                savings: Vec::new(),
            }],
            ..Explanation::default()
        }
    }
}
