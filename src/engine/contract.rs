//! What every engine offers. Its [`Planner`] cuts a search into pages and builds the [`Engine`], whose
//! [`Batch`]es turn a page number into solutions and counts.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use num_bigint::BigUint;
use serde::{Deserialize, Serialize};

use super::audit::Audit;
use super::audit::stage::Stage;
use super::set_aside::{SetAside, exceeds};
use super::shared::borders::Borders;
use crate::congruence::Trimmed;
use crate::error::caught;
use crate::plan::Tuning;
use crate::problem::{EngineChoice, Instance, Search, Solution};
use crate::simd::Kernel;

/// Shards must agree on their engine whatever memory each has, so they all choose one that fits into this.
pub const SHARD_MEMORY: u64 = 1 << 30;

/// How a search is cut into pages. It is stored in the checkpoint, and means the same with any
/// threads, memory and CPU.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Layout {
    /// Never `Auto`.
    pub engine: EngineChoice,
    /// Zero if congruences alone rule out every solution.
    pub pages: u64,
    /// The meaning of a page, as JSON that only the engine reads.
    pub definition: String,
}

/// The pages into which an engine would cut a search.
#[derive(Debug, Clone)]
pub struct Proposal {
    pub definition: String,
    pub pages: u64,
    /// Of the whole search with one set-up, in nanoseconds by the engine's cost model.
    pub cost: f64,
}

impl Proposal {
    pub fn named(self, engine: EngineChoice) -> Layout {
        Layout {
            engine,
            pages: self.pages,
            definition: self.definition,
        }
    }
}

/// An engine before it has any tables.
pub trait Planner: Sync {
    /// Why the engine does not serve this search, and what to do instead; `None` if it does.
    fn refusal(&self, search: &Search) -> Option<String>;

    /// No proposal costs less, so `auto` need not ask for one if it has a cheaper offer.
    fn least_cost(&self, _: &Search) -> f64 {
        0.0
    }

    /// For a search that it serves. It may still fail, if the search is beyond a limit.
    fn propose(&self, trimmed: &Trimmed, tuning: &Tuning) -> crate::Result<Proposal>;

    /// The bytes below which `build` refuses. It matters only where there is a choice of planners.
    fn least_memory(&self, _trimmed: &Trimmed, _layout: &Layout) -> crate::Result<u64> {
        Ok(0)
    }

    /// If it takes open ranges, why the search is finite all the same. It follows the word "since".
    fn why_finite(&self, _layout: &Layout) -> Option<String> {
        None
    }

    /// Writes down everything that decides which tuples belong to which page.
    fn note_borders(
        &self,
        search: &Search,
        layout: &Layout,
        borders: &mut Borders,
    ) -> crate::Result<()>;

    fn build(
        &self,
        search: &Search,
        layout: &Layout,
        resources: Resources,
    ) -> crate::Result<Box<dyn Engine>>;
}

/// What an engine may use. None of it changes a page's tally.
#[derive(Debug, Clone, Copy)]
pub struct Resources {
    pub threads: usize,
    /// Bytes, for the engine's tables and all its batches together.
    pub memory: u64,
    pub kernel: Kernel,
}

/// The bytes that an engine wants.
#[derive(Debug, Clone, Copy)]
pub struct Demand {
    /// For the tables that all workers read.
    pub shared: u64,
    /// For a worker that works at about full speed.
    pub worker: u64,
    /// For a worker that works at all, in many passes over small pieces.
    pub least_worker: u64,
}

impl Demand {
    /// For workers that cannot make do with less.
    pub fn fixed(shared: u64, worker: u64) -> Demand {
        Demand {
            shared,
            worker,
            least_worker: worker,
        }
    }

    pub fn least(&self) -> u64 {
        self.shared.saturating_add(self.least_worker)
    }

    pub fn bytes_for(&self, workers: usize) -> u64 {
        (self.worker.saturating_mul(workers as u64)).saturating_add(self.shared)
    }

    pub fn footprint(self, workers: usize) -> Footprint {
        Footprint {
            workers,
            bytes: self.bytes_for(workers),
            demand: Some(self),
        }
    }

    /// A value for `memory`, such as `96MiB`. It adds a fifth, for the solutions and the program.
    pub fn advice_for(&self, workers: usize) -> String {
        let mebibytes = self.bytes_for(workers) as f64 * 1.2 / f64::from(1 << 20);
        format!("{}MiB", mebibytes.ceil())
    }
}

/// The memory that an engine has taken.
#[derive(Debug, Clone, Copy)]
pub struct Footprint {
    /// How many batches fit in memory at once: at least one, at most `Resources::threads`.
    pub workers: usize,
    /// At the peak, with `workers` batches alive.
    pub bytes: u64,
    /// `None` if memory never limits the engine.
    pub demand: Option<Demand>,
}

pub trait Engine: Send + Sync {
    /// Two checksums of a page are comparable only at the same revision. It is asked once the page is done.
    fn revision(&self, page: u64) -> u32;

    /// The number of batches in a page, at least one. They may run in any order, at once.
    fn batches(&self, _page: u64) -> u64 {
        1
    }

    /// About the share of its page's cost that a batch has.
    fn share(&self, page: u64, _index: u64) -> f64 {
        1.0 / self.batches(page) as f64
    }

    /// Buffers for one batch at a time, to be reused.
    fn new_batch(&self) -> Box<dyn Batch + '_>;

    fn footprint(&self) -> Footprint;

    /// What the counts of all pages must add up to, found without going through them.
    fn expected_counts(&self) -> crate::Result<Counts>;

    /// A sweep prepares `expected_counts` search by search. If it is told to pause before the last, it returns how
    /// many it has counted, and their sum.
    fn count_until(
        &self,
        _must_pause: &dyn Fn() -> bool,
    ) -> crate::Result<Option<(usize, Counts)>> {
        Ok(None)
    }

    fn explanation(&self) -> Explanation;
}

/// What an engine's audit covers. Every engine states one, and a test holds it to that.
pub struct AuditScope {
    /// For the closing message. It follows the words "each page".
    pub summary: &'static str,
    /// All stages between the definition of a page and a solution.
    #[cfg_attr(not(test), expect(dead_code, reason = "only tests can break a stage"))]
    pub stages: &'static [Stage],
}

/// One unit of work on its way from a producer thread to a probe thread.
pub trait Batch: Send {
    /// The producer's stage: lists the blocks or candidates of batch `index` of `page`.
    fn generate(&mut self, _page: u64, _index: u64, control: &Control) -> Result<(), Halt> {
        control.check()
    }

    /// The second stage: fills the buckets from what `generate` listed for the same batch, and probes them.
    fn fill_and_probe(&mut self, page: u64, index: u64, control: &Control) -> Result<Tally, Halt>;

    /// Does work that costs as much as a share of a long batch, for an estimate to time. `None` if
    /// the batch has to be run whole.
    fn rehearse(
        &mut self,
        _page: u64,
        _index: u64,
        _control: &Control,
    ) -> Result<Option<Rehearsal>, Halt> {
        Ok(None)
    }
}

/// A rehearsal searches nothing, so it has no solutions.
#[derive(Debug, Clone, Copy)]
pub struct Rehearsal {
    /// Of the batch.
    pub share: f64,
    pub counts: Counts,
}

/// Lets the caller end a batch early.
#[derive(Debug, Clone, Copy)]
pub struct Control<'a> {
    pub stop: &'a AtomicBool,
    /// A batch sets solutions aside rather than hold more than this.
    pub max_solutions: usize,
}

impl Control<'_> {
    pub fn check(&self) -> Result<(), Halt> {
        if self.stop.load(Ordering::Relaxed) {
            Err(Halt::Stopped)
        } else {
            Ok(())
        }
    }
}

/// Why a batch has no tally.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Halt {
    Stopped,
    /// A sweep could not build the engine of one of its searches, or a page is beyond a limit.
    Failed(crate::Error),
}

impl From<crate::Error> for Halt {
    fn from(error: crate::Error) -> Halt {
        Halt::Failed(error)
    }
}

/// What went through each side of a page, in the [unit](super::Method::unit) of its method.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Counts {
    pub stored: u128,
    pub probed: u128,
}

impl std::ops::AddAssign for Counts {
    fn add_assign(&mut self, other: Counts) {
        self.stored = self.stored.saturating_add(other.stored);
        self.probed = self.probed.saturating_add(other.probed);
    }
}

/// The result of a batch or, summed in any order, of a page.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct Tally {
    /// From `offer`, unsorted. One may recur, also in other pages. These are only the latest: `for_each_solution` has all.
    pub solutions: Vec<Solution<'static>>,
    pub set_aside: SetAside,
    /// For `count`: solutions that were counted and not kept. The low 32 bits of a key are the number of their search.
    /// If its high bits are k, the value counts in units of 2⁶⁴ᵏ.
    pub counted: BTreeMap<u64, u128>,
    pub counts: Counts,
    /// A wrapping sum over the values that the page went through.
    pub checksum: u64,
    /// A page that went through any tuple fails unless some batch of it has checked its work.
    pub audit: Audit,
}

impl Tally {
    pub fn add(&mut self, mut other: Tally) {
        self.solutions.append(&mut other.solutions);
        self.set_aside.add(other.set_aside);
        for (number, count) in other.counted {
            *self.counted.entry(number).or_default() += count;
        }
        self.counts += other.counts;
        self.checksum = self.checksum.wrapping_add(other.checksum);
        self.audit.add(other.audit);
    }

    /// Adds solutions that were counted without being visited.
    pub fn count_many(&mut self, count: &BigUint) {
        for (place, digit) in (0u64..).zip(count.iter_u64_digits()) {
            *self.counted.entry(place << 32).or_default() += u128::from(digit);
        }
    }

    /// With repetitions.
    pub fn solutions_offered(&self) -> usize {
        self.set_aside.count + self.solutions.len()
    }

    /// Moves the solutions to a temporary file if there are more than `control` allows.
    pub fn keep_within(&mut self, control: &Control) -> Result<(), Halt> {
        Ok(self.hold_at_most(control.max_solutions)?)
    }

    pub fn hold_at_most(&mut self, solutions: usize) -> crate::Result<()> {
        if !exceeds(&self.solutions, solutions) {
            return Ok(());
        }
        caught(|| {
            self.set_aside.take_from(&mut self.solutions, solutions);
            Ok(())
        })
    }

    /// Keeps only the solutions that the limit can need.
    pub fn keep_first(&mut self, instance: &Arc<Instance>) {
        match self.set_aside.is_empty() {
            true => instance.keep_first(&mut self.solutions, |solution| &solution.values),
            false => self.set_aside.keep_first(&mut self.solutions, instance),
        }
        let is_reached = self.solutions_offered() == instance.rules.most_rows;
        let last = self.solutions.last().filter(|_| is_reached);
        self.set_aside.last_within_limit = last.map(|last| last.values.clone());
    }

    /// In a sweep, marks all solutions as those of this search.
    pub fn give_to_search(&mut self, number: u32) {
        (self.solutions.iter_mut()).for_each(|solution| solution.search = Some(number));
        self.set_aside.give_to_search(Some(number));
    }

    /// Each once.
    pub fn for_each_solution(&mut self, mut visit: impl FnMut(&Solution<'static>)) {
        self.solutions.sort_unstable();
        self.solutions.dedup();
        match self.set_aside.is_empty() {
            true => self.solutions.iter().for_each(visit),
            false => (self.set_aside.clone().with(self.solutions.iter().cloned()))
                .for_each(|solution| visit(&solution)),
        }
    }

    /// In lexicographic order, each once.
    pub fn take_solutions(&mut self) -> Box<dyn Iterator<Item = Solution<'static>>> {
        self.solutions.sort_unstable();
        self.solutions.dedup();
        std::mem::take(&mut self.set_aside).with(std::mem::take(&mut self.solutions).into_iter())
    }

    /// Why a whole page has failed its audit, if it has.
    pub fn fault(&self) -> Option<&'static str> {
        self.audit.fault(self.counts != Counts::default())
    }
}

/// The method in words, for `estimate`, `report` and the closing claim. A run stores it, so that reading the run needs
/// no engine: its fields and their order are part of the file format.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Explanation {
    /// Why this engine suits the search; one sentence.
    pub reason: String,
    /// What a page is; one sentence.
    pub paging: String,
    pub cases: Vec<CaseNote>,
    /// Statements of the lemmas that the result rests on, beyond congruences.
    pub lemmas: Vec<String>,
    /// A modulus at which the equation has no (primitive) solution; there are no pages then.
    pub obstruction: Option<u64>,
}

impl Explanation {
    /// Adds the lemmas of `other` that are not here yet.
    pub fn adopt_lemmas(&mut self, other: &Explanation) {
        for lemma in &other.lemmas {
            if !self.lemmas.contains(lemma) {
                self.lemmas.push(lemma.clone());
            }
        }
    }
}

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct CaseNote {
    /// What holds in this case, and what is stored and probed.
    pub title: String,
    /// Each congruence in words, with the factor by which it cuts the work.
    pub savings: Vec<(String, f64)>,
}
