//! Runs the real program in a scratch directory with a bare environment.

// Each test program uses its own part of this module.
#![allow(dead_code)]

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_diosearch");

/// Takes moments, and has several solutions and many pages.
pub const SMALL_PLAN: &str = "\
equation = 'x^4 + y^4 = z^4 + w^4'
bound = 1500
engine = 'hash'
[tuning]
min_pages = 40
";

/// Starts at once and does not end while a test looks on.
pub const ENDLESS_PLAN: &str = "\
equation = 'a^5 + b^5 = c^5 + d^5'
bound = 200_000
domain = 'positive'
engine = 'hash'
congruences = 'none'
[run]
threads = 1
[tuning]
min_pages = 100_000
";

pub const RUN: &str = "run --plan search.toml";
/// Where `RUN` keeps its checkpoint.
pub const DIR: &str = "checkpoints/search";

pub struct Sandbox(tempfile::TempDir);

#[derive(Debug)]
pub struct Ended {
    /// `None` if a signal killed it.
    pub code: Option<i32>,
    pub signal: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// A process that is killed if its test fails.
pub struct Running(Option<Child>);

impl Sandbox {
    pub fn new() -> Sandbox {
        // Tests that run in the background would hand down an ignored SIGINT.
        // SAFETY: the default action runs no code of ours.
        unsafe { libc::signal(libc::SIGINT, libc::SIG_DFL) };
        Sandbox(tempfile::tempdir().unwrap())
    }

    /// With the plan as `search.toml`.
    pub fn with_plan(plan: &str) -> Sandbox {
        let sandbox = Sandbox::new();
        fs::write(sandbox.path("search.toml"), plan).unwrap();
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn prepare(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env_clear();
        command
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    /// The arguments are separated by spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.prepare(PROGRAM);
        command.args(arguments.split_whitespace());
        command
    }

    /// A shell script in which `$0` is the program.
    pub fn script(&self, script: &str) -> Command {
        let mut command = self.prepare("/bin/sh");
        command.args(["-c", script, PROGRAM]);
        command.env("PATH", std::env::var_os("PATH").unwrap_or_default());
        command
    }

    pub fn call(&self, arguments: &str) -> Ended {
        Running::start(&mut self.command(arguments)).wait()
    }

    /// The stdout of a call that must succeed.
    #[track_caller]
    pub fn output(&self, arguments: &str) -> String {
        self.call(arguments).expect(0, "").stdout
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.output(&format!("{arguments} --json"))).unwrap()
    }

    /// What must not depend on a run's history: its output and its digest.
    #[track_caller]
    pub fn result(&self, directory: &str) -> (String, Value) {
        let output = self.output(&format!("resume {directory}"));
        let status = self.json(&format!("status {directory}"));
        assert_eq!(status["complete"], true);
        (output, status["digest"].clone())
    }

    /// Of the run in `DIR`; 0 if there is none yet.
    pub fn pages_done(&self) -> u64 {
        diosearch::Run::open(self.path(DIR)).map_or(0, |run| run.pages_done())
    }

    pub fn wait_for_more_than(&self, pages: u64) {
        wait_until("a page is saved", || self.pages_done() > pages);
    }

    pub fn files(&self, directory: &str) -> BTreeMap<PathBuf, Vec<u8>> {
        let entries = fs::read_dir(self.path(directory)).unwrap();
        let paths = entries.map(|entry| entry.unwrap().path());
        paths
            .map(|path| (path.clone(), fs::read(path).unwrap()))
            .collect()
    }

    pub fn copy_in(&self, from: &Path, to: &str) {
        fs::create_dir_all(self.path(to)).unwrap();
        for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
            fs::copy(entry.path(), self.path(to).join(entry.file_name())).unwrap();
        }
    }
}

/// The result of `plan`, run in one go.
pub fn undisturbed(plan: &str) -> (String, Value) {
    let sandbox = Sandbox::with_plan(plan);
    sandbox.output(RUN);
    sandbox.result(DIR)
}

#[track_caller]
pub fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let started = Instant::now();
    while !condition() {
        assert!(
            started.elapsed().as_secs() < 120,
            "waited in vain until {what}"
        );
        std::thread::sleep(Duration::from_millis(1));
    }
}

impl Running {
    pub fn start(command: &mut Command) -> Running {
        Running(Some(command.spawn().unwrap()))
    }

    pub fn child(&mut self) -> &mut Child {
        self.0.as_mut().unwrap()
    }

    pub fn has_ended(&mut self) -> bool {
        self.child().try_wait().unwrap().is_some()
    }

    pub fn signal(&mut self, signal: Signal) {
        if !self.has_ended() {
            kill_process(Pid::from_child(self.child()), signal).unwrap();
        }
    }

    pub fn wait(mut self) -> Ended {
        let Output {
            status,
            stdout,
            stderr,
        } = self.0.take().unwrap().wait_with_output().unwrap();
        Ended {
            code: status.code(),
            signal: status.signal(),
            stdout: String::from_utf8(stdout).unwrap(),
            stderr: String::from_utf8(stderr).unwrap(),
        }
    }

    pub fn end_with(mut self, signal: Signal) -> Ended {
        self.signal(signal);
        self.wait()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Some(mut child) = self.0.take() {
            let _ = child.kill();
            let _ = child.wait();
        }
    }
}

impl Ended {
    /// Checks the exit code, that stderr has `words`, and that nothing panicked.
    #[track_caller]
    pub fn expect(self, code: i32, words: &str) -> Ended {
        let as_expected = self.code == Some(code) && self.stderr.contains(words);
        assert!(
            as_expected && !self.stderr.contains("panicked"),
            "{self:#?}"
        );
        self
    }
}
