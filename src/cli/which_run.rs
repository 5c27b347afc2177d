//! Finds the run that a command without a directory means.

use std::path::{Path, PathBuf};

use crate::checkpoint::holds_run;
use crate::plan::RUNS;
use crate::run::RunState;
use crate::run::words::percent;
use crate::{Error, Result};

/// The runs directly under `RUNS`, by name; at least one.
pub fn all() -> Result<Vec<PathBuf>> {
    let entries = std::fs::read_dir(RUNS).into_iter().flatten().flatten();
    let mut runs: Vec<_> = entries.map(|entry| entry.path()).collect();
    runs.retain(|path| holds_run(path));
    runs.sort();
    if runs.is_empty() {
        return Err(Error::Usage(format!(
            "there is no run under {RUNS}/; name its directory, \
             or start one with `diosearch run --plan FILE`"
        )));
    }
    Ok(runs)
}

pub fn the_only_one() -> Result<PathBuf> {
    match &all()?[..] {
        [only] => Ok(only.clone()),
        several => Err(choose_from(several)),
    }
}

/// A lone finished run serves too, so that `resume` can be repeated.
pub fn the_unfinished_one() -> Result<PathBuf> {
    let runs = all()?;
    let mut unfinished = runs.clone();
    unfinished.retain(|path| !RunState::open(path).is_ok_and(|run| run.is_finished()));
    match (&unfinished[..], &runs[..]) {
        ([only], _) | (_, [only]) => Ok(only.clone()),
        ([], several) | (several, _) => Err(choose_from(several)),
    }
}

pub fn choose_from(runs: &[PathBuf]) -> Error {
    let lines: Vec<_> = runs.iter().map(|path| one_line(path)).collect();
    Error::Usage(format!(
        "name one of the runs under {RUNS}/:\n  {}",
        lines.join("\n  ")
    ))
}

/// A run in a list of runs.
pub fn one_line(path: &Path) -> String {
    match RunState::open(path) {
        Ok(run) => format!(
            "{}  {}  {}",
            path.display(),
            match run.progress().share() {
                _ if !run.is_planned() => "being planned".into(),
                Some((done, total)) => percent(done, total) + " done",
                None => "growing".into(),
            },
            run.describe_search()
        ),
        Err(error) => format!("{}  {error}", path.display()),
    }
}
