//! How far each round of a search with a limit goes.

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::cost;
use crate::Result;
use crate::engine::Method;
use crate::engine::registry::Chosen;
use crate::problem::quantity::MAX_SMALL_BOUND;
use crate::problem::{
    EngineChoice, FIRST_HEIGHT, MAX_BOUND, MAX_BOUND_DIGITS, Numeral, Question, Search,
};

/// Each round costs c times the last. All rounds together then cost from c/(c − 1) to c²/(c − 1) times one
/// search to the answer's height. The worst case is least for c = 2, at 4, and the average for c = e, at 2.72.
/// This c lies between, and is within 3% of both.
const ROUND_GROWTH: f64 = 2.4;
/// The pages of `divisor` go by rising d, so a solution of height h is met within about the cost of a search to h,
/// however far the round goes. The round is then given up for that search, and all cost at most 2 + c/(c − 1) times it.
const DIVISOR_GROWTH: f64 = 5.0;
/// A forecast from cheap rounds is rough, so it multiplies the height by no more than this.
const MOST_FACTOR: f64 = 16.0;
/// Where the cost is a power of the digits of the height, twice the digits cost at most so many times more.
const LEAP_GROWTH: f64 = 16.0;

/// A search as far as a height, or whole, and its layout.
pub struct Planned {
    pub height: Option<Numeral>,
    pub search: Search,
    pub chosen: Chosen,
    /// With the solutions, in nanoseconds.
    pub cost: f64,
}

/// Plans a search as far as `height`, or further if that costs about as little.
///
/// On a conic the cost grows with the digits of the height, so a round **leaps** to 10¹⁰⁰⁰, and then doubles the
/// digits. And a search whose solutions are provably few ends with a round that has no height.
pub fn planned_round(
    question: &Question,
    height: Option<Numeral>,
    plan: impl Fn(Option<Numeral>) -> Result<Planned>,
) -> Result<Planned> {
    let reach = question.reach();
    let is_below_reach = |height: &Numeral| reach.as_ref().is_none_or(|reach| height < reach);
    let Some(height) = height.filter(is_below_reach) else {
        return plan(None);
    };
    let within = |height: Option<Numeral>, most_cost: f64| {
        let planned = plan(height.filter(is_below_reach)).ok();
        planned.filter(|planned| planned.cost <= most_cost.max(cost::BUNDLE.get()))
    };
    let system = question.search().system();
    let may_leap = system.variables().len() <= system.equations().len() + 1
        && [EngineChoice::Auto, EngineChoice::Fibre].contains(&question.spec().engine);
    if may_leap
        && height == Numeral::new(FIRST_HEIGHT)
        && let Some(leap) = within(Some(MAX_BOUND.clone()), 0.0)
    {
        return Ok(leap);
    }
    let (is_far, digits) = (
        height > Numeral::new(MAX_SMALL_BOUND),
        (height.0.bits() * 30_103 / 100_000) as u32,
    );
    let step = plan(Some(height));
    let step_cost = step.as_ref().map_or(f64::INFINITY, |step| step.cost);
    let whole = || {
        let is_worth_a_try = is_far || step_cost >= cost::TINY_ROUND.get();
        let is_large = reach
            .as_ref()
            .is_none_or(|reach| reach.0 > MAX_SMALL_BOUND.into());
        (is_large && is_worth_a_try).then(|| within(None, ROUND_GROWTH * step_cost))?
    };
    let leap = || {
        (may_leap && digits >= MAX_BOUND_DIGITS).then(|| {
            within(
                Some(Numeral(BigInt::from(10).pow(2 * digits))),
                LEAP_GROWTH * step_cost,
            )
        })?
    };
    whole().or_else(leap).map_or(step, Ok)
}

/// A round that a search has had.
#[derive(Clone, Copy)]
pub struct PastRound<'a> {
    pub height: &'a Numeral,
    /// By the engine's model, in nanoseconds.
    pub cost: f64,
    pub method: Method,
}

impl PastRound<'_> {
    /// These methods are asked only after congruences have been worked out.
    fn is_slow_to_plan(&self) -> bool {
        !matches!(
            self.method,
            Method::Root | Method::Lattice | Method::Fibre | Method::Terms
        )
    }

    /// ln(height/this round's height).
    fn distance_to(&self, height: &Numeral) -> Option<f64> {
        let ratio = ((&height.0 << 20u8) / &self.height.0).to_f64()?;
        Some((ratio / f64::from(1 << 20)).ln())
    }

    /// If the cost is a power of the height from this round to a later one.
    fn exponent_to(&self, later: &PastRound) -> Option<f64> {
        Some((later.cost / self.cost).ln() / self.distance_to(later.height)?)
    }

    /// The cost of a round with a height between this one's and a later one's.
    pub fn cost_between(&self, later: &PastRound, height: &Numeral) -> Option<f64> {
        let growth = (self.exponent_to(later)? * self.distance_to(height)?).exp();
        Some(self.cost * growth + cost::SLOW_PLANNING.get())
    }
}

/// After these rounds of a search in so many variables. If it `is_alone` in its round, that may be given up.
pub fn next_height(rounds: &[PastRound], variables: usize, is_alone: bool) -> Option<Numeral> {
    let (last, earlier) = rounds.split_last()?;
    let growth = match last.method {
        Method::Divisor if is_alone => DIVISOR_GROWTH,
        _ => ROUND_GROWTH,
    };
    let measured = match earlier.last() {
        Some(earlier) if last.cost >= cost::TINY_ROUND.get() => {
            Some(earlier.exponent_to(last)?.clamp(1.0, 8.0))
        }
        _ => None,
    };
    let factor = if last.is_slow_to_plan() {
        // Rounds that each cost c times the last cost c − 1 times all before. Planning counts too, so that few are
        // spent on boxes that take less time to search than to plan.
        let price = |round: &PastRound| {
            round.cost + f64::from(round.is_slow_to_plan()) * cost::SLOW_PLANNING.get()
        };
        let wanted = (growth - 1.0) * rounds.iter().map(price).sum::<f64>() / last.cost;
        // Beyond the usual growth it goes by the exponent of `hash`, since set-up hides the true one.
        let (usual, of_hash) = (wanted.min(growth), variables.div_ceil(2) as f64);
        let is_comparable = earlier
            .last()
            .is_some_and(|earlier| earlier.method == last.method);
        let exponent = measured.filter(|_| is_comparable).unwrap_or(of_hash);
        usual.powf(1.0 / exponent) * (wanted / usual).powf(1.0 / exponent.max(of_hash))
    } else {
        measured.map_or(2.0, |exponent| growth.powf(1.0 / exponent))
    };
    // In 64ths, so that the last bits of a logarithm cannot give two machines different heights.
    let factor = (64.0 * factor.min(MOST_FACTOR)).round() as u32;
    Some(Numeral((&last.height.0 * factor.max(65) + 63) / 64))
}
