//! `diosearch solutions`

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::listing::{name_columns, print_solutions};
use super::output::warn;
use super::which_run;
use crate::Result;
use crate::run::words::{counted, grouped};
use crate::run::{Format, RunState};

const EXAMPLES: &str = "\
Examples:
  diosearch solutions
  diosearch solutions checkpoints/search --format gp > solutions.gp";

/// Print the solutions that a run has found so far
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Solutions {
    /// The run [default: the one run under checkpoints/]
    #[arg(value_hint = ValueHint::DirPath)]
    dir: Option<PathBuf>,
    /// How solutions are printed
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Solutions {
    pub fn execute(self) -> Result<()> {
        let run = RunState::open(&self.dir.map_or_else(which_run::the_only_one, Ok)?)?;
        run.damage.iter().for_each(warn);
        name_columns(&run, self.format);
        print_solutions(&run, self.format)?;
        if !run.is_complete() && run.require_sound().is_ok() {
            warn(format_args!(
                "the search is incomplete, with {} of {} done; there may be more solutions",
                grouped(run.done.len()),
                counted(run.header.pages, "page")
            ));
        }
        run.require_sound()
    }
}
