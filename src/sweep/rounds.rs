//! How far each round of a search with a limit goes.

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::cost;
use crate::Result;
use crate::engine::registry::Chosen;
use crate::problem::quantity::MAX_SMALL_BOUND;
use crate::problem::{
    EngineChoice, FIRST_HEIGHT, MAX_BOUND, MAX_BOUND_DIGITS, Numeral, Question, Search,
};

/// Each round costs c times the last. All rounds together then cost from c/(c − 1) to c²/(c − 1) times one
/// search to the answer's height. The worst case is least for c = 2, at 4, and the average for c = e, at 2.72.
/// This c lies between, and is within 3% of both.
const ROUND_GROWTH: f64 = 2.4;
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

/// From the height and the cost in microseconds of the last two rounds, as if the cost were a power of the height.
pub fn next_height([earlier, last]: [Option<(&Numeral, u64)>; 2]) -> Option<Numeral> {
    let (height, cost) = last?;
    let factor = match earlier {
        Some((earlier_height, earlier_cost)) if cost as f64 * 1e3 >= cost::TINY_ROUND.get() => {
            let ratio = ((&height.0 << 20u8) / &earlier_height.0).to_f64()? / f64::from(1 << 20);
            let exponent = (cost as f64 / earlier_cost as f64).ln() / ratio.ln();
            // In 64ths, so that the last bits of a logarithm cannot give two machines different heights.
            (64.0 * ROUND_GROWTH.powf(1.0 / exponent.clamp(1.0, 8.0))).round() as u32
        }
        _ => 128,
    };
    Some(Numeral((&height.0 * factor + 63) / 64))
}
