//! Hands out batches page by page, and adds their tallies up to page records.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::checkpoint::{PageRecord, PageSolutions};
use crate::engine::{Engine, Tally};
use crate::{Error, Result};

pub struct Schedule(Mutex<State>);

struct State {
    fresh: Box<dyn Iterator<Item = u64> + Send>,
    to_redo: Vec<u64>,
    /// The page being handed out, and the indices of its batches that are left.
    current: (u64, std::ops::Range<u64>),
    open: HashMap<u64, OpenPage>,
    /// What rounding to milliseconds has left over, so that short pages still add up.
    unbilled: Duration,
}

#[derive(Default)]
pub struct OpenPage {
    page: u64,
    batches_left: u64,
    is_second_try: bool,
    tally: Tally,
    cpu: Duration,
}

impl Schedule {
    pub fn new(pages: impl Iterator<Item = u64> + Send + 'static) -> Schedule {
        Schedule(Mutex::new(State {
            fresh: Box::new(pages.fuse()),
            to_redo: Vec::new(),
            current: (0, 0..0),
            open: HashMap::new(),
            unbilled: Duration::ZERO,
        }))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        // The panic that poisoned the lock is ending the run, and it left no page complete.
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The next page and batch index; it does not wait for earlier pages to finish.
    pub fn next_batch(&self, engine: &dyn Engine) -> Option<(u64, u64)> {
        let mut state = self.state();
        if state.current.1.is_empty() {
            let redone = state.to_redo.pop();
            let page = redone.or_else(|| state.fresh.next())?;
            let batches = engine.batches(page);
            assert!(batches > 0, "page {page} has no batch");
            let opened = OpenPage {
                page,
                batches_left: batches,
                is_second_try: redone.is_some(),
                ..OpenPage::default()
            };
            state.open.insert(page, opened);
            state.current = (page, 0..batches);
        }
        Some((state.current.0, state.current.1.next()?))
    }

    /// Returns the page if this was its last batch. After a failure the page is never finished.
    pub fn finish_batch(
        &self,
        page: u64,
        tally: Tally,
        cpu: Duration,
        max_solutions: usize,
    ) -> Result<Option<OpenPage>> {
        let mut state = self.state();
        let open = state.open.get_mut(&page).expect("the page is open");
        open.tally.add(tally);
        open.cpu += cpu;
        if open.batches_left > 1 {
            open.tally.hold_at_most(max_solutions)?;
            open.batches_left -= 1;
            return Ok(None);
        }
        Ok(state.open.remove(&page))
    }

    /// The record of a page that passed its audit. One that failed is queued again, once.
    pub fn judge(&self, finished: OpenPage, revision: u32) -> Result<Option<PageRecord>> {
        let OpenPage {
            page, mut tally, ..
        } = finished;
        if let Some(fault) = tally.fault() {
            if finished.is_second_try {
                return Err(Error::Integrity(format!(
                    "page {page} failed its audit twice: {fault}. \
                     It is not marked done. The hardware or the program is at fault; \
                     try `diosearch selftest` and `--kernel portable`"
                )));
            }
            self.state().to_redo.push(page);
            return Ok(None);
        }
        Ok(Some(PageRecord {
            solutions: PageSolutions::from_tally(&mut tally),
            origin: None,
            counted: tally.counted.into_iter().collect(),
            page,
            revision,
            stored: tally.counts.stored,
            probed: tally.counts.probed,
            checksum: tally.checksum,
            cpu_millis: self.bill(finished.cpu),
        }))
    }

    fn bill(&self, cpu: Duration) -> u64 {
        let mut state = self.state();
        let due = state.unbilled + cpu;
        let millis = due.as_millis() as u64;
        state.unbilled = due - Duration::from_millis(millis);
        millis
    }
}
