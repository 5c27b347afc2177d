//! Cuts a typed text into its statements, and sorts them into equations and conditions.

use super::alphabet::{
    AND, CONGRUENT, Gap, MODULO, NOT, OR, RELATIONS, WIDE_GAP, ends_operand, starts_operand,
};
use super::cursor::Dialect;
use super::fault::{Parsed, fault};
use super::gaps::{depths, groups_digits, is_or, is_relation, with_gaps_parted};
use super::logic::predicate_named;
use super::parser::{MISPLACED_COMMA, Parser, end_of};
use super::symbols::{self, Symbol};
use super::syntax::Expr;
use super::words::{self, CONDITION_FUNCTIONS, is_listed, word_at};
use crate::Result;

pub struct Statements {
    /// The sides of each equation, or chain a = b = c. There is at least one.
    pub chains: Vec<Vec<Expr>>,
    /// Each as `where` would give it.
    pub conditions: Vec<String>,
}

impl Statements {
    pub fn read(text: &str, names: &[String]) -> Parsed<Statements> {
        let mut symbols = words::read(text, names, true)?;
        // A full stop before a wide gap ends a sentence.
        for place in 1..symbols.len() {
            if symbols[place - 1].sign == '.' && symbols[place].gap >= Gap::Wide {
                symbols[place - 1].sign = ',';
            }
        }
        let symbols = with_gaps_parted(symbols)?;
        let dialect = if words::is_latex(text, names) {
            Dialect::Latex
        } else {
            Dialect::Plain
        };
        let (mut chains, mut conditions) = (Vec::new(), Vec::new());
        let chars = Vec::from_iter(text.chars());
        for statement in split(&symbols)? {
            let last = statement[statement.len() - 1];
            let end = last.at + last.length;
            if is_condition(statement) {
                check_condition(statement, end, names)?;
                conditions.push(spell(statement, &chars));
            } else {
                let mut parser = Parser::new(statement, end, names, dialect);
                chains.push(parser.chain()?);
                parser.expect_end()?;
            }
        }
        if chains.is_empty() {
            return match (0..symbols.len()).find(|&place| is_or(&symbols, place)) {
                Some(place) => fault(
                    symbols[place].at,
                    "equations cannot be alternatives; search each on its own, or put brackets around conditions that `or` joins",
                ),
                None => fault(
                    0,
                    "there is no polynomial equation here; an inequality, a congruence or a function such as abs or gcd is a condition, and needs one beside it",
                ),
            };
        }
        Ok(Statements { chains, conditions })
    }
}

/// A condition as a checkpoint is to hold it: as it was typed, unless it has words or gaps that stand for signs.
pub fn typed_condition(text: &str, names: &[String]) -> Result<String> {
    let read = || {
        let mut symbols = with_gaps_parted(words::read(text, names, false)?)?;
        symbols::unwrap(&mut symbols);
        check_condition(&symbols, end_of(text), names)?;
        let signs =
            |symbols: &[Symbol]| String::from_iter(symbols.iter().map(|symbol| symbol.sign));
        Ok(match symbols::read(text, names, true) {
            Ok(plain) if signs(&plain) == signs(&symbols) => text.into(),
            _ => spell(&symbols, &Vec::from_iter(text.chars())),
        })
    };
    let spelt: Parsed<String> = read();
    spelt.map_err(|fault| fault.into_error("condition", text))
}

/// Refuses control characters and wide gaps between operands. Other faults are left to the parser.
pub fn check_typed_formula(what: &str, text: &str, names: &[String]) -> Result<()> {
    let symbols = symbols::read(text, names, true).unwrap_or_default();
    let is_parted = |pair: &&[Symbol]| {
        ends_operand(pair[0].sign) && pair[1].gap >= Gap::Wide && starts_operand(pair[1].sign)
    };
    words::refuse_controls(text)
        .and_then(|()| {
            (symbols.windows(2).find(is_parted)).map_or(Ok(()), |pair| fault(pair[1].at, WIDE_GAP))
        })
        .map_err(|fault| fault.into_error(what, text))
}

fn check_condition(symbols: &[Symbol], end: usize, names: &[String]) -> Parsed<()> {
    let mut parser = Parser::new(symbols, end, names, Dialect::Plain);
    parser.is_condition = true;
    parser.list()?;
    parser.expect_end()
}

/// The symbols as `chars` spells them, without what was skipped.
fn spell(symbols: &[Symbol], chars: &[char]) -> String {
    let mut text = String::new();
    // `²` is several symbols at one place.
    for token in symbols.chunk_by(|a, b| a.at == b.at && a.length > 0) {
        let Symbol {
            sign,
            gap,
            at,
            length,
            ..
        } = token[0];
        text += match gap {
            _ if text.is_empty() || ")]}".contains(sign) => "",
            Gap::None => "",
            Gap::Thin => "\u{2009}",
            _ => " ",
        };
        match (length, sign) {
            (0, AND) => text += " and ",
            (0, OR) => text += " or ",
            (0, MODULO) => text += " mod ",
            (0, ',') => text += ", ",
            (0, _) => text.push(sign),
            _ => text.extend(&chars[at..at + length]),
        }
    }
    Vec::from_iter(text.split(' ').filter(|word| !word.is_empty()))
        .join(" ")
        .replace("( ", "(")
}

fn is_condition(statement: &[Symbol]) -> bool {
    (0..statement.len()).any(|place| {
        let (sign, word) = (statement[place].sign, word_at(statement, place));
        sign != '=' && RELATIONS.contains(&sign)
            || matches!(sign, OR | NOT | MODULO | '|' | '%')
            || is_listed(CONDITION_FUNCTIONS, &word)
            || predicate_named(&word).is_some()
    })
}

fn has_relation(symbols: &[Symbol]) -> bool {
    (0..symbols.len()).any(|place| is_relation(symbols, place))
}

/// The places outside all brackets at which `wanted` holds.
fn outermost(symbols: &[Symbol], wanted: impl Fn(usize) -> bool) -> Vec<usize> {
    let depths = depths(symbols);
    Vec::from_iter((0..symbols.len()).filter(|&place| depths[place] == 0 && wanted(place)))
}

/// What lies between the separators at `cuts`, if anything does.
fn pieces<'a>(symbols: &'a [Symbol], cuts: &[usize]) -> Vec<&'a [Symbol]> {
    let starts = std::iter::once(0).chain(cuts.iter().map(|cut| cut + 1));
    let ends = cuts.iter().copied().chain([symbols.len()]);
    let all = starts.zip(ends).map(|(start, end)| &symbols[start..end]);
    all.filter(|piece| !piece.is_empty()).collect()
}

/// The statements of a text, none of them empty. `;` binds least, then a comma, `or` and `and`.
fn split(symbols: &[Symbol]) -> Parsed<Vec<&[Symbol]>> {
    let symbols = match symbols {
        [rest @ .., last] if last.sign == '.' => rest,
        _ => symbols,
    };
    let each = |pieces: Vec<_>| {
        Ok(pieces
            .into_iter()
            .map(split)
            .collect::<Parsed<Vec<_>>>()?
            .concat())
    };
    let find = |symbols: &[Symbol], sign| {
        outermost(symbols, |place| {
            symbols[place].sign == sign && !groups_digits(symbols, place)
        })
    };
    for separator in [';', ',', AND] {
        if separator == AND && !outermost(symbols, |place| is_or(symbols, place)).is_empty() {
            return Ok(vec![symbols]);
        }
        let cuts = find(symbols, separator);
        if cuts.is_empty() {
            continue;
        }
        let pieces = pieces(symbols, &cuts);
        // Only after `;` does a formula alone mean `= 0`: `x, y > 0` says nothing of the kind.
        let bare = pieces
            .iter()
            .position(|piece| !has_relation(piece) && !is_condition(piece));
        return match bare.filter(|_| separator != ';' && pieces.len() > 1) {
            Some(index) => fault(
                symbols[cuts[index.min(pieces.len() - 2)]].at,
                MISPLACED_COMMA,
            ),
            None => each(pieces),
        };
    }
    if let [first, inner @ .., last] = symbols
        && matches!(
            (first.sign, last.sign),
            ('(', ')') | ('[', ']') | ('{', '}')
        )
        && depths(symbols)[1..symbols.len()]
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
    if let Some(unclosed) = first_unclosed(symbols) {
        return fault(unclosed.at, "this bracket is never closed");
    }
    Ok(links(symbols))
}

fn first_unclosed(symbols: &[Symbol]) -> Option<&Symbol> {
    let depths = depths(symbols);
    let last_outside = depths.iter().rposition(|&depth| depth == 0)?;
    symbols
        .get(last_outside)
        .filter(|_| depths[symbols.len()] > 0)
}

/// Parts a chain such as `0 < x + y = z` into its equations and its inequalities.
fn links(chain: &[Symbol]) -> Vec<&[Symbol]> {
    let relations = outermost(chain, |place| RELATIONS.contains(&chain[place].sign));
    let is_equality = |index: usize| chain[relations[index]].sign == '=';
    let is_divisible = !chain
        .iter()
        .any(|symbol| matches!(symbol.sign, NOT | MODULO | CONGRUENT));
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
