//! How far a run has come.

use std::fmt;
use std::path::Path;
use std::time::Duration;

use super::limits::duration_of;
use super::run::paths;
use super::{Limits, Run};
use crate::run::{Combined, combine};
use crate::{Result, report};

/// A run, or the sum of several shards of one search, as its files are now. It may be live.
pub struct Status {
    combined: Combined,
    limits: Limits,
}

impl fmt::Debug for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.to_json())
    }
}

impl Status {
    /// Changes no file, and warns of any damage. Ends with [`Error::Integrity`](crate::Error::Integrity) if the
    /// directories hold different searches, or the run has failed its final check.
    pub fn read(
        directories: impl IntoIterator<Item = impl AsRef<Path>>,
        limits: &Limits,
    ) -> Result<Status> {
        limits.call(|_, _| {
            let combined = combine(&paths(directories))?;
            combined
                .run
                .damage
                .iter()
                .for_each(|damage| limits.warn(damage));
            combined.run.require_sound()?;
            let limits = limits.clone();
            Ok(Status { combined, limits })
        })
    }

    /// The finished pages of all directories, with their solutions.
    pub fn run(&self) -> Run {
        Run(self.combined.run.clone())
    }

    /// Whether a process is working in one of the directories.
    pub fn is_running(&self) -> bool {
        self.combined.is_running()
    }

    /// Over all restarts.
    pub fn cpu_time(&self) -> Duration {
        duration_of(self.combined.run.cpu_seconds())
    }

    /// On as many cores as were last used; `None` before the first page, and while pages may be added.
    pub fn time_left(&self) -> Option<Duration> {
        self.combined.run.eta_seconds().map(duration_of)
    }

    /// All figures, as `diosearch status --json` prints them.
    pub fn to_json(&self) -> String {
        super::run::or_panic(|| self.combined.to_json().to_string())
    }

    /// Writes the run as one web page. It replaces a file only if that is named like one.
    pub fn write_report(&self, file: impl AsRef<Path>) -> Result<()> {
        (self.limits).call(|_, _| report::write(&self.combined, file.as_ref()))
    }
}
