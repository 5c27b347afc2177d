//! The grammar of a formula, by recursive descent. What has two readings is refused.

use super::alphabet::{BINOMIAL, CHOOSE, END, FRACTION, OVER, is_letter};
use super::cursor::{Cursor, Dialect};
use super::fault::{Parsed, fault};
use super::limits::MAX_CHARACTERS;
use super::symbols::{self, Symbol};
use super::syntax::{Expr, Kind};

/// The two sides of an equation; without `=` there is only the first.
pub fn sides(text: &str) -> Parsed<(Expr, Option<Expr>)> {
    let dialect = if text.contains(['\\', '$']) {
        Dialect::Latex
    } else {
        Dialect::Plain
    };
    let mut parser = Parser::new(text, dialect)?;
    let sides = if parser.cursor.word() == "Eq" && parser.cursor.ahead(2).sign == '(' {
        let (left, right) = parser.arguments("Eq")?;
        (left, Some(right))
    } else {
        let left = parser.sum()?;
        (
            left,
            if parser.cursor.eat('=') {
                Some(parser.sum()?)
            } else {
                None
            },
        )
    };
    parser.expect_end()?;
    Ok(sides)
}

/// A formula without variables, such as `2^32-1`.
pub fn constant(text: &str) -> Parsed<Expr> {
    let mut parser = Parser::new(text, Dialect::Number)?;
    let value = parser.sum()?;
    parser.expect_end()?;
    Ok(value)
}

pub struct Parser {
    pub cursor: Cursor,
    /// The number of open brackets.
    pub depth: usize,
    pub in_arguments: bool,
}

impl Parser {
    fn new(text: &str, dialect: Dialect) -> Parsed<Parser> {
        if text.chars().nth(MAX_CHARACTERS).is_some() {
            return fault(
                MAX_CHARACTERS,
                format!("the limit is {MAX_CHARACTERS} characters"),
            );
        }
        let cursor = Cursor::new(symbols::read(text)?, dialect);
        Ok(Parser {
            cursor,
            depth: 0,
            in_arguments: false,
        })
    }

    pub fn refuse<T>(&self, message: impl Into<String>) -> Parsed<T> {
        fault(self.cursor.at(), message)
    }

    fn expect_end(&self) -> Parsed<()> {
        match self.cursor.sign() {
            END => Ok(()),
            _ => self.stray(),
        }
    }

    /// Says why the formula cannot go on with the present symbol.
    pub fn stray<T>(&self) -> Parsed<T> {
        let number = self.cursor.dialect == Dialect::Number;
        self.refuse(match self.cursor.sign() {
            ',' if number => {
                "a comma must be followed by three digits; the decimal mark is a point"
            }
            ',' | ';' if !number => {
                "give one equation and nothing else; C(n,2) is written binomial(n,2)"
            }
            '=' if !number => "an equation has one `=`, outside all brackets",
            '.' if !number => "a point belongs inside a number; write `*` to multiply",
            ')' | ']' | '}' => "this bracket matches no opening one",
            '_' => "only a letter takes an index, and only one",
            OVER | CHOOSE => "put braces around this, as in {n \\choose 2}",
            _ => "this does not belong here; remove it",
        })
    }

    pub fn sum(&mut self) -> Parsed<Expr> {
        let at = self.cursor.at();
        let mut items = Vec::new();
        while items.is_empty() || matches!(self.cursor.sign(), '+' | '-') {
            items.push((self.signs(), self.product()?));
        }
        Ok(gather(at, items, Kind::Sum))
    }

    /// Passes any signs, and says whether they negate.
    fn signs(&mut self) -> bool {
        let mut negated = false;
        while matches!(self.cursor.sign(), '+' | '-') {
            negated ^= self.cursor.sign() == '-';
            self.cursor.skip(1);
        }
        negated
    }

    fn product(&mut self) -> Parsed<Expr> {
        let at = self.cursor.at();
        let mut items = vec![(false, self.power()?)];
        loop {
            let sign = self.cursor.sign();
            let factor = if matches!(sign, '*' | '/') {
                self.cursor.skip(1);
                let at = self.cursor.at();
                gather(at, vec![(self.signs(), self.power()?)], Kind::Sum)
            } else if sign.is_alphanumeric()
                || matches!(sign, '(' | '[' | '{' | FRACTION | BINOMIAL)
            {
                self.implied_factor(&items[items.len() - 1])?
            } else {
                return Ok(gather(at, items, Kind::Product));
            };
            items.push((sign == '/', factor));
        }
    }

    /// A factor that follows another with no `*` between them.
    fn implied_factor(&mut self, (divided, before): &(bool, Expr)) -> Parsed<Expr> {
        let Symbol { sign, at, .. } = self.cursor.ahead(0);
        if *divided {
            return fault(at, "a/bc may mean (a/b)*c or a/(b*c); add brackets or `*`");
        }
        let factor = self.power()?;
        let mut constant = true;
        factor.walk(&mut |piece| constant &= !matches!(piece.kind, Kind::Variable { .. }));
        let base = match &factor.kind {
            Kind::Power(base, _) => base,
            _ => &factor,
        };
        let bracketed = match &base.kind {
            Kind::Brackets(inner) => Some(&inner.kind),
            _ => None,
        };
        let message = match (&before.kind, bracketed) {
            _ if sign.is_ascii_digit() || matches!(base.kind, Kind::Number { .. }) => {
                "an operator is missing before this number; write `*`, `^` or `+`"
            }
            (Kind::Number { .. }, _) if matches!(sign, FRACTION | '{') && constant => {
                "this may be a mixed number or a product; write `+` or `*` before the fraction"
            }
            (_, Some(Kind::Number { .. })) => {
                "this may be a label, an index or a factor; remove it, or write `*` before it"
            }
            (Kind::Variable { .. }, Some(Kind::Variable { .. })) => {
                "this may be a function or a product; write the function out, or `*` to multiply"
            }
            _ => return Ok(factor),
        };
        fault(at, message)
    }

    fn power(&mut self) -> Parsed<Expr> {
        let mut base = self.atom()?;
        if !self.cursor.eat('^') {
            return Ok(base);
        }
        let exponent = self.exponent()?;
        // LaTeX lets the index follow the exponent: x^2_1.
        if let Kind::Variable { name, subscripted } = &mut base.kind
            && self.cursor.sign() == '_'
            && name.chars().all(is_letter)
        {
            *name += &self.cursor.subscript()?;
            *subscripted = true;
        }
        if self.cursor.sign() == '^' {
            return self.refuse("a^b^c may mean (a^b)^c or a^(b^c); add brackets");
        }
        Ok(Expr {
            at: base.at,
            kind: Kind::Power(base.into(), exponent.into()),
        })
    }

    fn exponent(&mut self) -> Parsed<Expr> {
        let at = self.cursor.at();
        match self.cursor.sign() {
            '{' => self.braces(),
            '(' => self.atom(),
            '0'..='9' => {
                let digits = self.cursor.digits();
                if digits.len() > 1 && self.cursor.dialect == Dialect::Latex {
                    let message = "LaTeX raises only the first digit";
                    return fault(at, format!("{message}; write ^{{{digits}}} to raise all"));
                }
                if self.cursor.sign() == '.' {
                    return fault(at, "an exponent must be a whole number, 0 or more");
                }
                Ok(Expr {
                    at,
                    kind: Kind::Number { digits, scale: 0 },
                })
            }
            _ => self.refuse("an exponent must be a whole number, 0 or more"),
        }
    }
}

/// A sum or product of `items`, or the only item itself.
fn gather(at: usize, mut items: Vec<(bool, Expr)>, kind: fn(Vec<(bool, Expr)>) -> Kind) -> Expr {
    match items.as_slice() {
        [(false, _)] => items.remove(0).1,
        _ => Expr {
            at,
            kind: kind(items),
        },
    }
}
