//! A search from start to claim: engines, pipeline and checkpoints put together. Nothing here prints.

mod advance;
mod affordable;
mod answer;
mod claim;
mod combine;
mod default_memory;
mod estimate;
mod evidence;
mod merge;
mod planning;
mod progress;
mod sampled_solutions;
mod selftest;
mod settings;
mod solution_set;
mod sorting;
mod start;
mod state;
mod verify;
pub mod words;

#[cfg(test)]
mod tests;

pub use advance::{Event, Observer};
pub use affordable::{FIRST_TRIAL_BOUND, Outcome, Trial, largest_affordable};
#[cfg(feature = "python")]
pub use answer::Row;
pub use combine::{Combined, Member, combine};
pub use estimate::{Estimate, estimate};
pub use evidence::BUILD;
pub use merge::merge;
pub use progress::Progress;
pub use selftest::{KnownAnswer, known_answers};
pub use settings::Settings;
pub use start::{resume, run, solve};
pub use state::{CountCheck, RunState};
pub use verify::{Recompute, verify};
