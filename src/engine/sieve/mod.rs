//! The factor sieve for a(x⁴ − z⁴) = b·y⁴ + c·w⁴. docs/methods/sieve.md has the proofs and a worked
//! example.
//!
//! # The idea
//!
//! With U = x + z and V = x − z, the left side is N = a·U·V·(U² + V²)/2. A prime is **bad** if it
//! can divide the right side only by dividing both y and w. In a primitive solution each of the
//! three factors is therefore **clean**: bad primes occur in it only as fourth powers. With u and v
//! the odd parts of U and V, the search is
//!
//! ```text
//! for each case (the powers of 2 in U and V, and which of y and w 5 divides):
//!     for each clean v and clean u:                                      1. generate
//!         if a small bad prime makes U² + V² unclean: skip
//!         put the candidate (u, v) in bucket N mod (a power of 5 or 2)   2. fill buckets
//!     for each bucket:                                                   3. probe
//!         list the w that fit the bucket
//!         for each candidate, and each w that fits N modulo some more primes:
//!             test whether (N − c·w⁴)/b is a fourth power
//! ```
//!
//! Here w is the **listed** variable; in some cases it is y. The code holds it as a **multiplier**
//! T: the variable is T times the divisor that the case guarantees.
//!
//! # Why it is fast
//!
//! Hashing touches every admissible pair on both sides. Here few pairs (x, z) become candidates,
//! and the others are struck out as bits, never computed. The pairs (y, w) are not enumerated at
//! all. A candidate meets only the part of the list that its bucket and its sublists allow, and tests
//! up to 512 values of that by ANDing seven rows of bits.
//!
//! # The files
//!
//! | section of docs/methods/sieve.md | file | job |
//! |---|---|---|
//! | (opening) | `family` | Recognises the equation; restores signs and twins. |
//! | | `right_variable` | Names y and w. |
//! | Clean numbers | `clean` | Tells bad primes, and sieves the clean numbers. |
//! | Cases, Lemmas | `classes` | The residues of (u, v) that 2 and 5 allow. |
//! | | `case` | One case: its region of (u, v), and the range of its list. |
//! | Pages | `layout` | Forecasts each case, and proposes the definition of pages. |
//! | | `pages` | Turns a page number into rectangles of (u, v). |
//! | | `engine` | Shared tables; cuts rectangles into batches that fit a worker. |
//! | The three stages, Rehearsals | `batch` | Takes one batch through all stages. |
//! | 1. Generate | `generate` | Goes through the lines of a rectangle. |
//! | | `strikes` | Strikes positions from a line, prime by prime. |
//! | 2. Fill buckets | `bucketing` | Chooses the listed variable and the buckets' modulus. |
//! | | `buckets` | Stores the candidates. |
//! | 3. Probe | `tables` | Which T fit which N modulo small numbers. |
//! | | `strategy` | Chooses those numbers. |
//! | | `cost` | The costs, and the model that prices a choice. |
//! | | `input` | The probe's input and output. |
//! | | `sorted` | Sorts a bucket's candidates by key. |
//! | | `branch` | Says who visits which sublist. |
//! | | `joining` | Joins the parts of sublists that would fill their rows badly. |
//! | | `probe` | Lists the T, and has each candidate visit its sublists. |
//! | | `extra_five` | A shortcut for solutions with one more factor 5. |
//! | Rounding and widths | `survivors` | The floating-point root and the exact decision. |
//! | The audit | `plain` | The same sieve by trial division. Read it before the fast stages. |
//! | | `patch` | Compares the two on a few candidates. |
//! | | `describe` | The method in words, for the user. |
//!
//! The inner loops are in `crate::simd::sieve`.

mod batch;
mod branch;
mod bucketing;
mod buckets;
mod case;
mod classes;
mod clean;
mod cost;
mod describe;
mod engine;
mod extra_five;
mod family;
mod generate;
mod input;
mod joining;
mod layout;
mod pages;
mod patch;
mod plain;
mod probe;
mod right_variable;
mod sorted;
mod strategy;
mod strikes;
mod survivors;
mod tables;
#[cfg(test)]
mod tests;

use self::case::SieveCase;
use self::engine::{PreparedCase, SieveEngine, cases_of};
use self::family::Family;
use self::pages::Pages;
use self::right_variable::RightVariable::{W, Y};
use crate::congruence::Trimmed;
use crate::crew::leave_if_dismissed;
use crate::engine::shared::borders::Borders;
use crate::engine::{
    AuditScope, Batch, Counts, Engine, Explanation, Footprint, Layout, Planner, Proposal,
    Resources, Stage,
};
use crate::plan::Tuning;
use crate::problem::Search;
use crate::{Error, Result};

pub const AUDIT: AuditScope = AuditScope {
    summary: "had a patch recomputed by trial division and exact arithmetic, with the same candidates \
              and survivors, and solved a planted value",
    stages: &[
        Stage::CleanNumbers,
        Stage::Strikes,
        Stage::Buckets,
        Stage::Keys,
        Stage::LeftResidues,
        Stage::Digits,
        Stage::Paging,
        Stage::Listing,
        Stage::Joining,
        Stage::BitRows,
        Stage::Terms,
        Stage::Roots,
        Stage::Confirming,
        Stage::Unfolding,
        Stage::Offering,
    ],
};

fn family_of(search: &Search) -> Result<Family> {
    Family::of(search).map_err(|reason| {
        Error::Usage(format!(
            "the sieve serves only a(x^4 - z^4) = b*y^4 + c*w^4, and not this search: {reason}; \
             use engine = \"auto\" or \"hash\""
        ))
    })
}

pub struct SievePlanner;

impl Planner for SievePlanner {
    fn refusal(&self, search: &Search) -> Option<String> {
        family_of(search).err().map(|error| error.to_string())
    }

    fn least_cost(&self, _: &Search) -> f64 {
        cost::SEARCH.get()
    }

    fn propose(&self, trimmed: &Trimmed, tuning: &Tuning) -> Result<Proposal> {
        Ok(layout::propose(&family_of(&trimmed.search)?, tuning))
    }

    fn least_memory(&self, trimmed: &Trimmed, layout: &Layout) -> Result<u64> {
        engine::least_memory(&family_of(&trimmed.search)?, &layout.read()?)
    }

    fn note_borders(&self, search: &Search, layout: &Layout, borders: &mut Borders) -> Result<()> {
        let (family, definition) = (&family_of(search)?, &layout.read()?);
        let cases = cases_of(family, definition)?;
        borders.note(family.variables);
        borders.note(family.bounds);
        // The classes say which case, and so which page, a solution belongs to.
        for (number, case) in cases.iter().enumerate() {
            borders.note(case.two.allowed);
            borders.note([case.divisor(Y), case.divisor(W), case.five.modulus]);
            let is_alike = |earlier: &SieveCase| earlier.five.divides == case.five.divides;
            if !cases[..number].iter().any(is_alike) {
                case.five.allowed.iter().for_each(|sums| borders.note(sums));
            }
        }
        Pages::new(layout.pages, &cases, definition).note_borders(borders);
        Ok(())
    }

    fn build(
        &self,
        search: &Search,
        layout: &Layout,
        resources: Resources,
    ) -> Result<Box<dyn Engine>> {
        let engine = SieveEngine::new(search, family_of(search)?, layout, resources)?;
        Ok(Box::new(engine))
    }
}

impl Engine for SieveEngine {
    fn revision(&self, _page: u64) -> u32 {
        engine::REVISION
    }

    fn batches(&self, page: u64) -> u64 {
        let batches = self.rectangles_of(page).map(|rectangle| rectangle.batches);
        batches.sum::<u64>().max(1)
    }

    fn share(&self, page: u64, index: u64) -> f64 {
        let mut shares = (self.rectangles_of(page)).flat_map(|rectangle| {
            (0..rectangle.batches).map(move |_| rectangle.share / rectangle.batches as f64)
        });
        shares.nth(index as usize).unwrap_or(1.0)
    }

    fn new_batch(&self) -> Box<dyn Batch + '_> {
        Box::new(batch::SieveBatch::new(self))
    }

    fn footprint(&self) -> Footprint {
        self.footprint
    }

    /// The positions of all lines, counted with no regard to pages or rectangles.
    fn expected_counts(&self) -> crate::Result<Counts> {
        let mut probed = 0;
        for PreparedCase { case, .. } in &self.cases {
            let everywhere = 0..u64::MAX;
            self.clean.for_each(0..case.v_end(&everywhere), |v| {
                leave_if_dismissed();
                let lines = case
                    .residues(v)
                    .map(|origin| case.positions(origin, v, &everywhere));
                probed += lines
                    .map(|positions| u128::from(positions.end - positions.start))
                    .sum::<u128>();
            });
        }
        Ok(Counts { stored: 0, probed })
    }

    fn explanation(&self) -> Explanation {
        describe::method(self)
    }
}
