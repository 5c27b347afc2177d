//! What symmetry, size and congruences say about a search before any tuple is tried.
//!
//! The equation is a sum of parts that share no variable. Move some parts to the right, and a
//! solution is a tuple of each **side** with a **common value**. Modulo a prime power q, a tuple is
//! **admissible** if the other side can take its value too; no other tuple needs to be searched.
//! Modulo 5, say, x⁴ − z⁴ is 0, 1 or 4, so a tuple of the other side with the value 2 or 3 is
//! dropped.
//!
//! This is cheap, because the residues of a sum are the convolution of those of its parts: two
//! parts in one variable each take about q² steps, whatever the size of the box. It saves much,
//! because by the Chinese remainder theorem the savings at different primes multiply.
//!
//! A [`Trimmed`] search is cut into **cases**, by which parts a small prime divides. Each case has
//! a [`Shape`]: two sides, each the sum of an inner and an outer [`Half`]. A [`LocalTable`] says
//! which residues of those halves can meet modulo one prime power. docs/methods/README.md has the proofs.
//!
//! | file | job |
//! |---|---|
//! | `trimmed` | Cuts the box down by sign changes and by size. |
//! | `lemma` | Conditions on two particular quartics that no congruence shows. |
//! | `modulus` | A prime power, and the code of a tuple modulo it. |
//! | `distribution` | How often each code occurs; convolution. |
//! | `summand` | One part as it stands on a side. |
//! | `half` | The tuples of a few summands: their ids, and going through them. |
//! | `index` | Names for the two sides and the two halves. |
//! | `shape` | The four halves of a case, and the symmetries among them. |
//! | `local` | The admissible residues of a case modulo one prime power. |
//! | `obstruction` | Moduli at which nothing is admissible. |
//! | `cases` | Chooses the cases, and the sides of each. |
//! | `describe` | A case in words. |

mod cases;
mod describe;
mod distribution;
mod half;
mod index;
mod lemma;
mod local;
mod modulus;
mod obstruction;
mod shape;
mod summand;
#[cfg(test)]
mod tests;
mod trimmed;

pub use crate::math::PolynomialModulo;
pub use cases::{Tuned, choose_cases, patterns};
pub use describe::describe_case;
pub use half::{Digit, Half, REJECT};
pub use index::{HALVES, HalfId, SIDES, SideId};
pub use lemma::Lemma;
pub use local::LocalTable;
pub use modulus::PrimePower;
pub use obstruction::find_obstruction;
pub use shape::{IdPair, Pattern, Shape, Side, Split, are_twins};
pub use summand::Summand;
pub use trimmed::Trimmed;
