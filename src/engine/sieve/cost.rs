//! What a way of probing costs, in nanoseconds for each candidate on a Skylake core.
//!
//! This steers the choice among ways that all find the same solutions. They differ in their
//! survivors, which a page's checksum covers, so a change here needs a new revision of the engine.

use super::bucketing::Bucketing;

use super::extra_five::DIGITS;
use crate::simd::ROW_BITS;

/// More keys allow finer groups, but each takes about 100 bytes, mostly in the lists of the groups
/// that it visits.
pub const MOST_KEYS: u64 = 1 << 18;
/// Candidates that are sorted at once, in 48 bytes each. A larger bucket takes several rounds, and
/// each round builds the list and its rows again.
pub const MOST_SORTED: usize = 1 << 21;

/// Putting one candidate in its bucket, and sorting it by key.
const CANDIDATE: f64 = 45.0;
/// Finding a candidate's digits and sorting by them.
const DIGIT_SORT: f64 = 10.0;
/// One candidate's visit to one group, apart from the rows.
const VISIT: f64 = 3.5;
/// ANDing the rows of one visit, if they have all `ROW_BITS` bits.
const FULL_ROWS: f64 = 6.0;
/// The floating-point test of one survivor.
const SURVIVOR: f64 = 20.0;
/// Dealing one listed value to its group.
const LISTED_VALUE: f64 = 4.0;
/// Building all rows for one piece of a group, of up to `ROW_BITS` values.
const BUILDING_ROWS: f64 = 2500.0;
/// Looking up where the candidates of one key lie.
const KEY: f64 = 2.0;
/// Copying the candidates of one key to the visitors, if it has any.
const SPAN: f64 = 10.0;

/// How well one modulus narrows the list.
#[derive(Clone, Copy)]
pub struct ModulusStatistics {
    pub modulus: f64,
    pub classes: f64,
    /// How many of the classes a typical candidate goes with.
    pub visited_classes: f64,
    /// The share of the list that lies in those classes.
    pub list_share: f64,
}

/// One bucket's work.
pub struct Load {
    candidates: f64,
    /// The length of its list, and of each branch of that.
    listed: f64,
    in_branch: f64,
    /// The share of the values that pass all rows.
    surviving: f64,
}

impl Load {
    pub fn new(
        bucketing: &Bucketing,
        rows: &[ModulusStatistics],
        candidates: f64,
        length: f64,
    ) -> Load {
        let (partners, classes) = bucketing.classes();
        Load {
            candidates: (candidates / classes).clamp(1.0, MOST_SORTED as f64),
            listed: length * partners / classes,
            in_branch: length / classes,
            surviving: rows.iter().map(|row| row.list_share).product(),
        }
    }

    /// With one list for both branches.
    pub fn whole(&self, grouping: &[ModulusStatistics]) -> f64 {
        CANDIDATE + self.pass(grouping, self.listed)
    }

    /// With the extra-five branch on its own.
    pub fn split(&self, grouping: &[ModulusStatistics]) -> f64 {
        let digits = ModulusStatistics {
            modulus: DIGITS as f64,
            classes: DIGITS as f64,
            visited_classes: 1.0,
            list_share: 1.0 / DIGITS as f64,
        };
        let passes = self.pass(grouping, self.in_branch) + self.pass(&[digits], self.in_branch);
        CANDIDATE + DIGIT_SORT + passes
    }

    /// The cost for each candidate of probing one list of this length: its own visits, and its
    /// share of the work that the whole bucket needs once.
    fn pass(&self, grouping: &[ModulusStatistics], listed: f64) -> f64 {
        let product = |of: fn(&ModulusStatistics) -> f64| grouping.iter().map(of).product::<f64>();
        let (keys, groups) = (product(|m| m.modulus), product(|m| m.classes));
        if keys > MOST_KEYS as f64 {
            return f64::INFINITY;
        }
        let (visits, values) = (
            product(|m| m.visited_classes),
            listed * product(|m| m.list_share),
        );
        let pieces = listed / ROW_BITS as f64 + 0.5 * groups;
        let shared = LISTED_VALUE * listed
            + BUILDING_ROWS * pieces
            + KEY * keys * (1.0 + visits)
            + SPAN * keys.min(self.candidates) * visits;
        VISIT * visits
            + values * (FULL_ROWS / ROW_BITS as f64 + SURVIVOR * self.surviving)
            + shared / self.candidates
    }
}
