//! What several engines need. Their cases and congruences are in `crate::congruence`, and their bit
//! rows and other inner loops in `crate::simd`.
//!
//! | file | job |
//! |---|---|
//! | `offer` | Handing over a solution. |
//! | `confirm` | From equal fingerprints of two sides to exact solutions. |
//! | `paging`, `borders` | The number of pages, their stored definition, and its hash. |
//! | `density` | A guess at the number of solutions. |
//! | `loops` | Nested loops that narrow each range for each prefix. |
//! | `memory` | Workers within a limit on memory. |

pub mod borders;
pub mod confirm;
pub mod density;
pub mod loops;
pub mod memory;
pub mod offer;
pub mod paging;
