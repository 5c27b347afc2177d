//! A range that is a list, such as `2,5,6..8`. It is searched as its hull, with a condition.

use super::quantity::{RangeSpec, parse_range, range_end};
use super::texts::usage;
use crate::Result;

/// The range of the variable `name`, and the condition that it needs if it is a list. What reads as one range is one,
/// so `1,000..2,000` and `[1, 1000]` are no lists.
pub fn parse_range_or_list(name: &str, text: &str) -> Result<(RangeSpec, Option<String>)> {
    let text = text.trim();
    let braced = (text.strip_prefix('{')).and_then(|rest| rest.strip_suffix('}'));
    let list = match (parse_range(text), braced) {
        (_, Some(list)) => list,
        (Err(_), _) if text.contains(',') && !text.starts_with('[') => text,
        (range, _) => return Ok((range?, None)),
    };
    let stretch = |piece: &str| match piece.trim().as_bytes() {
        [] | [b'0', b'0'..=b'9', ..] => usage(format!(
            "`{text}` is not a range or a list; write 1..1000, or 2,5,6..8 without commas inside a number"
        )),
        _ if !piece.contains("..") => range_end(piece).map(|value| (value.clone(), value)),
        _ => match parse_range(piece)? {
            RangeSpec::Between(low, high) if low <= high => Ok((low, high)),
            _ => usage(format!(
                "`{}` in a list needs both ends, the lower one first, as in 2,5,6..8",
                piece.trim()
            )),
        },
    };
    let stretches = list.split(',').map(stretch).collect::<Result<Vec<_>>>()?;
    let hull = (stretches.iter().cloned()).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    let (low, high) = hull.expect("a list has a piece");
    let members = stretches.iter().map(|(low, high)| match low == high {
        true => low.0.to_string(),
        false => format!("{}..{}", low.0, high.0),
    });
    let condition = format!("{name} in {{{}}}", Vec::from_iter(members).join(", "));
    Ok((RangeSpec::Between(low, high), Some(condition)))
}
