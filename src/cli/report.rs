//! `diosearch report`

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::output::{say, warn};
use super::which_run;
use crate::run::combine;
use crate::{Result, report};

const EXAMPLES: &str = "\
Examples:
  diosearch report checkpoints/search --out search.html
  diosearch report checkpoints/search-shard-* --out so-far.html";

/// Write a run as one self-contained web page
///
/// The page has the claim, the solutions, their count against height, the coverage and the
/// method. The run may be unfinished or live, and several shards of one search add up.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Report {
    /// The run, or its shards [default: the one run under checkpoints/]
    #[arg(value_name = "DIR", value_hint = ValueHint::DirPath)]
    dirs: Vec<PathBuf>,
    /// The page to write
    #[arg(long, value_name = "FILE.html", value_hint = ValueHint::FilePath)]
    out: PathBuf,
}

impl Report {
    pub fn execute(mut self) -> Result<()> {
        if self.dirs.is_empty() {
            self.dirs.push(which_run::the_only_one()?);
        }
        let combined = combine(&self.dirs)?;
        combined.run.damage.iter().for_each(warn);
        let (run, out) = (&combined.run, self.out.display());
        report::write(&combined, &self.out)?;
        match run.claim() {
            Some(_) => say(format_args!("Wrote {out}.")),
            None => say(format_args!("Wrote {out}; the search is incomplete.")),
        }
        run.require_sound()
    }
}
