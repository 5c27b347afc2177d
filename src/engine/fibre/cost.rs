//! They choose the step at each prefix, the order of the variables of a new run, and its number of pages.

use crate::engine::cost::Cost;

/// Putting a value into one term.
pub const TERM: Cost = Cost::nanos(25.0);
/// The rest of the work for one value of a variable: its conditions, and choosing the next step.
pub const VALUE: Cost = Cost::nanos(150.0);
/// Cutting the tails off one range, for each term.
pub const NARROWING: Cost = Cost::nanos(900.0);
/// Finding the roots of a polynomial, for each degree.
pub const ROOTS: Cost = Cost::nanos(300.0);
/// One step of a bisection for them, for each unit of the square of the degree.
pub const HALVING: Cost = Cost::nanos(60.0);
/// Recognising a fibre, and narrowing by the linear conditions.
pub const FIBRE: Cost = Cost::nanos(600.0);
/// Checking a solution, and keeping or counting it, for each variable.
pub const SOLUTION: Cost = Cost::nanos(200.0);
/// Trying one divisor of a number.
pub const DIVISOR: Cost = Cost::nanos(18.0);
/// Building the engine, and its audit.
pub const SET_UP: Cost = Cost::nanos(1e4);
/// A first look at an equation of many terms. A search that takes less is left to its engine.
pub const SURVEY: Cost = Cost::nanos(1e8);
