//! `diosearch completions`

use clap::{Arg, Args, Command, ValueHint};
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
    pub fn execute(self, program: Command) -> Result<()> {
        let mut program = program.mut_subcommands(|command| command.mut_args(without_file_names));
        // `generate` panics on a failed write, so it gets a buffer.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut program, "diosearch", &mut script);
        to_stdout(|out| out.write_all(&script))
    }
}

/// A shell offers file names for any value of which it knows nothing.
fn without_file_names(flag: Arg) -> Arg {
    match flag.get_action().takes_values() && flag.get_value_hint() == ValueHint::Unknown {
        true => flag.value_hint(ValueHint::Other),
        false => flag,
    }
}
