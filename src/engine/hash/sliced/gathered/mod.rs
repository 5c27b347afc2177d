//! Cases in which both sides are too long for their lists, so that no half of two parts is ever listed.
//!
//! A **piece** is one pair of classes, an inner and an outer, of one side of a cell. The tuples of each of the two
//! classes are gathered from the values of the single parts, and then added in pairs. In plain form:
//!
//! ```text
//! for each cell:
//!     store the sums of all pieces of the stored side
//!     for each piece of the probed side: look up its sums
//! ```
//!
//! With slices, each side is gone through again for each slice of the other, and their number grows with the bound.
//! Here each sum is made once. The price is that a class is gathered anew for each cell that it meets, so cells are as
//! large as the last-level cache allows.
//!
//! | file | job |
//! |---|---|
//! | `classes` | Which classes of two columns make up a class of their half. |
//! | `column` | The values of one part, in buckets. |
//! | `side` | The columns of a side, its pieces, and which of their entries meet. |
//! | `piece` | Gathers one, and writes its sums. |
//! | `stream` | All sums of some pieces, a chunk at a time, and the way back to their tuples. |
//! | `store` | The stored sums. |
//! | `shares` | From units to shares of cells. |
//! | `audit` | Looks into classes, and plants a tuple. |
//! | `search` | Searches some units. |
//! | `cost`, `tuning` | Choose the halves and the moduli. |

mod audit;
mod classes;
mod column;
mod cost;
mod piece;
mod search;
mod shares;
mod side;
mod store;
mod stream;
mod tuning;

pub use self::search::{GatheredSearch, worker_bytes};
pub use self::shares::note_borders;
pub use self::tuning::cheapest;
