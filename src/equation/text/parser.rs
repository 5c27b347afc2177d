//! The grammar of a formula, by recursive descent. What has two readings is refused.
//!
//! `atoms` and `logic` add further rules to the `Parser`.

use super::alphabet::{
    BINOMIAL, CHOOSE, END, FACTORIAL, FRACTION, Gap, MODULO, OVER, RELATIONS, ROOT, WHOLE_EXPONENT,
    WIDE_GAP, is_letter,
};
use super::cursor::{Dialect, TextCursor};
use super::fault::{Parsed, fault};
use super::functions::function_named;
use super::syntax::{Expr, Function, Node};
use super::tokens::{self, Token};
use crate::equation::limits::MAX_NESTING;

pub const MISPLACED_COMMA: &str = "a comma or a word parts whole statements, each with its `=` or `<`; \
    write x > 0, y > 0 for x, y > 0, and binomial(n,2) for C(n,2)";

/// A formula without variables, such as `2^32-1`.
pub fn constant(text: &str) -> Parsed<Expr> {
    let tokens = tokens::read(text, &[], false)?;
    Parser::new(&tokens, end_of(text), &[], Dialect::Number).whole(Parser::sum)
}

pub fn end_of(text: &str) -> usize {
    text.trim_end().chars().count()
}

pub struct Parser {
    pub cursor: TextCursor,
    /// The number of open brackets.
    pub depth: usize,
    pub in_arguments: bool,
    /// Whether the text may have the signs and functions of conditions.
    pub is_condition: bool,
    /// Checkpoints hold conditions as they were typed. In those of 0.2.0 any gap multiplies, and `!=` chains.
    pub may_be_stored: bool,
    /// Whether the next `|` closes an absolute value.
    pub in_bars: bool,
    /// Each `%` nests what came before it, so their number is limited like brackets.
    remainders: usize,
}

impl Parser {
    /// For a text as a checkpoint holds it. In a condition, x^10 is always the tenth power.
    pub fn for_conditions(text: &str, names: &[String]) -> Parsed<Parser> {
        let tokens = tokens::read(text, names, true)?;
        Ok(Parser {
            is_condition: true,
            may_be_stored: true,
            ..Parser::new(&tokens, end_of(text), names, Dialect::Plain)
        })
    }

    /// `end` is the place in the text that follows the tokens.
    pub fn new(tokens: &[Token], end: usize, names: &[String], dialect: Dialect) -> Parser {
        let tokens = [tokens, &[Token::implied(END, end)]].concat();
        Parser {
            cursor: TextCursor::new(tokens, names.to_vec(), dialect),
            depth: 0,
            in_arguments: false,
            is_condition: false,
            may_be_stored: false,
            in_bars: false,
            remainders: 0,
        }
    }

    pub fn refuse<T>(&self, message: impl Into<String>) -> Parsed<T> {
        fault(self.cursor.at(), message)
    }

    /// The sides of an equation, or of a chain a = b = c. Without `=`, the second side is 0.
    pub fn chain(&mut self) -> Parsed<Vec<Expr>> {
        if self.cursor.word() == "Eq" && self.cursor.ahead(2).sign == '(' {
            return self.arguments("Eq").map(|(left, right)| vec![left, right]);
        }
        let mut sides = vec![self.sum()?];
        while self.cursor.eat('=') {
            sides.push(self.sum()?);
        }
        if sides.len() == 1 {
            sides.push(Node::integer(0).at(0));
        }
        Ok(sides)
    }

    /// What `rule` reads, which must be all that is left.
    pub fn whole<T>(mut self, rule: fn(&mut Parser) -> Parsed<T>) -> Parsed<T> {
        let content = rule(&mut self)?;
        match self.cursor.sign() {
            END => Ok(content),
            _ => self.stray(),
        }
    }

    /// Says why the formula cannot go on with the present token.
    pub fn stray<T>(&self) -> Parsed<T> {
        let number = self.cursor.dialect == Dialect::Number;
        self.refuse(match self.cursor.sign() {
            ',' if number => {
                "a comma must be followed by three digits; the decimal mark is a point"
            }
            _ if self.is_condition && RELATIONS.contains(&self.cursor.sign()) => {
                "a comparison cannot stand here; join two of them with `and`"
            }
            ',' | ';' if !number => MISPLACED_COMMA,
            '=' if !number => "`=` cannot stand inside a formula's brackets",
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
            // In a − x % 3 the remainder is subtracted, but −x % 3 is the remainder of −x.
            let is_leading = items.is_empty();
            let is_negated = self.signs();
            let (product, is_spent) = self.product(is_negated && is_leading)?;
            items.push((is_negated && !is_spent, product));
        }
        Ok(gather(at, items, Node::Sum))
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

    /// It also says whether a `leading_minus` has become part of a remainder, as in −x % 3.
    fn product(&mut self, leading_minus: bool) -> Parsed<(Expr, bool)> {
        let (at, mut is_spent) = (self.cursor.at(), false);
        let mut items = vec![(false, self.power()?)];
        loop {
            let sign = self.cursor.sign();
            if sign == '%' {
                if self.remainders == MAX_NESTING {
                    return self.refuse(format!("there may be at most {MAX_NESTING} remainders"));
                }
                self.remainders += 1;
                let number = gather(at, std::mem::take(&mut items), Node::Product);
                let number = gather(at, vec![(leading_minus && !is_spent, number)], Node::Sum);
                is_spent = leading_minus;
                let node = Node::Call(Function::Mod, vec![number, self.signed_factor()?]);
                items.push((false, Expr { at, node }));
                continue;
            }
            let factor = if matches!(sign, '*' | '/') {
                self.signed_factor()?
            } else if sign == '(' && self.cursor.ahead(1).sign == MODULO {
                return Ok((gather(at, items, Node::Product), is_spent));
            } else if sign.is_ascii_digit()
                || is_letter(sign)
                || self.opens_bars()
                || matches!(sign, '(' | '[' | '{' | FRACTION | BINOMIAL | ROOT)
            {
                self.implied_factor(&items[items.len() - 1])?
            } else {
                return Ok((gather(at, items, Node::Product), is_spent));
            };
            items.push((sign == '/', factor));
        }
    }

    /// The factor after the operator at the cursor.
    fn signed_factor(&mut self) -> Parsed<Expr> {
        self.cursor.skip(1);
        let at = self.cursor.at();
        Ok(gather(at, vec![(self.signs(), self.power()?)], Node::Sum))
    }

    /// Whether the cursor is at the `||` that means `or`.
    pub fn is_at_double_bar(&self) -> bool {
        let next = self.cursor.ahead(1);
        self.cursor.sign() == '|' && next.sign == '|' && next.gap == Gap::None
    }

    /// Tells the first bar of `2|x|` from that of `2 | x`, which says that 2 divides x.
    fn opens_bars(&self) -> bool {
        if self.cursor.sign() != '|' || self.in_bars || self.is_at_double_bar() {
            return false;
        }
        let sign = |step: usize| self.cursor.ahead(step).sign;
        let ahead = (1..).map(|step| (sign(step), sign(step + 1)));
        let mut ends = ahead.filter(|&(sign, _)| sign == END || "|<>=≤≥≠≡∧∨,;".contains(sign));
        ends.next()
            .is_some_and(|(sign, next)| sign == '|' && next != '|')
    }

    /// A factor that follows another with no `*` between them.
    fn implied_factor(&mut self, (divided, before): &(bool, Expr)) -> Parsed<Expr> {
        let Token { sign, at, gap, .. } = self.cursor.ahead(0);
        if gap >= Gap::Wide && !self.may_be_stored {
            return fault(at, WIDE_GAP);
        }
        if *divided {
            return fault(at, "a/bc may mean (a/b)*c or a/(b*c); add brackets or `*`");
        }
        let factor = self.power()?;
        let (constant, base) = (factor.names().is_empty(), factor.base());
        let bracketed = match base {
            Node::Brackets(inner) => Some(&inner.node),
            _ => None,
        };
        let message = match (&before.node, bracketed) {
            _ if sign.is_ascii_digit() || matches!(base, Node::Number { .. }) => {
                "an operator is missing before this number; write `*`, `^` or `+`"
            }
            (Node::Number { .. }, _) if matches!(sign, FRACTION | '{') && constant => {
                "this may be a mixed number or a product; write `+` or `*` before the fraction"
            }
            (_, Some(Node::Number { .. })) => {
                "this may be a label, an index or a factor; remove it, or write `*` before it"
            }
            (Node::Variable { .. }, Some(Node::Variable { .. })) => {
                "this may be a function or a product; write the function out, or `*` to multiply"
            }
            _ => return Ok(factor),
        };
        fault(at, message)
    }

    fn power(&mut self) -> Parsed<Expr> {
        let mut base = self.atom()?;
        if self.cursor.eat(FACTORIAL) {
            if self.cursor.sign() == FACTORIAL {
                return self.refuse("n!! may be a double factorial, which is not read; write (n!)! for a factorial of one");
            }
            let at = base.at;
            base = Node::Call(Function::Factorial, vec![base]).at(at);
        }
        if !self.cursor.eat('^') {
            return Ok(base);
        }
        let exponent = self.exponent()?;
        // LaTeX lets the index follow the exponent: x^2_1.
        if let Node::Variable { name, subscripted } = &mut base.node
            && self.cursor.sign() == '_'
            && name.chars().all(is_letter)
        {
            *name += &self.cursor.subscript()?;
            *subscripted = true;
        }
        if self.cursor.sign() == '^' {
            return self.refuse("a^b^c may mean (a^b)^c or a^(b^c); add brackets");
        }
        if self.cursor.sign() == FACTORIAL {
            return self.refuse("a^n! may mean (a^n)! or a^(n!); add brackets");
        }
        let at = base.at;
        Ok(Node::Power(base.into(), exponent.into()).at(at))
    }

    fn exponent(&mut self) -> Parsed<Expr> {
        let at = self.cursor.at();
        match self.cursor.sign() {
            '{' => self.braces(),
            '(' => self.atom(),
            _ if function_named(&self.cursor.identifier(0)).is_some() => self.atom(),
            sign if is_letter(sign) && self.cursor.dialect != Dialect::Number => {
                Ok(self.cursor.variable()?.at(at))
            }
            '0'..='9' => {
                let digits = self.cursor.digits();
                if digits.len() > 1 && self.cursor.dialect == Dialect::Latex {
                    let message = "LaTeX raises only the first digit";
                    return fault(at, format!("{message}; write ^{{{digits}}} to raise all"));
                }
                if self.cursor.sign() == '.' {
                    return fault(at, WHOLE_EXPONENT);
                }
                Ok(Node::integer(digits).at(at))
            }
            '-' => self.refuse(format!(
                "{WHOLE_EXPONENT}, or stand in brackets, as in 2^(-n)"
            )),
            _ => self.refuse(WHOLE_EXPONENT),
        }
    }
}

/// A sum or product of `items`, or the only item itself.
fn gather(at: usize, mut items: Vec<(bool, Expr)>, node: fn(Vec<(bool, Expr)>) -> Node) -> Expr {
    match items.as_slice() {
        [(false, _)] => items.remove(0).1,
        _ => node(items).at(at),
    }
}
