//! The public face of the crate. It wraps the inner types, which are free to change.

mod builder;
mod limits;
mod plan;
mod run;

pub use self::builder::PlanBuilder;
pub use self::limits::{Limits, Progress};
pub use self::plan::Plan;
pub use self::run::Run;
