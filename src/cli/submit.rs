//! `diosearch submit`: the scripts of `scripts/slurm`, for those who have no checkout.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use clap::{Args, ValueHint};

use super::own_program::OwnProgram;
use crate::{Error, Result};

/// `submit` finds the other two beside it, and Slurm keeps copies of those.
const SCRIPTS: [(&str, &str); 3] = [
    ("submit", include_str!("../../scripts/slurm/submit")),
    ("task", include_str!("../../scripts/slurm/task")),
    ("merge", include_str!("../../scripts/slurm/merge")),
];

const EXAMPLES: &str = "\
Example:
  diosearch submit search.toml 100 -- --time=4:00:00 --cpus-per-task=8 --mem=2G";

/// Run a plan on Slurm, as an array of shards and a job that merges them
///
/// The tasks are requeued until they finish. Safe to repeat: it continues the shards that are
/// neither finished nor queued. The search keeps its own copy of the plan and of this program.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Submit {
    /// The plan, a TOML file
    #[arg(value_hint = ValueHint::FilePath)]
    plan: PathBuf,
    /// The number of tasks
    shards: String,
    /// Where everything is kept, on a file system that all nodes share [default: checkpoints/<plan file stem>]
    #[arg(long, value_hint = ValueHint::DirPath)]
    dir: Option<OsString>,
    /// Run at most this many tasks at a time
    #[arg(long, value_name = "N")]
    at_once: Option<OsString>,
    /// Save and requeue this long before a task's time limit [default: 120, or half the limit if that is less]
    #[arg(long, value_name = "SECONDS")]
    margin: Option<OsString>,
    /// Passed on to sbatch: partition, account, time, memory
    #[arg(last = true, value_name = "SBATCH_OPTION")]
    sbatch_options: Vec<OsString>,
}

impl Submit {
    /// Returns the exit code of the script, which checks the arguments and says what is wrong.
    pub fn execute(self, program: &OwnProgram) -> Result<u8> {
        let failure =
            |cause| Error::Failure(format!("cannot start the submission with bash: {cause}"));
        let scripts = tempfile::tempdir().map_err(failure)?;
        for (name, text) in SCRIPTS {
            fs::write(scripts.path().join(name), text).map_err(failure)?;
        }
        let mut bash = Command::new("bash");
        bash.arg(scripts.path().join("submit"));
        // The script would take a plan whose name starts with a dash for an option.
        let is_like_option = self.plan.as_os_str().as_encoded_bytes().starts_with(b"-");
        bash.arg(Path::new(if is_like_option { "." } else { "" }).join(self.plan));
        bash.arg(self.shards);
        for (option, value) in [
            ("--dir", self.dir),
            ("--at-once", self.at_once),
            ("--margin", self.margin),
        ] {
            bash.args(value.into_iter().flat_map(|value| [option.into(), value]));
        }
        bash.arg("--").args(self.sbatch_options);
        if std::env::var_os("DIOSEARCH").is_none_or(|own| own.is_empty()) {
            bash.env("DIOSEARCH", program.path()?);
        }
        let status = bash.status().map_err(failure)?;
        Ok(status.code().map_or(1, |code| code as u8))
    }
}
