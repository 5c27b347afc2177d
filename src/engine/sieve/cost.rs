//! The sieve's costs, and the model of the probe. The costs only shape the definitions of new runs. The
//! formulas also choose for runs of release 0.2.0, so they may not change; see `RELEASE_0_2_0`.
//!
//! To measure a cost, profile a few pages of a release build with debug information, count its events, and
//! divide the time of the function that its comment names by that count.

use super::bucketing::Bucketing;
use super::extra_five::DIGITS;
use crate::engine::cost::Cost;
use crate::simd::ROW_BITS;

/// More keys allow finer sublists, but each takes about 100 bytes, mostly in the sublists' lists of
/// keys. It limits the choices of stored runs too, so it may not change.
pub const MOST_KEYS: u64 = 1 << 18;
/// Candidates that are sorted at once, in 48 bytes each. A larger bucket is taken in several shares, and
/// each share builds the list and its rows again.
pub const MOST_SORTED: usize = 1 << 21;
/// The share of all values of the listed variable that a typical rectangle has to list.
pub const LISTED_SHARE: f64 = 0.65;
/// The share of the visits that is left if sublists are so short that all are joined. It rises with their
/// length, by 1 for each `ROW_BITS` values.
const JOINED_VISITS: f64 = 0.3;

/// Finding the classes and the primes of a search, whatever its bound.
pub const SEARCH: Cost = Cost::nanos(5e7);
/// Setting up one case.
pub const CASE: Cost = Cost::nanos(1.4e6);
/// Sieving the clean numbers, for each integer up to the limit: `Clean::sieve`.
pub const CLEAN_NUMBER: Cost = Cost::nanos(7.0);
/// Setting up the clean u and the strikes, for each position along u: `Generator::start`.
pub const SET_UP: Cost = Cost::nanos(140.0);
/// Sieving one position of a line: `Generator::next_line`, at two lengths of lines.
pub const POSITION: Cost = Cost::nanos(0.42);
/// Starting a line, which finds the first strike of every prime: the rest of `next_line`.
pub const LINE: Cost = Cost::nanos(1.3e4);
/// Putting one candidate in its bucket, and sorting it by key: `CandidateBuckets::fill` and `Sorted::sort`.
const CANDIDATE: Cost = Cost::nanos(26.0);
/// Finding a candidate's digits and sorting by them: `Digits::find` and `sort_by_digits`.
const DIGIT_SORT: Cost = Cost::nanos(7.0);
/// ANDing the rows of one visit, if they have all `ROW_BITS` bits: `Kernel::visit`, at two lengths of rows.
const FULL_ROWS: Cost = Cost::nanos(4.2);
/// One candidate's visit to one sublist, apart from the rows: the rest of `visit`.
const VISIT: Cost = Cost::nanos(2.4);
/// Finding one survivor's bit, and its floating-point test: the end of `visit`, and `PendingSurvivors::settle`.
const SURVIVOR: Cost = Cost::nanos(26.0);
/// Dealing one listed value to its sublist: `Prober::list`.
const LISTED_VALUE: Cost = Cost::nanos(2.8);
/// Building all rows for one piece of a sublist, of up to `ROW_BITS` values: `build_rows`.
const BUILDING_ROWS: Cost = Cost::nanos(1200.0);
/// Looking up where the candidates of one key lie: `find_ranges`.
const KEY: Cost = Cost::nanos(1.0);
/// Copying the candidates of one key to the visitors, if it has any: `Kernel::gather`.
const GATHERING: Cost = Cost::nanos(3.0);

/// One candidate's visit to a sublist of so many values, of which a share passes the rows. Unlike the
/// formulas below, it decides no survivor, and may change.
pub fn of_visit(values: usize, vector_bits: usize, surviving: f64) -> f64 {
    let rest = match values % ROW_BITS {
        0 => 0,
        rest => rest.next_power_of_two().max(vector_bits),
    };
    let rows = (values / ROW_BITS) as f64 + rest as f64 / ROW_BITS as f64;
    // Gathering a visitor costs about half a visit, once for all pieces.
    let visits = values.div_ceil(ROW_BITS) as f64 + if values > 0 { 0.5 } else { 0.0 };
    visits * VISIT.get() + rows * FULL_ROWS.get() + values as f64 * surviving * SURVIVOR.get()
}

/// The figures that choose how a case is probed. Each is named after its constant.
pub struct ProbeFigures {
    candidate: f64,
    digit_sort: f64,
    full_rows: f64,
    visit: f64,
    survivor: f64,
    listed_value: f64,
    building_rows: f64,
    key: f64,
    gathering: f64,
    listed_share: f64,
    joined_visits: f64,
    row_bits: f64,
    most_sorted: f64,
}

impl ProbeFigures {
    /// Releases up to 0.2.0 stored no choice, but made it at every start, from these figures and from the
    /// forecast of the candidates. Neither may change, or their checksums would no longer verify.
    pub const RELEASE_0_2_0: ProbeFigures = ProbeFigures {
        candidate: 45.0,
        digit_sort: 10.0,
        full_rows: 6.0,
        visit: 3.5,
        survivor: 20.0,
        listed_value: 4.0,
        building_rows: 2500.0,
        key: 2.0,
        gathering: 10.0,
        listed_share: 0.65,
        joined_visits: 1.0,
        row_bits: 512.0,
        most_sorted: 2_097_152.0,
    };

    pub fn for_new_runs() -> ProbeFigures {
        ProbeFigures {
            candidate: CANDIDATE.get(),
            digit_sort: DIGIT_SORT.get(),
            full_rows: FULL_ROWS.get(),
            visit: VISIT.get(),
            survivor: SURVIVOR.get(),
            listed_value: LISTED_VALUE.get(),
            building_rows: BUILDING_ROWS.get(),
            key: KEY.get(),
            gathering: GATHERING.get(),
            listed_share: LISTED_SHARE,
            joined_visits: JOINED_VISITS,
            row_bits: ROW_BITS as f64,
            most_sorted: MOST_SORTED as f64,
        }
    }
}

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
pub struct BucketLoad<'a> {
    figures: &'a ProbeFigures,
    candidates: f64,
    /// The length of its list, and of each branch of that.
    listed: f64,
    in_branch: f64,
    /// The share of the values that pass all rows.
    surviving: f64,
}

impl<'a> BucketLoad<'a> {
    pub fn new(
        figures: &'a ProbeFigures,
        bucketing: &Bucketing,
        rows: &[ModulusStatistics],
        candidates: f64,
        whole_length: f64,
    ) -> BucketLoad<'a> {
        let length = figures.listed_share * whole_length;
        let (partners, classes) = bucketing.classes();
        BucketLoad {
            figures,
            candidates: (candidates / classes).clamp(1.0, figures.most_sorted),
            listed: length * partners / classes,
            in_branch: length / classes,
            surviving: rows.iter().map(|row| row.list_share).product(),
        }
    }

    /// In nanoseconds for each candidate, with the extra-five branch on its own or in one list with the rest.
    pub fn cost(&self, key_tables: &[ModulusStatistics], splits_extra_five: bool) -> f64 {
        if !splits_extra_five {
            let sublists: f64 = key_tables.iter().map(|m| m.classes).product();
            let left = self.figures.joined_visits + self.listed / sublists / self.figures.row_bits;
            return self.figures.candidate + self.pass(key_tables, self.listed, left.min(1.0));
        }
        let digits = ModulusStatistics {
            modulus: DIGITS as f64,
            classes: DIGITS as f64,
            visited_classes: 1.0,
            list_share: 1.0 / DIGITS as f64,
        };
        let passes =
            self.pass(key_tables, self.in_branch, 1.0) + self.pass(&[digits], self.in_branch, 1.0);
        self.figures.candidate + self.figures.digit_sort + passes
    }

    /// The cost for each candidate of probing one list of this length: its own visits, and its
    /// share of the work that the whole bucket needs once. Joining leaves a share of the visits.
    fn pass(&self, key_tables: &[ModulusStatistics], listed: f64, visits_left: f64) -> f64 {
        let product =
            |of: fn(&ModulusStatistics) -> f64| key_tables.iter().map(of).product::<f64>();
        let (keys, sublists) = (product(|m| m.modulus), product(|m| m.classes));
        let (figures, visits) = (self.figures, product(|m| m.visited_classes));
        let values = listed * product(|m| m.list_share);
        // The last piece of each sublist is half empty, on average.
        let pieces = listed / figures.row_bits + 0.5 * sublists;
        // Each key is gone through once by the sort, and once for each sublist that it visits.
        let shared = figures.listed_value * listed
            + figures.building_rows * pieces
            + figures.key * keys * (1.0 + visits)
            + figures.gathering * keys.min(self.candidates) * visits;
        figures.visit * visits * visits_left
            + values * (figures.full_rows / figures.row_bits + figures.survivor * self.surviving)
            + shared / self.candidates
    }
}
