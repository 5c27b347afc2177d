//! What the small searches of a sweep would otherwise find again and again, at more cost than the searching.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use num_traits::Signed;

use super::Region;
use super::parameters::Value;
use super::rules::Constraints;
use super::symmetry::group::Group;
use crate::Result;
use crate::equation::{System, Term};

/// These keep what is held to a few megabytes.
const MOST_VALUES: usize = 2048;
const MOST_TERMS: usize = 8;

/// For each term its exponents, whether it is negative, and the first term with a coefficient of its size.
/// A symmetry only moves terms and changes their signs, so equations of one pattern have the same symmetries.
type Pattern = Vec<(Vec<u32>, bool, usize)>;

/// It belongs to one question, and so to one box.
#[derive(Debug, Default)]
pub struct Reused {
    by_values: Mutex<HashMap<Vec<Value>, Constraints>>,
    last_group: Mutex<Option<(Pattern, Arc<Group>)>>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The terms of a system that is one short equation.
fn few_terms(system: &System) -> Option<&[Term]> {
    match system.equations() {
        [only] if only.terms().len() <= MOST_TERMS => Some(only.terms()),
        _ => None,
    }
}

impl Reused {
    pub fn constraints(
        &self,
        values: &[Value],
        expand: impl FnOnce() -> Result<Constraints>,
    ) -> Result<Constraints> {
        if let Some(known) = locked(&self.by_values).get(values) {
            return Ok(known.clone());
        }
        let (constraints, mut known) = (expand()?, locked(&self.by_values));
        if known.len() < MOST_VALUES && few_terms(&constraints.system).is_some() {
            known.insert(values.to_vec(), constraints.clone());
        }
        Ok(constraints)
    }

    pub fn group(&self, system: &System, asked: &Region) -> Result<Arc<Group>> {
        let find = || Group::new(system, &asked.shape).map(Arc::new);
        let Some(terms) = few_terms(system) else {
            return find();
        };
        let pattern = terms.iter().map(|term| {
            let is_smaller_or_larger =
                |other: &&Term| other.coefficient.magnitude() != term.coefficient.magnitude();
            let first_alike = terms.iter().take_while(is_smaller_or_larger).count();
            (&term.exponents, term.coefficient.is_negative(), first_alike)
        });
        let mut last = locked(&self.last_group);
        if let Some((known, group)) = &*last
            && pattern
                .clone()
                .eq(known.iter().map(|own| (&own.0, own.1, own.2)))
        {
            return Ok(Arc::clone(group));
        }
        let (group, pattern) = (find()?, pattern.map(|own| (own.0.clone(), own.1, own.2)));
        *last = Some((pattern.collect(), Arc::clone(&group)));
        Ok(group)
    }
}
