//! `diosearch man`

use std::io::{self, Write};

use clap::{Args, Command};

use super::output::to_stdout;

use crate::Result;

/// Print the manual page, in roff
#[derive(Args)]
#[command(after_help = "Example:\n  diosearch man | man -l -")]
pub struct Man {}

impl Man {
    pub fn execute(self, program: Command, examples: &str, exit_codes: &str) -> Result<()> {
        to_stdout(|out| write_page(out, program, examples, exit_codes))
    }
}

/// One page for all commands, so that one file installs it.
fn write_page(
    out: &mut dyn Write,
    program: Command,
    examples: &str,
    exit_codes: &str,
) -> io::Result<()> {
    let mut program = program.disable_help_subcommand(true);
    program.build();
    let page = clap_mangen::Man::new(program.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_description_section(out)?;
    write_verbatim(out, examples)?;
    writeln!(out, ".SH COMMANDS")?;
    for command in program.get_subcommands().filter(|own| !own.is_hide_set()) {
        write_command(out, command)?;
    }
    writeln!(out, ".SH EXIT STATUS")?;
    write_verbatim(out, exit_codes)?;
    writeln!(out, ".SH ENVIRONMENT\n.TP\n.B NO_COLOR\nTurns colours off.")?;
    writeln!(
        out,
        ".TP\n.B NOTIFY_SOCKET\nWhere systemd listens for progress."
    )
}

fn write_command(out: &mut dyn Write, command: &Command) -> io::Result<()> {
    writeln!(out, ".SS {}", command.get_name())?;
    let page = clap_mangen::Man::new(command.clone());
    let mut sections = Vec::new();
    page.render_synopsis_section(&mut sections)?;
    page.render_description_section(&mut sections)?;
    page.render_options_section(&mut sections)?;
    for line in String::from_utf8_lossy(&sections).lines() {
        // What would be a section of its own page is a paragraph here.
        writeln!(
            out,
            "{}",
            if line.starts_with(".SH") { ".PP" } else { line }
        )?;
    }
    match command.get_after_help() {
        Some(examples) => write_verbatim(out, &examples.to_string()),
        None => Ok(()),
    }
}

fn write_verbatim(out: &mut dyn Write, text: &str) -> io::Result<()> {
    let escaped = [("\\", "\\e"), ("-", "\\-"), ("^", "\\(ha"), ("~", "\\(ti")]
        .iter()
        .fold(text.to_owned(), |text, (plain, roff)| {
            text.replace(plain, roff)
        });
    writeln!(out, ".PP\n.nf\n{escaped}\n.fi")
}
