//! A whole plan: the search, and the two tables that say how to run it.

use std::path::PathBuf;
use std::sync::Arc;

use super::{Question, Tuning};

/// A question, and how to run it.
#[derive(Debug, Clone)]
pub struct Plan {
    pub question: Arc<Question>,
    pub run: RunSettings,
    pub tuning: Tuning,
}

/// The `[run]` table. It never changes the result.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct RunSettings {
    pub threads: Option<usize>,
    /// In bytes.
    pub memory: Option<u64>,
    pub dir: Option<PathBuf>,
}
