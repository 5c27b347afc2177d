//! The rows of a question as they become known, for a caller that asks for them one by one.
//!
//! Rows are known once nothing can come before them. So the box grows in the rounds of a limit, and each round adds
//! the rows up to its height. Nothing runs while no row is asked for.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use num_bigint::BigInt;

use super::advance::{advance, advance_by_a_round, why_stopped};
use super::answer::OutputRow;
use super::start::{new_run, stopped_in_planning, unbounded};
use super::words::{shortened, spelt};
use super::{Event, Observer, RunState, Settings};
use crate::checkpoint::Shard;
use crate::plan::Plan;
use crate::problem::{Goal, Integers, Numeral, Question};
use crate::{Error, Result};

/// So many rows are held at least, and at most. Each refill goes past the rows before it, so they grow with those.
const ROWS_HELD: (usize, usize) = (1 << 10, 1 << 19);
/// The rounds end if they have given no row for this share of the time that the whole search takes. That search may
/// reason in ways that no round can, and only it is sure to end.
const PATIENCE: f64 = 0.5;
/// A limit that is never reached.
const NO_LIMIT: u64 = u64::MAX;

pub struct Rising {
    plan: Plan,
    /// `None` until a row is asked for.
    runs: Option<Runs>,
    /// For each search, the rows that were taken from the rounds.
    taken_of_search: Vec<usize>,
    taken: usize,
    held: VecDeque<OutputRow<'static>>,
    /// The time that the rounds have taken since they gave a row.
    waited: Duration,
}

#[expect(clippy::large_enum_variant, reason = "there is one for each iterator")]
enum Runs {
    /// The question has a limit, or no end within reach. Its rows go by the height in the variables that are not free.
    Rounds(RunState),
    /// One finite search, whose rows come as `solve` lists them.
    Both {
        rounds: RunState,
        whole: RunState,
        patience: Duration,
    },
    Whole(RunState),
}

impl Rising {
    pub fn new(plan: Plan) -> Rising {
        Rising {
            plan,
            runs: None,
            taken_of_search: Vec::new(),
            taken: 0,
            held: VecDeque::new(),
            waited: Duration::ZERO,
        }
    }

    pub fn question(&self) -> &Question {
        &self.plan.question
    }

    /// The next of the rows that `fill` has found.
    pub fn take(&mut self) -> Option<OutputRow<'static>> {
        self.held.pop_front()
    }

    /// Searches until `take` has a row, or there are no more. After a stop it may be called again.
    pub fn fill(&mut self, settings: &Settings, observer: Observer<'_>) -> Result<()> {
        let settings = Settings {
            max_pages: None,
            returns_unfinished: false,
            ..settings.or(self.plan.run.threads, self.plan.run.memory)
        };
        // The only warning of a run in memory is that this call finished no page.
        let mut heard = |event: Event<'_>| match event {
            Event::Warning(_) => {}
            other => observer(other),
        };
        loop {
            if self.held.is_empty() {
                self.hold_known_rows();
            }
            if !self.held.is_empty() || self.is_finished() {
                return Ok(());
            }
            match (self.step(&settings, &mut heard), settings.stop.reason()) {
                (Err(Error::Unfinished(_)), Some(reason)) => {
                    let (why, how_far) = (why_stopped(reason), self.describe_reach());
                    return Err(Error::Unfinished(format!("{why}; {how_far}")));
                }
                // A sweep is done a few pages at a time.
                (Ok(()) | Err(Error::Unfinished(_)), _) => {}
                (Err(Error::Unbounded(refusal)), _) if self.taken == 0 => {
                    if !self.begin_without_end()? {
                        return Err(unbounded(&self.plan, refusal));
                    }
                }
                (Err(error), _) => return Err(error),
            }
        }
    }

    /// Turns to a plan that need not be finite. Returns false if there is none.
    fn begin_without_end(&mut self) -> Result<bool> {
        let plan = match self.question().can_be_listed_by_height() {
            true => Some(self.plan.with_limit(NO_LIMIT)),
            false => self.plan.with_open_ranges_as_conditions(),
        };
        let Some(plan) = plan else {
            return Ok(false);
        };
        (self.plan, self.runs) = (plan?, None);
        Ok(true)
    }

    fn begin(&self, settings: &Settings) -> Result<Runs> {
        let (plan, spec) = (&self.plan, self.question().spec());
        if !plan.question.is_single() || spec.sort.is_some() {
            let run = new_run((plan, Shard::WHOLE), settings)?;
            let has_rounds = spec.grows() && !spec.missing && !spec.table;
            return Ok(if has_rounds {
                Runs::Rounds(run)
            } else {
                Runs::Whole(run)
            });
        }
        let rounds = || new_run((&plan.with_limit(NO_LIMIT)?, Shard::WHOLE), settings);
        let (layout, nanos) = match settings.lay_out(plan, false) {
            // The first rows of a box that is too large may be within reach.
            Err(Error::Usage(_)) => return rounds().map(Runs::Rounds),
            outcome => outcome?.map_err(stopped_in_planning)?,
        };
        let whole = RunState::from_plan(plan, layout, Shard::WHOLE)?;
        let seconds = PATIENCE * nanos.unwrap_or(0.0) / 1e9;
        let patience = Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX);
        match rounds() {
            Ok(rounds) => Ok(Runs::Both {
                rounds,
                whole,
                patience,
            }),
            Err(refusal) if refusal.is_refusal() => Ok(Runs::Whole(whole)),
            Err(error) => Err(error),
        }
    }

    /// Does a round, or some pages.
    fn step(&mut self, settings: &Settings, observer: Observer<'_>) -> Result<()> {
        match &mut self.runs {
            None => self.runs = Some(self.begin(settings)?),
            Some(Runs::Rounds(rounds)) => advance_by_a_round(rounds, settings, observer)?,
            Some(Runs::Both {
                rounds,
                whole,
                patience,
            }) => {
                let began = Instant::now();
                let outcome = advance_by_a_round(rounds, settings, observer);
                self.waited += began.elapsed();
                // A named engine may serve the whole search and no small box.
                let is_refused = outcome.as_ref().is_err_and(Error::is_refusal);
                let whole = (is_refused || self.waited > *patience).then(|| whole.clone());
                if !is_refused {
                    outcome?;
                }
                self.hold_known_rows();
                if let Some(whole) = whole.filter(|_| self.held.is_empty() && !self.is_finished()) {
                    self.runs = Some(Runs::Whole(whole));
                }
            }
            Some(Runs::Whole(whole)) => {
                let at_least = settings.resources().threads as u64;
                let settings = Settings {
                    max_pages: whole
                        .lists_search_by_search()
                        .then(|| whole.done.len().max(at_least)),
                    ..settings.clone()
                };
                advance(whole, None, &settings, observer)?
            }
        }
        Ok(())
    }

    fn working(&self) -> Option<&RunState> {
        let (Runs::Rounds(run) | Runs::Both { rounds: run, .. } | Runs::Whole(run)) =
            self.runs.as_ref()?;
        Some(run)
    }

    fn is_finished(&self) -> bool {
        self.working().is_some_and(RunState::is_finished)
    }

    fn hold_known_rows(&mut self) {
        let room = self.taken.clamp(ROWS_HELD.0, ROWS_HELD.1);
        match &self.runs {
            None => {}
            Some(Runs::Whole(whole)) => {
                let known = whole.known_rows().saturating_sub(self.taken);
                if known > 0 {
                    self.held
                        .extend(whole.rows().skip(self.taken).take(room.min(known)));
                }
            }
            Some(runs @ (Runs::Rounds(run) | Runs::Both { rounds: run, .. })) => {
                let Some(reached) = run.heights_reached(run.is_finished()) else {
                    return;
                };
                self.taken_of_search.resize(reached.len(), 0);
                let is_as_solved = matches!(runs, Runs::Both { .. });
                let listings: Box<dyn Iterator<Item = _>> = match is_as_solved {
                    true => Box::new(run.listings_without_limit()),
                    false => Box::new(run.listings()),
                };
                for (number, instance, tuples) in listings {
                    let is_known = |tuple: &Integers<'_>| {
                        let height = match is_as_solved {
                            true => instance.height(tuple),
                            false => instance.bounded_height(tuple),
                        };
                        (reached[number].as_ref()).is_none_or(|most| height <= *most.magnitude())
                    };
                    let (taken, before) = (&mut self.taken_of_search[number], self.held.len());
                    let new = tuples.skip(*taken).take_while(is_known).take(room - before);
                    self.held
                        .extend(new.map(|tuple| run.row(number, &instance, tuple)));
                    *taken += self.held.len() - before;
                }
            }
        }
        if !self.held.is_empty() {
            (self.taken, self.waited) = (self.taken + self.held.len(), Duration::ZERO);
        }
    }

    fn describe_reach(&self) -> String {
        let least = |run: &RunState| -> Option<BigInt> {
            run.heights_reached(false)?.into_iter().flatten().min()
        };
        match self.working().and_then(least) {
            Some(height) => format!(
                "the rows so far are complete up to height {}, and larger solutions may exist",
                shortened(&spelt(&Numeral(height)))
            ),
            None => "there may be more rows".into(),
        }
    }
}

impl RunState {
    /// Whether the rows of its first searches are known before the others have ended.
    fn lists_search_by_search(&self) -> bool {
        self.sweep.is_some() && self.question.goal() == Goal::List
    }

    /// So many of its first rows will stay as they are. Its pages were done in order.
    fn known_rows(&self) -> usize {
        let sweep = match &self.sweep {
            _ if self.is_finished() => return usize::MAX,
            Some(sweep) if self.lists_search_by_search() && self.is_planned() => sweep,
            _ => return 0,
        };
        let is_done = |pages: u64| self.done.count_in(0..pages) == pages;
        let bundles = sweep
            .bundles()
            .take_while(|bundle| is_done(bundle.pages.end));
        let searches = bundles.last().map_or(0, |bundle| bundle.tasks.end);
        let rows: num_bigint::BigUint = self.totals()[..searches].iter().sum();
        rows.try_into().unwrap_or(usize::MAX)
    }
}
