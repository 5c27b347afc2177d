//! Rewriting what is asked into a form that an engine can search, and lifting its solutions back.
//!
//! A reduction owes one thing: each solution of the question is the lift of some solution of the rewritten
//! search. It may lift too much, since every lifted tuple is checked against the question as it was asked.
//!
//! `confining` finds a smaller box, and `elimination` a change of variables, with `linear` equations, `consequences`
//! of the others and the arithmetic of a `quotient`. `hiding` turns conditions into equations. Only the outcome is `stored`, so these may improve at any time.
//! `lift` makes a search of it, and leads back.
//!
//! A rational question always goes through `clearing` its denominators first, and back by `dividing`.

mod clearing;
mod confining;
mod consequences;
mod dividing;
mod elimination;
mod hiding;
mod lift;
mod linear;
mod quotient;
mod stored;

use serde::{Deserialize, Serialize};

pub(super) use self::clearing::without_denominators;
pub(super) use self::lift::{Lift, Rewritten};
use self::stored::{Bounds, Change};
use super::instance::Instance;
use crate::math::Interval;

/// It is stored with the run, so no name changes.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Reduction {
    /// Each solution of a homogeneous equation is k·t, for a k ≥ 1 and a solution t that is primitive or 0.
    /// Only those t are searched. They lie in the cube around the box, but perhaps not in the box itself.
    Multiples,
    /// The same question, within bounds that all its solutions meet.
    Narrowed(Bounds),
    Change(Box<Change>),
}

impl Reduction {
    /// Those that may make the search of a question in `region` cheaper, or finite.
    pub(super) fn candidates(asked: &Instance, region: Vec<Interval>) -> Vec<Reduction> {
        let Some(narrow) = confining::confined(&asked.system, &asked.conditions, region.clone())
        else {
            return vec![Reduction::Change(
                elimination::without_solutions(asked).into(),
            )];
        };
        let narrowed = confining::narrowed(asked, &region, &narrow).map(Reduction::Narrowed);
        let hidden = hiding::with_hidden_variables(asked, narrow.clone());
        let changes = elimination::changes(asked, narrow)
            .into_iter()
            .chain(hidden);
        let changes = changes.map(|change| Reduction::Change(change.into()));
        changes.chain(narrowed).collect()
    }

    /// `None` if it is no reduction of this question.
    pub(super) fn rewrite(&self, asked: &Instance) -> Option<Rewritten> {
        let mut instance = asked.clone();
        let (region, lift) = match self {
            Reduction::Multiples => {
                instance.rules.primitive = true;
                (None, Some(Lift::Multiples))
            }
            Reduction::Narrowed(bounds) => {
                let (region, divisors) = bounds.read(asked.system.variables().len())?;
                instance.conditions.extend(divisors);
                (Some(region), None)
            }
            Reduction::Change(change) => return change.rewrite(asked),
        };
        Some(Rewritten {
            instance,
            region,
            lift,
        })
    }

    /// Why the search is finite, given the reason of the engine if that has one. It follows the word "since".
    pub fn why_finite(&self, of_engine: Option<String>) -> Option<String> {
        let by_divisors = |bounds: &Bounds| {
            let reason = "the divisors of a constant and inequalities confine each variable";
            (!bounds.divisors.is_empty()).then(|| reason.into())
        };
        match self {
            Reduction::Multiples => of_engine,
            Reduction::Narrowed(bounds) => of_engine.or_else(|| by_divisors(bounds)),
            Reduction::Change(change) => {
                let lift = change.quotients().unwrap_or_default();
                if lift.iter().all(|value| value.numerator.degree() == 0) {
                    return Some("the equations and conditions leave at most one tuple".into());
                }
                let reason = of_engine.or_else(|| by_divisors(&change.bounds));
                let reason = reason.unwrap_or_else(|| Reduction::BY_INEQUALITIES.into());
                Some(format!("after elimination {reason}"))
            }
        }
    }

    /// The reason where there is no other.
    pub const BY_INEQUALITIES: &str = "inequalities confine each variable";
}
