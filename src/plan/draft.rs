//! The keys of a plan, and what each sets. Files, flags, the builder and Python all fill in a `Draft`.

use std::collections::HashMap;

use super::{Plan, RunSettings, Tuning};
use crate::problem::lists::parse_range_or_list;
use crate::problem::parameters::Parameter;
use crate::problem::quantity::{parse_bound, range_between};
use crate::problem::spelling::{folded, suggest};
use crate::problem::texts::{from_typed, usage};
use crate::problem::{Question, SearchSpec, Trivial, parse_integer, parse_memory};
use crate::{Error, Result};

/// A key's name, and how its value is read. A value is one text or a list of them.
type KeyReader = (&'static str, fn(&mut Draft, &[String]) -> Result<()>);

/// The keys of each table; the top level has no name. No two tables share a key.
pub const TABLES: [(&str, &[KeyReader]); 3] = [("", SEARCH), ("run", RUN), ("tuning", TUNING)];

/// The tables whose keys are the user's own names.
pub const OPEN_TABLES: [&str; 3] = ["ranges", "for", "show"];

#[rustfmt::skip]
const SEARCH: &[KeyReader] = &[
    ("equation", |draft, value| put(&mut draft.spec.equation, value.join("; "))),
    ("variables", |draft, value| put(&mut draft.spec.variables, names(value))),
    ("bound", |draft, value| put(&mut draft.spec.bound, parse_bound(one(value)?)?)),
    ("domain", |draft, value| choose(&mut draft.spec.domain, value)),
    ("rational", |draft, value| append(&mut draft.spec.rational, &names(value))),
    ("primitive", |draft, value| put(&mut draft.spec.primitive, switch(value)?)),
    ("trivial", |draft, value| put(&mut draft.spec.trivial, Trivial::Reported(switch(value)?))),
    ("expand", |draft, value| put(&mut draft.spec.expand, switch(value)?)),
    ("all", |draft, value| put(&mut draft.lists_all, switch(value)?)),
    ("where", |draft, value| append(&mut draft.spec.conditions, value)),
    ("first", |draft, value| put(&mut draft.spec.first, switch(value)?)),
    ("limit", |draft, value| put(&mut draft.limit, rows(value)?)),
    ("count", |draft, value| put(&mut draft.spec.count, switch(value)?)),
    ("missing", |draft, value| put(&mut draft.spec.missing, switch(value)?)),
    ("sort", |draft, value| put(&mut draft.spec.sort, one(value)?.to_string())),
    ("engine", |draft, value| choose(&mut draft.spec.engine, value)),
    ("congruences", |draft, value| choose(&mut draft.spec.congruences, value)),
];

#[rustfmt::skip]
const RUN: &[KeyReader] = &[
    ("threads", |draft, value| put(&mut draft.run.threads, threads(value)?)),
    ("memory", |draft, value| put(&mut draft.run.memory, parse_memory(one(value)?)?)),
    ("dir", |draft, value| put(&mut draft.run.dir, directory(value)?)),
];

#[rustfmt::skip]
const TUNING: &[KeyReader] = &[
    ("min_pages", |draft, value| put(&mut draft.tuning.min_pages, count::<u64>(value)?)),
    ("page_prime", |draft, value| put(&mut draft.tuning.page_prime, count::<u64>(value)?)),
    ("table_bits", |draft, value| put(&mut draft.tuning.table_bits, count::<u32>(value)?)),
    ("buffers", |draft, value| put(&mut draft.tuning.buffers, count::<u32>(value)?)),
    ("buffer_bits", |draft, value| put(&mut draft.tuning.buffer_bits, count::<u32>(value)?)),
];

const MAX_THREADS: usize = 4096;

/// A plan whose keys are still being read.
#[derive(Default)]
pub struct Draft {
    pub(super) spec: SearchSpec,
    /// The key `all`, which overrules three others wherever it stands.
    lists_all: bool,
    /// The conditions of the ranges that are lists. They come after all others, wherever they stand.
    memberships: Vec<String>,
    limit: Option<u64>,
    run: RunSettings,
    tuning: Tuning,
    /// The line of each key that was read from a file.
    pub(super) lines: HashMap<&'static str, usize>,
}

impl Plan {
    /// Reads keys that come from a program, named as for [`Draft::set`]. An error names its key.
    pub fn from_keys(keys: &[(String, Vec<String>)]) -> Result<Plan> {
        let mut keys = Vec::from_iter(keys);
        keys.sort_by_key(|(key, _)| key != "variables");
        let mut draft = Draft::default();
        for (key, value) in keys {
            (draft.set(key, value)).or_else(|error| usage(format!("{key}: {error}")))?;
        }
        draft.finish()
    }
}

impl Draft {
    /// A key of `[run]` or `[tuning]` stands alone, and one of an open table is like `ranges.x`.
    /// `variables` must be set before a parameter that it declares.
    pub fn set(&mut self, key: &str, value: &[String]) -> Result<()> {
        let spec = &mut self.spec;
        match (key.split_once('.'), value) {
            (Some(("ranges", name)), [range]) => {
                let (range, condition) = parse_range_or_list(name, range)?;
                spec.ranges.push((name.into(), range));
                self.memberships.extend(condition);
            }
            (Some(("ranges", name)), [low, high]) => {
                spec.ranges.push((name.into(), range_between(low, high)?))
            }
            (Some(("ranges", _)), _) => {
                return usage(
                    "a range has two ends, as in [1, 100_000]; a list is a text, as in \"2, 5, 6..8\"",
                );
            }
            (Some(("for", name)), _) => {
                let values = match value {
                    [values] => values.clone(),
                    // As in [ranges], two numbers are the ends of a range.
                    _ => format!("[{}]", value.join(", ")),
                };
                (spec.parameters).push(Parameter::parse(name, &values, &spec.variables)?)
            }
            (Some(("show", name)), _) => spec.shown.push(format!("{name} = {}", one(value)?)),
            _ => {
                let keys = || TABLES.iter().flat_map(|table| table.1);
                let Some((_, read)) = keys().find(|known| known.0 == key) else {
                    let known = Vec::from_iter(keys().map(|known| known.0));
                    return usage(format!("unknown key `{key}`; {}", suggest(key, &known)));
                };
                return read(self, value);
            }
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Plan> {
        // Only now is the engine known, on which the limits depend.
        if let Some((key, fault)) = self.tuning.fault(self.spec.engine) {
            let line = self.lines.get(key).map(|line| format!("line {line}: "));
            return usage(line.unwrap_or_default() + &fault);
        }
        self.spec.conditions.append(&mut self.memberships);
        if self.lists_all {
            self.spec.list_every_tuple();
        }
        if self.spec.missing {
            self.check_missing()?;
            self.spec.first = true;
        }
        match self.limit {
            Some(2..) if self.spec.first => {
                return usage("`first` is short for a `limit` of 1; give one of them");
            }
            Some(rows) => self.spec.set_limit(rows),
            None => {}
        }
        Ok(Plan {
            question: Question::cheapest(&from_typed(self.spec)?)?.into(),
            run: self.run,
            tuning: self.tuning,
        })
    }

    fn check_missing(&self) -> Result<()> {
        let spec = &self.spec;
        let others = [
            ("first", spec.first),
            ("limit", self.limit.is_some()),
            ("count", spec.count),
            ("show", !spec.shown.is_empty()),
            ("sort", spec.sort.is_some()),
        ];
        match others.iter().find(|other| other.1) {
            Some((key, _)) => usage(format!(
                "`missing` lists no solutions, so it does not go with `{key}`; drop one of the two"
            )),
            None if spec.parameters.is_empty() => usage(
                "`missing` lists values of a parameter, and there is none; give one, as in `--for n=1..100`",
            ),
            None => Ok(()),
        }
    }
}

fn put<T>(field: &mut T, value: impl Into<T>) -> Result<()> {
    *field = value.into();
    Ok(())
}

fn append(list: &mut Vec<String>, value: &[String]) -> Result<()> {
    list.extend_from_slice(value);
    Ok(())
}

fn choose<T: std::str::FromStr<Err = Error>>(field: &mut T, value: &[String]) -> Result<()> {
    put(field, one(value)?.parse::<T>()?)
}

fn one(value: &[String]) -> Result<&str> {
    match value {
        [text] => Ok(text),
        _ => usage("give one number or text here, not a list"),
    }
}

fn names(value: &[String]) -> Vec<String> {
    let names = value.iter().flat_map(|text| text.split(','));
    names.map(|name| name.trim().into()).collect()
}

fn switch(value: &[String]) -> Result<bool> {
    let text = one(value)?;
    match folded(text).as_str() {
        "true" | "yes" => Ok(true),
        "false" | "no" => Ok(false),
        _ => usage(format!("write true or false, not `{text}`")),
    }
}

fn count<T: TryFrom<i128>>(value: &[String]) -> Result<T> {
    let number = parse_integer(one(value)?)?;
    let cause = if number < 0 { "negative" } else { "too large" };
    T::try_from(number).or_else(|_| usage(format!("{number} is {cause}")))
}

fn rows(value: &[String]) -> Result<u64> {
    match count(value)? {
        0 => usage("a limit of 0 asks for nothing; give 1 or more, or leave it out"),
        rows => Ok(rows),
    }
}

fn threads(value: &[String]) -> Result<usize> {
    match count(value)? {
        threads @ 1..=MAX_THREADS => Ok(threads),
        _ => usage(format!(
            "give 1 to {MAX_THREADS}, or leave the key out to use every CPU"
        )),
    }
}

fn directory(value: &[String]) -> Result<std::path::PathBuf> {
    match one(value)? {
        name if name.trim().is_empty() => usage("name a directory, or leave the key out"),
        name => Ok(name.into()),
    }
}
