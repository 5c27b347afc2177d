//! A formula as it was written, and its spelling in plain text.

/// A piece of a formula, and the character at which it starts.
#[derive(Debug, Clone)]
pub struct Expr {
    pub at: usize,
    pub kind: Kind,
}

#[derive(Debug, Clone)]
pub enum Kind {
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
    /// Only in conditions, shown columns and sort keys.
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
}

impl Expr {
    /// Calls `visit` on every piece, in the order of the text.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        match &self.kind {
            Kind::Number { .. } | Kind::Variable { .. } => {}
            Kind::Sum(items) | Kind::Product(items) => {
                items.iter().for_each(|(_, item)| item.walk(visit));
            }
            Kind::Power(first, second) | Kind::Binomial(first, second) => {
                first.walk(visit);
                second.walk(visit);
            }
            Kind::Brackets(inner) => inner.walk(visit),
            Kind::Call(_, arguments) => arguments.iter().for_each(|argument| argument.walk(visit)),
        }
    }

    pub fn number(at: usize, value: u32) -> Expr {
        Expr {
            at,
            kind: Kind::Number {
                digits: value.to_string(),
                scale: 0,
            },
        }
    }

    /// The variables and parameters in it.
    pub fn names(&self) -> Vec<&str> {
        let mut names = Vec::new();
        self.walk(&mut |piece| {
            if let Kind::Variable { name, .. } = &piece.kind {
                names.push(name.as_str());
            }
        });
        names
    }

    /// The divisors in it that are not plain numbers, and so may be zero.
    pub fn named_divisors(&self) -> Vec<&Expr> {
        let mut divisors = Vec::new();
        self.walk(&mut |piece| {
            if let Kind::Product(items) = &piece.kind {
                let named = items
                    .iter()
                    .filter(|(divides, item)| *divides && !item.names().is_empty());
                divisors.extend(named.map(|(_, item)| item));
            }
        });
        divisors
    }

    pub fn is_remainder(&self) -> bool {
        matches!(self.kind, Kind::Call(Function::Mod, _))
    }

    /// Whether it can stand under an exponent without brackets.
    pub fn is_atom(&self) -> bool {
        !matches!(self.kind, Kind::Sum(_) | Kind::Product(_) | Kind::Power(..))
    }

    /// The plain spelling, which reads back as the same formula. `index_mark` goes between a
    /// letter and its index.
    pub fn spell(&self, index_mark: &str) -> String {
        let enclosed = |expr: &Expr, bare: bool| match expr.spell(index_mark) {
            text if bare => text,
            text => format!("({text})"),
        };
        match &self.kind {
            Kind::Number { digits, scale: 0 } => digits.clone(),
            Kind::Number { digits, scale } => spell_decimal(digits, *scale),
            Kind::Variable { name, .. } => match name.find(|c: char| c.is_ascii_digit()) {
                Some(index) => format!("{}{index_mark}{}", &name[..index], &name[index..]),
                None => name.clone(),
            },
            Kind::Sum(items) => {
                let mut text = String::new();
                for (subtracted, item) in items {
                    text += match (text.is_empty(), subtracted) {
                        (true, false) => "",
                        (true, true) => "-",
                        (false, false) => " + ",
                        (false, true) => " - ",
                    };
                    text += &enclosed(item, !matches!(item.kind, Kind::Sum(_)));
                }
                text
            }
            Kind::Product(items) => {
                let mut text = String::new();
                for (place, (divides, item)) in items.iter().enumerate() {
                    let leads = place == 0 && matches!(item.kind, Kind::Product(_));
                    let bare = leads || item.is_atom() || matches!(item.kind, Kind::Power(..));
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
            Kind::Power(base, exponent) => {
                let whole = matches!(
                    exponent.kind,
                    Kind::Number { scale: 0, .. } | Kind::Brackets(_) | Kind::Variable { .. }
                );
                format!(
                    "{}^{}",
                    enclosed(base, base.is_atom()),
                    enclosed(exponent, whole)
                )
            }
            Kind::Binomial(top, bottom) => {
                format!(
                    "binomial({}, {})",
                    top.spell(index_mark),
                    bottom.spell(index_mark)
                )
            }
            Kind::Brackets(inner) => enclosed(inner, false),
            Kind::Call(function, arguments) => {
                let arguments =
                    Vec::from_iter(arguments.iter().map(|argument| argument.spell(index_mark)));
                format!(
                    "{}({})",
                    format!("{function:?}").to_lowercase(),
                    arguments.join(", ")
                )
            }
        }
    }
}

/// Whether `first` and `second` may stand side by side, as in `2y^4`. Not so `2e3`.
fn takes_coefficient(first: &Expr, second: &Expr) -> bool {
    let base = match &second.kind {
        Kind::Power(base, _) => base,
        _ => second,
    };
    matches!(first.kind, Kind::Number { .. })
        && matches!(&base.kind, Kind::Variable { name, .. } if !name.starts_with(['e', 'E']))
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
