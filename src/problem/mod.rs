//! What is asked, and what is searched for it.
//!
//! A `spec` is plain data, with `options`, a `quantity` and a `numeral` here and there. A `question` parses its `texts` and goes
//! through the values of its `parameters`, as far as its `decisions` admit them. Each value gives an `instance`: what is
//! asked, with its `symmetry` and its `rules`. A `search` is what an engine goes through for it: a box within the
//! `bounds`, a `filter` on each variable, and perhaps a `reduction` whose solutions are lifted back.
//! If the parameter stands alone, the question may be a `table`.
//! A solution holds `integers` of any size, which may stand for `fractions`. `describe` and `spelling` put a question into words.

mod bounds;
mod deciding;
mod decisions;
mod describe;
mod filter;
mod fractions;
mod instance;
mod integers;
pub mod lists;
mod numeral;
mod options;
pub mod parameters;
pub mod quantity;
mod question;
mod reduction;
mod reused;
mod rules;
mod search;
mod spec;
pub mod spelling;
pub mod symmetry;
pub mod table;
pub mod texts;

pub use bounds::propagation::{Narrower, bits_in};
pub use bounds::region::Region;
pub use decisions::Decisions;
pub use filter::Filter;
pub use fractions::as_fractions;
pub use instance::{BITS_IF_OPEN, Goal, Instance};
pub use integers::{Integers, Number, Solution, height};
pub use numeral::{MAX_BOUND, MAX_BOUND_DIGITS, Numeral};
pub use options::{Congruences, Domain, EngineChoice, Trivial};
pub use quantity::{MAX_SMALL_BOUND, RangeSpec, parse_integer, parse_memory, parse_time};
pub use question::{FIRST_HEIGHT, Question};
pub use reduction::Reduction;
pub use rules::LeftOut;
pub use search::Search;
pub use spec::SearchSpec;
