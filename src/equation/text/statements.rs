//! Cuts a typed text into its statements, and sorts them into equations and conditions.

use super::alphabet::{
    AND, CONGRUENT, FACTORIAL, Gap, MODULO, NOT, OR, RELATIONS, UNEQUAL, WIDE_GAP, ends_operand,
    starts_operand,
};
use super::cursor::Dialect;
use super::fault::{Parsed, fault};
use super::gaps::{depths, groups_digits, is_or, is_relation, with_gaps_parted};
use super::logic::predicate_named;
use super::parser::{MISPLACED_COMMA, Parser, end_of};
use super::syntax::Expr;
use super::tokens::{self, Token};
use super::words::{self, CONDITION_FUNCTIONS, is_listed, word_at};
use crate::Result;

/// The sides of each equation or chain a = b = c, and each condition as `where`
/// would give it.
pub fn read(text: &str, names: &[String]) -> Parsed<(Vec<Vec<Expr>>, Vec<String>)> {
    let mut tokens = words::read(text, names, true)?;
    // A full stop before a wide gap ends a sentence.
    for place in 1..tokens.len() {
        if tokens[place - 1].sign == '.' && tokens[place].gap >= Gap::Wide {
            tokens[place - 1].sign = ',';
        }
    }
    let tokens = with_gaps_parted(tokens)?;
    let dialect = if words::is_latex(text, names) {
        Dialect::Latex
    } else {
        Dialect::Plain
    };
    let (mut chains, mut conditions) = (Vec::new(), Vec::new());
    let chars = Vec::from_iter(text.chars());
    for statement in split(&tokens)? {
        let last = statement[statement.len() - 1];
        let end = last.at + last.length;
        if is_condition(statement) {
            check_condition(statement, end, names)?;
            conditions.push(spell(statement, &chars));
        } else {
            chains.push(Parser::new(statement, end, names, dialect).whole(Parser::chain)?);
        }
    }
    refuse_unclear_factorial(&tokens, &chars, chains.is_empty())?;
    if chains.is_empty() && conditions.is_empty() {
        return fault(0, "there is neither an equation nor a condition here");
    }
    Ok((chains, conditions))
}

/// `n!=m` says that n is not m. That is unlikely to be meant beside a factorial, or if it leaves no equation.
fn refuse_unclear_factorial(tokens: &[Token], chars: &[char], lacks_equation: bool) -> Parsed<()> {
    let is_unclear =
        |token: &&Token| token.sign == UNEQUAL && token.gap == Gap::None && chars[token.at] == '!';
    match tokens.iter().find(is_unclear) {
        Some(token) if lacks_equation || tokens.iter().any(|token| token.sign == FACTORIAL) => {
            fault(
                token.at,
                "this may be a factorial or `not equal`; write n! = m or n != m, with the space",
            )
        }
        _ => Ok(()),
    }
}

/// A condition as a checkpoint is to hold it: as it was typed, unless it has words or gaps that stand for signs.
pub fn typed_condition(text: &str, names: &[String]) -> Result<String> {
    let read = || {
        let mut tokens = with_gaps_parted(words::read(text, names, false)?)?;
        tokens::unwrap(&mut tokens);
        refuse_unclear_factorial(&tokens, &Vec::from_iter(text.chars()), false)?;
        check_condition(&tokens, end_of(text), names)?;
        let signs = |tokens: &[Token]| String::from_iter(tokens.iter().map(|token| token.sign));
        Ok(match tokens::read(text, names, true) {
            Ok(plain) if signs(&plain) == signs(&tokens) => text.into(),
            _ => spell(&tokens, &Vec::from_iter(text.chars())),
        })
    };
    let spelt: Parsed<String> = read();
    spelt.map_err(|fault| fault.into_error("condition", text))
}

/// Refuses control characters and wide gaps between operands. Other faults are left to the parser.
pub fn check_typed_formula(what: &str, text: &str, names: &[String]) -> Result<()> {
    let tokens = tokens::read(text, names, true).unwrap_or_default();
    let is_parted = |pair: &&[Token]| {
        ends_operand(pair[0].sign) && pair[1].gap >= Gap::Wide && starts_operand(pair[1].sign)
    };
    words::refuse_controls(text)
        .and_then(|()| {
            (tokens.windows(2).find(is_parted)).map_or(Ok(()), |pair| fault(pair[1].at, WIDE_GAP))
        })
        .map_err(|fault| fault.into_error(what, text))
}

fn check_condition(tokens: &[Token], end: usize, names: &[String]) -> Parsed<()> {
    let mut parser = Parser::new(tokens, end, names, Dialect::Plain);
    parser.is_condition = true;
    parser.whole(Parser::list).map(drop)
}

/// The tokens as `chars` spells them, without what was skipped.
fn spell(tokens: &[Token], chars: &[char]) -> String {
    let mut text = String::new();
    // `²` is several tokens at one place.
    for same_place in tokens.chunk_by(|a, b| a.at == b.at && a.length > 0) {
        let first @ Token { sign, gap, at, .. } = same_place[0];
        text += match gap {
            _ if text.is_empty() || ")]}".contains(sign) => "",
            Gap::None => "",
            Gap::Thin => "\u{2009}",
            _ => " ",
        };
        match (first.length, sign) {
            (0, AND) => text += " and ",
            (0, OR) => text += " or ",
            (0, MODULO) => text += " mod ",
            (0, ',') => text += ", ",
            (0, _) => text.push(sign),
            _ => text.extend(&chars[at..at + first.length]),
        }
    }
    Vec::from_iter(text.split(' ').filter(|word| !word.is_empty()))
        .join(" ")
        .replace("( ", "(")
}

fn is_condition(statement: &[Token]) -> bool {
    (0..statement.len()).any(|place| {
        let (sign, word) = (statement[place].sign, word_at(statement, place));
        sign != '=' && RELATIONS.contains(&sign)
            || matches!(sign, OR | NOT | MODULO | '|' | '%')
            || is_listed(CONDITION_FUNCTIONS, &word)
            || predicate_named(&word).is_some()
    })
}

fn has_relation(tokens: &[Token]) -> bool {
    (0..tokens.len()).any(|place| is_relation(tokens, place))
}

/// The places outside all brackets at which `wanted` holds.
fn outermost(tokens: &[Token], wanted: impl Fn(usize) -> bool) -> Vec<usize> {
    let depths = depths(tokens);
    Vec::from_iter((0..tokens.len()).filter(|&place| depths[place] == 0 && wanted(place)))
}

/// What lies between the separators at `cuts`, if anything does.
fn pieces<'a>(tokens: &'a [Token], cuts: &[usize]) -> Vec<&'a [Token]> {
    let starts = std::iter::once(0).chain(cuts.iter().map(|cut| cut + 1));
    let ends = cuts.iter().copied().chain([tokens.len()]);
    let all = starts.zip(ends).map(|(start, end)| &tokens[start..end]);
    all.filter(|piece| !piece.is_empty()).collect()
}

/// The statements of a text, none of them empty. `;` binds least, then a comma, `or` and `and`.
fn split(tokens: &[Token]) -> Parsed<Vec<&[Token]>> {
    let tokens = match tokens {
        [rest @ .., last] if last.sign == '.' => rest,
        _ => tokens,
    };
    let each = |pieces: Vec<_>| {
        let all: Parsed<Vec<_>> = pieces.into_iter().map(split).collect();
        Ok(all?.concat())
    };
    let find = |tokens: &[Token], sign| {
        outermost(tokens, |place| {
            tokens[place].sign == sign && !groups_digits(tokens, place)
        })
    };
    for separator in [';', ',', AND] {
        if separator == AND && !outermost(tokens, |place| is_or(tokens, place)).is_empty() {
            return Ok(vec![tokens]);
        }
        let cuts = find(tokens, separator);
        if cuts.is_empty() {
            continue;
        }
        let pieces = pieces(tokens, &cuts);
        // Only after `;` does a formula alone mean `= 0`: `x, y > 0` says nothing of the kind.
        let bare = pieces
            .iter()
            .position(|piece| !has_relation(piece) && !is_condition(piece));
        return match bare.filter(|_| separator != ';' && pieces.len() > 1) {
            Some(index) => fault(
                tokens[cuts[index.min(pieces.len() - 2)]].at,
                MISPLACED_COMMA,
            ),
            None => each(pieces),
        };
    }
    if let [first, inner @ .., last] = tokens
        && matches!(
            (first.sign, last.sign),
            ('(', ')') | ('[', ']') | ('{', '}')
        )
        && depths(tokens)[1..tokens.len()]
            .iter()
            .all(|&depth| depth > 0)
    {
        let commas = find(inner, ',');
        if has_relation(inner) {
            return split(inner);
        } else if first.sign == '[' && !commas.is_empty() && !is_condition(inner) {
            // Sage's list of polynomials.
            return each(pieces(inner, &commas));
        }
    }
    if let Some(unclosed) = first_unclosed(tokens) {
        return fault(unclosed.at, "this bracket is never closed");
    }
    Ok(links(tokens))
}

fn first_unclosed(tokens: &[Token]) -> Option<&Token> {
    let depths = depths(tokens);
    let last_outside = depths.iter().rposition(|&depth| depth == 0)?;
    tokens
        .get(last_outside)
        .filter(|_| depths[tokens.len()] > 0)
}

/// Parts a chain such as `0 < x + y = z` into its equations and its inequalities.
fn links(chain: &[Token]) -> Vec<&[Token]> {
    let relations = outermost(chain, |place| RELATIONS.contains(&chain[place].sign));
    let is_equality = |index: usize| chain[relations[index]].sign == '=';
    let is_divisible = !chain
        .iter()
        .any(|token| matches!(token.sign, NOT | MODULO | CONGRUENT));
    let (mut links, mut start) = (Vec::new(), 0);
    for index in (1..relations.len())
        .filter(|&index| is_divisible && is_equality(index - 1) != is_equality(index))
    {
        links.push(&chain[start..relations[index]]);
        start = relations[index - 1] + 1;
    }
    links.push(&chain[start..]);
    links.retain(|link| !link.is_empty());
    links
}
