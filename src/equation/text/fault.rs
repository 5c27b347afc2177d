//! A mistake at a known place in a text, and the message that points at it.

use crate::Error;
use crate::equation::limits::MAX_NESTING;

/// How much of the text is shown on either side of the spot.
const CONTEXT: usize = 36;

#[derive(Debug)]
pub struct TextFault {
    /// Counted in characters, from 0.
    pub at: usize,
    pub message: String,
}

pub type Parsed<T> = Result<T, TextFault>;

pub fn fault<T>(at: usize, message: impl Into<String>) -> Parsed<T> {
    Err(TextFault {
        at,
        message: message.into(),
    })
}

pub fn too_deep<T>(at: usize) -> Parsed<T> {
    let message = format!("brackets may be nested at most {MAX_NESTING} deep");
    fault(at, message)
}

/// Whether a terminal would obey it. The two ranges change the direction of writing.
pub fn is_control(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

impl TextFault {
    /// The message, then the text with a caret under the spot.
    pub fn into_error(self, what: &str, text: &str) -> Error {
        let start = self.at.saturating_sub(CONTEXT);
        let printable = |c: char| {
            if is_control(c) || c.is_whitespace() {
                ' '
            } else {
                c
            }
        };
        let mut rest = text.chars().skip(start).map(printable);
        let mut shown = String::from(if start > 0 { "..." } else { "" });
        shown.extend(rest.by_ref().take(self.at - start));
        let indent = " ".repeat(shown.chars().count());
        shown.extend(rest.by_ref().take(CONTEXT));
        if rest.next().is_some() {
            shown.push_str("...");
        }
        Error::Usage(format!(
            "cannot read the {what} at character {}: {}\n  {}\n  {indent}^",
            self.at + 1,
            self.message,
            shown.trim_end()
        ))
    }
}
