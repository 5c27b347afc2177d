//! Which values of the parameters meet the conditions on them.
//!
//! That can take hours, as with `prime(2^p - 1)`. So reading a plan stops at the first large number. A run decides the
//! rest, a few values at a time, and stores the outcome.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::parameters::{MOST_SEARCHES, combinations, too_many_values};
use super::question::check_keys;
use super::texts::{Texts, defined, usage};
use super::{Question, SearchSpec};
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
    fn is_complete(&self) -> bool {
        self.tried == self.combinations
    }

    /// Before each combination, `must_pause` is shown the conditions that it would have to meet.
    fn continued(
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
    pub(super) fn values(&self, spec: &SearchSpec) -> Result<[Vec<Vec<i64>>; 2]> {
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

fn has_only_small_values(condition: &Condition) -> bool {
    let mut is_small = true;
    condition.for_each_formula(&mut |formula| is_small &= formula.small_value(&[]).is_some());
    is_small
}

impl Question {
    /// Checks a description, and decides the conditions on its parameters as far as that is quick.
    pub fn from_spec(spec: &SearchSpec) -> Result<Question> {
        check_keys(spec)?;
        let decisions = Decisions::default().continued(spec, |_, conditions| {
            !conditions.iter().all(has_only_small_values)
        })?;
        Question::with_decisions(spec, decisions)
    }

    /// Takes `decisions` on trust.
    pub fn with_decisions(spec: &SearchSpec, decisions: Decisions) -> Result<Question> {
        check_keys(spec)?;
        match Question::new(spec, &decisions) {
            // The fault may be that of a value which the conditions rule out.
            Err(_) if decisions.admitted.is_empty() && decisions.tried < decisions.combinations => {
                let has_one =
                    |decisions: &Decisions, _: &[Condition]| !decisions.admitted.is_empty();
                Question::new(spec, &decisions.continued(spec, has_one)?)
            }
            result => result,
        }
    }

    /// Whether `values` has all values of the parameters.
    pub fn is_decided(&self) -> bool {
        self.decisions.is_complete()
    }

    /// What a run has to store, if anything.
    pub fn decisions(&self) -> Option<&Decisions> {
        let spec = self.spec();
        (!spec.parameters.is_empty() && !spec.conditions.is_empty()).then_some(&self.decisions)
    }

    /// Tries one more combination, if there is one, and goes on until it `must_pause`.
    pub fn decided_until(self: Arc<Self>, must_pause: &dyn Fn() -> bool) -> Result<Arc<Question>> {
        if self.is_decided() {
            return Ok(self);
        }
        let decisions = self
            .decisions
            .clone()
            .continued(self.spec(), |decisions, _| {
                decisions.tried > self.decisions.tried && must_pause()
            })?;
        self.at(decisions).map(Arc::new)
    }

    /// The same question, with other decisions.
    pub fn at(&self, decisions: Decisions) -> Result<Question> {
        let mut question = Question::with_decisions(self.spec(), decisions)?;
        question.unsaid_rules = self.unsaid_rules;
        Ok(question)
    }
}
