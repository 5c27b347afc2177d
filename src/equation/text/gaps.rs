//! Finds the gaps that part two statements.
//!
//! Two statements with nothing but a gap between them look like a chain: `x + y = 14 \qquad x - y = 4`.
//! So only the stretch between two relations can hold such a gap. The parser refuses any other wide gap
//! between two factors.

use std::ops::RangeInclusive;

use super::alphabet::{AND, Gap, MODULO, OR, RELATIONS, ends_operand, starts_operand};
use super::fault::{Parsed, fault};
use super::logic::predicate_named;
use super::symbols::Symbol;
use super::words::word_at;
use crate::equation::limits::MAX_NESTING;

const TWO_READINGS: &str = "a new statement may begin here, or the formula may go on; \
    write `;` to part them, or close the gap";

/// How many brackets are open before each symbol, and after the last.
pub fn depths(symbols: &[Symbol]) -> Vec<isize> {
    let after = symbols.iter().scan(0, |depth, symbol| {
        *depth +=
            isize::from("([{".contains(symbol.sign)) - isize::from(")]}".contains(symbol.sign));
        Some(*depth)
    });
    std::iter::once(0).chain(after).collect()
}

/// Whether `=`, `<` or the like stands here, or a name such as `Eq` or `odd`.
pub fn is_relation(symbols: &[Symbol], place: usize) -> bool {
    let word = word_at(symbols, place);
    RELATIONS.contains(&symbols[place].sign) || word == "Eq" || predicate_named(&word).is_some()
}

/// Tells the `||` that means `or` from those of `||x| - |y||`.
pub fn is_or(symbols: &[Symbol], place: usize) -> bool {
    match symbols[place.saturating_sub(1)..] {
        _ if symbols[place].sign == OR => true,
        [before, first, second, after, ..] if place > 0 => {
            (first.sign, second.sign, second.gap) == ('|', '|', Gap::None)
                && ends_operand(before.sign)
                && (starts_operand(after.sign) || matches!(after.sign, '+' | '-' | MODULO))
        }
        _ => false,
    }
}

/// Whether this is the comma of a number such as 1,000.
pub fn groups_digits(symbols: &[Symbol], place: usize) -> bool {
    let is_digit = |symbol: &&Symbol| symbol.sign.is_ascii_digit() && symbol.gap == Gap::None;
    matches!(
        symbols[place],
        Symbol {
            sign: ',',
            gap: Gap::None,
            length: 1,
            ..
        }
    ) && symbols[..place]
        .last()
        .is_some_and(|before| before.sign.is_ascii_digit())
        && symbols[place + 1..].iter().take_while(is_digit).count() == 3
}

/// Puts a `;` into each gap that parts two statements.
pub fn with_gaps_parted(mut symbols: Vec<Symbol>) -> Parsed<Vec<Symbol>> {
    let depths = depths(&symbols);
    if let Some(place) = depths
        .iter()
        .position(|&depth| depth > MAX_NESTING as isize)
    {
        let message = format!("brackets may be nested at most {MAX_NESTING} deep");
        return fault(symbols[place - 1].at, message);
    }
    let relations =
        Vec::from_iter((0..symbols.len()).filter(|&place| is_relation(&symbols, place)));
    let cuts = relations
        .windows(2)
        .map(|pair| cut_in(&symbols, &depths, pair[0] + 1..=pair[1]));
    for place in cuts
        .collect::<Parsed<Vec<_>>>()?
        .into_iter()
        .flatten()
        .rev()
    {
        let separator = Symbol {
            gap: Gap::None,
            ..Symbol::implied(';', symbols[place].at)
        };
        symbols.insert(place, separator);
    }
    Ok(symbols)
}

/// The symbol of the `stretch` between two relations at which a new statement begins; `None` if a
/// separator says so already, or the two are a chain.
fn cut_in(
    symbols: &[Symbol],
    depths: &[isize],
    stretch: RangeInclusive<usize>,
) -> Parsed<Option<usize>> {
    let outermost = depths[stretch.clone()].iter().min();
    let places = Vec::from_iter(stretch.filter(|&place| Some(&depths[place]) == outermost));
    let is_separator = |&place: &usize| {
        matches!(symbols[place].sign, ',' | ';' | AND) && !groups_digits(symbols, place)
            || is_or(symbols, place)
    };
    if places.iter().any(is_separator) {
        return Ok(None);
    }
    let possible = Vec::from_iter(
        places
            .into_iter()
            .filter(|&place| may_begin(symbols, place)),
    );
    let Some(widest) = possible.iter().map(|&place| symbols[place].gap).max() else {
        return Ok(None);
    };
    let (signs, operands): (Vec<usize>, Vec<usize>) = (possible.iter())
        .filter(|&&place| symbols[place].gap == widest)
        .partition(|&&place| matches!(symbols[place].sign, '+' | '-'));
    let is_negation = |place: usize| {
        symbols[place].sign == '-' && (widest == Gap::Line || symbols[place + 1].gap == Gap::None)
    };
    match (&operands[..], &signs[..]) {
        (&[place], _) if widest >= Gap::Wide => Ok(Some(place)),
        ([], &[place]) if widest >= Gap::Wide && is_negation(place) => Ok(Some(place)),
        ([place, ..], _) | (_, [place, ..]) => fault(symbols[*place].at, TWO_READINGS),
        ([], []) => unreachable!("some gap is the widest"),
    }
}

/// Whether more than a plain space stands between the end of an operand and what could begin a statement.
fn may_begin(symbols: &[Symbol], place: usize) -> bool {
    let (before, symbol) = (symbols[place - 1], symbols[place]);
    let Some(after) = symbols.get(place + 1) else {
        return false;
    };
    let spacing = |symbol: &Symbol| (symbol.gap >= Gap::Wide, symbol.is_padded);
    // No number begins like the 000 of 1,000 and 1\,000.
    if groups_digits(symbols, place) {
        return after.sign != '0';
    }
    let is_zero_group =
        symbol.gap == Gap::Thin && symbol.sign == '0' && after.sign.is_ascii_digit();
    ends_operand(before.sign)
        && (symbol.is_padded || symbol.gap >= Gap::Wide)
        && match symbol.sign {
            // With as much room after it as before, a sign joins two terms.
            '+' | '-' => symbol.gap == Gap::Line || spacing(&symbol) > spacing(after),
            '(' if after.sign == MODULO => false,
            MODULO => after.sign == '(' || after.sign == '[',
            sign => starts_operand(sign) && !is_zero_group,
        }
}
