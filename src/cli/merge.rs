//! `diosearch merge`

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::announcer::conclude;
use super::listing::{name_columns, print_solutions};
use super::output::{say, warn};
use crate::Result;
use crate::run::words::{counted, grouped};
use crate::run::{self, Event, Format};

const EXAMPLES: &str = "\
Example:
  diosearch merge --out checkpoints/search checkpoints/search-shard-*";

/// Join shards into one run
///
/// The shards are left as they are. If pages are missing, merge names them, and `resume` on the
/// joined run computes them. Merging into the same directory again adds what is new.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Merge {
    /// The directory of the joined run
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    out: PathBuf,
    /// The directories of the shards
    #[arg(required = true, value_name = "SHARD_DIR", value_hint = ValueHint::DirPath)]
    shards: Vec<PathBuf>,
    /// How the solutions of a complete search are printed
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Merge {
    pub fn execute(self) -> Result<()> {
        let merged = run::merge(&self.shards, &self.out, &mut |event| {
            if let Event::Warning(text) = event {
                warn(text);
            }
        })?;
        let (run, out) = (&merged.run, self.out.display());
        run.damage.iter().for_each(warn);
        say(format_args!(
            "Merged {} into {out}, which has {} of {}.",
            counted(self.shards.len() as u64, "shard"),
            grouped(run.done.len()),
            counted(run.header.pages, "page")
        ));
        if let Some(missing) = merged.missing() {
            warn(format_args!("missing: {missing}"));
        }
        if run.is_finished() {
            name_columns(run, self.format);
            print_solutions(run, self.format)?;
            conclude(run);
        } else {
            say(format_args!(
                "`diosearch resume {out}` finishes the search."
            ));
        }
        Ok(())
    }
}
