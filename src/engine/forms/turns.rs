//! The layouts of release 0.2.0, in which the pages of a range take turns. No new run gets one.
//!
//! The sieve goes through up to 64 lines at a time, and each such set of lines goes to a page by its running number.
//! The sets follow from the outline and the wheel, so **nothing here may change**. With these figures the survivors
//! are the old ones too, and the old checksum over them shows that a page still holds its points.

use num_traits::Signed;

use super::cost::{Figures, WordFigures};
use super::definition::DivisorPage;
use super::frame::{Frame, short_roots};
use crate::engine::audit::scramble;
use crate::math::rational_roots;
use crate::problem::Search;

pub const REVISION: u32 = 2;

pub const FIGURES: Figures = Figures {
    wide: WordFigures {
        bytes: 8,
        table: 0.3,
        filling: 0.3,
        usual_vector: 6.0,
        usual_filling: 900.0,
        usual_writing: 0.0,
        most_pair_period: 4800.0,
    },
    narrow: None,
    vector: 0.9,
    // No row is late.
    chunk_left: f64::MAX,
    late_row: f64::MAX,
    run: 12.0,
    filling: 300.0,
    wasted_vectors: 4.0,
    copied_row: [120.0, 4.0],
    made_row: [250.0, 2.0],
    survivor: 16.0,
    solving: 5e3,
    wheel_candidates: 6,
    most_wheel: 2000,
    gap_words: 24,
    outline_reuse: 128,
    least_wasted_share: 1e-4,
    least_wasted_points: 5e3,
    most_sectors: 1000,
};

/// Whether a page takes the set of lines with this number, counted from 1 through all its lattices.
pub fn takes(page: &DivisorPage, number: u64) -> bool {
    scramble(number) % page.sharers == page.place
}

pub fn checksum(d: u64, survivors: &[[i64; 2]]) -> u64 {
    let terms = survivors
        .iter()
        .map(|&[y, w]| y.wrapping_mul(w ^ d as i64) as u64);
    terms.fold(0, u64::wrapping_add)
}

/// Page 0 of that release lacks the solutions on the lines of g that are not short.
pub fn has_lost_lines(search: &Search, frame: &Frame) -> bool {
    let are_trivial =
        frame.is_homogeneous() && search.left_out().subsums && search.equation().parts().len() == 4;
    let ([most_y, most_w], short) = (frame.right_bounds, short_roots(&frame.right.0));
    rational_roots(&frame.right.0).iter().any(|root| {
        let is_in_box = root.numer().abs() <= most_y.into() && *root.denom() <= most_w.into();
        is_in_box && !are_trivial && !short.contains(root)
    })
}
