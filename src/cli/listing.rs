//! Prints solutions, and the names of their columns.

use std::io::{BufWriter, Write};

use super::output::{BUFFER_BYTES, say, to_stdout, warn};
use super::stderr::Paced;
use crate::Result;
use crate::run::words::{counted, tuple};
use crate::run::{Format, RunState, write_solutions};

/// Tells the reader which value is which, in the formats that do not.
pub fn name_columns(run: &RunState, format: Format) {
    let is_nameless = matches!(format, Format::Text | Format::Gp);
    if is_nameless && run.question.spec().missing {
        if run.solution_count().bits() > 0 {
            say(format_args!(
                "No solution for {}:",
                tuple(run.question.columns())
            ));
        }
    } else if is_nameless && (!run.representatives.is_empty() || run.question.spec().count) {
        let names = tuple(run.question.columns());
        say(format_args!("Solutions {names}:"));
    }
}

/// Lists on stderr what a run that cannot save has found. Stdout is for whole results only.
pub fn rescue_solutions(run: &RunState, format: Format) {
    warn(format_args!(
        "the search cannot go on. It is incomplete, with {} {} so far:",
        counted(run.solution_count(), "solution"),
        tuple(run.question.columns())
    ));
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, Paced);
    // It fails only if stderr is blocked and a stop is due, and then nothing more can be said.
    let _ = write_solutions(&mut out, run, format).and_then(|()| out.flush());
    // Dropping the buffer would wait for stderr once more.
    let _ = out.into_parts();
}

pub fn print_solutions(run: &RunState, format: Format) -> Result<()> {
    format.require_printable(run)?;
    to_stdout(|out| write_solutions(out, run, format))
}
