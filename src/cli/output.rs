//! Writing to stdout and stderr, either of which may be closed or full.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};

use console::style;

use crate::{Error, Result};

/// A line on stderr. A search must not end because nobody reads its messages.
pub fn say(line: impl Display) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

pub fn warn(text: impl Display) {
    let label = style("warning:").for_stderr().yellow().bold();
    say(format_args!("{label} {text}"));
}

pub fn error(text: impl Display) {
    let label = style("error:").for_stderr().red().bold();
    say(format_args!("{label} {text}"));
}

/// Lets `write` fill stdout. A reader that leaves early, as `head` does, is no error.
pub fn to_stdout(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut stdout = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut stdout).and_then(|()| stdout.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::Failure(format!("cannot write to stdout: {cause}")))
        }
        _ => Ok(()),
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
