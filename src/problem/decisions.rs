//! Which values of the parameters meet the conditions on them.
//!
//! That can take hours, as with `prime(2^p - 1)`. So reading a plan stops at the first large number. A run decides the
//! rest, a few values at a time, and stores the outcome.

use serde::{Deserialize, Serialize};

use super::SearchSpec;
use super::parameters::{MOST_SEARCHES, Value, combinations, too_many_values};
use super::texts::{Texts, defined, usage};
use crate::Result;
use crate::crew::leave_if_dismissed;
use crate::equation::{Bindings, Condition};

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Decisions {
    pub combinations: usize,
    /// So many of the first combinations have been tried.
    pub tried: usize,
    /// The places of those that passed.
    admitted: Vec<usize>,
}

impl Decisions {
    pub(super) fn admits_none(&self) -> bool {
        self.admitted.is_empty()
    }

    pub(super) fn is_complete(&self) -> bool {
        self.tried == self.combinations
    }

    /// Before each combination, `must_pause` is shown the conditions that it would have to meet.
    pub(super) fn continued(
        mut self,
        spec: &SearchSpec,
        must_pause: impl Fn(&Decisions, &[Condition]) -> bool,
    ) -> Result<Decisions> {
        let (texts, written) = Texts::parse(spec)?;
        let (variables, all) = (texts.system.variables(), combinations(&spec.parameters)?);
        self.combinations = all.len();
        for combination in all.iter().skip(self.tried) {
            leave_if_dismissed();
            let defined = &defined(&spec.parameters, combination);
            let resolved = written
                .iter()
                .map(|condition| condition.resolve(Bindings { variables, defined }));
            let conditions = resolved.collect::<Result<Vec<_>>>()?;
            if !conditions.is_empty() && must_pause(&self, &conditions) {
                break;
            }
            (conditions.iter()).try_for_each(|condition| condition.check_size(&[], 0.0))?;
            if conditions.iter().all(|condition| condition.holds(&[])) {
                self.admitted.push(self.tried);
            }
            self.tried += 1;
            if self.admitted.len() > MOST_SEARCHES {
                return Err(too_many_values());
            }
        }
        Ok(self)
    }

    /// The values that are admitted, and those that have not been tried.
    pub(super) fn values(&self, spec: &SearchSpec) -> Result<[Vec<Vec<Value>>; 2]> {
        let all = combinations(&spec.parameters)?;
        if self.combinations != all.len()
            || self.tried > all.len()
            || self.admitted.iter().any(|&place| place >= self.tried)
        {
            return usage("its values are not those of its parameters");
        }
        let values = self.admitted.iter().map(|&place| all[place].clone());
        Ok([values.collect(), all[self.tried..].to_vec()])
    }
}
