//! From the box that is asked for, its `region`, to the one that is searched. The equations give `implied` ranges, also
//! by a `definite` form, and `narrowing` joins those with what the `conditions` leave. `propagation` narrows further,
//! and no stored page rests on it.

pub mod conditions;
mod definite;
pub mod implied;
pub mod narrowing;
pub mod propagation;
pub mod region;
