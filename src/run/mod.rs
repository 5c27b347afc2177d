//! A search from start to claim: engines, pipeline and checkpoints put together. Nothing here prints.
//!
//! | files | job |
//! |---|---|
//! | `start`, `settings`, `default_memory` | Opens or creates a run, and says what it may use. |
//! | `advance`, `planning`, `progress` | Plans, does and saves its pages. |
//! | `state`, `solution_set` | What is known of it. |
//! | `answer`, `by_search`, `tables` | Its solutions as they are listed. |
//! | `listing`, `rising` | Lists them by height: for a while, or for as long as they are asked for. |
//! | `formats`, `bfile` | Writes them as text. |
//! | `claim`, `evidence`, `words` | What it has established, and by which checks. |
//! | `combine`, `merge`, `status` | Several directories as one run. |
//! | `verify`, `selftest` | Checks a run, and this machine. |
//! | `estimate`, `sampled_solutions`, `affordable` | What a search will cost, and how far it can go. |

mod advance;
mod affordable;
mod answer;
mod bfile;
mod by_search;
mod claim;
mod combine;
mod default_memory;
mod estimate;
mod evidence;
mod formats;
mod listing;
mod merge;
mod planning;
mod progress;
mod rising;
mod sampled_solutions;
mod selftest;
mod settings;
mod solution_set;
mod start;
mod state;
mod status;
mod tables;
mod verify;
pub mod words;

#[cfg(test)]
mod tests;

pub use advance::{Event, Observer};
pub use affordable::{FIRST_TRIAL_BOUND, Outcome, Trial, largest_affordable};
pub use answer::OutputRow;
pub use combine::{Combined, Member, combine};
pub use estimate::{Estimate, estimate};
pub use evidence::BUILD;
pub use formats::{Format, write_solutions};
pub use merge::merge;
pub use progress::Progress;
pub use rising::Rising;
pub use selftest::selftest;
pub use settings::Settings;
pub use start::{resume, run, solve};
pub use state::{CountCheck, RunState};
pub use status::age;
pub use verify::{Recompute, verify};
