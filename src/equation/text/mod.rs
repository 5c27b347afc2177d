//! From text to syntax trees.
//!
//! Text becomes `tokens` of one `alphabet`, with `latex` commands, `functions` and `words` read or refused. `gaps` and
//! `statements` part it into equations and conditions. The `parser`, with its `cursor` and its `atoms`, makes the
//! `syntax` tree of a formula, and `logic` that of a condition. `read` keeps the trees; a `fault` points at a spot.

mod alphabet;
mod atoms;
mod cursor;
pub mod fault;
mod functions;
mod gaps;
mod latex;
mod logic;
mod parser;
pub mod read;
pub mod statements;
pub mod syntax;
mod tokens;
mod words;
