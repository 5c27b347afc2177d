//! The loops of the factor sieve.
//!
//! | file | job |
//! |---|---|
//! | `bits` | Strikes bits from a line, and lists the rest. |
//! | `residues` | Residues of many candidates or listed values. |
//! | `rows` | Builds the bit rows of a piece of the list. |
//! | `visits` | ANDs each candidate's rows. |
//! | `roots` | The floating-point test for fourth powers. |

pub mod bits;
pub mod residues;
pub mod roots;
pub mod rows;
pub mod visits;
