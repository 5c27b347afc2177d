//! A place in a list of tokens, and the words of a formula: numbers, indices and names.

use super::alphabet::{END, Gap, NAME_SIGNS, is_letter};
use super::fault::{Parsed, fault};
use super::syntax::Node;
use super::tokens::Token;
use crate::equation::limits::MAX_DIGITS;

/// What a text is meant to be. It decides what `1e8`, `100 000` and `x^10` mean.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Plain,
    Latex,
    /// A bound or the end of a range, which has no variables.
    Number,
}

pub struct TextCursor {
    /// Ends in `END`, which is never passed.
    tokens: Vec<Token>,
    next: usize,
    names: Vec<String>,
    pub dialect: Dialect,
}

impl TextCursor {
    pub fn new(tokens: Vec<Token>, names: Vec<String>, dialect: Dialect) -> TextCursor {
        TextCursor {
            tokens,
            next: 0,
            names,
            dialect,
        }
    }

    pub fn ahead(&self, steps: usize) -> Token {
        self.tokens[(self.next + steps).min(self.tokens.len() - 1)]
    }

    pub fn sign(&self) -> char {
        self.ahead(0).sign
    }

    pub fn at(&self) -> usize {
        self.ahead(0).at
    }

    /// The sign before this one; `END` at the start.
    pub fn previous(&self) -> char {
        self.next
            .checked_sub(1)
            .map_or(END, |before| self.tokens[before].sign)
    }

    pub fn skip(&mut self, steps: usize) {
        self.next = (self.next + steps).min(self.tokens.len() - 1);
    }

    pub fn eat(&mut self, sign: char) -> bool {
        let found = self.sign() == sign;
        self.skip(usize::from(found));
        found
    }

    /// The sign `steps` ahead, if no space comes before it.
    fn attached(&self, steps: usize) -> Option<char> {
        Some(self.ahead(steps))
            .filter(|token| token.gap == Gap::None)
            .map(|token| token.sign)
    }

    /// The unbroken run of `wanted` signs that starts `steps` ahead.
    fn run(&self, steps: usize, wanted: impl Fn(char) -> bool) -> String {
        let first = std::iter::once(self.ahead(steps).sign);
        let rest = (steps + 1..).map_while(|step| self.attached(step));
        first.chain(rest).take_while(|&sign| wanted(sign)).collect()
    }

    fn digits_ahead(&self, steps: usize) -> String {
        self.run(steps, |sign| sign.is_ascii_digit())
    }

    fn attached_digits(&self, steps: usize) -> String {
        self.attached(steps)
            .map_or(String::new(), |_| self.digits_ahead(steps))
    }

    /// The letters from here on, if a word starts here.
    pub fn word(&self) -> String {
        let inside = is_letter(self.previous()) && self.attached(0).is_some();
        if inside {
            String::new()
        } else {
            self.run(0, is_letter)
        }
    }

    /// A name that starts `steps` ahead: a letter, then letters, digits and underscores.
    pub fn identifier(&self, steps: usize) -> String {
        match is_letter(self.ahead(steps).sign) {
            true => self.run(steps, |sign| {
                is_letter(sign) || sign.is_ascii_digit() || sign == '_'
            }),
            false => String::new(),
        }
    }

    pub fn digits(&mut self) -> String {
        let digits = self.digits_ahead(0);
        self.skip(digits.len());
        digits
    }

    pub fn is_declared(&self, name: &str) -> bool {
        self.names.iter().any(|declared| declared == name)
    }

    /// A letter, or the declared name that it stands for.
    pub fn name_of(&self, sign: char) -> String {
        NAME_SIGNS
            .zip(&self.names)
            .find(|name| name.0 == sign)
            .map_or(sign.into(), |name| name.1.clone())
    }

    /// A letter and its index, if it has one.
    pub fn variable(&mut self) -> Parsed<Node> {
        let mut name = self.name_of(self.sign());
        self.skip(1);
        let subscripted = self.sign() == '_';
        if subscripted {
            name += &self.subscript()?;
        } else if self.attached(0).is_some() {
            name += &self.digits();
        }
        Ok(Node::Variable { name, subscripted })
    }

    /// The digits of `_1` or `_{12}`.
    pub fn subscript(&mut self) -> Parsed<String> {
        self.skip(1);
        let braced = self.eat('{');
        let index = self.digits();
        if index.is_empty() || (braced && !self.eat('}')) {
            return fault(self.at(), "an index is made of digits, as in x_1 or x_{12}");
        }
        Ok(index)
    }

    /// A number with its digit groups, decimals and power of ten. Inside the arguments of a
    /// function a comma ends it.
    pub fn number(&mut self, in_arguments: bool) -> Parsed<Node> {
        let at = self.at();
        let mut digits = self.digits();
        let leading_group = digits.len() <= 3 && !digits.starts_with('0');
        let commas = leading_group && !in_arguments;
        let grouped = self.further_groups(&mut digits, leading_group, commas);
        let mut decimals = String::new();
        if self.attached(0) == Some('.') {
            decimals = self.attached_digits(1);
            self.skip(1 + decimals.len());
        }
        let exponent = self.power_of_ten(at)?;
        if exponent.is_some() && grouped == Some(',') {
            return fault(
                at,
                "the comma may be a decimal mark; write 2.5e6, or all the digits",
            );
        }
        let scaled = exponent.is_some() || (self.dialect == Dialect::Number && self.sign() == '*');
        if leading_group && digits.len() <= 3 && decimals.len() == 3 && !scaled {
            let message = format!(
                "the point in {digits}.{decimals} may mark thousands or decimals; \
                 write {digits}{decimals} or {digits}{decimals}/1000"
            );
            return fault(at, message);
        }
        digits += &decimals;
        let exponent = exponent.unwrap_or(0);
        if digits.len() > MAX_DIGITS || exponent.unsigned_abs() as usize > MAX_DIGITS {
            return fault(at, format!("a number may have at most {MAX_DIGITS} digits"));
        }
        Ok(Node::Number {
            digits,
            scale: exponent - decimals.len() as i32,
        })
    }

    /// Appends the groups of `1_000`, `1,000` or `1 000`, and returns their separator.
    fn further_groups(&mut self, digits: &mut String, spaces: bool, commas: bool) -> Option<char> {
        let mut separator = None;
        loop {
            let gap = self.ahead(0).gap;
            let spaced = gap == Gap::Thin || (gap >= Gap::Space && self.dialect == Dialect::Number);
            let (mark, group) = match self.attached(0) {
                Some(mark @ ('_' | ',')) => (mark, self.attached_digits(1)),
                _ => (' ', self.digits_ahead(0)),
            };
            let fits = match mark {
                '_' => !group.is_empty(),
                ',' => commas && group.len() == 3,
                _ => spaces && spaced && group.len() == 3,
            };
            if !fits || separator.is_some_and(|earlier| earlier != mark) {
                return separator;
            }
            separator = Some(mark);
            self.skip(usize::from(mark != ' ') + group.len());
            *digits += &group;
        }
    }

    /// The `e8` of `1e8`. In an equation it could be a variable too.
    fn power_of_ten(&mut self, number_at: usize) -> Parsed<Option<i32>> {
        let sign = self.attached(1).filter(|sign| matches!(sign, '+' | '-'));
        let start = 1 + usize::from(sign.is_some());
        let digits = self.attached_digits(start);
        if !matches!(self.attached(0), Some('e' | 'E')) || digits.is_empty() {
            return Ok(None);
        }
        if self.dialect != Dialect::Number {
            let message = "this `e` may be a variable or a power of ten; write 2*e or 2*10^6";
            return fault(number_at, message);
        }
        self.skip(start + digits.len());
        let size = digits.parse().unwrap_or(i32::MAX);
        Ok(Some(if sign == Some('-') { -size } else { size }))
    }
}
