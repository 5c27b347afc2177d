//! A search from start to claim: engines, pipeline and checkpoints put together. Nothing here prints.
//!
//! | files | job |
//! |---|---|
//! | `start`, `settings`, `default_memory` | Opens or creates a run, and says what it may use. |
//! | `advance`, `planning`, `progress` | Plans, does and saves its pages. |
//! | `state`, `solution_set` | What is known of it. |
//! | `answer`, `by_search` | Its solutions as they are listed. |
//! | `claim`, `evidence`, `words` | What it has established, and by which checks. |
//! | `combine`, `merge` | Several directories as one run. |
//! | `verify`, `selftest` | Checks a run, and this machine. |
//! | `estimate`, `sampled_solutions`, `affordable` | What a search will cost, and how far it can go. |

mod advance;
mod affordable;
mod answer;
mod by_search;
mod claim;
mod combine;
mod default_memory;
mod estimate;
mod evidence;
mod listing;
mod merge;
mod planning;
mod progress;
mod sampled_solutions;
mod selftest;
mod settings;
mod solution_set;
mod start;
mod state;
mod tables;
mod verify;
pub mod words;

#[cfg(test)]
mod tests;

pub use advance::{Event, Observer};
pub use affordable::{FIRST_TRIAL_BOUND, Outcome, Trial, largest_affordable};
#[cfg(feature = "python")]
pub use answer::OutputRow;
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
