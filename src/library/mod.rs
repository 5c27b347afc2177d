//! The public face of the crate. It wraps the inner types, which are free to change.

mod builder;
mod estimate;
mod limits;
mod plan;
mod run;
mod selftest;
mod solutions;
mod status;
mod wording;

pub use self::builder::PlanBuilder;
pub use self::estimate::Estimate;
pub use self::limits::{Kernel, Limits, Progress};
pub use self::plan::Plan;
pub use self::run::Run;
pub use self::selftest::selftest;
pub use self::solutions::{Row, Solutions};
pub use self::status::Status;
#[cfg(feature = "python")]
pub use self::wording::Language;
