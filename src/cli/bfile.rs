//! The b-file of the OEIS: a line "n value" for each n.

use std::io::{self, Write};

use crate::Result;
use crate::problem::texts::usage;
use crate::problem::{Domain, Question};
use crate::run::RunState;

/// Refuses a question that does not give one integer for each n.
pub fn require_sequence(question: &Question) -> Result<()> {
    let spec = question.spec();
    let reason = match &spec.parameters[..] {
        [] => "there is no parameter; give one, as in `--for n=1..1000`",
        [_, _, ..] => "there are several parameters; keep one",
        [only] if !only.fractions.is_empty() => {
            "the parameter has fractions; give it integers only"
        }
        _ if spec.missing => "`missing` lists values of n alone; use `--format csv`",
        _ if spec.count => return Ok(()),
        _ if !spec.first || spec.limit.is_some() => {
            "a value may have several rows; add `--count` or `--first`"
        }
        _ if spec.shown.len() > 1 => "several columns are shown; keep one `--show`",
        _ if spec.shown.len() == 1 => return Ok(()),
        _ if question.variables().len() != 1 => {
            "a row is not one variable; name the number, as in `--show \"a = x + y\"`"
        }
        _ if spec.domain == Domain::Rationals || !spec.rational.is_empty() => {
            "the variable is a fraction; `--show` an integer"
        }
        _ => return Ok(()),
    };
    usage(format!("a b-file has one integer for each n, but {reason}"))
}

/// Refuses a shown value that is no integer, before anything is printed.
pub fn require_integers(run: &RunState) -> Result<()> {
    require_sequence(&run.question)?;
    if run.question.spec().shown.is_empty() {
        return Ok(());
    }
    let mut rows = run.rows();
    match rows.find(|row| !matches!(row.fractions.last(), Some(Some(value)) if value.is_integer()))
    {
        None => Ok(()),
        Some(row) => usage(format!(
            "a b-file has one integer for each n, but the shown column is {} for {}; use `--format csv`",
            row.texts()
                .last()
                .flatten()
                .as_deref()
                .unwrap_or("undefined"),
            row.texts().next().flatten().unwrap_or_default()
        )),
    }
}

/// The first column of each row, and the last.
pub fn write(out: &mut dyn Write, run: &RunState) -> io::Result<()> {
    let (mut line, mut digits) = (Vec::new(), itoa::Buffer::new());
    if let Some(mut counts) = run.tabulated_counts() {
        return counts.try_for_each(|(n, count)| {
            line.clear();
            line.extend_from_slice(digits.format(n).as_bytes());
            line.push(b' ');
            line.extend_from_slice(digits.format(count).as_bytes());
            line.push(b'\n');
            out.write_all(&line)
        });
    }
    for row in run.rows() {
        match (row.integers.small(), &row.fractions[..]) {
            (Some([n, .., value]), []) => writeln!(out, "{n} {value}")?,
            _ => {
                let texts = Vec::from_iter(row.texts().map(Option::unwrap_or_default));
                writeln!(out, "{} {}", texts[0], texts[texts.len() - 1])?
            }
        }
    }
    Ok(())
}
