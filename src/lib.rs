//! Finds every integer solution of any polynomial equation or system in a box.
//!
//! A [`Plan`] describes a search in the same TOML as the plan files of the `diosearch` program.
//! [`Plan::solve`] searches in memory:
//!
//! ```
//! use diosearch::{Limits, Plan};
//!
//! let plan = Plan::parse(
//!     r#"
//!     equation = "x^4 + y^4 = z^4 + w^4"
//!     bound = 200
//!     "#,
//! )?;
//! let run = plan.solve(&Limits::default())?;
//! assert_eq!(run.variables(), ["x", "y", "z", "w"]);
//! assert_eq!(run.solutions().collect::<Vec<_>>(), [[59, 158, 133, 134]]);
//! # Ok::<(), diosearch::Error>(())
//! ```
//!
//! [`Plan::run`] saves a checkpoint after every page, so the search may end at any moment and go
//! on later, from the plan or from the directory alone:
//!
//! ```
//! use diosearch::{Error, Limits, Plan, Run};
//!
//! # let scratch = tempfile::tempdir().unwrap();
//! # let directory = scratch.path();
//! let plan = Plan::parse(
//!     r#"
//!     equation = "x^4 + y^4 = z^4 + w^4"
//!     bound = 1000
//!     [tuning]
//!     min_pages = 10
//!     "#,
//! )?;
//! let stopped = plan.run(directory, &Limits::default().max_pages(3));
//! assert!(matches!(stopped, Err(Error::Unfinished(_))));
//! assert_eq!(Run::open(directory)?.pages_done(), 3);
//!
//! let run = Run::resume(directory, &Limits::default().threads(2))?;
//! assert!(run.is_complete());
//! println!("{}", run.claim().unwrap());
//! # Ok::<(), diosearch::Error>(())
//! ```
//!
//! | to | use |
//! |---|---|
//! | make a plan without TOML | [`Plan::builder`] |
//! | get solutions one by one, with no bound | [`Plan::solutions`] |
//! | learn what a search will cost | [`Plan::estimate`], [`Plan::estimate_within`] |
//! | split it among machines | [`Plan::run_shard`], [`Run::merge`] |
//! | see how it goes | [`Limits::on_progress`], [`Status`] |
//! | check and publish it | [`Run::verify`], [`selftest`], [`Run::write`], [`Status::write_report`] |
//!
//! With `default-features = false`, the crate leaves out the program and its dependencies.
//!
//! # What may surprise
//!
//! - [`Error::Unfinished`] also means that another process is working in the run's directory.
//! - [`Run::variables`] names every value of a solution: the parameters come first, and a count
//!   has the one name `count` in place of the variables.
//! - A call that is stopped ends its busy threads by unwinding them, without a message. In a program
//!   built with `panic = "abort"` that aborts the process. What was saved is intact.
#![warn(missing_docs)]
// Some texts and figures are shown only by the program.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

// Each module uses only those above it.
mod error;

mod crew;

#[cfg(feature = "cli")]
mod address_space;
mod math;

mod simd;

mod equation;

mod problem;

mod spill;

mod plan;

mod congruence;

mod engine;

mod sweep;
mod table;

mod checkpoint;

mod pipeline;

mod run;

mod report;

mod library;

#[cfg(feature = "cli")]
mod cli;

#[cfg(feature = "python")]
mod python;

pub use error::{Error, Result};
pub use library::{
    Estimate, Kernel, Limits, Plan, PlanBuilder, Progress, Row, Run, Solutions, Status, selftest,
};
pub use run::{Format, Recompute};

// For the program's `main`; no part of the library's promise.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::{Allocator, main as command_line};
