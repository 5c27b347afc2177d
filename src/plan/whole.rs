//! A whole plan: the search, and the two tables that say how to run it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Tuning;
use crate::Result;
use crate::problem::{Numeral, Question, SearchSpec};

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
