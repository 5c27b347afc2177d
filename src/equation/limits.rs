//! Limits on an equation. They lie far above real use, and make every refusal quick.

pub use crate::math::MAX_VARIABLES;

/// Of declared variables and parameters together.
pub const MAX_NAMES: usize = 128;
pub const MAX_CHARACTERS: usize = 20_000;
pub const MAX_NESTING: usize = 50;
/// At most 127, since exponents are bytes while two polynomials are multiplied.
pub const MAX_DEGREE: u32 = 100;
pub const MAX_TERMS: usize = 5_000;
pub const MAX_DIGITS: usize = 1_000;
/// Enough for every number of `MAX_DIGITS` digits.
pub const MAX_BITS: u64 = 3_322;
/// Products of two small terms that multiplying out may take; large coefficients count more.
pub const MAX_PRODUCTS: u64 = 2_000_000;

/// Finding the symmetries of a system squares its equations, so it must be much smaller than one.
pub const MAX_EQUATIONS: usize = 15;
pub const MAX_SYSTEM_TERMS: usize = 500;
pub const MAX_ARGUMENTS: usize = 100;
/// Of a value in a condition or a shown column: about 100,000 digits.
pub const MAX_VALUE_BITS: u64 = 332_200;
/// Of a value in an equation that is no polynomial: about 10 million digits.
pub const MAX_TERM_BITS: u64 = 33_220_000;
/// Every number up to this size can be factored.
pub const MAX_FACTORED_BITS: u64 = 128;
/// Of the products for n! modulo m.
pub const MAX_FACTORIAL_STEPS: u64 = 1_000_000_000;
/// In one equation, comparison or column. Each can multiply the work of an exact sign by five.
pub const MAX_ROOTS: usize = 8;
