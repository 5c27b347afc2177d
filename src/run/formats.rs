//! The formats in which solutions are written.

use std::fmt::Display;
use std::io::{self, Write};

use super::{RunState, bfile};
use crate::Result;
use crate::problem::Question;

/// How rows are written.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Format {
    /// One tuple a line: (3, 4, 5)
    #[default]
    Text,
    /// One object a line: {"x":3,"y":4,"z":5}
    Jsonl,
    /// A header with the variables, then one row each: 3,4,5
    Csv,
    /// A list of vectors for PARI/GP, Sage and Magma: `[[3,4,5]]`
    Gp,
    /// A b-file for the OEIS, from a sweep with one number for each n: 25 2
    Bfile,
}

impl Format {
    /// Refuses a question whose rows it cannot print.
    pub(crate) fn require_fit(self, question: &Question) -> Result<()> {
        match self {
            Format::Bfile => bfile::require_sequence(question),
            _ => Ok(()),
        }
    }

    /// Refuses a run with a row that it cannot print.
    pub(crate) fn require_printable(self, run: &RunState) -> Result<()> {
        match self {
            Format::Bfile => bfile::require_integers(run),
            _ => Ok(()),
        }
    }
}

pub fn write_solutions(out: &mut dyn Write, run: &RunState, format: Format) -> io::Result<()> {
    let mut names = run.question.columns();
    for name in &mut names {
        match format {
            Format::Jsonl => *name = serde_json::to_string(name)?,
            Format::Csv => *name = csv_text(name),
            Format::Text | Format::Gp | Format::Bfile => {}
        }
    }
    let (open, comma, close) = match format {
        Format::Text => ("(", ", ", ")\n"),
        Format::Jsonl => ("{", ",", "}\n"),
        Format::Csv => ("", ",", "\n"),
        Format::Gp => ("[", ",", "]"),
        Format::Bfile => return bfile::write(out, run),
    };
    match format {
        Format::Csv => writeln!(out, "{}", names.join(","))?,
        // All on one line, since GP ends an expression at a line break.
        Format::Gp => write!(out, "[")?,
        Format::Text | Format::Jsonl | Format::Bfile => {}
    }
    for (number, row) in run.rows().enumerate() {
        if format == Format::Gp && number > 0 {
            write!(out, ",")?;
        }
        let mut write_value = |column: usize, value: &dyn Display| {
            let before = if column == 0 { open } else { comma };
            match format {
                Format::Jsonl => write!(out, "{before}{}:{value}", names[column]),
                _ => write!(out, "{before}{value}"),
            }
        };
        for (column, value) in row.integers.iter().enumerate() {
            write_value(column, &value)?;
        }
        for (column, value) in (row.integers.iter().len()..).zip(&row.fractions) {
            match (value, format) {
                (Some(value), Format::Jsonl) if !value.is_integer() => {
                    write_value(column, &format_args!("\"{value}\""))?
                }
                (Some(value), _) => write_value(column, value)?,
                (None, Format::Jsonl) => write_value(column, &"null")?,
                (None, Format::Csv) => write_value(column, &"")?,
                (None, Format::Gp) => write_value(column, &"\"undefined\"")?,
                (None, Format::Text | Format::Bfile) => write_value(column, &"undefined")?,
            }
        }
        out.write_all(close.as_bytes())?;
    }
    if format == Format::Gp {
        writeln!(out, "]")?;
    }
    Ok(())
}

/// A field that a spreadsheet reads as text. It would evaluate `@SUM(A1)` even in quotes.
fn csv_text(text: &str) -> String {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']);
    let text = format!("{}{text}", if is_formula { "'" } else { "" });
    // Some spreadsheets also part fields at a semicolon or a tab.
    match text.contains([',', '"', '\n', '\r', ';', '\t']) {
        true => format!("\"{}\"", text.replace('"', "\"\"")),
        false => text,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_one_field_and_no_formula() {
        let fields = ["x_1", "@SUM(A1)", " =1", "a,b", "-\"a\""].map(csv_text);
        assert_eq!(
            fields,
            ["x_1", "'@SUM(A1)", "' =1", "\"a,b\"", "\"'-\"\"a\"\"\""]
        );
    }
}
