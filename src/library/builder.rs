//! A plan put together in code.

use std::ops::RangeInclusive;

use super::Plan;
use super::wording::Language;
use crate::Result;

/// Sets the keys of a plan one by one; [`Plan::builder`] starts it. Whatever is wrong with them is
/// reported by [`build`](PlanBuilder::build).
#[derive(Debug, Clone)]
#[must_use]
pub struct PlanBuilder(Vec<(String, Vec<String>)>);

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
        PlanBuilder(Vec::new()).with("equation", equation.into())
    }
}

impl PlanBuilder {
    /// The largest absolute value of each variable that has no range of its own.
    pub fn bound(self, bound: u64) -> PlanBuilder {
        self.with("bound", bound)
    }

    /// Like `bound`, for a text such as `"1e100"`.
    pub fn large_bound(self, bound: &str) -> PlanBuilder {
        self.with("bound", bound)
    }

    /// Declares the variables, in the order of their columns. These names may be long.
    pub fn variables(mut self, names: &[&str]) -> PlanBuilder {
        let names = names.iter().map(|&name| name.into()).collect();
        self.0.push(("variables".into(), names));
        self
    }

    /// `"integers"`, which is the default, `"nonnegative"`, `"positive"` or `"rationals"`.
    pub fn domain(self, domain: &str) -> PlanBuilder {
        self.with("domain", domain)
    }

    /// Makes these variables fractions. [`Run::rows`](crate::Run::rows) has their values.
    pub fn rational(self, names: &[&str]) -> PlanBuilder {
        self.with("rational", names.join(","))
    }

    /// Replaces the bound and the domain for one variable.
    pub fn range(self, variable: &str, range: RangeInclusive<i64>) -> PlanBuilder {
        self.with(
            &format!("ranges.{variable}"),
            format!("{}..{}", range.start(), range.end()),
        )
    }

    /// Like `range`, for a text such as `"10^30..10^30+100"` or `"1.."`.
    pub fn large_range(self, variable: &str, range: &str) -> PlanBuilder {
        self.with(&format!("ranges.{variable}"), range)
    }

    /// Lets a variable be as large as the others make it.
    pub fn any(self, variable: &str) -> PlanBuilder {
        self.with(&format!("ranges.{variable}"), "any")
    }

    /// Whether only tuples with gcd 1 count, if the equation is homogeneous. By default they do
    /// if each other solution is a multiple of one of them.
    pub fn primitive(self, primitive: bool) -> PlanBuilder {
        self.with("primitive", primitive)
    }

    /// Whether solutions in which some of the parts cancel are reported too. By default only like powers
    /// that all cancel in pairs are left out.
    pub fn trivial(self, trivial: bool) -> PlanBuilder {
        self.with("trivial", trivial)
    }

    /// Whether every tuple of an orbit is listed.
    pub fn expand(self, expand: bool) -> PlanBuilder {
        self.with("expand", expand)
    }

    /// Short for imprimitive, trivial and expanded solutions.
    pub fn all(self) -> PlanBuilder {
        self.with("all", true)
    }

    /// Adds a condition, such as `"0 < x < y"` or `"prime(p)"`.
    pub fn condition(self, condition: &str) -> PlanBuilder {
        self.with("where", condition)
    }

    /// Makes `name` a parameter, with one search for each value of the range.
    pub fn parameter(self, name: &str, values: RangeInclusive<i64>) -> PlanBuilder {
        self.with(
            &format!("for.{name}"),
            format!("{}..{}", values.start(), values.end()),
        )
    }

    /// Like `parameter`, for a text such as `"1/2, 3, 5..9"`.
    pub fn parameter_list(self, name: &str, values: &str) -> PlanBuilder {
        self.with(&format!("for.{name}"), values)
    }

    /// Asks only for the first solution, for each value of the parameters.
    pub fn first(self) -> PlanBuilder {
        self.with("first", true)
    }

    /// Asks only for the first `rows` solutions, for each value of the parameters.
    pub fn limit(self, rows: u64) -> PlanBuilder {
        self.with("limit", rows)
    }

    /// Asks only for the number of solutions, for each value of the parameters.
    pub fn count(self) -> PlanBuilder {
        self.with("count", true)
    }

    /// Asks only for the values of the parameters for which there is no solution.
    pub fn missing(self) -> PlanBuilder {
        self.with("missing", true)
    }

    /// Adds a column to [`Run::rows`](crate::Run::rows).
    pub fn show(self, name: &str, formula: &str) -> PlanBuilder {
        self.with(&format!("show.{name}"), formula)
    }

    /// Orders the solutions by a formula or a shown column.
    pub fn sort(self, key: &str) -> PlanBuilder {
        self.with("sort", key)
    }

    /// An engine by its name in a plan, in place of `"auto"`.
    pub fn engine(self, engine: &str) -> PlanBuilder {
        self.with("engine", engine)
    }

    /// `"all"`, which is the default, `"local"`, `"paper"` or `"none"`.
    pub fn congruences(self, level: &str) -> PlanBuilder {
        self.with("congruences", level)
    }

    /// Cuts the search into at least this many pages, where it can be.
    pub fn min_pages(self, pages: u64) -> PlanBuilder {
        self.with("min_pages", pages)
    }

    /// Cuts the search into pages by value modulo this prime.
    pub fn page_prime(self, prime: u64) -> PlanBuilder {
        self.with("page_prime", prime)
    }

    /// Checks the keys as those of a plan file are checked.
    pub fn build(self) -> Result<Plan> {
        Language::Rust.of(crate::plan::Plan::from_keys(&self.0).map(Plan))
    }

    fn with(mut self, key: &str, value: impl ToString) -> PlanBuilder {
        self.0.push((key.into(), vec![value.to_string()]));
        self
    }
}
