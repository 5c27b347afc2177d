//! The public face of the crate. It wraps the inner types, which are free to change.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::Settings;
use crate::Result;
use crate::checkpoint::Shard;
use crate::pipeline::Stop;

/// A validated search: an equation, a box, and the rules for what counts as a solution.
#[derive(Debug, Clone)]
pub struct Plan(crate::plan::Plan);

impl Plan {
    /// Reads a plan from TOML text.
    pub fn parse(toml: &str) -> Result<Plan> {
        crate::plan::Plan::parse(toml).map(Plan)
    }

    /// Reads a plan file.
    pub fn load(path: impl AsRef<Path>) -> Result<Plan> {
        crate::plan::Plan::load(path.as_ref()).map(Plan)
    }

    /// Searches the whole box, writing no files.
    ///
    /// Ends with [`Error::Unfinished`](crate::Error::Unfinished) if `limits` stop it first.
    pub fn solve(&self, limits: &Limits) -> Result<Run> {
        super::solve(&self.0, &limits.settings(), &mut |_| {}).map(Run)
    }

    /// Searches with a checkpoint in `directory` after every page.
    ///
    /// Safe to repeat: it continues a run that exists, and returns a finished one at once. Ends
    /// with [`Error::Unfinished`](crate::Error::Unfinished) if `limits` stop it first, or if
    /// another process is working in `directory`.
    pub fn run(&self, directory: impl AsRef<Path>, limits: &Limits) -> Result<Run> {
        let (directory, settings) = (directory.as_ref(), limits.settings());
        super::run(&self.0, directory, Shard::WHOLE, &settings, &mut |_| {}).map(Run)
    }
}

/// What one call may use, and when it gives up. No limit changes the result of a search.
#[derive(Debug, Clone, Default)]
pub struct Limits {
    threads: Option<usize>,
    memory: Option<u64>,
    max_time: Option<Duration>,
    max_pages: Option<u64>,
    stop: Arc<AtomicBool>,
}

impl Limits {
    /// Keeps at most this many cores busy, in place of the plan's number or all.
    pub fn threads(mut self, threads: usize) -> Limits {
        self.threads = Some(threads);
        self
    }

    /// Stays within this many bytes, in place of the plan's number or 1 GiB.
    pub fn memory(mut self, bytes: u64) -> Limits {
        self.memory = Some(bytes);
        self
    }

    /// Stops this long after the call began.
    pub fn max_time(mut self, time: Duration) -> Limits {
        self.max_time = Some(time);
        self
    }

    /// Stops after this many further pages.
    pub fn max_pages(mut self, pages: u64) -> Limits {
        self.max_pages = Some(pages);
        self
    }

    /// Stops soon after another thread, or a signal handler, sets `flag`.
    pub fn stop_on(mut self, flag: Arc<AtomicBool>) -> Limits {
        self.stop = flag;
        self
    }

    fn settings(&self) -> Settings {
        Settings {
            threads: self.threads,
            memory: self.memory,
            max_pages: self.max_pages,
            stop: Stop::new(Arc::clone(&self.stop), self.max_time),
            ..Settings::default()
        }
    }
}

/// The results of a search, finished or not.
#[derive(Debug, Clone)]
pub struct Run(super::RunState);

impl Run {
    /// Reads the run in `directory` without changing it, even while another process works on it.
    pub fn open(directory: impl AsRef<Path>) -> Result<Run> {
        super::RunState::open(directory.as_ref()).map(Run)
    }

    /// Like [`Plan::run`], but from the checkpoint alone.
    pub fn resume(directory: impl AsRef<Path>, limits: &Limits) -> Result<Run> {
        super::resume(directory.as_ref(), &limits.settings(), &mut |_| {}).map(Run)
    }

    /// The names of the variables, in the order of the values in a solution.
    pub fn variables(&self) -> &[String] {
        self.0.search.equation().variables()
    }

    /// The solutions so far, by rising height (largest absolute value).
    pub fn solutions(&self) -> impl Iterator<Item = Vec<i128>> {
        self.0.solutions().map(|solution| solution.into_owned())
    }

    /// Whether the whole box has been searched.
    pub fn is_complete(&self) -> bool {
        self.0.is_complete()
    }

    /// The number of finished pages.
    pub fn pages_done(&self) -> u64 {
        self.0.done.len()
    }

    /// The number of pages of the whole search.
    pub fn pages_total(&self) -> u64 {
        self.0.header.pages
    }

    /// A fingerprint of the finished pages that does not depend on threads, shards or restarts.
    pub fn digest(&self) -> String {
        self.0.digest.to_string()
    }

    /// One sentence of what a finished search has established.
    pub fn claim(&self) -> Option<String> {
        self.0.claim()
    }
}
