//! The keys of a plan file.

use std::collections::HashMap;

use std::path::Path;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::tidy::tidy;
use super::{Plan, RunSettings, Tuning, decode};
use crate::problem::parameters::Parameter;
use crate::problem::quantity::{parse_bound, parse_range, range_between};
use crate::problem::spelling::{folded, recognise, suggest};
use crate::problem::texts::from_typed;
use crate::problem::{Question, RangeSpec, SearchSpec, Trivial, parse_integer, parse_memory};
use crate::{Error, Result};

/// The keys of each table; the top level has no name.
const TABLES: [(&str, &[&str]); 3] = [
    (
        "",
        &[
            "equation",
            "variables",
            "bound",
            "domain",
            "primitive",
            "trivial",
            "expand",
            "all",
            "where",
            "first",
            "count",
            "sort",
            "engine",
            "congruences",
            "ranges",
            "for",
            "show",
            "run",
            "tuning",
        ],
    ),
    ("run", &["threads", "memory", "dir"]),
    (
        "tuning",
        &[
            "min_pages",
            "page_prime",
            "table_bits",
            "buffers",
            "buffer_bits",
        ],
    ),
];

const TABLE_NAMES: [&str; 5] = ["ranges", "for", "show", "run", "tuning"];

const MAX_THREADS: usize = 4096;

impl Plan {
    /// Reads a plan file. A relative `dir` in it starts from the file's directory.
    pub fn load(path: &Path) -> Result<Plan> {
        let located = |error: Error| Error::Usage(format!("plan {}: {error}", path.display()));
        let mut plan = decode::read(path)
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
        parse(text)
    }

    /// Reads keys that come from a program, and so have no lines. A key of `[run]` or `[tuning]` stands alone, and
    /// one of another table is like `ranges.x`. Each has one text, or a list of several.
    #[cfg(feature = "python")]
    pub fn from_keys(keys: &[(String, Vec<String>)]) -> Result<Plan> {
        let mut draft = Draft::new("");
        let all = Vec::from_iter(
            TABLES
                .iter()
                .flat_map(|table| table.1)
                .copied()
                .filter(|key| !TABLE_NAMES.contains(key)),
        );
        for (key, texts) in keys {
            let value = match &texts[..] {
                [text] => DeValue::String(text.into()),
                _ => DeValue::Array(
                    texts
                        .iter()
                        .map(|text| Spanned::new(0..0, DeValue::String(text.into())))
                        .collect(),
                ),
            };
            let read = match key.split_once('.') {
                Some((table @ ("ranges" | "for" | "show"), name)) => {
                    draft.add_entry(table, name, &value)
                }
                _ if all.contains(&key.as_str()) => draft.set(key, &value),
                _ => {
                    return Err(Error::Usage(format!(
                        "unknown key `{key}`; {}",
                        suggest(key, &all)
                    )));
                }
            };
            read.map_err(|error| Error::Usage(format!("{key}: {error}")))?;
        }
        draft.finish()
    }
}

fn parse(text: &str) -> Result<Plan> {
    let text = &tidy(text)?;
    let document = DeTable::parse(text).map_err(|error| syntax_error(text, &error))?;
    let mut draft = Draft::new(text);
    draft.read_table("", document.get_ref())?;
    draft.finish()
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

struct Draft<'a> {
    text: &'a str,
    spec: SearchSpec,
    /// The key `all`, which overrules three others wherever it stands.
    lists_all: bool,
    run: RunSettings,
    tuning: Tuning,
    /// The line of each key that has been read. No two tables share a key.
    lines: HashMap<&'static str, usize>,
}

impl Draft<'_> {
    fn new(text: &str) -> Draft<'_> {
        Draft {
            text,
            spec: SearchSpec::new(String::new()),
            lists_all: false,
            run: RunSettings::default(),
            tuning: Tuning::default(),
            lines: HashMap::new(),
        }
    }

    fn finish(mut self) -> Result<Plan> {
        // Only now is the engine known, on which the limits depend.
        if let Some((key, fault)) = self.tuning.fault(self.spec.engine) {
            return Err(Error::Usage(
                self.lines
                    .get(key)
                    .map_or(String::new(), |line| format!("line {line}: "))
                    + &fault,
            ));
        }
        if self.lists_all {
            self.spec.list_every_tuple();
        }
        if self.spec.equation.is_empty() {
            return Err(Error::Usage(
                "the plan has no equation; add a line like equation = \"x^3 + y^3 = z^3 + w^3\""
                    .into(),
            ));
        }
        Ok(Plan {
            question: Question::from_spec(&from_typed(self.spec)?)?.into(),
            run: self.run,
            tuning: self.tuning,
        })
    }
    fn read_table(&mut self, table: &str, entries: &DeTable) -> Result<()> {
        let mut entries: Vec<_> = entries.iter().collect();
        entries.sort_by_key(|(key, _)| key.span().start);
        for (written, value) in entries {
            let line = line_at(self.text, written.span().start);
            let located = |cause: String| Error::Usage(format!("line {line}: {cause}"));
            let (written, value) = (written.get_ref().as_ref(), value.get_ref());
            if matches!(table, "ranges" | "for" | "show") {
                self.add_entry(table, written, value)
                    .map_err(|error| located(format!("{written}: {error}")))?;
                continue;
            }
            let key = known_key(table, written).map_err(located)?;
            if self.lines.insert(key, line).is_some() {
                return Err(located(format!("`{key}` is given twice; keep one")));
            }
            match (key, value) {
                (_, DeValue::Table(inner)) if TABLE_NAMES.contains(&key) => {
                    self.read_table(key, inner)?
                }
                _ => self
                    .set(key, value)
                    .map_err(|error| located(format!("{key}: {error}")))?,
            }
        }
        Ok(())
    }

    /// For the tables whose keys are the user's own names.
    fn add_entry(&mut self, table: &str, name: &str, value: &DeValue) -> Result<()> {
        if let Some(advice) = misplaced(name)
            .filter(|_| !self.text.is_empty() && !self.spec.variables.iter().any(|own| own == name))
        {
            return Err(Error::Usage(advice));
        }
        match (table, value) {
            ("ranges", _) => self.spec.ranges.push((name.into(), range(value)?)),
            ("show", _) => self.spec.shown.push(format!("{name} = {}", scalar(value)?)),
            // As in [ranges], two numbers are the ends of a range.
            (_, DeValue::Array(_)) => self.spec.parameters.push(Parameter::parse(
                name,
                &format!("[{}]", texts(value)?.join(", ")),
                &self.spec.variables,
            )?),
            _ => self.spec.parameters.push(Parameter::parse(
                name,
                &scalar(value)?,
                &self.spec.variables,
            )?),
        }
        Ok(())
    }

    fn set(&mut self, key: &str, value: &DeValue) -> Result<()> {
        match key {
            "equation" => self.spec.equation = texts(value)?.join("; "),
            "variables" => {
                self.spec.variables = texts(value)?
                    .iter()
                    .flat_map(|text| text.split(','))
                    .map(|name| name.trim().into())
                    .collect()
            }
            "where" => self.spec.conditions = texts(value)?,
            "first" => self.spec.first = switch(value)?,
            "count" => self.spec.count = switch(value)?,
            "sort" => self.spec.sort = Some(scalar(value)?),
            "all" => self.lists_all = switch(value)?,
            "bound" => self.spec.bound = Some(parse_bound(&scalar(value)?)?),
            "domain" => self.spec.domain = scalar(value)?.parse()?,
            "primitive" => self.spec.primitive = Some(switch(value)?),
            "trivial" => self.spec.trivial = Some(Trivial::Reported(switch(value)?)),
            "expand" => self.spec.expand = switch(value)?,
            "engine" => self.spec.engine = scalar(value)?.parse()?,
            "congruences" => self.spec.congruences = scalar(value)?.parse()?,
            "threads" => match count(value)? {
                threads @ 1..=MAX_THREADS => self.run.threads = Some(threads),
                _ => {
                    return Err(Error::Usage(format!(
                        "give 1 to {MAX_THREADS}, or leave the key out to use every CPU"
                    )));
                }
            },
            "memory" => self.run.memory = Some(parse_memory(&scalar(value)?)?),
            "dir" => match scalar(value)? {
                dir if dir.trim().is_empty() => {
                    return Err(Error::Usage(
                        "name a directory, or leave the key out".into(),
                    ));
                }
                dir => self.run.dir = Some(dir.into()),
            },
            "min_pages" => self.tuning.min_pages = Some(count(value)?),
            "page_prime" => self.tuning.page_prime = Some(count(value)?),
            "table_bits" => self.tuning.table_bits = Some(count(value)?),
            "buffers" => self.tuning.buffers = Some(count(value)?),
            "buffer_bits" => self.tuning.buffer_bits = Some(count(value)?),
            _ => {
                return Err(Error::Usage(format!(
                    "write [{key}] on a line of its own, and its keys below"
                )));
            }
        }
        Ok(())
    }
}

fn known_key(table: &str, written: &str) -> std::result::Result<&'static str, String> {
    let own = TABLES
        .iter()
        .find(|(name, _)| *name == table)
        .map_or(&[][..], |(_, keys)| keys);
    recognise(written, own).ok_or_else(|| {
        misplaced(written)
            .unwrap_or_else(|| format!("unknown key `{written}`; {}", suggest(written, own)))
    })
}

/// Says where a key belongs that is right in another table.
fn misplaced(written: &str) -> Option<String> {
    TABLES.iter().find_map(|(table, keys)| {
        recognise(written, keys).map(|key| match *table {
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
        other => Err(Error::Usage(format!(
            "give one number or text here, not this {}",
            other.type_str()
        ))),
    }
}

/// One text, or a list of them.
fn texts(value: &DeValue) -> Result<Vec<String>> {
    match value {
        DeValue::Array(items) => items.iter().map(|item| scalar(item.get_ref())).collect(),
        _ => Ok(vec![scalar(value)?]),
    }
}

fn switch(value: &DeValue) -> Result<bool> {
    let text = scalar(value)?;
    match folded(&text).as_str() {
        "true" | "yes" => Ok(true),
        "false" | "no" => Ok(false),
        _ => Err(Error::Usage(format!("write true or false, not `{text}`"))),
    }
}

fn count<T: TryFrom<i128>>(value: &DeValue) -> Result<T> {
    let number = parse_integer(&scalar(value)?)?;
    let cause = if number < 0 { "negative" } else { "too large" };
    T::try_from(number).map_err(|_| Error::Usage(format!("{number} is {cause}")))
}

fn range(value: &DeValue) -> Result<RangeSpec> {
    let end = |end: &Spanned<DeValue>| scalar(end.get_ref());
    match value {
        DeValue::Array(ends) => match &ends[..] {
            [low, high] => range_between(&end(low)?, &end(high)?),
            _ => Err(Error::Usage(
                "a range has two ends, as in [1, 100_000]".into(),
            )),
        },
        _ => parse_range(&scalar(value)?),
    }
}
