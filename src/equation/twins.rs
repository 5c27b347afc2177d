//! The symmetries that the form of some formulas or conditions shows.
//!
//! Two variables are twins if exchanging them leaves the same text, once all that commutes is sorted. So x and y are
//! twins in 2^x + 2^y = z², and in phi(x) = phi(y).

use super::condition::{Condition, Relation, is_even_in};
use super::formula::Formula;
use super::text::syntax::Function;

/// What a symmetry has to keep: formulas that are 0, and conditions that hold.
#[derive(Clone, Copy)]
pub struct Statements<'a> {
    pub formulas: &'a [Formula],
    pub conditions: &'a [Condition],
}

impl Statements<'_> {
    pub fn are_twins(&self, a: usize, b: usize) -> bool {
        a == b || self.spelt(Exchange(a, b)) == self.spelt(Exchange(a, a))
    }

    pub fn ignore_sign_of(&self, variable: usize) -> bool {
        (self.formulas.iter()).all(|formula| is_even_in(formula, 1 << variable))
            && (self.conditions.iter()).all(|condition| condition.ignores_signs(1 << variable))
    }

    fn spelt(&self, exchange: Exchange) -> String {
        let up_to_sign = |own| exchange.sum(own, false).min(exchange.sum(own, true));
        let conditions = self.conditions.iter().map(|own| exchange.condition(own));
        sorted("", self.formulas.iter().map(up_to_sign).chain(conditions))
    }
}

fn sorted(head: &str, items: impl IntoIterator<Item = String>) -> String {
    let mut items = Vec::from_iter(items);
    items.sort_unstable();
    format!("{head}({})", items.join(","))
}

#[derive(Clone, Copy)]
struct Exchange(usize, usize);

impl Exchange {
    fn summands(self, formula: &Formula, is_negated: bool) -> Vec<String> {
        match formula {
            Formula::Sum(items) => (items.iter())
                .flat_map(|(minus, item)| self.summands(item, is_negated != *minus))
                .collect(),
            Formula::Small(0) => Vec::new(),
            _ => vec![format!("{is_negated} {}", self.formula(formula))],
        }
    }

    fn sum(self, formula: &Formula, is_negated: bool) -> String {
        sorted("+", self.summands(formula, is_negated))
    }

    fn formula(self, formula: &Formula) -> String {
        let operands = || formula.operands().map(|operand| self.formula(operand));
        let in_order = |head: &str| format!("{head}({})", Vec::from_iter(operands()).join(","));
        match formula {
            Formula::Small(value) => value.to_string(),
            Formula::Large(value) => format!("{:x}/{:x}", value.numer(), value.denom()),
            Formula::Variable(v) if *v == self.0 => format!("v{}", self.1),
            Formula::Variable(v) if *v == self.1 => format!("v{}", self.0),
            Formula::Variable(v) => format!("v{v}"),
            Formula::Sum(_) => self.sum(formula, false),
            Formula::Product(items) => {
                let factors = items.iter().zip(operands());
                sorted(
                    "*",
                    factors.map(|((divides, _), text)| format!("{divides} {text}")),
                )
            }
            Formula::Power(..) => in_order("^"),
            Formula::Binomial(..) => in_order("C"),
            Formula::Call(Function::Mod, _) => in_order("%"),
            Formula::Call(function, _) => sorted(function.name(), operands()),
        }
    }

    fn condition(self, condition: &Condition) -> String {
        let each =
            |head, items: &[Condition]| sorted(head, items.iter().map(|c| self.condition(c)));
        match condition {
            Condition::Compare(a, relation @ (Relation::Equal | Relation::Unequal), b) => sorted(
                &format!("{relation:?}"),
                [a, b].map(|side| self.formula(side)),
            ),
            Condition::Compare(a, relation, b) => {
                format!("{relation:?}({},{})", self.formula(a), self.formula(b))
            }
            Condition::Multiple(a, b) => format!("|({},{})", self.formula(a), self.formula(b)),
            Condition::Prime(n) => format!("prime({})", self.formula(n)),
            Condition::Square(n) => format!("square({})", self.formula(n)),
            Condition::Squarefree(n) => format!("squarefree({})", self.formula(n)),
            Condition::Cube(n) => format!("cube({})", self.formula(n)),
            Condition::Power(n) => format!("power({})", self.formula(n)),
            Condition::Not(inner) => format!("not({})", self.condition(inner)),
            Condition::All(items) => each("all", items),
            Condition::Any(items) => each("any", items),
        }
    }
}
