//! What each LaTeX command means in a formula.

use super::alphabet::{
    BINOMIAL, CHOOSE, FRACTION, Gap, OVER, ROOT, closing_brace, letters, refusal,
};
use super::fault::{Parsed, fault};

/// What some text stands for.
pub enum Meaning {
    Signs(String),
    Space(Gap),
}

/// With the number of characters that it takes.
pub type Reading = (Meaning, usize);

pub fn read_sign(sign: impl Into<String>, length: usize) -> Reading {
    (Meaning::Signs(sign.into()), length)
}

/// Commands that change only the looks.
const LAYOUT: &str = "left right big Big bigg Bigg bigl bigr Bigl Bigr biggl biggr Biggl Biggr \
    displaystyle textstyle scriptstyle space boxed \
    small normalsize large Large LARGE huge Huge mathrm mathit mathbf boldsymbol operatorname rm it bf";

/// Commands that leave a wide gap, or stand at the end of an equation.
const WIDE: &str = "quad qquad enspace nonumber notag begin end tag label hspace";

/// Commands whose argument is no part of the formula.
const ANNOTATIONS: &str = "begin end tag label hspace color textcolor";

/// Without pi, which is no integer.
const LETTERS: &str = "αalpha βbeta γgamma δdelta εepsilon εvarepsilon ζzeta ηeta θtheta ιiota \
    κkappa λlambda μmu νnu ξxi ρrho σsigma τtau υupsilon φphi φvarphi χchi ψpsi ωomega \
    ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΦPhi ΨPsi ΩOmega lell";

/// The letter that a name such as `alpha` stands for.
pub fn letter_named(name: &str) -> Option<char> {
    LETTERS.split(' ').find_map(|entry| {
        let mut chars = entry.chars();
        chars.next().filter(|_| chars.as_str() == name)
    })
}

/// The command whose backslash is at `at`, and its length in characters.
pub fn command(chars: &[char], at: usize) -> Parsed<Reading> {
    let rest = &chars[at + 1..];
    let name = letters(rest);
    if name.is_empty() {
        return one_character_command(rest, at);
    }
    let length = 1 + name.len();
    let listed = |list: &str| list.split(' ').any(|entry| entry == name);
    let gap = if listed(WIDE) { Gap::Wide } else { Gap::Space };
    if listed(ANNOTATIONS) {
        return match argument_length(&chars[at + length..]) {
            Some(argument) => Ok((Meaning::Space(gap), length + argument)),
            None => fault(at, format!("`\\{name}` needs an argument in braces")),
        };
    }
    if listed(LAYOUT) || listed(WIDE) {
        return Ok((Meaning::Space(gap), length));
    }
    let sign = match name.as_str() {
        "frac" | "dfrac" | "tfrac" | "cfrac" => FRACTION,
        "binom" | "dbinom" | "tbinom" => BINOMIAL,
        "sqrt" => ROOT,
        "over" => OVER,
        "choose" => CHOOSE,
        "cdot" | "times" | "ast" => '*',
        "div" => '/',
        "lbrace" | "lparen" => '(',
        "rbrace" | "rparen" => ')',
        "lbrack" => '[',
        "rbrack" => ']',
        _ => match letter_named(&name) {
            Some(letter) => letter,
            None => return fault(at, unknown(&name)),
        },
    };
    Ok(read_sign(sign, length))
}

fn one_character_command(rest: &[char], at: usize) -> Parsed<Reading> {
    let meaning = match rest {
        [',', ..] => Meaning::Space(Gap::Thin),
        ['{', ..] => Meaning::Signs("(".into()),
        ['}', ..] => Meaning::Signs(")".into()),
        // A doubled backslash before a name may be a line break or an escaped command.
        ['\\', next, ..] if next.is_ascii_alphabetic() => {
            return fault(
                at,
                "write a command with one backslash, or leave out the line break",
            );
        }
        ['\\', ..] => Meaning::Space(Gap::Line),
        [' ' | ';' | ':' | '!' | '>', ..] => Meaning::Space(Gap::Space),
        [c, ..] if c.is_whitespace() || "()[]".contains(*c) => Meaning::Space(Gap::Wide),
        _ => return fault(at, "this backslash starts no LaTeX command; remove it"),
    };
    Ok((meaning, 2))
}

/// The length of `{...}`, `*{...}` or a single digit at the start of `chars`.
pub fn argument_length(chars: &[char]) -> Option<usize> {
    let start = chars.iter().position(|&c| c != ' ' && c != '*')?;
    if chars[start].is_ascii_digit() {
        return Some(start + 1);
    }
    let end = closing_brace(chars[start..].iter().copied())?;
    (end > 0).then_some(start + end + 1)
}

fn unknown(name: &str) -> String {
    match name {
        "pm" | "mp" => refusal('±'),
        "dots" | "cdots" | "ldots" | "sum" | "prod" => refusal('…'),
        "in" | "mathbb" | "Bbb" => refusal('∈'),
        _ => format!("`\\{name}` is no part of a polynomial equation; remove it or write it out"),
    }
}
