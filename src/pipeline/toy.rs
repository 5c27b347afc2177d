//! A brute-force engine for tests, which misbehaves on request.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

use crate::engine::{
    Batch, Control, Counts, Engine, Explanation, Footprint, Halt, Layout, Rehearsal, Tally,
};
use crate::equation::Tuple;
use crate::plan::Tuning;
use crate::problem::{EngineChoice, Question, Search, Solution};

pub const BATCHES: u64 = 3;
pub const REHEARSED_SHARE: f64 = 0.25;
/// The page on which quirks show.
pub const ODD_PAGE: u64 = 2;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Quirk {
    None,
    PanicsInNewBatch,
    PanicsInBatches,
    PanicsInGenerate,
    PanicsInProbe,
    GivesUp,
    /// Fails its audit this many times.
    Unsound(u64),
    /// Has no audit.
    Unaudited,
    /// Finds no solution, yet passes its audit.
    Blind,
    /// Leaves out a tuple, yet passes its audit.
    Skips,
    /// Never returns, and does not listen for a stop.
    Deaf,
    /// Both stages take a while on every page.
    Slow,
}

pub struct Toy {
    search: Search,
    pages: u64,
    workers: usize,
    quirk: Quirk,
    pub revision: u32,
    /// Page p also has those whose place here is p modulo the pages.
    pub given: Vec<Solution<'static>>,
    pub watch: Arc<Watch>,
}

#[derive(Default)]
pub struct Watch {
    pub odd_page_tries: AtomicU64,
    pub batches_done: AtomicU64,
    busy: AtomicUsize,
    pub most_busy: AtomicUsize,
}

pub fn lay_out(_: &Question, tuning: &Tuning, _: u64) -> crate::Result<(Layout, Option<f64>)> {
    let layout = Layout {
        engine: EngineChoice::Hash,
        pages: tuning.min_pages.unwrap_or(10),
        definition: "{}".into(),
    };
    Ok((layout, None))
}

impl Toy {
    pub fn new(search: &Search, pages: u64, workers: usize, quirk: Quirk) -> Toy {
        Toy {
            search: search.clone(),
            pages,
            workers,
            quirk,
            revision: 1,
            given: Vec::new(),
            watch: Arc::default(),
        }
    }

    fn box_size(&self) -> u64 {
        let ranges = self.search.ranges().iter();
        ranges.map(|(low, high)| (high - low + 1) as u64).product()
    }

    fn tuple(&self, number: u64) -> Tuple {
        let mut rest = i128::from(number);
        let digit = |&(low, high): &(i128, i128)| {
            let value = low + rest % (high - low + 1);
            rest /= high - low + 1;
            value
        };
        self.search.ranges().iter().map(digit).collect()
    }

    fn shows(&self, quirk: Quirk, page: u64) -> bool {
        self.quirk == quirk && page == ODD_PAGE
    }

    fn keep_busy(&self) {
        let busy = self.watch.busy.fetch_add(1, SeqCst) + 1;
        self.watch.most_busy.fetch_max(busy, SeqCst);
        if self.quirk == Quirk::Slow {
            std::thread::sleep(Duration::from_millis(2));
        }
        self.watch.busy.fetch_sub(1, SeqCst);
    }
}

impl Engine for Toy {
    fn revision(&self, _page: u64) -> u32 {
        self.revision
    }

    fn batches(&self, page: u64) -> u64 {
        assert!(!self.shows(Quirk::PanicsInBatches, page), "on purpose");
        BATCHES
    }

    fn new_batch(&self) -> Box<dyn Batch + '_> {
        assert!(self.quirk != Quirk::PanicsInNewBatch, "on purpose");
        Box::new(ToyBatch {
            toy: self,
            numbers: Vec::new(),
        })
    }

    fn footprint(&self) -> Footprint {
        Footprint {
            workers: self.workers,
            bytes: 1000,
            demand: None,
        }
    }

    fn expected_counts(&self) -> crate::Result<Counts> {
        Ok(Counts {
            stored: 0,
            probed: if self.pages == 0 {
                0
            } else {
                self.box_size().into()
            },
        })
    }

    fn explanation(&self) -> Explanation {
        Explanation {
            lemmas: vec![format!("Lemma of revision {}.", self.revision)],
            obstruction: (self.pages == 0).then_some(9),
            ..Explanation::default()
        }
    }
}

struct ToyBatch<'a> {
    toy: &'a Toy,
    numbers: Vec<u64>,
}

impl Batch for ToyBatch<'_> {
    fn rehearse(&mut self, _: u64, _: u64, _: &Control) -> Result<Option<Rehearsal>, Halt> {
        Ok(Some(Rehearsal {
            share: REHEARSED_SHARE,
            counts: Counts::default(),
        }))
    }

    fn generate(&mut self, page: u64, index: u64, control: &Control) -> Result<(), Halt> {
        let toy = self.toy;
        control.check()?;
        toy.keep_busy();
        assert!(!toy.shows(Quirk::PanicsInGenerate, page), "on purpose");
        let numbers =
            (page + index * toy.pages..toy.box_size()).step_by((toy.pages * BATCHES) as usize);
        self.numbers = numbers.skip(toy.shows(Quirk::Skips, page).into()).collect();
        Ok(())
    }

    fn fill_and_probe(&mut self, page: u64, index: u64, control: &Control) -> Result<Tally, Halt> {
        let toy = self.toy;
        toy.keep_busy();
        assert!(!toy.shows(Quirk::PanicsInProbe, page), "on purpose");
        while toy.shows(Quirk::Deaf, page) {
            std::thread::park();
        }
        if toy.shows(Quirk::GivesUp, page) {
            return Err(Halt::Stopped);
        }
        let mut tally = Tally::default();
        let mut passes = true;
        if (page, index) == (ODD_PAGE, 0) {
            let tries = toy.watch.odd_page_tries.fetch_add(1, SeqCst);
            passes = !matches!(toy.quirk, Quirk::Unsound(n) if tries < n);
        }
        if toy.quirk != Quirk::Unaudited {
            tally.audit.check(passes, "on purpose");
        }
        for &number in &self.numbers {
            tally.counts.probed += 1;
            tally.checksum += number * u64::from(toy.revision);
            let solution = toy.search.accept(&toy.tuple(number)).map(Solution::from);
            tally
                .solutions
                .extend(solution.filter(|_| toy.quirk != Quirk::Blind));
            tally.keep_within(control)?;
        }
        let given = toy
            .given
            .iter()
            .skip(page as usize)
            .step_by(toy.pages as usize);
        tally.solutions.extend(given.cloned());
        toy.watch.batches_done.fetch_add(1, SeqCst);
        Ok(tally)
    }
}
