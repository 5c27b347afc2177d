//! What pasted text has besides formulas: words, the signs of other systems, and LaTeX's environments.
//! Each is read or refused. None becomes a product of variables.

use super::alphabet::{
    AND, AT_LEAST, AT_MOST, Gap, OR, RELATIONS, UNEQUAL, condition_sign, ends_operand, letters,
    refusal, starts_like, starts_operand, starts_with,
};
use super::atoms::not_a_product;
use super::fault::{Parsed, fault, is_control};
use super::functions::{false_friend, function_named};
use super::latex::{Meaning, Reading, argument_length, read_sign};
use super::logic::predicate_named;
use super::tokens::{Token, scan};

const MAGMA: [(&str, char); 6] = [
    ("eq", '='),
    ("ne", UNEQUAL),
    ("lt", '<'),
    ("le", AT_MOST),
    ("gt", '>'),
    ("ge", AT_LEAST),
];
/// Each parts two statements, as a comma does.
const LINKS: [&str; 6] = ["where", "with", "such that", "subject to", "s.t.", "given"];
const TEXT_COMMANDS: [&str; 5] = ["\\text", "\\textrm", "\\textit", "\\textbf", "\\mbox"];
/// Environments whose second argument describes their columns.
const TABLES: [&str; 5] = ["array", "subarray", "tabular", "alignat", "alignedat"];

pub const CONDITION_FUNCTIONS: &str = "abs gcd min max";
const POLYNOMIAL_FUNCTIONS: &str = "binomial binom comb choose pow";
const COMMANDS: &str = "solve isolve msolve nsolve reduce findinstance diophantine";
/// Words that [`is_word`] would not know by their letters alone.
const FOREIGN: &str = "eq ne lt le gt ge neq leq geq cmpeq cmpne div rem quo xor iff amp let set put \
    but all any are not nor due sub mul add sgn tau phi fib lucas such thus plus minus implies";
/// Words only if a space and an operand follow: `by` is a product in `ax + by = c`.
const SHORT: &str = "an as at be by do it no of on so st to we";

pub fn is_listed(list: &str, word: &str) -> bool {
    list.split(' ')
        .any(|entry| entry.eq_ignore_ascii_case(word))
}

/// The tokens of a text that a user has typed. Among equations `&` marks a column; elsewhere it is `and`.
pub fn read(text: &str, names: &[String], has_equations: bool) -> Parsed<Vec<Token>> {
    refuse_controls(text)?;
    let is_latex = is_latex(text, names);
    // With an environment the backslashes are not doubled, so `\\xy` is a line break.
    let has_lines = text.contains("\\begin") && !text.contains("\\\\begin");
    let tokens = scan(text, names, true, |chars, at, before| {
        let space = |gap, length| Ok(Some((Meaning::Space(gap), length)));
        let previous = before.last().map(|token| token.sign);
        let rest = &chars[at..];
        match *rest {
            ['&', '&', '=', ..] => space(Gap::Wide, 2),
            ['&', '&', ..] => Ok(Some(read_sign(AND, 2))),
            ['&', ..] if has_equations => space(Gap::Wide, 1),
            ['\\', '&', ..] => Ok(Some(read_sign(AND, 2))),
            ['/', '\\', ..] if is_wedge(rest) => Ok(Some(read_sign(AND, 2))),
            ['\\', '/', ..] => Ok(Some(read_sign(OR, 2))),
            ['\\', '\\', '[', ..] if leading_length(&rest[2..]) > 0 => {
                space(Gap::Line, 2 + leading_length(&rest[2..]))
            }
            ['\\', '\\', ..] if has_lines || letters(&rest[2..]).len() == 1 => space(Gap::Line, 2),
            ['\\', ..] => command(chars, at, previous),
            ['~', ..] if !is_latex && may_negate(&rest[1..]) => fault(
                at,
                "`~` may mean `not` or a space; write `not` or `!=`, or remove it",
            ),
            _ if at > 0 && chars[at - 1].is_ascii_alphabetic() => Ok(None),
            _ => Ok(link(rest)
                .or_else(|| magma(chars, at).filter(|_| previous.is_some_and(ends_operand)))),
        }
    })?;
    refuse_words(&tokens)?;
    Ok(without_system_brace(tokens, text))
}

/// They would reach the terminal in a claim, even from inside a tag.
pub fn refuse_controls(text: &str) -> Parsed<()> {
    let mut chars = text.chars().enumerate();
    let control = chars.find(|&(_, c)| is_control(c) && !c.is_whitespace());
    control.map_or(Ok(()), |(at, c)| fault(at, refusal(c)))
}

pub fn is_latex(text: &str, names: &[String]) -> bool {
    let marked = names.iter().filter(|name| name.contains(['\\', '$']));
    let rest = marked.fold(text.replace("/\\ ", ""), |rest, name| {
        rest.replace(name, "")
    });
    rest.contains(['\\', '$'])
}

/// Tells `/\` for `and` from the division in `x/\alpha` and `x/\,y`.
fn is_wedge(chars: &[char]) -> bool {
    letters(&chars[2..]).len() < 2 && !chars.get(2).is_some_and(|&c| "{,;:!".contains(c))
}

/// What follows `~` in MATLAB's `x ~= y`, and in SymPy's `~(x > y)` and `~Eq(x, y)`.
fn may_negate(after: &[char]) -> bool {
    let after = &after[after.iter().take_while(|&&c| c == ' ').count()..];
    matches!(after, ['(' | '=', ..]) && !starts_like(after, "=~") || letters(after).len() > 1
}

/// Of the `[2pt]` that may follow a line break; 0 if there is none.
fn leading_length(chars: &[char]) -> usize {
    let digits = chars[1..]
        .iter()
        .take_while(|&&c| c.is_ascii_digit() || ".- ".contains(c))
        .count();
    let has_unit = |unit: &&str| starts_like(&chars[1 + digits..], unit);
    if digits > 0 && ["pt]", "mm]", "cm]", "em]", "ex]"].iter().any(has_unit) {
        digits + 4
    } else {
        0
    }
}

fn link(chars: &[char]) -> Option<Reading> {
    let stands_here =
        |link: &&str| starts_like(chars, link) && letters(&chars[link.len()..]).is_empty();
    LINKS
        .into_iter()
        .find(stands_here)
        .map(|link| read_sign(',', link.len()))
}

/// Only with a space or a bracket on each side, and not before a binary sign: `2 ne - 1` may be a product.
fn magma(chars: &[char], at: usize) -> Option<Reading> {
    let &(_, relation) = MAGMA
        .iter()
        .find(|(word, _)| starts_with(&chars[at..], word))?;
    let before = *chars[..at].last()?;
    let is_apart = (before.is_whitespace() || before == ')')
        && match chars[at + 2..] {
            [_, '+' | '-', ' ', ..] | [] => false,
            [after, ..] => after.is_whitespace() || after == '(',
        };
    is_apart.then(|| read_sign(relation, 2))
}

/// The LaTeX commands that concern whole statements.
fn command(chars: &[char], at: usize, previous: Option<char>) -> Parsed<Option<Reading>> {
    let name = format!("\\{}", letters(&chars[at + 1..]));
    let rest = &chars[at + name.len()..];
    if matches!(name.as_str(), "\\left" | "\\right") && rest.first() == Some(&'.') {
        return Ok(Some((Meaning::Space(Gap::Wide), name.len() + 1)));
    }
    let is_text = TEXT_COMMANDS.contains(&name.as_str());
    if !is_text && !matches!(name.as_str(), "\\begin" | "\\mathrm" | "\\operatorname") {
        return Ok(None);
    }
    let Some(argument) = argument_length(rest) else {
        return Ok(None);
    };
    let (content, length) = (String::from_iter(&rest[..argument]), name.len() + argument);
    let content = content.trim_matches(|c: char| c.is_whitespace() || "{}*,~".contains(c));
    if name == "\\begin" {
        let is_operand =
            previous.is_some_and(|sign| RELATIONS.contains(&sign) || "+-*/^".contains(sign));
        if is_operand || content.ends_with("matrix") && content != "matrix" {
            return fault(
                at,
                "a matrix or a choice of cases is no polynomial; write it out",
            );
        }
        let after = &rest[argument..];
        let position = 3 * usize::from(matches!(after, ['[', 't' | 'b' | 'c', ']', ..]));
        let columns = argument_length(&after[position..]).filter(|_| TABLES.contains(&content));
        return Ok(Some((
            Meaning::Space(Gap::Line),
            length + position + columns.unwrap_or(0),
        )));
    }
    let word = Vec::from_iter(content.chars());
    let is_whole = |&(_, used): &Reading| used == word.len();
    let logical = || condition_sign(&word, 0).map(|(found, used)| read_sign(found, used));
    let has_comma = rest[..argument].contains(&',');
    if has_comma && (word.is_empty() || content == "and") {
        Ok(Some(read_sign(',', length)))
    } else if word.is_empty() {
        Ok(Some((Meaning::Space(Gap::Wide), length)))
    } else if let Some((meaning, _)) = link(&word).or_else(logical).filter(is_whole) {
        Ok(Some((meaning, length)))
    } else if is_text {
        fault(
            at,
            "of text, only `and`, `or`, `where`, `with` and `such that` are read; remove this, or write it as a condition",
        )
    } else {
        Ok(None)
    }
}

/// Drops the brace of `\left\{ … \right.` or `\left. … \right\}`, which has no partner.
fn without_system_brace(mut tokens: Vec<Token>, text: &str) -> Vec<Token> {
    let count = |sign| tokens.iter().filter(|token| token.sign == sign).count();
    let (opening, closing) = (count('('), count(')'));
    let is_brace = |token: &Token, sign| token.sign == sign && token.length > 1;
    if opening == closing + 1 && text.contains("\\right.") && is_brace(&tokens[0], '(') {
        tokens.remove(0);
    } else if closing == opening + 1 && text.contains("\\left.") {
        tokens.pop_if(|last| is_brace(last, ')'));
    }
    tokens
}

/// The Latin letters from `place` on, if a run of them starts there.
pub fn word_at(tokens: &[Token], place: usize) -> String {
    let is_letter = |token: &Token| token.sign.is_ascii_alphabetic();
    if place > 0 && is_letter(&tokens[place - 1]) && tokens[place].gap == Gap::None {
        return String::new();
    }
    let run = tokens[place..].iter().enumerate();
    run.take_while(|&(step, token)| is_letter(token) && (step == 0 || token.gap == Gap::None))
        .map(|(_, token)| token.sign)
        .collect()
}

/// The words from `place` on that `_` joins, as in `euler_phi`.
fn name_at(tokens: &[Token], place: usize) -> String {
    let mut name = word_at(tokens, place);
    while let [mark, next, ..] = tokens[place + name.len()..]
        && (1..20).contains(&name.len())
        && mark.sign == '_'
        && next.sign.is_ascii_alphabetic()
    {
        name = format!("{name}_{}", word_at(tokens, place + name.len() + 1));
    }
    name
}

fn refuse_words(tokens: &[Token]) -> Parsed<()> {
    let mut uses = [0; 128];
    for token in tokens.iter().filter(|token| token.sign.is_ascii()) {
        uses[token.sign as usize] += 1;
    }
    let mut known_up_to = 0;
    for (place, token) in tokens.iter().enumerate() {
        let word = word_at(tokens, place);
        let next = tokens.get(place + word.len());
        let name = name_at(tokens, place);
        if let Some(advice) = false_friend(&name) {
            return fault(token.at, advice);
        }
        // The later words of `euler_phi` and `is_square` belong to the first.
        let is_called =
            (tokens.get(place + name.len())).is_some_and(|next| matches!(next.sign, '(' | '['));
        if is_called && function_named(&name).is_some() || predicate_named(&name).is_some() {
            known_up_to = place + name.len();
        }
        let is_known = place < known_up_to
            || word == "Eq" && next.is_some_and(|next| next.sign == '(')
            || is_listed(CONDITION_FUNCTIONS, &word)
            || is_listed(POLYNOMIAL_FUNCTIONS, &word)
            || predicate_named(&word).is_some();
        if word.len() < 2 || is_known {
            continue;
        }
        let leads_operand =
            next.is_some_and(|next| next.gap >= Gap::Space && starts_operand(next.sign));
        let message = if is_listed(COMMANDS, &word) {
            format!("leave out `{word}`, and give only the equations and conditions")
        } else if is_listed("for", &word) {
            "`for` is not read; write `where` before a condition, and give a parameter with `--for`"
                .into()
        } else if is_listed("element integers", &word) {
            format!("`{word}` is not read: {}", refusal('∈'))
        } else if is_listed(FOREIGN, &word)
            || leads_operand && is_listed(SHORT, &word)
            || is_word(&word, &uses)
        {
            not_a_product(&word)
        } else {
            continue;
        };
        return fault(token.at, message);
    }
    Ok(())
}

/// Tells `then` and `sigma` from `abc`, `xyzw` and `nabc`. A word has a vowel, is not in alphabetical
/// order, and has two letters that the text `uses` nowhere else.
fn is_word(letters: &str, uses: &[usize; 128]) -> bool {
    let lower = letters.to_lowercase();
    let own = letters
        .bytes()
        .filter(|&letter| uses[usize::from(letter)] == 1);
    lower.len() > 2
        && lower[1..].contains(['a', 'e', 'i', 'o'])
        && !lower.as_bytes().is_sorted()
        && own.count() >= 2
}
