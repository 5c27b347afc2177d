//! The signed permutations that keep a system and its box: `automorphism` finds them, and `group` goes through orbits.

pub mod automorphism;
pub mod group;
