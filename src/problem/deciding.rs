//! A question whose conditions on parameters are decided a few values at a time.

use std::sync::Arc;

use super::question::check_keys;
use super::{Decisions, Question, SearchSpec};
use crate::Result;
use crate::equation::Condition;

fn has_only_small_values(condition: &Condition) -> bool {
    let mut is_small = true;
    condition.for_each_formula(&mut |formula| is_small &= formula.small_value(&[]).is_some());
    is_small
}

impl Question {
    /// Checks a description, and decides the conditions on its parameters as far as that is quick.
    pub fn from_spec(spec: &SearchSpec) -> Result<Question> {
        check_keys(spec)?;
        if spec.table {
            return Question::new(spec, &Decisions::default());
        }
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
            Err(_) if decisions.admits_none() && decisions.tried < decisions.combinations => {
                let has_one = |decisions: &Decisions, _: &[Condition]| !decisions.admits_none();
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
        (!spec.parameters.is_empty() && !spec.conditions.is_empty() && !spec.table)
            .then_some(&self.decisions)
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
