//! A formula as it was written, and its spelling in plain text.

/// A piece of a formula, and the character at which it starts.
#[derive(Debug, Clone)]
pub struct Expr {
    pub at: usize,
    pub node: Node,
}

#[derive(Debug, Clone)]
pub enum Node {
    /// `digits` times ten to the power `scale`.
    Number {
        digits: String,
        scale: i32,
    },
    /// `subscripted` is false for a bare index, as in `x4`.
    Variable {
        name: String,
        subscripted: bool,
    },
    /// Each summand, with `true` if it is subtracted.
    Sum(Vec<(bool, Expr)>),
    /// Each factor, with `true` if it divides. The first never does.
    Product(Vec<(bool, Expr)>),
    Power(Box<Expr>, Box<Expr>),
    Binomial(Box<Expr>, Box<Expr>),
    Brackets(Box<Expr>),
    Call(Function, Vec<Expr>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Function {
    Abs,
    Gcd,
    Min,
    Max,
    /// The remainder, which is never negative.
    Mod,
    // These have one argument, and may stand in an equation too.
    Factorial,
    Fibonacci,
    Lucas,
    Phi,
    /// The sum of the divisors.
    Sigma,
    /// The number of divisors.
    Tau,
    Sqrt,
    /// No text has it. It marks a term of a stored run that is read as in release 0.2.0.
    Former,
}

impl Node {
    pub fn at(self, at: usize) -> Expr {
        Expr { at, node: self }
    }

    pub fn integer(digits: impl ToString) -> Node {
        let digits = digits.to_string();
        Node::Number { digits, scale: 0 }
    }

    /// Without `_`.
    pub fn variable(name: impl Into<String>) -> Node {
        let (name, subscripted) = (name.into(), false);
        Node::Variable { name, subscripted }
    }
}

impl Function {
    /// Whether the signs of its arguments do not matter.
    pub fn is_even(self) -> bool {
        matches!(self, Function::Abs | Function::Gcd)
    }

    /// Below this it is undefined.
    pub fn least_argument(self) -> Option<u8> {
        match self {
            Function::Factorial | Function::Sqrt => Some(0),
            Function::Phi | Function::Sigma | Function::Tau => Some(1),
            _ => None,
        }
    }

    /// Whether f(−n) = −f(n) for such an n: Fibonacci numbers at even places, and Lucas numbers at odd ones.
    pub fn changes_sign_at(self, is_even: bool) -> bool {
        is_even == (self == Function::Fibonacci)
    }

    pub fn name(self) -> &'static str {
        match self {
            Function::Abs => "abs",
            Function::Gcd => "gcd",
            Function::Min => "min",
            Function::Max => "max",
            Function::Mod => "mod",
            Function::Factorial => "factorial",
            Function::Fibonacci => "fibonacci",
            Function::Lucas => "lucas",
            Function::Phi => "phi",
            Function::Sigma => "sigma",
            Function::Tau => "tau",
            Function::Sqrt => "sqrt",
            Function::Former => "",
        }
    }
}

impl Expr {
    /// Calls `visit` on every piece, in the order of the text.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        match &self.node {
            Node::Number { .. } | Node::Variable { .. } => {}
            Node::Sum(items) | Node::Product(items) => {
                items.iter().for_each(|(_, item)| item.walk(visit));
            }
            Node::Power(first, second) | Node::Binomial(first, second) => {
                first.walk(visit);
                second.walk(visit);
            }
            Node::Brackets(inner) => inner.walk(visit),
            Node::Call(_, arguments) => arguments.iter().for_each(|argument| argument.walk(visit)),
        }
    }

    /// What is under the exponent, if it has one.
    pub fn base(&self) -> &Node {
        match &self.node {
            Node::Power(base, _) => &base.node,
            other => other,
        }
    }

    /// The variables and parameters in it.
    pub fn names(&self) -> Vec<&str> {
        let mut names = Vec::new();
        self.walk(&mut |piece| {
            if let Node::Variable { name, .. } = &piece.node {
                names.push(name.as_str());
            }
        });
        names
    }

    /// The divisors in it that are not plain numbers, and so may be zero.
    pub fn named_divisors(&self) -> Vec<&Expr> {
        let mut divisors = Vec::new();
        self.walk(&mut |piece| {
            if let Node::Product(items) = &piece.node {
                let named = items
                    .iter()
                    .filter(|(divides, item)| *divides && !item.names().is_empty());
                divisors.extend(named.map(|(_, item)| item));
            }
        });
        divisors
    }

    /// Whether it has a binomial coefficient, or an exponent other than 0 to 99.
    pub fn has_changed_terms(&self) -> bool {
        let mut has_one = false;
        self.walk(&mut |piece| {
            has_one |= match &piece.node {
                Node::Power(_, exponent) => !matches!(&exponent.node, Node::Number { digits, scale: 0 } if digits.len() <= 2),
                other => matches!(other, Node::Binomial(..)),
            }
        });
        has_one
    }

    pub fn is_remainder(&self) -> bool {
        matches!(self.node, Node::Call(Function::Mod, _))
    }

    /// Whether it can stand under an exponent without brackets.
    pub fn is_atom(&self) -> bool {
        !matches!(self.node, Node::Sum(_) | Node::Product(_) | Node::Power(..))
    }

    /// The plain spelling, which reads back as the same formula. `index_mark` goes between a
    /// letter and its index.
    pub fn spell(&self, index_mark: &str) -> String {
        let enclosed = |expr: &Expr, bare: bool| match expr.spell(index_mark) {
            text if bare => text,
            text => format!("({text})"),
        };
        match &self.node {
            Node::Number { digits, scale: 0 } => digits.clone(),
            Node::Number { digits, scale } => spell_decimal(digits, *scale),
            Node::Variable { name, .. } => match name.find(|c: char| c.is_ascii_digit()) {
                Some(index) => format!("{}{index_mark}{}", &name[..index], &name[index..]),
                None => name.clone(),
            },
            Node::Sum(items) => {
                let mut text = String::new();
                for (subtracted, item) in items {
                    text += match (text.is_empty(), subtracted) {
                        (true, false) => "",
                        (true, true) => "-",
                        (false, false) => " + ",
                        (false, true) => " - ",
                    };
                    text += &enclosed(item, !matches!(item.node, Node::Sum(_)));
                }
                text
            }
            Node::Product(items) => {
                let mut text = String::new();
                for (place, (divides, item)) in items.iter().enumerate() {
                    let leads = place == 0 && matches!(item.node, Node::Product(_));
                    let bare = leads || item.is_atom() || matches!(item.node, Node::Power(..));
                    let factor = enclosed(item, bare);
                    if *divides {
                        text.push('/');
                    } else if place > 1 || (place == 1 && !takes_coefficient(&items[0].1, item)) {
                        text.push('*');
                    }
                    text += &factor;
                }
                text
            }
            Node::Power(base, exponent) => {
                let whole = matches!(
                    exponent.node,
                    Node::Number { scale: 0, .. } | Node::Brackets(_) | Node::Variable { .. }
                );
                enclosed(base, base.is_atom()) + "^" + &enclosed(exponent, whole)
            }
            Node::Binomial(top, bottom) => {
                let [top, bottom] = [top, bottom].map(|entry| entry.spell(index_mark));
                format!("binomial({top}, {bottom})")
            }
            Node::Brackets(inner) => enclosed(inner, false),
            Node::Call(Function::Factorial, arguments) => {
                let n = &arguments[0];
                let is_factorial = matches!(n.node, Node::Call(Function::Factorial, _));
                enclosed(n, n.is_atom() && !is_factorial) + "!"
            }
            Node::Call(function, arguments) => {
                let name = function.name();
                let arguments = arguments.iter().map(|argument| argument.spell(index_mark));
                format!("{name}({})", Vec::from_iter(arguments).join(", "))
            }
        }
    }
}

/// Whether `first` and `second` may stand side by side, as in `2y^4`. Not so `2e3`.
fn takes_coefficient(first: &Expr, second: &Expr) -> bool {
    matches!(first.node, Node::Number { .. })
        && matches!(second.base(), Node::Variable { name, .. } if !name.starts_with(['e', 'E']))
}

fn spell_decimal(digits: &str, scale: i32) -> String {
    let places = scale.unsigned_abs() as usize;
    if scale > 0 {
        return format!("{digits}{}", "0".repeat(places));
    }
    let padded = format!("{digits:0>width$}", width = places + 1);
    let (whole, fraction) = padded.split_at(padded.len() - places);
    format!("{whole}.{fraction}")
}
