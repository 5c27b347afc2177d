//! What several engines need. Their cases and congruences are in `crate::congruence`, and their bit
//! rows and other inner loops in `crate::simd`.
//!
//! | file | job |
//! |---|---|
//! | `offer` | Handing over a solution. |
//! | `confirm` | From equal fingerprints of two sides to exact solutions. |
//! | `solubility`, `solver` | Whether a variable has a root modulo a small number, and its exact roots. |
//! | `clean` | The numbers that can divide b·y⁴ + c·w⁴. |
//! | `paging`, `borders` | The number of pages, their stored definition, and its hash. |
//! | `density` | A guess at the number of solutions. |
//! | `memory` | Workers within a limit on memory. |
//! | `audit`, `plain_sides`, `stage` | The audit of a page, and breaking a stage to test it. |

pub mod audit;
pub mod borders;
pub mod clean;
pub mod confirm;
pub mod density;
pub mod memory;
pub mod offer;
pub mod paging;
pub mod plain_sides;
pub mod solubility;
pub mod solver;
pub mod stage;
