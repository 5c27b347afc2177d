//! The loops of the hash join.
//!
//! | file | job |
//! |---|---|
//! | `fingerprints` | Padded lists, and which of their pairs count. |
//! | `sums` | All sums of two lists of fingerprints. |
//! | `bloom` | The layout of the Bloom filter. |
//! | `filter` | Inserts and looks up many values. |

pub mod bloom;
pub mod filter;
pub mod fingerprints;
pub mod sums;
