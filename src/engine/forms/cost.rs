//! The costs of two forms. To measure them, profile `scripts/benchmark forms` and divide each step's time by its calls.

use crate::engine::cost::Cost;

/// ANDing one table for a vector of 256 points, with words of eight bytes and of one; and all else for that vector.
const WIDE_TABLE: Cost = Cost::nanos(0.3);
const NARROW_TABLE: Cost = Cost::nanos(0.24);
const VECTOR: Cost = Cost::nanos(0.8);
/// Picking out a chunk that the early rows have left; and ANDing one late row for it.
const CHUNK_LEFT: Cost = Cost::nanos(3.2);
const LATE_ROW: Cost = Cost::nanos(0.4);
/// Filling eight bytes of a table.
const FILLED_CHUNK: Cost = Cost::nanos(0.24);
/// Beginning the words of one class of a; and beginning to fill the tables for a set of lines.
const RUN: Cost = Cost::nanos(8.0);
const FILLING: Cost = Cost::nanos(300.0);
/// With the usual number of tables, by which the word and the wheel are chosen before the rows: a vector, and a filling.
const USUAL_WIDE_VECTOR: Cost = Cost::nanos(6.0);
const USUAL_NARROW_VECTOR: Cost = Cost::nanos(4.0);
const USUAL_FILLING: Cost = Cost::nanos(900.0);
/// Cutting the rows of a lattice into narrow words.
const NARROWING: Cost = Cost::nanos(2e4);
/// Writing a row from kept lines: once, and for each line.
const COPIED_ROW: [Cost; 2] = [Cost::nanos(120.0), Cost::nanos(4.0)];
/// Making a row anew: once, and for each point of a period.
const MADE_ROW: [Cost; 2] = [Cost::nanos(250.0), Cost::nanos(2.0)];
/// Taking a survivor out of its word, and screening it.
const SURVIVOR: Cost = Cost::nanos(16.0);
/// Solving for t at a point that no prime strikes.
const SOLVING: Cost = Cost::nanos(5e3);

/// Analysing the special primes and tabulating the others, for planning and again for the search.
pub const SETUP: Cost = Cost::nanos(1e9);
/// Looking for the lattices of a divisor; and ranking the rows of one that has some.
pub const DIVISOR: Cost = Cost::nanos(100.0);
pub const RANKING: Cost = Cost::nanos(12000.0);
/// Reducing a lattice and choosing its rows; and moving one edge of the outline into its coordinates.
pub const LATTICE: Cost = Cost::nanos(4000.0);
pub const EDGE: Cost = Cost::nanos(30.0);
/// Pages that share a range each list all its lattices, at about 60 µs for one. So a range gets one lattice for each
/// so much time of a page, which wastes 2%.
pub const PAGE_FOR_A_LATTICE: Cost = Cost::nanos(3e6);

/// Of the table of a pair, so that ten fit the first cache.
const MOST_PAIR_BYTES: usize = 4800;

/// All that tunes the sieving of a lattice. The times are the costs above, in nanoseconds.
///
/// Old layouts need the choices of release 0.2.0, so `turns` has figures of its own. To change any other number or
/// formula that shapes the outline, the wheel or the rows, make it a figure first.
#[derive(Clone, Copy)]
pub struct Figures {
    pub wide: WordFigures,
    pub narrow: Option<WordFigures>,
    pub vector: f64,
    pub chunk_left: f64,
    pub late_row: f64,
    pub run: f64,
    pub filling: f64,
    /// At the end of a run, on average.
    pub wasted_vectors: f64,
    pub copied_row: [f64; 2],
    pub made_row: [f64; 2],
    pub survivor: f64,
    pub solving: f64,
    /// The wheel is made from so many of the least moduli, and is at most so large: less than `MOST_OFFSET`.
    pub wheel_candidates: usize,
    pub most_wheel: u64,
    /// Two runs are joined if fewer words than this lie between them. At 0, both could have the same word.
    pub gap_words: i64,
    /// The outline made for d serves up to d + d/`outline_reuse`, and is larger by about as much.
    pub outline_reuse: u64,
    /// A sector is not halved if it wastes less than this share of the area, or about so many lattice points:
    /// those cost as much as two more edges.
    pub least_wasted_share: f64,
    pub least_wasted_points: f64,
    pub most_sectors: usize,
}

/// For words of so many bytes.
#[derive(Clone, Copy)]
pub struct WordFigures {
    pub bytes: usize,
    pub table: f64,
    /// Of one word of a table.
    pub filling: f64,
    pub usual_vector: f64,
    pub usual_filling: f64,
    /// Once for a lattice, beyond what wide words take.
    pub usual_writing: f64,
    pub most_pair_period: f64,
}

impl Figures {
    pub fn current() -> Figures {
        let word = |bytes: usize, table: Cost, usual_vector: Cost| WordFigures {
            bytes,
            table: table.get(),
            filling: FILLED_CHUNK.get() * bytes as f64 / 8.0,
            usual_vector: usual_vector.get(),
            usual_filling: USUAL_FILLING.get(),
            usual_writing: if bytes == 1 { NARROWING.get() } else { 0.0 },
            most_pair_period: (MOST_PAIR_BYTES / bytes) as f64,
        };
        Figures {
            wide: word(8, WIDE_TABLE, USUAL_WIDE_VECTOR),
            narrow: Some(word(1, NARROW_TABLE, USUAL_NARROW_VECTOR)),
            vector: VECTOR.get(),
            chunk_left: CHUNK_LEFT.get(),
            late_row: LATE_ROW.get(),
            run: RUN.get(),
            filling: FILLING.get(),
            wasted_vectors: 0.5,
            copied_row: COPIED_ROW.map(Cost::get),
            made_row: MADE_ROW.map(Cost::get),
            survivor: SURVIVOR.get(),
            solving: SOLVING.get(),
            wheel_candidates: 6,
            most_wheel: 20_000,
            gap_words: 24,
            outline_reuse: 128,
            least_wasted_share: 1e-4,
            least_wasted_points: 5e3,
            most_sectors: 1000,
        }
    }
}
