//! `diosearch run`

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::announcer::present;
use super::flags::{DisplayFlags, LimitFlags, MachineFlags};

use crate::checkpoint::Shard;
use crate::plan::Plan;
use crate::{Result, run};

const EXAMPLES: &str = "\
Examples:
  diosearch run --plan search.toml
  diosearch run --plan search.toml --max-time 55m --quiet    # from cron
  diosearch run --plan search.toml --shard 3/100             # one task on a cluster";

/// Search with checkpoints; safe to repeat
///
/// Starts the search of a plan file, or continues it if its directory exists. On a finished run
/// it prints the result at once.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct RunCommand {
    /// The plan, a TOML file
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    plan: PathBuf,
    /// Where the checkpoint is kept [default: the plan's, or checkpoints/<plan file stem>]
    #[arg(long, value_hint = ValueHint::DirPath)]
    dir: Option<PathBuf>,
    /// Do only the pages that are I modulo N; without --dir, the directory gains -shard-I-of-N
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    #[command(flatten)]
    machine: MachineFlags,
    #[command(flatten)]
    limits: LimitFlags,
    #[command(flatten)]
    pub display: DisplayFlags,
}

impl RunCommand {
    pub fn execute(self) -> Result<()> {
        let plan = Plan::load(&self.plan)?;
        self.display.format.require_fit(&plan.question)?;
        let directory =
            (self.dir).unwrap_or_else(|| Shard::directory(self.shard, plan.directory(&self.plan)));
        let shard = self.shard.unwrap_or(Shard::WHOLE);
        present(
            &self.machine,
            &self.limits,
            &self.display,
            |settings, observer| run::run(&plan, &directory, shard, settings, observer),
        )
    }
}
