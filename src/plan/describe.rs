//! A search in words: its box, its rules, and how it differs from another.

use super::Search;
use super::implied::UNBOUNDED;

impl Search {
    /// The box, such as `|x|, |y| <= 100 and 1 <= z <= 50`.
    pub fn describe_box(&self) -> String {
        let mut groups: Vec<((i128, i128), Vec<&str>)> = Vec::new();
        for (name, range) in self.equation().variables().iter().zip(self.asked()) {
            match groups.iter_mut().find(|(shared, _)| shared == range) {
                Some((_, names)) => names.push(name),
                None => groups.push((*range, vec![name])),
            }
        }
        groups.sort_by_key(|(range, _)| range.1 == UNBOUNDED);
        let conditions: Vec<_> = groups
            .iter()
            .map(|(range, names)| condition(names, *range))
            .collect();
        conditions.join(" and ")
    }

    /// The rules that apply, such as `primitive solutions only (gcd 1); trivial solutions left
    /// out; one per orbit of the 16 symmetries (sign changes)`.
    pub fn describe_rules(&self) -> String {
        let mut rules = Vec::new();
        if self.primitive() {
            rules.push("primitive solutions only (gcd 1)".into());
        } else if self.equation().homogeneous_degree().is_some() {
            rules.push("imprimitive solutions included".into());
        }
        let trivial = if self.trivial() {
            "included"
        } else {
            "left out"
        };
        rules.push(format!("trivial solutions {trivial}"));
        rules.push(match self.symmetry_count() {
            count if count == 1 || self.expand() => "every tuple listed".into(),
            count => format!("one per orbit of the {count} symmetries of the equation and the box"),
        });
        rules.join("; ")
    }

    /// One line for each thing that differs, with this search's value before the other's.
    /// Spelling does not count, nor does a constant factor in the equation.
    pub fn differences(&self, other: &Search) -> Vec<String> {
        let mut lines = Vec::new();
        let mut compare = |what: &str, show: &dyn Fn(&Search) -> String| {
            let (own, theirs) = (show(self), show(other));
            if own != theirs {
                lines.push(format!("{what}: {own} versus {theirs}"));
            }
        };
        let same_equation = self.equation().is_equivalent_to(other.equation());
        if same_equation {
            // Solutions are stored as tuples, so the order of the variables matters.
            compare("order of the variables", &|search| {
                search.equation().variables().join(", ")
            });
        } else {
            compare("equation", &|search| search.equation().to_string());
        }
        let same_variables = self.equation().variables() == other.equation().variables();
        if !same_variables || self.asked() != other.asked() {
            compare("bound", &|search| {
                search.spec().bound.map_or("none".into(), |b| b.to_string())
            });
            compare("domain", &|search| search.domain().to_string());
            for name in self.equation().variables() {
                let ranged =
                    |search: &Search| search.spec().ranges.iter().any(|range| range.0 == *name);
                if ranged(self) || ranged(other) {
                    compare(&format!("range of {name}"), &|search| {
                        search.describe_range(name)
                    });
                }
            }
        }
        if same_equation {
            compare("primitive", &|search| search.primitive().to_string());
        }
        compare("trivial", &|search| search.trivial().to_string());
        compare("expand", &|search| search.expand().to_string());
        compare("engine", &|search| search.engine().to_string());
        compare("congruences", &|search| search.congruences().to_string());
        lines
    }

    fn describe_range(&self, name: &str) -> String {
        let index = self
            .equation()
            .variables()
            .iter()
            .position(|own| own == name);
        match index.map(|index| self.asked()[index]) {
            None => "none".into(),
            Some((_, UNBOUNDED)) => "any".into(),
            Some((low, high)) => format!("{low}..{high}"),
        }
    }
}

fn condition(names: &[&str], (low, high): (i128, i128)) -> String {
    let list = names.join(", ");
    match high {
        UNBOUNDED if low < 0 => format!("{list} of any size"),
        UNBOUNDED => format!("{list} >= {low} of any size"),
        _ if low == high => format!("{} = {low}", names.join(" = ")),
        _ if low == -high => format!("|{}| <= {high}", names.join("|, |")),
        _ => format!("{low} <= {list} <= {high}"),
    }
}
