//! `diosearch verify`

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::flags::{LimitFlags, MachineFlags, parse_count};
use super::meter::Meter;
use super::output::{say, warn};
use super::signals::Signals;
use crate::Result;
use crate::run::words::{counted, grouped};
use crate::run::{self, CountCheck, Recompute};

const EXAMPLES: &str = "\
Examples:
  diosearch verify checkpoints/search
  diosearch verify checkpoints/search --all --kernel portable";

/// Check a run's files and solutions, and compute pages again
///
/// Exits with 3 if anything differs. It changes no file.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Verify {
    /// The run
    #[arg(value_hint = ValueHint::DirPath)]
    dir: PathBuf,
    /// Recompute this many finished pages, other ones at each call
    #[arg(long, value_name = "N", default_value_t = 8, value_parser = parse_count)]
    sample: u64,
    /// Recompute this page, counted from 0; may be repeated
    #[arg(long = "page", value_name = "N", value_parser = parse_count, conflicts_with_all = ["sample", "all"])]
    pages: Vec<u64>,
    /// Recompute every finished page
    #[arg(long, conflicts_with = "sample")]
    all: bool,
    #[command(flatten)]
    machine: MachineFlags,
}

impl Verify {
    pub fn execute(self) -> Result<()> {
        let settings = self
            .machine
            .settings(&LimitFlags::default(), &Signals::catch()?);
        let recompute = match self.all {
            true => Recompute::All,
            false if !self.pages.is_empty() => Recompute::Pages(&self.pages),
            false => Recompute::Sample(self.sample),
        };
        let mut meter = None;
        let verified = run::verify(&self.dir, recompute, &settings, &mut |progress| {
            let meter = meter.get_or_insert_with(|| Meter::start(progress, false));
            meter.update(progress, String::new);
        })?;
        drop(meter);

        let run = &verified.run;
        // The records of a table are no solutions: only recomputing its page checks a count or a missing value.
        let solutions = counted(run.representatives.len() as u64, "solution");
        let rechecked = match run.question.table() {
            Some(_) => String::new(),
            None => format!("{solutions} rechecked exactly, "),
        };
        say(format_args!(
            "Verified {}: the files are intact, {rechecked}\
             {} of {} recomputed with the {} kernel and found equal.",
            self.dir.display(),
            grouped(verified.recomputed),
            counted(run.done.len(), "finished page"),
            settings.kernel.name()
        ));
        if verified.other_revision > 0 {
            say(format_args!(
                "Another revision of the engine did {} of them, so their checksums were not compared.",
                grouped(verified.other_revision)
            ));
        }
        if run.count_check() == CountCheck::Matched {
            let unit = run.unit();
            say(format_args!(
                "The {unit} of all pages add up to an independent count."
            ));
        }
        match run.claim() {
            Some(claim) => say(claim),
            None => warn("the search is incomplete"),
        }
        Ok(())
    }
}
