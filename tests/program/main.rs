//! Tests of the real program and of the public library. They are one crate, which is quicker to build than many.
//!
//! `tests/memory.rs` stands apart, because the peak memory of a child includes that of the process that starts it.

#[path = "../common/mod.rs"]
mod common;

mod cli;
mod directories;
mod estimate;
mod faults;
mod input;
mod known;
mod library;
mod manual;
mod notify;
mod output;
mod published;
mod questions;
mod report;
mod supervisors;
mod terminal;
mod unbounded;
