//! The steps that are written with x86-64 intrinsics. Each file serves its namesake in the folder
//! above, which explains the loop, holds the portable form, and chooses between the two.

pub mod filter;
pub mod plane;
pub mod rows;
pub mod sums;
