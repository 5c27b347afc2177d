//! `diosearch systemd` and `diosearch cron`: the unit and the line of `scripts/`, with the paths of one plan.

use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};

use super::output::{say, to_stdout};
use super::own_program::OwnProgram;
use crate::plan::Plan;
use crate::{Error, Result};

const UNIT: &str = include_str!("../../scripts/diosearch@.service");
const CRONTAB: &str = include_str!("../../scripts/crontab");

const SYSTEMD_EXAMPLE: &str = "\
Example:
  mkdir -p ~/.config/systemd/user
  diosearch systemd --plan search.toml > ~/.config/systemd/user/search.service
  loginctl enable-linger
  systemctl --user enable --now search";

const CRON_EXAMPLE: &str = "\
Example:
  (crontab -l; diosearch cron --plan search.toml) | crontab -";

/// Print a systemd user unit that runs a plan until it is finished
///
/// The unit works in this directory, at the lowest priority, and starts again after a crash or a
/// reboot. The solutions go to <plan file stem>.solutions.txt.
#[derive(Args)]
#[command(after_help = SYSTEMD_EXAMPLE)]
pub struct Systemd {
    /// The plan, a TOML file
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    plan: PathBuf,
}

/// Print a crontab line that runs a plan for 59 minutes of every hour
///
/// The job works in this directory, at the lowest priority, and mails only news. The solutions go
/// to <plan file stem>.solutions.txt.
#[derive(Args)]
#[command(after_help = CRON_EXAMPLE)]
pub struct Cron {
    /// The plan, a TOML file
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    plan: PathBuf,
}

/// All are absolute.
struct Paths {
    program: String,
    directory: String,
    plan: String,
    solutions: String,
}

impl Paths {
    /// A plan that cannot be read is refused now, and not at each start.
    fn new(plan: &Path, program: &OwnProgram) -> Result<Paths> {
        Plan::load(plan)?;
        let directory = std::env::current_dir().map_err(|cause| {
            Error::Failure(format!("cannot tell where this directory is: {cause}"))
        })?;
        let mut solutions = plan.file_stem().unwrap_or_default().to_owned();
        solutions.push(".solutions.txt");
        Ok(Paths {
            program: text_of(&program.path()?)?,
            plan: text_of(&directory.join(plan))?,
            solutions: text_of(&directory.join(solutions))?,
            directory: text_of(&directory)?,
        })
    }

    fn print(&self, lines: impl Iterator<Item = String>) -> Result<()> {
        let text = String::from_iter(lines.map(|line| line + "\n"));
        to_stdout(|out| out.write_all(text.as_bytes()))?;
        say(format_args!(
            "The finished search will write {}.",
            self.solutions
        ));
        Ok(())
    }
}

/// Neither kind of file can hold every name.
fn text_of(path: &Path) -> Result<String> {
    let is_plain =
        |text: &&str| !text.ends_with(' ') && !text.contains(|c: char| c.is_control() || c == '\\');
    let text = path.to_str().filter(is_plain).ok_or_else(|| {
        Error::Usage(format!(
            "{path:?} has a backslash, a control character, a space at its end or bytes that are no UTF-8, \
             which systemd and cron would misread; move it or rename it"
        ))
    })?;
    Ok(text.into())
}

impl Systemd {
    pub fn execute(self, program: &OwnProgram) -> Result<()> {
        let paths = Paths::new(&self.plan, program)?;
        if paths.program.contains(['"', '\'']) {
            return Err(Error::Usage(format!(
                "systemd starts no program with a quote in its path, as {} has; install it elsewhere",
                paths.program
            )));
        }
        // In a unit % begins a specifier, and in an argument $ begins a variable.
        let plain = |text: &str| text.replace('%', "%%");
        let argument = plain(&paths.plan).replace('$', "$$").replace('"', "\\\"");
        let with_paths = |line: &str| match line.split_once('=') {
            Some((key @ "Description", _)) => format!("{key}=diosearch {}", plain(&paths.plan)),
            Some((key @ "WorkingDirectory", _)) => format!("{key}={}", plain(&paths.directory)),
            Some((key @ "ExecStart", _)) => format!(
                "{key}=\"{}\" run --plan \"{argument}\"",
                plain(&paths.program)
            ),
            Some((key @ "StandardOutput", _)) => {
                format!("{key}=truncate:{}", plain(&paths.solutions))
            }
            _ => line.into(),
        };
        paths.print(
            UNIT.lines()
                .skip_while(|line| !line.starts_with('['))
                .map(with_paths),
        )
    }
}

impl Cron {
    pub fn execute(self, program: &OwnProgram) -> Result<()> {
        let paths = Paths::new(&self.plan, program)?;
        // Cron turns a bare % into a line break.
        let quoted =
            |text: &str| format!("'{}'", text.replace('\'', "'\"'\"'").replace('%', "\\%"));
        let with_paths = |word: &str| match word {
            "\"$HOME/searches\"" => quoted(&paths.directory),
            "\"$HOME/.cargo/bin/diosearch\"" => quoted(&paths.program),
            "search.toml" => quoted(&paths.plan),
            "search.txt" => quoted(&paths.solutions),
            _ => word.into(),
        };
        let lines = CRONTAB.lines().filter(|line| !line.starts_with('#'));
        paths.print(lines.map(|line| Vec::from_iter(line.split(' ').map(with_paths)).join(" ")))
    }
}
