//! A plan put together in code.

use std::ops::RangeInclusive;

use super::Plan;
use crate::Result;
use crate::plan::PlanOptions;

/// Sets the keys of a plan one by one; [`Plan::builder`] starts it. Whatever is wrong with them is
/// reported by [`build`](PlanBuilder::build).
#[derive(Debug, Clone)]
#[must_use]
pub struct PlanBuilder(PlanOptions);

impl Plan {
    /// Starts a plan for this equation, with the defaults of a plan file.
    ///
    /// ```
    /// use diosearch::{Limits, Plan};
    ///
    /// let plan = Plan::builder("y^2 = x^3 + 17").range("x", 50..=10_000).any("y").build()?;
    /// let limits = Limits::default().on_progress(|progress| eprintln!("{progress:?}"));
    /// let solutions: Vec<_> = plan.solve(&limits)?.solutions().collect();
    /// assert_eq!(solutions, [[375, 52], [378661, 5234]]);
    /// # Ok::<(), diosearch::Error>(())
    /// ```
    pub fn builder(equation: impl Into<String>) -> PlanBuilder {
        PlanBuilder(PlanOptions {
            equation: equation.into(),
            ..PlanOptions::default()
        })
    }
}

impl PlanBuilder {
    /// The largest absolute value of each variable that has no range of its own.
    pub fn bound(mut self, bound: u64) -> PlanBuilder {
        self.0.bound = Some(bound.to_string());
        self
    }

    /// Declares the variables, in the order of their columns. These names may be long.
    pub fn variables(mut self, names: &[&str]) -> PlanBuilder {
        self.0.variables = names.iter().map(|&name| name.into()).collect();
        self
    }

    /// `"integers"`, which is the default, `"nonnegative"` or `"positive"`.
    pub fn domain(mut self, domain: &str) -> PlanBuilder {
        self.0.domain = Some(domain.into());
        self
    }

    /// Replaces the bound and the domain for one variable.
    pub fn range(mut self, variable: &str, range: RangeInclusive<i64>) -> PlanBuilder {
        self.0
            .ranges
            .push(format!("{variable}={}..{}", range.start(), range.end()));
        self
    }

    /// Lets a variable be as large as the others make it.
    pub fn any(mut self, variable: &str) -> PlanBuilder {
        self.0.ranges.push(format!("{variable}=any"));
        self
    }

    /// Whether only tuples with gcd 1 count, if the equation is homogeneous. By default they do
    /// if each other solution is a multiple of one of them.
    pub fn primitive(mut self, primitive: bool) -> PlanBuilder {
        self.0.primitive = Some(primitive);
        self
    }

    /// Whether solutions in which some of the parts cancel are reported too. By default only like powers
    /// that all cancel in pairs are left out.
    pub fn trivial(mut self, trivial: bool) -> PlanBuilder {
        self.0.trivial = Some(trivial);
        self
    }

    /// Whether every tuple of an orbit is listed.
    pub fn expand(mut self, expand: bool) -> PlanBuilder {
        self.0.expand = expand;
        self
    }

    /// Short for imprimitive, trivial and expanded solutions.
    pub fn all(mut self) -> PlanBuilder {
        self.0.all = true;
        self
    }

    /// Adds a condition, such as `"0 < x < y"` or `"prime(p)"`.
    pub fn condition(mut self, condition: &str) -> PlanBuilder {
        self.0.conditions.push(condition.into());
        self
    }

    /// Makes `name` a parameter, with one search for each value of the range.
    pub fn parameter(mut self, name: &str, values: RangeInclusive<i64>) -> PlanBuilder {
        self.0
            .parameters
            .push(format!("{name}={}..{}", values.start(), values.end()));
        self
    }

    /// Asks only for the first solution, for each value of the parameters.
    pub fn first(mut self) -> PlanBuilder {
        self.0.first = true;
        self
    }

    /// Asks only for the number of solutions, for each value of the parameters.
    pub fn count(mut self) -> PlanBuilder {
        self.0.count = true;
        self
    }

    /// Adds a column to [`Run::rows`](crate::Run::rows).
    pub fn show(mut self, name: &str, formula: &str) -> PlanBuilder {
        self.0.shown.push(format!("{name} = {formula}"));
        self
    }

    /// Orders the solutions by a formula or a shown column.
    pub fn sort(mut self, key: &str) -> PlanBuilder {
        self.0.sort = Some(key.into());
        self
    }

    /// An engine by its name in a plan, in place of `"auto"`.
    pub fn engine(mut self, engine: &str) -> PlanBuilder {
        self.0.engine = Some(engine.into());
        self
    }

    /// `"all"`, which is the default, `"local"`, `"paper"` or `"none"`.
    pub fn congruences(mut self, level: &str) -> PlanBuilder {
        self.0.congruences = Some(level.into());
        self
    }

    /// Cuts the search into at least this many pages, where it can be.
    pub fn min_pages(mut self, pages: u64) -> PlanBuilder {
        self.0.tuning.min_pages = Some(pages);
        self
    }

    /// Checks the keys as those of a plan file are checked.
    pub fn build(self) -> Result<Plan> {
        self.0.into_plan().map(Plan)
    }
}
