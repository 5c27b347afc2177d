//! Text into HTML. Whatever comes from a plan or a checkpoint passes through here.

use std::fmt::Display;

pub fn escape(text: &str) -> String {
    let mut html = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => html.push_str("&amp;"),
            '<' => html.push_str("&lt;"),
            '>' => html.push_str("&gt;"),
            '"' => html.push_str("&quot;"),
            '\'' => html.push_str("&#39;"),
            _ => html.push(character),
        }
    }
    html
}

/// Escapes a sentence, and sets its powers and inequalities as in print.
pub fn prose(text: &str) -> String {
    let html = escape(&text.replace("<=", "≤").replace(">=", "≥"));
    let mut pieces = html.split('^');
    let mut raised = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let rest = piece.trim_start_matches(|c: char| c.is_ascii_digit());
        raised += &match &piece[..piece.len() - rest.len()] {
            "" => format!("^{rest}"),
            exponent => format!("<sup>{exponent}</sup>{rest}"),
        };
    }
    raised
}

/// Like `prose`, for text in which every `-` is a minus and every `*` a product.
pub fn formula(text: &str) -> String {
    prose(&text.replace('-', "−").replace('*', "·"))
}

pub fn section(title: &'static str, body: &str) -> String {
    format!("<section>\n<h2>{title}</h2>\n{body}</section>\n")
}

/// A remark in small type; `html` is markup already.
pub fn note(html: impl Display) -> String {
    format!("<p class=\"note\">{html}</p>\n")
}

/// Each label with its text, which is set as `prose`.
pub fn facts(class: &'static str, rows: &[(&'static str, String)]) -> String {
    let mut html = format!("<dl class=\"{class}\">\n");
    for (label, text) in rows {
        html += &format!("<div><dt>{label}</dt><dd>{}</dd></div>\n", prose(text));
    }
    html + "</dl>\n"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn powers_and_signs_are_typeset() {
        assert_eq!(formula("2*x^10 - y^n <= z^"), "2·x<sup>10</sup> − y^n ≤ z^");
    }

    #[test]
    fn markup_in_text_stays_text() {
        let text = "<b a=\"1\" c='2'>&amp;^<i>";
        let escaped = "&lt;b a=&quot;1&quot; c=&#39;2&#39;&gt;&amp;amp;^&lt;i&gt;";
        for set in [escape, prose, formula] {
            assert_eq!(set(text), escaped);
        }
    }
}
