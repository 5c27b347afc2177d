//! A validated description of one search.

mod automorphism;
mod decode;
mod definite;
mod describe;
mod file;
mod flags;
mod group;
mod implied;
mod options;
mod quantity;
mod region;
mod search;
mod spec;
mod spelling;
#[cfg(test)]
mod tests;
mod tidy;
mod tuning;

use std::path::{Path, PathBuf};

pub use flags::PlanOptions;
pub use options::{Congruences, Domain, EngineChoice};
pub use quantity::{parse_integer, parse_memory};
pub use search::Search;
pub use spec::{RangeSpec, SearchSpec};
pub use tuning::Tuning;

use crate::{Error, Result};

/// A search, and how to run it.
#[derive(Debug, Clone)]
pub struct Plan {
    pub search: Search,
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

impl Plan {
    /// Reads a plan file. A relative `dir` in it starts from the file's directory.
    pub fn load(path: &Path) -> Result<Plan> {
        let located = |error: Error| Error::Usage(format!("plan {}: {error}", path.display()));
        let mut plan = decode::read(path)
            .and_then(|text| Plan::parse(&text))
            .map_err(located)?;
        plan.run.dir =
            plan.run
                .dir
                .map(|dir| match (dir.strip_prefix("~"), std::env::home_dir()) {
                    (Ok(below), Some(home)) => home.join(below),
                    _ => path.parent().unwrap_or(Path::new("")).join(dir),
                });
        Ok(plan)
    }

    /// Reads the text of a plan file.
    pub fn parse(text: &str) -> Result<Plan> {
        file::parse(text)
    }
}
