//! A hash of where the pages of a run begin and end.
//!
//! A checkpoint stores the definition of the pages, but what that means is up to code: the cases,
//! the cut-down ranges, the numbering of residue classes. If that code changed in the middle of a
//! run, some tuples would belong to no page. So each engine writes down what the code makes of the
//! definition, and a run goes on only while the hash of that stays the same.

use std::fmt::{Display, Write};

use crate::congruence::Shape;
use crate::congruence::SideId::{Probed, Stored};

/// The pages whose own borders go into the hash, beside all that they are computed from. A
/// run can have 10¹² pages, too many to go through at each start. Changing this number changes the
/// hash of existing runs.
const SAMPLED_PAGES: u64 = 64;

#[derive(Default)]
pub struct Borders(blake3::Hasher);

impl Borders {
    /// Adds one list of numbers. They are hashed as text, so their types may change.
    pub fn note<T: Display>(&mut self, numbers: impl IntoIterator<Item = T>) {
        let mut text = String::new();
        for number in numbers {
            write!(text, "{number} ").expect("writing to a string cannot fail");
        }
        self.0.update(text.as_bytes()).update(b"\n");
    }

    pub fn note_ranges(&mut self, ranges: &[(i128, i128)]) {
        self.note(ranges.iter().flat_map(|&(low, high)| [low, high]));
    }

    /// Adds which tuples a case has on each side, and which values they take.
    pub fn note_shape(&mut self, shape: &Shape) {
        self.note([
            shape.mirrored,
            shape.sides[Stored].ordered,
            shape.sides[Probed].ordered,
        ]);
        for half in shape.halves() {
            self.note(half.orders().map(|order| order as i8));
            self.note([&half.constant]);
            for summand in &half.summands {
                self.note(&summand.variables);
                self.note([summand.flipped]);
                self.note_ranges(&summand.form.ranges);
                self.note(summand.form.terms.iter().map(|term| &term.coefficient));
            }
        }
    }

    pub fn hash(&self) -> u64 {
        let hash = self.0.finalize();
        u64::from_le_bytes(*hash.as_bytes().first_chunk().expect("a hash has 32 bytes"))
    }
}

/// The first page, the last, and others evenly between them.
pub fn sampled_pages(pages: u64) -> impl Iterator<Item = u64> {
    let count = pages.min(SAMPLED_PAGES);
    let steps = u128::from(count.max(2) - 1);
    (0..count).map(move |step| (u128::from(pages - 1) * u128::from(step) / steps) as u64)
}
