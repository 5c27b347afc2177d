//! Equations, conditions and formulas: from text to exact values.
//!
//! `text` reads a syntax tree, and keeps it until the parameters have values. Then `expand` and `fraction` multiply
//! it out within the `limits`. The `expanded` equation is a sum of `part`s, whose `values` are quick to find, and
//! several equations make a `system`. A `permutation` with signs may keep it.
//!
//! A `condition` and its `formula`s are evaluated as they stand, and so is an equation that is no polynomial: at a tuple
//! to the `exact` value or a `residue`, and on a box to `spans`. `size` bounds their digits, `scaling` says what becomes
//! of them at a multiple of a tuple, and `twins` which variables can trade places. A comparison may be a polynomial `inequality`.

mod condition;
mod exact;
mod expand;
mod expanded;
mod formula;
mod fraction;
mod inequality;
mod large;
mod limits;
mod part;
mod permutation;
mod residue;
mod scaling;
mod size;
mod spans;
mod system;
#[cfg(test)]
mod tests;
mod text;
mod twins;
mod values;

pub use crate::math::Term;
pub use condition::{Condition, Relation};
pub use expanded::Equation;
pub use formula::{Bindings, Formula, Reading};
pub use large::PartValues;
pub use limits::{MAX_BITS, MAX_DEGREE, MAX_EQUATIONS, MAX_SYSTEM_TERMS, MAX_VARIABLES};
pub use part::{Part, Tuple};
pub use permutation::SignedPermutation;
pub use system::System;
pub use text::read::{
    Substituted, WrittenCondition, WrittenFormula, WrittenSystem, fraction as read_fraction,
    integer as read_integer, long_names, variable_name,
};
pub use text::statements::{check_typed_formula, typed_condition};
pub use text::syntax::Function;
pub use twins::Statements;
