//! The small alphabet that all spellings of a formula are reduced to, and why other signs are refused.

// Tokens that have no ASCII form. `plain_form` lets none of them through from the text.
pub const FRACTION: char = '\u{e000}';
pub const BINOMIAL: char = '\u{e001}';
pub const OVER: char = '\u{e002}';
pub const CHOOSE: char = '\u{e003}';
pub const END: char = '\u{e004}';
pub const FACTORIAL: char = '\u{e006}';
pub const ROOT: char = '√';
// These, and `<`, `>`, `|` and `%`, occur only in conditions.
pub const AT_MOST: char = '≤';
pub const AT_LEAST: char = '≥';
pub const UNEQUAL: char = '≠';
pub const CONGRUENT: char = '≡';
pub const AND: char = '∧';
pub const OR: char = '∨';
pub const NOT: char = '¬';
pub const MODULO: char = '\u{e005}';
pub const IN: char = '∈';
pub const NOT_IN: char = '∉';
/// The `..` of `x in {2, 6..8}`.
pub const THROUGH: char = '‥';
pub const RELATIONS: [char; 9] = [
    '=', '<', '>', AT_MOST, AT_LEAST, UNEQUAL, CONGRUENT, IN, NOT_IN,
];

/// They are read only before a set in braces.
const MEMBERSHIPS: [(&str, char); 7] = [
    ("in", IN),
    ("\\in", IN),
    ("∈", IN),
    ("not in", NOT_IN),
    ("\\notin", NOT_IN),
    ("\\not\\in", NOT_IN),
    ("∉", NOT_IN),
];

/// The other spellings of the signs of conditions. Where one begins another, the longer comes first.
const CONDITION_SIGNS: &[(&str, char)] = &[
    ("<=", AT_MOST),
    ("=<", AT_MOST),
    ("≦", AT_MOST),
    ("⩽", AT_MOST),
    ("\\le", AT_MOST),
    ("\\leq", AT_MOST),
    ("\\leqslant", AT_MOST),
    (">=", AT_LEAST),
    ("≧", AT_LEAST),
    ("⩾", AT_LEAST),
    ("\\ge", AT_LEAST),
    ("\\geq", AT_LEAST),
    ("\\geqslant", AT_LEAST),
    ("!=", UNEQUAL),
    ("<>", UNEQUAL),
    ("≢", UNEQUAL),
    ("\\ne", UNEQUAL),
    ("\\neq", UNEQUAL),
    ("\\not\\equiv", UNEQUAL),
    ("\\lt", '<'),
    ("\\gt", '>'),
    ("\\equiv", CONGRUENT),
    ("&&", AND),
    ("&", AND),
    ("and", AND),
    ("\\land", AND),
    ("\\wedge", AND),
    ("or", OR),
    ("\\lor", OR),
    ("\\vee", OR),
    ("!", NOT),
    ("not", NOT),
    ("\\lnot", NOT),
    ("\\neg", NOT),
    ("mod", MODULO),
    ("\\mod", MODULO),
    ("\\bmod", MODULO),
    ("\\pmod", MODULO),
    ("\\%", '%'),
    ("∣", '|'),
    ("\\mid", '|'),
    ("\\vert", '|'),
    ("\\lvert", '|'),
    ("\\rvert", '|'),
];

/// The sign of a condition that stands at `at`, and its length. A word must stand alone.
pub fn condition_sign(chars: &[char], at: usize) -> Option<(char, usize)> {
    let has_set = |(spelling, _): &&(&str, char)| {
        let rest = chars
            .get(at + spelling.chars().count()..)
            .unwrap_or_default();
        let rest = &rest[rest.iter().take(2).take_while(|&&c| c == ' ').count()..];
        ["{", "\\{", "\\left\\{", "\\lbrace"]
            .iter()
            .any(|brace| starts_with(rest, brace))
    };
    let mut signs = MEMBERSHIPS.iter().filter(has_set).chain(CONDITION_SIGNS);
    let spelt = signs.find_map(|&(spelling, sign)| {
        let length = spelling.chars().count();
        let is_letter_at = |place: usize| chars.get(place).is_some_and(char::is_ascii_alphabetic);
        let is_inside_word = at > 0 && is_letter_at(at - 1) && is_letter_at(at)
            || is_letter_at(at + length - 1) && is_letter_at(at + length);
        (starts_like(&chars[at..], spelling) && !is_inside_word).then_some((sign, length))
    });
    spelt.or_else(|| "<>|%≤≥≠≡∧∨¬".contains(chars[at]).then_some((chars[at], 1)))
}

/// What stands between a token and the one before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gap {
    None,
    /// The narrow space that groups the digits of a long number.
    Thin,
    /// One space, as in the product `x y`.
    Space,
    /// A tab, several spaces, a dollar sign, a tag: it may part two statements, and never multiplies.
    Wide,
    Line,
}

/// The signs that stand for the names which a plan declares, in their order. Each counts as a letter.
pub const NAME_SIGNS: std::ops::RangeInclusive<char> = '\u{e100}'..='\u{e1ff}';

pub fn is_letter(c: char) -> bool {
    c.is_ascii_alphabetic()
        || NAME_SIGNS.contains(&c)
        || matches!(c, 'α'..='ο' | 'ρ'..='ω' | 'Γ' | 'Δ' | 'Θ' | 'Λ' | 'Ξ' | 'Φ' | 'Ψ' | 'Ω')
}

/// The Latin letters at the start of `chars`.
pub fn letters(chars: &[char]) -> String {
    String::from_iter(chars.iter().take_while(|c| c.is_ascii_alphabetic()))
}

pub fn starts_with(chars: &[char], text: &str) -> bool {
    (text.chars().enumerate()).all(|(place, c)| chars.get(place) == Some(&c))
}

/// The same in any case; `text` is in lower case.
pub fn starts_like(chars: &[char], text: &str) -> bool {
    let lower = chars.iter().map(char::to_ascii_lowercase);
    lower.take(text.chars().count()).eq(text.chars())
}

/// The place of the brace that closes the first sign; 0 if that opens none.
pub fn closing_brace(mut signs: impl Iterator<Item = char>) -> Option<usize> {
    let mut depth = 0;
    signs.position(|sign| {
        depth += i32::from(sign == '{') - i32::from(sign == '}');
        depth <= 0
    })
}

pub fn starts_operand(sign: char) -> bool {
    is_letter(sign)
        || sign.is_ascii_digit()
        || matches!(
            sign,
            '(' | '[' | '{' | '|' | FRACTION | BINOMIAL | ROOT | NOT
        )
}

pub fn ends_operand(sign: char) -> bool {
    is_letter(sign) || matches!(sign, '0'..='9' | ')' | ']' | '}' | '|' | FACTORIAL)
}

pub const WIDE_GAP: &str = "this gap does not multiply; write `*` for a product, \
    or `;` between two whole statements";

pub const WHOLE_EXPONENT: &str = "an exponent must be a whole number, 0 or more";

pub fn refusal(c: char) -> String {
    match c {
        '±' | '∓' => format!(
            "`{c}` stands for two cases; write a letter for the sign, as in x^2 - 2y^2 = s, and give `--for s=-1,1`"
        ),
        '∈' | 'ℤ' | 'ℕ' => {
            "the variables are integers already; leave this out, and give signs with `--domain` or as x > 0, or values as x in {2, 5, 6..8}".into()
        }
        '…' | '⋯' => "dots leave terms out; write every term".into(),
        '!' => "a factorial cannot stand here; write the number out".into(),
        'π' => "π is no integer; a variable needs another letter".into(),
        '√' | '∛' => "only square roots are read, as in sqrt(x); raise both sides to a power".into(),
        '\'' | '′' | '’' => "a variable takes an index, not a prime; write x1 for x'".into(),
        '⁻' | '⁺' => WHOLE_EXPONENT.into(),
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
