//! From text to a checked equation, or to an exact integer.

use num_bigint::BigInt;

use super::expand::Expander;
use super::fault::{Parsed, fault};
use super::limits::MAX_VARIABLES;
use super::syntax::{Expr, Kind};
use super::{Equation, Part, Term, parser};
use crate::{Error, Result};

impl Equation {
    /// Reads an equation in plain text, Python, Unicode or LaTeX.
    pub fn parse(text: &str) -> Result<Equation> {
        equation(text)
    }
}

fn equation(text: &str) -> Result<Equation> {
    if text.trim().is_empty() {
        return Err(Error::Usage(
            "the equation is empty; give one such as x^3+y^3=z^3+w^3".into(),
        ));
    }
    let (spelling, variables, terms) =
        formula(text).map_err(|fault| fault.into_error("equation", text))?;
    check_variables(&variables, &terms)?;
    let parts = Part::all(variables.len(), &terms);
    // Checkpoints store the plain spelling, which may be longer and deeper than the text.
    parser::sides(&spelling)
        .map_err(|fault| fault.into_error("equation, spelt out,", &spelling))?;
    Ok(Equation::new(spelling, variables, terms, parts))
}

/// The exact value of a formula such as `2.5e6` or `2^32-1`.
pub fn integer(text: &str) -> Result<BigInt> {
    let value = || match Expander::new(&[])
        .expand(&parser::constant(text)?)?
        .integer()
    {
        Some(value) => Ok(value),
        None => fault(0, "this is not a whole number"),
    };
    value().map_err(|fault| fault.into_error("number", text))
}

/// The usual spelling of a variable's name: `x1` for `x_1`, `x_{1}` and `x₁`.
pub fn variable_name(text: &str) -> Option<String> {
    match parser::sides(text) {
        Ok((
            Expr {
                kind: Kind::Variable { name, .. },
                ..
            },
            None,
        )) => Some(name),
        _ => None,
    }
}

/// The plain spelling, the variables, and the terms of lhs − rhs in falling lexicographic order.
fn formula(text: &str) -> Parsed<(String, Vec<String>, Vec<Term>)> {
    let (left, right) = parser::sides(text)?;
    let right = right.unwrap_or(Expr {
        at: 0,
        kind: Kind::Number {
            digits: "0".into(),
            scale: 0,
        },
    });
    let mut pieces = Vec::new();
    left.walk(&mut |piece| pieces.push(piece));
    right.walk(&mut |piece| pieces.push(piece));
    let variables = variables_in_order(&pieces)?;
    let index_mark = index_mark(&pieces)?;

    let mut expander = Expander::new(&variables);
    let (lhs, rhs) = (expander.expand(&left)?, expander.expand(&right)?);
    let difference = expander.add(lhs, rhs, true, right.at)?;
    let terms = difference
        .terms
        .into_iter()
        .rev()
        .map(|(exponents, coefficient)| Term {
            coefficient,
            exponents: exponents[..variables.len()]
                .iter()
                .map(|&e| e.into())
                .collect(),
        });
    let terms = terms.collect();
    Ok((
        format!("{} = {}", left.spell(index_mark), right.spell(index_mark)),
        variables,
        terms,
    ))
}

fn variables_in_order(pieces: &[&Expr]) -> Parsed<Vec<String>> {
    let mut variables = Vec::new();
    for piece in pieces {
        if let Kind::Variable { name, .. } = &piece.kind
            && !variables.contains(name)
        {
            if variables.len() == MAX_VARIABLES {
                return fault(
                    piece.at,
                    format!("`{name}` is one more than the limit of {MAX_VARIABLES} variables"),
                );
            }
            variables.push(name.clone());
        }
    }
    Ok(variables)
}

/// A PDF turns y² = x³ into `y2 = x3`. Where the indices look like that, they need their `_`:
/// there is no power, several variables have an index, and none has 0 or 1.
fn index_mark(pieces: &[&Expr]) -> Parsed<&'static str> {
    let mut indexed = Vec::new();
    for piece in pieces {
        match &piece.kind {
            Kind::Power(..) => return Ok(""),
            Kind::Variable { name, subscripted } => {
                match name.split_at(
                    name.find(|c: char| c.is_ascii_digit())
                        .unwrap_or(name.len()),
                ) {
                    (_, "") => {}
                    (_, "0" | "1") => return Ok(""),
                    (letter, index) => indexed.push((piece.at, letter, index, *subscripted)),
                }
            }
            _ => {}
        }
    }
    match indexed[..] {
        [] | [_] => Ok(""),
        [(at, letter, index, _), ..] if indexed.iter().all(|variable| !variable.3) => {
            let advice =
                format!("write {letter}^{index} for a power, or {letter}_{index} for an index");
            fault(at, format!("the exponents seem to be lost; {advice}"))
        }
        _ => Ok("_"),
    }
}

fn check_variables(variables: &[String], terms: &[Term]) -> Result<()> {
    let occurs = |index: usize| terms.iter().any(|term| term.exponents[index] > 0);
    let message = if variables.is_empty() {
        "the equation has no variable, so there is nothing to search for".into()
    } else if terms.is_empty() {
        "the two sides are equal as polynomials: this is an identity, and every tuple solves it"
            .into()
    } else if !(0..variables.len()).any(occurs) {
        "every variable cancels out and the sides differ by a constant, so there is no solution"
            .into()
    } else if let Some(lost) = (0..variables.len()).find(|&index| !occurs(index)) {
        format!(
            "`{}` cancels out, so any value would do; write the equation without it",
            variables[lost]
        )
    } else if let [only] = variables {
        format!("the equation has only the variable `{only}`; a search needs two or more")
    } else {
        return Ok(());
    };
    Err(Error::Usage(message))
}
