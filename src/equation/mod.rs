//! Equations, conditions and formulas: from text to exact values.
//!
//! `text` reads a syntax tree, and keeps it until the parameters have values. Then `expand`
//! and `fraction` multiply an equation out into its `form`, a sum of `part`s, and several make a `system`.
//! A `condition` and its `formula`s are evaluated as they stand, at a tuple or on a `span` of each variable.

mod condition;
mod expand;
mod form;
mod formula;
mod fraction;
mod limits;
mod part;
mod permutation;
mod scaling;
mod size;
mod system;
#[cfg(test)]
mod tests;
mod text;
mod values;

pub use crate::math::Term;
pub use condition::{Condition, Relation};
pub use form::Equation;
pub use formula::{Formula, Scope};
pub use limits::MAX_VARIABLES;
pub use part::{Part, Tuple};
pub use permutation::SignedPermutation;
pub use system::System;
pub use text::read::{
    WrittenCondition, WrittenFormula, WrittenSystem, integer as read_integer, long_names,
    variable_name,
};
pub use text::statements::{check_typed_formula, typed_condition};
