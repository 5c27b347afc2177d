//! The results of a search.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::limits::duration_of;
use super::wording::Language;
use super::{Limits, Progress};
use crate::error::caught;
use crate::run::{Format, Recompute};
use crate::{Error, Result, run};

/// The results of a search, finished or not.
///
/// Solutions that do not fit in memory are in temporary files. If one of those fails, a method that returns no
/// `Result` panics with the cause, rather than give a part of the answer.
#[derive(Debug, Clone)]
pub struct Run(pub(crate) run::RunState);

impl Run {
    /// Reads the run in `directory` without changing it, even while another process works on it.
    pub fn open(directory: impl AsRef<Path>) -> Result<Run> {
        Language::Rust.of(caught(|| run::RunState::open(directory.as_ref())).map(Run))
    }

    /// Like [`Plan::run`](crate::Plan::run), but from the checkpoint alone.
    pub fn resume(directory: impl AsRef<Path>, limits: &Limits) -> Result<Run> {
        limits
            .call(|settings, observer| run::resume(directory.as_ref(), settings, observer).map(Run))
    }

    /// Joins shards into one run in `directory`, and leaves them as they are. Safe to repeat.
    ///
    /// If pages are missing, the run is not complete, a warning names them, and [`resume`](Run::resume) computes them.
    pub fn merge(
        shards: impl IntoIterator<Item = impl AsRef<Path>>,
        directory: impl AsRef<Path>,
        limits: &Limits,
    ) -> Result<Run> {
        limits.call(|_, observer| {
            let merged = run::merge(&paths(shards), directory.as_ref(), observer)?;
            merged
                .run
                .damage
                .iter()
                .for_each(|damage| limits.warn(damage));
            if let Some(missing) = merged.missing() {
                limits.warn(&format!("missing: {missing}"));
            }
            Ok(Run(merged.run))
        })
    }

    /// Checks the files and the solutions of the run in `directory`, and computes some pages again.
    ///
    /// Ends with [`Error::Integrity`] if anything differs. It changes no file. The progress is that of the pages that it computes.
    pub fn verify(
        directory: impl AsRef<Path>,
        pages: Recompute<'_>,
        limits: &Limits,
    ) -> Result<Run> {
        let mut tell = |own: run::Progress| {
            let each = own.page_seconds / own.done as f64 / own.workers.max(1) as f64;
            limits.tell(Progress {
                pages_done: own.done,
                pages_total: own.total,
                solutions: 0,
                time_left: (own.done > 0)
                    .then(|| duration_of(each * (own.total - own.done) as f64)),
            })
        };
        limits.call(|settings, _| {
            let run = run::verify(directory.as_ref(), pages, settings, &mut tell)?.run;
            if run.claim().is_none() {
                limits.warn("the search is incomplete");
            }
            Ok(Run(run))
        })
    }

    /// Writes the rows as the program prints them. Give it a buffered writer.
    pub fn write(&self, mut out: impl Write, format: Format) -> Result<()> {
        Language::Rust.of(caught(|| {
            format.require_printable(&self.0)?;
            let written =
                run::write_solutions(&mut out, &self.0, format).and_then(|()| out.flush());
            written.map_err(|cause| Error::Failure(format!("cannot write the rows: {cause}")))
        }))
    }

    /// The names of the values in a solution: the parameters, then the variables or `count`.
    pub fn variables(&self) -> &[String] {
        self.0.question.integer_columns()
    }

    /// Like `variables`, with the shown columns.
    pub fn columns(&self) -> Vec<String> {
        self.0.question.columns()
    }

    /// Like `solutions`, with the shown columns, in decimal. A fraction is like `3/2`; an undefined value is `None`.
    pub fn rows(&self) -> impl Iterator<Item = Vec<Option<String>>> {
        each_or_panic(|| self.0.rows().map(|row| row.texts().collect()))
    }

    /// The solutions so far, by the values of the parameters, the sort key, and height (largest absolute value).
    ///
    /// # Panics
    ///
    /// At a fraction, and at a value of 2¹²⁷ or more in size. [`rows`](Run::rows) has all values.
    pub fn solutions(&self) -> impl Iterator<Item = Vec<i128>> {
        each_or_panic(|| self.0.solutions().map(|solution| solution.into_owned()))
    }

    /// Whether the whole box has been searched.
    pub fn is_complete(&self) -> bool {
        or_panic(|| self.0.is_complete())
    }

    /// The number of finished pages.
    pub fn pages_done(&self) -> u64 {
        self.0.done.len()
    }

    /// The number of pages of the whole search.
    pub fn pages_total(&self) -> u64 {
        self.0.header.pages
    }

    /// A hash of the finished pages that does not depend on threads, shards or restarts.
    pub fn digest(&self) -> String {
        or_panic(|| self.0.digest())
    }

    /// One sentence of what a finished search has established.
    pub fn claim(&self) -> Option<String> {
        or_panic(|| self.0.claim())
    }
}

pub(super) fn paths(directories: impl IntoIterator<Item = impl AsRef<Path>>) -> Vec<PathBuf> {
    Vec::from_iter(directories.into_iter().map(|path| path.as_ref().to_owned()))
}

/// An error that unwinds has printed no message.
pub(super) fn or_panic<T>(task: impl FnOnce() -> T) -> T {
    caught(|| Ok(task())).unwrap_or_else(|error| panic!("{error}"))
}

fn each_or_panic<I: Iterator>(items: impl FnOnce() -> I) -> impl Iterator<Item = I::Item> {
    let mut items = or_panic(items);
    std::iter::from_fn(move || or_panic(|| items.next()))
}
