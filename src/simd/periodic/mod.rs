//! The loops that AND periodic bit rows.
//!
//! | file | job |
//! |---|---|
//! | `progression` | ANDs periodic bit rows along a progression. |
//! | `plane_tables`, `plane` | Makes tables of periodic bit rows over a plane, and ANDs them. |

pub mod plane;
pub mod plane_tables;
pub mod progression;
