//! Reduces the many ways to write a formula (ASCII, Unicode, LaTeX) to one small alphabet.

use super::alphabet::{
    FACTORIAL, Gap, IN, NAME_SIGNS, NOT_IN, ROOT, THROUGH, closing_brace, condition_sign,
    ends_operand, is_letter, refusal, starts_with,
};
use super::fault::{Parsed, fault};
use super::functions::{module_length, with_greek_functions};
use super::latex::{self, Meaning, Reading, read_sign};
use crate::equation::limits::MAX_CHARACTERS;

const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";
const SUBSCRIPTS: &str = "₀₁₂₃₄₅₆₇₈₉";

#[derive(Debug, Clone, Copy)]
pub struct Token {
    /// A digit, a letter, one of `+-*/^=_.,;()[]{}`, or a constant of `alphabet`.
    pub sign: char,
    pub gap: Gap,
    /// Whether more was skipped before it than a plain space or the size of a bracket.
    pub is_padded: bool,
    /// The place in the text, in characters.
    pub at: usize,
    /// Of its spelling there; 0 if only pasted text may spell it so.
    pub length: usize,
}

impl Token {
    /// One that the text implies.
    pub fn implied(sign: char, at: usize) -> Token {
        Token {
            sign,
            gap: Gap::Space,
            is_padded: false,
            at,
            length: 0,
        }
    }
}

/// The tokens of `text`, without the wrapping and the punctuation of the sentence around it.
pub fn read(text: &str, names: &[String], is_condition: bool) -> Parsed<Vec<Token>> {
    let mut tokens = scan(text, names, is_condition, |_, _, _| Ok(None))?;
    unwrap(&mut tokens);
    Ok(tokens)
}

/// All tokens of `text`. `further` is asked first at each place, with the tokens so far.
pub fn scan(
    text: &str,
    names: &[String],
    is_condition: bool,
    further: impl Fn(&[char], usize, &[Token]) -> Parsed<Option<Reading>>,
) -> Parsed<Vec<Token>> {
    let chars: Vec<char> = text.chars().collect();
    if chars.len() > MAX_CHARACTERS {
        return fault(
            MAX_CHARACTERS,
            format!("the limit is {MAX_CHARACTERS} characters"),
        );
    }
    let mut tokens = Vec::new();
    let (mut at, mut gap, mut is_padded, mut spacers) = (0, Gap::None, false, 0);
    while at < chars.len() {
        let known = name_at(&chars, at, names)
            .or_else(|| in_context(&chars, at, &tokens, gap).filter(|_| is_condition));
        let ((meaning, length), is_further) = match known {
            Some(reading) => (reading, false),
            None => match further(&chars, at, &tokens)? {
                Some(reading) => (reading, true),
                None => (read_one(&chars, at, is_condition)?, false),
            },
        };
        match meaning {
            Meaning::Signs(signs) => {
                is_padded |= signs.is_empty();
                for sign in signs.chars() {
                    let length = if is_further { 0 } else { length };
                    tokens.push(Token {
                        sign,
                        gap,
                        is_padded,
                        at,
                        length,
                    });
                    (gap, is_padded, spacers) = (Gap::None, false, 0);
                }
            }
            Meaning::Space(width) => {
                let (skipped, rest) = chars[at..].split_at(length);
                spacers += usize::from(matches!(
                    skipped,
                    ['~' | '\u{a0}'] | ['\\', ' ' | ';' | ':']
                ));
                gap = gap.max(if spacers > 1 { Gap::Wide } else { width });
                is_padded |= skipped != [' '] && !shapes_a_bracket(skipped, rest);
            }
        }
        at += length;
    }
    Ok(with_greek_functions(tokens))
}

/// What depends on the tokens `before` it: the `!` of a factorial, the dots in a set, and the name of a module.
fn in_context(chars: &[char], at: usize, before: &[Token], gap: Gap) -> Option<Reading> {
    let sign = |back: usize| before.iter().nth_back(back).map_or(' ', |token| token.sign);
    let is_attached = gap == Gap::None && ends_operand(sign(0));
    match chars[at..] {
        ['!', '=', ..] | ['.', '.', '.', ..] => None,
        ['!', ..] if is_attached && [sign(1), sign(0)] != ['|', '|'] => {
            Some(read_sign(FACTORIAL, 1))
        }
        ['.', '.', ..] if before.iter().any(|token| matches!(token.sign, IN | NOT_IN)) => {
            Some(read_sign(THROUGH, 2))
        }
        _ if is_attached && is_letter(sign(0)) => None,
        _ => module_length(&chars[at..]).map(|length| (Meaning::Space(Gap::Space), length)),
    }
}

/// As in `\left(`, `\Bigl[` and `\mathbf{`.
fn shapes_a_bracket(skipped: &[char], rest: &[char]) -> bool {
    let command = String::from_iter(skipped).to_lowercase();
    match rest {
        ['{', ..] => command.starts_with("\\math"),
        ['(' | '[' | '|', ..] | ['\\', '{', ..] => {
            command == "\\left" || command.starts_with("\\big")
        }
        _ => false,
    }
}

/// The longest of the names that stands at `at` as a whole word, as its sign.
fn name_at(chars: &[char], at: usize, names: &[String]) -> Option<Reading> {
    let is_whole = |name: &String| {
        let (before, after) = (chars[..at].last(), chars.get(at + name.chars().count()));
        starts_with(&chars[at..], name)
            && !before.is_some_and(|&c| c.is_alphabetic() || c == '_' || c == '\\')
            && !after.is_some_and(|&c| c.is_alphabetic() || c.is_ascii_digit() || c == '_')
    };
    let (name, sign) = names
        .iter()
        .zip(NAME_SIGNS)
        .filter(|(name, _)| is_whole(name))
        .max_by_key(|(name, _)| name.len())?;
    Some(read_sign(sign, name.chars().count()))
}

fn read_one(chars: &[char], at: usize, is_condition: bool) -> Parsed<Reading> {
    let signs = |signs: &str, length| Ok(read_sign(signs, length));
    let space = |gap, length| Ok((Meaning::Space(gap), length));
    if is_condition {
        if let Some((sign, length)) = condition_sign(chars, at) {
            return Ok(read_sign(sign, length));
        }
        // The backslash of \gcd, \min and \max, and the \text around a word, mean nothing.
        let follows = |word: &str| starts_with(&chars[at..], word);
        if ["\\gcd", "\\min", "\\max"].into_iter().any(follows) {
            return space(Gap::Space, 1);
        }
        if follows("\\text{")
            && let Some(end) = chars[at..].iter().position(|&c| c == '}')
        {
            let mut word = chars[at + 6..at + end].to_vec();
            word.retain(|c| !c.is_whitespace());
            if let Some((sign, _)) = word.first().and_then(|_| condition_sign(&word, 0)) {
                return Ok(read_sign(sign, end + 1));
            }
        }
    }
    for (digits, mark) in [(SUPERSCRIPTS, '^'), (SUBSCRIPTS, '_')] {
        let digit = |&c: &char| char::from_digit(digits.chars().position(|d| d == c)? as u32, 10);
        let run: String = chars[at..].iter().map_while(digit).collect();
        if !run.is_empty() {
            return signs(&format!("{mark}{{{run}}}"), run.len());
        }
    }
    match chars[at..] {
        ['\\', ..] => latex::command(chars, at),
        ['ⁿ', ..] => signs("^{n}", 1),
        ['*', '*', ..] => signs("^", 2),
        ['=', '=', ..] => signs("=", 2),
        ['{', ',', '}', ..] => space(Gap::Thin, 3),
        ['{', '}', ..] => space(Gap::Space, 2),
        [' ' | '\u{a0}', ' ' | '\u{a0}', ..] => space(Gap::Wide, 1),
        ['/', '/', ..] => fault(
            at,
            "`//` rounds, so it is no polynomial; write `/` to divide exactly",
        ),
        ['+', '-', ..] | ['+', '/', '-', ..] => fault(
            at,
            "`+-` may mean ±; write one sign, or a letter s for it with `--for s=-1,1`",
        ),
        ['\'' | '’', '0'..='9', ..] if at > 0 && chars[at - 1].is_ascii_digit() => {
            space(Gap::Thin, 1)
        }
        ['.', '.', ..] => fault(at, refusal('…')),
        _ => match chars[at] {
            '\u{2009}' | '\u{202f}' => space(Gap::Thin, 1),
            '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{2061}' | '\u{feff}' => {
                signs("", 1)
            }
            ' ' | '\u{a0}' | '\u{2005}' | '\u{2006}' | '\u{200a}' | '\u{205f}' | '~'
            | '\u{2062}' => space(Gap::Space, 1),
            '$' | '&' | '`' => space(Gap::Wide, 1),
            '\n' | '\r' | '\u{2028}' | '\u{2029}' => space(Gap::Line, 1),
            c if c.is_whitespace() => space(Gap::Wide, 1),
            _ if is_enclosing_quote(chars, at) => signs("", 1),
            c => match plain_form(c) {
                Some(sign) => Ok(read_sign(sign, 1)),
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
        _ if NAME_SIGNS.contains(&c) => None,
        _ if c.is_ascii_digit() || is_letter(c) || "+-*/^=_.,;()[]{}".contains(c) => Some(c),
        '−' | '‐' | '‑' | '‒' | '–' | '—' | '﹣' => Some('-'),
        '·' | '⋅' | '∙' | '•' | '×' | '∗' | '✕' | '⨯' => Some('*'),
        '÷' | '∕' | '⁄' => Some('/'),
        'ˆ' => Some('^'),
        ROOT => Some(ROOT),
        'ϕ' => Some('φ'),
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

/// Drops closing punctuation, and braces around everything as in `{\displaystyle x = y.}`.
pub fn unwrap(tokens: &mut Vec<Token>) {
    let drop_punctuation = |tokens: &mut Vec<Token>| {
        tokens.pop_if(|last| matches!(last.sign, '.' | ',' | ';'));
    };
    drop_punctuation(tokens);
    let closing = closing_brace(tokens.iter().map(|token| token.sign));
    let wrapped = closing.is_some_and(|at| at > 0 && at + 1 == tokens.len());
    if wrapped && tokens.iter().any(|token| token.sign == '=') {
        tokens.pop();
        tokens.remove(0);
        drop_punctuation(tokens);
    }
}
