//! What becomes of the solutions of a page.

use num_bigint::{BigInt, BigUint};
use num_traits::ToPrimitive;

use super::definition::Page;
use super::progression::{Counting, Progression};
use super::scope::Scope;
use crate::Error;
use crate::engine::audit::scramble;
use crate::engine::shared::offer::{height_to_beat, offer_integers};
use crate::engine::{Control, Halt, Tally};
use crate::math::{MAX_VARIABLES, Span};
use crate::problem::{BITS_IF_OPEN, Goal, Integers, Number, Search};

pub struct Answers<'a> {
    pub search: &'a Search,
    pub control: &'a Control<'a>,
    scope: &'a Scope,
    counting: Option<&'a Counting>,
    /// In an audit, the one tuple that is offered.
    planted: Option<&'a [i128]>,
    pub tally: Tally,
    count: BigUint,
    height_to_beat: Option<BigUint>,
}

/// It allocates only for large values.
fn with_integers<T>(values: &[BigInt], work: impl FnOnce(&Integers<'_>) -> T) -> T {
    let mut small = [0; MAX_VARIABLES];
    let read = |(small, value): (&mut i128, &BigInt)| {
        (value.to_i128().filter(|&value| value != i128::MIN))
            .map(|value| *small = value)
            .is_some()
    };
    match small.iter_mut().zip(values).all(read) {
        true => work(&small[..values.len()].into()),
        false => work(&Integers::Large(values.into())),
    }
}

impl<'a> Answers<'a> {
    pub fn new(
        search: &'a Search,
        scope: &'a Scope,
        counting: Option<&'a Counting>,
        planted: Option<&'a [i128]>,
        control: &'a Control<'a>,
    ) -> Answers<'a> {
        Answers {
            search,
            control,
            scope,
            counting,
            planted,
            tally: Tally::default(),
            count: BigUint::ZERO,
            height_to_beat: None,
        }
    }

    /// No solution matters any more in which the variable is larger in size.
    pub fn reach(&self, variable: usize) -> Option<&BigUint> {
        let counts =
            |_: &&BigUint| !self.search.is_rewritten() && !self.search.instance().is_free(variable);
        self.height_to_beat.as_ref().filter(counts)
    }

    /// Takes each solution of the equations in the scope's box, once.
    pub fn add(&mut self, values: &[BigInt]) -> Result<(), Halt> {
        self.control.check()?;
        let is_beaten = |(v, value): (usize, &BigInt)| {
            self.reach(v).is_some_and(|reach| value.magnitude() > reach)
        };
        if values.iter().enumerate().any(is_beaten) {
            return Ok(());
        }
        with_integers(values, |tuple| {
            if tuple.small().is_none() {
                self.require_short_values(values)?;
            }
            let is_counted =
                self.search.goal() == Goal::Count && self.search.has_distinct_answers();
            match self.planted {
                Some(planted) if tuple.small() != Some(planted) => {}
                None if is_counted => self.count += self.count_of(tuple),
                _ if self.scope.meets_conditions(tuple) => {
                    offer_integers(self.search, tuple, &mut self.tally, self.control)?;
                    self.height_to_beat = height_to_beat(self.search, &self.tally);
                }
                _ => {}
            }
            Ok(())
        })
    }

    /// The values of the variables that do not move are in the page.
    pub fn add_progression(&mut self, mut all: Progression, page: &Page) -> Result<(), Halt> {
        if self.planted.is_none() {
            all.trim(self.search, self.scope);
        }
        for variable in 0..self.scope.ranges.len() {
            self.reach(variable)
                .inspect(|reach| all.keep_within(variable, reach));
        }
        let is_cut = all.moving().any(|variable| page.cuts(variable));
        match self
            .counting
            .filter(|counting| !is_cut && counting.effort(&all).is_some())
        {
            Some(counting) => counting.classes(self.scope, &all, |values, size| {
                self.require_short_values(values)?;
                self.count += size * with_integers(values, |tuple| self.count_of(tuple));
                self.control.check()
            }),
            None => all.try_for_each(|values| {
                match (0..values.len()).all(|v| page.has(v, &values[v])) {
                    true => self.add(values),
                    false => self.control.check(),
                }
            }),
        }
    }

    /// A whole orbit is counted at its first member in the scope.
    fn count_of(&self, tuple: &Integers<'_>) -> u64 {
        let (search, scope) = (self.search, self.scope);
        let is_admitted = || {
            tuple.small().map_or_else(
                || search.answer(tuple).is_some(),
                |small| search.admits(small),
            )
        };
        let is_first = || {
            let ranks = [(-(MAX_VARIABLES as i128), MAX_VARIABLES as i128); MAX_VARIABLES];
            let ranges = if tuple.small().is_some() {
                search.ranges()
            } else {
                &ranks
            };
            !search.has_earlier_member(&tuple.signed_ranks(), ranges, &|member| {
                scope.holds(&tuple.member(member))
            })
        };
        match scope.meets_conditions(tuple)
            && is_admitted()
            && (search.group().order() == 1 || is_first())
        {
            true if search.is_rewritten() || search.instance().rules.expand => {
                search.listed_count(tuple)
            }
            true => 1,
            false => 0,
        }
    }

    /// A condition without a value would count as false.
    fn require_short_values(&self, values: &[BigInt]) -> Result<(), Halt> {
        let (bits, instance) = (
            values.iter().map(BigInt::bits).max().unwrap_or(0),
            self.search.instance(),
        );
        if bits <= BITS_IF_OPEN {
            return Ok(());
        }
        let columns = instance.shown.iter().chain(&instance.sort);
        let mut columns = columns.filter(|_| !self.search.is_changed());
        let spans = Vec::from_iter(
            self.search
                .ranges()
                .iter()
                .map(|&(low, high)| Span::between(low, high)),
        );
        let mut conditions = self.search.conditions().iter();
        match columns.all(|formula| formula.check_size(&spans, bits as f64).is_ok())
            && conditions.all(|condition| condition.check_size(&spans, bits as f64).is_ok())
        {
            true => Ok(()),
            false => Err(Halt::Failed(Error::Usage(
                "at a solution, a condition or a column may have more than 100,000 digits; give a bound, or lower its degree".into(),
            ))),
        }
    }

    /// The checksum covers what the page reports. Which other tuples it met depends on the steps.
    pub fn into_tally(mut self) -> Tally {
        let instance = self.search.instance();
        if instance.rules.goal == Goal::First {
            self.tally.keep_first(instance);
        }
        let mix = |mixed: u64, value: Number<'_>| match value {
            Number::Small(value) => scramble(mixed ^ value as u64),
            Number::Large(value) => value
                .iter_u64_digits()
                .fold(mixed, |mixed, digit| scramble(mixed ^ digit)),
        };
        let mut sum = self.count.iter_u64_digits().fold(0, u64::wrapping_add);
        self.tally.for_each_solution(|solution| {
            sum = sum.wrapping_add(solution.values.iter().fold(1, mix))
        });
        self.tally.checksum = sum;
        self.tally.count_many(&self.count);
        self.tally
    }
}
