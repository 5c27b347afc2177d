//! Reads a plan file in the encoding that an editor gave it.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

use crate::{Error, Result};

pub const MAX_PLAN_BYTES: usize = 1 << 20;

pub fn too_long() -> Error {
    Error::Usage("it is longer than the limit of 1 MiB; is this the right file?".into())
}

/// The text of the file. Bytes that are no text become U+FFFD, which is harmless in a comment.
pub fn read(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_PLAN_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| {
            Error::Usage(match error.kind() {
                ErrorKind::NotFound => "there is no such file".into(),
                ErrorKind::IsADirectory => "this is a directory; name the plan file".into(),
                _ => format!("cannot read it: {error}"),
            })
        })?;
    if bytes.len() > MAX_PLAN_BYTES {
        return Err(too_long());
    }
    // A plan starts with ASCII, so its zero bytes tell the encoding if no byte-order mark does.
    Ok(match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [_, 0, 0, 0, ..] => utf32(&bytes, u32::from_le_bytes),
        [0, 0, ..] => utf32(&bytes, u32::from_be_bytes),
        [0xff, 0xfe, ..] | [_, 0, ..] => utf16(&bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, ..] => utf16(&bytes, u16::from_be_bytes),
        _ => String::from_utf8_lossy(&bytes).into_owned(),
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let (whole, rest) = bytes.as_chunks();
    let units: Vec<u16> = whole.iter().copied().map(unit).collect();
    String::from_utf16_lossy(&units) + cut_off(rest)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let (whole, rest) = bytes.as_chunks();
    let character = |&bytes| char::from_u32(unit(bytes)).unwrap_or(char::REPLACEMENT_CHARACTER);
    whole.iter().map(character).collect::<String>() + cut_off(rest)
}

/// Half a character may be the last digit of the bound, so it must not vanish.
fn cut_off(rest: &[u8]) -> &'static str {
    if rest.is_empty() { "" } else { "\u{fffd}" }
}
