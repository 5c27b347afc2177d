//! The sentence that a finished search has earned.

use std::collections::BTreeSet;

use num_bigint::BigUint;
use num_traits::Zero;

use super::RunState;
use super::words::{counted, shortened, spelt, tuple};
use crate::engine::{Explanation, Layout};
use crate::problem::{Goal, Integers, Numeral, Reduction};
use crate::sweep::Task;

/// So many rows are looked at for a symmetric copy.
const SAMPLED_ROWS: usize = 100;

impl RunState {
    /// The kinds of tuples that the rules may have left out.
    pub fn left_out(&self) -> Vec<&'static str> {
        let spec = self.question.spec();
        let some: Vec<_> = if spec.missing {
            Vec::new()
        } else if spec.table {
            // Its first value has the symmetries of all.
            let rows = self
                .rows()
                .filter_map(|row| Some(row.integers.small()?[1..].to_vec()));
            let rows = rows
                .filter(|rest| !spec.count || rest[0] > 0)
                .take(SAMPLED_ROWS);
            rows.map(|rest| (0, Integers::Small(rest.into()))).collect()
        } else if self.question.goal() == Goal::Count {
            let totals = self.totals().into_iter().enumerate();
            let counts = totals
                .filter(|(_, total)| !total.is_zero())
                .take(SAMPLED_ROWS);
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

    /// What was established; `None` unless the whole search is done and has passed its checks, or it is a list up to a height.
    pub fn claim(&self) -> Option<String> {
        let complete_height = self.complete_height();
        if !(self.is_finished() && self.is_complete() || complete_height.is_some()) {
            return None;
        }
        let equation = shortened(self.question.subject());
        let order = shortened(&self.question.describe_order());
        let finding = match self.tabulated_finding(|is_whole| self.scope(is_whole), &order) {
            Some(finding) => format!("{equation} {finding}"),
            None => self.finding(complete_height, &equation, &order)?,
        };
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

    fn scope(&self, is_whole: bool) -> String {
        let region = shortened(&self.question.describe_box_as(is_whole));
        format!("with {region} [{}]", self.question.describe_rules())
    }

    fn finding(
        &self,
        complete_height: Option<Numeral>,
        equation: &str,
        order: &str,
    ) -> Option<String> {
        let (question, totals) = (&self.question, self.totals());
        let total: BigUint = totals.iter().sum();
        let without = Vec::from_iter((0..totals.len()).filter(|&number| totals[number].is_zero()));
        let most_rows = question.spec().most_rows();
        let is_cut = |total: &BigUint| question.goal() == Goal::First && *total >= most_rows.into();
        // Whether it says of some search that it has no further solution.
        let is_whole =
            complete_height.is_none() && !(question.spec().grows() && totals.iter().all(is_cut));
        let scope = self.scope(is_whole);
        let noun = question.solution_noun();
        let solutions = counted(&total, &noun);
        let mut finding = match (&complete_height, question.spec().parameters.is_empty()) {
            (Some(height), _) if total.is_zero() => {
                format!(
                    "{equation} has no {noun} up to {order} {} {scope}",
                    spelt(height)
                )
            }
            (Some(height), _) => format!(
                "{equation} has the {solutions} listed {scope}, and no other up to {order} {}",
                spelt(height)
            ),
            _ if total.is_zero() => format!("{equation} has no {noun} {scope}"),
            (_, true) if !totals.iter().any(is_cut) => {
                format!("{equation} has exactly {solutions} {scope}")
            }
            (_, false) if most_rows == 1 && totals.iter().any(is_cut) => format!(
                "{equation} has a first {noun} for {} {scope}, each as listed and none with a smaller {order}",
                counted(&total, "value")
            ),
            (_, false) if totals.iter().any(is_cut) => format!(
                "{equation} has the {solutions} listed {scope}: for each value the first {most_rows} by {order}, or all that there are"
            ),
            (_, false) => format!("{equation} has exactly {solutions} in all {scope}"),
            (_, true) if most_rows == 1 => {
                let first = format!(
                    "{} = {}",
                    tuple(question.variables()),
                    tuple((self.rows().next()?.texts().flatten()).take(question.variables().len()))
                );
                format!(
                    "{equation} has the first {noun} {first} {scope}, and none with a smaller {order}"
                )
            }
            (_, true) => format!(
                "{equation} has the first {solutions} as listed {scope}, and no other with a smaller {order} than the last"
            ),
        };
        if !total.is_zero() && !without.is_empty() && complete_height.is_none() {
            let values = question.describe_values(&without);
            finding += &match shortened(&values) {
                short if short == values => format!(", and no {noun} for {values}"),
                short => format!(
                    ", and no {noun} for {}: {short}",
                    counted(without.len() as u64, "value")
                ),
            };
        }
        Some(finding)
    }

    /// The equation and the box, in a few lines at most.
    pub fn describe_search(&self) -> String {
        let (equation, region) = (self.question.subject(), self.question.describe_box());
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

    /// The reasons of the searches that have an open range, as a clause.
    fn why_finite(&self) -> String {
        let asked = self.question.asked();
        let has_free = (0..asked.exact.len()).any(|variable| asked.is_free(variable));
        let is_open = |is_cut: bool| has_free || !is_cut && asked.reach().is_none();
        let layouts = match &self.sweep {
            None if self.question.spec().table && is_open(false) => {
                return format!(", which is finite since {}", Reduction::BY_INEQUALITIES);
            }
            None => Vec::from_iter(self.layout().ok().filter(|_| is_open(false))),
            Some(sweep) => {
                // An obstruction holds at every height.
                let is_cut =
                    |task: &Task| task.height.is_some() && sweep.layouts[task.layout].pages > 0;
                let open = sweep.tasks.iter().filter(|task| is_open(is_cut(task)));
                let places = BTreeSet::from_iter(open.map(|task| task.layout));
                Vec::from_iter(
                    places
                        .into_iter()
                        .map(|place| sweep.layouts[place].layout()),
                )
            }
        };
        match Vec::from_iter(BTreeSet::from_iter(layouts.iter().map(Layout::why_finite))) {
            reasons if reasons.is_empty() => String::new(),
            reasons => format!(", which is finite since {}", reasons.join(", or ")),
        }
    }

    fn grounds(&self, method: &Explanation) -> String {
        let search = match method.obstruction {
            Some(modulus) => format!("by an obstruction modulo {modulus}, without a search"),
            None => format!(
                "by a complete search of {} with {}",
                counted(self.done.len(), "page"),
                self.engines() + &self.why_finite()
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
