//! The b-file of the OEIS: a line "n value" for each n.

use std::io::{self, Write};

use super::RunState;
use crate::Result;
use crate::problem::texts::usage;
use crate::problem::{Domain, Question};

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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plan::Plan;
    use crate::run::{Settings, solve};

    fn printed(keys: &str) -> Result<String> {
        let plan = Plan::parse(&format!("bound = 9\ndomain = 'positive'\n{keys}"))?;
        require_sequence(&plan.question)?;
        let (run, mut out) = (solve(&plan, &Settings::default(), &mut |_| {})?, Vec::new());
        require_integers(&run)?;
        write(&mut out, &run).unwrap();
        Ok(String::from_utf8(out).unwrap())
    }

    #[test]
    fn one_integer_for_each_value_is_printed() {
        let products = "equation = 'x*y = n'\nfor.n = '3, 4, 11'";
        for engine in ["auto", "table"] {
            let with = |keys: &str| printed(&format!("engine = '{engine}'\n{keys}")).unwrap();
            assert_eq!(
                with(&format!("{products}\ncount = true")),
                "3 1\n4 2\n11 0\n"
            );
            assert_eq!(
                with(&format!("{products}\nfirst = true\nshow.s = 'x - y'")),
                "3 -2\n4 0\n"
            );
            assert_eq!(
                with("equation = 'x^2 = n'\nfor.n = '1..5'\nfirst = true"),
                "1 1\n4 2\n"
            );
        }
    }

    #[test]
    fn anything_else_is_refused_with_the_reason() {
        for (keys, reason) in [
            ("count = true", "no parameter"),
            (
                "count = true\nfor.n = '1..3'\nfor.y = '1..3'",
                "several parameters",
            ),
            ("count = true\nfor.n = '1/2'", "fractions"),
            ("for.n = '1..3'", "several rows"),
            ("limit = 2\nfor.n = '1..3'", "several rows"),
            ("missing = true\nfor.n = '1..3'", "values of n alone"),
            ("first = true\nfor.n = '1..3'", "not one variable"),
            (
                "first = true\nfor.n = '1..3'\nshow.s = 'x/y'",
                "is 1/2 for 2",
            ),
        ] {
            let error = printed(&format!("equation = 'x*y = n'\n{keys}")).unwrap_err();
            assert!(error.to_string().contains(reason), "{keys}: {error}");
        }
    }
}
