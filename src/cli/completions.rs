//! `diosearch completions`

use clap::{Args, Command};
use clap_complete::Shell;

use super::output::to_stdout;
use crate::Result;

const EXAMPLES: &str = "\
Examples:
  diosearch completions bash > ~/.local/share/bash-completion/completions/diosearch
  diosearch completions fish > ~/.config/fish/completions/diosearch.fish";

/// Print the completion script for a shell
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub fn execute(self, mut program: Command) -> Result<()> {
        // `generate` panics on a failed write, so it gets a buffer.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut program, "diosearch", &mut script);
        to_stdout(|out| out.write_all(&script))
    }
}
