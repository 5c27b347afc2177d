//! What `solve`, `run` and `resume` say before, during and after a search.

use std::time::{Duration, Instant};

use console::style;
use num_bigint::BigUint;

use super::flags::{DisplayFlags, LimitFlags, MachineFlags};
use super::listing::{name_columns, print_solutions, rescue_solutions};
use super::meter::{BAR_DELAY, Meter};
use super::output::{say, stdout_is_stderr, warn};
use super::signals::Signals;
use super::systemd::tell_systemd;
use crate::Result;
use crate::checkpoint::Shard;
use crate::problem::{Question, Solution};
use crate::run::words::{counted, describe, duration, grouped, tuple};
use crate::run::{CountCheck, Event, Observer, RunState, Settings};

/// So many solutions are announced in a row, and one more for each `REFILL` that passes.
const BURST: u64 = 20;
const REFILL: Duration = Duration::from_secs(10);

/// Where the result will follow on the same terminal, a search that ends within this time announces
/// nothing, which would only list each solution twice. The bar counts them meanwhile.
const QUICK_SEARCH: Duration = Duration::from_secs(30);

/// Runs `search` under the flags, shows its progress, and prints its result.
pub fn present(
    machine: &MachineFlags,
    limits: &LimitFlags,
    display: &DisplayFlags,
    search: impl FnOnce(&Settings, Observer<'_>) -> Result<RunState>,
) -> Result<()> {
    let signals = Signals::catch()?;
    let settings = machine.settings(limits, &signals);
    tell_systemd("preparing");
    let mut announcer = Announcer {
        display,
        kernel: settings.kernel.name(),
        started: Instant::now(),
        meter: None,
        found: BigUint::ZERO,
        next_count: Instant::now(),
        announced: 0,
        has_skipped: false,
        held_back: Vec::new(),
        holding_time: match stdout_is_stderr() && !display.quiet {
            true => QUICK_SEARCH,
            false => BAR_DELAY,
        },
    };
    let outcome = search(&settings, &mut |event| announcer.hear(event));
    signals.nothing_left_to_save();
    // Dropping the meter clears its bar.
    let has_worked = announcer.meter.take().is_some();
    let mut run = outcome.inspect_err(|error| {
        announcer.release();
        tell_systemd(&error.to_string());
    })?;
    let (pages, solutions) = (run.done.len(), run.solution_count());
    let (pages, solutions) = (counted(pages, "page"), counted(solutions, "solution"));
    tell_systemd(&format!("finished: {pages}, {solutions}"));
    if !display.quiet {
        name_columns(&run, display.format);
    }
    print_solutions(&run, display.format)?;
    if !display.quiet
        && let left_out @ [_, ..] = &run.left_out()[..]
    {
        say(format_args!(
            "note: the rules leave out {}; `--all`, or `all = true` in a plan, takes every tuple",
            left_out.join(", ")
        ));
    }
    if has_worked || !display.quiet {
        run.book_cpu_time();
        conclude(&run);
    }
    Ok(())
}

/// The closing words on a finished run or shard.
pub fn conclude(run: &RunState) {
    let cpu = duration(run.cpu_seconds());
    let Some(claim) = run.claim() else {
        return say(format_args!(
            "Shard {} is finished: {} of {}, {}, {cpu} of CPU time. \
             `diosearch merge` joins it with the others.",
            run.header.shard,
            grouped(run.done.len()),
            counted(run.header.pages, "page"),
            counted(run.solution_count(), "solution"),
        ));
    };
    let check = match run.count_check() {
        CountCheck::Matched if run.header.pages > 0 => {
            format!("; the {} add up to an independent count", run.unit())
        }
        _ => String::new(),
    };
    say(format_args!("Finished in {cpu} of CPU time{check}."));
    run.describe_audits().into_iter().for_each(say);
    say(style(claim).for_stderr().bold());
}

struct Announcer<'a> {
    display: &'a DisplayFlags,
    kernel: &'static str,
    started: Instant,
    /// There once the engine is built.
    meter: Option<Meter>,
    found: BigUint,
    /// When `found` is next brought up to date for `count`.
    next_count: Instant,
    announced: u64,
    has_skipped: bool,
    /// Announcements that a terminal is spared if the whole result follows at once.
    held_back: Vec<String>,
    holding_time: Duration,
}

impl Announcer<'_> {
    fn hear(&mut self, event: Event<'_>) {
        match event {
            Event::Warning(text) => warn(text),
            Event::Remark(_) if self.display.quiet => {}
            Event::Remark(text) => say(format_args!("note: {text}")),
            Event::Started(run) => {
                if !self.display.quiet && run.pages_left() > 0 {
                    say(self.opening(run));
                }
                self.meter = Some(Meter::start(run.progress(), self.display.quiet));
            }
            // Its rows are no news.
            Event::Found(question, _) if question.spec().table || question.spec().missing => {}
            Event::Found(question, solution) => self.announce(question, solution),
            Event::Progress(run) => {
                self.release();
                self.update_found(run);
                let found = || format!(", {} found", grouped(&self.found));
                if let Some(meter) = &mut self.meter {
                    meter.update(run.progress(), found);
                }
            }
            Event::CannotSave(run) if !run.representatives.is_empty() => {
                // The list has them all, and no bar may come between its pieces.
                self.held_back.clear();
                self.meter = None;
                rescue_solutions(run, self.display.format);
            }
            Event::CannotSave(_) => {}
        }
    }

    fn update_found(&mut self, run: &RunState) {
        let now = Instant::now();
        if !run.question.spec().count && !run.question.spec().missing {
            self.found = run.representatives.taken().into();
        } else if now >= self.next_count {
            self.found = run.solution_count();
            // That may go through many orbits, so it gets a hundredth of the time.
            self.next_count = now + 100 * now.elapsed();
        }
    }

    fn opening(&self, run: &RunState) -> String {
        let (verb, pages) = match (run.done.len(), counted(run.pages_due(), "page")) {
            (0, _)
                if run.question.spec().grows()
                    && !run.question.spec().table
                    && run.header.shard == Shard::WHOLE =>
            {
                return format!("Searching {}, in growing boxes.", run.describe_search());
            }
            (0, due) => ("Searching", due),
            (_, due) => (
                "Resuming",
                format!("{} of {due} left", grouped(run.pages_left())),
            ),
        };
        let shard = match run.header.shard {
            Shard::WHOLE => String::new(),
            shard => format!("shard {shard}, "),
        };
        format!(
            "{verb} {}: {shard}{pages}, {} engine, {} kernel, {}.",
            run.describe_search(),
            run.header.engine,
            self.kernel,
            counted(run.notes.workers, "thread"),
        )
    }

    fn announce(&mut self, question: &Question, solution: &Solution<'_>) {
        let refills = self.started.elapsed().as_secs() / REFILL.as_secs();
        self.announced = self.announced.max(refills);
        if self.announced < BURST + refills {
            self.announced += 1;
            let (names, values) = (tuple(question.variables()), describe(solution, question));
            let label = style("found").for_stderr().green().bold();
            self.held_back.push(format!("{label} {names} = {values}"));
        } else if !std::mem::replace(&mut self.has_skipped, true) {
            let notice = "Too many solutions to announce each; the result will have them all.";
            self.held_back.push(notice.into());
        } else {
            return;
        }
        self.release();
    }

    fn release(&mut self) {
        let is_early = (self.meter.as_ref())
            .is_some_and(|meter| meter.is_on_terminal_within(self.holding_time));
        if !is_early && !self.held_back.is_empty() {
            let lines = std::mem::take(&mut self.held_back);
            say(lines.join("\n"));
        }
    }
}
