//! `diosearch estimate`

use std::path::PathBuf;
use std::time::Duration;

use bytesize::ByteSize;
use clap::{Args, ValueHint};

use super::flags::{LimitFlags, MachineFlags, SearchFlags};
use super::output::{Table, print_json, say, warn};
use super::signals::Signals;
use crate::engine::CaseNote;
use crate::plan::Plan;
use crate::problem::{Question, parse_time};
use crate::run::words::{counted, duration, grouped, rounded, spelt};
use crate::run::{FIRST_TRIAL_BOUND, Outcome, Trial};
use crate::simd::Kernel;
use crate::{Result, run};

const EXAMPLES: &str = "\
Examples:
  diosearch estimate --plan search.toml
  diosearch estimate \"x^4 + 2y^4 = z^4 + 4w^4\" --bound 1e9 --json
  diosearch estimate \"a^4 + b^4 + c^4 + d^4 = e^4\" --domain positive --within 2h";

/// A case can have dozens of congruences. The table names the best few, and `--json` all.
const CONGRUENCES_SHOWN: usize = 3;
/// A smaller factor would read "1.0x less". Such a modulus serves only to cut the search into blocks.
const LEAST_SAVING_SHOWN: f64 = 1.05;
const LEAST_SOLUTION_BYTES_SHOWN: f64 = 1e6;

/// Show the method, memory and time of a search without running it
///
/// The time is measured on this machine, on pages spread evenly over the search.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Estimate {
    /// The equation, as in "x^3 + y^3 = z^3 + w^3"
    #[arg(allow_hyphen_values = true, required_unless_present_any = ["plan", "conditions"])]
    equation: Option<String>,
    /// A plan file, in place of the equation and its flags
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    #[arg(conflicts_with_all = ["equation", "SearchFlags"])]
    plan: Option<PathBuf>,
    /// Sample whole batches for this long, and wait for at least one however long it takes [default: 3 to 27]
    #[arg(long, value_name = "S", value_parser = parse_seconds)]
    seconds: Option<Duration>,
    /// Find about the largest bound that takes at most this long on the clock, such as 2h or 30d
    #[arg(long, value_name = "TIME", value_parser = parse_time)]
    within: Option<Duration>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten)]
    machine: MachineFlags,
}

impl Estimate {
    pub fn execute(mut self) -> Result<()> {
        if self.within.is_some() {
            self.search.default_bound(FIRST_TRIAL_BOUND);
        }
        let plan = match &self.plan {
            Some(path) => Plan::load(path)?,
            None => self.search.into_plan(self.equation.unwrap_or_default())?,
        };
        let is_in_a_hurry = self.seconds.or(self.within).is_none();
        let limits = LimitFlags {
            max_time: is_in_a_hurry.then_some(run::Estimate::PATIENCE),
            max_pages: None,
        };
        let settings = self.machine.settings(&limits, &Signals::catch()?);
        let (plan, estimate) = match self.within {
            Some(time) => run::largest_affordable(&plan, &settings, self.seconds, time, announce)?,
            None => (plan.clone(), run::estimate(&plan, &settings, self.seconds)?),
        };
        if estimate.scale().is_none() && !estimate.is_out_of_reach() {
            warn("no batch finished in time to be measured; `--seconds 1` waits for one");
        }
        if self.json {
            print_json(&estimate.to_json(&plan.question, settings.kernel))
        } else {
            to_table(&plan.question, &estimate, settings.kernel).print()
        }
    }
}

fn announce(trial: &Trial) {
    let outcome = match &trial.outcome {
        Outcome::Seconds(seconds) => format!("about {}", duration(*seconds)),
        Outcome::TooLong => "too long".into(),
        Outcome::Refused(refusal) => refusal.to_string(),
    };
    say(format_args!("To {}: {outcome}", grouped(trial.bound)));
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok();
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a number of seconds, such as 10 or 0.5")
}

fn to_table(question: &Question, estimate: &run::Estimate, kernel: Kernel) -> Table {
    let mut table = Table::default();
    if !question.equation().is_empty() {
        table.row("equation", question.equation());
    }
    table.row("box", question.describe_box());
    table.row("rules", question.describe_rules());
    if let Some(height) = &estimate.height {
        let height = spelt(height);
        table.row(
            "first",
            format!("stops at its limit; these figures are for one search to height {height}"),
        );
    }
    let engine = estimate.engine.as_ref();
    if let Some(modulus) = engine.and_then(|engine| engine.method.obstruction) {
        let verdict = format!("no solution, by an obstruction modulo {modulus}; nothing to search");
        table.row("result", verdict);
        return table;
    }
    let name = estimate.layout.engine.name();
    table.row(
        "engine",
        format!("{name}, with the {} kernel", kernel.name()),
    );
    let Some(engine) = engine else {
        table.row("pages", grouped(estimate.layout.pages));
        let setup = duration(estimate.setup.as_secs_f64());
        table.row("set-up", format!("more than {setup}"));
        return table;
    };
    table.row("", &engine.method.reason);
    table.row("pages", grouped(estimate.layout.pages));
    table.row("", &engine.method.paging);
    if estimate.share_planned < 1.0 {
        let share = rounded(100.0 * estimate.share_planned);
        table.row(
            "",
            format!("all figures are scaled up from {share}% of the searches"),
        );
    }
    add_memory(&mut table, estimate);
    add_cost(&mut table, estimate, engine.workers);
    if let Some(seconds) = estimate.least_cpu_seconds() {
        let least = duration(seconds);
        table.row(
            "CPU time",
            format!("more than {least}, going by batches that did not finish"),
        );
    }
    if estimate.is_out_of_reach() {
        table.row(
            "verdict",
            "out of reach; lower the bound, or narrow a range",
        );
    }
    for case in &engine.method.cases {
        add_case(&mut table, case);
    }
    for lemma in &engine.method.lemmas {
        table.row("lemma", lemma);
    }
    table
}

fn add_memory(table: &mut Table, estimate: &run::Estimate) -> Option<()> {
    let solutions = &estimate.solutions;
    table.row("memory", ByteSize(estimate.memory_bytes()?));
    if solutions.bytes >= LEAST_SOLUTION_BYTES_SHOWN {
        let (bytes, kept) = (ByteSize(solutions.bytes as u64), rounded(solutions.kept));
        table.row("", format!("of which {bytes} for up to {kept} solutions"));
    }
    if solutions.exceeds_memory {
        table.row(
            "",
            "those that do not fit go to temporary files; --count needs none",
        );
    }
    Some(())
}

fn add_case(table: &mut Table, case: &CaseNote) {
    table.row("case", &case.title);
    let mut add_saving = |text: &str, factor: f64| {
        if factor >= LEAST_SAVING_SHOWN {
            table.row("", format!("{:>6}x less: {text}", rounded(factor)));
        }
    };
    let mut savings: Vec<_> = case.savings.iter().collect();
    savings.sort_by(|(_, one), (_, other)| other.total_cmp(one));
    // A line that sums up a single congruence would save nothing.
    let shown = match savings.len() {
        count if count <= CONGRUENCES_SHOWN + 1 => count,
        _ => CONGRUENCES_SHOWN,
    };
    let (best, rest) = savings.split_at(shown);
    for (congruence, factor) in best {
        add_saving(congruence, *factor);
    }
    if !rest.is_empty() {
        let text = format!("{} more congruences, which --json lists", rest.len());
        add_saving(&text, rest.iter().map(|(_, factor)| factor).product());
    }
}

fn add_cost(table: &mut Table, estimate: &run::Estimate, workers: usize) -> Option<()> {
    let (sample, scale) = (&estimate.sample, estimate.scale()?);
    let scaled = |count: u128| rounded(count as f64 * scale);
    let (stored, probed) = (scaled(sample.counts.stored), scaled(sample.counts.probed));
    let work = match sample.counts.stored {
        0 => format!("about {probed}"),
        _ => format!("about {stored} stored and {probed} probed"),
    };
    table.row("to search", format!("{work} {}", estimate.unit));
    let (cpu, setup) = (estimate.cpu_seconds()?, estimate.setup.as_secs_f64());
    let (cpu, setup) = (duration(cpu), duration(setup));
    table.row(
        "CPU time",
        format!("about {cpu}, with {setup} of set-up at each start"),
    );
    add_sample(table, estimate);
    let (wall, threads) = (estimate.wall_seconds()?, counted(workers as u64, "thread"));
    table.row(
        "wall time",
        format!("about {} on {threads}", duration(wall)),
    );
    Some(())
}

/// How far the CPU time can be trusted.
fn add_sample(table: &mut Table, estimate: &run::Estimate) {
    let sample = &estimate.sample;
    let (pages, seconds) = (rounded(sample.pages), duration(sample.cpu.as_secs_f64()));
    table.row("", format!("measured on {pages} pages in {seconds}"));
    let is_whole_search = sample.pages >= estimate.layout.pages as f64;
    if is_whole_search {
        return;
    }
    let spread = match estimate.cpu_seconds_range() {
        Some((low, high)) => format!(
            "{} to {}, going by the cheapest and the dearest of {} visited",
            duration(low),
            duration(high),
            counted(sample.pages_visited, "page")
        ),
        None => "unknown, since one page was visited; a longer --seconds visits more".into(),
    };
    table.row("spread", spread);
    if sample.has_rehearsals {
        let caveat = "long batches were only rehearsed, which reads low; --seconds runs them whole";
        table.row("", caveat);
    }
}
