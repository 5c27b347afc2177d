//! Reduces the many ways to write a formula (ASCII, Unicode, LaTeX) to one small alphabet.

use super::fault::{Parsed, fault};
use super::latex::{self, Command};

// Symbols that have no ASCII form. `plain_form` lets none of them through from the text.
pub const FRACTION: char = '\u{e000}';
pub const BINOMIAL: char = '\u{e001}';
pub const OVER: char = '\u{e002}';
pub const CHOOSE: char = '\u{e003}';
pub const END: char = '\u{e004}';

const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";
const SUBSCRIPTS: &str = "₀₁₂₃₄₅₆₇₈₉";

/// What stands between a symbol and the one before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gap {
    None,
    /// The narrow space that groups the digits of a long number.
    Thin,
    Wide,
}

#[derive(Debug, Clone, Copy)]
pub struct Symbol {
    /// A digit, a letter, one of `+-*/^=_.,;()[]{}`, or a constant above.
    pub sign: char,
    pub gap: Gap,
    /// The place in the text, in characters.
    pub at: usize,
}

pub fn is_letter(c: char) -> bool {
    c.is_ascii_alphabetic()
        || matches!(c, 'α'..='ο' | 'ρ'..='ω' | 'Γ' | 'Δ' | 'Θ' | 'Λ' | 'Ξ' | 'Φ' | 'Ψ' | 'Ω')
}

/// The symbols of `text`, without the wrapping and the punctuation of the sentence around it.
/// The last one is `END`.
pub fn read(text: &str) -> Parsed<Vec<Symbol>> {
    let chars: Vec<char> = text.chars().collect();
    let mut symbols = Vec::new();
    let (mut at, mut gap) = (0, Gap::None);
    while at < chars.len() {
        let (signs, length) = match read_one(&chars, at)? {
            (Command::Signs(signs), length) => (signs, length),
            (Command::Space(width), length) => {
                gap = gap.max(width);
                (String::new(), length)
            }
        };
        for sign in signs.chars() {
            symbols.push(Symbol {
                sign,
                gap: std::mem::replace(&mut gap, Gap::None),
                at,
            });
        }
        at += length;
    }
    unwrap(&mut symbols);
    let at = text.trim_end().chars().count();
    symbols.push(Symbol {
        sign: END,
        gap: Gap::Wide,
        at,
    });
    Ok(symbols)
}

/// What the text at `at` stands for, and how many characters that takes.
fn read_one(chars: &[char], at: usize) -> Parsed<(Command, usize)> {
    let signs = |signs: &str, length| Ok((Command::Signs(signs.into()), length));
    for (digits, mark) in [(SUPERSCRIPTS, '^'), (SUBSCRIPTS, '_')] {
        let digit = |c: &char| {
            digits
                .chars()
                .zip('0'..='9')
                .find(|(d, _)| d == c)
                .map(|d| d.1)
        };
        let run: String = chars[at..].iter().map_while(digit).collect();
        if !run.is_empty() {
            return signs(&format!("{mark}{{{run}}}"), run.len());
        }
    }
    match chars[at..] {
        ['\\', ..] => latex::command(chars, at),
        ['*', '*', ..] => signs("^", 2),
        ['=', '=', ..] => signs("=", 2),
        ['{', ',', '}', ..] => Ok((Command::Space(Gap::Thin), 3)),
        ['{', '}', ..] => Ok((Command::Space(Gap::Wide), 2)),
        ['/', '/', ..] => fault(
            at,
            "`//` rounds, so it is no polynomial; write `/` to divide exactly",
        ),
        ['+', '-', ..] | ['+', '/', '-', ..] => fault(at, "`+-` may mean ±; write one sign"),
        ['\'' | '’', '0'..='9', ..] if at > 0 && chars[at - 1].is_ascii_digit() => {
            Ok((Command::Space(Gap::Thin), 1))
        }
        ['.', '.', ..] => fault(at, refusal('…')),
        _ => match chars[at] {
            '\u{2009}' | '\u{202f}' => Ok((Command::Space(Gap::Thin), 1)),
            '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{2061}' | '\u{feff}' => {
                signs("", 1)
            }
            '$' | '&' | '~' | '`' | '\u{2062}' => Ok((Command::Space(Gap::Wide), 1)),
            c if c.is_whitespace() => Ok((Command::Space(Gap::Wide), 1)),
            _ if is_enclosing_quote(chars, at) => signs("", 1),
            c => match plain_form(c) {
                Some(sign) => Ok((Command::Signs(sign.into()), 1)),
                None => fault(at, refusal(c)),
            },
        },
    }
}

/// Quotes that a shell has left around the whole text.
fn is_enclosing_quote(chars: &[char], at: usize) -> bool {
    let last = chars.len() - 1;
    (at == 0 || at == last) && [0, last].iter().all(|&end| "\"'“”‘’".contains(chars[end]))
}

fn plain_form(c: char) -> Option<char> {
    let nth = |first: char, offset: u32| char::from_u32(first as u32 + offset);
    let offset = |first: char| c as u32 - first as u32;
    match c {
        _ if c.is_ascii_digit() || is_letter(c) || "+-*/^=_.,;()[]{}".contains(c) => Some(c),
        '−' | '‐' | '‑' | '‒' | '–' | '—' | '﹣' => Some('-'),
        '·' | '⋅' | '∙' | '•' | '×' | '∗' | '✕' | '⨯' => Some('*'),
        '÷' | '∕' | '⁄' => Some('/'),
        'ˆ' => Some('^'),
        'ℎ' => Some('h'),
        'ℓ' => Some('l'),
        'µ' => Some('μ'),
        // Full-width ASCII, then the bold and italic alphabets that PDFs use for formulas.
        '！'..='～' => nth('!', offset('！')).and_then(plain_form),
        '𝐀'..='𝚣' => match offset('𝐀') % 52 {
            upper @ 0..26 => nth('A', upper),
            lower => nth('a', lower - 26),
        },
        '𝛼'..='𝜔' => nth('α', offset('𝛼')).and_then(plain_form),
        '𝟎'..='𝟿' => nth('0', offset('𝟎') % 10),
        _ => None,
    }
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

/// Drops closing punctuation, and braces around everything as in `{\displaystyle x = y.}`.
fn unwrap(symbols: &mut Vec<Symbol>) {
    let drop_punctuation = |symbols: &mut Vec<Symbol>| {
        symbols.pop_if(|last| matches!(last.sign, '.' | ',' | ';'));
    };
    drop_punctuation(symbols);
    let mut depth = 0;
    let closing = symbols.iter().position(|symbol| {
        depth += i32::from(symbol.sign == '{') - i32::from(symbol.sign == '}');
        depth <= 0
    });
    let wrapped = closing.is_some_and(|at| at > 0 && at + 1 == symbols.len());
    if wrapped && symbols.iter().any(|symbol| symbol.sign == '=') {
        symbols.pop();
        symbols.remove(0);
        drop_punctuation(symbols);
    }
}
