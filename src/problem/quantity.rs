//! Numbers, ranges and sizes as people write them.

use bytesize::{ByteSize, MIB};
use num_traits::{Signed, ToPrimitive};
use serde::{Deserialize, Serialize};

use super::{MAX_BOUND, MAX_BOUND_DIGITS, Numeral};
use crate::equation::read_integer;
use crate::{Error, Result};

/// What replaces the bound for one variable.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub enum RangeSpec {
    /// Both ends are included, whatever the domain.
    Between(Numeral, Numeral),
    /// Whatever the other variables imply, within the domain.
    Any,
    /// Like `Any`, from this value on.
    From(Numeral),
    /// Like `Any`, up to this value.
    UpTo(Numeral),
}

/// No search that goes through the values of a variable gets this far. It is the limit on a parameter.
pub const MAX_SMALL_BOUND: i128 = 10i128.pow(18);

/// Reads `100_000`, `100,000`, `2.5e6`, `10^8` or `2^32-1`, exactly.
pub fn parse_integer(text: &str) -> Result<i128> {
    read_integer(text)?
        .to_i128()
        .ok_or_else(|| too_large(&format!("`{}`", text.trim())))
}

/// Reads a size such as `2GiB`, `1.5 GB` or `500M`, in bytes. A unit of one letter is binary,
/// as it is for Slurm and systemd.
pub fn parse_memory(text: &str) -> Result<u64> {
    let refuse = |cause: &str| {
        let message = format!("the memory `{text}` {cause}; write it like 512MiB or 2GiB");
        Err(Error::Usage(message))
    };
    let size = text.trim();
    let is_binary = size.ends_with(['k', 'm', 'g', 't', 'K', 'M', 'G', 'T']);
    match format!("{size}{}", if is_binary { "iB" } else { "" }).parse() {
        // What is too large saturates.
        Err(_) | Ok(ByteSize(u64::MAX)) => refuse("is not a size"),
        Ok(ByteSize(..MIB)) if !size.ends_with(char::is_alphabetic) => refuse("has no unit"),
        Ok(ByteSize(0)) => refuse("is zero"),
        Ok(ByteSize(bytes)) => Ok(bytes),
    }
}

pub fn too_large(what: &str) -> Error {
    Error::Usage(format!("{what} is too large; the limit is 10^18"))
}

pub fn parse_bound(text: &str) -> Result<Numeral> {
    match range_end(text)? {
        bound if bound.0.is_negative() => Err(Error::Usage(format!(
            "the bound `{text}` is negative, but it limits absolute values; drop the sign"
        ))),
        bound => Ok(bound),
    }
}

/// Reads `any`, `1..1000`, `1..`, `..5` or `[1, 1000]`. One number alone could be a bound or a value.
pub fn parse_range(text: &str) -> Result<RangeSpec> {
    let text = text.trim();
    if text.eq_ignore_ascii_case("any") {
        return Ok(RangeSpec::Any);
    }
    let bracketed = text
        .strip_prefix('[')
        .and_then(|rest| rest.strip_suffix(']'));
    let inner = bracketed.unwrap_or(text);
    let dotted = ["..=", "...", "..", "…"]
        .iter()
        .find_map(|dots| inner.split_once(dots));
    let listed = bracketed
        .filter(|list| list.matches(',').count() == 1)
        .and_then(|list| list.split_once(','));
    match dotted.or(listed) {
        Some((low, high)) if !low.trim().is_empty() && !high.trim().is_empty() => {
            range_between(low, high)
        }
        Some((low, _)) if dotted.is_some() && !low.trim().is_empty() => {
            range_end(low).map(RangeSpec::From)
        }
        Some((_, high)) if dotted.is_some() && !high.trim().is_empty() => {
            range_end(high).map(RangeSpec::UpTo)
        }
        _ => Err(Error::Usage(format!(
            "`{text}` is not a range; give both ends, as in 1..1000 or 7..7, one end as in 1.., or `any`"
        ))),
    }
}

pub fn range_between(low: &str, high: &str) -> Result<RangeSpec> {
    Ok(RangeSpec::Between(range_end(low)?, range_end(high)?))
}

pub fn range_end(text: &str) -> Result<Numeral> {
    let value = read_integer(text)?;
    match value.magnitude() <= MAX_BOUND.0.magnitude() {
        true => Ok(Numeral(value)),
        false => Err(Error::Usage(format!(
            "a bound or an end of a range is too large; the limit is 10^{MAX_BOUND_DIGITS}"
        ))),
    }
}

/// A bare number is refused: it means seconds to systemd and minutes to Slurm.
pub fn parse_time(text: &str) -> Result<std::time::Duration> {
    // To humantime a capital M is a month, which nobody who types `30M` means.
    humantime::parse_duration(&text.to_lowercase()).map_err(|_| {
        Error::Usage("expected a time with its unit, such as 90s, 30m, 1h30m or 7d".into())
    })
}
