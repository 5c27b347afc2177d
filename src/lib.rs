//! Finds every integer solution of f(x₁…xₙ) = g(y₁…yₘ) in a box.

mod error;

mod simd;

mod equation;

mod plan;

mod engine;

pub use error::{Error, Result};
