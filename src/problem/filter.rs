//! The values of one variable that conditions such as `prime(p)` or `x ≡ 1 (mod 4)` leave to search.

use super::instance::Instance;
use crate::equation::{Condition, MAX_VARIABLES, Relation};

/// Values that are tried to find the share that is kept; enough for a cost model.
const SAMPLES: i128 = 256;

/// An engine finds just one member of an orbit, in which x may stand where the conditions want −x or y.
/// So a value is kept if it suits any variable that a symmetry can move it to.
#[derive(Debug)]
pub struct Filter {
    /// A variable, whether the value reaches it negated, and the conditions on that variable alone.
    alternatives: Vec<(usize, bool, Vec<Condition>)>,
    /// About the share of the range that is kept.
    pub share: f64,
}

impl Filter {
    /// `None` if every value has to be searched.
    pub(super) fn new(
        instance: &Instance,
        ranges: &[(i128, i128)],
        variable: usize,
    ) -> Option<Filter> {
        if instance.conditions.is_empty() {
            return None;
        }
        let (low, high) = ranges[variable];
        let mut places = instance.group.places_of(variable);
        places.retain(|&(place, negated)| {
            ranges[place] == if negated { (-high, -low) } else { (low, high) }
        });
        let alternative = |(place, negated): (usize, bool)| {
            // Limits have narrowed the range already.
            let is_limit = |c: &Condition| {
                matches!(
                    c,
                    Condition::Compare(_, Relation::Less | Relation::AtMost, _)
                )
            };
            let own = instance
                .conditions
                .iter()
                .filter(|c| c.variables() == 1 << place && !is_limit(c));
            Some((place, negated, Vec::from_iter(own.cloned())))
                .filter(|alternative| !alternative.2.is_empty())
        };
        let mut filter = Filter {
            alternatives: places.into_iter().map(alternative).collect::<Option<_>>()?,
            share: 1.0,
        };
        let start = (low.midpoint(high) - SAMPLES / 2).max(low);
        let sample = start..=high.min(start + SAMPLES - 1);
        let kept = sample.clone().filter(|&value| filter.keeps(value)).count();
        filter.share = kept.max(1) as f64 / sample.count() as f64;
        (filter.share < 0.9).then_some(filter)
    }

    pub fn keeps(&self, value: i128) -> bool {
        let mut tuple = [0; MAX_VARIABLES];
        self.alternatives
            .iter()
            .any(|(place, negated, conditions)| {
                tuple[*place] = if *negated { -value } else { value };
                conditions.iter().all(|condition| condition.holds(&tuple))
            })
    }
}
