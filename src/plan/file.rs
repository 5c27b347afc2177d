//! A plan as a TOML file.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

use toml::de::{DeTable, DeValue};

use super::Plan;
use super::draft::{Draft, OPEN_TABLES, TABLES};
use super::tidy::{MAX_PLAN_BYTES, check_length, tidy};
use crate::problem::spelling::{recognise, suggest};
use crate::problem::texts::usage;
use crate::{Error, Result};

impl Plan {
    /// Reads a plan file. A relative `dir` in it starts from the file's directory.
    pub fn load(path: &Path) -> Result<Plan> {
        let located = |error: Error| Error::Usage(format!("plan {}: {error}", path.display()));
        let mut plan = read(path)
            .and_then(|text| Plan::parse(&text))
            .map_err(located)?;
        plan.run.dir =
            plan.run
                .dir
                .map(|dir| match (dir.strip_prefix("~"), std::env::home_dir()) {
                    (Ok(below), Some(home)) => home.join(below),
                    _ => path.parent().unwrap_or(Path::new("")).join(dir),
                });
        Ok(plan)
    }

    /// Reads the text of a plan file.
    pub fn parse(text: &str) -> Result<Plan> {
        let text = &tidy(text)?;
        let document = DeTable::parse(text).map_err(|error| syntax_error(text, &error))?;
        let mut draft = Draft::default();
        read_table(&mut draft, text, "", document.get_ref())?;
        if draft.spec.equation.is_empty() && draft.spec.conditions.is_empty() {
            return usage(
                "the plan has no equation; add a line like equation = \"x^3 + y^3 = z^3 + w^3\"",
            );
        }
        draft.finish()
    }
}

/// UTF-8, unless a byte-order mark says UTF-16. Other bytes become U+FFFD, which `tidy` allows only in a comment.
fn read(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_PLAN_BYTES as u64 + 1).read_to_end(&mut bytes))
        .or_else(|error| match error.kind() {
            ErrorKind::NotFound => usage("there is no such file"),
            ErrorKind::IsADirectory => usage("this is a directory; name the plan file"),
            _ => usage(format!("cannot read it: {error}")),
        })?;
    check_length(&bytes)?;
    Ok(encoding_rs::UTF_8.decode(&bytes).0.into_owned())
}

fn syntax_error(text: &str, error: &toml::de::Error) -> Error {
    let line = line_at(text, error.span().map_or(0, |span| span.start));
    let shown: String = text
        .lines()
        .nth(line - 1)
        .unwrap_or("")
        .chars()
        .take(72)
        .collect();
    let advice = if error.message().contains("duplicate") {
        "keep one"
    } else {
        "a line holds `key = value`, `[table]` or `# comment`"
    };
    Error::Usage(format!(
        "line {line}: {}; {advice}\n  {}",
        error.message(),
        shown.replace(char::is_control, " ")
    ))
}

fn line_at(text: &str, offset: usize) -> usize {
    1 + text
        .bytes()
        .take(offset)
        .filter(|&byte| byte == b'\n')
        .count()
}

fn read_table(draft: &mut Draft, text: &str, table: &str, entries: &DeTable) -> Result<()> {
    let mut entries: Vec<_> = entries.iter().collect();
    entries.sort_by_key(|(key, _)| key.span().start);
    for (written, value) in entries {
        let line = line_at(text, written.span().start);
        let located = |cause: String| Error::Usage(format!("line {line}: {cause}"));
        let (written, value) = (written.get_ref().as_ref(), value.get_ref());
        if OPEN_TABLES.contains(&table) {
            let is_declared = draft.spec.variables.iter().any(|name| name == written);
            let read = match misplaced(written) {
                Some(advice) if !is_declared => usage(advice),
                _ => {
                    texts(value).and_then(|value| draft.set(&format!("{table}.{written}"), &value))
                }
            };
            read.map_err(|error| located(format!("{written}: {error}")))?;
            continue;
        }
        let key = known_key(table, written).map_err(located)?;
        if draft.lines.insert(key, line).is_some() {
            return Err(located(format!("`{key}` is given twice; keep one")));
        }
        if !table_names().any(|name| name == key) {
            (texts(value).and_then(|value| draft.set(key, &value)))
                .map_err(|error| located(format!("{key}: {error}")))?;
        } else if let DeValue::Table(inner) = value {
            read_table(draft, text, key, inner)?;
        } else {
            return Err(located(format!(
                "{key}: write [{key}] on a line of its own, and its keys below"
            )));
        }
    }
    Ok(())
}

fn table_names() -> impl Iterator<Item = &'static str> {
    (OPEN_TABLES.into_iter()).chain(TABLES[1..].iter().map(|table| table.0))
}

/// To TOML, the name of a table is a key of the top level.
fn keys_of(table: &str) -> Vec<&'static str> {
    let keys = TABLES
        .iter()
        .filter(|own| own.0 == table)
        .flat_map(|own| own.1);
    let tables = table_names().filter(|_| table.is_empty());
    keys.map(|key| key.0).chain(tables).collect()
}

fn known_key(table: &str, written: &str) -> Result<&'static str, String> {
    let own = keys_of(table);
    recognise(written, &own).ok_or_else(|| {
        misplaced(written)
            .unwrap_or_else(|| format!("unknown key `{written}`; {}", suggest(written, &own)))
    })
}

/// Says where a key belongs that is right in another table.
fn misplaced(written: &str) -> Option<String> {
    TABLES.iter().find_map(|(table, _)| {
        recognise(written, &keys_of(table)).map(|key| match *table {
            "" => format!("`{key}` belongs at the top of the plan, above the first [table]"),
            _ => format!("`{key}` belongs under [{table}]"),
        })
    })
}

/// A value as it was written, so that no number passes through floating point.
fn scalar(value: &DeValue) -> Result<String> {
    match value {
        DeValue::String(text) => Ok(text.to_string()),
        DeValue::Integer(integer) => Ok(i128::from_str_radix(integer.as_str(), integer.radix())
            .map_or_else(|_| integer.to_string(), |value| value.to_string())),
        DeValue::Float(float) => Ok(float.as_str().into()),
        DeValue::Boolean(switch) => Ok(switch.to_string()),
        other => usage(format!(
            "give one number or text here, not this {}",
            other.type_str()
        )),
    }
}

/// One text, or a list of them.
fn texts(value: &DeValue) -> Result<Vec<String>> {
    match value {
        DeValue::Array(items) => items.iter().map(|item| scalar(item.get_ref())).collect(),
        _ => Ok(vec![scalar(value)?]),
    }
}
