//! Writing to stdout and stderr, either of which may be closed, full or blocked.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::os::fd::AsFd;

use console::style;
use rustix::fs::{OFlags, fcntl_getfl, fstat};

use super::stderr;
use crate::checkpoint::close;
use crate::error::caught;
use crate::{Error, Result};

/// Large enough to make the system calls of a long listing negligible.
pub const BUFFER_BYTES: usize = 1 << 16;

/// `console` by itself lets `CLICOLOR_FORCE` win.
pub fn heed_no_color() {
    if std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty()) {
        console::set_colors_enabled(false);
        console::set_colors_enabled_stderr(false);
    }
}

/// A line on stderr. It returns at once.
pub fn say(line: impl Display) {
    stderr::write(format!("{line}\n"));
}

pub fn warn(text: impl Display) {
    let label = style("warning:").for_stderr().yellow().bold();
    say(format_args!("{label} {text}"));
}

pub fn error(text: impl Display) {
    let label = style("error:").for_stderr().red().bold();
    // It may quote what the user typed, which must not steer the terminal.
    let text = (text.to_string()).replace(|c: char| c.is_control() && c != '\n', " ");
    say(format_args!("{label} {text}"));
}

/// Lets `write` fill stdout. A reader that leaves early, as `head` does, is no error.
pub fn to_stdout(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    // What was said before comes first, which matters most where both are read together.
    if stdout_is_stderr() {
        stderr::flush();
    } else {
        stderr::flush_unless_blocked();
    }
    // A temporary file may fail in the midst of a listing.
    let mut failure = None;
    let outcome = fill_stdout(|out| {
        caught(|| Ok(write(out)))
            .unwrap_or_else(|error| Err(io::Error::other(failure.insert(error).clone())))
    });
    failure.map_or(Ok(()), Err)?;
    match outcome {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::Failure(format!("cannot write to stdout: {cause}")))
        }
        _ => Ok(()),
    }
}

/// Writes through a copy of the descriptor, since closing that brings out a late error.
fn fill_stdout(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let stdout = File::from(io::stdout().as_fd().try_clone_to_owned()?);
    let is_ours_alone = is_fresh_file(&stdout) && !stdout_is_stderr();
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, stdout.try_clone()?);
    let written = write(&mut out).and_then(|()| out.flush());
    let closed = close(out.into_parts().0);
    written.and(closed).inspect_err(|_| {
        if is_ours_alone {
            // Half a result in a file would pass for a whole one.
            let _ = stdout.set_len(0);
        }
    })
}

/// As after `> file`. One that is appended to may have other writers.
fn is_fresh_file(file: &File) -> bool {
    let is_empty = file
        .metadata()
        .is_ok_and(|it| it.is_file() && it.len() == 0);
    is_empty && fcntl_getfl(file).is_ok_and(|flags| !flags.contains(OFlags::APPEND))
}

/// Whether both go to one terminal, pipe or file.
pub fn stdout_is_stderr() -> bool {
    match (fstat(io::stdout()), fstat(io::stderr())) {
        (Ok(out), Ok(err)) => (out.st_dev, out.st_ino) == (err.st_dev, err.st_ino),
        _ => false,
    }
}

pub fn print_json(value: &serde_json::Value) -> Result<()> {
    to_stdout(|out| writeln!(out, "{value:#}"))
}

/// Labelled lines for stdout.
#[derive(Default)]
pub struct Table(Vec<(&'static str, String)>);

impl Table {
    pub fn row(&mut self, label: &'static str, text: impl Display) {
        self.0.push((label, text.to_string()));
    }

    pub fn print(&self) -> Result<()> {
        to_stdout(|out| {
            self.0.iter().try_for_each(|(label, text)| {
                writeln!(out, "{} {text}", style(format!("{label:<11}")).bold())
            })
        })
    }
}
