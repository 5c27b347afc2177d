//! `diosearch selftest`

use clap::Args;
use console::style;

use super::output::say;
use crate::Result;
use crate::run::{BUILD, Settings, selftest};

/// Reproduce known results with every engine and kernel on this CPU
#[derive(Args)]
#[command(after_help = "Example:\n  diosearch selftest && diosearch run --plan search.toml")]
pub struct Selftest {}

impl Selftest {
    pub fn execute(self) -> Result<()> {
        let checks = selftest(&Settings::default(), &mut |what, outcome| match outcome {
            Ok(()) => say(format_args!(
                "{}     {what}",
                style("ok").for_stderr().green()
            )),
            Err(error) => {
                let label = style("FAILED").for_stderr().red().bold();
                say(format_args!("{label} {what}: {error}"));
            }
        })?;
        say(format_args!("This is build {BUILD}."));
        say(format_args!("All {checks} checks passed."));
        Ok(())
    }
}
