//! How far a search can go in a given time, found by estimating it at a few bounds.
//!
//! Time grows about as a power of the bound, so two trials predict the next: if 10⁴ takes 1 s and 10⁵ takes 100 s,
//! an hour reaches 6·10⁵. A change of engine or a refusal breaks that law; then the gap is halved instead.

use std::time::Duration;

use num_traits::ToPrimitive;

use super::words::duration;
use super::{Estimate, Settings, estimate};
use crate::crew::with_crew;
use crate::plan::Plan;
use crate::problem::MAX_SMALL_BOUND;
use crate::{Error, Result};

/// Where the trials begin if no bound is given. Few searches are long there.
pub const FIRST_TRIAL_BOUND: u64 = 100;
/// A trial that uses this share of the time ends the trials: two estimates of one search differ by as much.
const NEAR_ENOUGH: f64 = 0.85;
/// A bound changes by at most this factor, since a far larger search may be slow even to plan.
const LONGEST_STEP: f64 = 10.0;
/// The least power of the bound that is assumed. Set-up makes small searches look flat.
const LEAST_EXPONENT: f64 = 0.5;

#[derive(Debug, Clone)]
pub struct Trial {
    pub bound: u64,
    pub outcome: Outcome,
}

#[derive(Debug, Clone)]
pub enum Outcome {
    /// On the clock.
    Seconds(f64),
    /// Too long to be measured.
    TooLong,
    Refused(Error),
}

impl Trial {
    /// The bound and its time.
    fn point(&self) -> Option<(f64, f64)> {
        match self.outcome {
            Outcome::Seconds(seconds) => Some((self.bound as f64, seconds)),
            _ => None,
        }
    }

    fn takes_at_most(&self, allowed: f64) -> bool {
        self.point().is_some_and(|(_, seconds)| seconds <= allowed)
    }
}

/// `plan` with about the largest bound that takes at most `allowed` on the clock, and its estimate.
/// The trials begin at the plan's own bound, and each samples for `seconds` as [`estimate`] does.
pub fn largest_affordable(
    plan: &Plan,
    settings: &Settings,
    seconds: Option<Duration>,
    allowed: Duration,
    on_trial: impl Fn(&Trial),
) -> Result<(Plan, Estimate)> {
    if !plan.question.heeds_bound() {
        return Err(Error::Usage(
            "`within` varies the bound, but every variable has its own range; drop the ranges that are to grow".into(),
        ));
    }
    let (mut trials, mut best) = (Vec::new(), None);
    let mut next = (plan.question.bound()).map_or(Some(FIRST_TRIAL_BOUND), |bound| {
        bound.0.clamp(1.into(), MAX_SMALL_BOUND.into()).to_u64()
    });
    while let Some(bound) = next {
        let measured = plan.with_bound(bound).and_then(|plan| {
            Ok(measure(&plan, settings, seconds, allowed)?.map(|estimate| (plan, estimate)))
        });
        let outcome = match &measured {
            Ok(Some((_, estimate))) => {
                (estimate.wall_seconds()).map_or(Outcome::TooLong, Outcome::Seconds)
            }
            Ok(None) => Outcome::TooLong,
            Err(refusal) if refusal.is_refusal() => Outcome::Refused(refusal.clone()),
            Err(error) => return Err(error.clone()),
        };
        let trial = Trial { bound, outcome };
        on_trial(&trial);
        if trial.takes_at_most(allowed.as_secs_f64()) {
            best = measured?;
        }
        trials.push(trial);
        next = next_bound(&trials, allowed.as_secs_f64());
    }
    best.ok_or_else(|| match trials.swap_remove(0).outcome {
        Outcome::Refused(refusal) => refusal,
        _ => Error::Usage(format!(
            "no bound fits into {}; allow more time, or narrow a range",
            duration(allowed.as_secs_f64())
        )),
    })
}

/// `None` if the search is seen to take longer than `allowed` before a batch has finished.
fn measure(
    plan: &Plan,
    settings: &Settings,
    seconds: Option<Duration>,
    allowed: Duration,
) -> Result<Option<Estimate>> {
    let attempt = |seconds, patience| {
        let mut limited = settings.clone();
        limited.stop = settings.stop.with_time_limit(patience);
        // In a crew, so that no thread of this trial takes time from the next.
        match with_crew(|| estimate(plan, &limited, seconds)) {
            Err(Error::Unfinished(_)) if settings.stop.reason().is_none() => Ok(None),
            result => result.map(Some),
        }
    };
    if seconds.is_some() || allowed <= Estimate::PATIENCE {
        return attempt(seconds, allowed);
    }
    let is_settled = |estimate: &Estimate| {
        let workers = estimate.engine.as_ref().map_or(1, |engine| engine.workers);
        let least = estimate.least_cpu_seconds().unwrap_or(0.0) / workers as f64;
        estimate.scale().is_some() || least > allowed.as_secs_f64()
    };
    match attempt(None, Estimate::PATIENCE)? {
        Some(estimate) if is_settled(&estimate) => Ok(Some(estimate)),
        // A long set-up or a long batch does not yet make a long search: wait for one batch.
        _ => attempt(Some(Duration::ZERO), allowed),
    }
}

/// It lies above every bound that took at most `allowed` seconds and below all others. `None` ends the trials.
fn next_bound(trials: &[Trial], allowed: f64) -> Option<u64> {
    let last = trials.last()?;
    if last.takes_at_most(allowed) && !last.takes_at_most(NEAR_ENOUGH * allowed) {
        return None;
    }
    let bounds = |fit: bool| {
        let chosen = trials
            .iter()
            .filter(move |trial| trial.takes_at_most(allowed) == fit);
        chosen.map(|trial| trial.bound)
    };
    let low = bounds(true).max().unwrap_or(0);
    let high = bounds(false).min().unwrap_or(u64::MAX);
    let mut guess = predicted_bound(trials, allowed * (1.0 + NEAR_ENOUGH) / 2.0)?;
    if low > 0 && high < u64::MAX && !(low as f64..high as f64).contains(&guess) {
        guess = (low as f64 * high as f64).sqrt();
    }
    // A tenth away from both, which is finer than an estimate can tell.
    let (least, most) = (low + (low / 10).max(1), high - (high / 10).max(1));
    let bound = two_digits(
        (guess as u64)
            .min(most)
            .max(least)
            .min(MAX_SMALL_BOUND as u64),
    );
    (low < bound && bound < high).then_some(bound)
}

/// The bound that takes `aim` seconds, by time = c·boundᵏ through the last two trials that were measured.
fn predicted_bound(trials: &[Trial], aim: f64) -> Option<f64> {
    let (last, earlier) = trials.split_last()?;
    let Some((bound, seconds)) = last.point() else {
        return Some(last.bound as f64 / LONGEST_STEP);
    };
    let exponent = match earlier.iter().rev().find_map(Trial::point) {
        Some((other, its_seconds)) => (seconds / its_seconds).ln() / (bound / other).ln(),
        None => 2.0,
    };
    let step = (aim / seconds).powf(1.0 / exponent.max(LEAST_EXPONENT));
    Some(bound * step.clamp(1.0 / LONGEST_STEP, LONGEST_STEP))
}

/// Rounded down, as 1,278 to 1,200.
fn two_digits(number: u64) -> u64 {
    let unit = 10u64.pow(number.max(10).ilog10() - 1);
    number / unit * unit
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The largest bound tried that fits, and the number of trials.
    fn search(start: u64, allowed: f64, mut cost: impl FnMut(f64) -> Option<f64>) -> (u64, usize) {
        let (mut trials, mut next) = (Vec::new(), Some(start));
        while let Some(bound) = next {
            let outcome = cost(bound as f64).map_or(Outcome::TooLong, Outcome::Seconds);
            trials.push(Trial { bound, outcome });
            assert!(trials.len() < 50, "{trials:?}");
            next = next_bound(&trials, allowed);
        }
        let fitting = trials.iter().filter(|trial| trial.takes_at_most(allowed));
        (
            fitting.map(|trial| trial.bound).max().unwrap_or(0),
            trials.len(),
        )
    }

    #[test]
    fn a_power_of_the_bound_is_met_in_a_few_trials_from_either_side() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let exponent = 1.0 + 3.0 * random.f64();
            let answer = 10f64.powf(2.0 + 7.0 * random.f64());
            let start = 10u64.pow(random.u32(1..11));
            let noise = if random.bool() { 0.2 } else { 0.0 };
            let (found, trials) = search(start, 7200.0, |bound| {
                let error = 1.0 + noise * (random.f64() - 0.5);
                Some(0.1 + 7200.0 * (bound / answer).powf(exponent) * error)
            });
            let ratio = found as f64 / answer;
            assert!(
                0.75 < ratio && ratio < 1.001 + noise,
                "{found} for {answer}"
            );
            let decades = (answer / start as f64).log10().abs();
            assert!(trials as f64 <= decades + 7.0, "{trials} for {decades}");
        }
    }

    #[test]
    fn a_sudden_limit_is_closed_in_on() {
        for beyond in [None, Some(1e9)] {
            for limit in [1.0, 7.0, 99.0, 4321.0, 2.2e9] {
                let cost = |bound| if bound <= limit { Some(1.0) } else { beyond };
                let found = search(100, 60.0, cost).0 as f64;
                assert!(
                    0.85 * limit < found && found <= limit,
                    "{found} for {limit}"
                );
            }
        }
    }

    #[test]
    fn the_trials_end_if_every_bound_fits_or_none() {
        assert_eq!(search(100, 60.0, |_| Some(0.0)).0, MAX_SMALL_BOUND as u64);
        assert_eq!(search(100, 60.0, |_| Some(61.0)).0, 0);
        assert_eq!(search(100, 60.0, |_| None), (0, 3));
    }
}
