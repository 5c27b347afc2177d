//! `diosearch resume`

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::announcer::present;
use super::flags::{DisplayFlags, LimitFlags, MachineFlags};
use super::which_run;
use crate::run::{Format, RunState};
use crate::{Result, run};

const EXAMPLES: &str = "\
Examples:
  diosearch resume
  diosearch resume checkpoints/search --threads 8 --max-time 2h";

/// Continue a run from its checkpoint alone
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Resume {
    /// The run [default: the one unfinished run under checkpoints/]
    #[arg(value_hint = ValueHint::DirPath)]
    dir: Option<PathBuf>,
    #[command(flatten)]
    machine: MachineFlags,
    #[command(flatten)]
    limits: LimitFlags,
    #[command(flatten)]
    pub display: DisplayFlags,
}

impl Resume {
    pub fn execute(self) -> Result<()> {
        let directory = self.dir.map_or_else(which_run::the_unfinished_one, Ok)?;
        if self.display.format == Format::Bfile {
            self.display
                .format
                .require_fit(&RunState::open(&directory)?.question)?;
        }
        present(
            &self.machine,
            &self.limits,
            &self.display,
            |settings, observer| run::resume(&directory, settings, observer),
        )
    }
}
