//! The stored definition of the pages, and what is searched.

use serde::{Deserialize, Serialize};

use super::polynomial::in_variables;
use crate::Result;
use crate::engine::Layout;
use crate::engine::shared::loops::{Demands, MOST_VALUE, Spans};
use crate::engine::shared::paging::foreign_layout;
use crate::equation::{Formula, MAX_VARIABLES};
use crate::math::{Interval, Multivariate, Span};
use crate::problem::Search;

/// Of the tuples of a table.
pub const MOST_STORED: f64 = (1 << 24) as f64;
/// Of the tuples of the loops.
pub const MOST_TUPLES: f64 = 1e30;

/// Variables with their ranges, the outermost first.
pub type Ranges = Vec<(usize, (i64, i64))>;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Definition {
    /// Their tuples are numbered, and cut into equal pages.
    pub loops: Ranges,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub table: Option<Table>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub steps: Vec<Step>,
}

/// Variables whose summands in an equation have no others. Their sums are stored, and those of the rest looked up.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Table {
    pub equation: usize,
    pub ranges: Ranges,
}

/// Solves an equation for one or two variables in which it is a polynomial.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Step {
    pub equation: usize,
    pub variables: Vec<usize>,
}

pub fn bits_of(variables: impl IntoIterator<Item = usize>) -> u32 {
    variables.into_iter().fold(0, |bits, v| bits | 1 << v)
}

pub fn volume(ranges: &Ranges) -> f64 {
    ranges
        .iter()
        .map(|&(_, (low, high))| high as f64 - low as f64 + 1.0)
        .product()
}

/// The equations, the conditions and the box. The polynomial equations come last.
#[derive(Debug, Clone)]
pub struct Scope {
    pub demands: Demands,
    pub region: Vec<Interval>,
    pub names: Vec<String>,
}

impl Scope {
    pub fn new(search: &Search) -> Scope {
        let polynomials = search
            .system()
            .equations()
            .iter()
            .filter(|own| !own.terms().is_empty());
        let polynomials =
            polynomials.map(|own| Formula::of_polynomial(&Multivariate::from_terms(own.terms())));
        Scope {
            demands: Demands {
                formulas: search
                    .formulas()
                    .iter()
                    .cloned()
                    .chain(polynomials)
                    .collect(),
                conditions: search.conditions().to_vec(),
            },
            region: search.region(),
            names: search.system().variables().to_vec(),
        }
    }

    pub fn spans(&self) -> Spans {
        let mut spans = [Span::ZERO; MAX_VARIABLES];
        for (span, Interval { low, high }) in spans.iter_mut().zip(&self.region) {
            span.low = low
                .finite()
                .map_or(f64::NEG_INFINITY, |low| Span::around(low).low);
            span.high = high
                .finite()
                .map_or(f64::INFINITY, |high| Span::around(high).high);
        }
        spans
    }
}

/// The summands that have only these variables, one bit each, and the others negated; `None` if one has both kinds.
pub fn sides(formula: &Formula, stored: u32) -> Option<[Formula; 2]> {
    let (mut own, mut others) = (Vec::new(), Vec::new());
    for (is_subtracted, summand) in summands(formula) {
        match (summand.variables() & stored, summand.variables() & !stored) {
            (0, _) => others.push((!is_subtracted, summand.clone())),
            (_, 0) => own.push((is_subtracted, summand.clone())),
            _ => return None,
        }
    }
    Some([own, others].map(Formula::Sum))
}

/// Each with `true` if it is subtracted.
pub fn summands(formula: &Formula) -> Vec<(bool, &Formula)> {
    let Formula::Sum(items) = formula else {
        return vec![(false, formula)];
    };
    let inner = items.iter().flat_map(|(outer, item)| {
        summands(item)
            .into_iter()
            .map(|(own, f)| (own != *outer, f))
    });
    inner.collect()
}

impl Definition {
    pub fn read(layout: &Layout, scope: &Scope) -> Result<Definition> {
        let definition: Definition = layout.read()?;
        (definition.fits(scope).then_some(definition))
            .ok_or_else(|| foreign_layout("it has other variables"))
    }

    pub fn stored(&self) -> impl Iterator<Item = &(usize, (i64, i64))> + Clone {
        self.table.iter().flat_map(|table| &table.ranges)
    }

    /// One bit for each variable that has a value before the steps.
    pub fn listed(&self) -> u32 {
        bits_of(self.loops.iter().chain(self.stored()).map(|own| own.0))
    }

    /// Whether each variable gets its value once, and before an equation needs it.
    fn fits(&self, scope: &Scope) -> bool {
        let (formulas, ranges) = (
            &scope.demands.formulas,
            self.loops.iter().chain(self.stored()),
        );
        let solved = self
            .steps
            .iter()
            .flat_map(|step| step.variables.iter().copied());
        let mut all = Vec::from_iter(ranges.clone().map(|own| own.0).chain(solved));
        all.sort_unstable();
        if !all.into_iter().eq(0..scope.region.len()) {
            return false;
        }
        let mut known = self.listed();
        let is_table = |table: &Table| {
            let equation = formulas
                .get(table.equation)
                .filter(|own| own.variables() & !self.listed() == 0);
            volume(&table.ranges) <= MOST_STORED
                && equation.is_some_and(|own| {
                    sides(own, bits_of(table.ranges.iter().map(|own| own.0))).is_some()
                })
        };
        let is_step = |step: &Step| {
            known |= bits_of(step.variables.iter().copied());
            let equation = formulas
                .get(step.equation)
                .filter(|own| own.variables() & !known == 0);
            (1..=2).contains(&step.variables.len())
                && equation
                    .is_some_and(|own| in_variables(own, &step.variables, &|_| Some(1)).is_some())
        };
        (ranges.clone())
            .all(|&(_, (low, high))| -MOST_VALUE <= low && low <= high && high <= MOST_VALUE)
            && volume(&self.loops) <= MOST_TUPLES
            && self.table.iter().all(is_table)
            && self.steps.iter().all(is_step)
    }
}
