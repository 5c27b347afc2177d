//! Finds the gaps that part two statements.
//!
//! Two statements with nothing but a gap between them look like a chain: `x + y = 14 \qquad x - y = 4`.
//! So such a gap can only lie between two relations. The parser refuses any other wide gap
//! between two factors.

use std::ops::RangeInclusive;

use super::alphabet::{AND, Gap, MODULO, OR, RELATIONS, ends_operand, starts_operand};
use super::fault::{Parsed, fault, too_deep};
use super::logic::predicate_named;
use super::tokens::Token;
use super::words::word_at;
use crate::equation::limits::MAX_NESTING;

const TWO_READINGS: &str = "a new statement may begin here, or the formula may go on; \
    write `;` to part them, or close the gap";

/// How many brackets are open before each token, and after the last.
pub fn depths(tokens: &[Token]) -> Vec<isize> {
    let after = tokens.iter().scan(0, |depth, token| {
        *depth += isize::from("([{".contains(token.sign)) - isize::from(")]}".contains(token.sign));
        Some(*depth)
    });
    std::iter::once(0).chain(after).collect()
}

/// Whether `=`, `<` or the like stands here, or a name such as `Eq` or `odd`.
pub fn is_relation(tokens: &[Token], place: usize) -> bool {
    let word = word_at(tokens, place);
    RELATIONS.contains(&tokens[place].sign) || word == "Eq" || predicate_named(&word).is_some()
}

/// Tells the `||` that means `or` from those of `||x| - |y||`.
pub fn is_or(tokens: &[Token], place: usize) -> bool {
    match tokens[place.saturating_sub(1)..] {
        _ if tokens[place].sign == OR => true,
        [before, first, second, after, ..] if place > 0 => {
            (first.sign, second.sign, second.gap) == ('|', '|', Gap::None)
                && ends_operand(before.sign)
                && (starts_operand(after.sign) || matches!(after.sign, '+' | '-' | MODULO))
        }
        _ => false,
    }
}

/// Whether this is the comma of a number such as 1,000.
pub fn groups_digits(tokens: &[Token], place: usize) -> bool {
    let is_digit = |token: &&Token| token.sign.is_ascii_digit() && token.gap == Gap::None;
    let (comma, before) = (tokens[place], tokens[..place].last());
    (comma.sign, comma.gap, comma.length) == (',', Gap::None, 1)
        && before.is_some_and(|before| before.sign.is_ascii_digit())
        && tokens[place + 1..].iter().take_while(is_digit).count() == 3
}

/// Puts a `;` into each gap that parts two statements.
pub fn with_gaps_parted(mut tokens: Vec<Token>) -> Parsed<Vec<Token>> {
    let depths = depths(&tokens);
    if let Some(place) = depths.iter().position(|&open| open > MAX_NESTING as isize) {
        return too_deep(tokens[place - 1].at);
    }
    let relations = Vec::from_iter((0..tokens.len()).filter(|&place| is_relation(&tokens, place)));
    let mut cuts = Vec::new();
    for pair in relations.windows(2) {
        cuts.extend(cut_in(&tokens, &depths, pair[0] + 1..=pair[1])?);
    }
    for place in cuts.into_iter().rev() {
        let separator = Token {
            gap: Gap::None,
            ..Token::implied(';', tokens[place].at)
        };
        tokens.insert(place, separator);
    }
    Ok(tokens)
}

/// The token `between` two relations at which a new statement begins; `None` if a
/// separator says so already, or the two are a chain.
fn cut_in(
    tokens: &[Token],
    depths: &[isize],
    between: RangeInclusive<usize>,
) -> Parsed<Option<usize>> {
    let outermost = depths[between.clone()].iter().min();
    let mut places = Vec::from_iter(between.filter(|&place| Some(&depths[place]) == outermost));
    let is_separator = |&place: &usize| {
        matches!(tokens[place].sign, ',' | ';' | AND) && !groups_digits(tokens, place)
            || is_or(tokens, place)
    };
    if places.iter().any(is_separator) {
        return Ok(None);
    }
    places.retain(|&place| may_begin(tokens, place));
    let Some(widest) = places.iter().map(|&place| tokens[place].gap).max() else {
        return Ok(None);
    };
    let (signs, operands): (Vec<usize>, Vec<usize>) = (places.iter())
        .filter(|&&place| tokens[place].gap == widest)
        .partition(|&&place| matches!(tokens[place].sign, '+' | '-'));
    let is_negation = |place: usize| {
        tokens[place].sign == '-' && (widest == Gap::Line || tokens[place + 1].gap == Gap::None)
    };
    match (&operands[..], &signs[..]) {
        (&[place], _) if widest >= Gap::Wide => Ok(Some(place)),
        ([], &[place]) if widest >= Gap::Wide && is_negation(place) => Ok(Some(place)),
        ([place, ..], _) | (_, [place, ..]) => fault(tokens[*place].at, TWO_READINGS),
        ([], []) => unreachable!("some gap is the widest"),
    }
}

/// Whether more than a plain space stands between the end of an operand and what could begin a statement.
fn may_begin(tokens: &[Token], place: usize) -> bool {
    let (before, token) = (tokens[place - 1], tokens[place]);
    let Some(after) = tokens.get(place + 1) else {
        return false;
    };
    let spacing = |token: &Token| (token.gap >= Gap::Wide, token.is_padded);
    // No number begins like the 000 of 1,000 and 1\,000.
    if groups_digits(tokens, place) {
        return after.sign != '0';
    }
    let is_zero_group = token.gap == Gap::Thin && token.sign == '0' && after.sign.is_ascii_digit();
    ends_operand(before.sign)
        && (token.is_padded || token.gap >= Gap::Wide)
        && match token.sign {
            // With as much room after it as before, a sign joins two terms.
            '+' | '-' => token.gap == Gap::Line || spacing(&token) > spacing(after),
            '(' if after.sign == MODULO => false,
            MODULO => after.sign == '(' || after.sign == '[',
            sign => starts_operand(sign) && !is_zero_group,
        }
}
