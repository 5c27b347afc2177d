//! The grammar of a condition: comparisons and predicates, joined by `and`, `or` and `not`.

use super::alphabet::{
    AND, AT_LEAST, AT_MOST, CONGRUENT, END, IN, MODULO, NOT, NOT_IN, OR, RELATIONS, THROUGH,
    UNEQUAL,
};
use super::fault::{Parsed, fault};
use super::parser::Parser;
use super::syntax::{Expr, Function, Node};
use crate::equation::condition::{Condition, Relation};
use crate::equation::limits::MAX_NESTING;
use crate::math::pairs_below;

type Tree = Condition<Expr>;

const PREDICATES: [&str; 8] = [
    "prime",
    "square",
    "cube",
    "power",
    "squarefree",
    "odd",
    "even",
    "distinct",
];

pub fn condition(text: &str, names: &[String]) -> Parsed<Tree> {
    Parser::for_conditions(text, names)?.whole(Parser::list)
}

/// A formula with the functions of conditions.
pub fn expression(text: &str, names: &[String]) -> Parsed<Expr> {
    Parser::for_conditions(text, names)?.whole(Parser::remainder)
}

/// `NAME = EXPR`.
pub fn column(text: &str, names: &[String]) -> Parsed<(String, Expr)> {
    let mut parser = Parser::for_conditions(text, names)?;
    let name = parser.name();
    if name.is_empty() || !parser.cursor.eat('=') {
        return fault(0, "a shown column needs a name; write it like v = x^2 + 1");
    }
    Ok((name, parser.whole(Parser::remainder)?))
}

fn joined(mut items: Vec<Tree>, join: fn(Vec<Tree>) -> Tree) -> Tree {
    if items.len() == 1 {
        items.remove(0)
    } else {
        join(items)
    }
}

fn congruent(left: Expr, right: Expr, modulus: Expr) -> Tree {
    let at = left.at;
    let difference = Node::Sum(vec![(false, left), (true, right)]);
    Condition::Multiple(difference.at(at), modulus)
}

fn has_order(signs: &[char]) -> bool {
    (signs.iter()).any(|sign| ['<', '>', AT_MOST, AT_LEAST].contains(sign))
}

/// `isprime`, `is_square`, `is_perfect_power` and `SquareFreeQ` are accepted too.
pub fn predicate_named(word: &str) -> Option<&'static str> {
    let word = word.to_lowercase();
    let bare = match word.trim_start_matches("is").trim_start_matches('_') {
        "perfect_power" => "power",
        "squarefreeq" => "squarefree",
        other => other,
    };
    PREDICATES.into_iter().find(|&known| known == bare)
}

impl Parser {
    /// Letters, digits and underscores with no space between them; `x_1` is read as `x1`.
    fn name(&mut self) -> String {
        let written = self.cursor.identifier(0);
        self.cursor.skip(written.chars().count());
        match written.split_once('_') {
            Some((letter, index)) if index.chars().all(|c| c.is_ascii_digit()) => {
                format!("{letter}{index}")
            }
            _ => written
                .chars()
                .map(|sign| self.cursor.name_of(sign))
                .collect(),
        }
    }

    /// Commas bind least: `a or b, c` is `(a or b) and c`.
    pub fn list(&mut self) -> Parsed<Tree> {
        let mut items = vec![self.disjunction()?];
        while self.cursor.eat(',') || self.cursor.eat(';') {
            items.push(self.disjunction()?);
        }
        Ok(joined(items, Condition::All))
    }

    fn disjunction(&mut self) -> Parsed<Tree> {
        let mut items = vec![self.conjunction()?];
        while self.cursor.sign() == OR || self.is_at_double_bar() {
            self.cursor
                .skip(if self.cursor.sign() == OR { 1 } else { 2 });
            items.push(self.conjunction()?);
        }
        Ok(joined(items, Condition::Any))
    }

    fn conjunction(&mut self) -> Parsed<Tree> {
        let mut items = vec![self.negation()?];
        while self.cursor.eat(AND) {
            items.push(self.negation()?);
        }
        Ok(joined(items, Condition::All))
    }

    fn negation(&mut self) -> Parsed<Tree> {
        let mut is_negated = false;
        while self.cursor.eat(NOT) {
            is_negated = !is_negated;
        }
        let word = self.cursor.identifier(0);
        let inner = if let Some(predicate) = predicate_named(&word) {
            self.predicate(&word, predicate)?
        } else if self.cursor.sign() == '(' && self.encloses_a_condition() {
            self.enclosed(Parser::list)?
        } else {
            self.comparison()?
        };
        Ok(if is_negated {
            Condition::Not(inner.into())
        } else {
            inner
        })
    }

    /// Tells `(x < y or odd(x))` from `(x + y) < z`.
    fn encloses_a_condition(&self) -> bool {
        let mut depth = 0;
        for step in 0.. {
            let sign = self.cursor.ahead(step).sign;
            depth += i32::from(sign == '(') - i32::from(sign == ')');
            if depth == 0 || sign == END || depth as usize > MAX_NESTING {
                break;
            }
            let is_logic = RELATIONS.contains(&sign) || [AND, OR, NOT].contains(&sign);
            if is_logic || predicate_named(&self.cursor.identifier(step)).is_some() {
                return true;
            }
        }
        false
    }

    fn predicate(&mut self, word: &str, predicate: &str) -> Parsed<Tree> {
        let at = self.cursor.at();
        let arguments = self.argument_list(word)?;
        let number = |value: u32| Node::integer(value).at(at);
        let each =
            |make: &dyn Fn(Expr) -> Tree| Vec::from_iter(arguments.iter().cloned().map(make));
        let items = match predicate {
            "prime" => each(&Condition::Prime),
            "square" => each(&Condition::Square),
            "cube" => each(&Condition::Cube),
            "squarefree" => each(&Condition::Squarefree),
            // In PARI/GP, a second argument is the exponent.
            "power" if word == "ispower" && arguments.len() > 1 => {
                match (&arguments[..], arguments[1].spell("").as_str()) {
                    ([n, _], "2") => vec![Condition::Square(n.clone())],
                    ([n, _], "3") => vec![Condition::Cube(n.clone())],
                    _ => {
                        return fault(
                            at,
                            "only the exponents 2 and 3 can be asked for here; write an equation such as n = y^5",
                        );
                    }
                }
            }
            "power" if arguments.len() > 1 => {
                return fault(
                    at,
                    "`power` takes one argument, as in power(n); write a power as x^2",
                );
            }
            // There and in SymPy, 0, 1 and −1 are no powers.
            "power" if matches!(word, "ispower" | "perfect_power") => {
                let size = Node::Call(Function::Abs, arguments.clone()).at(at);
                vec![
                    Condition::Compare(number(1), Relation::Less, size),
                    Condition::Power(arguments[0].clone()),
                ]
            }
            "power" => each(&Condition::Power),
            "even" => each(&|expr| Condition::Multiple(expr, number(2))),
            "odd" => each(&|expr| congruent(expr, number(1), number(2))),
            _ if arguments.len() < 2 => {
                return fault(
                    at,
                    "`distinct` takes two or more arguments, as in distinct(x, y, z)",
                );
            }
            _ => {
                let unequal = |a: &Expr, b: &Expr| {
                    Condition::Compare(a.clone(), Relation::Unequal, b.clone())
                };
                let pairs = pairs_below(arguments.len());
                Vec::from_iter(pairs.map(|(a, b)| unequal(&arguments[a], &arguments[b])))
            }
        };
        Ok(joined(items, Condition::All))
    }

    /// A chain such as `0 < x <= y`, a congruence, or `3 | x`.
    fn comparison(&mut self) -> Parsed<Tree> {
        let mut sides = vec![self.remainder()?];
        if self.cursor.sign() == '|' && !self.is_at_double_bar() {
            self.cursor.skip(1);
            return Ok(Condition::Multiple(self.sum()?, sides.remove(0)));
        }
        if matches!(self.cursor.sign(), IN | NOT_IN) {
            return self.membership(&sides[0]);
        }
        let mut signs = Vec::new();
        while RELATIONS.contains(&self.cursor.sign()) {
            if self.cursor.sign() == UNEQUAL
                && signs.last() == Some(&UNEQUAL)
                && !self.may_be_stored
            {
                return self.refuse(
                    "a != b != c may or may not allow a = c; write distinct(a, b, c), or a != b, b != c",
                );
            }
            if matches!(self.cursor.sign(), IN | NOT_IN) {
                return self.refuse("a set needs a condition of its own; write x < y, y in {2, 5}");
            }
            signs.push(self.cursor.sign());
            self.cursor.skip(1);
            sides.push(self.sum()?);
            let is_of_remainders = sides[0].is_remainder() && !signs.contains(&CONGRUENT);

            if self.cursor.sign() == MODULO && (is_of_remainders || has_order(&signs)) {
                let last = sides.pop().expect("a side was just read");
                sides.push(self.modulo(last)?);
            }
        }
        if signs.is_empty() {
            return self.refuse(match self.cursor.sign() {
                ',' => "each variable needs a comparison of its own; write x > 0, y > 0",
                _ => "a comparison must follow, as in x < 5 or x != 0; or use prime, square, odd, even or distinct",
            });
        }
        let modulus = self.modulus(&signs, &sides[sides.len() - 1])?;
        let links = sides.windows(2).zip(signs).map(|(pair, sign)| {
            let (left, right) = (pair[0].clone(), pair[1].clone());
            match (modulus.clone(), sign) {
                (Some(modulus), UNEQUAL) => Condition::Not(congruent(left, right, modulus).into()),
                (Some(modulus), _) => congruent(left, right, modulus),
                (None, '<') => Condition::Compare(left, Relation::Less, right),
                (None, '>') => Condition::Compare(right, Relation::Less, left),
                (None, AT_MOST) => Condition::Compare(left, Relation::AtMost, right),
                (None, AT_LEAST) => Condition::Compare(right, Relation::AtMost, left),
                (None, UNEQUAL) => Condition::Compare(left, Relation::Unequal, right),
                (None, _) => Condition::Compare(left, Relation::Equal, right),
            }
        });
        Ok(joined(links.collect(), Condition::All))
    }

    /// `in {2, 5, 6..8}`, as comparisons, by which a range can be narrowed.
    fn membership(&mut self, member: &Expr) -> Parsed<Tree> {
        let is_negated = self.cursor.sign() == NOT_IN;
        self.cursor.skip(1);
        let outer = std::mem::replace(&mut self.in_arguments, true);
        let items = self.enclosed(|parser| {
            let mut items = Vec::new();
            while items.is_empty() || parser.cursor.eat(',') {
                let first = parser.sum()?;
                items.push(match parser.cursor.eat(THROUGH) {
                    false => Condition::Compare(member.clone(), Relation::Equal, first),
                    true => Condition::All(vec![
                        Condition::Compare(first, Relation::AtMost, member.clone()),
                        Condition::Compare(member.clone(), Relation::AtMost, parser.sum()?),
                        Condition::Multiple(member.clone(), Node::integer(1).at(member.at)),
                    ]),
                });
            }
            Ok(items)
        });
        self.in_arguments = outer;
        let any = joined(items?, Condition::Any);
        Ok(if is_negated {
            Condition::Not(any.into())
        } else {
            any
        })
    }

    /// The `(mod 4)` or `mod 4` that makes a chain of equalities one of congruences.
    fn modulus(&mut self, signs: &[char], last: &Expr) -> Parsed<Option<Expr>> {
        let is_bracketed = self.cursor.sign() == '(' && self.cursor.ahead(1).sign == MODULO;
        let is_congruence = signs.contains(&CONGRUENT);
        if !is_bracketed && self.cursor.sign() != MODULO {
            return match is_congruence {
                true => self.refuse("a congruence needs a modulus, as in x ≡ 1 (mod 4)"),
                false => Ok(None),
            };
        }
        if has_order(signs) {
            return self.refuse("residues have no order; for a remainder write x % 4");
        }
        if !is_bracketed && !is_congruence && !last.names().is_empty() {
            return self.refuse(
                "this may be a congruence or a remainder; write x ≡ y (mod 4), or x = y % 4",
            );
        }
        let modulus = |parser: &mut Parser| {
            parser.cursor.skip(1);
            parser.sum()
        };
        match is_bracketed {
            true => self.enclosed(modulus).map(Some),
            false => modulus(self).map(Some),
        }
    }

    /// The word `mod` binds less than a sum: `x + y mod 3` is `(x + y) % 3`.
    pub fn remainder(&mut self) -> Parsed<Expr> {
        let number = self.sum()?;
        if self.cursor.sign() == MODULO {
            self.modulo(number)
        } else {
            Ok(number)
        }
    }

    fn modulo(&mut self, number: Expr) -> Parsed<Expr> {
        self.cursor.skip(1);
        let (at, modulus) = (number.at, self.sum()?);
        if matches!(modulus.node, Node::Sum(ref items) if items.len() > 1) {
            return fault(
                modulus.at,
                "it is unclear where this modulus ends; add brackets",
            );
        }
        Ok(Node::Call(Function::Mod, vec![number, modulus]).at(at))
    }
}
