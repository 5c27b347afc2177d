//! The command line; one file per command.

mod allocator;
mod announcer;
mod choices;
mod completions;
mod estimate;
mod flags;
mod listing;
mod man;
mod merge;
mod meter;
mod output;
mod own_program;
mod pace;
mod report;
mod resume;
mod run;
mod selftest;
mod signals;
mod solutions;
mod solve;
mod status;
mod stderr;
mod submit;
mod supervisors;
mod systemd;
mod verify;
mod which_run;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

pub use self::allocator::Allocator;
pub use self::own_program::OwnProgram;
use crate::error::caught;
use crate::{Error, Result};

const EXAMPLES: &str = "\
Examples:
  diosearch solve \"x^4 + y^4 = z^4 + w^4\" --bound 1000
  diosearch solve \"x^3 + y^3 = n z^3\" --for n=1..30 --where \"0 < x < y\" --bound 1000 --first
  diosearch estimate --plan search.toml
  diosearch run --plan search.toml --max-time 8h
  diosearch status";

const EXIT_CODES: &str = "\
Exit codes:
   0  finished, with or without solutions
   1  input, output or another failure
   2  bad usage, plan or equation
   3  a checkpoint that is unusable or of another search, or a failed check
  75  not finished; run again";

/// Finds every integer solution of any polynomial equation or system in a box.
///
/// With n variables up to B, the time grows as B^(n-1); as B^(n/2) if they separate into two equal
/// groups, as in x^4 + y^4 = z^4 + w^4; and as B if one side has a linear factor and the other one
/// variable, as in x^3 + y^3 = 30 - z^3.
///
/// Solutions go to stdout, by rising height; progress and messages go to stderr. A run saves a
/// checkpoint after every page, so it can be stopped, killed and restarted at any time.
#[derive(Parser)]
#[command(name = "diosearch", version, max_term_width = 100)]
#[command(after_help = format!("{EXAMPLES}\n\n{EXIT_CODES}"))]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Solve(solve::Solve),
    Run(run::RunCommand),
    Resume(resume::Resume),
    Estimate(estimate::Estimate),
    Status(status::Status),
    Solutions(solutions::Solutions),
    Merge(merge::Merge),
    Verify(verify::Verify),
    Report(report::Report),
    Submit(submit::Submit),
    Systemd(supervisors::Systemd),
    Cron(supervisors::Cron),
    Selftest(selftest::Selftest),
    Completions(completions::Completions),
    Man(man::Man),
    #[command(hide = true)]
    CopyProgram(own_program::CopyProgram),
}

impl Command {
    /// Returns the exit code.
    fn execute(self, program: &OwnProgram) -> Result<u8> {
        signals::survive_file_size_limit();
        crate::address_space::fit_heaps();
        output::heed_no_color();
        let outcome = match self {
            Command::Solve(command) => command.execute(),
            Command::Run(command) => command.execute(),
            Command::Resume(command) => command.execute(),
            Command::Estimate(command) => command.execute(),
            Command::Status(command) => command.execute(),
            Command::Solutions(command) => command.execute(),
            Command::Merge(command) => command.execute(),
            Command::Verify(command) => command.execute(),
            Command::Report(command) => command.execute(),
            Command::Submit(command) => return command.execute(program),
            Command::Systemd(command) => command.execute(program),
            Command::Cron(command) => command.execute(program),
            Command::Selftest(command) => command.execute(),
            Command::Completions(command) => command.execute(Cli::command()),
            Command::Man(command) => command.execute(Cli::command(), EXAMPLES, EXIT_CODES),
            Command::CopyProgram(command) => command.execute(program),
        };
        outcome.map(|()| 0)
    }

    fn is_quiet(&self) -> bool {
        match self {
            Command::Solve(command) => command.display.quiet,
            Command::Run(command) => command.display.quiet,
            Command::Resume(command) => command.display.quiet,
            _ => false,
        }
    }
}

/// The `diosearch` program.
pub fn main() -> ExitCode {
    exit_code_for(&OwnProgram::Binary, std::env::args_os()).into()
}

/// Runs the program on these arguments, the first of which is its name.
pub fn exit_code_for(program: &OwnProgram, arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let command = Cli::parse_from(arguments).command;
    let quiet = command.is_quiet();
    let is_saved = matches!(command, Command::Run(_) | Command::Resume(_));
    let outcome = caught(|| command.execute(program));
    match &outcome {
        Ok(_) => {}
        Err(Error::Unfinished(_)) if quiet => {}
        Err(Error::Unfinished(why)) => output::say(format_args!("Not finished: {why}.")),
        Err(error) => output::error(error),
    }
    match &outcome {
        // A supervisor is waiting to start the run again.
        Err(Error::Unfinished(_)) => stderr::flush_unless_blocked(),
        _ => _ = stderr::flush(),
    }
    // Whoever sends a run the signal from elsewhere expects the code that says "run again".
    if !is_saved || signals::is_in_foreground() {
        signals::pass_on_interrupt();
    }
    outcome.unwrap_or_else(|error| error.exit_code())
}
