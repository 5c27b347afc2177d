//! From text to equations, conditions and formulas with their names still open, or to an exact integer.

use std::fmt;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::One;

use super::fault::{Parsed, fault};

use super::syntax::{Expr, Node};
use super::{logic, parser, statements};

use crate::equation::condition::{Condition, Relation};
use crate::equation::expand::Expander;
use crate::equation::expanded::Equation;
use crate::equation::formula::{Bindings, Formula, Reading};
use crate::equation::limits::{
    MAX_EQUATIONS, MAX_NAMES, MAX_ROOTS, MAX_SYSTEM_TERMS, MAX_VARIABLES,
};
use crate::equation::system::System;
use crate::math::pairs_below;
use crate::{Error, Result};

/// An equation or a system as it was written. Its parameters have no values yet.
#[derive(Debug, Clone)]
pub struct WrittenSystem {
    text: String,
    /// In plain text.
    spelling: String,
    /// The sides of each chain a = b = c.
    chains: Vec<Vec<Expr>>,
    /// The texts of the conditions that stood among the equations.
    conditions: Vec<String>,
    variables: Vec<String>,
    long_names: Vec<String>,
}

/// What the equations say at one value of the parameters.
pub struct Substituted {
    /// The polynomial equations, or 0 = 0.
    pub system: System,
    /// left − right of each other equation.
    pub formulas: Vec<Formula>,
    /// That no divisor of a polynomial equation is zero.
    pub conditions: Vec<Condition>,
}

impl WrittenSystem {
    /// Reads plain text, Python, Unicode or LaTeX. If any names are `declared`, they give the variables and their order.
    #[cfg(test)]
    pub fn parse(text: &str, parameters: &[String], declared: &[String]) -> Result<WrittenSystem> {
        WrittenSystem::parse_beside(text, &[], parameters, declared)
    }

    /// If the text has no equation, its conditions and the `further` ones name the variables.
    pub fn parse_beside(
        text: &str,
        further: &[String],
        parameters: &[String],
        declared: &[String],
    ) -> Result<WrittenSystem> {
        if text.trim().is_empty() && further.is_empty() {
            return Err(Error::Usage(
                "the equation is empty; give one such as x^3+y^3=z^3+w^3".into(),
            ));
        }
        check_declared(declared)?;
        let long_names = long_names(declared);
        let (chains, conditions) = match text.trim() {
            "" => Default::default(),
            _ => statements::read(text, &long_names)
                .map_err(|fault| fault.into_error("equation", text))?,
        };
        let mut variables = Vec::new();
        for text in conditions
            .iter()
            .chain(further)
            .filter(|_| chains.is_empty())
        {
            let (condition, mut pieces) = (WrittenCondition::parse(text, &long_names)?, Vec::new());
            (condition.syntax)
                .for_each_formula(&mut |side| side.walk(&mut |piece| pieces.push(piece)));
            pieces.sort_by_key(|piece| piece.at);
            add_variables(&mut variables, &pieces, parameters, declared)
                .map_err(|fault| fault.into_error("condition", text))?;
        }
        let read = || {
            let mut pieces = Vec::new();
            for side in chains.iter().flatten() {
                side.walk(&mut |piece| pieces.push(piece));
            }
            add_variables(&mut variables, &pieces, parameters, declared)?;
            if !declared.is_empty() {
                variables = declared.to_vec();
                variables.retain(|name| !parameters.contains(name));
            }
            if variables.len() > MAX_VARIABLES {
                return fault(0, format!("there may be at most {MAX_VARIABLES} variables"));
            }
            let index_mark = if declared.is_empty() {
                index_mark(&pieces)?
            } else {
                ""
            };
            let spell = |chain: &Vec<Expr>| {
                Vec::from_iter(chain.iter().map(|side| side.spell(index_mark))).join(" = ")
            };
            let spelling = Vec::from_iter(chains.iter().map(spell)).join("; ");
            Ok(WrittenSystem {
                text: text.into(),
                spelling,
                chains,
                conditions,
                variables,
                long_names: long_names.clone(),
            })
        };
        let written: Parsed<_> = read();
        written.map_err(|fault| fault.into_error("equation", text))
    }

    pub fn conditions(&self) -> &[String] {
        &self.conditions
    }

    pub fn long_names(&self) -> &[String] {
        &self.long_names
    }

    /// In the declared order or that of first appearance, without the parameters.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.sides().any(|side| side.names().contains(&name))
    }

    pub fn has_equation(&self) -> bool {
        !self.chains.is_empty()
    }

    pub fn has_divisors(&self) -> bool {
        self.sides().any(|side| !side.named_divisors().is_empty())
    }

    fn sides(&self) -> impl Iterator<Item = &Expr> {
        self.chains.iter().flatten()
    }

    /// Multiplies out what is a polynomial.
    pub fn substitute(&self, parameters: &[(String, Formula)]) -> Result<Substituted> {
        let bindings = Bindings {
            variables: &self.variables,
            defined: parameters,
        };
        let substituted =
            (self.expand(bindings)).map_err(|fault| fault.into_error("equation", &self.text))?;
        if self.variables.is_empty() && parameters.is_empty() {
            return Err(Error::Usage(
                "the equation has no variable, so there is nothing to search for".into(),
            ));
        }
        Ok(substituted)
    }

    /// Checkpoints store the plain spelling, which may be longer and deeper than the text.
    pub fn require_readable_spelling(&self) -> Result<()> {
        if !self.has_equation() {
            return Ok(());
        }
        let read = statements::read(&self.spelling, &self.long_names).map(drop);
        read.map_err(|fault| fault.into_error("equation, spelt out,", &self.spelling))
    }

    fn expand(&self, bindings: Bindings) -> Parsed<Substituted> {
        let mut expander = Expander::new(bindings);
        let (mut equations, mut conditions, mut all_terms) = (Vec::new(), Vec::new(), 0);
        let mut formulas = Vec::new();
        for chain in &self.chains {
            let polynomial = |side| match expander.fraction(side) {
                Err(_) if may_be_no_polynomial(side) => Ok(None),
                fraction => fraction.map(Some),
            };
            let sides = chain.iter().map(polynomial).collect::<Parsed<Vec<_>>>()?;
            // All pairs of a chain are equated, so that its sides can trade places.
            for (left, right) in pairs_below(sides.len()) {
                let at = chain[right].at;
                if let (Some(left), Some(right)) = (sides[left].clone(), sides[right].clone()) {
                    let difference = expander.add_fractions(left, right, true, at)?;
                    let terms = difference.top.numerator.into_terms(self.variables.len());
                    all_terms += terms.len();
                    equations.push(Equation::new(self.variables.clone(), terms));
                } else {
                    formulas.push(difference(&chain[left], &chain[right], bindings)?);
                }
                if equations.len() + formulas.len() > MAX_EQUATIONS
                    || equations.len() > 1 && all_terms > MAX_SYSTEM_TERMS
                {
                    let limits = format!("{MAX_EQUATIONS} equations and {MAX_SYSTEM_TERMS} terms");
                    return fault(
                        at,
                        format!(
                            "a system may have at most {limits}; a = b = c counts as three equations"
                        ),
                    );
                }
            }
            let polynomials = chain.iter().zip(&sides).filter(|side| side.1.is_some());
            for divisor in polynomials.flat_map(|side| side.0.named_divisors()) {
                conditions.push(Condition::Compare(
                    Formula::read(divisor, bindings, Reading::Former)?,
                    Relation::Unequal,
                    Formula::Small(0),
                ));
            }
        }
        let system = match equations.is_empty() {
            true => System::of(&self.variables, &[]),
            false => System::new(equations),
        };
        Ok(Substituted {
            system,
            formulas,
            conditions,
        })
    }
}

/// Whether it has a function, a root, or a name in an exponent or in the lower entry of a binomial coefficient.
fn may_be_no_polynomial(side: &Expr) -> bool {
    let mut has_other_term = false;
    side.walk(&mut |piece| {
        has_other_term |= match &piece.node {
            Node::Call(..) => true,
            Node::Power(_, count) | Node::Binomial(_, count) => {
                !count.names().is_empty() || is_half(count, Bindings::default()) == Some(true)
            }
            _ => false,
        }
    });
    has_other_term
}

/// `None` unless it is a constant that is no integer.
fn is_half(exponent: &Expr, bindings: Bindings) -> Option<bool> {
    match Formula::new(exponent, bindings).ok()? {
        Formula::Large(value) if !value.is_integer() => Some((value * BigInt::from(2)).is_one()),
        _ => None,
    }
}

/// left − right. With x^(1/3) it would be undefined everywhere, which nobody means.
fn difference(left: &Expr, right: &Expr, bindings: Bindings) -> Parsed<Formula> {
    let difference = Node::Sum(vec![(false, left.clone()), (true, right.clone())]).at(left.at);
    let mut pieces = Vec::new();
    difference.walk(&mut |piece| pieces.push(piece));
    for piece in pieces {
        if let Node::Power(_, exponent) = &piece.node
            && is_half(exponent, bindings) == Some(false)
        {
            return fault(
                exponent.at,
                "an exponent must be a whole number or 1/2; raise both sides to a power",
            );
        }
    }
    with_few_roots(&difference, bindings, Reading::Present)
}

fn with_few_roots(expr: &Expr, bindings: Bindings, reading: Reading) -> Parsed<Formula> {
    let formula = Formula::read(expr, bindings, reading)?;
    match formula.roots() {
        ..=MAX_ROOTS => Ok(formula),
        _ => too_many_roots(expr.at),
    }
}

fn too_many_roots<T>(at: usize) -> Parsed<T> {
    fault(
        at,
        format!(
            "an equation, a comparison or a column may have at most {MAX_ROOTS} square roots; square some away"
        ),
    )
}

/// The most that any one comparison or predicate takes.
fn most_roots(condition: &Condition) -> usize {
    match condition {
        Condition::Not(inner) => most_roots(inner),
        Condition::All(items) | Condition::Any(items) => {
            items.iter().map(most_roots).max().unwrap_or(0)
        }
        _ => {
            let mut roots = 0;
            condition.for_each_formula(&mut |formula| roots += formula.roots());
            roots
        }
    }
}

impl fmt::Display for WrittenSystem {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(&self.spelling)
    }
}

/// A condition or a formula as it was written, to be resolved for each value of the parameters.
#[derive(Debug, Clone)]
pub struct Written<T> {
    /// What an error calls it.
    what: &'static str,
    text: String,
    syntax: T,
    reading: Reading,
}

pub type WrittenCondition = Written<Condition<Expr>>;
pub type WrittenFormula = Written<Expr>;

impl<T> Written<T> {
    fn new(what: &'static str, text: &str, syntax: Parsed<T>) -> Result<Written<T>> {
        let syntax = syntax.map_err(|fault| fault.into_error(what, text))?;
        Ok(Written {
            what,
            text: text.into(),
            syntax,
            reading: Reading::Present,
        })
    }

    pub fn with(self, reading: Reading) -> Written<T> {
        Written { reading, ..self }
    }
}

impl WrittenCondition {
    pub fn parse(text: &str, names: &[String]) -> Result<WrittenCondition> {
        Written::new("condition", text, logic::condition(text, names))
    }

    /// The conditions that `and` joins at its top.
    pub fn conjuncts(self) -> Vec<WrittenCondition> {
        let conjuncts = self.syntax.into_conjuncts().into_iter();
        conjuncts
            .map(|syntax| Written {
                what: self.what,
                text: self.text.clone(),
                syntax,
                reading: self.reading,
            })
            .collect()
    }

    pub fn mentions(&self, name: &str) -> bool {
        let mut is_mentioned = false;
        self.syntax
            .for_each_formula(&mut |expr| is_mentioned |= expr.names().contains(&name));
        is_mentioned
    }

    /// Whether the [`Reading`] can matter.
    pub fn has_changed_terms(&self) -> bool {
        let mut has_one = false;
        (self.syntax).for_each_formula(&mut |expr| has_one |= expr.has_changed_terms());
        has_one
    }

    pub fn resolve(&self, bindings: Bindings) -> Result<Condition> {
        (self
            .syntax
            .try_map(&|expr| Formula::read(expr, bindings, self.reading)))
        .and_then(|condition| match most_roots(&condition) {
            ..=MAX_ROOTS => Ok(condition),
            _ => too_many_roots(0),
        })
        .map_err(|fault| fault.into_error(self.what, &self.text))
    }
}

impl WrittenFormula {
    /// A sort key, which may also be the name of one of the shown `columns`, however long that is.
    pub fn parse_key(text: &str, columns: &[String], names: &[String]) -> Result<WrittenFormula> {
        let (bare, is_falling) = (
            text.trim().trim_start_matches('-'),
            text.trim().starts_with('-'),
        );
        let syntax = match columns.iter().any(|name| name == bare) {
            true => Ok(Node::Sum(vec![(is_falling, Node::variable(bare).at(0))]).at(0)),
            false => logic::expression(text, names),
        };
        Written::new("sort key", text, syntax)
    }

    /// `NAME = EXPR`.
    pub fn parse_column(text: &str, names: &[String]) -> Result<(String, WrittenFormula)> {
        let what = "shown column";
        let (name, syntax) = Written::new(what, text, logic::column(text, names))?.syntax;
        Ok((name, Written::new(what, text, Ok(syntax))?))
    }

    pub fn has_changed_terms(&self) -> bool {
        self.syntax.has_changed_terms()
    }

    pub fn resolve(&self, bindings: Bindings) -> Result<Formula> {
        with_few_roots(&self.syntax, bindings, self.reading)
            .map_err(|fault| fault.into_error(self.what, &self.text))
    }
}

/// The exact value of a formula such as `2.5e6` or `2^32-1`.
pub fn integer(text: &str) -> Result<BigInt> {
    let value = || match Expander::new(Bindings::default())
        .expand(&parser::constant(text)?)?
        .integer()
    {
        Some(value) => Ok(value),
        None => fault(0, "this is not a whole number"),
    };
    value().map_err(|fault| fault.into_error("number", text))
}

/// Like `integer`, for a number such as `-9/20` or `0.25`.
pub fn fraction(text: &str) -> Result<BigRational> {
    let value =
        parser::constant(text).and_then(|expr| Expander::new(Bindings::default()).expand(&expr));
    let value = value.map_err(|fault| fault.into_error("number", text))?;
    let numerator = value.numerator.as_constant().unwrap_or_default();
    Ok(BigRational::new(numerator, value.denominator))
}

/// The usual spelling of a variable's name: `x1` for `x_1`, `x_{1}` and `x₁`.
pub fn variable_name(text: &str) -> Option<String> {
    match logic::expression(text, &[]).ok()?.node {
        Node::Variable { name, .. } => Some(name),
        _ => None,
    }
}

/// The declared names that the reader must be told of: all but a letter with an index.
pub fn long_names(declared: &[String]) -> Vec<String> {
    let is_long = |name: &&String| variable_name(name).as_ref() != Some(name);
    declared.iter().filter(is_long).cloned().collect()
}

fn check_declared(names: &[String]) -> Result<()> {
    let refuse = |message: String| Err(Error::Usage(message));
    for (place, name) in names.iter().enumerate() {
        if !name.chars().any(char::is_alphabetic)
            || name.starts_with(|c: char| c.is_ascii_digit())
            || name.contains(|c: char| c.is_whitespace() || c.is_control() || ",;=\"".contains(c))
        {
            return refuse(format!(
                "{name:?} cannot be a variable; a name has a letter, begins with no digit, and has no space and none of , ; = \""
            ));
        } else if names[..place].contains(name) {
            return refuse(format!("`{name}` stands twice in `variables`; keep one"));
        } else if place == MAX_NAMES {
            return refuse(format!("`variables` may list at most {MAX_NAMES} names"));
        }
    }
    Ok(())
}

fn add_variables(
    variables: &mut Vec<String>,
    pieces: &[&Expr],
    parameters: &[String],
    declared: &[String],
) -> Parsed<()> {
    for piece in pieces {
        if let Node::Variable { name, .. } = &piece.node
            && !variables.contains(name)
            && !parameters.contains(name)
        {
            if !declared.is_empty() && !declared.contains(name) {
                return fault(
                    piece.at,
                    format!(
                        "`{name}` is none of the variables {}; add it to `variables`, if it is one",
                        declared.join(", ")
                    ),
                );
            }
            if variables.len() == MAX_VARIABLES {
                return fault(
                    piece.at,
                    format!("`{name}` is one more than the limit of {MAX_VARIABLES} variables"),
                );
            }
            variables.push(name.clone());
        }
    }
    Ok(())
}

/// A PDF turns y² = x³ into `y2 = x3`. Where the indices look like that, they need their `_`:
/// there is no power, several variables have an index, and none has 0 or 1.
fn index_mark(pieces: &[&Expr]) -> Parsed<&'static str> {
    let mut indexed = Vec::new();
    for piece in pieces {
        match &piece.node {
            Node::Power(..) => return Ok(""),
            Node::Variable { name, subscripted } => {
                let digits = name.find(|c: char| c.is_ascii_digit());
                match name.split_at(digits.unwrap_or(name.len())) {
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
