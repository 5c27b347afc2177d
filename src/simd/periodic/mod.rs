//! The loops that AND periodic bit rows.
//!
//! | file | job |
//! |---|---|
//! | `progression` | ANDs periodic bit rows along a progression. |
//! | `plane` | ANDs periodic bit rows over a plane. |

pub mod plane;
pub mod progression;
