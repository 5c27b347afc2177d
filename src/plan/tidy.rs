//! Turns a plan as people type and paste it into strict TOML, with every line in its place.

use toml::de::DeValue;

use crate::problem::texts::usage;
use crate::{Error, Result};

const DOUBLE_QUOTES: [char; 6] = ['"', '“', '”', '„', '«', '»'];
const SINGLE_QUOTES: [char; 4] = ['\'', '‘', '’', '‚'];

pub const MAX_PLAN_BYTES: usize = 1 << 20;

const NO_TEXT: &str =
    "this is neither UTF-8 nor UTF-16 with a byte-order mark; save the plan as UTF-8";

pub fn check_length(plan: &[u8]) -> Result<()> {
    match plan.len() {
        ..=MAX_PLAN_BYTES => Ok(()),
        _ => usage("it is longer than the limit of 1 MiB; is this the right file?"),
    }
}

pub fn tidy(text: &str) -> Result<String> {
    check_length(text.as_bytes())?;
    let text = text
        .trim_end_matches('\u{1a}')
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n");
    let text = text
        .replace(['\r', '\u{2028}'], "\n")
        .replace(['\u{feff}', '\u{200b}'], "");
    let mut strict = String::new();
    // The delimiter of the multi-line string that is open.
    let mut open = None;
    for (index, line) in text.lines().enumerate() {
        let refuse = |cause: &str| Error::Usage(format!("line {}: {cause}", index + 1));
        let line = match open {
            _ if line.contains('\0') => return Err(refuse(NO_TEXT)),
            Some(delimiter) => multi_line(line, delimiter, &mut open),
            None => statement(line, &mut open).map_err(refuse)?,
        };
        if line.contains(char::REPLACEMENT_CHARACTER) {
            return Err(refuse(NO_TEXT));
        }
        strict += &line;
        strict.push('\n');
    }
    Ok(strict)
}

/// A line outside any string, without its comment.
fn statement(line: &str, open: &mut Option<&'static str>) -> Result<String, &'static str> {
    let Some(split) = line
        .find(['=', '#'])
        .filter(|&at| line[at..].starts_with('='))
    else {
        return Ok(plain(without_comment(line)));
    };
    let (key, value) = (plain(&line[..split]), line[split + 1..].trim());
    let multi = ["\"\"\"", "'''"]
        .into_iter()
        .find(|delimiter| value.starts_with(delimiter));
    let value = if let Some(delimiter) = multi {
        format!("{delimiter}{}", multi_line(&value[3..], delimiter, open))
    } else if value.starts_with(DOUBLE_QUOTES) {
        quoted(value, &DOUBLE_QUOTES)?
    } else if value.starts_with(SINGLE_QUOTES) {
        quoted(value, &SINGLE_QUOTES)?
    } else {
        unquoted(without_comment(value))?
    };
    Ok(format!("{key} = {value}"))
}

fn without_comment(text: &str) -> &str {
    text.split('#').next().unwrap_or(text).trim()
}

/// Undoes what a word processor does to quotes, spaces and minus signs.
fn plain(text: &str) -> String {
    let straight = |c: char| match c {
        _ if DOUBLE_QUOTES.contains(&c) => '"',
        _ if SINGLE_QUOTES.contains(&c) => '\'',
        _ if c.is_whitespace() => ' ',
        '−' | '–' => '-',
        _ => c,
    };
    text.trim().chars().map(straight).collect()
}

/// A value that starts with one of `quotes`.
fn quoted(value: &str, quotes: &[char]) -> Result<String, &'static str> {
    let mut chars = value.chars();
    let opening = chars.next();
    let inside = chars.as_str();
    // The string ends at the first quote after which only a comment follows.
    let mut ends = inside.match_indices(quotes);
    let end = ends.find(|(at, quote)| {
        let after = inside[at + quote.len()..].trim_start();
        after.is_empty() || after.starts_with('#')
    });
    let Some((end, _)) = end else {
        return Err(
            "the text in quotes must end on this line, with nothing but a comment after it",
        );
    };
    let content = &inside[..end];
    Ok(
        if opening.is_some_and(|quote| DOUBLE_QUOTES.contains(&quote)) {
            format!("\"{}\"", keep_backslashes(content, false))
        } else {
            verbatim(content)
        },
    )
}

/// Quotes what TOML would not read bare, such as `10^8`, `100,000`, `True` or `[1, 10^6]`.
fn unquoted(value: &str) -> Result<String, &'static str> {
    let strict = plain(value);
    let continues = strict.starts_with(['[', '{'])
        && strict.matches(['[', '{']).count() > strict.matches([']', '}']).count();
    match value {
        "" => Err("the value is missing; give one, or remove the line"),
        _ if continues || DeValue::parse(&strict).is_ok() => Ok(strict),
        _ => Ok(verbatim(value)),
    }
}

fn verbatim(content: &str) -> String {
    format!("\"{}\"", content.replace('\\', "\\\\").replace('"', "\\\""))
}

/// The rest of a line inside a multi-line string, which may end here.
fn multi_line(line: &str, delimiter: &'static str, open: &mut Option<&'static str>) -> String {
    let (content, rest) = line.split_at(line.find(delimiter).unwrap_or(line.len()));
    *open = rest.is_empty().then_some(delimiter);
    let content = if delimiter == "'''" {
        content.into()
    } else {
        keep_backslashes(content, rest.is_empty())
    };
    content + without_comment(rest)
}

/// Doubles the backslashes that are not meant as escapes: TOML would read `\frac` as a form
/// feed and `rac`.
fn keep_backslashes(content: &str, may_continue: bool) -> String {
    let mut strict = String::new();
    let mut rest = content;
    while let Some((before, after)) = rest.split_once('\\') {
        let hex = |digits: usize| {
            after
                .get(1..=digits)
                .is_some_and(|code| code.chars().all(|c| c.is_ascii_hexdigit()))
        };
        let escaped = match after.as_bytes() {
            [b'\\' | b'"', ..] => Some(1),
            [b'u', ..] if hex(4) => Some(0),
            [b'U', ..] if hex(8) => Some(0),
            [b'n' | b'r' | b't', next @ ..]
                if !next.first().is_some_and(u8::is_ascii_alphabetic) =>
            {
                Some(0)
            }
            _ if may_continue && after.trim().is_empty() => Some(0),
            _ => None,
        };
        strict += before;
        strict += if escaped.is_some() { "\\" } else { "\\\\" };
        let (kept, later) = after.split_at(escaped.unwrap_or(0));
        strict += kept;
        rest = later;
    }
    strict + rest
}
