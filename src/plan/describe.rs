//! A question in words: its box, its rules, and how it differs from another.

use super::implied::UNBOUNDED;
use super::quantity::MAX_BOUND;
use super::sweep::{Parameter, describe_values};
use super::{Goal, Question};

impl Question {
    /// What is searched, such as `|x|, |y| <= 100 and 1 <= z <= 50, where x < y, for n = 1..9`.
    pub fn describe_box(&self) -> String {
        let mut groups: Vec<((i128, i128), Vec<&str>)> = Vec::new();
        for (name, range) in self.variables().iter().zip(self.asked()) {
            match groups.iter_mut().find(|(shared, _)| shared == range) {
                Some((_, names)) => names.push(name),
                None => groups.push((*range, vec![name])),
            }
        }
        groups.sort_by_key(|(range, _)| range.0 == -UNBOUNDED || range.1 == UNBOUNDED);
        let limits = groups.iter().map(|(range, names)| limit(names, *range));
        let mut text = Vec::from_iter(limits).join(" and ");
        if self.is_unbounded() {
            text = text.replace(&MAX_BOUND.to_string(), "10^18");
        }
        if !self.spec().conditions.is_empty() {
            text += &format!(", where {}", self.describe_conditions());
        }
        if !self.spec().parameters.is_empty() {
            text += &format!(", for {}", self.describe_parameters());
        }
        text
    }

    /// A semicolon binds less than any word of a condition, so this reads back as the same.
    fn describe_conditions(&self) -> String {
        Vec::from_iter(self.spec().conditions.iter().map(|text| tidied(text))).join("; ")
    }

    fn describe_parameters(&self) -> String {
        Vec::from_iter(self.spec().parameters.iter().map(Parameter::describe)).join(" and ")
    }

    /// The values of the parameters in the searches with these numbers.
    pub fn describe_values(&self, numbers: &[usize]) -> String {
        describe_values(
            &self.spec().parameters,
            numbers.iter().map(|&number| &self.values()[number][..]),
        )
    }

    /// What the first solution has least of.
    pub fn describe_order(&self) -> String {
        let bounded = self
            .variables()
            .iter()
            .enumerate()
            .filter(|&(variable, _)| !self.search().instance().is_free(variable));
        let names = Vec::from_iter(bounded.map(|(_, name)| name.as_str()));
        match &self.spec().sort {
            Some(key) => format!("value of {}", tidied(key)),
            None if names.is_empty() || names.len() == self.variables().len() => "height".into(),
            None => format!("height in {}", names.join(", ")),
        }
    }

    /// The rules that apply, such as `primitive solutions only (gcd 1); trivial solutions left
    /// out; one per orbit of the 16 symmetries of the equation and the box`.
    pub fn describe_rules(&self) -> String {
        let (spec, instance) = (self.spec(), self.search().instance());
        // Homogeneity and symmetries depend on the value of a parameter.
        let is_sweep = self.values().len() > 1;
        let mut rules = Vec::new();
        if is_sweep && spec.primitive {
            rules.push("primitive solutions only (gcd 1) where the equation is homogeneous".into());
        } else if instance.rules.primitive {
            rules.push("primitive solutions only (gcd 1)".into());
        } else if is_sweep || instance.system.is_homogeneous() {
            rules.push("imprimitive solutions included".into());
        }
        let trivial = if spec.trivial { "included" } else { "left out" };
        rules.push(format!("trivial solutions {trivial}"));
        let listed = if self.goal() == Goal::Count {
            "counted"
        } else {
            "listed"
        };
        rules.push(match instance.group.order() {
            count if spec.expand || count == 1 && !is_sweep => format!("every tuple {listed}"),
            _ if is_sweep => "one per orbit of the symmetries of the equation and the box".into(),
            count => format!("one per orbit of the {count} symmetries of the equation and the box"),
        });
        rules.join("; ")
    }

    /// The kinds of tuples that the rules may have left out.
    pub fn left_out(&self) -> Vec<&'static str> {
        let (spec, search) = (self.spec(), self.search());
        let (is_sweep, equation) = (self.values().len() > 1, search.equation());
        let parts = equation.parts().len() + usize::from(*equation.constant() != 0.into());
        let may_be_trivial =
            parts >= 4 || search.system().is_homogeneous() && self.variables().len() >= 3;
        let kinds = [
            (
                "multiples",
                spec.primitive && (is_sweep || search.primitive()),
            ),
            (
                "trivial solutions",
                !spec.trivial && (is_sweep || may_be_trivial),
            ),
            (
                "symmetric copies",
                !spec.expand && (is_sweep || search.instance().group.order() > 1),
            ),
        ];
        kinds
            .into_iter()
            .filter(|kind| kind.1)
            .map(|kind| kind.0)
            .collect()
    }

    /// One line for each thing that differs, with this question's value before the other's.
    /// The spelling of one equation does not count, nor does a constant factor in it.
    pub fn differences(&self, other: &Question) -> Vec<String> {
        let mut lines = Vec::new();
        let mut compare = |what: &str, show: &dyn Fn(&Question) -> String| {
            let (own, theirs) = (show(self), show(other));
            if own.replace(' ', "") != theirs.replace(' ', "") {
                lines.push(format!("{what}: {own} versus {theirs}"));
            }
        };
        let same_equation = self.is_equivalent_to(other);
        if same_equation {
            // Solutions are stored as tuples, so the order of the variables matters.
            compare("order of the variables", &|question| {
                question.variables().join(", ")
            });
        } else {
            compare("equation", &|question| question.equation().into());
        }
        if self.variables() != other.variables() || self.asked() != other.asked() {
            compare("bound", &|question| {
                question
                    .spec()
                    .bound
                    .map_or("none".into(), |b| b.to_string())
            });
            compare("domain", &|question| question.spec().domain.to_string());
            for name in self.variables() {
                let ranged = |question: &Question| {
                    question.spec().ranges.iter().any(|range| range.0 == *name)
                };
                if ranged(self) || ranged(other) {
                    compare(&format!("range of {name}"), &|question| {
                        question.describe_range(name)
                    });
                }
            }
        }
        if same_equation {
            compare("primitive", &|question| match question.values().len() {
                1 => question.search().primitive().to_string(),
                _ => question.spec().primitive.to_string(),
            });
        }
        let or_none = |text: String| if text.is_empty() { "none".into() } else { text };
        compare("trivial", &|question| question.spec().trivial.to_string());
        compare("expand", &|question| question.spec().expand.to_string());
        compare("where", &|question| or_none(question.describe_conditions()));
        compare("for", &|question| or_none(question.describe_parameters()));
        compare("first", &|question| question.spec().first.to_string());
        compare("count", &|question| question.spec().count.to_string());
        compare("show", &|question| {
            or_none(question.spec().shown.join("; "))
        });
        compare("sort", &|question| {
            or_none(question.spec().sort.clone().unwrap_or_default())
        });
        compare("engine", &|question| question.spec().engine.to_string());
        compare("congruences", &|question| {
            question.spec().congruences.to_string()
        });
        lines
    }

    /// Parameters and divisors leave no trace in the terms, so with them only the text can tell.
    fn is_equivalent_to(&self, other: &Question) -> bool {
        let is_plain =
            |question: &Question| question.spec().parameters.is_empty() && !question.has_divisors();
        self.equation() == other.equation()
            || match (
                self.search().system().equations(),
                other.search().system().equations(),
            ) {
                ([own], [theirs]) => {
                    is_plain(self) && is_plain(other) && own.is_equivalent_to(theirs)
                }
                _ => false,
            }
    }

    fn describe_range(&self, name: &str) -> String {
        let index = self.variables().iter().position(|own| own == name);
        let is_any = |range: &(String, super::RangeSpec)| {
            range.0 == name && range.1 == super::RangeSpec::Any
        };
        let end = |end: i128| {
            if end.abs() == UNBOUNDED {
                String::new()
            } else {
                end.to_string()
            }
        };
        match index.map(|index| self.asked()[index]) {
            None => "none".into(),
            Some(_) if self.spec().ranges.iter().any(is_any) => "any".into(),
            Some((low, high)) => format!("{}..{}", end(low), end(high)),
        }
    }
}

fn tidied(text: &str) -> String {
    Vec::from_iter(text.split_whitespace()).join(" ")
}

fn limit(names: &[&str], (low, high): (i128, i128)) -> String {
    let list = names.join(", ");
    match high {
        UNBOUNDED if low == -UNBOUNDED => format!("{list} of any size"),
        UNBOUNDED => format!("{list} >= {low} of any size"),
        _ if low == -UNBOUNDED => format!("{list} <= {high} of any size"),
        _ if low == high => format!("{} = {low}", names.join(" = ")),
        _ if low == -high => format!("|{}| <= {high}", names.join("|, |")),
        _ => format!("{low} <= {list} <= {high}"),
    }
}
