//! One pass for all values of a parameter that stands alone, as in n = f(x, y, z).
//!
//! A page is a **window** of values of n. It goes through the tuples whose f lies in the window, and adds each to the
//! **cell** of its n: a count, a mark or a least tuple. The cells fit into the cache, so a tuple takes about a nanosecond.
//! The page's rows are packed into its solutions. As in a sweep, each has the number of its value before it, which keeps
//! them in order.
//!
//! | file | job |
//! |---|---|
//! | `definition` | The windows. |
//! | `runs` | The innermost loop: the values of one variable at which f lies in a window. |
//! | `walk` | The outer loops. |
//! | `judge` | Conditions, rules and orbits, for the tuples that need a look. |
//! | `cells` | What each goal keeps for a value. |
//! | `audit` | Looks for solutions in a plain way, and for them in the rows. |
//! | `engine` | Runs a page. |

mod audit;
mod cells;
mod definition;
mod engine;
mod judge;
mod runs;
mod walk;

pub use definition::{borders, lay_out};
pub use engine::{AUDIT, Total, build};
