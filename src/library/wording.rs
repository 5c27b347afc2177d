//! Messages are written for the command line. This puts its flags and commands in the words of another caller.

use crate::Result;

#[derive(Debug, Clone, Copy, Default)]
pub enum Language {
    #[default]
    Rust,
    #[cfg_attr(not(feature = "python"), allow(dead_code))]
    Python,
}

/// What stands between backticks, or begins to, in Rust and in Python. The first that fits is taken.
#[rustfmt::skip]
const PHRASES: &[(&str, [&str; 2])] = &[
    ("diosearch run", ["Plan::run", "run()"]),
    ("diosearch resume", ["Run::resume", "resume()"]),
    ("diosearch status", ["Status::read", "status()"]),
    ("diosearch verify --all", ["Run::verify(…, Recompute::All, …)", "verify(…, all=True)"]),
    ("diosearch selftest", ["selftest", "selftest()"]),
    ("status", ["Status::read", "status()"]),
    ("--kernel portable", ["Kernel::Portable", "kernel=\"portable\""]),
    ("--format csv", ["Format::Csv", "to_pandas()"]),
    ("--threads", ["Limits::threads", "threads"]),
    ("--memory", ["Limits::memory", "memory"]),
    ("--max-time", ["Limits::max_time", "max_time"]),
    ("--dir", ["directory", "dir"]),
    ("--out", ["directory", "dir"]),
    ("--count", ["count", "count=True"]),
    ("--first", ["first", "first=True"]),
];

/// The flags that may be shown with a value, as the method of `PlanBuilder` and as the keyword.
const KEYS: &[(&str, [&str; 2])] = &[
    ("--bound", ["bound", "bound"]),
    ("--limit", ["limit", "limit"]),
    ("--domain", ["domain", "domain"]),
    ("--for", ["parameter_list", "params"]),
    ("--show", ["show", "show"]),
];

impl Language {
    pub fn of<T>(self, outcome: Result<T>) -> Result<T> {
        outcome.map_err(|error| error.with_message(|message| self.reworded(message)))
    }

    pub fn reworded(self, message: &str) -> String {
        let of_line = |line: &str| {
            // An indented line quotes the user's own text.
            if line.starts_with(' ') {
                return line.to_owned();
            }
            let line = match (self, line.strip_prefix("for.")) {
                (Language::Python, Some(rest)) => format!("params.{rest}"),
                _ => line.to_owned(),
            };
            let of_part = |(place, part): (usize, &str)| {
                let quoted = Some(part).filter(|_| place % 2 == 1);
                quoted
                    .and_then(|own| self.phrase(own))
                    .unwrap_or(part.into())
            };
            Vec::from_iter(line.split('`').enumerate().map(of_part)).join("`")
        };
        Vec::from_iter(message.split('\n').map(of_line)).join("\n")
    }

    /// `--for n=1..9` becomes `parameter_list("n", "1..9")` or `params={"n": "1..9"}`.
    fn phrase(self, quoted: &str) -> Option<String> {
        let find = |table: &'static [(&str, [&str; 2])]| {
            table.iter().find_map(|(start, words)| {
                let rest = quoted.strip_prefix(start)?;
                let is_whole = rest.is_empty() || rest.starts_with(' ');
                is_whole.then(|| (words[self as usize], rest.trim_matches([' ', '"'])))
            })
        };
        if let Some((words, _)) = find(PHRASES) {
            return Some(words.into());
        }
        let (key, value) = find(KEYS)?;
        let entry = (value.split_once('=')).map(|(name, own)| (name.trim(), own.trim()));
        Some(match (self, entry) {
            _ if value.is_empty() => key.into(),
            (Language::Rust, None) => format!("{key}({value:?})"),
            (Language::Rust, Some((name, own))) => format!("{key}({name:?}, {own:?})"),
            (Language::Python, None) => format!("{key}={value:?}"),
            (Language::Python, Some((name, own))) => format!("{key}={{{name:?}: {own:?}}}"),
        })
    }
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::path::Path;

    use super::*;

    #[test]
    fn a_flag_keeps_its_value_and_quoted_text_stays() {
        let message = "give `--for s=-1,1`, or `--dir`; `--fort` is none\n  x `--dir`";
        assert_eq!(
            Language::Rust.reworded(message),
            "give `parameter_list(\"s\", \"-1,1\")`, or `directory`; `--fort` is none\n  x `--dir`"
        );
        assert_eq!(
            Language::Python.reworded(message),
            "give `params={\"s\": \"-1,1\"}`, or `dir`; `--fort` is none\n  x `--dir`"
        );
    }

    /// The lines of code below a path that a library call can reach.
    fn lines_in(path: &Path) -> Vec<String> {
        let name = path.file_stem().unwrap().to_str().unwrap();
        if ["cli", "library", "python", "tests", "style"].contains(&name) {
            Vec::new()
        } else if path.is_dir() {
            let entries = fs::read_dir(path).unwrap();
            Vec::from_iter(entries.flat_map(|entry| lines_in(&entry.unwrap().path())))
        } else {
            let text = fs::read_to_string(path).unwrap();
            let lines = text.lines().map(str::trim);
            let is_code = |line: &&str| !line.starts_with("//") && !line.contains("</");
            Vec::from_iter(lines.filter(is_code).map(String::from))
        }
    }

    #[test]
    fn no_message_is_left_with_a_flag_or_a_command() {
        let is_for_a_shell = |line: &str| {
            let mut flags = line.match_indices("--").map(|(at, _)| &line[at + 2..]);
            line.contains("`diosearch ") || flags.any(|rest| rest.starts_with(char::is_lowercase))
        };
        let mut lines = lines_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"));
        lines.retain(|line| is_for_a_shell(line));
        assert!(lines.len() > 20);
        for line in lines {
            let reworded = Language::Rust.reworded(&line);
            assert!(!is_for_a_shell(&reworded), "{reworded}");
        }
    }
}
