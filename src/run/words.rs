//! Numbers for people to read.

use crate::problem::{Numeral, Question, Solution, as_fractions};

/// 1234567 as `1,234,567`.
pub fn grouped(number: impl ToString) -> String {
    let digits = number.to_string();
    let mut text = String::new();
    for (position, digit) in digits.char_indices() {
        if position > 0 && (digits.len() - position).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// Like [`grouped`], but a large round number stays like `10^100`.
pub fn spelt(number: &Numeral) -> String {
    match number.to_string() {
        power if power.contains('^') || power.starts_with('-') => power,
        digits => grouped(digits),
    }
}

/// JSON has no integers beyond 64 bits, so a larger count is rounded.
pub fn json_count(count: u128) -> serde_json::Value {
    u64::try_from(count).map_or_else(|_| (count as f64).into(), Into::into)
}

/// `1 page`, `2 pages`.
pub fn counted(number: impl ToString, noun: &str) -> String {
    match grouped(number).as_str() {
        "1" => format!("1 {noun}"),
        number => format!("{number} {noun}s"),
    }
}

/// Rounded down, so that 100% means all.
pub fn percent(part: u64, whole: u64) -> String {
    let per_mille = (u128::from(part) * 1000).checked_div(whole.into());
    let per_mille = per_mille.unwrap_or(1000);
    format!("{}.{}%", per_mille / 10, per_mille % 10)
}

/// In the largest unit of which there are at least two.
pub fn duration(seconds: f64) -> String {
    const UNITS: [(f64, &str); 4] = [
        (365.25 * 86400.0, "years"),
        (86400.0, "days"),
        (3600.0, "h"),
        (60.0, "min"),
    ];
    let fitting = UNITS.into_iter().find(|(size, _)| seconds >= 2.0 * size);
    let (size, unit) = fitting.unwrap_or((1.0, "s"));
    format!("{} {unit}", rounded(seconds / size))
}

/// About three digits of a non-negative number.
pub fn rounded(number: f64) -> String {
    match number {
        ..1.0 => format!("{number:.2}"),
        1.0..100.0 => format!("{number:.1}"),
        100.0..1e7 => grouped(number.round() as u64),
        _ => format!("{number:.2e}"),
    }
}

/// The first few of `ranges` as `3, 7-9, …`.
pub fn ranges(ranges: impl IntoIterator<Item = std::ops::Range<u64>>) -> String {
    const SHOWN: usize = 12;
    let name = |range: std::ops::Range<u64>| match range.end - range.start {
        1 => range.start.to_string(),
        _ => format!("{}-{}", range.start, range.end - 1),
    };
    let mut names: Vec<_> = ranges.into_iter().take(SHOWN + 1).map(name).collect();
    if let Some(first_omitted) = names.get_mut(SHOWN) {
        *first_omitted = "…".into();
    }
    names.join(", ")
}

/// `(3, 4, 5)`.
pub fn tuple(values: impl IntoIterator<Item: ToString>) -> String {
    let values: Vec<_> = values.into_iter().map(|value| value.to_string()).collect();
    format!("({})", values.join(", "))
}

/// `(3, 4, 5)`, or in a sweep over parameters `(3, 4, 5) for k = 2`.
pub fn describe(solution: &Solution<'_>, question: &Question) -> String {
    let values = match question.is_rational() {
        true => tuple(as_fractions(&solution.values)),
        false => tuple(solution.values.iter()),
    };
    let number = solution.search_number();
    if let Some(table) = question.table() {
        let n = solution.values.clamped()[0];
        return format!("what is stored at {} = {n}", table.parameter.name);
    }
    match question.values().get(number) {
        Some(parameters) if parameters.is_empty() => values,
        Some(_) => format!("{values} for {}", question.describe_values(&[number])),
        None => format!("{values} for a search number {number}"),
    }
}

/// A long text without its middle, and with a mark that says so. It is cut between words.
pub fn shortened(text: &str) -> String {
    const KEPT: usize = 150;
    if text.len() <= 3 * KEPT {
        return text.into();
    }
    let start = (0..=KEPT).rev().find_map(|end| text.get(..end));
    let end = (text.len() - KEPT..).find_map(|start| text.get(start..));
    let (start, end) = (start.unwrap_or_default(), end.unwrap_or_default());
    let start = start.rsplit_once(' ').map_or(start, |(words, _)| words);
    let end = end.split_once(' ').map_or(end, |(_, words)| words);
    let omitted = text[start.len()..text.len() - end.len()].chars().count();
    format!(
        "{start} [… {} …] {end}",
        counted(omitted as u64, "more character")
    )
}
