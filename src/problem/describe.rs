//! A question in words: its box, its rules, and how it differs from another.

use super::integers::Integers;
use super::parameters::{Parameter, describe_values};
use super::rules::Constraints;
use super::{Domain, Goal, LeftOut, Numeral, Question, Trivial};
use crate::math::{End, Interval};

impl Question {
    /// What has the solutions, in a sentence.
    pub fn subject(&self) -> &str {
        match self.equation() {
            "" => "the question",
            equation => equation,
        }
    }

    /// What is searched, such as `|x|, |y| <= 100 and 1 <= z <= 50, where x < y, for n = 1..9`.
    pub fn describe_box(&self) -> String {
        self.describe_box_as(false)
    }

    /// Only a search that `is_whole` has shown anything of a variable without a bound at any size.
    pub fn describe_box_as(&self, is_whole: bool) -> String {
        let (asked, names) = (self.asked(), self.variables());
        let mut groups: Vec<((&Interval, bool), Vec<&str>)> = Vec::new();
        for (variable, name) in names
            .iter()
            .enumerate()
            .filter(|own| !asked.is_rational(own.0))
        {
            let range = (&asked.exact[variable], is_whole || asked.is_free(variable));
            match groups.iter_mut().find(|(shared, _)| *shared == range) {
                Some((_, names)) => names.push(name),
                None => groups.push((range, vec![name])),
            }
        }
        groups.sort_by_key(|((range, _), _)| range.reach().is_none());
        let limits = groups
            .iter()
            .map(|&((range, is_proved), ref names)| limit(names, range, is_proved));
        let mut text =
            Vec::from_iter(limits.chain(self.describe_fractions(is_whole))).join(" and ");
        if text.is_empty() {
            text = "no variable".into();
        }
        if !self.spec().conditions.is_empty() {
            text += &format!(", where {}", self.describe_conditions());
        }
        if !self.spec().parameters.is_empty() {
            text += &format!(", for {}", self.describe_parameters());
        }
        text
    }

    /// Such as `x, y rational`, `x of height <= 100`, `y of any height` and `x > 0`.
    fn describe_fractions(&self, is_whole: bool) -> Vec<String> {
        let (asked, names) = (self.asked(), self.variables());
        let with = |test: &dyn Fn(usize) -> bool, words: &str| {
            let chosen = Vec::from_iter(
                (0..names.len())
                    .filter(|&v| test(v))
                    .map(|v| names[v].as_str()),
            );
            (!chosen.is_empty()).then(|| format!("{} {words}", chosen.join(", ")))
        };
        let height = match &asked.rationals.bound {
            Some(bound) => format!("of height <= {}", Numeral(bound.clone())),
            None if is_whole => "of any size".into(),
            None => "unbounded".into(),
        };
        let is_rational = |v: usize| asked.is_rational(v);
        let is_bounded = |v: usize| is_rational(v) && !asked.is_free(v);
        let has_common_height = (0..names.len()).any(is_bounded);
        let has_range = |v: usize| self.spec().ranges.iter().any(|range| range.0 == names[v]);
        let nonnegative = self.spec().domain == Domain::Nonnegative;
        let is_limited = |v: usize| has_common_height && asked.is_under_bound(v);
        let is_alike = (0..names.len()).all(|v| is_rational(v) == is_limited(v));
        let mut all = vec![
            with(
                &|v| is_rational(v) && is_alike,
                &format!("rational and {height}"),
            ),
            with(&|v| is_rational(v) && !is_alike, "rational"),
            with(&|v| is_limited(v) && !is_alike, &height),
            with(&|v| is_rational(v) && asked.is_free(v), "of any height"),
            with(&|v| asked.is_positive(v), "> 0"),
            with(&|v| is_rational(v) && nonnegative && !has_range(v), ">= 0"),
        ];
        for v in (0..names.len()).filter(|&v| is_rational(v) && has_range(v)) {
            let Interval { low, high } = &asked.exact[v];
            let low = spelt(low).filter(|_| !asked.is_positive(v));
            all.push(low.map(|low| format!("{} >= {low}", names[v])));
            all.push(spelt(high).map(|high| format!("{} <= {high}", names[v])));
        }
        all.into_iter().flatten().collect()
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
        let bounded = self.search().instance().bounded_variables();
        let names = Vec::from_iter(bounded.map(|variable| self.variables()[variable].as_str()));
        match &self.spec().sort {
            Some(key) => format!("value of {}", tidied(key)),
            None if names.is_empty() || names.len() == self.variables().len() => "height".into(),
            None => format!("height in {}", names.join(", ")),
        }
    }

    /// Whether some search reports only tuples with gcd 1.
    fn is_primitive(&self) -> bool {
        self.spec().primitive == Some(true)
            && (self.constraints()).any(|each| each.has_primitive_rule())
    }

    /// Whether some search may have a solution that it leaves out as trivial.
    fn may_leave_out_trivial(&self) -> bool {
        let (spec, primitive) = (self.spec(), self.spec().primitive == Some(true));
        if self.may_cancel_for_some_value() {
            return true;
        }
        let trivial = spec.trivial.filter(|&rule| rule != Trivial::Reported(true));
        trivial.is_some_and(|trivial| {
            self.constraints().filter(|each| each.is_polynomial).any(
                |Constraints {
                     system, conditions, ..
                 }| {
                    let left_out = LeftOut::new(trivial, spec.domain, &system);
                    // Narrowing knows only integers.
                    if self.is_rational() {
                        return left_out.may_apply(
                            &system,
                            &[],
                            &vec![(-1, 1); self.variables().len()],
                            false,
                        );
                    }
                    left_out.may_apply(&system, &conditions, &self.asked().outer, primitive)
                },
            )
        })
    }

    /// What is reported: `solution`, `primitive solution`, or `non-trivial primitive solution`.
    pub fn solution_noun(&self) -> String {
        let words = [
            ("non-trivial ", self.may_leave_out_trivial()),
            ("primitive ", self.is_primitive()),
            ("solution", true),
        ];
        String::from_iter(words.into_iter().filter(|word| word.1).map(|word| word.0))
    }

    /// The rules that apply, such as `primitive solutions only (gcd 1); trivial solutions left
    /// out; one per orbit of the 16 symmetries of the equation and the box`.
    pub fn describe_rules(&self) -> String {
        let (spec, instance) = (self.spec(), self.search().instance());
        // Homogeneity and symmetries depend on the value of a parameter.
        let is_sweep = self.values().len() > 1;
        let mut rules = Vec::new();
        let has_rules = self.constraints().any(|each| each.is_polynomial);
        match self.is_primitive() {
            _ if !has_rules => {}
            true if spec.domain == Domain::Rationals || !spec.rational.is_empty() => {
                rules.push("primitive integer solutions stand for the rational ones".into())
            }
            true if is_sweep => rules
                .push("primitive solutions only (gcd 1) where the equation is homogeneous".into()),
            true => rules.push("primitive solutions only (gcd 1)".into()),
            false if instance.system.is_homogeneous() && !self.is_rational() => {
                rules.push("imprimitive solutions included".into())
            }
            false => {}
        }
        let trivial = match (spec.trivial, spec.domain) {
            (Some(Trivial::Reported(false)), _) => "trivial solutions left out",
            (Some(Trivial::Unpaired), Domain::Nonnegative) => {
                "trivial solutions left out if all terms cancel in two or more pairs"
            }
            (Some(Trivial::Unpaired), _) => {
                "trivial solutions left out if all terms cancel in pairs"
            }
            _ => "trivial solutions included",
        };
        rules.extend(has_rules.then(|| trivial.into()));
        let listed = if self.goal() == Goal::Count {
            "counted"
        } else {
            "listed"
        };
        let kept = if self.equation().is_empty() {
            "conditions"
        } else {
            "equation"
        };
        rules.push(match instance.group.order() {
            count if spec.expand || count == 1 && !is_sweep => format!("every tuple {listed}"),
            _ if is_sweep => format!("one per orbit of the symmetries of the {kept} and the box"),
            count => format!("one per orbit of the {count} symmetries of the {kept} and the box"),
        });
        rules.join("; ")
    }

    /// The kinds of tuples that the rules may have left out, given some of the listed solutions, each with the number of
    /// its search. A count that is not 0 stands for its solutions.
    pub fn left_out(&self, rows: &[(usize, Integers<'_>)]) -> Vec<&'static str> {
        let (spec, instance) = (self.spec(), self.search().instance());
        let has_copy = |(number, tuple): &(usize, Integers<'_>)| {
            self.instance_at(*number)
                .is_some_and(|at| match spec.count {
                    true => at.group.order() > 1,
                    false => at.has_symmetric_copy(tuple),
                })
        };
        let has_gcd_one = (instance.conditions.iter()).any(|c| c.coprime_variables().is_some());
        let kinds = [
            (
                "multiples",
                !rows.is_empty() && !has_gcd_one && self.is_primitive(),
            ),
            ("trivial solutions", self.may_leave_out_trivial()),
            (
                "symmetric copies",
                !spec.expand && rows.iter().any(has_copy),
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
                    .as_ref()
                    .map_or("none".into(), |b| b.to_string())
            });
            compare("rational", &|question| question.spec().rational.join(", "));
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
        // A plan that leaves a rule unsaid continues a run with any.
        let [primitive_is_unsaid, trivial_is_unsaid] = other.unsaid_rules;
        if same_equation && !primitive_is_unsaid {
            compare("primitive", &|question| question.is_primitive().to_string());
        }
        if !trivial_is_unsaid {
            compare("trivial", &|question| match question.spec().trivial {
                _ if !question.may_leave_out_trivial() => "true".into(),
                Some(Trivial::Unpaired) => "unsaid".into(),
                _ => "false".into(),
            });
        }
        let or_none = |text: String| if text.is_empty() { "none".into() } else { text };
        compare("expand", &|question| question.spec().expand.to_string());
        compare("where", &|question| or_none(question.describe_conditions()));
        compare("for", &|question| or_none(question.describe_parameters()));
        compare("first", &|question| question.spec().first.to_string());
        compare("limit", &|question| {
            (question.spec().limit).map_or("none".into(), |rows| rows.to_string())
        });
        compare("count", &|question| question.spec().count.to_string());
        compare("missing", &|question| question.spec().missing.to_string());
        compare("show", &|question| {
            or_none(tidied(&question.spec().shown.join("; ")))
        });
        compare("sort", &|question| {
            or_none(tidied(question.spec().sort.as_deref().unwrap_or_default()))
        });
        compare("engine", &|question| question.spec().engine.to_string());
        compare("congruences", &|question| {
            question.spec().congruences.to_string()
        });
        lines
    }

    /// Parameters, divisors and formulas leave no trace in the terms, so with them only the text can tell.
    fn is_equivalent_to(&self, other: &Question) -> bool {
        let is_plain = |question: &Question| {
            question.spec().parameters.is_empty()
                && !question.has_divisors()
                && question.constraints().all(|each| each.is_polynomial)
        };
        let equations =
            [self, other].map(|question| question.search().instance().system.equations());
        self.equation() == other.equation()
            || matches!(equations, [[own], [theirs]]
                if is_plain(self) && is_plain(other) && own.is_equivalent_to(theirs))
    }

    fn describe_range(&self, name: &str) -> String {
        let index = self.variables().iter().position(|own| own == name);
        let is_any = |range: &(String, super::RangeSpec)| {
            range.0 == name && range.1 == super::RangeSpec::Any
        };
        let end = |end: &End| spelt(end).unwrap_or_default();
        match index.map(|index| &self.asked().exact[index]) {
            None => "none".into(),
            Some(_) if self.spec().ranges.iter().any(is_any) => "any".into(),
            Some(range) => format!("{}..{}", end(&range.low), end(&range.high)),
        }
    }
}

/// An old checkpoint may hold control characters, inside a LaTeX tag.
fn tidied(text: &str) -> String {
    Vec::from_iter(text.replace(char::is_control, " ").split_whitespace()).join(" ")
}

fn spelt(end: &End) -> Option<String> {
    Some(Numeral(end.finite()?.clone()).to_string())
}

fn limit(names: &[&str], range: &Interval, is_proved: bool) -> String {
    let size = if is_proved {
        "of any size"
    } else {
        "unbounded"
    };
    let list = names.join(", ");
    match (spelt(&range.low), spelt(&range.high)) {
        (None, None) => format!("{list} {size}"),
        (Some(low), None) => format!("{list} >= {low} {size}"),
        (None, Some(high)) => format!("{list} <= {high} {size}"),
        (Some(low), Some(high)) if low == high => format!("{} = {low}", names.join(" = ")),
        (_, Some(high)) if *range == range.negated() => {
            format!("|{}| <= {high}", names.join("|, |"))
        }
        (Some(low), Some(high)) => format!("{low} <= {list} <= {high}"),
    }
}
