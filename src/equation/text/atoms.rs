//! The innermost rules of the grammar: numbers, names, functions and brackets.

use super::alphabet::{
    BINOMIAL, CHOOSE, END, FACTORIAL, FRACTION, MODULO, OVER, ROOT, is_letter, refusal,
    starts_operand,
};
use super::cursor::Dialect;
use super::fault::{Parsed, fault, too_deep};
use super::functions::{false_friend, function_named};
use super::latex::letter_named;
use super::parser::Parser;
use super::syntax::{Expr, Function, Node};
use super::tokens::Token;
use crate::equation::limits::{MAX_ARGUMENTS, MAX_NESTING};

const KNOWN_NAMES: &str = "the functions are abs, gcd, min, max, mod, binomial, factorial, fibonacci, lucas, \
    phi, sigma, tau and sqrt, and the predicates prime, square, cube, power, squarefree, odd, even and distinct";

const FOREIGN_WORDS: &str = "sqrt cbrt root sin cos tan log ln exp abs mod gcd lcm floor ceil \
    max min sum prod pi frac cdot times left right and or if in is has the over with for when solve";

/// Whether nobody means these letters as a product of variables.
fn is_prose(word: &str) -> bool {
    let length = word.chars().count();
    let repeats = word.chars().any(|letter| word.matches(letter).count() > 1);
    FOREIGN_WORDS.split(' ').any(|foreign| foreign == word)
        || (length > 2 && letter_named(word).is_some())
        || (length > 3 && repeats)
}

pub fn not_a_product(word: &str) -> String {
    format!(
        "`{word}` is no part of a polynomial; a variable is one letter, \
         and `*` between the letters makes them a product; longer names must be listed in `variables`"
    )
}

impl Parser {
    pub fn atom(&mut self) -> Parsed<Expr> {
        let Token { sign, at, .. } = self.cursor.ahead(0);
        let node = match sign {
            '0'..='9' => self.cursor.number(self.in_arguments)?,
            '(' | '[' => Node::Brackets(self.enclosed(Parser::remainder)?.into()),
            '|' => Node::Call(Function::Abs, vec![self.enclosed(Parser::remainder)?]),
            MODULO => self.call("m", Function::Mod)?,
            ROOT => self.root()?,
            '{' => return self.invisible_group(),
            FRACTION | BINOMIAL => {
                self.cursor.skip(1);
                let stacked = stack(sign == FRACTION, self.argument()?, self.argument()?);
                if sign == FRACTION && matches!(self.cursor.sign(), '^' | FACTORIAL) {
                    return self.refuse("put brackets around a fraction that is raised to a power");
                }
                stacked
            }
            _ if is_letter(sign) => self.named()?,
            END => return self.refuse("the text ends where a number or a variable must follow"),
            _ => return self.refuse("a number, a variable or an opening bracket must stand here"),
        };
        Ok(Expr { at, node })
    }

    /// A function or a variable.
    fn named(&mut self) -> Parsed<Node> {
        let word = self.cursor.word();
        let name = if word.is_empty() {
            String::new()
        } else {
            self.cursor.identifier(0)
        };
        if matches!(self.cursor.ahead(name.chars().count()).sign, '(' | '[') {
            if let Some(function) = function_named(&name) {
                return self.function(&name, function);
            } else if let Some(advice) = false_friend(&name) {
                return self.refuse(advice);
            }
        }
        match word.to_lowercase().as_str() {
            "binomial" | "binom" | "comb" | "choose" => {
                let (top, bottom) = self.arguments(&word)?;
                Ok(stack(false, top, bottom))
            }
            "abs" if self.is_condition => self.call(&word, Function::Abs),
            "gcd" if self.is_condition => self.call(&word, Function::Gcd),
            "min" if self.is_condition => self.call(&word, Function::Min),
            "max" if self.is_condition => self.call(&word, Function::Max),
            "pow" => {
                let (base, exponent) = self.arguments(&word)?;
                Ok(Node::Power(base.into(), exponent.into()))
            }
            _ if self.cursor.dialect == Dialect::Number => {
                self.refuse("a number is written like 1000000, 1e6, 10^6 or 2^20-1")
            }
            lower if self.is_condition && (is_prose(lower) || self.is_called(&word)) => {
                self.refuse(format!("`{word}` is not known here; {KNOWN_NAMES}"))
            }
            lower if is_prose(lower) => self.refuse(not_a_product(&word)),
            _ => self.cursor.variable(),
        }
    }

    /// A function of one argument. The sum of the k-th powers of the divisors is `sigma` or `tau` if k is 1 or 0.
    fn function(&mut self, name: &str, mut function: Function) -> Parsed<Node> {
        let at = self.cursor.at();
        let mut arguments = self.argument_list(name)?;
        // Mathematica has k first, and the others last.
        let is_mathematica = name == "DivisorSigma";
        if function == Function::Sigma && (arguments.len() == 2 || is_mathematica) {
            let k = arguments.remove(usize::from(!is_mathematica));
            function = match k.spell("").as_str() {
                "0" if arguments.len() == 1 => Function::Tau,
                "1" if arguments.len() == 1 => Function::Sigma,
                _ => {
                    return fault(
                        k.at,
                        "only the powers 0 and 1 of the divisors are summed; write tau(n) or sigma(n)",
                    );
                }
            };
        }
        match arguments.len() {
            1 => self.unless_declared(at, function, arguments),
            _ => fault(at, format!("`{name}` takes one argument, as in {name}(n)")),
        }
    }

    /// Its plain spelling would read back as the variable.
    fn unless_declared(&self, at: usize, function: Function, arguments: Vec<Expr>) -> Parsed<Node> {
        match function.name() {
            name if self.cursor.is_declared(name) => fault(
                at,
                format!(
                    "this is the function `{name}`, so give the variable `{name}` another name"
                ),
            ),
            _ => Ok(Node::Call(function, arguments)),
        }
    }

    /// `\sqrt{x + 1}`, `√(x + 1)` or `√x`.
    fn root(&mut self) -> Parsed<Node> {
        let Token { at, length, .. } = self.cursor.ahead(0);
        self.cursor.skip(1);
        let radicand = match self.cursor.sign() {
            '[' => return fault(at, refusal(ROOT)),
            '{' => self.braces()?,
            '(' => self.enclosed(Parser::remainder)?,
            sign => {
                let radicand = match sign {
                    '0'..='9' if length == 1 => self.atom()?,
                    _ if length == 1 && is_letter(sign) => self.cursor.variable()?.at(at),
                    _ => self.argument()?,
                };
                let next = self.cursor.sign();
                if next != '|' && next != ROOT && starts_operand(next)
                    || matches!(next, '^' | FACTORIAL)
                {
                    return self.refuse("it is unclear where this root ends; write sqrt(…)");
                }
                radicand
            }
        };
        self.unless_declared(at, Function::Sqrt, vec![radicand])
    }

    /// Whether a word of three or more letters is followed by a bracket, as a function would be.
    fn is_called(&self, word: &str) -> bool {
        let length = word.chars().count();
        length > 2 && self.cursor.ahead(length).sign == '('
    }

    fn call(&mut self, name: &str, function: Function) -> Parsed<Node> {
        let at = self.cursor.at();
        let arguments = self.argument_list(name)?;
        match (function, arguments.len()) {
            (Function::Abs, 2..) => fault(at, "`abs` takes one argument, as in abs(x)"),
            (Function::Mod, 1 | 3..) => fault(at, "`mod` takes two arguments, as in mod(x, 4)"),
            (Function::Gcd | Function::Min | Function::Max, 1) => fault(
                at,
                format!("`{name}` takes two or more arguments, as in {name}(x, y)"),
            ),
            _ => Ok(Node::Call(function, arguments)),
        }
    }

    /// `name(first, …)`.
    pub fn argument_list(&mut self, name: &str) -> Parsed<Vec<Expr>> {
        let usage = "arguments in brackets must follow, as in odd(x) or gcd(x, y)";
        self.after_name(name, usage, |parser| {
            let mut arguments = vec![parser.remainder()?];
            while parser.cursor.eat(',') {
                if arguments.len() == MAX_ARGUMENTS {
                    return parser
                        .refuse(format!("there may be at most {MAX_ARGUMENTS} arguments"));
                }
                arguments.push(parser.remainder()?);
            }
            Ok(arguments)
        })
    }

    /// `name(first, second)`.
    pub fn arguments(&mut self, name: &str) -> Parsed<(Expr, Expr)> {
        let usage = format!("`{name}` takes two arguments, as in {name}(n, 2)");
        self.after_name(name, &usage, |parser| {
            let first = parser.sum()?;
            if !parser.cursor.eat(',') {
                return parser.refuse(&usage);
            }
            Ok((first, parser.sum()?))
        })
    }

    /// What `inside` reads in the brackets after a name, which takes one token for each of its characters.
    fn after_name<T>(
        &mut self,
        name: &str,
        usage: &str,
        inside: impl FnOnce(&mut Parser) -> Parsed<T>,
    ) -> Parsed<T> {
        self.cursor.skip(name.chars().count());
        if !matches!(self.cursor.sign(), '(' | '[') {
            return self.refuse(usage);
        }
        let outer = std::mem::replace(&mut self.in_arguments, true);
        let arguments = self.enclosed(inside);
        self.in_arguments = outer;
        arguments
    }

    /// An argument of a LaTeX command: braces, or one character as in `\frac12`.
    fn argument(&mut self) -> Parsed<Expr> {
        let Token { sign, at, .. } = self.cursor.ahead(0);
        let node = match sign {
            '{' => return self.braces(),
            '0'..='9' => Node::integer(sign),
            _ if is_letter(sign) => Node::variable(self.cursor.name_of(sign)),
            _ => return self.refuse("an argument in braces must stand here"),
        };
        self.cursor.skip(1);
        Ok(Expr { at, node })
    }

    pub fn braces(&mut self) -> Parsed<Expr> {
        self.enclosed(|parser| {
            let first = parser.sum()?;
            let (at, sign) = (first.at, parser.cursor.sign());
            if !matches!(sign, OVER | CHOOSE) {
                return Ok(first);
            }
            parser.cursor.skip(1);
            Ok(stack(sign == OVER, first, parser.sum()?).at(at))
        })
    }

    /// LaTeX does not print braces, so `2{x+y}` reads one way and prints another.
    fn invisible_group(&mut self) -> Parsed<Expr> {
        let (at, before) = (self.cursor.at(), self.cursor.previous());
        let inner = self.braces()?;
        let after = self.cursor.sign();
        let stands_alone = matches!(before, END | '=' | '+' | '(' | '{')
            && matches!(after, END | '=' | '+' | '-' | ')' | '}');
        let harmless = match inner.node {
            Node::Sum(_) => stands_alone,
            Node::Product(_) => !matches!(after, '^' | FACTORIAL) && before != '/',
            _ => !matches!(after, '^' | FACTORIAL) || inner.is_atom(),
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
    pub fn enclosed<T>(&mut self, inside: impl FnOnce(&mut Parser) -> Parsed<T>) -> Parsed<T> {
        let Token { sign, at, .. } = self.cursor.ahead(0);
        if self.depth == MAX_NESTING {
            return too_deep(at);
        }
        self.cursor.skip(1);
        self.depth += 1;
        let outer = std::mem::replace(&mut self.in_bars, sign == '|');
        let content = inside(self)?;
        self.in_bars = outer;
        self.depth -= 1;
        match (sign, self.cursor.sign()) {
            ('(', ')') | ('[', ']') | ('{', '}') | ('|', '|') => self.cursor.skip(1),
            (_, END) | ('|', _) => return fault(at, "this bracket is never closed"),
            _ => return self.stray(),
        }
        Ok(content)
    }
}

/// A fraction or a binomial coefficient.
fn stack(fraction: bool, top: Expr, bottom: Expr) -> Node {
    if fraction {
        Node::Product(vec![(false, top), (true, bottom)])
    } else {
        Node::Binomial(top.into(), bottom.into())
    }
}
