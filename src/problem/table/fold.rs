//! The symmetries that loops can use: changing the sign of one variable, and exchanging two.
//!
//! They leave the tuples in which the first kind of variable is not negative, and each class of the second kind rises.

use std::convert::Infallible;

use crate::equation::{Condition, Formula, SignedPermutation};
use crate::problem::symmetry::group::Group;

#[derive(Debug, Clone, Default)]
pub struct Fold {
    /// The variables whose sign is free.
    pub signs: Vec<usize>,
    /// Variables that can trade places.
    pub classes: Vec<Vec<usize>>,
}

impl Fold {
    /// The maps of `group` that visibly keep the conditions.
    pub fn new(group: &Group, variables: usize, conditions: &[Condition]) -> Fold {
        // No map but the identity keeps this tuple, so its orbit tells which maps are in the group.
        let tuple = Vec::from_iter(1..=variables as i128);
        let is_symmetry = |a: usize, b: usize| {
            let image = SignedPermutation::exchange(variables, a, b, a == b).apply(&tuple);
            group.representative(&image) == group.representative(&tuple)
        };
        let keeps_conditions = |a: usize, b: usize| {
            let other = |v: usize| {
                Formula::Variable(if v == a {
                    b
                } else if v == b {
                    a
                } else {
                    v
                })
            };
            conditions.iter().all(|condition| {
                let Ok(image) =
                    condition.try_map(&|f| Ok::<_, Infallible>(f.with_variables(&other)));
                conditions.contains(&image)
            })
        };
        let mut fold = Fold::default();
        for v in 0..variables {
            if is_symmetry(v, v) && conditions.iter().all(|own| own.ignores_signs(1 << v)) {
                fold.signs.push(v);
            }
            let mut classes = fold.classes.iter_mut();
            match classes.find(|class| is_symmetry(class[0], v) && keeps_conditions(class[0], v)) {
                Some(class) => class.push(v),
                None => fold.classes.push(vec![v]),
            }
        }
        fold.classes.retain(|class| class.len() > 1);
        fold
    }

    /// The number of its maps.
    pub fn order(&self) -> u64 {
        let factorials = self.classes.iter().flat_map(|class| 1..=class.len() as u64);
        factorials.product::<u64>() << self.signs.len()
    }

    /// How many tuples this one stands for.
    pub fn weight(&self, tuple: &[i128]) -> u64 {
        let (mut maps, mut fixing) = (1, 1);
        for class in &self.classes {
            for (place, &v) in class.iter().enumerate().skip(1) {
                maps *= place as u64 + 1;
                fixing *= 1 + class[..place]
                    .iter()
                    .filter(|&&w| tuple[w] == tuple[v])
                    .count() as u64;
            }
        }
        (maps / fixing) << self.signs.iter().filter(|&&v| tuple[v] != 0).count()
    }

    /// The tuple that stands for this one.
    pub fn folded(&self, mut tuple: Vec<i128>) -> Vec<i128> {
        for &v in &self.signs {
            tuple[v] = tuple[v].abs();
        }
        for class in &self.classes {
            let mut values = Vec::from_iter(class.iter().map(|&v| tuple[v]));
            values.sort_unstable();
            for (&v, value) in class.iter().zip(values) {
                tuple[v] = value;
            }
        }
        tuple
    }
}
