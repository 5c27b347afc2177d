//! A whole plan: the search, and the two tables that say how to run it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Tuning;
use crate::Result;
use crate::problem::{Domain, Numeral, Question, RangeSpec, SearchSpec};

/// A question, and how to run it.
#[derive(Debug, Clone)]
pub struct Plan {
    pub question: Arc<Question>,
    pub run: RunSettings,
    pub tuning: Tuning,
}

/// Where runs are kept by default.
pub const RUNS: &str = "checkpoints";

impl Plan {
    /// Of its run, if it was read from `file` and nobody names another.
    pub fn directory(&self, file: &Path) -> PathBuf {
        self.run
            .dir
            .clone()
            .unwrap_or_else(|| Path::new(RUNS).join(file.file_stem().unwrap_or_default()))
    }

    pub fn with_bound(&self, bound: u64) -> Result<Plan> {
        self.with(SearchSpec {
            bound: Some(Numeral::new(bound)),
            ..self.question.spec().clone()
        })
    }

    /// Asks for the first rows of each search.
    pub fn with_limit(&self, rows: u64) -> Result<Plan> {
        let mut spec = self.question.spec().clone();
        spec.set_limit(rows);
        spec.grows_without_end = true;
        self.with(spec)
    }

    /// The same solutions, with each open range as a condition, so that its variable counts towards the height.
    /// `None` if there is a bound or no such range, or if one reaches beyond the domain.
    pub fn with_open_ranges_as_conditions(&self) -> Option<Result<Plan>> {
        let (question, mut spec) = (&self.question, self.question.spec().clone());
        let is_open = |name: &String| {
            let variable = question.variables().iter().position(|own| own == name);
            variable.is_some_and(|variable| question.asked().is_free(variable))
        };
        let open = Vec::from_iter(spec.ranges.extract_if(.., |(name, _)| is_open(name)));
        if open.is_empty() || spec.bound.is_some() {
            return None;
        }
        let least = match spec.domain {
            Domain::Integers | Domain::Rationals => None,
            Domain::Nonnegative => Some(0.into()),
            Domain::Positive => Some(1.into()),
        };
        for (name, range) in open {
            match range {
                RangeSpec::From(low) if least.as_ref().is_some_and(|least| low.0 < *least) => {
                    return None;
                }
                RangeSpec::From(low) => spec.conditions.push(format!("{name} >= {low}")),
                RangeSpec::UpTo(high) => spec.conditions.push(format!("{name} <= {high}")),
                RangeSpec::Any | RangeSpec::Between(..) => {}
            }
        }
        spec.grows_without_end = true;
        Some(self.with(spec))
    }

    fn with(&self, spec: SearchSpec) -> Result<Plan> {
        Ok(Plan {
            question: Arc::new(Question::from_spec(&spec)?),
            ..self.clone()
        })
    }
}

/// The `[run]` table. It never changes the result.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct RunSettings {
    pub threads: Option<usize>,
    /// In bytes.
    pub memory: Option<u64>,
    pub dir: Option<PathBuf>,
}
