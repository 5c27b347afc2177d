//! The sentence that a finished search has earned.

use std::collections::BTreeSet;

use super::RunState;
use super::words::{counted, shortened, tuple};
use crate::engine::Explanation;
use crate::problem::{Goal, Integers};

/// So many rows are looked at for a symmetric copy.
const SAMPLED_ROWS: usize = 100;

impl RunState {
    /// The kinds of tuples that the rules may have left out.
    pub fn left_out(&self) -> Vec<&'static str> {
        let some: Vec<_> = if self.question.goal() == Goal::Count {
            let totals = self.totals().into_iter().enumerate();
            let counts = totals.filter(|&(_, total)| total > 0).take(SAMPLED_ROWS);
            counts
                .map(|(number, _)| (number, Integers::from(&[])))
                .collect()
        } else {
            let tuples =
                (self.listings()).flat_map(|(number, _, tuples)| tuples.map(move |t| (number, t)));
            tuples.take(SAMPLED_ROWS).collect()
        };
        self.question.left_out(&some)
    }

    /// What was established; `None` unless the whole search is done and has passed its checks.
    pub fn claim(&self) -> Option<String> {
        if !(self.is_finished() && self.is_complete()) {
            return None;
        }
        let (question, totals) = (&self.question, self.totals());
        let total = totals.iter().copied().fold(0, u128::saturating_add);
        let without = Vec::from_iter((0..totals.len()).filter(|&number| totals[number] == 0));
        let scope = format!(
            "with {} [{}]",
            shortened(&question.describe_box()),
            question.describe_rules()
        );
        let equation = shortened(question.equation());
        let order = shortened(&question.describe_order());
        let noun = question.solution_noun();
        let mut finding = match (question.goal(), question.spec().parameters.is_empty()) {
            _ if total == 0 => format!("{equation} has no {noun} {scope}"),
            (Goal::First, true) => {
                let first = format!(
                    "{} = {}",
                    tuple(question.variables()),
                    tuple(self.rows().next()?.integers.iter())
                );
                format!(
                    "{equation} has the first {noun} {first} {scope}, and none with a smaller {order}"
                )
            }
            (Goal::First, false) => format!(
                "{equation} has a first {noun} for {} {scope}, each as listed and none with a smaller {order}",
                counted(total, "value")
            ),
            (_, true) => format!("{equation} has exactly {} {scope}", counted(total, &noun)),
            (_, false) => format!(
                "{equation} has exactly {} in all {scope}",
                counted(total, &noun)
            ),
        };
        if total > 0 && !without.is_empty() {
            let values = question.describe_values(&without);
            finding += &match shortened(&values) {
                short if short == values => format!(", and no {noun} for {values}"),
                short => format!(
                    ", and no {noun} for {}: {short}",
                    counted(without.len() as u64, "value")
                ),
            };
        }
        let off = match self.checks_off() {
            off if off.is_empty() => String::new(),
            off => format!(" [checks that were off: {}]", off.join("; ")),
        };
        Some(format!(
            "{finding}, {}{off}; digest {}.",
            self.grounds(self.notes.method.as_ref()?),
            self.digest()
        ))
    }

    /// The equation and the box, in a few lines at most.
    pub fn describe_search(&self) -> String {
        let (equation, region) = (self.question.equation(), self.question.describe_box());
        format!("{} with {}", shortened(equation), shortened(&region))
    }

    /// Such as `the hash engine`, or `the hash and root engines`.
    fn engines(&self) -> String {
        let layouts = self
            .sweep
            .iter()
            .flat_map(|sweep| &sweep.layouts)
            .filter(|layout| layout.pages > 0);
        let names = BTreeSet::from_iter(layouts.map(|layout| layout.engine.name()));
        match &Vec::from_iter(names)[..] {
            [] => format!("the {} engine", self.header.engine),
            [only] => format!("the {only} engine"),
            [others @ .., last] => format!("the {} and {last} engines", others.join(", ")),
        }
    }

    fn grounds(&self, method: &Explanation) -> String {
        let search = match method.obstruction {
            Some(modulus) => format!("by an obstruction modulo {modulus}, without a search"),
            None => format!(
                "by a complete search of {} with {}",
                counted(self.header.pages, "page"),
                self.engines()
            ),
        };
        let statements = method.lemmas.iter();
        let statements: Vec<_> = statements
            .map(|lemma| format!("\"{}\"", lemma.trim_end_matches('.')))
            .collect();
        match &statements[..] {
            [] if method.obstruction.is_some() => search,
            [] => format!("{search}, relying on no lemma"),
            [only] => format!("{search}, relying on the lemma {only}"),
            several => format!("{search}, relying on the lemmas {}", several.join(" and ")),
        }
    }
}
