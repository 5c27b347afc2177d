//! The small alphabet that all spellings of a formula are reduced to, and why other signs are refused.

// Symbols that have no ASCII form. `plain_form` lets none of them through from the text.
pub const FRACTION: char = '\u{e000}';
pub const BINOMIAL: char = '\u{e001}';
pub const OVER: char = '\u{e002}';
pub const CHOOSE: char = '\u{e003}';
pub const END: char = '\u{e004}';

/// What stands between a symbol and the one before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gap {
    None,
    /// The narrow space that groups the digits of a long number.
    Thin,
    Wide,
}

pub fn is_letter(c: char) -> bool {
    c.is_ascii_alphabetic()
        || matches!(c, 'α'..='ο' | 'ρ'..='ω' | 'Γ' | 'Δ' | 'Θ' | 'Λ' | 'Ξ' | 'Φ' | 'Ψ' | 'Ω')
}

pub fn refusal(c: char) -> String {
    match c {
        '<' | '>' | '≤' | '≥' | '≠' => {
            "only an equation can be searched; set limits with a bound, a domain or ranges".into()
        }
        '±' | '∓' => format!("`{c}` stands for two equations; search each on its own"),
        '…' | '⋯' => "dots leave terms out; write every term".into(),
        '≡' | '%' => {
            "a congruence is no equation; write a = b + m*k with a new variable k".into()
        }
        '!' => "neither a factorial nor `!=` makes a polynomial equation".into(),
        '|' => "neither an absolute value nor divisibility makes a polynomial equation".into(),
        'π' => "π is no integer; a variable needs another letter".into(),
        '√' | '∛' => "a root is no polynomial; raise both sides to a power".into(),
        '\'' | '′' | '’' => "a variable takes an index, not a prime; write x1 for x'".into(),
        '⁻' | '⁺' | 'ⁿ' => "an exponent must be a whole number, 0 or more".into(),
        _ if c.is_alphabetic() => format!(
            "`{c}` (U+{:04X}) cannot be a variable; use a Latin or a small Greek letter",
            c as u32
        ),
        _ => format!(
            "`{}` (U+{:04X}) has no meaning here; remove it",
            c.escape_debug(),
            c as u32
        ),
    }
}
