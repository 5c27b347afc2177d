//! What a search of its own for n would make of a tuple with f = c·n.
//!
//! All values but the special one have the same symmetries and rules. So one instance serves them, with n put into its
//! conditions where that matters.

use std::convert::Infallible;

use super::walk::Walk;
use crate::Result;
use crate::equation::Formula;
use crate::problem::table::{Fold, Table, Values};
use crate::problem::{Instance, Integers, Question, Search};

pub struct Judge<'a> {
    table: &'a Table,
    walk: &'a Walk,
    fold: &'a Fold,
    instance: Instance,
    /// The n that is in the conditions and the key of `instance`; `None` if they have none.
    substituted: Option<i64>,
    /// For the special value.
    own_search: Option<Search>,
    /// Whether a tuple may be trivial.
    may_cancel: bool,
    /// Whether the loops meet each orbit once at most.
    meets_orbits_once: bool,
}

impl<'a> Judge<'a> {
    /// For a window of ordinary values, or for the `special` one.
    pub fn new(
        question: &'a Question,
        walk: &'a Walk,
        fold: &'a Fold,
        special: Option<i64>,
    ) -> Result<Judge<'a>> {
        let table = question.table().expect("only a table has a judge");
        let own = special.map(|n| question.instance_for(n)).transpose()?;
        let instance = own.as_ref().unwrap_or(question.search().instance());
        let formulas = table.conditions.iter().map(|own| own.variables());
        let has_n = (formulas.chain(table.sort.iter().map(Formula::variables)))
            .any(|own| own >> table.variables() == 1);
        let all = Fold::new(&instance.group, table.variables(), &[]);
        let is_chain = |class: &Vec<usize>| {
            class
                .iter()
                .all(|&a| class.iter().all(|&b| walk.nest.are_ordered(a, b)))
        };
        Ok(Judge {
            table,
            walk,
            fold,
            substituted: (has_n && special.is_none()).then(|| question.values()[0][0].to_integer()),
            may_cancel: question.may_cancel_for_some_value(),
            meets_orbits_once: all.order() == instance.group.order()
                && all.signs.iter().all(|&v| walk.nest.ranges[v].0 >= 0)
                && all.classes.iter().all(is_chain),
            instance: Instance::clone(instance),
            own_search: own.map(Search::for_checking),
        })
    }

    /// Whether every tuple of a run is a solution.
    pub fn admits_all(&self) -> bool {
        self.walk.undecided.is_empty() && !self.may_cancel && self.own_search.is_none()
    }

    /// `values` holds n too.
    #[inline]
    pub fn admits(&self, values: &Values) -> bool {
        self.walk.undecided.iter().all(|own| own.holds(values))
            && match &self.own_search {
                Some(search) => search.admits(&values[..self.table.variables()]),
                None => !(self.may_cancel && self.is_trivial(values)),
            }
    }

    fn is_trivial(&self, values: &Values) -> bool {
        let (tuple, left_out) = (
            &values[..self.table.variables()],
            self.instance.rules.left_out,
        );
        self.instance.system.equations()[0].cancels_with_any_constant(tuple, left_out.subsums)
    }

    /// If a solution counts whatever its n, the symmetries whose weight it counts with.
    pub fn plain_weights(&self) -> Option<Fold> {
        match self.instance.rules.expand {
            true => self.own_search.is_none().then(|| self.fold.clone()),
            false => self.meets_orbits_once.then(Fold::default),
        }
    }

    /// All that its orbit adds to a count, if this solution is the one that stands for the representative.
    pub fn orbit_count(&mut self, values: &Values) -> u64 {
        let (count, fold) = (self.table.variables(), self.fold);
        let instance = self.at(values[count] as i64);
        match instance.representative(&values[..count].into()) {
            Some(best) if fold.folded(best.clamped().into()) != values[..count] => 0,
            Some(best) if instance.rules.expand => instance.listed_count(&best),
            best => best.is_some().into(),
        }
    }

    /// The first row of the orbit of a solution for n.
    pub fn first_row(&mut self, n: i64, solution: &[i128]) -> Option<Integers<'static>> {
        let instance = self.at(n);
        let best = instance.representative(&solution.into())?;
        match instance.rules.expand {
            true => instance.first_rows(vec![best]).pop(),
            false => Some(best),
        }
    }

    /// Whether the orbit of `new` comes before that of `old`.
    pub fn precedes(&mut self, n: i64, new: &[i128], old: &[i128]) -> bool {
        let instance = self.at(n);
        let best =
            |(is_new, own): (bool, &[i128])| Some((is_new, instance.representative(&own.into())?));
        let mut both = Vec::from_iter([(false, old), (true, new)].into_iter().filter_map(best));
        instance.keep_first(&mut both, |own| &own.1);
        both[0].0
    }

    /// The variables whose greatest size orders the solutions first; none if a sort key does.
    pub fn ranking(&self) -> Vec<usize> {
        let variables = 0..self.table.variables();
        Vec::from_iter(
            variables.filter(|&v| self.table.sort.is_none() && !self.instance.is_free(v)),
        )
    }

    fn at(&mut self, n: i64) -> &Instance {
        if self.substituted.is_some_and(|own| own != n) {
            let place = self.table.variables();
            let image = |v: usize| {
                if v == place {
                    Formula::Small(n)
                } else {
                    Formula::Variable(v)
                }
            };
            let conditions = self.table.conditions.iter().map(|condition| {
                let Ok(own) = condition.try_map(&|f| Ok::<_, Infallible>(f.with_variables(&image)));
                own
            });
            self.instance.conditions = conditions.collect();
            self.instance.sort = self
                .table
                .sort
                .as_ref()
                .map(|own| own.with_variables(&image));
            self.substituted = Some(n);
        }
        &self.instance
    }
}
