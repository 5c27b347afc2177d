//! Equations, conditions and formulas: from text to exact values.
//!
//! Text becomes `symbols` of one `alphabet`, and then a `syntax` tree, by the `parser` for formulas and
//! by `logic` for conditions. What a user types may have `words` too, and is cut at its `gaps` and separators
//! into `statements`. `read` keeps those trees until the parameters have values. Then `expand`
//! and `fraction` multiply an equation out into its `form`, a sum of `part`s, and several make a `system`.
//! A `condition` and its `formula`s are evaluated as they stand, at a tuple or on a `span` of each variable.

mod alphabet;
mod atoms;
mod condition;
mod cursor;
mod expand;
mod fault;
mod form;
mod formula;
mod fraction;
mod gaps;
mod interval;
mod latex;
mod limits;
mod logic;
mod parser;
mod part;
mod permutation;
mod read;
mod scaling;
mod size;
mod span;
mod statements;
mod symbols;
mod syntax;
mod system;
#[cfg(test)]
mod tests;
mod values;
mod words;

pub use condition::{Condition, Relation};
pub use form::Equation;
pub use formula::{Formula, Scope};
pub use interval::{End, Interval};
pub use limits::MAX_VARIABLES;
pub use part::{Part, Term, Tuple};
pub use permutation::SignedPermutation;
pub use read::{
    WrittenCondition, WrittenFormula, WrittenSystem, integer as read_integer, long_names,
    variable_name,
};
pub use span::Span;
pub use statements::{check_typed_formula, typed_condition};
pub use system::System;
