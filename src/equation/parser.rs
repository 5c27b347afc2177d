//! The grammar of a formula, by recursive descent. What has two readings is refused.

use super::cursor::{Cursor, Dialect};
use super::fault::{Parsed, fault};
use super::latex::letter_named;
use super::limits::{MAX_CHARACTERS, MAX_NESTING};
use super::symbols::{self, BINOMIAL, CHOOSE, END, FRACTION, OVER, Symbol, is_letter};
use super::syntax::{Expr, Kind};

/// Words that nobody means as a product of variables.
const FOREIGN_WORDS: &str = "sqrt cbrt root sin cos tan log ln exp abs mod gcd lcm floor ceil \
    factorial max min sum prod pi and where with for solve frac cdot times left right";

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

struct Parser {
    cursor: Cursor,
    depth: usize,
    in_arguments: bool,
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

    fn refuse<T>(&self, message: impl Into<String>) -> Parsed<T> {
        fault(self.cursor.at(), message)
    }

    fn expect_end(&self) -> Parsed<()> {
        match self.cursor.sign() {
            END => Ok(()),
            _ => self.stray(),
        }
    }

    /// Says why the formula cannot go on with the present symbol.
    fn stray<T>(&self) -> Parsed<T> {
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

    fn sum(&mut self) -> Parsed<Expr> {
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
        let bracketed = match &factor.kind {
            Kind::Brackets(inner) => Some(&inner.kind),
            _ => None,
        };
        let message = match (&before.kind, bracketed) {
            _ if sign.is_ascii_digit() || matches!(base.kind, Kind::Number { .. }) => {
                "an operator is missing before this number; write `*`, `^` or `+`"
            }
            (Kind::Number { .. }, _) if sign == FRACTION && constant => {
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

    fn atom(&mut self) -> Parsed<Expr> {
        let Symbol { sign, at, .. } = self.cursor.ahead(0);
        let kind = match sign {
            '0'..='9' => self.cursor.number(self.in_arguments)?,
            '(' | '[' => Kind::Brackets(self.enclosed(Parser::sum)?.into()),
            '{' => return self.invisible_group(),
            FRACTION | BINOMIAL => {
                self.cursor.skip(1);
                let stacked = stack(sign == FRACTION, self.argument()?, self.argument()?);
                if sign == FRACTION && self.cursor.sign() == '^' {
                    return self.refuse("put brackets around a fraction that is raised to a power");
                }
                stacked
            }
            _ if is_letter(sign) => self.named()?,
            END => return self.refuse("the text ends where a number or a variable must follow"),
            _ => return self.refuse("a number, a variable or an opening bracket must stand here"),
        };
        Ok(Expr { at, kind })
    }

    /// A function or a variable.
    fn named(&mut self) -> Parsed<Kind> {
        let word = self.cursor.word();
        match word.to_lowercase().as_str() {
            "binomial" | "binom" | "comb" | "choose" => {
                let (top, bottom) = self.arguments(&word)?;
                Ok(stack(false, top, bottom))
            }
            "pow" => {
                let (base, exponent) = self.arguments(&word)?;
                Ok(Kind::Power(base.into(), exponent.into()))
            }
            _ if self.cursor.dialect == Dialect::Number => {
                self.refuse("a number is written like 1000000, 1e6, 10^6 or 2^20-1")
            }
            lower
                if FOREIGN_WORDS.split(' ').any(|foreign| foreign == lower)
                    || (lower.len() > 3 && letter_named(lower).is_some()) =>
            {
                self.refuse(format!(
                    "`{word}` is no part of a polynomial; a variable is one letter, \
                     and `*` between the letters makes them a product"
                ))
            }
            _ => self.cursor.variable(),
        }
    }

    /// `name(first, second)`.
    fn arguments(&mut self, name: &str) -> Parsed<(Expr, Expr)> {
        let usage = format!("`{name}` takes two arguments, as in {name}(n, 2)");
        self.cursor.skip(name.chars().count());
        if !matches!(self.cursor.sign(), '(' | '[') {
            return self.refuse(usage);
        }
        let outer = std::mem::replace(&mut self.in_arguments, true);
        let arguments = self.enclosed(|parser| {
            let first = parser.sum()?;
            if !parser.cursor.eat(',') {
                return parser.refuse(usage);
            }
            Ok((first, parser.sum()?))
        });
        self.in_arguments = outer;
        arguments
    }

    /// An argument of a LaTeX command: braces, or one character as in `\frac12`.
    fn argument(&mut self) -> Parsed<Expr> {
        let Symbol { sign, at, .. } = self.cursor.ahead(0);
        let kind = match sign {
            '{' => return self.braces(),
            '0'..='9' => Kind::Number {
                digits: sign.into(),
                scale: 0,
            },
            _ if is_letter(sign) => Kind::Variable {
                name: sign.into(),
                subscripted: false,
            },
            _ => return self.refuse("an argument in braces must stand here"),
        };
        self.cursor.skip(1);
        Ok(Expr { at, kind })
    }

    fn braces(&mut self) -> Parsed<Expr> {
        self.enclosed(|parser| {
            let first = parser.sum()?;
            let sign = parser.cursor.sign();
            if !matches!(sign, OVER | CHOOSE) {
                return Ok(first);
            }
            parser.cursor.skip(1);
            Ok(Expr {
                at: first.at,
                kind: stack(sign == OVER, first, parser.sum()?),
            })
        })
    }

    /// LaTeX does not print braces, so `2{x+y}` reads one way and prints another.
    fn invisible_group(&mut self) -> Parsed<Expr> {
        let (at, before) = (self.cursor.at(), self.cursor.previous());
        let inner = self.braces()?;
        let after = self.cursor.sign();
        let stands_alone = matches!(before, END | '=' | '+' | '(' | '{')
            && matches!(after, END | '=' | '+' | '-' | ')' | '}');
        let harmless = match inner.kind {
            Kind::Sum(_) => stands_alone,
            Kind::Product(_) => after != '^' && before != '/',
            _ => after != '^' || inner.is_atom(),
        };
        if !harmless {
            return fault(
                at,
                "LaTeX does not print these braces; write round brackets to group",
            );
        }
        Ok(inner)
    }

    /// What `inside` reads between the bracket at the cursor and its partner.
    fn enclosed<T>(&mut self, inside: impl FnOnce(&mut Parser) -> Parsed<T>) -> Parsed<T> {
        let Symbol { sign, at, .. } = self.cursor.ahead(0);
        if self.depth == MAX_NESTING {
            return self.refuse(format!("brackets may be nested at most {MAX_NESTING} deep"));
        }
        self.cursor.skip(1);
        self.depth += 1;
        let content = inside(self)?;
        self.depth -= 1;
        match (sign, self.cursor.sign()) {
            ('(', ')') | ('[', ']') | ('{', '}') => self.cursor.skip(1),
            (_, END | '=') => return fault(at, "this bracket is never closed"),
            _ => return self.stray(),
        }
        Ok(content)
    }
}

/// A fraction or a binomial coefficient.
fn stack(fraction: bool, top: Expr, bottom: Expr) -> Kind {
    if fraction {
        Kind::Product(vec![(false, top), (true, bottom)])
    } else {
        Kind::Binomial(top.into(), bottom.into())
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
