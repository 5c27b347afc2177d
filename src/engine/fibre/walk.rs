//! Goes depth first through the tuples of a page.

use std::sync::atomic::Ordering;

use num_bigint::{BigInt, BigUint};

use super::answers::Answers;
use super::definition::Page;
use super::progression::Progression;
use super::step::{Curve, Guide, Prefix, Shortcuts, Step, primes_of};
use crate::Error;
use crate::engine::{Halt, Stage};
use crate::math::fibre::Sink;
use crate::math::{Factorer, Unsolved, for_each_divisor};
use crate::problem::Search;

/// Where a factoring is out of reach, a range of so many values is gone through instead. That takes about a minute.
const LONGEST_DETOUR: f64 = 1e8;
/// A shorter number is factored sooner than the values of its prefix.
const LEAST_SMOOTH_BITS: u64 = 40;

pub struct Walk<'a> {
    pub guide: Guide<'a>,
    pub page: &'a Page,
    pub shortcuts: Shortcuts,
    pub answers: Answers<'a>,
    /// The primes of the coefficients, if the guide `is_smooth`.
    pub primes: &'a [BigUint],
    pub has_taken_shortcut: bool,
}

/// The error of a search in which these variables, one bit each, cannot be solved for.
pub fn refusal(search: &Search, variables: u32, cause: &Unsolved) -> Error {
    if let Unsolved::BeyondFactoring(number) = cause {
        return Error::Usage(format!(
            "this search needs the prime factors of a number of {} digits, which are out of reach; \
             give one variable a short range, so that it can be searched instead",
            number.to_string().len()
        ));
    }
    // The variables of a reduction mean nothing to the user.
    let asked = search.instance();
    let is_open = |&v: &usize| match search.is_changed() {
        true => asked.asked.exact[v].reach().is_none(),
        false => variables >> v & 1 == 1,
    };
    let names = asked.system.variables();
    let names = Vec::from_iter((0..names.len()).filter(is_open).map(|v| names[v].as_str()));
    Error::Unbounded(format!(
        "nothing is known to confine {}, so the search may never end; give a bound, a range or a limit",
        names.join(", ")
    ))
}

impl Walk<'_> {
    pub fn go(&mut self, mut prefix: Prefix) -> Result<(), Halt> {
        let step = self.guide.step(&mut prefix, self.shortcuts);
        let Some(cause) = self.take(&prefix, step)? else {
            return Ok(());
        };
        let step = self.guide.step(&mut prefix, Shortcuts::Never);
        let is_too_long = matches!(step, Step::Each(v) if prefix.length(v) > LONGEST_DETOUR);
        match cause != Unsolved::Unbounded && is_too_long || self.take(&prefix, step)?.is_some() {
            true => Err(Halt::Failed(refusal(
                self.answers.search,
                prefix.unfixed,
                &cause,
            ))),
            false => Ok(()),
        }
    }

    /// Says why, if the step could not be begun.
    fn take(&mut self, prefix: &Prefix, step: Step) -> Result<Option<Unsolved>, Halt> {
        match step {
            Step::Nothing => {}
            Step::Open => return Ok(Some(Unsolved::Unbounded)),
            Step::Done => self.answers.add(&prefix.tuple())?,
            Step::Roots(variable, roots) => {
                (roots.iter()).try_for_each(|root| self.extend(prefix, &[(variable, root)]))?
            }
            Step::Cases(variable, pieces) => (pieces.into_iter())
                .try_for_each(|piece| self.go(prefix.within(variable, piece)))?,
            Step::Each(variable) => self.each(prefix, variable)?,
            Step::Divisors(variable, constant) => {
                return self.divisors(prefix, variable, &constant);
            }
            Step::Curve(curve) => return self.solve(prefix, &curve),
        }
        Ok(None)
    }

    fn extend(&mut self, prefix: &Prefix, values: &[(usize, &BigInt)]) -> Result<(), Halt> {
        self.answers.control.check()?;
        let is_own = values
            .iter()
            .all(|&(variable, value)| self.page.has(variable, value));
        match is_own.then(|| prefix.extended(self.guide.scope, values)) {
            Some(Some(longer)) => self.go(longer),
            _ => Ok(()),
        }
    }

    fn each(&mut self, prefix: &Prefix, variable: usize) -> Result<(), Halt> {
        if let Some(all) = Progression::of_last(prefix).filter(|_| !self.page.cuts(variable)) {
            return self.answers.add_progression(all, self.page);
        }
        let (low, high) = prefix.ranges[variable].ends().expect("the range is finite");
        let mut value = self.page.first_from(variable, low);
        while value <= high && !Stage::Listing.is_broken() {
            self.extend(prefix, &[(variable, &value)])?;
            value = self.page.first_from(variable, value + 1u8);
        }
        Ok(())
    }

    fn divisors(
        &mut self,
        prefix: &Prefix,
        variable: usize,
        constant: &BigUint,
    ) -> Result<Option<Unsolved>, Halt> {
        self.has_taken_shortcut = true;
        let (range, control) = (&prefix.ranges[variable], self.answers.control);
        let factors =
            match Factorer::new(&|| control.stop.load(Ordering::Relaxed)).factors(constant) {
                Err(Unsolved::Stopped) => return Err(Halt::Stopped),
                Err(cause) => return Ok(Some(cause)),
                Ok(_) if Stage::Factoring.is_broken() => return Ok(None),
                Ok(factors) => factors,
            };
        let reach = range.reach().map(|reach| reach.into_parts().1);
        for_each_divisor(&factors, reach.as_ref(), &mut |divisor| {
            control.check()?;
            let divisor = BigInt::from(divisor.clone());
            let mut values = [-&divisor, divisor]
                .into_iter()
                .filter(|value| range.contains(value));
            values.try_for_each(|value| self.extend(prefix, &[(variable, &value)]))
        })?;
        Ok(None)
    }

    fn solve(&mut self, prefix: &Prefix, curve: &Curve) -> Result<Option<Unsolved>, Halt> {
        self.has_taken_shortcut = true;
        let [Some(first), Some(second)] =
            curve.pair.map(|v| self.page.trimmed(v, &prefix.ranges[v]))
        else {
            return Ok(None);
        };
        let (tuple, control, search) = (prefix.tuple(), self.answers.control, self.answers.search);
        let must_stop = || control.stop.load(Ordering::Relaxed);
        let mut factorer = Factorer::new(&must_stop);
        if self.guide.is_smooth && curve.effort.factored_bits > LEAST_SMOOTH_BITS {
            *factorer.expected_primes() = [&primes_of(prefix.values()), self.primes].concat();
        }
        let mut points = Points {
            walk: self,
            prefix,
            curve,
            tuple,
            outcome: None,
        };
        let solved = match Stage::Factoring.is_broken() {
            true => Ok(()),
            false => curve
                .fibre
                .solve([&first, &second], &mut factorer, &mut points),
        };
        match (solved, points.outcome) {
            (_, Some(Err(halt))) => Err(halt),
            (Err(Unsolved::Stopped), _) => Err(Halt::Stopped),
            // Another step would meet the points so far again.
            (Err(cause), Some(Ok(()))) => {
                Err(Halt::Failed(refusal(search, prefix.unfixed, &cause)))
            }
            (solved, _) => Ok(solved.err()),
        }
    }
}

/// Takes the points of a curve further.
struct Points<'w, 'a> {
    walk: &'w mut Walk<'a>,
    prefix: &'w Prefix,
    curve: &'w Curve,
    tuple: Vec<BigInt>,
    /// Of the last point.
    outcome: Option<Result<(), Halt>>,
}

impl Points<'_, '_> {
    fn note(&mut self, outcome: Result<(), Halt>) -> Result<(), Unsolved> {
        (self.outcome.insert(outcome).as_ref().copied()).map_err(|_| Unsolved::Stopped)
    }
}

impl Sink for Points<'_, '_> {
    fn point(&mut self, [x, y]: [&BigInt; 2]) -> Result<(), Unsolved> {
        let ([u, v], walk) = (self.curve.pair, &mut *self.walk);
        let outcome = if !self.curve.is_last {
            walk.extend(self.prefix, &[(u, x), (v, y)])
        } else if walk.page.has(u, x) && walk.page.has(v, y) {
            (self.tuple[u], self.tuple[v]) = (x.clone(), y.clone());
            walk.answers.add(&self.tuple)
        } else {
            walk.answers.control.check()
        };
        self.note(outcome)
    }

    fn progression(
        &mut self,
        start: [BigInt; 2],
        step: [&BigInt; 2],
        count: BigUint,
    ) -> Result<(), Unsolved> {
        let ([u, v], walk) = (self.curve.pair, &mut *self.walk);
        let all = Progression::new(self.tuple.clone(), self.curve.pair, start, step, count);
        let outcome = match self.curve.is_last {
            true => walk.answers.add_progression(all, walk.page),
            false => all
                .try_for_each(|tuple| walk.extend(self.prefix, &[(u, &tuple[u]), (v, &tuple[v])])),
        };
        self.note(outcome)
    }

    fn reach(&self) -> [Option<&BigUint>; 2] {
        self.curve
            .pair
            .map(|variable| self.walk.answers.reach(variable))
    }
}
